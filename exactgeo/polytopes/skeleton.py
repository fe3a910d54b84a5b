"""A lattice polytope's edges, and the summands that come from shortening them.

Edge i is ℓᵢ steps along a primitive vector. Taking aᵢ steps instead, with 0 ≤ aᵢ ≤ ℓᵢ, gives a lattice
summand exactly when every two-dimensional face still closes, and every lattice summand arises once in this
way, up to translation. It is homothetic to the polytope when a is a multiple of ℓ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from operator import sub

from exactgeo.algebra.numbers import to_brief
from exactgeo.errors import InputError
from exactgeo.polytopes.faces import FaceLattice
from exactgeo.polytopes.hull import of_points
from exactgeo.polytopes.polytope import Polytope, from_hull, hull_of
from exactgeo.polytopes.vectors import Vector, cartesian, negated, primitive

# The edges around a face, each with the primitive vector in which the walk follows it.
Cycle = dict[int, Vector]


class Skeleton:
    """The graph of a lattice polytope. Edge i leads from the first vertex of `edges[i]` to the second."""

    def __init__(self, polytope: Polytope) -> None:
        hull = hull_of(polytope)
        if not hull.vertices:
            raise InputError("the polytope is empty, so it has no Minkowski summands to find")
        for vertex in hull.vertices:
            if vertex[0] != 1:
                shown = ", ".join(map(to_brief, cartesian(vertex)))
                raise InputError(f"the vertex ({shown}) is not a lattice point; scale the polytope first")
        self.polytope = polytope
        self.faces = FaceLattice(hull)
        self.vertices = [vertex[1:] for vertex in hull.vertices]
        self.edges = self.faces.of_dimension(1)
        sides = [tuple(map(sub, self.vertices[j], self.vertices[i])) for i, j in self.edges]
        self.lengths = tuple(math.gcd(*side) for side in sides)
        self.directions = tuple(map(primitive, sides))

    @cached_property
    def cycles(self) -> list[Cycle]:
        """A walk around each two-dimensional face."""
        index = {edge: i for i, edge in enumerate(self.edges)}
        cycles = []
        for face in self.faces.of_dimension(2):
            # Two ascending paths join a polygon's first vertex to its last: go up one and down the other.
            sides = self.faces.boundary(face, 2)
            following = {side[0]: side[1] for side in sides}
            cycle = {index[side]: negated(self.directions[index[side]]) for side in sides}
            vertex = face[0]
            while vertex in following:
                edge = index[vertex, following[vertex]]
                cycle[edge], vertex = self.directions[edge], following[vertex]
            cycles.append(cycle)
        return cycles

    def summand(self, steps: Sequence[int]) -> Polytope:
        """Return the summand that takes `steps` along the edges, with least coordinates zero."""
        dimension = self.polytope.dimension
        places = [(0,) * dimension] * len(self.vertices)
        # Every vertex but the first ends an edge that starts at an earlier one, and the edges are sorted.
        for (start, end), direction, number in zip(self.edges, self.directions, steps):
            places[end] = tuple([x + number * y for x, y in zip(places[start], direction)])
        corner = [min(axis) for axis in zip(*places)]
        return from_hull(of_points([(1, *map(sub, place, corner)) for place in places], dimension))

    def complement(self, steps: Sequence[int]) -> Vector:
        return tuple(map(sub, self.lengths, steps))

    def place(self, summand: Polytope) -> Polytope:
        """Move a summand from the origin to the polytope's own least coordinates."""
        corner = [min(axis) for axis in zip(*self.vertices)]
        return summand.translate(corner) if any(corner) else summand

    def split(self, steps: Sequence[int]) -> tuple[Polytope, Polytope]:
        return self.summand(steps), self.place(self.summand(self.complement(steps)))
