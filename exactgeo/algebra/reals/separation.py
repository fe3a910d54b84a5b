"""Rationals that separate algebraic numbers from each other."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import count, pairwise

from flint import fmpq, fmpz_poly

from exactgeo.algebra.numbers import from_fmpq, rational, to_fmpq, to_text
from exactgeo.algebra.polynomials.isolation import isolate
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, real_roots
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.results import Json

Bracketed = tuple[Algebraic, fmpq, fmpq]


def separators(numbers: Sequence[Algebraic]) -> list[Fraction]:
    """Return a rational below, between and above the distinct ascending numbers."""

    def between(a: Algebraic, b: Algebraic) -> Fraction:
        widths = (Fraction(1, 2 ** (2**k)) for k in count())
        boxes = ((a.enclose(width), b.enclose(width)) for width in widths)
        return next((low.upper + high.lower) / 2 for low, high in boxes if low.upper < high.lower)

    if not numbers:
        return []
    inner = [between(a, b) for a, b in pairwise(numbers)]
    return [numbers[0].enclose(1).lower - 1, *inner, numbers[-1].enclose(1).upper + 1]


def bracketed_roots(polynomial: fmpz_poly) -> list[Bracketed]:
    """Return each root in [0, 1], with two rationals between which there is no other."""
    return bracketed([root for root, _ in real_roots(polynomial)])


def bracketed(roots: list[Algebraic]) -> list[Bracketed]:
    """Do the same for distinct ascending numbers."""
    cuts = list(map(to_fmpq, separators(roots)))
    return [(root, below, above) for root, below, above in zip(roots, cuts, cuts[1:]) if 0 <= root <= 1]


def root_in_interval(number: Algebraic) -> Json | str:
    """Write a rational as text, and any other number as the only root of a polynomial between two rationals."""
    if number.is_rational:
        return to_text(rational(number))
    lower, upper = (to_text(from_fmpq(end)) for end in isolate(number._minimal)[number._index])
    return {"polynomial": str(number.polynomial), "lower": lower, "upper": upper}


def rational_between(lower: ExactReal, upper: ExactReal) -> Fraction:
    """Return a short rational strictly between two numbers, if it can without their polynomials."""
    for doubling in count(3):
        a, b = rationals_around(lower, 1 << doubling)[1], rationals_around(upper, 1 << doubling)[0]
        if a < b:
            break
    return (a + b) / 2
