"""The picture of two surfaces' intersection: in space, and in each one's plane of parameters."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from exactgeo.drawing.canvas import COLOURS, INK, Target, floats
from exactgeo.drawing.shapes import paint_shape
from exactgeo.queries.intersection.surfaces.results import ParameterBox, SurfaceIntersection
from exactgeo.shapes.elementary.framed import FramedSurface

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

    from exactgeo.shapes.geometry import Surface


_MOST_VERTICES = 400
_SURFACE_COLOURS = "#9ecae1", "#bbbbbb"


def paint_branches(found: SurfaceIntersection, target: Target) -> Axes:
    """Return the axes in space. The two planes are drawn too, unless the target is one set of axes."""
    from matplotlib.figure import FigureBase

    if target is None:
        from matplotlib import pyplot

        target = pyplot.figure(layout="constrained")
    planes = []
    if isinstance(target, FigureBase):
        grid = target.add_gridspec(2, 3)
        planes = [target.add_subplot(grid[row, 2]) for row in (0, 1)]
        target = target.add_subplot(grid[:, :2], projection="3d")
    for surface, name, color in zip(found.inputs, "ab", _SURFACE_COLOURS):
        target = space = paint_shape(surface, target, color=color, label=name)
    for branch, color in zip(found.branches, cycle(COLOURS)):
        points = np.asarray(branch)
        space.plot(*points.T, color=color, linewidth=2.5, marker="o", markevery=[0], markersize=4, zorder=5)
        parameters = branch.sampled_parameters(_MOST_VERTICES) if planes else []
        for k, axes in enumerate(planes):
            line = _broken_at_seams(floats(vertex[k] for vertex in parameters), found.inputs[k % len(found.inputs)])
            axes.plot(*line.T, color=color, marker="o", markevery=[0], markersize=4)
    if found.points:
        space.plot(*zip(*floats(each.point for each in found.points)), "D", color=INK, label="isolated point", zorder=6)
    for k, axes in enumerate(planes):
        _paint_plane(found, k, axes)
    space.set_title(found.summary(), fontsize="medium")
    space.legend()
    return space


def _broken_at_seams(line: Sequence[Sequence[float]], surface: Surface) -> NDArray[np.float64]:
    points = np.array(line)
    if isinstance(surface, FramedSurface) and surface.domain is None:
        widths = [2 * np.pi if surface.is_angle(axis) else np.inf for axis in (0, 1)]
    else:
        widths = [upper - lower for lower, upper in floats(surface.domain)]
    jumps = np.flatnonzero((abs(np.diff(points, axis=0)) > 0.75 * np.array(widths)).any(axis=1))
    return np.insert(points, jumps + 1, np.nan, axis=0) if len(points) > 8 else points


def _paint_plane(found: SurfaceIntersection, k: int, axes: Axes) -> None:
    surface = found.inputs[k % len(found.inputs)]
    if surface.domain is not None:
        (a, b), (c, d) = floats(surface.domain)
        axes.plot([a, b, b, a, a], [c, c, d, d, c], color=_SURFACE_COLOURS[k], zorder=1)
    if found.points:
        axes.plot(*zip(*floats(each.parameters[k] for each in found.points)), "D", color=INK)
    _paint_boxes(axes, found.overlaps, k, COLOURS[2], "overlap")
    _paint_boxes(axes, found.unresolved, k, COLOURS[3], "unresolved")
    axes.set(title=f"on {'ab'[k]}", xlabel="u", ylabel="v")
    if found.overlaps or found.unresolved:
        axes.legend(fontsize="small")


def _paint_boxes(axes: Axes, boxes: Sequence[ParameterBox], k: int, color: str, label: str) -> None:
    """A thick outline keeps a tiny box in sight."""
    for index, box in enumerate(boxes):
        (a, b), (c, d) = floats((side.lower, side.upper) for side in box[k])
        axes.fill([a, b, b, a], [c, c, d, d], color=color, alpha=0.5, label=None if index else label)
        axes.plot([(a + b) / 2], [(c + d) / 2], "s", color=color, markersize=3)
