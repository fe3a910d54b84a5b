"""Bounds on the distance between two solids or faces: the rounds of `kernels.clearances`, and the test for nesting."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactgeo.brep.boundary import Boundary
from exactgeo.brep.classification import classifier_of, is_outside
from exactgeo.brep.membership import tube_holding
from exactgeo.brep.pair_results import Place
from exactgeo.brep.strata import PlacedStrata
from exactgeo.errors import UndecidedError
from exactgeo.kernels import clearances
from exactgeo.kernels.casting import WIDENING
from exactgeo.kernels.clearances import (
    BETWEEN,
    CROSSES,
    FLOOR,
    IS_FACE,
    NORMALS,
    OWNER,
    POINTS,
    RADIUS,
    STATE_LENGTH,
    STEPS,
    STRATA,
    UPPER,
    Strata,
)
from exactgeo.kernels.errorfree import rounds_to_nearest
from exactgeo.kernels.patch_cells import Table, U
from exactgeo.shapes.elementary.frames import Point

# A step of a budget is this many pairs of cells.
PAIRS_A_STEP = 200
_NO_CONTACTS = np.zeros((0, clearances.CONTACT_LENGTH))
_MOST_CONTACTS, _CONTACT_PAIRS = 4096, 200_000


class Bounds(NamedTuple):
    """There are no `places` if `upper` is infinite. `tubes` is the sum of the nearest two tubes' radii."""

    lower: float
    upper: float
    places: tuple[Place, Place] | None
    tubes: float = 0.0
    is_complete: bool = True
    is_nested: bool = False


class Contacts(NamedTuple):
    """A row for each: a point of a face, its normal, whether the two cross, and two faces of each shape there."""

    points: Table
    normals: Table
    crosses: NDArray[np.bool_]
    faces: NDArray[np.intp]


def bounds_between(a: PlacedStrata, b: PlacedStrata, tol: float, budget: int, cap: float = math.inf) -> Bounds:
    """Bound the distance to within `tol`, the tubes and rounding; or show that it is at least about `cap`."""
    if not rounds_to_nearest():
        raise UndecidedError("distances between solids need the processor to round to nearest")
    if (gap := box_gap(a.box, b.box)) >= cap:
        return Bounds(gap, math.inf, None)
    state, places, tubes = np.zeros((1, STATE_LENGTH)), None, 0.0
    state[0, : STEPS + 1] = cap, math.inf, math.inf, min(budget * PAIRS_A_STEP, 2**40)
    for rounds in ([(a.tubes, b.tubes)], [(a.tubes, b.faces), (a.faces, b.tubes)], [(a.faces, b.faces)]):
        clear = state[0, FLOOR]
        for first, second in rounds:
            if first is not None and second is not None and clear > 0:
                before = state[0, UPPER]
                _run(a, b, first, second, clear, tol, state, _NO_CONTACTS)
                if state[0, UPPER] < before:
                    (p, r), (q, s) = _place(a, first, state, 0), _place(b, second, state, 1)
                    places, tubes, state[0, UPPER] = (p, q), r[0] + s[0], state[0, UPPER] + r[1] + s[1]
    lower, upper = float(state[0, FLOOR]), float(state[0, UPPER]) * (1 + 4 * U)
    lower = lower if lower > 2 * (a.error + b.error) else 0.0
    for point, location in chain(_corners_against(a, b), _corners_against(b, a)) if lower else ():
        if location == "inside":
            return Bounds(0.0, 0.0, (Place(point), Place(point)), is_nested=True)
        lower = lower if location == "outside" else 0.0
    return Bounds(max(lower, gap), upper, places, max(tubes, state[0, clearances.RADII]), bool(state[0, STEPS] > 0))


def box_gap(first: Table, second: Table) -> float:
    gaps = np.maximum(np.maximum(first[:3] - second[3:], second[:3] - first[3:]), 0)
    return math.hypot(*gaps) * (1 - 8 * U)


def contacts(a: PlacedStrata, b: PlacedStrata) -> Contacts:
    """Return places where the faces of one seem to meet the faces or the edges of the other. Nothing is proved."""
    found, faces = [], []
    for one, other, first in ((a, b, a.faces), (a, b, a.tubes), (b, a, b.tubes)):
        if first is not None:
            rows, state = np.zeros((_MOST_CONTACTS, clearances.CONTACT_LENGTH)), np.zeros((1, STATE_LENGTH))
            state[0, STEPS] = _CONTACT_PAIRS
            found.append(rows := rows[: _run(one, other, first, other.faces, a.error + b.error, 0.0, state, rows)])
            i, j = rows[:, BETWEEN : BETWEEN + 2].T.astype(np.intp)
            ours, theirs = first.strata[i, OWNER].astype(np.intp), other.faces.strata[j, OWNER].astype(np.intp)
            pair = (
                np.column_stack([ours] * 2) if first is one.faces else one.tube_faces[ours],
                np.column_stack([theirs] * 2),
            )
            faces.append(np.hstack(pair[:: 1 if first is not b.tubes else -1]))
    rows = np.concatenate(found)
    return Contacts(rows[:, 3:6], rows[:, NORMALS + 3 : NORMALS + 6], rows[:, CROSSES] > 0, np.concatenate(faces))


def exact_point(row: Table) -> Point:
    return tuple(map(Fraction, row.tolist()))


def _run(
    a: PlacedStrata, b: PlacedStrata, first: Strata, second: Strata, clear: float, tol: float, state: Table, rows: Table
) -> int:
    scratch = max(a.boundary.doubles.scratch(), b.boundary.doubles.scratch(), key=lambda each: len(each.work))
    return clearances.kernel()(
        (first, second), (a.boundary.tables, b.boundary.tables), clear, tol, state, rows, scratch
    )


def _place(own: PlacedStrata, strata: Strata, state: Table, side: int) -> tuple[Place, tuple[float, float]]:
    """Return where the best point is; the radius of its tube; and what the kernel did not yet allow for that."""
    row, point = strata.strata[int(state[0, STRATA + side])], state[0, POINTS + 3 * side : POINTS + 3 * side + 3]
    boundary, owner = own.boundary, int(row[OWNER])
    if not row[IS_FACE]:
        return Place(exact_point(point), edge=boundary.tubes[owner].edge), (row[RADIUS], 0.0)
    # The trimming test keeps a point out of the edges' tubes, but not out of a vertex's ball, a seam's or a pole's.
    at = own.to_part(point[None])[0]
    is_near = any(tube.kind != "edge" for tube in boundary.tubes_near(at.tolist()))
    tube = tube_holding(boundary, boundary.doubles, exact_point(at)) if is_near else None
    radius = tube.radius * own.stretch if tube else 0.0
    return Place(exact_point(point), boundary.faces[owner].name), (max(radius, row[RADIUS]), 2 * WIDENING * radius)


def _corners_against(inner: PlacedStrata, outer: PlacedStrata) -> Iterator[tuple[Point, str]]:
    """Yield a point of each connected part of one boundary, to within rounding, and its place in the other solid."""
    if not outer.is_solid or box_gap(inner.box, outer.box):
        return
    owners = inner.solid.part.derived((_components, inner.boundary), lambda: _components(inner.boundary))
    for strata, own in zip((inner.tubes, inner.faces), owners):
        if strata is not None:
            names, rows = np.unique(strata.strata[:, OWNER], return_index=True)
            points = strata.points[strata.strata[rows[np.isin(names, own)], clearances.FIRST].astype(np.intp), :3]
            for point in map(exact_point, points[~is_outside(points, outer.box)]):
                yield point, classifier_of(outer.solid).place(point).location


def _components(boundary: Boundary) -> tuple[list[int], list[int]]:
    """Return the tube of one edge of each connected set of edges, and the faces that have no edge.

    A face does not join its loops, since they may bound separate regions.
    """
    edges = {k: boundary.part.edges[tube.number] for k, tube in enumerate(boundary.tubes) if tube.kind == "edge"}
    neighbours: dict[str, list[str]] = defaultdict(list)
    for edge in edges.values():
        neighbours[edge.start.name].append(edge.end.name)
        neighbours[edge.end.name].append(edge.start.name)
    tubes = []
    for tube, edge in edges.items():
        if edge.start.name in neighbours:
            tubes.append(tube)
            pending = [edge.start.name]
            while pending:
                pending += neighbours.pop(pending.pop(), ())
    return tubes, [f for f, face in enumerate(boundary.faces) if not face.uses]
