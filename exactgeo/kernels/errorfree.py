"""Sums and products together with their rounding errors, for floats and, compiled, for `Lanes`.

All of it assumes IEEE doubles rounded to nearest, which `rounds_to_nearest` checks. It does not assume gradual
underflow: with subnormals flushed, on input or output, a sum is off by a few times 2**-1022 at most, and a product
by that much times (1 + |a| + |b|). After an overflow a result is infinite or NaN.
"""

from __future__ import annotations

import math
from typing import Any

U = 2.0**-53


def rounds_to_nearest(one: float = 1.0) -> bool:
    """Whether this thread rounds to nearest, and once. The argument keeps the sums from being folded early."""
    return one + U == one and one + U * (1 + 2 * U) > one


def two_sum(a: Any, b: Any) -> tuple[Any, Any]:
    """Return the rounded sum and its error (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def product_error(a: Any, b: Any, rounded: Any) -> Any:
    """Return a*b - rounded, where rounded is the rounded product (Dekker). Compiled, it is one fused operation."""
    a_wide, b_wide = 134217729.0 * a, 134217729.0 * b
    a_high, b_high = a_wide - (a_wide - a), b_wide - (b_wide - b)
    a_low, b_low = a - a_high, b - b_high
    return ((a_high * b_high - rounded) + a_high * b_low + a_low * b_high) + a_low * b_low


def split(numerator: int, denominator: int) -> tuple[float, float]:
    """Return doubles (high, low) whose sum is the quotient, or NaN if that is too large.

    In any rounding mode |low| <= 2u|high|, and the sum is off by at most 4u²|high| + 2**-1020.
    """
    try:
        high = numerator / denominator
    except OverflowError:
        return math.nan, 0.0
    top, bottom = high.as_integer_ratio()
    return high, (numerator * bottom - top * denominator) / (denominator * bottom)
