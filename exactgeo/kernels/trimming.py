"""The trimming test: how many times a face's loops go round a point of its surface. `brep.tubes` has the argument.

That *multiplicity* is known at one reference point of each face. It changes by one at each crossing of a lifted loop
on the way from there: along the reference point's parallel, and then along the point's own meridian. On a plane, a
cylinder, a cone and a sphere the first leg has no length. An elementary surface lifts a loop along its normals, so the
crossings are those of the loop itself with half-planes, and need no parameters. Patches use the polygon of `lifts`.

A chord may stand for its part of a loop if the one can be moved onto the other without meeting the normals at the two
ends of the way. Let s be its sag, and r its tube's radius, which is above the edge's gap. On the straight way from the
curve to the chord, a point's distances from those two add up to s at most; so if it is on the normal at h, then h is
within s + r of the chord. That needs normals to be nearest: the way must also keep off the axis and a torus's core,
which `_is_shallow` tests. Any other chord is halved. A run of chords is taken whole, as one chord, if the point is
farther from the run's box than the box is wide.

Rounding. Each end of a chord is on one side of a half-plane by one formula, for both its chords, so the count is exact
for a polygon and a point that are within `slack` of ours. A way that turns its corner that near a chord is declined.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

from exactgeo.kernels import chords
from exactgeo.kernels.chords import AT_A, AT_B, HOME, LIFT, SAG, A, B, norm, plus, to_segment
from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.lifts import in_domain, patch_at, project, search, shorter_way, split_lifted
from exactgeo.kernels.patch_cells import Table, Vector, cross, dot, largest, minus, put, times, triple
from exactgeo.kernels.solid_tables import (
    AXES,
    BASE,
    BLOCK,
    CONE,
    DIAGONAL,
    GRID,
    HAS_MARK,
    KIND,
    LEVEL,
    MAJOR,
    MARK,
    MARK_AT,
    MARK_ERROR,
    ORIGIN,
    PATCHES,
    PERIODS,
    PLANE,
    RADIUS,
    RIM_TREE,
    RIMS,
    RUN,
    SIZE,
    SPHERE,
    TILT,
    TORUS,
    Scratch,
    Tables,
    numba_types,
)

# The multiplicity of a point that is in a tube, or too near one to tell.
NEAR = 1 << 20
# A row of `TRIM`'s questions: a face; a point, and a radius round it, or infinity to ask only for the foot; and the
# parameters to start from on patches, or -1. It gets the multiplicity, the foot with its parameters and its normal,
# which need not be a unit vector, and the foot's distance.
FACE, POINT, ERROR, AT, COUNT, FOOT, NORMAL, DISTANCE, QUESTION_LENGTH = 0, 1, 4, 5, 7, 8, 11, 14, 15


def in_axes(faces: Table, f: int, a: Vector) -> Vector:
    return dot(triple(faces, f, AXES), a), dot(triple(faces, f, AXES + 3), a), dot(triple(faces, f, AXES + 6), a)


def local(faces: Table, f: int, x: Vector) -> Vector:
    return in_axes(faces, f, minus(x, triple(faces, f, ORIGIN)))


def _from_axes(faces: Table, f: int, a: Vector) -> Vector:
    across = plus(times(triple(faces, f, AXES), a[0]), times(triple(faces, f, AXES + 3), a[1]))
    return plus(across, times(triple(faces, f, AXES + 6), a[2]))


def height(faces: Table, f: int, radius: float, z: float) -> tuple[float, float, float, float]:
    """Return the height over a round surface, its rates away from the axis and along it, and the distance to the core.

    The height is zero only on the surface, and changes by no more than the point does.
    """
    if faces[f, KIND] == CONE:
        out, up = faces[f, TILT], faces[f, TILT + 1]
        return out * radius + up * z - faces[f, RADIUS], out, up, math.inf
    across = radius - faces[f, MAJOR]
    core = (across * across + z * z) ** 0.5
    return core - faces[f, RADIUS], across / core if core > 0 else 1.0, z / core if core > 0 else 0.0, core


def next_node(node: int) -> int:
    """Return the node of a heap that follows a node's subtree, or 0."""
    while node & 1:
        node >>= 1
    return node + 1 if node else 0


def _turn(x: float, y: float) -> float:
    """Return a number from -2 to 2 that grows with the angle of a direction."""
    size = abs(x) + abs(y)
    half = 1.0 - x / size if size > 0 else 0.0
    return half if y >= 0 else -half


def _crossings(faces: Table, f: int, a: Vector, b: Vector, across: Vector, at: Vector, slack: float) -> int:
    """Return a chord's share of the multiplicity on an elementary face.

    The ends are counted from a point of the meridian's plane, whose normal is `across`. `at` is the point, in the
    frame.
    """
    kind, before, after, total = faces[f, KIND], dot(across, a), dot(across, b), 0
    if (before >= 0) != (after >= 0):
        x, sense = in_axes(faces, f, plus(a, times(minus(b, a), before / (before - after)))), 1 if after >= 0 else -1
        if kind == PLANE:
            return -sense if x[1] > 0 else 0
        own = (at[0] * at[0] + at[1] * at[1]) ** 0.5
        radius = (x[0] * at[0] + x[1] * at[1]) / own if own > 0 else x[0]
        if radius > 0 and kind == CONE:
            total = -sense if faces[f, TILT] * (x[2] - at[2]) > faces[f, TILT + 1] * (radius - own) else 0
        elif radius > 0 and kind == SPHERE:
            total = -sense if own * x[2] > at[2] * radius else 0
        elif radius > 0:
            major = faces[f, MAJOR]
            is_below_mark = x[2] < (faces[f, LEVEL] if radius > major else 0.0)
            total = sense * (int(_turn(radius - major, x[2]) < _turn(own - major, at[2])) - int(is_below_mark))
    if kind == TORUS:
        p, q = in_axes(faces, f, a), in_axes(faces, f, b)
        low, high = p[2] - faces[f, LEVEL], q[2] - faces[f, LEVEL]
        is_on_our_side = max(p[0] * at[0] + p[1] * at[1], q[0] * at[0] + q[1] * at[1]) > 0
        if is_on_our_side and to_segment((before, low, 0.0), (after, high, 0.0)) <= slack * slack:
            return NEAR
        if (low >= 0) != (high >= 0):
            x = plus(p, times(minus(q, p), low / (low - high)))
            is_outer = faces[f, MAJOR] < 0 or x[0] * x[0] + x[1] * x[1] > faces[f, MAJOR] * faces[f, MAJOR]
            if is_outer and _turn(x[0], x[1]) > _turn(at[0], at[1]):
                total += 1 if high >= 0 else -1
    return total


def _plane_crossings(faces: Table, f: int, rims: Table, c: int, u: float, v: float, eps: float) -> int:
    """Return a lifted chord's share of the multiplicity at (u, v)."""
    total, own, mark = 0, (u, v), (faces[f, MARK_AT], faces[f, MARK_AT + 1])
    for side in range(2):
        other, level = 1 - side, mark[1] if side else u
        start, end, period = rims[c, AT_A + side], rims[c, AT_B + side], faces[f, PERIODS + side]
        turns = shorter_way(end - start, period)
        sense = int(turns) + int(end >= level) - int(start >= level)
        if not sense:
            continue
        step, rise = end - start + turns * period, rims[c, AT_B + other] - rims[c, AT_A + other]
        rise += faces[f, PERIODS + other] * shorter_way(rise, faces[f, PERIODS + other])
        behind = level + period * (int(start >= level) - int(sense < 0)) - start
        x = rims[c, AT_A + other] + rise * (min(max(behind / step, 0.0), 1.0) if step != 0 else 0.5)
        x = in_domain(x, faces[f, GRID + other], faces[f, PERIODS + other])
        corner = rims[c, AT_A + other] - (u if side else mark[1])
        corner += faces[f, PERIODS + other] * shorter_way(corner, faces[f, PERIODS + other])
        tolerance = 16.0 * eps * (faces[f, GRID] + faces[f, GRID + 1])
        if to_segment((-behind, corner, 0.0), (step - behind, corner + rise, 0.0)) <= tolerance * tolerance:
            return NEAR
        total += sense * (int(x < own[other]) - int(x < mark[other])) * (-1 if side else 1)
    return total


def _is_shallow(faces: Table, f: int, rims: Table, c: int, reach: float, core: float, slack: float) -> bool:
    """Whether all points between a chord and its curve are too near the surface to be on its axis or its core."""
    depth = rims[c, SAG] + rims[c, chords.RADIUS] + slack
    if depth < reach or depth >= core:
        return bool(depth < reach)
    a, b, sag = local(faces, f, triple(rims, c, A)), local(faces, f, triple(rims, c, B)), rims[c, SAG] + slack
    return bool(to_segment((a[0], a[1], 0.0), (b[0], b[1], 0.0)) > sag * sag)


def _is_clear(faces: Table, f: int, rims: Table, c: int, h: Vector, error: float, slack: float) -> bool:
    """Whether a ball round h, and the face's mark, are outside a chord's capsule."""
    a, b, radius = (
        triple(rims, c, A),
        triple(rims, c, B),
        max(rims[c, SAG] + rims[c, chords.RADIUS], rims[c, LIFT]) + slack,
    )
    if not to_segment(minus(a, h), minus(b, h)) > (radius + error) * (radius + error):
        return False
    if not faces[f, HAS_MARK]:
        return True
    mark, radius = triple(faces, f, MARK), 2.0 * radius + faces[f, MARK_ERROR]  # A torus's mark is not on a normal.
    return bool(to_segment(minus(a, mark), minus(b, mark)) > radius * radius)


def _is_off_box(trees: Table, row: int, x: Vector, margin: float) -> bool:
    low, high = minus(triple(trees, row, 0), x), minus(x, triple(trees, row, 3))
    return bool(max(low[0], low[1], low[2], high[0], high[1], high[2]) > margin)


def _refined_count(
    t: Tables,
    f: int,
    c: int,
    h: Vector,
    error: float,
    way: tuple[Vector, Vector, Vector, Vector],
    slack: float,
    s: Scratch,
) -> int:
    """Return a chord's share, halving it until its parts may stand for the curve."""
    faces, stack, top, total = t.faces, s.stack, 0, 0
    pivot, across, at, (reach, core, _) = way
    chords.copy_row(t.rims, c, stack, 0)
    for _ in range(16 * len(stack)):
        a, b = triple(stack, top, A), triple(stack, top, B)
        if _is_clear(faces, f, stack, top, h, error, slack) and _is_shallow(faces, f, stack, top, reach, core, slack):
            if faces[f, KIND] == PATCHES:
                total += _plane_crossings(faces, f, stack, top, at[0], at[1], s.eps)
            else:
                total += _crossings(faces, f, minus(a, pivot), minus(b, pivot), across, at, slack)
            top -= 1
            if top < 0:
                return total
            continue
        is_in_tube = to_segment(minus(a, h), minus(b, h)) ** 0.5 + stack[top, SAG] < stack[top, chords.RADIUS] + error
        if is_in_tube or not chords.can_split(stack, top, s.eps):
            break
        if faces[f, KIND] == PATCHES:
            split_lifted(t, f, top, slack, s)
        elif chords.is_straight(t.pieces, stack, top, slack, s.eps):
            break
        else:
            chords.split(t.nets, t.pieces, stack, top, s.work, s.eps)
        top += 1
    return NEAR


def multiplicity(t: Tables, f: int, h: Vector, error: float, u: float, v: float, slack: float, s: Scratch) -> int:
    """Return the multiplicity at the points of a face's surface that are within `error` of h; or else `NEAR`.

    There must be one. On patches, it must be at (u, v). The face is where this is its `SENSE`, and elsewhere it is 0.
    `slack` is 64 eps of the largest coordinate of h and of the solid.
    """
    faces, rims, trees, kind, total = t.faces, t.rims, t.rim_trees, t.faces[f, KIND], int(t.faces[f, BASE])
    pivot, across, at, reach, core = h, triple(faces, f, AXES), (u, v, 0.0), math.inf, math.inf
    if kind != PLANE and kind != PATCHES:
        pivot, at, slack = triple(faces, f, ORIGIN), local(faces, f, h), slack + 64.0 * s.eps * faces[f, SIZE]
        own, radius = (at[0] * at[0] + at[1] * at[1]) ** 0.5, faces[f, RADIUS]
        across = _from_axes(faces, f, (-at[1] / own, at[0] / own, 0.0) if own > 0 else (0.0, 1.0, 0.0))
        core = core if kind == CONE else radius if kind == SPHERE else (radius + min(faces[f, MAJOR], 0.0)) / 2
        reach = core if kind == SPHERE else min(own - 2.0 * error, core)
    heap, node, first, last = int(faces[f, RIM_TREE]), 1, int(faces[f, RIMS]), int(faces[f, RIMS + 1])
    while node:
        if heap >= 0:
            row = heap + node
            first, last, width = int(trees[row, RUN]), int(trees[row, RUN + 1]), trees[row, DIAGONAL] + slack
            is_far = width < reach and _is_off_box(trees, row, h, error + (slack if kind == PLANE else width))
            if is_far and faces[f, HAS_MARK]:
                is_far = _is_off_box(trees, row, triple(faces, f, MARK), 2.0 * width + faces[f, MARK_ERROR])
            if is_far and first < last:  # Whole loops cancel, which leaves the first's tail and the last's head.
                a, b = minus(triple(rims, first, A), pivot), minus(triple(rims, last - 1, B), pivot)
                if rims[first, HOME] != rims[last - 1, HOME]:
                    home = minus(triple(rims, int(rims[first, HOME]), A), pivot)
                    total += _crossings(faces, f, a, home, across, at, slack)
                    a = minus(triple(rims, int(rims[last - 1, HOME]), A), pivot)
                total, last = total + _crossings(faces, f, a, b, across, at, slack), first
            elif last - first > BLOCK:
                node *= 2
                continue
        for c in range(first, last):
            if not (
                _is_clear(faces, f, rims, c, h, error, slack) and rims[c, SAG] + rims[c, chords.RADIUS] + slack < reach
            ):
                total += _refined_count(t, f, c, h, error, (pivot, across, at, (reach, core, 0.0)), slack, s)
                if total > NEAR // 2:
                    return NEAR
            elif kind == PATCHES:
                total += _plane_crossings(faces, f, rims, c, u, v, s.eps)
            else:
                a, b = minus(triple(rims, c, A), pivot), minus(triple(rims, c, B), pivot)
                total += _crossings(faces, f, a, b, across, at, slack)
        node = next_node(node)
    return NEAR if total > NEAR // 2 else total


def elementary_foot(faces: Table, f: int, x: Vector) -> tuple[Vector, Vector]:
    """Return a nearest point of an elementary surface, to within rounding, and the unit normal there."""
    at = local(faces, f, x)
    if faces[f, KIND] == PLANE:
        return minus(x, times(triple(faces, f, AXES + 6), at[2])), triple(faces, f, AXES + 6)
    own = (at[0] * at[0] + at[1] * at[1]) ** 0.5
    cosine, sine = (at[0] / own, at[1] / own) if own > 0 else (1.0, 0.0)
    over, out, up, _ = height(faces, f, own, at[2])
    radius, z, size, major = own - over * out, at[2] - over * up, faces[f, RADIUS], faces[f, MAJOR]
    if radius < 0 and faces[f, KIND] == CONE and up != 0:
        radius, z = 0.0, size / up
    elif radius < 0 and faces[f, KIND] == TORUS and abs(major) < size:
        radius, z = 0.0, ((size - major) * (size + major)) ** 0.5 * (1.0 if z > 0 else -1.0)
    foot = plus(triple(faces, f, ORIGIN), _from_axes(faces, f, (radius * cosine, radius * sine, z)))
    return foot, _from_axes(faces, f, (out * cosine, out * sine, up))


def _trim(t: Tables, questions: Table, extent: float, s: Scratch) -> None:
    """Answer each question for the surface within its radius of the point's foot. No coordinate is above `extent`."""
    for k in range(len(questions)):
        f, x, u, v = int(questions[k, FACE]), triple(questions, k, POINT), questions[k, AT], questions[k, AT + 1]
        slack = 64.0 * s.eps * (extent + largest(x))
        if t.faces[f, KIND] == PATCHES:
            if u < 0:
                u, v, _ = search(
                    t,
                    f,
                    x,
                    16.0 * slack + (questions[k, ERROR] if questions[k, ERROR] < math.inf else 0.0),
                    slack / 16,
                    s,
                )
            u, v, _ = project(t, f, x, u, v, slack / 16, s)
            p, i, j = patch_at(t.faces, f, u, v)
            foot, along_u, along_v = chords.placed_jet(t.nets, t.pieces, p, u - i, v - j, s.work)
            normal, error = cross(along_u, along_v), chords.piece_error(t.pieces, p, s.eps)
        else:
            (foot, normal), error = elementary_foot(t.faces, f, x), slack + 64.0 * s.eps * t.faces[f, SIZE]
        count = NEAR
        if questions[k, ERROR] < math.inf:
            count = multiplicity(t, f, foot, questions[k, ERROR] + error, u, v, slack, s)
        questions[k, AT], questions[k, AT + 1], questions[k, COUNT] = u, v, count
        questions[k, DISTANCE] = norm(minus(x, foot))
        put(questions, k, FOOT, foot)
        put(questions, k, NORMAL, normal)


inline(in_axes, local, _from_axes, height, next_node, _turn, _is_shallow, _is_clear, _is_off_box, elementary_foot)
inline(_crossings, _plane_crossings, _refined_count, multiplicity, always=False)


@cache
def kernel() -> Callable[[Tables, Table, float, Scratch], None]:
    from numba import types

    table, tables, scratch = numba_types()
    return compile_kernel(_trim, (tables, table, types.float64, scratch), "trimmed faces")  # type: ignore[no-any-return]


TRIM = Tiered(_trim, kernel, lambda t, questions, *_: 2e-3 * len(questions))
