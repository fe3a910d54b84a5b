"""The lift of a face's loops to its patches: a polygon in the parameter plane, with a corner for each end of a chord.

Newton's method proposes the corners, `AT_A` and `AT_B`, and nothing is assumed of them. What is proved is `LIFT`: a
bound on how far the surface is from the chord, all along the side between them. The side is cut where it crosses knot
lines, and `chords.stray` bounds each part. The cuts are rounded by at most 4 eps of the grid's size, which moves the
surface by that times its `speed`. On a closed surface a side takes the shorter way round.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from exactgeo.kernels.chords import (
    AT_A,
    AT_B,
    CHORD_LENGTH,
    HOME,
    LIFT,
    RADIUS,
    RANGE,
    SAG,
    A,
    B,
    appended,
    copy_row,
    norm,
    piece_error,
    placed_jet,
    speed,
    split,
    stray,
)
from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.patch_cells import ANCHOR, REACH, Table, Vector, dot, largest, minus, triple
from exactgeo.kernels.solid_tables import FIRST_PATCH, GRID, PERIODS, RIMS, Scratch, Tables, numba_types

_MOST_STEPS = 80
_NARROWEST_SHARE = 1 / 16


def shorter_way(step: float, period: float) -> float:
    """Return the periods to add to a step in a closed parameter, so that it is at most half of one."""
    return -1.0 if period > 0 and 2 * step > period else 1.0 if period > 0 and -2 * step > period else 0.0


def in_domain(x: float, count: float, period: float) -> float:
    if period > 0:
        x += period if x < 0 else -period if x > period else 0.0
    return min(max(x, 0.0), count)


def patch_at(faces: Table, f: int, u: float, v: float) -> tuple[int, int, int]:
    """Return the piece that holds parameters, and its place in the grid."""
    i, j = min(int(u), int(faces[f, GRID]) - 1), min(int(v), int(faces[f, GRID + 1]) - 1)
    return int(faces[f, FIRST_PATCH]) + i * int(faces[f, GRID + 1]) + j, i, j


def project(t: Tables, f: int, x: Vector, u: float, v: float, enough: float, s: Scratch) -> tuple[float, float, float]:
    """Descend from (u, v) until a step is shorter than `enough`. Return the parameters and about the distance."""
    faces, least, du, dv, zero = t.faces, math.inf, 0.0, 0.0, 0.0 * s.eps
    for _ in range(_MOST_STEPS):
        # The zero has the working precision, which an end of the domain would lack.
        next_u = in_domain(u + du, faces[f, GRID], faces[f, PERIODS]) + zero
        next_v = in_domain(v + dv, faces[f, GRID + 1], faces[f, PERIODS + 1]) + zero
        p, i, j = patch_at(faces, f, next_u, next_v)
        point, along_u, along_v = placed_jet(t.nets, t.pieces, p, next_u - i, next_v - j, s.work)
        gap = minus(x, point)
        a, b, c = dot(along_u, along_u), dot(along_u, along_v), dot(along_v, along_v)
        if dot(gap, gap) < least:
            u, v, least, g, h = next_u, next_v, dot(gap, gap), dot(gap, along_u), dot(gap, along_v)
            is_regular = a * c - b * b > 16.0 * s.eps * a * c
            du, dv = ((g * c - h * b) / (a * c - b * b), (h * a - g * b) / (a * c - b * b)) if is_regular else (g, h)
            holds_u = not faces[f, PERIODS] and (u <= 0 if du < 0 else u >= faces[f, GRID])
            holds_v = not faces[f, PERIODS + 1] and (v <= 0 if dv < 0 else v >= faces[f, GRID + 1])
            if holds_u or (not is_regular and not holds_v and a <= c):
                du, dv = 0.0, h / c if c > 0 else 0.0
            elif holds_v or not is_regular:
                du, dv = g / a if a > 0 else 0.0, 0.0
            du, dv = min(max(du, -0.5), 0.5), min(max(dv, -0.5), 0.5)
        else:
            du, dv = du / 4, dv / 4
        if not a * du * du + c * dv * dv > enough * enough:
            break
    return u, v, least**0.5


def search(t: Tables, f: int, x: Vector, within: float, enough: float, s: Scratch) -> tuple[float, float, float]:
    """Return `project` from the best of some starts on each patch that may come `within` a distance of the point."""
    faces, best = t.faces, (0.0, 0.0, math.inf)
    for i in range(int(faces[f, GRID])):
        for j in range(int(faces[f, GRID + 1])):
            p = patch_at(faces, f, float(i), float(j))[0]
            if largest(minus(x, triple(t.pieces, p, ANCHOR))) - t.pieces[p, REACH] > within and best[2] < math.inf:
                continue
            for k in range(10):
                u, v = (0.5, 0.5) if k == 0 else ((k - 1) // 3 * 0.5, (k - 1) % 3 * 0.5)
                found = project(t, f, x, i + u, j + v, enough, s)
                best = found if found[2] < best[2] else best
                if best[2] <= within:
                    return best
    return best


def measure_lift(t: Tables, f: int, chords: Table, c: int, s: Scratch) -> None:
    """Fill in a chord's `LIFT`."""
    faces, a, b = t.faces, triple(chords, c, A), triple(chords, c, B)
    u, v = chords[c, AT_A], chords[c, AT_A + 1]
    du, dv = chords[c, AT_B] - u, chords[c, AT_B + 1] - v
    du += faces[f, PERIODS] * shorter_way(du, faces[f, PERIODS])
    dv += faces[f, PERIODS + 1] * shorter_way(dv, faces[f, PERIODS + 1])
    rows, columns, at, farthest = int(faces[f, GRID]), int(faces[f, GRID + 1]), 0.0, 0.0
    _, i, j = patch_at(faces, f, u, v)
    while at < 1:
        leaves_u, leaves_v = (
            _leaving(u, du, i, rows, faces[f, PERIODS]),
            _leaving(v, dv, j, columns, faces[f, PERIODS + 1]),
        )
        to, p = max(min(leaves_u, leaves_v, 1.0), at), int(faces[f, FIRST_PATCH]) + i % rows * columns + j % columns
        line = _unit(u + at * du - i), _unit(u + to * du - i), _unit(v + at * dv - j), _unit(v + to * dv - j)
        rounding = 4.0 * s.eps * (rows + columns) * speed(t.pieces, p)
        farthest, at = max(farthest, stray(t.nets, t.pieces, p, line, a, b, s.work, s.eps) + rounding), to
        if leaves_u <= leaves_v:
            i += 1 if du > 0 else -1
        else:
            j += 1 if dv > 0 else -1
    chords[c, LIFT] = farthest


def _unit(x: float) -> float:
    return min(max(x, 0.0), 1.0)


def _leaving(start: float, step: float, cell: int, count: int, period: float) -> float:
    """Return the share of a step at which it leaves a cell, or 2 if it does not."""
    line = cell + 1 if step > 0 else cell
    return (line - start) / step if step != 0 and (period > 0 or 0 < line < count) else 2.0


def allowance(t: Tables, f: int, chords: Table, c: int, slack: float, eps: float) -> float:
    """Return the distance within which a corner is as good as the tube promises."""
    return chords[c, RADIUS] + slack + piece_error(t.pieces, int(t.faces[f, FIRST_PATCH]), eps)  # type: ignore[no-any-return]


def split_lifted(t: Tables, f: int, top: int, slack: float, s: Scratch) -> None:
    """Halve the chord on top of the stack, and lift its halves."""
    faces, stack = t.faces, s.stack
    split(t.nets, t.pieces, stack, top, s.work, s.eps)
    x, enough = triple(stack, top, A), max(slack / 16, stack[top, SAG] / 64)
    within, best = allowance(t, f, stack, top, slack, s.eps) + 4.0 * enough, (0.0, 0.0, math.inf)
    u, v = stack[top, AT_A], stack[top, AT_A + 1]
    du, dv = stack[top, AT_B] - u, stack[top, AT_B + 1] - v
    du += faces[f, PERIODS] * shorter_way(du, faces[f, PERIODS])
    dv += faces[f, PERIODS + 1] * shorter_way(dv, faces[f, PERIODS + 1])
    for share in (0.5, 0.0, 1.0):  # At a pole one end's parameter means nothing.
        if best[2] > within:
            found = project(t, f, x, u + share * du, v + share * dv, enough, s)
            best = found if found[2] < best[2] else best
    if best[2] > 4.0 * within and abs(stack[top, RANGE + 1] - stack[top, RANGE]) > _NARROWEST_SHARE**2:
        found = search(t, f, x, within, enough, s)
        best = found if found[2] < best[2] else best
    stack[top, AT_A], stack[top, AT_A + 1] = stack[top + 1, AT_B], stack[top + 1, AT_B + 1] = best[0], best[1]
    for c in range(top, top + 2):
        measure_lift(t, f, stack, c, s)


def _lift(t: Tables, f: int, slack: float, s: Scratch) -> Table:
    """Return a face's rims, lifted, and halved a few times where the surface does not yet follow them."""
    rims, stack, first, last = t.rims, s.stack, int(t.faces[f, RIMS]), int(t.faces[f, RIMS + 1])
    u, v = t.faces[f, GRID] / 2, t.faces[f, GRID + 1] / 2
    for c in range(first, last):
        x, within = triple(rims, c, A), 2.0 * allowance(t, f, rims, c, slack, s.eps)
        best = project(t, f, x, u, v, slack / 16, s)
        if best[2] > within:
            found = search(t, f, x, within, slack / 16, s)
            best = found if found[2] < best[2] else best
        rims[c, AT_A], rims[c, AT_A + 1] = u, v = best[0], best[1]
    leaves, used = np.empty((2 * (last - first) + 1, CHORD_LENGTH)), 0
    for c in range(first, last):
        after = c + 1 if c + 1 < last and rims[c + 1, HOME] == rims[c, HOME] else int(rims[c, HOME])
        copy_row(rims, c, stack, 0)
        stack[0, AT_B], stack[0, AT_B + 1], top = rims[after, AT_A], rims[after, AT_A + 1], 0
        measure_lift(t, f, stack, 0, s)
        narrowest = abs(rims[c, RANGE + 1] - rims[c, RANGE]) * _NARROWEST_SHARE
        while top >= 0:
            length = norm(minus(triple(stack, top, A), triple(stack, top, B)))
            wanted = stack[top, SAG] + length / 16 + 3.0 * allowance(t, f, stack, top, slack, s.eps)
            if stack[top, LIFT] > wanted and abs(stack[top, RANGE + 1] - stack[top, RANGE]) > narrowest:
                split_lifted(t, f, top, slack, s)
                top += 1
            else:
                leaves, used, top = appended(leaves, used, stack, top), used + 1, top - 1
    return leaves[:used]


inline(shorter_way, in_domain, patch_at, _unit, _leaving, allowance)
inline(project, search, measure_lift, split_lifted, always=False)


@cache
def kernel() -> Callable[[Tables, int, float, Scratch], Table]:
    from numba import types

    _, tables, scratch = numba_types()
    return compile_kernel(_lift, (tables, types.int64, types.float64, scratch), "loops on splines")  # type: ignore[no-any-return]


LIFT_LOOPS = Tiered(_lift, kernel, lambda t, f, *_: 2e-3 * (t.faces[f, RIMS + 1] - t.faces[f, RIMS]))
