"""Which places of a spline the faces on it use, so that a fault which is trimmed away is not held against them."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import TypeAlias

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.polynomials import tensors
from exactgeo.brep.boundary import boundary_of
from exactgeo.brep.topology import Part
from exactgeo.kernels.trimming import AT, COUNT, DISTANCE, NEAR
from exactgeo.queries.intersection.surfaces.charts import Ends, SplineChart
from exactgeo.shapes.nurbs_surface import NURBSSurface

# A part, and the index of one of its faces.
FaceOf: TypeAlias = tuple[Part, int]

_STRIPS = 64
_REACH = Fraction(1, 2**30)


class Trimming:
    """Boxes are in the grid coordinates of `SplineChart`, which are also those of the trimming test."""

    def __init__(self, surface: NURBSSurface, faces: Sequence[FaceOf]) -> None:
        self._chart, self._boundaries = SplineChart(surface), [boundary_of(*face) for face in faces]

    def holds(self, at: Sequence[Fraction]) -> bool:
        """Whether all that is within rounding of some parameters is proved to be in a face."""
        box = []
        for t, scale in zip(at, self._chart.scales):
            i = bisect_right(scale.breaks, t, 1, scale.count) - 1
            lower, upper = scale.near(i, Fraction(0)), scale.near(i, Fraction(1))
            x = i + (t - lower) / (upper - lower)
            box.append((max(x - _REACH, Fraction(i)), min(x + _REACH, Fraction(i + 1))))
        return all(a < b for a, b in box) and True in self._answers(box)

    def used_ranges(self) -> list[Ends]:
        """Return ranges of the parameters that hold every face. Strips that no face meets are cut off each side."""
        scales = self._chart.scales
        cuts = [-(-_STRIPS // scale.count) for scale in scales]
        strips = [[(Fraction(k, n), Fraction(k + 1, n)) for k in range(n * s.count)] for n, s in zip(cuts, scales)]
        for axis, end in product((0, 1), (0, -1)):
            while len(strips[axis]) > 1 and self._is_unused(axis, strips[axis][end], strips[1 - axis]):
                strips[axis].pop(end)
        return [
            (scale.near(math.floor(a), a % 1), scale.near(math.ceil(b) - 1, 1 - -b % 1))
            for scale, (a, b) in zip(scales, ((each[0][0], each[-1][1]) for each in strips))
        ]

    def _is_unused(self, axis: int, strip: Ends, others: Sequence[Ends]) -> bool:
        """Whether a strip is proved to be outside every face, over consecutive ranges of the other axis."""
        lower, upper, half = others[0][0], others[-1][1], len(others) // 2
        box = (strip, (lower, upper))[:: -1 if axis else 1]
        if upper <= math.floor(lower) + 1 and set(self._answers(box)) == {False}:
            return True
        return half > 0 and all(self._is_unused(axis, strip, part) for part in (others[:half], others[half:]))

    def _answers(self, box: Sequence[Ends]) -> list[bool | None]:
        """Say for each face whether a box, which is on one patch, is in it or outside it; or `None` if unproved."""
        i, j = (math.floor(lower) for lower, _ in box)
        patch, local = self._chart.patch((i, j)), [(a - k, b - k) for (a, b), k in zip(box, (i, j))]
        point = patch.shape(*((a + b) / 2 for a, b in local))
        net = tensors.restricted(tensors.of_nets(patch.nets), local).reshape(4, -1).T.tolist()
        radius = max(math.hypot(*(to_double(Fraction(x, w) - c) for x, c in zip(row, point))) for *row, w in net)
        rounded, seed, found = list(map(to_double, point)), [float(a + b) / 2 for a, b in box], list[bool | None]()
        for boundary in self._boundaries:
            slack = (radius + boundary.extent) * 2.0**-40
            (row,) = boundary.doubles.trim([0], [rounded], radius + 2 * slack, [seed])
            is_here = row[DISTANCE] < slack and all(a <= x <= b for x, (a, b) in zip(row[AT : AT + 2].tolist(), box))
            found.append(bool(row[COUNT]) if is_here and row[COUNT] != NEAR else None)
        return found
