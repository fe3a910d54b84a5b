"""A solid as JSON, with nothing lost: its names, its faults, its uncertainty, and the exact steps of its placement.

`solid.to_json()` is `{"type": "solid", "name", "placement", "part"}`, and `from_json` gives back an equal solid. A file
has them under `"solids"`, where `part` is a place in the list `"parts"`, so that instances still share it. No other
format is written with solids. A solid also pickles.

- `placement`: Steps, the first applied first: `{matrix, offset}`; or `{origin, axis, reference, inverse}`, the motion
  onto that frame, or back from it.
- `part`: `name`, `uncertainty`, `vertices` (names to points), `edges` (names to edges), `shells`, and `damage`: the
  `entity` and `message` of each malformed one.
- An edge: `curve`, `start`, `end`, and `same_sense`, which chooses the arc of a closed curve.
- A curve: A `nurbs`; a `line` with `point` and `direction`; an `ellipse`, which is `centre` + `x` cos t / √`m` + `y`
  sin t / √`n`; a `parabola`, `centre` + `x` t² + 2 `y` t; or a `hyperbola`, `centre` + `x` cosh t + `y` sinh t.
- A shell: `name`, `is_void`, `faces`. A face has `name`, `surface`, `outward` and `loops`; a loop has `name`, `edges`
  (pairs of a name and a direction) and `vertex`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from exactgeo.algebra.expressions.trees import write
from exactgeo.algebra.numbers import is_number, sequence, to_text
from exactgeo.algebra.reals import constants
from exactgeo.algebra.vectors import cross
from exactgeo.brep.edge_curves import Basis, Line
from exactgeo.brep.placement import Axes, Linear, Placement, Step
from exactgeo.brep.topology import Edge, Face, Fault, Loop, Part, Shell, Use, Vertex
from exactgeo.errors import InputError, blame, quote
from exactgeo.results import Json
from exactgeo.shapes.conics import Conic
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Frame, Point
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.open_conics import OpenConic

Item = TypeVar("Item")


def part_json(part: Part) -> Json:
    return {
        "name": part.name,
        "uncertainty": None if part.uncertainty is None else to_text(part.uncertainty),
        "vertices": {name: _texts(point) for name, point in part.vertices},
        "edges": {
            edge.name: {
                "curve": _curve_json(edge.basis),
                "start": edge.start.name,
                "end": edge.end.name,
                "same_sense": edge.same_sense,
            }
            for edge in part.edges
        },
        "shells": [
            {"name": name, "is_void": is_void, "faces": list(map(_face_json, faces))}
            for name, faces, is_void in part.shells
        ],
        "damage": [{"entity": fault.entity, "message": fault.message} for fault in part.damage],
    }


def placement_json(placement: Placement) -> list[Json]:
    return [
        {"matrix": list(map(_texts, step.rows)), "offset": _texts(step.shift)}
        if isinstance(step, Linear)
        else {
            "origin": _texts(step.origin),
            "axis": _texts(step.axis),
            "reference": step.reference and _texts(step.reference),
            "inverse": step.inverse,
        }
        for step in placement.steps
    ]


def _face_json(face: Face) -> Json:
    loops = [
        {"name": name, "edges": [[edge.name, forward] for edge, forward in uses], "vertex": vertex and vertex.name}
        for name, uses, vertex in face.loops
    ]
    return {"name": face.name, "surface": face.surface.to_json(), "outward": face.outward, "loops": loops}


def _curve_json(basis: Basis) -> Json:
    if isinstance(basis, NURBS):
        return basis.to_json()
    if isinstance(basis, Line):
        return {"type": "line", "point": _texts(basis.point), "direction": _texts(basis.direction)}
    axes = {"centre": _texts(basis.centre), "x": _texts(basis.x), "y": _texts(basis.y)}
    if isinstance(basis, Conic):
        return {"type": "ellipse", **axes, "m": to_text(basis.m), "n": to_text(basis.n)}
    return {"type": "hyperbola" if basis.is_hyperbola else "parabola", **axes}


def _texts(numbers: Sequence[constants.RealForm]) -> list[str]:
    return [to_text(x) if isinstance(x, Fraction) else write(constants.tree_of(x)) for x in numbers]


class SolidReader:
    """Reads parts and placements, given how to read a number and a shape."""

    def __init__(self, number: Callable[[object], Fraction], shape: Callable[[object], object]) -> None:
        self._number, self._shape = number, shape

    def placement(self, steps: object) -> Placement:
        with blame("placement"):
            return Placement(tuple(map(self._step, sequence(steps, "placement"))))

    def part(self, given: object) -> Part:
        name, uncertainty, points, curves, shells, damage = fields(
            given, "a part", "name", "uncertainty", "vertices", "edges", "shells", "damage"
        )
        vertices = {
            key: Vertex(key, self._point(x, f"vertex {key}")) for key, x in _mapping(points, "vertices").items()
        }
        edges = {key: self._edge(key, each, vertices) for key, each in _mapping(curves, "edges").items()}
        found = []
        for shell in sequence(shells, "shells"):
            label, is_void, faces = fields(shell, "a shell", "name", "is_void", "faces")
            members = tuple(self._face(face, edges, vertices) for face in sequence(faces, "faces"))
            found.append(Shell(text(label), members, _flag(is_void)))
        declared = None if uncertainty is None else self._number(uncertainty)
        return Part(text(name), tuple(found), declared, tuple(map(_fault, sequence(damage, "damage"))))

    def _point(self, given: object, name: str) -> Point:
        if len(coordinates := sequence(given, name)) != 3:
            raise InputError(f"{name} has {len(coordinates)} coordinates, not 3")
        with blame(name):
            return tuple(map(self._number, coordinates))

    def _step(self, given: object) -> Step:
        if "matrix" in _mapping(given, "a step"):
            matrix, offset = fields(given, "a step", "matrix", "offset")
            rows = [self._point(row, "a row") for row in sequence(matrix, "matrix")]
            return Linear.checked(rows, self._point(offset, "offset"))
        origin, axis, reference, inverse = fields(given, "a step", "origin", "axis", "reference", "inverse")
        across = None if reference is None else self._point(reference, "reference")
        frame = Frame(self._point(origin, "origin"), self._point(axis, "axis"), across)
        return Axes(frame.origin, frame.axis, across, _flag(inverse))

    def _edge(self, name: str, given: object, vertices: Mapping[str, Vertex]) -> Edge:
        with blame(f"edge {name}"):
            curve, start, end, sense = fields(given, "an edge", "curve", "start", "end", "same_sense")
            ends = (_named(vertices, each, "vertex") for each in (start, end))
            return Edge(name, self._curve(curve), next(ends), next(ends), _flag(sense))

    def _curve(self, given: object) -> Basis:
        if (kind := _mapping(given, "curve").get("type")) == "line":
            _, start, direction = fields(given, "a line", "type", "point", "direction")
            if not any(step := self._point(direction, "direction")):
                raise InputError("direction is zero")
            return Line(self._point(start, "point"), step)
        if kind == "ellipse":
            _, *axes, m, n = fields(given, "an ellipse", "type", "centre", "x", "y", "m", "n")
            centre, x, y = map(self._point, axes, ("centre", "x", "y"))
            if min(squares := (self._number(m), self._number(n))) <= 0 or not any(cross(x, y)):
                raise InputError("m and n must be positive, and x and y not parallel")
            return Conic(centre, x, y, *squares)
        if kind in ("parabola", "hyperbola"):
            _, *axes = fields(given, f"a {kind}", "type", "centre", "x", "y")
            origin, a, b = (tuple(map(self._constant, sequence(axis, "an axis"))) for axis in axes)
            if {len(origin), len(a), len(b)} != {3} or not any(cross(a, b)):
                raise InputError("centre, x and y need 3 coordinates, and x and y must not be parallel")
            return OpenConic(origin, a, b, kind == "hyperbola")
        if not isinstance(curve := self._shape(given), NURBS) or curve.dimension != 3 or curve.symbols:
            raise InputError("the curve must be a line, an ellipse, a parabola, a hyperbola or a nurbs in space")
        return curve

    def _constant(self, given: object) -> constants.RealForm:
        return constants.constant(given) if isinstance(given, str) and not is_number(given) else self._number(given)

    def _face(self, given: object, edges: Mapping[str, Edge], vertices: Mapping[str, Vertex]) -> Face:
        name, described, outward, loops = fields(given, "a face", "name", "surface", "outward", "loops")
        with blame(f"face {text(name)}"):
            surface = self._shape(described)
            if not isinstance(surface, FramedSurface | NURBSSurface) or surface.dimension != 3 or surface.symbols:
                raise InputError("the surface must be elementary, swept, or a spline in space")
            if isinstance(surface, FramedSurface) and (surface.is_cut(0) or surface.is_cut(1)):
                raise InputError("the surface must have no domain, since its loops bound it")
            found = tuple(_loop(loop, edges, vertices) for loop in sequence(loops, "loops"))
            return Face(text(name), surface, _flag(outward), found)


def _loop(given: object, edges: Mapping[str, Edge], vertices: Mapping[str, Vertex]) -> Loop:
    name, pairs, vertex = fields(given, "a loop", "name", "edges", "vertex")
    uses = [sequence(pair, "an edge of a loop") for pair in sequence(pairs, "edges")]
    if any(len(pair) != 2 for pair in uses) or (uses and vertex is not None):
        raise InputError("a loop has either pairs [edge, forward] or a vertex")
    found = tuple(Use(_named(edges, edge, "edge"), _flag(forward)) for edge, forward in uses)
    return Loop(text(name), found, None if vertex is None else _named(vertices, vertex, "vertex"))


def _fault(given: object) -> Fault:
    entity, message = fields(given, "damage", "entity", "message")
    return Fault("malformed", text(entity), text(message))


def fields(given: object, what: str, *names: str) -> list[object]:
    """Return the values of an object that must have just these fields."""
    if set(found := _mapping(given, what)) != set(names):
        raise InputError(f"{what} has the fields {', '.join(names)}, not {quote(list(found))}")
    return [found[name] for name in names]


def text(given: object) -> str:
    if not isinstance(given, str):
        raise InputError(f"a name must be text, not {quote(given)}")
    return given


def _mapping(given: object, what: str) -> Mapping[str, object]:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be an object, not {quote(given)}")
    return given


def _flag(given: object) -> bool:
    if not isinstance(given, bool):
        raise InputError(f"expected true or false, not {quote(given)}")
    return given


def _named(among: Mapping[str, Item], name: object, what: str) -> Item:
    if text(name) not in among:
        raise InputError(f"there is no {what} {quote(name)}")
    return among[text(name)]
