"""The integer points of a polytope, by lifting those of its projections one coordinate at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from flint import fmpq_mat, fmpz_mat

from exactgeo import limits
from exactgeo.errors import LimitError
from exactgeo.polytopes.hull import Hull, of_points
from exactgeo.polytopes.vectors import Vector, dot, from_the_middle, primitive, rows_of

# Below this many points in the bounding box, a change of basis costs more than it can save.
SMALL_BOX = 20_000
ARRAYS_PAY_FROM_ROWS = 50
BATCH = 64


def lattice_points(hull: Hull, most: int | None = None) -> list[Vector]:
    """Return the points in lexicographic order. They are counted, a row at a time, before any is stored.

    More than `most`, or than the limit, raise `LimitError`.
    """
    if not hull.vertices:
        return []
    floors = list(zip(*([x // vertex[0] for x in vertex[1:]] for vertex in hull.vertices)))
    bits = max(abs(x) for axis in floors for x in axis).bit_length()

    def require(count: int) -> None:
        limits.require("LATTICE_POINTS", count, "the number of lattice points counted so far")
        limits.require_memory(2 * count * hull.dimension, bits, "the lattice points", overhead=8 + 32 * (bits > 8))
        if most is not None and count > most:
            raise LimitError(f"the polytope has more than {most:,} lattice points")

    if math.prod(max(axis) - min(axis) + 1 for axis in floors) <= SMALL_BOX:
        return sorted(_list(hull.vertices, hull.halfspaces, require))
    forward = _thin_directions_first(hull)
    backward = fmpq_mat(forward).inv().numer_denom()[0]
    vertices = rows_of(fmpz_mat(hull.vertices) * forward.transpose())
    points = _list(vertices, rows_of(fmpz_mat(hull.halfspaces) * backward), require)
    axes = [row[1:] for row in rows_of(backward)[1:]]
    return sorted(zip(*([dot(axis, point) for point in points] for axis in axes)))


def _thin_directions_first(hull: Hull) -> fmpz_mat:
    """Return a unimodular map of homogeneous points whose first coordinates vary least on the polytope.

    A needle or a flat polytope can be long on every axis and yet hold few points. In a reduced basis its thin
    directions come first, where they end the search early. Any unimodular map would give the same points.
    """
    size = hull.dimension
    shift = size * max(abs(x) for vertex in hull.vertices for x in vertex).bit_length() + 16
    axes = zip(*([(x << shift) // vertex[0] for x in vertex[1:]] for vertex in hull.vertices))
    spread = [[int(i == j) for j in range(size)] + [x - axis[0] for x in axis] for i, axis in enumerate(axes)]
    return fmpz_mat([[1] + [0] * size] + [[0, *row[:size]] for row in rows_of(fmpz_mat(spread).lll())])


def _list(vertices: Sequence[Vector], halfspaces: Sequence[Vector], require: Callable[[int], None]) -> list[Vector]:
    dimension = len(vertices[0]) - 1
    reach = 1 + max(abs(x) // vertex[0] for vertex in vertices for x in vertex)
    levels = [halfspaces]
    for kept in range(dimension - 1, 0, -1):
        shadow = of_points([primitive(vertex[: kept + 1]) for vertex in vertices], kept)
        vertices = shadow.vertices
        levels.insert(0, shadow.halfspaces)
    rows, total = [], 0
    for prefix, lowest, highest in _rows(levels, reach):
        total += highest - lowest + 1
        require(total)
        rows.append((prefix[1:], range(lowest, highest + 1)))
    return [(*prefix, last) for prefix, values in rows for last in values]


def _rows(levels: Sequence[Sequence[Vector]], reach: int) -> Iterator[tuple[Vector, int, int]]:
    """Yield (1, all coordinates but the last) and the ends of the last, for each row that has a point."""
    # A half-space without the level's last coordinate already holds on the level before.
    floors = [_room([row for row in level if row[-1] > 0], reach) for level in levels[1:]]
    ceilings = [_room([row for row in level if row[-1] < 0], reach) for level in levels[1:]]
    misses = 0

    def extend(prefix: Vector, lowest: int, highest: int) -> Iterator[tuple[Vector, int, int]]:
        """Try each value of the coordinate after `prefix`, and bound the one after that."""
        nonlocal misses
        level = len(prefix) - 1
        if level == len(floors):
            yield prefix, lowest, highest
            return
        # The longest rows tend to be in the middle, and show soonest that there are too many points.
        remaining = from_the_middle(lowest, highest)
        while values := list(islice(remaining, BATCH)):
            for value, down, up in zip(values, floors[level](prefix, values), ceilings[level](prefix, values)):
                if -down <= up:
                    yield from extend((*prefix, value), -down, up)
                else:
                    misses += 1
                    limits.require("LATTICE_POINTS", misses, "the number of lattice lines searched in vain")

    lowest = -min(constant // rate for constant, rate in levels[0] if rate > 0)
    highest = min(constant // -rate for constant, rate in levels[0] if rate < 0)
    return extend((1,), lowest, highest) if lowest <= highest else iter(())


def _room(rows: Sequence[Vector], reach: int) -> Callable[[Vector, list[int]], list[int]]:
    """Return a function that says how far the last coordinate can go from zero towards these half-spaces.

    It takes the earlier coordinates, none larger than `reach`, as a prefix and several values of the next.
    """

    def in_python(prefix: Vector, values: list[int]) -> list[int]:
        lines = [(dot(row, prefix), row[-2], abs(row[-1])) for row in rows]
        return [min([(base + slope * value) // rate for base, slope, rate in lines]) for value in values]

    if len(rows) < ARRAYS_PAY_FROM_ROWS or max(sum(map(abs, row)) for row in rows) * reach >= 2**63:
        return in_python
    import numpy as np

    table = np.array(rows, dtype=np.int64)
    heads, slopes, rates = table[:, :-2], table[:, -2], abs(table[:, -1])

    def in_numpy(prefix: Vector, values: list[int]) -> list[int]:
        heights = heads @ np.array(prefix, dtype=np.int64) + np.outer(values, slopes)
        return list((heights // rates).min(axis=1).tolist())

    return in_numpy
