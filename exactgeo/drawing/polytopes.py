"""Pictures of polytopes."""

from __future__ import annotations

from typing import Any

from exactgeo.drawing.canvas import COLOURS, axes_for, floats
from exactgeo.polytopes.polytope import Polytope


def paint_polytope(polytope: Polytope, target: Any, *, color: str = COLOURS[0], label: str | None = None) -> Any:
    """Draw the edges, and the two-dimensional faces faintly."""
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    axes, points = axes_for(target, polytope.dimension), floats(polytope.vertices)
    neighbours: dict[int, set[int]] = {}
    for a, b in polytope.edges:
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    polygons = [[points[i] for i in _around(face, neighbours)] for face in polytope.faces(2)]
    if polygons and polytope.dimension == 2:
        axes.fill(*zip(*polygons[0]), color=color, alpha=0.18, linewidth=0)
    elif polygons:
        axes.add_collection3d(Poly3DCollection(polygons, facecolor=color, alpha=0.12, linewidth=0))
    gap = [float("nan")] * polytope.dimension
    path = [point for a, b in polytope.edges for point in (points[a], points[b], gap)] or points
    if path:
        axes.plot(*zip(*path), color=color, linewidth=1.2, marker="" if polytope.edges else "o", label=label)
    return axes


def _around(face: tuple[int, ...], neighbours: dict[int, set[int]]) -> list[int]:
    """Return a polygon's vertices in the order of its boundary."""
    cycle, left = [face[0]], set(face[1:])
    while left:
        cycle.append(min(neighbours[cycle[-1]] & left))
        left.remove(cycle[-1])
    return cycle
