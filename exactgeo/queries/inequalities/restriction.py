"""A polynomial on a polytope, in as few variables as possible, and points of that polytope."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from operator import mul
from random import Random
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_mpoly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, image, sign_at, simplest_type
from exactgeo.algebra.reals.primitive_element import common_field
from exactgeo.polytopes.hull import of_points
from exactgeo.polytopes.polytope import Polytope, from_hull, hull_of
from exactgeo.polytopes.vectors import Point, dot, primitive

Multivariate = TypeVar("Multivariate", fmpq_mpoly, fmpz_mpoly)


class Restriction(NamedTuple):
    """A polynomial in some `axes` of the space of `whole`. It uses them all, and the shadow `region` is solid.

    A polynomial that is constant on `whole` has no axes, and no region that means anything.
    """

    polynomial: fmpq_mpoly
    region: Polytope
    axes: tuple[int, ...]
    whole: Polytope

    def lift(self, point: RealPoint) -> RealPoint:
        """Return a point of the whole polytope that has those coordinates on the axes."""
        if len(self.axes) == self.whole.dimension:
            return point
        theta, weights = convex_weights(self.region, point)
        sources = self.sources()
        lifted = []
        for axis, column in enumerate(zip(*self.whole.vertices)):
            total = sum((w * to_fmpq(column[sources[v]]) for v, w in weights.items()), fmpq_poly())
            value = point[self.axes.index(axis)] if axis in self.axes else image(theta, total, fmpq_poly([1]))
            lifted.append(simplest_type(value))
        return tuple(lifted)

    def sources(self) -> list[int]:
        """For each vertex of the region, the first of the whole polytope's that has it as its shadow."""
        first: dict[Point, int] = {}
        for number, vertex in enumerate(self.whole.vertices):
            first.setdefault(tuple(vertex[axis] for axis in self.axes), number)
        return [first[vertex] for vertex in self.region.vertices]

    def in_whole_space(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        places = [self.axes.index(axis) if axis in self.axes else -1 for axis in range(self.whole.dimension)]
        return on_axes(polynomial, places)


def restrict(polynomial: fmpq_mpoly, whole: Polytope) -> Restriction:
    """Drop the variables that the polynomial does not use, and those that the others determine on the polytope."""
    region, axes = whole, tuple(range(whole.dimension))
    while True:
        used = [axis for axis, degree in enumerate(polynomial.degrees()) if degree > 0]
        if len(used) < len(axes):
            polynomial, axes = on_axes(polynomial, used), tuple(axes[axis] for axis in used)
            region = shadow(region, used) if used else region
        if not axes or not region.equations:
            return Restriction(polynomial, region, axes, whole)
        variables = polynomial.context().gens()
        values = list(variables)
        for normal, offset in region.equations:
            last = max(axis for axis, entry in enumerate(normal) if entry)
            rest = sum(map(mul, normal[:last], values), polynomial.context().constant(0))
            values[last] = (to_fmpq(offset) - rest) / normal[last]
        degree = int(polynomial.total_degree())
        free = [degree for value, variable in zip(values, variables) if value == variable]
        growth = sum(map(mul, rings.degrees(polynomial), map(rings.coefficient_bits, values)))
        rings.require_size(degree, free, rings.dense_terms(degree, free), rings.coefficient_bits(polynomial) + growth)
        polynomial = polynomial.compose(*values)


def on_axes(polynomial: Multivariate, axes: Sequence[int]) -> Multivariate:
    """Return the polynomial whose variable i is the old `axes[i]`, or a new one if that is -1. No used one is lost."""
    ring: Any = (rings.rational_ring if isinstance(polynomial, fmpq_mpoly) else rings.integer_ring)(len(axes))
    terms = {tuple([e[axis] if axis >= 0 else 0 for axis in axes]): c for e, c in polynomial.terms()}
    return ring.from_dict(terms)  # type: ignore[no-any-return]


def shadow(region: Polytope, axes: Sequence[int]) -> Polytope:
    """Project on some axes, in the order given."""
    if list(axes) == list(range(region.dimension)):
        return region
    points = (primitive([vertex[0], *(vertex[axis + 1] for axis in axes)]) for vertex in hull_of(region).vertices)
    return from_hull(of_points(points, len(axes)))


def value_at(polynomial: fmpq_mpoly, point: Sequence[Fraction]) -> fmpq:
    return polynomial(*map(to_fmpq, point))


def magnitude(polynomial: fmpq_mpoly, region: Polytope) -> fmpq:
    """Bound the polynomial's size, term by term, within distance 1 of the region's bounding box."""
    terms = {exponents: abs(coefficient) for exponents, coefficient in polynomial.terms()}
    reach = [max(map(abs, axis)) + 1 for axis in zip(*region.vertices)]
    return value_at(polynomial.context().from_dict(terms), reach)


def between(a: Point, b: Point, t: Fraction) -> Point:
    return tuple(x + t * (y - x) for x, y in zip(a, b))


def inner_points(region: Polytope) -> Iterator[Point]:
    """Yield points of the relative interior: a central one, and then ever more general ones."""
    random, columns = Random(0), list(zip(*hull_of(region).vertices))
    weights = [1] * len(hull_of(region).vertices)
    for bits in count(2):
        total, *sums = (dot(weights, column) for column in columns)
        yield tuple(Fraction(each, total) for each in sums)
        weights = [1 + random.getrandbits(bits) for _ in weights]


def points_near(point: Point, region: Polytope, accept: Callable[[Point], bool]) -> Iterator[Point]:
    """Yield interior points, in general position, of an open set that holds `point` and is given by `accept`."""
    for attempt, target in enumerate(inner_points(region)):
        if accept(candidate := between(point, target, Fraction(1, 2 ** (attempt * (attempt + 1) // 2)))):
            yield candidate


def convex_weights(region: Polytope, point: RealPoint) -> tuple[Algebraic, dict[int, fmpq_poly]]:
    """Write a point of the polytope as a convex combination of vertices, with weights that are polynomials in a number.

    Take as much of one vertex as leaves the rest inside. The rest is then on a smaller face.
    """
    hull = hull_of(region)
    theta, elements = common_field(point)
    rest, face, weights = [fmpq_poly([1]), *elements], set(range(len(hull.vertices))), {}
    while face:
        vertex = hull.vertices[number := min(face)]
        most, smaller = rest[0] / vertex[0], set[int]()
        for row, on in zip(hull.facets, hull.incidence):
            if height := dot(row, vertex):
                room = sum(map(mul, rest, row), fmpq_poly()) / height
                if sign_at(room - most, theta) < 0:
                    most, smaller = room, face.intersection(on)
        if most:
            weights[number] = most * vertex[0]
        rest, face = [x - most * v for x, v in zip(rest, vertex)], smaller
    return theta, weights
