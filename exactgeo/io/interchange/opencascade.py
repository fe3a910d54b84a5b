"""OpenCascade's B-splines and Béziers, through OCP."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from itertools import groupby
from typing import TYPE_CHECKING, Any

from exactgeo.errors import InputError
from exactgeo.io.interchange import opencascade_elementary, opencascade_solids
from exactgeo.io.interchange.common import Convertible, as_spline, doubles, import_library, knot_doubles, weight_doubles
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface

if TYPE_CHECKING:
    from OCP.Geom import Geom_BezierCurve, Geom_BezierSurface, Geom_BSplineCurve, Geom_BSplineSurface
    from OCP.Geom2d import Geom2d_BezierCurve, Geom2d_BSplineCurve
    from OCP.gp import gp_Pnt, gp_Pnt2d


def _occ_point(pole: gp_Pnt | gp_Pnt2d) -> tuple[float, ...]:
    return (pole.X(), pole.Y(), pole.Z()) if hasattr(pole, "Z") else (pole.X(), pole.Y())


def _occ_curve_net(
    curve: Geom_BezierCurve | Geom_BSplineCurve | Geom2d_BezierCurve | Geom2d_BSplineCurve,
) -> tuple[list[tuple[float, ...]], list[float] | None]:
    indices = range(1, curve.NbPoles() + 1)
    weights = [curve.Weight(i) for i in indices] if curve.IsRational() else None
    return [_occ_point(curve.Pole(i)) for i in indices], weights


def _occ_surface_net(
    surface: Geom_BezierSurface | Geom_BSplineSurface,
) -> tuple[list[list[tuple[float, ...]]], list[list[float]] | None]:
    rows, columns = range(1, surface.NbUPoles() + 1), range(1, surface.NbVPoles() + 1)
    weights = [[surface.Weight(i, j) for j in columns] for i in rows]
    points = [[_occ_point(surface.Pole(i, j)) for j in columns] for i in rows]
    return points, weights if any(weight != 1 for row in weights for weight in row) else None


def _occ_knots(spline: Geom_BSplineCurve | Geom2d_BSplineCurve | Geom_BSplineSurface, axis: str = "") -> list[float]:
    knot, times = getattr(spline, f"{axis}Knot"), getattr(spline, f"{axis}Multiplicity")
    return [knot(i) for i in range(1, getattr(spline, f"Nb{axis}Knots")() + 1) for _ in range(times(i))]


def _from_occ_curve(curve: Geom_BSplineCurve | Geom2d_BSplineCurve) -> NURBS:
    if curve.IsPeriodic():
        curve = curve.Copy()
        curve.SetNotPeriodic()
    return NURBS(curve.Degree(), _occ_knots(curve), *_occ_curve_net(curve))


def _from_occ_surface(surface: Geom_BSplineSurface) -> NURBSSurface:
    surface = surface.Copy()
    surface.SetUNotPeriodic()
    surface.SetVNotPeriodic()
    knots = _occ_knots(surface, "U"), _occ_knots(surface, "V")
    return NURBSSurface((surface.UDegree(), surface.VDegree()), knots, *_occ_surface_net(surface))


def _occ_array(item: str, values: list[Any], axes: int = 1) -> object:
    try:
        kind = getattr(import_module("OCP.collections"), f"Array{axes}_{item}")
    except ImportError:  # Before OpenCascade 8.
        module, name = {"double": ("TColStd", "Real"), "int": ("TColStd", "Integer")}.get(item, ("TColgp", item[3:]))
        kind = getattr(import_module(f"OCP.{module}"), f"{module}_Array{axes}Of{name}")
    array = kind(1, len(values)) if axes == 1 else kind(1, len(values), 1, len(values[0]))
    for i, row in enumerate(values, 1):
        for place in [(row,)] if axes == 1 else enumerate(row, 1):
            array.SetValue(i, *place)
    return array


def to_occ(shape: Convertible) -> Geom_BSplineCurve | Geom2d_BSplineCurve | Geom_BSplineSurface:
    spline: Any = as_spline(shape)
    axes, is_planar = 1 if isinstance(spline, NURBS) else 2, spline.dimension == 2
    if spline.dimension != 3 and not (is_planar and axes == 1):
        raise InputError("OpenCascade holds curves with 2 or 3 coordinates, and surfaces with 3")
    pole_name, module = ("gp_Pnt2d", "Geom2d") if is_planar else ("gp_Pnt", "Geom")
    pole, points = getattr(import_library("OCP.gp", "cadquery-ocp"), pole_name), doubles(spline.points)
    poles = [pole(*p) for p in points] if axes == 1 else [[pole(*p) for p in row] for row in points]
    degrees, vectors = ([spline.degree], [spline.knots]) if axes == 1 else (spline.degrees, spline.knots)
    runs = [[(knot, len(list(run))) for knot, run in groupby(knot_doubles(knots))] for knots in vectors]
    arguments = [
        _occ_array(pole_name, poles, axes),
        *([_occ_array("double", weight_doubles(spline.weights), axes)] if spline.weights else []),
        *(_occ_array("double", [knot for knot, _ in each]) for each in runs),
        *(_occ_array("int", [times for _, times in each]) for each in runs),
    ]
    kind = getattr(import_module(f"OCP.{module}"), f"{module}_BSpline{'Curve' if axes == 1 else 'Surface'}")
    try:
        return kind(*arguments, *degrees)
    except Exception as error:  # Its exceptions have no common base in Python.
        raise InputError(f"OpenCascade refuses the shape: {error}") from None


SOURCES: dict[str, Callable[[Any], object]] = {
    "Geom_BSplineCurve": _from_occ_curve,
    "Geom2d_BSplineCurve": _from_occ_curve,
    "Geom_BSplineSurface": _from_occ_surface,
    "Geom_BezierCurve": lambda curve: Bezier(*_occ_curve_net(curve)),
    "Geom2d_BezierCurve": lambda curve: Bezier(*_occ_curve_net(curve)),
    "Geom_BezierSurface": lambda surface: BezierPatch(*_occ_surface_net(surface)),
    **opencascade_elementary.SOURCES,
    **dict.fromkeys(("TopoDS_Solid", "TopoDS_Shape"), opencascade_solids.from_solid),
}
