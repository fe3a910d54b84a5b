"""Bernstein subdivision: on a simplex, a polynomial is no less than its least Bézier coefficient.

The polytope is triangulated, and the cell with the least coefficient is cut across its longest edge, again and again.
"""

from __future__ import annotations

import heapq
import math
from fractions import Fraction
from itertools import combinations
from operator import add, mul, sub
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from exactgeo import limits
from exactgeo.algebra.numbers import from_fmpq, over_common_denominator
from exactgeo.algebra.polynomials import rings
from exactgeo.errors import LimitError
from exactgeo.polytopes.hull import Face
from exactgeo.polytopes.polytope import Polytope, simplices_of
from exactgeo.polytopes.vectors import Point, Vector, dot
from exactgeo.queries.inequalities.searches import NEVER, Search
from exactgeo.shapes.simplices.casteljau import Lattice

# One step is about this many additions of short integers.
_ADDITIONS_A_STEP = 100


class _Simplex(NamedTuple):
    """With each cut, the vertices are doubled and the coefficients multiplied by 2**degree."""

    least: fmpq
    number: int
    cuts: int
    vertices: list[Vector]
    values: list[int]


class Bisection:
    """The cells, of a solid polytope, on which a polynomial that is not constant may still be below `goal`.

    With no goal, it is the least value seen. `simplices` and `cuts` record the work: cells are numbered from 0 as they
    are made, and a cut (cell, i, j) makes two, with first vertex i and then vertex j moved to the middle of their edge.
    """

    def __init__(self, polynomial: fmpq_mpoly, region: Polytope, goal: int | None) -> None:
        self.simplices: list[Face] = []
        self.cuts: list[tuple[int, int, int]] = []
        self._polynomial, self._region, self._goal = polynomial, region, goal
        self._lattice = Lattice(region.dimension, int(polynomial.total_degree()))
        self._additions = math.comb(sum(self._lattice), region.dimension + 1) + 2 * self._lattice.size
        self._pending: list[_Simplex] = []
        self._best: tuple[fmpq, Vector, int] | None = None

    @property
    def is_settled(self) -> bool:
        return not self._pending

    @property
    def lower(self) -> Fraction:
        """A bound on the minimum, if there is no goal."""
        return min(from_fmpq(self._pending[0].least * self._unit), self.upper) if self._pending else self.upper

    @property
    def upper(self) -> Fraction:
        """The least value at any cell's vertex."""
        assert self._best
        return from_fmpq(self._best[0] * self._unit)

    @property
    def point(self) -> Point:
        """The vertex that has the value `upper`."""
        assert self._best
        _, vertex, cuts = self._best
        return tuple(Fraction(x, self._denominator << cuts) for x in vertex)

    def reaches(self, *, strict: bool) -> bool:
        """Whether a vertex shows that the polynomial is not positive or, unless `strict`, that it is negative."""
        return self._best is not None and (self._best[0] <= 0 if strict else self._best[0] < 0)

    def start(self) -> Search[None]:
        lattice, region = self._lattice, self._region
        flat, self._denominator = over_common_denominator(x for vertex in region.vertices for x in vertex)
        try:
            lattice.within_limits().require_bits(lattice.degree * max(self._denominator, *map(abs, flat)).bit_length())
        except LimitError:
            yield NEVER
            raise
        cost = 4 + self._additions * (lattice.dimension + 1) // _ADDITIONS_A_STEP
        yield cost
        vertices = list(zip(*[iter(flat)] * region.dimension))
        # Lengths are measured with the bounding box made a cube.
        widths = [(max(axis) - min(axis)) ** 2 for axis in zip(*vertices)]
        self._metric = [math.lcm(*widths) // width for width in widths]
        self._edges, self._corners = list(combinations(range(region.dimension + 1), 2)), lattice.corners
        (integral,) = rings.clear_denominators([self._polynomial])
        common, ring = math.lcm(*lattice.multinomials), rings.integer_ring(region.dimension + 1)
        self._unit = self._polynomial.leading_coefficient() / integral.leading_coefficient()
        self._unit /= common * self._denominator**lattice.degree
        terms = {(lattice.degree - sum(e), *e): c for e, c in integral.terms()}
        form, factors = ring.from_dict(terms), [common // each for each in lattice.multinomials]
        variables, zero = ring.gens(), ring.constant(0)
        for simplex in simplices_of(region):
            yield self._if_there_is_room(cost)
            corners = [vertices[vertex] for vertex in simplex]
            columns = [[self._denominator] * len(corners), *zip(*corners)]
            local = form.compose(*(sum(map(mul, column, variables), zero) for column in columns))
            dense = local.coeffs() if len(local) == lattice.size else map(local.__getitem__, lattice.indices)
            values = list(map(mul, map(int, dense), factors))
            for place, corner in zip(self._corners, corners):
                self._see(values[place], corner, 0)
            self._keep(len(self.simplices), 0, corners, values)
            self.simplices.append(simplex)

    def refine(self) -> Search[None]:
        """Cut the cell with the least coefficient."""
        bits = self._pending[0].least.numerator.bit_length() + self._pending[0].cuts * self._lattice.degree
        measuring = 2 * len(self._edges) * self._lattice.dimension // _ADDITIONS_A_STEP
        yield self._if_there_is_room(3 + measuring + self._additions * (1000 + bits) // (1000 * _ADDITIONS_A_STEP))
        _, number, cuts, vertices, values = heapq.heappop(self._pending)
        gaps = [list(map(sub, vertices[i], vertices[j])) for i, j in self._edges]
        lengths = [dot(map(mul, gap, gap), self._metric) for gap in gaps]
        i, j = self._edges[lengths.index(max(lengths))]
        middle, doubled = tuple(map(add, vertices[i], vertices[j])), [tuple(map(add, v, v)) for v in vertices]
        first, second = self._lattice.bisect(values, i, j)
        self._see(first[self._corners[i]], middle, cuts + 1)
        made = len(self.simplices) + 2 * len(self.cuts)
        self.cuts.append((number, i, j))
        self._keep(made, cuts + 1, [*doubled[:i], middle, *doubled[i + 1 :]], first)
        self._keep(made + 1, cuts + 1, [*doubled[:j], middle, *doubled[j + 1 :]], second)

    def _if_there_is_room(self, cost: int) -> int:
        return cost if len(self._pending) * self._lattice.size < limits.SUBDIVISION_COEFFICIENTS else NEVER

    def _see(self, value: int, vertex: Vector, cuts: int) -> None:
        exact = fmpq(value, 1 << (cuts * self._lattice.degree))
        if self._best is None or exact < self._best[0]:
            self._best = exact, vertex, cuts

    def _keep(self, number: int, cuts: int, vertices: list[Vector], values: list[int]) -> None:
        assert self._best
        least = fmpq(min(values), 1 << (cuts * self._lattice.degree))
        if least < (self._best[0] if self._goal is None else self._goal):
            heapq.heappush(self._pending, _Simplex(least, number, cuts, vertices, values))


def settle_sign(bisection: Bisection, *, strict: bool) -> Search[Point | None]:
    """Find a vertex that refutes the inequality, or prove it. Where the polynomial touches zero, this may not end.

    Coefficients that are not negative, with positive ones at the vertices, make the polynomial positive.
    """
    for cost in bisection.start():
        if bisection.reaches(strict=strict):
            break
        yield cost
    while not bisection.reaches(strict=strict):
        if bisection.is_settled:
            return None
        yield from bisection.refine()
    return bisection.point
