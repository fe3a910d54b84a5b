"""The search for a point of a polytope at which a polynomial is negative or, if `strict`, is not positive."""

from __future__ import annotations

from itertools import chain
from typing import Protocol

from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, simplest_type
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.inequalities import zeros
from exactgeo.queries.inequalities.bisection import Bisection, settle_sign
from exactgeo.queries.inequalities.cylindrical_decomposition import negative_point, roots_between, samples
from exactgeo.queries.inequalities.restriction import (
    between,
    inner_points,
    points_near,
    restrict,
    value_at,
)
from exactgeo.queries.inequalities.searches import Search, first_found, patiently, race


class Finder(Protocol):
    """A search like `counterexample`."""

    def __call__(self, polynomial: fmpq_mpoly, region: Polytope, *, strict: bool) -> Search[RealPoint | None]: ...


def counterexample(polynomial: fmpq_mpoly, region: Polytope, *, strict: bool) -> Search[RealPoint | None]:
    """Search a polytope that is not empty. A point with an irrational coordinate is a zero."""
    yield 4 + len(region.vertices) * len(polynomial) // 100
    least, vertex = min((value_at(polynomial, vertex), vertex) for vertex in region.vertices)
    if least < 0 or (strict and least == 0):
        return vertex
    if polynomial.total_degree() < 2:
        return None
    problem = restrict(polynomial, region)
    if not problem.axes:
        return None
    found = yield from _on_solid(problem.polynomial, problem.region, strict)
    return found and problem.lift(found)


def general_point(polynomial: fmpq_mpoly, region: Polytope) -> Point:
    """Return an interior point of a solid polytope at which a polynomial does not vanish."""
    return next(point for point in inner_points(region) if value_at(polynomial, point))


def positive_factors(polynomial: fmpq_mpoly, point: Point) -> list[tuple[fmpq_mpoly, int]]:
    """Return the irreducible factors, each with the sign that makes it positive at the point, and their powers."""
    factors = [(f if value_at(f, point) > 0 else -f, int(power)) for f, power in polynomial.factor()[1]]
    return sorted(factors, key=lambda pair: (pair[0].total_degree(), list(pair[0].terms())))


def _on_solid(polynomial: fmpq_mpoly, region: Polytope, strict: bool) -> Search[RealPoint | None]:
    """Distinct irreducible factors cannot change sign along the same wall, so each must keep its own."""
    inner = general_point(polynomial, region)
    if value_at(polynomial, inner) < 0:
        return inner

    def of_factor(factor: fmpq_mpoly, power: int) -> Search[RealPoint | None]:
        found = yield from _irreducible(factor, region, strict)
        if found is None or any(isinstance(x, Algebraic) for x in found):
            return found
        point: Point = found  # type: ignore[assignment]
        if (value := value_at(polynomial, point)) < 0 or (strict and value == 0):
            return point
        if power % 2:
            return _across_wall(polynomial, factor, region, point, inner)
        root = roots_between([_on_segment(factor, point, inner)], fmpq(0), fmpq(1))[0]
        return tuple(simplest_type(root * (b - a) + a) for a, b in zip(point, inner))

    factors = positive_factors(polynomial, inner)
    return (yield from first_found([of_factor(f, power) for f, power in factors if strict or power % 2]))


def _irreducible(polynomial: fmpq_mpoly, region: Polytope, strict: bool) -> Search[RealPoint | None]:
    problem = restrict(polynomial, region)
    polynomial, region = problem.polynomial, problem.region

    def by_algebra() -> Search[RealPoint | None]:
        if found := (yield from negative_point(polynomial, region)):
            return found
        if not strict:
            return None
        if region.dimension == 1:  # Roots are simple, so only an end can be one.
            return next((end for end in region.vertices if not value_at(polynomial, end)), None)
        return (yield from zeros.zero(polynomial, region, lambda flat: counterexample(polynomial, flat, strict=True)))

    by_subdivision = settle_sign(Bisection(polynomial, region, 0), strict=strict)
    found: RealPoint | None = yield from race(by_subdivision, patiently(by_algebra()))
    return found and problem.lift(found)


def _across_wall(polynomial: fmpq_mpoly, factor: fmpq_mpoly, region: Polytope, below: Point, above: Point) -> Point:
    """Return a point where the polynomial is negative, given that a factor of odd power has both signs.

    A general segment between those signs crosses the factor's zeros away from those of the other factors.
    """

    def with_sign(point: Point, sign: int) -> chain[Point]:
        return chain([point], points_near(point, region, lambda other: sign * value_at(factor, other) > 0))

    for start, end in zip(with_sign(below, -1), with_sign(above, 1)):
        line = _on_segment(polynomial, start, end)
        for t in samples(roots_between([line], fmpq(0), fmpq(1)), fmpq(0), fmpq(1)):
            if line(t) < 0:
                return between(start, end, from_fmpq(t))
    raise AssertionError


def _on_segment(polynomial: fmpq_mpoly, start: Point, end: Point) -> fmpq_poly:
    (t,) = rings.rational_ring(1).gens()
    return univariate(polynomial.compose(*(to_fmpq(a) + to_fmpq(b - a) * t for a, b in zip(start, end))))
