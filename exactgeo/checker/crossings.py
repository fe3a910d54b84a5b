"""Integer polynomials in one variable, as lists from the constant term up: their roots and signs on [0, 1]."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from math import gcd

from .polynomials import Poly, degree

Dense = list[int]


def dense(p: Poly) -> Dense:
    return [p.get((k,), 0) for k in range(degree(p) + 1)] if p else []


def primitive(p: Sequence[int]) -> Dense:
    """Drop leading zeros, and divide by a positive number."""
    common = gcd(*p)
    return [c // common for c in p[: max((k + 1 for k, c in enumerate(p) if c), default=0)]]


def value(p: Dense, s: Fraction | int) -> Fraction | int:
    return reduce(lambda total, c: total * s + c, reversed(p), 0 * s)


def slope(p: Dense) -> Dense:
    return [k * c for k, c in enumerate(p)][1:]


def heading(polynomials: Sequence[Dense], s: Fraction | int, side: int) -> list[Fraction | int]:
    """Return the direction that a vector of polynomials has just after s (side 1) or just before it (side -1)."""
    while not any(values := [value(p, s) for p in polynomials]) and any(polynomials):
        polynomials = [[side * c for c in slope(p)] for p in polynomials]
    return values


def divide(p: Dense, q: Dense) -> tuple[Dense, Dense]:
    """Return positive multiples of the quotient and the remainder."""
    quotient: Dense = []
    scale = abs(q[-1])
    while len(p) >= len(q):
        factor, shifted = p[-1] * scale // q[-1], [0] * (len(p) - len(q)) + q
        quotient = [factor, *(c * scale for c in quotient)]
        p = [a * scale - factor * b for a, b in zip(p[:-1], shifted)]
    return primitive(quotient), primitive(p)


def common_factor(*polynomials: Dense) -> Dense:
    p: Dense = []
    for q in polynomials:
        while q:
            p, q = q, divide(p, q)[1]
    return p


def distinct(p: Dense) -> Dense:
    """Return a polynomial with the same roots, all simple."""
    return divide(p, common_factor(p, slope(p)))[0]


def odd_part(p: Dense) -> Dense:
    """Return a polynomial whose roots, all simple, are where p changes sign."""
    repeated = common_factor(p, slope(p))
    return p if len(repeated) == 1 else divide(divide(p, repeated)[0], odd_part(repeated))[0]


def roots_between(p: Dense, lower: Fraction | int, upper: Fraction | int) -> int:
    """Count the roots, which must be simple, in an open interval, by Sturm's theorem."""
    chain = [p, slope(p)]
    while chain[-1]:
        chain.append([-c for c in divide(chain[-2], chain[-1])[1]])
    signs = ([x > 0 for q in chain if (x := value(q, end))] for end in (lower, upper))
    before, after = (sum(a != b for a, b in pairwise(each)) for each in signs)
    return before - after - (not value(p, upper))


def is_nonnegative(p: Dense) -> bool:
    return not p or (heading([p], 0, 1)[0] > 0 and not roots_between(odd_part(p), 0, 1))


def is_positive(p: Dense) -> bool:
    return value(p, 0) > 0 and value(p, 1) > 0 and not roots_between(distinct(p), 0, 1)
