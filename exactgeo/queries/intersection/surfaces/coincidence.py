"""Proofs that two surfaces share a region: they have one equation, or one is a part of the other."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product

from exactgeo.algebra.polynomials import tensors
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.reals.algebraic import simplest_type
from exactgeo.algebra.reals.lazy_arithmetic import Value
from exactgeo.queries.intersection.surfaces.charts import Chart, Ends
from exactgeo.queries.intersection.surfaces.equations import Implicit
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.piecewise.rational import Patch

_MOST_SAMPLES = 32


def lies_on_equation(chart: Chart, own: Implicit | None, other: Implicit) -> bool:
    if own is not None:
        return own.equation in (other.equation, -other.equation)
    return chart.is_rational and all(other.on(chart.patch(index)).is_zero() for index in chart.indices)


def shares_a_region(surface: Surface, chart: Chart, other: Implicit, samples: Sequence[Sequence[Fraction]]) -> bool:
    """For a surface on the other's equation: whether it is, at one of some grid coordinates, inside the other."""
    for at in samples[:: len(samples) // _MOST_SAMPLES + 1]:
        (i, u), (j, v) = (scale.split(x) for scale, x in zip(chart.scales, at))
        point: Sequence[Value]
        if chart.is_rational:
            if not any(chart.patch((i, j)).normal):
                continue
            point = chart.patch((i, j)).shape(u, v)
        else:
            point = surface(*chart.near_parameters(at, ()))
        if other.has_inside(point):
            return True
    return False


def is_framed_part(part: Surface, whole: Surface) -> bool:
    """Whether one is the other, or a restriction of it."""
    if part == whole or not (isinstance(part, FramedSurface) and isinstance(whole, FramedSurface)):
        return part == whole
    return part.unrestricted() == whole.unrestricted() and all(
        whole.wraps(axis)
        or (
            (lower is None or (first is not None and (lower is first or lower <= first)))
            and (upper is None or (last is not None and (last is upper or last <= upper)))
        )
        for axis, ((first, last), (lower, upper)) in enumerate(zip(part.ranges, whole.ranges))
    )


def common_part(part: Chart, whole: Chart) -> tuple[bool, Sequence[Ends], Sequence[Ends]] | None:
    """Find boxes of parameters over which two rational charts are one map, up to an affine change of each parameter.

    The first item says whether that is all of `part`.
    """
    charts = part, whole
    if not all(c.is_rational and all(isinstance(t, Fraction) for s in c.scales for t in s.breaks) for c in charts):
        return None
    if len(part.indices) == 1 and not any(part.patch((0, 0)).normal):
        return None
    own, other = ([(_breaks(chart, axis)[0], _breaks(chart, axis)[-1]) for axis in (0, 1)] for chart in charts)
    for image, swaps in _images(part, whole, own, other):
        if all(a != b for a, b in image) and _agree(part, whole, own, image, swaps):
            return True, own, [(min(ends), max(ends)) for ends in image[:: -1 if swaps else 1]]
    shared = [(max(a, c), min(b, d)) for (a, b), (c, d) in zip(own, other)]
    if all(a < b for a, b in shared) and _agree(part, whole, shared, shared, False):
        return shared == own, shared, shared
    return None


def _breaks(chart: Chart, axis: int) -> Sequence[Fraction]:
    return chart.scales[axis].breaks  # type: ignore[return-value]


def _images(part: Chart, whole: Chart, own: Sequence[Ends], other: Sequence[Ends]) -> Iterator[tuple[list[Ends], bool]]:
    """Yield where each range of `part` may go, and whether the axes change places."""
    for swaps, first, second in product((False, True), (1, -1), (1, -1)):
        ranges = other[:: -1 if swaps else 1]
        yield [ranges[0][::first], ranges[1][::second]], swaps  # type: ignore[list-item]
    starts = _located(whole, part.patch((0, 0)).points[0])
    for start, end in product(starts, _located(whole, part.patch(part.indices[-1]).points[-1]) if starts else ()):
        yield [(start[0], end[0]), (start[1], end[1])], False
        yield [(start[1], end[1]), (start[0], end[0])], True


def _located(chart: Chart, point: Sequence[Fraction]) -> list[Sequence[Fraction]]:
    rough, found = list(map(float, point)), set()
    for index, (least, greatest) in zip(chart.indices, chart.boxes.tolist()):
        if all(a <= x <= b for a, x, b in zip(least, rough, greatest)):
            for at in chart.patch(index).parameters_at(tuple(point)):
                if all(isinstance(x, Fraction) for x in map(simplest_type, at)):
                    found.add(chart.parameters([i + simplest_type(x) for i, x in zip(index, at)], point))
    return sorted(found)  # type: ignore[return-value]


def _agree(part: Chart, whole: Chart, box: Sequence[Ends], image: Sequence[Ends], swaps: bool) -> bool:
    """Compare the two on each cell that the knot lines of both cut a box into."""
    sides = []
    for axis, ((a, b), (c, d)) in enumerate(zip(box, image)):
        pulled = (a + (t - c) / (d - c) * (b - a) for t in _breaks(whole, axis ^ swaps))
        cuts = sorted({a, b, *(t for t in (*_breaks(part, axis), *pulled) if a < t < b)})
        pushed = [c + (t - a) / (b - a) * (d - c) for t in cuts]
        sides.append(list(zip(pairwise(cuts), pairwise(pushed))))
    for (u, s), (v, t) in product(*sides):
        ours, theirs = _net(part, (u, v)), _net(whole, (t, s) if swaps else (s, t))
        theirs = theirs.transpose(0, 2, 1) if swaps else theirs
        if any(x * theirs[3, 0, 0] != y * ours[3, 0, 0] for x, y in zip(ours[:3, 0, 0], theirs[:3, 0, 0])):
            return False
        first, second = (
            [Net((net.shape[1] - 1, net.shape[2] - 1), row.ravel().tolist()) for row in net] for net in (ours, theirs)
        )
        p, q = (Patch((nets[:3], nets[3])).powers for nets in (first, second))
        if any(x * q[3] != y * p[3] for x, y in zip(p, q)):
            return False
    return True


def _net(chart: Chart, box: Sequence[Ends]) -> tensors.Tensor:
    """Return the control net over a box of parameters within one piece. A range may descend."""
    index, local = [], []
    for axis, ends in enumerate(box):
        breaks = _breaks(chart, axis)
        index.append(i := bisect_right(breaks, min(ends)) - 1)
        lower, upper = sorted((t - breaks[i]) / (breaks[i + 1] - breaks[i]) for t in ends)
        local.append((lower, upper))
    net = tensors.restricted(tensors.of_nets(chart.patch((index[0], index[1])).nets), local)
    return net[:, :: 1 if box[0][0] < box[0][1] else -1, :: 1 if box[1][0] < box[1][1] else -1]
