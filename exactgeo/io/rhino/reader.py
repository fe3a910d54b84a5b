"""Rhino's 3dm, through rhino3dm. Its numbers are doubles, and are taken exactly.

Damage can make that library's native code hang or crash, so it runs in a child process, under a time limit.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from exactgeo import limits
from exactgeo.algebra.expressions.trees import ONE, ZERO
from exactgeo.algebra.numbers import rational
from exactgeo.errors import InputError, LimitError, UnreadError, quote
from exactgeo.io.extras import files_extra
from exactgeo.io.faults import BrokenReferenceError
from exactgeo.io.figures import Arc, Piece, Sheet
from exactgeo.io.model import Fault, Model
from exactgeo.io.reading import NumberReader
from exactgeo.io.references import reached
from exactgeo.io.rhino.chunks import Screened, screen
from exactgeo.jobs.child import WorkerDiedError, WorkerTimeoutError, in_child, renew_time_limit
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.arcs import Ellipse, Vector
from exactgeo.shapes.control_points import nest
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface

if TYPE_CHECKING:
    from uuid import UUID

    import rhino3dm

_ODD_UNITS = {"Inches": "inch", "Microinches": "microinch", "Feet": "foot", "Microns": "micrometre"}
_ODD_UNITS |= {"Dekameters": "decametre", "PrinterPoints": "point", "PrinterPicas": "pica"}
_ODD_UNITS |= {"NauticalMiles": "nautical mile", "AstronomicalUnits": "astronomical unit", "LightYears": "light year"}
_UNTRIMMED = "it is a face of a solid or a shell; this is the whole, untrimmed surface"
_CONVERTED = "rhino3dm converted it to a B-spline, in floating point"
_ONLY_CONVERTED = "rhino3dm gives it only as a rounded B-spline; ask for approximate reading to have that"
_HIDDEN = "the model hides it, or its layer"
_OBJECT_BYTES = 256


class _Item(NamedTuple):
    """`name` is the object's own, or None. `label` stands in for it in messages."""

    name: str | None
    label: str
    place: Affine
    depth: int = 0

    def part(self, suffix: str) -> _Item:
        return _Item(self.name and f"{self.name}/{suffix}", f"{self.label}/{suffix}", self.place, self.depth + 1)


def read_3dm(data: bytes, read_number: NumberReader, approximate: bool) -> Model:
    files_extra("rhino3dm", "3dm")
    seconds = limits.RHINO_SECONDS * (1 + len(data) / 10**7)
    try:
        return in_child(_read, screen(data), approximate, timeout=seconds)
    except WorkerTimeoutError:
        words = f"rhino3dm made no progress in {seconds:.0f} seconds (exactgeo.limits.RHINO_SECONDS)"
        raise LimitError(f"{words}; the file is probably damaged") from None
    except WorkerDiedError as error:
        raise InputError(f"rhino3dm crashed on it, so the file is probably damaged: {error}") from None


def _read(file: Screened, approximate: bool) -> Model:
    if (document := files_extra("rhino3dm", "3dm").File3dm.FromByteArray(file.data)) is None:
        raise InputError(f"rhino3dm cannot read these {len(file.data):,} bytes; the file is damaged or truncated")
    renew_time_limit()
    reader = _Reader(document, approximate)
    reader.sheet.skipped += file.faults
    if (lost := (file.objects or 0) - len(reader.objects)) > 0:
        reason = f"rhino3dm could not read {lost} of {file.objects} objects; they are damaged, or belong to a plug-in"
        reader.sheet.skipped.append(Fault("objects", "unknown", reason))
    return reader.model()


class _Reader:
    def __init__(self, document: rhino3dm.File3dm, approximate: bool) -> None:
        self.document = document
        self.objects = {each.Attributes.Id: each for each in document.Objects}
        self.blocks = {each.Id: each for each in document.InstanceDefinitions}
        self.sheet = Sheet(approximate, (each.Attributes.Name for each in self.objects.values()))
        sublayers = defaultdict(list)
        for layer in document.Layers:
            sublayers[layer.ParentLayerId].append(layer.Id)
        hidden = reached((layer.Id for layer in document.Layers if not layer.Visible), sublayers)
        self.hidden_layers = {layer.Index for layer in document.Layers if layer.Id in hidden}
        self.sizes: dict[UUID, int | None] = {}

    def model(self) -> Model:
        members = {key for block in self.blocks.values() for key in block.GetObjectIds()}
        placed = [(i, each) for i, (key, each) in enumerate(self.objects.items()) if key not in members]
        added = sum(self.expansion(each.Geometry, 0) - _OBJECT_BYTES for _, each in placed)
        limits.require("REPEATED_BYTES", added, "the number of bytes that inserted blocks expand to")
        for index, each in placed:
            name = each.Attributes.Name
            item = _Item(name or None, name or f"object {index}", Affine.identity(3))
            if each.Attributes.ActiveSpace.name == "PageSpace":
                self.sheet.skip(item.label, _kind(each.Geometry), "it is on a layout's page")
            else:
                self.visit(each.Geometry, item, self.hiding(each))
        for key, block in self.blocks.items():
            if key not in self.sizes:
                self.sheet.skip(block.Name, "InstanceDefinition", "nothing inserts it")
        return self.sheet.model(_units(self.document.Settings.ModelUnitSystem.name))

    def hiding(self, thing: rhino3dm.File3dmObject) -> tuple[str, ...]:
        own = thing.Attributes
        return (_HIDDEN,) * (not own.Visible or own.Mode.name == "Hidden" or own.LayerIndex in self.hidden_layers)

    def members(self, reference: rhino3dm.InstanceReference) -> list[rhino3dm.File3dmObject]:
        block = self.blocks.get(reference.ParentIdefId)
        if block is None or any(key not in self.objects for key in block.GetObjectIds()):
            raise BrokenReferenceError(
                "an instance refers to a block, or a block to an object, that is not in the file"
            )
        return [self.objects[key] for key in block.GetObjectIds()]

    def expansion(self, geometry: rhino3dm.GeometryBase, depth: int) -> int:
        """Return roughly the size of an object with every instance written out."""
        if _kind(geometry) != "InstanceReference":
            return _OBJECT_BYTES
        limits.require("NESTING", depth, "the depth of blocks within blocks")
        if (key := geometry.ParentIdefId) not in self.sizes:
            self.sizes[key] = None
            self.sizes[key] = sum(self.expansion(each.Geometry, depth + 1) for each in self.members(geometry))
        if (size := self.sizes[key]) is None:
            raise BrokenReferenceError(f"the reference to the block {quote(self.blocks[key].Name)} is circular")
        return size + _OBJECT_BYTES

    def visit(self, geometry: rhino3dm.GeometryBase, item: _Item, notes: tuple[str, ...] = ()) -> None:
        kind = _kind(geometry)
        limits.require("NESTING", item.depth, "the depth of blocks within blocks")
        renew_time_limit()
        with self.sheet.element(item.label, kind, quote(item.label)):
            if kind == "InstanceReference":
                self.instance(geometry, item, notes)
            elif kind == "Brep":
                for index, face in enumerate(geometry.Faces):
                    self.visit(face.DuplicateSurface(), item.part(f"face{index}"), (_UNTRIMMED, *notes))
                for index, edge in enumerate(geometry.Edges):
                    self.visit(edge, item.part(f"edge{index}"), notes)
            else:
                self.single(geometry, item, notes)

    def instance(self, reference: rhino3dm.InstanceReference, item: _Item, notes: tuple[str, ...]) -> None:
        rows = [[rational(getattr(reference.Xform, f"M{i}{j}")) for j in range(4)] for i in range(4)]
        if rows.pop() != [0, 0, 0, 1]:
            raise UnreadError("its transform is not affine")
        if not (members := self.members(reference)):
            raise UnreadError("its block is empty or in another file, and nothing is ever fetched")
        place = item.place @ Affine(tuple(tuple(row[:3]) for row in rows), tuple(row[3] for row in rows))
        for index, each in enumerate(members):
            member = item.part(each.Attributes.Name or str(index))._replace(place=place)
            self.visit(each.Geometry, member, notes + self.hiding(each))

    def single(self, geometry: rhino3dm.GeometryBase, item: _Item, notes: tuple[str, ...]) -> None:
        kind = _kind(geometry)
        if kind == "NurbsSurface":
            self.sheet.add(item.name, kind, _surface(geometry, item.place), notes)
        elif kind == "Point":
            self.sheet.draw(item.name, kind, [_point(geometry.Location)], item.place, notes)
        elif kind in ("PolyCurve", "PolylineCurve"):
            self.sheet.draw(item.name, kind, [_pieces(geometry)], _placing(geometry, item), notes, has_gaps=True)
        elif kind in ("NurbsCurve", "LineCurve", "ArcCurve"):
            self.sheet.draw(item.name, kind, _pieces(geometry)[0], _placing(geometry, item), notes)
        elif hasattr(geometry, "ToNurbsSurface") or hasattr(geometry, "ToNurbsCurve"):
            self.converted(geometry, item, notes)
        else:
            raise UnreadError("objects of this kind are not read")

    def converted(self, geometry: rhino3dm.GeometryBase, item: _Item, notes: tuple[str, ...]) -> None:
        """Take a plane, a surface of revolution, an extrusion or an edge, whose own numbers rhino3dm hides."""
        if not self.sheet.approximate:
            raise UnreadError(_ONLY_CONVERTED)
        kind, is_surface = _kind(geometry), hasattr(geometry, "ToNurbsSurface")
        if (spline := geometry.ToNurbsSurface() if is_surface else geometry.ToNurbsCurve()) is None:
            raise UnreadError("rhino3dm cannot convert it to a B-spline")
        shape = _surface(spline, item.place) if is_surface else _curve(spline, item.place)
        self.sheet.add(item.name, kind, shape, notes, _CONVERTED)
        if kind == "Extrusion" and (geometry.CapCount or geometry.ProfileCount > 1):
            self.sheet.skip(f"{item.label}/caps", kind, "only the outer wall of an extrusion is read")


def _kind(geometry: object) -> str:
    return "unknown" if geometry is None else type(geometry).__name__


def _units(name: str) -> str | None:
    if name in ("None", "Unset", "CustomUnits", "???"):
        return None
    return _ODD_UNITS.get(name) or name.lower().replace("meter", "metre").removesuffix("s")


def _point(point: rhino3dm.Point3d | rhino3dm.Point4d | rhino3dm.Vector3d) -> Vector:
    return rational(point.X), rational(point.Y), rational(point.Z)


def _placing(curve: rhino3dm.Curve, item: _Item) -> Affine:
    """A line or an arc of dimension 2 still stores heights, which Rhino ignores."""
    return item.place @ Affine.scaling([ONE, ONE, ZERO]) if curve.Dimension == 2 else item.place


def _pieces(curve: rhino3dm.Curve) -> list[Piece]:
    match _kind(curve):
        case "NurbsCurve":
            return [_curve(curve, Affine.identity(3))]
        case "LineCurve":
            return [[_point(curve.Line.From), _point(curve.Line.To)]]
        case "PolylineCurve" if curve.PointCount > 1:
            return [[a, b] for a, b in pairwise(_point(curve.Point(i)) for i in range(curve.PointCount))]
        case "PolyCurve" if curve.SegmentCount:
            return [piece for i in range(curve.SegmentCount) for piece in _pieces(curve.SegmentCurve(i))]
        case "ArcCurve":
            arc, radius = curve.Arc, rational(curve.Radius)
            u, v = (tuple(radius * x for x in _point(axis)) for axis in (arc.Plane.XAxis, arc.Plane.YAxis))
            angles = () if curve.IsCompleteCircle else map(rational, (arc.StartAngle, arc.EndAngle))
            return [Arc(Ellipse(_point(arc.Plane.Origin), u, v), *angles)]
    raise UnreadError(f"it is empty, or has a part of the kind {_kind(curve)}, which is not read")


def _knots(stored: Iterable[float]) -> list[float]:
    """openNURBS leaves out the first and the last knot, on which no point depends."""
    knots = list(stored)
    return knots[:1] + knots + knots[-1:]


def _net(
    homogeneous: Iterable[rhino3dm.Point4d], is_rational: bool, place: Affine
) -> tuple[list[Vector], list[Fraction] | None]:
    stored = [(_point(point), rational(point.W)) for point in homogeneous]
    if any(weight <= 0 for _, weight in stored):
        raise InputError("it has a weight that is not positive")
    points = [place(tuple(x / weight for x in point)) for point, weight in stored]
    return points, [weight for _, weight in stored] if is_rational else None


def _curve(curve: rhino3dm.NurbsCurve, place: Affine) -> NURBS:
    net = _net((curve.Points[i] for i in range(len(curve.Points))), curve.IsRational, place)
    return NURBS(curve.Order - 1, _knots(curve.Knots), *net)


def _surface(surface: rhino3dm.NurbsSurface, place: Affine) -> NURBSSurface:
    grid = surface.Points
    stored = (grid.GetControlPoint(i, j) for i in range(grid.CountU) for j in range(grid.CountV))
    points, weights = _net(stored, surface.IsRational, place)
    lasts, knots = (grid.CountU - 1, grid.CountV - 1), (_knots(surface.KnotsU), _knots(surface.KnotsV))
    degrees = surface.OrderU - 1, surface.OrderV - 1
    return NURBSSurface(degrees, knots, nest(points, lasts), nest(weights, lasts) if weights else None)
