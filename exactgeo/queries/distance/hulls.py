"""The arc-length bound and the ellipsoid hull of a curve, as a user asks for them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import arb

from exactgeo.algebra.expressions.trees import write
from exactgeo.algebra.numbers import floor_log2, point, sequence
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
from exactgeo.queries.distance.formulas import Formula, Stretched
from exactgeo.queries.distance.parts import UNIT, Range
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path

_ACCURACY = 64

# A part, the range of its own parameter that is wanted, and the length of its whole range in the curve's parameter.
Stretch = tuple[Any, Range, Fraction]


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


def arc_length_bound(curve: Any, interval: Any = None) -> Interval:
    """Enclose u = √(|Q| ∫ |ψ'|²), which is at least the arc's length, over the parameters Q: by default, all.

    It raises `InputError` where the speed is unbounded, as at the end of (t, √t).

    >>> 5 in arc_length_bound(Bezier([(0, 0), (3, 4)]))
    True
    """
    stretches = _stretches(curve, interval)
    if (bound := _bound(stretches, _bits(stretches))) is None:
        raise InputError("the curve's speed cannot be bounded there, so u may be infinite; ellipsoid_hull still works")
    return bound


def ellipsoid_hull(curve: Any, interval: Any = None) -> Ellipsoid:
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


def _bits(stretches: list[Stretch]) -> int:
    size = Fraction(spread([p for part, _, _ in stretches for p in part.landmarks()])) or Fraction(1)
    return max(2 * _ACCURACY - floor_log2(size * max(b - a for _, (a, b), _ in stretches) ** 3), 0)


def _bound(stretches: list[Stretch], bits: int) -> Interval | None:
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


def _stretches(curve: Any, interval: Any) -> list[Stretch]:
    if not isinstance(curve, Bezier | NURBS | Path | Parametric):
        raise InputError(f"curve must be a Bezier, a NURBS, a Path or a Parametric curve, not {quote(curve)}")
    ends: Any = None
    if interval is not None:
        given = (interval.lower, interval.upper) if isinstance(interval, Interval) else sequence(interval, "interval")
        if len(given) != 2:
            raise InputError("interval must be a (lower, upper) pair")
        with blame("interval"):
            ends = [curve._check_parameters([end])[0] for end in given]
            if isinstance(curve, Parametric):
                curve, ends = Parametric(curve.coordinates, curve.parameters, list(map(write, ends))), None
            elif (ends := point(ends, name="interval"))[0] >= ends[1]:
                raise InputError("lower must be below upper")
    stretches = []
    for part in read_body(curve, "curve").parts:
        is_alone = isinstance(part, Formula) and not isinstance(part, Stretched)
        a, b = UNIT if is_alone else (part.parameter([end]) for end in UNIT)
        lower, upper = (a, b) if ends is None else (max(a, ends[0]), min(b, ends[1]))
        if lower < upper:
            stretches.append((part, ((lower - a) / (b - a), (upper - a) / (b - a)), b - a))
    _require_unbroken(curve, stretches)
    return stretches


def _require_unbroken(curve: Any, stretches: list[Stretch]) -> None:
    for (before, _, _), (after, _, _) in pairwise(stretches):
        joint = after.parameter([Fraction(0)])
        if before.is_rational and after.is_rational:
            is_joined = before.shape(1) == after.shape(0)
        else:
            is_joined = joint not in curve.starts
        if not is_joined:
            raise InputError(f"the curve jumps at {joint}, so no bound on its length holds it; take a shorter interval")
