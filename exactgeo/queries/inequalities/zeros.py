"""Where an irreducible polynomial that is nowhere negative on a solid polytope touches zero."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import product

from flint import fmpq_mpoly

from exactgeo import limits
from exactgeo.algebra.numbers import from_fmpq, rational, to_fmpq
from exactgeo.algebra.polynomial import algebraic_value
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, minimal_polynomial, simplest_type
from exactgeo.algebra.solvers import isolated_zeros
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.queries.inequalities.cylindrical_decomposition import (
    easiest_last,
    lazard_projection,
    roots_between,
    samples,
)
from exactgeo.queries.inequalities.restriction import magnitude, value_at
from exactgeo.queries.inequalities.searches import Search, first_found

# Only a point about this near to a zero needs algebraic arithmetic.
_FILTER_WIDTH = Fraction(1, 2**96)

OnFlat = Callable[[Polytope], Search[RealPoint | None]]


def zero(polynomial: fmpq_mpoly, region: Polytope, on_flat: OnFlat) -> Search[RealPoint | None]:
    """Find a zero, if there is one. `on_flat` does that for a polytope of lower dimension."""

    def on_facet(face: tuple[int, ...]) -> Search[RealPoint | None]:
        yield 10
        return (yield from on_flat(Polytope([region.vertices[vertex] for vertex in face])))

    is_small = region.dimension == 2 and 2 * math.prod(rings.degrees(polynomial)) <= limits.ALGEBRAIC_DEGREE
    inside = _singular_point(polynomial, region) if is_small else _by_slices(polynomial, region, on_flat)
    return (yield from first_found([*map(on_facet, hull_of(region).incidence), inside]))


def _singular_point(polynomial: fmpq_mpoly, region: Polytope) -> Search[RealPoint | None]:
    """In the interior, a zero is a minimum. An irreducible curve has only finitely many singular points."""
    (integral,) = rings.clear_denominators([polynomial])
    yield 40 + math.prod(rings.degrees(integral)) ** 2 * (256 + rings.coefficient_bits(integral)) // 1024
    box = [(min(axis), max(axis)) for axis in zip(*region.vertices)]
    solutions, _ = isolated_zeros([integral, integral.derivative(0), integral.derivative(1)], box)
    points = [(simplest_type(s), simplest_type(t)) for s, t in solutions]
    points.sort(key=lambda point: any(isinstance(x, Algebraic) for x in point))
    return next((point for point in points if point in region), None)


def _by_slices(polynomial: fmpq_mpoly, region: Polytope, on_flat: OnFlat) -> Search[RealPoint | None]:
    """Find a zero, unless each connected set of zeros in the polytope meets its boundary.

    The zeros are a union of cells of a cylindrical decomposition over any one axis. So a connected set of them
    covers an open cell of some axis, and meets a slice there, or else it is a point with a root of each axis as its
    coordinates.
    """
    irrational = []
    for axis, column in enumerate(zip(*region.vertices)):
        lower, upper = to_fmpq(min(column)), to_fmpq(max(column))
        others = easiest_last([polynomial], (other for other in range(region.dimension) if other != axis))
        projection = yield from lazard_projection([polynomial], [axis, *others])
        roots = roots_between(projection, lower, upper)
        irrational.append([root for root in roots if not root.is_rational])
        heights = [rational(root) for root in roots if root.is_rational]
        for height in heights + list(map(from_fmpq, samples(roots, lower, upper))):
            yield 40
            if found := (yield from on_flat(_slice(region, axis, height))):
                return found
    slopes = (magnitude(polynomial.derivative(axis), region) for axis in range(region.dimension))
    margin = sum(slopes) * to_fmpq(_FILTER_WIDTH)
    for pairs in product(*([(root, root.enclose(_FILTER_WIDTH).lower) for root in roots] for roots in irrational)):
        yield 1 + len(polynomial) // 8
        point, near = zip(*pairs)
        if abs(value_at(polynomial, near)) <= margin:
            yield len(polynomial) * math.prod(minimal_polynomial(root).degree() for root in set(point))
            if point in region and not algebraic_value(polynomial, polynomial.context().constant(1), point):
                return point
    return None


def _slice(region: Polytope, axis: int, height: Fraction) -> Polytope:
    normal = [int(other == axis) for other in range(region.dimension)]
    normals, offsets = zip(*region.facets)
    return Polytope.from_halfspaces([*normals, normal, [-x for x in normal]], [*offsets, height, -height])
