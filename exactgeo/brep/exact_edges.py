"""Proofs that an edge has no gap at all: it ends at its vertices, and lies in its faces' surfaces.

A rational curve of degree n that has k n + 1 points on a surface of degree k lies in it. That decides lines, circles,
ellipses and splines on elementary surfaces. On a spline surface, a span is recognised if it is the image of a straight
path of parameters, and on a swept surface if it is the profile, a copy of it, or the sweep of one of its ends.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from exactgeo.algebra.reals.lazy_arithmetic import sign
from exactgeo.algebra.vectors import cross, dot
from exactgeo.brep.ball_nets import rounded_points
from exactgeo.brep.deviations import surface_tables
from exactgeo.brep.edge_curves import Line, Sector, Stretch
from exactgeo.brep.part_nets import origin_of
from exactgeo.brep.patch_distances import PatchTable
from exactgeo.brep.topology import Edge, Part
from exactgeo.errors import UndecidedError
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.conics import Conic
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.elementary.surfaces import Cone, ElementarySurface, Plane, Torus
from exactgeo.shapes.elementary.swept import Extrusion, Revolution
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.pieces import rational_pieces
from exactgeo.shapes.piecewise.rational import RationalPiece
from exactgeo.shapes.splines.tensor import grid_of


def exact_among(part: Part, candidates: Sequence[int]) -> list[int]:
    """Return those of some edges, whose gaps are known to be no more than roundings, that are proved to have none."""
    surfaces = [face.surface for face in part.faces]
    found = [
        index
        for index in candidates
        if _ends_at_vertices(edge := part.edges[index])
        and all(isinstance(surfaces[k], NURBSSurface) or _lies_in(edge, surfaces[k]) for k in part.edge_faces[index])  # type: ignore[arg-type]
    ]
    pairs = [(index, k) for index in found for k in part.edge_faces[index] if isinstance(surfaces[k], NURBSSurface)]
    astray = set(_off_splines(part, pairs))
    return [index for index in found if index not in astray]


def _ends_at_vertices(edge: Edge) -> bool:
    extent, basis = edge.extent, edge.basis
    first, last = (edge.start.point, edge.end.point) if extent.sense else (edge.end.point, edge.start.point)
    if isinstance(extent, Sector):
        conic = extent.conic
        ends = (extent.first, first), (extent.last, last)
        return all(p * p * conic.m + q * q * conic.n == 1 and _on_plane(conic, p, q) == point for (p, q), point in ends)
    if isinstance(extent, Stretch) and isinstance(basis, Line):
        return basis.at(extent.first) == first and basis.at(extent.last) == last
    if isinstance(basis, NURBS):
        if (_point_at(basis, extent.first), _point_at(basis, extent.last)) != (first, last):  # type: ignore[arg-type]
            return False
        if not extent.wraps and min(grid_of(basis).bases[0].smoothness().values(), default=0) >= 0:  # type: ignore[union-attr]
            return True
    if not isinstance(curve := edge.curve, Bezier | NURBS | Path):
        return False
    spans = rational_pieces(curve)
    is_joined = all(a.points[-1] == b.points[0] for a, b in pairwise(spans))
    return is_joined and (spans[0].points[0], spans[-1].points[-1]) == (edge.start.point, edge.end.point)


def _point_at(spline: NURBS, t: Fraction) -> Point:
    """Most edges end where a clamped spline does, at a control point."""
    grid = grid_of(spline)
    degree, knots = grid.bases[0]
    if t == knots[0] == knots[degree] != knots[degree + 1]:
        return grid.points[0]
    return grid.points[-1] if t == knots[-1] == knots[~degree] != knots[~degree - 1] else spline(t)


def _on_plane(conic: Conic, p: Fraction, q: Fraction) -> Point:
    return tuple([c + p * x + q * y for c, x, y in zip(conic.centre, conic.x, conic.y)])


def _lies_in(edge: Edge, surface: ElementarySurface | Revolution | Extrusion) -> bool:
    if not isinstance(surface, ElementarySurface):
        return _is_swept(edge, surface)
    degree = 1 if isinstance(surface, Plane) else 4 if isinstance(surface, Torus) else 2
    if isinstance(surface, Torus) and surface.sheet:  # The bounds have shown which sheet it is on.
        surface = Torus(surface.centre, surface.axis, surface.major, surface.minor)
    try:
        if surface.side_of(edge.start.point) or surface.side_of(edge.end.point):
            return False
        if isinstance(surface, Cone) and isinstance(edge.basis, NURBS):  # It might pass on to the other nappe.
            heights = (surface.cylindrical(point)[1] for piece in rational_pieces(edge.curve) for point in piece.points)
            if any(sign(surface.radius + surface.slope * height) < 0 for height in heights):
                return False
        return not any(map(surface.side_of, _samples(edge, degree)))
    except UndecidedError:
        return False


def _samples(edge: Edge, degree: int) -> Iterator[Point]:
    """Yield enough points to hold each piece in a surface of that degree, if the edge's vertices are on it."""
    if isinstance(edge.basis, Line):
        line = Line(edge.start.point, tuple(b - a for a, b in zip(edge.start.point, edge.end.point)))
        yield from (line.at(Fraction(k, degree)) for k in range(1, degree))
    elif isinstance(sector := edge.extent, Sector):
        (p, q), (m, n) = sector.first, sector.conic[3:]
        for slope in range(2 * degree + 1):  # The other end of a chord from a rational point is rational.
            step = -2 * (p * m + slope * q * n) / (m + slope * slope * n)
            yield _on_plane(sector.conic, p + step, q + slope * step)
    else:
        for piece in rational_pieces(edge.curve):
            count = degree * piece.degrees[0]
            yield from piece.points if degree == 1 else (piece.shape(Fraction(k, count or 1)) for k in range(count + 1))


def _is_swept(edge: Edge, surface: Revolution | Extrusion) -> bool:
    profile, basis, axis = surface.curve, edge.basis, surface.frame.axis
    if basis == profile:
        return True
    if isinstance(surface, Extrusion) and isinstance(basis, NURBS) and isinstance(profile, NURBS):
        shifts = {_offset(a, b) for a, b in zip(basis.points, profile.points)}
        is_alike = (basis.degree, basis.knots, basis.weights) == (profile.degree, profile.knots, profile.weights)
        return is_alike and len(shifts) == 1 and not any(cross(shifts.pop(), axis))
    for end in _rational_ends(profile):
        if isinstance(surface, Extrusion) and isinstance(basis, Line):
            if not any(any(cross(_offset(vertex.point, end), axis)) for vertex in (edge.start, edge.end)):
                return True
        elif isinstance(surface, Revolution) and isinstance(basis, Conic):
            offsets = [_offset(point, surface.origin) for point in (end, *_samples(edge, 2))]
            if len({(dot(offset, axis), dot(offset, offset)) for offset in offsets}) == 1:
                return True
    return False


def _rational_ends(curve: Curve) -> list[Point]:
    return [curve.start, curve.end] if isinstance(curve, Bezier | NURBS | Path) else []


def _offset(point: Point, origin: Point) -> Point:
    return tuple([x - c for x, c in zip(point, origin)])


def _off_splines(part: Part, pairs: Sequence[tuple[int, int]]) -> Iterator[int]:
    """Yield the edge of each pair of an edge and a face that is not shown to lie in the face's spline."""
    tables, places = surface_tables(part)
    spans: dict[int, list[tuple[int, int, RationalPiece]]] = {}
    for index, face in pairs:
        if isinstance(curve := part.edges[index].curve, Bezier | NURBS | Path):
            spans.setdefault(places[face][0], []).extend((index, face, piece) for piece in rational_pieces(curve))
        else:
            yield index
    for number, members in spans.items():
        table = tables[number]
        assert isinstance(table, PatchTable)
        thirds = (piece.shape(Fraction(k, 3)) for _, _, piece in members for k in (1, 2))
        which = np.repeat([places[face][1] for _, face, _ in members], 2)
        with np.errstate(all="ignore"):
            patches, feet, _ = table.feet(rounded_points(thirds, origin_of(part)).middle, which)
        failed = set[int]()
        for k, (index, face, piece) in enumerate(members):
            surface = part.faces[face].surface
            assert isinstance(surface, NURBSSurface)
            local = [(int(patches[i] - table.starts[which[i]]), feet[:, i].tolist()) for i in (2 * k, 2 * k + 1)]
            if index not in failed and not _is_straight_path(piece, surface, local):
                failed.add(index)
        yield from failed


def _is_straight_path(span: RationalPiece, surface: NURBSSurface, thirds: list[tuple[int, list[float]]]) -> bool:
    """Whether a span is the image of the straight path that has about these patches and places at its thirds."""
    breaks = [basis.breaks() for basis in grid_of(surface).bases]
    guesses = []
    for patch, place in thirds:
        cells = divmod(patch, len(breaks[1]) - 1)
        shares = [Fraction(share).limit_denominator(10**6) for share in np.nan_to_num(place)]
        guesses.append([ends[k] + (ends[k + 1] - ends[k]) * share for ends, k, share in zip(breaks, cells, shares)])
    path = Line(*zip(*((2 * a - b, 3 * (b - a)) for a, b in zip(*guesses))))
    stops, degree = {Fraction(0), Fraction(1)}, span.degrees[0]
    for start, step, ends, own in zip(*path, breaks, surface.degrees):
        if not ends[0] <= min(start, start + step) <= max(start, start + step) <= ends[-1]:
            return False
        if step:
            stops.update(t for end in ends if 0 < (t := (end - start) / step) < 1)
            degree += own
    # The difference is a quotient whose numerator has that degree, between any two knot lines.
    tests = (a + (b - a) * Fraction(k, degree + 2) for a, b in pairwise(sorted(stops)) for k in range(1, degree + 2))
    return all(surface(*path.at(t)) == span.shape(t) for t in tests)
