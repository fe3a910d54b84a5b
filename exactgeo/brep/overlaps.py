"""The search for a point that two solids or faces share. Doubles propose, and the exact inside test confirms.

So a point that is returned is proved, and none proves nothing.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice, product
from typing import cast

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.reals.lazy_arithmetic import Number, sign
from exactgeo.algebra.vectors import dot
from exactgeo.brep.arithmetic import rounded
from exactgeo.brep.boundary import Boundary
from exactgeo.brep.charts import charts_of
from exactgeo.brep.classification import classifier_of, is_outside
from exactgeo.brep.face_points import read_point, source_on
from exactgeo.brep.membership import in_face, is_on_surface
from exactgeo.brep.pair_results import Place
from exactgeo.brep.rays import first_hit, target_of
from exactgeo.brep.separation import Bounds, contacts, exact_point
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.brep.strata import PlacedStrata
from exactgeo.errors import UndecidedError
from exactgeo.kernels import casting, trimming
from exactgeo.kernels.patch_cells import Table
from exactgeo.shapes.elementary.frames import Point, Vector
from exactgeo.shapes.elementary.surfaces import Plane

# An overlap that is thinner than about this share of the largest coordinate is not sought.
THINNEST = 2.0**-30
_GRID = np.array(list(product((0.0137, 0.1319, 0.3173, 0.5231, 0.6947, 0.8713, 0.9851), repeat=2)))
_AXES = np.vstack([np.eye(3), -np.eye(3)])
_DIAGONALS = np.array(list(product((1.0, -1.0), repeat=3))) * (1.0, 0.93, 1.09)
_RAY = (0.5731, 0.6917, -0.4393)
_MOST_CROSSINGS, _MOST_TRIES, _NEWTON_STEPS = 24, 4, 8


def overlap(a: PlacedStrata, b: PlacedStrata, found: Bounds) -> Vector | None:
    """Return a point that is inside both solids, or on a face and inside a solid."""
    if not (a.is_solid or b.is_solid):
        return None
    depth = THINNEST * max(a.size, b.size)
    if not (a.is_solid and b.is_solid):
        if a.is_solid:
            a, b, found = b, a, found._replace(places=found.places and (found.places[1], found.places[0]))
        return _piercing(a, b, found, depth)
    for probes in _probes(a, b, found, depth):
        probes = probes[~is_outside(probes, a.box) & ~is_outside(probes, b.box)]
        probes = _deep(a, b, probes=probes, depth=depth)
        for point in map(exact_point, probes[:_MOST_TRIES]):
            if _location(a, point) == _location(b, point) == "inside":
                return point
    return None


def pair_within(a: PlacedStrata, b: PlacedStrata, found: Bounds, by: Fraction) -> tuple[Vector, Vector] | None:
    """Return exact points of two shapes that are at most `by` apart, where doubles cannot tell: at a tie or a touch."""
    for p, q in _guesses(a, b, found, by):
        step = [x - y for x, y in zip(p, q)]
        with suppress(UndecidedError):
            if (p is q or sign(dot(step, step) - by * by) <= 0) and holds(b.shape, q) and holds(a.shape, p):
                return p, q
    return None


def _guesses(a: PlacedStrata, b: PlacedStrata, found: Bounds, by: Fraction) -> Iterator[tuple[Vector, Vector]]:
    """Yield the nearest points with short numbers, and then points of each shape that seem to be beside the other."""
    if found.places is None:
        return
    size, (p, q) = max(a.size, b.size), (place.point for place in found.places)
    step = shortened([y - x for x, y in zip(p, q)], size) if by else (Fraction(0),) * 3
    yield _moved(shortened(p, size), step)
    for own, other, way in ((a, b, step), (b, a, tuple(-x for x in step))):
        for point in _beside(own, other, np.array(rounded(way))):
            pair = _moved(point, way)
            yield pair if own is a else (pair[1], pair[0])
    if not (a.is_solid or b.is_solid):
        for point in chain(_across_plane(a, b), _across_plane(b, a)):
            yield point, point


def _across_plane(flat: PlacedStrata, other: PlacedStrata) -> Iterator[Vector]:
    """Yield where some short rays that lie in a plane face hit another face."""
    face = flat.solid.faces[flat.boundary.indices[0]]
    if not (isinstance(face.unplaced.surface, Plane) and flat.solid.placement.is_rational):
        return
    plane, placement = face.unplaced.surface.frame, flat.solid.placement

    def on_plane(point: Table) -> Point:
        at = placement.to_part(exact_point(point))
        height = dot([x - c for x, c in zip(at, plane.origin)], plane.axis) / dot(plane.axis, plane.axis)
        return cast("Point", placement([x - height * n for x, n in zip(at, plane.axis)]))

    met, target = contacts(flat, other), other.solid.faces[other.boundary.indices[0]]
    for seed in _spread(met.points[met.crosses], _MOST_TRIES):
        # A contact with an edge is on the rim of one face, so the ray starts a little to either side of it.
        step = 2.0**-12 * flat.boundary.extent * flat.stretch
        for way, aside in product(step * _AXES[:3], step * _DIAGONALS[::3]):
            start, end = (on_plane(seed + aside + k * way) for k in (-4, 4))
            with suppress(UndecidedError):
                if start != end and (hit := first_hit(target, start, [y - x for x, y in zip(start, end)])):
                    yield read_point(hit.point)


def _moved(point: Vector, step: Point) -> tuple[Vector, Vector]:
    return point, tuple(x + y for x, y in zip(point, step)) if any(step) else point


def shortened(point: Sequence[Number], size: float) -> Point:
    """Return the point's coordinates to eleven digits of a size."""
    return tuple(round(Fraction(x), 11 - len(str(int(size)))) for x in rounded(point))


def _beside(own: PlacedStrata, other: PlacedStrata, step: Table) -> Iterator[Vector]:
    """Yield a few exact points of elementary faces, and vertices, that a step takes to about the other's boundary."""
    faces, points = _samples(own)
    chosen = np.isin(faces, list(own.boundary.elementary)) & _seems_held(other, points + step)
    for k in _spread(np.flatnonzero(chosen), _MOST_TRIES):
        if (point := _exactly_on(own, int(faces[k]), points[k])) is not None:
            yield point
    vertices = [own.solid.part.vertices[k].point for k in _vertices(own)]
    points = own.placed(np.array(list(map(rounded, vertices))).reshape(-1, 3))
    for k in _spread(np.flatnonzero(_seems_held(other, points + step, on_edges=True)), _MOST_TRIES):
        yield own.solid.placement(vertices[k])


def _vertices(own: PlacedStrata) -> list[int]:
    index = own.solid.part.vertex_index
    return sorted({index[use.first.name] for face in own.boundary.faces for use in face.uses})


def _piercing(face: PlacedStrata, solid: PlacedStrata, found: Bounds, depth: float) -> Vector | None:
    def near() -> Iterator[Table]:
        yield _samples(face)[1]
        for probes in _probes(face, solid, found, depth):
            rows = face.boundary.doubles.trim(np.zeros(len(probes)), face.to_part(probes), 0.0)
            is_in = (rows[:, trimming.COUNT] != 0) & (rows[:, trimming.COUNT] != trimming.NEAR)
            yield face.placed(rows[is_in, trimming.FOOT : trimming.FOOT + 3])

    for seed in islice((x for points in near() for x in _deep(solid, probes=points, depth=depth)), _MOST_TRIES):
        if (point := _exactly_on(face, 0, seed)) is not None and _location(solid, point) == "inside":
            return point
    return None


def _exactly_on(own: PlacedStrata, face: int, seed: Table) -> Vector | None:
    """Return where a short ray along the normal hits a face."""
    row = own.boundary.doubles.trim([face], own.to_part(seed[None]), np.inf)[0]
    normal = row[trimming.NORMAL : trimming.NORMAL + 3]
    if not abs(normal).max() > 0:
        return None
    step = (
        own.placed(normal[None] * (2.0**-20 * own.boundary.extent / abs(normal).max()) + own.to_part(seed[None]))[0]
        - seed
    )
    with suppress(UndecidedError):
        hit = first_hit(own.solid.faces[own.boundary.indices[face]], exact_point(seed + step), exact_point(-step))
        return hit and read_point(hit.point)
    return None


def _probes(a: PlacedStrata, b: PlacedStrata, found: Bounds, depth: float) -> Iterator[Table]:
    """Yield points round the nearest ones; beside every face; and round crossings and other contacts."""
    scales = 4 * depth * 8.0 ** np.arange(10)[::-1]
    around = (scales[:, None, None] * np.vstack([_DIAGONALS, _AXES])).reshape(-1, 3)
    if found.places is not None:
        point = np.array([rounded(found.places[0].point)])
        yield point + around
        yield from _sunk(
            a, b, point, np.array([[*_faces_at(a, found.places[0]), *_faces_at(b, found.places[1])]]), depth
        )
    for own, other in ((a, b), (b, a)):
        points = _samples(own)[1]
        points = points[~is_outside(points, other.box + np.repeat([-8 * depth, 8 * depth], 3))]
        yield (points[:, None] + 4 * depth * _DIAGONALS).reshape(-1, 3)
    points, normals, crosses, faces = contacts(a, b)
    yield (_spread(points[crosses], _MOST_CROSSINGS)[:, None] + around).reshape(-1, 3)
    yield np.vstack([points + k * depth * normals for k in (3, -3)])
    groups = np.unique(faces, axis=0, return_inverse=True)[1].ravel()
    chosen = [k for group in np.unique(groups) for k in _spread(np.flatnonzero(groups == group), 2 * _MOST_TRIES)]
    yield from _sunk(a, b, points[chosen], faces[chosen], depth)


def _faces_at(own: PlacedStrata, place: Place) -> Sequence[int]:
    if place.edge is not None:
        return list(own.tube_faces[[tube.edge for tube in own.boundary.tubes].index(place.edge)])
    return [next((f for f, face in enumerate(own.boundary.faces) if face.name == place.face), 0)] * 2


def _sunk(a: PlacedStrata, b: PlacedStrata, points: Table, faces: NDArray[np.intp], depth: float) -> Iterator[Table]:
    """Move each point to a depth behind its four faces, by Newton's method. That finds a wedge however sharp."""
    seeds, size = np.full((4, len(points), 2), -1.0), min(math.dist(own.box[:3], own.box[3:]) for own in (a, b))
    for wanted in sorted({4 * depth, 4 * max(depth, a.widest, b.widest)}) if len(points) else ():
        for _ in range(_NEWTON_STEPS):
            found = [own.heights(faces[:, k], points, seeds[k]) for k, own in enumerate((a, a, b, b))]
            heights, gradients = (np.stack(each, axis=1) for each in zip(*found))
            steps = _least_steps(gradients, -wanted - heights)
            points = points + np.clip(np.nan_to_num(steps), -size / 8, size / 8)
        yield points


def _least_steps(rows: Table, changes: Table) -> Table:
    """Return the shortest steps that make the changes along some rows, but for those that depend on earlier ones."""
    steps, basis = np.zeros((len(rows), 3)), list[Table]()
    for k in (0, 2, 1, 3):
        left = rows[:, k]
        for unit in basis:
            left = left - unit * (left * unit).sum(axis=1, keepdims=True)
        length = np.sqrt((left * left).sum(axis=1, keepdims=True))
        length[length < 2.0**-20] = np.inf
        basis.append(left / length)
        steps = steps + basis[-1] * (changes[:, [k]] - (steps * rows[:, k]).sum(axis=1, keepdims=True)) / length
    return steps


def _spread(rows: NDArray[np.generic], most: int) -> Table:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).astype(int)]  # type: ignore[no-any-return]


def _samples(own: PlacedStrata) -> tuple[NDArray[np.intp], Table]:
    """Return some points of each face, in the model, and which face each is on."""
    boundary = own.boundary

    def build() -> tuple[NDArray[np.intp], Table]:
        faces, points = [np.zeros(0, np.intp)], [np.zeros((0, 3))]
        for chart in (chart for chart in charts_of(boundary.part) if chart.face in boundary.indices):
            points.append(chart.at(_GRID[chart.holds(_GRID)]))
            faces.append(np.full(len(points[-1]), boundary.indices.index(chart.face)))
        return np.concatenate(faces), np.concatenate(points)

    faces, points = boundary.part.derived((_samples, boundary), build)
    return faces, own.placed(points)


def rough_answers(boundary: Boundary, points: Table) -> Table:
    """Return the kernel's answers for one ray from each point of the part."""
    return boundary.doubles.cast(np.column_stack([points, np.tile(_RAY, (len(points), 1))]), casting.WINDING).answers


def _seems_inside(own: PlacedStrata, points: Table) -> NDArray[np.bool_]:
    answers = rough_answers(own.boundary, own.to_part(points))
    return np.asarray((answers[:, casting.WHAT] == casting.CROSSING) & (answers[:, casting.WITHOUT] == 1))


def _seems_held(own: PlacedStrata, points: Table, *, on_edges: bool = False) -> NDArray[np.bool_]:
    answers = rough_answers(own.boundary, own.to_part(points))
    what = answers[:, casting.WHAT]
    is_inside = (what == casting.CROSSING) & (answers[:, casting.WITHOUT] == 1) & own.is_solid
    return np.asarray(is_inside | (what == casting.TOUCH) | ((what == casting.GRAZES) & on_edges))


def _deep(*solids: PlacedStrata, probes: Table, depth: float) -> Table:
    """Return the probes that seem to be inside every solid, with the points at a depth from them along the axes."""
    for offset in (np.zeros(3), *(depth * _AXES)):
        for solid in solids:
            probes = probes[_seems_inside(solid, probes + offset)] if len(probes) else probes
    return probes


def _location(own: PlacedStrata, point: Vector) -> str | None:
    with suppress(UndecidedError):
        return classifier_of(own.solid).place(point).location
    return None


def holds(shape: Solid | SolidFace, point: Vector) -> bool:
    """Whether a point is exactly on a face, or on or in a solid. One in a gap is not."""
    if isinstance(shape, Solid):
        return classifier_of(shape).place(point).location in ("inside", "boundary")
    if source_on(shape, point):
        return True
    boundary, at = target_of(shape)[1], shape.solid.placement.to_part(point)
    if not is_on_surface(boundary, 0, at):
        return False
    place = in_face(boundary, 0, at)
    return place if isinstance(place, bool) else not place.radius
