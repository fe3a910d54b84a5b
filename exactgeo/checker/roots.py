"""Real roots, by Sturm's theorem. A `Line` is a polynomial in one variable: its coefficients, constant first."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from . import expressions
from .fields import number, record, require

Line = list[Fraction]


def trimmed(p: Iterable[Any]) -> Line:
    result = list(map(Fraction, p))
    while result and not result[-1]:
        result.pop()
    return result


def plus(p: Line, q: Line, factor: Fraction | int = 1) -> Line:
    return trimmed(a + factor * b for a, b in zip_longest(p, q, fillvalue=0))


def product(p: Line, q: Line) -> Line:
    result: Line = []
    for shift, coefficient in enumerate(p):
        result = plus(result, [Fraction(0)] * shift + q, coefficient)
    return result


def division(p: Line, q: Line) -> tuple[Line, Line]:
    quotient = [Fraction(0)] * len(p)
    while (shift := len(p) - len(q)) >= 0:
        quotient[shift] = p[-1] / q[-1]
        p = plus(p, [Fraction(0)] * shift + q, -quotient[shift])
    return trimmed(quotient), p


def slope(p: Line) -> Line:
    return [k * coefficient for k, coefficient in enumerate(p)][1:]


def value(p: Line, x: Fraction) -> Fraction:
    return sum((coefficient * x**k for k, coefficient in enumerate(p)), Fraction(0))


def chain(p: Line, q: Line) -> list[Line]:
    """Return the signed remainders, of which the last is the gcd."""
    result = [p]
    while q:
        result.append([coefficient / abs(q[-1]) for coefficient in q])
        q = plus([], division(result[-2], result[-1])[1], -1)
    return result


def changes(values: Iterable[Fraction | int]) -> int:
    return sum(a != b for a, b in pairwise(each > 0 for each in values if each))


def _lost(sequence: list[Line], lower: Fraction, upper: Fraction) -> int:
    return changes(value(p, lower) for p in sequence) - changes(value(p, upper) for p in sequence)


class Root(NamedTuple):
    """The only root of a polynomial between two rationals, which are not roots."""

    polynomial: Line
    lower: Fraction
    upper: Fraction

    def sign(self, q: Line) -> int:
        """Return the sign of q here. By Sturm and Tarski, the chain of p and p'q sums it over the roots of p."""
        p = self.polynomial
        return _lost(chain(p, division(product(slope(p), q), p)[1]), self.lower, self.upper)

    def is_within(self, lower: Fraction, upper: Fraction) -> bool:
        return self.sign(trimmed([-lower, 1])) >= 0 >= self.sign(trimmed([-upper, 1]))

    def equals(self, other: Root) -> bool:
        return self.is_within(other.lower, other.upper) and not self.sign(other.polynomial)


def rational_root(x: Fraction) -> Root:
    return Root(trimmed([-x, 1]), x - 1, x + 1)


def read_root(given: Any, name: str) -> Root:
    """Read a rational, or {"polynomial", "lower", "upper"}."""
    if not isinstance(given, dict):
        return rational_root(number(given, name))
    record(given, name, ("polynomial", "lower", "upper"))
    terms = expressions.polynomial(expressions.parse(given["polynomial"]), ["x"])
    p = trimmed(terms.get((k,), 0) for k in range(max(terms, default=(0,))[0] + 1))
    lower, upper = number(given["lower"], name), number(given["upper"], name)
    is_isolated = lower < upper and value(p, lower) and value(p, upper) and _lost(chain(p, slope(p)), lower, upper) == 1
    require(is_isolated, f"the interval of {name} does not hold exactly one root")
    return Root(p, lower, upper)


def real_roots(p: Line) -> list[Root]:
    """Return the distinct real roots of a polynomial that is not zero, ascending, by bisection."""
    sequence, bound = chain(p, slope(p)), Fraction(2 + max(map(abs, p)) // abs(p[-1]))
    found, pending = [], [(-bound, bound)]
    while pending:
        lower, upper = pending.pop()
        inside, middle = _lost(sequence, lower, upper), (lower + upper) / 2
        while inside > 1 and not value(p, middle):
            middle = (lower + middle) / 2
        found += [Root(p, lower, upper)] * (inside == 1)
        pending += [(middle, upper), (lower, middle)] * (inside > 1)
    return found
