"""The sign of a polynomial in doubles and in double-double, with the error bounds and their derivation.

The formulas are written once. A single query runs them on Python's floats, and `signs` compiles them for `Lanes`.

Notation
    u = 2**-53, and η = 2**-1022 bounds what one underflow or flush loses. D is the degree. The polynomial is
    G(y) = Σ g_α y^α with |g_α| <= 1, in local coordinates y = (x - centre) * scale. With sizes a_α = |g_α| + τ and
    m >= |y|, put A = Σ a_α m^α. It is computed beside the value, from positive numbers only. Each term passes through
    at most K = D + 4 of Horner's steps, of which at most D multiply it.

The point
    A coordinate comes as doubles (high, low), with |low| <= 2u|high| and |x - high - low| <= 2**-100 |high| + 4η.
    That covers the rounding of a decimal. `localize` subtracts the centre with one rounding, of at most
    u(u|high - centre| + 2u|high|), and scales exactly. Its underflows, scaled by at most 2**400, stay below
    2**-600. So y is off by at most Δ = 2**-99 (|high| scale + |y|) + 2**-600. Since m >= 2**-500, the ratio Δ/m is at
    most r = 2**-99 (|high| scale / m + 2), and since m >= 2**-30 |high| scale, r < 2**-68. Moving every coordinate
    by r m moves G by at most ((1 + r)**D - 1) A, which is D r A to first order.

Doubles
    A term meets the rounding of its coefficient (2u), D dropped low parts, D products and K sums: (3D + 6) u A.

Double-double
    A partial result of size a is a pair (h, l) with |l| <= λa, and λ = 2u for a coefficient. In a step, the
    errors of h*y and of the sum are found exactly and are at most u a' each, as is h * y_low, where a' is the new
    size. So λ grows by 3u a step. The step drops l * y_low, and makes six roundings in the new l, each at most
    uλ'a'. Coefficients are off by 4u². In all (4 + Σ 7(3k + 2)) u² A over k <= K, below 11 (K + 2)² u² A.

Fused multiply-add
    Fusing removes a rounding that the bounds count, so it is harmless in the doubles, the sizes and the low parts.
    It would be harmful between `high * y` and the `two_sum` that takes it, but Numba fuses nothing by itself
    without fast-math, and `compilation` keeps that off. `product_error` is exact either way.

Underflow and flushed subnormals
    A step loses at most 50η (1 + a + m) to them. Every size is at least τ = 2**-800 and m >= 2**-500, so that is
    below 2**-210 a'. The same holds for the sizes, and the bound itself is at least 2**-106 τ, a normal number.

Overflow
    Sums and products never turn an infinity or NaN back into a number, and the test demands a finite value above
    the bound, which is false if either is infinite or NaN.

`SLACK` covers all terms of higher order, the underflows and the roundings in A and in the bound: for any degree
below 10**9 they come to less than 0.1% of it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from exactgeo.kernels.errorfree import U, product_error, rounds_to_nearest, split, two_sum

AXES = 4
UNIT_EXPONENT = 400
TAU = 2.0**-800
SLACK = 1.01

# (high, low, size): a number high + low, and a bound on the sum of its terms' absolute values.
Triple = tuple[Any, Any, Any]


class Program(NamedTuple):
    """A polynomial in four variables, ready for Horner's rule. Unused variables come first."""

    degree: int
    centres: Any
    scales: Any  # Powers of two, within 2**±UNIT_EXPONENT.
    counts: Any  # The length of each loop, in the order in which the loops start.
    table: Any  # The coefficients' triples, flat, in the order of use.


def coefficient(numerator: int, denominator: int) -> Triple:
    high, low = split(numerator, denominator)
    return high, low, abs(high) + TAU


def localize(high: Any, low: Any, centre: float, scale: float) -> tuple[Triple, Any]:
    """Return the local coordinate with its m, and r."""
    difference, error = two_sum(high, -centre)
    y, y_low = two_sum(difference, error + low)
    reach = abs(high) * scale
    size = abs(y) * scale + reach * 2.0**-30 + 2.0**-500
    return (y * scale, y_low * scale, size), (reach / size + 2.0) * 2.0**-99


def double_step(total: Triple, y: Triple, addend: Triple) -> Triple:
    return total[0] * y[0] + addend[0], total[1], total[2] * y[2] + addend[2]


def double_double_step(total: Triple, y: Triple, addend: Triple) -> Triple:
    product = total[0] * y[0]
    high, error = two_sum(product, addend[0])
    errors = product_error(total[0], y[0], product) + (error + addend[1])
    return high, total[1] * y[0] + (total[0] * y[1] + errors), total[2] * y[2] + addend[2]


def _evaluator(step: Callable[[Triple, Triple, Triple], Triple]) -> Callable[..., Triple]:
    def evaluate(counts: Any, table: Any, x: Triple, y: Triple, z: Triple, w: Triple) -> Triple:
        zero = w[2] * 0.0
        in_x, c, k = (zero, zero, zero), 1, 0
        for _ in range(counts[0]):
            in_y, c = (zero, zero, zero), c + 1
            for _ in range(counts[c - 1]):
                in_z, c = (zero, zero, zero), c + 1
                for _ in range(counts[c - 1]):
                    in_w = zero + table[k], zero + table[k + 1], zero + table[k + 2]
                    for _ in range(counts[c] - 1):
                        k += 3
                        in_w = step(in_w, w, (table[k], table[k + 1], table[k + 2]))
                    c, k = c + 1, k + 3
                    in_z = step(in_z, z, in_w)
                in_y = step(in_y, y, in_z)
            in_x = step(in_x, x, in_y)
        return in_x

    return evaluate


in_doubles = _evaluator(double_step)
in_double_doubles = _evaluator(double_double_step)


def estimate(program: Program, high: Any, low: Any, double_double: bool) -> tuple[Any, Any]:
    """Return the polynomial's value at four coordinates, and a bound on its error."""
    degree, centres, scales, counts, table = program
    x, r_x = localize(high[0], low[0], centres[0], scales[0])
    y, r_y = localize(high[1], low[1], centres[1], scales[1])
    z, r_z = localize(high[2], low[2], centres[2], scales[2])
    w, r_w = localize(high[3], low[3], centres[3], scales[3])
    if double_double:
        value, rest, size = in_double_doubles(counts, table, x, y, z, w)
        value, rounding = value + rest, 11.0 * (degree + 6.0) ** 2 * U * U
    else:
        value, _, size = in_doubles(counts, table, x, y, z, w)
        rounding = (3.0 * degree + 6.0) * U
    return value, ((r_x + r_y + r_z + r_w) * float(degree) + rounding) * SLACK * size


def proved_sign(value: float, bound: float) -> int:
    """Return 1 or -1, or 0 to decline."""
    return int(bound < value < math.inf) - int(bound < -value < math.inf)


def interpreted_sign(program: Program, point: Sequence[Fraction], *, double_double: bool) -> int:
    """Return the sign at one point if doubles prove it, or else double-double if allowed. Otherwise 0."""
    if not rounds_to_nearest():
        return 0
    high, low = zip(*[(0.0, 0.0)] * (AXES - len(point)), *(split(*x.as_integer_ratio()) for x in point))
    sign = proved_sign(*estimate(program, high, low, False))
    return sign or (proved_sign(*estimate(program, high, low, True)) if double_double else 0)
