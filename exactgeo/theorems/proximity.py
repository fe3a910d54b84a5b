"""Lakshmanan, Patterson, Cichella and Hovakimyan, "Proximity queries for absolutely continuous parametric curves"."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import isqrt
from typing import Any

from exactgeo.algebra.numbers import rational
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import UndecidedError
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.distance import arc_length_bound, collide, ellipsoid_hull
from exactgeo.shapes.bezier import Bezier
from exactgeo.theorems.identities import difference
from exactgeo.theorems.inequalities import inequality
from exactgeo.theorems.theorem import Chapter, Steps, bernstein_sum, integral, letters, seeded_polygons, unless

chapter = Chapter("Lakshmanan, Patterson, Cichella and Hovakimyan")
t = Polynomial("t")

_SIZES = {"degree": (3, 2, 10), "instances": (5, 1, 200)}
_UNITS = 2**64
_HALVINGS = 10


def _curves(degree: int, instances: int) -> Iterator[tuple[Bezier, Any]]:
    """Yield curves, each with its squared speed."""
    for curve in map(Bezier, seeded_polygons(instances, degree + 1)):
        yield curve, Polynomial(sum(x * x for x in curve.derivative()(t)))


def _square(p: Sequence[Any], q: Sequence[Any]) -> Any:
    return sum((x - y) ** 2 for x, y in zip(p, q))


def _length(polygons: Sequence[Sequence[Any]]) -> Interval:
    floors = [isqrt(int(_square(p, q) * _UNITS**2)) for polygon in polygons for p, q in pairwise(polygon)]
    return Interval(Fraction(sum(floors), _UNITS), Fraction(sum(floors) + len(floors), _UNITS))


@chapter.theorem("Lemma 1", "checked on {steps} curves", integral, **_SIZES)
def arc_length_is_bounded(squared_bound: Any, degree: int, instances: int) -> Steps:
    """An arc over Q is no longer than u, the root of |Q| times the integral of the squared speed."""
    for curve, speed in _curves(degree, instances):
        square, parts = rational(squared_bound(speed)), [curve]
        # The length is between those of the chords and of the control polygons.
        for _ in range(_HALVINGS):
            least = _length([(part.points[0], part.points[-1]) for part in parts]).lower
            if least**2 > square or _length([part.points for part in parts]).upper ** 2 <= square:
                break
            parts = [half for part in parts for half in part.split("1/2")]
        else:
            raise UndecidedError(f"the length of {curve} is too close to the bound")
        u = arc_length_bound(curve)
        yield unless(max(least, u.lower) ** 2 <= square <= u.upper**2, curve=curve, length_at_least=float(least))


@chapter.theorem("Theorem 1", "checked on {steps} curves, for all t", integral, **_SIZES)
def ellipsoid_holds_arc(squared_bound: Any, degree: int, instances: int) -> Steps:
    """An arc lies in the ellipsoid with its ends as foci, and u as major axis."""
    for curve, speed in _curves(degree, instances):
        hull, outcomes = ellipsoid_hull(curve), []
        for square in (squared_bound(speed), hull.major_axis**2):
            a, b = (_square(curve(t), focus) for focus in hull.foci)
            slack = square - a - b  # √a + √b <= u, squared twice.
            outcomes += [inequality(side, ">=", 0, Interval(0, 1)) for side in (slack, slack**2 - 4 * a * b)]
        yield next(({"curve": curve, **outcome.witness} for outcome in outcomes if not outcome), None)


@chapter.theorem("Remark on Theorem 1", "proved for all control points", lambda u2, c2: u2 - c2, degree=(3, 1, 12))
def minor_axis_is_real(squared_axis: Any, degree: int) -> Steps:
    """On [0, 1], the squared minor axis, u^2 - |chord|^2, is the integral of |velocity - chord|^2, so not negative."""
    points = letters("p", degree + 1)  # Each side is a sum over the coordinates, so one is enough.
    velocity, chord = bernstein_sum(points, t).derivative("t"), points[-1] - points[0]
    yield difference(squared_axis(integral(velocity**2), chord**2), integral((velocity - chord) ** 2))


@chapter.theorem(
    "Theorem 3", "checked on {steps} curves, for all Q", lambda q, k: q * k, degree=(2, 2, 4), instances=(3, 1, 50)
)
def uniform_convergence(bound: Any, degree: int, instances: int) -> Steps:
    """If k, the integral of the squared speed over the whole domain, is finite, then u(Q)^2 <= |Q| k for every Q."""
    x, y = Polynomial("x"), Polynomial("y")
    for curve, speed in _curves(degree, instances):
        square, ordered = (y - x) * integral(speed, y, x), Polytope([(0, 0), (0, 1), (1, 1)])
        outcome = inequality(square, "<=", bound(y - x, integral(speed)), ordered)
        yield None if outcome else {"curve": curve, "Q": tuple(outcome.witness.values())}


@chapter.theorem("Theorem 3", "checked on the curves (t, t^p) for p = 1, 3/2 and 2", (2, 3, 4))
def bound_is_finite(doubled_powers: Sequence[int]) -> Steps:
    """The bound u is finite for a curve whose speed is bounded."""
    for n in doubled_powers:
        # With t = r^2, the integral of y'(t)^2 dt is that of (n^2 / 2) r^(2n - 3) dr, from 0.
        r = Polynomial("r")
        numerator, denominator = (r**n).derivative() ** 2, (r * r).derivative()
        order = min(map(sum, numerator.terms)) - min(map(sum, denominator.terms))
        yield unless(
            order > -1, curve=f"(t, t^({n}/2)) on [0, 1]", integrand=f"({numerator}) / ({denominator}) dr at t = r^2"
        )


chapter.as_printed(bound_is_finite, "The bound u is finite for every absolutely continuous curve.", (1, 2, 3, 4))


def _algorithm_4(curve: Bezier, point: Sequence[Any]) -> bool:
    """Run it at the paper's tolerance, on a straight segment, whose ellipsoid is itself."""
    if _square(curve("1/2"), point) <= Fraction(1, 10**10) ** 2:
        return True
    return point in Polytope(curve.points)


@chapter.theorem("Problem 3 and Algorithm 4", "checked on {steps} gaps between a segment and a point", collide)
def collision_is_decided(decide: Any) -> Steps:
    """With no tolerance, a collision is reported exactly if the sets meet."""
    segment = Bezier([(-1, 0), (1, 0)])
    for gap in (0, 1, Fraction(1, 10**6), Fraction(1, 10**14), Fraction(1, 10**100)):
        collides = bool(decide(segment, (0, gap)))
        yield unless(collides == (gap == 0), curve=segment, point=(0, gap), reported=collides)


chapter.as_printed(
    collision_is_decided,
    "Algorithm 4, at its tolerance of 1e-10, reports a collision exactly if the sets meet.",
    _algorithm_4,
)
