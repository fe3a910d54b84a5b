"""Check that polynomials are a basis, are not negative on an interval, and add up to one.

A polynomial is not negative if it is a square times a polynomial whose Bernstein coefficients are not.

For the kind `basis`, the claim is that `polynomials` are a basis, add up to one and are not negative on `interval`.
Each is a positive `scale` times `coefficients`, highest power first. The evidence lists each one's `double_roots`. The
checker divides them out, and requires that the Bernstein coefficients of what is left are not negative. Optimality is
not part of the claim, since its proof rests on Arb.
"""

from __future__ import annotations

from fractions import Fraction
from math import lcm
from typing import NamedTuple

from ..arithmetic.univariate import Dense, primitive, quotient, sign_at, substituted, translated, trimmed, value
from ..fields import Json, items, number, record, require, vector

# A determinant that is not zero modulo a prime is not zero.
PRIMES = (2**61 - 1, 2**89 - 1, 2**127 - 1)


class Partition(NamedTuple):
    """Polynomial i is scales[i] times rows[i], whose coefficients run from the constant term up."""

    lower: Fraction
    upper: Fraction
    scales: list[Fraction]
    rows: list[Dense]

    def at(self, u: Fraction) -> list[Fraction]:
        """Return the values at the fraction u of the interval."""
        t = self.lower + u * (self.upper - self.lower)
        return [scale * value(row, t) for scale, row in zip(self.scales, self.rows)]


def check_basis(claim: object, evidence: object) -> str:
    claim = record(claim, "the claim", ("inputs", "interval", "polynomials"))
    evidence = record(evidence, "the evidence", ("double_roots",))
    items(claim["inputs"], "inputs", 0)
    rows = partition({**claim, **evidence}).rows
    require(any(_is_regular(rows, prime) for prime in PRIMES), "the polynomials are not shown to be independent")
    lower, upper = claim["interval"]
    return (
        f"the {len(rows)} polynomials are a basis of degree {len(rows) - 1}, add up to one, "
        f"and are not negative on [{lower}, {upper}]"
    )


def partition(fields: Json) -> Partition:
    """Return polynomials that are proved to add up to one and not to be negative."""
    lower, upper = vector(fields["interval"], "interval", 2)
    require(lower < upper, "the interval is empty")
    listed = [
        record(each, "a polynomial", ("scale", "coefficients")) for each in items(fields["polynomials"], "polynomials")
    ]
    require(0 < len(listed) <= 1001, "there are no polynomials, or too many")
    scales = [number(each["scale"], "a scale") for each in listed]
    rows = [vector(each["coefficients"], "coefficients", len(listed))[::-1] for each in listed]
    require(all(scale > 0 for scale in scales), "a scale is not positive")
    for row, roots in zip(rows, items(fields["double_roots"], "double_roots", len(rows))):
        (p,) = primitive(trimmed(row))
        for root in 2 * vector(roots, "a polynomial's double roots"):
            require(p and not sign_at(p, root), "a double root is not one")
            p = quotient(p, [-root.numerator, root.denominator])
        # These are its Bernstein coefficients, times binomials, at the degree that the division leaves.
        padded = p + [0] * (len(row) - 2 * len(roots) - len(p))
        bernstein = translated(substituted(padded, lower, upper - lower, len(padded) - 1)[::-1], 1)
        require(min(bernstein) >= 0, "a polynomial is not shown to be non-negative")
    common = lcm(*(scale.denominator for scale in scales))
    whole = [scale.numerator * (common // scale.denominator) for scale in scales]
    sums = [sum(scale * c for scale, c in zip(whole, column)) for column in zip(*rows)]
    require(sums[0] == common and not any(sums[1:]), "the polynomials do not add up to one")
    multiples = [lcm(*(c.denominator for c in row)) for row in rows]
    integers = [[int(c * k) for c in row] for row, k in zip(rows, multiples)]
    return Partition(lower, upper, [scale / k for scale, k in zip(scales, multiples)], integers)


def _is_regular(rows: list[Dense], prime: int) -> bool:
    left = [[c % prime for c in row] for row in rows]
    while left:
        pivot = max(left)
        if not pivot[0]:
            return False
        left.remove(pivot)
        left = [[(a * pivot[0] - b * row[0]) % prime for a, b in zip(row[1:], pivot[1:])] for row in left]
    return True
