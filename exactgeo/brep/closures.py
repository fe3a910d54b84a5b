"""The seams and poles of spline and swept surfaces, which a file need not list as edges, and how far each is open.

Opposite sides of a surface are a seam if they are apart by less than a thousandth of the way that the surface goes
between them. A side is a pole if it is shorter than a thousandth of the longest curve beside it. These shares choose
where a gap is measured, and decide no answer. A side that the face's own edges follow is a border, however narrow.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactgeo.algebra.reals.ball_arrays import Balls
from exactgeo.algebra.vectors import cross
from exactgeo.brep.ball_nets import cartesian, greatest_distance, length, restricted, scaled, span_points
from exactgeo.brep.part_nets import face_patches, origin_of
from exactgeo.brep.topology import Face, Part
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.distance.queries import distance
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.elementary.surfaces import ElementarySurface
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, SweptSurface
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.path import Path
from exactgeo.shapes.splines.grid import mean
from exactgeo.shapes.splines.ordering import cleared
from exactgeo.shapes.splines.tensor import grid_of

_SHARE, _PARTS = 1e-3, 8
# An opening is meant only if it is this many times the gaps of its face's edges, and more than rounding.
_MEANT, _ROUNDING = 32, 2.0**-30


class Closure(NamedTuple):
    """A seam, where the two ends of u (axis 0) or of v (axis 1) meet; or a pole, at the lower (0) or upper (1) `end`.

    `spans` is that side of the surface, or a seam's lower one, as in `ball_nets`. A seam's gap is the greatest distance
    between its sides' points of equal parameter, and a pole's the greatest from the side's first point. It is between
    `lower` and `upper`, which are zero if the surface closes exactly. `opposite` is a seam's upper side.
    """

    face: int
    axis: int
    end: int | None
    spans: Balls
    lower: float
    upper: float
    opposite: Balls | None = None

    @property
    def is_seam(self) -> bool:
        return self.end is None


def closures_of(part: Part) -> tuple[Closure, ...]:
    """Return the seams and poles of the faces' whole surfaces, whether or not the trimmed faces reach them."""

    def build() -> tuple[Closure, ...]:
        with np.errstate(all="ignore"):
            return tuple(each for index, face in enumerate(part.faces) for each in _closures(part, index, face))

    return part.derived(closures_of, build)


def is_bordered(part: Part, closure: Closure, gap: float) -> bool:
    """Whether edges run along a narrow opening, so that it is a true border: a slit, or a blunt tip.

    `gap` is the greatest of the face's edges.
    """
    edges = dict.fromkeys(use.edge for use in part.faces[closure.face].uses)
    if not edges or not closure.lower > _MEANT * gap:
        return False
    shares = np.array([0, 0.3137, 0.7391, 1])
    sides = [span_points(x.middle, shares).T.reshape(-1, 3) for x in (closure.spans, closure.opposite) if x is not None]
    width = np.hypot.reduce(sides[0] - sides[1], axis=1).min() if closure.is_seam else closure.lower
    if not width > max(_MEANT * gap, _ROUNDING * abs(sides[0]).max()):
        return False
    curves, origin, reach = [edge.curve for edge in edges], origin_of(part), Fraction(width) / 8
    samples = (side[k] for k in np.linspace(0, len(sides[0]) - 1, 6).astype(int) for side in sides)
    points = ([Fraction(x) + c for x, c in zip(sample.tolist(), origin)] for sample in samples)
    try:
        return all(distance(curves, point, tol=reach / 2).upper < reach for point in points)
    except (InputError, UndecidedError):
        return False


def _closures(part: Part, index: int, face: Face) -> Iterator[Closure]:
    if isinstance(surface := face.surface, ElementarySurface):
        return
    patches = face_patches(part, face)
    for axis in [surface.CURVE_AXIS] if isinstance(surface, SweptSurface) else (0, 1):
        nets = patches.rearranged(lambda x: x.transpose(1, 0, 2, 4, 3)) if axis else patches
        points = nets.middle[:, :, :3] / nets.middle[:, :, 3:]
        sides, widths = (nets[0, :, :, 0], nets[-1, :, :, -1]), np.ptp(points, axis=(1, 4)).max(axis=1)
        apart = abs(points[0, :, :, 0] - points[-1, :, :, -1]).max()
        if apart < _SHARE * np.ptp(points, axis=(0, 3)).max():
            bounds = (0.0, 0.0) if _is_exact(surface, axis, None) else _distance_bounds(*sides)
            yield Closure(index, axis, None, sides[0], *bounds, sides[1])
        for end, side in enumerate(sides):
            if not isinstance(surface, Extrusion) and widths[-end, -end] < _SHARE * widths.max():
                first = side.rearranged(lambda x: np.broadcast_to(x[:1, :, :1], (1, *x.shape[1:])))
                bounds = (0.0, 0.0) if _is_exact(surface, axis, end) else _distance_bounds(side, first)
                yield Closure(index, axis, end, side, *bounds)


def _distance_bounds(first: Balls, second: Balls) -> tuple[float, float]:
    count = first.middle.shape[-1]
    spans, steps = np.repeat(np.arange(count), _PARTS), np.tile(np.arange(_PARTS), count)
    a, b = (restricted(nets[..., spans], steps / _PARTS, (steps + 1) / _PARTS) for nets in (first, second))
    lower = length(cartesian(a[-1]) - cartesian(b[-1])).lower.max()
    return float(np.fmax(lower, 0)), float(greatest_distance(scaled(a), scaled(b)).max())


def _is_exact(surface: object, axis: int, end: int | None) -> bool:
    if isinstance(surface, NURBSSurface):
        if end is not None:
            return len(set(_side(surface, axis, end)[0])) == 1
        return _side(surface, axis, 0) == _side(surface, axis, 1)
    assert isinstance(surface, SweptSurface)
    if not isinstance(curve := surface.curve, Bezier | NURBS | Path):
        return False
    if end is None:
        return curve.start == curve.end
    assert isinstance(surface, Revolution)
    return not any(cross(surface.frame.offset(curve.end if end else curve.start), surface.axis))


def _side(surface: NURBSSurface, axis: int, end: int) -> tuple[list[Point], list[Fraction]]:
    """Return the control points of a side of a spline, and their weights over the first."""
    grid = grid_of(surface)
    basis, columns = grid.bases[axis], grid.bases[1].size
    start, masses = basis.at(basis.domain[end])
    used = [(start + k, mass) for k, mass in enumerate(masses) if mass]
    points, weights = [], []
    for other in range(grid.bases[1 - axis].size):
        places = [other * columns + k if axis else k * columns + other for k, _ in used]
        shares = [mass * (grid.weights[i] if grid.weights else Fraction(1)) for i, (_, mass) in zip(places, used)]
        own = [grid.points[i] for i in places]
        points.append(own[0] if len(own) == 1 else mean(cleared(shares)[0], own, False))
        weights.append(sum(shares, Fraction(0)))
    return points, [weight / weights[0] for weight in weights]
