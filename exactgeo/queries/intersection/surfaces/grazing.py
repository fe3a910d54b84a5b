"""Clipping an arc that touches a border, runs along it, or passes through a corner, by exact algebra.

The arc has one point on each level of its axis. Its meetings with the borders are those of the borders' spans with the
other surface's patches. Between two of them it is all inside the domain, all outside, or all on a border, and one
level says which.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
from flint import arb

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.reals.series import exact
from exactgeo.kernels.branches import AXIS, ENTRY, EXIT
from exactgeo.queries.intersection.surfaces.arcs import Arc
from exactgeo.queries.intersection.surfaces.places import Exact, Place, Section, Tube

_PRECISIONS = (96, 512, 4096)


def clipped(arc: Arc, can_afford: Callable[[Section], bool]) -> tuple[list[Arc], list[Place]] | None:
    """Return the parts that are in the domain, and the points where it is only touched; or `None` if undecided."""
    tube, window, axis = arc.tube, arc.window, int(arc.row[AXIS])
    if not all(chart.is_rational for chart in tube.charts):
        return None
    borders = [
        (j, Fraction(end)) for j, scale in enumerate(tube.scales) if not scale.repeats for end in (0, scale.count)
    ]
    faces = [(j, level) for j, level in borders if tube.box[j][0] <= level <= tube.box[j][1]]
    sections = [section for face in faces for section in tube.sections(face)]
    if any(section.span.is_point or not can_afford(section) for section in sections):
        return None
    is_rising = arc.row[ENTRY + axis] < arc.row[EXIT + axis]
    first, last = (window.box(arc.around(at))[axis] for at in ((ENTRY, EXIT) if is_rising else (EXIT, ENTRY)))
    events = [at for at in _events(tube, sections, axis) if first[0] <= at[axis] <= last[1]]
    if first[1] >= last[0] or not all(first[1] < at[axis] < last[0] for at in events):
        return None
    vertices = arc.vertices if is_rising else arc.vertices[::-1]
    levels = [first[1], *(at[axis] for at in events), last[0]]
    kept = [_is_kept(arc, sections, vertices, lower, upper) for lower, upper in pairwise(levels)]
    if None in kept:
        return None
    places = [None, *(Place(tube.charts, at) for at in events), None]
    own = [float(window_level) for window_level in (_in_window(arc, axis, level) for level in levels)]
    parts, start = [], 0
    for i in range(len(kept)):
        if kept[i] and not any(kept[i + 1 : i + 2]):
            inner = vertices[1:-1][(own[start] < vertices[1:-1, axis]) & (vertices[1:-1, axis] < own[i + 1])]
            line, ends = np.concatenate([vertices[:1], inner, vertices[-1:]]), (places[start], places[i + 1])
            parts.append(
                replace(arc, vertices=line if is_rising else line[::-1], start=ends[not is_rising], end=ends[is_rising])
            )
        start = start if kept[i] else i + 1
    return parts, [place for place, sides in zip(places[1:], pairwise(kept)) if place and not any(sides)]


def cost(section: Section) -> int:
    """Return the steps that are charged for a section. Elimination grows with the degrees and the numbers' length."""
    (m, n), (degree,) = section.patch.degrees, section.span.degrees
    bits = max(map(rings.coefficient_bits, (*section.patch.powers, *section.span.powers)))
    return 200 + (2 * m * n * degree) ** 2 * (bits + 16) // 8


def _events(tube: Tube, sections: Sequence[Section], axis: int) -> list[list[Exact]]:
    found: list[list[Exact]] = []
    for section in sections:
        hits, lying = section.contacts()
        for s, at in [*((hit.s, hit.at) for hit in hits), *(end for each in lying for end in each)]:
            place = section.coordinates(s, at)
            if tube.holds(place) and all(place[axis] != other[axis] for other in found):
                found.append(place)
    return sorted(found, key=lambda place: place[axis])


def _in_window(arc: Arc, axis: int, level: Exact) -> Fraction:
    width = arc.window.widths[axis]
    return (rationals_around(level, width.denominator.bit_length() + 64)[0] - arc.window.origins[axis]) / width


def _between(lower: Exact, upper: Exact) -> Fraction:
    bits = 64
    while (first := rationals_around(lower, bits)[1]) >= (last := rationals_around(upper, bits)[0]):
        bits *= 2
    return _short(first + (last - first) * Fraction(7, 16), (last - first) / 16)


def _short(x: Fraction, width: Fraction) -> Fraction:
    step = Fraction(1, 1 << (width.denominator // width.numerator).bit_length())
    return x // step * step


def _is_kept(arc: Arc, sections: Sequence[Section], vertices: np.ndarray, lower: Exact, upper: Exact) -> bool | None:
    """Whether the arc is in the closed domain between two levels, which have no event between them."""
    tube, axis, level = arc.tube, int(arc.row[AXIS]), _between(lower, upper)
    at = float(_in_window(arc, axis, level))
    guess = [arc.window.coordinate(j, float(np.interp(at, vertices[:, axis], vertices[:, j]))) for j in range(4)]
    for bits in _PRECISIONS:
        with working(bits + level.denominator.bit_length()):
            zero = tube.zero((axis, level), guess)
            sides = {
                (j, end): ball_of(end) - zero[j] if end else zero[j] for j, end in (each.face for each in sections)
            }
            if any(side < 0 for side in sides.values()):
                return False
            if all(side > 0 for side in sides.values()):
                return True
        for section in sections:
            if not sides[section.face] > 0 and _runs_along(tube, section, zero, axis, lower, upper):
                return True
    return None


def _runs_along(tube: Tube, section: Section, zero: Sequence[arb], axis: int, lower: Exact, upper: Exact) -> bool:
    """Whether a point of the span is on the arc between the levels. It is no event, so all the arc there is on it."""
    own = section.face[0] ^ 1
    if not section.contacts()[1] or not zero[own].is_finite():
        return False
    for s in (
        _short(exact(zero[own]), (tube.box[own][1] - tube.box[own][0]) / 2**bits) - section.starts[0]
        for bits in (8, 64)
    ):
        for at in section.patch.parameters_at(section.span.shape(s)) if 0 <= s <= 1 else ():
            place = section.coordinates(Algebraic(s), at)
            if tube.holds(place) and lower < place[axis] < upper:
                return True
    return False
