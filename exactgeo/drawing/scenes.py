"""Pictures of points, of several things together, and of answers about a point or a ray."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any, SupportsFloat

from exactgeo.drawing import plot
from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for, floats
from exactgeo.drawing.shapes import paint_shape
from exactgeo.errors import InputError
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.shape import Shape

if TYPE_CHECKING:
    from fractions import Fraction

    from matplotlib.axes import Axes

    from exactgeo import Classification, FirstHit, Hypersurface, Interval, Location, RayHits
    from exactgeo.queries.implicit.rays import Hits


def paint_point(
    point: Sequence[SupportsFloat | Interval], target: Target, *, color: str = INK, label: str | None = None
) -> Axes:
    axes = axes_for(target, len(point))
    axes.plot(*zip(*floats([point])), "o", color=color, label=label, zorder=6)
    if label:
        axes.legend()
    return axes


def paint_several(things: Any, target: Target) -> Axes:
    """Draw a point, or each item of a list or a dict."""
    items = list(things.values() if isinstance(things, Mapping) else things)
    if not items:
        raise InputError("there is nothing to draw")
    if all(hasattr(item, "as_integer_ratio") or hasattr(item, "midpoint") for item in items):
        return paint_point(items, target)
    for item, color in zip(items, cycle(COLOURS)):
        target = axes = plot(
            item, target, **({"color": color} if hasattr(item, "bounding_box") or isinstance(item, Shape) else {})
        )
    return axes


def paint_model(model: Any, target: Target) -> Axes:
    """Draw the solids; or else the bounded shapes of the highest dimension. Beside surfaces, plane curves are trims."""
    if model.solids:
        from exactgeo.drawing.solids import paint_solids

        axes: Axes = paint_solids(model.solids, target)
        return axes
    shapes = [shape for shape in model.shapes.values() if isinstance(shape, Shape) or hasattr(shape, "vertices")]
    dimension = max((shape.dimension for shape in shapes), default=0)
    return paint_several(
        [s for s in shapes if s.dimension == dimension and getattr(s, "domain", ()) is not None], target
    )


def paint_classification(found: Classification, target: Target) -> Axes:
    path, point = found.inputs
    return paint_point(point, paint_shape(path, target), label=found.location)


def paint_location(found: Location, target: Target) -> Axes:
    shape, point = found.inputs
    return paint_point(point, paint_shape(shape, target), label="on it" if found else "off it")


def paint_hits(hits: Hits, target: Target) -> Axes:
    return _paint_ray(hits.inputs, [t for t, _ in hits], target)


def paint_ray_hits(found: RayHits | FirstHit, target: Target) -> Axes:
    """Draw all the hits of a ray, or its first."""
    ts = [found.t] if hasattr(found, "t") else [hit.t for hit in found]
    return _paint_ray(found.inputs, ts, target, overlaps=getattr(found, "overlaps", ()))


def _paint_ray(
    inputs: tuple[Shape | Hypersurface, Sequence[Fraction], Sequence[Fraction]],
    parameters: Sequence[SupportsFloat],
    target: Target,
    *,
    overlaps: Iterable[tuple[SupportsFloat, SupportsFloat | None]] = (),
) -> Axes:
    surface = inputs[0]
    shape = surface if isinstance(surface, Shape) else surface.shape
    origin, direction, ts = floats([inputs[1], inputs[2], parameters])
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
