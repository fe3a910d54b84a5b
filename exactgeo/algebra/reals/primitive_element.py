"""Several real algebraic numbers as polynomials in one."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import count

from flint import fmpq_poly

from exactgeo.algebra.numbers import rational, to_fmpq
from exactgeo.algebra.polynomials.annihilators import binomial_convolution, of_sum, power_sums
from exactgeo.algebra.reals.algebraic import Algebraic


def common_field(numbers: Sequence[Fraction | Algebraic]) -> tuple[Algebraic, list[fmpq_poly]]:
    """Return a number, and for each of `numbers` a polynomial of lower degree that has that value there.

    >>> theta, (a, b) = common_field([Algebraic(2).sqrt(), Algebraic(3).sqrt()])
    >>> theta, a
    (Algebraic('x**4 - 10*x**2 + 1', 3), 1/2*x^3 + (-9/2)*x)
    """
    theta, x = Algebraic(0), fmpq_poly([0, 1])
    elements: list[fmpq_poly] = []
    for place, number in enumerate(numbers):
        if not isinstance(number, Algebraic) or number.is_rational:
            elements.append(fmpq_poly([to_fmpq(rational(number))]))
        elif number in numbers[:place]:
            elements.append(elements[numbers.index(number)])
        elif theta.is_rational:
            theta = number
            elements.append(x)
        else:
            factor, (theta, summand) = next((k, found) for k in count(1) if (found := _sum(theta, number * k)))
            elements = [*(evaluate(element, x - summand, theta) for element in elements), summand / factor]
    return theta, elements


def evaluate(polynomial: fmpq_poly, element: fmpq_poly, theta: Algebraic) -> fmpq_poly:
    """Return a polynomial's value at an element of the field of `theta`."""
    value, modulus = fmpq_poly(), fmpq_poly(theta._minimal)
    for coefficient in reversed(polynomial.coeffs()):
        value = (value * element + coefficient) % modulus
    return value


def _sum(a: Algebraic, b: Algebraic) -> tuple[Algebraic, fmpq_poly] | None:
    """Return a + b, and b as a polynomial in it. Return `None` if other conjugates have the same sum.

    Let A have the roots a_i + b_j. Then b is the residue at a + b of B / A = sum of b_j / (t - a_i - b_j), and the
    expansion of that at infinity comes from power sums.
    """
    total = a + b
    annihilator, modulus = fmpq_poly(of_sum(a._minimal, b._minimal)), fmpq_poly(total._minimal)
    common, inverse, _ = (annihilator.derivative() % modulus).xgcd(modulus)
    if common.degree() != 0:
        return None
    length = annihilator.degree()
    moments = binomial_convolution(power_sums(a._minimal, length), power_sums(b._minimal, length + 1)[1:])
    expansion = fmpq_poly(moments[::-1])
    return total, (annihilator * expansion).right_shift(length) % modulus * inverse % modulus
