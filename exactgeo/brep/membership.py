"""Exact tests of one point, in the part's coordinates, against the edges and the faces of a `Boundary`.

`in_face` is the exact trimming test. The point's coordinates may be any lazy numbers.
"""

from __future__ import annotations

from fractions import Fraction

from exactgeo.algebra.reals.algebraic import Algebraic, minimal_polynomial
from exactgeo.algebra.reals.lazy_arithmetic import Number, sign, value
from exactgeo.algebra.vectors import cross, dot
from exactgeo.brep.arithmetic import PRECISIONS, Arithmetic, rounded
from exactgeo.brep.boundary import Boundary
from exactgeo.brep.edge_curves import Line, Sector, Stretch
from exactgeo.brep.topology import Edge
from exactgeo.brep.tubes import Tube
from exactgeo.errors import UndecidedError
from exactgeo.kernels import casting, trimming
from exactgeo.kernels.solid_tables import SIZE
from exactgeo.queries.intersection.location import locate
from exactgeo.shapes.elementary.frames import Vector
from exactgeo.shapes.elementary.surfaces import Torus

# Beyond this degree of a coordinate, to find a point on a spline or a swept surface may take hours.
_HIGHEST_DEGREE = 4
_ANY_WAY = (Fraction(1),) * 3


def in_face(boundary: Boundary, face: int, point: Vector) -> bool | Tube:
    """Say whether a point of a face's surface is in the face; or return the tube that it is in, or the exact edge.

    A point that is off the surface stands for its foot. One that is less than a tenth outside a tube may count as in
    it.
    """
    for bits in PRECISIONS:
        row = (arithmetic := boundary.at(bits)).trim_one(face, point)
        if (count := row[trimming.COUNT]) != trimming.NEAR:
            return bool(count)
        if tube := tube_holding(boundary, arithmetic, point) or (
            bits == PRECISIONS[0] and exact_edge_at(boundary, point)
        ):
            return tube
        if (count := _count_aside(boundary, arithmetic, face, point)) != trimming.NEAR:
            return bool(count)
    raise UndecidedError(f"cannot tell whether a point is in face {boundary.faces[face].name}")


def _count_aside(boundary: Boundary, arithmetic: Arithmetic, face: int, point: Vector) -> float:
    """A torus declines a whole meridian that an edge follows in part. Ask for a ball beside it that holds the point."""
    own = boundary.elementary.get(face)
    if own is None or not isinstance(own.surface, Torus) or own.surface.side_of(point):
        return trimming.NEAR
    step = Fraction(boundary.extent + own.row[SIZE]) / 2 ** (arithmetic.bits - 16)
    # The ball is about the foot of the moved point, which is within twice the move of the point.
    aside = tuple(x + step * k for x, k in zip(point, (Fraction(3, 7), Fraction(-5, 11), Fraction(9, 13))))
    return float(arithmetic.trim_one(face, aside, 4 * step)[trimming.COUNT])


def tube_holding(boundary: Boundary, arithmetic: Arithmetic, point: Vector) -> Tube | None:
    """Return a tube that, if it were a tenth wider, is proved to hold a point."""
    answer = arithmetic.cast_one(point, _ANY_WAY, casting.WIDE_TUBE).answers[0]
    return boundary.tubes[int(answer[casting.WHO])] if answer[casting.WHAT] == casting.ENTERS else None


def exact_edge_at(boundary: Boundary, point: Vector) -> Tube | None:
    """Return the tube of an edge that has no gap and that a point is on."""
    tubes = (tube for tube in boundary.tubes_near(rounded(point)) if tube.kind == "edge" and not tube.radius)
    return next((tube for tube in tubes if is_on_edge(boundary.part.edges[tube.number], point)), None)


def is_on_edge(edge: Edge, point: Vector) -> bool:
    basis, extent = edge.basis, edge.extent
    if isinstance(basis, Line) and isinstance(extent, Stretch):
        offset = [x - c for x, c in zip(point, basis.point)]
        along = dot(offset, basis.direction) / dot(basis.direction, basis.direction)
        is_between = sign(along - extent.first) >= 0 >= sign(along - extent.last)
        return is_between and not any(map(sign, cross(offset, basis.direction)))
    if isinstance(extent, Sector):
        conic = extent.conic
        offset = [x - c for x, c in zip(point, conic.centre)]
        p, q = (dot(offset, axis) / dot(axis, axis) for axis in (conic.x, conic.y))
        is_on_conic = not sign(dot(offset, cross(conic.x, conic.y))) and not sign(p * p * conic.m + q * q * conic.n - 1)
        return is_on_conic and _is_in_sector(extent, p, q)
    return bool(locate(edge.curve, list(map(value, point))))


def is_on_surface(boundary: Boundary, face: int, point: Vector) -> bool:
    if face in boundary.elementary:
        return not boundary.elementary[face].surface.side_of(point)
    at, own = list(map(value, point)), boundary.faces[face]
    if any(isinstance(x, Algebraic) and minimal_polynomial(x).degree() > _HIGHEST_DEGREE for x in at):
        raise UndecidedError(
            f"a point is on face {own.name} to many digits, but its coordinates' degrees are too high to prove that"
        )
    return bool(locate(own.surface, at))


def _is_in_sector(sector: Sector, p: Number, q: Number) -> bool:
    (a, b), (c, d) = sector.first, sector.last
    is_after, is_before = sign(q * a - p * b) >= 0, sign(p * d - q * c) >= 0
    return sector.is_whole or (is_after and is_before if a * d > b * c else is_after or is_before)
