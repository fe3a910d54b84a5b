"""Pictures of closest points and of ellipsoid hulls."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsFloat

from exactgeo.drawing import plot
from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for, floats
from exactgeo.drawing.polytopes import paint_polytope
from exactgeo.drawing.shapes import paint_shape
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.dispatch import handler, pair_handler
from exactgeo.queries.distance.bodies import Body, read_body, read_pair
from exactgeo.queries.distance.framed import is_closed_form
from exactgeo.queries.distance.hausdorff import Hausdorff
from exactgeo.queries.distance.hulls import Ellipsoid
from exactgeo.queries.distance.results import Clearance, Distance
from exactgeo.queries.distance.signed import SignedDistance
from exactgeo.queries.distance.unbounded import is_unbounded
from exactgeo.shapes.shape import Shape

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactgeo.algebra.reals.interval import Interval

_TURN = [2 * math.pi * k / 96 for k in range(97)]


def paint_distance(found: Distance, target: Target) -> Axes:
    axes = _paint_scene(_bodies(*found.inputs), found.hulls, found.points, "closest points", target)
    axes.set_title(f"distance {float(found.upper):.6g}")
    return axes


def paint_signed_distance(found: SignedDistance, target: Target) -> Axes:
    shape, point = found.inputs
    axes = _paint_scene(read_pair(shape, point), (), (shape(*found.parameters), point), "closest points", target)
    axes.set_title(f"sign {found.to_json()['sign']}, distance {float(found.upper):.6g}")
    return axes


def paint_hausdorff(found: Hausdorff, target: Target) -> Axes:
    axes = _paint_scene(read_pair(*found.inputs), (), found.points, "greatest deviation", target)
    axes.set_title(f"{'directed ' * found.directed}Hausdorff distance {float(found.upper):.6g}")
    return axes


def paint_clearance(verdict: Clearance, target: Target) -> Axes:
    points = () if verdict.witness is None else verdict.witness.points
    axes = _paint_scene(_bodies(*verdict.inputs), verdict.hulls, points, "witness", target)
    axes.set_title("too near" if points else "clear")
    return axes


def _bodies(a: object, b: object) -> Sequence[Body]:
    """An elementary surface that is measured from a point, or from another, may be unbounded and so have no parts."""
    if pair_handler(a, b, "distance_between"):
        return [Body(each, (), 3, [] if isinstance(each, list | tuple) else None) for each in (a, b)]
    has_no_parts = is_closed_form(a, b) or (is_unbounded(a) and is_unbounded(b))
    return [Body(a, (), 3), Body(b, (), 3)] if has_no_parts else read_pair(a, b)


def _paint_scene(
    bodies: Sequence[Body],
    hulls: Sequence[Ellipsoid],
    points: Sequence[Iterable[SupportsFloat | Interval]],
    name: str,
    target: Target,
) -> Axes:
    axes = axes_for(target, max(body.dimension for body in bodies))
    for hull in hulls:
        paint_ellipsoid(hull, axes)
    for body, label, color in zip(bodies, "ab", COLOURS):
        for index, source in enumerate([body.source] if body.items is None else body.source):
            _paint_item(source, axes, color, None if index else label)
    if points:
        axes.plot(*zip(*floats(points)), "o--", color=INK, markersize=4, label=name, zorder=6)
    if axes.name == "3d":
        axes.set_aspect("equal")
    axes.legend()
    return axes


def _paint_item(source: Any, axes: Axes, color: str, label: str | None) -> None:
    if handler(source, "distance_between"):
        plot(source, axes, color=color, label=label)
        return
    if isinstance(source, Shape | Polytope):
        painter: Callable[..., Axes] = paint_shape if isinstance(source, Shape) else paint_polytope
        painter(source, axes, color=color, label=label)
        return
    part: Any = None if isinstance(source, tuple) else read_body(source, "the shape").parts[0]
    if isinstance(source, tuple):
        line = [source]
    elif part.axes:
        line = [part.at(Fraction(k, 400))[0] for k in range(401)]
    else:  # The outline in each coordinate plane.
        planes = [(0, 1)] if source.dimension == 2 else [(0, 1), (0, 2), (2, 1)]
        ways = ({i: math.cos(angle), j: math.sin(angle)} for i, j in planes for angle in _TURN)
        line = [part.furthest([round(way.get(k, 0) * 2**30) for k in range(source.dimension)])[0] for way in ways]
    axes.plot(*zip(*floats(line)), "o" if len(line) == 1 else "-", color=color, linewidth=2, label=label)


def paint_ellipsoid(hull: Ellipsoid, target: Target, *, color: str = COLOURS[2], label: str | None = None) -> Axes:
    """Draw an ellipse, or the three principal sections of an ellipsoid."""
    import numpy as np

    first, last, (major, square) = map(np.array, floats([*hull.foci, (hull.major_axis, hull.squared_minor_axis)]))
    axes = axes_for(target, len(first))
    frame = np.linalg.qr(np.column_stack([last - first, np.eye(len(first))]))[0].T
    radii = frame * np.array([major, *[math.sqrt(max(square, 0))] * (len(first) - 1)])[:, None] / 2
    for i, j in [(0, 1)] if len(first) == 2 else [(0, 1), (0, 2), (1, 2)]:
        line = (first + last) / 2 + np.outer(np.cos(_TURN), radii[i]) + np.outer(np.sin(_TURN), radii[j])
        axes.plot(*line.T, color=color, linewidth=0.7, label=label)
        label = None
        if len(first) == 2:
            axes.fill(*line.T, color=color, alpha=0.1, linewidth=0)
    return axes
