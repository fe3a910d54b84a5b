"""One matrix times many small ones, with a bound on each product's error, and its derivation.

Notation
    u = 2**-53, and η = 2**-1022 bounds what one underflow or flush loses. The exact matrix M is k by k and its rows
    add up to one, so that m, the largest magnitude in its rounded copy, is at least 1/(2k). An exact operand X is k
    by d, and s is the sum of the magnitudes in its rounded copy. The error of a row of M X, in the Euclidean norm,
    is at most the sum of the errors of its d entries. That sum is what is bounded.

Operands
    An entry of M is off by at most 2u m + η, and η is far below u² m. An entry of X is off by at most 2u times its
    copy's magnitude, plus 4η: that covers fractions, long integers and long doubles, and is nothing for a double.
    Together they move a row by 4u m s + 4η m k d, to first order.

Rounding
    A term of an entry meets one product and at most k - 1 sums: k u m s for a row.

Fused multiply-add
    Numba fuses nothing without fast-math, so every machine returns the same bits. Fusing would only remove a
    rounding that the bound counts.

Underflow and flushed subnormals
    An entry takes k products and k sums. Each loses at most η of its result, a sum η of each argument too, and a
    product whose entry of X is read as zero loses m η. That is (4 + m) η k d for a row. The computed s, and the
    radius, lose less than η k d (1 + m) more. So `floor` = 16 η k d (1 + m) covers all the terms in η. It is a
    normal number, and the radius is never below it.

Overflow
    No partial sum exceeds m s by more than rounding, so none overflows if m s < 2**1023. Otherwise, or if s is
    infinite or NaN, the radius is NaN, which declines.

`SLACK` covers the terms of higher order and the roundings in s and in the radius, for k d below 10**12.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from exactgeo.kernels.compilation import compile_kernel, inline
from exactgeo.kernels.errorfree import U
from exactgeo.kernels.horner import SLACK
from exactgeo.kernels.threads import over_ranges

Doubles = NDArray[np.float64]

# Some milliseconds, so that threads share the work evenly and Ctrl-C is heard.
_PRODUCTS_A_SLICE = 5_000_000


def multiply(matrix: Doubles, operands: Doubles) -> tuple[Doubles, Doubles]:
    """Return matrix @ operands for (N, k, d) operands, and the N radii. A radius is NaN where it declines."""
    count, size, dimension = operands.shape
    run, largest = kernel(), float(np.abs(matrix).max())
    factor = (size + 4) * U * largest * SLACK
    floor = 16 * size * dimension * (1 + largest) * 2.0**-1022
    constants = factor, floor, 2.0**1023 / max(largest, 1)
    matrix, operands = (np.require(array, np.float64, ["C", "A"]) for array in (matrix, operands))
    products, radii = np.empty(operands.shape), np.full(count, np.nan)
    step = _PRODUCTS_A_SLICE // (size * size * dimension) + 1
    over_ranges(lambda rows: run(matrix, constants, operands[rows], products[rows], radii[rows]), count, step)
    return products, radii


def _of_size(size: int, dimension: int, matrix: Any, constants: Any, operands: Any, products: Any, radii: Any) -> None:
    factor, floor, ceiling = constants
    for item in range(len(operands)):
        total = 0.0
        for i in range(size):
            magnitudes = 0.0
            for axis in range(dimension):
                entry = matrix[i, 0] * operands[item, 0, axis]
                for j in range(1, size):
                    entry += matrix[i, j] * operands[item, j, axis]
                magnitudes += abs(operands[item, i, axis])
                products[item, i, axis] = entry
            total += magnitudes
        radii[item] = total * factor + floor if total < ceiling else math.nan


inline(_of_size)


def _multiply(matrix: Any, constants: Any, operands: Any, products: Any, radii: Any) -> None:
    _, size, dimension = operands.shape
    # With constant sizes the compiler unrolls the loops, so the commonest have copies of their own.
    if size == 4 and dimension == 3:
        _of_size(4, 3, matrix, constants, operands, products, radii)
    elif size == 4 and dimension == 2:
        _of_size(4, 2, matrix, constants, operands, products, radii)
    elif dimension == 3:
        _of_size(size, 3, matrix, constants, operands, products, radii)
    else:
        _of_size(size, dimension, matrix, constants, operands, products, radii)


@cache
def kernel() -> Any:
    matrix, operands = (types.Array(types.float64, axes, "C", readonly=True) for axes in (2, 3))
    signature = matrix, types.UniTuple(types.float64, 3), operands, types.float64[:, :, ::1], types.float64[::1]
    return compile_kernel(_multiply, signature, "enclosures")
