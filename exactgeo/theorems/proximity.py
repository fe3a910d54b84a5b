"""Lakshmanan, Patterson, Cichella and Hovakimyan, "Proximity queries for absolutely continuous parametric curves"."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from exactgeo.algebra.polynomial import Polynomial, symbols
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.inequalities.decision import prove
from exactgeo.shapes.bezier import Bezier
from exactgeo.theorems.identities import difference
from exactgeo.theorems.theorem import (
    Chapter,
    Steps,
    bernstein_sum,
    integral,
    integral_of_square,
    letters,
    unless,
)

chapter = Chapter("Lakshmanan, Patterson, Cichella and Hovakimyan")
t = Polynomial("t")

_ALL = "proved for all control points, in any dimension"


def _velocity(degree: int) -> Polynomial:
    """Return one coordinate's derivative, with symbols as coefficients.

    Squared speeds and distances are sums over the coordinates, so what is linear in those holds in any dimension.
    """
    return Polynomial(sum(p * t**k for k, p in enumerate(letters("p", degree))) + 0 * t)


def _square(p: Sequence[Fraction | int], q: Sequence[Fraction | int]) -> Fraction | int:
    return sum((x - y) ** 2 for x, y in zip(p, q))


def _chords_are_short(velocity: Polynomial) -> Steps:
    """Prove that the squared chord from x to y is at most y - x times the integral of the squared speed there."""
    x, y, chord = Polynomial("x"), Polynomial("y"), integral(velocity, Polynomial("y"), Polynomial("x"))
    mean = integral(velocity.subs(t=x + (y - x) * t))
    yield difference(
        (y - x) * integral(velocity**2, y, x) - chord**2, (y - x) * integral_of_square(velocity - mean, y, x)
    )


@chapter.theorem("Lemma 1", _ALL, integral, was_sampled=True, degree=(3, 2, 10))
def arc_length_is_bounded(squared_bound: Callable[[Polynomial], Polynomial], degree: int) -> Steps:
    """An arc over Q is no longer than u, the root of |Q| times the integral of the squared speed."""
    velocity = _velocity(degree)
    yield difference(squared_bound(velocity**2), integral_of_square(velocity))
    yield from _chords_are_short(velocity)
    # So by induction no inscribed polygon is longer. One of length a, over a time p in which the squared speed has the
    # integral A, is extended by a chord b, over a time q with the integral B.
    given = ["a^2 <= p*A", "b^2 <= q*B", *(f"{name} >= 0" for name in "abpqAB")]
    yield prove("(a + b)^2 <= (p + q)*(A + B)", given)


@chapter.theorem("Theorem 1", f"{_ALL}, and all t", integral, was_sampled=True, degree=(3, 2, 10))
def ellipsoid_holds_arc(squared_bound: Callable[[Polynomial], Polynomial], degree: int) -> Steps:
    """An arc lies in the ellipsoid with its ends as foci, and u as major axis."""
    velocity, x = _velocity(degree), Polynomial("x")
    # At the parameter x, u^2 is A + B, the integrals before and after it, and a and b are the distances to the foci.
    yield difference(squared_bound(velocity**2), integral_of_square(velocity, x) + integral_of_square(velocity, 1, x))
    yield from _chords_are_short(velocity)
    given = ["0 <= x <= 1", "a^2 <= x*A", "b^2 <= (1 - x)*B", *(f"{name} >= 0" for name in "abAB")]
    yield prove("(a + b)^2 <= A + B", given)


@chapter.theorem("Remark on Theorem 1", "proved for all control points", lambda u2, c2: u2 - c2, degree=(3, 1, 12))
def minor_axis_is_real(squared_axis: Callable[[Polynomial, Polynomial], Polynomial], degree: int) -> Steps:
    """On [0, 1], the squared minor axis, u^2 - |chord|^2, is the integral of |velocity - chord|^2, so not negative."""
    points = letters("p", degree + 1)  # Each side is a sum over the coordinates, so one is enough.
    velocity, chord = bernstein_sum(points, t).derivative("t"), points[-1] - points[0]
    yield difference(squared_axis(integral(velocity**2), chord**2), integral((velocity - chord) ** 2))


@chapter.theorem("Theorem 3", f"{_ALL}, and all Q", lambda q, k: q * k, was_sampled=True, degree=(2, 2, 10))
def uniform_convergence(bound: Callable[[Polynomial, Polynomial], Polynomial], degree: int) -> Steps:
    """If k, the integral of the squared speed over the whole domain, is finite, then u(Q)^2 <= |Q| k for every Q."""
    velocity, (x, y, q, before, during, after) = _velocity(degree), symbols("x y q before during after")
    # With Q = [x, y], of length q, k is the sum of three integrals that are not negative.
    parts = [integral_of_square(velocity, upper, lower) for lower, upper in pairwise([0, x, y, 1])]
    yield difference([integral(velocity**2), integral(velocity**2, y, x)], [sum(parts), parts[1]])
    given = ["0 <= q <= 1", *(f"{part} >= 0" for part in (before, during, after))]
    yield prove(f"{q * during} <= {bound(q, before + during + after)}", given)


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


def _algorithm_4(curve: Bezier, point: Sequence[Fraction | int]) -> bool:
    """Run it at the paper's tolerance, on a straight segment, whose ellipsoid is itself."""
    if _square(curve("1/2"), point) <= Fraction(1, 10**10) ** 2:
        return True
    return point in Polytope(curve.points)


def _collides(curve: Bezier, point: tuple[int, Fraction]) -> bool:
    from exactgeo.queries.distance import collide  # It loads NumPy.

    return bool(collide(curve, point))


@chapter.theorem("Problem 3 and Algorithm 4", "checked on {steps} gaps between a segment and a point", _collides)
def collision_is_decided(decide: Callable[[Bezier, tuple[int, Fraction | int]], object]) -> Steps:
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
