"""Real answers, each as the doubles around it and its exact form."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq, fmpz, fmpz_poly

from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.polynomials.isolation import isolate
from exactgeo.algebra.polynomials.rings import lifted
from exactgeo.algebra.reals.algebraic import Algebraic, is_deferred, minimal_polynomial, root_index
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy import deferred, deferred_image
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.errors import InputError
from exactgeo.reference.pairs import eliminant
from exactgeo.results import Json

Numbers: TypeAlias = "Algebraic | Fraction | fmpq | int | Iterable[Numbers]"
Reals: TypeAlias = "Json | list[Reals]"

_STEPS_AN_ULP = 2**11
_TOO_LARGE = "an answer is beyond the largest double; scale the shape down"


def real(value: Algebraic | Fraction | fmpq | int) -> Json:
    """Return the nearest double, the doubles on either side (all one, if the value is a double), and the value.

    >>> real(Fraction(1, 3))
    {'double': 0.3333333333333333, 'below': 0.3333333333333333, 'above': 0.33333333333333337,
     'exact': {'type': 'algebraic', 'value': '1/3'}}
    """
    if isinstance(value, Algebraic):
        # Round first: until its polynomial is known, a deferred number is rounded by balls, which is quicker.
        if is_deferred(value) or not value.is_rational:
            nearest = _nearest(value)
            excess = 1 if value > nearest else -1
            if not value.is_rational:
                return {**_around(nearest, excess), "exact": _root(minimal_polynomial(value), root_index(value))}
        value = fmpq(*value.as_integer_ratio())
    elif not isinstance(value, fmpq):
        value = fmpq(value.numerator, value.denominator)
    answer = _rounded(int(value.p), int(value.q))
    answer["exact"] = {"type": "algebraic", "value": str(value)}
    return answer


def reals(values: Iterable[Numbers]) -> list[Reals]:
    """Convert numbers, nested as they are given."""
    return [reals(value) if isinstance(value, Iterable) else real(value) for value in values]


def quotient_at(root: Algebraic, numerator: fmpz_poly, denominator: fmpz_poly) -> Json:
    """Return `real` of top / bottom at a root, with no factoring and no division in the root's field."""
    value = deferred_image(root, numerator, denominator)
    if root.is_rational:
        return real(value)
    minimal = _minimal_of_quotient(
        *(tuple(each.coeffs()) for each in (minimal_polynomial(root), numerator, denominator))
    )
    if minimal.degree() == 1:
        return real(fmpq(-minimal[0], minimal[1]))
    found, lowers = _irrational(value), [lower for lower, _ in isolate(minimal)]
    return {**found, "exact": _root(minimal, _passed(value, found, lowers, 1) - 1)}


def length_at(root: Algebraic, numerator: fmpz_poly, denominator: fmpz_poly) -> Json:
    """Return `real` of the square root of top / bottom at a root, mostly in the same way.

    If the norm of a number is not a square, nor is the number one in its own field, so p(x²) is irreducible.
    """
    square = deferred_image(root, numerator, denominator)
    if root.is_rational:
        return real(square.sqrt())
    minimal = _minimal_of_quotient(
        *(tuple(each.coeffs()) for each in (minimal_polynomial(root), numerator, denominator))
    )
    if (minimal[0] * minimal.leading_coefficient() * (-1) ** minimal.degree()).is_square():
        return real(square.sqrt())
    found = _irrational(deferred(lambda: ball_of(square).sqrt(), square.sqrt))
    lowers = [lower for lower, upper in isolate(minimal) if upper > 0] if minimal.degree() > 1 else [fmpq(0)]
    return {**found, "exact": _root(minimal.inflate(2), len(lowers) + _passed(square, found, lowers, 2) - 1)}


def _irrational(value: Algebraic) -> Json:
    nearest = _nearest(value)
    return _around(nearest, 1 if value > nearest else -1)


def _passed(value: Algebraic, found: Json, cuts: list[fmpq], power: int) -> int:
    """Count the cuts below a value, which lies between those powers of the doubles found."""
    below, above = (fmpq(*found[side].as_integer_ratio()) ** power for side in ("below", "above"))
    return sum(cut <= below or (cut < above and value > from_fmpq(cut)) for cut in cuts)


@lru_cache(maxsize=4)  # Conjugate roots share it.
def _minimal_of_quotient(*coefficients: tuple[fmpz, ...]) -> fmpz_poly:
    """Eliminate t from minimal(t) and x bottom(t) - top(t). That leaves a power of the minimal polynomial."""
    minimal, numerator, denominator = (lifted(fmpz_poly(list(each)), 1) for each in coefficients)
    power = eliminant(minimal, lifted(fmpz_poly([0, 1]), 0) * denominator - numerator)
    simple = power // power.gcd(power.derivative())
    return simple // (simple.content() if simple.leading_coefficient() > 0 else -simple.content())


def enclosed(bounds: Interval) -> Json:
    """Return the doubles around an enclosure that has no double, and no midpoint of two, strictly inside it."""
    return {**_rounded(*bounds.midpoint.as_integer_ratio()), "enclosure": bounds.to_json()}


def narrow(value: Real | Fraction) -> Json:
    """Return `real` of a number of 64 bits, and of any other its neighbours among those. It needs no polynomial.

    >>> narrow(Fraction(3, 8))["exact"]["value"], narrow(Fraction(1, 3))["enclosure"]["upper"]
    ('3/8', '12297829382473034411/36893488147419103232')
    """
    nearest = _nearest(value)
    if value == nearest:
        return real(Fraction(nearest))
    around = _around(nearest, 1 if value > nearest else -1)
    below, above = Fraction(around["below"]), Fraction(around["above"])
    step = (above - below) / _STEPS_AN_ULP
    upper = below + step * bisect_left(range(_STEPS_AN_ULP), True, key=lambda k: value <= below + k * step)
    return real(upper) if value == upper else {**around, "enclosure": Interval(upper - step, upper).to_json()}


def _root(minimal: fmpz_poly, index: int) -> Json:
    """Return `Algebraic.to_json()`, which takes ten times as long by way of a general expression."""
    terms = []
    for power, coefficient in reversed(list(enumerate(minimal.coeffs()))):
        if coefficient:
            size = str(abs(coefficient))
            term = size if not power else _power(power) if size == "1" else f"{size}*{_power(power)}"
            terms += ["+" if coefficient > 0 else "-", term]
    return {"type": "algebraic", "value": " ".join(terms[1:]), "index": index}


def _power(exponent: int) -> str:
    return "x" if exponent == 1 else f"x**{exponent}"


def _nearest(value: Real | Fraction) -> float:
    try:
        return float(value) + 0.0
    except OverflowError:
        raise InputError(_TOO_LARGE) from None


def _rounded(numerator: int, denominator: int) -> Json:
    try:
        nearest = numerator / denominator + 0.0  # Python rounds this correctly. The sum turns -0.0 into 0.0.
    except OverflowError:
        raise InputError(_TOO_LARGE) from None
    top, bottom = nearest.as_integer_ratio()
    return _around(nearest, numerator * bottom - top * denominator)


def _around(nearest: float, excess: int) -> Json:
    below = math.nextafter(nearest, -math.inf) if excess < 0 else nearest
    above = math.nextafter(nearest, math.inf) if excess > 0 else nearest
    if math.isinf(below) or math.isinf(above):
        raise InputError(_TOO_LARGE)
    return {"double": nearest, "below": below, "above": above}
