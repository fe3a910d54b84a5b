"""Where two surfaces meet: a subdivision of their four parameters into cells that hold one arc each, or nothing.

`surface_pairs` bounds F = A - B on a cell's *hull*, which is the cell with a margin, and derives (*). A cell is empty
if the surfaces' boxes are apart, or if (*) puts every zero outside it. It holds one arc, and no other zero, if

- some axis k is regular;
- a zero P is proved on a face across a regular axis, where the curve enters, and a zero Q likewise where it leaves,
  each strictly inside its face; and
- along each axis that is not regular, (*) keeps the curve from P, and that from Q, inside the cell until they meet.

By (*), a regular coordinate is strictly monotone on the hull's zeros, so those before P or after Q are outside the
cell. Where the curve enters through several of the surfaces' borders at about one place, the last of those crossings
is P, and it does not matter which. Cuts are off-centre, and differ from axis to axis, so they tie with nothing.

The halves of a cell are *trimmed*. At a zero, 0 = F(x) + M δ, with x the middle. Cross that with one of a surface's
two columns, and take the last coordinate: it bounds that surface's other δ by the size of the other surface's cell.
The bound is widened by 1/16 of its width, which is far more than its roundings, so no curve reaches a trimmed face.

A *joint* is a border that both surfaces share. Near it, a zero gives a P + b Q + c T = 0, where P and Q are the two
columns across the border, signed so that a and b are not negative, and T is along it. If P × T and Q × T are always on
one side of a plane, then a = b = c = 0, and the joint is all there is. That holds where the surfaces are tangent too.

A curve that touches a border or runs along it is *grazing*. Its arc is proved in the same way, on a cell that reaches
beyond the borders, and is left for exact algebra to clip.

An arc's polyline has its vertices on levels of axis k. Over a step h, a curve in space strays from its chord by at
most h r / 2 if its velocity is within r of a constant, and by h² M / 8 if its acceleration is at most M. The chord
gets 3/4 of the tolerance, and the error of a vertex gets 3/16, so that the roundings of these bounds, and a frame that
is orthonormal only to 1e-14, are far within what is left.

The second bound also follows from (*) and F on the straight line between the two vertices' parameters, where F is zero
at both ends. If that line crosses a knot line that is d from its start, a column jumps by at most twice its length L.
That moves the surface and F by at most 2 L d, and the curve by the gain of (*) times that. So the bound serves along a
knot line too: those terms then get 1/8 of the tolerance, out of the chord's share.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.patch_cells import FRAME, Table, U, Vector, dot, largest, times, triple
from exactgeo.kernels.surface_pairs import (
    BORDERS,
    COUNT,
    FARTHEST,
    LIGHTEST,
    LIMITS,
    MARGIN,
    NOISE,
    PARTS,
    POINT,
    REPEATS,
    RESIDUAL,
    SLOPE,
    UNBOUNDED,
    WHOLE,
    Pair,
    are_apart,
    ball_cross,
    distance,
    enclose,
    evaluate,
    fit_frame,
    invert,
    is_one_to_one,
    magnitudes,
    make_pair,
    newton,
    plus,
    sizes,
    unit,
)

# What a cell turned out to be. Doubles cannot decide one that is `DECLINED`, and the steps ran out before a `PENDING`.
ARC, GRAZING, DECLINED, PENDING, APART, MISSED, CUT, TRIVIAL = range(8)
# A cell's row. `CELL` and `HULL` have a lower and an upper end for each axis. `AXIS` is k, or the one that is cut at
# `GAIN`. An arc's `GAIN` bounds the rows' sums in N for every regular axis, and its polyline is a range of `VERTICES`.
# A cell that is cut has, at `VERTICES`, whether its halves can be trimmed.
KIND, CELL, HULL, AXIS, GAIN, VERTICES, AXES, ENTRY, EXIT, ROW_LENGTH = 0, 1, 9, 17, 18, 19, 21, 30, 40, 50
# From `ENTRY` and from `EXIT`: a point on a face, its radii, the face's axis, and a bit for each border that ties.
RADII, FACE, TIES = 4, 8, 9
# The settings. `NEAR` is how near to a border a curve must stay to be grazing, and a cell below `SMALL` is so anyway.
TOL, STEPS, MOST_VERTICES, NEAR, SMALL, IS_ALONE, KEEPS_ALL, TRIMS, SETTINGS = range(9)
# A joint's row: an axis and the side of its border, for one surface and then the other; the other's range along the
# joint; and the offset and the slope of the map from that onto the first one's.
OWN, OTHER, SHARED, ONTO, JOINT_LENGTH = 0, 2, 4, 6, 8
# A vertex has the four parameters, and then the point.
VERTEX_LENGTH = 7

_SHARES = (0.4812733, 0.5230917, 0.4693451, 0.5107289)
_GRID = 2.0**40  # Cuts are multiples of its inverse, so that a shift by whole pieces is exact.
_NARROWEST = 2.0**-19
_THINNEST = 2.0**-39
_FAR, _ON_JOINT, _ONLY_JOINT = range(3)
_FAILED, _TOO_COARSE, _FULL, _TOO_MANY = -1, -2, -3, -4


class _Cell(NamedTuple):
    """The cell in hand: boxes as a lower and an upper end for each axis, and what is known of the curve in it."""

    core: Table
    hull: Table
    faces: Table  # The box to which the arc is clipped.
    part: Table
    senses: NDArray[np.int64]
    speeds: Table
    inverse: Table  # That of `part`.
    line: Table  # A point near the curve.
    x: Table
    ends: Table


def _is_missed(pair: Pair, cell: _Cell) -> bool:
    """Whether (*), from the middle, puts the zeros outside. It leaves a point near the curve in `line`."""
    core, inverse = cell.core, pair.inverse
    for j in range(4):
        cell.line[0, j] = (core[j, 0] + core[j, 1]) / 2
    noise, residual = evaluate(pair, cell.line), triple(pair.vectors, RESIDUAL, 0)
    for row in range(16):
        k, j = row // 4, row % 4
        if cell.senses[k] and j != k:
            doubt = dot(triple(inverse, row, 3), magnitudes(residual)) + dot(sizes(inverse, row), (noise, noise, noise))
            doubt += (abs(inverse[row, SLOPE]) + inverse[row, SLOPE + 1]) * (core[k, 1] - core[k, 0]) / 2
            if abs(dot(triple(inverse, row, 0), residual)) > (doubt + (core[j, 1] - core[j, 0]) / 2) * (1 + 2.0**-16):
                return True
    return False


def _best_axis(pair: Pair, cell: _Cell) -> int:
    """Return the regular axis along which the curve crosses the cell soonest."""
    core, best, least = cell.core, 0, math.inf
    for k in range(4):
        most = 0.0 if cell.senses[k] else math.inf
        for j in range(4 if cell.senses[k] else 0):
            slope = abs(pair.inverse[4 * k + j, SLOPE]) + pair.inverse[4 * k + j, SLOPE + 1]
            most += slope * (core[k, 1] - core[k, 0]) / (core[j, 1] - core[j, 0])
        if most < least:
            best, least = k, most
    return best


def _find_end(pair: Pair, cell: _Cell, k: int, end: int) -> bool:
    """Prove where the curve enters the box `faces` (`end` is 0) or leaves it, and put that in a row of `ends`."""
    faces, senses, x, ends, inverse = cell.faces, cell.senses, cell.x, cell.ends, pair.inverse
    face, latest, shift = k, -math.inf, 0.0
    for j in range(4):
        if senses[j]:
            step = (faces[j, end ^ (senses[j] < 0)] - cell.line[0, j]) / inverse[4 * k + j, SLOPE]
            if step * senses[k] * (1 - 2 * end) > latest:
                face, latest, shift = j, step * senses[k] * (1 - 2 * end), step
    for j in range(4):
        x[0, j] = min(max(cell.line[0, j] + shift * inverse[4 * k + j, SLOPE], cell.hull[j, 0]), cell.hull[j, 1])
    for _ in range(3):
        side = end ^ (senses[face] < 0)
        x[0, face] = faces[face, side]
        is_found, ties, later = newton(pair, x, face, cell.hull, 0.0), 0, face
        for j in range(4):
            ends[end, j], ends[end, RADII + j] = x[0, j], distance(pair, inverse, x, face, j, 0.0) if is_found else 0.0
        for j in range(4):
            if senses[j] and j != face:
                other = end ^ (senses[j] < 0)
                inside = (x[0, j] - faces[j, other]) * (1 - 2 * other)
                if inside < -ends[end, RADII + j]:
                    later = j
                elif inside <= ends[end, RADII + j] and faces[j, other] == pair.axes[j, BORDERS + other]:
                    ties |= 1 << 2 * j + other
        if later != face:
            face = later
            continue
        if not is_found or (ties and faces[face, side] != pair.axes[face, BORDERS + side]):
            return False
        for bit in range(8):
            for j in range(4 if ties >> bit & 1 else 0):
                step = abs(x[0, bit // 2] - faces[bit // 2, bit % 2])
                ends[end, RADII + j] = max(ends[end, RADII + j], distance(pair, inverse, x, bit // 2, j, step))
        ties |= 1 << 2 * face + side
        for bit in range(8):
            j, sign = bit // 2, 1 - 2 * (bit % 2)
            limit = cell.hull[j, bit % 2] if ties >> bit & 1 else faces[j, bit % 2]
            if not (x[0, j] - limit) * sign > ends[end, RADII + j]:
                return False
        ends[end, FACE], ends[end, TIES] = face, ties
        return True
    return False


def _stays_inside(pair: Pair, cell: _Cell, k: int) -> bool:
    """Whether the coordinates that are not monotone stay inside, on each half of the arc. Outer faces are exempt."""
    ends, faces = cell.ends, cell.faces
    half = (abs(ends[1, k] - ends[0, k]) / 2 + ends[0, RADII + k] + ends[1, RADII + k]) * (1 + 2.0**-16)
    for j in range(4):
        for end in range(0 if cell.senses[j] else 2):
            middle = pair.inverse[4 * k + j, SLOPE] * half * cell.senses[k] * (1 - 2 * end)
            radius = pair.inverse[4 * k + j, SLOPE + 1] * half
            for side in range(2):
                sign = 1 - 2 * side
                room = (ends[end, j] - faces[j, side]) * sign - ends[end, RADII + j]
                if faces[j, side] == cell.core[j, side] and not room > radius - middle * sign:
                    return False
    return True


def _reach_beyond_borders(pair: Pair, cell: _Cell) -> bool:
    is_moved = False
    for j in range(4):
        for side in range(2):
            if cell.core[j, side] == pair.axes[j, BORDERS + side]:
                cell.faces[j, side] += (cell.hull[j, side] - cell.core[j, side]) * _SHARES[j]
                is_moved = True
    return is_moved


def _is_grazing(pair: Pair, cell: _Cell, settings: Table) -> bool:
    is_near, widest = False, 0.0
    for j in range(4):
        widest = max(widest, cell.core[j, 1] - cell.core[j, 0])
        for side in range(2):
            border = pair.axes[j, BORDERS + side]
            is_near |= max(abs(cell.ends[0, j] - border), abs(cell.ends[1, j] - border)) < settings[0, NEAR]
    return is_near or widest < settings[0, SMALL]


def _length(a: tuple[float, float, float]) -> float:
    return math.sqrt(dot(a, a))


def _follows_knot_lines(pair: Pair, cell: _Cell, room: float) -> bool:
    """Whether the sum of L d, from the last vertex to the knot lines in `part`, is within `room`."""
    total = 0.0
    for j in range(4):
        if pair.sides[j] > 1:
            knot = max(math.floor(cell.part[j, 0]), 0) + 1
            total += cell.speeds[0, j] * (abs(cell.x[0, j] - knot) + cell.line[0, j])
    return total <= room


def _column_sizes(pair: Pair, j: int) -> Vector:
    """Bound a column's coordinates on both sides of its knot line."""
    a, b = sizes(pair.columns, 2 * j), sizes(pair.columns, 2 * j + pair.sides[j] - 1)
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2])


def _chords(pair: Pair, cell: _Cell, k: int, step: float, tol: float, room: float) -> float:
    """Return how many equal chords a step needs, whose curve is in `part`."""
    for surface in range(2):
        if enclose(pair, cell.part, surface, True) != WHOLE:
            return math.inf
    if not invert(pair, k, cell.inverse):
        return math.inf
    inverse, columns, spread = cell.inverse, pair.columns, (0.0, 0.0, 0.0)
    for j in range(2):
        slope, doubt = inverse[4 * k + j, SLOPE], inverse[4 * k + j, SLOPE + 1]
        first, last = 2 * j, 2 * j + pair.sides[j] - 1
        jump = magnitudes(plus(triple(columns, first, 0), times(triple(columns, last, 0), -1.0)))
        radius = plus(times(jump, 0.5), triple(columns, first, 3))
        radius = plus(radius, triple(columns, last, 3)) if last > first else radius
        spread = plus(spread, plus(times(radius, abs(slope)), times(_column_sizes(pair, j), doubt)))
    count = step * _length(spread) / (2 * tol)
    if pair.extents[0, PARTS] + pair.extents[1, PARTS] > 2:
        if not _follows_knot_lines(pair, cell, room):
            return max(count, 16 * count - 16)  # A shorter step may not reach the knot line.
        tol *= 5 / 6
    own = both = (0.0, 0.0, 0.0)
    for surface in (1, 0):
        row = 4 * k + 2 * surface
        a = abs(inverse[row, SLOPE]) + inverse[row, SLOPE + 1]
        b = abs(inverse[row + 1, SLOPE]) + inverse[row + 1, SLOPE + 1]
        own = times(triple(pair.bends, 3 * surface + 1, 0), 2 * a * b)
        own = plus(own, times(triple(pair.bends, 3 * surface, 0), a * a))
        own = plus(own, times(triple(pair.bends, 3 * surface + 2, 0), b * b))
        both = plus(both, own)
    for j in range(2):
        own = plus(own, times(_column_sizes(pair, j), dot(sizes(inverse, 4 * k + j), both)))
    return min(count, step * math.sqrt(_length(own) / (8 * tol)))


def _add_vertex(pair: Pair, cell: _Cell, k: int, tol: float, vertices: Table, used: int, slack: float) -> bool:
    """Store x, if its point is near enough to the curve's on its level, or on one that is `slack` from that."""
    error = 2 * pair.vectors[NOISE, 0] + 4 * U * largest(triple(pair.vectors, POINT, 0))
    for j in range(4):
        vertices[used, j] = cell.x[0, j]
        cell.line[0, j] = distance(pair, pair.inverse, cell.x, k, j, 0.0)
        error += cell.speeds[0, j] * distance(pair, pair.inverse, cell.x, k, j, slack)
    for i in range(3):
        vertices[used, 4 + i] = pair.vectors[POINT, i]
    return bool(error < tol * 3 / 16)


def _trace(pair: Pair, cell: _Cell, k: int, is_clipped: bool, tol: float, vertices: Table, used: int) -> int:
    """Append the arc's polyline, and return the count of vertices. It also proves that the arc stays in the hull."""
    x, ends, hull, part, inverse = cell.x, cell.ends, cell.hull, cell.part, pair.inverse
    weights, speed, gain = (pair.extents[0, LIGHTEST], pair.extents[1, LIGHTEST]), 0.0, 0.0
    for j in range(4):
        x[0, j], last = ends[0, j], 2 * j + pair.sides[j] - 1
        cell.speeds[0, j] = max(_length(sizes(pair.columns, 2 * j)), _length(sizes(pair.columns, last)))
        speed += cell.speeds[0, j] * (abs(inverse[4 * k + j, SLOPE]) + inverse[4 * k + j, SLOPE + 1])
        gain += cell.speeds[0, j] * dot(sizes(inverse, 4 * k + j), (1.0, 1.0, 1.0))
    evaluate(pair, x)
    if used == len(vertices):
        return _FULL
    slack = max(ends[0, RADII + k], ends[1, RADII + k])
    step, sense, target = abs(ends[1, k] - x[0, k]), cell.senses[k], ends[1, k]
    if speed * step > tol * 2.0**44:
        return _TOO_MANY
    if not _add_vertex(pair, cell, k, tol, vertices, used, slack):
        return _TOO_COARSE
    used, room = used + 1, tol / (16 * (1 + gain))
    while (target - x[0, k]) * sense > 0:
        rest = (target - x[0, k]) * sense
        step, is_inside, start = rest if rest < 1.25 * step else step, True, x[0, k]
        if step < rest and step < 2.0**-42 * (abs(start) + 1):
            return _TOO_COARSE
        for j in range(4):
            middle, radius = inverse[4 * k + j, SLOPE] * sense * step, inverse[4 * k + j, SLOPE + 1] * step
            error = cell.line[0, j] + (abs(inverse[4 * k + j, SLOPE]) + inverse[4 * k + j, SLOPE + 1]) * 2 * slack
            lower = x[0, j] + min(middle - radius, 0.0) - error
            upper = x[0, j] + max(middle + radius, 0.0) + error
            is_inside &= is_clipped or (hull[j, 0] < lower and upper < hull[j, 1])
            pad = (hull[j, 1] - hull[j, 0]) / (hull[k, 1] - hull[k, 0]) * step / 64
            part[j, 0], part[j, 1] = max(lower - pad, hull[j, 0]), min(upper + pad, hull[j, 1])
        if not is_inside and step * 2.0**12 < hull[k, 1] - hull[k, 0]:
            return _FAILED
        needed = 1.0 if is_inside else math.inf
        if is_inside and not speed * step < tol / 2:
            needed = _chords(pair, cell, k, step, tol * 0.75, room)
        pair.extents[0, LIGHTEST], pair.extents[1, LIGHTEST] = weights
        if not needed <= 48:
            step /= 2
            continue
        count = max(math.ceil(needed), 1)
        if used + count > len(vertices):
            return _FULL
        is_following = _follows_knot_lines(pair, cell, room)
        has_knots = pair.extents[0, PARTS] + pair.extents[1, PARTS] > 2
        for i in range(1, count + 1):
            for j in range(4):
                guess = inverse[4 * k + j, SLOPE] * sense * step / count if i == 1 else x[0, j] - vertices[used - 2, j]
                guess += vertices[used - 3, j] - 2 * vertices[used - 2, j] + x[0, j] if i > 2 else 0.0
                x[0, j] = min(max(x[0, j] + guess, hull[j, 0]), hull[j, 1])
            x[0, k] = target if i == count and step == rest else start + sense * step * i / count
            if not newton(pair, x, k, hull, (room / 4 if has_knots else tol / 64) / gain):
                return _FAILED
            if not _add_vertex(pair, cell, k, tol, vertices, used, slack):
                return _TOO_COARSE
            used += 1
            if is_following and has_knots and not _follows_knot_lines(pair, cell, room):
                break
        step *= 2 if count <= 24 else 1
    return used


def _is_trivial(pair: Pair, cell: _Cell) -> bool:
    """For a surface against itself: whether it is one to one on a box that holds both halves of the cell."""
    core, part = cell.core, cell.part
    for j in range(2):
        period, gap = pair.axes[j, COUNT] * pair.axes[j, REPEATS], core[j + 2, 0] - core[j, 0]
        first, second = period * (gap > period / 2), period * (gap < -period / 2)
        part[j, 0] = min(core[j, 0] + first, core[j + 2, 0] + second)
        part[j, 1] = max(core[j, 1] + first, core[j + 2, 1] + second)
        if part[j, 1] - part[j, 0] > 3 * (core[j, 1] - core[j, 0] + core[j + 2, 1] - core[j + 2, 0]):
            return False
    fit_frame(pair, part, 0)
    return enclose(pair, part, 0, False) == WHOLE and is_one_to_one(pair)


def _is_in_a_cap(cell: _Cell, caps: Table) -> bool:
    """Whether both halves are in one of the boxes on which the surface is known to be one to one."""
    for c in range(len(caps)):
        is_inside = True
        for j in range(4):
            is_inside &= caps[c, 2 * (j % 2)] <= cell.core[j, 0] and cell.core[j, 1] <= caps[c, 2 * (j % 2) + 1]
        if is_inside:
            return True
    return False


def _against_joint(pair: Pair, cell: _Cell, joints: Table, r: int) -> int:
    """Say whether a cell is shown to hold nothing but a joint, or else whether it may hold some of that."""
    core, part, axes, own, other = cell.core, cell.part, pair.axes, int(joints[r, OWN]), int(joints[r, OTHER])
    a, b, is_on = own ^ 1, other ^ 1, True
    for j, side in ((own, int(joints[r, OWN + 1])), (other, int(joints[r, OTHER + 1]))):
        part[j, side], part[j, 1 - side] = axes[j, BORDERS + side], core[j, 1 - side]
        is_on &= part[j, side] == core[j, side]
        if part[j, 1] - part[j, 0] > 3 * (core[j, 1] - core[j, 0]):
            return _FAR
    part[b, 0], part[b, 1] = core[b, 0], core[b, 1]
    turn = axes[b, COUNT] * axes[b, REPEATS] * (core[b, 0] > joints[r, SHARED + 1])
    first, last = core[b, 0] - turn, core[b, 1] - turn
    if first > joints[r, SHARED + 1] + 2.0**-30 or last < joints[r, SHARED] - 2.0**-30:
        return _FAR
    is_shared = joints[r, SHARED] <= first and last <= joints[r, SHARED + 1]
    first, last = joints[r, ONTO] + joints[r, ONTO + 1] * first, joints[r, ONTO] + joints[r, ONTO + 1] * last
    slack = 2.0**-44 * (abs(joints[r, ONTO]) + abs(first) + abs(last) + axes[a, COUNT])
    lower, upper, period = min(first, last) - slack, max(first, last) + slack, axes[a, COUNT]
    turn = period * math.floor((core[a, 0] + core[a, 1] - lower - upper) / (2 * period) + 0.5) * axes[a, REPEATS]
    is_on &= lower + turn <= core[a, 1] and core[a, 0] <= upper + turn
    part[a, 0] = max(min(core[a, 0], lower + turn), axes[a, BORDERS])
    part[a, 1] = min(max(core[a, 1], upper + turn), axes[a, BORDERS + 1])
    if part[a, 0] < 0:
        part[a, 0], part[a, 1] = part[a, 0] + period - slack, part[a, 1] + period + slack
    if is_shared and part[a, 1] - part[a, 0] < 3 * (core[a, 1] - core[a, 0] + upper - lower):
        fit_frame(pair, part, own // 2)
        is_whole = True
        for surface in range(2):
            is_whole = is_whole and enclose(pair, part, surface, False) == WHOLE
        if is_whole and _open_apart(pair, own, other, joints[r, OWN + 1], joints[r, OTHER + 1]):
            return _ONLY_JOINT
    return _ON_JOINT if is_on else _FAR


def _open_apart(pair: Pair, own: int, other: int, own_side: float, other_side: float) -> bool:
    """Whether P × T and Q × T are on one side of a plane, for every choice of the enclosures."""
    direction, along = (0.0, 0.0, 0.0), own ^ 1
    for is_test in (False, True):
        for j, side in ((own, own_side), (other, other_side)):
            for choice in range(pair.sides[j] * pair.sides[along]):
                first, second = 2 * j + choice // pair.sides[along], 2 * along + choice % pair.sides[along]
                middle, radius = ball_cross(pair.columns, first, second)
                if not is_test:
                    direction = plus(direction, times(unit(middle), (1 - 2 * side) / pair.sides[j]))
                elif not dot(direction, middle) * (1 - 2 * side) > dot(magnitudes(direction), radius):
                    return False
    return True


def _trim(pair: Pair, cell: _Cell) -> bool:
    """Shrink `core`, which is in the box that was enclosed last, and return whether anything is left."""
    core, middle, columns = cell.core, cell.line, pair.columns
    for j in range(4):
        middle[0, j] = (core[j, 0] + core[j, 1]) / 2
    noise, (x, y, _) = evaluate(pair, middle), triple(pair.vectors, RESIDUAL, 0)
    for j in range(4):
        partner, width = 2 * (j ^ 1), core[j, 1] - core[j, 0]
        across, doubt = ball_cross(columns, 2 * j, partner)
        if not abs(across[2]) > 2 * doubt[2]:
            continue
        centre, size = y * columns[partner, 0] - x * columns[partner, 1], sizes(columns, partner)
        spread = abs(x) * columns[partner, 4] + abs(y) * columns[partner, 3] + noise * (size[0] + size[1])
        for i in (j ^ 2, j ^ 3):
            value, radius = ball_cross(columns, 2 * i, partner)
            spread += (abs(value[2]) + radius[2]) * max(core[i, 1] - middle[0, i], middle[0, i] - core[i, 0])
        centre = centre if across[2] > 0 else -centre
        small, large = abs(across[2]) - doubt[2], abs(across[2]) + doubt[2]
        lower = min((centre - spread) / small, (centre - spread) / large)
        upper = max((centre + spread) / small, (centre + spread) / large)
        pad = (upper - lower) / 16 + width / 256 + 4 * U * abs(middle[0, j])
        lower, upper = middle[0, j] + (lower - pad), middle[0, j] + (upper + pad)
        if lower > core[j, 1] or upper < core[j, 0]:
            return False
        # A thin cell would have a thin margin.
        pad = max(width / 4 - (min(upper, core[j, 1]) - max(lower, core[j, 0])), 0.0)
        if lower - pad > core[j, 0]:
            core[j, 0] = max(core[j, 0], math.floor((lower - pad) * _GRID) / _GRID)
        if upper + pad < core[j, 1]:
            core[j, 1] = min(core[j, 1], math.ceil((upper + pad) * _GRID) / _GRID)
    return True


def _axis_to_cut(pair: Pair, cell: _Cell, has_bounds: bool) -> int:
    """Return the side that is longest in space. One along which the derivative changes counts for more."""
    best, most = 0, -1.0
    for j in range(4):
        length = cell.core[j, 1] - cell.core[j, 0]
        if has_bounds:
            first, last = 2 * j, 2 * j + pair.sides[j] - 1
            slope = max(largest(triple(pair.columns, first, 0)), largest(triple(pair.columns, last, 0)))
            length *= slope / 2 + max(largest(triple(pair.columns, first, 3)), largest(triple(pair.columns, last, 3)))
        if length > most:
            best, most = j, length
    return best


def _is_lost_in_rounding(pair: Pair, cell: _Cell) -> bool:
    """Whether a small cell's surfaces are both in a slab that is not much thicker than the rounding errors."""
    extents, widest = pair.extents, 0.0
    for j in range(4):
        widest = max(widest, cell.core[j, 1] - cell.core[j, 0])
    thickness = max(extents[0, 5], extents[1, 5]) - min(extents[0, 2], extents[1, 2])
    return widest < 2.0**-6 and thickness < _THINNEST * max(extents[0, FARTHEST], extents[1, FARTHEST])


def _is_barely_regular(pair: Pair, k: int) -> bool:
    """Whether the bounds on N are so wide that smaller cells would give far smaller errors."""
    middle = radius = 0.0
    for row in range(4 * k, 4 * k + 4):
        middle, radius = (
            max(middle, largest(triple(pair.inverse, row, 0))),
            max(radius, largest(triple(pair.inverse, row, 3))),
        )
    return radius > 0.75 * middle


def _examine(
    pair: Pair, cell: _Cell, settings: Table, known: tuple[Table, Table], row: Table, vertices: Table, used: int
) -> int:
    """Fill in the row of the cell in `core`. Return the new count of vertices, or a negative one if they do not fit."""
    core, hull, axes, senses = cell.core, cell.hull, pair.axes, cell.senses
    (caps, joints), row[0, KIND], is_on_joint = known, TRIVIAL, False
    for r in range(len(joints)):
        found = _against_joint(pair, cell, joints, r)
        if found == _ONLY_JOINT:
            return used
        is_on_joint |= found == _ON_JOINT
    if settings[0, IS_ALONE] and (_is_in_a_cap(cell, caps) or _is_trivial(pair, cell)):
        return used
    for j in range(4):
        margin = min(core[j, 1] - core[j, 0], 1.0) * axes[j, MARGIN]
        hull[j, 0], hull[j, 1] = (
            max(core[j, 0] - margin, axes[j, LIMITS]),
            min(core[j, 1] + margin, axes[j, LIMITS + 1]),
        )
        for side in range(2):
            cell.faces[j, side], row[0, HULL + 2 * j + side] = core[j, side], hull[j, side]
    fit_frame(pair, hull, int(row[0, AXIS]) // 2)
    for i in range(9):
        row[0, AXES + i] = pair.cell[0, FRAME + i]
    status = WHOLE
    for surface in range(2):
        status = max(status, enclose(pair, hull, surface, False))
    row[0, KIND] = APART
    if status != UNBOUNDED and are_apart(pair):
        return used
    is_regular, is_lost, axis = False, False, _axis_to_cut(pair, cell, status == WHOLE)
    can_trim = status == WHOLE and pair.extents[0, PARTS] + pair.extents[1, PARTS] == 2
    for k in range(4 if status == WHOLE and not is_on_joint else 0):
        senses[k] = invert(pair, k, pair.inverse)
        is_regular |= senses[k] != 0
    row[0, KIND] = MISSED
    if is_regular and _is_missed(pair, cell):
        return used
    if is_regular:
        k, residual, gain = _best_axis(pair, cell), triple(pair.vectors, RESIDUAL, 0), 0.0
        for j in range(4):
            cell.line[0, j] -= dot(triple(pair.inverse, 4 * k + j, 0), residual)
        for i in range(16):
            gain = max(gain, dot(sizes(pair.inverse, i), (2.0, 2.0, 2.0)) if senses[i // 4] else 0.0)
        for kind in (ARC, GRAZING):
            if kind == GRAZING and not _reach_beyond_borders(pair, cell):
                break
            is_proved = True
            for end in range(2):
                is_proved = is_proved and _find_end(pair, cell, k, end)
            if is_proved and _stays_inside(pair, cell, k) and (kind == ARC or _is_grazing(pair, cell, settings)):
                count = _trace(pair, cell, k, kind == ARC, settings[0, TOL], vertices, used)
                row[0, KIND], row[0, AXIS], row[0, GAIN], row[0, VERTICES], row[0, VERTICES + 1] = (
                    kind,
                    k,
                    gain,
                    used,
                    count,
                )
                for i in range(EXIT - ENTRY):
                    row[0, ENTRY + i], row[0, EXIT + i] = cell.ends[0, i], cell.ends[1, i]
                if count not in (_FAILED, _TOO_COARSE):
                    return count
                is_lost, can_trim = count == _TOO_COARSE, False
                for j in (k, int(cell.ends[0, FACE]), int(cell.ends[1, FACE])):
                    is_lost = is_lost and not _is_barely_regular(pair, j)
                break
    elif status == WHOLE:
        is_lost = _is_lost_in_rounding(pair, cell)
    row[0, KIND] = DECLINED if is_lost or core[axis, 1] - core[axis, 0] < _NARROWEST else CUT
    row[0, AXIS], row[0, VERTICES] = axis, can_trim
    row[0, GAIN] = math.floor((core[axis, 0] + (core[axis, 1] - core[axis, 0]) * _SHARES[axis]) * _GRID) / _GRID
    return used


def _grown(table: Table) -> Table:
    larger = np.empty((2 * len(table), table.shape[1]))
    for i in range(len(table)):
        for j in range(table.shape[1]):
            larger[i, j] = table[i, j]
    return larger


def _search(
    nets: Table,
    pieces: Table,
    grid: NDArray[np.int64],
    axes: Table,
    roots: Table,
    caps: Table,
    joints: Table,
    settings: Table,
) -> tuple[Table, Table, Table, int]:
    """Return the rows of the arcs, their vertices, the kind and the cell of what is left open, and the steps taken.

    The widest cells come first. The steps are -1 if the polylines need too many vertices.
    """
    pair = make_pair(nets, pieces, grid, axes)
    boxes, points = np.zeros((4, 4, 2)), np.zeros((3, 1, 4))
    senses, inverse, ends = np.zeros(4, np.int64), np.zeros((16, 8)), np.zeros((2, EXIT - ENTRY))
    cell = _Cell(boxes[0], boxes[1], boxes[2], boxes[3], senses, points[0], inverse, points[1], points[2], ends)
    rows, vertices, left = np.zeros((64, ROW_LENGTH)), np.zeros((4096, VERTEX_LENGTH)), np.zeros((16, 9))
    row, queue = np.zeros((1, ROW_LENGTH)), np.zeros((len(roots) + 256, 9))
    kept = used = open_count = steps = head = 0
    tail = len(roots)
    for i in range(tail):
        for j in range(8):
            queue[i, CELL + j] = roots[i, j]
    while head < tail:
        for j in range(8):
            row[0, CELL + j] = cell.core[j // 2, j % 2] = queue[head, CELL + j]
        row[0, KIND], row[0, AXIS] = PENDING, queue[head, 0]
        if steps < settings[0, STEPS]:
            count = _examine(pair, cell, settings, (caps, joints), row, vertices, used)
            if count < 0:
                if count != _FULL or len(vertices) > settings[0, MOST_VERTICES]:
                    return rows[:0], vertices[:0], left[:0], -1
                vertices = _grown(vertices)
                continue
            used, steps = count, steps + 1
        head, kind = head + 1, int(row[0, KIND])
        if kind in (DECLINED, PENDING):
            left = _grown(left) if open_count == len(left) else left
            for j in range(9):
                left[open_count, j] = row[0, j]
            open_count += 1
        if kind <= GRAZING or settings[0, KEEPS_ALL]:
            rows = _grown(rows) if kept == len(rows) else rows
            for j in range(ROW_LENGTH):
                rows[kept, j] = row[0, j]
            kept += 1
        if kind == CUT:
            if tail + 2 > len(queue):
                for i in range(head, tail):
                    for j in range(9):
                        queue[i - head, j] = queue[i, j]
                head, tail = 0, tail - head
                queue = _grown(queue) if 2 * tail > len(queue) else queue
            for half in range(2):
                for j in range(8):
                    cell.core[j // 2, j % 2] = row[0, CELL + j]
                cell.core[int(row[0, AXIS]), 1 - half] = row[0, GAIN]
                if settings[0, TRIMS] and row[0, VERTICES] and not _trim(pair, cell):
                    continue
                for j in range(8):
                    queue[tail, CELL + j] = cell.core[j // 2, j % 2]
                queue[tail, 0], tail = 3 - row[0, AXIS], tail + 1
    return rows[:kept], vertices[:used], left[:open_count], steps


inline(_length, _reach_beyond_borders, _is_grazing, _is_in_a_cap, _is_lost_in_rounding, _is_barely_regular)
inline(_follows_knot_lines, _column_sizes)
inline(_grown, always=False)
inline(_is_missed, _best_axis, _find_end, _stays_inside, _chords, _add_vertex, _trace, always=False)
inline(_against_joint, _open_apart, _trim, _is_trivial, _axis_to_cut, _examine, always=False)


@cache
def kernel() -> Callable[..., tuple[Table, Table, Table, int]]:
    from numba import types

    table = types.float64[:, ::1]
    signature = table, table, types.int64[:, :, ::1], table, table, table, table, table
    return compile_kernel(_search, signature, "intersections of surfaces")  # type: ignore[no-any-return]


# Python takes about 5 ms for a step, and 1 ms for a vertex.
SEARCH = Tiered(_search, kernel, lambda *tables: 5e-3 * tables[-1][0, STEPS] + 1e-3 * tables[-1][0, MOST_VERTICES])
