"""The curves that edges lie on, and the part of each that lies between the feet of two vertices.

A foot on a line is exact. On a circle or an ellipse it is where the ray from the centre to the vertex meets the curve,
and on a parabola or a hyperbola it is level with the vertex. On a spline it is a rational parameter within about 2^-44
of the domain from the nearest point. These choices *define* the edge, and its gap is measured from the ends they give.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple, TypeAlias

from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.angles import angle_of, compare_angles, turned
from exactgeo.algebra.reals.lazy_arithmetic import Value, sqrt
from exactgeo.algebra.reals.real import of_closed_form
from exactgeo.algebra.vectors import dot
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.conics import Conic
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.open_conics import OpenConic
from exactgeo.shapes.path import Path


class Line(NamedTuple):
    """The points `point` + t `direction`."""

    point: Point
    direction: Point

    def at(self, t: Fraction) -> Point:
        return tuple([p + t * d if d else p for p, d in zip(self.point, self.direction)])


Basis: TypeAlias = Line | Conic | OpenConic | NURBS


class Stretch(NamedTuple):
    """The extent of an edge on a line or a spline: the parameter grows from `first` to `last`.

    If it `wraps`, it runs to the end of a closed spline's domain, and on from the start.
    """

    sense: bool
    first: Fraction
    last: Fraction
    wraps: bool = False

    @property
    def range(self) -> tuple[Value, Value]:
        return self.first, self.last

    def runs(self, spline: NURBS) -> list[tuple[Fraction, Fraction]]:
        """Return the one or two ascending ranges of a spline's parameter."""
        lower, upper = spline.domain
        return [(self.first, upper), (lower, self.last)] if self.wraps else [(self.first, self.last)]


class Sector(NamedTuple):
    """The extent of an edge on a `Conic`: the angle grows from the ray `first` to the ray `last`.

    A ray (p, q) leaves the centre along p x + q y. If the two have one direction, the edge is the whole conic.
    """

    sense: bool
    first: tuple[Fraction, Fraction]
    last: tuple[Fraction, Fraction]
    conic: Conic

    @property
    def range(self) -> tuple[Value, Value]:
        """The angles: the first in [0, 2 pi), and the last up to a turn above it."""
        a, b = sqrt(self.conic.m), sqrt(self.conic.n)
        lower, upper = (angle_of(p * a, q * b) for p, q in (self.first, self.last))
        return lower, turned(lower, 1) if self.is_whole else turned(upper, int(compare_angles(upper, lower) < 0))

    @property
    def is_whole(self) -> bool:
        (p, q), (r, s) = self.first, self.last
        return p * s == q * r and p * r + q * s > 0


class Levels(NamedTuple):
    """The extent of an edge on an `OpenConic`: the level grows from `first` to `last`."""

    sense: bool
    first: constants.RealForm
    last: constants.RealForm

    @property
    def range(self) -> tuple[Value, Value]:
        first, last = (x if isinstance(x, Fraction) else of_closed_form(x) for x in (self.first, self.last))
        return first, last


# `sense` says whether the edge's start is at `first`.
Extent: TypeAlias = Stretch | Sector | Levels


def extent_between(basis: Basis, start: Point, end: Point, same_sense: bool) -> Extent:
    """Return where an edge lies on its curve. `same_sense` chooses between the two arcs of a closed one."""
    ends = (start, end) if same_sense else (end, start)
    if isinstance(basis, Line):
        norm = dot(basis.direction, basis.direction)
        s, t = (dot(_offset(vertex, basis.point), basis.direction) / norm for vertex in ends)
        return Stretch(same_sense, s, t) if s <= t else Stretch(not same_sense, t, s)
    if isinstance(basis, Conic):
        return Sector(same_sense, _ray(basis, ends[0]), _ray(basis, ends[1]), basis)
    if isinstance(basis, OpenConic):
        a, b = (dot(_offset(vertex, basis.centre), basis.y) / dot(basis.y, basis.y) for vertex in ends)  # type: ignore[arg-type]
        return Levels(same_sense, a, b) if constants.sign(b - a) >= 0 else Levels(not same_sense, b, a)
    from exactgeo.brep.spline_feet import spline_feet

    s, t, is_closed = spline_feet(basis, *ends)
    if s < t or (s == t and not (is_closed and start == end)):
        return Stretch(same_sense, s, t)
    return Stretch(same_sense, s, t, wraps=True) if is_closed else Stretch(not same_sense, t, s)


def bounded_curve(basis: Basis, extent: Extent) -> Curve:
    """Return an edge as an exact curve, from its start to its end."""
    if isinstance(extent, Sector):
        if extent.sense:
            return extent.conic.between_rays(extent.first, extent.last, False)[0]
        (p, q), (r, s) = extent.first, extent.last
        return extent.conic.reversed().between_rays((r, -s), (p, -q), False)[0]
    if isinstance(extent, Levels):
        assert isinstance(basis, OpenConic)
        levels = (extent.first, extent.last) if extent.sense else (extent.last, extent.first)
        return basis.between_levels(*levels, False)[0]
    curve: Curve
    if isinstance(basis, Line):
        curve = Bezier([basis.at(extent.first), basis.at(extent.last)])
    elif not isinstance(basis, NURBS):
        raise TypeError(basis)
    elif extent.wraps:
        curve = Path([basis.restrict(*run) for run in extent.runs(basis)], [0] if basis.start == basis.end else [0, 1])
    elif extent.first == extent.last:
        curve = Bezier([basis(extent.first)] * 2)
    else:
        curve = basis if (extent.first, extent.last) == basis.domain else basis.restrict(extent.first, extent.last)
    return curve if extent.sense else curve.reverse()


def _offset(point: Point, origin: Point) -> Point:
    return tuple([x - c for x, c in zip(point, origin)])


def _ray(conic: Conic, vertex: Point) -> tuple[Fraction, Fraction]:
    offset = _offset(vertex, conic.centre)
    p, q = (dot(offset, axis) / dot(axis, axis) for axis in (conic.x, conic.y))
    return (p, q) if p or q else (Fraction(1), q)
