"""Integer polynomials that vanish at sums, products and polynomial images of algebraic numbers.

Each is built from the power sums of its roots (Bostan, Flajolet, Salvy and Schost, "Fast computation of
special resultants"), which is far quicker than a bivariate resultant.
"""

from __future__ import annotations

from itertools import accumulate
from operator import mul

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from exactgeo import limits


def of_sum(p: fmpz_poly, q: fmpz_poly) -> fmpz_poly:
    """Return a polynomial whose roots are all sums of a root of `p` and a root of `q`."""
    length = _length(p, q)
    return _from_power_sums(binomial_convolution(power_sums(p, length), power_sums(q, length)))


def binomial_convolution(a: list[fmpq], b: list[fmpq]) -> list[fmpq]:
    """Return the sums of C(k, i) a[i] b[k - i], by a product of exponential series. Both have one length."""
    factorials = list(accumulate(range(1, len(a)), mul, initial=fmpz(1)))
    first, second = (fmpq_poly([value / f for value, f in zip(values, factorials)]) for values in (a, b))
    series = first.mul_low(second, len(a))
    return [series[k] * factorial for k, factorial in enumerate(factorials)]


def of_product(p: fmpz_poly, q: fmpz_poly) -> fmpz_poly:
    """Return a polynomial whose roots are all products of a root of `p` and a root of `q`."""
    length = _length(p, q)
    return _from_power_sums([a * b for a, b in zip(power_sums(p, length), power_sums(q, length))])


def of_element(element: fmpq_poly, minimal: fmpz_poly) -> fmpz_poly:
    """Return a polynomial whose roots are the values of `element` at the roots of `minimal`."""
    modulus, degree = fmpq_poly(minimal), minimal.degree()
    bits = max(element.numer().height_bits(), element.denom().bit_length()) * degree
    limits.require_memory(4 * degree, bits, "an algebraic number")
    if element.degree() == 1:
        return modulus(fmpq_poly([-element[0], 1]) / element[1]).numer()
    limits.require("NUMBER_BITS", bits, "the number of bits in an algebraic number")
    # The trace is linear, so it is one coefficient of a product with the reversed power sums.
    traces = fmpq_poly(power_sums(minimal, degree)[::-1])
    power, sums = fmpq_poly([1]), [fmpq(degree)]
    for _ in range(degree):
        power = power * element % modulus
        sums.append(power.mul_low(traces, degree)[degree - 1])
    return _from_power_sums(sums)


def _length(p: fmpz_poly, q: fmpz_poly) -> int:
    bits = p.height_bits() * q.degree() + q.height_bits() * p.degree()
    length = p.degree() * q.degree() + 1
    limits.require("POLYNOMIAL_BITS", bits * length, "the number of bits in an algebraic number")
    return length


def power_sums(polynomial: fmpz_poly, length: int) -> list[fmpq]:
    """Return the sums of the 0th, 1st, ... powers of the roots: the expansion of p'/p at infinity."""
    quotient = fmpq_poly(polynomial.derivative().left_shift(length)) // fmpq_poly(polynomial)
    return [quotient[length - 1 - k] for k in range(length)]


def _from_power_sums(sums: list[fmpq]) -> fmpz_poly:
    """Apply Newton's identities."""
    coefficients = [fmpq(1)]
    for k in range(1, len(sums)):
        coefficients.append(-sum(map(mul, coefficients, sums[k:0:-1]), fmpq(0)) / k)
    return fmpq_poly(coefficients[::-1]).numer()
