"""Exact answers where an elementary or a swept surface is at the threshold from another shape, or too near it to see.

Fitted polynomials cannot settle that, but they show about where it is. Exact points are proposed there: at borders, on
common normals, and where a curve meets the surface's offsets. Each is measured exactly, so a poor proposal costs only
time.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.angles import angle_of, cos_sin
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, bounds, exact_value, lazy, sign, sqrt, value
from exactgeo.algebra.reals.tree_values import lazy_value
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError, UndecidedError
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import squared_distance
from exactgeo.queries.distance.bodies import Body, read_body
from exactgeo.queries.distance.fitted import Fitted
from exactgeo.queries.distance.formulas import own_parameters
from exactgeo.queries.distance.framed import FramedWitness, foot_within
from exactgeo.queries.distance.parts import UNIT, BezierPart, Hull, Part, Place
from exactgeo.queries.distance.queries import BUDGET, decide
from exactgeo.queries.distance.results import PointPair
from exactgeo.queries.framed.cores import constructible, core_point, nearest_to_axis, thickness
from exactgeo.queries.framed.feet import has_feet
from exactgeo.queries.framed.meetings import offset_meetings, span_meetings
from exactgeo.queries.framed.places import Pair
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Point, Vector
from exactgeo.shapes.elementary.surfaces import (
    Cone,
    Cylinder,
    ElementarySurface,
    Plane,
    RoundSurface,
    Sphere,
    Torus,
    lazy_point,
)
from exactgeo.shapes.piecewise.rational import Patch, Span

_ZERO = Fraction(0)
_CLOSE = Fraction(1, 2**16)  # A proposed parameter farther than this from the search's own is not tried.
_MOST_FACES = 12
_SHORT = 1000


class _Near(NamedTuple):
    """One side of a pair of points that are about the threshold apart. `shape` is the item, if the side is a list."""

    shape: Any
    part: Part
    place: Place

    @property
    def point(self) -> Point:
        return self.part.point(self.place, 0)


class _Spot(NamedTuple):
    point: Vector
    parameter: Any


def tie_witness(bodies: tuple[Body, Body], near: PointPair, by: Fraction) -> FramedWitness | None:
    """Return two exact points that are at most `by` apart, sought around two that nearly are."""
    sides = [
        _Near(body.given if index is None else body.given[index], *at)
        for body, index, at in zip(bodies, near.indices, near._parts())
    ]
    for order in (1, -1):
        ours, theirs = sides[::order]
        if isinstance(ours.shape, FramedSurface) and has_feet(ours.shape.framed):
            for spots in _within(ours._replace(shape=ours.shape.framed), theirs, by):
                points, parameters = zip(*spots[::order])
                shown = tuple(tuple(map(value, point)) for point in points)
                return FramedWitness(near.inputs, _ZERO, by, parameters, shown, near.indices)
    return None


def is_clear(bodies: tuple[Body, Body], by: Fraction) -> bool:
    """Whether a rational body is proved to be more than `by` from an elementary surface."""
    for one, other in (bodies, bodies[::-1]):
        if isinstance(one.source, FramedSurface) and not other.slack and all(p.is_rational for p in other.parts):
            with suppress(UndecidedError):
                return _is_clear_of(one.source.framed, other, by)
    return False


def _is_clear_of(surface: FramedSurface, body: Body, by: Fraction) -> bool:
    if isinstance(surface, Sphere | Cylinder):
        core = surface.centre if isinstance(surface, Sphere) else _axis_segment(surface)
        if decide((read_body(core, "a"), body), by + surface.radius, None, BUDGET):
            return True
    # The points whose foot is a pole or an apex are on no offset.
    if not isinstance(surface, ElementarySurface) or (isinstance(surface, Torus) and surface.minor > surface.major):
        return False
    if isinstance(surface, Cone):
        apex = [bounds(lazy(x), _CLOSE)[0] for x in surface.apex]
        if not decide((read_body(apex, "a"), body), by + 2 * _CLOSE, None, BUDGET):
            return False
    for part in body.parts:
        if isinstance(part, BezierPart) and isinstance(part.piece, Span):
            points, is_whole = [part.shape(0)], offset_meetings(surface, Span(part.shape), by) == []
        else:  # A plane's sides are convex, so the vertices or the control points speak for the part.
            points = list(part.landmarks())
            is_whole = len(points) == 1 or (isinstance(surface, Plane) and len(set(map(surface.side_of, points))) == 1)
        if not is_whole or any(foot_within(surface.unrestricted(), point, by) for point in points):
            return False
    return True


def _axis_segment(cylinder: Cylinder) -> Bezier:
    """Return a segment with rational ends that holds a bounded cylinder's core."""
    axis, size = cylinder.frame.directions[2], cylinder.frame.lengths[2]
    ends = (bounds(lazy(end) / size, _CLOSE / max(map(abs, axis)))[k] for k, end in enumerate(cylinder.ends(1)))
    return Bezier([[x + t * d for x, d in zip(cylinder.origin, axis)] for t in ends])


def _within(ours: _Near, theirs: _Near, by: Fraction) -> Iterator[tuple[_Spot, _Spot]]:
    """Yield pairs of points, on the surface and on the other shape, that are at most `by` apart."""
    surface = ours.shape
    for spot in _proposals(ours, theirs, by):
        with suppress(UndecidedError, InputError):
            if (foot := foot_within(surface, spot.point, by)) is not None:
                yield _Spot(surface.point_at(*foot.at), foot.at), spot


def _proposals(ours: _Near, theirs: _Near, by: Fraction) -> Iterator[_Spot]:
    """Yield exact points of the other shape."""
    surface, other, part = ours.shape, theirs.shape, theirs.part
    if isinstance(other, FramedSurface):
        with suppress(UndecidedError, InputError):
            yield from _reached(other, tuple(x.limit_denominator(_SHORT) for x in theirs.point), _ZERO)
        for at in _places(other.framed, part.parameter(theirs.place), ours):
            with suppress(UndecidedError, InputError):
                yield _Spot(other.framed.point_at(*at), at)
    elif isinstance(part, Fitted):
        piece = part.formula
        for corner in product(UNIT, repeat=part.axes):
            with suppress(UndecidedError, InputError):
                point = tuple(lazy_value(tree, dict(zip(piece.names, corner))) for tree in piece.local_trees)
                own = own_parameters(piece, corner)
                yield _Spot(point, own if own[1:] else own[0])
        return
    elif isinstance(part, BezierPart):
        for place in _on_piece(surface, part, theirs.place, by):
            yield _Spot(lazy_point(part.point(place, 0)), part.parameter(place))
    elif isinstance(part, Hull):
        yield _Spot(lazy_point(theirs.point), None)
        for edge in _edges(other, theirs.point) if isinstance(other, Polytope) else ():
            yield from (_Spot(lazy_point(edge(t)), None) for t in _on_span(surface, edge, by))
    # The other shape's nearest points to those of the surface's core, and then to those of the surface.
    places, size = list(_places(surface, ours.part.parameter(ours.place), theirs)), thickness(surface)
    cores = [(core_point(surface, *at), by + size) for at in places[: 1 if isinstance(surface, Sphere) else None]]
    for point, reach in cores + [(surface.point_at(*at), by) for at in places if size]:
        with suppress(UndecidedError, InputError):
            yield from _reached(other, point, reach)


def _reached(shape: object, point: Vector, reach: Fraction) -> Iterator[_Spot]:
    """Yield a point of the shape that is within reach of a given one, if there is any."""
    if isinstance(shape, FramedSurface):
        if has_feet(shape.framed) and (foot := foot_within(shape.framed, point, reach)) is not None:
            yield _Spot(shape.framed.point_at(*foot.at), foot.at)
    elif all(isinstance(x, Fraction) or x.is_algebraic for x in point):
        bodies = read_body(tuple(map(exact_value, point)), "a"), read_body(shape, "b")
        if (witness := decide(bodies, reach, None, BUDGET // 10).witness) is not None:
            yield _Spot(lazy_point(witness.points[1]), witness.parameters[1])


def _on_piece(surface: FramedSurface, part: BezierPart, near: Place, by: Fraction) -> Iterator[Place]:
    yield tuple(x.limit_denominator(_SHORT) for x in near)
    yield tuple(near)
    if not isinstance(part.piece, Patch):
        yield from ((t,) for t in _on_span(surface, part.shape, by))
        return
    for axis, end in product((0, 1), repeat=2):
        for t in _on_span(surface, Patch(part.shape).edge(axis, end).shape, by):
            yield (t, Algebraic(end)) if axis else (Algebraic(end), t)


def _on_span(surface: FramedSurface, curve: Any, by: Fraction) -> Iterator[Algebraic]:
    """Yield a Bézier curve's ends, and where it is on the surface or on an offset of it."""
    found: list[Value] = [*UNIT]
    with suppress(UndecidedError, InputError):
        if not by:
            points, stretches = span_meetings(surface, Span(curve))
            found += [each.t for each in (*points, *(first for first, _ in stretches))]
        elif isinstance(surface, ElementarySurface):
            found += offset_meetings(surface, Span(curve), by) or []
    yield from (Algebraic(t) for t in found if isinstance(t, Fraction | Algebraic))


def _edges(polytope: Polytope, point: Point) -> list[Bezier]:
    """Return the edges whose lines pass nearest to a point."""

    def squared_height(ends: Sequence[Point]) -> Fraction:
        area = cross(*([x - p for x, p in zip(end, point)] for end in ends))
        return Fraction(dot(area, area) / squared_distance(*ends))

    edges = ([polytope.vertices[k] for k in edge] for edge in polytope.edges)
    return list(map(Bezier, sorted(edges, key=squared_height)[:_MOST_FACES]))


def _places(surface: FramedSurface, near: Sequence[Fraction], other: _Near) -> Iterator[Pair]:
    """Yield exact parameters near the given ones, at which the surface may be nearest to the other shape."""
    choices = []
    for axis, own in enumerate(near):
        special = [end for end in surface.ranges[axis] if end is not None] + list(_facing(surface, axis, other))
        found = [surface.fitted(axis, t) for t in special if _is_close(surface, axis, t, own)][:2]
        found += [constructible(surface, axis, t) for t in dict.fromkeys((own.limit_denominator(_SHORT), own))]
        choices.append([t for t in found if t is not None][:3])
    return product(*choices)  # type: ignore[return-value]


def _facing(surface: FramedSurface, axis: int, other: _Near) -> Iterator[Value]:
    """Yield values of a parameter at which the normal may be the other shape's too."""
    if not isinstance(surface, RoundSurface):
        return
    shape, directions = other.shape, list[Sequence[Any]]()
    if isinstance(shape, FramedSurface):
        shape = shape.framed
        theirs = shape.frame.directions[2]
        directions = [theirs, cross(theirs, surface.frame.directions[2]), surface.frame.offset(shape.frame.origin)]
    elif isinstance(shape, Polytope):
        point = other.point
        planes = sorted(shape.facets, key=lambda plane: abs(dot(plane[0], point) - plane[1]) / max(map(abs, plane[0])))
        directions = [normal for normal, _ in (*shape.equations, *planes[:_MOST_FACES])]
    if not surface.is_angle(axis):
        if isinstance(shape, RoundSurface) and (nearest := nearest_to_axis(surface, shape)) is not None:
            yield value(surface.cylindrical(nearest)[1])
        return
    for direction in directions:
        x, y, z = surface.frame.components(tuple(map(Fraction, direction)))
        rays: list[tuple[Number, Number]] = [(x, y), (-x, -y)]
        if axis:
            rays = [(sqrt(x * x + y * y) * i, z * j) for i, j in product((1, -1), repeat=2)]
        yield from (angle_of(*ray) for ray in rays if any(map(sign, ray)))


def _is_close(surface: FramedSurface, axis: int, a: Value, b: Fraction) -> bool:
    pairs = zip(cos_sin(a), cos_sin(b)) if surface.is_angle(axis) else [(lazy(a), b)]
    scale = _CLOSE if surface.is_angle(axis) else _CLOSE * (abs(b) + 1)
    return all(abs(bounds(x - y, scale / 4)[0]) <= scale for x, y in pairs)
