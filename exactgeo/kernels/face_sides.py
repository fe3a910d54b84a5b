"""A proof that (p - q) · N(q) has a given sign at all points q of one trimmed face that are within some reach of p.

On a round elementary surface the nearest points are those of `solid_feet.minimum`, and those of the loops. A loop's
points are within ρ of a chord's middle c. The height's gradient is N on the surface, and turns by at most
K = 1 / (r - ρ) + 1 / (k - ρ) a length there, where r and k are c's distances from the axis and the core. So the product
is within ρ (1 + K |p - c|) of that at c. Chords are halved until that has a sign.

On patches the product is enclosed over the cells of `patch_cells`, in each one's frame, which is right-handed. Its
rows are unit vectors, of which only the first and the last may be oblique. `SPARE` pays for the products' roundings.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from exactgeo.kernels import chords
from exactgeo.kernels.chords import SAG, A, B, norm, plus, to_segment
from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.patch_cells import (
    ANCHOR,
    AXIS,
    BOX,
    CELL_LENGTH,
    CORE,
    FRAME,
    PIECE,
    REACH,
    SLOPES,
    SPARE,
    WEIGHT,
    Table,
    Vector,
    bound,
    cross,
    dot,
    halve,
    in_frame,
    largest,
    minus,
    most_points,
    times,
    triple,
)
from exactgeo.kernels.piece_bounds import Target, count_at
from exactgeo.kernels.solid_feet import count_at_minimum, count_of_minima, minimum
from exactgeo.kernels.solid_tables import KIND, PATCHES, PLANE, RIMS, SIZE, SPHERE, Scratch, Tables, numba_types
from exactgeo.kernels.trimming import elementary_foot, height, local

_MOST_HALVINGS, _DEPTH = 3_000, 80


def _holds_at_chord(faces: Table, x: Vector, sign: float, middle: Vector, radius: float, slack: float) -> bool:
    at = local(faces, 0, middle)
    own = (at[0] * at[0] + at[1] * at[1]) ** 0.5
    core = height(faces, 0, own, at[2])[3]
    own = math.inf if faces[0, KIND] == SPHERE else own
    if not min(own, core) > 2.0 * radius:
        return False
    turn, offset = 1.0 / (own - radius) + 1.0 / (core - radius), minus(x, middle)
    return sign * dot(offset, elementary_foot(faces, 0, middle)[1]) > radius * (1.0 + turn * norm(offset)) + slack


def _holds_on_elementary(t: Tables, x: Vector, reach: float, sign: float, slack: float, s: Scratch) -> bool:
    faces, stack, halvings = t.faces, s.stack, _MOST_HALVINGS
    for k in range(count_of_minima(faces, 0, s.eps)):
        over, error, foot, is_on = minimum(faces, 0, k, x, s.eps)
        if faces[0, KIND] == PLANE:
            return sign * over > error
        is_doubt = is_on >= 0 and abs(over) - error <= reach and not sign * over > error
        if is_doubt and (not is_on or count_at_minimum(t, 0, foot, error, slack, s)):
            return False
    slack += 64.0 * s.eps * faces[0, SIZE]
    for c in range(int(faces[0, RIMS]), int(faces[0, RIMS + 1])):
        chords.copy_row(t.rims, c, stack, 0)
        top = 0
        while top >= 0:
            a, b = triple(stack, top, A), triple(stack, top, B)
            width, half = stack[top, SAG] + stack[top, chords.RADIUS] + slack, norm(minus(a, b)) / 2
            is_far = to_segment(minus(a, x), minus(b, x)) ** 0.5 - width > reach
            if is_far or _holds_at_chord(faces, x, sign, times(plus(a, b), 0.5), half + width, slack):
                top -= 1
                continue
            is_long = half + stack[top, SAG] > stack[top, chords.RADIUS] / 4 + slack
            if not (is_long and halvings and chords.can_split(stack, top, s.eps)):
                return False
            chords.split(t.nets, t.pieces, stack, top, s.work, s.eps)
            top, halvings = top + 1, halvings - 1
    return True


def _sizes(a: Vector) -> Vector:
    return abs(a[0]), abs(a[1]), abs(a[2])


def _cross_bound(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] + a[2] * b[1], a[2] * b[0] + a[0] * b[2], a[0] * b[1] + a[1] * b[0]


def _holds_at_cell(
    t: Tables, cells: Table, c: int, x: Vector, reach: float, sign: float, slack: float, work: Table, s: Scratch
) -> bool:
    """Whether a cell has the sign, or is out of reach, or is trimmed away."""
    p, low, high = int(cells[c, PIECE]), triple(cells, c, BOX), triple(cells, c, BOX + 3)
    q = minus(x, triple(t.pieces, p, ANCHOR))
    rounding = 8.0 * s.eps * (norm(x) + norm(q))
    offset = minus(in_frame(cells, c, q), times(plus(low, high), 0.5))
    half = plus(times(minus(high, low), 0.5), (rounding, rounding, rounding))
    gap, skew = minus(_sizes(offset), half), abs(dot(triple(cells, c, FRAME), triple(cells, c, FRAME + 6))) + SPARE
    if not (cells[c, WEIGHT] > 0 and skew < 2.0**-10):
        return False
    if norm((max(gap[0], 0.0), max(gap[1], 0.0), max(gap[2], 0.0))) > reach * (1.0 + skew):
        return True
    a, b = triple(cells, c, SLOPES), triple(cells, c, SLOPES + 6)
    a_radius, b_radius = triple(cells, c, SLOPES + 3), triple(cells, c, SLOPES + 9)
    doubt = plus(_cross_bound(a_radius, plus(_sizes(b), b_radius)), _cross_bound(_sizes(a), b_radius))
    error = dot(half, _sizes(cross(a, b))) + dot(plus(_sizes(offset), half), doubt)
    if sign * dot(offset, cross(a, b)) > error * (1.0 + SPARE):
        return True
    u, v = (cells[c, CORE] + cells[c, CORE + 1]) / 2, (cells[c, CORE + 2] + cells[c, CORE + 3]) / 2
    middle = chords.placed_jet(t.nets, t.pieces, p, u, v, work)[0]
    radius = 2.1 * norm(half) + chords.piece_error(t.pieces, p, s.eps)
    return not count_at(t, Target(p, -1, 0, 0.0), middle, radius, u, v, slack, s)


def _holds_on_patches(
    t: Tables, x: Vector, reach: float, sign: float, slack: float, cells: Table, work: Table, s: Scratch
) -> bool:
    pieces, halvings = t.pieces, _MOST_HALVINGS
    for p in range(len(t.patch_faces)):
        cells[0, PIECE], cells[0, CORE], cells[0, CORE + 1], cells[0, CORE + 2], cells[0, CORE + 3] = p, 0, 1, 0, 1
        top = 0 if largest(minus(x, triple(pieces, p, ANCHOR))) - pieces[p, REACH] <= reach + slack else -1
        while top >= 0:
            bound(t.nets, pieces, cells, top, work, True)
            if _holds_at_cell(t, cells, top, x, reach, sign, slack, work, s):
                top -= 1
                continue
            if not halvings or top + 1 == len(cells):
                return False
            halve(cells, top, CORE + 2 * int(cells[top, AXIS]))
            top, halvings = top + 1, halvings - 1
    return True


def _sides(t: Tables, questions: Table, extent: float, s: Scratch) -> Table:
    """Take rows of a point, a reach and a sign. Return those that are proved on the tables' one face, and else 0."""
    cells, work = np.zeros((_DEPTH, CELL_LENGTH)), np.empty((most_points(t.pieces), 7))
    signs = np.zeros(len(questions))
    for k in range(len(questions)):
        x, reach, sign = triple(questions, k, 0), questions[k, 3], questions[k, 4]
        slack = 64.0 * s.eps * (extent + largest(x))
        if t.faces[0, KIND] == PATCHES:
            signs[k] = sign * _holds_on_patches(t, x, reach, sign, slack, cells, work, s)
        else:
            signs[k] = sign * _holds_on_elementary(t, x, reach, sign, slack, s)
    return signs


inline(_sizes, _cross_bound)
inline(_holds_at_chord, _holds_on_elementary, _holds_at_cell, _holds_on_patches, always=False)


@cache
def kernel() -> Callable[[Tables, Table, float, Scratch], Table]:
    from numba import types

    table, tables, scratch = numba_types()
    return compile_kernel(_sides, (tables, table, types.float64, scratch), "sides of faces")  # type: ignore[no-any-return]


SIDES = Tiered(_sides, kernel, lambda t, questions, *_: 5e-2 * len(questions))
