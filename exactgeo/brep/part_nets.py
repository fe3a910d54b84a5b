"""A part's edges as rational spans, and its spline and swept surfaces as patches, in the balls of `ball_nets`.

Coordinates are offsets from `origin_of(part)`, which is zero unless the part is small beside its distance from there.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from exactgeo.algebra.numbers import double_above, to_double
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.ball_arrays import Balls, Doubles, hypot
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.vectors import cross, dot
from exactgeo.brep import ball_nets
from exactgeo.brep.ball_nets import Indices, cartesian, control_rows, homogeneous, rounded_points, unit_vectors
from exactgeo.brep.edge_curves import Levels, Line, Sector, Stretch
from exactgeo.brep.placement import ORIGIN
from exactgeo.brep.topology import Edge, Face, Part
from exactgeo.queries.distance.fitted import fitted_parts
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, SweptSurface
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.open_conics import OpenConic
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.rational import RationalPiece
from exactgeo.shapes.shape import derived
from exactgeo.shapes.splines.tensor import grid_of

_AXES = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)]
_PROFILE_BITS = 42


class Spans(NamedTuple):
    """Spans of one degree, and the index of the curve of each. A curve's are together, in its basis's direction."""

    nets: Balls
    owners: Indices


def origin_of(part: Part) -> Point:
    def build() -> Point:
        points = [vertex.point for vertex in part.vertices]
        points += [face.surface.points[0][0] for face in part.faces if isinstance(face.surface, NURBSSurface)]
        if not points:
            return ORIGIN
        rough = rounded_points(points).middle
        return points[0] if abs(rough).max() > 16 * np.ptp(rough, axis=1).max() else ORIGIN

    return part.derived(origin_of, build)


def edge_spans(part: Part) -> list[Spans]:
    """Return the spans of all the edges. An owner is an index into `part.edges`."""

    def build() -> list[Spans]:
        kinds: dict[tuple[type, int], dict[int, Edge]] = defaultdict(dict)
        for index, edge in enumerate(part.edges):
            if isinstance(edge.basis, NURBS) and (edge.extent.first != edge.extent.last or _wraps(edge)):
                kinds[NURBS, edge.basis.degree][index] = edge
            else:
                kinds[type(edge.extent), 0][index] = edge
        makers = {NURBS: _spline_spans, Stretch: _segments, Sector: _arcs, Levels: _open_arcs}
        degrees: dict[int, list[Spans]] = defaultdict(list)
        for (kind, _), edges in kinds.items():
            nets, owners = makers[kind](list(edges.values()), origin_of(part))
            degrees[len(nets.middle)].append(Spans(nets, np.array(list(edges))[owners]))
        return [
            Spans(Balls.joined(np.concatenate, [x.nets for x in same], -1), np.concatenate([x.owners for x in same]))
            for same in degrees.values()
        ]

    with np.errstate(all="ignore"):
        return part.derived(edge_spans, build)


def edge_reach(part: Part) -> tuple[Doubles, Doubles]:
    """Return the least and the greatest corner of a rough box round the vertices and the edges' control points."""

    def build() -> tuple[Doubles, Doubles]:
        points = [rounded_points([ORIGIN] if not part.vertices else [], None).middle]
        points.append(rounded_points((vertex.point for vertex in part.vertices), origin_of(part)).middle)
        for nets, _ in edge_spans(part):
            points += list(nets.middle[:, :3] / nets.middle[:, 3:])
        joined = np.concatenate(points, axis=1)
        return joined.min(axis=1), joined.max(axis=1)

    return part.derived(edge_reach, build)


def face_patches(part: Part, face: Face) -> Balls:
    """Return the patches of a spline or a swept surface, with shape (m + 1, n + 1, 4, count along u, count along v).

    An unbounded surface is cut off well beyond the part's edges. A profile that is not rational is fitted, and then
    each point of the surface is on some patch within the balls, and each patch's point is that near the surface.
    """
    surface, origin = face.surface, origin_of(part)
    with np.errstate(all="ignore"):
        if isinstance(surface, NURBSSurface):
            return derived(surface, (face_patches, origin), lambda: ball_nets.spline_patches(surface, origin))
        if isinstance(surface, Revolution):
            return part.derived((face_patches, face.name), lambda: _revolved(part, surface))
        assert isinstance(surface, Extrusion)
        return part.derived((face_patches, face.name), lambda: _extruded(part, surface))


def _wraps(edge: Edge) -> bool:
    return isinstance(edge.extent, Stretch) and edge.extent.wraps


def _segments(edges: Sequence[Edge], origin: Point) -> Spans:
    """The edges on lines, and those on splines that have no length."""
    ends = []
    for edge in edges:
        assert isinstance(edge.extent, Stretch) and isinstance(edge.basis, Line | NURBS)
        at = edge.basis.at if isinstance(edge.basis, Line) else edge.basis
        ends += [at(edge.extent.first), at(edge.extent.last)]
    rows = homogeneous(rounded_points(ends, origin))
    return Spans(Balls.joined(np.stack, [rows[:, 0::2], rows[:, 1::2]]), np.arange(len(edges)))


def _spline_spans(edges: Sequence[Edge], origin: Point) -> Spans:
    points: list[Point] = []
    weights, starts, steps, owners = list[float](), list[int](), list[list[float]](), list[int]()
    for index, edge in enumerate(edges):
        assert isinstance(edge.extent, Stretch) and isinstance(edge.basis, NURBS)
        grid = grid_of(edge.basis)
        firsts, rows = ball_nets.knot_windows(grid.bases[0], edge.extent.runs(edge.basis))
        starts += [len(points) + first for first in firsts]
        weights += [to_double(w / grid.weights[0]) for w in grid.weights] if grid.weights else [1.0] * len(grid.points)
        points += grid.points
        steps += rows
        owners += [index] * len(rows)
    places = np.arange(len(steps[0]) // 2 + 1)[:, None] + starts
    table = homogeneous(rounded_points(points, origin), Balls(np.array(weights)))
    return Spans(
        ball_nets.bezier_form(table.rearranged(lambda x: x[:, places].swapaxes(0, 1)), steps), np.array(owners)
    )


def _arcs(edges: Sequence[Edge], origin: Point) -> Spans:
    """Cut at the axes. Between unit vectors a and b, the middle point is (a + b) / 2w², of weight w = |a + b| / 2."""
    axes, rays, owners, centres = [], list[tuple[float, ...]](), list[int](), []
    for index, edge in enumerate(edges):
        sector = edge.extent
        assert isinstance(sector, Sector)
        conic, roots = sector.conic, (_root(sector.conic.m), _root(sector.conic.n))
        axes.append([[_times(c, below, above) for c in axis] for axis, (above, below) in zip(conic[1:3], roots)])
        ends = [tuple(_times(x, *root) for x, root in zip(ray, roots)) for ray in (sector.first, sector.last)]
        stops = [ends[0], *_axes_within(sector), ends[1]]
        rays += [(*a, *b) for a, b in pairwise(stops)]
        owners += [index] * (len(stops) - 1)
        centres.append(conic.centre)
    given = np.array(rays).reshape(-1, 2, 2).transpose(1, 2, 0)
    pairs = Balls(given) / Balls(abs(given).max(axis=1, keepdims=True))
    first, last = (pair / hypot(pair[0], pair[1]) for pair in (pairs[0], pairs[1]))
    middle = (first + last) * Balls(0.5)
    weight, ones = hypot(middle[0], middle[1]), Balls(np.ones(len(owners)))
    frame, centre = Balls(np.array(axes)[owners].transpose(1, 2, 0)), rounded_points(centres, origin)[:, owners]
    rows = [
        Balls.joined(np.concatenate, [centre * w + frame[0] * ray[0] + frame[1] * ray[1], w[None]])
        for ray, w in ((first, ones), (middle / weight, weight), (last, ones))
    ]
    return Spans(Balls.joined(np.stack, rows), np.array(owners))


def _root(square: Fraction) -> tuple[int, int]:
    """Return the root's numerator and denominator, to 64 bits. A ball has room for that beside its one rounding."""
    return math.isqrt(square.numerator * square.denominator << 128), square.denominator << 64


def _times(x: Fraction, numerator: int, denominator: int) -> float:
    try:
        return x.numerator * numerator / (x.denominator * denominator)
    except OverflowError:
        return math.inf


def _axes_within(sector: Sector) -> Iterator[tuple[float, float]]:
    (p, q), (r, s) = sector.first, sector.last
    first, last = (0 if x > 0 <= y else 1 if y > 0 else 2 if x < 0 else 3 for x, y in ((p, q), (r, s)))
    count = (last - first) % 4 or (0 if p * s > q * r else 4)
    return (_AXES[(first + k) % 4] for k in range(1, count + bool(r and s)))


def _open_arcs(edges: Sequence[Edge], origin: Point) -> Spans:
    """The control points are those of `OpenConic.between_levels`."""
    nets, one = [], Balls(1.0)
    for edge in edges:
        conic = edge.basis
        assert isinstance(conic, OpenConic) and isinstance(edge.extent, Levels)
        a, b = (Balls(to_double(constants.rounded(level))) for level in edge.extent[1:])
        offset = [c - shift for c, shift in zip(conic.centre, origin)]
        centre, x, y = (rounded_points([list(map(constants.rounded, each))]) for each in (offset, conic.x, conic.y))
        if conic.is_hyperbola:
            start, end = hypot(one, a), hypot(one, b)
            rise = one + start * end - a * b
            shares = [(start, a, one), ((start + end) / rise, (a + b) / rise, one), (end, b, Balls(2.0) / rise)]
        else:
            shares = [(s * t * Balls(0.25), (s + t) * Balls(0.5), one) for s, t in ((a, a), (a, b), (b, b))]
        rows = [homogeneous(centre + x * across + y * up) * weight for across, up, weight in shares]
        nets.append(Balls.joined(np.stack, rows))
    return Spans(Balls.joined(np.concatenate, nets, -1), np.arange(len(edges)))


def _profile(part: Part, surface: SweptSurface) -> Balls:
    """Return the spans of the curve that is swept."""
    origin, spans = origin_of(part), []
    curve = surface.curve.restrict(*profile_range(part, surface)) if surface.curve.domain is None else surface.curve
    for piece in pieces_of(curve):
        if isinstance(piece, RationalPiece):
            spans.append(control_rows(piece.points, piece.weights, origin))
            continue
        assert isinstance(piece, AnalyticPiece)
        for fit in fitted_parts(piece, _PROFILE_BITS):
            points = rounded_points(fit.piece.points, origin)
            spans.append(homogeneous(Balls(points.middle, points.radius + double_above(fit.error))))
    degree = max(span.middle.shape[1] for span in spans) - 1
    return Balls.joined(np.stack, [ball_nets.elevated(span.rearranged(np.transpose), degree) for span in spans], -1)


def profile_range(part: Part, surface: SweptSurface) -> Sequence[Fraction]:
    """Cut a line, a parabola or a hyperbola where it has left the part, by a distance that the sweep keeps."""
    least, greatest = edge_reach(part)
    centre = [Fraction(x) + c for x, c in zip((least + greatest) / 2, origin_of(part))]

    def square(point: Sequence[Fraction]) -> Fraction:
        if isinstance(surface, Revolution):
            return dot(offset := surface.frame.offset(point), offset)  # type: ignore[return-value]
        across = cross([x - c for x, c in zip(point, centre)], surface.frame.axis)
        return dot(across, across) / dot(surface.frame.axis, surface.frame.axis)

    def at(t: Fraction) -> Fraction:
        return square([x.lower if isinstance(x, Interval) else x for x in surface.curve(t)])

    reach, ends = 4 * (square(centre) + Fraction(float((greatest - least).sum())) ** 2), []
    for t in (Fraction(-1, 8), Fraction(1, 8)):
        while abs(t) < 2**60 and at(t) <= max(reach, at(t / 2)):
            t *= 2
        ends.append(t)
    return ends


def _revolved(part: Part, surface: Revolution) -> Balls:
    """Each quarter turn has the weights 1, 1 and 2."""
    rows = _profile(part, surface).rearranged(lambda x: x.swapaxes(0, 1))
    axis, centre = unit_vectors([surface.axis])[:, None], rounded_points([surface.origin], origin_of(part))[:, None]
    offset = cartesian(rows) - centre
    along = axis * (axis[0] * offset[0] + axis[1] * offset[1] + axis[2] * offset[2])
    out, ahead, behind = offset - along, [1, 2, 0], [2, 0, 1]
    side = axis[ahead] * out[behind] - axis[behind] * out[ahead]
    turn, quarters = [out, side, -out, -side, out], []
    for a, b in pairwise(turn):
        steps = (a, rows[3]), (a + b, rows[3]), (b, rows[3] + rows[3])
        quarters.append(Balls.joined(np.stack, [homogeneous(centre + along + step, w) for step, w in steps]))
    return Balls.joined(np.stack, quarters, 3).rearranged(lambda x: x.swapaxes(1, 2))


def _extruded(part: Part, surface: Extrusion) -> Balls:
    rows = _profile(part, surface).rearranged(lambda x: x.swapaxes(0, 1))
    points, step = cartesian(rows), unit_vectors([surface.direction])[:, None]
    least, greatest = edge_reach(part)
    heights = (step.middle * ((least + greatest)[:, None, None] / 2 - points.middle)).sum(axis=0)
    margin = (greatest - least).sum() or 1.0
    ends = [homogeneous(points + step * Balls(v), rows[3]) for v in (heights.min() - margin, heights.max() + margin)]
    return Balls.joined(np.stack, ends).rearranged(lambda x: x.transpose(2, 0, 1, 3)[..., None])
