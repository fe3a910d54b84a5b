"""Scalar polynomials in the tensor-product Bernstein basis. Coefficients are numbers or `Polynomial`s."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise, product
from operator import mul
from typing import Any, NamedTuple

from flint import fmpz, fmpz_poly

from exactgeo import limits

Row = list[Any]


def require_degrees(degrees: Sequence[int]) -> None:
    limits.require("SHAPE_DEGREE", max(degrees), "the degree of a shape")
    limits.require("CONTROL_POINTS", math.prod(d + 1 for d in degrees), "the number of control points")


def scaled_basis(degree: int, t: Any) -> Row:
    """Return the basis functions at t = p/q, each times q**degree, so that they are integers."""
    p, q = t.as_integer_ratio() if isinstance(t, Fraction) else (t, 1)
    limits.require_memory(degree, degree * q.bit_length(), "the basis at this parameter")
    return [math.comb(degree, i) * p**i * (q - p) ** (degree - i) for i in range(degree + 1)]


@lru_cache(maxsize=256)
def restriction_matrix(degree: int, lower: Fraction, upper: Fraction) -> list[list[int]]:
    """Return the rows that give a positive multiple of the coefficients on [lower, upper] from those on [0, 1].

    Row i holds the blossom's weights at `lower`, degree - i times, and `upper`, i times. All rows have one sum.
    """
    scale = math.lcm(lower.denominator, upper.denominator)
    limits.require_memory(degree**2, degree * scale.bit_length(), "the restriction to this interval")
    first, last = (fmpz_poly([int((1 - end) * scale), int(end * scale)]) for end in (lower, upper))
    rows = (first ** (degree - i) * last**i for i in range(degree + 1))
    return [[int(row[k]) for k in range(degree + 1)] for row in rows]


@lru_cache(maxsize=64)
def power_matrix(n: int) -> list[list[int]]:
    """Return the rows that give the coefficients of the powers from the Bernstein coefficients of degree n."""
    return [[(-1) ** (k + i) * math.comb(n, k) * math.comb(k, i) for i in range(n + 1)] for k in range(n + 1)]


def in_powers(coefficients: Sequence[int]) -> fmpz_poly:
    """Return the polynomial that has these Bernstein coefficients."""
    return fmpz_poly([sum(map(mul, row, coefficients)) for row in power_matrix(len(coefficients) - 1)])


def scaled_bernstein(polynomial: fmpz_poly, degree: int) -> list[fmpz]:
    """Return the Bernstein coefficients at `degree`, each times its binomial."""
    shifted = fmpz_poly([polynomial[k] for k in range(degree, -1, -1)])(fmpz_poly([1, 1]))
    return [shifted[k] for k in range(degree, -1, -1)]


def _differences(row: Row) -> Row:
    return [b - a for a, b in pairwise(row)]


def _to_power(row: Row) -> Row:
    degree, result = len(row) - 1, []
    for k in range(degree + 1):
        result.append(math.comb(degree, k) * row[0])
        row = _differences(row)
    return result


def _from_power(row: Row) -> Row:
    row, result = [c * Fraction(1, math.comb(len(row) - 1, k)) for k, c in enumerate(row)], []
    while row:
        result.append(row[0])
        row = [a + b for a, b in pairwise(row)]
    return result


def _transformed(matrix: Sequence[Sequence[int]], row: Row) -> Row:
    return [sum(map(mul, factors, row)) for factors in matrix]


def _left_part(row: Row, t: object) -> Row:
    """De Casteljau's algorithm."""
    result = []
    while row:
        result.append(row[0])
        row = [a + t * (b - a) for a, b in pairwise(row)]
    return result


class Net(NamedTuple):
    """The coefficients of one polynomial, flat, with the last index running fastest."""

    degrees: tuple[int, ...]
    values: Row

    @classmethod
    def ones(cls, degrees: Sequence[int]) -> Net:
        require_degrees(degrees)
        return cls(tuple(degrees), [Fraction(1)] * math.prod(d + 1 for d in degrees))

    def indices(self) -> Iterator[tuple[int, ...]]:
        return product(*(range(degree + 1) for degree in self.degrees))

    def at(self, bases: Sequence[Row]) -> Any:
        """Contract with one row of basis values an axis."""
        values = self.values
        for basis in reversed(bases):
            size = len(basis)
            values = [sum(map(mul, basis, values[i : i + size])) for i in range(0, len(values), size)]
        return values[0]

    def along(self, axis: int, transform: Callable[[Row], Row]) -> Net:
        """Transform every row that runs along `axis`."""
        stride = math.prod(degree + 1 for degree in self.degrees[axis + 1 :])
        block, values = stride * (self.degrees[axis] + 1), []
        for start in range(0, len(self.values), block):
            rows = [transform(self.values[start + i : start + block : stride]) for i in range(stride)]
            values += [value for layer in zip(*rows) for value in layer]
        return Net((*self.degrees[:axis], len(rows[0]) - 1, *self.degrees[axis + 1 :]), values)

    def _along_all(self, transform: Callable[[Row], Row]) -> Net:
        net = self
        for axis in range(len(self.degrees)):
            net = net.along(axis, transform)
        return net

    def to_power(self) -> Net:
        """Return the coefficients of the powers, in the same layout."""
        return self._along_all(_to_power)

    def from_power(self) -> Net:
        """Undo `to_power`."""
        return self._along_all(_from_power)

    def derivative(self, axis: int) -> Net:
        degree = self.degrees[axis]
        return self.along(axis, lambda row: [degree * step for step in _differences(row)] or [Fraction(0)])

    def split(self, axis: int, t: Any) -> tuple[Net, Net]:
        bits = self.degrees[axis] * t.denominator.bit_length() if isinstance(t, Fraction) else 0
        limits.require_memory(8 * len(self.values), bits, "the two parts of a split")
        return (
            self.along(axis, lambda row: _left_part(row, t)),
            self.along(axis, lambda row: _left_part(row[::-1], 1 - t)[::-1]),
        )

    def restricted(self, box: Sequence[tuple[Fraction, Fraction]]) -> Net:
        """Return the coefficients on a part of the unit box, times a positive integer that box and degrees decide."""
        net = self
        for axis, (lower, upper) in enumerate(box):
            if lower != 0 or upper != 1:
                net = net.along(axis, partial(_transformed, restriction_matrix(self.degrees[axis], lower, upper)))
        return net

    def elevate_to(self, degrees: Sequence[int]) -> Net:
        return self.times(Net.ones([new - old for new, old in zip(degrees, self.degrees)]))

    def _binomials(self) -> list[int]:
        return [math.prod(map(math.comb, self.degrees, index)) for index in self.indices()]

    def times(self, other: Net) -> Net:
        """Multiply: with the binomials moved into the coefficients, that is a convolution."""
        result = Net.ones([a + b for a, b in zip(self.degrees, other.degrees)])
        place = {index: i for i, index in enumerate(result.indices())}
        left, right = (
            [(place[i], b * v) for i, b, v in zip(net.indices(), net._binomials(), net.values)] for net in (self, other)
        )
        sums: Row = [0] * len(result.values)
        for (i, a), (j, b) in product(left, right):
            sums[i + j] += a * b
        return Net(result.degrees, [total * Fraction(1, b) for total, b in zip(sums, result._binomials())])
