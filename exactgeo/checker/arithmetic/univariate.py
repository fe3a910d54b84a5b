"""Integer polynomials in one variable, as lists from the constant term up: their roots and signs on [0, 1]."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce

from .polynomials import Poly, degree
from .roots import chain, changes, quotient, slope

Dense = list[int]


def dense(p: Poly) -> Dense:
    return [p.get((k,), 0) for k in range(degree(p) + 1)] if p else []


def value(p: Dense, s: Fraction | int) -> Fraction | int:
    return reduce(lambda total, c: total * s + c, reversed(p), 0 * s)


def heading(polynomials: Sequence[Dense], s: Fraction | int, side: int) -> list[Fraction | int]:
    """Return the direction that a vector of polynomials has just after s (side 1) or just before it (side -1)."""
    while not any(values := [value(p, s) for p in polynomials]) and any(polynomials):
        polynomials = [[side * c for c in slope(p)] for p in polynomials]
    return values


def common_factor(*polynomials: Dense) -> Dense:
    """Return the gcd, with coprime coefficients, so that it divides each over the integers."""
    return reduce(lambda p, q: chain(p, q)[-1] if q else p, polynomials, [])


def distinct(p: Dense) -> Dense:
    """Return a polynomial with the same roots, all simple."""
    return quotient(p, common_factor(p, slope(p)))


def odd_part(p: Dense) -> Dense:
    """Return a polynomial whose roots, all simple, are where p changes sign."""
    repeated = common_factor(p, slope(p))
    return p if len(repeated) == 1 else quotient(quotient(p, repeated), odd_part(repeated))


def roots_between(p: Dense, lower: Fraction | int, upper: Fraction | int) -> int:
    """Count the roots, which must be simple, in an open interval, by Sturm's theorem."""
    sequence = chain(p, slope(p))
    before, after = (changes(value(q, end) for q in sequence) for end in (lower, upper))
    return before - after - (not value(p, upper))


def is_nonnegative(p: Dense) -> bool:
    return not p or (heading([p], 0, 1)[0] > 0 and not roots_between(odd_part(p), 0, 1))


def is_positive(p: Dense) -> bool:
    return value(p, 0) > 0 and value(p, 1) > 0 and not roots_between(distinct(p), 0, 1)
