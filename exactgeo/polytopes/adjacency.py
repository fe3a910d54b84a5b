"""The edges of a cone or polytope, from incidences alone."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import chain


def transpose(sets: Sequence[Set[int]]) -> dict[int, set[int]]:
    """Map each element to the positions of the sets that hold it."""
    holders = defaultdict(set)
    for position, elements in enumerate(sets):
        for element in elements:
            holders[element].add(position)
    return holders


def adjacent_pairs(tight: Sequence[Set[int]], dimension: int) -> Iterator[tuple[int, int]]:
    """Yield each edge once, given the constraints that are tight at each vertex.

    The constraints must define the polytope in a space of that `dimension`. They may be redundant, and the
    polytope may be flat. Two vertices are adjacent if no third lies on all the constraints that they share.
    """
    if len(tight) <= 2:
        if len(tight) == 2:
            yield 0, 1
        return

    # At a simple vertex the constraints are independent, so dropping any one leaves an edge.
    open_ends: dict[frozenset[int], int] = {}
    degenerate = []
    for vertex, constraints in enumerate(tight):
        if len(constraints) > dimension:
            degenerate.append(vertex)
            continue
        frozen = frozenset(constraints)
        for dropped in frozen:
            other = open_ends.setdefault(frozen - {dropped}, vertex)
            if other != vertex:
                yield other, vertex
    if not degenerate:
        return

    vertices_on = transpose(tight)
    for vertex in degenerate:
        shared = Counter(chain.from_iterable([vertices_on[c] for c in tight[vertex]]))
        for other in [other for other, number in shared.items() if number >= dimension - 1]:
            if len(tight[other]) == dimension:
                yield other, vertex
            elif other < vertex:
                face = set.intersection(*[vertices_on[c] for c in tight[vertex] & tight[other]])
                if len(face) == 2:
                    yield other, vertex
