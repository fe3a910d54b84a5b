"""The integer points of a polytope, by lifting those of its projections one coordinate at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from flint import fmpq_mat, fmpz_mat

from exactgeo import limits
from exactgeo.polytopes.hull import Hull, of_points
from exactgeo.polytopes.vectors import Vector, dot, from_the_middle, primitive, rows_of

# Below this many points in the bounding box, a change of basis costs more than it can save.
SMALL_BOX = 20_000


def lattice_points(hull: Hull) -> list[Vector]:
    """Return the points in lexicographic order. They are counted, a row at a time, before any is stored."""
    if not hull.vertices:
        return []
    floors = zip(*([x // vertex[0] for x in vertex[1:]] for vertex in hull.vertices))
    if math.prod(max(axis) - min(axis) + 1 for axis in floors) <= SMALL_BOX:
        return sorted(_list(hull.vertices, hull.halfspaces))
    forward = _thin_directions_first(hull)
    backward = fmpq_mat(forward).inv().numer_denom()[0]
    vertices = rows_of(fmpz_mat(hull.vertices) * forward.transpose())
    points = _list(vertices, rows_of(fmpz_mat(hull.halfspaces) * backward))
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


def _list(vertices: Sequence[Vector], halfspaces: Sequence[Vector]) -> list[Vector]:
    dimension = len(vertices[0]) - 1
    levels = [halfspaces]
    for kept in range(dimension - 1, 0, -1):
        shadow = of_points([primitive(vertex[: kept + 1]) for vertex in vertices], kept)
        vertices = shadow.vertices
        levels.insert(0, shadow.halfspaces)
    rows, total = [], 0
    for prefix, lowest, highest in _rows(levels):
        total += highest - lowest + 1
        limits.require("LATTICE_POINTS", total, "the number of lattice points counted so far")
        rows.append((prefix[1:], range(lowest, highest + 1)))
    return [(*prefix, last) for prefix, values in rows for last in values]


def _rows(levels: Sequence[Sequence[Vector]]) -> Iterator[tuple[Vector, int, int]]:
    """Yield (1, all coordinates but the last) and the ends of the last, for each row that has a point."""
    # A half-space without the level's last coordinate already holds on the level before.
    floors = [[row for row in level if row[-1] > 0] for level in levels]
    ceilings = [[row for row in level if row[-1] < 0] for level in levels]
    misses = 0

    def extend(prefix: Vector, lowest: int, highest: int) -> Iterator[tuple[Vector, int, int]]:
        """Try each value of the coordinate after `prefix`, and bound the one after that."""
        nonlocal misses
        level = len(prefix)
        below = [(dot(row, prefix), row[-2], row[-1]) for row in floors[level]]
        above = [(dot(row, prefix), row[-2], -row[-1]) for row in ceilings[level]]
        # The longest rows tend to be in the middle, and show soonest that there are too many points.
        for value in from_the_middle(lowest, highest):
            low = -min([(base + slope * value) // rate for base, slope, rate in below])
            high = min([(base + slope * value) // rate for base, slope, rate in above])
            if low > high:
                misses += 1
                limits.require("LATTICE_POINTS", misses, "the number of lattice lines searched in vain")
            elif level == len(levels) - 1:
                yield (*prefix, value), low, high
            else:
                yield from extend((*prefix, value), low, high)

    lowest = -min(constant // rate for constant, rate in floors[0])
    highest = min(constant // -rate for constant, rate in ceilings[0])
    if lowest <= highest:
        yield from extend((1,), lowest, highest) if len(levels) > 1 else [((1,), lowest, highest)]
