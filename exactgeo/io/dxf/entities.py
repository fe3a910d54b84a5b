"""The geometry of one DXF entity, after the group codes of Autodesk's DXF Reference."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import ONE, ZERO
from exactgeo.algebra.numbers import to_brief
from exactgeo.algebra.reals.constants import RealForm, atan2, rounded, sqrt
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError, UnreadError
from exactgeo.io.closure import WHOLE_TURN_WITHIN
from exactgeo.io.dxf.tags import Record
from exactgeo.io.figures import Arc, Contours, Piece
from exactgeo.shapes.affine import Affine, radians
from exactgeo.shapes.arcs import TURN, Ellipse, Vector, require_short, vector
from exactgeo.shapes.nurbs import NURBS

WORLD = Affine.identity(3)

_CLOSED, _SPLINE_FIT, _IN_SPACE, _MESHES = 1, 4, 8, 16 | 64  # A polyline's flags.
_FRAME_VERTEX = 16
_REASONS = {
    kind: reason
    for kinds, reason in {
        "TEXT MTEXT ATTRIB ATTDEF": "text has no outline without its font",
        "DIMENSION LEADER MLEADER MULTILEADER TOLERANCE ACAD_TABLE VIEWPORT": "it is an annotation",
        "3DSOLID BODY REGION SURFACE": "its geometry is in ACIS data; export STEP instead",
        "3DFACE SOLID TRACE MESH HATCH": "faces, meshes and fills are not read",
        "WIPEOUT": "it masks what is drawn under it, and is not applied",
        "RAY XLINE": "it is unbounded",
    }.items()
    for kind in kinds.split()
}

# A point, and the bulge of the piece that starts there.
_Vertex = tuple[tuple[Fraction, ...], Fraction]


class Entity(NamedTuple):
    """A figure, and the map from its own coordinates to those of its block."""

    figure: Contours | Piece
    place: Affine = WORLD
    notes: tuple[str, ...] = ()


def entity(record: Record) -> Entity:
    match record.kind:
        case "POINT":
            found = Entity([vector(record.point(10))])
        case "LINE":
            found = Entity([vector(record.point(code)) for code in (10, 11)])
        case "CIRCLE" | "ARC":
            found = _circular(record)._replace(place=_object_axes(record))
        case "ELLIPSE":
            found = _ellipse(record)
        case "SPLINE":
            found = _spline(record)
        case "LWPOLYLINE" | "POLYLINE":
            found = _polyline(record)
        case kind:
            raise UnreadError(_REASONS.get(kind, "entities of this kind are not read"))
    if record.number(39, 0):
        return found._replace(notes=(*found.notes, "it has a thickness; this is its base"))
    return found


def copies(insert: Record) -> tuple[int, int]:
    """Return the rows and columns of an insertion."""
    return max(insert.whole(71), 1), max(insert.whole(70), 1)


def insertions(insert: Record, base: Vector) -> Iterator[Affine]:
    """Yield the map that places each copy of a block. The array turns with the block, and is not scaled."""
    outer = _object_axes(insert) @ Affine.translation(insert.point(10)) @ Affine.rotation(insert.number(50, 0), 3)
    inner = Affine.scaling([insert.number(code, 1) for code in (41, 42, 43)]) @ Affine.translation([-x for x in base])
    for row, column in product(*map(range, copies(insert))):
        yield outer @ Affine.translation([column * insert.number(44, 0), row * insert.number(45, 0), ZERO]) @ inner


def _normal(record: Record) -> Vector:
    normal = record.number(210, 0), record.number(220, 0), record.number(230, 1)
    if not any(normal):
        raise InputError("its extrusion direction is zero")
    return normal


def _with_length(direction: Vector, square: RealForm = ONE) -> Vector:
    scale = sqrt(square / dot(direction, direction))
    return tuple(x * scale for x in direction)


def _object_axes(record: Record) -> Affine:
    """Follow the arbitrary axis algorithm, whose test is whether the unit normal's x and y are under 1/64."""
    normal = _normal(record)
    if normal == WORLD.rows[2]:
        return WORLD
    x, y, square = (rounded(value) for value in (*normal[:2], dot(normal, normal)))
    first = cross(WORLD.rows[1 if max(x * x, y * y) * 64**2 < square else 2], normal)
    return Affine(tuple(zip(*map(_with_length, (first, cross(normal, first), normal)))), WORLD.shift)


def _circular(record: Record) -> Entity:
    if (radius := record.number(40)) <= 0:
        raise (InputError if radius else UnreadError)("its radius is not positive")
    circle = Ellipse(record.point(10), (radius, ZERO, ZERO), (ZERO, radius, ZERO))
    if record.kind == "CIRCLE":
        return Entity(Arc(circle))
    if (start := record.number(50)) == (end := record.number(51)):
        raise UnreadError("its two angles are equal")
    if 0 < abs(abs(end - start) - 360) < WHOLE_TURN_WITHIN:
        note = "its angles span 360 degrees to six decimals, and are read as a whole turn"
        return Entity(Arc(circle, radians(start), radians(start)), notes=(note,))
    return Entity(Arc(circle, radians(start), radians(end)))


def _ellipse(record: Record) -> Entity:
    major, ratio = record.point(11), record.number(40)
    if ratio <= 0 or not any(minor := cross(_normal(record), major)):
        raise UnreadError("one of its axes has no length")
    ellipse = Ellipse(record.point(10), major, _with_length(minor, dot(major, major) * ratio**2))
    start, end = record.number(41, 0), record.number(42) if record.find(42) else TURN
    if any(abs(rounded(span - TURN)) < WHOLE_TURN_WITHIN for span in (end - start, start - end)):
        return Entity(Arc(ellipse), notes=("its parameters span 2*pi to six decimals, and are read as a whole turn",))
    if start == end:
        raise UnreadError("its two parameters are equal")
    return Entity(Arc(ellipse, start, end))


def _spline(record: Record) -> Entity:
    """The knots alone define the curve. Files flag clamped splines as periodic, and rational ones as not."""
    points = record.vertices(30)
    if not points and record.find(11):
        raise UnreadError("it has only fit points, through which each program draws a curve of its own")
    knots, weights = ([record.value(tag) for tag in record.tags if tag.code == code] for code in (40, 41))
    notes = (*_miscount(record, 72, knots, "knots"), *_miscount(record, 73, points, "control points"))
    return Entity(NURBS(record.whole(71, None), knots, points, weights or None), notes=notes)


def _miscount(record: Record, code: int, items: Sequence[object], what: str) -> Iterator[str]:
    """Yield a note if more items follow than an entity declares. If fewer do, some are lost."""
    if (declared := record.number(code, 0)) not in (0, len(items)):
        words = f"group {code} declares {to_brief(declared)} {what}, but {len(items)} follow"
        if declared > len(items):
            raise InputError(words)
        yield f"{words}, and all are read"


def _polyline(record: Record) -> Entity:
    flags, notes = record.whole(70), list[str]()
    in_space = record.kind == "POLYLINE" and bool(flags & _IN_SPACE)
    vertices: list[_Vertex]
    if record.kind == "LWPOLYLINE":
        vertices = [((x, y, z), bulge) for x, y, z, bulge in record.vertices(30, 42)]
        notes += _miscount(record, 90, vertices, "vertices")
    elif flags & _MESHES:
        raise UnreadError(_REASONS["MESH"])
    else:
        drawn = (vertex for vertex in record.parts if not vertex.whole(70) & _FRAME_VERTEX)
        vertices = [(vertex.point(10), ZERO if in_space else vertex.number(42, 0)) for vertex in drawn]
        if flags & _SPLINE_FIT:
            notes.append("these are the straight pieces that the file fitted to a spline")
    if not in_space:
        vertices = _elevated(record, vertices, notes)
    if flags & _CLOSED and vertices and vertices[0][0] != vertices[-1][0]:
        vertices.append(vertices[0])
    if len(vertices) < 2:
        raise UnreadError("it has fewer than two vertices")
    if any(tag.code in (40, 41, 43) and each.value(tag) for each in (record, *record.parts) for tag in each.tags):
        notes.append("it has a width; this is its centre line")
    pieces = [_bulging(a, b, bulge) for (a, bulge), (b, _) in pairwise(vertices)]
    return Entity([pieces], WORLD if in_space else _object_axes(record), tuple(notes))


def _elevated(polyline: Record, vertices: list[_Vertex], notes: list[str]) -> list[_Vertex]:
    """Put a plane polyline's vertices at its elevation. Some programs give it none, and give them heights instead."""
    heights = {point[2] for point, _ in vertices}
    if elevation := (polyline.kind == "POLYLINE" and polyline.number(30, 0)) or polyline.number(38, 0):
        if not heights <= {elevation, ZERO}:
            notes.append("it is a plane polyline; its vertices give heights other than its elevation, which is taken")
        return [((x, y, elevation), bulge) for (x, y, _), bulge in vertices]
    if len(heights) > 1:
        if any(bulge for _, bulge in vertices):
            raise InputError("it has arcs, and so must be plane, but its vertices differ in height")
        notes.append("it is flagged as a plane polyline, but its vertices differ in height, and each keeps its own")
    return vertices


def _bulging(a: tuple[Fraction, ...], b: tuple[Fraction, ...], bulge: Fraction) -> Piece:
    """The bulge is the tangent of a quarter of the angle, counter-clockwise, so the arc is always rational."""
    if not bulge or a == b:
        return [a, b]
    require_short(bulge, *a, *b)
    dx, dy, reach = (b[0] - a[0]) / 2, (b[1] - a[1]) / 2, (1 - bulge * bulge) / (2 * bulge)
    x, y, side = reach * dy - dx, -reach * dx - dy, 1 if bulge > 0 else -1
    circle = Ellipse((a[0] - x, a[1] - y, a[2]), (x, y, ZERO), (-side * y, side * x, ZERO))
    return Arc(circle, ZERO, 2 * atan2(2 * abs(bulge), 1 - bulge * bulge))
