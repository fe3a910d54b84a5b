"""Where a ray meets a solid's boundary, or one trimmed face.

The kernel says which faces and tubes the ray may meet, and where. Each face's hits are then those of its whole surface,
which are exact, less those that its loops trim away. A ray that passes through a tube has no answer beyond there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
from flint import arb, ctx
from numpy.typing import ArrayLike, NDArray

from exactgeo.algebra.numbers import Coordinates, floor_log2
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, as_real, lazy, sign, sqrt, value
from exactgeo.algebra.reals.real import enclosed
from exactgeo.algebra.vectors import cross, dot
from exactgeo.brep.arithmetic import PRECISIONS, fraction, rounded
from exactgeo.brep.boundary import Boundary, boundary_of
from exactgeo.brep.classification import classifier_of
from exactgeo.brep.edge_curves import Sector
from exactgeo.brep.face_points import FacePoint, Source
from exactgeo.brep.membership import in_face, is_on_edge
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.brep.topology import Edge
from exactgeo.brep.tubes import Tube
from exactgeo.errors import InputError, LimitError, UndecidedError, blame
from exactgeo.kernels import casting
from exactgeo.kernels.casting import CROSSING, ENTERS, FOLD, GRAZES, LOWER, NEXT, TOUCH, UPPER, WHAT, WHO
from exactgeo.kernels.patch_cells import LARGEST, Table
from exactgeo.queries.framed.roots import ascending_groups, between, compare
from exactgeo.queries.implicit.rays import read_ray
from exactgeo.queries.intersection import rays
from exactgeo.queries.intersection.location import locate
from exactgeo.queries.intersection.rays import FirstHit, RayHits
from exactgeo.queries.intersection.results import brief
from exactgeo.results import Json
from exactgeo.shapes.elementary.frames import Point, Vector
from exactgeo.shapes.geometry import Surface

_NO_CERTIFICATE = "a ray's hits on a solid or a trimmed face have no certificate"


class SolidHit(FirstHit):
    """A hit on the `face` of that name, whose surface has the point at `parameters`; and on an exact `edge`, if any.

    Under an irrational placement its numbers are `Real`s, and it has no parameters.
    """

    face: str
    edge: str | None
    _inputs: tuple[object, ...]

    def _asdict(self) -> dict[str, object]:
        return super()._asdict() | {"face": self.face, "edge": self.edge}

    def certificate(self) -> Json:
        raise InputError(_NO_CERTIFICATE)

    def __repr__(self) -> str:
        return f"SolidHit(t={brief(self.t)}, face={self.face!r}" + f", edge={self.edge!r}" * bool(self.edge) + ")"


class SolidHits(RayHits):
    """A ray's `SolidHit`s, one for each t.

    `overlaps` holds the stretches over which the ray lies in faces. Under an irrational placement, a ray that is
    tangent or meets an exact edge is undecided.

    If a ray passes through a tube, `hits` raises `UndecidedError`; so does `first_hit`, unless it has a hit before
    there. The error's `bounds` hold the first hit of every repair, and a batch returns them. They are about as wide as
    the tube if the ray enters or leaves the solid there. If it may miss the solid, they are a pair whose upper end is
    infinite.
    """

    __slots__ = ()

    def __iter__(self) -> Iterator[SolidHit]:
        return cast("Iterator[SolidHit]", super().__iter__())

    def certificate(self) -> Json:
        raise InputError(_NO_CERTIFICATE)

    def __repr__(self) -> str:
        return repr(list(self))


class _Event(NamedTuple):
    """One of the kernel's, in the ray's own t."""

    what: int
    who: int
    lower: Fraction
    upper: Fraction | float


class _Place(NamedTuple):
    t: Value
    face: int
    parameters: tuple[Value, ...] | None = None
    edge: str | None = None


def hits(shape: Solid | SolidFace, origin: Coordinates, direction: Coordinates) -> SolidHits:
    ray = _Ray(shape, origin, direction, wants_all=True)
    places, overlaps = ray.places()
    ray.require_clear(None)
    return SolidHits(map(ray.hit, places), ray.inputs, [(as_real(a), as_real(b)) for a, b in overlaps])  # type: ignore[misc]


def first_hit(shape: Solid | SolidFace, origin: Coordinates, direction: Coordinates) -> SolidHit | None:
    ray = _Ray(shape, origin, direction, wants_all=False)
    first = next(iter(ray.places()[0]), None)
    ray.require_clear(first)
    return first and ray.hit(first)


def target_of(shape: Solid | SolidFace) -> tuple[Solid, Boundary]:
    """Return the solid, and the boundary that rays are cast at. One face needs sound loops, but no closed shell."""
    if isinstance(shape, Solid):
        return shape, classifier_of(shape).boundary
    loops = {loop.name for loop in shape.unplaced.loops}
    for fault in shape.solid.faults:
        if fault.entity in loops or fault.entity == shape.name:
            raise InputError(f"face {shape.name} of the solid {shape.solid.name} is not bounded: {fault.message}")
    with blame(f"the solid {shape.solid.name}"):
        return shape.solid, boundary_of(shape.solid.part, shape.index)


def ends_in_tube(crossings_beyond: ArrayLike, location: ArrayLike) -> NDArray[np.bool_]:
    """Whether a ray crosses the boundary within a tube, from the kernel's count and its origin's code."""
    count, code = np.asarray(crossings_beyond), np.asarray(location)
    return np.asarray((count >= 0) & (abs(code) == 1) & ((count % 2 == 1) != (code == 1)))


class _Ray:
    def __init__(
        self, shape: Solid | SolidFace, origin: Coordinates, direction: Coordinates, *, wants_all: bool
    ) -> None:
        self._start, self._step = read_ray(origin, direction, 3)
        self.inputs, self._wants_all = (shape, self._start, self._step), wants_all
        self._solid, self._boundary = target_of(shape)
        placement = self._placement = self._solid.placement
        self._origin, self._direction = placement.to_part(self._start), placement.vector_to_part(self._step)
        if not max(map(abs, rounded(self._origin))) < LARGEST / 8:
            raise LimitError("origin is more than 2^197 from the solid; move it along the ray")
        # The kernel's t is this many of ours.
        self._scale = Fraction(2) ** -floor_log2(max(map(abs, self._step)) / placement.stretch[1])
        for bits in PRECISIONS[: 2 if placement.is_rational else 3]:
            self._answer, self._events = self._cast(bits)
            if all(map(self._is_workable, self._events)):
                break
        self._contacts = [e for e in self._events if e.what in (ENTERS, GRAZES) and self._boundary.tubes[e.who].radius]

    def places(self) -> tuple[list[_Place], list[tuple[Value, Value]]]:
        """Return the hits that are outside the tubes, in order, and the stretches that lie in faces."""
        if not self._placement.is_rational:
            return list(self._enclosed_places()), []
        grazed = {e.who for e in self._events if e.what == GRAZES and e not in self._contacts}
        on_edges = [place for tube in sorted(grazed) for place in self._edge_places(self._boundary.tubes[tube])]
        faces = {e.who for e in self._events if e.what not in (ENTERS, GRAZES)}
        found, stretches = list(on_edges), []
        for face in range(len(self._boundary.faces)) if -1 in faces else sorted(faces):
            surface, is_placed = self._surface(face)
            own = rays.hits(surface, *((self._start, self._step) if is_placed else (self._origin, self._direction)))  # type: ignore[arg-type]
            found += [_Place(t, face, at) for t, _, at in own if self._is_in_face(face, t, on_edges)]
            for lower, upper in own.overlaps:
                inner: list[Value] = [
                    p.t for p in on_edges if compare(lower, p.t) < 0 and (upper is None or compare(p.t, upper) < 0)
                ]
                ends = [lower, *inner] if upper is None else [lower, *inner, upper]
                cuts = [group[0] for group in ascending_groups(ends, lambda t: t)]
                stretches += [
                    (a, b) for a, b in pairwise(cuts) if in_face(self._boundary, face, self._at(between(a, b)))
                ]
        return [self._merged(group) for group in ascending_groups(found, lambda place: place.t)], rays.joined(stretches)

    def require_clear(self, first: _Place | None) -> None:
        """Raise `UndecidedError`, with bounds on the first hit, if the ray meets a tube before a hit, or at all."""
        contact = min(self._contacts, key=lambda event: event.lower, default=None)
        if contact is None or (first is not None and first.t < contact.lower):
            return
        answer, shape = self._answer, self.inputs[0]
        lower, upper = min(event.lower for event in self._events), self._own_t(answer[NEXT])
        if isinstance(shape, Solid) and answer[WHAT] == ENTERS:
            code = {"inside": 1, "outside": -1}.get(classifier_of(shape).place(self._start).location, 0)
            upper = min(upper, self._own_t(answer[UPPER])) if ends_in_tube(answer[casting.BEYOND], code) else upper
        raise UndecidedError(
            f"at t = {float(contact.lower):.9g} the ray passes through the tube round "
            f"{self._boundary.tubes[contact.who].name}, where the solid {self._solid.name} is not exactly closed",
            Interval(lower, upper) if upper < math.inf else (lower, math.inf),
        )

    def hit(self, place: _Place) -> SolidHit:
        point = tuple(as_real(value(lazy(place.t) * d + p)) for p, d in zip(self._start, self._step))
        if (parameters := place.parameters) is None:
            surface, is_placed = self._surface(place.face)
            parameters = locate(surface, point if is_placed else list(map(value, self._at(place.t))))[0]
        source = Source(self.inputs[0], self._boundary.faces[place.face].name, place.edge)
        found = SolidHit(as_real(place.t), FacePoint(point, source), parameters)  # type: ignore[arg-type]
        found.face, found.edge, found._inputs = source.face, source.edge, self.inputs
        return found

    def _cast(self, bits: int) -> tuple[Table, list[_Event]]:
        """Return the kernel's answer, and the events that may matter."""
        direction = tuple(x * self._scale for x in self._direction)
        (answer,), log, _ = self._boundary.at(bits).cast_one(self._origin, direction, casting.EVENTS)
        kept = (e for e in log if self._wants_all or e[LOWER] <= answer[NEXT])
        events = [
            _Event(int(e[WHAT]), int(e[WHO]), Fraction(self._own_t(e[LOWER])), self._own_t(e[UPPER])) for e in kept
        ]
        for event in (event for event in events if event.what == FOLD):
            name = self._boundary.faces[event.who].name
            raise InputError(f"the solid {self._solid.name}: the loops of face {name} cross, and bound no part of it")
        return answer, events

    def _own_t(self, t: float) -> Fraction | float:
        return fraction(max(t, 0.0)) * self._scale if t < math.inf else math.inf

    def _is_workable(self, event: _Event) -> bool:
        if event.what == GRAZES and self._boundary.tubes[event.who].radius:
            return False
        return self._placement.is_rational or event.what in (CROSSING, ENTERS)

    def _at(self, t: Value) -> Vector:
        return tuple(lazy(t) * d + p for p, d in zip(self._origin, self._direction))

    def _surface(self, face: int) -> tuple[Surface, bool]:
        """Return a surface with the parameters of the placed face's, and whether it is itself placed."""
        boundary, placement = self._boundary, self._placement
        if face in boundary.elementary or hasattr(boundary.faces[face].surface, "curve"):
            own = boundary.elementary[face].surface if face in boundary.elementary else boundary.faces[face].surface
            if placement.scale is not None and not placement.is_identity:
                return own.transform(placement.rows, placement.shift), True  # type: ignore[arg-type]
            return own, False
        return boundary.faces[face].surface, False

    def _is_in_face(self, face: int, t: Value, on_edges: Sequence[_Place]) -> bool:
        around = [e for e in self._events if e.who in (face, -1) and e.what not in (ENTERS, GRAZES) and e.lower <= t]
        if not (around := [e for e in around if e.upper == math.inf or t <= e.upper]):
            return False
        own = {use.edge.name for use in self._boundary.faces[face].uses}
        if all(e.what in (CROSSING, TOUCH) for e in around) or any(
            p.edge in own and not compare(p.t, t) for p in on_edges
        ):
            return True
        is_in_contact = any(e.lower <= t <= e.upper for e in self._contacts)
        return not is_in_contact and bool(in_face(self._boundary, face, self._at(t)))

    def _edge_places(self, tube: Tube) -> Iterator[_Place]:
        part, boundary = self._boundary.part, self._boundary
        face = next(boundary.indices.index(k) for k in part.edge_faces[tube.number] if k in boundary.indices)
        for t in _edge_meetings(part.edges[tube.number], self._origin, self._direction):  # type: ignore[arg-type]
            yield _Place(t, face, None, tube.edge)

    def _merged(self, group: Sequence[_Place]) -> _Place:
        """Return one place for those at one t. An edge's t is the simplest."""
        best = min(group, key=lambda place: (place.parameters is None, place.face))
        on_edge = next((place for place in group if place.edge), best)
        return best._replace(t=on_edge.t, edge=on_edge.edge)

    def _enclosed_places(self) -> Iterator[_Place]:
        """The ray is irrational in the part, where only crossings are proved, and the kernel itself encloses them."""
        limit = min((event.lower for event in self._contacts), default=math.inf)
        for event in sorted(self._events, key=lambda event: event.lower):
            own = self._boundary.elementary.get(event.who)
            if event.upper >= limit:
                self._contacts[0] = self._contacts[0]._replace(lower=min(self._contacts[0].lower, event.lower))
                return
            if event.what == TOUCH and own is not None and not own.surface.side_of(self._origin):
                yield _Place(Fraction(0), event.who, ())
            elif event.what == CROSSING:
                yield _Place(enclosed(partial(_ball_of_crossing, self.inputs, event)), event.who, ())
            else:
                raise UndecidedError(
                    f"at t = {float(event.lower):.9g} the ray is tangent to the solid {self._solid.name} or meets an "
                    "edge, which is not decided under an irrational placement; ask in the coordinates of solid.part"
                )
            if not self._wants_all:
                return


def _ball_of_crossing(inputs: tuple[Solid | SolidFace, Coordinates, Coordinates], known: _Event) -> arb:
    bits = PRECISIONS[1] << ((ctx.prec + 31) // PRECISIONS[1]).bit_length()
    events = _Ray(*inputs, wants_all=True)._cast(bits)[1]
    same = [e for e in events if e[:2] == known[:2] and e.lower <= known.upper and known.lower <= e.upper]
    found = same[0] if len(same) == 1 else known
    return ball(found.lower).union(ball(Fraction(found.upper)))


def _edge_meetings(edge: Edge, origin: Point, direction: Point) -> list[Value]:
    """Return each t at which a ray meets an edge, or starts or stops running along it."""
    if not isinstance(edge.extent, Sector):
        return [hit.t for hit in rays.hits(edge.curve, origin, direction)]
    conic = edge.extent.conic
    offset, normal = [x - c for x, c in zip(origin, conic.centre)], cross(conic.x, conic.y)
    if rate := dot(direction, normal):
        roots: list[Number] = [-dot(offset, normal) / rate]
    else:
        (p, q), (r, s) = ([dot(v, axis) / dot(axis, axis) for axis in (conic.x, conic.y)] for v in (offset, direction))
        a, b, c = (
            r * r * conic.m + s * s * conic.n,
            p * r * conic.m + q * s * conic.n,
            p * p * conic.m + q * q * conic.n - 1,
        )
        roots = [(sqrt(b * b - a * c) * k - b) / a for k in (-1, 1)] if b * b >= a * c else []
    points = ((t, tuple(t * d + x for x, d in zip(origin, direction))) for t in roots if sign(t) >= 0)
    return [value(t) for t, point in points if is_on_edge(edge, point)]
