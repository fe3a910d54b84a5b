"""`Solid`: a part, placed in a model. Its faces, edges and vertices are views of the part's, in the model's space.

A query takes its point or its ray into the part with `solid.placement`, and works on `solid.part`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from exactgeo.algebra.numbers import Coordinates, RationalLike, Rows, positive
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import Value, value
from exactgeo.brep.placement import Linear, Placement
from exactgeo.brep.solid_json import part_json, placement_json
from exactgeo.brep.topology import Edge, Face, Fault, Part, Vertex
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError, blame
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve, Mapped, Surface, read_affine

Kind = TypeVar("Kind", bound=Mapped)


@dataclass(frozen=True, repr=False)
class Solid(Shown):
    """The volume that trimmed faces bound. `read` gives a file's as `model.solids`.

    Its members are these:

    - `name`, `shells`, `faces`, `edges`, `vertices`: The outer shell comes first, and then the voids. A shell has
      `name`, `faces` and `is_void`.
    - `faults`: What keeps it from bounding a volume. Each has a `kind`, an `entity` and a `message`.
    - `part`, `placement`: The boundary in its own coordinates, which instances share with all that is prepared for it;
      and the map from there.

    A face has a `name`, its whole `surface`, `loops`, and `outward`, which says whether that surface's normal points
    out of the material. A loop has a `name` and `uses`, which are pairs of an edge and whether the loop runs from its
    start to its end; or else one `vertex`. An edge has `name`, `start`, `end`, `faces`, `gap`, and a `curve` that runs
    between the feet of its vertices. A vertex has `name` and `point`, and vertices at exactly one point are one vertex.

    A loop runs with its face on the left, seen from outside. No loop is marked as the outer one, a loop may go round
    its surface with no seam edge, and a closed face may have no edge at all. A file's curves in the parameter plane are
    not used. Some systems reverse a void twice, so that its faces point into the material; `is_void` rules.

    **Assemblies.** An instance is named by its path, such as `rod-assembly_1/nut_2`. Each step is the name of the
    usage, or else of the product. A lone solid has its product's name, and one of several in a product its own name or
    its entity number. Names that repeat are numbered, as `nut:1` and `nut:2`, and a `/` or a `#` within one becomes
    `_`.

    A file's directions are not of unit length, so a placement may hold square roots. They are kept:
    `solid.placement(point)` is exact, and so is every query. No spline or frame holds such numbers, so where the
    placement is irrational, `face.surface` and `edge.curve` raise `InputError`; `face.unplaced` and `edge.unplaced`
    have them in the part's coordinates.

    `transform` takes rational numbers, and a rotation in doubles is not quite a rotation. Inside tests are exact for
    any map. Lengths are bounded through `placement.stretch`, the least and the greatest factor on a length, which are
    equal for a similarity.

    **Faults.** Queries on a solid with a fault raise `InputError`, which names the entity. These are the kinds:

    - `open`: A shell uses an edge an odd number of times, or has no face.
    - `orientation`: A shell uses an edge more often one way than the other.
    - `loop`: An edge of a loop does not start at the vertex where the last one ended.
    - `malformed`: A shell, a face or a part of one is the wrong kind of entity, or lacks an attribute. The face is left
      out.

    A solid is in `model.skipped`, with `is_solid` set, if it needs geometry that is not read, such as an offset
    surface; or if its assembly is cyclic, or has more instances than `ASSEMBLY_SOLIDS`. A reference to an entity that
    is not in the file is a broken file. Solids are read from `MANIFOLD_SOLID_BREP`, `BREP_WITH_VOIDS` and
    `FACETED_BREP`, and not from IGES or 3dm. `approximate=True` never rounds one.
    """

    name: str
    part: Part
    placement: Placement = field(default_factory=Placement)

    @property
    def dimension(self) -> int:
        return 3

    @cached_property
    def faces(self) -> tuple[SolidFace, ...]:
        return tuple(SolidFace(self, index) for index in range(len(self.part.faces)))

    @cached_property
    def edges(self) -> tuple[SolidEdge, ...]:
        return tuple(SolidEdge(self, index) for index in range(len(self.part.edges)))

    @cached_property
    def vertices(self) -> tuple[SolidVertex, ...]:
        return tuple(SolidVertex(name, tuple(map(value, self.placement(point)))) for name, point in self.part.vertices)

    @cached_property
    def shells(self) -> tuple[SolidShell, ...]:
        """The outer shell, and then the voids."""
        faces = iter(self.faces)
        return tuple(
            SolidShell(shell.name, tuple(next(faces) for _ in shell.faces), shell.is_void) for shell in self.part.shells
        )

    @property
    def faults(self) -> tuple[Fault, ...]:
        """What keeps the faces from bounding a volume, whatever their geometry. Queries refuse a solid with any."""
        return self.part.faults

    def require_sound(self) -> None:
        """Raise `InputError`, naming the entity, if the solid has a fault."""
        self.part.require_sound(self.name)

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Solid:
        """Return the image under x -> matrix x + offset, for any invertible matrix. It shares this solid's part."""
        rows, shift = read_affine(matrix, offset, 3)
        step = Linear.checked(rows or Linear.scaling(Fraction(1)).rows, shift)
        return Solid(self.name, self.part, self.placement.then(step))

    def bounding_box(self, tol: RationalLike = "1e-10") -> tuple[Interval, ...]:
        """Return an interval for each axis. The box holds the trimmed faces, and the tubes round edges that have gaps.

        Each end is within `tol` of the tightest, or within about 1e-13 of the coordinates if that is more.
        """
        from exactgeo.brep.extents import bounding_box

        self.require_sound()
        with blame(f"the solid {self.name}"):
            return bounding_box(self.part, self.placement, positive(tol, "tol"))

    def to_json(self) -> Json:
        """Return all of the solid as a dict, with numbers as text."""
        return {
            "type": "solid",
            "name": self.name,
            "placement": placement_json(self.placement),
            "part": part_json(self.part),
        }

    def __repr__(self) -> str:
        return f"<Solid {self.name!r} of {len(self.part.faces)} faces and {len(self.part.edges)} edges>"

    def __reduce__(self) -> tuple[object, ...]:
        return Solid, (self.name, self.part, self.placement)


class SolidVertex(NamedTuple):
    name: str
    point: tuple[Value, ...]


@dataclass(frozen=True, repr=False)
class SolidEdge:
    """`solid.edges[index]`."""

    solid: Solid
    index: int

    @property
    def unplaced(self) -> Edge:
        """The edge in the part's own coordinates."""
        return self.solid.part.edges[self.index]

    @property
    def name(self) -> str:
        return self.unplaced.name

    @property
    def curve(self) -> Curve:
        """The edge's curve between the feet of its vertices, from `start` to `end`."""
        return _placed(self.unplaced.curve, self.solid, "curve")

    @property
    def gap(self) -> Interval:
        """How far the edge strays from its faces' surfaces, or an end of it from its vertex.

        The gaps of all the part's edges are found together, when the first is asked for.
        """
        from exactgeo.brep.gaps import gaps_of

        return self.solid.placement.stretched(gaps_of(self.solid.part).interval(self.index))

    @property
    def start(self) -> SolidVertex:
        return _vertex(self.solid, self.unplaced.start)

    @property
    def end(self) -> SolidVertex:
        return _vertex(self.solid, self.unplaced.end)

    @property
    def faces(self) -> tuple[SolidFace, ...]:
        return tuple(self.solid.faces[index] for index in self.solid.part.edge_faces[self.index])

    def __repr__(self) -> str:
        return f"<edge {self.name} of {self.solid.name!r}>"


class SolidLoop(NamedTuple):
    """Edges in order, each with whether the loop runs from its start to its end; or else one `vertex`."""

    name: str
    uses: tuple[tuple[SolidEdge, bool], ...]
    vertex: SolidVertex | None


@dataclass(frozen=True, repr=False)
class SolidFace:
    """`solid.faces[index]`: the part of `surface` that `loops` bound."""

    solid: Solid
    index: int

    @property
    def unplaced(self) -> Face:
        """The face in the part's own coordinates."""
        return self.solid.part.faces[self.index]

    @property
    def name(self) -> str:
        return self.unplaced.name

    @property
    def surface(self) -> Surface:
        """The whole surface, untrimmed."""
        return _placed(self.unplaced.surface, self.solid, "surface")

    @property
    def outward(self) -> bool:
        """Whether the surface's normal points out of the material."""
        return self.unplaced.outward != self.solid.placement.reflects

    @property
    def loops(self) -> tuple[SolidLoop, ...]:
        """Each runs with the face on its left, seen from outside the material."""
        solid, index = self.solid, self.solid.part.edge_index
        own = (loop.reversed() if solid.placement.reflects else loop for loop in self.unplaced.loops)
        return tuple(
            SolidLoop(
                loop.name,
                tuple((solid.edges[index[edge.name]], forward) for edge, forward in loop.uses),
                loop.vertex and _vertex(solid, loop.vertex),
            )
            for loop in own
        )

    def __repr__(self) -> str:
        return f"<face {self.name} of {self.solid.name!r}>"


class SolidShell(NamedTuple):
    name: str
    faces: tuple[SolidFace, ...]
    is_void: bool


def _vertex(solid: Solid, vertex: Vertex) -> SolidVertex:
    return solid.vertices[solid.part.vertex_index[vertex.name]]


def _placed(shape: Kind, solid: Solid, what: str) -> Kind:
    placement = solid.placement
    if placement.is_identity:
        return shape
    if not placement.is_rational:
        raise InputError(
            f"the placement of {solid.name} is irrational, so no shape holds this {what} exactly; "
            f"take .unplaced.{what}, and solid.placement"
        )
    return shape.transform(placement.rows, placement.shift)  # type: ignore[arg-type]
