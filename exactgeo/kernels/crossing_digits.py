"""The nearest doubles to the parameters of a crossing that `crossings` has put in a box.

Let u = 2**-53. For a span C of n + 1 points, let S bound the coordinates and κ the ratio of two weights. A coordinate
of C' is at most 4n κ S, and one of C'' at most 24 n² κ² S. At the box's middle, de Casteljau's algorithm in
double-double takes 2n + 4 steps, on numerator and weight, each within 2**-100 of its terms. So the point is within (4n
+ 16) 2**-100 S. The derivative, from the last round's high parts, is within 20 n κ S u. Hence it is within δ = 24 n² κ²
S (r + 2u) of the derivative anywhere in the box, whose radius is r.

Let F be the gap between the two points, and d Newton's step, however it is rounded. By the mean value theorem the
crossing is the middle, plus d, less J⁻¹ (F + J d), for some J within δ of the computed Jacobian. `_digits` bounds that
last term, and declines unless both ends of the interval round to one double. Sizes are declined unless they are so
moderate that nothing overflows, and that underflow is far below the bounds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from exactgeo.kernels.cells import Reals
from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.errorfree import U, rounds_to_nearest, split, two_sum
from exactgeo.kernels.patch_points import _fused

_EPSILON = 2.0**-100


def table(*nets: tuple[Sequence[Sequence[Fraction]], Sequence[Fraction] | None]) -> Reals:
    """Return the kernel's form of some control points and weights."""
    flat: list[float] = []
    for points, weights in nets:
        start = len(flat)
        for x, y in points:
            (p, q), (r, s) = x.as_integer_ratio(), y.as_integer_ratio()
            if q & q - 1 or s & s - 1 or (abs(p) | abs(r)) >> 53 or (q | s) >> 500:
                flat += *split(p, q), *split(r, s), 1.0, 0.0
            else:  # They are doubles.
                flat += p / q, 0.0, r / s, 0.0, 1.0, 0.0
        if weights:
            flat[start + 4 :: 6], flat[start + 5 :: 6] = zip(*(split(*w.as_integer_ratio()) for w in weights))
    return np.array(flat)


def nearest(points: Reals, first_size: int, row: Sequence[float]) -> tuple[float | None, float | None]:
    """Return the nearest doubles to s and t, from a row of `screen_pair`. Either may be declined, as `None`."""
    s, t = DIGITS.run(points, first_size, *row[1:]) if rounds_to_nearest() else (0.0, 0.0)
    return float(s) if s > 0 else None, float(t) if t > 0 else None


def _bounds(points: Reals, radius: float) -> tuple[float, float]:
    """Return the errors of a coordinate of the point, and of the derivative on the box. Infinity declines."""
    n, size, lightest, heaviest = len(points) // 6 - 1, 0.0, math.inf, 0.0
    for k in range(0, len(points), 6):
        if not (abs(points[k]) + abs(points[k + 2]) <= 2.0**100 and 2.0**-40 <= points[k + 4] <= 2.0**40):
            return math.inf, math.inf
        size = max(size, abs(points[k]), abs(points[k + 2]), 2.0**-100)
        lightest, heaviest = min(lightest, points[k + 4]), max(heaviest, points[k + 4])
    ratio = heaviest / lightest
    return (4.0 * n + 16.0) * _EPSILON * size, 24.0 * n * n * ratio * ratio * size * (radius + 2.0 * U)


def _jet(points: Reals, t: float, work: Reals) -> tuple[float, float, float, float, float, float]:
    """Return x and y, each as a high and a low part, and then the derivative."""
    size, dx, dy, dw = len(points), 0.0, 0.0, 0.0
    for k in range(0, size, 6):
        for j in (k, k + 2):
            work[j], work[j + 1] = _fused(points[j], points[j + 1], points[k + 4], points[k + 5], 0.0, 0.0)
        work[k + 4], work[k + 5] = points[k + 4], points[k + 5]
    rest, rest_low = two_sum(1.0, -t)
    for left in range(size - 6, 0, -6):
        dx, dy, dw = work[6] - work[0], work[8] - work[2], work[10] - work[4]
        for j in range(0, left, 2):
            high, low = _fused(rest, rest_low, work[j], work[j + 1], 0.0, 0.0)
            work[j], work[j + 1] = _fused(t, 0.0, work[j + 6], work[j + 7], high, low)
    w, rate = work[4], (size // 6 - 1) / work[4]
    x, y = work[0] / w, work[2] / w
    x_low, y_low = _fused(-x, 0.0, w, work[5], work[0], work[1])[0], _fused(-y, 0.0, w, work[5], work[2], work[3])[0]
    return x, x_low / w, y, y_low / w, (dx - x * dw) * rate, (dy - y * dw) * rate


def _rounded(middle: float, step: float, error: float) -> float:
    high, low = two_sum(middle, step)
    reach = 2.0 * error + 4.0 * U * abs(low)
    return high if high + (low - reach) == high + (low + reach) == high else math.nan


def _digits(points: Reals, first_size: int, s0: float, s1: float, t0: float, t1: float) -> tuple[float, float]:
    """Each point is x, y and a weight, each as a high and a low part. A NaN declines."""
    a, b, work = points[: 6 * first_size], points[6 * first_size :], np.empty(len(points))
    s, t = (s0 + s1) / 2, (t0 + t1) / 2
    (ours, our_slope), (theirs, their_slope) = _bounds(a, s1 - s0), _bounds(b, t1 - t0)
    px, px_low, py, py_low, ax, ay = _jet(a, s, work)
    qx, qx_low, qy, qy_low, bx, by = _jet(b, t, work)
    f, g = (px - qx) + (px_low - qx_low), (py - qy) + (py_low - qy_low)
    size, turn = abs(ax) + abs(ay) + abs(bx) + abs(by), ax * by - ay * bx
    blur = max(our_slope, their_slope) + 8.0 * U * size  # The second term covers the roundings below.
    least = abs(turn) - blur * (size + 2.0 * blur)
    if not least > 0:
        return math.nan, math.nan
    ds, dt = (g * bx - f * by) / turn, (g * ax - f * ay) / turn
    residual = max(abs(f + ax * ds - bx * dt), abs(g + ay * ds - by * dt)) + 8.0 * U * (abs(f) + abs(g))
    error = (residual + 2.0 * (ours + theirs) + blur * (abs(ds) + abs(dt))) * (size + 2.0 * blur) / least
    return _rounded(s, ds, error), _rounded(t, dt, error)


inline(_bounds, _jet, _rounded, always=False)


@cache
def kernel() -> Callable[..., tuple[float, float]]:
    from numba import types

    from exactgeo.kernels import lanes  # noqa: F401  It teaches Numba `two_sum` and `product_error`.

    signature = types.float64[::1], types.int64, *[types.float64] * 4
    return compile_kernel(_digits, signature, "the digits of crossings")  # type: ignore[no-any-return]


DIGITS = Tiered(_digits, kernel, lambda points, *_: 1e-6 * len(points) ** 2)
