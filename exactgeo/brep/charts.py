"""A face's surface as a map in doubles, with the trimming test on it: for pictures, and for points to try."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import tau

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.ball_arrays import Doubles
from exactgeo.algebra.reals.lazy_arithmetic import value
from exactgeo.brep.boundary import Boundary, boundary_of
from exactgeo.brep.gaps import gaps_of
from exactgeo.brep.part_nets import face_patches, origin_of
from exactgeo.brep.patch_distances import PatchTable, patch_jets
from exactgeo.brep.sketch import edge_lines
from exactgeo.brep.topology import Part
from exactgeo.errors import InputError, UndecidedError
from exactgeo.kernels.trimming import COUNT, NEAR
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Plane, Sphere, Torus
from exactgeo.shapes.elementary.swept import Revolution
from exactgeo.shapes.nurbs_surface import NURBSSurface


def charts_of(part: Part) -> list[Chart]:
    """Return a chart of each face that its loops bound."""

    def build() -> Iterator[Chart]:
        broken = {fault.entity for fault in part.faults if fault.kind == "loop"}
        whole = None
        with suppress(InputError, UndecidedError):
            whole = None if broken or not part.faces else boundary_of(part)
        for index, face in enumerate(part.faces):
            if broken.isdisjoint(loop.name for loop in face.loops):
                with suppress(InputError, UndecidedError):
                    kind = _FramedChart if isinstance(face.surface, ElementarySurface) else _PatchChart
                    yield kind(part, index, whole or boundary_of(part, index))

    with np.errstate(all="ignore"):
        return part.derived(charts_of, lambda: list(build()))


class Chart:
    """The parameters, in rows (u, v), run over the unit square, which holds the face. Points are the part's, in rows.

    `rim` has points of the loops. A parameter `is_closed` if it has the period 1, and `is_curved` if its lines are.
    """

    is_closed: tuple[bool, bool]
    is_curved: tuple[bool, bool]

    def __init__(self, part: Part, face: int, boundary: Boundary) -> None:
        self.face, self._boundary, self._own = face, boundary, boundary.indices.index(face)
        lines = edge_lines(part)
        self.rim = [lines[part.edge_index[use.edge.name]] for use in part.faces[face].uses]

    def at(self, places: Doubles) -> Doubles:
        raise NotImplementedError

    def parameters(self, points: Doubles) -> Doubles:
        raise NotImplementedError

    def holds(self, places: Doubles, *, near: bool = False) -> NDArray[np.bool_]:
        """Whether each place is in the face. One that is too near an edge to tell gets the answer `near`."""
        counts = self._boundary.doubles.trim([self._own] * len(places), self.at(places), 0.0, self._seeds(places))
        return (counts[:, COUNT] != 0) & ((counts[:, COUNT] != NEAR) | near)  # type: ignore[no-any-return]

    def lines(self, count: int, steps: int) -> Iterator[Doubles]:
        """Yield the parts that are in the face of so many lines of constant u, and of constant v."""
        across, along = np.meshgrid((np.arange(count) + 0.5) / count, (np.arange(steps) + 0.5) / steps, indexing="ij")
        places = np.concatenate([np.stack(pair, axis=2) for pair in ((across, along), (along, across))])
        points, inside = self.at(places.reshape(-1, 2)), self.holds(places.reshape(-1, 2)).reshape(-1, steps)
        rows, ends = np.nonzero(np.diff(inside, axis=1, prepend=False, append=False))
        for row, start, stop in zip(rows[::2].tolist(), ends[::2].tolist(), ends[1::2].tolist()):
            run = points[row * steps + start : row * steps + stop]
            if len(run) > 1:
                yield run if self.is_curved[row < count] else run[[0, -1]]

    def _seeds(self, places: Doubles) -> Doubles | int:
        return -1


class _FramedChart(Chart):
    def __init__(self, part: Part, face: int, boundary: Boundary) -> None:
        super().__init__(part, face, boundary)
        self._surface = surface = boundary.elementary[self._own].surface
        self._origin = np.array(list(map(to_double, surface.origin)))
        axes = np.array([[x / max(map(abs, row)) for x in row] for row in surface.frame.directions])
        self._axes = axes / np.hypot.reduce(axes, axis=1)[:, None]
        self._major, self._radius = float(getattr(surface, "major", 0)), float(getattr(surface, "radius", 0))
        self._radius += float(getattr(surface, "minor", 0))
        self._slope = float(value(surface.slope)) if isinstance(surface, Cone) else 0.0
        is_round, is_ruled = not isinstance(surface, Plane), isinstance(surface, Plane | Cylinder | Cone)
        self.is_closed, self.is_curved = (is_round, not is_ruled and surface.wraps(1)), (is_round, not is_ruled)
        self._least, self._size = np.zeros(2), np.ones(2)
        rim = self.parameters(np.concatenate([np.zeros((0, 3)), *self.rim]))
        ends: list[tuple[float, ...]] = [(0, tau) if is_round else (rim[:, 0].min(), rim[:, 0].max())]
        ends.append((rim[:, 1].min(), rim[:, 1].max()) if is_ruled else tuple(map(float, surface.ends(1))))
        if isinstance(surface, Cone):
            apex = -self._radius / self._slope
            if self.holds(np.array([[1.0, apex + (ends[1][0] - apex) / 2]]))[0]:
                ends[1] = apex, ends[1][1]
        self._least, self._size = np.array(ends)[:, 0], np.diff(ends)[:, 0]

    def at(self, places: Doubles) -> Doubles:
        u, v = (self._least + places * self._size).T
        if isinstance(self._surface, Plane):
            return self._origin + np.column_stack([u, v]) @ self._axes[:2]  # type: ignore[no-any-return]
        radius, height = self._radius + self._slope * v, v
        if isinstance(self._surface, Sphere | Torus):
            radius, height = self._major + self._radius * np.cos(v), self._radius * np.sin(v)
        return self._origin + np.column_stack([radius * np.cos(u), radius * np.sin(u), height]) @ self._axes  # type: ignore[no-any-return]

    def parameters(self, points: Doubles) -> Doubles:
        x, y, z = self._axes @ (points - self._origin).T
        side = -1 if getattr(self._surface, "sheet", None) == "inner" else 1
        u, v = (x, y) if isinstance(self._surface, Plane) else (np.arctan2(side * y, side * x) % tau, z)
        if isinstance(self._surface, Sphere | Torus):
            centre = self._least[1] + self._size[1] / 2
            v = (np.arctan2(z, side * np.hypot(x, y) - self._major) - centre + tau / 2) % tau + centre - tau / 2
        return (np.column_stack([u, v]) - self._least) / self._size  # type: ignore[no-any-return]


class _PatchChart(Chart):
    def __init__(self, part: Part, face: int, boundary: Boundary) -> None:
        super().__init__(part, face, boundary)
        surface, grid = part.faces[face].surface, face_patches(part, part.faces[face])
        self._table, self._counts = PatchTable([grid]), np.array(grid.middle.shape[3:])
        self._origin, self._is_spline = (
            np.array(list(map(to_double, origin_of(part)))),
            isinstance(surface, NURBSSurface),
        )
        seams = {closure.axis for closure in gaps_of(part).closures if closure.face == face and closure.is_seam}
        self.is_closed = 0 in seams or isinstance(surface, Revolution), 1 in seams
        self.is_curved = grid.middle.shape[0] * self._counts[0] > 2, grid.middle.shape[1] * self._counts[1] > 2

    def at(self, places: Doubles) -> Doubles:
        on_grid = self._on_grid(places)
        cells = np.minimum(on_grid.astype(int), self._counts - 1)
        nets = self._table.nets.middle[..., cells[:, 0] * self._counts[1] + cells[:, 1]]
        return patch_jets(nets, (on_grid - cells).T[:, None])[0][:, 0].T + self._origin  # type: ignore[no-any-return]

    def parameters(self, points: Doubles) -> Doubles:
        with np.errstate(all="ignore"):
            patches, places, _ = self._table.feet((points - self._origin).T, np.zeros(len(points), int))
        return (np.array(divmod(patches, self._counts[1])) + places).T / self._counts  # type: ignore[no-any-return]

    def _on_grid(self, places: Doubles) -> Doubles:
        return np.where(self.is_closed, places % 1, np.clip(places, 0, 1)) * self._counts  # type: ignore[no-any-return]

    def _seeds(self, places: Doubles) -> Doubles | int:
        return self._on_grid(places) if self._is_spline else -1
