"""Exact subdivision of polynomials in the tensor-product Bernstein basis.

A tensor is a NumPy array of Python's integers. Its first axis lists polynomials, and each other axis is a variable.
Every operation returns one positive multiple of the true coefficients, so signs and ratios are exact.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from flint import fmpz_mpoly, fmpz_poly
from numpy.typing import NDArray

from exactgeo.algebra.numbers import ratio
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Net, restriction_matrix

Tensor: TypeAlias = NDArray[np.object_]


def of_polynomials(polynomials: Sequence[fmpz_mpoly], degrees: Sequence[int] = ()) -> Tensor:
    """Return the Bernstein coefficients on the unit box, by default at the least positive degrees that hold them."""
    degrees = degrees or [max(1, degree) for degree in rings.degrees(*polynomials)]
    tensor = in_power_basis(polynomials, degrees)
    for axis, degree in enumerate(degrees):
        tensor = _along(tensor, axis, _from_powers(degree))
    return tensor


def in_power_basis(polynomials: Sequence[fmpz_mpoly], degrees: Sequence[int]) -> Tensor:
    tensor = np.zeros([len(polynomials), *(n + 1 for n in degrees)], object)
    for row, polynomial in zip(tensor, polynomials):
        for exponents, coefficient in rings.integer_terms(polynomial).items():
            row[exponents] = coefficient
    return tensor


def on_projective_box(powers: Tensor, box: Sequence[tuple[int, int, int, int]]) -> Tensor:
    """Return Bernstein coefficients from those in the power basis, on a box whose sides may be half-lines.

    A side (p, q, r, s) runs from p / q to r / s, as x = ((1 - u) p + u r) / ((1 - u) q + u s). Each polynomial is
    multiplied by that denominator to its degree. So q and s must not be negative, and are zero at an infinite end.
    """
    for axis, side in enumerate(box):
        if degree := powers.shape[axis + 1] - 1:
            powers = _along(powers, axis, _projective(degree, *side))
    return powers


def of_nets(nets: Sequence[Net]) -> Tensor:
    """Stack nets of integers that have the same degrees."""
    return np.array([net.values for net in nets], object).reshape(len(nets), *(n + 1 for n in nets[0].degrees))


def restricted(tensor: Tensor, box: Sequence[tuple[Fraction, Fraction]]) -> Tensor:
    """Return the coefficients on a box, which may reach outside the unit one."""
    for axis, (lower, upper) in enumerate(box):
        if lower != 0 or upper != 1:
            tensor = _along(tensor, axis, _restriction(tensor.shape[axis + 1] - 1, lower, upper))
    return tensor


def elevated(tensor: Tensor, degrees: Sequence[int]) -> Tensor:
    """Return the coefficients at degrees that are no lower."""
    for axis, degree in enumerate(degrees):
        if (own := tensor.shape[axis + 1] - 1) < degree:
            tensor = _along(tensor, axis, _elevation(own, degree))
    return tensor


def halves(tensor: Tensor, axis: int) -> tuple[Tensor, Tensor]:
    """Return the coefficients on the two halves along one variable, by de Casteljau's algorithm."""
    rows = tensor.swapaxes(0, axis + 1)
    first, second, degree = np.empty_like(rows), np.empty_like(rows), len(rows) - 1
    for level in range(degree + 1):
        first[level], second[degree - level] = rows[0] << degree - level, rows[-1] << degree - level
        rows = rows[:-1] + rows[1:]
    return first.swapaxes(0, axis + 1), second.swapaxes(0, axis + 1)


def sign_of(coefficients: Tensor) -> int:
    """Return the sign that all of one polynomial's coefficients have, and so the polynomial itself; or else 0."""
    return 1 if coefficients.min() > 0 else -1 if coefficients.max() < 0 else 0


def _along(tensor: Tensor, axis: int, matrix: Tensor) -> Tensor:
    product: Tensor = tensor.swapaxes(axis + 1, -1).dot(matrix)
    return product.swapaxes(axis + 1, -1)


@lru_cache(maxsize=64)
def _from_powers(n: int) -> Tensor:
    return np.array([[math.perm(i, k) * math.factorial(n - k) for i in range(n + 1)] for k in range(n + 1)], object)


@lru_cache(maxsize=64)
def _elevation(n: int, m: int) -> Tensor:
    rows = [[math.comb(i, k) * math.comb(m - i, n - k) for i in range(m + 1)] for k in range(n + 1)]
    return np.array(rows, object)


@lru_cache(maxsize=256)
def _projective(n: int, p: int, q: int, r: int, s: int) -> Tensor:
    rows = (fmpz_poly([p, r]) ** k * fmpz_poly([q, s]) ** (n - k) for k in range(n + 1))
    common = math.lcm(*(math.comb(n, i) for i in range(n + 1)))
    return np.array([[int(row[i]) * (common // math.comb(n, i)) for i in range(n + 1)] for row in rows], object)


@lru_cache(maxsize=1024)
def _restriction(degree: int, lower: Fraction, upper: Fraction) -> Tensor:
    return np.array(restriction_matrix(degree, lower, upper), object).T


def least_ratio(numerators: Tensor, denominators: Tensor) -> Fraction:
    """Return the least quotient of two polynomials' coefficients. With positive denominators, it bounds theirs."""
    pairs = zip(numerators.ravel().tolist(), denominators.ravel().tolist())
    least, below = next(pairs)
    for numerator, denominator in pairs:
        if numerator * below < least * denominator:
            least, below = numerator, denominator
    return ratio(least, below)


def most_bent_axis(coefficients: Tensor) -> int:
    """Return the variable whose halving brings one polynomial's coefficients nearest to its values.

    They are within a multiple of the second differences along each axis, and in no way depend on the mixed ones.
    """
    bends = [
        abs(np.diff(coefficients, 2, k)).max() * size if size > 2 else 0 for k, size in enumerate(coefficients.shape)
    ]
    return bends.index(max(bends))
