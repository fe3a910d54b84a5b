"""The sign of a formula with quotients and square roots, from sums, products and signs in a ring.

A value is a quotient of two elements of a tower of quadratic extensions. An element is a sum of ring members, each
times a product of distinct square roots. No root need be irrational: t|t| is increasing and odd, so

    sign(A + B √C) = sign(A |A| + B |B| C),

which has one root less. That needs no branch, so the ring may be the nodes of a graph as well as numbers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from exactgeo import limits
from exactgeo.predicates.graph import Graph, evaluate, power_by_squaring

Member = TypeVar("Member")
# For each set of roots, as the bits of an integer, the coefficient of their product.
Element: TypeAlias = dict[int, Member]


class Ring(Protocol[Member]):
    """An ordered ring. Members that compare equal must be equal, but not conversely."""

    def integer(self, value: int) -> Member: ...
    def sum(self, a: Member, b: Member) -> Member: ...
    def difference(self, a: Member, b: Member) -> Member: ...
    def product(self, a: Member, b: Member) -> Member: ...
    def sign(self, a: Member) -> Member: ...

    def root_of_ratio(self, a: Member, b: Member) -> Member | None:
        """Return √(a/b) if it is easily seen to be in the ring."""

    def require_nonzero(self, sign: Member) -> None: ...
    def require_nonnegative(self, sign: Member) -> None: ...


class _Quotient(NamedTuple, Generic[Member]):
    numerator: Element[Member]
    denominator: Element[Member]
    scale: Fraction = Fraction(1)  # A positive factor, held apart so that constants need no division.


def sign_in(ring: Ring[Member], formula: Graph, values: Sequence[Member]) -> Member:
    """Return the formula's sign. The ring is told each condition for it to be defined."""
    tower = _Tower(ring)
    operations: dict[str, Callable[..., _Quotient[Member]]] = {
        "+": lambda a, b: tower.add(a, b, ring.sum),
        "-": lambda a, b: tower.add(a, b, ring.difference),
        "*": tower.multiply,
        "/": tower.divide,
        "negate": lambda a: tower.times(a, ring.integer(-1)),
        "abs": lambda a: tower.times(a, tower.quotient_sign(a)),
        "sqrt": tower.root,
        "power": lambda a, exponent: power_by_squaring(a, exponent, tower.multiply),
    }
    inputs = [_Quotient({0: value}, tower.one) for value in values]
    return tower.quotient_sign(evaluate(formula, inputs, tower.constant, operations))


class _Tower(Generic[Member]):
    def __init__(self, ring: Ring[Member]) -> None:
        self.ring, self.zero = ring, ring.integer(0)
        self.one: Element[Member] = {0: ring.integer(1)}
        self.radicands: list[Element[Member]] = []

    def combined(
        self, a: Element[Member], b: Element[Member], operation: Callable[[Member, Member], Member]
    ) -> Element[Member]:
        total = a | {roots: operation(a.get(roots, self.zero), y) for roots, y in b.items()}
        return {roots: x for roots, x in total.items() if x != self.zero}

    def scaled(self, a: Element[Member], factor: Member) -> Element[Member]:
        return {} if factor == self.zero else {roots: self.ring.product(x, factor) for roots, x in a.items()}

    def product(self, a: Element[Member], b: Element[Member]) -> Element[Member]:
        ring = self.ring
        limits.require("TERMS", len(a) * len(b), "the number of terms in a product of sums of square roots")
        by_squares: dict[int, Element[Member]] = {}
        for i, x in a.items():
            for j, y in b.items():
                part = by_squares.setdefault(i & j, {})
                part[i ^ j] = ring.sum(part.get(i ^ j, self.zero), ring.product(x, y))
        total: Element[Member] = {}
        for squares, part in by_squares.items():
            for place in range(squares.bit_length()):
                part = self.product(part, self.radicands[place]) if squares >> place & 1 else part
            total = self.combined(total, part, ring.sum)
        return total

    def sign(self, element: Element[Member]) -> Member:
        if not (count := max(element, default=0).bit_length()):
            return self.ring.sign(element.get(0, self.zero))
        last, radicand = 1 << count - 1, self.radicands[count - 1]
        a = {roots: x for roots, x in element.items() if roots < last}
        b = {roots - last: x for roots, x in element.items() if roots >= last}
        sign_a, sign_b = self.sign(a), self.sign(b)
        if sign_a == sign_b:
            return sign_a
        if sign_a == self.zero:
            return self.ring.product(sign_b, self.sign(radicand))
        left, right = self.product(a, a), self.product(self.product(b, b), radicand)
        return self.sign(self.combined(self.scaled(left, sign_a), self.scaled(right, sign_b), self.ring.sum))

    def quotient_sign(self, a: _Quotient[Member]) -> Member:
        return self.ring.product(self.sign(a.numerator), self.sign(a.denominator))

    def constant(self, number: Fraction) -> _Quotient[Member]:
        return _Quotient(self.one, self.one, number) if number else _Quotient({}, self.one)

    def times(self, a: _Quotient[Member], factor: Member) -> _Quotient[Member]:
        return a._replace(numerator=self.scaled(a.numerator, factor))

    def add(
        self, a: _Quotient[Member], b: _Quotient[Member], operation: Callable[[Member, Member], Member]
    ) -> _Quotient[Member]:
        (p, q), (r, s) = a.scale.as_integer_ratio(), b.scale.as_integer_ratio()
        scale = Fraction(math.gcd(p, r), math.lcm(q, s))
        x, y = (self.scaled(each.numerator, self.ring.integer(int(each.scale / scale))) for each in (a, b))
        if a.denominator == b.denominator:
            return _Quotient(self.combined(x, y, operation), a.denominator, scale)
        numerator = self.combined(self.product(x, b.denominator), self.product(y, a.denominator), operation)
        return _Quotient(numerator, self.product(a.denominator, b.denominator), scale)

    def multiply(self, a: _Quotient[Member], b: _Quotient[Member]) -> _Quotient[Member]:
        scale = a.scale * b.scale
        limits.require("NUMBER_BITS", max(scale.as_integer_ratio()).bit_length(), "the number of bits in a constant")
        return _Quotient(self.product(a.numerator, b.numerator), self.product(a.denominator, b.denominator), scale)

    def divide(self, a: _Quotient[Member], b: _Quotient[Member]) -> _Quotient[Member]:
        self.ring.require_nonzero(self.sign(b.numerator))
        return self.multiply(a, _Quotient(b.denominator, b.numerator, 1 / b.scale))

    def root(self, a: _Quotient[Member]) -> _Quotient[Member]:
        """√(pn / qd) = sign(d) √(pqnd) / qd."""
        p, q = a.scale.as_integer_ratio()
        self.ring.require_nonnegative(self.quotient_sign(a))
        radicand = self.scaled(self.product(a.numerator, a.denominator), self.ring.integer(p * q))
        return _Quotient(self.scaled(self.adjoin(radicand), self.sign(a.denominator)), a.denominator, Fraction(1, q))

    def adjoin(self, radicand: Element[Member]) -> Element[Member]:
        """Return its square root, from one that is already there if possible."""
        if not radicand:
            return {}
        for place, known in enumerate([self.one, *self.radicands]):
            if known == radicand:
                return {1 << place >> 1: self.one[0]}
            if [*known, *radicand] == [0, 0] and (ratio := self.ring.root_of_ratio(radicand[0], known[0])) is not None:
                return {1 << place >> 1: ratio}
        limits.require("PREDICATE_ROOTS", len(self.radicands) + 1, "the number of square roots to eliminate")
        self.radicands.append(radicand)
        return {1 << len(self.radicands) - 1: self.one[0]}
