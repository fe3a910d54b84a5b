"""Check that polynomials are a basis, are not negative on an interval, and add up to one.

A polynomial is not negative if it is a square times a polynomial whose Bernstein coefficients are not.
"""

from __future__ import annotations

from fractions import Fraction
from math import comb, lcm
from typing import Any, NamedTuple

from ..fields import items, number, record, require, vector

# A determinant that is not zero modulo a prime is not zero.
PRIMES = (2**61 - 1, 2**89 - 1, 2**127 - 1)


class Partition(NamedTuple):
    """Polynomial i is scales[i] times rows[i], whose coefficients run from the highest power down."""

    lower: Fraction
    upper: Fraction
    scales: list[Fraction]
    rows: list[list[Fraction]]

    def at(self, u: Fraction) -> list[Fraction]:
        """Return the values at the fraction u of the interval."""
        t = self.lower + u * (self.upper - self.lower)
        return [scale * divide(row, t)[-1] for scale, row in zip(self.scales, self.rows)]


def check_basis(claim: Any, evidence: Any) -> str:
    record(claim, "the claim", ("inputs", "interval", "polynomials"))
    record(evidence, "the evidence", ("double_roots",))
    items(claim["inputs"], "inputs", 0)
    rows = partition({**claim, **evidence}).rows
    require(any(_is_regular(rows, prime) for prime in PRIMES), "the polynomials are not shown to be independent")
    lower, upper = claim["interval"]
    return (
        f"the {len(rows)} polynomials are a basis of degree {len(rows) - 1}, add up to one, "
        f"and are not negative on [{lower}, {upper}]"
    )


def partition(fields: dict[str, Any]) -> Partition:
    """Return polynomials that are proved to add up to one and not to be negative."""
    lower, upper = vector(fields["interval"], "interval", 2)
    require(lower < upper, "the interval is empty")
    listed = [
        record(each, "a polynomial", ("scale", "coefficients")) for each in items(fields["polynomials"], "polynomials")
    ]
    require(0 < len(listed) <= 1001, "there are no polynomials, or too many")
    scales = [number(each["scale"], "a scale") for each in listed]
    rows = [vector(each["coefficients"], "coefficients", len(listed)) for each in listed]
    require(all(scale > 0 for scale in scales), "a scale is not positive")
    for row, roots in zip(rows, items(fields["double_roots"], "double_roots", len(rows))):
        for root in 2 * vector(roots, "a polynomial's double roots"):
            *row, remainder = divide(row, root)
            require(row and not remainder, "a double root is not one")
        require(min(_bernstein(row, lower, upper)) >= 0, "a polynomial is not shown to be non-negative")
    common = lcm(*(scale.denominator for scale in scales))
    whole = [scale.numerator * (common // scale.denominator) for scale in scales]
    sums = [sum(scale * c for scale, c in zip(whole, column)) for column in zip(*rows)]
    require(sums[-1] == common and not any(sums[:-1]), "the polynomials do not add up to one")
    return Partition(lower, upper, scales, rows)


def divide(row: list[Fraction], root: Fraction) -> list[Fraction]:
    """Return the quotient by t - root, and then the remainder, which is the value at the root."""
    result = row[:1]
    for coefficient in row[1:]:
        result.append(result[-1] * root + coefficient)
    return result


def _bernstein(row: list[Fraction], lower: Fraction, upper: Fraction) -> list[Fraction]:
    n = len(row) - 1
    taylor: list[Fraction] = []
    for k in range(n + 1):
        *row, value = divide(row, lower)
        taylor.append(value * (upper - lower) ** k / comb(n, k))
    return [sum((comb(i, k) * taylor[k] for k in range(i + 1)), Fraction(0)) for i in range(n + 1)]


def _is_regular(rows: list[list[Fraction]], prime: int) -> bool:
    scales = (lcm(*(c.denominator for c in row)) for row in rows)
    left = [[int(c * scale) % prime for c in row] for row, scale in zip(rows, scales)]
    while left:
        pivot = max(left)
        if not pivot[0]:
            return False
        left.remove(pivot)
        left = [[(a * pivot[0] - b * row[0]) % prime for a, b in zip(row[1:], pivot[1:])] for row in left]
    return True
