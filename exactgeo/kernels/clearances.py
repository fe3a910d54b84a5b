"""One round of the search for the distance between two boundaries. `brep.clearance` has the argument.

A boundary is cut into *strata*: points, spans and patches, in the model's space. One on a tube has its radius. One on a
face may reach beyond the face, and only the trimming test says which of its points count. A round pairs the tubes or
the faces of one boundary with those of the other, best first, and ends when nothing can come nearer than it already
knows. `cell_pairs` derives the bounds.

A round with faces is given `clear`: no point of a face is that near a tube of the other side. So along a path of pairs
that stay nearer than that, neither point enters or leaves its face while the other is in its own. If a pair of cells
has such a path from each of its critical pairs to one pair that is not in both faces, it is dropped. No cell is ever
cut along an edge.

From a plane face to a plane, a cylinder or a cone, a nearest pair slides along a line or a conic until it meets a tube
or an apex; unless it is on a whole ellipse of common points, which crosses every generator. So one generator will do.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from exactgeo.kernels.cell_pairs import (
    AXIS,
    CELL_LENGTH,
    CENTRE,
    FLAT,
    NOT_ROUND,
    PIVOT,
    ROUND,
    SIDES,
    SPHERICAL,
    SPREAD,
    Nodes,
    approach,
    cell_jet,
    critical_reach,
    fit_parallelogram,
    gap_along,
    gap_in_meridian,
    guess_axis,
    in_square,
    lift_net,
    meridian,
    unit,
)
from exactgeo.kernels.chords import norm, plus
from exactgeo.kernels.compilation import compile_kernel, inline
from exactgeo.kernels.directions import between_hulls
from exactgeo.kernels.distance import (
    NARROWEST,
    NODE_AXIS,
    NODE_CHILD,
    NODE_COLUMNS,
    NODE_ERROR,
    NODE_KIND,
    NODE_LOW,
    NODE_PIECE,
    NODE_REACH,
    NODE_ROWS,
    NODE_SIZE,
    NODE_START,
    NODE_WIDTH,
    halve_node,
    list_corners,
    measure_bend,
    pop_pair,
    push_pair,
)
from exactgeo.kernels.patch_cells import PIECE_LENGTH, Table, U, Vector, cross, dot, largest, minus, put, times, triple
from exactgeo.kernels.records import POLYNOMIAL, RATIONAL
from exactgeo.kernels.solid_tables import Scratch, Tables, numba_types
from exactgeo.kernels.trimming import NEAR, multiplicity

# A stratum's row. Its net is `ROWS` by `COLUMNS` of the points, from `FIRST` on, with a `STRIDE` from row to row. It is
# within `ERROR` of the truth. It is on the tube or the face `OWNER`; it `IS_END` if a span of that tube has it too. On
# patches it starts at the parameters `AT`, and its first parameter is v if it `IS_ALONG_V`; rounding those moves it by
# less than `BLUR`, in the part. On a sphere or a torus, its points are `MINOR` from a circle, to within `WOBBLE`.
# That has its `MIDDLE`, its unit `NORMAL` and its radius `MAJOR`.
FIRST, ROWS, COLUMNS, STRIDE, ERROR, RADIUS, OWNER, IS_FACE, IS_END, AT, IS_ALONG_V, BLUR = *range(10), 11, 12
FORM, MINOR, MAJOR, WOBBLE, MIDDLE, NORMAL, STRATUM_LENGTH = 13, 14, 15, 16, 17, 20, 23
# The `FORM` of a patch of a plane; of one of a cylinder or a cone; of one generator of those; and of all else.
CURVED, PLANAR, RULED, GENERATOR = range(4)
# The rows of `to_part`: a matrix, its shift, and then a bound on its norm, the part's extent and the shift's norm.
SHIFT, SIZES = 3, 4
# The search's state. `FLOOR` is the proved lower bound, and `UPPER` the upper one, between two `POINTS` on the
# `STRATA`. `LOWEST` is the least distance that was seen, less the `RADII` of the tubes there. `STEPS` are left.
FLOOR, UPPER, LOWEST, STEPS, POINTS, STRATA, RADII, STATE_LENGTH = 0, 1, 2, 3, 4, 10, 12, 13
# A contact: a point on each side; a normal at each, or zero; whether they cross there; and the two strata.
NORMALS, CROSSES, BETWEEN, CONTACT_LENGTH = 6, 12, 13, 15

# After a node's own whole numbers: its root, and what the trimming test said of all of it.
_ROOT, _PLACE = 8, 9
_UNTRIED, _INSIDE, _OUTSIDE, _UNKNOWN = range(4)
# The least and the most room for control points. Between those, it grows with the steps.
_POOL_ROWS = 2**22, 2**25
# Contacts are sought on cells that are this much flatter than their strata.
_COARSE = 2.0**-9
_SETTLED, _DROPPED = -1, -2


class Strata(NamedTuple):
    """Control points with their weights; the strata, in the order of their tree's leaves; and the map to the part."""

    points: Table
    strata: Table
    tree: Table
    to_part: Table


class _Cells(NamedTuple):
    """The nodes and their nets, and room for one pair: two pieces for `jet`, their corners, and their `samples`."""

    nodes: Nodes
    reals: Table
    pool: Table
    nets: Table
    pieces: Table
    work: Table
    corners: Nodes
    picks: Nodes
    blend: Table
    # A row for each cell: a point, the normal there, its two parameters, and its error.
    samples: Table


def _load(own: Strata, k: int, node: int, start: int, c: _Cells) -> int:
    """Make a stratum's root, and return the count of its points."""
    nodes, reals, pool, strata = c.nodes, c.reals, c.pool, own.strata
    rows, columns, reach, kind = int(strata[k, ROWS]), int(strata[k, COLUMNS]), 0.0, POLYNOMIAL
    for i in range(rows):
        for j in range(columns):
            row, to = int(strata[k, FIRST] + i * strata[k, STRIDE]) + j, start + i * columns + j
            put(pool, to, 0, triple(own.points, row, 0))
            pool[to, 3], reach = own.points[row, 3], max(reach, norm(triple(pool, to, 0)))
            kind = RATIONAL if pool[to, 3] != 1 else kind
    nodes[node, NODE_START], nodes[node, NODE_ROWS], nodes[node, NODE_COLUMNS], nodes[node, NODE_KIND] = (
        start,
        rows,
        columns,
        kind,
    )
    nodes[node, NODE_PIECE], nodes[node, NODE_CHILD], nodes[node, _ROOT] = k, 0, node
    nodes[node, _PLACE] = _UNTRIED if strata[k, IS_FACE] else _INSIDE
    reals[node, NODE_REACH], reals[node, NODE_ERROR] = reach, strata[k, ERROR] + 2.0 * U * reach
    for axis in range(2):
        reals[node, NODE_LOW + axis], reals[node, NODE_WIDTH + axis] = 0.0, 1.0
    _describe(node, c)
    guess_axis(node, nodes, reals, pool, c.nets, c.pieces, c.work)
    if strata[k, MINOR] and not strata[k, MAJOR]:
        put(reals, node, PIVOT, triple(strata, k, MIDDLE))
        put(reals, node, AXIS, (0.0, 0.0, 0.0))
        reals[node, ROUND] = SPHERICAL
    return rows * columns


def _describe(node: int, c: _Cells) -> None:
    measure_bend(node, c.nodes, c.reals, c.pool)
    fit_parallelogram(node, c.nodes, c.reals, c.pool)


def _box_gap(first: Table, a: int, second: Table, b: int) -> float:
    total = 0.0
    for axis in range(3):
        gap = max(first[a, axis] - second[b, 3 + axis], second[b, axis] - first[a, 3 + axis], 0.0)
        total += gap * gap
    return math.sqrt(total) * (1.0 - 8.0 * U)


def _gap_between_rings(first: Table, i: int, second: Table, j: int) -> float:
    """Bound the distance between two spheres or tori, by their minor radii and how far their cores are apart."""
    if not (first[i, MINOR] and second[j, MINOR]):
        return 0.0
    p, q, majors = triple(first, i, NORMAL), triple(second, j, NORMAL), (first[i, MAJOR], second[j, MAJOR])
    apart = norm(minus(triple(first, i, MIDDLE), triple(second, j, MIDDLE))) + abs(majors[0] - majors[1])
    apart += min(majors) * min(norm(minus(p, q)), norm(plus(p, q))) + first[i, WOBBLE] + second[j, WOBBLE]
    return float(abs(first[i, MINOR] - second[j, MINOR]) - apart * (1.0 + 16.0 * U))


def _sample(side: int, s: float, t: float, c: _Cells) -> Vector:
    point, along, other = cell_jet(side, s, t, c.nets, c.pieces, c.work)
    put(c.samples, side, 0, point)
    put(c.samples, side, 3, unit(cross(along, other)))
    c.samples[side, 6], c.samples[side, 7] = s, t
    return point


def _place(own: Strata, t: Tables, side: int, node: int, radius: float, c: _Cells, s: Scratch) -> int:
    """Say whether the surface within a radius of a cell's sample is in its face."""
    k, x, to_part, reals = c.nodes[node, NODE_PIECE], triple(c.samples, side, 0), own.to_part, c.reals
    h = dot(triple(to_part, 0, 0), x), dot(triple(to_part, 1, 0), x), dot(triple(to_part, 2, 0), x)
    h, (stretch, extent, shift) = plus(h, triple(to_part, SHIFT, 0)), triple(to_part, SIZES, 0)
    error = stretch * (radius + c.samples[side, 8] + 8.0 * U * norm(x)) + 4.0 * U * shift + own.strata[k, BLUR]
    u = reals[node, NODE_LOW] + reals[node, NODE_WIDTH] * c.samples[side, 6]
    v = reals[node, NODE_LOW + 1] + reals[node, NODE_WIDTH + 1] * c.samples[side, 7]
    # A knot line or a corner has no extent along a parameter, whatever the sample's is.
    u, v = u if c.nodes[node, NODE_ROWS] > 1 else 0.0, v if c.nodes[node, NODE_COLUMNS] > 1 else 0.0
    if own.strata[k, IS_ALONG_V]:
        u, v = v, u
    u, v, slack = u + own.strata[k, AT], v + own.strata[k, AT + 1], 64.0 * U * (extent + largest(h))
    count = multiplicity(t, int(own.strata[k, OWNER]), h, error, u, v, slack, s)
    return _UNKNOWN if count == NEAR else _INSIDE if count else _OUTSIDE


def _trim_cell(own: Strata, t: Tables, side: int, node: int, c: _Cells, s: Scratch) -> None:
    """Try the trimming test on a ball round a whole cell."""
    c.samples[side, 8] = lift_net(node, side, c.nodes, c.pool, c.nets, c.pieces) + c.reals[node, NODE_ERROR]
    x, start, radius = _sample(side, 0.5, 0.5, c), c.nodes[node, NODE_START], 0.0
    for row in range(start, start + c.nodes[node, NODE_ROWS] * c.nodes[node, NODE_COLUMNS]):
        radius = max(radius, norm(minus(triple(c.pool, row, 0), x)))
    c.nodes[node, _PLACE] = _place(own, t, side, node, radius * (1.0 + 8.0 * U), c, s)


def _nearest_corners(a: int, b: int, c: _Cells) -> Vector:
    """Return the shortest difference between the hulls of two cells' corners, and note its parameters."""
    counts = list_corners(a, 0, c.nodes, c.corners), list_corners(b, 1, c.nodes, c.corners)
    shares, direction = c.blend[0], c.blend[1]
    for axis in range(3):
        direction[axis] = c.reals[a, CENTRE + axis] - c.reals[b, CENTRE + axis]
    size = between_hulls(c.pool, c.corners, counts, c.picks, shares, direction[:3], c.work[:14])
    for side in range(2):
        s = t = 0.0
        for k in range(size):
            s, t = s + shares[k] * (c.picks[side, k] & 1), t + shares[k] * (c.picks[side, k] >> 1)
        c.samples[side, 6], c.samples[side, 7] = in_square(s), in_square(t)
    return direction[0], direction[1], direction[2]


def _near_pair(a: int, b: int, c: _Cells) -> float:
    """Take each sample towards the other in turn, and return their distance."""
    samples = c.samples
    for side in range(2):
        node = b if side else a
        samples[side, 8] = lift_net(node, side, c.nodes, c.pool, c.nets, c.pieces) + c.reals[node, NODE_ERROR]
    x = _sample(0, samples[0, 6], samples[0, 7], c)
    for side in (1, 0):
        s, t = approach(side, x, samples[side, 6], samples[side, 7], c.nets, c.pieces, c.work)
        x = _sample(side, s, t, c)
    return norm(minus(x, triple(samples, 1, 0)))


def _sharper_bound(a: int, b: int, wanted: float, c: _Cells) -> float:
    """Bound the distance by the normals at the samples, and then about each cell's axis, until it is enough."""
    nodes, reals, x, y, lower = c.nodes, c.reals, triple(c.samples, 0, 0), triple(c.samples, 1, 0), 0.0
    for side in range(2):
        normal = triple(c.samples, side, 3)
        if lower < wanted and largest(normal) > 0:
            normal = times(normal, 1.0 if dot(normal, minus(x, y)) > 0 else -1.0)
            lower = max(lower, gap_along(a, b, normal, nodes, reals, c.pool))
    # The straighter cell's normal is the one that holds all along it.
    is_second = min(reals[b, SPREAD], reals[b, SPREAD + 1]) < min(reals[a, SPREAD], reals[a, SPREAD + 1])
    lead = int(nodes[b, NODE_COLUMNS] > 1 and (is_second or nodes[a, NODE_COLUMNS] == 1))
    for k in range(4):
        root, normal = nodes[b if k & 1 else a, _ROOT], times(triple(c.samples, lead, 3), 1.0 if k < 2 else 0.0)
        if lower < wanted and reals[root, ROUND] != NOT_ROUND and (k > 1 or largest(normal) > 0):
            first, second, p, q = (b, a, y, x) if lead else (a, b, x, y)
            lower = max(lower, gap_in_meridian(first, second, root, p, q, normal, nodes, reals, c.pool, c.work))
    return lower


def _along_meridian(a: int, b: int, wanted: float, margin: float, c: _Cells) -> int:
    """If two cells turn about one axis, and are far enough apart in its plane, return one to cut into rings; or -1."""
    nodes, reals = c.nodes, c.reals
    first, second = nodes[a, _ROOT], nodes[b, _ROOT]
    if reals[first, ROUND] == NOT_ROUND or reals[second, ROUND] == NOT_ROUND:
        return -1
    if reals[second, ROUND] == SPHERICAL:
        first, second = second, first
    pivot, axis = triple(reals, first, PIVOT), triple(reals, first, AXIS)
    other = triple(reals, second, AXIS)
    (here, z), (there, level) = (
        meridian(triple(c.samples, 0, 0), pivot, axis),
        meridian(triple(c.samples, 1, 0), pivot, axis),
    )
    askew = norm(cross(minus(pivot, triple(reals, second, PIVOT)), other)) + norm(cross(axis, other)) * norm(here)
    if askew > margin / 2 or norm((norm(here) - norm(there), z - level, 0.0)) < wanted:
        return -1
    best, most = -1, margin / 8
    for node in (a, b):
        side = 1 - int(reals[nodes[node, _ROOT], ROUND])
        if side < 0 or nodes[node, NODE_COLUMNS] == 1 or (nodes[node, NODE_CHILD] and nodes[node, NODE_AXIS] != side):
            continue
        step, length = (1, nodes[node, NODE_COLUMNS]) if side else (nodes[node, NODE_COLUMNS], nodes[node, NODE_ROWS])
        start, bend = triple(c.pool, nodes[node, NODE_START], 0), 0.0
        chord = minus(triple(c.pool, nodes[node, NODE_START] + step * (length - 1), 0), start)
        for k in range(1, length):
            bend = max(
                bend, norm(cross(minus(triple(c.pool, nodes[node, NODE_START] + step * k, 0), start), unit(chord)))
            )
        if reals[first, ROUND] == SPHERICAL:
            bend += dot(chord, chord) / (norm(here) + norm(there) + margin)
        if bend > most:
            best, most = node, bend
    if best >= 0:
        nodes[best, NODE_AXIS] = 1 - int(reals[nodes[best, _ROOT], ROUND])
    return best


def _in_faces(own: tuple[Strata, Strata], t: tuple[Tables, Tables], a: int, b: int, c: _Cells, s: Scratch) -> int:
    """Say whether both samples are in their faces, or either is outside its own."""
    found = _INSIDE
    for side in range(2):
        node = b if side else a
        if c.nodes[node, _PLACE] != _INSIDE and found != _OUTSIDE:
            found_here = _place(own[side], t[side], side, node, 0.0, c, s)
            found = found if found_here == _INSIDE else found_here
    return found


def _is_trimmed_away(
    own: tuple[Strata, Strata], t: tuple[Tables, Tables], a: int, b: int, c: _Cells, s: Scratch
) -> bool:
    for side in range(2):
        node = b if side else a
        if c.nodes[node, _PLACE] == _UNTRIED:
            _trim_cell(own[side], t[side], side, node, c, s)
        if c.nodes[node, _PLACE] == _OUTSIDE:
            return True
    return False


def _weigh(
    own: tuple[Strata, Strata],
    t: tuple[Tables, Tables],
    a: int,
    b: int,
    clear: float,
    tol: float,
    state: Table,
    c: _Cells,
    s: Scratch,
) -> tuple[int, float]:
    """Return the cell to halve, or that the pair is `_SETTLED` or `_DROPPED`; and a lower bound for it."""
    nodes, reals, first, second = c.nodes, c.reals, own[0].strata, own[1].strata
    i, j = nodes[a, NODE_PIECE], nodes[b, NODE_PIECE]
    radii, has_face = first[i, RADIUS] + second[j, RADIUS], first[i, IS_FACE] + second[j, IS_FACE] > 0
    if not has_face and first[i, IS_END] + second[j, IS_END] > 0:
        return _DROPPED, 0.0
    least, form = min(first[i, FORM], second[j, FORM]), max(first[i, FORM], second[j, FORM])
    if (least == PLANAR) != (form == GENERATOR):
        return _DROPPED, 0.0
    if has_face and _is_trimmed_away(own, t, a, b, c, s):
        return _DROPPED, 0.0
    margin = max(tol / 4, 3.0 * (reals[a, NODE_ERROR] + reals[b, NODE_ERROR])) + radii / 4
    lower = max(gap_along(a, b, _nearest_corners(a, b, c), nodes, reals, c.pool), 0.0)
    reach = critical_reach(a, b, reals, c.work)[0] if has_face else math.inf
    if lower > reach:
        return _DROPPED, 0.0
    lower = max(lower, _gap_between_rings(first, i, second, j))
    if lower >= min(clear, state[0, LOWEST]) + radii - margin:
        return _SETTLED, lower - radii
    apart = _near_pair(a, b, c)
    upper = apart * (1.0 + 8.0 * U) + c.samples[0, 8] + c.samples[1, 8]
    path = max(reach, upper) + 2.0 * (reals[a, FLAT] + reals[b, FLAT])
    tubes = first[i, RADIUS] * (1 - first[i, IS_FACE]) + second[j, RADIUS] * (1 - second[j, IS_FACE])
    has_path = has_face and path * (1.0 + 8.0 * U) < clear + tubes
    if has_path or apart - radii < state[0, LOWEST] or upper + radii < state[0, UPPER]:
        place = _in_faces(own, t, a, b, c, s)
        if place == _OUTSIDE and has_path:
            return _DROPPED, 0.0
        if place == _INSIDE and apart - radii < state[0, LOWEST]:
            state[0, LOWEST], state[0, RADII] = apart - radii, radii
        if place == _INSIDE and upper + radii < state[0, UPPER]:
            state[0, UPPER], state[0, STRATA], state[0, STRATA + 1] = upper + radii, i, j
            put(state, 0, POINTS, triple(c.samples, 0, 0))
            put(state, 0, POINTS + 3, triple(c.samples, 1, 0))
    wanted, node = min(clear, state[0, LOWEST]) + radii - margin, -1
    if lower < wanted <= apart:
        lower = max(lower, _sharper_bound(a, b, wanted, c))
        node = _along_meridian(a, b, wanted, margin, c) if lower < wanted else -1
    if node < 0:
        node = a if reals[a, NODE_SIZE] >= reals[b, NODE_SIZE] else b
    sides = norm(triple(reals, node, SIDES)) + norm(triple(reals, node, SIDES + 3)) + reals[node, FLAT]
    is_least = (
        sides < 4.0 * reals[node, NODE_ERROR] or reals[node, NODE_WIDTH + nodes[node, NODE_AXIS]] < NARROWEST**1.5
    )
    return _SETTLED if lower >= wanted or is_least else node, lower - radii


def _probe(
    own: tuple[Strata, Strata], t: tuple[Tables, Tables], a: int, b: int, found: Table, k: int, c: _Cells, s: Scratch
) -> int:
    """Return the cell to halve in the search for contacts; or `_SETTLED`, having noted one; or `_DROPPED`."""
    nodes, reals = c.nodes, c.reals
    if (
        nodes[a, NODE_ROWS] == 1
        or nodes[b, NODE_ROWS] == 1
        or nodes[b, NODE_COLUMNS] == 1
        or _is_trimmed_away(own, t, a, b, c, s)
    ):
        return _DROPPED
    if gap_along(a, b, _nearest_corners(a, b, c), nodes, reals, c.pool) > 0:
        return _DROPPED
    best, most = -1, 0.0
    for node in (a, b):
        coarse = max(_COARSE * reals[nodes[node, _ROOT], FLAT], 2.0**10 * reals[node, NODE_ERROR])
        if reals[node, FLAT] > max(coarse, most):
            best, most = node, reals[node, FLAT]
    if best >= 0:
        return best
    _near_pair(a, b, c)
    if _in_faces(own, t, a, b, c, s) != _INSIDE:
        return _DROPPED
    for side in range(2):
        put(found, k, 3 * side, triple(c.samples, side, 0))
        put(found, k, NORMALS + 3 * side, triple(c.samples, side, 3))
        found[k, BETWEEN + side] = nodes[b if side else a, NODE_PIECE]
    found[k, CROSSES] = critical_reach(a, b, reals, c.work)[1] == 3
    return _SETTLED


def _search(
    own: tuple[Strata, Strata],
    t: tuple[Tables, Tables],
    clear: float,
    tol: float,
    state: Table,
    found: Table,
    s: Scratch,
) -> int:
    """Run a round, which updates `state`. If `found` has rows, fill them with contacts instead, and return how many."""
    first, second, most = own[0].tree, own[1].tree, 1
    for side in range(2):
        for k in range(len(own[side].strata)):
            most = max(most, int(own[side].strata[k, ROWS] * own[side].strata[k, COLUMNS]))
    steps = int(state[0, STEPS])
    room = min(2 * steps + 8, min(max(4 * steps, _POOL_ROWS[0]), _POOL_ROWS[1]) // max(most, 9) + 2**12)
    nodes, reals, pool = np.empty((room, 10), np.int64), np.empty((room, CELL_LENGTH)), np.empty((room * most, 4))
    nets, pieces, work = np.empty((2 * most, 4)), np.zeros((6, PIECE_LENGTH)), np.zeros((5 * most + 14, 5))
    corners, picks = np.zeros((2, 4), np.int64), np.zeros((2, 7), np.int64)
    c = _Cells(nodes, reals, pool, nets, pieces, work, corners, picks, np.zeros((2, 7)), np.zeros((2, 9)))
    keys, pairs, roots = (
        np.empty(2 * room),
        np.empty(2 * room, np.int64),
        np.full((2, max(len(first), len(second))), -1),
    )
    # The complement marks a pair of the trees' nodes. A key below 0 only says that later pairs go first.
    keys[0], pairs[0], queued, made, used, count = _box_gap(first, 1, second, 1), ~1 << 32 | 1, 1, 0, 0, 0
    while queued:
        key, a, b = keys[0], pairs[0] >> 32, pairs[0] & 0xFFFFFFFF
        is_full = state[0, STEPS] <= 0 or made + 2 > room or queued + 2 > len(keys) or 0 < len(found) == count
        is_done = key > 0 if len(found) else max(key, 0.0) >= min(clear, state[0, LOWEST]) - tol / 4
        if is_done or is_full:
            state[0, FLOOR], state[0, STEPS] = min(state[0, FLOOR], max(key, 0.0)), state[0, STEPS] if is_done else 0
            break
        queued -= 1
        pop_pair(keys, pairs, queued)
        if a < 0:
            a = ~a
            is_leaf, is_other_leaf = 2 * a >= len(first), 2 * b >= len(second)
            if not (is_leaf and is_other_leaf):
                width = largest(minus(triple(first, a, 3), triple(first, a, 0)))
                is_first = is_other_leaf or (
                    not is_leaf and width > largest(minus(triple(second, b, 3), triple(second, b, 0)))
                )
                for half in range(2):
                    i, j = (2 * a + half, b) if is_first else (a, 2 * b + half)
                    gap = _box_gap(first, i, second, j)
                    if gap < clear:
                        push_pair(keys, pairs, queued, gap, ~i, j)
                        queued += 1
                continue
            for side in range(2):
                leaf = b if side else a
                if roots[side, leaf] < 0:
                    used += _load(own[side], leaf - len(own[side].tree) // 2, made, used, c)
                    roots[side, leaf], made = made, made + 1
            push_pair(keys, pairs, queued, key if key > 0 else -0.5, roots[0, a], roots[1, b])
            queued += 1
            continue
        state[0, STEPS] -= 1
        if len(found):
            node, lower = _probe(own, t, a, b, found, count, c, s), 0.0
            count += node == _SETTLED
        else:
            node, lower = _weigh(own, t, a, b, clear, tol, state, c, s)
        lower = max(lower * (1.0 - 4.0 * U), key, 0.0)
        if node == _SETTLED:
            state[0, FLOOR] = min(state[0, FLOOR], lower)
        if node < 0:
            continue
        if not nodes[node, NODE_CHILD]:
            halve_node(node, made, used, nodes, reals, pool)
            for child in range(made, made + 2):
                nodes[child, _ROOT] = nodes[node, _ROOT]
                nodes[child, _PLACE] = _INSIDE if nodes[node, _PLACE] == _INSIDE else _UNTRIED
                _describe(child, c)
            made, used = made + 2, used + 2 * nodes[node, NODE_ROWS] * nodes[node, NODE_COLUMNS]
        for child in range(nodes[node, NODE_CHILD], nodes[node, NODE_CHILD] + 2):
            i, j = (child, b) if node == a else (a, child)
            push_pair(keys, pairs, queued, lower if lower > 0 else min(key, 0.0) - 1.0, i, j)
            queued += 1
    return count


inline(_box_gap, _gap_between_rings)
inline(_load, _describe, _sample, _place, _trim_cell, _nearest_corners, _near_pair, _sharper_bound, always=False)
inline(_along_meridian, _in_faces, _is_trimmed_away, _weigh, _probe, always=False)


@cache
def kernel() -> Callable[[tuple[Strata, Strata], tuple[Tables, Tables], float, float, Table, Table, Scratch], int]:
    from numba import types

    table, tables, scratch = numba_types()
    strata, real = types.NamedUniTuple(table, len(Strata._fields), Strata), types.float64
    signature = types.UniTuple(strata, 2), types.UniTuple(tables, 2), real, real, table, table, scratch
    return compile_kernel(_search, signature, "clearances between solids")  # type: ignore[no-any-return]
