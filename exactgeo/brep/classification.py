"""Whether a point is inside a solid: the signed count of the faces on a ray that misses every tube.

Rays are tried in a fixed order: towards the nearest side of the part's box, and then in `_DIRECTIONS`. If doubles
settle none of them, longer numbers do. `tubes` has the definition and the argument.

Edges are replaced by chords, each with a proved bound on its sag, and halved wherever a ray or a hit comes near. A ray
that may touch a tube, or is about tangent to a face, is dropped for another. On an elementary surface the multiplicity
is a count of the chords' crossings with a half-plane through the hit, and on another it is a winding number in the
parameter plane. The error bounds are derived at the top of `chords`, `lifts`, `trimming` and `casting` in
`exactgeo/kernels`.

If doubles cannot tell on which side of the point a crossing is, the surface's exact side decides. If the point is that
near an edge, it is tested against the edge exactly, and the same code runs again with 160 bits, and so on up to 10,240.
Batches and single queries try the same rays in the same order.

**Limits.**

- A point within rounding of a face is much slower than others, and one within rounding of an edge, or on a spline's
  knot line, slower again.
- The time for a point grows like the logarithm of the faces and of their edges, but a hit on a spline or a swept face
  visits all its edges.
- `UndecidedError` comes for a point that is within 2^-10,000 of an exact edge but not on it; for one that tubes shut
  in, so that none of 49 rays escapes; and for one within about 1e-8 of the size of a spline from its pole, but not in
  the pole's tube or exactly on the face.
- `InputError` names the entity if a shell is open, an edge is used twice the same way, a face's loops bound no part of
  its surface, or the winding number is neither 1 nor 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import Coordinates, double_above, double_below, floor_log2
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import Value, bounds, value
from exactgeo.algebra.reals.precision import working
from exactgeo.brep.arithmetic import PRECISIONS, Arithmetic, Cast, fraction, rounded
from exactgeo.brep.boundary import Boundary, boundary_of
from exactgeo.brep.face_points import read_point, source_on
from exactgeo.brep.face_rows import MARGIN
from exactgeo.brep.membership import exact_edge_at, is_on_surface, tube_holding
from exactgeo.brep.solid import Solid
from exactgeo.brep.tubes import Tube
from exactgeo.errors import InputError, UndecidedError, blame
from exactgeo.kernels import casting, trimming
from exactgeo.kernels.casting import CROSSING, ENTERS, FOLD, GRAZES, HIT, SIGN, TOUCH, WHAT, WHO, WITH, WITHOUT
from exactgeo.kernels.errorfree import rounds_to_nearest
from exactgeo.kernels.patch_cells import SMALLEST, Table
from exactgeo.kernels.solid_tables import SENSE
from exactgeo.queries.regions.winding import Classification
from exactgeo.results import Json, exact_json
from exactgeo.shapes.elementary.frames import Point, Vector

# A ray along an axis would run in a part's faces. The first six are beside the axes, in the order of a box's sides.
_BESIDE_AXES = [tuple(k * x for x in np.roll((101, 7, -11), axis).tolist()) for k in (-1, 1) for axis in range(3)]
_SPREAD = [tuple((k * k * a + k * b) % 211 - 105 for a, b in ((17, 83), (59, 29), (113, 47))) for k in range(1, 25)]
_DIRECTIONS = [*_BESIDE_AXES, *(tuple(k * x for x in each) for each in _SPREAD for k in (1, -1))]
SIDES, ATTEMPTS = len(_BESIDE_AXES), 1 + 2 * len(_SPREAD)
# Longer numbers are slow, and more of them help sooner than more directions.
_LONG_ATTEMPTS = (0, 1, 2, 3, 4)


class FaceCrossing(NamedTuple):
    """The ray crosses a face at a t in an interval. `leaves` says whether it goes out of the material there."""

    face: str
    t: Interval
    leaves: bool


@dataclass(frozen=True, slots=True, repr=False)
class SolidClassification(Classification):
    """`location` is "inside", "outside", "boundary" or "gap", and `winding` is 1, 0 or else `None`.

    Inside and outside, the ray from the point along `direction` misses every tube, and has these `crossings` in order.
    Otherwise `edge` or `face` names what the point is on, or whose tube it is in.
    """

    direction: Point | None = None
    crossings: tuple[FaceCrossing, ...] = field(default=(), compare=False)
    edge: str | None = None
    face: str | None = None

    @property
    def ray(self) -> tuple[Sequence[Value], Point] | None:
        """The origin and the direction."""
        return None if self.direction is None else (self.inputs[1], self.direction)

    @property
    def faces(self) -> tuple[str, ...]:
        """The names of the faces that the ray crosses."""
        return tuple(crossing.face for crossing in self.crossings)

    def to_json(self) -> Json:
        found: Json = {"location": self.location, "winding": self.winding}
        if self.direction is None:
            return found | {"edge": self.edge, "face": self.face}
        return found | {"direction": exact_json(self.direction), "crossings": exact_json(self.crossings)}

    def certificate(self) -> Json:
        raise InputError(
            "a point's place in a solid has no certificate; its ray and crossings can be followed with hits"
        )

    def __repr__(self) -> str:
        details = [f"{name}={given!r}" for name, given in (("edge", self.edge), ("face", self.face)) if given]
        details += [] if self.direction is None else [f"faces={self.faces}"]
        return f"SolidClassification({', '.join([f'location={self.location!r}', *details])})"


class Finding(NamedTuple):
    """A `SolidClassification`, but for its inputs."""

    location: str
    direction: Point | None = None
    crossings: tuple[FaceCrossing, ...] = ()
    edge: str | None = None
    face: str | None = None


def classify(solid: Solid, point: Coordinates, *, rule: str | None = None) -> SolidClassification:
    """Place a point against a solid."""
    refuse_rule(rule)
    at = read_point(point)
    location, direction, crossings, edge, face = classifier_of(solid).place(at)
    inputs = solid, tuple(map(value, at))
    winding = {"inside": 1, "outside": 0}.get(location)
    return SolidClassification(location, winding, inputs, "nonzero", direction, crossings, edge, face)  # type: ignore[arg-type]


def refuse_rule(rule: str | None) -> None:
    if rule is not None:
        raise InputError("a fill rule is for a path; a solid's winding number is 1 or 0")


def is_outside(points: Table, box: Table) -> NDArray[np.bool_]:
    """Whether each rounded point is outside a box. Rounding keeps order, so the exact point is too."""
    beyond = (points < box[:3]) | (points > box[3:])
    return np.asarray(beyond[:, 0] | beyond[:, 1] | beyond[:, 2])


def classifier_of(solid: Solid) -> Classifier:
    if (found := vars(solid).get("_classifier")) is None:
        found = vars(solid)["_classifier"] = Classifier(solid)
    return found


class Classifier:
    """A sound solid, with its part's boundary and its rays."""

    def __init__(self, solid: Solid) -> None:
        solid.require_sound()
        with blame(f"the solid {solid.name}"):
            self.name, self.placement, self.boundary = solid.name, solid.placement, boundary_of(solid.part)
        self._solid = solid
        self._directions: dict[int, tuple[Point, Vector]] = {}

    def direction(self, index: int) -> tuple[Point, Vector]:
        """Return a direction in the model, which is in integers, and in the part."""
        if index not in self._directions:
            placement, own = self.placement, tuple(map(Fraction, _DIRECTIONS[index]))
            step = Fraction(2) ** (floor_log2(placement.stretch[0]) - 4)
            numbers = [round(bounds(x, step / 16)[0] / step) for x in placement.vector(own)]
            placed = tuple(Fraction(x, math.gcd(*numbers)) for x in numbers)
            self._directions[index] = placed, placement.vector_to_part(placed)
        return self._directions[index]

    def rounded_direction(self, index: int) -> list[float]:
        return rounded(self.direction(index)[1])

    @cached_property
    def side_directions(self) -> Table:
        return np.array(list(map(self.rounded_direction, range(SIDES))))

    def nearest_sides(self, origins: Table) -> NDArray[np.intp]:
        """Return the side of the box that each point is nearest to, or farthest beyond."""
        box = self.boundary.box
        return np.asarray(np.argmin(np.hstack([origins - box[:3], box[3:] - origins]), axis=1))

    @cached_property
    def placed_box(self) -> Table:
        """The corners of a box in the model that holds the part's, with a margin."""
        corners = product(*(map(Fraction, ends) for ends in self.boundary.box.reshape(2, 3).T.tolist()))
        points = np.array([rounded(self.placement(corner)) for corner in corners])
        margin = MARGIN * abs(points).max() + SMALLEST**2
        return np.concatenate([points.min(axis=0) - margin, points.max(axis=0) + margin])

    def place(self, point: Vector, *, has_tried_doubles: bool = False) -> Finding:
        """Return the location of a point of the model."""
        if source := source_on(self._solid, point):
            return Finding("boundary", edge=source.edge, face=None if source.edge else source.face)
        boundary, origin = self.boundary, self.placement.to_part(point)
        near = np.array([rounded(origin)])
        side = int(self.nearest_sides(near)[0])
        if is_outside(near, boundary.box)[0]:
            return Finding("outside", self.direction(side)[0])
        for bits in PRECISIONS:
            arithmetic, is_short = boundary.at(bits), bits == PRECISIONS[0]
            attempts = range(ATTEMPTS) if bits <= PRECISIONS[1] else _LONG_ATTEMPTS
            if not is_short or (rounds_to_nearest() and not has_tried_doubles):
                for attempt in attempts:
                    placed, direction = self.direction(SIDES + attempt - 1 if attempt else side)
                    cast = arithmetic.cast_one(origin, direction, casting.WINDING)
                    if found := self._finding(cast, point, origin, placed, direction, is_short):
                        return found
                    if cast.answers[0, WHAT] == GRAZES or (is_short and cast.answers[0, WHAT] == TOUCH):
                        break
                    if not is_short and (found := self._on_face(arithmetic, attempt, origin)):
                        return found
            if tube := tube_holding(boundary, arithmetic, origin):
                return _in_tube(tube)
            if is_short and (tube := exact_edge_at(boundary, origin)):
                return _in_tube(tube)
        raise UndecidedError(
            f"no ray from {_shown(point)} was proved to miss the tubes and the poles of the solid {self.name}"
        )

    def is_ahead(self, answer: Table, rows: Table, origin: Vector, direction: Vector) -> int | None:
        """Return the sign of the t of a crossing that doubles could not tell from the origin, if that is known."""
        boundary, face = self.boundary, int(answer[WHO])
        if (own := boundary.elementary.get(face)) is not None:
            return -int(own.surface.side_of(origin) * own.handedness * answer[SIGN] * own.row[SENSE])
        row = rows[int(answer[HIT])]
        with working(128):
            t = boundary.doubles.simple_hit(row, origin, direction).balls()[2]
            # The net or the ray may have been rounded, by 2**-SPARE_BITS of what the box's width allows for.
            return (
                None if not abs(t) > (answer[casting.UPPER] - answer[casting.LOWER]) * 2.0**-64 else 1 if t > 0 else -1
            )

    def refuse(self, answer: Table, winding: float, point: Vector, faces: Sequence[str] = ()) -> InputError:
        if answer[WHAT] == FOLD:
            name = self.boundary.faces[int(answer[WHO])].name
            return InputError(
                f"the solid {self.name}: the loops of face {name} cross, and bound no part of its surface"
            )
        return InputError(
            f"the solid {self.name} bounds no volume: its winding number about {_shown(point)} is {int(winding)}, "
            f"so its faces cross or point inward; a ray from there crosses {', '.join(faces)}"
        )

    def _finding(
        self, cast: Cast, point: Vector, origin: Vector, placed: Point, direction: Vector, is_short: bool
    ) -> Finding | None:
        boundary, answer, ahead = self.boundary, cast.answers[0], -1
        if answer[WHAT] == ENTERS:
            return _in_tube(boundary.tubes[int(answer[WHO])])
        if answer[WHAT] == FOLD:
            raise self.refuse(answer, 0, point)
        if answer[WHAT] == TOUCH and (is_short or int(answer[WHO]) in boundary.elementary):
            if (found := self.is_ahead(answer, cast.rows, origin, direction)) is None:
                return None
            if not (ahead := found):
                return Finding("boundary", face=boundary.faces[int(answer[WHO])].name)
        elif answer[WHAT] != CROSSING:
            return None
        winding = answer[WITH if ahead > 0 else WITHOUT]
        events = sorted((e for e in cast.events if e[WHAT] == CROSSING or ahead > 0), key=lambda e: e[casting.LOWER])
        crossings = tuple(_crossings(boundary, events))
        if winding not in (0, 1):
            raise self.refuse(answer, winding, point, [each.face for each in crossings])
        return Finding("inside" if winding else "outside", placed, crossings)

    def _on_face(self, arithmetic: Arithmetic, attempt: int, origin: Vector) -> Finding | None:
        """Find a point that is exactly on a face, where no ray can start: on a knot line, a pole or an apex.

        Doubles trim most such points, once the first ray in long numbers has failed. Long numbers wait for a second.
        """
        boundary = self.boundary
        if attempt == 0 and arithmetic.bits == PRECISIONS[1] and rounds_to_nearest():
            arithmetic = boundary.doubles
        elif attempt != 1:
            return None
        reach = Fraction(boundary.extent) / 2 ** (2 * arithmetic.bits // 3)
        for face in boundary.faces_near(rounded(origin)):
            row = arithmetic.trim_one(face, origin, reach)
            is_near = row[trimming.DISTANCE] <= reach / 2  # So the count about the foot is the point's too.
            if is_near and row[trimming.COUNT] not in (0, trimming.NEAR):
                try:
                    if is_on_surface(boundary, face, origin):
                        return Finding("boundary", face=boundary.faces[face].name)
                except UndecidedError:
                    if arithmetic.bits > PRECISIONS[1]:  # Till then, more bits may show it to be off the face.
                        raise
        return None


def _in_tube(tube: Tube) -> Finding:
    return Finding("gap" if tube.radius else "boundary", edge=tube.edge, face=tube.face)


def _crossings(boundary: Boundary, events: Sequence[Table]) -> Iterator[FaceCrossing]:
    for event in events:
        lower, upper = (fraction(event[k]) for k in (casting.LOWER, casting.UPPER))
        around = Interval(max(double_below(lower), 0), double_above(upper))
        yield FaceCrossing(boundary.faces[int(event[WHO])].name, around, bool(event[SIGN] > 0))


def _shown(point: Vector) -> str:
    return f"({', '.join(f'{x:.17g}' for x in rounded(point))})"
