"""A solid or a face, cut into the points, spans and patches on which `kernels.clearances` searches, and placed.

Each stratum is smooth, so a nearest point that is on none of lower dimension is a critical point of it. The tubes give
their spans and those spans' ends. A face gives patches that cover it; and its knot lines, seams, poles and apexes.

Errors. A piece's control point is off by 4 U of its anchor and its reach together, counting the weights. An elementary
surface's takes fewer than 16 U of its size and the face's. The placement adds 8 U of the terms of its sums.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from exactgeo.algebra.numbers import double_above, to_double
from exactgeo.brep.arithmetic import rounded
from exactgeo.brep.boundary import Boundary
from exactgeo.brep.face_rows import MARGIN, ElementaryFace
from exactgeo.brep.placement import ORIGIN
from exactgeo.brep.rays import target_of
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.errors import LimitError
from exactgeo.kernels import chords, clearances, trimming
from exactgeo.kernels import solid_tables as columns
from exactgeo.kernels.clearances import (
    COLUMNS,
    ERROR,
    FIRST,
    IS_FACE,
    MAJOR,
    MIDDLE,
    MINOR,
    NORMAL,
    OWNER,
    RADIUS,
    ROWS,
    STRIDE,
    WOBBLE,
    Strata,
)
from exactgeo.kernels.patch_cells import ANCHOR, DEGREES, FIRST_ROW, REACH, Table, U
from exactgeo.queries.intersection.patch_tables import in_tree
from exactgeo.shapes.elementary.surfaces import Torus

_LARGEST, _FINEST = 2.0**100, 2.0**-100
_QUARTERS = ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0), (1.0, 0.0))
# A point of a meridian or a circle, and its weight.
_Arc = Sequence[tuple[float, float, float]]


class _Stratum(NamedTuple):
    """The start of a row of `Strata.strata`, up to its `MINOR`."""

    first: int
    rows: int
    columns: int
    stride: int
    error: float
    radius: float
    owner: int
    is_face: bool
    is_end: bool = False
    u: float = 0
    v: float = 0
    is_along_v: bool = False
    blur: float = 0.0
    form: int = clearances.CURVED


class PlacedStrata:
    """The strata of a solid or a face, in the model's space."""

    def __init__(self, shape: Solid | SolidFace) -> None:
        self.shape, (self.solid, self.boundary) = shape, target_of(shape)
        self.is_solid, placement = isinstance(shape, Solid), self.solid.placement
        self.name = shape.name if self.is_solid else f"face {shape.name} of {self.solid.name}"
        points, table = self.solid.part.derived((_Cutter, self.boundary), lambda: _Cutter(self.boundary).tables())
        *rows, shift = placement.rounded
        self._rows, self._shift = np.array(rows), np.array(shift)
        self.stretch = double_above(placement.stretch[1])
        self._points, self._table = np.column_stack([self.placed(points[:, :3]), points[:, 3]]), table.copy()
        self.size = float(abs(self._points[:, :3]).max())
        if not _FINEST < self.size < _LARGEST:
            raise LimitError(f"the coordinates of {self.solid.name} are beyond the range from 2^-100 to 2^100")
        self._members = _members(table)
        terms = (
            0.0 if placement.is_identity else np.abs(points[:, :3]).sum(axis=1) * self.stretch + abs(self._shift).sum()
        )
        own = np.maximum.reduceat(np.broadcast_to(terms, len(points))[self._members[0]], self._members[1])
        self._table[:, ERROR] = table[:, ERROR] * self.stretch + 4 * U * own + _FINEST * self.size
        self._table[:, RADIUS] *= self.stretch * (1 + 2 * U)
        self._place_rings(table, double_above(placement.stretch[1] / placement.stretch[0] - 1))
        back = rounded(placement.to_part(ORIGIN))
        sizes = double_above(1 / placement.stretch[0]) * (1 + 8 * U), self.boundary.extent, math.hypot(*back)
        self._to_part = np.array([*map(rounded, placement.inverse_rows), back, sizes])

    def placed(self, points: Table) -> Table:
        return _mapped(points, self._rows, self._shift)

    def _place_rings(self, table: Table, distortion: float) -> None:
        """The placement is a similarity but for a `distortion`, which moves a ring's points and also tilts its axis."""
        normals = _mapped(table[:, NORMAL:], self._rows, np.zeros(3))
        self._table[:, NORMAL:] = normals / np.maximum(np.sqrt((normals * normals).sum(axis=1)), _FINEST**2)[:, None]
        self._table[:, MIDDLE:NORMAL] = self.placed(table[:, MIDDLE:NORMAL])
        self._table[:, [MINOR, MAJOR]] *= self.stretch
        sizes = self._table[:, MINOR] + self._table[:, MAJOR]
        middles = abs(table[:, MIDDLE:NORMAL]).sum(axis=1) * self.stretch + abs(self._shift).sum()
        self._table[:, WOBBLE] = (4 * distortion + 32 * U) * sizes + 4 * U * middles + self._table[:, RADIUS]

    def to_part(self, points: Table) -> Table:
        return _mapped(points, self._to_part[:3], self._to_part[clearances.SHIFT])

    @cached_property
    def tubes(self) -> Strata | None:
        return self._strata(self._table[:, IS_FACE] == 0)

    @cached_property
    def faces(self) -> Strata:
        found = self._strata(self._table[:, IS_FACE] == 1)
        assert found is not None
        return found

    @cached_property
    def box(self) -> Table:
        """The corners of a box that holds the faces and the tubes."""
        return np.concatenate([self._boxes[:, :3].min(axis=0), self._boxes[:, 3:].max(axis=0)])

    @cached_property
    def error(self) -> float:
        return float(self._table[:, ERROR].max() + 8 * U * self.size)

    @cached_property
    def widest(self) -> float:
        """The greatest radius of a tube."""
        return float(self._table[:, RADIUS].max())

    @cached_property
    def tube_faces(self) -> np.typing.NDArray[np.intp]:
        """For each tube, two faces beside its edge, which may be the same. A seam or a pole has zeros."""
        part, own = self.boundary.part, {index: f for f, index in enumerate(self.boundary.indices)}
        edges = (part.edge_faces[part.edge_index[tube.edge]] if tube.edge else () for tube in self.boundary.tubes)
        lists = ([own[k] for k in faces if k in own] or [0] for faces in edges)
        return np.array([(faces[0], faces[-1]) for faces in lists], np.intp).reshape(-1, 2)

    def heights(self, faces: np.typing.NDArray[np.intp], points: Table, seeds: Table) -> tuple[Table, Table]:
        """Return about how far each point is outside a face's surface, and the gradient of that. `seeds` follow it."""
        at = self.to_part(points)
        rows = self.boundary.doubles.trim(faces, at, np.inf, seeds)
        seeds[:], normals = rows[:, trimming.AT : trimming.AT + 2], rows[:, trimming.NORMAL : trimming.NORMAL + 3]
        lengths = np.maximum(np.sqrt((normals * normals).sum(axis=1)), _FINEST**2)
        normals = normals * (self.stretch * self.boundary.tables.faces[faces, columns.SENSE] / lengths)[:, None]
        heights = ((at - rows[:, trimming.FOOT : trimming.FOOT + 3]) * normals).sum(axis=1)
        return heights, _mapped(normals, self._to_part[:3].T, np.zeros(3))

    @cached_property
    def _boxes(self) -> Table:
        own = self._points[self._members[0], :3]
        least, greatest = (end.reduceat(own, self._members[1]) for end in (np.minimum, np.maximum))
        pad = self._table[:, [ERROR]] + self._table[:, [RADIUS]] + 4 * U * np.maximum(abs(least), abs(greatest))
        return np.hstack([least - pad, greatest + pad])

    def _strata(self, chosen: np.typing.NDArray[np.bool_]) -> Strata | None:
        if not chosen.any():
            return None
        return Strata(self._points, *in_tree(self._table[chosen], self._boxes[chosen]), self._to_part)


def strata_of(shape: Solid | SolidFace) -> PlacedStrata:
    solid, key = (shape, None) if isinstance(shape, Solid) else (shape.solid, shape.index)
    kept: dict[int | None, PlacedStrata] = vars(solid).setdefault("_strata", {})
    if key not in kept:
        kept[key] = PlacedStrata(shape)
    return kept[key]


def _mapped(points: Table, rows: Table, shift: Table) -> Table:
    """No library's product is used, since its order of operations varies between machines."""
    return points[:, :1] * rows[:, 0] + points[:, 1:2] * rows[:, 1] + points[:, 2:] * rows[:, 2] + shift


def _members(table: Table) -> tuple[np.typing.NDArray[np.intp], np.typing.NDArray[np.intp]]:
    """Return the rows of all the strata's points, and where each stratum's start among them."""
    first, rows, width, stride = table[:, [FIRST, ROWS, COLUMNS, STRIDE]].T.astype(np.intp)
    counts = rows * width
    starts, owners = np.cumsum(counts) - counts, np.repeat(np.arange(len(table)), counts)
    i, j = np.divmod(np.arange(len(owners)) - starts[owners], width[owners])
    return first[owners] + i * stride[owners] + j, starts


class _Cutter:
    """The strata of a boundary, in the part's coordinates."""

    def __init__(self, boundary: Boundary) -> None:
        self._boundary, (nets, pieces) = boundary, boundary.tables[:2]
        counts = np.diff(pieces[:, FIRST_ROW], append=len(nets)).astype(np.intp)
        points = np.repeat(pieces[:, ANCHOR : ANCHOR + 3], counts, axis=0) + nets[:, :3] / nets[:, 3:]
        self._points, self._used = [np.column_stack([points, nets[:, 3]])], len(nets)
        self._errors = U * (abs(pieces[:, ANCHOR : ANCHOR + 3]).sum(axis=1) + 8 * pieces[:, REACH])
        self._layouts = (pieces[:, [FIRST_ROW, DEGREES, DEGREES + 1]] + [0, 1, 1]).astype(int).tolist()

    def tables(self) -> tuple[Table, Table]:
        strata = list(self._of_tubes())
        for f in range(len(self._boundary.faces)):
            strata += self._of_elementary(f) if f in self._boundary.elementary else self._of_patches(f)
        table, rings = np.zeros((len(strata), clearances.STRATUM_LENGTH)), _rings(self._boundary.tables.faces)
        table[:, :MINOR] = strata
        on_faces, owners = table[:, IS_FACE] == 1, table[:, OWNER].astype(np.intp)
        table[on_faces, MINOR:] = rings[owners[on_faces]]
        # An edge is within its tube's radius of its faces' surfaces.
        beside = np.zeros((len(self._boundary.tubes), rings.shape[1]))
        for f in np.flatnonzero(rings[:, 0]).tolist():
            beside[self._boundary.rims(f)[:, chords.OWNER].astype(np.intp)] = rings[f]
        table[~on_faces, MINOR:] = beside[owners[~on_faces]]
        return np.concatenate(self._points), table

    def _of_tubes(self) -> Iterator[_Stratum]:
        for p, owner in np.unique(self._boundary.tables.chords[:, [chords.SPAN, chords.OWNER]].astype(int), axis=0):
            tube, (first, rows, _) = self._boundary.tubes[owner], self._layouts[p]
            if tube.kind in ("edge", "vertex"):
                span = _Stratum(first, rows, 1, 1, self._errors[p], tube.radius, owner, False)
                yield span
                for row in (first, first + rows - 1) if rows > 1 else ():
                    yield span._replace(first=row, rows=1, is_end=True)

    def _of_patches(self, f: int) -> Iterator[_Stratum]:
        """A side that is neither a seam nor a pole is in a tube wherever it is in the face."""
        boundary = self._boundary
        start, m, n = map(int, boundary.tables.faces[f, columns.FIRST_PATCH : columns.GRID + 2])
        radius = max((tube.radius for tube in boundary.tubes if tube.face == boundary.faces[f].name), default=0.0)
        left_out = [
            {end * count for side, end in boundary.sides[f].open if side == axis} for axis, count in enumerate((m, n))
        ]
        # The trimming test declines all of a knot line that an edge follows anywhere, so it is asked just beside it.
        aside = 64 * U * (m + n)
        for i, j in product(range(m), range(n)):
            p = start + i * n + j
            first, rows, width = self._layouts[p]
            speed = chords.speed(boundary.tables.pieces, p)
            blur = speed * U * (i + j + 4)
            patch = _Stratum(first, rows, width, width, self._errors[p], 0.0, f, True, u=i, v=j, blur=blur)
            yield patch
            us = [(u, (u - i) * (rows - 1) * width) for u in range(i, i + 1 + (i + 1 == m)) if u not in left_out[0]]
            vs = [(v, (v - j) * (width - 1)) for v in range(j, j + 1 + (j + 1 == n)) if v not in left_out[1]]
            for (u, row), (v, column) in product([(None, 0), *us], [(None, 0), *vs]):
                if u is not None or v is not None:
                    yield patch._replace(
                        first=first + row + column,
                        rows=rows if u is None else width if v is None else 1,
                        columns=1,
                        stride=width if u is None else 1,
                        radius=radius if u in (0, m) or v in (0, n) else 0.0,
                        u=i if u is None else u + (aside if u == i else -aside),
                        v=j if v is None else v + (aside if v == j else -aside),
                        blur=blur + 2 * aside * speed,
                        is_along_v=v is None,
                    )

    def _of_elementary(self, f: int) -> Iterator[_Stratum]:
        face = self._boundary.elementary[f]
        row = face.row
        nets = [_rectangle(face, self._boundary.rims(f))] if row[columns.KIND] == columns.PLANE else _turned(face)
        form = {columns.PLANE: clearances.PLANAR, columns.CONE: clearances.RULED}.get(
            row[columns.KIND], clearances.CURVED
        )
        for k, net in enumerate(nets):
            local, weights = net[..., :3].reshape(-1, 3), net[..., 3].ravel()
            axes, origin = row[columns.AXES : columns.AXES + 9].reshape(3, 3), row[columns.ORIGIN : columns.ORIGIN + 3]
            self._points.append(np.column_stack([_mapped(local, axes.T, origin), weights]))
            error = U * (4 * abs(origin).sum() + 16 * (abs(local).sum(axis=1).max() + row[columns.RADIUS]))
            stratum = _Stratum(self._used, len(net), net.shape[1], net.shape[1], error, 0.0, f, True)
            yield stratum._replace(form=form) if len(net) > 1 else stratum
            if form == clearances.RULED and not k:
                yield stratum._replace(rows=2, columns=1, stride=1, form=clearances.GENERATOR)
            self._used += len(local)


def _rings(faces: Table) -> Table:
    """Return each face's part of a stratum's row, from `MINOR` on. It is zero but on a sphere, or a torus's outside."""
    is_ring = np.isin(faces[:, columns.KIND], (columns.SPHERE, columns.TORUS)) & (faces[:, columns.MAJOR] >= 0)
    middles, normals = faces[:, columns.ORIGIN : columns.ORIGIN + 3], faces[:, columns.AXES + 6 : columns.AXES + 9]
    rows = np.column_stack([faces[:, [columns.RADIUS, columns.MAJOR]], np.zeros(len(faces)), middles, normals])
    return np.asarray(rows * is_ring[:, None])


def _rectangle(face: ElementaryFace, rims: Table) -> Table:
    row = face.row
    offsets = rims[:, chords.A : chords.A + 3] - row[columns.ORIGIN : columns.ORIGIN + 3]
    points = _mapped(offsets, row[columns.AXES : columns.AXES + 9].reshape(3, 3), np.zeros(3))[:, :2]
    pad = (rims[:, chords.SAG] + rims[:, chords.RADIUS]).max() + MARGIN * (abs(points).max() + row[columns.SIZE])
    xs, ys = zip(points.min(axis=0) - pad, points.max(axis=0) + pad)
    return np.array([[(x, y, 0.0, 1.0) for y in ys] for x in xs])


def _turned(face: ElementaryFace) -> Iterator[Table]:
    """Yield the nets that the meridian sweeps in each quarter turn, and any end of it that is a tip."""
    meridian = _meridian(face)
    for arc, turn in product(meridian, _arcs(_QUARTERS)):
        yield np.array([[(r * x, r * y, z, w * weight) for r, z, w in arc] for x, y, weight in turn])
    for r, z, _ in (meridian[0][0], meridian[-1][-1]):
        if not r and face.row[columns.KIND] != columns.SPHERE:
            yield np.array([[(0.0, 0.0, z, 1.0)]])


def _meridian(face: ElementaryFace) -> list[_Arc]:
    row, surface = face.row, face.surface
    radius, major = row[columns.RADIUS], row[columns.MAJOR]
    if row[columns.KIND] == columns.CONE:
        out, up = row[columns.TILT : columns.TILT + 2]
        # Lengths along a generator, from the foot of the origin.
        ends = [(z - radius * up) / out for z in row[columns.HEIGHTS : columns.HEIGHTS + 2]]
        points = [(radius * out - s * up, radius * up + s * out, 1.0) for s in ends]
        return [[point if point[0] > 0 else (0.0, radius / up, 1.0) for point in points]]
    stops = [*_QUARTERS[3:], _QUARTERS[1]] if row[columns.KIND] == columns.SPHERE else list(_QUARTERS)
    if isinstance(surface, Torus) and surface.major <= surface.minor:
        x, y = -major / radius, math.sqrt(to_double(1 - (surface.major / surface.minor) ** 2))
        stops = [(x, -y), *([_QUARTERS[3], _QUARTERS[0], _QUARTERS[1]] if major > 0 else [_QUARTERS[0]]), (x, y)]
        arcs = [[(major + radius * x, radius * y, w) for x, y, w in arc] for arc in _arcs(stops)]
        arcs[0][0], arcs[-1][-1] = (0.0, -radius * y, 1.0), (0.0, radius * y, 1.0)
        return list(arcs)
    return [[(major + radius * x, radius * y, w) for x, y, w in arc] for arc in _arcs(stops)]


def _arcs(stops: Sequence[tuple[float, float]]) -> Iterator[_Arc]:
    """Yield the arcs between unit vectors that are at most a quarter turn apart."""
    for (a, b), (c, d) in pairwise(stops):
        rise = 1 + a * c + b * d
        yield (a, b, 1.0), ((a + c) / rise, (b + d) / rise, math.sqrt(rise / 2)), (c, d, 1.0)
