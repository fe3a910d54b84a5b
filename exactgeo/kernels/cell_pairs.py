"""Bounds on a pair of cells in space, each a point or a part of a span or a patch, for the search in `clearances`.

A cell is a node of `distance`, with more columns. Its `ERROR` bounds how far each control point, and each point, is
from the true one. `REACH` bounds their norms, and `ERROR` / `REACH` the relative error of a weight. U is 2**-52.

Parallelogram
    A(s, t) is fitted to the corners, and `FLAT` bounds how far each control point is from A(i / m, j / n). A point of
    the cell blends the control points, so it is within `FLAT` of A at the same blend of the (i / m, j / n). That blend
    maps the unit square one to one onto itself, whatever the weights (Birch's theorem). So two pairs of points that
    are at most d apart are joined by a path of pairs that are at most d + 2 (`FLAT` + `FLAT`') apart.

Tangents
    Along one parameter a patch is a curve whose control points blend the rows of the net, and its derivative is a
    positive sum of their steps. Such a step is a blend of the net's own steps, plus at most k times a row's width, if
    the ratios of the two rows' weights differ by a factor 1 + k. `SPREAD` bounds the tangent of the angle between any
    derivative and the parallelogram's side. It is infinite if a step may vanish.

Critical pairs
    Let the difference w of two points be square to both cells' derivatives. Then |w · q| <= s |w| for each side's
    direction q and spread s; and Gram-Schmidt's process keeps that, with (s + Σ |q · q'| s') / v where it divides by v.
    So |w|² (1 - Σ s²) is at most the square of w's part across all the q, which the parallelograms bound. Each step
    adds 16 U / v to s, and 64 U / v to the sum, for directions that are not quite orthonormal.

Meridians
    The distance r from an axis and the height z along it change together by no more than the point does. So do
    r - k z over sqrt(1 + k²), and the distance from a centre. With p = r0 + k z > 0, Q = r² - p² is a quotient of two
    polynomials, and lies between the ratios of their Bernstein coefficients. Then r - p = Q / (r + p) is at most
    Q / 2p, and at least Q / p if Q < 0. Any axis is sound; a common one makes the bounds sharp on a whole turn. A
    point's coordinates about the axis cost 32 U of its distance from the origin of those, and Q takes fewer than
    2 N + 8 (m + n) + 16 roundings of r² + p², for N control points.
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactgeo.kernels.chords import norm, plus
from exactgeo.kernels.compilation import inline
from exactgeo.kernels.distance import NODE_COLUMNS, NODE_ERROR, NODE_REACH, NODE_ROWS, NODE_START
from exactgeo.kernels.patch_cells import (
    ANCHOR,
    DEGREES,
    FIRST_ROW,
    Table,
    U,
    Vector,
    cross,
    dot,
    jet,
    minus,
    put,
    times,
    triple,
)
from exactgeo.kernels.piece_bounds import square_range

Nodes: TypeAlias = NDArray[np.int64]

# After a node's own reals: the parallelogram's centre and its two half sides; `FLAT`; and each side's `SPREAD`.
CENTRE, SIDES, FLAT, SPREAD = 8, 11, 17, 18
# A root may turn about the `AXIS` through `PIVOT`, along the parameter `ROUND`. A sphere's axis is zero.
PIVOT, AXIS, ROUND, CELL_LENGTH = 20, 23, 26, 27
NOT_ROUND, SPHERICAL = -1, 2

TINY = 2.0**-200
_ZERO = (0.0, 0.0, 0.0)


def unit(a: Vector) -> Vector:
    length = norm(a)
    return times(a, 1.0 / length) if length > TINY else _ZERO


def across(a: Vector, direction: Vector) -> Vector:
    return minus(a, times(direction, dot(a, direction)))


def fit_parallelogram(node: int, nodes: Nodes, reals: Table, pool: Table) -> None:
    """Fill in a cell's parallelogram, and the spreads of its tangents."""
    start, rows, columns = nodes[node, NODE_START], nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS]
    first, last = triple(pool, start, 0), triple(pool, start + rows * columns - 1, 0)
    rising = minus(last, first)
    falling = minus(triple(pool, start + (rows - 1) * columns, 0), triple(pool, start + columns - 1, 0))
    along, other = times(plus(rising, falling), 0.25), times(minus(rising, falling), 0.25)
    centre, flat = times(plus(first, last), 0.5), 0.0
    for i in range(rows):
        for j in range(columns):
            s, t = 2.0 * i / max(rows - 1, 1) - 1.0, 2.0 * j / max(columns - 1, 1) - 1.0
            own = minus(triple(pool, start + i * columns + j, 0), centre)
            flat = max(flat, norm(minus(own, plus(times(along, s), times(other, t)))))
    put(reals, node, CENTRE, centre)
    put(reals, node, SIDES, along)
    put(reals, node, SIDES + 3, other)
    reals[node, FLAT] = flat + reals[node, NODE_ERROR] + 16.0 * U * (norm(along) + norm(other) + flat)
    for side in range(2):
        reals[node, SPREAD + side] = _spread(node, side, nodes, reals, pool)


def _spread(node: int, side: int, nodes: Nodes, reals: Table, pool: Table) -> float:
    start, rows, columns = nodes[node, NODE_START], nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS]
    length, stride, lines, shift = (columns, 1, rows, columns) if side else (rows, columns, columns, 1)
    direction, widest = unit(triple(reals, node, SIDES + 3 * side)), 0.0 if length > 1 else math.inf
    width = 2.0 * (norm(triple(reals, node, SIDES + 3 - 3 * side)) + reals[node, FLAT]) if lines > 1 else 0.0
    for k in range(length - 1):
        least, greatest = math.inf, 0.0
        for row in range(start + k * stride, start + k * stride + lines * shift, shift):
            ratio = pool[row + stride, 3] / pool[row, 3]
            least, greatest = min(least, ratio), max(greatest, ratio)
        change = greatest / least - 1.0 + 8.0 * reals[node, NODE_ERROR] / (reals[node, NODE_REACH] + TINY)
        for row in range(start + k * stride, start + k * stride + lines * shift, shift):
            step = minus(triple(pool, row + stride, 0), triple(pool, row, 0))
            doubt = 2.0 * reals[node, NODE_ERROR] + change * width + 16.0 * U * norm(step)
            ahead = dot(step, direction) - doubt
            widest = max(widest, (norm(across(step, direction)) + doubt) / ahead if ahead > 0 else math.inf)
    return widest


def critical_reach(a: int, b: int, reals: Table, work: Table) -> tuple[float, int]:
    """Bound the distance at any critical pair of two cells, or give -1 if there is none; and count their directions."""
    apart, flat = minus(triple(reals, a, CENTRE), triple(reals, b, CENTRE)), reals[a, FLAT] + reals[b, FLAT]
    size = norm(apart) + flat
    for k in range(4):  # A row for each side: its direction and spread, and the length that is left of that.
        side = triple(reals, b if k > 1 else a, SIDES + 3 * (k & 1))
        put(work, k, 0, unit(side))
        put(work, 4 + k, 0, side)
        work[k, 3], size = reals[b if k > 1 else a, SPREAD + (k & 1)], size + norm(side)
    flat += 64.0 * U * size
    left, reach, squares, count = apart, size + flat, 0.0, 0
    for _ in range(3):
        best, spread, length = -1, 0.5, 1.0
        for k in range(4):
            own = norm(triple(work, k, 0))
            if own > 2.0**-38 and work[k, 3] + 16.0 * U < spread * own:
                best, spread, length = k, (work[k, 3] + 16.0 * U) / own, own
        if best < 0:
            break
        q, least = times(triple(work, best, 0), 1.0 / length), -flat
        left, squares, count = across(left, q), squares + spread * spread + 64.0 * U / length, count + 1
        total, work[best, 3] = norm(left) + flat, math.inf
        for k in range(4):
            least -= abs(dot(triple(reals, b if k > 1 else a, SIDES + 3 * (k & 1)), q))
            work[k, 3] += (abs(dot(triple(work, k, 0), q)) + 8.0 * U) * spread + 8.0 * U
            put(work, k, 0, across(triple(work, k, 0), q))
            put(work, 4 + k, 0, across(triple(work, 4 + k, 0), q))
            total += norm(triple(work, 4 + k, 0))
        reach = min(reach, total * (1.0 + 16.0 * U) / math.sqrt(1.0 - squares))
        if abs(dot(apart, q)) + least > spread * reach * (1.0 + 16.0 * U):
            return -1.0, count
    return reach, count


def gap_along(a: int, b: int, direction: Vector, nodes: Nodes, reals: Table, pool: Table) -> float:
    """Bound the distance from below, by how far the first cell is beyond the second in a direction."""
    n, origin, gap, size = unit(direction), triple(pool, nodes[a, NODE_START], 0), 0.0, 0.0
    for side in range(2):
        node, least = b if side else a, math.inf
        for row in range(
            nodes[node, NODE_START], nodes[node, NODE_START] + nodes[node, NODE_ROWS] * nodes[node, NODE_COLUMNS]
        ):
            offset = minus(triple(pool, row, 0), origin)
            least, size = min(least, -dot(offset, n) if side else dot(offset, n)), max(size, dot(offset, offset))
        gap += least - reals[node, NODE_ERROR]
    return gap - 16.0 * U * math.sqrt(size)


def meridian(x: Vector, pivot: Vector, axis: Vector) -> tuple[Vector, float]:
    """Return a point's offset from an axis, and its height along it."""
    offset = minus(x, pivot)
    return across(offset, axis), dot(offset, axis)


def over_cone(
    node: int, pivot: Vector, axis: Vector, cone: Vector, nodes: Nodes, reals: Table, pool: Table, work: Table
) -> tuple[float, float]:
    """Bound a cell's height over the cone through (r0, z0) of slope k, which are the three numbers of `cone`.

    `work` has five rows for each control point.
    """
    start, m, n = nodes[node, NODE_START], nodes[node, NODE_ROWS] - 1, nodes[node, NODE_COLUMNS] - 1
    count, narrowest, size, farthest = (m + 1) * (n + 1), math.inf, 0.0, 0.0
    for row in range(count):
        out, z = meridian(triple(pool, start + row, 0), pivot, axis)
        radius = cone[0] + cone[2] * (z - cone[1])
        put(work, row, 0, out)
        work[row, 3], work[row, 4] = pool[start + row, 3], radius
        narrowest, size = min(narrowest, radius), max(size, dot(out, out) + radius * radius)
        farthest = max(farthest, norm(out) + abs(z) + abs(cone[1]) + abs(cone[0]))
    if not narrowest > TINY:
        return -math.inf, math.inf
    low, high = square_range(work, m, n, work[count:], 1.0, True)
    rounding, error = (2 * count + 8 * (m + n) + 16) * U * size, reals[node, NODE_ERROR] + 32.0 * U * farthest
    scale = (1.0 + 8.0 * U) / (narrowest * math.sqrt(1.0 + cone[2] * cone[2]))
    return (min(low, 0.0) - rounding) * scale - error, (max(high, 0.0) + rounding) * scale / 2 + error


def gap_in_meridian(
    a: int,
    b: int,
    root: int,
    x: Vector,
    y: Vector,
    normal: Vector,
    nodes: Nodes,
    reals: Table,
    pool: Table,
    work: Table,
) -> float:
    """Bound the distance from below, about a root's axis. The cells' points x and y, and `normal`, are guesses."""
    pivot, axis = triple(reals, root, PIVOT), triple(reals, root, AXIS)
    (here, z), (there, level) = meridian(x, pivot, axis), meridian(y, pivot, axis)
    r, radius = norm(here), norm(there)
    out, up = (dot(normal, unit(here)), dot(normal, axis)) if norm(normal) > 0 else (r - radius, z - level)
    if not abs(out) > 2.0**-20 * abs(up):
        return 0.0
    slope = -up / out
    step = ((r - radius) - slope * (z - level)) / math.sqrt(1.0 + slope * slope)
    low, high = over_cone(a, pivot, axis, (r, z, slope), nodes, reals, pool, work)
    least, greatest = over_cone(b, pivot, axis, (radius, level, slope), nodes, reals, pool, work)
    return float(max(step + low - greatest, least - high - step) - 8.0 * U * (abs(r - radius) + abs(z - level)))


def lift_net(node: int, side: int, nodes: Nodes, pool: Table, nets: Table, pieces: Table) -> float:
    """Write a cell as one of two pieces for `jet`, from its first point. Return a bound on the error of its points."""
    start, rows, columns = nodes[node, NODE_START], nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS]
    first, size = side * (len(nets) // 2), 0.0
    pieces[side, FIRST_ROW], pieces[side, DEGREES], pieces[side, DEGREES + 1] = first, rows - 1, columns - 1
    put(pieces, side, ANCHOR, triple(pool, start, 0))
    for k in range(rows * columns):
        offset, weight = minus(triple(pool, start + k, 0), triple(pool, start, 0)), pool[start + k, 3]
        put(nets, first + k, 0, times(offset, weight))
        nets[first + k, 3], size = weight, max(size, dot(offset, offset))
    # In the unit square all of `jet`'s shares are positive, so their roundings are relative, whatever the weights.
    return float((8.0 * (rows + columns) + 8.0) * U * math.sqrt(size) + 2.0 * U * norm(triple(pool, start, 0)))


def cell_jet(side: int, s: float, t: float, nets: Table, pieces: Table, work: Table) -> tuple[Vector, Vector, Vector]:
    point, along, other = jet(nets, pieces, side, s, t, work)
    return plus(triple(pieces, side, ANCHOR), point), along, other


def in_square(s: float) -> float:
    return (min(s, 1.0) + 1.0) - 1.0 if s > 0 else 0.0  # Now 1 - s is exact.


def approach(side: int, x: Vector, s: float, t: float, nets: Table, pieces: Table, work: Table) -> tuple[float, float]:
    """Move parameters towards the foot of a point on a cell, by Gauss and Newton's step with a secant's length."""
    point, along, other = cell_jet(side, s, t, nets, pieces, work)
    for _ in range(4):
        gap = minus(x, point)
        a, b, c, g, h = dot(along, along), dot(along, other), dot(other, other), dot(gap, along), dot(gap, other)
        is_regular = a * c - b * b > 2.0**-40 * a * c + TINY**4
        ds, dt = ((g * c - h * b) / (a * c - b * b), (h * a - g * b) / (a * c - b * b)) if is_regular else (g, h)
        holds_s, holds_t = s <= 0 if ds < 0 else s >= 1, t <= 0 if dt < 0 else t >= 1
        if holds_s or holds_t or not is_regular:
            ds, dt = (g / a if a > TINY else 0.0), (h / c if c > TINY else 0.0)
        ds, dt = in_square(s + ds) - s, in_square(t + dt) - t
        before = g * ds + h * dt
        if not before > 2.0**-50 * dot(gap, gap):
            break
        found, along, other = cell_jet(side, in_square(s + ds), in_square(t + dt), nets, pieces, work)
        after = dot(minus(x, found), plus(times(along, ds), times(other, dt)))
        if before > after and abs(after) > 2.0**-10 * before:
            ds, dt = ds * before / (before - after), dt * before / (before - after)
            found, along, other = cell_jet(side, in_square(s + ds), in_square(t + dt), nets, pieces, work)
        if not dot(minus(x, found), minus(x, found)) < dot(gap, gap):
            break
        point, s, t = found, in_square(s + ds), in_square(t + dt)
    return s, t


def _circle(side: int, level: float, nets: Table, pieces: Table, work: Table) -> tuple[Vector, Vector, float]:
    """Return the centre, the axis and the radius of the circle that a line of the first piece seems to be, if any."""
    for k in range(4):
        s = 0.5 * k if k < 3 else 0.25
        put(pieces, 2 + k, 0, cell_jet(0, level if side else s, s if side else level, nets, pieces, work)[0])
    a, b = minus(triple(pieces, 2, 0), triple(pieces, 3, 0)), minus(triple(pieces, 4, 0), triple(pieces, 3, 0))
    normal = cross(a, b)
    if not norm(normal) > 2.0**-12 * dot(a, a) + TINY:
        return _ZERO, _ZERO, 0.0
    offset = times(cross(minus(times(b, dot(a, a)), times(a, dot(b, b))), unit(normal)), 0.5 / norm(normal))
    centre, radius = plus(triple(pieces, 3, 0), offset), norm(offset)
    is_on = abs(norm(minus(triple(pieces, 5, 0), centre)) - radius) < 2.0**-24 * radius
    return centre, unit(normal), radius if is_on else 0.0


def guess_axis(root: int, nodes: Nodes, reals: Table, pool: Table, nets: Table, pieces: Table, work: Table) -> None:
    """Fill in the axis that a root seems to turn about. Only the time depends on it."""
    lift_net(root, 0, nodes, pool, nets, pieces)
    reals[root, ROUND] = NOT_ROUND
    for side in range(2):
        centre, axis, radius = _circle(side, 0.5, nets, pieces, work)
        other, parallel, size = _circle(side, 0.25, nets, pieces, work)
        is_shared = norm(cross(axis, parallel)) * radius + norm(cross(minus(centre, other), axis)) < 2.0**-20 * radius
        if size > 0 and is_shared and reals[root, ROUND] == NOT_ROUND:
            put(reals, root, PIVOT, centre)
            put(reals, root, AXIS, axis)
            reals[root, ROUND] = side


inline(unit, across, meridian, in_square)
inline(fit_parallelogram, _spread, critical_reach, gap_along, over_cone, gap_in_meridian, lift_net, always=False)
inline(cell_jet, approach, _circle, guess_axis, always=False)
