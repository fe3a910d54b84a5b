"""The distances from many points to one curve, to within an ulp, and the derivation of their bounds.

The curve is in pieces C = X / W on [0, 1], within [-1, 1] in each coordinate, with weights from w to 1. For a point p
let f = |C - p|². Then f' = 2g / W³, where g = (X - pW) · (X'W - XW') is linear in p. So the Bernstein coefficients of
g on each leaf of a fixed subdivision are one short sum away.

Where the minimum is
    It is at a piece's end, or where g rises through zero. A stretch is dropped if its box is further away than a known
    point of the curve, if g has one sign, or if g falls. Where g' >= m > 0, Newton's method finds where |g| <= G,
    and all over the stretch f is at least its value there less G² / (m w³). Any other stretch is halved.

Errors in g
    Let u = 2**-53, N be the degree of g, and M bound the sum of the magnitudes of a coefficient's terms. The tables and
    the sum cost (d + 4) u M, each halving N u M, and an evaluation (3N + 6) u M. The parameter is rounded by 3u on its
    way to the next step, which moves g by 6 N u M and f by 6 u |g| / w³ at most.

The point
    A coordinate comes as doubles (high, low) under the terms of `horner`, which are wider than what `decimals` proves:
    it is off by 64 u² |high|. Taking away the origin rounds once, by 3 u² |high| + u² |origin| at most. All else is
    about the point that results, and a distance moves no further than its point does.

Errors in the distance
    X and W are evaluated at s = t / (1 - t), or its inverse, by Horner's rule with its errors carried along, and all
    that follows is in double-double. A degree n costs about (2n)² u² of W, and 16 (n + d + 3)² u² (d + Σ |p|) covers
    the whole. With degrees up to `HIGHEST_DEGREE` and w above 2**-100, `_FLOOR` covers whatever underflows.

Every machine returns the same bits: the only fused operation gives a product's error, which is exact.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import types

from exactgeo.kernels import lanes  # noqa: F401  It teaches Numba `two_sum` and `product_error`.
from exactgeo.kernels.compilation import compile_kernel, inline
from exactgeo.kernels.errorfree import U, product_error, two_sum
from exactgeo.kernels.horner import SLACK

HIGHEST_DEGREE = 60
_FLOOR = 2.0**-100
_DEEPEST, _MOST_HALVINGS = 14, 48


class Tables(NamedTuple):
    """For each piece, padded to the longest. The frame is (x - `origin`) * `scale`."""

    sizes: Any  # The numbers of control points and of g's coefficients.
    reals: Any  # The radius within which the true curve is, and w.
    nets: Any  # For X and then W: each control point times its binomial, as a high and a low part; and without.
    slopes: Any  # The terms of g that the point's coordinates multiply, and then the constant one.
    binomials: Any  # Those of degree N - 1.
    origin: Any
    scale: float


def _halve(rows: Any, source: int, target: int, size: int) -> None:
    """Leave the second half of a polynomial in its own row, and put the first in another."""
    for level in range(size):
        last = rows[target, level] = rows[source, 0]
        for k in range(size - 1 - level):
            following = rows[source, k + 1]
            rows[source, k] = 0.5 * (last + following)
            last = following


def _subdivide(rows: Any, first: int, stride: int, leaves: int, size: int) -> None:
    """Spread the polynomial in the last of some evenly spaced rows over all of them."""
    step = leaves
    while step > 1:
        for leaf in range(step - 1, leaves, step):
            _halve(rows, first + leaf * stride, first + (leaf - step // 2) * stride, size)
        step //= 2


def _plant(sizes: Any, reals: Any, nets: Any, slopes: Any, levels: int) -> tuple[Any, Any, Any]:
    """Return the terms of g on each leaf, a binary tree of boxes over the leaves, and a point of each leaf."""
    pieces, terms, leaves, capacity = len(sizes), slopes.shape[1], 1 << levels, 1
    while capacity < pieces * leaves:
        capacity *= 2
    rows, net = np.empty((pieces * leaves * terms, slopes.shape[2])), np.empty((leaves * terms, nets.shape[2]))
    boxes, anchors = np.empty((2 * capacity, 2, terms - 1)), np.empty((pieces * leaves, terms - 1))
    for node in range(2 * capacity):
        for axis in range(terms - 1):
            boxes[node, 0, axis], boxes[node, 1, axis] = math.inf, -math.inf
    for piece in range(pieces):
        for term in range(terms):
            for k in range(sizes[piece, 1]):
                rows[((piece + 1) * leaves - 1) * terms + term, k] = slopes[piece, term, k]
            _subdivide(rows, piece * leaves * terms + term, terms, leaves, sizes[piece, 1])
            for k in range(sizes[piece, 0]):
                net[(leaves - 1) * terms + term, k] = nets[piece, term, k, 2]
            _subdivide(net, term, terms, leaves, sizes[piece, 0])
        for leaf in range(leaves):
            node = capacity + piece * leaves + leaf
            for axis in range(terms - 1):
                for k in range(sizes[piece, 0]):
                    x = anchors[node - capacity, axis] = net[leaf * terms + axis, k] / net[(leaf + 1) * terms - 1, k]
                    boxes[node, 0, axis] = min(boxes[node, 0, axis], x - reals[piece, 0] * SLACK)
                    boxes[node, 1, axis] = max(boxes[node, 1, axis], x + reals[piece, 0] * SLACK)
    for node in range(capacity - 1, 0, -1):
        for axis in range(terms - 1):
            boxes[node, 0, axis] = min(boxes[2 * node, 0, axis], boxes[2 * node + 1, 0, axis])
            boxes[node, 1, axis] = max(boxes[2 * node, 1, axis], boxes[2 * node + 1, 1, axis])
    return rows, boxes, anchors


def _squared_gap(boxes: Any, node: int, point: Any) -> float:
    total = 0.0
    for axis in range(point.shape[1]):
        gap = max(boxes[node, 0, axis] - point[0, axis], point[0, axis] - boxes[node, 1, axis], 0.0)
        total += gap * gap
    return total


def _root(stack: Any, top: int, size: int, binomials: Any, piece: int, enough: float) -> tuple[float, float]:
    """Return a place where a rising polynomial is small, by Newton's method, and its value's magnitude there."""
    x = value = 0.0
    for k in range(size - 1):
        if stack[top, k] < 0:
            x = (k + min(stack[top, k] / (stack[top, k] - stack[top, k + 1]), 1.0)) / (size - 1)
    for attempt in range(12):
        x = (min(max(x, 0.0), 1.0) + 1) - 1  # Now 1 - x is exact.
        before, after, power = 0.0, 0.0, 1.0
        for k in range(size - 1):
            share = binomials[piece, k] * power
            before, after = before * (1 - x) + share * stack[top, k], after * (1 - x) + share * stack[top, k + 1]
            power *= x
        value = (1 - x) * before + x * after
        if abs(value) <= enough or attempt == 11 or not after > before:
            break
        x -= value / ((size - 1) * (after - before))
    return x, abs(value)


def _horner(nets: Any, piece: int, term: int, size: int, s: float, is_mirrored: bool) -> tuple[float, float]:
    high = low = 0.0
    for i in range(size - 1 if s == 0 else 0, size):
        k, product = i if is_mirrored else size - 1 - i, high * s
        lost = product_error(high, s, product)
        high, error = two_sum(product, nets[piece, term, k, 0])
        low = low * s + (lost + error + nets[piece, term, k, 1])
    return high, low


def _distance(nets: Any, piece: int, size: int, t: float, point: Any) -> tuple[float, float]:
    """Return the distance at about `t`, as a high and a low part."""
    s = min(t, 1 - t) / max(t, 1 - t)
    weight, weight_low = _horner(nets, piece, point.shape[1], size, s, t > 0.5)
    square = square_low = 0.0
    for axis in range(point.shape[1]):
        x, x_low = _horner(nets, piece, axis, size, s, t > 0.5)
        quotient = x / weight
        product = quotient * weight
        rest = (((x - product) - product_error(quotient, weight, product)) + x_low - quotient * weight_low) / weight
        r, error = two_sum(quotient, -point[0, axis])
        r, r_low = two_sum(r, error + (rest - point[1, axis]))
        square, error = two_sum(square, r * r)
        square_low += error + product_error(r, r, r * r) + 2 * r * r_low
    root = math.sqrt(square)
    rest = ((square - root * root) - product_error(root, root, root * root)) + square_low
    return root, rest / (2 * root) if root > _FLOOR else 0.0


def _above(x: float) -> float:
    """Return the next double above a positive one."""
    return x + x * (U * (1 + 2 * U))


def _point_error(high: float, origin: float) -> float:
    return 67 * U * U * (abs(high) + abs(origin))


def _box_error(levels: int, longest: int, dimension: int, extent: float) -> float:
    """Bound what rounding can do to a box, to an anchor and to the distances from them."""
    return 2 * (2 * levels * longest + 2 * dimension + 12) * U * extent


def _slope_roundings(dimension: int, halvings: int, size: int) -> int:
    """Bound the error of a coefficient of g, in units of u M."""
    return dimension + 4 + halvings * size


def _root_loss(residual: float, error: float, unit: float, size: int, steepness: float) -> float:
    """Bound how far f is above its least, times w³, where g was evaluated as `residual` from inexact coefficients."""
    residual += error + (3 * size + 6) * unit
    return residual * (residual / steepness) + 6 * U * (residual + 6 * size * unit)


def _distance_error(longest: int, dimension: int, extent: float) -> float:
    return 16 * (longest + dimension + 3) ** 2 * U * U * extent


def _project(tables: Any, high: Any, low: Any, tol: float, lowers: Any, uppers: Any) -> None:
    """Write the bounds that are at most `tol` and two ulps apart, and leave the others as they are."""
    sizes, reals, nets, slopes, binomials, origin, scale = tables
    dimension, longest, levels = len(origin), nets.shape[2], 1
    while levels < 6 and 1 << levels < 4 * longest and len(sizes) << levels < 256:
        levels += 1
    rows, boxes, anchors = _plant(sizes, reals, nets, slopes, levels)
    capacity, leaves, width = len(boxes) // 2, 1 << levels, tol * scale
    magnitudes = np.zeros((len(sizes), dimension + 1))
    for piece in range(len(sizes)):
        for term in range(dimension + 1):
            for k in range(sizes[piece, 1]):
                magnitudes[piece, term] = max(magnitudes[piece, term], abs(slopes[piece, term, k]))
    point, nodes, gaps = np.empty((2, dimension)), np.empty(64, np.int64), np.empty(64)
    stack, ranges = np.empty((_DEEPEST + 1, slopes.shape[2])), np.empty((_DEEPEST + 1, 3))
    found = np.empty((_MOST_HALVINGS + 3, 2))

    for row in range(len(high)):
        extent, uncertainty = float(dimension), _FLOOR
        for axis in range(dimension):
            x, rest = two_sum(high[row, axis], -origin[axis])
            if len(low):
                x, rest = two_sum(x, rest + low[row, axis])
                uncertainty += _point_error(high[row, axis], origin[axis]) * scale
            point[0, axis], point[1, axis] = x * scale, rest * scale
            extent += abs(x * scale)
        if not extent < 2.0**200:
            continue
        slack = _box_error(levels, longest, dimension, extent)
        lower, upper, reach, pending, halvings = math.inf, math.inf, math.inf, 1, 0
        nodes[0], gaps[0] = 1, 0.0
        while pending and halvings <= _MOST_HALVINGS:
            pending -= 1
            node = nodes[pending]
            if gaps[pending] >= reach * reach:
                continue
            if node < capacity:
                left, right = _squared_gap(boxes, 2 * node, point), _squared_gap(boxes, 2 * node + 1, point)
                nodes[pending], gaps[pending] = 2 * node + (left <= right), max(left, right)
                nodes[pending + 1], gaps[pending + 1] = 2 * node + (left > right), min(left, right)
                pending += 2
                continue

            leaf, piece, total = node - capacity, (node - capacity) >> levels, 0.0
            size, first, bound = sizes[piece, 1], leaf * (dimension + 1), magnitudes[piece, dimension]
            for k in range(size):
                stack[0, k] = rows[first + dimension, k]
            for axis in range(dimension):
                x = point[0, axis]
                total += (anchors[leaf, axis] - x) * (anchors[leaf, axis] - x)
                bound += abs(x) * magnitudes[piece, axis]
                for k in range(size):
                    stack[0, k] -= x * rows[first + axis, k]
            reach = min(reach, math.sqrt(total) + reals[piece, 0] * SLACK + slack)
            unit, cube = U * bound * SLACK + _FLOOR**4, reals[piece, 1] ** 3
            count, error = 0, _slope_roundings(dimension, levels, size) * unit
            if leaf % leaves == 0 and stack[0, 0] >= -error:
                found[0, 0], found[0, 1], count = 0.0, 0.0, 1
            if leaf % leaves == leaves - 1 and stack[0, size - 1] <= error:
                found[count, 0], found[count, 1] = 1.0, 0.0
                count += 1
            top = 0 if sizes[piece, 0] > 1 else -1
            ranges[0, 0], ranges[0, 1], ranges[0, 2] = (leaf % leaves) / leaves, 1 / leaves, error
            while top >= 0 and halvings <= _MOST_HALVINGS:
                least = most = stack[top, 0]
                fall, rise, error = math.inf, -math.inf, ranges[top, 2]
                for k in range(1, size):
                    step = stack[top, k] - stack[top, k - 1]
                    least, most = min(least, stack[top, k]), max(most, stack[top, k])
                    fall, rise = min(fall, step), max(rise, step)
                if least > error or most < -error or rise < -2 * error:
                    top -= 1
                elif fall > 4 * error:
                    steepness = (size - 1) * (fall - 2 * error) / ranges[top, 1]
                    enough = max(unit, 0.125 * width * math.sqrt(steepness * cube))
                    x, residual = _root(stack, top, size, binomials, piece, enough)
                    loss = _root_loss(residual, error, unit, size, steepness)
                    found[count, 0], found[count, 1] = ranges[top, 0] + x * ranges[top, 1], loss / cube * SLACK
                    count, top = count + 1, top - 1
                elif top == _DEEPEST:
                    halvings = _MOST_HALVINGS + 1
                else:
                    _halve(stack, top, top + 1, size)
                    ranges[top + 1, 0] = ranges[top, 0]
                    ranges[top + 1, 1] = ranges[top, 1] = 0.5 * ranges[top, 1]
                    ranges[top + 1, 2] = ranges[top, 2] = error + size * unit
                    ranges[top, 0] += ranges[top, 1]
                    top, halvings = top + 1, halvings + 1

            for k in range(count):
                length, rest = _distance(nets, piece, sizes[piece, 0], found[k, 0], point)
                error = (_distance_error(longest, dimension, extent) + uncertainty + reals[piece, 0]) * SLACK
                x, lost = two_sum(length, rest + error)
                upper = min(upper, _above(x) if lost > 0 else x)
                reach = min(reach, upper + slack)
                # √(D² - loss) >= D - loss / D.
                error += found[k, 1] / (length - error) * SLACK if length > 2 * error else length
                x, lost = two_sum(length, rest - error)
                lower = min(lower, 0.0 if not x > _FLOOR else x * (1 - U) if lost < 0 else x)

        if halvings <= _MOST_HALVINGS and upper - lower <= width + 2 * (_above(lower) - lower):
            lowers[row], uppers[row] = lower / scale, upper / scale


inline(_halve, _subdivide, _plant, _squared_gap, _root, _horner, _distance, _above)
inline(_point_error, _box_error, _slope_roundings, _root_loss, _distance_error)


@cache
def kernel() -> Any:
    """Return `_project`, compiled. It takes `Tables` as a plain tuple."""
    real, points = types.float64, types.Array(types.float64, 2, "C", readonly=True)
    arrays = types.int64[:, ::1], real[:, ::1], real[:, :, :, ::1], real[:, :, ::1], real[:, ::1], real[::1]
    signature = types.Tuple((*arrays, real)), points, points, real, real[::1], real[::1]
    return compile_kernel(_project, signature, "distances to points")
