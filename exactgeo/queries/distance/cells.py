"""Convex sets that hold a stretch of a part. Lengths are whole numbers of a unit, 2**-bits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import isqrt
from operator import sub

from flint import arb

from exactgeo.polytopes.nearest import Blend, nearest_blend
from exactgeo.polytopes.vectors import Vector, dot, negated

# A point, and how far from it the true one may be.
Spot = tuple[Vector, int]


def norm_above(vector: Vector) -> int:
    return isqrt(dot(vector, vector)) + 1


def fixed(point: Iterable[Fraction], bits: int) -> Vector:
    """Round down. That moves a point by less than its dimension."""
    return tuple([(x.numerator << bits) // x.denominator for x in point])


def units_below(value: arb, bits: int) -> int:
    """Round a ball's midpoint down. That of exp(-10**12) would not fit in memory as a fraction."""
    mantissa, exponent = map(int, value.mid().man_exp())
    shift = exponent + bits
    return mantissa << shift if shift >= 0 else mantissa >> min(-shift, mantissa.bit_length())


def units_above(size: arb, bits: int) -> int:
    return units_below(size.upper(), bits) + 1


def spot_of(balls: Sequence[arb], bits: int) -> Spot:
    point = tuple([units_below(each, bits) for each in balls])
    return point, sum(units_above(each.rad(), bits) + 1 for each in balls)


def spread(points: Sequence[Sequence[int]]) -> int:
    """Return a bound on the distance between any two of the points."""
    return sum(max(column) - min(column) for column in zip(*points))


def _bend(lines: Sequence[Sequence[Vector]]) -> int:
    """Return the largest second difference along the lines, times the square of their degree."""
    triples = (triple for line in lines for triple in zip(line, line[1:], line[2:]))
    return (
        max((sum(abs(a - 2 * b + c) for a, b, c in zip(*each)) for each in triples), default=0)
        * (len(lines[0]) - 1) ** 2
    )


class Cell:
    """All within `radius` of the hull of `points`.

    `core` stands for the stretch when a direction is sought: a hull's vertices, or the stretch's own corners, which are
    within `radius` of the true ones. `size` is zero if halving cannot help, and `axis` is the parameter to halve.
    Of two cells, that with more `bend` is halved, and else the larger.
    """

    __slots__ = ("axis", "bend", "core", "points", "radius", "size")

    def __init__(self, points: list[Vector], radius: int, core: list[Vector], size: int = 0, axis: int = 0) -> None:
        self.points, self.radius, self.core, self.size, self.axis = points, radius, core, size, axis
        self.bend = 0

    def measure_bend(self, columns: int) -> None:
        """Find how far a net is from a parallelogram, and choose the parameter whose halving mends that most."""
        points = self.points
        rows = [points[k : k + columns] for k in range(0, len(points), columns)]
        bends = [_bend(list(zip(*rows))), _bend(rows)]
        corners = rows[0][0], rows[0][-1], rows[-1][0], rows[-1][-1]
        bends[self.axis] += sum(abs(a - b - c + d) for a, b, c, d in zip(*corners))
        if max(bends) > 4 * self.radius * len(points) ** 2:  # Less may be rounding.
            self.bend, self.axis = max(bends), bends.index(max(bends))

    def lowest(self, direction: Vector) -> int:
        """Return a lower bound on direction · x."""
        return min([dot(direction, point) for point in self.points]) - self.radius * norm_above(direction)

    def thickness(self) -> int:
        """Return about how far a curve's cell strays from its chord, run through at an even speed."""
        triples = zip(self.points, self.points[1:], self.points[2:])
        return max((sum(abs(a - 2 * b + c) for a, b, c in zip(*triple)) for triple in triples), default=0)

    def deepest(self, direction: Vector) -> Vector | None:
        """Return a point at which direction · x is least, if the cell is round."""
        return None

    def aim(self, direction: Vector) -> Vector:
        """Return a direction near this one that the cell can be asked about."""
        return direction

    def bounds(self) -> tuple[Vector, Vector]:
        columns, radius = list(zip(*self.points)), self.radius
        return tuple(min(c) - radius for c in columns), tuple(max(c) + radius for c in columns)


class PaddedCell(Cell):
    """The hull of `points`, padded by its own amount along each axis. At the end of (t, √t) those differ vastly."""

    __slots__ = ("_padding",)

    def __init__(self, points: list[Vector], padding: Vector) -> None:
        super().__init__(points, sum(padding), [points[0], points[-1]], spread(points) + sum(padding))
        self._padding = padding

    def lowest(self, direction: Vector) -> int:
        return min([dot(direction, point) for point in self.points]) - dot(map(abs, direction), self._padding)


class EllipsoidCell(Cell):
    """The points whose distances from the two of `core` add up to at most `size`."""

    __slots__ = ()

    def _reach(self, direction: Vector) -> tuple[Vector, int, int]:
        """Return the focal vector, the square of the minor axis, and the breadth in the direction times its length."""
        focal = tuple(map(sub, *self.core))
        minor = self.size**2 - dot(focal, focal)
        return focal, minor, isqrt(minor * dot(direction, direction) + dot(focal, direction) ** 2) + 1

    def lowest(self, direction: Vector) -> int:
        return (sum(dot(direction, focus) for focus in self.core) - self._reach(direction)[2]) // 2

    def thickness(self) -> int:
        return isqrt(max(self._reach(self.core[0])[1], 0))

    def deepest(self, direction: Vector) -> Vector:
        focal, minor, breadth = self._reach(direction)
        along = dot(focal, direction)
        columns = zip(*self.core, direction, focal)
        return tuple([(a + b - (minor * n + along * f) // breadth) // 2 for a, b, n, f in columns])

    def bounds(self) -> tuple[Vector, Vector]:
        return bounds_by_axes(self)


def bounds_by_axes(cell: Cell) -> tuple[Vector, Vector]:
    count = len(cell.core[0])
    axes = [tuple(int(i == k) for i in range(count)) for k in range(count)]
    return tuple(map(cell.lowest, axes)), tuple(-cell.lowest(negated(axis)) for axis in axes)


def shortened(vector: Vector, bits: int) -> Vector:
    """Return nearly the same direction, with entries of at most so many bits."""
    excess = max(map(abs, vector)).bit_length() - bits
    return vector if excess <= 0 else tuple([(x + (1 << (excess - 1))) >> excess for x in vector])


def gap_along(direction: Vector, first: Cell, second: Cell) -> int:
    """Return a lower bound on the distance, from a direction that points to the first cell."""
    if not any(direction):
        return 0
    return max((first.lowest(direction) + second.lowest(negated(direction))) // norm_above(direction), 0)


def approach(
    cells: tuple[Cell, Cell], clouds: list[list[Vector]], grows: Sequence[bool], slack: int, rounds: int
) -> Blend:
    """Add round cells' own points to their clouds, until that could shorten the vector by `slack` at most.

    This is the iteration of Gilbert, Johnson and Keerthi. Each cloud that grows keeps only the points still in use.
    """
    blend = nearest_blend(*clouds)
    for _ in range(rounds):
        if not any(blend.vector):
            break
        direction, gain = cells[1].aim(cells[0].aim(blend.vector)), 0
        for side in (side for side in (0, 1) if grows[side]):
            way = negated(direction) if side else direction
            if (point := cells[side].deepest(way)) is not None:
                kept = [clouds[side][k] for k in sorted({pair[side] for pair in blend.pairs})]
                gain += min(dot(way, each) for each in kept) - dot(way, point)
                clouds[side] = [*kept, point]
        blend = nearest_blend(*clouds)
        if gain <= slack * norm_above(direction):
            break
    return blend
