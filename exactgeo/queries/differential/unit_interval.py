"""Roots and signs of integer polynomials on [0, 1]."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from flint import fmpz_poly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic, unit_roots


def crossings(polynomial: fmpz_poly) -> list[Algebraic]:
    """Return the places strictly between 0 and 1 where the sign changes."""
    return [root for root, times in unit_roots(polynomial) if times % 2 and 0 < root < 1]


def between_roots(found: list[tuple[Algebraic, int]]) -> Iterator[Fraction]:
    """Yield a short rational near the middle of each part into which the roots cut [0, 1]."""
    if not found:
        yield Fraction(1, 2)
        return
    for a, b in pairwise([Algebraic(0), *(root for root, _ in found if 0 < root < 1), Algebraic(1)]):
        width = Fraction(1, 16)
        while (upper := b.enclose(width).lower) - (lower := a.enclose(width).upper) < 4 * width:
            width /= 16
        yield (lower + upper) / 2 // width * width


def faults(polynomial: fmpz_poly, exempt: fmpz_poly) -> Iterator[Fraction | Algebraic]:
    """Yield a place in each stretch where the polynomial is negative, and then its roots that `exempt` lacks."""
    if polynomial.is_zero():
        if not exempt.is_zero():
            yield next(between_roots(unit_roots(exempt)))
        return
    found = unit_roots(polynomial)
    yield from (s for s in between_roots(found) if polynomial(to_fmpq(s)) < 0)
    if found and not exempt.is_zero():
        allowed = [root for root, _ in unit_roots(exempt)]
        yield from (root for root, _ in found if root not in allowed)
