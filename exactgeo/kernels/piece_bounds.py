"""Bounds on a point's distance from one piece of a solid, by halving it. Ties and poles need nothing special.

The distance is from a span's tube, or from the part of a patch that is in its face. As in `chords`, the same code runs
on doubles and on longer numbers.

Bounds. With P the control points less the point, the squared distance is F / G, where F = Σ wi wj Pi · Pj Bi Bj and G
is the same without the P. So it is between the least and the greatest ratio of their Bernstein coefficients, which
are all equal where a whole circle is equally near. Its derivative has the sign of F' - (F / G) G'. A box of parameters
on which that has one sign holds no local minimum, unless on the piece's own border. One that is wholly trimmed away
holds none that counts. A face's nearest point that is no local minimum is on its loops, and so in a tube.

Rounding. Let d = m + n, R be the reach and W the lightest weight. Each of the 2 d rounds of `restrict` costs 2.5 eps of
the largest entry, and the ratio of the ends d eps more. So the net is off by e = (6 d + 1) eps, times R but for the
weights, and is exactly that of a piece within 3.5 e R / W of ours. `_piece_error` also covers `jet_error` in norm.
With M the longest P, a ratio takes fewer than 2 N + 8 d + 16 roundings of M² eps / 2, for N control points. Against the
true net it is also off by 2 M times the error of a P, and by 8 e M² / W for the weights; only derivatives need that.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from exactgeo.kernels.chords import LIGHTEST, norm, plus, speed
from exactgeo.kernels.compilation import inline
from exactgeo.kernels.patch_cells import (
    ANCHOR,
    DEGREES,
    FIRST_ROW,
    REACH,
    Table,
    Vector,
    dot,
    jet,
    minus,
    put,
    restrict,
    times,
    triple,
)
from exactgeo.kernels.solid_tables import FIRST_PATCH, GRID, Scratch, Tables
from exactgeo.kernels.trimming import NEAR, multiplicity

# The row of what is known of the distance from the faces and tubes together, which is negative within a tube. It is
# from `LOWER` less `BLUR` to `REACHED`, where the witness `FOOT` is: on the curve of a `TUBE`, or else -1 and on a
# `FACE`, at `AT` if that has patches. No tube that may be the nearest is wider than `WIDEST`, or nearer than
# `TUBE_LOWER`. `STEPS` are those that are left. A seam or a pole may bring it nearer by `SEAM`, its tube's radius.
LOWER, REACHED, BLUR, WIDEST, TUBE_LOWER, STEPS, SEAM, TUBE, FACE = range(9)
FOOT, AT, BEST_LENGTH = 9, 12, 14
# A box of parameters is u from, u to, v from, v to, and then its multiplicity or `NEAR`.
_COUNT, BOX_LENGTH = 4, 5
_F, _G, _BINOMIAL = range(3)


class Question(NamedTuple):
    """A point, which may have been rounded once; the width to aim at; and `slack`, as in `chords`."""

    x: Vector
    goal: float
    slack: float


class Target(NamedTuple):
    """A piece: a span of a `tube` of some `radius`, or else a patch of a `face`. The other is -1."""

    piece: int
    tube: int
    face: int
    radius: float


class Room(NamedTuple):
    """One row for what is known; a stack of boxes; and four columns for four times as many rows as any net has."""

    best: Table
    boxes: Table
    sums: Table


def note_lower(best: Table, to: Target, distance: float) -> None:
    """Note that something is no nearer than this to the point."""
    lower = distance - to.radius
    if lower <= best[0, REACHED]:
        best[0, LOWER] = min(best[0, LOWER], lower)
        if to.tube >= 0:
            best[0, WIDEST], best[0, TUBE_LOWER] = max(best[0, WIDEST], to.radius), min(best[0, TUBE_LOWER], lower)


def note_upper(best: Table, to: Target, distance: float, foot: Vector, u: float, v: float) -> None:
    """Note a point of a face, or of a tube's curve, that is no farther than this."""
    upper = distance - to.radius
    if upper < best[0, REACHED]:
        best[0, REACHED], best[0, TUBE], best[0, FACE], best[0, AT], best[0, AT + 1] = upper, to.tube, to.face, u, v
        put(best, 0, FOOT, foot)
        if best[0, TUBE_LOWER] > upper:
            best[0, WIDEST], best[0, TUBE_LOWER] = 0.0, math.inf


def in_grid(t: Tables, to: Target, u: float, v: float) -> tuple[float, float]:
    """Return the face's parameters at a patch's."""
    if to.face < 0:
        return u, v
    i, j = divmod(to.piece - int(t.faces[to.face, FIRST_PATCH]), int(t.faces[to.face, GRID + 1]))
    return u + i, v + j


def count_at(t: Tables, to: Target, h: Vector, error: float, u: float, v: float, slack: float, s: Scratch) -> int:
    """Return the multiplicity within `error` of h, which must hold the patch's point at its own (u, v)."""
    u, v = in_grid(t, to, u, v)
    return multiplicity(t, to.face, h, error + speed(t.pieces, to.piece) * s.eps * (u + v + 1), u, v, slack, s)


def _piece_error(pieces: Table, p: int, eps: float) -> float:
    degree = pieces[p, DEGREES] + pieces[p, DEGREES + 1]
    return (24.0 * degree + 28.0) * eps * pieces[p, REACH] / pieces[p, LIGHTEST]  # type: ignore[no-any-return]


def _offsets(t: Tables, p: int, boxes: Table, top: int, q: Vector, work: Table) -> None:
    """Fill `work` with the control points of a box, less q, and their weights."""
    first, m, n = int(t.pieces[p, FIRST_ROW]), int(t.pieces[p, DEGREES]), int(t.pieces[p, DEGREES + 1])
    for row in range((m + 1) * (n + 1)):
        for axis in range(4):
            work[row, axis] = t.nets[first + row, axis]
    for side in range(2 if n else 1):
        for k in range(m + 1 if side else n + 1):
            at, step, degree = (k * (n + 1), 1, n) if side else (k, n + 1, m)
            restrict(work, at, step, degree, boxes[top, 2 * side], boxes[top, 2 * side + 1])
    for row in range((m + 1) * (n + 1)):
        put(work, row, 0, minus(times(triple(work, row, 0), 1.0 / work[row, 3]), q))


def square_range(work: Table, m: int, n: int, sums: Table, one: float, has_radii: bool) -> tuple[float, float]:
    """Bound |P|² on a net with rows (P, w); or |P|² - r², if it `has_radii` r in a fifth column.

    Each ratio is left in column `_F` of `sums`, and the coefficients of G in `_G`.
    """
    across, size = one, (m + 1) * (n + 1)
    for i in range(m + 1):
        down = across
        for j in range(n + 1):
            sums[i * (n + 1) + j, 3], down = down, down * (n - j) / (j + 1)
        across = across * (m - i) / (i + 1)
    for k in range((2 * m + 1) * (2 * n + 1)):
        sums[k, _F] = sums[k, _G] = sums[k, _BINOMIAL] = 0.0
    for a in range(size):
        start, own = a + a // (n + 1) * n, triple(work, a, 0)
        for b in range(a, size):
            k, share = start + b + b // (n + 1) * n, sums[a, 3] * sums[b, 3] * (1.0 if a == b else 2.0)
            weight = share * work[a, 3] * work[b, 3]
            sums[k, _F] += weight * (dot(own, triple(work, b, 0)) - (work[a, 4] * work[b, 4] if has_radii else 0.0))
            sums[k, _G] += weight
            sums[k, _BINOMIAL] += share
    least, most = math.inf, -math.inf
    for k in range((2 * m + 1) * (2 * n + 1)):
        sums[k, _F], sums[k, _G] = sums[k, _F] / sums[k, _G], sums[k, _G] / sums[k, _BINOMIAL]
        least, most = min(least, sums[k, _F]), max(most, sums[k, _F])
    return least, most


def _slope(sums: Table, m: int, n: int, side: int, least: float, most: float, error: float) -> tuple[int, float]:
    """Return the sign of the squared distance's derivative along a side, or 0; and about how much it changes."""
    step, rises, falls, change = 1 if side else 2 * n + 1, True, True, 0.0
    for i in range(2 * m + side):
        for k in range(i * (2 * n + 1), (i + 1) * (2 * n + 1) - side):
            a, b, g, h = sums[k, _F], sums[k + step, _F], sums[k, _G], sums[k + step, _G]
            first, second = h * (b - least) - g * (a - least), h * (b - most) - g * (a - most)
            rises &= min(first, second) > 4.0 * error * (g + h)
            falls &= max(first, second) < -4.0 * error * (g + h)
            change = max(change, abs(b - a))
    degree = n if side else m
    return int(rises) - int(falls) if degree else 0, change * degree


def _length(work: Table, m: int, n: int, side: int) -> float:
    """Return about how long a box is in space, along a side."""
    step, longest = 1 if side else n + 1, 0.0
    for i in range(m + side):
        for k in range(i * (n + 1), (i + 1) * (n + 1) - side):
            longest = max(longest, norm(minus(triple(work, k + step, 0), triple(work, k, 0))))
    return longest * (n if side else m)


def halve_down(t: Tables, to: Target, ask: Question, room: Room, s: Scratch) -> None:
    """Bring the box in the first row of `room.boxes` into `room.best`, to within the goal unless the steps run out."""
    best, boxes, sums = room
    pieces, p, work, top = t.pieces, to.piece, s.work, 0
    m, n, anchor = int(pieces[p, DEGREES]), int(pieces[p, DEGREES + 1]), triple(pieces, p, ANCHOR)
    q, size = minus(ask.x, anchor), (m + 1) * (n + 1)
    error = _piece_error(pieces, p, s.eps) + s.eps * (norm(ask.x) + 4.0 * norm(q))
    rounding, weighing = (size + 4.0 * (m + n) + 8.0) * s.eps, (48.0 * (m + n) + 8.0) * s.eps / pieces[p, LIGHTEST]
    while top >= 0:
        u, v = (boxes[top, 0] + boxes[top, 1]) / 2, (boxes[top, 2] + boxes[top, 3]) / 2
        middle = minus(jet(t.nets, pieces, p, u, v, work)[0], q)
        _offsets(t, p, boxes, top, q, work)
        least, most = square_range(work, m, n, sums, 1.0 + 0.0 * s.eps, False)
        longest = reach = 0.0
        for row in range(size):
            longest = max(longest, norm(triple(work, row, 0)))
            reach = max(reach, norm(minus(triple(work, row, 0), middle)))
        lower, upper = max(max(least - rounding * longest * longest, 0.0) ** 0.5 - error, 0.0), norm(middle) + error
        best[0, STEPS] -= size > 1
        if lower - to.radius > best[0, REACHED]:
            top -= 1
            continue

        doubt = (2.0 * longest + error) * error + (rounding + weighing) * longest * longest
        u_sign, u_change = _slope(sums, m, n, 0, least, most, doubt)
        v_sign, v_change = _slope(sums, m, n, 1, least, most, doubt)
        is_moved = is_downhill = False
        for side in range(2):
            sign, start, end = v_sign if side else u_sign, boxes[top, 2 * side], boxes[top, 2 * side + 1]
            if sign and end - start > s.eps:
                is_downhill |= start > 0 if sign > 0 else end < 1
                boxes[top, 2 * side] = 0.0 * s.eps if sign > 0 else 1.0 - s.eps
                boxes[top, 2 * side + 1], is_moved = boxes[top, 2 * side] + s.eps, True
        if is_moved:
            top -= is_downhill
            continue

        goal, foot = max(ask.goal, 4.0 * error + 2.0 * rounding * longest), plus(ask.x, middle)
        is_in, side = boxes[top, _COUNT] != NEAR, int(v_change > u_change)
        if not is_in and lower < best[0, REACHED] - goal:
            longer = int(_length(work, m, n, 1) > _length(work, m, n, 0))
            boxes[top, _COUNT] = count = count_at(t, to, foot, reach + 2.0 * error, u, v, ask.slack, s)
            if not count:
                top -= 1
                continue
            if count == NEAR and upper < best[0, REACHED] - goal / 4:
                count = count_at(t, to, foot, error, u, v, ask.slack, s)
            is_in = count != 0 and count != NEAR
            if not is_in and 4.0 * (max(most, 0.0) ** 0.5 - lower) < best[0, REACHED] - lower:
                side = longer  # Only the trimming can drop this box.
        if is_in:
            u, v = in_grid(t, to, u, v)
            note_upper(best, to, upper, foot, u, v)
        start, end = boxes[top, 2 * side], boxes[top, 2 * side + 1]
        is_stuck = best[0, STEPS] <= 0 or top + 1 == len(boxes) or end - start <= 2.0 * s.eps or size == 1
        if lower - to.radius >= best[0, REACHED] - goal or is_stuck:
            note_lower(best, to, lower)
            top -= 1
            continue
        for column in range(BOX_LENGTH):
            boxes[top + 1, column] = boxes[top, column]
        boxes[top, 2 * side] = boxes[top + 1, 2 * side + 1] = (start + end) / 2
        top += 1


def set_box(boxes: Table, u: float, v: float, u_width: float, v_width: float, count: int) -> None:
    """Give `halve_down` its box. The `count` is `NEAR` unless the box is known to be in its face, or is a span's."""
    boxes[0, 0], boxes[0, 1], boxes[0, 2], boxes[0, 3], boxes[0, _COUNT] = u, u + u_width, v, v + v_width, count


inline(note_lower, note_upper, in_grid, _piece_error, set_box)
inline(count_at, _offsets, square_range, _slope, _length, halve_down, always=False)
