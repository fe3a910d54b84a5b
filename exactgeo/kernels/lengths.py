"""The lengths of Bézier spans to about 70 bits, by Gauss's rule in double-double, with a bound on the error.

The span is N / W, of degree n, and its speed is f = |D| / W², where D = N'W - NW'. Let u = 2**-53, let S sum the
largest control coordinate of each axis, and let κ be the greatest weight over the least, w.

Rounding. An input, a node, a weight of the rule, and each step of `_fused` are off by at most ε = 2**-100 of the
magnitudes that enter; the true figures are below 20 u². In the basis of powers, the magnitudes of N's terms sum to at
most 3**n S κ w, W's to 3**n κ w, and D's to 2n 9**n S κ² w². No term of D meets more than 21n steps on its way to a
value, and none of W more than 8n. As |D| moves no more than D does, and f <= 4n κ S, a value of f is off by at most 80
n² 9**n S κ² ε. That is `noise`; the rule's weights sum to 1. Each sum adds ε of the total. Spans are declined unless S
and the weights are so moderate that nothing overflows, and that underflow is far below `noise`.

Truncation. On a cell c ± h, let E bound |D(z) - D(c)| on the complex disc of radius 2h, from D's Taylor coefficients.
If E < |D(c)| / √2, the real part of D·D is positive there, so its root is analytic, and below 1.71 |D(c)|. If W moves
by at most half of W(c) too, |f| <= M = 7 |D(c)| / W(c)². The disc holds the Bernstein ellipse with ρ = 2 + √3, so the
rule with 20 nodes is off by at most h M (64/15) ρ**-38 / (ρ² - 1), which is below 2**-70 h |D(c)| / W(c)² (Trefethen,
Approximation Theory and Approximation Practice, theorem 19.3). The Taylor coefficients are found in doubles, and
`_spread` bounds their errors. A cell that fails, as one at a cusp does, is halved until 2h (|D(c)| + E) / w², which
bounds its whole length, is negligible.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from exactgeo.kernels.cells import Reals
from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.errorfree import U, two_sum
from exactgeo.kernels.patch_points import _fused

NODES = 20
MOST_DEGREE = 9

_EPSILON = 2.0**-100
_TRUNCATION = 2.0**-70
_NARROWEST = 2.0**-50
_MOST_CELLS = 1500
# The rows of the table of polynomials: three coordinates and the weight, and then the three of D.
_W, _D = 3, 4


def _noise(degree: int, size: float, ratio: float) -> float:
    bound = 80.0 * degree * degree * size * ratio * ratio * _EPSILON
    for _ in range(degree):
        bound *= 9.0
    return bound


def _to_powers(points: Reals, degree: int, weight_degree: int, table: Reals) -> None:
    """Fill the table from rows (x, y, z, weight), each number as a high and a low part."""
    table[:] = 0.0
    for row in range(4):
        for k in range(degree + 1):
            high, low = (points[k, 2 * row], points[k, 2 * row + 1]) if row < _W else (1.0, 0.0)
            table[row, k, 0], table[row, k, 1] = _fused(high, low, points[k, 6], points[k, 7], 0.0, 0.0)
        for done in range(1, degree + 1):
            for k in range(degree, done - 1, -1):
                a, b = table[row, k - 1], table[row, k]
                b[0], b[1] = _fused(-1.0, 0.0, a[0], a[1], b[0], b[1])
        binomial = 1.0
        for k in range(degree + 1):
            table[row, k, 0], table[row, k, 1] = _fused(binomial, 0.0, table[row, k, 0], table[row, k, 1], 0.0, 0.0)
            binomial = binomial * (degree - k) / (k + 1)
    for axis in range(3):
        for i in range(degree + 1):
            for j in range(weight_degree + 1):
                if i != j:
                    high, low = _fused(1.0 * (i - j), 0.0, table[axis, i, 0], table[axis, i, 1], 0.0, 0.0)
                    term = table[_D + axis, i + j - 1]
                    term[0], term[1] = _fused(high, low, table[_W, j, 0], table[_W, j, 1], term[0], term[1])


def _spread(table: Reals, first: int, rows: int, size: int, c: float, r: float, work: Reals) -> tuple[float, ...]:
    """Return the norm of some rows at c, how far they move within r of it, and a bound on the error of both.

    A term meets at most 2 size + 1 roundings in the shift, and c + r is at most 3/2.
    """
    magnitude = 0.0
    for row in range(rows):
        reach = 1.0
        for k in range(size):
            work[row, k] = table[first + row, k, 0]
            magnitude, reach = magnitude + abs(work[row, k]) * reach, reach * 1.5
        for done in range(size - 1):
            for k in range(size - 2, done - 1, -1):
                work[row, k] += c * work[row, k + 1]
    moved = norm = 0.0
    for k in range(size - 1, -1, -1):
        moved, square = (moved + norm) * r, 0.0
        for row in range(rows):
            square += work[row, k] * work[row, k]
        norm = math.sqrt(square)
    return norm, moved, (4.0 * size + 16.0) * U * magnitude


def _value(table: Reals, row: int, size: int, t: float, t_low: float) -> tuple[float, float]:
    high, low = table[row, size - 1, 0], table[row, size - 1, 1]
    for k in range(size - 2, -1, -1):
        high, low = _fused(high, low, t, t_low, table[row, k, 0], table[row, k, 1])
    return high, low


def _speed(table: Reals, axes: int, size: int, weight_size: int, t: float, t_low: float) -> tuple[float, float]:
    """A step of Newton's method doubles the bits of the root, and another those of the quotient."""
    high = low = 0.0
    for axis in range(axes):
        x, x_low = _value(table, _D + axis, size, t, t_low)
        high, low = _fused(x, x_low, x, x_low, high, low)
    root = math.sqrt(high)
    high, low = two_sum(root, _fused(-root, 0.0, root, 0.0, high, low)[0] / (2.0 * root))
    w, w_low = _value(table, _W, weight_size, t, t_low)
    w, w_low = _fused(w, w_low, w, w_low, 0.0, 0.0)
    quotient = high / w
    return two_sum(quotient, _fused(-quotient, 0.0, w, w_low, high, low)[0] / w)


def _span(points: Reals, axes: int, rule: Reals, table: Reals, work: Reals, stack: Reals) -> tuple[float, ...]:
    degree, scale, lightest, heaviest, weight_size = len(points) - 1, 0.0, math.inf, 0.0, 1
    for axis in range(axes):
        largest = 0.0
        for k in range(degree + 1):
            largest = max(largest, abs(points[k, 2 * axis])) if math.isfinite(points[k, 2 * axis]) else math.inf
        scale += largest
    for k in range(degree + 1):
        if not 2.0**-40 <= points[k, 6] <= 2.0**40:
            return 0.0, 0.0, math.inf
        lightest, heaviest = min(lightest, points[k, 6]), max(heaviest, points[k, 6])
        if points[k, 6] != points[0, 6] or points[k, 7] != points[0, 7]:
            weight_size = degree + 1
    if not 2.0**-100 <= scale <= 2.0**100:
        return 0.0, 0.0, math.inf
    _to_powers(points, degree, weight_size - 1, table)
    size = degree if weight_size == 1 else 2 * degree - 1
    floor, noise = lightest * lightest, _noise(degree, scale, heaviest / lightest)
    blur = noise  # It bounds what the errors of the coefficients do on a disc, relative to the weight.
    for _ in range(size):
        blur *= 1.5
    high, low, radius, height = 0.0, 0.0, noise, 1
    stack[0, 0] = stack[0, 1] = 0.5
    for cells in range(_MOST_CELLS):
        if not height:
            return high, low, 1.01 * (radius + cells * NODES * _EPSILON * high)
        height -= 1
        c, h = stack[height, 0], stack[height, 1]
        rate, moved, error = _spread(table, _D, axes, size, c, 2.0 * h, work)
        weight, swing, weight_error = _spread(table, _W, 1, weight_size, c, 2.0 * h, work)
        error += blur * floor
        weight_error += blur * lightest / scale
        whole = 2.0 * h * (rate + moved + error) / floor
        if moved + 2.0 * error <= 0.7 * rate and swing + 2.0 * weight_error <= 0.49 * weight:
            for k in range(NODES):
                t, t_low = _fused(h, 0.0, rule[k, 0], rule[k, 1], c, 0.0)
                f, f_low = _speed(table, axes, size, weight_size, t, t_low)
                high, low = _fused(h * rule[k, 2], h * rule[k, 3], f, f_low, high, low)
            radius += _TRUNCATION * h * (rate + error) / ((weight - weight_error) * (weight - weight_error))
        elif whole <= _TRUNCATION * scale:
            radius += whole
        elif h <= _NARROWEST:
            break
        else:
            stack[height, 0], stack[height + 1, 0] = c + h / 2, c - h / 2
            stack[height, 1] = stack[height + 1, 1] = h / 2
            height += 2
    return 0.0, 0.0, math.inf


def _lengths(points: Reals, starts: NDArray[np.int64], axes: int, rule: Reals) -> Reals:
    """Return a row for each span: its length as a high and a low part, and the error, which is infinite to decline."""
    table, work = np.empty((7, 2 * MOST_DEGREE, 2)), np.empty((3, 2 * MOST_DEGREE))
    stack, found = np.empty((64, 2)), np.empty((len(starts) - 1, 3))
    for k in range(len(found)):
        found[k, 0], found[k, 1], found[k, 2] = _span(points[starts[k] : starts[k + 1]], axes, rule, table, work, stack)
    return found


inline(_noise, _to_powers, _spread, _value, _speed, _span, always=False)


@cache
def kernel() -> Callable[..., Reals]:
    from numba import types

    from exactgeo.kernels import lanes  # noqa: F401  It teaches Numba `two_sum` and `product_error`.

    signature = types.float64[:, ::1], types.int64[::1], types.int64, types.float64[:, ::1]
    return compile_kernel(_lengths, signature, "lengths")  # type: ignore[no-any-return]


LENGTHS = Tiered(_lengths, kernel, lambda points, *_: 5e-3 * len(points))
