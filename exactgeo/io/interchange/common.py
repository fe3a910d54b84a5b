"""What the conversions share: rounding to doubles, and the forms that other libraries take."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias

from exactgeo.algebra.numbers import nearest_double
from exactgeo.algebra.reals.constants import rounded
from exactgeo.errors import InputError
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.nurbs import NURBS, as_nurbs
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.path import Path
from exactgeo.shapes.spline import Spline

Convertible: TypeAlias = Bezier | BezierPatch | NURBS | NURBSSurface | Spline | Path


def import_library(module: str, package: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"this conversion needs {module}; install the package {package}") from None


def doubles(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [doubles(item) for item in value]
    try:
        return float(nearest_double(rounded(value)))
    except InputError:
        raise InputError("the shape has a number that is too large for a double") from None


def knot_doubles(knots: Sequence[Fraction]) -> list[float]:
    near: list[float] = doubles(knots)
    if len(set(near)) < len(set(knots)):
        raise InputError("two knots round to the same double, which would remove the span between them")
    return near


def weight_doubles(weights: Any) -> Any:
    if isinstance(weights, tuple | list):
        return [weight_doubles(item) for item in weights]
    if not (near := doubles(weights)):
        raise InputError("the shape has a weight that is too small for a double")
    return near


def as_spline(shape: Convertible) -> NURBS | NURBSSurface:
    if isinstance(shape, Spline):
        shape = NURBS(shape.degree, shape.knots, list(zip(shape.coefficients)))
    if isinstance(shape, BezierPatch):
        knots = [[0] * (degree + 1) + [1] * (degree + 1) for degree in shape.degrees]
        return NURBSSurface(shape.degrees, knots, shape.points, shape.weights)
    if isinstance(shape, Path):
        raise InputError("only svgpathtools has paths; convert each of the path's segments")
    return shape if isinstance(shape, NURBSSurface) else _without_empty_end(as_nurbs(shape))


def _without_empty_end(curve: NURBS) -> NURBS:
    """Drop last points that move nothing. Other libraries evaluate the domain's end on their span, of no length."""
    size = curve.knots.index(curve.domain[1])
    if size == len(curve.points):
        return curve
    knots, weights = curve.knots[: size + curve.degree + 1], curve.weights and curve.weights[:size]
    return NURBS(curve.degree, knots, curve.points[:size], weights)


def polynomial_curve(shape: Convertible, library: str) -> NURBS:
    if not isinstance(curve := as_spline(shape), NURBS):
        raise InputError(f"{library} holds curves, not surfaces")
    if curve.weights and len(set(curve.weights)) > 1:
        raise InputError(f"{library} has no weights; convert the splines of NURBS.homogeneous() one by one")
    return curve
