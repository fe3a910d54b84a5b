"""OpenCascade's solids. Faces, edges and vertices are named by their numbers in `TopExp::MapShapes`, from 1."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from exactgeo.brep.edge_curves import Basis, Line
from exactgeo.brep.solid import Solid
from exactgeo.brep.topology import Edge, Face, FaceSurface, Loop, Part, Shell, Use, Vertex
from exactgeo.errors import InputError, blame
from exactgeo.io.interchange import from_library
from exactgeo.io.interchange.opencascade_elementary import exact_point, open_conic
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.conics import Conic
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Frame, Point
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, Sphere, Torus
from exactgeo.shapes.nurbs import NURBS, as_nurbs
from exactgeo.shapes.nurbs_surface import NURBSSurface

if TYPE_CHECKING:
    from OCP.Geom import Geom_Curve, Geom_Surface
    from OCP.TopoDS import TopoDS_Edge, TopoDS_Face, TopoDS_Shape, TopoDS_Solid, TopoDS_Vertex, TopoDS_Wire


def from_solid(shape: TopoDS_Shape) -> Solid:
    """Convert a `TopoDS_Solid`, or a shape that holds just one, as the result of a Boolean operation does."""
    solids = [] if shape.IsNull() else list(_explored(shape, "SOLID"))
    if len(solids) != 1:
        raise InputError(f"the shape holds {len(solids)} solids; convert one at a time")
    return Solid("solid", _Converter(solids[0]).part())


class _Numbers:
    """Numbers shapes from 1 in order of first sight, whatever their orientation."""

    def __init__(self, solid: TopoDS_Solid, kind: str) -> None:
        self._seen: dict[int, list[tuple[TopoDS_Shape, str]]] = {}
        self.shapes: list[TopoDS_Shape] = []
        for shape in _explored(solid, kind):
            if not any(shape.IsSame(other) for other, _ in self._seen.setdefault(hash(shape), [])):
                self.shapes.append(shape)
                self._seen[hash(shape)].append((shape, str(len(self.shapes))))

    def __getitem__(self, shape: TopoDS_Shape) -> str:
        return next(name for other, name in self._seen[hash(shape)] if shape.IsSame(other))


class _Converter:
    def __init__(self, solid: TopoDS_Solid) -> None:
        from OCP.BRep import BRep_Tool

        self._solid, self._tool = solid, BRep_Tool
        self._numbers = {kind: _Numbers(solid, kind) for kind in ("SHELL", "FACE", "WIRE", "EDGE", "VERTEX")}
        self._edges: dict[str, Edge] = {}
        self._vertices: dict[Point, Vertex] = {}

    def part(self) -> Part:
        """The uncertainty is the kernel's greatest tolerance, which is a vertex's."""
        from OCP.BRepClass3d import BRepClass3d

        shells = list(_explored(self._solid, "SHELL"))
        outer = BRepClass3d.OuterShell_s(self._solid) if len(shells) > 1 else None
        found = [
            Shell(
                self._numbers["SHELL"][shell],
                tuple(self._face(face) for face in _explored(shell, "FACE") if _is_boundary(face)),
                outer is not None and not outer.IsNull() and not shell.IsSame(outer),
            )
            for shell in shells
            if _is_boundary(shell)
        ]
        tolerances = [Fraction(self._tool.Tolerance_s(vertex)) for vertex in self._numbers["VERTEX"].shapes]
        return Part("solid", tuple(sorted(found, key=lambda shell: shell.is_void)), max(tolerances, default=None))

    def _face(self, face: TopoDS_Face) -> Face:
        name = self._numbers["FACE"][face]
        with blame(f"face {name}"):
            surface, is_reversed = _surface(self._tool.Surface_s(face), face)
        forward = _typed(face.Oriented(type(face.Orientation()).TopAbs_FORWARD), "FACE")
        loops = (self._loop(wire, forward) for wire in _explored(forward, "WIRE") if _is_boundary(wire))
        found = Face(name, surface, not is_reversed, tuple(loop for loop in loops if loop.uses or loop.vertex))
        return found if _is_forward(face) else found.reversed()

    def _loop(self, wire: TopoDS_Wire, face: TopoDS_Face) -> Loop:
        """An edge that has collapsed to a pole is left out."""
        from OCP.BRepTools import BRepTools_WireExplorer

        stored, explorer, walked = (
            list(filter(_is_boundary, _explored(wire, "EDGE"))),
            BRepTools_WireExplorer(wire, face),
            [],
        )
        while explorer.More():
            walked.append(explorer.Current())
            explorer.Next()
        edges = walked if len(walked := list(filter(_is_boundary, walked))) == len(stored) else stored
        uses = tuple(Use(self._edge(edge), _is_forward(edge)) for edge in edges if not self._tool.Degenerated_s(edge))
        lone = None if uses or not edges else self._vertex(next(_explored(edges[0], "VERTEX")))
        return Loop(self._numbers["WIRE"][wire], uses, lone)

    def _edge(self, edge: TopoDS_Edge) -> Edge:
        from OCP.TopExp import TopExp

        if (name := self._numbers["EDGE"][edge]) not in self._edges:
            with blame(f"edge {name}"):
                ends = TopExp.FirstVertex_s(edge), TopExp.LastVertex_s(edge)
                if (curve := self._tool.Curve_s(edge, 0.0, 0.0)) is None or any(end.IsNull() for end in ends):
                    raise InputError("it has no curve in space, or no vertex; BRepLib::BuildCurves3d makes the curves")
                self._edges[name] = Edge(name, _curve(curve), self._vertex(ends[0]), self._vertex(ends[1]))
        return self._edges[name]

    def _vertex(self, vertex: TopoDS_Vertex) -> Vertex:
        point = exact_point(self._tool.Pnt_s(vertex))
        return self._vertices.setdefault(point, Vertex(self._numbers["VERTEX"][vertex], point))


def _explored(shape: TopoDS_Shape, kind: str) -> Iterator[TopoDS_Shape]:
    from OCP import TopAbs
    from OCP.TopExp import TopExp_Explorer

    explorer = TopExp_Explorer(shape, getattr(TopAbs, f"TopAbs_{kind}"))
    while explorer.More():
        yield _typed(explorer.Current(), kind)
        explorer.Next()


def _typed(shape: TopoDS_Shape, kind: str) -> TopoDS_Shape:
    from OCP.TopoDS import TopoDS

    name = kind.capitalize()
    return (getattr(TopoDS, name, None) or getattr(TopoDS, f"{name}_s"))(shape)


def _is_forward(shape: TopoDS_Shape) -> bool:
    return bool(shape.Orientation().name == "TopAbs_FORWARD")


def _is_boundary(shape: TopoDS_Shape) -> bool:
    return shape.Orientation().name in ("TopAbs_FORWARD", "TopAbs_REVERSED")


def _curve(curve: Geom_Curve) -> Basis:
    if (kind := type(curve).__name__.removeprefix("Geom_")) == "TrimmedCurve":
        return _curve(curve.BasisCurve())
    if kind == "Line":
        return Line(exact_point(curve.Position().Location()), exact_point(curve.Position().Direction()))
    if kind in ("Circle", "Ellipse"):
        axes = curve.Position()
        frame = Frame(exact_point(axes.Location()), exact_point(axes.Direction()), exact_point(axes.XDirection()))
        radii = [curve.Radius()] * 2 if kind == "Circle" else [curve.MajorRadius(), curve.MinorRadius()]
        if min(radii) <= 0:
            raise InputError("a radius is not positive")
        return Conic.on_axes(frame.origin, frame.directions[0], frame.directions[1], *map(Fraction, radii))
    if kind in ("Parabola", "Hyperbola"):
        return open_conic(curve)
    if not isinstance(spline := from_library(curve), Bezier | NURBS):
        raise InputError(f"a {type(curve).__name__} is not converted")
    return as_nurbs(spline)


def _surface(surface: Geom_Surface, face: TopoDS_Face) -> tuple[FaceSurface, bool]:
    """Return a face's whole surface, in a right-handed frame, and whether its normal is against the kernel's."""
    from OCP.BRepTools import BRepTools

    if type(surface).__name__ == "Geom_RectangularTrimmedSurface":
        return _surface(surface.BasisSurface(), face)
    shape = from_library(surface)
    if isinstance(shape, BezierPatch):
        return NURBSSurface(
            shape.degrees, [[0] * (n + 1) + [1] * (n + 1) for n in shape.degrees], shape.points, shape.weights
        ), False
    if not isinstance(shape, Cylinder | Cone | Sphere | Torus):
        if not isinstance(shape, NURBSSurface | FramedSurface):
            raise InputError(f"a {type(surface).__name__} is not converted")
        return shape, False
    frame, is_reversed, v = shape.frame, shape.left_handed, sum(BRepTools.UVBounds_s(face)[2:]) / 2
    if isinstance(shape, Cylinder):
        return Cylinder(frame.origin, frame.axis, shape.radius, reference=shape.reference), is_reversed
    if isinstance(shape, Sphere):
        return Sphere(frame.origin, shape.radius, axis=frame.axis, reference=shape.reference), is_reversed
    if isinstance(shape, Cone):
        if surface.RefRadius() + v * math.sin(surface.SemiAngle()) < 0:
            raise InputError("it lies on a cone's second nappe, beyond the apex, which is not converted")
        return Cone(frame.origin, frame.axis, shape.radius, shape.angle, reference=shape.reference), is_reversed
    is_inner = shape.major + shape.minor * math.cos(v) < 0  # There the kernel's normal points inward.
    sheet = "inner" if is_inner else "outer"
    torus = Torus(frame.origin, frame.axis, shape.major, shape.minor, sheet=sheet, reference=shape.reference)
    return torus, is_reversed != is_inner
