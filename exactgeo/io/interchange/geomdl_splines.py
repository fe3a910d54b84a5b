"""geomdl's curves and surfaces."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactgeo.algebra.numbers import point
from exactgeo.errors import InputError
from exactgeo.io.interchange.common import Convertible, as_spline, doubles, import_library, knot_doubles, weight_doubles
from exactgeo.shapes.control_points import nest
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface

if TYPE_CHECKING:
    from geomdl.BSpline import Curve, Surface


def _geomdl_net(thing: Curve | Surface) -> tuple[list[list[Fraction]], list[Fraction] | None]:
    """A rational object stores and evaluates homogeneous points. Its `ctrlpts` are rounded quotients."""
    if not thing.rational:
        return thing.ctrlpts, None
    rows = [point(row, name="ctrlptsw") for row in thing.ctrlptsw]
    if any(row[-1] <= 0 for row in rows):
        raise InputError("weights must be positive")
    return [[x / row[-1] for x in row[:-1]] for row in rows], [row[-1] for row in rows]


def _from_geomdl_curve(curve: Curve) -> NURBS:
    return NURBS(curve.degree, curve.knotvector, *_geomdl_net(curve))


def _from_geomdl_surface(surface: Surface) -> NURBSSurface:
    if surface.trims:
        raise InputError("the surface is trimmed, and a NURBSSurface is not; convert a copy without its trims")
    if not surface.ctrlpts_size_u or not surface.ctrlpts_size_v:
        raise InputError("the surface has no control points")
    (points, weights), lasts = _geomdl_net(surface), (surface.ctrlpts_size_u - 1, surface.ctrlpts_size_v - 1)
    return NURBSSurface(
        surface.degree, surface.knotvector, nest(points, lasts), nest(weights, lasts) if weights else None
    )


def to_geomdl(shape: Convertible) -> Curve | Surface:
    spline: Any = as_spline(shape)
    points, weights = spline.points, spline.weights
    module, is_curve = (
        import_library("geomdl.NURBS" if weights else "geomdl.BSpline", "geomdl"),
        isinstance(spline, NURBS),
    )
    if spline.dimension < 2 or not all([spline.degree] if is_curve else spline.degrees):
        raise InputError("geomdl needs a degree of 1 or more, and 2 coordinates or more")
    if is_curve:
        result, sizes = module.Curve(normalize_kv=False), []
        result.degree, knots = spline.degree, knot_doubles(spline.knots)
    else:
        result, sizes = module.Surface(normalize_kv=False), [len(points), len(points[0])]
        result.degree, knots = list(spline.degrees), list(map(knot_doubles, spline.knots))  # type: ignore[arg-type]
        points, weights = (grid and [item for row in grid for item in row] for grid in (points, weights))
    weights = weights and list(map(Fraction, weight_doubles(weights)))
    rows = [[*(x * w for x in p), w] for p, w in zip(points, weights)] if weights else points
    result.set_ctrlpts(doubles(rows), *sizes)
    result.knotvector = knots
    return result


SOURCES: dict[str, Callable[[Curve | Surface], NURBS | NURBSSurface]] = {
    "Curve": _from_geomdl_curve,
    "Surface": _from_geomdl_surface,
}
