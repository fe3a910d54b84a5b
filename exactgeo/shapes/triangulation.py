"""The standard triangulation of a simplex: Section 2 of Goodman and Peters.

Inside, a cell is its map F, with F(j) at place j - 1, and a point counts how often it uses each vertex.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise, permutations, product

from exactgeo import limits
from exactgeo.algebra.numbers import Entries, count, sequence
from exactgeo.errors import InputError
from exactgeo.polytopes.vectors import Point
from exactgeo.shapes.simplices.barycentric import Frame
from exactgeo.shapes.simplices.casteljau import Index

Cell = tuple[Index, ...]


@dataclass(frozen=True, slots=True)
class StandardTriangulation:
    """T(k, m): the k**m cells of equal volume into which a simplex of dimension m falls when its edges are cut in k.

    A point is the mean of k vertices of the simplex, written as their ascending numbers. A cell is m + 1 points, in
    the order that subdivision needs. Cells come in lexicographic order.

    >>> triangulation = StandardTriangulation(2, 2)
    >>> middle = list(triangulation)[1]
    >>> middle, triangulation.map(middle)
    (((0, 1), (0, 2), (1, 2)), (2, 1))
    >>> triangulation.neighbour(middle, 1)
    ((0, 1), (1, 1), (1, 2))
    """

    k: int
    m: int

    def __init__(self, k: int, m: int) -> None:
        object.__setattr__(self, "k", count(k, "k", 1))
        object.__setattr__(self, "m", count(m, "m", 1))
        limits.require("POLYTOPE_DIMENSION", self.m, "the dimension of a simplex")
        limits.require("SUBDIVISION_CELLS", min(self.k, 10**18) ** self.m, "the number of cells")

    def __len__(self) -> int:
        return int(self.k**self.m)

    def __iter__(self) -> Iterator[Cell]:
        return (_written(corners) for corners, _ in self._cells())

    def cell(self, map: Sequence[int]) -> Cell:
        """Return the cell of a map from 1..m to 1..k, given as its m values."""
        values = tuple(count(value, "a value of the map", 1) for value in sequence(map, "map"))
        if len(values) != self.m or max(values) > self.k:
            raise InputError(f"map must be {self.m} whole numbers from 1 to {self.k}")
        return _written(corners_of(values, self.k))

    def map(self, cell: Sequence[Sequence[int]]) -> Index:
        """Return, for each point of a cell after the first, which of its k numbers has grown, counting from 1."""
        points = tuple(tuple(sequence(each, "a point of the cell")) for each in sequence(cell, "cell"))
        grown = tuple(r for old, new in pairwise(points) for r, (a, b) in enumerate(zip(old, new), 1) if a != b)
        if len(grown) != self.m or max(grown) > self.k or self.cell(grown) != points:
            raise InputError(f"cell is not a cell of T({self.k}, {self.m}), with its points in order")
        return grown

    def neighbour(self, cell: Sequence[Sequence[int]], opposite: int) -> Cell | None:
        """Return the cell across the facet that lacks point number `opposite`, or `None` at the boundary."""
        if count(opposite, "opposite") > self.m:
            raise InputError(f"opposite must be the number of one of the cell's points, from 0 to {self.m}")
        other = across(self.map(cell), opposite, self.k)
        return None if other is None else self.cell(other)

    def refine(self, cell: Sequence[Sequence[int]], by: int) -> tuple[Cell, ...]:
        """Return the standard triangulation of one cell, whose parts are cells of T(k * by, m) (Lemma 2.1)."""
        corners = corners_of(self.map(cell), self.k)
        parts = StandardTriangulation(by, self.m)
        parts._require_room(self.k * parts.k)
        return tuple(_written([combined(weights, corners) for weights in part]) for part, _ in parts._cells())

    def restrict(self, face: Sequence[int]) -> tuple[Cell, ...]:
        """Return the cells' traces on the face with those vertices: its own standard triangulation (Lemma 2.2)."""
        numbers = sorted(vertex_numbers(face, self.m, "face"))
        if len(numbers) < 2:
            raise InputError("face needs at least 2 vertices")
        cells = StandardTriangulation(self.k, len(numbers) - 1)
        cells._require_room(self.k)
        return tuple(tuple(tuple(numbers[v] for v in each) for each in cell) for cell in cells)

    def simplices(self, vertices: Iterable[Entries]) -> tuple[tuple[Point, ...], ...]:
        """Return the cells' coordinates in the simplex with those vertices."""
        frame = Frame.read(vertices)
        if frame.dimension != self.m:
            raise InputError(f"T({self.k}, {self.m}) needs {self.m + 1} vertices, not {frame.dimension + 1}")
        return tuple(part.vertices for part, _ in self._frames(frame))

    def vertex_orders(self) -> tuple[Index, ...]:
        """Return one order of the vertices for each distinct triangulation. Rotating or reversing changes none.

        >>> StandardTriangulation(2, 3).vertex_orders()
        ((0, 1, 2, 3), (0, 1, 3, 2), (0, 2, 1, 3))
        """
        if self.k == 1 or self.m == 1:
            return (tuple(range(self.m + 1)),)
        limits.require("SUBDIVISION_CELLS", math.factorial(self.m) // 2, "the number of triangulations")
        return tuple((0, *rest) for rest in permutations(range(1, self.m + 1)) if rest[0] < rest[-1])

    def _require_room(self, length: int) -> None:
        """Refuse to list every cell, with points of that length."""
        total = len(self) * (self.m + 1) * length
        limits.require("SUBDIVISION_COEFFICIENTS", total, "the number of entries in all the cells' points")

    def _cells(self) -> list[tuple[list[Index], Index]]:
        """Return each cell's corners and map."""
        maps = product(range(1, self.k + 1), repeat=self.m)
        return sorted(((corners_of(values, self.k), values) for values in maps), reverse=True)

    def _frames(self, frame: Frame) -> list[tuple[Frame, Index]]:
        cells = self._cells()
        points = {index: frame.lattice_point(index) for index in {i for corners, _ in cells for i in corners}}
        return [(Frame([points[index] for index in corners]), values) for corners, values in cells]


def vertex_numbers(values: object, dimension: int, name: str) -> Index:
    numbers = tuple(count(value, f"an item of {name}") for value in sequence(values, name))
    if len(set(numbers)) < len(numbers) or max(numbers, default=0) > dimension:
        raise InputError(f"{name} must hold distinct numbers of vertices, from 0 to {dimension}")
    return numbers


def corners_of(values: Index, k: int) -> list[Index]:
    """Return the corners of a map's cell. Each step trades one use of a vertex for one of the next."""
    steps = sorted(range(len(values)), key=values.__getitem__)
    uses = [b - a for a, b in pairwise([0, *sorted(values), k])]
    corners = [tuple(uses)]
    for vertex in sorted(range(len(values)), key=steps.__getitem__):
        uses[vertex] -= 1
        uses[vertex + 1] += 1
        corners.append(tuple(uses))
    return corners


def across(values: Index, opposite: int, k: int) -> Index | None:
    """Return the map of a neighbour. Leaving corner 0 or m also rotates the corners that stay."""
    if opposite == 0:
        return (*values[1:], values[0] - 1) if values[0] > 1 else None
    if opposite == len(values):
        return (values[-1] + 1, *values[:-1]) if values[-1] < k else None
    a, b = values[opposite - 1 : opposite + 1]
    return (*values[: opposite - 1], b, a, *values[opposite + 1 :]) if a != b else None


def combined(weights: Index, corners: Sequence[Index]) -> Index:
    """Return the point of a finer triangulation that has the multi-index `weights` in a cell."""
    return tuple([sum([w * c for w, c in zip(weights, column)]) for column in zip(*corners)])


def interpolation_weights(coordinates: Sequence[Fraction], k: int) -> Iterator[tuple[Index, Fraction]]:
    """Yield the corners of the smallest face of T(k, m) that holds a point, with the point's weights on them."""
    tails = list(accumulate(k * u for u in reversed(coordinates[1:])))[::-1]
    cuts = sorted({tail % 1 for tail in tails} | {Fraction(0), Fraction(1)})
    for low, high in pairwise(cuts):
        rounded = [k, *(math.ceil(tail - low) for tail in tails), 0]
        yield tuple(a - b for a, b in pairwise(rounded)), high - low


def _written(corners: Sequence[Index]) -> Cell:
    return tuple(tuple(vertex for vertex, uses in enumerate(corner) for _ in range(uses)) for corner in corners)


def cell_corners(k: int, dimension: int) -> list[list[Index]]:
    """Return the multi-indices at the corners of each cell of the standard triangulation."""
    return [corners for corners, _ in StandardTriangulation(k, dimension)._cells()]
