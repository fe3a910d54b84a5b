"""The signs that a polynomial in some symbols, square roots and absolute values may have on a set of points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from ..work import spend
from .polynomials import Poly, degree, integral, power, scaled, times, total

Signs = frozenset[int]
ANY: Signs = frozenset({-1, 0, 1})

# A constant's sign, and polynomials by their numbers, each with its power. A denominator's powers are negative.
Factors = tuple[tuple[int, int], ...]
Factored = tuple[int, Factors]


class Radical(NamedTuple):
    """The square root, or else the absolute value, of a quotient in the variables before it."""

    is_root: bool
    operand: Factored
    numerator: Poly
    denominator: Poly


class Table:
    """Numbered polynomials in `count` variables, of which the last are the `radicals`, starting at `first`."""

    def __init__(self, first: int, count: int) -> None:
        self.first, self.count = first, count
        self.radicals: list[Radical] = []
        self.items: list[Poly] = []
        self.last: list[int] = []  # The last variable that each uses.
        self._numbers: dict[frozenset[object], int] = {}
        self._parts: dict[int, list[int]] = {}

    def add(self, p: Poly) -> int:
        """Number a polynomial. Only its signs matter, so a positive multiple takes its place."""
        spend(len(p) * (3000 + 200 * self.count), "a polynomial's signs")
        (p,) = integral([p])
        number = self._numbers.setdefault(frozenset(p.items()), len(self.items))
        if number == len(self.items):
            self.items.append(p)
            self.last.append(max((axis for axis in range(self.count) if degree(p, axis)), default=-1))
        return number

    def parts(self, number: int) -> list[int]:
        """Return a and b, then two polynomials whose product has the sign of a² − b²r², for p's last radical r.

        Here a + b·r is p times an even power of the denominator of r².
        """
        if number not in self._parts:
            p, axis = self.items[number], self.last[number]
            is_root, _, n, d = self.radicals[axis - self.first]
            n, d = integral([n, d])
            above, below = (n, d) if is_root else (times(n, n), times(d, d))
            top, sums = (degree(p, axis) // 2 + 1) // 2 * 2, [Poly(), Poly()]
            for k in {e[axis] for e in p}:
                layer = {(*e[:axis], 0, *e[axis + 1 :]): c for e, c in p.items() if e[axis] == k}
                scale = times(power(above, k // 2, self.count), power(below, top - k // 2, self.count))
                sums[k % 2] = total([sums[k % 2], times(layer, scale)])
            a, b = sums
            ad, bn = times(a, d), times(b, n)
            if is_root:
                norm = total([times(a, ad), scaled(times(b, bn), -1)]), d
            else:
                norm = total([ad, scaled(bn, -1)]), total([ad, bn])
            self._parts[number] = list(map(self.add, (a, b, *norm)))
        return self._parts[number]


def multiplied(first: Signs, second: Sequence[int] | Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


class Possible:
    """Signs at those points of a set where the expression is defined, and where products have their `known` signs.

    `of_symbols` gives them for a polynomial without radicals. If it gives single signs, so does every method.
    """

    def __init__(self, table: Table, of_symbols: Callable[[int], Signs], known: dict[Factors, Signs]) -> None:
        self._table, self._of_symbols, self._known = table, of_symbols, known
        self._found: dict[int, Signs] = {}

    def of_quotient(self, quotient: Factored) -> Signs:
        (sign, factors), found = quotient, frozenset({1})
        spend(3000 + 4000 * len(factors), "a quotient's signs")
        for number, k in factors:
            own = self._of_polynomial(number) & self._known.get(((number, 1),), ANY)
            found = multiplied(found, [s if k % 2 else abs(s) for s in own if s or k > 0])
        return multiplied(found & self._known.get(factors, ANY), [sign])

    def _of_polynomial(self, number: int) -> Signs:
        if number not in self._found:
            place = self._table.last[number] - self._table.first
            self._found[number] = self._of_symbols(number) if place < 0 else self._with_radical(number, place)
        return self._found[number]

    def _with_radical(self, number: int, place: int) -> Signs:
        """Where a and b·r have opposite signs, their sum has the sign of a·(a² − b²r²)."""
        radical = self._table.radicals[place]
        own = [abs(s) for s in self.of_quotient(radical.operand) if s >= 0 or not radical.is_root]
        free, coefficient, *norm = self._table.parts(number)
        found: set[int] = set()
        for a, b in product(self._of_polynomial(free), multiplied(self._of_polynomial(coefficient), own)):
            if a * b < 0:
                found |= multiplied(multiplied(*map(self._of_polynomial, norm)), [a])
            else:
                found.add(a or b)
        return frozenset(found)
