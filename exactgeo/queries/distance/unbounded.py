"""The part of an unbounded plane, cylinder, cone or extrusion that holds its nearest points to a bounded body."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from flint import arb

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.reals.series import exact
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.distance.parts import UNIT, Part, bits_above
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, Plane
from exactgeo.shapes.elementary.swept import Extrusion


def is_unbounded(thing: object) -> bool:
    """Whether it is a surface whose only missing ends are those of straight lines."""
    if not isinstance(thing, FramedSurface) or thing.is_bounded:
        return False
    plain = thing.framed
    return isinstance(plain, Plane | Cylinder | Cone) or (isinstance(plain, Extrusion) and None not in plain.ranges[0])


def box_around(parts: Sequence[Part], slack: Fraction) -> list[Point]:
    """Return the corners of a box that holds all within `slack` of the parts."""
    size = max(abs(x) for part in parts for point in part.landmarks() for x in point) or Fraction(1)
    bits = max(64 - floor_log2(size), 0)
    lows, highs = zip(*(part.cell((UNIT,) * part.axes, bits).bounds() for part in parts))
    sides = zip(map(min, zip(*lows)), map(max, zip(*highs)))
    return list(product(*((Fraction(a, 1 << bits) - slack, Fraction(b, 1 << bits) + slack) for a, b in sides)))


def near_part(surface: FramedSurface, corners: list[Point], base: list[Point]) -> FramedSurface:
    """Return a bounded part that holds the nearest points to all of a box. `base` holds an extrusion's curve.

    Along each straight line of the surface, the nearest point to x is at its projection, or at the end nearest to that.
    """
    plain, box = surface.framed, list[Any]([None, None])
    with working(128 + 2 * bits_above(corners)):
        for axis, ends in enumerate(plain.ranges):
            if ends[0] is None or ends[1] is None:
                feet = [foot for corner in corners for foot in _projections(plain, axis, corner, base)]
                box[axis] = _range(min(exact(x.lower()) for x in feet), max(exact(x.upper()) for x in feet), ends)
    return plain.restrict(*box)


def _projections(surface: FramedSurface, axis: int, point: Point, base: list[Point]) -> list[arb]:
    """Return parameters between which the point projects on every line. Each is affine in the point."""
    frame = surface.frame
    if isinstance(surface, Extrusion):
        length = _length(surface.direction)
        speed = length if surface.magnitude is None else ball(surface.magnitude)
        return [_component(point, start, surface.direction) / speed for start in base]
    directions = frame.directions
    if not isinstance(surface, Cone):
        return [_component(point, frame.origin, directions[axis if isinstance(surface, Plane) else 2])]
    # A line is (radius + v slope) e + v z, and the point's component along e is at most |x| + |y|.
    x, y, z = (_component(point, frame.origin, each) for each in directions)
    slope, radius = ball_of(Real(surface.angle)).tan(), ball(surface.radius)
    return [(z + slope * (i * x + j * y - radius)) / (1 + slope * slope) for i, j in product((1, -1), repeat=2)]


def _length(vector: Sequence[Fraction | int]) -> arb:
    return ball(Fraction(sum(x * x for x in vector))).sqrt()


def _component(point: Point, origin: Point, direction: Sequence[Fraction | int]) -> arb:
    return ball(Fraction(sum((x - o) * d for x, o, d in zip(point, origin, direction)))) / _length(direction)


def _range(lower: Fraction, upper: Fraction, ends: Sequence[Any]) -> tuple[Fraction | None, Fraction | None]:
    """Return short numbers for the missing ends, that take in a range and some of the surface."""
    known = [Real(end).enclose(Fraction(1, 1 << 64)) for end in ends if end is not None]
    lower, upper = min([lower, *(x.lower for x in known)]), max([upper, *(x.upper for x in known)])
    step = Fraction(2) ** (floor_log2(max(upper - lower, abs(upper) / 2**20) or Fraction(1)) - 2)
    wide = (lower // step - 1) * step, (upper // step + 2) * step
    return wide[0] if ends[0] is None else None, wide[1] if ends[1] is None else None
