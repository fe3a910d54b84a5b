"""Pictures of Bézier nets, with the inequalities of convexity that fail."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for, fill_in_space, floats
from exactgeo.errors import InputError
from exactgeo.shapes.shape import require_numbers
from exactgeo.shapes.simplex import BezierSimplex, frame_of
from exactgeo.shapes.simplices.casteljau import Index
from exactgeo.shapes.simplices.nets import BezierNet
from exactgeo.shapes.triangulation import cell_corners

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from mpl_toolkits.mplot3d import Axes3D


def paint_net(net: BezierNet, target: Target, *, color: str = COLOURS[0], label: str | None = "Bézier net") -> Axes:
    """Draw the graph of a scalar net, and mark its ridges. Of a net of points, draw the points themselves."""
    simplex = net.simplex
    points = _places(simplex)
    axes = _axes(target, simplex, points)
    cells = cell_corners(simplex.degree, frame_of(simplex).dimension)
    path = _path(points, [[*cell, cell[0]] for cell in cells])
    axes.plot(*path, color=color, linewidth=1, marker="o", markersize=3, label=label)
    if len(cells[0]) == len(path) == 3:
        fill_in_space(axes, [[points[index] for index in cell] for cell in cells], color, 0.12)
    if simplex.dimension == 1 and (violations := net.violations()):
        ridges = _path(points, [list(violation.right) for violation in violations])
        text = f"convexity fails here ({len(violations)})"
        axes.plot(*ridges, color=COLOURS[1], linewidth=3, marker="o", markersize=6, label=text, zorder=5)
    if simplex.dimension == 1 and len(path) == 3:
        _plan(axes, path, ridges if violations else [])
    if label:
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return axes


def paint_simplex(simplex: BezierSimplex, target: Target, *, color: str = COLOURS[0], label: str | None = None) -> Axes:
    """Draw the polynomial faintly, with its net."""
    require_numbers(simplex)
    frame = frame_of(simplex)
    axes = _axes(target, simplex, _places(simplex.net().simplex))
    steps = 200 if frame.dimension == 1 else 24
    samples = BezierSimplex.from_function(simplex, frame.vertices, steps)
    points, cells = _places(samples), cell_corners(steps, frame.dimension)
    if frame.dimension == 2 and axes.name == "3d":
        fill_in_space(axes, [[points[index] for index in cell] for cell in cells], INK, 0.16)
    else:
        width = 1.6 if frame.dimension == 1 else 0.2
        axes.plot(*_path(points, [[*cell, cell[0]] for cell in cells]), color=INK, linewidth=width)
    return paint_net(simplex.net(), axes, color=color, label=label or "Bézier net")


def _plan(axes: Axes3D, net: list[tuple[float, ...]], ridges: list[tuple[float, ...]]) -> None:
    """Repeat the net flat on the floor, where no ridge hides another."""
    low, high = axes.get_zlim()
    floor = low - (high - low) / 2
    for path, color, width in ((net, INK, 0.5), (ridges, COLOURS[1], 2)):
        if path:
            axes.plot(path[0], path[1], zs=floor, color=color, linewidth=width)
    axes.set_zlim(floor, high)
    axes.locator_params(nbins=4)


def _places(simplex: BezierSimplex) -> dict[Index, list[float]]:
    """Return where each coefficient is drawn. A graph is over the first axes that are independent on the simplex."""
    require_numbers(simplex)
    frame = frame_of(simplex)
    if frame.dimension > 2:
        raise InputError("only a net on an interval or a triangle can be drawn; choose one with face()")
    points = simplex.coefficients
    if simplex.dimension == 1:
        points = {at: [*(p[j - 1] for j in frame.pivots[1:]), p[-1]] for at, p in simplex.graph().coefficients.items()}
    return dict(zip(points, floats(points.values())))


def _axes(target: Target, simplex: BezierSimplex, points: dict[Index, list[float]]) -> Axes:
    axes = axes_for(target, len(next(iter(points.values()))))
    if simplex.dimension == 1:  # A value is no length.
        axes.set_aspect("auto")
    return axes


def _path(points: dict[Index, list[float]], lines: list[list[Index]]) -> list[tuple[float, ...]]:
    """Return a column for each coordinate of lines with gaps between them."""
    gap = [float("nan")] * len(points[lines[0][0]])
    return list(zip(*(point for line in lines for point in (*map(points.__getitem__, line), gap))))
