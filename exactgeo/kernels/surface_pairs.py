"""Proved bounds on F(u, v, s, t) = A(u, v) - B(s, t), for two piecewise rational surfaces, over a box of parameters.

The four parameters are *grid coordinates*: a surface's piece (i, j) covers [i, i + 1] × [j, j + 1], and a closed
direction repeats. F is continuous, and a box may reach across one knot line on each axis. Each column of the Jacobian
is enclosed on either side of its own axis's knot line. For any x and y in the box, F(y) - F(x) = M (y - x), where each
column of M is in the convex hull of its enclosures.

Axis k is *regular* if the determinant of the other three columns has one sign for every choice of enclosures. It then
has that sign for every M, being linear in each column. An entry of the inverse N of those columns is a quotient of two
such functions, so it lies between its values for the choices, and so does the slope T = -N M[k]. Any zero y has

    y[j] - x[j] = T[j] (y[k] - x[k]) - N[j] · F(x).                                                            (*)

So the box has at most one zero on each level of axis k. F is one to one on a level, and hence open. If the right side
of (*) keeps y inside the box, there is a zero on that level: follow F(y) = λ F(x) from λ = 1 to 0. For the same
reason the zeros through a given one are a curve, which goes on until it leaves the box.

Rounding. `patch_cells` bounds each piece, in a frame whose rows have a 1-norm of at most 2. Moving a piece's box from
its anchor to the common origin takes 8 roundings, and it is widened by 16 U of both terms. Whenever bounds become a
middle and a radius, the radius gains `SPARE` = 64 U of the size. That is more than the roundings of the two products
and the quotient that follow, each of which is below 4 U of the product of the sizes. Sizes are between 2**-260 and
2**260, so no product of three overflows or underflows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactgeo.kernels.compilation import inline
from exactgeo.kernels.patch_cells import (
    ANCHOR,
    BOX,
    CELL_LENGTH,
    CORE,
    DEGREES,
    FRAME,
    PIECE,
    REACH,
    SLOPES,
    SPARE,
    WEIGHT,
    Table,
    U,
    Vector,
    bend,
    bound,
    cross,
    dot,
    in_frame,
    jet,
    jet_error,
    largest,
    minus,
    most_points,
    put,
    set_plain_frame,
    times,
    triple,
)

# An axis's row: its count of pieces, whether it repeats, the surface's borders (infinite where it has none), how far
# the pieces may be used, and the share of its width by which a cell is widened. That is at most 1 / (20 degree).
COUNT, REPEATS, BORDERS, LIMITS, MARGIN, AXIS_LENGTH = 0, 1, 2, 4, 6, 7
# A surface's row of `extents`, after the two corners of its box: bounds on its weight and its reach, and its pieces.
LIGHTEST, FARTHEST, PARTS = 6, 7, 8
# What `enclose` found: bounds on all of the box, bounds on the pieces that the tables have, or no bounds.
WHOLE, PARTIAL, UNBOUNDED = 0, 1, 2
# Row 4 k + j of `inverse` has the middle and the radius of N[j], and those of T[j], for axis k.
SLOPE = 6
# Rows of `vectors`, after the four columns of the Jacobian at the last point that was evaluated.
RESIDUAL, POINT, ORIGIN, NOISE = 4, 5, 6, 7

_TINY = 2.0**-260
_NEWTON_STEPS = 8


class Pair(NamedTuple):
    """Two surfaces, and the bounds on them that were found last. `grid` has each piece's row, or -1."""

    nets: Table
    pieces: Table
    grid: NDArray[np.int64]
    axes: Table
    cell: Table
    work: Table
    extents: Table
    columns: Table  # Row 2 j + side: the middle and the radius of column j, on that side of its knot line.
    sides: NDArray[np.int64]
    bends: Table  # Row 3 surface + 0, 1 or 2: the magnitudes of Suu, Suv and Svv.
    inverse: Table
    vectors: Table


def make_pair(nets: Table, pieces: Table, grid: NDArray[np.int64], axes: Table) -> Pair:
    cell, work, sides = np.zeros((1, CELL_LENGTH)), np.zeros((most_points(pieces), 7)), np.zeros(4, np.int64)
    extents, columns, bends = np.zeros((2, 9)), np.zeros((8, 6)), np.zeros((6, 3))
    return Pair(
        nets, pieces, grid, axes, cell, work, extents, columns, sides, bends, np.zeros((16, 8)), np.zeros((8, 3))
    )


def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def magnitudes(a: Vector) -> Vector:
    return abs(a[0]), abs(a[1]), abs(a[2])


def sizes(table: Table, row: int) -> Vector:
    """Bound the coordinates of a vector that is stored as a middle and a radius."""
    return plus(magnitudes(triple(table, row, 0)), triple(table, row, 3))


def _cross_of_sizes(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] + a[2] * b[1], a[2] * b[0] + a[0] * b[2], a[0] * b[1] + a[1] * b[0]


def ball_cross(table: Table, first: int, second: int) -> tuple[Vector, Vector]:
    a, b = triple(table, first, 0), triple(table, second, 0)
    own = _cross_of_sizes(triple(table, first, 3), sizes(table, second))
    return cross(a, b), plus(own, _cross_of_sizes(magnitudes(a), triple(table, second, 3)))


def _ball_dot(table: Table, row: int, middle: Vector, radius: Vector) -> tuple[float, float]:
    spread = dot(sizes(table, row), radius) + dot(triple(table, row, 3), magnitudes(middle))
    return dot(triple(table, row, 0), middle), spread


def _widen(table: Table, row: int, column: int, step: int, lower: float, upper: float) -> None:
    table[row, column], table[row, column + step] = (
        min(table[row, column], lower),
        max(table[row, column + step], upper),
    )


def _as_ball(table: Table, row: int, column: int, step: int) -> None:
    lower, upper = table[row, column], table[row, column + step]
    table[row, column] = (lower + upper) / 2
    table[row, column + step] = (upper - lower) / 2 + SPARE * max(abs(lower), abs(upper)) + _TINY


def _clear(table: Table, row: int) -> None:
    for i in range(3):
        table[row, i], table[row, i + 3] = math.inf, -math.inf


def _index(axes: Table, axis: int, index: int) -> int:
    """Return the piece that serves from a whole coordinate on. The outer ones serve beyond a border too."""
    return max(0, index if axes[axis, REPEATS] else min(index, int(axes[axis, COUNT]) - 1))


def _piece(pair: Pair, surface: int, i: int, j: int) -> int:
    return int(pair.grid[surface, i % int(pair.axes[2 * surface, COUNT]), j % int(pair.axes[2 * surface + 1, COUNT])])


def _set_core(cell: Table, side: int, lower: float, upper: float, degree: float) -> None:
    """Choose a core in [0, 1] whose padded cell holds the piece's part of a range, and is no sliver."""
    least = min(max((upper - lower) / 4, 2.0**-44), 1.0)
    cell[0, CORE + 2 * side] = min(max(lower, 0.0), max(1.0 - max(least, 17 * degree * (upper - 1.0)), 0.0))
    cell[0, CORE + 2 * side + 1] = max(min(upper, 1.0), min(max(least, -17 * degree * lower), 1.0))
    if cell[0, CORE + 2 * side + 1] - cell[0, CORE + 2 * side] < least / 2:
        cell[0, CORE + 2 * side] = max(cell[0, CORE + 2 * side + 1] - least, 0.0)


def enclose(pair: Pair, box: Table, surface: int, with_bends: bool) -> int:
    """Bound a surface and its derivatives over its two rows of a box, which passes a border by `MARGIN` at most."""
    a, b, cell, extents, columns = 2 * surface, 2 * surface + 1, pair.cell, pair.extents, pair.columns
    i0, j0 = _index(pair.axes, a, math.floor(box[a, 0])), _index(pair.axes, b, math.floor(box[b, 0]))
    i1, j1 = _index(pair.axes, a, math.ceil(box[a, 1]) - 1), _index(pair.axes, b, math.ceil(box[b, 1]) - 1)
    if not (0 <= i1 - i0 <= 1 and 0 <= j1 - j0 <= 1):
        return UNBOUNDED
    pair.sides[a], pair.sides[b], status = i1 - i0 + 1, j1 - j0 + 1, WHOLE
    _clear(extents, surface)
    extents[surface, LIGHTEST], extents[surface, FARTHEST], extents[surface, PARTS] = math.inf, 0.0, 0.0
    for row in range(2 * a, 2 * a + 4):
        _clear(columns, row)
    for order in range(3 if with_bends else 0):
        put(pair.bends, 3 * surface + order, 0, (0.0, 0.0, 0.0))
    for i in range(i0, i1 + 1):
        for j in range(j0, j1 + 1):
            p = _piece(pair, surface, i, j)
            if p < 0:
                status = PARTIAL
                continue
            cell[0, PIECE] = p
            for side, at, first, last in ((0, i, i0, i1), (1, j, j0, j1)):
                lower, upper = box[a + side, 0] - at, box[a + side, 1] - at
                degree = max(pair.pieces[p, DEGREES + side], 1.0)
                if first < last:
                    lower, upper = (
                        (min(lower, 1.0 - (upper - lower) / 4), 1.0)
                        if at == first
                        else (0.0, max(upper, (upper - lower) / 4))
                    )
                _set_core(cell, side, lower, upper, degree)
            bound(pair.nets, pair.pieces, cell, 0, pair.work, False)
            if not cell[0, WEIGHT] > 0:
                return UNBOUNDED
            step = minus(triple(pair.pieces, p, ANCHOR), triple(pair.vectors, ORIGIN, 0))
            offset, sense = in_frame(cell, 0, step), -1.0 if surface else 1.0
            for k in range(3):
                lower, upper = cell[0, BOX + k], cell[0, BOX + 3 + k]
                slack = 16.0 * U * (largest(step) + max(abs(lower), abs(upper)))
                _widen(extents, surface, k, 3, lower + offset[k] - slack, upper + offset[k] + slack)
                for side, row in ((0, 2 * a + i - i0), (1, 2 * b + j - j0)):
                    middle, radius = sense * cell[0, SLOPES + 6 * side + k], cell[0, SLOPES + 6 * side + 3 + k]
                    _widen(columns, row, k, 3, middle - radius, middle + radius)
                for order in range(3 if with_bends else 0):
                    most = bend(pair.pieces, cell, 0, pair.work, order // 2, (order + 1) // 2, k)
                    pair.bends[3 * surface + order, k] = max(pair.bends[3 * surface + order, k], most)
            extents[surface, LIGHTEST] = min(extents[surface, LIGHTEST], cell[0, WEIGHT])
            extents[surface, FARTHEST] = max(extents[surface, FARTHEST], pair.pieces[p, REACH])
            extents[surface, PARTS] += 1
    for row in range(2 * a, 2 * a + 4):
        for k in range(3):
            _as_ball(columns, row, k, 3)
    return status


def are_apart(pair: Pair) -> bool:
    """Whether the two boxes that `enclose` found are disjoint."""
    extents, found = pair.extents, False
    for k in range(3):
        found |= extents[0, k] > extents[1, k + 3] or extents[1, k] > extents[0, k + 3]
    return found


def _jet_at(pair: Pair, surface: int, u: float, v: float) -> tuple[int, Vector, Vector, Vector]:
    """Return a piece and its jet. A point on a knot line may get the piece that is missing, and then only zeros."""
    i, j = _index(pair.axes, 2 * surface, math.floor(u)), _index(pair.axes, 2 * surface + 1, math.floor(v))
    p = _piece(pair, surface, i, j)
    if p < 0:
        return p, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    point, along_u, along_v = jet(pair.nets, pair.pieces, p, u - i, v - j, pair.work)
    return p, point, along_u, along_v


def unit(a: Vector) -> Vector:
    scaled = times(a, 1.0 / largest(a)) if largest(a) > 2.0**-900 else (0.0, 0.0, 0.0)
    return times(scaled, 1.0 / math.sqrt(max(dot(scaled, scaled), 0.25)))


def fit_frame(pair: Pair, box: Table, surface: int) -> None:
    """Take an orthonormal frame whose last axis is a surface's normal in the middle of a box. Any would be sound."""
    a, b = 2 * surface, 2 * surface + 1
    p, _, along_u, along_v = _jet_at(pair, surface, (box[a, 0] + box[a, 1]) / 2, (box[b, 0] + box[b, 1]) / 2)
    put(pair.vectors, ORIGIN, 0, triple(pair.pieces, max(p, 0), ANCHOR))
    is_longer = largest(along_u) * (box[a, 1] - box[a, 0]) >= largest(along_v) * (box[b, 1] - box[b, 0])
    side = unit(along_u if is_longer else along_v)
    across = cross(unit(cross(along_u, along_v)), side)
    set_plain_frame(pair.cell, 0)
    if dot(across, across) > 0.5:
        put(pair.cell, 0, FRAME, side)
        put(pair.cell, 0, FRAME + 3, unit(across))
        put(pair.cell, 0, FRAME + 6, cross(side, unit(across)))


def _others(k: int) -> tuple[int, int, int]:
    return 0 + (k < 1), 1 + (k < 2), 2 + (k < 3)


def invert(pair: Pair, k: int, inverse: Table) -> int:
    """Fill in the rows of axis k. Return the sign of its change along (Au × Av) × (Bs × Bt), or 0 unless regular."""
    (a, b, c), sides, columns, sense = _others(k), pair.sides, pair.columns, 0
    for row in range(4 * k, 4 * k + 4):
        _clear(inverse, row)
        inverse[row, SLOPE], inverse[row, SLOPE + 1] = math.inf, -math.inf
    for choice in range(8):
        if choice & 1 >= sides[a] or choice >> 1 & 1 >= sides[b] or choice >> 2 >= sides[c]:
            continue
        first, second, third = 2 * a + (choice & 1), 2 * b + (choice >> 1 & 1), 2 * c + (choice >> 2)
        least = most = 0.0
        for j, left, right in ((a, second, third), (b, third, first), (c, first, second)):
            middle, radius = ball_cross(columns, left, right)
            if j == a:
                determinant, doubt = _ball_dot(columns, first, middle, radius)
                if not abs(determinant) > doubt * (1.0 + 2.0**-10) or determinant * sense < 0:
                    return 0
                sense, least, most = 1 if determinant > 0 else -1, 1 / (determinant + doubt), 1 / (determinant - doubt)
            for i in range(3 + sides[k]):
                value, spread = (
                    (middle[i], radius[i]) if i < 3 else _ball_dot(columns, 2 * k + i - 3, times(middle, -1.0), radius)
                )
                low, high = value - spread, value + spread
                lower = min(min(low * least, low * most), min(high * least, high * most))
                upper = max(max(low * least, low * most), max(high * least, high * most))
                _widen(inverse, 4 * k + j, i if i < 3 else SLOPE, 3 if i < 3 else 1, lower, upper)
    for j in (a, b, c):
        for i in range(3):
            _as_ball(inverse, 4 * k + j, i, 3)
        _as_ball(inverse, 4 * k + j, SLOPE, 1)
    for i in range(8):
        inverse[5 * k, i] = 1.0 if i == SLOPE else 0.0
    return sense if k % 2 else -sense


def evaluate(pair: Pair, x: Table) -> float:
    """Find F and its Jacobian at the row x, in a box that was enclosed. Return a bound on the error in each of F."""
    vectors, cell, error = pair.vectors, pair.cell, 0.0
    residual = anchors = (0.0, 0.0, 0.0)
    for surface in (1, 0):
        p, point, along_u, along_v = _jet_at(pair, surface, x[0, 2 * surface], x[0, 2 * surface + 1])
        if p < 0:
            return math.inf
        sense, anchor = -1.0 if surface else 1.0, triple(pair.pieces, p, ANCHOR)
        residual, anchors = plus(residual, times(point, sense)), plus(anchors, times(anchor, sense))
        put(vectors, 2 * surface, 0, times(in_frame(cell, 0, along_u), sense))
        put(vectors, 2 * surface + 1, 0, times(in_frame(cell, 0, along_v), sense))
        put(vectors, POINT, 0, plus(point, anchor))
        error += jet_error(pair.pieces, p, point, pair.extents[surface, LIGHTEST]) + 8.0 * U * largest(point)
    put(vectors, RESIDUAL, 0, in_frame(cell, 0, plus(residual, anchors)))
    vectors[NOISE, 0] = 2.0 * (error + 8.0 * U * largest(anchors))
    return float(vectors[NOISE, 0])


def newton(pair: Pair, x: Table, k: int, box: Table, enough: float) -> bool:
    """Move x within the box, and on its level of axis k, until F is small. The last evaluation is at x."""
    (a, b, c), vectors = _others(k), pair.vectors
    for _ in range(_NEWTON_STEPS):
        error, residual = evaluate(pair, x), triple(vectors, RESIDUAL, 0)
        if largest(residual) <= max(error, enough):
            return error < math.inf
        determinant = dot(triple(vectors, a, 0), cross(triple(vectors, b, 0), triple(vectors, c, 0)))
        if not abs(determinant) > 0:
            return False
        for j, left, right in ((a, b, c), (b, c, a), (c, a, b)):
            step = dot(residual, cross(triple(vectors, left, 0), triple(vectors, right, 0))) / determinant
            x[0, j] = min(max(x[0, j] - step, box[j, 0]), box[j, 1])
    return False


def distance(pair: Pair, inverse: Table, x: Table, k: int, j: int, step: float) -> float:
    """Bound |y[j] - x[j]| by (*), for the x that was evaluated last and a y that is within `step` along axis k."""
    noise, row = pair.vectors[NOISE, 0], 4 * k + j
    residual = plus(magnitudes(triple(pair.vectors, RESIDUAL, 0)), (noise, noise, noise))
    found = dot(sizes(inverse, row), residual) + (abs(inverse[row, SLOPE]) + inverse[row, SLOPE + 1]) * step
    return float(found + 4.0 * U * (abs(x[0, j]) + 1.0))  # The last term is for sums with x[j].


def is_one_to_one(pair: Pair) -> bool:
    """Whether the first surface's projection along some direction has a Jacobian of one sign, for every M."""
    direction = (0.0, 0.0, 0.0)
    for is_test in (False, True):
        for first in range(pair.sides[0]):
            for second in range(2, 2 + pair.sides[1]):
                middle, radius = ball_cross(pair.columns, first, second)
                if not is_test:
                    direction = plus(direction, unit(middle))
                elif not dot(direction, middle) > dot(magnitudes(direction), radius):
                    return False
    return True


inline(make_pair, plus, magnitudes, sizes, _cross_of_sizes, ball_cross, _ball_dot, _widen, _as_ball, _clear, _index)
inline(_piece, _set_core, are_apart, unit, _others, distance)
inline(enclose, _jet_at, fit_frame, invert, evaluate, newton, is_one_to_one, always=False)
