"""Real roots, by Sturm's theorem. A `Line` is a polynomial in one variable: its coefficients, constant first."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count, pairwise, zip_longest
from math import gcd, lcm
from typing import Any

from ..fields import number, record, require
from . import expressions

Line = list[Any]


def trimmed(p: Iterable[Any]) -> Line:
    result = list(p)
    while result and not result[-1]:
        result.pop()
    return result


def plus(p: Line, q: Line, factor: Fraction | int = 1) -> Line:
    return trimmed(a + factor * b for a, b in zip_longest(p, q, fillvalue=0))


def product(p: Line, q: Line) -> Line:
    result: Line = []
    for shift, coefficient in enumerate(p):
        result = plus(result, [0] * shift + q, coefficient)
    return result


def primitive(*lines: Line) -> list[Line]:
    """Scale all by one positive number, to integers with no common factor."""
    scale = lcm(*(c.denominator for line in lines for c in line))
    integers = [[int(c * scale) for c in line] for line in lines]
    content = gcd(*(c for line in integers for c in line))
    return [[c // content if c else 0 for c in line] for line in integers]


def quotient(p: Line, q: Line) -> Line:
    """Divide integer polynomials, where the quotient is known to be one."""
    result = [0] * len(p)
    for shift in range(len(p) - len(q), -1, -1):
        if len(p) == shift + len(q):
            result[shift] = p[-1] // q[-1]
            p = plus(p, [0] * shift + q, -result[shift])
    return trimmed(result)


def remainder(p: Line, q: Line) -> Line:
    """Return a positive multiple of the remainder."""
    while len(p) >= len(q):
        p = plus([abs(q[-1]) * c for c in p], [0] * (len(p) - len(q)) + q, -p[-1] if q[-1] > 0 else p[-1])
    return primitive(p)[0]


def slope(p: Line) -> Line:
    return [k * coefficient for k, coefficient in enumerate(p)][1:]


def value(p: Line, x: Fraction) -> Any:
    """Return p(x) times x's denominator to the degree of p."""
    total, scale = 0, 1
    for coefficient in reversed(p):
        total, scale = total * x.numerator + coefficient * scale, scale * x.denominator
    return total


def chain(p: Line, q: Line) -> list[Line]:
    """Return the signed remainders, of which the last is the gcd."""
    result = [*primitive(p), *primitive(q)]
    while result[-1]:
        result.append([-c for c in remainder(*result[-2:])])
    return result[:-1]


def changes(values: Iterable[Fraction | int]) -> int:
    return sum(a != b for a, b in pairwise(each > 0 for each in values if each))


def _roots_between(sequence: Sequence[Line], lower: Fraction, upper: Fraction) -> int:
    return changes(value(p, lower) for p in sequence) - changes(value(p, upper) for p in sequence)


class Root:
    """The only root of a square-free integer polynomial between two rationals, which are not roots."""

    def __init__(self, polynomial: Line, lower: Fraction, upper: Fraction) -> None:
        self.polynomial, self.lower, self.upper = polynomial, lower, upper
        self.near = lower, upper  # A closed interval around the root, narrowed as signs require.

    def sign(self, q: Line) -> int:
        """Return the sign of q here: by its value and its slope nearby, or zero if it shares this root."""
        q = remainder(primitive(q)[0], self.polynomial)
        for bits in (32 << k for k in count()):
            lower, upper = self.narrowed(bits)
            reach = Fraction(int(max(abs(lower), abs(upper))) + 1)
            drift = value([abs(c) for c in slope(q)], reach) * (upper - lower) * lower.denominator ** max(len(q) - 1, 0)
            if abs(near := value(q, lower)) > drift or not drift:
                return int(near > 0) - int(near < 0)
            if bits == 512 and changes(value(chain(self.polynomial, q)[-1], end) for end in (self.lower, self.upper)):
                break
        return 0

    def narrowed(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return a closed interval around the root, no wider than 2**-bits."""
        (lower, upper), is_falling = self.near, value(self.polynomial, self.lower) > 0
        while (upper - lower) * 2**bits > 1:
            at_middle = value(self.polynomial, middle := (lower + upper) / 2)
            lower = middle if not at_middle or (at_middle > 0) == is_falling else lower
            upper = middle if not at_middle or (at_middle > 0) != is_falling else upper
        self.near = lower, upper
        return self.near

    def is_within(self, lower: Fraction, upper: Fraction) -> bool:
        return self.sign([-lower, 1]) >= 0 >= self.sign([-upper, 1])

    def equals(self, other: Root) -> bool:
        return self.is_within(other.lower, other.upper) and not self.sign(other.polynomial)


def rational_root(x: Fraction) -> Root:
    return Root([-x.numerator, x.denominator], x - 1, x + 1)


def read_root(given: Any, name: str) -> Root:
    """Read a rational, or {"polynomial", "lower", "upper"}."""
    if not isinstance(given, dict):
        return rational_root(number(given, name))
    record(given, name, ("polynomial", "lower", "upper"))
    terms = expressions.polynomial(expressions.parse(given["polynomial"]), ["x"])
    p = trimmed(terms.get((k,), 0) for k in range(max(terms, default=(0,))[0] + 1))
    lower, upper, sequence = number(given["lower"], name), number(given["upper"], name), chain(p, slope(p))
    is_isolated = lower < upper and value(p, lower) and value(p, upper) and _roots_between(sequence, lower, upper) == 1
    require(is_isolated, f"the interval of {name} does not hold exactly one root")
    return Root(quotient(sequence[0], sequence[-1]), lower, upper)


def real_roots(p: Line) -> list[Root]:
    """Return the distinct real roots of a polynomial that is not zero, ascending, by bisection."""
    sequence = chain(p, slope(p))
    p, square_free = sequence[0], quotient(sequence[0], sequence[-1])
    # From where the leading term outweighs the rest, there is no root.
    bound = next(x for k in count() if value([*(-abs(c) for c in p[:-1]), abs(p[-1])], x := Fraction(2**k)) > 0)
    found, pending = [], [(-bound, bound)]
    while pending:
        lower, upper = pending.pop()
        inside, middle = _roots_between(sequence, lower, upper), (lower + upper) / 2
        while inside > 1 and not value(p, middle):
            middle = (lower + middle) / 2
        found += [Root(square_free, lower, upper)] * (inside == 1)
        pending += [(middle, upper), (lower, middle)] * (inside > 1)
    return found
