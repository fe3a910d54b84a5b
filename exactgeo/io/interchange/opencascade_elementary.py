"""OpenCascade's lines, conics, and elementary, swept and trimmed geometry. Each double is taken as it is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from exactgeo.algebra.reals.angles import cos_sin
from exactgeo.algebra.reals.lazy_arithmetic import exact_value
from exactgeo.errors import InputError
from exactgeo.io.elementary import bounded, line
from exactgeo.io.splines import Point, overshoots, restricted
from exactgeo.shapes.conics import Conic
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, Plane, Sphere, Torus
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, SweptSurface
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.open_conics import OpenConic
from exactgeo.shapes.path import Path

if TYPE_CHECKING:
    from OCP.Geom import (
        Geom_Conic,
        Geom_Curve,
        Geom_ElementarySurface,
        Geom_Geometry,
        Geom_RectangularTrimmedSurface,
        Geom_TrimmedCurve,
    )

    from exactgeo.shapes.elementary.framed import FramedSurface

# A few roundings of an angle: a range that is so near to a whole one is meant to be it.
_ROUNDING = Fraction(1, 10**14)
_INFINITE = 1e100


def exact_point(thing: object, factor: float = 1) -> Point:
    return tuple(Fraction(getattr(thing, name)()) * Fraction(factor) for name in "XYZ" if hasattr(thing, name))


def _converted(thing: object) -> Any:
    from exactgeo.io.interchange import from_library

    return from_library(thing)


def _axes(conic: Geom_Conic, a: float, b: float) -> tuple[Point, Point, Point]:
    return (
        exact_point(conic.Location()),
        exact_point(conic.XAxis().Direction(), a),
        exact_point(conic.YAxis().Direction(), b),
    )


def _ellipse(conic: Geom_Conic) -> Conic:
    radii = [conic.Radius()] * 2 if hasattr(conic, "Radius") else [conic.MajorRadius(), conic.MinorRadius()]
    if min(radii) <= 0:
        raise InputError("a radius is not positive")
    return Conic(*_axes(conic, *radii))


def open_conic(curve: Geom_Conic) -> OpenConic:
    """A parabola's parameter is the distance from its axis."""
    if hasattr(curve, "MajorRadius"):
        return OpenConic(*_axes(curve, curve.MajorRadius(), curve.MinorRadius()), True)
    if (focal := Fraction(curve.Focal())) <= 0:
        raise InputError("the parabola's focal length is not positive")
    centre, x, y = _axes(curve, 1, 0.5)
    return OpenConic(centre, tuple(each / (4 * focal) for each in x), y, False)


def _trimmed_curve(curve: Geom_TrimmedCurve) -> object:
    basis, ends = curve.BasisCurve(), (Fraction(curve.FirstParameter()), Fraction(curve.LastParameter()))
    if type(basis).__name__.endswith(("_Circle", "_Ellipse")):
        is_whole = abs(float(ends[1] - ends[0]) - basis.Period()) < _ROUNDING
        return _ellipse(basis).between_angles(ends[0], ends[0] if is_whole else ends[1], False)[0]
    if isinstance(shape := _converted(basis), NURBS):
        return _part_of_spline(shape, [ends])
    return shape.restrict(*ends)


def _part_of_spline(shape: NURBS | NURBSSurface, ranges: Sequence[Sequence[Fraction]]) -> NURBS | NURBSSurface:
    if overshoots(shape, ranges):
        raise InputError("the trim runs across the seam of a periodic spline; cut the spline there with Segment")
    return restricted(shape, ranges)


class _Placing(TypedDict):
    reference: Point
    left_handed: bool


def _frame(surface: Geom_ElementarySurface) -> tuple[Point, Point, _Placing]:
    frame = surface.Position()
    options: _Placing = {"reference": exact_point(frame.XDirection()), "left_handed": not frame.Direct()}
    return exact_point(frame.Location()), exact_point(frame.Direction()), options


def _plane(surface: Geom_ElementarySurface) -> Plane:
    origin, axis, options = _frame(surface)
    return Plane(origin, [-x for x in axis] if options["left_handed"] else axis, reference=options["reference"])


def _round(kind: Callable[..., FramedSurface], *sizes: str) -> Callable[[Geom_ElementarySurface], FramedSurface]:
    def convert(surface: Geom_ElementarySurface) -> FramedSurface:
        origin, axis, options = _frame(surface)
        return kind(origin, axis, *(getattr(surface, size)() for size in sizes), **options)

    return convert


def _cone(origin: Point, axis: Point, radius: float, angle: float, **options: Unpack[_Placing]) -> Cone:
    """One that narrows along its axis is turned over, which negates u and v, and keeps the normal."""
    return Cone(origin, axis if angle > 0 else [-x for x in axis], radius, abs(angle), **options)


def _trimmed_surface(surface: Geom_RectangularTrimmedSurface) -> object:
    basis, ends = surface.BasisSurface(), surface.Bounds()
    shape = _converted(basis)
    u, v = ([Fraction(x) if abs(x) < _INFINITE else None for x in pair] for pair in (ends[:2], ends[2:]))
    if isinstance(shape, NURBSSurface):
        return _part_of_spline(shape, [u, v])  # type: ignore[list-item]
    if isinstance(shape, Cone):  # OpenCascade measures v along a ruling.
        if basis.SemiAngle() < 0:
            u, v = ([None if x is None else -x for x in pair[::-1]] for pair in (u, v))
        v = [None if x is None else exact_value(cos_sin(shape.angle)[0] * x) for x in v]  # type: ignore[misc]
    if isinstance(shape, SweptSurface):
        own = (u, v)[shape.CURVE_AXIS]
        if isinstance(shape.curve, Path):  # A whole conic, whose quarters do not have the angle as their parameter.
            from OCP.Geom import Geom_TrimmedCurve

            arc = _converted(Geom_TrimmedCurve(basis.BasisCurve(), *map(float, own)))  # type: ignore[arg-type]
            shape = (
                Revolution(arc, shape.origin, shape.axis)
                if isinstance(shape, Revolution)
                else Extrusion(arc, shape.frame.axis)
            )
            own[:] = None, None
    return bounded(shape, u, v, _ROUNDING) if hasattr(shape, "frame") else shape.restrict(u, v)


_CURVES: dict[str, Callable[[Geom_Curve], object]] = {
    "Line": lambda curve: line(exact_point(curve.Position().Location()), exact_point(curve.Position().Direction())),
    "Circle": lambda curve: _ellipse(curve).whole(False)[0],
    "Ellipse": lambda curve: _ellipse(curve).whole(False)[0],
    **dict.fromkeys(("Parabola", "Hyperbola"), lambda curve: open_conic(curve).whole()),
    "TrimmedCurve": _trimmed_curve,
}


SOURCES: dict[str, Callable[[Geom_Geometry], object]] = {
    **{f"{module}_{name}": convert for module in ("Geom", "Geom2d") for name, convert in _CURVES.items()},
    "Geom_Plane": _plane,
    "Geom_CylindricalSurface": _round(Cylinder, "Radius"),
    "Geom_ConicalSurface": _round(_cone, "RefRadius", "SemiAngle"),
    "Geom_SphericalSurface": _round(lambda centre, axis, r, **frame: Sphere(centre, r, axis=axis, **frame), "Radius"),
    "Geom_ToroidalSurface": _round(Torus, "MajorRadius", "MinorRadius"),
    "Geom_SurfaceOfRevolution": lambda s: Revolution(
        _converted(s.BasisCurve()), exact_point(s.Location()), exact_point(s.Direction())
    ),
    "Geom_SurfaceOfLinearExtrusion": lambda s: Extrusion(_converted(s.BasisCurve()), exact_point(s.Direction())),
    "Geom_RectangularTrimmedSurface": _trimmed_surface,
}
