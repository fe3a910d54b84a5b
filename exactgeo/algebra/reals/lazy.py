"""Algebraic numbers that are known by their balls, and find their polynomials only when they must."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from flint import arb, arb_poly, fmpq_poly

from exactgeo.algebra.reals.algebraic import Algebraic, image, of_rational

_SHORT_SUM_DEGREE = 100


def deferred(ball: Callable[[], arb], find: Callable[[], Algebraic]) -> Algebraic:
    """Return a number that calls `find` only when `ball`, which encloses it at Arb's precision, cannot answer."""
    number = object.__new__(Algebraic)
    number._recipe = ball, find, ()
    return number


def total(numbers: Iterable[Algebraic]) -> Algebraic:
    """Add. A sum of high degree keeps its terms, from which it prints, rounds, pickles and scales."""
    families = defaultdict(list)
    for number in numbers:  # Conjugates go together, since their sums are often of lower degree.
        families[() if number.is_rational else tuple(number._minimal.coeffs())].append(number)
    terms = tuple(term for family in families.values() for term in family)

    def find() -> Algebraic:
        return sum((sum(family, Algebraic(0)) for family in families.values()), Algebraic(0))

    if math.prod(term._minimal.degree() for term in terms) <= _SHORT_SUM_DEGREE:
        return find()
    result = object.__new__(Algebraic)
    result._recipe = lambda: sum((term._ball() for term in terms), arb(0)), find, terms
    return result


def deferred_image(number: Algebraic, numerator: Any, denominator: Any) -> Algebraic:
    """Return `image`, deferred unless it is plainly rational. The polynomials are FLINT's, and there is no pole."""
    if not number._recipe and number.is_rational:
        return of_rational(numerator(number._bracket[0]) / denominator(number._bracket[0]))

    def ball() -> arb:
        at = number._ball()
        return arb_poly(numerator)(at) / arb_poly(denominator)(at)

    return deferred(ball, lambda: image(number, fmpq_poly(numerator), fmpq_poly(denominator)))
