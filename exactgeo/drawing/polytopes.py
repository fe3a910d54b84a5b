"""Pictures of polytopes."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for, fill_in_space, floats
from exactgeo.polytopes.decomposition import Decomposition
from exactgeo.polytopes.polytope import Polytope

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def paint_polytope(polytope: Polytope, target: Target, *, color: str = COLOURS[0], label: str | None = None) -> Axes:
    """Draw the edges, and the two-dimensional faces faintly."""
    axes, points = axes_for(target, polytope.dimension), floats(polytope.vertices)
    neighbours: dict[int, set[int]] = {}
    for a, b in polytope.edges:
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    polygons = [[points[i] for i in _around(face, neighbours)] for face in polytope.faces(2)]
    if polygons and polytope.dimension == 2:
        axes.fill(*zip(*polygons[0]), color=color, alpha=0.18, linewidth=0)
    elif polygons:
        # Matplotlib pads polygons of unequal length with arbitrary memory, and then scales the axes to that.
        triangles = [(first, a, b) for first, *rest in polygons for a, b in pairwise(rest)]
        fill_in_space(axes, triangles, color, 0.12)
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


def paint_decomposition(summands: Decomposition, target: Target) -> Axes:
    """Draw a polytope and, in a row beside it, its summands at the same scale."""
    axes = paint_polytope(summands.polytope, target, color=INK, label="polytope")
    columns = list(zip(*summands.polytope.vertices))
    gap, edge = max(max(column) - min(column) for column in columns) / 5 or 1, max(columns[0])
    for index, summand in enumerate(summands):
        corner = [edge + gap, *map(min, columns[1:])]
        moved = summand.translate([at - min(column) for at, column in zip(corner, zip(*summand.vertices))])
        paint_polytope(moved, axes, color=COLOURS[index % len(COLOURS)], label=f"summand {index + 1}" * (index < 12))
        edge = moved.vertices[-1][0]
    if summands.polytope.dimension == 3:
        axes.set_aspect("equal")
        axes.locator_params(axis="y", nbins=3)
    axes.legend()
    return axes
