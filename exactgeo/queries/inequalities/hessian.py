"""Convexity of a polynomial as inequalities: minors of its Hessian, and the mixed derivatives of strong convexity."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from operator import mul
from typing import Any

from flint import fmpq_mpoly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.inequalities.positivity import Finder
from exactgeo.queries.inequalities.restriction import between, inner_points, points_near, restrict, value_at
from exactgeo.queries.inequalities.searches import Search, first_found

Matrix = list[list[Any]]


def hessian(polynomial: fmpq_mpoly) -> Matrix:
    axes = range(polynomial.context().nvars())
    return [[slope.derivative(j) for j in axes] for slope in map(polynomial.derivative, axes)]


def pivots(matrix: Matrix) -> Search[list[fmpq_mpoly]]:
    """Return polynomials that are all non-negative on a solid region exactly if the matrix is semidefinite there.

    They are the pivots of Bareiss's elimination down the diagonal, which are nested principal minors. None is the
    zero polynomial, so they are positive almost everywhere, and continuity does the rest.
    """
    found: list[fmpq_mpoly] = []
    while entries := [entry for row in matrix for entry in row if not entry.is_zero()]:
        at = next((i for i, row in enumerate(matrix) if not row[i].is_zero()), None)
        if at is None:  # Up to a positive factor, this is a principal minor too.
            return [*found, -rings.product(entries[0], entries[0])]
        pivot, rest = matrix[at][at], [i for i in range(len(matrix)) if i != at]
        yield 1 + len(rest) ** 2 * (400 + max(map(len, entries)) ** 2) // 2000
        matrix = [
            [rings.product(pivot, matrix[i][j]) - rings.product(matrix[i][at], matrix[at][j]) for j in rest]
            for i in rest
        ]
        if found:
            matrix = [[entry / found[-1] for entry in row] for row in matrix]
        found.append(pivot)
    return found


def concave_chord(
    polynomial: fmpq_mpoly, whole: Polytope, counterexample: Finder
) -> Search[tuple[Point, Point] | None]:
    """Find two points whose midpoint has a value above the mean of theirs, if there are any."""
    problem = restrict(polynomial, whole)
    polynomial, region = problem.polynomial, problem.region
    if polynomial.total_degree() < 2:
        return None
    matrix = hessian(polynomial)

    def bend(point: Point) -> list[Fraction] | None:
        at = list(map(to_fmpq, point))
        return _negative_direction([[entry(*at) for entry in row] for row in matrix])

    yield 1
    centre = next(inner_points(region))
    if not bend(centre):
        minors = yield from pivots(matrix)
        found: Any = yield from first_found([counterexample(minor, region, strict=False) for minor in minors])
        if found is None:
            return None
        centre = next(points_near(found, region, lambda point: bool(bend(point))))
    ends: Any = tuple(map(problem.lift, _chord(polynomial, region, centre, bend(centre) or [])))
    return ends  # type: ignore[no-any-return]


def mixed_derivatives(polynomial: fmpq_mpoly, vertices: Sequence[Point]) -> dict[tuple[int, int], fmpq_mpoly]:
    """Return, for i < j, minus the derivative along the edges that end at vertices i and j: inequality (3.5)."""

    def along(p: fmpq_mpoly, i: int) -> fmpq_mpoly:
        edge = enumerate(zip(vertices[i - 1], vertices[i]))
        return rings.pairwise_sum([p.derivative(axis) * to_fmpq(b - a) for axis, (a, b) in edge])

    return {(i, j): -along(along(polynomial, i), j) for i, j in combinations(range(len(vertices)), 2)}


def _negative_direction(matrix: Matrix) -> list[Fraction] | None:
    """Return a vector on which a symmetric matrix's quadratic form is negative, if there is one."""
    if not matrix:
        return None
    (pivot, *row), rest = matrix[0], [other[1:] for other in matrix[1:]]
    if pivot < 0:
        return [Fraction(1)] + [Fraction(0)] * len(row)
    if pivot == 0 and any(row):
        j = next(j for j, entry in enumerate(row) if entry)
        return [from_fmpq((rest[j][j] + 1) / (-2 * row[j])), *(Fraction(i == j) for i in range(len(row)))]
    ratios = [entry / pivot for entry in row] if pivot else row
    tail = _negative_direction([[entry - r * x for entry, x in zip(other, row)] for other, r in zip(rest, ratios)])
    return tail and [-sum(map(mul, map(from_fmpq, ratios), tail), Fraction(0)), *tail]


def _chord(polynomial: fmpq_mpoly, region: Polytope, centre: Point, direction: list[Fraction]) -> list[Point]:
    """Shorten a chord through an interior point until it is inside, and the negative second derivative shows."""
    step = max(max(axis) - min(axis) for axis in zip(*region.vertices)) / max(map(abs, direction))
    far = tuple(x + step * d for x, d in zip(centre, direction))
    twice, halvings = 2 * value_at(polynomial, centre), 1
    while True:
        ends = [between(centre, far, Fraction(sign, 2**halvings)) for sign in (-1, 1)]
        if all(end in region for end in ends) and value_at(polynomial, ends[0]) + value_at(polynomial, ends[1]) < twice:
            return ends
        halvings += 1 + halvings // 4
