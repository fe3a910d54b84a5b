"""Reading STEP: each curve and surface by its entity's number, the edges, the solids, and all that qualifies them."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

from exactgeo.brep.solid import Solid
from exactgeo.brep.topology import Part
from exactgeo.errors import InputError, UndecidedError, UnreadError
from exactgeo.io import notes
from exactgeo.io.faults import omission, skipping
from exactgeo.io.files import decode
from exactgeo.io.model import Edge, Fault, Model, Rounded, Skipped, Storable
from exactgeo.io.reading import NumberReader
from exactgeo.io.references import reached
from exactgeo.io.step.assemblies import Assembly, distinct
from exactgeo.io.step.contexts import Space, Spaces, Unit
from exactgeo.io.step.entities import Entities, Point
from exactgeo.io.step.geometry import ON_SURFACES, Built, Geometry, ends_at, in_space
from exactgeo.io.step.topology import SOLIDS, GeometryError, read_part
from exactgeo.queries.implicit.hypersurface import Hypersurface

# Geometry with no reader here. What is not named is still found where a face, an edge or a set uses it.
_GEOMETRY = re.compile(
    r"\w+_(CURVE|SURFACE)(_[23]D|_ON_SURFACE)?|SURFACE_OF_\w+|\w+_REPLICA|HYPERBOLA|PARABOLA|CLOTHOID|CIRCULAR_INVOLUTE"
    r"|POLY_LOOP|\w*TRIANGULATED_\w+|TESSELLATED_(CURVE_SET|POINT_SET|EDGE|CONNECTING_EDGE)|\w+_(AREA|FACE|DISK)_SOLID"
    r"|BLOCK|SPHERE|TORUS|RIGHT_CIRCULAR_\w+|RIGHT_ANGULAR_WEDGE|HALF_SPACE_SOLID|CSG_SOLID|DOCUMENT_FILE"
)
# These only arrange, join or decorate other entities.
_STRUCTURE = re.compile(
    r"PLACEMENT|BREP|SHELL|_MODEL|_SET|MAPPED_ITEM|STYLE|FACE$|FACE_SURFACE|EDGE$|EDGE_CURVE|VERTEX|PCURVE|DIRECTION"
    r"|REPRESENTATION_ITEM$|OCCURRENCE|CALLOUT|ANNOTATION|TESSELLATED_SOLID"
)
_HOLDER = re.compile(
    r"((?<!DEPENDENT_)SHAPE_REPRESENTATION|CONSTRUCTIVE_GEOMETRY_REPRESENTATION|GEOMETRIC_(CURVE_)?SET)\b"
)
# With the curves, the surfaces and the holders, these kinds say what the geometry is. The rest only describe it.
_DEFINING = re.compile(
    r"\b(LINE|POLYLINE|CIRCLE|ELLIPSE|PLANE|SURFACE_CURVE|SEAM_CURVE|EDGE_CURVE|ADVANCED_FACE|FACE_SURFACE|\w*_SHELL|\w*BREP\w*"
    r"|LENGTH_UNIT|PLANE_ANGLE_UNIT|GLOBAL_UNIT_ASSIGNED_CONTEXT)\b"
)
_REASONS = {
    "COMPOSITE_CURVE": "its segments are read one by one, and not joined",
    "DOCUMENT_FILE": "it names another file, and other files are never opened",
}
_SOLID = SOLIDS[0]
_FACES = ("ADVANCED_FACE", "FACE_SURFACE")
_TRIMMERS = ("TRIMMED_CURVE", "RECTANGULAR_TRIMMED_SURFACE", "CURVE_BOUNDED_SURFACE", "ORIENTED_SURFACE")


def read_step(data: bytes, read_number: NumberReader, approximate: bool) -> Model:
    return _Reader(Entities(decode(data, "replace"), read_number), approximate).model()


class _Reader:
    def __init__(self, entities: Entities, approximate: bool) -> None:
        entities.settle_references(_defines_geometry)
        self._skipped: list[Skipped] = []
        self._entities, self._spaces = entities, Spaces(entities, self._skipped)
        self._vertices: dict[str, list[Point]] = defaultdict(list)
        self._edges = list(self._read_edges())
        self._geometry = Geometry(entities, self._spaces, self._vertices, approximate)
        self._exact = Geometry(entities, self._spaces, self._vertices, False) if approximate else self._geometry
        references = entities.references
        self._trimmed = {each for name in entities.having(*_FACES) for each in references.get(name, ())[-1:]}
        bases = (each for name in entities.having(*_TRIMMERS) for each in references.get(name, ())[:1])
        for basis in bases:
            with skipping(self._skipped, basis[1:], entities.kinds[basis]):
                self._trimmed.add(in_space(entities, basis))
        self._roles = list(_roles(entities))

    def model(self) -> Model:
        spaces = self._spaces
        built = dict(self._read_shapes())
        in_use = Counter(spaces[name].length for name in built if spaces[name].length)
        unit = in_use.most_common(1)[0][0] if in_use else spaces.default.length
        solids = dict(self._read_solids(unit, {name[1:] for name in built}))
        return Model(
            {name[1:]: each.shape for name, each in built.items()},
            unit and unit.name,
            tuple(self._all_skipped()),
            tuple(Rounded(name[1:], self._kind(name), each.rounding) for name, each in built.items() if each.rounding),
            {name[1:]: (*self._notes(name, each.shape, unit), *each.notes) for name, each in built.items()},
            max(_uncertainties(spaces.declared, unit), default=None),
            tuple(self._edges),
            solids,
        )

    def _read_solids(self, unit: Unit | None, taken: set[str]) -> Iterator[tuple[str, Solid]]:
        entities, parts = self._entities, dict[str, Part]()
        for name in entities.having(*SOLIDS):
            try:
                parts[name] = read_part(name, entities, self._spaces, self._exact)
            except GeometryError as error:
                self._skipped.append(omission(name[1:], _SOLID, error.cause))
        instances = Assembly(entities, self._spaces, parts, unit).instances() if parts else []
        for name, (entity, _, placement) in zip(
            distinct(["/".join(each.path) for each in instances], taken), instances
        ):
            if isinstance(placement, InputError):
                self._skipped.append(omission(entity[1:], _SOLID, placement))
            else:
                yield name, Solid(name, parts[entity], placement)

    def _all_skipped(self) -> Iterable[Skipped]:
        """Add the malformed entities that no shape asked for."""
        entities = self._entities
        listed = {each.name: each for each in self._skipped}
        for name, reason in entities.faults.items():
            listed[name.lstrip("#")] = Fault(name.lstrip("#"), self._kind(name), f"{entities.where(name)}: {reason}")
        return listed.values()

    def _read_edges(self) -> Iterator[Edge]:
        for name in self._entities.having("EDGE_CURVE"):
            try:
                curve, ends = self._entities.build(name, self._edge)
            except InputError as error:
                self._skipped.append(omission(name[1:], "EDGE_CURVE", error))
            else:
                self._vertices[curve] += ends
                yield Edge(name[1:], curve[1:], ends, self._spaces[name].uncertainty)

    def _edge(self, name: str) -> tuple[str, tuple[Point, Point]]:
        entities = self._entities
        *ends, curve, _ = entities.attributes(name, "EDGE_CURVE", 4)
        first, last = (entities.build(entities.reference(end, "VERTEX_POINT"), self._vertex) for end in ends)
        if curve == "$":
            raise UnreadError("it has no curve")
        return in_space(entities, entities.reference(curve)), (first, last)

    def _vertex(self, name: str) -> Point:
        return self._entities.point(*self._entities.attributes(name, "VERTEX_POINT", 1))

    def _read_shapes(self) -> Iterator[tuple[str, Built]]:
        entities, keywords = self._entities, self._geometry.keywords
        members = {each for name in entities.named(_HOLDER.search) for each in entities.references.get(name, ())}
        used = members | self._trimmed | set(self._vertices)
        for name in entities.in_order([*entities.named(lambda kind: kind in keywords or _is_geometry(kind)), *used]):
            kind = entities.kinds[name]
            try:
                if kind in keywords:
                    yield name, self._geometry[name]
                elif kind == "CARTESIAN_POINT":
                    yield name, Built(entities.point(name))
                elif "PCURVE" in kind and name in self._vertices:
                    raise UnreadError("an edge has only this curve in a surface's parameters, and none in space")
                elif _is_geometry(kind) or not (_is_structure(kind) or "REPRESENTATION" in kind):
                    raise UnreadError(_REASONS.get(self._kind(name), notes.NO_READER))
            except (InputError, UndecidedError) as error:
                self._skipped.append(omission(name[1:], self._kind(name), error))

    def _kind(self, name: str) -> str:
        kind = self._entities.kinds[name]
        telling = [word for word in kind.split() if _GEOMETRY.fullmatch(word) and not word.startswith("BOUNDED")]
        return self._geometry.keywords.get(kind) or " ".join(telling) or kind

    def _notes(self, name: str, shape: Storable, unit: Unit | None) -> Iterator[str]:
        space, vertices = self._spaces[name], self._vertices.get(name, [])
        keyword = self._geometry.keywords.get(self._entities.kinds[name], "")
        if keyword == "LINE":
            if len(vertices) != 2:
                yield notes.SHARED_LINE if vertices else notes.UNBOUNDED_LINE
        elif "SURFACE" in keyword or keyword == "PLANE":
            if name in self._trimmed or isinstance(shape, Hypersurface) or keyword == "CONICAL_SURFACE":
                yield notes.UNTRIMMED_SURFACE
        elif name in self._trimmed or (
            vertices
            and self._geometry.cut_at.get(name) not in (vertices, vertices[::-1])
            and not _is_one_edge(shape, keyword, vertices, space.uncertainty)
        ):
            yield notes.UNTRIMMED_CURVE
        if space.parametric:
            yield notes.PARAMETER_SPACE
        if space.unplaced:
            yield notes.UNPLACED
        if space.length and unit and space.length.name != unit.name:
            yield notes.other_units(space.length.name, unit.name)
        yield from (sentence for sentence, names in self._roles if name in names)


def _defines_geometry(kind: str) -> bool:
    return (_is_geometry(kind) and kind != "DOCUMENT_FILE") or bool(_HOLDER.search(kind) or _DEFINING.search(kind))


def _roles(entities: Entities) -> Iterator[tuple[str, set[str]]]:
    """Yield the note on hidden, construction and annotation geometry, each with the entities that it is about."""
    references = entities.references
    styles = set(entities.named(lambda kind: "STYLE" in kind and "STYLED_ITEM" not in kind))
    yield notes.HIDDEN, reached(entities.named(lambda kind: kind.endswith("INVISIBILITY")), references, styles)
    construction = entities.having("CONSTRUCTIVE_GEOMETRY_REPRESENTATION")
    annotations = entities.named(lambda kind: "ANNOTATION" in kind and "OCCURRENCE" in kind)
    if construction or annotations:
        holders = entities.named(lambda kind: any(word.endswith("SHAPE_REPRESENTATION") for word in kind.split()))
        others = styles | reached(holders, references, styles.union(annotations))
        yield notes.CONSTRUCTION, reached(construction, references, others)
        yield notes.ANNOTATION, reached(annotations, references, others)


def _is_structure(kind: str) -> bool:
    telling = [word for word in kind.split() if not word.endswith("REPRESENTATION_ITEM")] or [kind]
    return any(word in ON_SURFACES or _STRUCTURE.search(word) for word in telling)


def _is_geometry(kind: str) -> bool:
    """Whether a kind of entity is geometry of its own, and not a view of other entities."""
    words = kind.split()
    if any(word in ON_SURFACES or word in ("EDGE_CURVE", *_FACES) or "PCURVE" in word for word in words):
        return False
    return "STYLE" not in kind and "ANNOTATION" not in kind and any(map(_GEOMETRY.fullmatch, words))


def _is_one_edge(shape: Storable, keyword: str, vertices: list[Point], uncertainty: Fraction | None) -> bool:
    """Whether one edge is the whole of a curve, as far as the file can tell points apart."""
    if len(vertices) != 2 or not keyword:
        return False
    if keyword in ("CIRCLE", "ELLIPSE"):
        return vertices[0] == vertices[1]
    return ends_at(shape, vertices, uncertainty) or ends_at(shape, vertices[::-1], uncertainty)


def _uncertainties(spaces: list[Space], unit: Unit | None) -> Iterator[Fraction]:
    for space in spaces:
        if space.uncertainty is not None:
            yield space.uncertainty * (space.length.size / unit.size if space.length and unit else 1)
