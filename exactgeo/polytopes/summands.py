"""The lattice summands of a polytope, as the points of a lattice in a box."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations

from exactgeo import limits
from exactgeo.polytopes import highs
from exactgeo.polytopes.integer_search import Region, first_point, is_parallel, kernel, points
from exactgeo.polytopes.program import MinkowskiProgram
from exactgeo.polytopes.skeleton import Skeleton
from exactgeo.polytopes.vectors import Vector, dot, negated, primitive

# Up to this rank the exact search ends before HiGHS would have started.
HIGHS_ABOVE_RANK = 32


class Summands:
    """The integer program of a skeleton, with one variable for each group of edges that shrink together.

    Group g has `parts[g]` equal parts, which is the gcd of its edges' lengths, and its variable counts
    those that a summand keeps. Groups are in the order of their first edges, so both programs break ties
    alike.
    """

    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton = skeleton
        self.groups = _linked_edges(skeleton)
        limits.require("SUMMAND_VARIABLES", len(self.groups), "the number of edges that shrink independently")
        self.parts = tuple(math.gcd(*(skeleton.lengths[edge] for edge in group)) for group in self.groups)
        # For each edge: its group, and the length of one of its parts.
        self._shares = [(0, 0)] * len(skeleton.edges)
        for index, group in enumerate(self.groups):
            for edge in group:
                self._shares[edge] = index, skeleton.lengths[edge] // self.parts[index]

    @cached_property
    def region(self) -> Region:
        """The values of the variables for which every face closes."""
        zero = (0,) * len(self.groups)
        equations = {zero}
        for cycle in self.skeleton.cycles if len(self.groups) > 1 else ():
            for axis in range(self.skeleton.polytope.dimension):
                row = list(zero)
                for edge, step in cycle.items():
                    group, length = self._shares[edge]
                    row[group] += length * step[axis]
                equations.add(primitive(row))
        return Region(zero, kernel(sorted(equations)) if zero else [], zero, self.parts)

    def steps(self, kept: Sequence[int]) -> Vector:
        """Return the length of every edge, given the variables."""
        return tuple([kept[group] * length for group, length in self._shares])

    def every(self, *, homothetic: bool = False) -> Iterator[Vector]:
        """Yield the edge lengths of each summand once. The homothetic ones include a point and the whole."""
        if homothetic or len(self.groups) > 1:
            yield from map(self.steps, points(self.region, None if homothetic else self.parts))

    def balanced(self) -> Vector | None:
        """Return the edge lengths that solve the program, the lexicographically first if several do."""
        some = next(self.every(), None)
        if some is None:
            return None
        lengths = self.skeleton.lengths
        known = [self._variables(min(some, self.skeleton.complement(some), key=sum))]
        if len(self.region.basis) > HIGHS_ABOVE_RANK:
            known += self._verified(highs.propose(MinkowskiProgram(self.skeleton.polytope)))

        # With minus the size as an extra first entry, the answer is simply the first point.
        sizes = [sum(self._shares[edge][1] for edge in group) for group in self.groups]

        def ranked(kept: Vector) -> Vector:
            return (-dot(sizes, kept), *kept)

        zero, basis = self.region.origin, list(map(ranked, self.region.basis))
        region = Region((0, *zero), basis, (-(sum(lengths) // 2), *zero), (0, *self.parts))
        return self.steps(first_point(region, ranked(self.parts), min(map(ranked, known)))[1:])

    def _variables(self, steps: Vector) -> Vector:
        return tuple(steps[group[0]] // self._shares[group[0]][1] for group in self.groups)

    def _verified(self, proposal: Vector | None) -> list[Vector]:
        """Return the variables of a proposal if it is exactly feasible, and else nothing."""
        if proposal is None:
            return []
        kept = self._variables(proposal)
        steps, lengths = self.steps(kept), self.skeleton.lengths
        closes = not any(
            dot(axis, (steps[edge] for edge in cycle))
            for cycle in self.skeleton.cycles
            for axis in zip(*cycle.values())
        )
        fits = all(0 <= a <= length for a, length in zip(steps, lengths)) and 2 * sum(steps) <= sum(lengths)
        return [kept] if closes and fits and not is_parallel(steps, lengths) else []


def _linked_edges(skeleton: Skeleton) -> list[list[int]]:
    """Group the edges that keep equal shares: those of a triangle, and opposite sides of a parallelogram."""
    leader = list(range(len(skeleton.edges)))

    def find(edge: int) -> int:
        while leader[edge] != edge:
            leader[edge] = leader[leader[edge]]
            edge = leader[edge]
        return edge

    for cycle in skeleton.cycles:
        links = list(combinations(cycle, 2)) if len(cycle) <= 4 else []
        if len(cycle) == 4:
            links = [(i, j) for i, j in links if cycle[i] == negated(cycle[j])]
        if len(links) > 1:
            for i, j in links:
                leader[find(i)] = find(j)
    groups: dict[int, list[int]] = {}
    for edge in range(len(leader)):
        groups.setdefault(find(edge), []).append(edge)
    return list(groups.values())
