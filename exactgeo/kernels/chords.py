"""The chords of a solid's edges. Each has a *sag*: a proved bound on how far its part of the curve is from it.

A chord is a row of a table: two ends, and a range of one rational span's parameter. It is halved where a question needs
more, so a fat capsule round a few chords stands for a tube however thin. Consecutive chords share their ends exactly,
and an edge's first and last ends are its vertices, so the chords of a loop are a closed polygon at any depth. The sag
therefore also bounds the step from each end to the curve.

Everything here, and in `lifts`, `trimming` and `casting`, takes `eps`, which is twice the unit of rounding. The same
code runs compiled on doubles, with eps = 2**-52, and in Python on longer numbers.

Error bound. Pieces are stored as in `patch_cells`, with one more column for W, a lower bound on the weights. The curve
along a straight line of a piece's parameters is the diagonal of the piece restricted to a box, and lies in the hull of
the diagonal's control points. By the derivation there the restricted net is off by e = 32 (m + n + 1) eps of the reach
R, and a control point by less than 6 e R / W in each coordinate, which leaves room for the m + n + 2 roundings of the
diagonal. That is `piece_error`, in norm. Roundings of coordinates that are not counted from the anchor are paid for by
the caller's `slack`, 64 eps of the largest coordinate: a distance from a segment takes fewer than 40 of eps / 2 each.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.patch_cells import (
    ANCHOR,
    DEGREES,
    FIRST_ROW,
    PIECE_LENGTH,
    REACH,
    Table,
    U,
    Vector,
    dot,
    jet,
    largest,
    minus,
    most_points,
    put,
    restrict,
    times,
    triple,
)

LIGHTEST = PIECE_LENGTH
# A chord's row. `A` and `B` are its ends, which are the points of the two (piece, parameter) pairs at `ENDS`; a vertex
# is a piece of degree 0, and its ball a chord of no length. `RANGE` is on the piece `SPAN`, and may descend. `RADIUS`
# is the tube's, and `OWNER` its index. The last four belong to one face's loop: see `lifts` and `trimming`.
A, B, SAG, RADIUS, SPAN, RANGE, OWNER, ENDS, LIFT, AT_A, AT_B, HOME = 0, 3, 6, 7, 8, 9, 11, 12, 16, 17, 19, 21
CHORD_LENGTH = 22

_DEEPEST_CUT = 7


def norm(a: Vector) -> float:
    return dot(a, a) ** 0.5  # type: ignore[no-any-return]


def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def to_segment(a: Vector, b: Vector) -> float:
    """Return the square of the distance from the origin to a segment."""
    step = minus(b, a)
    along, square = -dot(a, step), dot(step, step)
    nearest = a if along <= 0 else b if along >= square else plus(a, times(step, along / square))
    return dot(nearest, nearest)


def piece_error(pieces: Table, p: int, eps: float) -> float:
    return 352.0 * (pieces[p, DEGREES] + pieces[p, DEGREES + 1] + 1.0) * eps * pieces[p, REACH] / pieces[p, LIGHTEST]  # type: ignore[no-any-return]


def speed(pieces: Table, p: int) -> float:
    """Bound how far a piece's point moves when each parameter moves by 1, from |B'| summing to at most 2n."""
    return 7.0 * (pieces[p, DEGREES] + pieces[p, DEGREES + 1]) * pieces[p, REACH] / pieces[p, LIGHTEST]  # type: ignore[no-any-return]


def placed_jet(nets: Table, pieces: Table, p: int, u: float, v: float, work: Table) -> tuple[Vector, Vector, Vector]:
    point, along_u, along_v = jet(nets, pieces, p, u, v, work)
    return plus(triple(pieces, p, ANCHOR), point), along_u, along_v


def stray(
    nets: Table,
    pieces: Table,
    p: int,
    line: tuple[float, float, float, float],
    a: Vector,
    b: Vector,
    work: Table,
    eps: float,
) -> float:
    """Bound how far a piece is from the segment a b along a `line` of its unit square: u from, u to, v from, v to."""
    first, m, n = int(pieces[p, FIRST_ROW]), int(pieces[p, DEGREES]), int(pieces[p, DEGREES + 1])
    for row in range((m + 1) * (n + 1)):
        for axis in range(4):
            work[row, axis] = nets[first + row, axis]
    for side in range(2):
        start, end = line[2 * side], line[2 * side + 1]
        for k in range((m + 1) * (n > 0) if side else n + 1):
            at, step, degree = (k * (n + 1), 1, n) if side else (k, n + 1, m)
            restrict(work, at, step, degree, min(start, end), max(start, end, eps))
    a, b = minus(a, triple(pieces, p, ANCHOR)), minus(b, triple(pieces, p, ANCHOR))
    is_falling, farthest = (line[0] < line[1]) != (line[2] < line[3]), 0.0
    for k in range(m + n + 1):
        total, weight, across = (0.0, 0.0, 0.0), 0.0, 1.0
        for i in range(min(k, m) + 1):
            if k - i <= n:
                row, down = i * (n + 1) + (n - k + i if is_falling else k - i), 1.0
                for j in range(k - i):
                    down = down * (n - j) / (j + 1)
                total = plus(total, times(times(triple(work, row, 0), down), across))
                weight += work[row, 3] * down * across
            across = across * (m - i) / (i + 1)
        point = times(total, 1.0 / weight)
        farthest = max(farthest, to_segment(minus(a, point), minus(b, point)))
    return farthest**0.5 + piece_error(pieces, p, eps)  # type: ignore[no-any-return]


def measure(nets: Table, pieces: Table, chords: Table, c: int, work: Table, eps: float) -> None:
    """Fill in a chord's sag."""
    p, a, b = int(chords[c, SPAN]), triple(chords, c, A), triple(chords, c, B)
    sag = stray(nets, pieces, p, (chords[c, RANGE], chords[c, RANGE + 1], 0.0, 0.0), a, b, work, eps)
    for end in range(2):
        if chords[c, ENDS + 2 * end] != p:
            point = placed_jet(nets, pieces, p, chords[c, RANGE + end], 0.0, work)[0]
            sag = max(sag, norm(minus(point, b if end else a)) + piece_error(pieces, p, eps))
    chords[c, SAG] = sag


def fill(nets: Table, pieces: Table, chords: Table, c: int, work: Table, eps: float) -> None:
    """Fill in a chord's ends and its sag."""
    for end in range(2):
        p, t = int(chords[c, ENDS + 2 * end]), chords[c, ENDS + 2 * end + 1]
        put(chords, c, B if end else A, placed_jet(nets, pieces, p, t, 0.0, work)[0])
    measure(nets, pieces, chords, c, work, eps)


def copy_row(source: Table, row: int, target: Table, to: int) -> None:
    for k in range(CHORD_LENGTH):
        target[to, k] = source[row, k]


def split(nets: Table, pieces: Table, stack: Table, top: int, work: Table, eps: float) -> None:
    """Replace the chord on top of a stack by its two halves, with the first on top."""
    copy_row(stack, top, stack, top + 1)
    p, t = stack[top, SPAN], (stack[top, RANGE] + stack[top, RANGE + 1]) / 2
    middle = placed_jet(nets, pieces, int(p), t, 0.0, work)[0]
    for end in range(2):
        put(stack, top + end, B if end else A, middle)
        stack[top + end, RANGE + end], stack[top + end, ENDS + 2 * end], stack[top + end, ENDS + 2 * end + 1] = t, p, t
        measure(nets, pieces, stack, top + end, work, eps)


def is_straight(pieces: Table, chords: Table, c: int, slack: float, eps: float) -> bool:
    """Whether the sag is little more than rounding, so that halving cannot lessen it."""
    return bool(chords[c, SAG] <= 2.0 * piece_error(pieces, int(chords[c, SPAN]), eps) + slack / 4)


def can_split(stack: Table, top: int, eps: float) -> bool:
    return bool(top + 1 < len(stack) and abs(stack[top, RANGE + 1] - stack[top, RANGE]) > 16.0 * eps)


def appended(rows: Table, used: int, stack: Table, top: int) -> Table:
    if used == len(rows):
        rows = np.concatenate((rows, rows))
    copy_row(stack, top, rows, used)
    return rows


def _cut(nets: Table, pieces: Table, roots: Table) -> Table:
    """Fill in chords, and halve them until each is about flat, and sags by no more than its root's `SAG` asks."""
    work, stack = np.empty((most_points(pieces), 4)), np.empty((_DEEPEST_CUT + 2, CHORD_LENGTH))
    leaves, used = np.empty((2 * len(roots) + 1, CHORD_LENGTH)), 0
    for root in range(len(roots)):
        copy_row(roots, root, stack, 0)
        fill(nets, pieces, stack, 0, work, U)
        rounding = piece_error(pieces, int(stack[0, SPAN]), U) + 16.0 * U * largest(triple(stack, 0, A))
        top, floor = 0, 2.0 * (stack[0, RADIUS] + rounding)
        while top >= 0:
            width, length = (
                stack[top, RANGE + 1] - stack[top, RANGE],
                norm(minus(triple(stack, top, A), triple(stack, top, B))),
            )
            wanted = min(length / 8, roots[root, SAG]) if width < 1 else 0.0
            if stack[top, SAG] > max(wanted, floor) and width > math.ldexp(1.0, -_DEEPEST_CUT):
                split(nets, pieces, stack, top, work, U)
                top += 1
            else:
                leaves, used, top = appended(leaves, used, stack, top), used + 1, top - 1
    return leaves[:used]


inline(norm, plus, to_segment, piece_error, speed, copy_row, is_straight, can_split, appended)
inline(placed_jet, stray, measure, fill, split, always=False)


@cache
def kernel() -> Callable[[Table, Table, Table], Table]:
    from numba import types

    return compile_kernel(_cut, (types.float64[:, ::1],) * 3, "chords of edges")  # type: ignore[no-any-return]


CUT = Tiered(_cut, kernel, lambda nets, pieces, roots: 1e-3 * len(roots))
