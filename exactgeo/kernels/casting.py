"""Rays against a solid's boundary: the tubes that a ray may touch, and the faces that it is proved to cross.

A ray's numbers may each have been rounded once. Inside, it is measured by length, along a unit vector.

Tubes. A ray is clear of a chord's part of a tube if it is farther from the chord than the sag and the radius together,
and enters the tube if it is nearer than their difference. Between the two, the chord is halved. See `chords` for
`slack`.

Elementary surfaces. The height f of the ray's point over the surface changes by no more than the point does. Let P be
the length of the origin, S the face's `SIZE` and T the farthest reach along the ray. In units of eps / 2, the origin is
off by 12 (P + S) in the face's frame, the step by 16 T, and f takes 6 (P + S + T) more; so f is known to within
E = 12 eps (P + S + T). Let r be the distance from the axis, which changes at a rate of at most q, and c that from a
sphere's centre or a torus's core. Within min(r / 2q, c / 2), f'' is at most K = 2 q² / r + 2 / c, and the error in f'
costs at most 2 E. So a ray can step as far as |f| - E, or as far as the parabola |f| - 3 E ± f' t - K t² / 2 stays
positive. Within |f'| / 4K the slope keeps to a third of f', so if f changes sign there, it has one zero, which is
within 1.5 (|f| + E) / |f'| of any point. Where none of this applies the ray is about tangent, and it is declined.

Patches. `hits` has found boxes that each hold one simple zero, with a regular Jacobian all over. The sign of its
determinant is taken at the box's middle, where each derivative is off by at most 2 (m + n) / W times `piece_error`.

Every zero is then trimmed. One that is outside its face does not count, however doubtful it is.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

from exactgeo.kernels import chords, hits
from exactgeo.kernels.chords import LIGHTEST, OWNER, SAG, A, B, norm, plus, to_segment
from exactgeo.kernels.compilation import Tiered, compile_kernel, inline
from exactgeo.kernels.hits import ALONE, FOUND, PATCH, clip, reciprocals
from exactgeo.kernels.patch_cells import DEGREES, Table, U, Vector, cross, dot, largest, minus, times, triple
from exactgeo.kernels.solid_tables import (
    CONE,
    FIRST_PATCH,
    GRID,
    HEIGHTS,
    KIND,
    MAJOR,
    PLANE,
    SENSE,
    SHELL,
    SIZE,
    SPHERE,
    Scratch,
    Tables,
    numba_types,
)
from exactgeo.kernels.trimming import NEAR, height, in_axes, local, multiplicity, next_node

# What is sought: the origin's winding number; every event on the ray; or the tube, a tenth wider, that holds the
# origin.
WINDING, EVENTS, WIDE_TUBE = range(3)
WIDENING = 1.1
# An event. A `CROSSING` has a face and its `SIGN`, which is 1 where the ray leaves the material. One whose bounds hold
# 0 is a `TOUCH`, and may be behind the origin. A `DOUBT` is about a face, and `FOLD` says that its loops go round a
# point wrongly. A ray `ENTERS` a tube, or `GRAZES` it if that is not proved. `HIT` is the row of a hit on a patch, or
# -1.
CROSSING, TOUCH, DOUBT, FOLD, ENTERS, GRAZES = range(6)
WHAT, WHO, LOWER, UPPER, SIGN, HIT, EVENT_LENGTH = range(7)
# An answer is an event, and then the winding number without it and with it, and the count of events. For `WINDING` the
# event is the one that leaves it open: a `TOUCH`; the origin's own tube, which it `ENTERS` or `GRAZES`; a `FOLD`; or a
# `DOUBT` for anything else. It is a `CROSSING` if there is none. For `EVENTS` it is the first, or a crossing at
# infinity, widened to cover those that overlap it. `NEXT` is then an upper bound on the first crossing, and `BEYOND`
# the count of the crossings that come after that event, or -1 if any other event does.
WITHOUT, WITH, COUNT, NEXT, BEYOND, ANSWER_LENGTH = range(EVENT_LENGTH, EVENT_LENGTH + 6)

_MOST_STEPS = 200
_STILL = (0.0, 0.0, 0.0)
_CLEAR = -1


def _logged(log: Table, used: int, what: int, who: int, lower: float, upper: float, sign: int, hit: int) -> int:
    if used == len(log):  # The last event becomes a doubt about the whole ray.
        used, what, who, lower, upper = used - 1, DOUBT, -1, 0.0, math.inf
    log[used, WHAT], log[used, WHO], log[used, LOWER], log[used, UPPER] = what, who, lower, upper
    log[used, SIGN], log[used, HIT] = sign, hit
    return used + 1


def to_ray(a: Vector, b: Vector, unit: Vector) -> float:
    """Return the distance from a segment to the ray from the origin. A `unit` of zero makes that a point."""
    before, after, least = dot(a, unit), dot(b, unit), math.inf
    if before <= 0 or after <= 0:
        least = to_segment(a, b)
    if before > 0 or after > 0:
        p, q = minus(a, times(unit, before)), minus(b, times(unit, after))
        if before < 0 or after < 0:
            cut = plus(p, times(minus(q, p), before / (before - after)))
            p, q = (cut, q) if before < 0 else (p, cut)
        least = min(least, to_segment(p, q))
    return least**0.5  # type: ignore[no-any-return]


def _beside(a: Vector, b: Vector, unit: Vector, radius: float) -> tuple[float, float]:
    """Bound the stretch of a line through the origin that is within a radius of a segment."""
    before, after, low, high = dot(a, unit), dot(b, unit), 0.0, 1.0
    p, step = minus(a, times(unit, before)), minus(minus(b, a), times(unit, after - before))
    if dot(step, step) > 4.0 * radius * radius:
        middle, half = -dot(p, step) / dot(step, step), 1.25 * radius / norm(step)
        low, high = min(max(middle - half, 0.0), 1.0), max(min(middle + half, 1.0), 0.0)
    low, high = before + low * (after - before), before + high * (after - before)
    return min(low, high) - radius, max(low, high) + radius


def _contact(
    t: Tables, c: int, origin: Vector, unit: Vector, widening: float, is_hasty: bool, slack: float, s: Scratch
) -> tuple[int, float, float]:
    """Say whether a ray `ENTERS` a chord's tube, `GRAZES` it or is `_CLEAR`. Unless it `is_hasty`, bound where."""
    stack, top, outcome, lower, upper, steps = s.stack, 0, _CLEAR, math.inf, -math.inf, 16 * len(s.stack)
    chords.copy_row(t.chords, c, stack, 0)
    while top >= 0:
        a, b = minus(triple(stack, top, A), origin), minus(triple(stack, top, B), origin)
        distance, sag, radius = to_ray(a, b, unit), stack[top, SAG], widening * stack[top, chords.RADIUS]
        if not distance > sag + radius + slack:
            enters, steps = distance + sag + slack < radius, steps - 1
            is_fine = (enters and (is_hasty or sag < radius)) or chords.is_straight(t.pieces, stack, top, slack, s.eps)
            if not is_fine and steps > 0 and chords.can_split(stack, top, s.eps):
                chords.split(t.nets, t.pieces, stack, top, s.work, s.eps)
                top += 1
                continue
            low, high = _beside(a, b, unit, sag + radius + 4.0 * slack)
            outcome, lower, upper = ENTERS if enters or outcome == ENTERS else GRAZES, min(lower, low), max(upper, high)
            if is_hasty and (enters or largest(unit) > 0):
                break
        top -= 1
    return outcome, lower, upper


def tube_events(
    t: Tables, origin: Vector, unit: Vector, widening: float, is_hasty: bool, slack: float, log: Table, s: Scratch
) -> int:
    """Log a ray's contacts with the tubes, and return how many. If it `is_hasty`, only one: the surest, for a point."""
    tree, table, used, node, is_point = t.chord_tree, t.chords, 0, 1, not largest(unit) > 0
    inverse, leaves, pad = reciprocals(unit), len(tree) // 2, slack + 8.0 * U * largest(origin)
    while node:
        enter, leave = clip(tree, node, 0, origin, inverse, pad, 0.0 if is_point else math.inf)
        if enter <= leave and node < leaves:
            node *= 2
            continue
        if enter <= leave:
            c = node - leaves
            distance = to_ray(minus(triple(table, c, A), origin), minus(triple(table, c, B), origin), unit)
            if not distance > table[c, SAG] + widening * table[c, chords.RADIUS] + slack:
                outcome, lower, upper = _contact(t, c, origin, unit, widening, is_hasty, slack, s)
                if outcome != _CLEAR:
                    used = _logged(log, 0 if is_hasty else used, outcome, int(table[c, OWNER]), lower, upper, 0, -1)
                    if is_hasty and (outcome == ENTERS or not is_point):
                        break
        node = next_node(node)
    return used


def _trimmed(
    log: Table, used: int, faces: Table, f: int, count: int, lower: float, upper: float, sense: int, hit: int
) -> int:
    """Log a zero of a multiplicity. Its `sense` is that of the ray against the normal, or 0 if that is in doubt."""
    if count == 0:
        return used
    what = DOUBT if count == NEAR else FOLD if count != faces[f, SENSE] else CROSSING if lower > 0 else TOUCH
    return _logged(log, used, what if sense else DOUBT, f, lower, upper, count * sense, hit)


def _profile(
    faces: Table, f: int, start: Vector, step: Vector, at: float, rate: float
) -> tuple[float, float, float, float]:
    """Return f and f' on a round surface, a bound on f'', and how far that holds."""
    x = plus(start, times(step, at))
    radius = (x[0] * x[0] + x[1] * x[1]) ** 0.5
    over, out, up, core = height(faces, f, radius, x[2])
    if not (radius > 0 and core > 0):
        return over, 0.0, 1.0, 0.0
    slope = out * (x[0] * step[0] + x[1] * step[1]) / radius + up * step[2]
    if faces[f, KIND] == SPHERE:
        return over, slope, 2.0 / core, core / 2
    return over, slope, 2.0 * rate * rate / radius + 2.0 / core, min(radius / (2.0 * rate), core / 2)


def next_zero(
    faces: Table, f: int, start: Vector, step: Vector, at: float, end: float, error: float
) -> tuple[float, float, int, float]:
    """Return the next zero from `at` on, its radius, its sense, and where to go on from.

    It is infinite if there is none up to `end`. A sense of 0 declines the stretch from it to there.
    """
    if faces[f, KIND] == PLANE:
        first, last = start[2] + at * step[2], start[2] + end * step[2]
        if min(first, last) > 2.0 * error or max(first, last) < -2.0 * error:
            return math.inf, 0.0, 0, end
        if not abs(step[2]) > 2.0**-30:
            return at, 0.0, 0, end
        return -start[2] / step[2], 1.5 * error / abs(step[2]), 1 if step[2] > 0 else -1, end
    rate = (step[0] * step[0] + step[1] * step[1]) ** 0.5 + 2.0**-20
    is_convex = faces[f, MAJOR] <= 0
    for _ in range(_MOST_STEPS):
        if at > end:
            return math.inf, 0.0, 0, end
        over, slope, bend, reach = _profile(faces, f, start, step, at, rate)
        size, monotone = abs(over), min(reach, abs(slope) / (4.0 * bend))
        if over * slope <= 0 and 2.0 * (size + 3.0 * error) < abs(slope) * monotone:
            zero, now = at, slope
            for _ in range(40):
                if abs(over) <= error / 4:
                    break
                zero = min(max(zero - over / now, at - monotone), at + monotone)
                over, now, _, _ = _profile(faces, f, start, step, zero, rate)
            return zero, 1.5 * (abs(over) + error) / abs(slope), 1 if slope > 0 else -1, at + monotone
        if size <= 4.0 * error:
            break
        if is_convex and over > 0 and slope * reach > 4.0 * error:
            return math.inf, 0.0, 0, end
        away = slope if over > 0 else -slope
        root = (away * away + 2.0 * bend * (size - 3.0 * error)) ** 0.5
        parabola = (away + root) / bend if away > 0 else 2.0 * (size - 3.0 * error) / (root - away)
        at += 0.99 * max(size - error, min(parabola, reach))
    return at, 0.0, 0, end


def _face_events(
    t: Tables,
    f: int,
    origin: Vector,
    unit: Vector,
    enter: float,
    leave: float,
    slack: float,
    log: Table,
    used: int,
    s: Scratch,
) -> int:
    """Log a ray's crossings of an elementary face, whose box it is in from `enter` to `leave`."""
    faces = t.faces
    start, step = local(faces, f, origin), in_axes(faces, f, unit)
    error = 12.0 * s.eps * (norm(origin) + faces[f, SIZE] + leave)
    if faces[f, KIND] == CONE:
        low, high = faces[f, HEIGHTS] - start[2] - error, faces[f, HEIGHTS + 1] - start[2] + error
        if abs(step[2]) > 2.0**-30:
            enter, leave = (
                max(enter, min(low / step[2], high / step[2])),
                min(leave, max(low / step[2], high / step[2])),
            )
    # A zero that is at the origin, or at the box's side, must be approached from a little way before it.
    at, end = enter - 2.0**16 * error, leave + 2.0**16 * error
    while at < end:
        zero, radius, sense, at = next_zero(faces, f, start, step, at, end, error)
        if zero < math.inf and not sense:
            return _logged(log, used, DOUBT, f, zero, end, 0, -1)
        if zero + radius >= max(enter, 0.0) and zero - radius <= leave:
            count = multiplicity(t, f, plus(origin, times(unit, zero)), radius + error, 0.0, 0.0, slack, s)
            used = _trimmed(log, used, faces, f, count, zero - radius, zero + radius, sense, -1)
    return used


def _is_twin(rows: Table, row: int, other: int) -> int:
    """Return 1 if two rows hold one zero, 0 if they do not, and -1 if that is not known."""
    is_within = holds = True
    for k in range(0, 6, 2):
        if rows[row, FOUND + k] > rows[other, FOUND + k + 1] or rows[other, FOUND + k] > rows[row, FOUND + k + 1]:
            return 0
        is_within &= (
            rows[other, ALONE + k] <= rows[row, FOUND + k] and rows[row, FOUND + k + 1] <= rows[other, ALONE + k + 1]
        )
        holds &= (
            rows[row, ALONE + k] <= rows[other, FOUND + k] and rows[other, FOUND + k + 1] <= rows[row, ALONE + k + 1]
        )
    return 1 if is_within or holds else -1


def _patch_event(
    t: Tables,
    rows: Table,
    first: int,
    row: int,
    unit: Vector,
    length: float,
    slack: float,
    log: Table,
    used: int,
    s: Scratch,
) -> int:
    """Log the hit in a row of `hits`. The ray's rows start at `first`, and its direction has a `length`."""
    p, faces, pieces = int(rows[row, PATCH]), t.faces, t.pieces
    f = int(t.patch_faces[p, 0]) if p >= 0 else -1
    lower, upper = rows[row, FOUND + 4] * length, rows[row, FOUND + 5] * length
    if rows[row, hits.STATUS] == hits.DECLINED:
        return _logged(log, used, DOUBT, f, lower, math.inf, 0, row)
    u0, u1, v0, v1 = rows[row, FOUND], rows[row, FOUND + 1], rows[row, FOUND + 2], rows[row, FOUND + 3]
    if upper < 0 or u1 < 0 or v1 < 0 or u0 > 1 or v0 > 1:
        return used
    is_sure = u0 > 0 and v0 > 0 and u1 < 1 and v1 < 1
    for other in range(first, row):
        if rows[other, PATCH] == p and rows[other, hits.STATUS] != hits.DECLINED:
            if _is_twin(rows, row, other) > 0:
                return used
            is_sure &= _is_twin(rows, row, other) == 0
    u, v = min(max((u0 + u1) / 2, 0.0), 1.0), min(max((v0 + v1) / 2, 0.0), 1.0)
    h, along_u, along_v = chords.placed_jet(t.nets, pieces, p, u, v, s.work)
    error, normal = chords.piece_error(pieces, p, s.eps), cross(along_u, along_v)
    doubt = 2.0 * (pieces[p, DEGREES] + pieces[p, DEGREES + 1]) * error / pieces[p, LIGHTEST]
    is_sure &= abs(dot(normal, unit)) > 2.0 * doubt * (norm(along_u) + norm(along_v) + doubt)
    i, j = divmod(p - int(faces[f, FIRST_PATCH]), int(faces[f, GRID + 1]))
    error += chords.speed(pieces, p) * (max(u1 - u0, v1 - v0) + s.eps * (i + j + 1))
    count = multiplicity(t, f, h, error, u + i, v + j, slack, s)
    return _trimmed(log, used, faces, f, count, lower, upper, (1 if dot(normal, unit) > 0 else -1) * int(is_sure), row)


def _winding(faces: Table, log: Table, used: int, counts_touch: bool) -> float:
    """Sum the signs of the crossings. A void counts against the solid, whichever way its faces point."""
    total = 0.0
    for k in range(used):
        shell = faces[int(log[k, WHO]), SHELL]
        if shell == 0:
            total += log[k, SIGN] if counts_touch or log[k, WHAT] == CROSSING else 0.0
            continue
        own, is_first = 0.0, True
        for other in range(used):
            if faces[int(log[other, WHO]), SHELL] == shell:
                is_first &= other >= k
                own += log[other, SIGN] if counts_touch or log[other, WHAT] == CROSSING else 0.0
        total -= abs(own) if is_first else 0.0
    return total


def _copy_event(log: Table, event: int, answers: Table, k: int) -> None:
    for column in range(EVENT_LENGTH):
        answers[k, column] = log[event, column]


def _answer_winding(faces: Table, log: Table, used: int, answers: Table, k: int) -> None:
    for event in range(used):
        if log[event, WHAT] != CROSSING and answers[k, WHAT] != FOLD:
            is_second = answers[k, WHAT] != CROSSING and log[event, WHAT] != FOLD
            _copy_event(log, event, answers, k)
            answers[k, WHAT] = DOUBT if is_second else log[event, WHAT]
    if answers[k, WHAT] == CROSSING or answers[k, WHAT] == TOUCH:
        answers[k, WITHOUT] = answers[k, WITH] = _winding(faces, log, used, False)
        if answers[k, WHAT] == TOUCH:
            answers[k, WITH] = _winding(faces, log, used, True)


def _answer_first(log: Table, used: int, answers: Table, k: int) -> None:
    first = -1
    for event in range(used):
        if log[event, LOWER] < answers[k, LOWER]:
            first = event
            _copy_event(log, event, answers, k)
        if log[event, WHAT] == CROSSING:
            answers[k, NEXT] = min(answers[k, NEXT], log[event, UPPER])
    for _ in range(used):
        before = answers[k, UPPER]
        for event in range(used):
            if event != first and log[event, LOWER] <= answers[k, UPPER]:
                answers[k, UPPER] = max(answers[k, UPPER], log[event, UPPER])
                if log[event, WHAT] == ENTERS:
                    answers[k, WHAT], answers[k, WHO] = ENTERS, log[event, WHO]
                elif answers[k, WHAT] != ENTERS:
                    answers[k, WHAT] = DOUBT
        if answers[k, UPPER] == before:
            break
    beyond = 0
    for event in range(used):
        if log[event, LOWER] > answers[k, UPPER] and beyond >= 0:
            beyond = beyond + 1 if log[event, WHAT] == CROSSING else -1
    answers[k, BEYOND] = beyond if answers[k, UPPER] < math.inf else -1


def _cast(
    t: Tables, rays: Table, rows: Table, mode: int, extent: float, answers: Table, log: Table, s: Scratch
) -> None:
    """Answer for each origin and direction. `log` is left with the last ray's events.

    `rows` are those of `hits` for the rays, in order. No coordinate of the solid is above `extent`.
    """
    tree, leaves, row = t.face_tree, len(t.face_tree) // 2, 0
    for k in range(len(rays)):
        origin, length, first = triple(rays, k, 0), norm(triple(rays, k, 3)), row
        unit, slack = times(triple(rays, k, 3), 1.0 / length), 64.0 * s.eps * (extent + largest(origin))
        while row < len(rows) and rows[row, hits.PATH] == k:
            row += 1
        answers[k, WHAT], answers[k, WHO], answers[k, COUNT] = CROSSING, -1, 0
        answers[k, LOWER] = answers[k, UPPER] = answers[k, NEXT] = math.inf
        used = 0 if mode == WIDE_TUBE else tube_events(t, origin, unit, 1.0, mode == WINDING, slack, log, s)
        if mode == WIDE_TUBE or (used and mode == WINDING):
            answers[k, WHAT] = DOUBT
            if tube_events(t, origin, _STILL, WIDENING if mode == WIDE_TUBE else 1.0, True, slack, log, s):
                _copy_event(log, 0, answers, k)
            continue
        inverse, node, pad = reciprocals(unit), 1, slack + 8.0 * U * largest(origin)
        while node:
            enter, leave = clip(tree, node, 0, origin, inverse, pad, math.inf)
            if enter <= leave and node < leaves:
                node *= 2
                continue
            if enter <= leave:
                f = int(t.face_leaves[node - leaves, 0])
                used = _face_events(t, f, origin, unit, enter + 0.0 * s.eps, leave, slack, log, used, s)
            node = next_node(node)
        for own in range(first, row):
            used = _patch_event(t, rows, first, own, unit, length, slack, log, used, s)
        for event in range(used):  # From lengths to the ray's own t.
            log[event, LOWER] = (log[event, LOWER] - 8.0 * s.eps * abs(log[event, LOWER])) / length
            log[event, UPPER] = (log[event, UPPER] + 8.0 * s.eps * abs(log[event, UPPER])) / length
        answers[k, COUNT] = used
        if mode == WINDING:
            _answer_winding(t.faces, log, used, answers, k)
        else:
            _answer_first(log, used, answers, k)


inline(_logged, to_ray, _beside, _trimmed, _profile, _is_twin, _copy_event, _answer_winding, _answer_first)
inline(_contact, tube_events, next_zero, _face_events, _patch_event, _winding, always=False)


@cache
def kernel() -> Callable[[Tables, Table, Table, int, float, Table, Table, Scratch], None]:
    from numba import types

    table, tables, scratch = numba_types()
    signature = tables, table, table, types.int64, types.float64, table, table, scratch
    return compile_kernel(_cast, signature, "rays through solids")  # type: ignore[no-any-return]


CAST = Tiered(_cast, kernel, lambda t, rays, *_: 3e-3 * len(rays))
