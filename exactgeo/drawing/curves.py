"""Pictures of a control point's convex domain, and of a curve's special parameters."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, SupportsFloat

from exactgeo.drawing.canvas import COLOURS, INK, Target, floats
from exactgeo.drawing.polytopes import paint_polytope
from exactgeo.drawing.shapes import paint_shape
from exactgeo.queries.convex_domains.domain import ConvexDomain, conditions_of
from exactgeo.queries.differential.invariants import Parameters

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactgeo.algebra.reals.interval import Interval
    from exactgeo.shapes.bezier import Bezier
    from exactgeo.shapes.nurbs import NURBS


def paint_domain(domain: ConvexDomain, target: Target) -> Axes:
    """Draw the curve, its control polygon with the free point ringed, and both polytopes."""
    conditions = conditions_of(domain)
    axes = _paint_curve(conditions.curve, target)
    for polytope, color, name in ((domain.outer, COLOURS[1], "outer"), (domain.inner, COLOURS[2], "inner")):
        paint_polytope(polytope, axes, color=color, label=f"{name} polytope")
    _mark(axes, [conditions.place], f"control point {conditions.index}")
    quantity = "curvature" if conditions.dimension == 2 else "torsion"
    start = "No place in the box has" if domain.is_empty else "Places with"
    axes.set_aspect("equal")
    axes.set_title(f"{start} {'positive' if conditions.sign > 0 else 'negative'} {quantity}")
    axes.legend(loc="upper left")
    return axes


def paint_parameters(parameters: Parameters, target: Target) -> Axes:
    curve = parameters.inputs[0]
    axes = _paint_curve(curve, target)
    if parameters:
        _mark(axes, [curve(t.enclose("1e-30").lower) for t in parameters], parameters.kind.replace("_", " "))
    axes.legend(loc="upper left")
    return axes


def _paint_curve(curve: Bezier | NURBS, target: Target) -> Axes:
    axes = paint_shape(curve, target, label="curve")
    axes.plot(*zip(*floats(curve.points)), ".--", color=INK, linewidth=0.8, label="control polygon", zorder=5)
    return axes


def _mark(axes: Axes, points: Iterable[Iterable[SupportsFloat | Interval]], label: str) -> None:
    axes.plot(*zip(*floats(points)), "o", color=INK, fillstyle="none", markersize=11, label=label, zorder=6)
