"""The arc-length bound and the ellipsoid hull of a curve, as a user asks for them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import arb

from exactgeo.algebra.numbers import floor_log2, point
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import flushed
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.vectors import Point, squared_distance
from exactgeo.queries.distance.bodies import read_body
from exactgeo.queries.distance.cells import Cell, spread, units_above
from exactgeo.queries.distance.ellipsoids import energy, longest_detour
from exactgeo.queries.distance.parts import UNIT, Range
from exactgeo.shapes.geometry import Curve, RangeLike, read_range
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.rational import Span

_ACCURACY = 64

# A part, the range of its own parameter that is wanted, and the length of its whole range in the curve's parameter.
_Portion = tuple[Any, Range, Fraction]


@dataclass(frozen=True, slots=True)
class Ellipsoid(Shown):
    """The points whose distances from the two `foci` add up to `major_axis` or less. `in` is exact."""

    foci: tuple[Point, Point]
    major_axis: Fraction

    @property
    def squared_minor_axis(self) -> Fraction:
        return self.major_axis**2 - squared_distance(*self.foci)

    def __contains__(self, given: Any) -> bool:
        x = point(given, len(self.foci[0]))
        a, b = (squared_distance(x, focus) for focus in self.foci)
        slack = self.major_axis**2 - a - b  # √a + √b <= u, squared twice.
        return slack >= 0 and 4 * a * b <= slack**2


def arc_length_bound(curve: Curve, interval: RangeLike | None = None) -> Interval:
    """Enclose u = √(|Q| ∫ |ψ'|²), which is at least the arc's length, over the parameters Q: by default, all.

    It raises `InputError` where the speed is unbounded, as at the end of (t, √t).

    >>> 5 in arc_length_bound(Bezier([(0, 0), (3, 4)]))
    True
    """
    stretches = _stretches(curve, interval)
    if (bound := _bound(stretches, _bits(stretches))) is None:
        raise InputError("the curve's speed cannot be bounded there, so u may be infinite; ellipsoid_hull still works")
    return bound


def ellipsoid_hull(curve: Curve, interval: RangeLike | None = None) -> Ellipsoid:
    """Return an ellipsoid that holds the arc over an interval. Its foci are the arc's ends, and its major axis is u.

    Irrational ends are rounded, and the axis grows to cover that. Where u may be infinite, a box gives the axis.

    >>> hull = ellipsoid_hull(Bezier([(0, 0), (1, 2), (2, 0)]))
    >>> (1, 1) in hull, round(float(hull.major_axis), 6)
    (True, 3.05505)
    """
    stretches = _stretches(curve, interval)
    bits = _bits(stretches)
    ends = (stretches[0][0], stretches[0][1][:1]), (stretches[-1][0], stretches[-1][1][1:])
    first, last = (part.point(place, bits) for part, place in ends)
    rounding = sum(part.spot(place, bits)[1] for part, place in ends if not part.is_rational)
    if (bound := _bound(stretches, bits)) is not None:
        return Ellipsoid((first, last), bound.upper + Fraction(rounding, 1 << bits))
    corners = [corner for part, own, _ in stretches for corner in part.cell((own,), bits).bounds()]
    return Ellipsoid((first, last), Fraction(longest_detour(Cell(corners, 0, corners)) + rounding, 1 << bits))


def _bits(stretches: list[_Portion]) -> int:
    size = Fraction(spread([p for part, _, _ in stretches for p in part.landmarks()])) or Fraction(1)
    return max(2 * _ACCURACY - floor_log2(size * max(b - a for _, (a, b), _ in stretches) ** 3), 0)


def _bound(stretches: list[_Portion], bits: int) -> Interval | None:
    with working(max(part.precision(bits) for part, _, _ in stretches) + 80):
        total = arb(0)
        for part, ends, length in stretches:
            if (integral := energy(part, ends, _ACCURACY, 40)) is None:
                return None
            total += integral / ball(length)
        total *= ball(sum((b - a) * length for _, (a, b), length in stretches) + Fraction(0))
        lower = flushed(total.lower().sqrt().lower()) if total > 0 else Fraction(0)
        upper = units_above(total.abs_upper().sqrt(), bits)
    return Interval(Fraction(lower * (1 << bits) // 1, 1 << bits), Fraction(upper, 1 << bits))


def _stretches(curve: Curve, interval: RangeLike | None) -> list[_Portion]:
    if not isinstance(curve, Curve):
        raise InputError(f"curve must be a Bezier, a NURBS, a Path or a Parametric curve, not {quote(curve)}")
    if interval is not None:
        with blame("interval"):
            curve = curve.restrict(*read_range(interval, "interval"))
    body = read_body(curve, "curve")
    ranges = [piece.ranges[0] if piece.ranges else UNIT for piece in pieces_of(curve)]
    if body.slack or any(isinstance(t, Algebraic) for ends in ranges for t in ends):
        raise InputError("this bound needs rational ends; give a wider interval of the curve's basis")
    _require_unbroken(curve)
    return [(part, UNIT, Fraction(upper - lower)) for part, (lower, upper) in zip(body.parts, ranges)]  # type: ignore[arg-type]


def _require_unbroken(curve: Curve) -> None:
    for before, after in pairwise(pieces_of(curve)):
        is_rational = isinstance(before, Span) and isinstance(after, Span)
        if not before.meets(after) if is_rational else after.starts_contour:  # type: ignore[attr-defined]
            joint = after.ranges[0][0]
            raise InputError(f"the curve jumps at {joint}, so no bound on its length holds it; take a shorter interval")
