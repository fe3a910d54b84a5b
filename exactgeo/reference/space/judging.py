"""Grading a kernel's intersection curves. No list of numbers could be expected of them, so they are judged afresh."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from exactgeo.algebra.numbers import sequence
from exactgeo.errors import InputError, blame
from exactgeo.io.json_format import from_json
from exactgeo.reference import columns
from exactgeo.reference.answers import read_number
from exactgeo.reference.kind import Inputs
from exactgeo.reference.space.scene import Scene
from exactgeo.shapes.geometry import Curve

if TYPE_CHECKING:
    from exactgeo.reference.judgement import CurveLike

_LEAST_SHARE = 1e-10


def faults(shapes: Inputs, given: object, share: float) -> Iterator[tuple[str, str]]:
    """Yield the sort and the words of each proved fault. In CSV, semicolons part the polylines."""
    from exactgeo.reference.judgement import MISSED, SPURIOUS, STRAYS, judge_intersection

    if not _LEAST_SHARE <= share <= 1:
        raise InputError(f"curves are judged to a tol or a radius from {_LEAST_SHARE:g} to 1, not {share:g}")
    scene, curves = Scene(*shapes), []
    listed = [text.split() for text in given.split(";") if text.strip()] if isinstance(given, str) else given
    for index, each in enumerate(sequence(listed, "curves")):
        with blame(f"curves[{index}]"):
            curves.append(_curve(scene, each))
    if any(curve is None for curve in curves):
        yield "wrong", "a point of a curve is not finite, or is far beyond both surfaces"
        return
    a, b = map(scene.surface, shapes)
    found = judge_intersection(a, b, [c for c in curves if c is not None], tol=scene.size * Fraction(share))
    sorts = {MISSED: "missed", SPURIOUS: "spurious", STRAYS: "inaccurate"}
    for name, group in (("curve", found.curves), ("branch", found.branches), ("touch", found.points)):
        for index, (status, distance, point) in enumerate(group):
            # It may be open whether any of it is within the tolerance, and yet proved that not all of it is.
            if status in sorts or (distance is not None and distance.lower > found.tol):
                place = ", ".join(f"{x * float(scene.unit):.6g}" for x in point)
                by = f", {float(distance.midpoint * scene.unit):.2g} from the other side" if distance else ""
                yield sorts.get(status, "inaccurate"), f"{name} {index} at ({place}){by}"


def _curve(scene: Scene, given: object) -> CurveLike | None:
    """Return a shape or a polyline at the scene's scale, or `None` for one that cannot be right."""
    if isinstance(given, Mapping | Curve):
        if not isinstance(curve := from_json(dict(given)) if isinstance(given, Mapping) else given, Curve):
            raise InputError("expected a curve or a list of points")
        return curve.transform(
            [[(i == j) / scene.unit for j in range(curve.dimension)] for i in range(curve.dimension)]
        )
    values = [read_number(x) / float(scene.unit) for x in columns.flat(given)]
    if not values or len(values) % 3:
        raise InputError(f"it has {len(values)} numbers, which is not 3 for each of some points")
    is_sane = all(math.isfinite(x) and abs(x) <= 4 * scene.size for x in values)
    return [values[k : k + 3] for k in range(0, len(values), 3)] if is_sane else None
