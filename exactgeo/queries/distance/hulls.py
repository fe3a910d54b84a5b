"""The arc-length bound and the ellipsoid hull of a curve, as a user asks for them.

`method="ellipsoid"` departs from the paper to be sound and to end: nothing is computed in doubles, thresholds have no
tolerance, a box stands in where u is infinite, and parallel stretches are settled by algebra or by Taylor's bounds.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import arb

from exactgeo.algebra.numbers import floor_log2, point
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.reals.series import flushed
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.vectors import Point, squared_distance
from exactgeo.queries.distance.bodies import read_body
from exactgeo.queries.distance.cells import Cell, spread, units_above
from exactgeo.queries.distance.ellipsoids import energy, longest_detour
from exactgeo.queries.distance.parts import UNIT, BezierPart
from exactgeo.shapes.geometry import Curve, Range, RangeLike, read_range
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.rational import Span

_ACCURACY = 64

# A part, and the range of the curve's parameter that its piece covers.
_Portion = tuple[Any, Range]


@dataclass(frozen=True, slots=True)
class Ellipsoid(Shown):
    """The points whose distances from the two `foci` add up to `major_axis` or less. `in` is exact."""

    foci: tuple[Point, Point]
    major_axis: Fraction

    @property
    def squared_minor_axis(self) -> Fraction:
        return self.major_axis**2 - squared_distance(*self.foci)

    def __contains__(self, given: object) -> bool:
        x = point(given, len(self.foci[0]))
        a, b = (squared_distance(x, focus) for focus in self.foci)
        slack = self.major_axis**2 - a - b  # √a + √b <= u, squared twice.
        return slack >= 0 and 4 * a * b <= slack**2


def arc_length_bound(curve: Curve, interval: RangeLike | None = None) -> Interval:
    """Enclose u = √(|Q| ∫ |ψ'|²), which is at least the arc's length, over the parameters Q: by default, all.

    It raises `InputError` where the speed is unbounded, as at the end of (t, √t).

    >>> from exactgeo import Bezier
    >>> 5 in arc_length_bound(Bezier([(0, 0), (3, 4)]))
    True
    """
    portions, slack = _portions(curve, interval)
    if (bound := _bound(portions, slack, _bits(portions))) is None:
        raise InputError("the curve's speed cannot be bounded there, so u may be infinite; ellipsoid_hull still works")
    return bound


def ellipsoid_hull(curve: Curve, interval: RangeLike | None = None) -> Ellipsoid:
    """Return an ellipsoid that holds the arc over an interval. Its foci are the arc's ends, and its major axis is u.

    Irrational ends are rounded, and the axis grows to cover that. Where u may be infinite, a box gives the axis.

    >>> from exactgeo import Bezier
    >>> hull = ellipsoid_hull(Bezier([(0, 0), (1, 2), (2, 0)]))
    >>> (1, 1) in hull, round(float(hull.major_axis), 6)
    (True, 3.05505)
    """
    portions, slack = _portions(curve, interval)
    bits = _bits(portions)
    ends = (portions[0][0], UNIT[:1]), (portions[-1][0], UNIT[1:])
    first, last = (part.point(place, bits) for part, place in ends)
    rounding = sum(part.spot(place, bits)[1] for part, place in ends if not part.is_rational) + 2 * slack * (1 << bits)
    if (bound := _bound(portions, slack, bits)) is not None:
        return Ellipsoid((first, last), bound.upper + Fraction(rounding, 1 << bits))
    corners = [corner for part, _ in portions for corner in part.cell((UNIT,), bits).bounds()]
    return Ellipsoid((first, last), Fraction(longest_detour(Cell(corners, 0, corners)) + rounding, 1 << bits))


def _bits(portions: list[_Portion]) -> int:
    size = Fraction(spread([p for part, _ in portions for p in part.landmarks()])) or Fraction(1)
    return max(2 * _ACCURACY - floor_log2(size), 0)


def _bound(portions: list[_Portion], slack: Fraction, bits: int) -> Interval | None:
    with working(max(part.precision(bits) for part, _ in portions) + 80):
        total = arb(0)
        for part, ends in portions:
            if (integral := energy(part, UNIT, _ACCURACY, 40)) is None:
                return None
            length = _length(ends)
            if isinstance(part, BezierPart) and part.box:
                # The part lacks its trimmed piece's two ends, each at most `slack` long and run at `speed` or less.
                integral += arb(0).union(ball_of(2 * slack * part.source.speed))
                length *= _length(part.box[0]) / _length(part.source.trim[0])
            total += integral / length
        total *= _length((portions[0][1][0], portions[-1][1][1]))
        if not total.is_finite():
            return None
        lower = flushed(total.lower().sqrt().lower()) if total > 0 else Fraction(0)
        upper = units_above(total.abs_upper().sqrt(), bits)
    return Interval(Fraction(lower * (1 << bits) // 1, 1 << bits), Fraction(upper, 1 << bits))


def _length(ends: Range) -> arb:
    lower, upper = ends
    return ball_of(upper - lower) if type(lower) is type(upper) is Fraction else ball_of(upper) - ball_of(lower)


def _portions(curve: Curve, interval: RangeLike | None) -> tuple[list[_Portion], Fraction]:
    """Return the curve's parts, and how far from them an irrational trim leaves its points."""
    if not isinstance(curve, Curve):
        raise InputError(f"curve must be a Bezier, a NURBS, a Path or a Parametric curve, not {quote(curve)}")
    if interval is not None:
        with blame("interval"):
            curve = curve.restrict(*read_range(interval, "interval"))
    body = read_body(curve, "curve")
    _require_unbroken(curve)
    ranges = [piece.ranges[0] if piece.ranges else UNIT for piece in pieces_of(curve)]
    return list(zip(body.parts, ranges)), body.slack


def _require_unbroken(curve: Curve) -> None:
    for before, after in pairwise(pieces_of(curve)):
        is_rational = isinstance(before, Span) and isinstance(after, Span)
        if not before.meets(after) if is_rational else after.starts_contour:  # type: ignore[attr-defined]
            joint = after.ranges[0][0]
            raise InputError(f"the curve jumps at {joint}, so no bound on its length holds it; take a shorter interval")
