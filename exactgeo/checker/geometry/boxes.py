"""Boxes whose sides may be open or unbounded, and the signs that Bernstein coefficients allow a polynomial on one."""

from __future__ import annotations

from fractions import Fraction
from functools import partial, reduce
from itertools import pairwise, product
from math import comb, lcm, prod
from operator import add, mul
from typing import NamedTuple

from ..arithmetic.polynomials import Poly, degree
from ..arithmetic.radicals import ANY, Signs
from ..arithmetic.univariate import Dense, height, raised
from ..arithmetic.univariate import product as times
from ..fields import require
from ..work import multiplication, spend
from .nets import along


class Side(NamedTuple):
    """The points ((1 − u)p + ur) / ((1 − u)q + us), from p / q to r / s. An infinite end has the denominator 0."""

    p: int = -1
    q: int = 0
    r: int = 1
    s: int = 0
    has_lower: bool = False
    has_upper: bool = False

    @property
    def is_line(self) -> bool:
        """The whole line has no such parametrization."""
        return not self.q and not self.s

    def halves(self) -> list[Side]:
        require(not self.is_line, "a whole line is halved")
        p, q, r, s, has_lower, has_upper = self
        return [Side(2 * p, 2 * q, p + r, q + s, has_lower, True), Side(p + r, q + s, 2 * r, 2 * s, True, has_upper)]

    def cut(self, value: Fraction, is_below: bool) -> list[Side]:
        """Return the parts on either side of a value. `is_below` says that the first has the value itself."""
        (p, q, r, s, has_lower, has_upper), (a, b) = self, value.as_integer_ratio()
        require(p * b <= a * q and a * s <= r * b, "a cut is outside its box")
        require(p * b < a * q or (has_lower and is_below), "a cut leaves nothing below it")
        require(a * s < r * b or (has_upper and not is_below), "a cut leaves nothing above it")
        return [_side(p, q, a, b, has_lower, is_below), _side(a, b, r, s, not is_below, has_upper)]


def _side(p: int, q: int, r: int, s: int, has_lower: bool, has_upper: bool) -> Side:
    """At u = 1/2 is the midpoint or, on a half-line, the point that is max(1, |end|) from its end."""
    if q and s:
        return Side(p * s, q * s, r * q, q * s, has_lower, has_upper)
    if q:
        return Side(p, q, max(abs(p), q), 0, has_lower, False)
    return Side(-max(abs(r), s), 0, r, s, False, has_upper)


class Coefficients:
    """A positive multiple of a polynomial's Bernstein coefficients on a box, with the last axis varying fastest."""

    def __init__(self, values: list[int], degrees: list[int]) -> None:
        self.values, self.degrees = values, degrees

    @staticmethod
    def of(p: Poly, sides: list[Side]) -> Coefficients | None:
        """Return `None` if a variable of p runs over the whole line."""
        degrees = [degree(p, axis) for axis in range(len(sides))]
        if any(n and side.is_line for n, side in zip(degrees, sides)):
            return None
        spend(prod(n + 1 for n in degrees) * (2000 + 2000 * len(degrees)), "a polynomial's coefficients on a box")
        terms, places = {e[: len(sides)]: c for e, c in p.items()}, list(product(*(range(n + 1) for n in degrees)))
        net = {at: [terms.get(at, 0)] for at in places}
        for axis, (n, side) in enumerate(zip(degrees, sides)):
            if n:
                net = along(net, axis, partial(_combined, _columns(n, side)))
        return Coefficients([net[at][0] for at in places], degrees)

    def halves(self, axis: int) -> list[Coefficients]:
        """Run de Casteljau's algorithm with sums for averages, on whole slices at a time."""
        n, size = self.degrees[axis], len(self.values)
        stride = prod(d + 1 for d in self.degrees[axis + 1 :])
        spend(size * (300 + n * multiplication(height(self.values) + n, 0)), "a subdivision")
        block = stride * (n + 1)
        # Whichever are fewer: runs of neighbours, or combs across the blocks.
        slices = [
            [slice(start + k * stride, start + (k + 1) * stride) for start in range(0, size, block)]
            if stride * block > size
            else [slice(k * stride + offset, size, block) for offset in range(stride)]
            for k in range(n + 1)
        ]
        first, second = [0] * size, [0] * size
        for places in zip(*slices):
            rows = [self.values[place] for place in places]
            for level in range(n + 1):
                first[places[level]] = [c << (n - level) for c in rows[0]]
                second[places[n - level]] = [c << (n - level) for c in rows[-1]]
                rows = [list(map(add, a, b)) for a, b in pairwise(rows)]
        return [Coefficients(first, self.degrees), Coefficients(second, self.degrees)]

    def elevated(self, degrees: list[int]) -> list[int]:
        """Return a positive multiple of the coefficients at degrees that are no lower."""
        values, own = self.values, list(self.degrees)
        for axis, (n, m) in enumerate(zip(self.degrees, degrees)):
            if n < m:
                stride, own[axis] = prod(d + 1 for d in own[axis + 1 :]), m
                spend(len(values) * (m + 1) * (300 + multiplication(height(values), m)), "a degree elevation")
                columns = [[comb(i, k) * comb(m - i, n - k) for k in range(n + 1)] for i in range(m + 1)]
                blocks = (values[start : start + stride * (n + 1)] for start in range(0, len(values), stride * (n + 1)))
                rows = ([block[offset::stride] for offset in range(stride)] for block in blocks)
                values = [sum(map(mul, row, column)) for each in rows for column in columns for row in each]
        return values

    def sign_where(self, constraint: Coefficients, allowed: Signs) -> int:
        """Return a sign that the polynomial p has wherever the constraint g has an allowed sign, or else 0.

        If all the coefficients of p − λg are positive, and λg is not negative there, then p is positive there.
        """
        degrees = list(map(max, self.degrees, constraint.degrees))
        p, g = self.elevated(degrees), constraint.elevated(degrees)
        spend(len(p) * (1000 + 8 * multiplication(height(p), height(g))), "a Lagrange multiplier")
        for sign in (1, -1):
            pairs = [(sign * a, b) for a, b in zip(p, g)]
            lower, upper = (_least([(a, side * b) for a, b in pairs if side * b > 0]) for side in (-1, 1))
            # Any λ strictly between −lower and upper will do, if its sign suits.
            for factor in _between(None if lower is None else -lower, upper):
                is_allowed = all(factor * each >= 0 for each in allowed)
                if is_allowed and all(a * factor.denominator > factor.numerator * b for a, b in pairs):
                    return sign
        return 0

    def signs(self, sides: list[Side]) -> Signs:
        """If no two have opposite signs, the polynomial vanishes only on those faces whose own coefficients all do."""
        spend(100 * len(self.values), "a polynomial's signs")
        least, greatest = min(self.values), max(self.values)
        if least < 0 < greatest:
            return ANY
        sign = (least + greatest > 0) - (least + greatest < 0)
        if not sign or (least and greatest):
            return frozenset({sign})
        # The smallest faces that the box includes: along each axis an end that it has or, with none, the whole side.
        choices = [
            [[k] for k in {*[0] * side.has_lower, *[n] * side.has_upper}] or [list(range(n + 1))]
            for n, side in zip(self.degrees, sides)
        ]
        spend(len(self.values) * (500 + 200 * len(sides)), "a polynomial's signs")
        values = dict(zip(product(*(range(n + 1) for n in self.degrees)), self.values))
        is_strict = all(any(values[at] for at in product(*face)) for face in product(*choices))
        return frozenset({sign} if is_strict else {sign, 0})


def _least(pairs: list[tuple[int, int]]) -> Fraction | None:
    """Return the least of some quotients with positive denominators."""
    return Fraction(*reduce(lambda x, y: x if x[0] * y[1] <= y[0] * x[1] else y, pairs)) if pairs else None


def _between(lower: Fraction | None, upper: Fraction | None) -> list[Fraction]:
    """Return a number of each sign that an open interval has. `None` is an infinite end."""
    zero = Fraction(0)
    first = min(upper or zero, zero) - 1 if lower is None else lower
    last = max(first, zero) + 1 if upper is None else upper
    return [(a + b) / 2 for a, b in ((first, min(last, zero)), (max(first, zero), last)) if a < b]


def _columns(n: int, side: Side) -> list[Dense]:
    """Return, for each Bernstein polynomial, its share in x**k times the denominator to the n, for each k."""
    rows = [times(raised([side.p, side.r], k), raised([side.q, side.s], n - k)) for k in range(n + 1)]
    common = lcm(*(comb(n, i) for i in range(n + 1)))
    return [[row[i] * (common // comb(n, i)) for row in rows] for i in range(n + 1)]


def _combined(columns: list[Dense], row: Dense) -> Dense:
    spend(len(row) ** 2 * multiplication(height(row), max(height(columns[0]), height(columns[-1]))), "a change of box")
    return [sum(map(mul, row, column)) for column in columns]
