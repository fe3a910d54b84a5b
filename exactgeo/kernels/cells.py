"""Cells of Bézier patches in doubles, each with an oriented box and with bounds on its first and second derivatives.

A net has rows (w x, w y, w z, w), with no coordinate above 1 and no weight above 1. A plane curve has degree 0 along v,
and stands for its extrusion along z, so that Sv = (0, 0, 1).

Errors, with u = 2**-53. Each entry of a cell's net is off by at most ε times its weight: u from reading, and u for each
round of averages in a halving. So a control point is off by (2ε + u) in each coordinate. With c the mean of the
corners, Y = X - cW is off by (2ε + 4u) of the largest weight, and 4u more covers the roundings of its differences. The
differences are the Bernstein coefficients of the derivatives, and bound them. Then

    Su = (Yu - Wu (S - c)) / W        Suv = (Yuv - Wu Sv - Wv Su - Wuv (S - c)) / W

and the like are taken in ball arithmetic, whose own roundings `PAD` covers many times over.
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactgeo.kernels.compilation import inline
from exactgeo.kernels.errorfree import U
from exactgeo.kernels.patch_cells import Vector, cross, dot, triple

Reals: TypeAlias = NDArray[np.float64]
Wholes: TypeAlias = NDArray[np.int64]
Ball: TypeAlias = tuple[float, float]

PAD = 2.0**-40
FLOOR = 2.0**-400  # Far above all that underflows, even under a square root.

# A cell's whole numbers. It is tame if its derivatives vary little enough for Newton's method to be worth a try.
PIECE, CHILD, AXIS, IS_TAME = range(4)
# Its reals. The box is three times a direction and two bounds. Derivatives are by the patch's own parameters: SU and SV
# are middles, and METRIC has lower bounds on |Su|² and |Sv|² and then a ball for Su · Sv. BENDS has, for Suu, Suv and
# Svv, a middle, the radius of each coordinate, and a bound on the length.
BOX, LOW, WIDTH, ERROR, CENTRE, SU, SV, METRIC, BENDS, FIELDS = 0, 15, 17, 19, 20, 23, 26, 29, 33, 54

_TAME = 0.2


def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


def box_gap(reals: Reals, cell: int, point: Vector) -> float:
    """Return the squared distance from the cell's box. Its root may be too large by `PAD` (1 + |point|)."""
    total = 0.0
    for at in range(BOX, BOX + 15, 5):
        height = dot(triple(reals, cell, at), point)
        gap = max(reals[cell, at + 3] - height, height - reals[cell, at + 4], 0.0)
        total += gap * gap
    return total


def make_root(cell: int, piece: int, patches: Reals, n: int, m: int, links: Wholes, reals: Reals, nets: Reals) -> None:
    """Make the cell of a whole patch of degrees n and m. `describe` completes it."""
    for k in range((n + 1) * (m + 1)):
        for c in range(4):
            nets[cell, k, c] = patches[piece, k, c]
    links[cell, PIECE], links[cell, CHILD], reals[cell, ERROR] = piece, 0, U
    for axis in range(2):
        reals[cell, LOW + axis], reals[cell, WIDTH + axis] = 0.0, 1.0


def halve(cell: int, child: int, n: int, m: int, links: Wholes, reals: Reals, nets: Reals) -> None:
    """Make the cells `child` and `child + 1` by de Casteljau's algorithm. `describe` completes them."""
    axis = links[cell, AXIS]
    length, stride, lines, shift = (m + 1, 1, n + 1, m + 1) if axis else (n + 1, m + 1, m + 1, 1)
    for k in range((n + 1) * (m + 1)):
        for c in range(4):
            nets[child + 1, k, c] = nets[cell, k, c]
    for first in range(0, lines * shift, shift):
        for level in range(length):
            for c in range(4):
                nets[child, first + level * stride, c] = nets[child + 1, first, c]
            for k in range(first, first + (length - 1 - level) * stride, stride):
                for c in range(4):
                    nets[child + 1, k, c] = 0.5 * (nets[child + 1, k, c] + nets[child + 1, k + stride, c])
    for half in range(child, child + 2):
        links[half, PIECE], links[half, CHILD] = links[cell, PIECE], 0
        for field in range(LOW, ERROR):
            reals[half, field] = reals[cell, field]
        reals[half, ERROR] = reals[cell, ERROR] + (length - 1) * U
        reals[half, WIDTH + axis] *= 0.5
    reals[child + 1, LOW + axis] += reals[child + 1, WIDTH + axis]
    links[cell, CHILD] = child


def describe(cell: int, n: int, m: int, links: Wholes, reals: Reals, nets: Reals, work: Reals) -> None:
    """Find a cell's box and the bounds on its derivatives, and choose the axis along which it is to be halved."""
    size, heaviest = (n + 1) * (m + 1), 0.0
    for k in range(size):
        for c in range(3):
            work[k, 4 + c] = nets[cell, k, c] / nets[cell, k, 3]
        work[k, 3], heaviest = nets[cell, k, 3], max(heaviest, nets[cell, k, 3])
    for c in range(3):
        centre = 0.25 * ((work[0, 4 + c] + work[m, 4 + c]) + (work[size - 1 - m, 4 + c] + work[size - 1, 4 + c]))
        reals[cell, CENTRE + c] = centre
        for k in range(size):
            work[k, c] = nets[cell, k, c] - centre * work[k, 3]
    error = _net_error(reals[cell, ERROR])
    _orient_box(cell, size, m, 2 * error, reals, work)
    u_radius, v_radius, u_rate, v_rate = _bound_derivatives(cell, n, m, error, error * heaviest, reals, work)
    su, sv = triple(reals, cell, SU), triple(reals, cell, SV)
    u_speed, v_speed = norm(su), norm(sv)
    u_least, v_least = max(u_speed - u_radius, 0.0), max(v_speed - v_radius, 0.0)
    reals[cell, METRIC], reals[cell, METRIC + 1] = u_least * u_least, v_least * v_least
    reals[cell, METRIC + 2] = dot(su, sv)
    reals[cell, METRIC + 3] = u_radius * v_speed + v_radius * u_speed + u_radius * v_radius
    is_regular = abs(reals[cell, METRIC + 2]) + reals[cell, METRIC + 3] < u_least * v_least
    links[cell, IS_TAME] = is_regular and u_radius < _TAME * u_speed and v_radius < _TAME * v_speed
    # Halve what widens the derivatives' balls most, relative to their lengths. Where the weight changes along u, so
    # does the cell's length along v.
    uu, uv, vv = reals[cell, BENDS + 6], reals[cell, BENDS + 13], reals[cell, BENDS + 20]
    along_u = uu * v_speed + (uv + v_rate * u_speed) * u_speed
    along_v = vv * u_speed + (uv + u_rate * v_speed) * v_speed
    links[cell, AXIS] = m > 0 and along_v * reals[cell, WIDTH + 1] > along_u * reals[cell, WIDTH]


def _net_error(epsilon: float) -> float:
    return 2.02 * epsilon + 8 * U


def _unit(a: Vector) -> Vector:
    inverse = 1.0 / (norm(a) + FLOOR)
    return a[0] * inverse, a[1] * inverse, a[2] * inverse


def _orient_box(cell: int, size: int, m: int, error: float, reals: Reals, work: Reals) -> None:
    """Lay the box along the chords. If that frame is not orthonormal to well within `PAD`, take the axes."""
    a, b, c, d = triple(work, 0, 4), triple(work, m, 4), triple(work, size - 1 - m, 4), triple(work, size - 1, 4)
    along = c[0] - a[0] + d[0] - b[0], c[1] - a[1] + d[1] - b[1], c[2] - a[2] + d[2] - b[2]
    across = b[0] - a[0] + d[0] - c[0], b[1] - a[1] + d[1] - c[1], b[2] - a[2] + d[2] - c[2] + (m == 0)
    first, third = _unit(along if norm(along) > norm(across) else across), _unit(cross(along, across))
    if not abs(dot(first, first) - 1) + abs(dot(third, third) - 1) + abs(dot(first, third)) < PAD / 32:
        first, third = (1.0, 0.0, 0.0), (0.0, 0.0, 1.0)
    for at in range(BOX, BOX + 15, 5):
        direction = first if at == BOX else third if at == BOX + 5 else cross(third, first)
        low, high = math.inf, -math.inf
        for k in range(size):
            height = dot(direction, triple(work, k, 4))
            low, high = min(low, height), max(high, height)
        reals[cell, at], reals[cell, at + 1], reals[cell, at + 2] = direction
        reals[cell, at + 3], reals[cell, at + 4] = low - error, high + error


def _derivative(work: Reals, c: int, n: int, m: int, du: int, dv: int, error: float) -> Ball:
    """Enclose a derivative of column c of the net, by the cell's own parameters, where each entry is off by `error`."""
    if du > n or dv > m:
        return 0.0, 0.0
    first, second = m + 1 if du else 1, 1 if dv else m + 1
    low, high = math.inf, -math.inf
    for start in range(0, (n + 1 - du) * (m + 1), m + 1):
        for k in range(start, start + m + 1 - dv):
            value = work[k + first, c] - work[k, c] if du + dv else work[k, c]
            if du + dv == 2:
                value = (work[k + first + second, c] - work[k + second, c]) - value
            low, high = min(low, value), max(high, value)
    factor = (n if du else 1) * (n - 1 if du == 2 else 1) * (m if dv else 1) * (m - 1 if dv == 2 else 1)
    radius = 0.5 * (high - low) + (1 << (du + dv)) * error + PAD * max(high, -low)
    return 0.5 * (low + high) * factor, radius * factor


def _times(a: Ball, b: Ball) -> Ball:
    reach = (abs(a[0]) + a[1]) * (abs(b[0]) + b[1])
    return a[0] * b[0], abs(a[0]) * b[1] + abs(b[0]) * a[1] + a[1] * b[1] + PAD * reach


def _less(a: Ball, b: Ball, c: Ball) -> Ball:
    """Return a - b c."""
    product = _times(b, c)
    return a[0] - product[0], a[1] + product[1] + PAD * (abs(a[0]) + a[1])


def _bound_derivatives(
    cell: int, n: int, m: int, point_error: float, error: float, reals: Reals, work: Reals
) -> tuple[float, float, float, float]:
    """Fill in SU, SV and BENDS. Return how far Su and Sv can be from their middles, and how fast the weight changes."""
    weight = _derivative(work, 3, n, m, 0, 0, error)
    lightest, heaviest = weight[0] - weight[1], weight[0] + weight[1]
    inverse = 0.5 * (1 / lightest + 1 / heaviest), 0.5 * (1 / lightest - 1 / heaviest) + PAD / lightest
    wu, wv = _derivative(work, 3, n, m, 1, 0, error), _derivative(work, 3, n, m, 0, 1, error)
    u_scale, v_scale = 1 / reals[cell, WIDTH], 1 / reals[cell, WIDTH + 1]
    weight_bends = (
        _derivative(work, 3, n, m, 2, 0, error),
        _derivative(work, 3, n, m, 1, 1, error),
        _derivative(work, 3, n, m, 0, 2, error),
    )
    u_square = v_square = 0.0
    for c in range(3):
        middle, radius = _derivative(work, 4 + c, n, m, 0, 0, point_error)
        offset = middle - reals[cell, CENTRE + c], radius
        su = _times(_less(_derivative(work, c, n, m, 1, 0, error), wu, offset), inverse)
        sv = _times(_less(_derivative(work, c, n, m, 0, 1, error), wv, offset), inverse)
        reals[cell, SU + c], reals[cell, SV + c] = su[0] * u_scale, sv[0] * v_scale
        u_square, v_square = u_square + su[1] * su[1], v_square + sv[1] * sv[1]
        for dv in range(3):
            bend = _less(_derivative(work, c, n, m, 2 - dv, dv, error), weight_bends[dv], offset)
            bend = _less(bend, wv if dv == 2 else wu, sv if dv else su)
            bend = _times(_less(bend, wv if dv else wu, sv if dv == 2 else su), inverse)
            scale = (v_scale if dv else u_scale) * (v_scale if dv == 2 else u_scale)
            reals[cell, BENDS + 7 * dv + c], reals[cell, BENDS + 7 * dv + 3 + c] = bend[0] * scale, bend[1] * scale
    for at in range(BENDS, BENDS + 21, 7):
        reals[cell, at + 6] = (norm(triple(reals, cell, at)) + norm(triple(reals, cell, at + 3))) * (1 + PAD)
    reals[cell, SV + 2] += m == 0
    return (
        math.sqrt(u_square) * u_scale * (1 + PAD) + FLOOR,
        math.sqrt(v_square) * v_scale * (1 + PAD) + PAD * (m == 0),
        (abs(wu[0]) * inverse[0] + 0.5 * math.sqrt(abs(weight_bends[0][0]) * inverse[0])) * u_scale,
        (abs(wv[0]) * inverse[0] + 0.5 * math.sqrt(abs(weight_bends[2][0]) * inverse[0])) * v_scale,
    )


inline(norm, box_gap, make_root, halve, describe, _net_error, _unit, _orient_box)
inline(_times, _less, _bound_derivatives)
inline(_derivative, always=False)
