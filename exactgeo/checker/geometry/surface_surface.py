"""Bounds on F(u, v, s, t) = A(u, v) - B(s, t) over a box, for two surfaces that are grids of rational patches.

The coordinates are those of the grids: patch (i, j) covers [i, i + 1] × [j, j + 1], a closed direction repeats, and the
outer patches go on beyond a border. For x and y in a box, F(y) - F(x) = M (y - x), where each column of M is in the
convex hull of that derivative's ranges on the patches. Axis k is *regular* if the determinant of the other three
columns has one sign for every such M. By Cramer's rule, a zero y then has

    y[j] - x[j] in slope[j] (y[k] - x[k]) + offset[j].                                                        (*)

So a level of axis k has at most one zero. It has one if (*) keeps y in the box: follow F(y) = λ F(x) from λ = 1 to 0.
Likewise the zeros through a given one are a curve, until they leave the box. Two zeros differ by a multiple of M's
four minors, so on the zeros all regular coordinates are strictly monotone together.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, product
from math import ceil, floor
from typing import NamedTuple, TypeVar

from ..fields import require
from ..work import multiplication, spend
from . import nets
from .nets import Ends, Net
from .pieces import PieceGrid, span_pieces

Box = Sequence[Ends]
Range = tuple[int, int]
Vector = Sequence[Range]
Frame = Sequence[Sequence[int]]
End = TypeVar("End", int, Fraction)

_TASK = "a pair of surfaces"


class Part(NamedTuple):
    """A surface over the part of a box that is on the patch at `start`."""

    start: tuple[int, ...]
    widths: Sequence[Fraction]
    net: Net


class Sheet:
    """A surface, cut along `breaks`, which must include its knots."""

    def __init__(self, shape: object, breaks: Sequence[Sequence[Fraction]], repeats: Sequence[bool]) -> None:
        self._grid, self.breaks, self.repeats = PieceGrid(span_pieces(shape)), breaks, repeats
        require(self._grid.dimension == 3 and len(self._grid.breaks) == 2, "an input is not a surface in space")
        for given, knots in zip(breaks, self._grid.breaks):
            is_sorted = len(given) > 1 and all(a < b for a, b in pairwise(given))
            require(is_sorted and (given[0], given[-1]) == (knots[0], knots[-1]), "the breaks do not cut up a domain")
        self.counts = [len(each) - 1 for each in breaks]
        self._nets: dict[tuple[int, ...], Net] = {}
        self._bounds: dict[tuple[int, ...], list[Ends]] = {}
        self._parts: dict[tuple[Ends, ...], list[Part]] = {}
        self._joined: set[tuple[object, ...]] = set()
        for axis in (k for k in (0, 1) if repeats[k]):
            for other in range(self.counts[1 - axis]):
                self.require_joined((other, -1) if axis else (-1, other), axis)

    def net(self, start: Sequence[int]) -> Net:
        index = tuple(i % count for i, count in zip(start, self.counts))
        if index not in self._nets:
            box = [(breaks[i], breaks[i + 1]) for breaks, i in zip(self.breaks, index)]
            self._nets[index] = self._grid.piece_over(box).restricted(box).net
        return self._nets[index]

    def bounds(self, start: tuple[int, ...]) -> list[Ends]:
        if start not in self._bounds:
            self._bounds[start] = nets.bounds(self.net(start))
        return self._bounds[start]

    def piece(self, axis: int, start: int) -> int:
        return start if self.repeats[axis] else min(max(start, 0), self.counts[axis] - 1)

    def sides(self, box: Box) -> list[range]:
        """Return the patches that a box overlaps, along each axis."""
        return [range(self.piece(k, floor(a)), self.piece(k, ceil(b) - 1) + 1) for k, (a, b) in enumerate(box)]

    def parts(self, box: Box) -> list[Part]:
        if (key := tuple(box)) not in self._parts:
            sides, found = self.sides(box), []
            require(all(side[-1] - side[0] < 2 for side in sides), "a cell reaches across two knot lines")
            for start in product(*sides):
                local = [
                    (a - i if i == side[0] else Fraction(0), b - i if i == side[-1] else Fraction(1))
                    for (a, b), i, side in zip(box, start, sides)
                ]
                found.append(Part(start, [b - a for a, b in local], nets.on_box(self.net(start), local)))
                require(nets.has_positive_weights(found[-1].net), "a weight is not positive")
                for axis in (k for k in (0, 1) if start[k] < sides[k][-1]):
                    self.require_joined(start, axis)
            self._parts[key] = found
        return self._parts[key]

    def require_joined(self, start: tuple[int, ...], axis: int) -> None:
        """Two rational curves of degrees m and n are one if they agree at m + n + 1 places."""
        if (start, axis) not in self._joined:
            first, second = self.net(start), self.net([i + (k == axis) for k, i in enumerate(start)])
            for t in range(nets.degrees_of(first)[1 - axis] + nets.degrees_of(second)[1 - axis] + 1):
                p, q = (
                    nets.point_at(net, [Fraction(end if k == axis else t) for k in (0, 1)])
                    for net, end in ((first, 1), (second, 0))
                )
                require(all(x * q[3] == y * p[3] for x, y in zip(p, q)), "a surface jumps at a knot line or a seam")
            self._joined.add((start, axis))

    def point(self, at: Sequence[Fraction], box: Box) -> list[int]:
        """Return the homogeneous point at a place in a box."""
        start = [min(max(floor(x), side[0]), side[-1]) for x, side in zip(at, self.sides(box))]
        return nets.point_at(self.net(start), [x - i for x, i in zip(at, start)])

    def parameter(self, axis: int, x: Fraction) -> Fraction:
        """Return the surface's own parameter. It goes on growing beyond a seam."""
        breaks, start = self.breaks[axis], self.piece(axis, floor(x))
        turns, i = divmod(start, self.counts[axis])
        return breaks[i] + (x - start) * (breaks[i + 1] - breaks[i]) + turns * (breaks[-1] - breaks[0])


def are_disjoint(a: Sequence[tuple[End, End]], b: Sequence[tuple[End, End]]) -> bool:
    return any(p > s or r > q for (p, q), (r, s) in zip(a, b))


def _times(a: Range, b: Range) -> Range:
    products = a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]
    return min(products), max(products)


def _cross(a: Vector, b: Vector) -> Vector:
    terms = ((_times(a[i], b[j]), _times(a[j], b[i])) for i, j in ((1, 2), (2, 0), (0, 1)))
    return [(plus[0] - minus[1], plus[1] - minus[0]) for plus, minus in terms]


def _dot(a: Vector, b: Vector) -> Range:
    lower, upper = zip(*map(_times, a, b))
    return sum(lower), sum(upper)


def _over(a: Range, b: Range) -> Range:
    """Divide by a positive range, and round outward."""
    return min(a[0] // b[0], a[0] // b[1]), -min(-a[1] // b[0], -a[1] // b[1])


def hull(ranges: Iterator[tuple[End, End]]) -> tuple[End, End]:
    lower, upper = zip(*ranges)
    return min(lower), max(upper)


class Cell:
    """F over a box, in the coordinates of any `frame`, rounded outward to whole multiples of a tiny unit."""

    def __init__(self, sheets: Sequence[Sheet], box: Box, frame: Frame) -> None:
        self.sheets, self.box = sheets, box
        self._parts = [sheet.parts(box[k : k + 2]) for k, sheet in zip((0, 2), sheets)]
        every = [part.net for parts in self._parts for part in parts]
        self._bits = max(net[0, 0][3].bit_length() for net in every) + 32
        self._frame = [[x << self._bits for x in row] for row in frame]
        length = max(abs(x).bit_length() for row in (*self._frame, *(net[0, 0] for net in every)) for x in row)
        self._product = multiplication(2 * length, length)
        spend(sum(map(len, every)) * (5000 + 40 * self._product), _TASK)
        self._nets = [
            [{at: self._in_frame(row) for at, row in part.net.items()} for part in each] for each in self._parts
        ]
        self._boxes = [list(map(self._box, each)) for each in self._nets]
        self._inverses: dict[int, tuple[int, list[tuple[Range, dict[int, Vector]]]]] = {}

    def _in_frame(self, row: Sequence[int]) -> list[int]:
        return [*(a * row[0] + b * row[1] + c * row[2] for a, b, c in self._frame), row[3]]

    @staticmethod
    def _box(net: Net) -> Vector:
        floors = ([row[k] // row[3] for row in net.values()] for k in range(3))
        return [(min(column), max(column) + 1) for column in floors]

    def is_apart(self) -> bool:
        """Whether each pair of parts has disjoint boxes: their own in the frame, or their whole patches'."""
        pairs = product(*(list(zip(*each)) for each in zip(self._parts, self._boxes)))
        return all(
            are_disjoint(a, b) or are_disjoint(self.sheets[0].bounds(first.start), self.sheets[1].bounds(second.start))
            for (first, a), (second, b) in pairs
        )

    @cached_property
    def _columns(self) -> list[list[Vector]]:
        """Each derivative's ranges, before and after a knot line across its own axis."""
        columns: list[list[Vector]] = []
        for surface, axis in product((0, 1), repeat=2):
            sides: dict[int, list[Vector]] = {}
            for part, net, box in zip(self._parts[surface], self._nets[surface], self._boxes[surface]):
                rate = self._derivative(net, box, axis, part.widths[axis])
                sides.setdefault(part.start[axis], []).append([(-b, -a) for a, b in rate] if surface else rate)
            columns.append([[hull(iter(ranges)) for ranges in zip(*each)] for each in sides.values()])
        return columns

    @staticmethod
    def _derivative(net: Net, box: Vector, axis: int, width: Fraction) -> Vector:
        """With c in the box, the derivative of S = X / W is (X' - c W' - (S - c) W') / W."""
        n = nets.degrees_of(net)[axis]
        later = ((row, net[i + 1 - axis, j + axis]) for (i, j), row in net.items() if (i, j)[axis] < n)
        steps = [[y - x for x, y in zip(*pair)] for pair in later] or [[0] * 4]
        rise, weights = max(abs(step[3]) for step in steps), [row[3] * width.numerator for row in net.values()]
        found = []
        for k, (lower, upper) in enumerate(box):
            centre, scale = (lower + upper) // 2, n * width.denominator
            values, doubt = [step[k] - centre * step[3] for step in steps], (upper - centre) * rise
            found.append(
                _over(((min(values) - doubt) * scale, (max(values) + doubt) * scale), (min(weights), max(weights)))
            )
        return found

    def _inverse(self, k: int) -> tuple[int, list[tuple[Range, dict[int, Vector]]]]:
        """Return the determinant's sign, or 0; and it and its cofactors for each choice of the columns' ranges."""
        if k not in self._inverses:
            others, choices = [j for j in range(4) if j != k], []
            for columns in product(*(self._columns[j] for j in others)):
                spend(300 * self._product, _TASK)
                cofactors = {j: _cross(columns[i - 2], columns[i - 1]) for i, j in enumerate(others)}
                choices.append((_dot(columns[0], cofactors[others[0]]), cofactors))
            lower, upper = hull(determinant for determinant, _ in choices)
            self._inverses[k] = (lower > 0) - (upper < 0), choices
        return self._inverses[k]

    def sense(self, k: int) -> int:
        """Return 0 unless the axis is regular. Along the zeros, those that have one sense grow together."""
        return self._inverse(k)[0] * (1 - 2 * (k % 2))

    def _solved(self, k: int, vectors: Sequence[Vector]) -> list[Ends]:
        """Bound the δ with δ[k] = 0 and M δ = -vector. It is a quotient of linear functions of each column."""
        sign, choices = self._inverse(k)
        require(sign, "an axis is not regular")
        found = [(Fraction(0), Fraction(0))] * 4
        for j in choices[0][1]:
            quotients = []
            for ((least, most), cofactors), vector in product(choices, vectors):
                a, b = _times(_dot(vector, cofactors[j]), (-sign << self._bits,) * 2)
                quotients.append(_over((a, b), (least, most) if sign > 0 else (-most, -least)))
            lower, upper = hull(iter(quotients))
            found[j] = Fraction(lower, 1 << self._bits), Fraction(upper, 1 << self._bits)
        return found

    def slopes(self, k: int) -> list[Ends]:
        return [(Fraction(1),) * 2 if j == k else ends for j, ends in enumerate(self._solved(k, self._columns[k]))]

    def on_level(self, k: int, x: Sequence[Fraction]) -> list[Ends]:
        """Return x + offset: where the zero on the level of x is, if there is one."""
        require(all(a <= t <= b for t, (a, b) in zip(x, self.box)), "a point is outside its cell")
        p, q = (self._in_frame(sheet.point(x[i : i + 2], self.box[i : i + 2])) for i, sheet in zip((0, 2), self.sheets))
        gaps = (a // p[3] - b // q[3] for a, b in zip(p[:3], q))
        return [(t + a, t + b) for t, (a, b) in zip(x, self._solved(k, [[(gap - 1, gap + 1) for gap in gaps]]))]
