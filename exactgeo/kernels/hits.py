"""The compiled filter for rays and spans of curves against patches. It proves that a cell has no hit, or exactly one.

A hit is a zero of F(u, v, s) = A (S(u, v) - C(s)), where A is the cell's frame. `patch_cells` bounds S and a span C,
and their derivatives, so the Jacobian of F lies in an interval matrix J all over the padded cell. A ray's numbers may
each have been rounded once, and every bound here allows for that.

Tests on a cell:
- No hit: in the frame, the ray misses the cell's box, or the span's box does.
- Krawczyk's test. Let Y be about the inverse of J's middle, G a bound on |I - Y J|, x a point of the padded cell, and
  z a bound on |Y F(x)|. Suppose that z + G r < r for a positive vector r. Then y -> y - Y F(y) contracts, so Y and A
  are regular, and the padded cell has at most one zero, which is simple and within r of x. That zero is also within
  G r of x - Y F(x). If this box misses the core there is no hit. If the box x ± r is in the padded cell, the map
  takes it into itself, and there is a zero. Newton's method only proposes x.
- Across knot lines. Patches that share an edge make one continuous map, whose slopes lie in the hull of theirs. The
  same test on that map proves a hit, without saying which patch has it.

Sums of products that are not negative are multiplied by `_UP`, which outweighs their dozen roundings. The rounding of
Y J is paid for by `patch_cells.SPARE`. An overflow gives an infinity or a NaN, and fails the test that it is in.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.patch_cells import (
    ANCHOR,
    AXIS,
    BOX,
    CELL_LENGTH,
    CORE,
    DEGREES,
    FRAME,
    IS_READY,
    KEPT,
    LARGEST,
    NEXT,
    PADDED,
    PIECE,
    REACH,
    SLOPES,
    SMALLEST,
    SPARE,
    WEIGHT,
    WIDTHS,
    Table,
    U,
    Vector,
    bound,
    cross,
    dot,
    halve,
    in_frame,
    jet,
    jet_error,
    largest,
    minus,
    most_points,
    times,
    triple,
)

Matrix: TypeAlias = tuple[Vector, Vector, Vector]

# What is sought: every hit; every one that may be first; only bounds on the first; or the hits at a ray's origin.
EVERY, FIRST, BOUNDS, ORIGIN = range(4)
# A row of the answer. `FOUND` is a box that holds one zero, which is the only one in the box `ALONE`. Each is the two
# ends of u, of v and of s. `SURE` is on the kept part of both shapes, and `NEAR_BORDER` may be just off it. Of a row
# that is `DECLINED` only the lower end of s counts: the ray has no hit on that patch before it that is in no other row.
STATUS, PATH, PATCH, FOUND, ALONE, ROW_LENGTH = 0, 1, 2, 3, 9, 15
DECLINED, NEAR_BORDER, SURE = range(3)

_UP = 1.0 + 2.0**-40
_TINY = 2.0**-900
_NARROWEST = 2.0**-26
_DEPTH = 96
_MOST_CELLS = 20_000
_SEAM = 2.0**-20
_NONE, _UNKNOWN, _ONE = range(3)
# The stack's rows are cells with a range of s after them. Its last two rows are for a span's cell and a neighbour's.
_RANGE, _SPAN, _NEIGHBOUR = CELL_LENGTH, _DEPTH, _DEPTH + 1


def _sizes(a: Vector) -> Vector:
    return abs(a[0]), abs(a[1]), abs(a[2])


def _plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def _product(rows: Matrix, a: Vector) -> Vector:
    return dot(rows[0], a), dot(rows[1], a), dot(rows[2], a)


def _transposed(m: Matrix) -> Matrix:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


def _inverse(columns: Matrix) -> Matrix:
    """Return the rows of about the inverse, or zeros."""
    a, b, c = columns
    first = cross(b, c)
    determinant = dot(a, first)
    scale = 1.0 / determinant if abs(determinant) > _TINY else 0.0
    return times(first, scale), times(cross(c, a), scale), times(cross(a, b), scale)


def reciprocals(a: Vector) -> Vector:
    """A component below `_TINY` moves a ray by less than 2**-400 before it has passed every piece."""
    x, y, z = a
    return (
        1.0 / (x if abs(x) > _TINY else _TINY),
        1.0 / (y if abs(y) > _TINY else _TINY),
        1.0 / (z if abs(z) > _TINY else _TINY),
    )


def clip(
    table: Table, row: int, at: int, origin: Vector, inverse: Vector, pad: float, limit: float
) -> tuple[float, float]:
    """Bound the t in [0, limit] at which a ray is within `pad` of a box. The bounds cross if there is none."""
    enter, leave = 0.0, math.inf
    for axis in range(3):
        low = (table[row, at + axis] - pad - origin[axis]) * inverse[axis]
        high = (table[row, at + 3 + axis] + pad - origin[axis]) * inverse[axis]
        enter = max(enter, low if inverse[axis] > 0 else high)
        leave = min(leave, high if inverse[axis] > 0 else low)
    return enter * (1.0 - SPARE), min(leave * (1.0 + SPARE), limit)


def _contraction(middles: Matrix, radii: Matrix) -> tuple[bool, Matrix, Matrix, Matrix]:
    """From J's columns, return whether the test may succeed, and the rows of Y, of G and of about (0.9 I - G)**-1."""
    y = _inverse(middles)
    sizes = _sizes(y[0]), _sizes(y[1]), _sizes(y[2])
    a = times(_plus(_sizes(minus(_product(y, middles[0]), (1.0, 0.0, 0.0))), _product(sizes, radii[0])), _UP)
    b = times(_plus(_sizes(minus(_product(y, middles[1]), (0.0, 1.0, 0.0))), _product(sizes, radii[1])), _UP)
    c = times(_plus(_sizes(minus(_product(y, middles[2]), (0.0, 0.0, 1.0))), _product(sizes, radii[2])), _UP)
    p, q, r = minus((0.9, 0.0, 0.0), a), minus((0.0, 0.9, 0.0), b), minus((0.0, 0.0, 0.9), c)
    may = p[0] > 0 and p[0] * q[1] > p[1] * q[0] and dot(p, cross(q, r)) > 0
    return may, y, _transposed((a, b, c)), _inverse((p, q, r))


def _krawczyk(y: Matrix, g: Matrix, h: Matrix, gap: Vector, error: float) -> tuple[bool, bool, Vector, Vector, Vector]:
    """Given F(x) to within `error`, return whether the test holds, whether x is as near as it gets, and three vectors.

    They are r, and the middle and the radius of a box that holds the step from x to the zero.
    """
    step, spread = _product(y, gap), error + 4.0 * U * largest(gap)
    doubt = _plus(_product((_sizes(y[0]), _sizes(y[1]), _sizes(y[2])), (spread, spread, spread)), (_TINY, _TINY, _TINY))
    z = times(_plus(_sizes(step), doubt), _UP)
    r = _product(h, z)
    moved = _product(g, r)
    image = times(_plus(z, moved), _UP)
    holds = 0 < image[0] < r[0] and 0 < image[1] < r[1] and 0 < image[2] < r[2] and min(r[0], r[1], r[2]) > 0
    return holds, largest(gap) <= error / 2, r, times(step, -1.0), times(_plus(doubt, moved), _UP)


def _gap(
    point: Vector, error: float, other: Vector, other_error: float, stack: Table, top: int
) -> tuple[Vector, float]:
    """Return the difference of two points in a cell's frame, whose rows have a 1-norm below 1.75, and its error."""
    gap = minus(point, other)
    return in_frame(stack, top, gap), 1.75 * (error + other_error) + 8.0 * U * largest(gap)


def _on_ray(origin: Vector, direction: Vector, anchor: Vector, t: float) -> tuple[Vector, float]:
    start, step = minus(origin, anchor), times(direction, t)
    return _plus(start, step), U * (largest(origin) + 2.0 * largest(start) + 3.0 * largest(step)) * _UP


def _ends(x: float, step: float, radius: float) -> tuple[float, float]:
    radius = radius * _UP + 2.0 * U * (abs(x) + abs(step))
    return x + step - radius, x + step + radius


def _is_within(x: float, radius: float, lower: float, upper: float) -> bool:
    low, high = _ends(x, 0.0, radius)
    return lower < low and high < upper


def _ray_slope(stack: Table, top: int, direction: Vector) -> tuple[Vector, Vector]:
    radius = 2.0 * SPARE * largest(direction)
    return times(in_frame(stack, top, direction), -1.0), (radius, radius, radius)


def _settle(
    nets: Table,
    pieces: Table,
    curves: Table,
    spans: Table,
    span: int,
    ray: Matrix,
    stack: Table,
    top: int,
    work: Table,
    row: Table,
) -> int:
    """Apply Krawczyk's test to a cell and a ray or, unless `span` is -1, a span. Put a zero's boxes in `row`."""
    p, origin, direction = int(stack[top, PIECE]), ray[0], ray[1]
    anchor, (middle, radius) = triple(pieces, p, ANCHOR), _ray_slope(stack, top, direction)
    s_lower, s_upper, s = -math.inf, math.inf, (stack[top, _RANGE] + stack[top, _RANGE + 1]) / 2
    if span >= 0:
        middle, radius = times(triple(stack, _SPAN, SLOPES), -1.0), triple(stack, _SPAN, SLOPES + 3)
        s_lower, s_upper = stack[_SPAN, PADDED], stack[_SPAN, PADDED + 1]
    middles = triple(stack, top, SLOPES), triple(stack, top, SLOPES + 6), middle
    may, y, g, h = _contraction(middles, (triple(stack, top, SLOPES + 3), triple(stack, top, SLOPES + 9), radius))
    if not may:
        return _UNKNOWN
    u, v = (stack[top, CORE] + stack[top, CORE + 1]) / 2, (stack[top, CORE + 2] + stack[top, CORE + 3]) / 2
    if span < 0:  # Start where the ray meets the plane through the middle of the box.
        centre = times(_plus(triple(stack, top, BOX), triple(stack, top, BOX + 3)), 0.5)
        guess = _product(y, minus(in_frame(stack, top, minus(origin, anchor)), centre))
        u, v, s = u + guess[0], v + guess[1], guess[2]
    strays = 0
    for attempt in range(8):
        at = u, v, s
        u = min(max(u, stack[top, PADDED]), stack[top, PADDED + 1])
        v = min(max(v, stack[top, PADDED + 2]), stack[top, PADDED + 3])
        s = min(max(s, s_lower), s_upper)
        strays += at != (u, v, s)
        if strays > 2 or not abs(u + v + s) < math.inf:
            break
        point, along_u, along_v = jet(nets, pieces, p, u, v, work)
        (other, other_error), velocity = _on_ray(origin, direction, anchor, s), direction
        if span >= 0:
            own, velocity, _ = jet(curves, spans, span, s, 0.0, work)
            error = jet_error(spans, span, own, stack[_SPAN, WEIGHT])
            other = _plus(minus(origin, anchor), own)
            other_error = error + 2.0 * U * (largest(minus(origin, anchor)) + largest(own))
        gap, error = _gap(point, jet_error(pieces, p, point, stack[top, WEIGHT]), other, other_error, stack, top)
        holds, is_near, r, step, spread = _krawczyk(y, g, h, gap, error)
        if not holds:
            break
        for k in range(3):
            low, high = _ends((u, v, s)[k], step[k], spread[k])
            column = _RANGE if k == 2 else CORE + 2 * k
            if high < stack[top, column] or low > stack[top, column + 1]:
                return _NONE
            row[0, FOUND + 2 * k], row[0, FOUND + 2 * k + 1] = low, high
        if (
            (is_near or attempt == 7)
            and _is_within(u, r[0], stack[top, PADDED], stack[top, PADDED + 1])
            and _is_within(v, r[1], stack[top, PADDED + 2], stack[top, PADDED + 3])
            and _is_within(s, r[2], s_lower, s_upper)
        ):
            for k in range(4):
                row[0, ALONE + k] = stack[top, PADDED + k]
            row[0, ALONE + 4], row[0, ALONE + 5] = s_lower, s_upper
            return _ONE
        u, v, s = minus((u, v, s), _product(_inverse((along_u, along_v, times(velocity, -1.0))), minus(point, other)))
    return _UNKNOWN


def _across(pieces: Table, p: int, side: int, sense: int) -> int:
    """Return the piece that continues this one in a sense along an axis, or -1. In no sense, that is itself."""
    return p if p < 0 or not sense else int(pieces[p, NEXT + 2 * side + (sense > 0)])


def _sense(row: Table, side: int) -> int:
    return -1 if row[0, FOUND + 2 * side] <= 0 else 1 if row[0, FOUND + 2 * side + 1] >= 1 else 0


def _hit_across_knots(
    nets: Table, pieces: Table, ray: Matrix, stack: Table, top: int, work: Table, row: Table
) -> float:
    """Return an upper bound on the t of a hit of the ray that is next to the one in `row`, or infinity."""
    p, senses = int(stack[top, PIECE]), (_sense(row, 0), _sense(row, 1))
    beside = _across(pieces, p, 0, senses[0]), _across(pieces, p, 1, senses[1])
    opposite = _across(pieces, beside[0], 1, senses[1])
    if opposite < 0 or opposite != _across(pieces, beside[1], 0, senses[0]) or senses == (0, 0):
        return math.inf
    u = (senses[0] + 1) / 2 if senses[0] else (row[0, FOUND] + row[0, FOUND + 1]) / 2
    v = (senses[1] + 1) / 2 if senses[1] else (row[0, FOUND + 2] + row[0, FOUND + 3]) / 2
    t = (row[0, FOUND + 4] + row[0, FOUND + 5]) / 2
    # A step in this patch's parameter is so many in its neighbour's. Any positive number would be sound.
    rates = pieces[p, WIDTHS] / pieces[beside[0], WIDTHS], pieces[p, WIDTHS + 1] / pieces[beside[1], WIDTHS + 1]
    for k in range(9):
        stack[_NEIGHBOUR, FRAME + k] = stack[top, FRAME + k]
    for k in range(6):  # The hull of the slopes: six least values, and six greatest.
        row[1, k], row[1, 6 + k] = math.inf, -math.inf
    for corner in range(4):
        stack[_NEIGHBOUR, PIECE] = (p, beside[0], beside[1], opposite)[corner]
        for side in range(2):
            x = 1.0 - (u, v)[side] if corner >> side & 1 and senses[side] else (u, v)[side]
            stack[_NEIGHBOUR, CORE + 2 * side] = max(x - _SEAM, 0.0)
            stack[_NEIGHBOUR, CORE + 2 * side + 1] = min(x + _SEAM, 1.0)
        bound(nets, pieces, stack, _NEIGHBOUR, work, False)
        if not stack[_NEIGHBOUR, WEIGHT] > 0:
            return math.inf
        for k in range(6):
            rate, column = rates[k // 3] if corner >> k // 3 & 1 else 1.0, SLOPES + 6 * (k // 3) + k % 3
            middle, radius = stack[_NEIGHBOUR, column] * rate, stack[_NEIGHBOUR, column + 3] * rate
            row[1, k], row[1, 6 + k] = min(row[1, k], middle - radius), max(row[1, 6 + k], middle + radius)
    for k in range(6):
        low, high = row[1, k], row[1, 6 + k]
        row[1, k], row[1, 6 + k] = (low + high) / 2, (high - low) / 2 + SPARE * max(abs(low), abs(high))
    middle_s, radius_s = _ray_slope(stack, top, ray[1])
    may, y, g, h = _contraction(
        (triple(row, 1, 0), triple(row, 1, 3), middle_s), (triple(row, 1, 6), triple(row, 1, 9), radius_s)
    )
    if not (may and _is_in_cell(stack, top, u, v)):
        return math.inf
    point, (other, error) = jet(nets, pieces, p, u, v, work)[0], _on_ray(ray[0], ray[1], triple(pieces, p, ANCHOR), t)
    gap, error = _gap(point, jet_error(pieces, p, point, stack[top, WEIGHT]), other, error, stack, top)
    holds, _, r, step, spread = _krawczyk(y, g, h, gap, error)
    for side in range(2):
        holds &= r[side] * max(rates[side], 1.0) < _SEAM / 2
        holds &= senses[side] != 0 or _is_within((u, v)[side], r[side], 0.0, 1.0)
    lower, upper = _ends(t, step[2], spread[2])
    return upper if holds and lower >= 0 else math.inf


def _is_in_cell(stack: Table, top: int, u: float, v: float) -> bool:
    return bool(
        stack[top, PADDED] <= u <= stack[top, PADDED + 1] and stack[top, PADDED + 2] <= v <= stack[top, PADDED + 3]
    )


def _ray_misses(stack: Table, top: int, ray: Matrix, anchor: Vector, reach: float) -> bool:
    """Whether a ray, up to t = `reach`, misses a cell's box."""
    start = minus(ray[0], anchor)
    pad = 16.0 * U * (largest(ray[0]) + largest(start) + largest(ray[1]) * reach) + 2.0**-400
    inverse = reciprocals(in_frame(stack, top, ray[1]))
    enter, leave = clip(stack, top, BOX, in_frame(stack, top, start), inverse, pad, reach)
    return enter > leave


def _span_misses(curves: Table, spans: Table, span: int, stack: Table, top: int, shift: Vector, work: Table) -> bool:
    """Bound a span in a cell's frame, and say whether the boxes are apart. `shift` is from anchor to anchor."""
    stack[_SPAN, PIECE], stack[_SPAN, CORE], stack[_SPAN, CORE + 1] = span, stack[top, _RANGE], stack[top, _RANGE + 1]
    stack[_SPAN, CORE + 2], stack[_SPAN, CORE + 3] = 0.0, 1.0
    for k in range(9):
        stack[_SPAN, FRAME + k] = stack[top, FRAME + k]
    bound(curves, spans, stack, _SPAN, work, False)
    moved, pad = in_frame(stack, top, shift), 16.0 * U * largest(shift)
    for axis in range(3 if stack[_SPAN, WEIGHT] > 0 else 0):
        low, high = stack[_SPAN, BOX + axis] + moved[axis], stack[_SPAN, BOX + 3 + axis] + moved[axis]
        if low - pad > stack[top, BOX + 3 + axis] or high + pad < stack[top, BOX + axis]:
            return True
    return False


def _extent(stack: Table, c: int) -> float:
    return largest(minus(triple(stack, c, BOX + 3), triple(stack, c, BOX))) if stack[c, WEIGHT] > 0 else math.inf


def _is_kept(pieces: Table, p: int, side: int, row: Table, k: int) -> bool:
    return bool(
        pieces[p, KEPT + 2 * side] < row[0, FOUND + 2 * k]
        and row[0, FOUND + 2 * k + 1] < pieces[p, KEPT + 2 * side + 1]
    )


def _is_in_range(origin: Vector, direction: Vector) -> bool:
    total = dot(_sizes(origin), (1.0, 1.0, 1.0)) + dot(_sizes(direction), (1.0, 1.0, 1.0))
    return total <= LARGEST and largest(direction) >= SMALLEST


def _appended(rows: Table, used: int, row: Table) -> Table:
    if used == len(rows):
        rows = np.concatenate((rows, rows))
    for k in range(ROW_LENGTH):
        rows[used, k] = row[0, k]
    return rows


def _search(nets: Table, pieces: Table, cells: Table, tree: Table, curves: Table, paths: Table, mode: int) -> Table:
    """Return the rows for some paths or, for `BOUNDS`, the lower and the upper bound on each ray's first t.

    `paths` are the rows of spans if there are `curves`, and else each is an origin and a direction. `tree` is a heap
    of boxes from row 1 on, whose last rows are the cells'. A ray that is out of range is declined for patch -1.
    """
    are_spans, leaves = len(curves) > 0, len(tree) // 2
    work = np.empty((max(most_points(pieces), most_points(paths) if are_spans else 0), 7))
    stack, row = np.zeros((_DEPTH + 2, CELL_LENGTH + 2)), np.zeros((2, ROW_LENGTH))
    rows, used = np.empty((len(paths), 2)) if mode == BOUNDS else np.empty((4, ROW_LENGTH)), 0
    nodes, entries = np.empty(64, np.int64), np.empty((64, 2))
    for path in range(len(paths)):
        span, least, limit = path if are_spans else -1, math.inf, 0.0 if are_spans or mode == ORIGIN else math.inf
        origin = triple(paths, path, ANCHOR if are_spans else 0)
        direction = (0.0, 0.0, 0.0) if are_spans else triple(paths, path, 3)
        ray, row[0, PATH] = (origin, direction, reciprocals(direction)), path
        pad = (paths[path, REACH] * _UP if are_spans else 0.0) + 4.0 * U * largest(origin) + 2.0**-400
        height, nodes[0] = 1, 1
        entries[0, 0], entries[0, 1] = clip(tree, 1, 0, origin, ray[2], pad, limit)
        if not (are_spans or _is_in_range(origin, direction)):
            height, least, row[0, STATUS], row[0, PATCH], row[0, FOUND + 4] = 0, 0.0, DECLINED, -1, 0.0
            if mode != BOUNDS:
                rows, used = _appended(rows, used, row), used + 1
        while height:
            height -= 1
            node, enter, leave = nodes[height], entries[height, 0], entries[height, 1]
            if enter > min(leave, limit):
                continue
            if node < leaves:  # The nearer child goes on top.
                first = clip(tree, 2 * node, 0, origin, ray[2], pad, limit)
                second = clip(tree, 2 * node + 1, 0, origin, ray[2], pad, limit)
                swap = int(first[0] < second[0])
                nodes[height + swap], nodes[height + 1 - swap] = 2 * node, 2 * node + 1
                entries[height + swap, 0], entries[height + swap, 1] = first
                entries[height + 1 - swap, 0], entries[height + 1 - swap, 1] = second
                height += 2
                continue
            for k in range(CELL_LENGTH):
                stack[0, k] = cells[node - leaves, k]
            stack[0, _RANGE], stack[0, _RANGE + 1], top = 0.0, 1.0, 0
            p = int(stack[0, PIECE])
            anchor, row[0, PATCH] = triple(pieces, p, ANCHOR), p
            for _ in range(_MOST_CELLS):
                if top < 0:
                    break
                if not stack[top, IS_READY]:
                    bound(nets, pieces, stack, top, work, True)
                outcome, column = _UNKNOWN, CORE + 2 * int(stack[top, AXIS])
                if stack[top, WEIGHT] > 0:
                    if not are_spans:
                        stack[top, _RANGE + 1] = min(leave, limit)
                        if _ray_misses(stack, top, ray, anchor, min(leave, limit)):
                            outcome = _NONE
                    elif _span_misses(curves, paths, span, stack, top, minus(origin, anchor), work):
                        outcome = _NONE
                    elif _extent(stack, _SPAN) > _extent(stack, top):
                        column = _RANGE
                    if outcome == _UNKNOWN and (not are_spans or stack[_SPAN, WEIGHT] > 0):
                        outcome = _settle(nets, pieces, curves, paths, span, ray, stack, top, work, row)
                if outcome == _UNKNOWN:
                    if stack[top, column + 1] - stack[top, column] <= _NARROWEST:
                        break
                    stack[top, IS_READY] = column == _RANGE
                    halve(stack, top, column)
                    top += 1
                    continue
                if outcome == _ONE:
                    is_ahead = _is_kept(paths, span, 0, row, 2) if are_spans else row[0, FOUND + 4] > 0
                    is_sure = is_ahead and _is_kept(pieces, p, 0, row, 0) and _is_kept(pieces, p, 1, row, 1)
                    least, row[0, STATUS] = min(least, row[0, FOUND + 4]), SURE if is_sure else NEAR_BORDER
                    if is_sure and mode in (FIRST, BOUNDS):
                        limit = min(limit, row[0, FOUND + 5])
                    if mode != BOUNDS:
                        rows, used = _appended(rows, used, row), used + 1
                    elif is_ahead and not is_sure:
                        limit = min(limit, _hit_across_knots(nets, pieces, ray, stack, top, work, row))
                top -= 1
            if top >= 0:
                least, row[0, STATUS], row[0, FOUND + 4] = min(least, enter), DECLINED, enter
                if mode != BOUNDS:
                    rows, used = _appended(rows, used, row), used + 1
        if mode == BOUNDS:
            rows[path, 0], rows[path, 1], used = max(least, 0.0), limit, used + 1
    return rows[:used]


inline(_sizes, _plus, _product, _transposed, _inverse, reciprocals, clip, _contraction, _krawczyk, _gap, _on_ray)
inline(_ends, _is_within, _ray_slope, _settle, _across, _sense, _hit_across_knots, _is_in_cell, _ray_misses)
inline(_span_misses, _extent, _is_kept, _is_in_range, _appended)


@cache
def kernel() -> Callable[[Table, Table, Table, Table, Table, Table, int], Table]:
    from numba import types

    return compile_kernel(_search, (*[types.float64[:, ::1]] * 6, types.int64), "hits on surfaces")  # type: ignore[no-any-return]


def _seconds(nets: Table, pieces: Table, cells: Table, tree: Table, curves: Table, paths: Table, mode: int) -> float:
    """Forecast Python's time. A cell costs about the cube of the degree, and a path some dozens of cells."""
    m, n = pieces[:, DEGREES : DEGREES + 2].max(axis=0)
    return float(3e-4 * len(paths) * (m + 1) * (n + 1) * (m + n + 4))


SEARCH = Tiered(_search, kernel, _seconds)
