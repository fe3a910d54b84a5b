"""Which side of its loops each face is on, and the check that the loops bound it.

On a sphere, a torus or a closed spline the loops give the multiplicity only up to a constant. A face's is 0 or its
sense, so two points whose counts differ settle that. Points just beside each edge serve, and on every face they also
show a loop that runs the wrong way. A reversed sense gives the rest of a closed surface, which is as good a face unless
that leaves a seam edge outside it.
"""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exactgeo.brep.face_rows import squared_distances
from exactgeo.errors import InputError, UndecidedError
from exactgeo.kernels import trimming
from exactgeo.kernels.box_tree import Indices
from exactgeo.kernels.chords import AT_A, AT_B, OWNER, RADIUS, RANGE, SAG, A, B
from exactgeo.kernels.patch_cells import Table
from exactgeo.kernels.solid_tables import BASE, HAS_MARK, PERIODS, RIMS, SENSE
from exactgeo.kernels.trimming import COUNT, DISTANCE, FOOT, NEAR, NORMAL

if TYPE_CHECKING:
    from exactgeo.brep.boundary import Boundary

# A point is this share of its chord's length from the edge, besides its tube's width.
_BESIDE = 2.0**-20


class LoopError(InputError):
    """A face's loops bound no part of its surface."""


class _Probe(NamedTuple):
    """The counts on the two sides of an edge, at a `width` from its `foot` on a face."""

    tube: int
    counts: tuple[int, int]
    foot: Table
    width: float


def settle_multiplicities(boundary: Boundary) -> set[int]:
    """Fill in each face's `BASE`, and return the faces that may hold their cones' apexes."""
    rows = boundary.tables.faces
    owners = np.repeat(np.arange(len(rows)), (rows[:, RIMS + 1] - rows[:, RIMS]).astype(np.intp))
    _require_lifts(boundary, owners)
    probes: list[list[_Probe]] = [[] for _ in rows]
    for f, probe in _probes_beside_edges(boundary, owners):
        probes[f].append(probe)
    apexes = {f: apex for f, face in boundary.elementary.items() if (apex := face.apex) is not None}
    for f, face in enumerate(boundary.faces):
        ways = Counter[str]()
        for edge, forward in face.uses:
            ways[edge.name] += 1 if forward else -1
        seen = {count for probe in probes[f] for count in probe.counts} - {NEAR}
        counts, is_whole = sorted(int(rows[f, SENSE]) * count for count in seen), not any(ways.values())
        if _goes_round(boundary, f):
            raise LoopError(f"the loops of face {face.name} bound no part of its surface: they go round it")
        if rows[f, HAS_MARK]:
            if len(counts) < 2 and not (is_whole and (counts or not ways)):
                raise UndecidedError(
                    f"face {face.name} is too narrow for its tubes to show which side of its loops it is"
                )
            rows[f, BASE] = rows[f, SENSE] * (1 - (counts[-1] if counts else 0))
            counts = [count + 1 - counts[-1] for count in counts]
        elif not ways:
            raise LoopError(f"face {face.name} has no edge, and its surface is not closed")
        if not set(counts) <= {0, 1}:
            raise LoopError(f"the loops of face {face.name} bound no part of its surface: one runs the wrong way")
        for probe in probes[f] if rows[f, HAS_MARK] else ():
            tube = boundary.tubes[probe.tube]
            if tube.edge and not ways[tube.edge] and _is_outside(boundary, f, probe):
                raise LoopError(
                    f"face {face.name} is on the wrong side of its loops: its seam {tube.name} is not in it"
                )
    found = boundary.doubles.trim(list(apexes), np.reshape(list(apexes.values()), (-1, 3)), 0.0)[:, COUNT]
    return {f for f, count in zip(apexes, found) if count}


def _require_lifts(boundary: Boundary, owners: Indices) -> None:
    """Check that every corner on patches is as near its edge as the gaps promise."""
    own = np.flatnonzero(np.isin(owners, list(boundary.sides)))
    rims = boundary.tables.rims[own]
    distances = boundary.doubles.trim(owners[own], rims[:, A : A + 3], np.inf, rims[:, AT_A : AT_A + 2])[:, DISTANCE]
    for k in np.flatnonzero(~(distances <= 4 * rims[:, RADIUS] + rims[:, SAG] / 4 + 2.0**-30 * boundary.extent))[:1]:
        tube, face = boundary.tubes[int(rims[k, OWNER])], boundary.faces[owners[own[k]]]
        raise UndecidedError(f"{tube.name} could not be followed on the surface of face {face.name}")


def _is_outside(boundary: Boundary, f: int, probe: _Probe) -> bool:
    """Whether a face is on neither side of a seam, nor between those, where it would need another edge."""
    rims = boundary.rims(f)
    others = rims[rims[:, OWNER] != probe.tube]
    if not len(others) or any(count + boundary.tables.faces[f, BASE] for count in probe.counts):
        return False
    squares = squared_distances(probe.foot[None], others[:, A : A + 3], others[:, B : B + 3])[0]
    return bool((np.sqrt(squares) > 2 * probe.width + others[:, SAG] + others[:, RADIUS]).all())


def _probes_beside_edges(boundary: Boundary, owners: Indices) -> list[tuple[int, _Probe]]:
    """Return a face and a probe, for each of its edges. The counts are without the face's `BASE`."""
    rims, doubles = boundary.tables.rims, boundary.doubles
    keys = 2 * (owners * len(boundary.tubes) + rims[:, OWNER]) + (rims[:, RANGE] < rims[:, RANGE + 1])
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    lengths = np.diff(firsts, append=len(keys))
    is_needed = (boundary.tables.faces[owners[firsts], HAS_MARK] > 0) & (lengths > 2)  # An edge's middle may be a pole.
    own = np.concatenate([firsts + lengths // 2, (firsts + lengths // 3)[is_needed]])
    is_alone = np.concatenate([lengths, lengths[is_needed]])[:, None] == 1
    a, b = rims[own, A : A + 3], rims[own, B : B + 3]
    feet = doubles.trim(owners[own], np.where(is_alone, (a + b) / 2, a), np.inf, rims[own, AT_A : AT_A + 2])
    across = np.cross(feet[:, NORMAL : NORMAL + 3], b - a)
    width = 4 * (rims[own, RADIUS] + rims[own, SAG] * is_alone[:, 0]) + _BESIDE * np.hypot.reduce(b - a, axis=1)
    width += 2.0**-32 * boundary.extent
    step = across * (width / np.maximum(np.hypot.reduce(across, axis=1), 1e-300))[:, None]
    points, faces = np.vstack([feet[:, FOOT : FOOT + 3] + k * step for k in (1, -1)]), np.tile(owners[own], 2)
    counts = doubles.trim(faces, points, 0.0, np.tile(feet[:, trimming.AT : trimming.AT + 2], (2, 1)))[:, COUNT]
    tubes, sides = rims[own, OWNER].astype(int).tolist(), zip(*counts.astype(int).reshape(2, -1).tolist())
    return list(zip(owners[own].tolist(), map(_Probe, tubes, sides, feet[:, FOOT : FOOT + 3], width.tolist())))


def _goes_round(boundary: Boundary, f: int) -> bool:
    """Whether a face's loops together go round its surface, in a way that no pole closes."""
    rims = boundary.rims(f)
    if f in boundary.elementary:
        return boundary.elementary[f].goes_round(rims)
    sides, periods = boundary.sides[f], boundary.tables.faces[f, PERIODS : PERIODS + 2]
    for axis in (axis for axis in (0, 1) if sides.closed[axis] and (all(sides.closed) or len(sides.open) == 2)):
        steps = (rims[:, AT_B + axis] - rims[:, AT_A + axis]) / periods[axis]
        if (steps > 0.5).sum() != (steps < -0.5).sum():
            return True
    return False
