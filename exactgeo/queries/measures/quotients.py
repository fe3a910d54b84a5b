"""Integrals along a rational span: by a primitive where the denominator is a conic's, and else by Arb's quadrature."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.constants import Constant


class _Primitive(NamedTuple):
    """above / below, plus `angle` times the integral of 1 / `base`, which is monic and has no real root."""

    above: fmpq_poly
    below: fmpq_poly
    angle: fmpq
    base: fmpq_poly


def quadrature(
    above: fmpz_poly, base: fmpz_poly, power: int, rates: Sequence[fmpz_poly], lower: arb, upper: arb
) -> arb:
    """Enclose the integral of above / base**power, times the norm of `rates` if there are any. That is not zero."""
    polynomials = [acb_poly(arb_poly(p)) for p in (above, base, *rates)]
    is_long = base.degree() > 0 or max(p.degree() for p in polynomials) > 2

    def integrand(z: acb, is_analytic: bool) -> acb:
        if is_long and z.rad() > 2.0**-40:  # Moving to the middle first keeps a wide ball from terms that cancel.
            shift, offset = acb_poly([z.mid(), 1]), z - z.mid()
            top, bottom, *vector = (p(shift)(offset) for p in polynomials)
        else:
            top, bottom, *vector = (p(z) for p in polynomials)
        if vector:
            top *= sum((x * x for x in vector), acb(0)).sqrt(analytic=is_analytic)
        return top / bottom**power

    return acb.integral(integrand, acb(lower), acb(upper)).real


def over_quadratic(above: fmpz_poly, base: fmpz_poly, power: int, lower: arb, upper: arb) -> arb | None:
    """Enclose the integral by its primitive, unless it has none of this kind."""
    if (primitive := _primitive(above, base, power)) is None:
        return None
    top, bottom, (c, b) = arb_poly(primitive.above), arb_poly(primitive.below), primitive.base.coeffs()[:2]
    total: arb = top(upper) / bottom(upper) - top(lower) / bottom(lower)
    if primitive.angle:
        root = arb(c - b * b / 4).sqrt()
        total += (((upper + b / 2) / root).atan() - ((lower + b / 2) / root).atan()) * primitive.angle / root
    return total if total.is_finite() else None


def over_quadratic_form(
    above: fmpz_poly, base: fmpz_poly, power: int, lower: Fraction, upper: Fraction
) -> Constant | Fraction | None:
    """Return the integral as a rational and an arctangent, if it is of that kind."""
    if (primitive := _primitive(above, base, power)) is None:
        return None
    first, last = (from_fmpq(primitive.above(t) / primitive.below(t)) for t in map(to_fmpq, (lower, upper)))
    if not primitive.angle:
        return last - first
    c, b = map(from_fmpq, primitive.base.coeffs()[:2])
    square = c - b * b / 4
    root = constants.sqrt(square)
    turn = constants.atan2(root * (upper - lower), square + (lower + b / 2) * (upper + b / 2))
    return last - first + turn * from_fmpq(primitive.angle) / root


def _primitive(above: fmpz_poly, weight: fmpz_poly, power: int) -> _Primitive | None:
    """Lower the power of the base by parts (Hermite). A logarithm, or a base with real roots, gives `None`."""
    base, rest = fmpq_poly(weight) / weight[weight.degree()], fmpq_poly(above) / weight[weight.degree()] ** power
    if base.degree() == 0:
        return _Primitive(rest.integral(), base, fmpq(0), fmpq_poly([0, 0, 1]))
    if base.degree() != 2 or base[1] ** 2 >= 4 * base[0]:
        return None
    total, inverse = fmpq_poly(), (slope := base.derivative()).xgcd(base)[1]
    for k in range(power - 1, 0, -1):  # The derivative of term / base**k takes off what base**(k + 1) does not cancel.
        term = -(rest * inverse % base) / k
        rest = (rest + k * term * slope) / base - term.derivative()
        total += term * base ** (power - 1 - k)
    whole, rest = divmod(rest, base)
    if rest[1]:
        return None
    return _Primitive(total + whole.integral() * base ** (power - 1), base ** (power - 1), rest[0], base)
