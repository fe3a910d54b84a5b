"""How far each of many curves strays from its faces' surfaces: the subdivision that brings the bounds together.

A cell is a range of one span, against one surface. Cells whose surfaces have one formula, and whose spans one degree,
are bounded together. A cell is cut up until its bound is within `slack` of the greatest distance seen on its curve.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from exactgeo.algebra.reals.ball_arrays import Balls, Doubles
from exactgeo.brep.ball_nets import Indices, cartesian, restricted, span_points
from exactgeo.brep.elementary_distances import ElementaryTable, family_of
from exactgeo.brep.part_nets import Spans, face_patches, origin_of
from exactgeo.brep.patch_distances import NODES, PatchTable
from exactgeo.brep.topology import Part
from exactgeo.progress import progress
from exactgeo.shapes.elementary.surfaces import ElementarySurface

# Balls do not resolve less than this share of the coordinates.
ROUNDING = 2.0**-41
_MOST_ROUNDS, _MOST_CELLS_A_SPAN, _CELLS_AT_ONCE = 48, 4096, 512
# A bound above this many times a cell's width says that Newton's method lost its way. One halving mostly mends that.
_LOST = 1.0
Table: TypeAlias = ElementaryTable | PatchTable
_QUARTERS = np.array([0, 0.25, 0.5, 0.75, 1])


class _Cells(NamedTuple):
    spans: Indices
    faces: Indices
    lower: Doubles
    upper: Doubles

    def at(self, index: slice | Indices) -> _Cells:
        return _Cells(self.spans[index], self.faces[index], self.lower[index], self.upper[index])


class Deviations:
    """For each curve: `upper` is proved, and infinite if doubles overflow. `estimates` is the greatest distance seen.

    That was from the face `faces`, at about the point `points`.
    Its face is -1 if no distance was above the estimate that was given.
    """

    def __init__(
        self,
        part: Part,
        curves: Sequence[Spans],
        faces: Sequence[Sequence[int]],
        known: Doubles,
        floor: float,
        slack: float,
    ) -> None:
        """`faces` lists each curve's. `known` is a distance that each is known to reach; less than `floor` is none."""
        self._part, self.floor, self._slack = part, floor, slack
        self.upper, self.estimates, self.faces = np.zeros(len(faces)), known.copy(), np.full(len(faces), -1)
        self.points = np.zeros((3, len(faces)))
        self._places = np.zeros((3, len(faces)))
        self._curves = curves
        tables, rows = surface_tables(part)
        self._rows = np.array([row for _, row in rows])
        groups: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for group, spans in enumerate(curves):
            for span, owner in enumerate(spans.owners.tolist()):
                for face in faces[owner]:
                    groups[rows[face][0], group].append((span, face))
        with np.errstate(all="ignore"), progress(sum(map(len, groups.values())), "spans") as advance:
            for (table, group), pairs in sorted(groups.items()):
                for start in range(0, len(pairs), _CELLS_AT_ONCE):
                    spans_, faces_ = np.array(pairs[start : start + _CELLS_AT_ONCE]).T
                    self._refine(tables[table], group, _Cells(spans_, faces_, 0.0 * spans_, 0.0 * spans_ + 1))
                    advance(len(spans_))

    def witness(self, curve: int) -> Balls:
        """Return a ball that holds a point of the curve, at which `estimates` was seen."""
        group, span, share = self._places[:, curve].tolist()
        nets = self._curves[int(group)].nets[..., [int(span)]]
        with np.errstate(all="ignore"):
            return cartesian(restricted(nets, np.zeros(1), np.array([share]))[-1] if share else nets[0])

    def proved_lower(self, curve: int) -> float | None:
        """Return the least that the witness can be from its face, if that is elementary."""
        tables, rows = surface_tables(self._part)
        table, row = rows[self.faces[curve]]
        if not isinstance(surfaces := tables[table], ElementaryTable):
            return None
        point = Balls.joined(np.concatenate, [self.witness(curve), Balls(np.ones((1, 1)))])
        with np.errstate(all="ignore"):
            return float(surfaces.distances(point[None], np.array([row]))[0][0])

    def _refine(self, table: Table, group: int, cells: _Cells) -> None:
        allowed = _MOST_CELLS_A_SPAN * max(len(cells.spans), 16) // 4
        for round_ in range(_MOST_ROUNDS):
            allowed -= len(cells.spans)
            is_last = allowed < 0 or round_ == _MOST_ROUNDS - 1
            parts = [
                self._step(table, group, cells.at(slice(start, start + _CELLS_AT_ONCE)), round_, is_last)
                for start in range(0, len(cells.spans), _CELLS_AT_ONCE)
            ]
            cells = _Cells(*map(np.concatenate, zip(*parts)))
            if not len(cells.spans):
                return

    def _step(self, table: Table, group: int, cells: _Cells, round_: int, is_last: bool) -> _Cells:
        """Bound some cells, and return the parts of those whose bounds are too high."""
        curves, which = self._curves[group], self._rows[cells.faces]
        nets, owners = restricted(curves.nets[..., cells.spans], cells.lower, cells.upper), curves.owners[cells.spans]
        match = None
        if isinstance(table, ElementaryTable):
            shares, upper = _QUARTERS, table.distances(nets, which)[1]
            points = span_points(nets.middle, shares)
            rows = np.concatenate([points.reshape(3, -1), np.ones((1, points[0].size))])
            estimates = table.distances(Balls(rows[None]), np.tile(which, len(shares)))[0].reshape(len(shares), -1)
        else:
            match, shares = table.match(nets, which), NODES
            upper, estimates, points = match.upper, match.estimates, span_points(nets.middle, shares)
        self._note(group, cells, np.where(np.isfinite(estimates), estimates, 0), shares, points)
        noise = ROUNDING * (table.sizes[which] + abs(points).max(axis=(0, 1)))
        goal = np.maximum(np.maximum(self._slack * self.estimates[owners], self.floor), noise)
        is_done = (upper <= goal) | is_last | ~np.isfinite(noise) | (cells.upper - cells.lower < 2.0**-48)
        np.maximum.at(self.upper, owners[is_done], np.nan_to_num(upper[is_done], nan=np.inf, posinf=np.inf))
        # The path's error falls like the seventh power of the width.
        counts = 2 + np.searchsorted([3.0**6, 4.0**6, 5.0**6, 6.0**6], upper / goal)
        cuts = np.zeros(0, int), np.zeros(0)
        if match is not None:
            (crossing, at), is_far = match.crossings, match.overshoots > goal[match.crossings[0]] / 8
            is_lost = upper > _LOST * np.ptp(points, axis=1).max(axis=0)
            is_far &= ~is_lost[crossing]
            cuts = crossing[is_far], at[is_far]
            counts[is_lost], counts[cuts[0]] = 2, 1 + round_ % 2
        return _divided(cells, np.flatnonzero(~is_done), counts, *cuts)

    def _note(self, group: int, cells: _Cells, estimates: Doubles, shares: Doubles, points: Doubles) -> None:
        owners, nodes, greatest = (
            self._curves[group].owners[cells.spans],
            estimates.argmax(axis=0),
            estimates.max(axis=0),
        )
        order = np.lexsort((-greatest, owners))
        best = order[np.diff(owners[order], prepend=-1) != 0]
        best = best[greatest[best] > self.estimates[owners[best]]]
        at, found = owners[best], cells.at(best)
        self.estimates[at], self.faces[at], self.points[:, at] = (
            greatest[best],
            found.faces,
            points[:, nodes[best], best],
        )
        share = np.minimum(found.lower + (found.upper - found.lower) * shares[nodes[best]], 1)
        self._places[:, at] = np.full(len(at), group), found.spans, share


def _divided(cells: _Cells, open_: Indices, counts: Indices, crossing: Indices, at: Doubles) -> _Cells:
    """Cut each open cell into so many equal parts, and at its crossings."""
    rows = np.repeat(open_, counts[open_] + 1)
    shares = (np.arange(len(rows)) - np.searchsorted(rows, rows)) / counts[rows]
    is_open = np.isin(crossing, open_) & (at > 0) & (at < 1)
    rows, shares = np.concatenate([rows, crossing[is_open]]), np.concatenate([shares, at[is_open]])
    lower, upper = cells.lower[rows], cells.upper[rows]
    stops = np.where(shares == 1, upper, np.minimum(lower + (upper - lower) * shares, upper))
    order = np.lexsort((stops, rows))
    rows, stops = rows[order], stops[order]
    kept = np.flatnonzero((rows[:-1] == rows[1:]) & (stops[:-1] < stops[1:]))
    return _Cells(cells.spans[rows[kept]], cells.faces[rows[kept]], stops[kept], stops[kept + 1])


def surface_tables(part: Part) -> tuple[list[Table], list[tuple[int, int]]]:
    """Return the table of each kind of surface, the elementary ones first; and each face's table and row."""

    def table(faces: tuple[int, ...]) -> Table:
        surfaces = [surface for index in faces if isinstance(surface := part.faces[index].surface, ElementarySurface)]
        if surfaces:
            return ElementaryTable(surfaces, origin_of(part))
        return PatchTable([face_patches(part, part.faces[index]) for index in faces])

    def build() -> tuple[list[Table], list[tuple[int, int]]]:
        kinds: dict[tuple[bool, str], list[int]] = defaultdict(list)
        for index, face in enumerate(part.faces):
            if isinstance(face.surface, ElementarySurface):
                kinds[False, family_of(face.surface).__name__].append(index)
            else:
                kinds[True, str(face_patches(part, face).middle.shape[:2])].append(index)
        members = [tuple(kinds[kind]) for kind in sorted(kinds)]
        places = {face: (k, row) for k, faces in enumerate(members) for row, face in enumerate(faces)}
        return list(map(table, members)), [places[face] for face in range(len(part.faces))]

    with np.errstate(all="ignore"):
        return part.derived(surface_tables, build)
