"""The distance of points from a solid's trimmed faces and its tubes together.

A face's nearest point is on its loops, which are in tubes, or else is a local minimum of the distance from its whole
surface. So the tubes are searched first; and then each surface's local minima that are nearer still are trimmed.
A surface's own seam or pole may be trimmed away, so it is no witness. Where it is not, its tube is within its radius of
the face. So that radius widens the bounds, if the tube is as near as the witness.

Elementary surfaces. The local minima are the foot in the point's own meridian, and an apex or a pole. The height is
known to within E = 12 eps (P + S), as in `casting`. By an axis or a core the foot itself is ill conditioned, but it is
that of a point within E of ours. If it is trimmed away, the tubes bound the face's distance from that point, and so
from ours to within 2 E; that is `BLUR`. The height of a sheet's pole is a square root of a rounded difference.

Spans and patches. Each is scaled to size 1 about its anchor and cut into `cells`, in which `feet.weigh` bounds the
distance. A cell that may be partly trimmed is weighed with r varying by its diameter, so that a, b and c bound half the
Hessian all over it. At a local minimum t + h the gradient's product with h is not positive, and so a hu² + c hv² is at
most the loss. That ball is trimmed. Cells that stay unsettled, as at a tie or a pole, go to `piece_bounds`, and so do
whole pieces when the numbers are longer than doubles.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from exactgeo.kernels import chords
from exactgeo.kernels.cells import (
    AXIS,
    BENDS,
    BOX,
    CENTRE,
    CHILD,
    FIELDS,
    FLOOR,
    IS_TAME,
    LOW,
    METRIC,
    PAD,
    SU,
    SV,
    WIDTH,
    Reals,
    Wholes,
    box_gap,
    describe,
    halve,
    make_root,
)
from exactgeo.kernels.chords import LIGHTEST, OWNER, SAG, SPAN, A, B, norm, plus, to_segment
from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.feet import BOUND, BOWL, FOOT_WIDTH, LEAST, LOSS, MOST, newton_step, tree_gap, weigh
from exactgeo.kernels.patch_cells import (
    ANCHOR,
    DEGREES,
    FIRST_ROW,
    PIECE,
    REACH,
    Table,
    U,
    Vector,
    cross,
    dot,
    largest,
    minus,
    most_points,
    times,
    triple,
)
from exactgeo.kernels.patch_points import jet, point_error, slope_error
from exactgeo.kernels.piece_bounds import (
    BEST_LENGTH,
    BLUR,
    LOWER,
    REACHED,
    SEAM,
    STEPS,
    TUBE_LOWER,
    WIDEST,
    Question,
    Room,
    Target,
    count_at,
    halve_down,
    in_grid,
    note_lower,
    note_upper,
    set_box,
)
from exactgeo.kernels.solid_tables import (
    AXES,
    CONE,
    KIND,
    MAJOR,
    ORIGIN,
    PLANE,
    RADIUS,
    SIZE,
    SPHERE,
    TILT,
    TORUS,
    Scratch,
    Tables,
    numba_types,
)
from exactgeo.kernels.trimming import NEAR, elementary_foot, height, local, multiplicity

# After the columns of `cells`, a cell has its multiplicity: `NEAR` if that may vary, and `_UNTRIED` at first.
_COUNT, _UNTRIED = 4, -NEAR
_EDGES, _ELEMENTARY, _PATCHES, _SEAMS = range(4)
_MOST_CELLS, _POOL_DOUBLES, _DEPTH = 2**16, 2**22, 128
_SPAN_HALVINGS, _PATCH_HALVINGS, _NEWTON_STEPS, _NARROWEST = 24, 96, 12, 2.0**-24
# Past these the errors of `cells` would swamp it.
_HIGHEST_DEGREE, _LIGHTEST_WEIGHT, _FARTHEST = 60, 2.0**-30, 2.0**60
_STILL = (0.0, 0.0, 0.0)


class _Pool(NamedTuple):
    """The cells so far, and room to work. `roots` has each piece's first cell or 0, and then the next free cell."""

    links: Wholes
    reals: Reals
    nets: Reals
    roots: Wholes
    stack: Wholes
    work: Reals
    basis: Reals
    feet: Reals


def count_of_minima(faces: Table, f: int, eps: float) -> int:
    """Return how many points `minimum` has on an elementary face."""
    if faces[f, KIND] == TORUS:
        return 3 if abs(faces[f, MAJOR]) < faces[f, RADIUS] * (1.0 + 4.0 * eps) else 1
    return 2 if faces[f, KIND] == CONE and faces[f, TILT + 1] != 0 else 1


def minimum(faces: Table, f: int, k: int, x: Vector, eps: float) -> tuple[float, float, Vector, int]:
    """Return a point at which the distance from an elementary surface may be least: for k = 0 the foot, else a pole.

    Before it come the distance, with the sign of the normal, and its error. After it is 1 if the point is on the
    surface, -1 if it is beyond the axis, and 0 if that is not known.
    """
    at, error, size = local(faces, f, x), 12.0 * eps * (norm(x) + faces[f, SIZE]), faces[f, RADIUS]
    if faces[f, KIND] == PLANE:
        return at[2], error, elementary_foot(faces, f, x)[0], 1
    if not k:
        own = (at[0] * at[0] + at[1] * at[1]) ** 0.5
        over, out, _, core = height(faces, f, own, at[2])
        # The direction from a core is off by the error over the distance from it.
        radius, doubt = own - over * out, 2.0 * error * (1.0 + size / max(core, error))
        is_on = faces[f, KIND] == SPHERE or count_of_minima(faces, f, eps) == 1 or radius > doubt
        return over, error, elementary_foot(faces, f, x)[0], 1 if is_on else -1 if radius < -doubt else 0
    if faces[f, KIND] == CONE:
        z = size / faces[f, TILT + 1]
        error += 4.0 * eps * abs(z)
    else:
        z = max((size - faces[f, MAJOR]) * (size + faces[f, MAJOR]), 0.0) ** 0.5 * (1.0 if k == 1 else -1.0)
        error += 8.0 * eps * size * size / max(abs(z), eps**0.5 * size)
    pole = plus(triple(faces, f, ORIGIN), times(triple(faces, f, AXES + 6), z))
    return norm((at[0], at[1], at[2] - z)) * (-1.0 if faces[f, MAJOR] > 0 else 1.0), error, pole, 1


def count_at_minimum(t: Tables, f: int, foot: Vector, error: float, slack: float, s: Scratch) -> int:
    """A torus declines a whole meridian that an edge follows in part, so it is asked again for a ball beside that."""
    count, size = multiplicity(t, f, foot, 2.0 * error + slack, 0.0, 0.0, slack, s), t.faces[f, SIZE]
    if count != NEAR or t.faces[f, KIND] != TORUS:
        return count
    way, step = (
        cross(triple(t.faces, f, AXES + 6), minus(foot, triple(t.faces, f, ORIGIN))),
        16.0 * (slack + 64.0 * s.eps * size),
    )
    if not norm(way) > step:
        return count
    return multiplicity(
        t, f, plus(foot, times(way, step / norm(way))), 2.0 * (error + step) + slack, 0.0, 0.0, slack, s
    )


def _elementary(t: Tables, f: int, ask: Question, best: Table, s: Scratch) -> None:
    to = Target(-1, -1, f, 0.0)
    for k in range(count_of_minima(t.faces, f, s.eps)):
        over, error, foot, is_on = minimum(t.faces, f, k, ask.x, s.eps)
        lower = max(abs(over) - error, 0.0)
        if lower > best[0, REACHED]:
            if not k:
                return
            continue
        count = NEAR if is_on >= 0 else 0
        if is_on > 0 and lower < best[0, REACHED] - ask.goal:
            count = count_at_minimum(t, f, foot, error, ask.slack, s)
        if count and count != NEAR:
            note_upper(best, to, abs(over) + error, foot, 0.0, 0.0)
        if count:
            note_lower(best, to, lower)
        elif not k and t.faces[f, KIND] != PLANE:
            best[0, BLUR] = max(best[0, BLUR], 2.0 * error)


def _describe(pool: _Pool, cell: int, n: int, m: int, count: int) -> None:
    """Complete a cell. A span in space stands for its extrusion along a fourth axis."""
    links, reals = pool.links, pool.reals
    describe(cell, n, m, links, reals, pool.nets, pool.work)
    links[cell, _COUNT] = count
    if not m:
        reals[cell, METRIC + 2] = reals[cell, METRIC + 3] = reals[cell, SV + 2] = 0.0
        links[cell, IS_TAME] = reals[cell, METRIC] > 0.5 * dot(triple(reals, cell, SU), triple(reals, cell, SU))


def _reach(reals: Reals, cell: int, point: Vector) -> float:
    """Bound how far a cell is from a point of it."""
    total = 0.0
    for at in range(BOX, BOX + 15, 5):
        level = dot(triple(reals, cell, at), point)
        side = max(level - reals[cell, at + 3], reals[cell, at + 4] - level)
        total += side * side
    return math.sqrt(total) + 8.0 * PAD


def _descend(
    pool: _Pool, root: int, cell: int, n: int, m: int, q: Vector, error: float, goal: float
) -> tuple[float, float, Vector, bool, float]:
    """Run Newton's method in a cell, and `weigh` where it ends. Return the parameters, r, and whether that worked.

    The last is a radius round that point which holds each local minimum of a partly trimmed cell, or infinity.
    """
    reals, weight = pool.reals, 1.0
    low, width = reals[cell, LOW], reals[cell, WIDTH]
    u, v = low + width / 2, reals[cell, LOW + 1] + reals[cell, WIDTH + 1] / 2
    r, su, sv = minus(triple(reals, cell, CENTRE), q), triple(reals, cell, SU), triple(reals, cell, SV)
    for steps in range(_NEWTON_STEPS):
        if m:
            next_u, next_v, gain = newton_step(reals, cell, u, v, r, su, sv)
        else:
            bowl = max(dot(su, su) + dot(r, triple(reals, cell, BENDS)), dot(su, su) / 64 + FLOOR)
            next_u, next_v = (min(max(u - dot(r, su) / bowl, low), low + width) + 1) - 1, v
            gain = abs((next_u - u) * dot(r, su))
        enough = max(norm(r) * min(goal, norm(r)) / 256, error * error / 16)
        if steps and (gain <= enough or (next_u == u and next_v == v)):
            break
        u, v = next_u, next_v
        r, su, sv, weight = jet(pool.nets, root, n, m, u, v, q, pool.basis)
        sv = sv if m else _STILL
    feet, blur = pool.feet, slope_error(n, m, weight)
    errors = error, blur, _reach(reals, cell, plus(r, q)) + error
    if pool.links[cell, _COUNT] == NEAR and weigh(reals, cell, u, v, r, su, sv, errors, feet, 0):
        along_u = math.sqrt(feet[0, LOSS] / feet[0, BOWL]) * norm(triple(reals, cell, SU))
        along_v = math.sqrt(feet[0, LOSS] / feet[0, BOWL + 1]) * norm(triple(reals, cell, SV))
        return u, v, r, True, 1.25 * (along_u + along_v)  # No speed in a tame cell is a quarter above the middle's.
    return u, v, r, weigh(reals, cell, u, v, r, su, sv, (error, blur, 0.0), feet, 0), math.inf


def _in_cells(t: Tables, to: Target, ask: Question, pool: _Pool, room: Room, s: Scratch) -> None:
    """Bring a piece into `room.best`."""
    links, reals, nets, roots, stack, _, _, feet = pool
    p, best, anchor = to.piece, room.best, triple(t.pieces, to.piece, ANCHOR)
    n, m = int(t.pieces[p, DEGREES]), int(t.pieces[p, DEGREES + 1])
    unit = math.ldexp(1.0, math.frexp(t.pieces[p, REACH])[1])
    q = times(minus(ask.x, anchor), 1.0 / unit)
    error = point_error(n, m) + U * (norm(ask.x) / unit + norm(q))
    goal, pad = max(ask.goal / unit, 4.0 * error + 32.0 * U * norm(q)), 4.0 * PAD * (1.0 + norm(q)) + error
    if not roots[p]:
        root = roots[p] = roots[-1]
        for k in range((n + 1) * (m + 1)):
            for c in range(4):
                nets[root, k, c] = t.nets[int(t.pieces[p, FIRST_ROW]) + k, c] / (unit if c < 3 else 1.0)
        make_root(root, root, nets, n, m, links, reals, nets)
        _describe(pool, root, n, m, _UNTRIED if m else 1)
        roots[-1] += 1
    stack[0], top, halvings = roots[p], 0, _PATCH_HALVINGS if m else _SPAN_HALVINGS
    while top >= 0:
        cell, top = stack[top], top - 1
        if (math.sqrt(box_gap(reals, cell, q)) - pad) * unit - to.radius > best[0, REACHED]:
            continue
        if links[cell, _COUNT] == _UNTRIED:
            u, v = reals[cell, LOW] + reals[cell, WIDTH] / 2, reals[cell, LOW + 1] + reals[cell, WIDTH + 1] / 2
            middle = jet(nets, roots[p], n, m, u, v, _STILL, pool.basis)[0]
            reach = (_reach(reals, cell, middle) + point_error(n, m)) * unit
            links[cell, _COUNT] = count_at(t, to, plus(anchor, times(middle, unit)), reach, u, v, ask.slack, s)
            along_u = norm(triple(reals, cell, SU)) * reals[cell, WIDTH]
            along_v = norm(triple(reals, cell, SV)) * reals[cell, WIDTH + 1]
            # A straight side bends nothing, but the trimming needs it short too.
            if links[cell, _COUNT] == NEAR and links[cell, IS_TAME] and not along_u / 3 < along_v < 3 * along_u:
                links[cell, AXIS] = along_v > along_u
        count = links[cell, _COUNT]
        if not count:
            continue
        if links[cell, IS_TAME]:
            u, v, r, is_weighed, radius = _descend(pool, roots[p], cell, n, m, q, error, goal)
            lower = feet[0, BOUND] * unit
            if is_weighed and lower - to.radius > best[0, REACHED]:
                continue
            if is_weighed and feet[0, LEAST] - feet[0, BOUND] <= goal / 4:
                foot = plus(ask.x, times(r, unit))
                if count == NEAR and lower >= best[0, REACHED] - goal * unit:
                    note_lower(best, to, lower)
                    continue
                if count == NEAR:
                    around = ((radius if radius < math.inf else 0.0) + 2.0 * error) * unit
                    count = count_at(t, to, foot, around, u, v, ask.slack, s)
                    count = count if count or radius < math.inf else NEAR
                if count and count != NEAR:
                    u, v = in_grid(t, to, u, v)
                    note_upper(best, to, feet[0, MOST] * unit, foot, u, v)
                    note_lower(best, to, lower)
                if count != NEAR:
                    continue
        halvings -= 1
        is_full = not links[cell, CHILD] and roots[-1] + 2 > len(links)
        if halvings < 0 or is_full or reals[cell, WIDTH + links[cell, AXIS]] < _NARROWEST:
            set_box(
                room.boxes, reals[cell, LOW], reals[cell, LOW + 1], reals[cell, WIDTH], reals[cell, WIDTH + 1], count
            )
            halve_down(t, to, ask, room, s)
            continue
        if not links[cell, CHILD]:
            halve(cell, roots[-1], n, m, links, reals, nets)
            for half in range(roots[-1], roots[-1] + 2):
                _describe(pool, half, n, m, _UNTRIED if count == NEAR else count)
            roots[-1] += 2
        first = links[cell, CHILD]
        nearer = int(box_gap(reals, first + 1, q) < box_gap(reals, first, q))
        stack[top + 1], stack[top + 2], top = first + 1 - nearer, first + nearer, top + 2


def _piece(t: Tables, to: Target, ask: Question, pool: _Pool, room: Room, s: Scratch) -> None:
    pieces, p = t.pieces, to.piece
    n, m = pieces[p, DEGREES], pieces[p, DEGREES + 1]
    is_plain = 0 < n <= _HIGHEST_DEGREE and m <= _HIGHEST_DEGREE and (m > 0) == (to.face >= 0)
    is_plain &= pieces[p, LIGHTEST] > _LIGHTEST_WEIGHT and largest(ask.x) < _FARTHEST * pieces[p, REACH]
    if s.eps == U and is_plain and (pool.roots[p] or pool.roots[-1] < len(pool.links)):
        _in_cells(t, to, ask, pool, room, s)
    else:
        zero = 0.0 * s.eps
        set_box(room.boxes, zero, zero, zero + 1.0, zero + 1.0, 1 if to.face < 0 else NEAR)
        halve_down(t, to, ask, room, s)


def _copy(source: Table, row: int, target: Table, to: int) -> None:
    for column in range(BEST_LENGTH):
        target[to, column] = source[row, column]


def _search(
    t: Tables, patches: Table, patch_tree: Table, points: Table, aims: Table, answers: Table, room: Room, s: Scratch
) -> None:
    """Give each point its row of `piece_bounds`. `patches` are the cells at the leaves of their tree.

    `aims` is one row: the goal, the steps for each point, a distance beyond which nothing is nearest, `extent`, and
    the first tube of a seam or a pole, which come last, or infinity.
    """
    size, best, table = most_points(t.pieces), room.best, t.chords
    most = max(min(_MOST_CELLS, _POOL_DOUBLES // (4 * size + FIELDS), 4096 * len(points)), 64)
    pool = _Pool(
        np.empty((most, _COUNT + 1), np.int64),
        np.empty((most, FIELDS)),
        np.empty((most, size, 4)),
        np.zeros(len(t.pieces) + 1, np.int64),
        np.empty(_DEPTH, np.int64),
        np.empty((size, 7)),
        np.empty((4, size)),
        np.empty((1, FOOT_WIDTH)),
    )
    nodes, gaps, seen = np.empty(_DEPTH, np.int64), np.empty(_DEPTH), np.full(len(t.pieces), -1)
    for item in range(len(points)):
        if not pool.roots[-1] or 4 * pool.roots[-1] > 3 * most:
            for p in range(len(t.pieces)):
                pool.roots[p] = 0
            pool.roots[-1] = 1
        x = triple(points, item, 0)
        ask = Question(x, aims[0, 0], 64.0 * s.eps * (aims[0, 3] + largest(x)))
        best[0, LOWER] = best[0, TUBE_LOWER] = math.inf
        best[0, BLUR], best[0, WIDEST], best[0, STEPS], best[0, REACHED] = 0.0, 0.0, aims[0, 1], aims[0, 2]
        best[0, SEAM] = 0.0
        for kind in range(4 if aims[0, 4] < math.inf else 3):
            tree = t.face_tree if kind == _ELEMENTARY else patch_tree if kind == _PATCHES else t.chord_tree
            nodes[0], gaps[0], top, leaves = 1, tree_gap(tree, 1, x), 0, len(tree) // 2
            while top >= 0:
                node, gap, top = nodes[top], gaps[top], top - 1
                cut = (max(best[0, REACHED], 0.0) + ask.slack) * (1.0 + PAD)
                if not gap < cut * cut:
                    continue
                if node < leaves:
                    left, right = tree_gap(tree, 2 * node, x), tree_gap(tree, 2 * node + 1, x)
                    nodes[top + 1], gaps[top + 1] = 2 * node + (left <= right), max(left, right)
                    nodes[top + 2], gaps[top + 2] = 2 * node + (left > right), min(left, right)
                    top += 2
                    continue
                c = node - leaves
                if kind == _ELEMENTARY:
                    _elementary(t, int(t.face_leaves[c, 0]), ask, best, s)
                    continue
                if kind == _PATCHES:
                    to = Target(int(patches[c, PIECE]), -1, int(t.patch_faces[int(patches[c, PIECE]), 0]), 0.0)
                else:
                    to = Target(int(table[c, SPAN]), int(table[c, OWNER]), -1, table[c, chords.RADIUS])
                    if seen[to.piece] == item or (to.tube >= aims[0, 4]) != (kind == _SEAMS):
                        continue
                    apart = to_segment(minus(triple(table, c, A), x), minus(triple(table, c, B), x)) ** 0.5
                    if apart - table[c, SAG] - to.radius - ask.slack > best[0, REACHED]:
                        continue
                    seen[to.piece] = item
                if kind == _SEAMS:
                    _copy(best, 0, answers, item)
                    best[0, LOWER] = math.inf
                _piece(t, to, ask, pool, room, s)
                if kind == _SEAMS:
                    lower = best[0, LOWER]
                    _copy(answers, item, best, 0)
                    if lower < math.inf:
                        best[0, SEAM], best[0, WIDEST] = max(best[0, SEAM], to.radius), max(best[0, WIDEST], to.radius)
                        best[0, TUBE_LOWER] = min(best[0, TUBE_LOWER], lower)
        _copy(best, 0, answers, item)


inline(count_of_minima, _reach, _copy)
inline(minimum, count_at_minimum, _elementary, _describe, _descend, _in_cells, _piece, always=False)


@cache
def kernel() -> Callable[[Tables, Table, Table, Table, Table, Table, Room, Scratch], None]:
    from numba import types

    table, tables, scratch = numba_types()
    signature = tables, *[table] * 5, types.NamedUniTuple(table, 3, Room), scratch
    return compile_kernel(_search, signature, "distances from solids")  # type: ignore[no-any-return]


SEARCH = Tiered(_search, kernel, lambda t, patches, tree, points, *_: 2e-2 * len(points))
