"""Proved bounds on a rational Bézier patch in space, and on its two derivatives, over a cell of its parameters.

A span of a curve is a patch of degree (m, 0). The kernel here cuts a surface into nearly flat cells.

Error bound. Let U = 2**-52 bound one rounding, in any mode. A piece is stored as the rounded (w (P - a), w), where a
is its anchor, no weight is above 1, and no coordinate of P - a is above its reach R. So errors in the first three
columns are multiples of R, and those in the last of 1. R is between 2**-200 and 2**200, which leaves underflow far
below every term here.

- A cell is its core, padded by 1/(16 n) of its width for degree n, so it may reach outside the unit square. Its net
  comes from two passes of de Casteljau's algorithm an axis. A pass magnifies by at most (1 + 1/(8n))**n, and all four
  by less than 2. Each of the 2 (m + n) rounds adds 8 U, which counts the rounding of the second pass's parameter.
  With reading and the change of frame, whose rows have a 1-norm of at most 2, the weights are off by at most
  e = 32 (m + n + 1) U, and the other columns by 2 e R.
- Let W be the least weight less e, and p the largest computed coordinate. A control point is then off by at most
  (2 e R + e p) / W. `bound` doubles the second term, which pays for the roundings of the quotient and of the box.
- The derivative of S = X / W is (X' - c W' - (S - c) W') / W, where c is the middle of the box. A coefficient of
  X' - c W' is a difference of two control points, and is off by less than 6 e (R + p) with its own roundings. The
  radius of a derivative takes `SPARE` of its size more, for these last steps and for products with it elsewhere.
- `bend` differentiates again: Sab = (Yab - Wa Sb - Wb Sa - Wab (S - c)) / W, with Y = X - c W. A second difference
  of Y is off by less than 16 e (R + p), and one of W by less than 6 e. It adds magnitudes, so `SPARE` covers the rest.
- `jet` takes 3 roundings a degree for the basis, one a degree for the sums and 3 more, magnified by less than 1.3.
  `jet_error` divides that by W in the same way.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactgeo.kernels.compilation import compile_kernel, inline

Table: TypeAlias = NDArray[np.float64]
Vector: TypeAlias = tuple[float, float, float]

U = 2.0**-52
SPARE = 2.0**-46
SMALLEST, LARGEST = 2.0**-200, 2.0**200

# A piece's row. `KEPT` is a box of parameters that it surely keeps, and `NEXT` the piece that continues it across
# each side, or -1. Both are in the order u lower, u upper, v lower, v upper. `WIDTHS` are those of its knot spans.
FIRST_ROW, DEGREES, ANCHOR, REACH, KEPT, NEXT, WIDTHS, PIECE_LENGTH = 0, 1, 3, 6, 7, 11, 15, 17
# A cell's row. `BOX` (two corners) and `SLOPES` (middle and radius along u, then along v) are in `FRAME`, from the
# anchor. `WEIGHT` is a lower bound on the weight, or 0 if there are no bounds; `AXIS` is the one to halve next.
PIECE, CORE, IS_READY, FRAME, BOX, SLOPES, WEIGHT, AXIS, PADDED, CELL_LENGTH = 0, 1, 5, 6, 15, 21, 33, 34, 35, 39


def net_error(degree: int) -> float:
    return 32.0 * (degree + 1) * U


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def times(a: Vector, k: float) -> Vector:
    return a[0] * k, a[1] * k, a[2] * k


def largest(a: Vector) -> float:
    return max(abs(a[0]), abs(a[1]), abs(a[2]))


def triple(table: Table, row: int, column: int) -> Vector:
    return table[row, column], table[row, column + 1], table[row, column + 2]


def put(table: Table, row: int, column: int, a: Vector) -> None:
    table[row, column], table[row, column + 1], table[row, column + 2] = a


def in_frame(cells: Table, c: int, a: Vector) -> Vector:
    return dot(triple(cells, c, FRAME), a), dot(triple(cells, c, FRAME + 3), a), dot(triple(cells, c, FRAME + 6), a)


def most_points(pieces: Table) -> int:
    """Return how many rows the scratch tables of `bound` and `jet` need."""
    most = 1
    for p in range(len(pieces)):
        most = max(most, int((pieces[p, DEGREES] + 1) * (pieces[p, DEGREES + 1] + 1)))
    return most


def _basis(n: int, t: float, work: Table, column: int) -> None:
    """Put the Bernstein polynomials' values in a column, and their derivatives in the next."""
    work[0, column], work[0, column + 1], rest = 1.0, 0.0, 1.0 - t
    for k in range(1, n + 1):
        before = 0.0
        for i in range(k):
            value = work[i, column]
            work[i, column], work[i, column + 1] = rest * value + t * before, n * (before - value)
            before = value
        work[k, column], work[k, column + 1] = t * before, n * before


def jet(nets: Table, pieces: Table, p: int, u: float, v: float, work: Table) -> tuple[Vector, Vector, Vector]:
    """Return the point, from the anchor, and estimates of the two derivatives."""
    row, m, n = int(pieces[p, FIRST_ROW]), int(pieces[p, DEGREES]), int(pieces[p, DEGREES + 1])
    _basis(m, u, work, 0)
    _basis(n, v, work, 2)
    x = y = z = w = xu = yu = zu = wu = xv = yv = zv = wv = 0.0
    for i in range(m + 1):
        a = b = c = d = av = bv = cv = dv = 0.0
        for j in range(n + 1):
            f, g, (px, py, pz), pw = work[j, 2], work[j, 3], triple(nets, row, 0), nets[row, 3]
            a, b, c, d = a + f * px, b + f * py, c + f * pz, d + f * pw
            av, bv, cv, dv = av + g * px, bv + g * py, cv + g * pz, dv + g * pw
            row += 1
        f, g = work[i, 0], work[i, 1]
        x, y, z, w = x + f * a, y + f * b, z + f * c, w + f * d
        xu, yu, zu, wu = xu + g * a, yu + g * b, zu + g * c, wu + g * d
        xv, yv, zv, wv = xv + f * av, yv + f * bv, zv + f * cv, wv + f * dv
    inverse = 1.0 / w
    point = times((x, y, z), inverse)
    along_u, along_v = minus((xu, yu, zu), times(point, wu)), minus((xv, yv, zv), times(point, wv))
    return point, times(along_u, inverse), times(along_v, inverse)


def jet_error(pieces: Table, p: int, point: Vector, weight: float) -> float:
    """Bound the error in each coordinate of `jet`'s point, in a cell whose weights are at least `weight`."""
    roundings = 5.5 * (pieces[p, DEGREES] + pieces[p, DEGREES + 1]) + 8.0
    return float(roundings * U * (pieces[p, REACH] + largest(point)) / weight)


def restrict(work: Table, first: int, step: int, n: int, lower: float, upper: float) -> None:
    ratio = lower / upper
    for done in range(1, n + 1):
        for k in range(n, done - 1, -1):
            at = first + k * step
            for axis in range(4):
                work[at, axis] = work[at - step, axis] + upper * (work[at, axis] - work[at - step, axis])
    for done in range(1, n + 1):
        for k in range(n + 1 - done):
            at = first + k * step
            for axis in range(4):
                work[at, axis] += ratio * (work[at + step, axis] - work[at, axis])


def set_plain_frame(cells: Table, c: int) -> None:
    for k in range(9):
        cells[c, FRAME + k] = 1.0 if k % 4 == 0 else 0.0


def _corner(work: Table, row: int) -> Vector:
    return times(triple(work, row, 0), 1.0 / work[row, 3])


def _fit_frame(cells: Table, c: int, work: Table, m: int, n: int) -> None:
    """Take the longer side for the first axis, and the normal for the last. Any frame would be sound."""
    rising = minus(_corner(work, m * (n + 1) + n), _corner(work, 0))
    falling = minus(_corner(work, m * (n + 1)), _corner(work, n))
    side, normal = minus(rising, times(falling, -1.0 if dot(rising, falling) > 0 else 1.0)), cross(rising, falling)
    set_plain_frame(cells, c)
    if dot(side, side) > 2.0**-900 and dot(normal, normal) > 2.0**-900:
        side, normal = times(side, 1 / math.sqrt(dot(side, side))), times(normal, 1 / math.sqrt(dot(normal, normal)))
        put(cells, c, FRAME, side)
        put(cells, c, FRAME + 3, cross(normal, side))
        put(cells, c, FRAME + 6, normal)


def _bound_slope(cells: Table, c: int, work: Table, m: int, n: int, side: int, slack: float, error: float) -> None:
    step, degree, heaviest = (1, n, 0.0) if side else (n + 1, m, 0.0)
    for row in range((m + 1) * (n + 1)):
        heaviest = max(heaviest, work[row, 3])
    most, least = 1.0 / cells[c, WEIGHT], 1.0 / (heaviest + error)
    scale = degree / (cells[c, PADDED + 2 * side + 1] - cells[c, PADDED + 2 * side])
    for axis in range(3):
        centre = (cells[c, BOX + axis] + cells[c, BOX + 3 + axis]) / 2
        low, high, change = (math.inf, -math.inf, 0.0) if degree else (0.0, 0.0, 0.0)
        for i in range(m + side):
            for row in range(i * (n + 1), (i + 1) * (n + 1) - side):
                rise = work[row + step, 3] - work[row, 3]
                value = (work[row + step, axis] - work[row, axis]) - centre * rise
                low, high, change = min(low, value), max(high, value), max(change, abs(rise))
        spread = max(cells[c, BOX + 3 + axis] - centre, centre - cells[c, BOX + axis])
        middle, radius = (low + high) / 2, (high - low) / 2 + slack + spread * (change + 2.0 * error)
        radius = (abs(middle) * (most - least) / 2 + radius * most) * scale
        middle *= (most + least) / 2 * scale
        cells[c, SLOPES + 6 * side + axis] = middle
        cells[c, SLOPES + 6 * side + 3 + axis] = radius + SPARE * (abs(middle) + radius)


def _side_length(cells: Table, c: int, side: int) -> float:
    slope = largest(triple(cells, c, SLOPES + 6 * side)) + largest(triple(cells, c, SLOPES + 6 * side + 3))
    return float(slope * (cells[c, CORE + 2 * side + 1] - cells[c, CORE + 2 * side]))


def _axis_to_halve(cells: Table, c: int, work: Table, m: int, n: int) -> int:
    """Choose the axis along which the derivatives change more, unless the other side is far longer."""
    bend_u = bend_v = twist = 0.0
    for i in range(m + 1):
        for j in range(n + 1):
            row = i * (n + 1) + j
            if i < m:
                step = minus(triple(work, row + n + 1, 4), triple(work, row, 4))
                if i > 0:
                    bend_u = max(
                        bend_u, largest(minus(step, minus(triple(work, row, 4), triple(work, row - n - 1, 4))))
                    )
                if j > 0:
                    twist = max(twist, largest(minus(step, minus(triple(work, row + n, 4), triple(work, row - 1, 4)))))
            if 0 < j < n:
                step = minus(triple(work, row + 1, 4), triple(work, row, 4))
                bend_v = max(bend_v, largest(minus(step, minus(triple(work, row, 4), triple(work, row - 1, 4)))))
    a, b = _side_length(cells, c, 0), _side_length(cells, c, 1)
    if a > 32 * b or b > 32 * a:
        return int(b > a)
    along_u = (bend_u * m * (m - 1) + a * a / (16 * (a + b) + SMALLEST)) * b + twist * m * n * a
    along_v = (bend_v * n * (n - 1) + b * b / (16 * (a + b) + SMALLEST)) * a + twist * m * n * b
    return int(along_v > along_u)


def bound(nets: Table, pieces: Table, cells: Table, c: int, work: Table, fits_frame: bool) -> None:
    """Fill in row c from its piece and its core. Unless it `fits_frame`, the row's own frame stays."""
    p = int(cells[c, PIECE])
    first, m, n = int(pieces[p, FIRST_ROW]), int(pieces[p, DEGREES]), int(pieces[p, DEGREES + 1])
    count, error, weight = (m + 1) * (n + 1), net_error(m + n), math.inf
    for row in range(count):
        for axis in range(4):
            work[row, axis] = nets[first + row, axis]
    for side in range(2):
        lower, upper, degree = cells[c, CORE + 2 * side], cells[c, CORE + 2 * side + 1], n if side else m
        pad = (upper - lower) / (16 * max(degree, 1))
        cells[c, PADDED + 2 * side], cells[c, PADDED + 2 * side + 1] = lower - pad, upper + pad
        for k in range(m + 1 if side else n + 1):
            restrict(work, k * (n + 1) if side else k, 1 if side else n + 1, degree, lower - pad, upper + pad)
    for row in range(count):
        weight = min(weight, work[row, 3] - error)
    cells[c, IS_READY], cells[c, WEIGHT] = 1.0, weight if weight > error else 0.0
    cells[c, AXIS] = cells[c, CORE + 3] - cells[c, CORE + 2] > cells[c, CORE + 1] - cells[c, CORE]
    if not weight > error:
        return
    if fits_frame:
        _fit_frame(cells, c, work, m, n)
    size = 0.0
    for row in range(count):
        put(work, row, 0, in_frame(cells, c, triple(work, row, 0)))
        put(work, row, 4, _corner(work, row))
        size = max(size, largest(triple(work, row, 4)))
    slack = error * (pieces[p, REACH] + size)
    for axis in range(3):
        low, high = math.inf, -math.inf
        for row in range(count):
            low, high = min(low, work[row, 4 + axis]), max(high, work[row, 4 + axis])
        cells[c, BOX + axis], cells[c, BOX + 3 + axis] = low - 2.0 * slack / weight, high + 2.0 * slack / weight
    for side in range(2):
        _bound_slope(cells, c, work, m, n, side, 6.0 * slack, error)
    if fits_frame:
        cells[c, AXIS] = _axis_to_halve(cells, c, work, m, n)


def bend(pieces: Table, cells: Table, c: int, work: Table, first: int, second: int, axis: int) -> float:
    """Bound a coordinate of the second derivative along two sides, from what `bound` has just left in `work`."""
    p = int(cells[c, PIECE])
    m, n = int(pieces[p, DEGREES]), int(pieces[p, DEGREES + 1])
    error, centre = net_error(m + n), (cells[c, BOX + axis] + cells[c, BOX + 3 + axis]) / 2
    size = max(largest(triple(cells, c, BOX)), largest(triple(cells, c, BOX + 3)))
    a, b = 1 if first else n + 1, 1 if second else n + 1
    most = curl = 0.0
    for i in range(m - 1 + first + second):
        for row in range(i * (n + 1), (i + 1) * (n + 1) - first - second):
            rise = (work[row + a + b, 3] - work[row + a, 3]) - (work[row + b, 3] - work[row, 3])
            value = (work[row + a + b, axis] - work[row + a, axis]) - (work[row + b, axis] - work[row, axis])
            most, curl = max(most, abs(value - centre * rise)), max(curl, abs(rise))
    spread = max(cells[c, BOX + 3 + axis] - centre, centre - cells[c, BOX + axis])
    total = most + 16.0 * error * (pieces[p, REACH] + size) + spread * (curl + 6.0 * error)
    total *= max((n if first else m) * ((n if second else m) - (first == second)), 0)
    for side in (first, second):
        total /= cells[c, PADDED + 2 * side + 1] - cells[c, PADDED + 2 * side]
    for side, other in ((first, second), (second, first)):
        change = 0.0
        for i in range(m + side):
            for row in range(i * (n + 1), (i + 1) * (n + 1) - side):
                change = max(change, abs(work[row + (1 if side else n + 1), 3] - work[row, 3]))
        rate = (change + 2.0 * error) * (n if side else m)
        slope = abs(cells[c, SLOPES + 6 * other + axis]) + cells[c, SLOPES + 6 * other + 3 + axis]
        total += rate * slope / (cells[c, PADDED + 2 * side + 1] - cells[c, PADDED + 2 * side])
    return float(total * (1.0 + SPARE) / cells[c, WEIGHT])


def halve(cells: Table, c: int, column: int) -> None:
    """Replace row c by two rows, which share the range that starts at a column."""
    for k in range(cells.shape[1]):
        cells[c + 1, k] = cells[c, k]
    cells[c, column] = cells[c + 1, column + 1] = (cells[c, column] + cells[c, column + 1]) / 2


def _is_flat(cells: Table, c: int, flatness: float) -> bool:
    a, b = triple(cells, c, SLOPES), triple(cells, c, SLOPES + 6)
    doubt = largest(triple(cells, c, SLOPES + 3)) * largest(b) + largest(triple(cells, c, SLOPES + 9)) * largest(a)
    return bool(cells[c, WEIGHT] > 0 and doubt < flatness * largest(cross(a, b)))


def _refine(nets: Table, pieces: Table, roots: Table, depth: int, flatness: float) -> Table:
    """Return flat cells that cover the roots, each followed by the corners of a box in space that holds it."""
    work, stack = np.empty((most_points(pieces), 7)), np.empty((depth + 3, CELL_LENGTH + 1))
    leaves, used = np.empty((16, CELL_LENGTH + 6)), 0
    for root in range(len(roots)):
        for k in range(CELL_LENGTH):
            stack[0, k] = roots[root, k]
        stack[0, CELL_LENGTH], top, p = 0.0, 0, int(roots[root, PIECE])
        while top >= 0:
            bound(nets, pieces, stack, top, work, True)
            if stack[top, CELL_LENGTH] < depth and not _is_flat(stack, top, flatness):
                stack[top, CELL_LENGTH] += 1
                halve(stack, top, CORE + 2 * int(stack[top, AXIS]))
                top += 1
                continue
            if used == len(leaves):
                leaves = np.concatenate((leaves, leaves))
            for k in range(CELL_LENGTH):
                leaves[used, k] = stack[top, k]
            set_plain_frame(stack, top)
            bound(nets, pieces, stack, top, work, False)
            for k in range(6):
                anchor, sense = pieces[p, ANCHOR + k % 3], 1.0 if k > 2 else -1.0
                offset = stack[top, BOX + k] if stack[top, WEIGHT] > 0 else sense * pieces[p, REACH]
                leaves[used, CELL_LENGTH + k] = anchor + offset + sense * 8.0 * U * (abs(anchor) + abs(offset))
            used, top = used + 1, top - 1
    return leaves[:used]


inline(net_error, dot, cross, minus, times, largest, triple, put, in_frame, most_points, _basis, jet, jet_error)
inline(restrict, set_plain_frame, _corner, _fit_frame, _bound_slope, _side_length, _axis_to_halve, bound, halve)
inline(_is_flat)
inline(bend, always=False)


@cache
def kernel() -> Callable[[Table, Table, Table, int, float], Table]:
    from numba import types

    table = types.float64[:, ::1]
    return compile_kernel(_refine, (table, table, table, types.int64, types.float64), "cells of surfaces")  # type: ignore[no-any-return]
