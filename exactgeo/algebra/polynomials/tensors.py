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
from flint import fmpz_mpoly
from numpy.typing import NDArray

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Net, restriction_matrix

Tensor: TypeAlias = NDArray[np.object_]


def of_polynomials(polynomials: Sequence[fmpz_mpoly], least_degree: int = 1) -> Tensor:
    """Return the Bernstein coefficients on the unit box, at the least degrees that hold them all."""
    degrees = [max(least_degree, degree) for degree in rings.degrees(*polynomials)]
    tensor = np.zeros([len(polynomials), *(n + 1 for n in degrees)], object)
    for row, polynomial in zip(tensor, polynomials):
        for exponents, coefficient in rings.integer_terms(polynomial).items():
            row[exponents] = coefficient
    for axis, degree in enumerate(degrees):
        tensor = _along(tensor, axis, _from_powers(degree))
    return tensor


def of_nets(nets: Sequence[Net]) -> Tensor:
    """Stack nets of integers that have the same degrees."""
    return np.array([net.values for net in nets], object).reshape(len(nets), *(n + 1 for n in nets[0].degrees))


def restricted(tensor: Tensor, box: Sequence[tuple[Fraction, Fraction]]) -> Tensor:
    """Return the coefficients on a box, which may reach outside the unit one."""
    for axis, (lower, upper) in enumerate(box):
        if lower != 0 or upper != 1:
            tensor = _along(tensor, axis, _restriction(tensor.shape[axis + 1] - 1, lower, upper))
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


@lru_cache(maxsize=1024)
def _restriction(degree: int, lower: Fraction, upper: Fraction) -> Tensor:
    return np.array(restriction_matrix(degree, lower, upper), object).T
