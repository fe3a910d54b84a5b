"""Pictures of solids: their trimmed faces, shaded and translucent, and their edges."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import partial
from itertools import cycle, product
from typing import TYPE_CHECKING

import numpy as np

from exactgeo.algebra.reals.ball_arrays import Doubles
from exactgeo.brep.charts import Chart, charts_of
from exactgeo.brep.point_distances import SolidSignedDistance
from exactgeo.brep.sketch import edge_lines, placed
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for
from exactgeo.errors import InputError

if TYPE_CHECKING:
    from mpl_toolkits.mplot3d import Axes3D

_LIGHT = np.array([0.3, -0.55, 0.78])
_TRIANGLES = 40_000


def paint_solid(solid: Solid, target: Target, *, color: str = COLOURS[5], label: str | None = None) -> Axes3D:
    """A face that its loops do not bound is left out, but its edges are drawn."""
    return _paint(solid, range(len(solid.faces)), target, color, label, _fineness(len(solid.faces)))


def paint_face(face: SolidFace, target: Target, *, color: str = COLOURS[5], label: str | None = None) -> Axes3D:
    return _paint(face.solid, {face.index}, target, color, label, _fineness(1))


def paint_solids(solids: Mapping[str, Solid], target: Target) -> Axes3D:
    """Draw an assembly, with one colour for the instances of each part."""
    colours = dict(zip(dict.fromkeys(id(solid.part) for solid in solids.values()), cycle(COLOURS)))
    steps = _fineness(sum(len(solid.part.faces) for solid in solids.values()))
    for solid in solids.values():
        target = _paint(solid, range(len(solid.part.faces)), target, colours[id(solid.part)], None, steps)
    return target


def _fineness(faces: int) -> int:
    return int(np.clip((_TRIANGLES / 2 / max(faces, 1)) ** 0.5, 12, 40))


def paint_signed_distance(found: SolidSignedDistance, target: Target) -> Axes3D:
    shape, point = found.inputs
    axes = paint_solid(shape, target) if isinstance(shape, Solid) else paint_face(shape, target)
    axes.plot(*([float(a), float(b)] for a, b in zip(point, found.point)), "o-", color=INK, zorder=5)
    axes.set_box_aspect([np.ptp(ends) for ends in (axes.get_xlim(), axes.get_ylim(), axes.get_zlim())])
    axes.set_title(f"sign {found.to_json()['sign']}, distance {float(found.upper):.6g}")
    return axes


def _paint(solid: Solid, faces: Collection[int], target: Target, color: str, label: str | None, steps: int) -> Axes3D:
    from matplotlib.colors import to_rgb
    from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

    part, axes = solid.part, axes_for(target, 3)
    meshes = [
        part.derived((_triangles, chart.face, steps), partial(_triangles, chart, steps))
        for chart in charts_of(part)
        if chart.face in faces
    ]
    triangles = placed(solid, np.concatenate([np.zeros((0, 3, 3)), *meshes]))
    lines = [
        placed(solid, line) for line, own in zip(edge_lines(part), part.edge_faces) if any(k in faces for k in own)
    ]
    points = np.concatenate([triangles.reshape(-1, 3), *lines])
    if not len(points) or not abs(points).max() < 1e150:
        raise InputError(f"the solid {solid.name} has nothing to draw, or a coordinate that is too large")
    had_data = axes.has_data()
    if len(triangles):
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        shades = 0.45 + 0.55 * abs(normals @ _LIGHT) / np.maximum(np.hypot.reduce(normals, axis=1), 1e-300)
        fills = np.column_stack([np.minimum(shades, 1)[:, None] * to_rgb(color), np.full(len(shades), 0.4)])
        axes.add_collection(
            Poly3DCollection(triangles, facecolors=fills, linewidths=0, antialiaseds=False, label=label)
        )
    if lines:
        axes.add_collection(Line3DCollection(lines, colors=INK, linewidths=0.7, zorder=4))
    axes.computed_zorder = False  # Or the faces would dim the edges, and any points within.
    axes.auto_scale_xyz(*points.T, had_data)
    axes.set_box_aspect([np.ptp(ends) for ends in (axes.get_xlim(), axes.get_ylim(), axes.get_zlim())])
    return axes


def _triangles(chart: Chart, steps: int) -> Doubles:
    """Triangulate a grid with the points of the loops, in the parameter plane, and keep what is in the face."""
    from matplotlib.tri import Triangulation

    counts = np.array([steps if is_curved else 4 for is_curved in chart.is_curved])
    rim = np.concatenate([np.zeros((0, 3)), *(_resampled(line, steps // 2) for line in chart.rim)])
    places = chart.parameters(rim) if len(rim) else np.zeros((0, 2))
    grid = np.array(list(product(*(np.linspace(0, 1, count + 1) for count in counts))))
    # A corner that is outside the face would stick out, though its triangle's middle is inside.
    grid = grid[chart.holds(grid, near=True)]
    shifts = np.array(list(product(*((-1, 0, 1) if is_closed else (0,) for is_closed in chart.is_closed))))
    places = (np.concatenate([places, grid])[None] + shifts[:, None]).reshape(-1, 2)
    places = np.unique(places[(abs(places - 0.5) <= 0.5 + 2 / counts).all(axis=1)].round(9), axis=0)
    # Triangles are long where the surface is straight.
    corners = places[Triangulation(*(places * counts).T).triangles]
    centres = corners.mean(axis=1)
    corners = corners[((centres >= 0) & (centres < 1)).all(axis=1)]
    return chart.at(corners[chart.holds(corners.mean(axis=1))].reshape(-1, 2)).reshape(-1, 3, 3)


def _resampled(line: Doubles, steps: int) -> Doubles:
    """Give a short polyline about so many steps."""
    shares = np.linspace(0, 1, max(steps // (len(line) - 1), 1), endpoint=False)[:, None]
    return np.concatenate([(line[:-1, None] + shares * np.diff(line, axis=0)[:, None]).reshape(-1, 3), line[-1:]])
