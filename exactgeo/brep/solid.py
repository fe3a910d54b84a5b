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
    """The volume that trimmed faces bound. `read` gives a file's as `model.solids`."""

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
