"""Exact points at which a patch meets a curve, a polytope or another patch, or is a given distance from it.

With three or four parameters, elimination is mostly out of reach. But a crossing is a simple solution, and a distance
that is exactly a given number was designed, so that it is taken on a border or at simple parameters.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import simplest_type
from exactgeo.algebra.solvers import solve
from exactgeo.kernels.records import BOUNDED
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.distance import critical
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.critical import Places, Rational
from exactgeo.queries.distance.doubles import attempt
from exactgeo.queries.distance.parts import UNIT, BezierPart, Box, Hull, Mix, Place
from exactgeo.queries.distance.sections import Section
from exactgeo.queries.distance.taylor import square_to_face
from exactgeo.queries.distance.transversal import passage_near
from exactgeo.queries.intersection.queries import intersect


def at_once(parts: Sequence[Rational], near: Places, by: Fraction) -> Places | None:
    """Seek places at most `by` apart where that is quick: at corners, at simple parameters, and where parts cross."""
    sides = [[Section.of(part, box) for box in _simple_points(part, place)] for part, place in zip(parts, near)]
    found = _first_within(product(*sides), by)
    return found if found is not None or by else _crossing(parts, near)


def by_algebra(parts: Sequence[Rational], near: Places, by: Fraction, reach: int) -> tuple[Places | None, bool]:
    """Seek places exactly `by` apart, and say whether there are then none.

    `reach` bounds the product of two degrees for which a distance above zero is sought by resultants.
    """
    sides = [
        [Section.of(part, box) for box in dict.fromkeys([*_simple_points(part, place), *_lines(part, place), None])]
        for part, place in zip(parts, near)
    ]
    pairs = sorted(product(*sides), key=lambda pair: pair[0].part.axes + pair[1].part.axes)
    pairs = [pair for pair in pairs if pair[0].box is not None or pair[1].box is not None or not by]
    is_space = len(parts[0].landmarks()[0]) == 3
    is_complete, affordable = True, []
    for first, second in pairs:
        axes = first.part.axes + second.part.axes
        if axes == 3 and is_space and not by:
            affordable.append((first, second))
        elif axes <= 2 and not critical.is_wide(first.part, second.part):
            if not by or critical.cost(first.part, second.part) <= reach:
                affordable.append((first, second))
            else:
                is_complete = False
    if (found := _first_within(affordable, by)) is not None:
        return found, True
    patch, other = sorted(parts, key=lambda part: -part.axes)
    assert isinstance(patch, BezierPart)
    if not isinstance(other, Hull):
        return None, other.axes == 1 and is_space and not by
    if by and patch.true_degrees[0] * patch.true_degrees[1] > reach:
        return None, False
    found = _over_a_face(patch, other, by)
    return found and (found if patch is parts[0] else (found[1], found[0])), is_complete


def _simple_points(part: Rational, near: Place) -> list[Box | None]:
    if isinstance(part, Hull):
        return [None]
    places = dict.fromkeys([tuple(x.limit_denominator(1000) for x in near), *product(UNIT, repeat=part.axes)])
    return [tuple((x, x) for x in place) for place in places]


def _lines(part: Rational, near: Place) -> Iterator[Box]:
    """Yield a patch's borders, and its parameter lines at the simplest values near a place."""
    for axis in range(2 if part.axes == 2 else 0):
        for x in (*UNIT, near[axis].limit_denominator(1000)):
            yield ((x, x), UNIT) if axis == 0 else (UNIT, (x, x))


def _first_within(pairs: Any, by: Fraction) -> Places | None:
    for first, second in pairs:
        if (found := _within(first.part, second.part, by)) is not None:
            return first.on_whole(found[0]), second.on_whole(found[1])
    return None


def _within(first: Rational, second: Rational, by: Fraction) -> Places | None:
    if first.axes or second.axes:
        one, other = (Body(None, [part], len(part.landmarks()[0])) for part in (first, second))
        status, lower, _, _ = attempt(one, other, None, by)
        if status == BOUNDED and lower > by:
            return None
    if first.axes + second.axes < 3:
        return critical.within(first, second, by)
    assert isinstance(first, BezierPart) and isinstance(second, BezierPart)
    found = intersect(first.shape, second.shape)  # type: ignore[call-overload]
    places = [(x.s, x.t) for x in found.crossings[:1]] + [(x.s[0], x.t[0]) for x in found.overlaps]
    if not places:
        return None
    s, t = places[0]
    return ((s,), t) if first.axes == 1 else (s, (t,))


def _crossing(parts: Sequence[Rational], near: Places) -> Places | None:
    """Solve on a small box in which a crossing is proved, or along the parameter lines that run into a polytope."""
    if isinstance(parts[0], BezierPart) and isinstance(parts[1], BezierPart):
        if len(parts[0].landmarks()[0]) > 3 or (passage := passage_near((parts[0], parts[1]), near)) is None:
            return None
        return _first_within([map(Section.of, parts, passage.boxes)], Fraction(0))
    side = int(isinstance(parts[0], Hull))
    for bits, axis in product((4, 16, 48), (0, 1)):
        x = Fraction(round(near[side][axis] * (1 << bits)), 1 << bits)
        line = (UNIT, (x, x)) if axis else ((x, x), UNIT)
        if (found := _first_within([map(Section.of, parts, (line, line))], Fraction(0))) is not None:
            return found
    return None


def _over_a_face(patch: BezierPart, hull: Hull, by: Fraction) -> Places | None:
    """Find where the patch's distance from a face's affine hull is `by` and stationary, with its foot in the polytope.

    If the least distance is `by` and no border has it, this finds it: a connected set of such places that leaves one
    face passes over a smaller one.
    """
    *numerators, denominator = patch.polynomials()
    assert isinstance(hull.source, Polytope)
    for face in hull.proper_faces():
        corners = [hull.vertices[k] for k in face]
        one, other = (Body(None, [part], len(numerators)) for part in (patch, Hull(Polytope(corners))))
        status, lower, _, _ = attempt(one, other, None, by)
        if status == BOUNDED and lower > by:
            continue
        offsets = [numerator - denominator * to_fmpq(x) for numerator, x in zip(numerators, corners[0])]
        rows = square_to_face(corners).tolist()
        normal = [rings.pairwise_sum([p * x for p, x in zip(offsets, row)]) for row in rows]
        for zero in solve(critical.at_distance([*normal, denominator], by)).points:
            place = tuple(map(simplest_type, zero.coordinates))
            offset = [simplest_type(x) - o for x, o in zip(patch.point(place, 0), corners[0])]
            foot = tuple(
                o + x - sum(from_fmpq(c) * d for c, d in zip(row, offset))
                for o, x, row in zip(corners[0], offset, rows)
            )
            if foot in hull.source:
                return place, _as_mix(foot, hull)
    return None


def _as_mix(point: tuple[Any, ...], hull: Hull) -> Mix | tuple[Any, ...]:
    exact = tuple(map(simplest_type, point))
    return critical.exactly_nearest([exact], hull.vertices)[2] if all(isinstance(x, Fraction) for x in exact) else exact  # type: ignore[list-item]
