"""Writing one solid as STEP, edge by edge and face by face."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import sub
from typing import NamedTuple

from exactgeo.algebra.vectors import cross, dot
from exactgeo.io.decimals import Decimals
from exactgeo.io.step.writer import Data, listed, point_record, solid_lines, spline_record
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.tensor import grid_of

Point = Sequence[Fraction | float]

_FLAGS = {True: ".T.", False: ".F."}


class Side(NamedTuple):
    """An edge's entity, as a loop runs along it."""

    edge: str
    forward: bool = True

    def __neg__(self) -> Side:
        return Side(self.edge, not self.forward)


def backwards(loop: Sequence[Side]) -> list[Side]:
    return [-side for side in reversed(loop)]


class Body:
    """A solid that is described in its own coordinates, and written under a rotation, times `scale`.

    Vertices at one point are one entity, and so are the segments between two.
    """

    def __init__(self, rotation: Sequence[Point], scale: Fraction) -> None:
        self._rows, self._scale = [[Fraction(x) * scale for x in row] for row in rotation], scale
        self._data, self._number = Data(1), Decimals()
        self._vertices: dict[tuple[Fraction, ...], str] = {}
        self._segments: dict[tuple[str, str], Side] = {}
        self._faces: list[str] = []

    def placed(self, point: Point) -> tuple[Fraction, ...]:
        return tuple(dot(row, [Fraction(x) for x in point]) for row in self._rows)

    def segment(self, start: Point, end: Point) -> Side:
        ends = self._vertex(start), self._vertex(end)
        if (known := self._segments.get(ends[::-1])) is not None:
            return -known
        if ends not in self._segments:
            vector = self._add("VECTOR", self._direction(list(map(sub, end, start))), "1.")
            self._segments[ends] = self._edge(start, end, self._add("LINE", self._point(start), vector))
        return self._segments[ends]

    def arc(self, centre: Point, radius: float, start: Point, end: Point, axis: Point | None = None) -> Side:
        """Return an arc, counter-clockwise about an axis. By default it is the shorter one."""
        first, last = (list(map(sub, each, centre)) for each in (start, end))
        frame = self._frame(centre, axis or cross(first, last), first)
        return self._edge(start, end, self._add("CIRCLE", frame, self._length(radius)))

    def curve(self, spline: NURBS) -> Side:
        return self._edge(spline.start, spline.end, self.spline(spline))

    def spline(self, shape: NURBS | NURBSSurface) -> str:
        return self._data.add(spline_record(self._data, "''", grid_of(shape.transform(self._rows)), self._number))

    def plane(self, a: Point, b: Point, c: Point) -> str:
        """Return the plane in which three points turn counter-clockwise."""
        first, second = (list(map(sub, each, a)) for each in (b, c))
        return self._add("PLANE", self._frame(a, cross(first, second), first))

    def round(self, keyword: str, centre: Point, *radii: float, angle: str | None = None) -> str:
        """Return a cylinder, a cone, a sphere or a torus whose axis is along z, with its seam towards x."""
        frame = self._frame(centre, (0, 0, 1), (1, 0, 0))
        return self._add(f"{keyword}_SURFACE", frame, *map(self._length, radii), *([angle] if angle else []))

    def face(self, surface: str, *loops: Sequence[Side], outward: bool = True) -> None:
        """Add a face. Its loops, the outer one first, run with it on their left, as seen from outside the solid."""
        bounds: list[str] = []
        for loop in loops:
            uses = [self._add("ORIENTED_EDGE", "*", "*", edge, _FLAGS[forward]) for edge, forward in loop]
            keyword = "FACE_BOUND" if bounds else "FACE_OUTER_BOUND"
            bounds.append(self._add(keyword, self._add("EDGE_LOOP", listed(uses)), ".T."))
        self._faces.append(self._add("ADVANCED_FACE", listed(bounds), surface, _FLAGS[outward]))

    def text(self, name: str) -> str:
        """Finish the file."""
        return "".join(solid_lines(self._data, name, self._faces))

    def _add(self, keyword: str, *attributes: str) -> str:
        return self._data.add(f"{keyword}('',{','.join(attributes)})")

    def _length(self, length: float) -> str:
        return self._number(Fraction(length) * self._scale)

    def _point(self, point: Point) -> str:
        return self._data.add(point_record("''", self.placed(point), self._number))

    def _direction(self, vector: Point) -> str:
        return self._add("DIRECTION", listed(map(self._number, self.placed(vector))))

    def _frame(self, origin: Point, axis: Point, reference: Point) -> str:
        return self._add("AXIS2_PLACEMENT_3D", self._point(origin), self._direction(axis), self._direction(reference))

    def _vertex(self, point: Point) -> str:
        if (key := self.placed(point)) not in self._vertices:
            self._vertices[key] = self._add("VERTEX_POINT", self._point(point))
        return self._vertices[key]

    def _edge(self, start: Point, end: Point, curve: str) -> Side:
        return Side(self._add("EDGE_CURVE", self._vertex(start), self._vertex(end), curve, ".T."))
