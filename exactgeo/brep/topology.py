"""A solid's boundary in its own coordinates: a `Part` has shells, a shell faces, a face loops, and a loop edges.

Everything that is prepared for a query is cached on the part, by `Part.derived`, so that an assembly's instances share
it. A `Solid` is a part with a placement.

**Orientation.** A file's flags are already multiplied together. `Face.outward` says whether the surface's own normal
points out of the material. A loop lists its edges in order, and runs with its face on the left, seen from outside the
material. `Use.forward` says whether it runs from the edge's `start` to its `end`. Some systems reverse a void twice, so
that all of its faces point into the material: `Shell.is_void` is the authority, and a query counts each shell by
itself.

**What may be missing.** No loop is marked as the outer one. A loop may go round its surface with no seam edge. A seam
edge is used twice by one face. A loop may be one vertex, at a pole or anywhere; and a closed face may have no edge.

**Nothing need meet exactly.** An edge may stray from its faces' surfaces and from its vertices; `gaps` says how far.

**Faults.** Any part can be built. `Part.faults` lists what keeps it from bounding a volume, and a query calls
`Part.require_sound` first.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, TypeVar, cast

from exactgeo.brep.edge_curves import Basis, Extent, bounded_curve, extent_between
from exactgeo.errors import InputError
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.nurbs_surface import NURBSSurface

if TYPE_CHECKING:
    from exactgeo.algebra.reals.lazy_arithmetic import Value

Form = TypeVar("Form")
# A plane, a cylinder, a cone, a sphere, a torus, a revolution or an extrusion, never restricted; or a spline.
FaceSurface: TypeAlias = FramedSurface | NURBSSurface
FaultKind: TypeAlias = Literal["open", "orientation", "loop", "malformed"]


class _Entity:
    """Names are distinct within a part, and quicker to hash than geometry. A pickle leaves out what is cached."""

    name: str

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))  # type: ignore[arg-type]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


class Vertex(NamedTuple):
    name: str
    point: Point


@dataclass(frozen=True, repr=False)
class Edge(_Entity):
    """The part of the curve `basis` between the feet of two vertices, which are one vertex if the edge is closed.

    `basis` is a `Line`, a `Conic` (a circle or an ellipse), an `OpenConic` or a `NURBS`. `same_sense` is the file's
    word that the parameter grows from `start` to `end`. It chooses the arc of a closed curve; on an open curve the
    vertices decide, so read `sense`.
    """

    name: str
    basis: Basis
    start: Vertex
    end: Vertex
    same_sense: bool = True

    __hash__ = _Entity.__hash__

    @cached_property
    def extent(self) -> Extent:
        """Where the edge lies on its basis."""
        return extent_between(self.basis, self.start.point, self.end.point, self.same_sense)

    @property
    def sense(self) -> bool:
        """Whether the basis's parameter grows from `start` to `end`."""
        return self.extent.sense

    @property
    def range(self) -> tuple[Value, Value]:
        """The basis's parameters at the two feet, in the basis's own direction. See `Extent`."""
        return self.extent.range

    @cached_property
    def curve(self) -> Curve:
        """The edge as an exact bounded curve that runs from `start` to `end`."""
        return bounded_curve(self.basis, self.extent)


class Use(NamedTuple):
    """An edge in a loop. It is `forward` if the loop runs from the edge's start to its end."""

    edge: Edge
    forward: bool

    @property
    def first(self) -> Vertex:
        return self.edge.start if self.forward else self.edge.end

    @property
    def last(self) -> Vertex:
        return self.edge.end if self.forward else self.edge.start


class Loop(NamedTuple):
    """A cycle of edges with the face on its left, seen from outside; or else no edge, and one `vertex`."""

    name: str
    uses: tuple[Use, ...]
    vertex: Vertex | None = None

    def reversed(self) -> Loop:
        return self._replace(uses=tuple(Use(edge, not forward) for edge, forward in self.uses[::-1]))


@dataclass(frozen=True, repr=False)
class Face(_Entity):
    """The part of `surface` that `loops` bound. It is `outward` if the surface's normal points out of the material."""

    name: str
    surface: FaceSurface
    outward: bool
    loops: tuple[Loop, ...]

    __hash__ = _Entity.__hash__

    @cached_property
    def uses(self) -> tuple[Use, ...]:
        return tuple(use for loop in self.loops for use in loop.uses)

    def reversed(self) -> Face:
        """Return the same points, with the material on the other side."""
        return Face(self.name, self.surface, not self.outward, tuple(loop.reversed() for loop in self.loops))


class Shell(NamedTuple):
    name: str
    faces: tuple[Face, ...]
    is_void: bool = False


class Fault(NamedTuple):
    """Something that keeps a part from bounding a volume. `entity` names an edge, a loop, a face or a shell."""

    kind: FaultKind
    entity: str
    message: str
    edge: str | None = None  # The one at which it shows.


@dataclass(frozen=True, repr=False)
class Part(_Entity):
    """The outer shell, and then the voids. `uncertainty` is what the file declares, in the part's own units.

    `damage` lists the entities that were left out because they are malformed.
    """

    name: str
    shells: tuple[Shell, ...]
    uncertainty: Fraction | None = None
    damage: tuple[Fault, ...] = ()

    __hash__ = _Entity.__hash__

    @cached_property
    def faces(self) -> tuple[Face, ...]:
        return tuple(face for shell in self.shells for face in shell.faces)

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """Each edge once, in order of first use."""
        return tuple({use.edge.name: use.edge for face in self.faces for use in face.uses}.values())

    @cached_property
    def vertices(self) -> tuple[Vertex, ...]:
        """Each vertex once: those of the edges, and then those that are loops."""
        ends = [vertex for edge in self.edges for vertex in (edge.start, edge.end)]
        lone = [loop.vertex for face in self.faces for loop in face.loops if loop.vertex]
        return tuple({vertex.name: vertex for vertex in (*ends, *lone)}.values())

    @cached_property
    def edge_index(self) -> Mapping[str, int]:
        return {edge.name: index for index, edge in enumerate(self.edges)}

    @cached_property
    def vertex_index(self) -> Mapping[str, int]:
        return {vertex.name: index for index, vertex in enumerate(self.vertices)}

    @cached_property
    def edge_faces(self) -> tuple[tuple[int, ...], ...]:
        """For each edge, the indices of the faces that use it. A seam's face is listed once."""
        found: list[dict[int, None]] = [{} for _ in self.edges]
        for index, face in enumerate(self.faces):
            for use in face.uses:
                found[self.edge_index[use.edge.name]][index] = None
        return tuple(map(tuple, found))

    @cached_property
    def faults(self) -> tuple[Fault, ...]:
        """The damage, the loops that are not connected, and the edges that a shell does not use once each way."""
        if not self.shells and not self.damage:
            return (Fault("open", self.name, "it has no shell"),)
        loops = (fault for face in self.faces for fault in _loop_faults(face))
        return (*self.damage, *loops, *(fault for shell in self.shells for fault in _shell_faults(shell)))

    def require_sound(self, name: str | None = None) -> None:
        """Raise `InputError` if the part has a fault. `name` is what the user calls the solid."""
        if faults := self.faults:
            more = f" (and {len(faults) - 1} more faults; `exactgeo audit` lists them)" if len(faults) > 1 else ""
            raise InputError(f"the solid {name or self.name} bounds no volume: {faults[0].message}{more}")

    def derived(self, key: object, build: Callable[[], Form]) -> Form:
        """Return a form that is derived from the part. It is built once, and lives as long as the part."""
        kept: dict[object, object] = vars(self).setdefault("_derived", {})
        if key not in kept:
            kept[key] = build()
        return cast("Form", kept[key])


def _loop_faults(face: Face) -> Iterator[Fault]:
    for loop in face.loops:
        if not loop.uses and loop.vertex is None:
            yield Fault("loop", loop.name, f"loop {loop.name} of face {face.name} is empty")
        for before, after in zip(loop.uses, (*loop.uses[1:], *loop.uses[:1])):
            if before.last.name != after.first.name:
                yield Fault(
                    "loop",
                    loop.name,
                    f"loop {loop.name} of face {face.name} is not connected: edge {before.edge.name} ends at vertex "
                    f"{before.last.name}, and edge {after.edge.name} starts at vertex {after.first.name}",
                    before.edge.name,
                )
                break


def _shell_faults(shell: Shell) -> Iterator[Fault]:
    """An edge along which a solid touches itself may be used more often, if as often each way."""
    if not shell.faces:
        yield Fault("open", shell.name, f"shell {shell.name} has no face")
    users: dict[str, list[tuple[str, bool]]] = {}
    for face in shell.faces:
        for edge, forward in face.uses:
            users.setdefault(edge.name, []).append((face.name, forward))
    for name, uses in users.items():
        if 2 * sum(forward for _, forward in uses) == len(uses):
            continue
        faces = " and ".join(face for face, _ in uses)
        if len(uses) == 1:
            yield Fault("open", name, f"shell {shell.name} is open at edge {name}, which only face {faces} uses", name)
        elif len(uses) % 2:
            yield Fault("open", name, f"shell {shell.name} is open at edge {name}, which faces {faces} all use", name)
        else:
            yield Fault("orientation", name, f"edge {name} is used twice the same way, by faces {faces}", name)
