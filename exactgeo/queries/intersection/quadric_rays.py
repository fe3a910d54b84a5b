"""The first hit of a ray on a whole plane, cylinder or sphere, in integers and one square root."""

from __future__ import annotations

from fractions import Fraction
from typing import cast

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.algebra.reals.angles import Angle
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, as_real, sqrt, value
from exactgeo.algebra.vectors import dot
from exactgeo.queries.intersection.ray_exact import Place
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.elementary.surfaces import Cylinder, Plane, Sphere


def first_on_quadric(surface: FramedSurface, origin: Point, direction: Point) -> list[Place] | None:
    """Return the first hit, or none. `None` declines another surface, and a ray that is special in any way."""
    if not isinstance(surface, Plane | Cylinder | Sphere) or surface.is_cut(0) or surface.is_cut(1):
        return None
    frame, radius = surface.frame, Fraction(0) if isinstance(surface, Plane) else surface.radius
    numbers, scale = over_common_denominator((*origin, *frame.origin, *direction, radius))
    start, step = [p - c for p, c in zip(numbers[:3], numbers[3:6])], numbers[6:9]
    places, rates = ([dot(vector, each) for each in frame.directions] for vector in (start, step))
    # The hit is at t = (middle + way * sqrt(square)) / below, where below is positive.
    if isinstance(surface, Plane):
        if not (places[2] and rates[2]):
            return None
        middle, way, square, below = -places[2] * _sign(rates[2]), 0, 0, abs(rates[2])
    else:
        below, middle, rest = dot(step, step), -dot(start, step), dot(start, start) - numbers[9] ** 2
        if isinstance(surface, Cylinder):
            norm = dot(frame.directions[2], frame.directions[2])
            below, middle = below * norm - rates[2] ** 2, middle * norm + places[2] * rates[2]
            rest = rest * norm - places[2] ** 2
        if not (below and rest and (square := middle * middle - below * rest)):
            return None
        way = -_sign(rest)
    if square < 0 or (way <= 0 and middle <= 0):
        return []
    # The same form, over scale * below, has each component along the frame's directions.
    terms = [(place * below + rate * middle, rate * way) for place, rate in zip(places, rates)]
    signs = [_sign(p if p * p > q * q * square else q) if p * p != q * q * square else 0 for p, q in terms]
    if way and not all(signs[: 2 if isinstance(surface, Cylinder) else 3]):
        return None
    root = sqrt(Fraction(square))

    def component(k: int) -> Number:
        return (root * terms[k][1] + terms[k][0]) / (frame.lengths[k] * (scale * below))

    x, y = component(0), component(1)
    if isinstance(surface, Plane):
        at: tuple[Value, Value] = value(x), value(y)
    else:
        v = value(component(2)) if isinstance(surface, Cylinder) else Angle(sqrt(x * x + y * y), component(2), 0)
        at = Angle(x, y, int(signs[1] < 0)), v
    return [cast(Place, (as_real(value((root * way + middle) / below)), tuple(map(as_real, at))))]


def _sign(number: int) -> int:
    return (number > 0) - (number < 0)
