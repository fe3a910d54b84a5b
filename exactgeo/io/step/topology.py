"""STEP's boundary representations: the `Part` that each solid entity becomes, with its flags multiplied together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from exactgeo.algebra.vectors import cross
from exactgeo.brep.edge_curves import Line
from exactgeo.brep.topology import Edge, Face, FaceSurface, Fault, Loop, Part, Shell, Use, Vertex
from exactgeo.errors import InputError, LimitError, UndecidedError, UnreadError
from exactgeo.io.step.contexts import Spaces
from exactgeo.io.step.entities import Entities, Point, items
from exactgeo.io.step.geometry import Geometry, is_true
from exactgeo.io.step.syntax import Attribute
from exactgeo.shapes.elementary.surfaces import Plane

Value = TypeVar("Value")

SOLIDS = ("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP")
# The parts of a complex entity that hold its attributes, in a simple entity's order.
_HOLDERS = (
    *("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "CONNECTED_FACE_SET", "ORIENTED_CLOSED_SHELL", "ORIENTED_OPEN_SHELL"),
    *("FACE", "FACE_SURFACE", "ORIENTED_FACE", "FACE_BOUND", "PATH", "VERTEX_LOOP", "POLY_LOOP"),
    *("EDGE", "EDGE_CURVE", "ORIENTED_EDGE", "VERTEX_POINT"),
)


class GeometryError(Exception):
    """A curve or a surface of a solid was not read. Unlike a fault of its topology, that costs the whole solid."""

    def __init__(self, cause: InputError | UndecidedError) -> None:
        self.cause = cause


def read_part(name: str, entities: Entities, spaces: Spaces, geometry: Geometry) -> Part:
    """Return a solid entity's part, or raise `GeometryError`. What is malformed is left out, and listed as damage."""
    reader = _PartReader(entities, geometry)
    shells = reader.surviving([name], reader.shells)
    return Part(name[1:], tuple(shells[0]) if shells else (), spaces[name].uncertainty, tuple(reader.damage))


class _PartReader:
    def __init__(self, entities: Entities, geometry: Geometry) -> None:
        self._entities, self._geometry = entities, geometry
        self._edges: dict[str, Edge] = {}
        self._vertices: dict[Point, Vertex] = {}
        self.damage: list[Fault] = []

    def surviving(self, tokens: Sequence[Attribute], maker: Callable[[str], Value]) -> list[Value]:
        found = []
        for token in tokens:
            try:
                found.append(self._follow(token, maker))
            except LimitError:
                raise
            except UnreadError as error:
                raise GeometryError(error) from None
            except InputError as error:
                self.damage.append(Fault("malformed", str(token).lstrip("#"), str(error)))
        return found

    def shells(self, name: str) -> list[Shell]:
        has_voids = "BREP_WITH_VOIDS" in self._entities.kinds[name]
        outer, *voids = self._attributes(name, 1 + has_voids)
        inner = self.surviving(items(voids[0]), self._shell) if voids else []
        return [*self.surviving([outer], self._shell), *(shell._replace(is_void=True) for shell in inner)]

    def _follow(self, token: Attribute, maker: Callable[[str], Value]) -> Value:
        return self._entities.build(self._entities.reference(token), maker)

    def _attributes(self, name: str, count: int, *keywords: str) -> list[Attribute]:
        parts = self._entities.parts(self._entities.reference(name, *keywords))
        values = next(iter(parts.values()))[1:] if len(parts) == 1 else [x for k in _HOLDERS for x in parts.get(k, ())]
        if len(values) != count:
            raise InputError(f"{self._entities.kinds[name]} needs {count + 1} attributes, but has {len(values) + 1}")
        return values

    def _shell(self, name: str) -> Shell:
        if "ORIENTED_" in self._entities.kinds[name]:
            _, inner, flag = self._attributes(name, 3, "ORIENTED_CLOSED_SHELL", "ORIENTED_OPEN_SHELL")
            shell = self._follow(inner, self._shell)
            return shell if is_true(flag) else shell._replace(faces=tuple(face.reversed() for face in shell.faces))
        (faces,) = self._attributes(name, 1, "CLOSED_SHELL", "OPEN_SHELL", "CONNECTED_FACE_SET")
        return Shell(name[1:], tuple(self.surviving(items(faces), self._face)))

    def _face(self, name: str) -> Face:
        kind = self._entities.kinds[name]
        if "ORIENTED_FACE" in kind:
            _, inner, flag = self._attributes(name, 3)
            face = self._follow(inner, self._face)
            return face if is_true(flag) else face.reversed()
        bounds, *rest = self._attributes(name, 1 if kind == "FACE" else 3, "ADVANCED_FACE", "FACE_SURFACE", "FACE")
        loops = tuple(self._follow(bound, self._bound) for bound in items(bounds))
        if not rest:
            return Face(name[1:], _plane_of(loops), True, loops)
        surface, is_reversed = self._shape(rest[0], self._geometry.face_surface)
        return Face(name[1:], surface, is_true(rest[1]) != is_reversed, loops)

    def _bound(self, name: str) -> Loop:
        inner, flag = self._attributes(name, 2, "FACE_BOUND", "FACE_OUTER_BOUND")
        loop = self._follow(inner, self._loop)
        return loop if is_true(flag) else loop.reversed()

    def _loop(self, name: str) -> Loop:
        (members,) = self._attributes(name, 1, "EDGE_LOOP", "VERTEX_LOOP", "POLY_LOOP")
        if "VERTEX_LOOP" in (kind := self._entities.kinds[name]):
            return Loop(name[1:], (), self._follow(members, self._vertex))
        if "POLY_LOOP" in kind:
            return Loop(name[1:], tuple(self._sides([self._corner(str(each), each) for each in items(members)])))
        return Loop(name[1:], tuple(self._follow(member, self._use) for member in items(members)))

    def _sides(self, corners: list[Vertex]) -> Iterator[Use]:
        for first, last in zip(corners, corners[1:] + corners[:1]):
            if first is not last:
                start, end = sorted((first, last))
                line = Line(start.point, tuple(b - a for a, b in zip(start.point, end.point)))
                name = f"{start.name}-{end.name}"
                yield Use(self._edges.setdefault(name, Edge(name, line, start, end)), start is first)

    def _use(self, name: str) -> Use:
        if "ORIENTED_EDGE" in self._entities.kinds[name]:
            *_, inner, flag = self._attributes(name, 4)
            edge, forward = self._follow(inner, self._use)
            return Use(edge, forward == is_true(flag))
        if name not in self._edges:
            start, end, curve, flag = self._attributes(name, 4, "EDGE_CURVE")
            if curve == "$":
                raise UnreadError(f"the edge {name} has no curve")
            basis, is_reversed = self._shape(curve, self._geometry.edge_curve)
            ends = self._follow(start, self._vertex), self._follow(end, self._vertex)
            self._edges[name] = Edge(name[1:], basis, *ends, is_true(flag) != is_reversed)
        return Use(self._edges[name], True)

    def _vertex(self, name: str) -> Vertex:
        return self._corner(name, *self._attributes(name, 1, "VERTEX_POINT"))

    def _corner(self, name: str, token: Attribute) -> Vertex:
        """Vertices at exactly one point are one vertex."""
        if len(point := self._entities.point(token)) != 3:
            raise InputError(f"the point {token} has {len(point)} coordinates, not 3")
        return self._vertices.setdefault(point, Vertex(name[1:], point))

    def _shape(self, token: Attribute, maker: Callable[[str], Value]) -> Value:
        name = self._entities.reference(token)
        try:
            return self._entities.build(name, maker)
        except (UnreadError, UndecidedError) as error:
            raise GeometryError(UnreadError(f"it needs {name}, which is not read: {error}")) from None
        except InputError as error:
            raise GeometryError(error) from None


def _plane_of(loops: Sequence[Loop]) -> FaceSurface:
    """Return a polygon's plane, with the normal that its loops go round anticlockwise."""
    sides = [(use.first.point, use.last.point) for loop in loops for use in loop.uses]
    normal = [sum(column) for column in zip(*(cross(*side) for side in sides))]
    if not any(normal):
        raise InputError("the face has no surface, and its loops enclose no area")
    return Plane(sides[0][0], normal)
