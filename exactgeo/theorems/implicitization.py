"""Emiris, Konaxis and Zafeirakopoulos, "Minkowski decomposition and geometric predicates in sparse implicitization".

The matrices' ranks and determinants are computed here from their entries, as the paper does.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from operator import add, sub
from typing import Any, NamedTuple

from flint import fmpq_mat

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomial import Polynomial, from_terms
from exactgeo.errors import UndecidedError
from exactgeo.polytopes.decomposition import minkowski_splits
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.implicit.hypersurface import implicitize
from exactgeo.queries.implicit.matrix import InterpolationMatrix
from exactgeo.queries.inequalities.decision import prove
from exactgeo.shapes.parametric import Parametric
from exactgeo.theorems.theorem import Chapter, Steps, seeded_polygons, unless

chapter = Chapter("Emiris, Konaxis and Zafeirakopoulos")

_EIGHT = [
    "4*s*(t^2 - 1)*(s^2 - 1)/((1 + t^2)*(1 + s^2)^2)",
    "-8*s*t*(s^2 - 1)/((1 + t^2)*(1 + s^2)^2)",
    "2*s/(1 + s^2)",
]
_EIGHT_Q = [(0, 0, 8), (0, 0, 12), (0, 2, 2), (0, 4, 0), (0, 4, 4), (2, 2, 0), (4, 0, 4)]
_SKEW = ["(1 + s - s*t)/(t - 1)", "t/(1 + s + s*t)", "(1 + s - t - s*t)/(1 + t)"]
_FOLIUM = ["3*t/(1 + t^3)", "3*t^2/(1 + t^3)"]


class Example(NamedTuple):
    """A shape's equation p, and the matrix M' of a polytope Q, with a basis of its kernel as polynomials."""

    shape: Parametric
    p: Polynomial
    polytope: Polytope
    kernel: list[Polynomial]


@cache
def _examples() -> list[Example]:
    folium, eight, skew = Parametric(_FOLIUM), Parametric(_EIGHT, "s t"), Parametric(_SKEW, "s t")
    # The true polytope moved along y, and a corner that keeps it on the coordinate planes.
    moved = Polytope([(0, 0, 0), *((i, j + 1, k) for i, j, k in implicitize(skew).polynomial.terms)])
    given = [(folium, None), (folium, Polytope([(0, 0), (5, 0), (0, 5)])), (eight, Polytope(_EIGHT_Q)), (skew, moved)]
    return [_example(shape, InterpolationMatrix(shape, polytope)) for shape, polytope in given]


def _example(shape: Parametric, matrix: InterpolationMatrix) -> Example:
    p = implicitize(shape).polynomial
    echelon, rank = fmpq_mat([list(map(to_fmpq, row)) for row in matrix.entries()]).rref()
    rows = {next(j for j, x in enumerate(row) if x): row for row in echelon.tolist()[:rank]}
    kernel = [
        from_terms({e: Fraction(1)} | {matrix.support[i]: -from_fmpq(row[j]) for i, row in rows.items()}, p.variables)
        for j, e in enumerate(matrix.support)
        if j not in rows
    ]
    return Example(shape, p, matrix.polytope, kernel)


def _lowest(polynomial: Polynomial) -> Polynomial:
    """Return the greatest monomial that divides the polynomial."""
    return from_terms({tuple(map(min, zip(*polynomial.terms))): Fraction(1)}, polynomial.variables)


def _determinants() -> Iterator[tuple[Example, Polynomial]]:
    """Yield det M(x), up to a constant, where M' has full rank: the last row's cofactors span the kernel."""
    return ((example, example.kernel[0]) for example in _examples() if len(example.kernel) == 1)


@chapter.theorem("Theorem 3", "checked on {steps} matrices", len)
def kernel_dimension(number: Callable[[Sequence[tuple[int, ...]]], int]) -> Steps:
    """The interpolation matrix's corank is the number of lattice translates of the implicit polytope that fit in Q."""
    for shape, p, polytope, kernel in _examples():
        shifts = (tuple(map(sub, point, next(iter(p.terms)))) for point in polytope.lattice_points())
        fitting = [a for a in shifts if all(tuple(map(add, a, e)) in polytope for e in p.terms)]
        yield unless(len(kernel) == number(fitting), shape=shape, polytope=polytope, corank=len(kernel))


@chapter.theorem("Lemma 13", "checked on {steps} matrices, for all x", _lowest)
def determinant_is_equation(factor: Callable[[Polynomial], Polynomial]) -> Steps:
    """If M' has full rank, det M(x) is a constant times a monomial times the implicit polynomial."""
    for (shape, p, polytope, _), determinant in _determinants():
        claimed = factor(determinant) * p
        ours, theirs = (next(iter(each.terms.values())) for each in (determinant, claimed))
        yield unless(determinant / ours == claimed / theirs, shape=shape, Q=polytope, factor=_lowest(determinant))


chapter.as_printed(
    determinant_is_equation,
    "If M' has full rank, det M(x) is a constant times the implicit polynomial.",
    lambda determinant: 1,
)


@chapter.theorem("Theorem 17", "checked on {steps} pairs of points", _lowest)
def sidedness(factor: Callable[[Polynomial], Polynomial]) -> Steps:
    """If Q holds one translate of the implicit polytope, two points off the surface with no zero coordinate are on
    one side exactly if det M, divided by its monomial factor, has one sign at both."""
    for (shape, p, polytope, _), determinant in _determinants():
        monomial = Polynomial(factor(determinant), p.variables)
        values = [(q, p(*q), determinant(*q) / monomial(*q)) for q in product((-1, 2), repeat=shape.dimension) if p(*q)]
        for (q, a, b), (r, c, d) in combinations(values, 2):
            yield unless((a * c > 0) == (b * d > 0), shape=shape, Q=polytope, points=(q, r), same_side=a * c > 0)


chapter.as_printed(
    sidedness,
    "If Q holds one translate of the implicit polytope, two points off the surface with no zero coordinate are on one "
    "side exactly if det M has one sign at both.",
    lambda determinant: 1,
)


@chapter.theorem("Lemma 14", "checked on {steps} points", all)
def membership(is_allowed: Callable[[Sequence[object]], bool]) -> Steps:
    """A point with no zero coordinate is on the hypersurface exactly if its row leaves the corank of M' as it is."""
    for shape, p, polytope, kernel in _examples():
        on = [shape(*(k + i for i in range(len(shape.parameters)))) for k in (2, 3, 5)]
        for q in filter(is_allowed, [*on, *product((1, 0, -2), repeat=shape.dimension)]):
            keeps_corank = not any(vector(*q) for vector in kernel)
            yield unless(keeps_corank == (p(*q) == 0), shape=shape, Q=polytope, point=q, value=p(*q))


chapter.as_printed(
    membership,
    "The rank test also decides points with zero coordinates, once Q touches the coordinate planes. Section 2 allows "
    "such points; Lemma 14 itself rightly excludes them.",
    lambda point: True,
)


@chapter.theorem("Example 2", "proved by computing them", (67, 10))
def eight_surface_summands(sizes: Sequence[int]) -> Steps:
    """The eight surface's Q is the sum of its implicit polytope and CH((0,0,6), (0,0,8), (0,2,0), (0,2,4), (2,0,4)).
    Both are indecomposable, and the implicit polytope takes the matrix from 67 columns down to 10."""
    whole, implicit = Polytope(_EIGHT_Q), Polytope(list(implicitize(Parametric(_EIGHT, "s t")).polynomial.terms))
    extra = Polytope([(0, 0, 6), (0, 0, 8), (0, 2, 0), (0, 2, 4), (2, 0, 4)])
    total = implicit + extra
    yield unless(total.translate(list(map(sub, whole.vertices[0], total.vertices[0]))) == whole, sum=total)
    yield from (unless(not minkowski_splits(summand), summand=summand) for summand in (implicit, extra))
    found = tuple(len(polytope.lattice_points()) for polytope in (whole, implicit))
    yield unless(found == tuple(sizes), columns=found)


def _polygons(instances: int) -> Iterator[tuple[Polytope, list[int], list[tuple[int, ...]]]]:
    """Yield lattice polygons, their edges' lengths l, and every a up to l that closes and is no multiple of l."""
    for points in [[(0, 0), (1, 0), (0, 1), (1, 1)], *seeded_polygons(instances - 1, 6, 2)]:
        if (polygon := Polytope(points)).affine_dimension == 2:
            ends = ([polygon.vertices[i] for i in face] for face in polygon.faces(1))
            lengths = [math.gcd(*(int(x - y) for x, y in zip(*pair))) for pair in ends]
            normals = list(zip(*(facet.normal for facet in polygon.facets)))
            choices = product(*(range(length + 1) for length in lengths))
            closed = (a for a in choices if not any(sum(x * n for x, n in zip(a, axis)) for axis in normals))
            yield polygon, lengths, [a for a in closed if any(x * lengths[0] != a[0] * n for x, n in zip(a, lengths))]


@chapter.theorem(
    "Theorem 9 and Algorithm 1", "checked on {steps} polygons", lambda a, whole: 2 * a <= whole, instances=(12, 1, 999)
)
def balanced_summand(is_balanced: Callable[[int, int], bool], instances: int) -> Steps:
    """A lattice polygon has a summand that is not homothetic exactly if some edge lengths 0 <= a <= l close, are no
    multiple of l, and add up to at most half of the l."""
    for polygon, lengths, solutions in _polygons(instances):
        is_feasible = any(is_balanced(sum(a), sum(lengths)) for a in solutions)
        yield unless(is_feasible == bool(minkowski_splits(polygon)), polygon=polygon, feasible=is_feasible)


chapter.as_printed(
    balanced_summand,
    "A lattice polygon has a summand that is not homothetic exactly if such edge lengths add up to less than half.",
    lambda a, whole: 2 * a < whole,
)


@chapter.theorem("Algorithm 1", "proved for all polygons, term by term", lambda li, lj: li * lj, was_sampled=True)
def big_m_bound(term: Any) -> Steps:
    """For positive r, the sum over i >= j of l[i] l[j] r[i] bounds that of (a[i] l[j] - a[j] l[i]) r[i]."""
    claim = f"abs(ai*lj - aj*li) <= {term(Polynomial('li'), Polynomial('lj'))}"
    if termwise := prove(claim, ["0 <= ai <= li", "0 <= aj <= lj"]):
        yield termwise
        return
    # The sum could still be bounded where a term is not, so only a polygon refutes it.
    for polygon, lengths, solutions in _polygons(12):
        pairs = [(i, j, i + 1) for i in range(len(lengths)) for j in range(i + 1)]
        bound = sum(term(lengths[i], lengths[j]) * r for i, j, r in pairs)
        for a in solutions:
            value = sum((a[i] * lengths[j] - a[j] * lengths[i]) * r for i, j, r in pairs)
            yield unless(abs(value) <= bound, polygon=polygon, a=a, r="1, 2, ...", sum=value, bound=bound)
    raise UndecidedError("the bound fails for a single term, but on none of the polygons tried")


chapter.as_printed(
    big_m_bound,
    "The sum over i >= j of (l[j]^2 - l[i]) r[i] bounds that of (a[i] l[j] - a[j] l[i]) r[i].",
    lambda li, lj: lj * lj - li,
)
