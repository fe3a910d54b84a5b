"""The segments and paths of svgpathtools."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

from exactgeo.algebra.numbers import rational
from exactgeo.errors import InputError
from exactgeo.io.interchange.common import Convertible, doubles, import_library
from exactgeo.io.svg.segments import command, survives
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.endpoint_arcs import EndpointArc
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.path import Path, Segment

if TYPE_CHECKING:
    import svgpathtools as svg


def _pair(value: complex) -> tuple[Fraction, Fraction]:
    return rational(value.real), rational(value.imag)


def _from_svg_bezier(segment: svg.Line | svg.QuadraticBezier | svg.CubicBezier) -> Bezier:
    return Bezier(list(map(_pair, segment.bpoints())))


def _from_svg_arc(arc: svg.Arc) -> Path:
    ends = _pair(arc.start), _pair(arc.end)
    exact = EndpointArc(*ends, _pair(arc.radius), rational(arc.rotation), arc.large_arc, arc.sweep)
    return Path(exact.placed(Affine.identity(2)).curves, [0])


def _from_svg_path(path: svg.Path) -> Path:
    segments: list[Segment] = []
    starts, first, last = [], None, None
    for each in path:
        if each.start != last or last == first:
            starts.append(len(segments))
            first = each.start
        segments += _from_svg_arc(each).segments if hasattr(each, "radius") else [_from_svg_bezier(each)]
        last = each.end
    return Path(segments, starts)


def to_svgpathtools(shape: Convertible) -> svg.Path | svg.Line | svg.QuadraticBezier | svg.CubicBezier | svg.Arc:
    library, segments = import_library("svgpathtools", "svgpathtools"), []
    if not isinstance(shape, Bezier | NURBS | Path) or shape.dimension != 2:
        raise InputError("svgpathtools holds curves in the plane")
    for piece in shape.pieces():
        exact = command(piece) if isinstance(piece, Bezier) else None
        if exact is None:
            raise InputError("svgpathtools holds only polynomial Béziers up to degree 3, and rational elliptical arcs")
        if not survives(piece, exact, lambda value: Fraction(doubles(value))):  # type: ignore[arg-type]
            raise InputError("an arc is so thin or so short that its radii and ends, in doubles, give another arc")
        points = [complex(*doubles(each)) for each in exact.points]
        if exact.letter == "A":
            rx, ry, tilt, large, sweep = doubles(exact.ellipse)
            segments.append(library.Arc(points[0], complex(rx, ry), tilt, large, sweep, points[1]))
        else:
            segments.append(library.bpoints2bezier(points))
    return segments[0] if isinstance(shape, Bezier) else library.Path(*segments)


SOURCES: dict[str, Callable[..., Bezier | Path]] = {
    **dict.fromkeys(("Line", "QuadraticBezier", "CubicBezier"), _from_svg_bezier),
    "Arc": _from_svg_arc,
    "Path": _from_svg_path,
}
