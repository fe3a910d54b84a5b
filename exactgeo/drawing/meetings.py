"""Pictures of crossings, marked by kind, and of nearest points."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, SupportsFloat

from exactgeo.drawing.canvas import COLOURS, INK, Target, floats
from exactgeo.drawing.shapes import paint_shape
from exactgeo.queries.distance.nearest import Nearest
from exactgeo.queries.intersection.results import KINDS, Intersection
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.shape import inner_box

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactgeo.algebra.reals.interval import Interval

_STEPS = 200


def paint_intersection(found: Intersection, target: Target) -> Axes:
    for shape, name, color in zip(found.inputs, "ab", COLOURS):
        target = axes = paint_shape(shape, target, color=color, label=name if len(found.inputs) > 1 else "curve")
    first = found.inputs[0]
    curve, ranges = (first, "s") if isinstance(first, Curve) else (found.inputs[1], "t")
    _highlight(axes, curve, [getattr(overlap, ranges) for overlap in found.overlaps], "overlap")
    for kind, marker in zip(KINDS.values(), "oDs"):
        if points := [crossing.point for crossing in found.crossings if KINDS[crossing.tangent] == kind]:
            axes.plot(*zip(*floats(points)), marker, color=INK, fillstyle="none", markersize=10, label=kind, zorder=6)
    axes.legend()
    return axes


def paint_nearest(found: Nearest, target: Target) -> Axes:
    curve, point = found.inputs
    axes = paint_shape(curve, target, label="curve" if isinstance(curve, Curve) else "surface")
    _highlight(axes, curve, found.intervals, "nearest arc")
    for index, foot in enumerate(found.points):
        axes.plot(*zip(*floats([point, foot])), "o--", color=COLOURS[1], label=None if index else "nearest")
    axes.plot(*zip(*floats([point])), "o", color=INK, label="point")
    axes.legend()
    return axes


def _highlight(axes: Axes, curve: Curve, ranges: Iterable[Iterable[SupportsFloat | Interval]], label: str) -> None:
    for index, (lower, upper) in enumerate(floats(ranges)):
        ((first, last),) = inner_box(curve)
        # The samples stop short of the end, where a path's next contour starts.
        samples = [Fraction(lower + (upper - lower) * (k + 0.5) / _STEPS) for k in range(_STEPS)]
        line = floats(curve(min(max(t, first), last)) for t in samples)
        form = "o" if line[0] == line[1] == line[-1] else "-"
        axes.plot(*zip(*line), form, color=COLOURS[2], alpha=0.6, linewidth=8, label=None if index else label, zorder=1)
