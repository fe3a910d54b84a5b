"""Pairs of elementary surfaces whose distance has a closed form: parallel, coaxial, or with a sphere for one.

A sphere, a cylinder and a torus are at one distance, their thickness, from a *core*: a point, a line or a circle. A
plane is its own core. So no surface is nearer to them than it is to the core, less the thickness.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce

from exactgeo.algebra.reals.angles import angle_of, cos_sin
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, bounds, lazy, sign, sqrt
from exactgeo.algebra.vectors import cross, dot
from exactgeo.queries.framed.feet import contenders, on_meridian, possible_feet
from exactgeo.queries.framed.places import Pair
from exactgeo.queries.framed.roots import between
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Point, Vector
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Plane, RoundSurface, Sphere, Torus

_ZERO = Fraction(0)
_DIRECTION_WIDTH = Fraction(1, 2**12)


def thickness(surface: FramedSurface) -> Fraction:
    if isinstance(surface, Torus):
        return surface.minor
    return surface.radius if isinstance(surface, Sphere | Cylinder) else _ZERO


def core_point(surface: FramedSurface, u: Value, v: Value) -> Vector:
    """Return the point of the core that is `thickness` from the surface's point."""
    if isinstance(surface, Sphere):
        return surface.centre
    if isinstance(surface, Cylinder):
        return surface.frame.place((_ZERO, _ZERO, lazy(v)))
    if isinstance(surface, Torus):
        cosine, sine = cos_sin(u)
        return surface.frame.place((surface.major * cosine, surface.major * sine, _ZERO))
    return surface.point_at(u, v)


def core_bounds(a: ElementarySurface, b: ElementarySurface) -> Iterator[tuple[Number, Iterator[tuple[Pair, Pair]]]]:
    """Yield lower bounds on the distance, each with pairs of places at which it may be attained."""
    for order in (1, -1):
        surface, other = (a, b)[::order]
        if (point := _nearest_of_core(surface, other)) is not None:
            whole = other if isinstance(surface, Sphere) else other.unrestricted()
            least = _least(foot.squared_distance for foot in contenders(possible_feet(whole, point)))
            yield sqrt(least) - thickness(surface), _projections(surface, other, point, order)
    if isinstance(a, Cylinder | Cone) and isinstance(b, Cylinder | Cone) and a.is_bounded and b.is_bounded:
        axis = a.frame.directions[2]
        if not any(cross(axis, b.frame.directions[2]) + cross(axis, a.frame.offset(b.origin))):
            yield from _rim_bound(a, b)


def nearest_to_axis(cylinder: ElementarySurface, other: ElementarySurface) -> Point | None:
    """Return the point of one axis that is nearest to another, unless they are parallel."""
    ours, theirs = cylinder.frame.directions[2], other.frame.directions[2]
    across = cross(cross(ours, theirs), theirs)
    if not any(across):
        return None
    share = dot([q - p for p, q in zip(cylinder.origin, other.origin)], across) / dot(ours, across)
    return tuple(p + share * d for p, d in zip(cylinder.origin, ours))


def constructible(surface: FramedSurface, axis: int, parameter: Fraction) -> Value | None:
    """Return a parameter near the given one at which the point is algebraic, or `None` if that is out of range."""
    if not surface.is_angle(axis):
        return surface.fitted(axis, parameter)
    cosine, sine = (Fraction(round(bounds(x, _DIRECTION_WIDTH)[0] / _DIRECTION_WIDTH)) for x in cos_sin(parameter))
    return surface.fitted(axis, angle_of(cosine, sine))


def _rim_bound(a: RoundSurface, b: RoundSurface) -> Iterator[tuple[Number, Iterator[tuple[Pair, Pair]]]]:
    """Bound coaxial surfaces by their straight meridians. Unless those cross, they are nearest at an end of one."""
    rims, is_apart = [], False
    for order in (1, -1):
        surface, other = (a, b)[::order]
        points = [surface.point_at(_inner(surface, 0), end) for end in surface.ends(1)]
        is_apart |= other.side_of(points[0]) * other.side_of(points[1]) > 0
        for point in points:
            squared_radius, height = other.cylindrical(point)
            ((_, square, _),) = on_meridian(other, sqrt(squared_radius), height)
            rims.append((square, _projections(surface, other, point, order)))
    if is_apart:
        least = _least(square for square, _ in rims)
        yield sqrt(least), next(places for square, places in rims if square is least)


def _least(numbers: Iterable[Number]) -> Number:
    return reduce(lambda x, y: y if sign(y - x) < 0 else x, numbers)


def _nearest_of_core(surface: ElementarySurface, other: ElementarySurface) -> Vector | None:
    """Return a point of the core that is as near as any to the whole of the other surface, if one is known."""
    if isinstance(surface, Sphere):
        return surface.centre
    ours, theirs = surface.frame.directions[2], other.frame.directions[2]
    is_parallel = not any(cross(ours, theirs))
    if isinstance(surface, Cylinder) and isinstance(other, Cylinder) and not is_parallel:
        point = nearest_to_axis(surface, other)
        return point if point and sign(other.cylindrical(point)[0] - other.radius**2) > 0 else None
    if isinstance(surface, Torus):  # Turning about its axis must keep the other surface.
        is_centred = not any(cross(other.frame.offset(surface.origin), ours))
        is_level = (is_parallel or isinstance(other, Sphere)) and (is_centred or isinstance(other, Plane))
    elif isinstance(surface, Cylinder):
        is_level = isinstance(other, Cylinder) or (isinstance(other, Plane) and not dot(ours, theirs))
    else:
        is_level = isinstance(surface, Plane) and isinstance(other, Plane) and is_parallel
    return core_point(surface, _inner(surface, 0), _inner(surface, 1)) if is_level else None


def _inner(surface: FramedSurface, axis: int) -> Value:
    """Return a parameter that is about in the middle of its range, or else an end."""
    lower, upper = surface.ranges[axis]
    if surface.wraps(axis):
        return _ZERO
    if lower is None or upper is None:
        return next((end for end in (lower, upper) if end is not None), _ZERO)
    found = constructible(surface, axis, between(lower, upper))
    return lower if found is None else found


def _projections(
    surface: FramedSurface, other: FramedSurface, point: Sequence[Number], order: int
) -> Iterator[tuple[Pair, Pair]]:
    """Yield places on the two, by projecting the point on the other surface, and then to and fro."""
    there = _foot(other, tuple(point))
    here = _foot(surface, other.point_at(*there))
    yield (here, there) if order > 0 else (there, here)
    there = _foot(other, surface.point_at(*here))
    yield (here, there) if order > 0 else (there, here)


def _foot(surface: FramedSurface, point: Vector) -> Pair:
    return contenders(possible_feet(surface, point))[0].at
