"""Algebraic numbers that are known by their balls, and find their polynomials only when they must."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from flint import arb, arb_poly, fmpq_poly, fmpz, fmpz_poly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, image, of_rational
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.reals.series import exact

_SHORT_SUM_DEGREE = 100
_ONE = fmpq_poly([1])


def deferred(ball: Callable[[], arb], find: Callable[[], Algebraic]) -> Algebraic:
    """Return a number that calls `find` only when `ball`, which encloses it at Arb's precision, cannot answer.

    If `ball` has an attribute `nearest` that is not `None`, that is the number's nearest double.
    """
    number = object.__new__(Algebraic)
    number._recipe, number._element = (ball, find, ()), None
    return number


def total(numbers: Iterable[Algebraic]) -> Algebraic:
    """Add. A sum of high degree keeps its terms, from which it prints, rounds, pickles and scales."""
    families: dict[tuple[fmpz, ...], list[Algebraic]] = defaultdict(list)
    for number in numbers:  # Conjugates go together, since their sums are often of lower degree.
        families[() if number.is_rational else tuple(number._minimal.coeffs())].append(number)
    families[()] = [sum(families.pop((), []), Algebraic(0))]
    for key, family in list(families.items()):
        _cancel(family, families.get(_mirrored(key), []) if key else [])
    terms = tuple(term for family in families.values() for term in family if term)

    def find() -> Algebraic:
        return sum((sum(family, Algebraic(0)) for family in families.values()), Algebraic(0))

    if math.prod(term._minimal.degree() for term in terms) <= _SHORT_SUM_DEGREE:
        return find()
    result = object.__new__(Algebraic)
    result._element = None
    result._recipe = lambda: sum((term._ball() for term in terms), arb(0)), find, terms
    return result


def deferred_image(
    number: Algebraic, numerator: fmpz_poly | fmpq_poly, denominator: fmpz_poly | fmpq_poly
) -> Algebraic:
    """Return `image`, deferred unless it is plainly rational. The polynomials are FLINT's, and there is no pole."""
    if not number._recipe and number.is_rational:
        return of_rational(numerator(number._bracket[0]) / denominator(number._bracket[0]))

    def ball() -> arb:
        at = number._ball()
        return arb_poly(numerator)(at) / arb_poly(denominator)(at)

    return deferred(ball, lambda: image(number, fmpq_poly(numerator), fmpq_poly(denominator)))


def _mirrored(coefficients: tuple[fmpz, ...]) -> tuple[fmpz, ...]:
    """Return the minimal polynomial of -x from that of x."""
    return tuple(-c if (len(coefficients) - 1 - k) % 2 else c for k, c in enumerate(coefficients))


def _cancel(family: list[Algebraic], opposites: list[Algebraic]) -> None:
    """Remove the pairs of terms that add up to zero, so that a sum less itself needs no polynomial."""
    for term in list(family) if opposites else ():
        if term in family and (opposite := -term) in opposites:
            family.remove(term)
            opposites.remove(opposite)


def stretched(u: Algebraic, lower: Fraction, upper: Fraction) -> Algebraic:
    """Map [0, 1] onto [lower, upper], without asking for the number's polynomial."""
    if lower == 0 and upper == 1:
        return u
    if u._recipe:  # Most such numbers are never read.
        return deferred(lambda: ball_of(lower) + ball_of(upper - lower) * u._ball(), lambda: _moved(u, lower, upper))
    return deferred_image(u, fmpq_poly([to_fmpq(lower), to_fmpq(upper - lower)]), _ONE)


def _moved(u: Algebraic, lower: Fraction, upper: Fraction) -> Algebraic:
    return image(u, fmpq_poly([to_fmpq(lower), to_fmpq(upper - lower)]), _ONE)


def lazily(formula: Callable[..., Any], *numbers: ExactReal) -> ExactReal:
    """Return a formula's value, deferred unless all are `Fraction`s. It must take balls and exact numbers alike."""
    if all(isinstance(x, Fraction) for x in numbers):
        return formula(*numbers)  # type: ignore[no-any-return]
    return deferred(lambda: formula(*map(ball_of, numbers)), lambda: Algebraic(formula(*numbers)))


def along(share: ExactReal, lower: ExactReal, upper: ExactReal) -> ExactReal:
    """Return the number that lies a share of the way from `lower` to `upper`."""
    if isinstance(share, Algebraic) and isinstance(lower, Fraction) and isinstance(upper, Fraction):
        return stretched(share, lower, upper)
    return lazily(lambda x, a, b: a + x * (b - a), share, lower, upper)


def share_of(value: ExactReal, lower: ExactReal, upper: ExactReal) -> ExactReal:
    """Undo `along`."""
    if value is lower or value is upper:
        return Fraction(value is upper)
    if isinstance(value, Algebraic) and isinstance(lower, Fraction) and isinstance(upper, Fraction):
        return stretched(value, -lower / (upper - lower), (1 - lower) / (upper - lower))
    return lazily(lambda x, a, b: (x - a) / (b - a), value, lower, upper)


def rationals_around(number: ExactReal, bits: int) -> tuple[Fraction, Fraction]:
    """Return bounds at most 2**-bits apart, which are the same on every run. A deferred number mostly stays so."""
    if isinstance(number, Fraction):
        return number, number
    step = Fraction(1, 1 << bits)
    if number._recipe:
        with working(bits + 128):
            if (ball := number._ball()).is_finite():
                lower, upper = _cell(exact(ball), step)
                if lower < exact(ball.lower()) and exact(ball.upper()) < upper:
                    return lower, upper
    around = number.enclose(step)
    return (around.lower, around.upper) if around.width or around.lower % step == 0 else _cell(around.lower, step)


def _cell(value: Fraction, step: Fraction) -> tuple[Fraction, Fraction]:
    return value // step * step, value // step * step + step
