"""Shapes with irrational control points or weights, rounded for the formats and libraries that hold only doubles."""

from __future__ import annotations

from typing import TypeVar

from exactgeo.shapes.control_points import near_rational
from exactgeo.shapes.path import Path
from exactgeo.shapes.splines.univariate import GridHolder
from exactgeo.shapes.tensor import TensorBezier

Thing = TypeVar("Thing")


def with_rational_net(shape: Thing) -> Thing:
    """Return a shape with each irrational control point and weight as the nearest double; else the very same object."""
    if isinstance(shape, TensorBezier) and shape._is_irrational:
        *points, weights = (tuple(map(near_rational, row)) for row in (*shape._points, shape._weights or ()))
        return shape._of(shape._degrees, tuple(points), weights or None)
    if isinstance(shape, GridHolder) and (grid := shape._grid).is_irrational:
        *points, weights = (tuple(map(near_rational, row)) for row in (*grid.points, grid.weights or ()))
        return shape._of(grid._replace(points=tuple(points), weights=weights or None))
    if isinstance(shape, Path):
        segments = list(map(with_rational_net, shape.segments))
        if any(new is not old for new, old in zip(segments, shape.segments)):
            return Path(segments, rule=shape.rule)  # type: ignore[return-value]
    return shape
