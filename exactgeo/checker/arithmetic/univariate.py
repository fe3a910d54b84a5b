"""Polynomials in one variable. A `Dense` lists the coefficients from the constant term up, and ends in no zero."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import zip_longest
from math import gcd, lcm
from typing import Any

from ..fields import Rejected
from ..work import multiplication, spend
from .polynomials import Poly, degree

Dense = list[Any]  # Integers, unless a function says that it takes fractions too.


def dense(p: Poly) -> Dense:
    return [p.get((k,), 0) for k in range(degree(p) + 1)] if p else []


def trimmed(p: Iterable[Any]) -> Dense:
    result = list(p)
    while result and not result[-1]:
        result.pop()
    return result


def height(p: Dense) -> int:
    """Return the bits of the largest coefficient."""
    return int(max(map(abs, p), default=0)).bit_length()


def plus(p: Dense, q: Dense, factor: Fraction | int = 1) -> Dense:
    """Return p + factor * q. The numbers may be fractions."""
    return trimmed([a + factor * b for a, b in zip_longest(p, q, fillvalue=0)])


def product(p: Dense, q: Dense) -> Dense:
    if not p or not q:
        return []
    spend((len(p) - p.count(0)) * len(q) * multiplication(height(p), height(q)) + 4000, "a product of polynomials")
    result = [0] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        if a:
            for k, b in enumerate(q, i):
                result[k] += a * b
    return result


def raised(p: Dense, exponent: int) -> Dense:
    return reduce(product, [p] * exponent) if exponent else [1]


def primitive(*polynomials: Dense) -> list[Dense]:
    """Scale all by one positive number, from fractions to integers with no common factor."""
    scale = lcm(*(c.denominator for p in polynomials for c in p))
    integers = [[c.numerator * (scale // c.denominator) for c in p] for p in polynomials]
    content = gcd(*(c for p in integers for c in p))
    return integers if content < 2 else [[c // content for c in p] for p in integers]


def quotient(p: Dense, q: Dense) -> Dense:
    """Return p / q, which must have integer coefficients."""
    if (result := _quotient_if_exact(p, q)) is None:
        raise Rejected("a common factor does not divide")
    return result


def _quotient_if_exact(p: Dense, q: Dense) -> Dense | None:
    steps = len(p) - len(q) + 1
    spend(max(steps, 0) * len(q) * multiplication(max(height(p) - height(q), 0), height(q)), "a division")
    rest, result = list(p), []
    for shift in reversed(range(steps)):
        factor, left = divmod(rest.pop(), q[-1])
        if left:
            return None
        result.append(factor)
        if factor:
            rest[shift:] = [a - factor * b for a, b in zip(rest[shift:], q)]
    return None if any(rest) else result[::-1]


def remainders(polynomials: Sequence[Dense], q: Dense) -> list[Dense]:
    """Return the remainders modulo q, all times one positive number."""
    length, q = max(map(len, polynomials), default=0), q if q[-1] > 0 else [-c for c in q]
    steps, result = max(length - len(q) + 1, 0), []
    for p in polynomials:
        spend(steps * length * multiplication(height(p) + steps * height(q) / 2, height(q)), "a remainder")
        rest = p + [0] * (length - len(p))
        for shift in reversed(range(steps)):
            lead = rest.pop()
            rest = [q[-1] * a - lead * b for a, b in zip(rest, [0] * shift + q)]
        result.append(trimmed(rest))
    return result


def slope(p: Dense) -> Dense:
    return [k * coefficient for k, coefficient in enumerate(p)][1:]


def scaled_value(p: Dense, x: Fraction | int) -> int:
    """Return p(x) times x's denominator to the degree of p: an integer with the sign of p(x)."""
    above, below, total, scale = x.numerator, x.denominator, 0, 1
    bits, own = (abs(above) + below).bit_length(), height(p)
    spend(2 * len(p) * multiplication(len(p) * bits / 2 + own, bits) + 3000, "a polynomial's value")
    for coefficient in reversed(p):
        total, scale = total * above + coefficient * scale, scale * below
    return total


def value(p: Dense, x: Fraction | int) -> Fraction:
    return Fraction(scaled_value(p, x), x.denominator ** max(len(p) - 1, 0))


def sign_at(p: Dense, x: Fraction | int) -> int:
    found = scaled_value(p, x)
    return int(found > 0) - int(found < 0)


def heading(polynomials: Sequence[Dense], x: Fraction | int, side: int) -> list[Fraction]:
    """Return the direction that a vector of polynomials has just after x (side 1) or just before it (side -1)."""
    while not any(values := [value(p, x) for p in polynomials]) and any(polynomials):
        polynomials = [[side * c for c in slope(p)] for p in polynomials]
    return values


def translated(p: Dense, step: int) -> Dense:
    """Return p(x + step)."""
    bits = abs(step).bit_length()
    spend(len(p) ** 2 / 2 * multiplication(height(p) + len(p) * bits / 2, bits) if step else 0, "a change of variable")
    result = list(p)
    for i in range(len(p) - 1 if step else 0):
        for k in range(len(p) - 2, i - 1, -1):
            result[k] += step * result[k + 1]
    return result


def substituted(p: Dense, start: Fraction | int, length: Fraction | int, top: int) -> Dense:
    """Return p(start + length * x), times a positive integer that is the same for every p of degree `top` or less."""
    scale = lcm(start.denominator, length.denominator)
    first, step = int(start * scale), int(length * scale)
    spend(2 * len(p) * multiplication(height(p), top * (scale + abs(step)).bit_length()), "a change of variable")
    moved = translated([c * scale ** (top - k) for k, c in enumerate(p)], first)
    return [c * step**k for k, c in enumerate(moved)]


def common_factor(*polynomials: Dense) -> Dense:
    """Return the gcd, with coprime coefficients, so that it divides each over the integers."""
    nonzero = [primitive(p)[0] for p in polynomials if p]
    return reduce(_gcd, nonzero) if nonzero else []


def _gcd(p: Dense, q: Dense) -> Dense:
    """Read a candidate from the digits of gcd(p(b), q(b)), in a base b above twice the height of p or q, plus one.

    If it divides both, it is their gcd (Char, Geddes and Gonnet, "GCDHEU"). For a large enough base it does.
    """
    bits = min(height(p), height(q)) + 8
    while len(p) > 1 and len(q) > 1:
        spend((len(p) * bits + height(p)) * (len(q) * bits + height(q)) / 500, "a greatest common divisor")
        whole = gcd(*(reduce(lambda total, c: (total << bits) + c, reversed(each), 0) for each in (p, q)))
        digits, half = [], 1 << (bits - 1)
        while whole:
            digits.append(((whole + half) & (2 * half - 1)) - half)
            whole = (whole + half) >> bits
        (candidate,) = primitive(digits)
        if len(candidate) == 1 or all(_quotient_if_exact(each, candidate) for each in (p, q)):
            return candidate
        bits *= 2
    return [1]


def distinct(p: Dense) -> Dense:
    """Return a polynomial with the same roots, all simple."""
    return quotient(p, common_factor(p, slope(p)))


def odd_part(p: Dense) -> Dense:
    """Return a polynomial whose roots, all simple, are where p changes sign."""
    repeated = common_factor(p, slope(p))
    return p if len(repeated) == 1 else quotient(quotient(p, repeated), primitive(odd_part(repeated))[0])
