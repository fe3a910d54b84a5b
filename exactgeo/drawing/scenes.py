"""Pictures of points, of several things together, and of answers about a point or a ray."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import Any

from exactgeo.drawing import plot
from exactgeo.drawing.canvas import COLOURS, INK, axes_for, floats
from exactgeo.drawing.shapes import paint_shape
from exactgeo.errors import InputError
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.shape import Shape


def paint_point(point: Any, target: Any, *, color: str = INK, label: str | None = None) -> Any:
    axes = axes_for(target, len(point))
    axes.plot(*zip(*floats([point])), "o", color=color, label=label, zorder=6)
    if label:
        axes.legend()
    return axes


def paint_several(things: Any, target: Any) -> Any:
    """Draw a point, or each item of a list or a dict."""
    items = list(things.values() if isinstance(things, Mapping) else things)
    if not items:
        raise InputError("there is nothing to draw")
    if all(hasattr(item, "as_integer_ratio") or hasattr(item, "midpoint") for item in items):
        return paint_point(items, target)
    for item, color in zip(items, cycle(COLOURS)):
        target = plot(
            item, target, **({"color": color} if hasattr(item, "bounding_box") or isinstance(item, Shape) else {})
        )
    return target


def paint_model(model: Any, target: Any) -> Any:
    """Draw the solids; or else the bounded shapes of the highest dimension. Beside surfaces, plane curves are trims."""
    if model.solids:
        from exactgeo.drawing.solids import paint_solids

        return paint_solids(model.solids, target)
    shapes = [shape for shape in model.shapes.values() if isinstance(shape, Shape) or hasattr(shape, "vertices")]
    dimension = max((shape.dimension for shape in shapes), default=0)
    return paint_several(
        [s for s in shapes if s.dimension == dimension and getattr(s, "domain", ()) is not None], target
    )


def paint_classification(found: Any, target: Any) -> Any:
    path, point = found.inputs
    return paint_point(point, paint_shape(path, target), label=found.location)


def paint_location(found: Any, target: Any) -> Any:
    shape, point = found.inputs
    return paint_point(point, paint_shape(shape, target), label="on it" if found else "off it")


def paint_hits(hits: Any, target: Any) -> Any:
    return _paint_ray(hits.inputs, [t for t, _ in hits], target)


def paint_ray_hits(found: Any, target: Any) -> Any:
    """Draw all the hits of a ray, or its first."""
    ts = [found.t] if hasattr(found, "t") else [hit.t for hit in found]
    return _paint_ray(found.inputs, ts, target, overlaps=getattr(found, "overlaps", ()))


def _paint_ray(inputs: Any, ts: Any, target: Any, *, overlaps: Any = ()) -> Any:
    surface, origin, direction = inputs
    shape = surface if isinstance(surface, Shape) else surface.shape
    origin, direction, ts = floats([origin, direction, ts])
    axes = axes_for(target, len(origin))
    if isinstance(shape, FramedSurface) or (shape is not None and getattr(shape, "domain", ()) is not None):
        paint_shape(shape, axes)

    def at(t: float) -> list[float]:
        return [x + t * step for x, step in zip(origin, direction)]

    reach = 1.2 * max([1, *ts])
    axes.plot(*zip(at(0), at(reach)), color=COLOURS[1])
    for lower, upper in overlaps:
        ends = at(float(lower)), at(reach if upper is None else float(upper))
        axes.plot(*zip(*ends), color=COLOURS[2], alpha=0.6, linewidth=8)
    for t in ts:
        paint_point(at(t), axes)
    return axes
