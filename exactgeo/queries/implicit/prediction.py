"""A polytope that holds the implicit polynomial's Newton polytope, by tropical geometry.

Write each coordinate as a product of powers of irreducible polynomials h_j. If those had generic coefficients, the
tropical hypersurface would be a union of weighted cones that only their Newton polytopes determine (Sturmfels,
Tevelev and Yu, "The Newton polytope of the implicit equation"). Special coefficients give a limit of the generic
equations, of which the true one is a factor, so its polytope can only be smaller.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from flint import fmpz_mat

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.rings import Exponents
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import Vector, dot, negated
from exactgeo.progress import counted
from exactgeo.queries.implicit.proof import Components


class _Factor(NamedTuple):
    vertices: Sequence[Exponents]
    powers: Vector  # In each coordinate.


class _Crossing(NamedTuple):
    """The ray from w along `axis` crosses a cone if every test is positive at w, and then adds `amount`."""

    axis: int
    amount: Fraction
    tests: list[Vector]


def predict(components: Components) -> Polytope:
    """Return the predicted polytope, touching every coordinate plane, of a map with independent parameters."""
    space = len(components) - 1
    for axis, component in enumerate(components):
        if component.is_zero():
            return Polytope([[0] * space, [int(i == axis) for i in range(space)]])
    cones = counted(_cones(_factors(components)), "cones")
    crossings = [each for generators, weight in cones for each in _crossings(generators, weight)]

    @cache
    def lowest(w: Vector) -> tuple[Fraction, ...]:
        """Return a vertex at which w is least. Ties are broken as if w were w + (ε, ε², ...)."""
        vertex, zero = [Fraction(0)] * space, (0,) * space
        for axis, amount, tests in crossings:
            if all((dot(test, w), test) > (0, zero) for test in tests):
                vertex[axis] += amount
        return tuple(vertex)

    found = {lowest((1,) * space)}
    while True:
        hull = Polytope(list(found))
        normals = [normal for normal, _ in (*hull.facets, *hull.equations)]
        more = {lowest(w) for w in [*map(negated, normals), *(normal for normal, _ in hull.equations)]}
        if more <= found:
            return hull
        found |= more


def _hull_vertices(points: Sequence[Exponents]) -> list[Exponents]:
    return [tuple(map(int, vertex)) for vertex in Polytope(points).vertices]


def _factors(components: Components) -> list[_Factor]:
    space = len(components) - 1
    powers: dict[frozenset[tuple[Exponents, int]], list[int]] = {}
    for index, component in enumerate(components):
        for factor, times in rings.factors(component):
            row = powers.setdefault(frozenset(rings.integer_terms(factor).items()), [0] * space)
            for axis in range(space):
                row[axis] += times * ((axis == index) - (index == space))
    return [_Factor(_hull_vertices([exponents for exponents, _ in terms]), tuple(row)) for terms, row in powers.items()]


def _fan(factors: Sequence[_Factor], count: int) -> Iterator[tuple[Vector, ...]]:
    """Yield the generators of simplicial cones that tile each cone of a fan on which every factor's face is fixed."""
    total = Polytope([[0] * count, *([int(i == j) for i in range(count)] for j in range(count))])
    for vertices in {tuple(factor.vertices) for factor in factors}:
        total += Polytope(vertices)
    inward = {face: negated(facet.normal) for face, facet in zip(total.faces(count - 1), total.facets)}
    above: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for face, boundary in total.face_lattice().items():
        for side in boundary:
            above.setdefault(side, []).append(face)

    @cache
    def tiles(face: tuple[int, ...]) -> list[tuple[Vector, ...]]:
        """Join one ray of the face's normal cone to the tiles of those sides of the cone that do not hold it."""
        if face not in above:
            return [()]
        apex = next(facet for facet in inward if set(face) <= set(facet))
        return [
            (inward[apex], *tile) for larger in above[face] if not set(larger) <= set(apex) for tile in tiles(larger)
        ]

    yield ()
    yield from (tile for face in above if face for tile in tiles(face))


def _cones(factors: Sequence[_Factor]) -> Iterator[tuple[list[Vector], Fraction]]:
    """Yield the cones of the tropical hypersurface: generators, and the weight of a unit of their determinant."""
    count = len(factors[0].vertices[0])

    def order_of_coordinates(ray: Vector) -> Vector:
        orders = [min(dot(ray, vertex) for vertex in factor.vertices) for factor in factors]
        return tuple(dot(orders, powers) for powers in zip(*(factor.powers for factor in factors)))

    for rays in _fan(factors, count):
        # Faces are measured in the coordinates that are left once the rays' own are dropped.
        minors = (
            (d, fmpz_mat([[ray[i] for i in d] for ray in rays]).det()) for d in combinations(range(count), len(rays))
        )
        dropped, minor = next((d, abs(int(minor))) for d, minor in minors if minor)
        inside = [sum(ray[i] for ray in rays) for i in range(count)]
        faces = []
        for vertices, powers in factors:
            least = min(dot(inside, vertex) for vertex in vertices)
            face = [[x for i, x in enumerate(v) if i not in dropped] for v in vertices if dot(inside, v) == least]
            if len(face) > 1:
                faces.append((Polytope(face), powers))
        for chosen in combinations(faces, count - len(rays)):
            if weight := _mixed_volume([face for face, _ in chosen]) / minor:
                yield [*map(order_of_coordinates, rays), *(powers for _, powers in chosen)], weight


def _mixed_volume(polytopes: Sequence[Polytope]) -> Fraction:
    total = Fraction(not polytopes)
    for size in range(1, len(polytopes) + 1):
        for chosen in combinations(polytopes, size):
            total += rings.pairwise_sum(chosen).volume * (-1 if (len(polytopes) - size) % 2 else 1)
    return total


def _crossings(generators: list[Vector], weight: Fraction) -> Iterator[_Crossing]:
    """Solve w = Σ λ generator - μ e for each axis e: the tests are the rows that give the λ and μ."""
    space = len(generators) + 1
    for axis in range(space):
        basis = fmpz_mat([*generators, [-int(i == axis) for i in range(space)]]).transpose()
        if volume := abs(int(basis.det())):
            tests = [tuple(int(x * volume) for x in row) for row in basis.inv().tolist()]
            yield _Crossing(axis, weight * volume, tests)
