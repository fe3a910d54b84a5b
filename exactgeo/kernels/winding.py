"""The compiled filter for winding numbers.

A part of the path whose box misses the point can be moved onto its chord without passing over the point. So the
winding number is that of a polygon on computed vertices, which neighbouring parts share bit for bit, and its crossings
of the point's level are counted by exact comparisons of doubles.

Error bound. Let U = 2**-52, and M be a span's largest coordinate. After d halvings of a span of degree n, numerators
and weights have had 3 + n d roundings, so a control point is off by at most (2 n d + 8) U M, to first order. The point
is off by U of its size. A box must miss the point by twice the sum, plus 2**-800 for underflow.

Among slanting lines, boxes miss few points. So a run of spans also has a strip from `oriented_tree`, with the margins
that are derived there. Beside a strip, all of it that is level with the point is on one side of the point.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from exactgeo.kernels.box_tree import span_boxes
from exactgeo.kernels.compilation import compile_kernel, inline
from exactgeo.kernels.oriented_tree import OrientedTree, point_margin
from exactgeo.kernels.threads import over_ranges

DECLINED = -(2**62)

_U = 2.0**-52
_DEPTH = 48
_POINTS_A_SLICE = 20_000
# With fewer spans or fewer points than this, strips cost more than they save.
_STRIPS_PAY_FROM = 256
_POINT_MARGIN = point_margin(2)


def windings(rows: Any, starts: Any, homes: Any, points: NDArray[np.float64]) -> NDArray[np.int64]:
    """Return each point's winding number, or `DECLINED`.

    `rows` are control points (x, y, weight), `starts` each span's first row, and `homes` its contour's first row.
    """
    result = np.full(len(points), DECLINED, np.int64)
    sizes, weights = np.abs(rows[:, :2]), rows[:, 2]
    if sizes.max() > 2.0**800 or not 2.0**-100 <= weights.min() <= weights.max() <= 2.0**100:
        return result
    run, tree = kernel(), _tree(rows, starts, homes, min(len(homes), len(points)) >= _STRIPS_PAY_FROM)
    points = np.require(points, np.float64, ["C", "A"])
    over_ranges(lambda part: run(rows, starts, tree, points[part], result[part]), len(points), _POINTS_A_SLICE)
    return result


def _tree(rows: Any, starts: Any, homes: Any, has_strips: bool = False) -> Any:
    """Return a heap over runs of spans.

    Each has a box; the heights of the start, its home, the end and its home; and a strip's normal, middle, half-width
    and margin.
    """
    leaves = 2 ** (len(starts) - 2).bit_length()
    heights = rows[np.stack([starts[:-1], homes, starts[1:] - 1, homes], 1), 1]
    spare = [np.inf, np.inf, -np.inf, -np.inf, 0, 0, 0, 0]
    level = np.vstack(
        [np.hstack([span_boxes(rows[:, :2], starts).reshape(-1, 4), heights]), *[spare] * (leaves - len(homes))]
    )
    levels = [level]
    while len(level) > 1:
        a, b = level[::2], level[1::2]
        level = np.hstack([np.minimum(a[:, :2], b[:, :2]), np.maximum(a[:, 2:4], b[:, 2:4]), a[:, 4:6], b[:, 6:]])
        levels.append(level)
    strips = np.tile([0, 0, 0, 0, np.inf], (2 * leaves, 1))
    oriented = OrientedTree(rows[:, :2], starts, np.arange(len(homes))).oriented[1] if has_strips else []
    for depth, nodes in enumerate(oriented):
        columns = np.vstack([nodes.frames[1], nodes.middles[1], nodes.radii[1], nodes.margins])
        strips[2**depth :][: len(nodes.margins)] = columns.T
    return np.hstack([np.vstack([spare, *levels[::-1]]), strips])


def _slack(magnitude: float, steps: int, x: float, y: float) -> float:
    return (4.0 * steps + 16.0) * _U * magnitude + 2.0 * _U * (abs(x) + abs(y)) + 2.0**-800


def _span(rows: Any, first: int, size: int, x: float, y: float, stack: Any, ends: Any) -> int:
    """Return the span's changes of height to the right of the point. `ends` holds each part's depth and two heights."""
    magnitude, total, height = 0.0, 0, 1
    for k in range(size):
        px, py, weight = rows[first + k, 0], rows[first + k, 1], rows[first + k, 2]
        stack[0, k, 0], stack[0, k, 1], stack[0, k, 2] = px * weight, py * weight, weight
        magnitude = max(magnitude, abs(px), abs(py))
    ends[0, 0], ends[0, 1], ends[0, 2] = 0.0, rows[first, 1], rows[first + size - 1, 1]
    for _ in range(200 * _DEPTH):
        if not height:
            return total
        top = height - 1
        left, low, right, high = np.inf, np.inf, -np.inf, -np.inf
        for k in range(size):
            inverse = 1.0 / stack[top, k, 2]
            px, py = stack[top, k, 0] * inverse, stack[top, k, 1] * inverse
            left, low, right, high = min(left, px), min(low, py), max(right, px), max(high, py)
        slack = _slack(magnitude, (size - 1) * int(ends[top, 0]), x, y)
        if max(left - x, x - right, low - y, y - high) > slack:
            if left - x > slack:
                total += int(ends[top, 2] > y) - int(ends[top, 1] > y)
            height = top
            continue
        if ends[top, 0] == _DEPTH:
            break
        for done in range(size):
            for axis in range(3):
                stack[height, done, axis] = stack[top, 0, axis]
                for k in range(size - 1 - done):
                    stack[top, k, axis] = (stack[top, k, axis] + stack[top, k + 1, axis]) * 0.5
        middle = stack[top, 0, 1] / stack[top, 0, 2]
        ends[height, 0], ends[height, 1], ends[height, 2] = ends[top, 0] + 1, ends[top, 1], middle
        ends[top, 0], ends[top, 1] = ends[height, 0], middle
        height += 1
    return DECLINED


def _wind(rows: Any, starts: Any, tree: Any, points: Any, result: Any) -> None:
    most, leaves = 1, len(tree) // 2
    for k in range(1, len(starts)):
        most = max(most, starts[k] - starts[k - 1])
    stack, ends, nodes = np.empty((_DEPTH + 2, most, 3)), np.empty((_DEPTH + 2, 3)), np.empty(128, np.int64)
    for row in range(len(points)):
        x, y = points[row, 0], points[row, 1]
        total, height, nodes[0] = 0, 1, 1
        if not abs(x) + abs(y) < 2.0**900:
            continue
        # A box's side is off by U of its own size, and matters only where that is near the point's.
        slack = _slack(abs(x) + abs(y), 0, x, y)
        margin = _POINT_MARGIN * (abs(x) + abs(y))
        while height:
            height -= 1
            node = nodes[height]
            if max(x - tree[node, 2], tree[node, 1] - y, y - tree[node, 3]) > slack:
                continue
            offset = tree[node, 8] * x + tree[node, 9] * y - tree[node, 10]
            is_beside = abs(offset) - tree[node, 11] > tree[node, 12] + margin
            if is_beside and (offset > 0) == (tree[node, 8] > 0):
                continue
            if is_beside or tree[node, 0] - x > slack:
                # Whole contours cancel, which leaves the first one's tail and the last one's head.
                total += (
                    int(tree[node, 5] > y) - int(tree[node, 4] > y) + int(tree[node, 6] > y) - int(tree[node, 7] > y)
                )
            elif node < leaves:
                nodes[height], nodes[height + 1] = 2 * node, 2 * node + 1
                height += 2
            else:
                first = starts[node - leaves]
                change = _span(rows, first, starts[node - leaves + 1] - first, x, y, stack, ends)
                if change == DECLINED:
                    total = DECLINED
                    break
                total += change
        result[row] = total


inline(_slack, _span)


@cache
def kernel() -> Any:
    table, points = types.float64[:, ::1], types.Array(types.float64, 2, "C", readonly=True)
    return compile_kernel(_wind, (table, types.int64[::1], table, points, types.int64[::1]), "winding numbers")
