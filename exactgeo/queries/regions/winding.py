"""The winding number of a closed plane path about a point.

A place on the path is high if it is strictly above the point. The winding number counts the changes from low to
high, less those back, that happen to the point's right. So a ray through a joint or along a side needs no special case.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count
from typing import Any, cast

from flint import fmpq_poly

from exactgeo.algebra.numbers import Coordinates, to_brief, to_double
from exactgeo.algebra.reals.algebraic import RealPoint, sign_at, unit_roots
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.algebra.reals.lazy_arithmetic import Value, any_point, is_algebraic_point
from exactgeo.errors import InputError
from exactgeo.queries.dispatch import Registered, handler
from exactgeo.queries.distance.nearest import least_squared_distance
from exactgeo.queries.irrational_evidence import irrational_certificate, is_plain
from exactgeo.results import Json, Result, envelope, point_json
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.path import Path, rule_name
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve, any_curve
from exactgeo.shapes.piecewise.rational import START, Span

Point = tuple[Fraction, ...]

# The strip tree pays when a ray meets more boxes than this, and when there are too many spans to look at each box.
_FEW_MET, _FEW_SPANS = 64, 4000
_RULES: dict[str, Callable[[Any], Any]] = {"nonzero": lambda w: w != 0, "evenodd": lambda w: w % 2 == 1}


@dataclass(frozen=True, slots=True)
class Classification(Result):
    """`location` is "inside", "outside" or "boundary". `winding` is `None` on the boundary."""

    location: str
    winding: int | None
    _inputs: tuple[Curve, RealPoint] = field(repr=False, compare=False)
    _rule: str = field(repr=False, compare=False)

    def to_json(self) -> Json:
        return {"location": self.location, "winding": self.winding}

    def certificate(self) -> Json:
        """Return a proof of the winding number and the location."""
        (path, point), rule = self._inputs, self._rule
        if path.dimension != 2:
            raise InputError("a wire in space has no certificate; ask for one about its shadow in the plane")
        claim = {"rule": rule, "location": self.location, "winding": self.winding}
        if is_plain(path, point):
            return envelope("winding", [path.to_json(), point_json(point)], claim, {})
        return irrational_certificate("winding", [path], point, claim)


def classify(path: Curve | Registered, point: Coordinates, *, rule: str | None = None) -> Classification:
    """Place a point against a `Solid`; or a closed, flat path or curve, by the rule "nonzero" or "evenodd".

    The default is the path's own rule, which is "nonzero" unless it was given another. The point may be any `Real`.
    A solid gives a `SolidClassification`, whose location may also be "gap".

    For a flat wire in space, a point off its plane is outside, and winding numbers are about the normal whose last
    coordinate that is not zero is positive. That has no certificate, and no batch.

    >>> from exactgeo import Bezier, Path
    >>> cap = Path([Bezier([(8, 0), (4, 8), (0, 0)]), Bezier([(0, 0), (8, 0)])])
    >>> classify(cap, (3, "3.75")), classify(cap, (3, "3.74999999999999999999"))
    (Classification(location='boundary', winding=None), Classification(location='inside', winding=1))
    """
    if answer := handler(path, "classify"):
        return answer(path, point, rule=rule)  # type: ignore[no-any-return]
    path = cast("Curve", path)
    if isinstance(path, Curve) and path.dimension == 3:
        return _in_space(path, any_point(point, 3), rule_for(path, rule))
    name, piecewise = rule_for(path, rule), closed_curve(path)
    at = any_point(point, 2)
    if piecewise.is_rational and is_algebraic_point(at):
        turns = _winding_anywhere(piecewise, at)
    else:
        turns = _general_winding(piecewise if not piecewise.is_rational else _general_curve(path), at)
    location = "boundary" if turns is None else "inside" if fills(name)(turns) else "outside"
    return Classification(location, turns, (path, at), name)


def _in_space(wire: Curve, point: RealPoint, rule: str) -> Classification:
    from exactgeo.queries.regions.flat import flattened

    closed_curve((flat := flattened(wire)).shadow)
    if (shadow := flat.shadow_of(point)) is None:
        return Classification("outside", 0, (wire, point), rule)
    return replace(classify(flat.shadow, shadow, rule=rule), _inputs=(wire, point))


def rule_for(path: object, rule: str | None) -> str:
    return rule_name(rule) if rule is not None else path.rule if isinstance(path, Path) else "nonzero"


def fills(rule: object) -> Callable[[Any], Any]:
    """Return the test of a winding number, or an array of them, for being inside."""
    return _RULES[rule_name(rule)]


def closed_curve(path: Curve) -> PiecewiseCurve:
    piecewise = any_curve(path, "path", seams=True)
    if piecewise.dimension != 2:
        raise InputError(f"the path must be in the plane, but it has {piecewise.dimension} coordinates")
    for contour in piecewise.contours:
        first, last = piecewise.spans[contour[0]], piecewise.spans[contour[-1]]
        if piecewise.following[contour[-1]] is None and not first.is_point:
            start, end = (
                ", ".join(to_brief(x) if isinstance(x, Fraction) else str(x) for x in point)
                for point in (first.first_point, last.last_point)
            )
            raise InputError(f"the path is open: a contour starts at ({start}) and ends at ({end}); close it")
    return piecewise


def _general_curve(path: Curve) -> PiecewiseCurve:
    from exactgeo.shapes.piecewise.general_curve import general_curve

    return general_curve(path, "path", seams=True)


def _general_winding(curve: Any, point: Sequence[Value]) -> int | None:
    from exactgeo.queries.regions.winding_balls import general_winding

    return general_winding(curve, point)


def _winding_anywhere(piecewise: PiecewiseCurve, point: RealPoint) -> int | None:
    """An irrational point off the path has the winding number of a rational one that is nearer than the path."""
    if all(isinstance(x, Fraction) for x in point):
        return winding(piecewise, point)  # type: ignore[arg-type]
    for doubling in count(6):
        near = tuple(rationals_around(x, 1 << doubling)[0] for x in point)
        if least_squared_distance(piecewise, near) > Fraction(2, 4 ** (1 << doubling)):
            break
        if doubling == 6 and any(span.parameters_at(point) for span in piecewise.spans):
            return None
    return winding(piecewise, near)


def winding(piecewise: PiecewiseCurve, point: Point) -> int | None:
    if not piecewise.is_rational:
        return _general_winding(piecewise, point)
    total = 0
    for side, change in changes(piecewise, point):
        if not side:
            return None
        total += change * (side > 0)
    return total


def changes(piecewise: PiecewiseCurve, point: Point) -> Iterator[tuple[int, int]]:
    """Yield (side, change) for the meetings with the point's level: side is 0 at the point, and 1 to its right.

    Those to its left may be left out, and those to its right summed.
    """
    x, y = point
    near: Sequence[int] = range(len(piecewise.spans))
    if len(near) <= _FEW_SPANS or piecewise.has_arcs:
        near = piecewise.meeting([(x, math.inf), (y, y)])
    if len(near) > _FEW_MET and not piecewise.has_arcs:
        near, runs = piecewise.strip_tree.along_ray([to_double(x), to_double(y)])
        yield 1, sum(_run_changes(piecewise, first, last, point) for first, last in runs)
    for span in map(piecewise.spans.__getitem__, near):
        (left, right), (low, high) = span.bounds
        if low <= y <= high and x <= right:
            if x < left:
                yield 1, (span.last_point[1] > y) - (span.first_point[1] > y)
            else:
                yield from _span_changes(span, point)


def _run_changes(piecewise: PiecewiseCurve, first: int, last: int, point: Point) -> int:
    """Sum the changes to the right of a point on a run of spans whose hull misses it, so that chords do as well.

    Whole contours cancel, which leaves the first one's tail and the last one's head.
    """
    ours, theirs = piecewise.contour_of[first], piecewise.contour_of[last]
    (x, y), total = point, 0
    for i, j in [(first, last)] if ours == theirs else [(first, ours[-1]), (theirs[0], last)]:
        (a, b), (c, d) = piecewise.spans[i].first_point, piecewise.spans[j].last_point
        if (change := (d > y) - (b > y)) and change * ((a - x) * (d - y) - (b - y) * (c - x)) > 0:
            total += change
    return total


def _span_changes(span: Span, point: Point) -> Iterator[tuple[int, int]]:
    across, height = span.offsets(point)
    if height.is_zero():
        yield from [(0, 0)] * len(span.parameters_at(point))
        return
    is_high = next(c for c in height.coeffs() if c) > 0  # Just after 0.
    for u, times in unit_roots(height):
        was_high = is_high and u != span.start
        if times % 2 and u != START:
            is_high = not is_high
        if span.keeps([u]):
            yield sign_at(fmpq_poly(across), u), (is_high and u != span.end) - was_high
