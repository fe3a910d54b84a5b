"""The compiled filter for pairs of Bézier spans. It proves that there is no crossing in a cell, or exactly one.

Error bound. Let U = 2**-52 bound one rounding, in any mode. A pair is scaled by a power of two, so that no coordinate
is above 1. A cell's control points are computed from the span's own, by two passes of de Casteljau's algorithm on
(w x, w). Reading takes 3 roundings and each of the 2n rounds 3 more, all on terms whose sizes sum to the new weight.
So numerator and weight are each off by at most (6n + 3) U of that weight, and their quotient by (12n + 8) U, to first
order. `_error` adds a margin for the higher orders and for underflow, which is below 2**-120 in the accepted range.
The second pass cuts at the rounded quotient lower / upper, so the cell really starts within U of `lower`. Cells are
padded by far more than that, and a reported box by 2 U.

Tests on a cell, each allowing for that error:
- No crossing: some direction separates the control points.
- At most one, and that transversal: every side of one control polygon crosses every side of the other in one sense.
  Two crossings would give a chord in both polygons' cones.
- At least one in a small box: along each curve's normal, the other curve's ends lie beyond it on opposite sides
  (Poincaré and Miranda). Newton's method only proposes the box.
- Only the joint, for cells that touch along one curve: all sides of both polygons advance along one direction.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.oriented_tree import OrientedTree

_U = 2.0**-52
_TINY = 2.0**-900
_NARROWEST = 2.0**-36
_DEPTH = 80

# How a pair of spans of one curve is related.
_SAME, _FIRST_LEADS, _SECOND_LEADS = 1, 2, 4


def screen_pair(flat: list[float], first_size: int) -> list[list[float]]:
    """Return `screen_curves`' rows for two plane spans, whose (x, y, 0, weight) follow each other in `flat`."""
    return SCREEN.run(np.array(flat), *_one_pair(first_size, len(flat) // 4), True).tolist()  # type: ignore[no-any-return]


@cache
def _one_pair(first_size: int, size: int) -> tuple[Any, Any]:
    return np.array([0, first_size, size], np.int64), np.array([[0, 1, 0]], np.int64)


def screen_curves(
    a: Any, b: Any, axes: Sequence[int], following: Sequence[int | None], *, are_nearest: bool = True
) -> Iterator[tuple[Any, Any]]:
    """Screen the spans of two curves, or of `a` alone, each given as (points with weights, starts).

    Yield batches: pairs of spans, and rows (pair, s lower, s upper, t lower, t upper), one for each proved crossing,
    or one with bounds of -1 for a declined pair. Crossings are proved only if `axes` are two. Unless the points
    `are_nearest` doubles, each is within a unit in its last place, U of its size. A weight of 0 makes a span decline.
    """
    curves, used = [a] if b is None else [a, b], list(axes[:3])
    trees = [OrientedTree(points[:, list(axes)], starts) for points, starts in curves]
    for tree in () if are_nearest else trees:
        tree.boxes = np.nextafter(tree.boxes, [[-np.inf], [np.inf]])
    starts = a[1] if b is None else np.concatenate([a[1][:-1], b[1] + a[1][-1]])
    later = np.array([-1 if k is None else k for k in following])
    table = np.zeros((starts[-1], 4))
    table[:, [*range(len(used)), 3]] = np.concatenate([points for points, _ in curves])[:, [*used, -1]]
    for i, j in trees[0].candidates(trees[-1]):
        if b is None:
            pairs = [i, j, (i == j) * _SAME + (later[i] == j) * _FIRST_LEADS + (later[j] == i) * _SECOND_LEADS]
        else:
            pairs = [i, j + len(later), 0 * i]
        rows = SCREEN.run(table.ravel(), starts, np.ascontiguousarray(np.stack(pairs, 1), np.int64), len(axes) == 2)
        yield np.stack([i, j], 1), rows


def _error(size: int) -> float:
    return (13.0 * size + 4.0) * _U


def _load(flat: Any, start: int, size: int, scale: float, curve: Any) -> None:
    for k in range(size):
        weight = flat[4 * (start + k) + 3]
        for axis in range(3):
            curve[k, axis] = flat[4 * (start + k) + axis] * scale * weight
        curve[k, 3] = weight


def _magnitude(flat: Any, start: int, size: int) -> float:
    """Return the largest coordinate, or infinity if a weight is out of range."""
    largest = 0.0
    for k in range(4 * start, 4 * (start + size), 4):
        largest = max(largest, abs(flat[k]), abs(flat[k + 1]), abs(flat[k + 2]))
        if not 2.0**-100 <= flat[k + 3] <= 2.0**100:
            return math.inf
    return largest


def _restrict(curve: Any, size: int, lower: float, upper: float, cell: Any) -> None:
    """Put the Cartesian control points of [lower, upper] in `cell`."""
    for k in range(size):
        for axis in range(4):
            cell[k, axis] = curve[k, axis]
    ratio = lower / upper
    for done in range(1, size):
        for k in range(size - 1, done - 1, -1):
            for axis in range(4):
                cell[k, axis] = (1.0 - upper) * cell[k - 1, axis] + upper * cell[k, axis]
    for done in range(1, size):
        for k in range(size - done):
            for axis in range(4):
                cell[k, axis] = (1.0 - ratio) * cell[k, axis] + ratio * cell[k + 1, axis]
    for k in range(size):
        inverse = 1.0 / cell[k, 3]
        for axis in range(3):
            cell[k, axis] *= inverse


def _shadow(cell: Any, size: int, x: float, y: float, z: float) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for k in range(size):
        value = x * cell[k, 0] + y * cell[k, 1] + z * cell[k, 2]
        low, high = min(low, value), max(high, value)
    return low, high


def _margin(x: float, y: float, z: float, error: float) -> float:
    """Bound the error of a difference of two points' products with a direction."""
    return (abs(x) + abs(y) + abs(z)) * (error + 12.0 * _U) + _TINY


def _separates(p: Any, m: int, q: Any, n: int, x: float, y: float, z: float, error: float) -> bool:
    (p_low, p_high), (q_low, q_high) = _shadow(p, m, x, y, z), _shadow(q, n, x, y, z)
    return max(q_low - p_high, p_low - q_high) > _margin(x, y, z, error)


def _chord(cell: Any, size: int) -> tuple[float, float, float]:
    return cell[size - 1, 0] - cell[0, 0], cell[size - 1, 1] - cell[0, 1], cell[size - 1, 2] - cell[0, 2]


def _cross(a: Any, b: Any) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _apart(p: Any, m: int, q: Any, n: int, planar: bool, error: float) -> bool:
    """Try the directions that are normal to a chord."""
    a, b = _chord(p, m), _chord(q, n)
    if planar:
        return _separates(p, m, q, n, -a[1], a[0], 0.0, error) or _separates(p, m, q, n, -b[1], b[0], 0.0, error)
    gap = (
        q[0, 0] - p[0, 0] + (b[0] - a[0]) / 2,
        q[0, 1] - p[0, 1] + (b[1] - a[1]) / 2,
        q[0, 2] - p[0, 2] + (b[2] - a[2]) / 2,
    )
    for x, y, z in (_cross(a, b), _cross(a, _cross(gap, a)), _cross(b, _cross(gap, b))):
        if _separates(p, m, q, n, x, y, z, error):
            return True
    return False


def _advances(cell: Any, size: int, x: float, y: float, z: float, error: float) -> bool:
    margin = _margin(x, y, z, error)
    for k in range(1, size):
        step = x * (cell[k, 0] - cell[k - 1, 0]) + y * (cell[k, 1] - cell[k - 1, 1]) + z * (cell[k, 2] - cell[k - 1, 2])
        if not step > margin:
            return False
    return True


def _advance_together(p: Any, m: int, q: Any, n: int, error: float) -> bool:
    a, b = _chord(p, m), _chord(q, n)
    g, h = math.sqrt(b[0] * b[0] + b[1] * b[1] + b[2] * b[2]), math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])
    x, y, z = a[0] * g + b[0] * h, a[1] * g + b[1] * h, a[2] * g + b[2] * h
    return _advances(p, m, x, y, z, 2.0 * error) and _advances(q, n, x, y, z, 2.0 * error)


def _transversal(p: Any, m: int, q: Any, n: int, error: float) -> bool:
    """A side is off by at most `slack` in each coordinate, with room for the roundings of the product."""
    slack, senses = 2.0 * error + 16.0 * _U, 0
    for i in range(1, m):
        ax, ay = p[i, 0] - p[i - 1, 0], p[i, 1] - p[i - 1, 1]
        for j in range(1, n):
            bx, by = q[j, 0] - q[j - 1, 0], q[j, 1] - q[j - 1, 1]
            turn = ax * by - ay * bx
            senses |= 1 if turn > 0 else 2
            if senses == 3 or not abs(turn) > (abs(ax) + abs(ay) + abs(bx) + abs(by) + 2.0 * slack) * slack:
                return False
    return senses != 0


def _jet(curve: Any, size: int, t: float, work: Any) -> tuple[float, float, float, float]:
    """Estimate the point and the derivative."""
    for k in range(size):
        for axis in range(4):
            work[k, axis] = curve[k, axis]
    for done in range(1, size - 1):
        for k in range(size - done):
            for axis in range(4):
                work[k, axis] += t * (work[k + 1, axis] - work[k, axis])
    dx, dy, dw = work[1, 0] - work[0, 0], work[1, 1] - work[0, 1], work[1, 3] - work[0, 3]
    inverse = 1.0 / (work[0, 3] + t * dw)
    x, y = (work[0, 0] + t * dx) * inverse, (work[0, 1] + t * dy) * inverse
    return x, y, (size - 1) * (dx - x * dw) * inverse, (size - 1) * (dy - y * dw) * inverse


def _straddles(p: Any, m: int, q: Any, n: int, x: float, y: float, error: float) -> bool:
    """Whether p starts before all of q along the direction, and ends beyond it."""
    low, high = _shadow(q, n, x, y, 0.0)
    margin = _margin(x, y, 0.0, error)
    return bool(low - (x * p[0, 0] + y * p[0, 1]) > margin and x * p[m - 1, 0] + y * p[m - 1, 1] - high > margin)


def _is_inside(box: Any, cell: Any) -> Any:
    return cell[0] + 2.0 * _U < box[0] and box[1] < cell[1] and cell[2] + 2.0 * _U < box[2] and box[3] < cell[3]


def _prove(work: Any, m: int, n: int, cell: Any, error: float) -> tuple[float, float, float, float]:
    """Return a box strictly inside the cell that holds a crossing, or one of -1s."""
    a, b, p, q = work[0], work[1], work[2], work[3]
    s, t = (cell[0] + cell[1]) / 2, (cell[2] + cell[3]) / 2
    for _ in range(8):
        px, py, ax, ay = _jet(a, m, s, p)
        qx, qy, bx, by = _jet(b, n, t, q)
        inverse = 1.0 / (ax * by - ay * bx)
        ds, dt = ((px - qx) * by - (py - qy) * bx) * inverse, ((px - qx) * ay - (py - qy) * ax) * inverse
        s, t = s - ds, t - dt
        if not (cell[0] < s < cell[1] and cell[2] < t < cell[3]):
            break
        reach = 3.0 * (error + 12.0 * _U) * abs(inverse)
        rs, rt = reach * (abs(bx) + abs(by)), reach * (abs(ax) + abs(ay))
        if abs(ds) < 1e-8 + rs and abs(dt) < 1e-8 + rt:
            box = s - rs - 2.0 * _U, s + rs, t - rt - 2.0 * _U, t + rt
            if _is_inside(box, cell):
                _restrict(a, m, s - rs, s + rs, p)
                _restrict(b, n, t - rt, t + rt, q)
                sense = 1.0 if inverse > 0 else -1.0
                if _straddles(p, m, q, n, sense * by, -sense * bx, error) and _straddles(
                    q, n, p, m, -sense * ay, sense * ax, error
                ):
                    return box
    return -1.0, -1.0, -1.0, -1.0


def _settled(work: Any, m: int, n: int, cell: Any, error: float, boxes: Any, found: int) -> tuple[bool, int]:
    """For a cell with at most one crossing, return whether that one is now in `boxes`, and their number."""
    for k in range(found):
        if _is_inside(boxes[k], cell):
            return True, found
    box = _prove(work, m, n, cell, error)
    if box[0] < 0 or found == len(boxes):
        return False, found
    for k in range(found):  # Boxes that touch might hold one crossing twice.
        if box[0] <= boxes[k, 1] and boxes[k, 0] <= box[1] and box[2] <= boxes[k, 3] and boxes[k, 2] <= box[3]:
            return False, found
    boxes[found, 0], boxes[found, 1], boxes[found, 2], boxes[found, 3] = box
    return True, found + 1


def _search(work: Any, m: int, n: int, relation: int, planar: bool, stack: Any, boxes: Any) -> int:
    """Cover the unit square with settled cells. Return the number of `boxes`, or -1 to decline."""
    a, b, p, q = work[0], work[1], work[2], work[3]
    error, found, height = _error(m) + _error(n), 0, 1
    stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 0.0, 1.0, 0.0, 1.0
    for _ in range(2000 + 100 * m * n):
        if not height:
            return found
        height -= 1
        s0, s1, t0, t1 = stack[height, 0], stack[height, 1], stack[height, 2], stack[height, 3]
        if relation & _SAME and t1 <= s0:
            continue
        s_pad, t_pad = (s1 - s0) / 32, (t1 - t0) / 32
        cell = max(s0 - s_pad, 0.0), min(s1 + s_pad, 1.0), max(t0 - t_pad, 0.0), min(t1 + t_pad, 1.0)
        _restrict(a, m, cell[0], cell[1], p)
        _restrict(b, n, cell[2], cell[3], q)
        p_size, q_size, gap = 0.0, 0.0, -math.inf
        for axis in range(2 if planar else 3):
            x, y, z = 1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2)
            (p_low, p_high), (q_low, q_high) = _shadow(p, m, x, y, z), _shadow(q, n, x, y, z)
            p_size, q_size = p_size + (p_high - p_low), q_size + (q_high - q_low)
            gap = max(gap, q_low - p_high, p_low - q_high)
        if gap > _margin(1.0, 0.0, 0.0, error) or _apart(p, m, q, n, planar, error):
            continue
        joints = (s0 <= t1 and t0 <= s1) * _SAME + (s1 == 1 and t0 == 0) * _FIRST_LEADS
        if relation & (joints + (s0 == 0 and t1 == 1) * _SECOND_LEADS):
            if _advance_together(p, m, q, n, error):
                continue
        elif planar and _transversal(p, m, q, n, error):
            is_settled, found = _settled(work, m, n, cell, error, boxes, found)
            if is_settled:
                continue
        side = 0 if p_size >= q_size else 2
        lower, upper = stack[height, side], stack[height, side + 1]
        if upper - lower <= _NARROWEST:
            break
        for k in range(4):
            stack[height + 1, k] = stack[height, k]
        stack[height, side] = stack[height + 1, side + 1] = (lower + upper) / 2
        height += 2
    return -1


def _screen(flat: Any, starts: Any, pairs: Any, planar: bool) -> Any:
    most = 2
    for k in range(1, len(starts)):
        most = max(most, starts[k] - starts[k - 1])
    work, stack, boxes = np.empty((4, most, 4)), np.empty((_DEPTH, 4)), np.empty((most * most, 4))
    rows, used = np.empty((16, 5)), 0
    for pair in range(len(pairs)):
        first, second, relation = starts[pairs[pair, 0]], starts[pairs[pair, 1]], pairs[pair, 2]
        m, n = starts[pairs[pair, 0] + 1] - first, starts[pairs[pair, 1] + 1] - second
        largest, found = max(_magnitude(flat, first, m), _magnitude(flat, second, n)), -1
        if 2.0**-800 <= largest <= 2.0**1000:
            scale = math.ldexp(1.0, -math.frexp(largest)[1])
            _load(flat, first, m, scale, work[0])
            _load(flat, second, n, scale, work[1])
            found = _search(work, m, n, relation, planar, stack, boxes)
        for k in range(abs(found)):
            if found > 0 and relation & _SAME and boxes[k, 0] > boxes[k, 2]:
                continue
            if used == len(rows):
                rows = np.concatenate((rows, rows))
            rows[used, 0] = pair
            for column in range(4):
                rows[used, column + 1] = boxes[k, column] if found > 0 else -1.0
            used += 1
    return rows[:used]


inline(_error, _load, _magnitude, _restrict, _shadow, _margin, _separates, _chord, _cross, _apart, _advances)
inline(_advance_together, _transversal, _jet, _straddles, _is_inside, _prove, _settled, _search)


@cache
def kernel() -> Any:
    from numba import types

    signature = types.float64[::1], types.int64[::1], types.int64[:, ::1], types.boolean
    return compile_kernel(_screen, signature, "crossings")


def _seconds(flat: Any, starts: Any, pairs: Any, planar: bool) -> float:
    """Forecast Python's time. A cell costs the square of the degree, and the cells grow with it."""
    return 2e-4 * len(pairs) * float(np.diff(starts).max()) ** 3


SCREEN = Tiered(_screen, kernel, _seconds)
