"""The distance between two unions of pieces, by best-first subdivision in doubles, and the derivation of its bounds.

Input
    A piece is a record: rows, columns, kind, radius and a count of facets; then its points; then any weights; then any
    facets (c, n), which hold where c + n · x >= 0 and have no entry above 1. The true piece is within `radius`, at each
    parameter, of one whose numbers are the record's times 1 ± `roundoff`. Weights lie between 2**-200 and 1.

Frame
    u = 2**-53. Points are moved to the first one and scaled by a power of two, to within [-1, 1]. M is the largest norm
    of a piece's points then. The move costs u M, and the weights' roundoff 2 u M. Each node of the subdivision carries
    `ERROR`, which bounds the distance from its own net's shape to the true one at each parameter.

Halving
    A net of degree n takes n rounds of averages, which cost n u M. Under weights the numerators take one product and
    one quotient more, and the denominators are off by a factor 1 ± n u, which makes (2n + 2) u M.

Lower bound
    For any vector n, the distance is at least (min n · a - max n · b) / |n| over the two nets. In dimension d the
    products cost d u |n| (M + M'), and the rest (d + 6) u of a quotient that is at most M + M'.

Upper bound
    It is the distance between one point of each, and each is a blend Σ c P / Σ c. A Bernstein coefficient takes 4
    roundings a degree and 2 more, which move the point by twice that times u M. The sums of r terms and the quotient
    add (2r + 2) u M. The norm of the difference is off by (d + 4) u of itself at most.

Underflow and overflow
    A scene whose extent is not within 2**±800 is declined. So in the frame all that underflows or is flushed, even
    under a square root, is far below `_FLOOR`. `SLACK` covers the terms of higher order and the bounds' own roundings.

Only sums, products, quotients and square roots are used, and none is fused, so every machine returns the same bits.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np

from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.directions import between_hulls, between_segments
from exactgeo.kernels.errorfree import U, rounds_to_nearest
from exactgeo.kernels.horner import SLACK
from exactgeo.kernels.records import BOUNDED, DECLINED, FULL, HEADER, HULL, MEET, PLACES, RATIONAL, answer_width

_FLOOR, _CEILING = 2.0**-100, 2.0**1000
NARROWEST = 2.0**-30  # Below this width a net is flat to within rounding.
_POOL_DOUBLES = 2**23

# A node's whole numbers, and its real ones. The first nodes are the pieces themselves.
NODE_START, NODE_ROWS, NODE_COLUMNS, NODE_KIND, NODE_RECORD, NODE_PIECE, NODE_CHILD, NODE_AXIS = range(8)
NODE_ERROR, NODE_REACH, NODE_SIZE, NODE_SLACK, NODE_LOW, NODE_WIDTH = 0, 1, 2, 3, 4, 6


def _index(data: Any, at: int, end: int, node: int, roundoff: float, nodes: Any, reals: Any, boxes: Any) -> int:
    """Make a node and a box for each record. Return the next free node, or -1 if a number is not finite."""
    dimension, first = boxes.shape[2], node
    while at < end:
        rows, columns, kind = int(data[at]), int(data[at + 1]), int(data[at + 2])
        nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS], nodes[node, NODE_KIND] = rows, columns, kind
        nodes[node, NODE_RECORD], nodes[node, NODE_PIECE] = at, node - first
        magnitude = 0.0
        for axis in range(dimension):
            low = high = data[at + HEADER + axis]
            for k in range(rows * columns):
                x = data[at + HEADER + k * dimension + axis]
                if not abs(x) < 2.0**1000:
                    return -1
                low, high = min(low, x), max(high, x)
            boxes[node, 0, axis], boxes[node, 1, axis] = low, high
            magnitude += max(-low, high)
        reals[node, NODE_SLACK] = data[at + 3] + roundoff * magnitude
        at += HEADER + rows * columns * (dimension + (kind == RATIONAL)) + int(data[at + 4]) * (dimension + 1)
        node += 1
    return node


def _load(data: Any, origin: int, scale: float, node: int, start: int, nodes: Any, reals: Any, pool: Any) -> None:
    """Copy a piece into the pool, in the frame."""
    dimension, at = pool.shape[1] - 1, nodes[node, NODE_RECORD] + HEADER
    count, reach = nodes[node, NODE_ROWS] * nodes[node, NODE_COLUMNS], 0.0
    for k in range(count):
        norm = 0.0
        for axis in range(dimension):
            pool[start + k, axis] = x = (data[at + k * dimension + axis] - data[origin + axis]) * scale
            norm += x * x
        pool[start + k, dimension] = data[at + count * dimension + k] if nodes[node, NODE_KIND] == RATIONAL else 1.0
        reach = max(reach, norm)
    nodes[node, NODE_START], reals[node, NODE_REACH] = start, math.sqrt(reach)
    reals[node, NODE_ERROR] = reals[node, NODE_SLACK] * scale + 3 * U * reals[node, NODE_REACH] + _FLOOR
    for axis in range(2):
        reals[node, NODE_LOW + axis], reals[node, NODE_WIDTH + axis] = 0.0, 1.0
    reals[node, NODE_SIZE] = -1.0


def _measure(node: int, nodes: Any, reals: Any, pool: Any) -> None:
    """Find the parameter along which the net is longest, and that length."""
    start, rows, columns = nodes[node, NODE_START], nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS]
    along = across = 0.0
    if nodes[node, NODE_KIND] != HULL:
        for axis in range(pool.shape[1] - 1):
            for row in range(start + columns, start + rows * columns):
                along += abs(pool[row, axis] - pool[row - columns, axis])
            for j in range(1, columns):
                for row in range(start + j, start + rows * columns, columns):
                    across += abs(pool[row, axis] - pool[row - 1, axis])
    nodes[node, NODE_AXIS] = across * columns > along * rows
    reals[node, NODE_SIZE] = max(along, across)


def measure_bend(node: int, nodes: Any, reals: Any, pool: Any) -> None:
    """Find the parameter whose halving brings the net nearest to a parallelogram, and how far it is from one.

    So a tube is cut into strips, and a whole line of nearest points is settled at once. A twist counts against the
    longer side, and so does a change of weight, which moves points along the net.
    """
    _measure(node, nodes, reals, pool)
    if nodes[node, NODE_KIND] == HULL:
        return
    start, rows, columns = nodes[node, NODE_START], nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS]
    dimension, along, across, twist = pool.shape[1] - 1, 0.0, 0.0, 0.0
    for i in range(rows):
        for j in range(columns):
            row = start + i * columns + j
            along += _bend(row, columns, min(i, 2), pool) * (rows - 1) / columns
            across += _bend(row, 1, min(j, 2), pool) * (columns - 1) / rows
            for c in range(dimension if i and j else 0):
                twist += abs(pool[row, c] - pool[row - 1, c] - pool[row - columns, c] + pool[row - columns - 1, c])
    if nodes[node, NODE_AXIS]:
        across += twist
    else:
        along += twist
    # Rounding alone bends a net by about its error. One that is no more bent than that is still halved by its length.
    noise = reals[node, NODE_ERROR] * (rows + columns)
    if max(along, across) > 4 * noise:
        nodes[node, NODE_AXIS], reals[node, NODE_SIZE] = across > along, max(along, across)
    else:
        reals[node, NODE_SIZE] = min(reals[node, NODE_SIZE], 4 * noise * min(reals[node, NODE_SIZE] + 0.5, 1.0))


def _bend(row: int, stride: int, before: int, pool: Any) -> float:
    """Return the second difference that ends at a row, and the last step times its change of weight."""
    dimension, total = pool.shape[1] - 1, 0.0
    for c in range(dimension if before else 0):
        step, weight, last = pool[row, c] - pool[row - stride, c], pool[row, dimension], pool[row - stride, dimension]
        total += abs(step * (weight - last)) / (weight + last)
        if before > 1:
            total += abs(step - pool[row - stride, c] + pool[row - 2 * stride, c])
    return total


def halve_node(node: int, child: int, start: int, nodes: Any, reals: Any, pool: Any) -> None:
    """Make the nodes `child` and `child + 1` by de Casteljau's algorithm, with their nets from `start` on."""
    rows, columns, axis = nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS], nodes[node, NODE_AXIS]
    dimension, count, is_rational = pool.shape[1] - 1, rows * columns, nodes[node, NODE_KIND] == RATIONAL
    length, stride, lines, shift = (columns, 1, rows, columns) if axis else (rows, columns, columns, 1)
    source, second = nodes[node, NODE_START], start + count
    for k in range(count):
        weight = pool[source + k, dimension]
        for c in range(dimension):
            pool[second + k, c] = pool[source + k, c] * weight
        pool[start + k, dimension] = pool[second + k, dimension] = weight
    for line in range(lines):
        for c in range(dimension + is_rational):
            for level in range(length):
                row = second + line * shift
                last = pool[start + line * shift + level * stride, c] = pool[row, c]
                for _ in range(length - 1 - level):
                    following = pool[row + stride, c]
                    pool[row, c] = 0.5 * (last + following)
                    last, row = following, row + stride
    if is_rational:
        for row in range(start, second + count):
            for c in range(dimension):
                pool[row, c] /= pool[row, dimension]
    for half in range(2):
        for field in range(8):
            nodes[child + half, field], reals[child + half, field] = nodes[node, field], reals[node, field]
        nodes[child + half, NODE_START], nodes[child + half, NODE_CHILD] = start + half * count, 0
        reals[child + half, NODE_ERROR] += (2 * length if is_rational else length - 1) * U * reals[node, NODE_REACH]
        reals[child + half, NODE_SIZE] = -1.0
        reals[child + half, NODE_WIDTH + axis] *= 0.5
        reals[child + half, NODE_LOW + axis] += half * reals[child + half, NODE_WIDTH + axis]
    nodes[node, NODE_CHILD] = child


def list_corners(node: int, side: int, nodes: Any, cores: Any) -> int:
    """List the rows that stand for a node when a direction is sought: a hull's vertices, or a net's corners."""
    start, rows, columns = nodes[node, NODE_START], nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS]
    if nodes[node, NODE_KIND] == HULL:
        cores[side, 1] = start
        for k in range(rows):
            cores[side, k] = start + k
        return int(rows)
    for k in range(4):
        cores[side, k] = start + (k & 1) * (rows - 1) * columns + (k >> 1) * (columns - 1)
    return 4 if columns > 1 else 2


def _heights(node: int, direction: Any, nodes: Any, pool: Any) -> tuple[float, float]:
    low, high, start = math.inf, -math.inf, nodes[node, NODE_START]
    for row in range(start, start + nodes[node, NODE_ROWS] * nodes[node, NODE_COLUMNS]):
        height = 0.0
        for axis in range(len(direction)):
            height += direction[axis] * pool[row, axis]
        low, high = min(low, height), max(high, height)
    return low, high


def _blend(node: int, side: int, size: int, picks: Any, shares: Any, nodes: Any, pool: Any, work: Any) -> float:
    """Put a node's point in `work[side]`, with its own two parameters after it. Return its roundings."""
    start, rows, columns = nodes[node, NODE_START], nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS]
    dimension, total = pool.shape[1] - 1, 0.0
    for axis in range(dimension + 2):
        work[side, axis] = 0.0
    if nodes[node, NODE_KIND] == HULL:
        for k in range(size):
            total += shares[k]
            for axis in range(dimension):
                work[side, axis] += shares[k] * pool[start + picks[side, k], axis]
    else:
        s = t = 0.0
        for k in range(size):
            s, t = s + shares[k] * (picks[side, k] & 1), t + shares[k] * (picks[side, k] >> 1)
        s, t = (min(s, 1.0) + 1) - 1, (min(t, 1.0) + 1) - 1  # Now 1 - s and 1 - t are exact.
        work[side, dimension], work[side, dimension + 1] = s, t
        outer, outer_ratio, inner_ratio = 1.0, min(s, 1 - s) / max(s, 1 - s), min(t, 1 - t) / max(t, 1 - t)
        for i in range(rows):
            inner = outer
            for j in range(columns):
                row = start + (rows - 1 - i if s > 0.5 else i) * columns + (columns - 1 - j if t > 0.5 else j)
                share = inner * pool[row, dimension]
                total += share
                for axis in range(dimension):
                    work[side, axis] += share * pool[row, axis]
                inner *= inner_ratio * ((columns - 1 - j) / (j + 1))
            outer *= outer_ratio * ((rows - 1 - i) / (i + 1))
    for axis in range(dimension):
        work[side, axis] /= total
    return 2.0 * size + 2 if nodes[node, NODE_KIND] == HULL else 8.0 * (rows + columns - 2) + 2 * rows * columns + 6


def _is_inside(data: Any, origin: int, scale: float, node: int, nodes: Any, work: Any, side: int, error: float) -> bool:
    """Whether all within `error` of the point `work[side]` is in the node's facets, if it has any."""
    dimension, at = work.shape[1] - 2, nodes[node, NODE_RECORD]
    facets, at = int(data[at + 4]), at + HEADER + nodes[node, NODE_ROWS] * dimension
    for row in range(at, at + facets * (dimension + 1), dimension + 1):
        value, size, steepness = data[row], abs(data[row]), 0.0
        for axis in range(dimension):
            term = data[row + 1 + axis] * (data[origin + axis] + work[side, axis] / scale)
            value, size = value + term, size + abs(term)
            steepness += abs(data[row + 1 + axis]) + _FLOOR
            size += _FLOOR * abs(data[origin + axis]) + _FLOOR / scale
        if not value > ((dimension + 4) * U * size + steepness * error / scale) * SLACK + 2.0**-1000:
            return False
    return facets > 0


def _straddles(node: int, other: int, margin: float, nodes: Any, pool: Any) -> bool:
    """Whether the other plane curve's ends are on opposite sides of the strip that holds this one.

    If that is so both ways round, the curves meet, by the theorem of Poincaré and Miranda.
    """
    start, end = nodes[node, NODE_START], nodes[node, NODE_START] + nodes[node, NODE_ROWS] - 1
    x, y = pool[start, 1] - pool[end, 1], pool[end, 0] - pool[start, 0]
    low, high = math.inf, -math.inf
    for row in range(start, end + 1):
        low, high = min(low, x * pool[row, 0] + y * pool[row, 1]), max(high, x * pool[row, 0] + y * pool[row, 1])
    start, end = nodes[other, NODE_START], nodes[other, NODE_START] + nodes[other, NODE_ROWS] - 1
    first, last = x * pool[start, 0] + y * pool[start, 1], x * pool[end, 0] + y * pool[end, 1]
    margin = margin * (abs(x) + abs(y)) + _FLOOR
    return bool(low - min(first, last) > margin and max(first, last) - high > margin)


def push_pair(keys: Any, pairs: Any, at: int, key: float, a: int, b: int) -> None:
    """Put an entry in the heap's hole `at`, or above it."""
    while at and keys[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        keys[at], pairs[at], at = keys[parent], pairs[parent], parent
    keys[at], pairs[at] = key, a << 32 | b


def pop_pair(keys: Any, pairs: Any, left: int) -> None:
    """Drop the heap's top, which leaves `left` entries."""
    at, child = 0, 1
    while child < left:
        child += child + 1 < left and keys[child + 1] < keys[child]
        if keys[child] >= keys[left]:
            break
        keys[at], pairs[at], at, child = keys[child], pairs[child], child, 2 * child + 1
    keys[at], pairs[at] = keys[left], pairs[left]


def _box_gap(a: int, b: int, scale: float, reals: Any, boxes: Any) -> float:
    dimension, total = boxes.shape[2], 0.0
    for axis in range(dimension):
        gap = max(boxes[a, 0, axis] - boxes[b, 1, axis], boxes[b, 0, axis] - boxes[a, 1, axis], 0.0) * scale
        total += gap * gap
    slack = ((reals[a, NODE_SLACK] + reals[b, NODE_SLACK]) * scale + _FLOOR) * SLACK
    return float(max(math.sqrt(total) * (1 - (dimension + 6) * U) - slack, 0.0))


def _census(data: Any, at: int, end: int, dimension: int) -> tuple[int, int, int, int]:
    """Count the records, all their points, and the points of the largest record and of the largest net."""
    pieces = points = largest = net = 0
    while at < end:
        count, kind = int(data[at] * data[at + 1]), int(data[at + 2])
        pieces, points, largest = pieces + 1, points + count, max(largest, count)
        net = max(net, count * (kind != HULL))
        at += HEADER + count * (dimension + (kind == RATIONAL)) + int(data[at + 4]) * (dimension + 1)
    return pieces, points, largest, net


def _is_wide(theirs: int, roots: int, nodes: Any) -> bool:
    """Whether there is a patch, and neither side is just points."""
    has_patch, first, second = False, False, False
    for node in range(roots):
        is_long = nodes[node, NODE_ROWS] * nodes[node, NODE_COLUMNS] > 1
        has_patch, first, second = (
            has_patch or nodes[node, NODE_COLUMNS] > 1,
            first or (is_long and node >= theirs),
            second or (is_long and node < theirs),
        )
    return has_patch and first and second


def _search(
    firsts: Any, second: Any, dimension: int, roundoff: float, goal: float, below: float, above: float, room: int
) -> Any:
    """For each row of `firsts`, which are laid out alike, bound its distance from `second`. See `records.answer_width`.

    With a `goal`, go on until the bounds are that near. With none, until the lower one is over `above` or the upper one
    is not over `below`. With a `goal`, any `above` is an upper bound that is known already. `roundoff` is that of
    `firsts`; that of `second` is u. `room` bounds the nodes, and the bounds hold even if that runs out.
    """
    answers = np.zeros((len(firsts), answer_width(dimension)))
    data = np.empty(len(second) + firsts.shape[1])
    for k in range(len(second)):
        data[k] = second[k]
    for k in range(firsts.shape[1]):
        data[len(second) + k] = firsts[0, k]
    roots, points, largest, net = _census(data, 0, len(data), dimension)
    nodes, reals = np.empty((roots + room, 8), np.int64), np.empty((roots + room, 8))
    boxes = np.empty((roots, 2, dimension))
    pool = np.empty((points + min(room * net, _POOL_DOUBLES // (dimension + 1)), dimension + 1))
    keys, pairs = np.empty(4 * (roots + room)), np.empty(4 * (roots + room), np.int64)
    cores, picks = np.empty((2, largest + 4), np.int64), np.empty((2, dimension + 4), np.int64)
    shares, direction = np.empty(dimension + 4), np.empty(dimension)
    work = np.empty((3 * dimension + 5, dimension + 2))
    theirs = _index(data, 0, len(second), 0, U, nodes, reals, boxes)
    if theirs < 0 or not rounds_to_nearest(min(float(room), 1.0)):
        return answers
    origin = len(second) + HEADER

    for item in range(len(firsts)):
        for k in range(firsts.shape[1]):
            data[len(second) + k] = firsts[item, k]
        if _index(data, len(second), len(data), theirs, roundoff, nodes, reals, boxes) < 0:
            continue
        extent, is_wide = 0.0, _is_wide(theirs, roots, nodes)
        for node in range(roots):
            nodes[node, NODE_START], nodes[node, NODE_CHILD] = -1, 0
            for axis in range(dimension):
                centre = data[origin + axis]
                extent = max(extent, centre - boxes[node, 0, axis], boxes[node, 1, axis] - centre)
        if not 2.0**-800 < extent < 2.0**800:
            continue
        scale = math.ldexp(1.0, -math.frexp(extent)[1])
        # An aim that overflowed would be met by the infinite bound with which the search starts.
        width, least = min(goal * scale, _CEILING), min(below * scale, _CEILING)
        most = max(above * scale, _FLOOR * (above > 0))

        # No pair whose boxes are further apart than two first points can hold the minimum.
        cut = math.inf
        for a in range(theirs, roots):
            for b in range(theirs):
                total = 0.0
                for axis in range(dimension):
                    x = (
                        data[nodes[a, NODE_RECORD] + HEADER + axis] - data[nodes[b, NODE_RECORD] + HEADER + axis]
                    ) * scale
                    total += x * x
                cut = min(cut, total)
        cut = math.sqrt(cut) if goal > 0 else min(math.sqrt(cut), most)
        status, queued, floor, upper = BOUNDED, 0, math.inf, math.inf
        if goal > 0 and _FLOOR < most < _CEILING:
            cut, upper = min(cut, most), most
        for a in range(theirs, roots):
            for b in range(theirs):
                key = _box_gap(a, b, scale, reals, boxes)
                if key > cut:
                    floor = min(floor, key)
                elif queued == len(keys):
                    status, floor = FULL, 0.0
                else:
                    push_pair(keys, pairs, queued, key, ~a, b)  # The complement marks a pair that is not yet weighed.
                    queued += 1
        made, used = roots, 0
        for axis in range(dimension):
            direction[axis] = 0.0

        while status == BOUNDED and queued:
            key, a, b = keys[0], pairs[0] >> 32, pairs[0] & 0xFFFFFFFF
            if upper - key <= width if goal > 0 else upper <= least:
                floor = min(floor, key)
                break
            queued -= 1
            pop_pair(keys, pairs, queued)
            is_fresh, a = a < 0, max(a, ~a)
            for side in range(2):
                node = b if side else a
                if nodes[node, NODE_START] < 0:
                    _load(data, origin, scale, node, used, nodes, reals, pool)
                    used += nodes[node, NODE_ROWS] * nodes[node, NODE_COLUMNS]
                if not is_fresh and reals[node, NODE_SIZE] < 0:
                    if is_wide:
                        measure_bend(node, nodes, reals, pool)
                    else:
                        _measure(node, nodes, reals, pool)
            node = a if reals[a, NODE_SIZE] >= reals[b, NODE_SIZE] else b
            if not is_fresh:
                error, count = (
                    reals[a, NODE_ERROR] + reals[b, NODE_ERROR],
                    2 * nodes[node, NODE_ROWS] * nodes[node, NODE_COLUMNS],
                )
                is_flat = (
                    reals[node, NODE_SIZE] <= error or reals[node, NODE_WIDTH + nodes[node, NODE_AXIS]] < NARROWEST
                )
                if is_flat or (goal > 0 and error > width):
                    status = DECLINED
                elif queued + 2 > len(keys) or made + 2 > len(nodes) or used + count + points > len(pool):
                    status, floor = FULL, min(floor, key)
                elif not nodes[node, NODE_CHILD]:
                    halve_node(node, made, used, nodes, reals, pool)
                    made, used = made + 2, used + count
            is_first = node == a

            for half in range(0 if status != BOUNDED else 1 if is_fresh else 2):
                if not is_fresh:
                    a, b = (nodes[node, NODE_CHILD] + half, b) if is_first else (a, nodes[node, NODE_CHILD] + half)
                counts = list_corners(a, 0, nodes, cores), list_corners(b, 1, nodes, cores)
                is_long = (nodes[a, NODE_KIND] == HULL and counts[0] > 1) or (
                    nodes[b, NODE_KIND] == HULL and counts[1] > 1
                )
                if is_long or counts[0] > 2 or counts[1] > 2:
                    size = between_hulls(pool, cores, counts, picks, shares, direction, work)
                else:
                    size = between_segments(pool, cores, picks, shares, direction)
                    for k in range(4):
                        picks[0, k], picks[1, k] = min(picks[0, k], counts[0] - 1), min(picks[1, k], counts[1] - 1)
                length = 0.0
                for axis in range(dimension):
                    length += direction[axis] * direction[axis]
                length, lower = math.sqrt(length), key
                error, reach = reals[a, NODE_ERROR] + reals[b, NODE_ERROR], reals[a, NODE_REACH] + reals[b, NODE_REACH]
                if length > _FLOOR:
                    gap = (_heights(a, direction, nodes, pool)[0] - _heights(b, direction, nodes, pool)[1]) / length
                    gap -= (error + (2 * dimension + 8) * U * reach) * SLACK
                    lower = gap if gap > key else key

                if lower < upper and length < (upper if goal > 0 else most + error):
                    for side in range(2):
                        roundings = _blend(b if side else a, side, size, picks, shares, nodes, pool, work)
                        error += roundings * U * reals[b if side else a, NODE_REACH]
                    total = 0.0
                    for axis in range(dimension):
                        total += (work[0, axis] - work[1, axis]) * (work[0, axis] - work[1, axis])
                    total = math.sqrt(total) * (1 + (dimension + 6) * U) + error * SLACK
                    if total < upper:
                        upper = total
                        _record(answers, item, a, b, size, picks, shares, nodes, reals, work)
                    for side in range(2 if goal == 0 and lower == 0 else 0):
                        if _is_inside(data, origin, scale, a if side else b, nodes, work, side, error):
                            status = MEET
                if goal == 0 and lower == 0 and dimension == 2 and counts[0] == 2 and counts[1] == 2:
                    margin = (error + 4 * U * reach) * SLACK
                    if _straddles(a, b, margin, nodes, pool) and _straddles(b, a, margin, nodes, pool):
                        status = MEET
                if upper - lower <= width if goal > 0 else lower > most:
                    floor = min(floor, lower)
                else:
                    push_pair(keys, pairs, queued, lower, a, b)
                    queued += 1

        is_settled = upper - floor <= width if goal > 0 else upper <= least or floor > most
        answers[item, 0] = DECLINED if status == BOUNDED and not is_settled else status
        answers[item, 1], answers[item, 2] = floor / scale if floor > _FLOOR else 0.0, upper / scale
    return answers


def _record(
    answers: Any, item: int, a: int, b: int, size: int, picks: Any, shares: Any, nodes: Any, reals: Any, work: Any
) -> None:
    """Note where the best two points are."""
    dimension = work.shape[1] - 2
    for side in range(2):
        node, at = b if side else a, 3 + 7 * side
        answers[item, at] = nodes[node, NODE_PIECE]
        for axis in range(2):
            answers[item, at + 1 + 3 * axis] = reals[node, NODE_LOW + axis]
            answers[item, at + 2 + 3 * axis] = reals[node, NODE_WIDTH + axis]
            answers[item, at + 3 + 3 * axis] = work[side, dimension + axis]
    answers[item, PLACES] = size
    for k in range(size):
        at = PLACES + 1 + 3 * k
        answers[item, at], answers[item, at + 1], answers[item, at + 2] = picks[0, k], picks[1, k], shares[k]


inline(_index, _load, _measure, halve_node, list_corners, _heights, _blend, _is_inside, _straddles)
inline(measure_bend, _bend, _is_wide, push_pair, pop_pair, _box_gap, _census, _record, answer_width, rounds_to_nearest)


@cache
def kernel() -> Any:
    """Return `_search`, compiled."""
    from numba import types

    real, whole = types.float64, types.int64
    signature = real[:, ::1], real[::1], whole, real, real, real, real, whole
    return compile_kernel(_search, signature, "distances")


def _seconds(firsts: Any, second: Any, dimension: int, *aims_and_room: float) -> float:
    """Forecast Python's time: for the pairs of boxes, and for filling the room with nodes."""
    (ours, _, one, _), (theirs, _, other, _) = (_census(x, 0, len(x), dimension) for x in (firsts[0], second))
    return 8e-6 * ours * theirs + aims_and_room[-1] * (3e-4 + 2e-5 * max(one, other))


SEARCH = Tiered(_search, kernel, _seconds)
