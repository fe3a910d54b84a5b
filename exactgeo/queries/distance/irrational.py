"""Whether shapes with algebraic points or trims are exactly at a threshold, where rational parts cannot tell."""

from __future__ import annotations

from fractions import Fraction
from itertools import product

from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.reals.algebraic import ExactReal, RealPoint
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.doubles import Location
from exactgeo.queries.distance.feet import possible_feet
from exactgeo.queries.distance.parts import BezierPart, Hull, IrrationalPoint, Part, Place
from exactgeo.queries.distance.taylor import square_to_face
from exactgeo.queries.intersection.curve_curve_exact import contacts
from exactgeo.queries.intersection.location_exact import places_at
from exactgeo.shapes.piecewise.piecewise import Piecewise
from exactgeo.shapes.piecewise.rational import Span


class _NoMethodError(Exception):
    """Two parts are not of kinds for which there is an exact test here."""


def exactly_within(bodies: tuple[Body, Body], by: Fraction) -> tuple[Location | None, bool]:
    """Return places that are at most `by` apart, if any are found; and whether `None` proves that there are none."""
    is_complete, reach = True, by + bodies[0].slack + bodies[1].slack
    for (i, first), (j, second) in product(*(enumerate(body.parts) for body in bodies)):
        if first.is_rational and second.is_rational and _are_far(first, second, reach):
            continue
        try:
            if (places := _within(first, second, by)) is not None:
                return ((i, places[0]), (j, places[1])), True
        except _NoMethodError:
            is_complete = False
    return None, is_complete


def _are_far(first: Part, second: Part, reach: Fraction) -> bool:
    columns = zip(zip(*first.landmarks()), zip(*second.landmarks()))
    return any(max(min(a) - max(b), min(b) - max(a)) > reach for a, b in columns)


def _within(first: Part, second: Part, by: Fraction) -> tuple[Place, Place] | None:
    if (point := _as_point(second)) is not None:
        return None if (place := _near_point(first, point, by)) is None else (place, point)
    if (point := _as_point(first)) is not None:
        return None if (place := _near_point(second, point, by)) is None else (point, place)
    if by or not (isinstance(first, BezierPart) and isinstance(second, BezierPart)):
        raise _NoMethodError
    if not (isinstance(first.source, Span) and isinstance(second.source, Span)):
        raise _NoMethodError
    points, arcs = contacts(first.source, second.source)
    pairs = [*((each.s, each.t) for each in points), *(start for start, _ in arcs)]
    return (first.place_of(pairs[0][:1]), second.place_of(pairs[0][1:])) if pairs else None


def _as_point(part: Part) -> RealPoint | None:
    if isinstance(part, IrrationalPoint):
        return part.exact
    return part.vertices[0] if isinstance(part, Hull) and len(part.vertices) == 1 else None


def _near_point(part: Part, point: RealPoint, by: Fraction) -> Place | None:
    if (other := _as_point(part)) is not None:
        return other if other == point or (by and _squared_distance(other, point) <= by**2) else None
    if isinstance(part, BezierPart):
        if not by:
            places, _ = places_at(part.source, point)
            return part.place_of(places[0]) if places else None
        feet = (foot for foot in possible_feet(Piecewise([part.source]), point) if foot.squared_distance <= by**2)
        return next((part.place_of(foot.at.coordinates) for foot in feet), None)
    if not isinstance(part, Hull) or not isinstance(part.source, Polytope):
        raise _NoMethodError
    if point in part.source:
        return point
    for face in part.proper_faces() if by else ():
        offset = [x - v for x, v in zip(point, part.vertices[face[0]])]
        rows = square_to_face([part.vertices[k] for k in face]).tolist()
        foot = tuple(x - sum(from_fmpq(c) * d for c, d in zip(row, offset)) for x, row in zip(point, rows))
        if _squared_distance(foot, point) <= by**2 and foot in part.source:
            return foot
    return None


def _squared_distance(a: RealPoint, b: RealPoint) -> ExactReal:
    return sum(((x - y) ** 2 for x, y in zip(a, b)), Fraction(0))
