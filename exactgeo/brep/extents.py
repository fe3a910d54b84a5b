"""How far a solid reaches in a direction d: the greatest d · x over its trimmed faces and its tubes.

That is on a tube, or else at a local maximum within a face. A plane, a cylinder and an extrusion have none that their
edges do not share. A cone has its apex; a sphere and a torus have the points whose normal is d, and a sheet its poles.
On patches, cells are cut up until they are too low, outside the face, or monotone along a parameter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from exactgeo.algebra.numbers import double_above, double_below, floor_log2, to_double
from exactgeo.algebra.reals.ball_arrays import EPS, Balls, Doubles
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import bounds, value
from exactgeo.algebra.vectors import dot
from exactgeo.brep.ball_nets import Indices, cartesian, length, restricted, rounded_points
from exactgeo.brep.boundary import Boundary, boundary_of
from exactgeo.brep.closures import closures_of
from exactgeo.brep.edge_curves import Line
from exactgeo.brep.membership import in_face
from exactgeo.brep.part_nets import edge_spans, face_patches, origin_of
from exactgeo.brep.placement import Placement
from exactgeo.brep.topology import Part
from exactgeo.errors import UndecidedError
from exactgeo.kernels.trimming import COUNT, NEAR
from exactgeo.shapes.elementary.frames import Vector
from exactgeo.shapes.elementary.surfaces import Cone, ElementarySurface, Sphere, Torus
from exactgeo.shapes.elementary.swept import Revolution
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.tensor import grid_of

_PARTS, _MOST_CELLS = 4, 200_000
# What balls resolve, as a share of the coordinates.
_ROUNDING = 2.0**-44


def bounding_box(part: Part, placement: Placement, tol: Fraction) -> tuple[Interval, ...]:
    boundary, sides = boundary_of(part), []
    with np.errstate(all="ignore"):
        for row, shift in zip(placement.rows, placement.shift):
            below, above = (_Reach(boundary, tuple(k * x for x in row), tol).bound() for k in (-1, 1))
            least, greatest = bounds(shift, tol / 16)
            sides.append(Interval(least - below, greatest + above))
    return tuple(sides)


class _Reach:
    """Heights are d · (x - `origin_of`). `_best` is one that is reached, and `_upper` bounds all that is settled."""

    def __init__(self, boundary: Boundary, direction: Vector, tol: Fraction) -> None:
        self._boundary, self._part, self._exact, self._origin = (
            boundary,
            boundary.part,
            direction,
            origin_of(boundary.part),
        )
        self._direction = Balls.joined(np.stack, list(map(Balls.of, direction)))
        self._norm = float(length(self._direction).upper)
        self._tol = max(double_below(tol) / 2, _ROUNDING * self._norm * boundary.extent)
        self._best = self._upper = -np.inf
        self._shift = np.array(list(map(to_double, self._origin)))
        self._radii = {"edge": np.zeros(len(self._part.edges)), "vertex": np.zeros(len(self._part.vertices))}
        self._radii["seam"] = self._radii["pole"] = np.zeros(len(self._part.faces))
        for kind, number, radius, *_ in boundary.tubes:
            self._radii[kind][number] = max(self._radii[kind][number], radius)

    def bound(self) -> Fraction:
        corners = self._vertices()
        self._edges()
        for index, own in self._boundary.elementary.items():
            self._peaks(index, own.surface)
        for index, face in enumerate(self._part.faces):
            if isinstance(face.surface, NURBSSurface | Revolution):
                self._patches(index)
        fine = Fraction(2) ** (floor_log2(Fraction(self._tol)) - 8)
        found = [bounds(dot(self._exact, self._part.vertices[index].point), fine)[1] for index in corners]
        if self._upper > -np.inf:
            found.append(Fraction(self._upper) + bounds(dot(self._exact, self._origin), fine)[1])
        return max(found)

    def _heights(self, rows: Balls) -> Balls:
        """Multiply by d, along the first axis."""
        d = self._direction
        return rows[0] * d[0] + rows[1] * d[1] + rows[2] * d[2]

    def _vertices(self) -> list[int]:
        """Return the highest vertices that have no ball. They are taken exactly, so that a box's own box is exact."""
        part, radii = self._part, self._radii["vertex"]
        on_edges = np.isin(
            np.arange(len(radii)), [part.vertex_index[x.name] for e in part.edges for x in (e.start, e.end)]
        )
        heights = self._heights(rounded_points((x.point for x in part.vertices), self._origin)) + Balls(
            radii * self._norm
        )
        self._best = heights.lower[on_edges].max(initial=-np.inf)
        self._upper = heights.upper[radii > 0].max(initial=-np.inf)
        return np.flatnonzero(on_edges & (radii == 0) & (heights.upper >= self._best)).tolist()

    def _edges(self) -> None:
        radii = self._radii["edge"]
        is_segment = np.array([isinstance(edge.basis, Line) for edge in self._part.edges], bool) & (radii == 0)
        for nets, owners in edge_spans(self._part):
            spans = np.flatnonzero(~is_segment[owners])
            rows = Balls.joined(np.stack, [self._heights(nets.rearranged(lambda x: x.swapaxes(0, 1))), nets[:, 3]], 1)
            lower, width = np.zeros(len(spans)), 1.0
            while len(spans):
                cells = restricted(rows[..., spans], lower, lower + width)
                heights = cells[:, 0] / cells[:, 1] + Balls(radii[owners[spans]] * self._norm)
                self._best, upper = max(self._best, heights.lower[[0, -1]].max()), heights.upper.max(axis=0)
                is_open = (upper > self._best + self._tol + 4 * heights.radius.max(axis=0)) & (width > EPS**0.75)
                self._upper, width = upper[~is_open].max(initial=self._upper), width / _PARTS
                spans = np.repeat(spans[is_open], _PARTS)
                lower = (lower[is_open, None] + width * np.arange(_PARTS)).ravel()

    def _peaks(self, face: int, surface: ElementarySurface) -> None:
        """Where d is nearly along a torus's axis the peak is ill defined, but so nearly a ring that `pad` covers it."""
        for point, size in _peaks(surface, self._direction.middle):
            pad = 32 * EPS * size * self._norm
            height = self._heights(Balls(point) - rounded_points([self._origin])[:, 0]) + Balls(0.0, pad)
            if height.upper > self._upper and in_face(self._boundary, face, tuple(map(Fraction, point))) is not False:
                self._best, self._upper = max(self._best, float(height.lower)), float(height.upper)

    def _patches(self, face: int) -> None:
        grid = face_patches(self._part, self._part.faces[face])
        counts, nets = np.array(grid.middle.shape[3:]), grid.rearranged(lambda x: x.reshape(*x.shape[:3], -1))
        pad = self._radii["seam"][face] * self._norm
        heights = self._heights(nets.rearranged(lambda x: np.moveaxis(x, 2, 0))) / nets[:, :, 3]
        tops = (heights + Balls(pad)).upper.max(axis=(0, 1))
        patches = np.flatnonzero(tops > self._upper)
        lower, width, work = np.zeros((2, len(patches))), np.ones((2, len(patches))), 0
        while len(patches):
            if (work := work + len(patches)) > _MOST_CELLS or width.min() < EPS:
                name = self._part.faces[face].name
                raise UndecidedError(f"the box of face {name} could not be found so closely; give a larger tol")
            places = np.array(divmod(patches, counts[1]))
            axes = self._cut(face, _cells(nets[..., patches], lower, width), places, lower, width, pad)
            kept = np.repeat(np.flatnonzero(axes >= 0), _PARTS)
            is_cut, steps = np.arange(2)[:, None] == axes[kept], np.arange(len(kept)) % _PARTS
            width = np.where(is_cut, width[:, kept] / _PARTS, width[:, kept])
            patches, lower = patches[kept], lower[:, kept] + is_cut * steps * width

    def _cut(self, face: int, cells: Balls, places: Indices, lower: Doubles, width: Doubles, pad: float) -> Indices:
        """Return the axis along which to cut each cell, or -1 if it is settled."""
        rows = cells.rearranged(lambda x: np.moveaxis(x, 2, 0))
        tops, points = self._heights(rows), cartesian(rows)
        heights = tops / rows[3]
        hull = heights.rearranged(lambda x: x.reshape(-1, x.shape[-1])).hull()
        upper, is_dropped = (hull + Balls(pad)).upper, np.zeros(len(hull.middle), bool)
        # At a local maximum of height h, the derivatives of d · (w x) - h w are zero, unless it is on a crease.
        for axis, creases in enumerate(self._creases(face)):
            a, w = (each.rearranged(lambda x, axis=axis: x.swapaxes(0, axis)) for each in (tops, rows[3]))  # type: ignore[misc]
            rates = a[1:] - a[:-1] - hull * (w[1:] - w[:-1])
            is_dropped |= rates.is_positive.all(axis=(0, 1)) & ~(creases[places[axis] + 1] & (lower + width == 1)[axis])
            is_dropped |= rates.is_negative.all(axis=(0, 1)) & ~(creases[places[axis]] & (lower == 0)[axis])
        middle = _middle(rows)
        height, reach = self._heights(middle), length(points - middle[:, None, None]).upper.max(axis=(0, 1))
        tested = np.flatnonzero(~is_dropped & (upper > self._best + self._tol))
        is_spline = isinstance(self._part.faces[face].surface, NURBSSurface)
        seeds = (places + lower + width / 2).T[tested] if is_spline else -1
        at, trim = middle.middle.T[tested] + self._shift, self._boundary.doubles.trim
        counts = trim([face] * len(tested), at, 0.0, seeds)[:, COUNT]
        self._best = (height + Balls(pad)).lower[tested[(counts != 0) & (counts != NEAR)]].max(initial=self._best)
        errors = reach[tested] * (1 + 2.0**-20) + self._tol / self._norm
        is_dropped[tested] = trim([face] * len(tested), at, errors, seeds)[:, COUNT] == 0
        is_low = upper <= self._best + self._tol + 4 * heights.radius.max(axis=(0, 1))
        self._upper = upper[is_low & ~is_dropped].max(initial=self._upper)
        # A cell of one height is cut for the sake of the trimming, and any other for that of its bound.
        by_height, by_size = (
            np.ptp(x, axis=-2).max(axis=(0, 1)) > np.ptp(x, axis=-3).max(axis=(0, 1))
            for x in (heights.middle[None], points.middle)
        )
        axes = np.where(upper - pad - height.lower <= self._tol / 2, by_size, by_height)
        return np.where(is_dropped | is_low, -1, axes)

    def _creases(self, face: int) -> Iterator[np.ndarray[tuple[int], np.dtype[np.bool_]]]:
        """Yield, for u and for v, whether the face may go on without a derivative across each line between patches."""
        surface, shape = self._part.faces[face].surface, face_patches(self._part, self._part.faces[face]).middle.shape
        closed = {closure.axis for closure in closures_of(self._part) if closure.face == face}
        for axis in (0, 1):
            if isinstance(surface, NURBSSurface):
                inner = [order < 1 for order in grid_of(surface).bases[axis].smoothness().values()]
                yield np.array([axis in closed, *inner, axis in closed])
            else:  # A turn is smooth, though its parameter is not.
                yield np.full(shape[3 + axis] + 1, bool(axis))


def _cells(nets: Balls, lower: Doubles, width: Doubles) -> Balls:
    for start, size in zip(lower, width):
        nets = restricted(nets, start, start + size).rearranged(lambda x: x.swapaxes(0, 1))
    return nets


def _middle(rows: Balls) -> Balls:
    half = Balls.around(0.5, 0.0)
    for _ in range(2):
        while rows.middle.shape[1] > 1:
            rows = (rows[:, 1:] + rows[:, :-1]) * half
        rows = rows[:, 0]
    return cartesian(rows)


def _peaks(surface: ElementarySurface, direction: Doubles) -> Iterator[tuple[Doubles, float]]:
    """Yield the points of a whole surface at which d · x may have a local maximum, each with the size of its terms."""
    if not isinstance(surface, Cone | Sphere | Torus):
        return
    centre, axis, up = _doubles(surface.origin), _unit(_doubles(surface.axis)), _unit(direction)
    size = float(abs(centre).sum())
    if isinstance(surface, Cone):
        yield centre + (height := float(value(-surface.radius / surface.slope))) * axis, size + abs(height)
    elif isinstance(surface, Sphere):
        yield centre + double_above(surface.radius) * up, size + float(surface.radius)
    else:
        major, minor, side = float(surface.major), float(surface.minor), -1 if surface.sheet == "inner" else 1
        across = np.cross(np.cross(axis, up), axis)
        out = _unit(np.cross(np.cross(axis, across), axis) if across.any() else _doubles(surface.reference))
        if side * major + minor * (up @ out) >= 0:
            yield centre + side * major * out + minor * up, size + major + minor
        if surface.sheet:
            rise = float(surface.minor**2 - surface.major**2) ** 0.5
            yield from ((centre + k * rise * axis, size + minor) for k in (-1, 1))


def _doubles(vector: Sequence[Fraction]) -> Doubles:
    return np.array(list(map(to_double, vector)))


def _unit(vector: Doubles) -> Doubles:
    return vector / np.hypot.reduce(vector)  # type: ignore[no-any-return]
