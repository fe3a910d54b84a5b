"""The distance of points from Bézier patches, and the sign of (p - q) · N at every nearest point q.

The search walks the tree of the patches' boxes, and then their `cells`, which are made when first needed. In a tame
cell that is near enough, Newton's method proposes parameters t. Let r = S(t) - p, and γ = (r · Su, r · Sv) at t.

Distance. For t + h in the cell, Taylor's theorem gives |S - p|² = |r|² + 2 γ · h + |J h|² + r · S''[h, h], with J and
S'' means over the cell. The cell's bounds make the last two terms at least a hu² + c hv² - 2 b |hu hv|, and so at least
(1 - b / √(ac)) (a hu² + c hv²). Where t is on the cell's edge and γ points inward, 2 γ h >= 2 |γ| h² / width is first
added to a or c. Any other slope G loses at most G² / a. That bounds the distance from below. With the least upper bound
of all, it also bounds |hu| and |hv| at a nearest point.

Sign. Expanding about q shows that (S(t) - q) · N(q) is of second order in h, and the bounds on S'' also say how far
N(q) can turn from N(t). That encloses the height (p - q) · N / |N|. If it has one sign in every cell that can hold a
nearest point, so has any sum of normals on a joint. A cell may dissent if its height is not minus the distance, which
it would be off the patch's edges, and if the patch across its one edge outweighs it.

Rounding. `patch_points` bounds the errors of r and of the derivatives; r is taken in double-double if it is short, or
if the tolerance asks for that. 16u |r| more covers the norms and squares. Sums that cancel are padded by `PAD` of their
terms, and all other roundings are relative and within `SLACK`. Scenes are scaled to size 1, so that `FLOOR` covers
underflow. A coordinate with a low part may be off by 2**-100 of itself.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from exactgeo.kernels.cells import (
    AXIS,
    BENDS,
    CENTRE,
    CHILD,
    FIELDS,
    FLOOR,
    IS_TAME,
    LOW,
    METRIC,
    PAD,
    PIECE,
    SU,
    SV,
    WIDTH,
    Reals,
    Wholes,
    box_gap,
    describe,
    halve,
    make_root,
    norm,
)
from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.errorfree import U, rounds_to_nearest, two_sum
from exactgeo.kernels.horner import SLACK
from exactgeo.kernels.patch_cells import Vector, cross, dot, triple
from exactgeo.kernels.patch_points import jet, point_error, precise_error, precise_offset, slope_error

# An answer. SIGN is 0 if declined. The point at PLACE on PATCH is within UPPER. IS_INNER: every nearest point is on
# that patch, off its edges, and the bounds hold even if the sign was declined.
SIGN, LOWER, UPPER, PATCH, PLACE, IS_INNER, ANSWER_WIDTH = 0, 1, 2, 3, 4, 6, 7

# A cell that can hold a nearest point: t, bounds on |r|, on the cell's distance and on the loss, (a, c), G, |Su| and
# |Sv|, |N|, the height at t, the errors of r and of the derivatives; and at last the height's radius and the edges in
# reach.
_CELL, _T, LEAST, MOST, BOUND, LOSS, BOWL, _SLOPE, _SPEED = 0, 1, 3, 4, 5, 6, 7, 9, 11
_AREA, _HEIGHT, _ERROR, _SLOPE_ERROR, _RADIUS, _EDGES, FOOT_WIDTH = 13, 14, 15, 16, 17, 18, 19

_NARROWEST = 2.0**-36
_MOST_VISITS, _MOST_FEET, _MOST_STEPS, _DEPTH = 20_000, 256, 12, 160
_POOL_DOUBLES = 2**23
_FAR = 2.0**200


class Tables(NamedTuple):
    """A shape, less `origin` and times `scale`, which is a power of two.

    `patches` has the nets, `degrees` their n and m, and `neighbours` the patch across u = 0, u = 1, v = 0 and v = 1, or
    -1. `tree` has the boxes of a `BoxTree` as a heap from row 1, and `leaves` their patches.
    """

    patches: Reals
    degrees: Wholes
    neighbours: Wholes
    tree: Reals
    leaves: Wholes
    origin: Reals
    scale: float


def tree_gap(tree: Reals, node: int, p: Vector) -> float:
    x = max(tree[node, 0] - p[0], p[0] - tree[node, 3], 0.0)
    y = max(tree[node, 1] - p[1], p[1] - tree[node, 4], 0.0)
    z = max(tree[node, 2] - p[2], p[2] - tree[node, 5], 0.0)
    return float(x * x + y * y + z * z)


def newton_step(
    reals: Reals, cell: int, u: float, v: float, r: Vector, su: Vector, sv: Vector
) -> tuple[float, float, float]:
    """Return the next parameters, within the cell, and how much the step should take off |r|²."""
    e, f, g, gu, gv = dot(su, su) + FLOOR, dot(su, sv), dot(sv, sv) + FLOOR, dot(r, su), dot(r, sv)
    a, c = e + dot(r, triple(reals, cell, BENDS)), g + dot(r, triple(reals, cell, BENDS + 14))
    b = f + dot(r, triple(reals, cell, BENDS + 7))
    if not (a > 0 and a * c > b * b):  # The least is then on an edge, along which the distance may still be convex.
        a, b, c = a if a > 0 else e, 0.0, c if c > 0 else g
    u_low, v_low = reals[cell, LOW] - u, reals[cell, LOW + 1] - v
    u_high, v_high = u_low + reals[cell, WIDTH], v_low + reals[cell, WIDTH + 1]
    determinant = max(a * c - b * b, FLOOR)
    hu, hv = (b * gv - c * gu) / determinant, (b * gu - a * gv) / determinant
    if not (u_low <= hu <= u_high and v_low <= hv <= v_high):
        hu = min(u_high, max(u_low, hu))
        hv = min(v_high, max(v_low, -(gv + b * hu) / c))
        hu = min(u_high, max(u_low, -(gu + b * hv) / a))
    return (u + hu + 1) - 1, (v + hv + 1) - 1, -(hu * (2 * gu + a * hu + 2 * b * hv) + hv * (2 * gv + c * hv))


def _bend(reals: Reals, cell: int, at: int, r: Vector, error: float) -> tuple[float, float]:
    """Enclose the product of r with a second derivative."""
    radius = dot((abs(r[0]), abs(r[1]), abs(r[2])), triple(reals, cell, at + 3)) + error * reals[cell, at + 6]
    return dot(r, triple(reals, cell, at)), radius * SLACK


def _downhill(reals: Reals, cell: int, axis: int, t: float, slope: float, error: float) -> tuple[float, float]:
    """Return the steepest slope down into the cell along an axis, and what an upward one adds to a or c."""
    low, width = reals[cell, LOW + axis], reals[cell, WIDTH + axis]
    steepest = error - slope if t == low else error + slope if t == low + width else error + abs(slope)
    return max(steepest, 0.0), max(-steepest, 0.0) / width


def weigh(
    reals: Reals,
    cell: int,
    u: float,
    v: float,
    r: Vector,
    su: Vector,
    sv: Vector,
    errors: tuple[float, float, float],
    feet: Reals,
    row: int,
) -> bool:
    """Fill a row of `feet`. Return whether the distance grows away from t, so that the row has its lower bound.

    `errors` are those of r and of the derivatives, and how far r may vary besides in the bounds on r · S''.
    """
    length, u_speed, v_speed = norm(r), norm(su), norm(sv)
    error = errors[0] + 16 * U * length + FLOOR
    feet[row, _CELL], feet[row, _T], feet[row, _T + 1], feet[row, MOST] = cell, u, v, length + error
    blur = (length + error) * errors[1]
    u_slope, u_gain = _downhill(reals, cell, 0, u, dot(r, su), (blur + error * u_speed) * SLACK)
    v_slope, v_gain = _downhill(reals, cell, 1, v, dot(r, sv), (blur + error * v_speed) * SLACK)
    spread = error + errors[2]
    uu, uv = _bend(reals, cell, BENDS, r, spread), _bend(reals, cell, BENDS + 7, r, spread)
    vv = _bend(reals, cell, BENDS + 14, r, spread)
    a = (reals[cell, METRIC] + u_gain) * (1 - PAD) + uu[0] - uu[1]
    c = (reals[cell, METRIC + 1] + v_gain) * (1 - PAD) + vv[0] - vv[1]
    b = (abs(reals[cell, METRIC + 2] + uv[0]) + reals[cell, METRIC + 3] + uv[1]) * (1 + PAD)
    if not (a > FLOOR and c > FLOOR and b * b < (1 - 2.0**-20) * a * c):
        return False
    share = (1 - b / math.sqrt(a * c)) / SLACK
    a, c, least = a * share, c * share, max(length - error, 0.0)
    loss = u_slope * u_slope / a + v_slope * v_slope / c
    normal = cross(su, sv)
    area = norm(normal) + FLOOR
    feet[row, LEAST], feet[row, LOSS], feet[row, BOUND] = least, loss, math.sqrt(max(least * least - loss, 0.0))
    feet[row, BOWL], feet[row, BOWL + 1], feet[row, _SLOPE], feet[row, _SLOPE + 1] = a, c, u_slope, v_slope
    feet[row, _SPEED], feet[row, _SPEED + 1], feet[row, _AREA] = u_speed, v_speed, area
    feet[row, _HEIGHT], feet[row, _ERROR], feet[row, _SLOPE_ERROR] = -dot(r, normal) / area, error, errors[1]
    return True


def _localise(reals: Reals, upper: float, is_curve: bool, feet: Reals, row: int) -> None:
    """Find how far the height at a nearest point in the cell can be from that at t, and on which edges it can be."""
    cell, least = int(feet[row, _CELL]), feet[row, LEAST]
    spare = max((upper - least) * (upper + least) + feet[row, LOSS], 0.0)
    hu = (feet[row, _SLOPE] / feet[row, BOWL] + math.sqrt(spare / feet[row, BOWL])) * SLACK
    hv = (feet[row, _SLOPE + 1] / feet[row, BOWL + 1] + math.sqrt(spare / feet[row, BOWL + 1])) * SLACK
    uu, uv, vv = reals[cell, BENDS + 6], reals[cell, BENDS + 13], reals[cell, BENDS + 20]
    du, dv = uu * hu + uv * hv, uv * hu + vv * hv
    sag = 0.5 * (du * hu + dv * hv)
    du, dv = du + feet[row, _SLOPE_ERROR], dv + feet[row, _SLOPE_ERROR]
    turn = 2 * (du * feet[row, _SPEED + 1] + dv * feet[row, _SPEED] + du * dv) / feet[row, _AREA]
    feet[row, _RADIUS] = (feet[row, _ERROR] + feet[row, MOST] * turn + sag) * SLACK
    u, v = feet[row, _T], feet[row, _T + 1]
    feet[row, _EDGES] = (hu >= u) + 2 * (hu >= 1 - u) + (0 if is_curve else 4 * (hv >= v) + 8 * (hv >= 1 - v))


def _has_sign(sign: float, lower: float, feet: Reals, count: int, links: Wholes, neighbours: Wholes) -> bool:
    for row in range(count):
        height, edges = sign * feet[row, _HEIGHT] - feet[row, _RADIUS], int(feet[row, _EDGES])
        if height > 0 or (height > -lower and not edges):
            continue
        if not height > -lower or edges & (edges - 1):
            return False
        side = (edges > 1) + 1 * (edges > 2) + 1 * (edges > 4)
        across = neighbours[links[int(feet[row, _CELL]), PIECE], side]
        if across < 0:
            return False
        for other in range(count):
            is_across = links[int(feet[other, _CELL]), PIECE] == across and int(feet[other, _EDGES]) >> (side ^ 1) & 1
            if is_across and not height + (sign * feet[other, _HEIGHT] - feet[other, _RADIUS]) > 0:
                return False
    return True


def _coordinate(high: Reals, low: Reals, item: int, axis: int, origin: Reals, scale: float) -> Vector:
    """Return a coordinate in the frame, as two doubles and a bound on their error."""
    if axis == high.shape[1]:
        return 0.0, 0.0, 0.0
    total, rest = two_sum(high[item, axis], -origin[axis])
    error = 0.0
    if len(low):
        error = 2.0**-99 * abs(high[item, axis]) + 2 * U * U * abs(total)
        total, rest = two_sum(total, rest + low[item, axis])
    return total * scale, rest * scale, error * scale


def _search(tables: Tables, high: Reals, low: Reals, tol: float, room: int) -> Reals:
    """Return an answer for each point. `low` may be empty. `room` bounds the cells that are kept."""
    patches, degrees, neighbours, tree, leaves, origin, scale = tables
    size, goal, is_curve = patches.shape[1], min(tol * scale, _FAR), high.shape[1] == 2
    room = max(min(room, _POOL_DOUBLES // (4 * size + FIELDS)), 64)
    links, reals, nets = np.empty((room, 4), np.int64), np.empty((room, FIELDS)), np.empty((room, size, 4))
    work, basis, sums = np.empty((size, 7)), np.empty((4, size)), np.empty((4, 4))
    stack, gaps, feet = np.empty(_DEPTH, np.int64), np.empty(_DEPTH), np.empty((_MOST_FEET, FOOT_WIDTH))
    roots, made = np.zeros(len(patches), np.int64), 1
    answers = np.zeros((len(high), ANSWER_WIDTH))

    for item in range(len(high) if rounds_to_nearest(min(float(room), 1.0)) else 0):
        x, y = _coordinate(high, low, item, 0, origin, scale), _coordinate(high, low, item, 1, origin, scale)
        z = _coordinate(high, low, item, 2, origin, scale)
        p, p_low, p_error = (x[0], y[0], z[0]), (x[1], y[1], z[1]), x[2] + y[2] + z[2]
        reach = abs(x[0]) + abs(y[0]) + abs(z[0])
        if not reach + p_error < 2.0**100:
            continue
        if 2 * made > room:
            for piece in range(len(roots)):
                roots[piece] = 0
            made = 1
        # `cut` is the squared gap beyond which a box is surely further than `upper`. `stuck` is the least gap of a
        # cell that could be neither weighed nor halved. The tree's nodes are negative.
        upper, cut, stuck, count, height = _FAR, _FAR, math.inf, 0, 1
        stack[0], gaps[0] = -1, 0.0
        for _ in range(_MOST_VISITS):
            while height and gaps[height - 1] > cut:
                height -= 1
            if not height:
                break
            height -= 1
            cell, gap = stack[height], gaps[height]
            if -len(leaves) < cell < 0:
                first, second = 2 * cell, 2 * cell - 1
                first_gap, second_gap = tree_gap(tree, -first, p), tree_gap(tree, -second, p)
            else:
                piece = leaves[-cell - len(leaves)] if cell < 0 else links[cell, PIECE]
                n, m, old = degrees[piece, 0], degrees[piece, 1], made
                if cell > 0 and links[cell, IS_TAME] and count < _MOST_FEET:
                    u, v = reals[cell, LOW] + reals[cell, WIDTH] / 2, reals[cell, LOW + 1] + reals[cell, WIDTH + 1] / 2
                    r = reals[cell, CENTRE] - p[0], reals[cell, CENTRE + 1] - p[1], reals[cell, CENTRE + 2] - p[2]
                    su, sv, weight = triple(reals, cell, SU), triple(reals, cell, SV), 1.0
                    error, is_near = point_error(n, m) + 2 * U * reach + p_error, False
                    for steps in range(_MOST_STEPS):
                        next_u, next_v, gain = newton_step(reals, cell, u, v, r, su, sv)
                        if steps:
                            length = norm(r)
                            enough = length * min(goal / 64, length / 64, 2.0**-32)
                            if gain <= max(enough, error * error / 16) or (next_u == u and next_v == v):
                                is_near = True
                                break
                        u, v = next_u, next_v
                        r, su, sv, weight = jet(patches, piece, n, m, u, v, p, basis)
                    if min(norm(r), goal) < 16 * error:
                        r = precise_offset(patches, piece, n, m, u, v, p, p_low, basis, sums)
                        error = precise_error(n, m, reach) + p_error
                    errors = error, slope_error(n, m, weight), 0.0
                    if weigh(reals, cell, u, v, r, su, sv, errors, feet, count):
                        if feet[count, BOUND] > upper:
                            continue
                        if is_near and feet[count, LEAST] - feet[count, BOUND] <= goal / 2:
                            if feet[count, MOST] < upper:
                                upper = feet[count, MOST]
                                cut = upper + 2 * PAD * (1 + reach) + p_error
                                cut *= cut
                                answers[item, PATCH], answers[item, PLACE], answers[item, PLACE + 1] = piece, u, v
                            count += 1
                            continue
                is_new = not roots[piece] if cell < 0 else not links[cell, CHILD]
                if is_new and (made + 2 > room or (cell > 0 and reals[cell, WIDTH + links[cell, AXIS]] < _NARROWEST)):
                    stuck = min(stuck, gap)
                    continue
                if is_new and cell < 0:
                    make_root(made, piece, patches, n, m, links, reals, nets)
                    roots[piece], made = made, made + 1
                elif is_new:
                    halve(cell, made, n, m, links, reals, nets)
                    made += 2
                for new in range(old, made):
                    describe(new, n, m, links, reals, nets, work)
                first = roots[piece] if cell < 0 else links[cell, CHILD]
                second, first_gap = first + 1, box_gap(reals, first, p)
                second_gap = math.inf if cell < 0 else box_gap(reals, second, p)
            if first_gap < second_gap:
                first, second, first_gap, second_gap = second, first, second_gap, first_gap
            stack[height], gaps[height], stack[height + 1], gaps[height + 1] = first, first_gap, second, second_gap
            height += 2
        if height or not count or stuck <= cut:
            continue

        lower, kept, is_inner = upper, 0, True
        for row in range(count):
            if feet[row, BOUND] <= upper:
                for field in range(_RADIUS if kept < row else 0):
                    feet[kept, field] = feet[row, field]
                _localise(reals, upper, is_curve, feet, kept)
                is_inner &= feet[kept, _EDGES] == 0 and links[int(feet[kept, _CELL]), PIECE] == answers[item, PATCH]
                lower, kept = min(lower, feet[kept, BOUND]), kept + 1
        if upper - lower <= goal:
            answers[item, LOWER], answers[item, UPPER] = lower / scale if lower > FLOOR else 0.0, upper / scale
            answers[item, IS_INNER] = is_inner
            for sign in range(-1, 2, 2):
                if _has_sign(sign, lower, feet, kept, links, neighbours):
                    answers[item, SIGN] = sign
    return answers


inline(tree_gap, newton_step, _bend, _downhill, weigh, _localise, _has_sign, _coordinate, rounds_to_nearest)


@cache
def kernel() -> Any:
    """Return `_search`, compiled. It takes `Tables` as a plain tuple."""
    from numba import types

    from exactgeo.kernels import lanes  # noqa: F401  It lets kernels call errorfree.

    real, whole, points = types.float64, types.int64, types.Array(types.float64, 2, "C", readonly=True)
    tables = types.Tuple((real[:, :, ::1], whole[:, ::1], whole[:, ::1], real[:, ::1], whole[::1], real[::1], real))
    return compile_kernel(_search, (tables, points, points, real, whole), "signed distances")


def _seconds(tables: Tables, high: Reals, *_: object) -> float:
    """Forecast Python's time. An ordinary point has some twenty cells made."""
    return 2e-3 * len(high) * int(tables[0].shape[1])


SEARCH = Tiered(_search, kernel, _seconds)
