"""A point's distance from a solid's boundary or from one trimmed face, with bounds that hold for every repair.

No repair is nearer than the faces and the tubes together. Each keeps the faces outside the tubes, and has a point
within a tube's radius of each point of its edge. So the upper bound is more by the width of the nearest tube, if a tube
is nearest at all. A solid's sign is its `classify`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactgeo.algebra.numbers import Coordinates, RationalLike, Sign, double_above, floor_log2
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import Value, bounds, value
from exactgeo.brep.arithmetic import PRECISIONS, fraction, rounded
from exactgeo.brep.classification import classifier_of
from exactgeo.brep.face_points import read_point, source_on
from exactgeo.brep.membership import exact_edge_at, in_face
from exactgeo.brep.rays import target_of
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.errors import InputError, LimitError, UndecidedError
from exactgeo.kernels import face_sides, piece_bounds, solid_tables, trimming
from exactgeo.kernels.errorfree import rounds_to_nearest
from exactgeo.kernels.patch_cells import LARGEST, Table, U
from exactgeo.kernels.piece_bounds import BLUR, FOOT, LOWER, REACHED, SEAM, STEPS, TUBE, TUBE_LOWER, WIDEST
from exactgeo.queries.distance import signed
from exactgeo.queries.distance.numerals import decimal_bounds
from exactgeo.queries.distance.queries import BUDGET, TOL, read_tol
from exactgeo.queries.distance.signed import SignedDistance
from exactgeo.results import Json, exact_json
from exactgeo.shapes.elementary.frames import Point, Vector

SIGNS = {"inside": Sign.NEGATIVE, "outside": Sign.POSITIVE, "boundary": Sign.ZERO, "gap": None}
# The signs in the order in which they rule, where an assembly's solids give a point different ones. A gap is 2.
RULING = (-1, 0, 2, 1)
FARTHEST = LARGEST / 8
# Longer numbers are tried only if they have this many bits more than the tolerance needs.
_SPARE_BITS = 18
_ZERO, _NO_ROW = Fraction(0), np.zeros(0)


@dataclass(frozen=True, slots=True, repr=False)
class SolidSignedDistance(SignedDistance):
    """Bounds on the distance from a solid's boundary, or from one face. The sign is -1 inside, and `None` in a gap.

    `point` is within `upper` of the given one. It is, but for rounding, on the `edge` of that name, or else on the
    `face`. There are no `parameters`.

    The bounds hold for every repair that has a point within a tube's radius of each point of its edge. The lower is the
    distance from the faces and the tubes together. The upper is within `tol` of it, and more by the tube's width if a
    tube is nearest. A surface's own seam or pole may be trimmed away, so one that is as near as the faces only widens
    the bounds, by three radii. Doubles reach about 10⁻¹³ of the coordinates; a finer `tol` takes milliseconds a point,
    or seconds on a spline. Under a `transform` that is no similarity, `tol` must allow for its stretch.

    For one trimmed face, the sign is that of (point − q) · n at the nearest points q, where n points out of the
    material. If an edge is nearest, the sign is `None` where the tubes leave it open, or where the point is level with
    a curved face to within rounding.

    The tubes are searched first. A face is nearer only at a local minimum of the distance from its whole surface, so
    just those are trimmed. The bounds are derived at the top of `solid_feet`, `piece_bounds` and `face_sides` in
    `exactgeo/kernels`.
    """

    point: Point
    face: str | None
    edge: str | None
    _inputs: tuple[Solid | SolidFace, tuple[Value, ...]] = field(kw_only=True)  # type: ignore[assignment]

    def to_json(self) -> Json:
        return SignedDistance.to_json(self) | {"point": exact_json(self.point), "face": self.face, "edge": self.edge}

    def certificate(self) -> Json:
        raise InputError("a distance from a solid or a trimmed face has no certificate")

    def __repr__(self) -> str:
        lower, upper = decimal_bounds(self.lower, self.upper)
        place = f"edge={self.edge!r}" if self.edge else f"face={self.face!r}"
        sign = None if self.sign is None else int(self.sign)
        return f"SolidSignedDistance(sign={sign}, lower={lower!r}, upper={upper!r}, {place})"


class Measure(NamedTuple):
    """Bounds in the model, and the witness. `row` is the kernel's."""

    lower: Fraction
    upper: Fraction
    point: Point
    face: str | None
    edge: str | None
    row: Table = _NO_ROW

    @property
    def may_be_tube(self) -> bool:
        """Whether an edge, a seam or a pole may be nearest."""
        return bool(self.row[TUBE_LOWER] < math.inf)


def signed_distance(shape: Solid | SolidFace, point: Coordinates, *, tol: RationalLike = TOL) -> SolidSignedDistance:
    at, width, gauge = read_point(point), read_tol(tol), Gauge(shape)
    sign, found = gauge.signed(at, width)
    return SolidSignedDistance(
        sign, found.lower, found.upper, (), found.point, found.face, found.edge, _inputs=(shape, tuple(map(value, at)))
    )


def nearest(shape: Solid | SolidFace, point: Coordinates) -> None:
    raise InputError(
        "a solid or a trimmed face has no exact nearest points, since its edges may have gaps; "
        "signed_distance bounds the distance, and names the face or the edge"
    )


class Gauge:
    """Measures points of the model against a solid or a face."""

    def __init__(self, shape: Solid | SolidFace) -> None:
        self.shape, (self.solid, self.boundary) = shape, target_of(shape)

    def signed(self, point: Vector, tol: Fraction, budget: int = BUDGET) -> tuple[Sign | None, Measure]:
        if isinstance(self.shape, Solid):
            place = classifier_of(self.shape).place(point)
            if place.location == "boundary":
                return Sign.ZERO, Measure(_ZERO, _ZERO, tuple(map(value, point)), place.face, place.edge)  # type: ignore[arg-type]
            return SIGNS[place.location], self.measure(point, tol, budget)
        if source := source_on(self.shape, point):
            return Sign.ZERO, Measure(_ZERO, _ZERO, tuple(map(value, point)), source.face, source.edge)  # type: ignore[arg-type]
        found = self.measure(point, tol, budget)
        if (sign := self._side_of_face(point, tol, found)) == 0:
            found = found._replace(lower=_ZERO, upper=_ZERO, point=tuple(map(value, point)))  # type: ignore[arg-type]
        return sign, found

    def goal(self, tol: Fraction) -> Fraction:
        """Return the width at which the kernel should aim, in the part."""
        return min(tol / self.solid.placement.stretch[1] / 4, Fraction(self.boundary.extent) / 2**20)

    def measure(self, point: Vector, tol: Fraction, budget: int = BUDGET) -> Measure:
        """Return bounds that are at most `tol` and the nearest tube's width apart."""
        boundary, placement, goal = self.boundary, self.solid.placement, self.goal(tol)
        origin, (least, greatest) = placement.to_part(point), placement.stretch
        if not (size := max(map(abs, rounded(origin)))) < FARTHEST:
            raise LimitError(f"the point is more than 2^197 from the solid {self.solid.name}")
        needed = floor_log2(Fraction(size + boundary.extent) / goal) + _SPARE_BITS
        cut: Fraction | float = math.inf
        known, reason = None, "tol is too fine"
        for bits in [*PRECISIONS[: rounds_to_nearest()], *[bits for bits in PRECISIONS[1:] if bits >= needed][:2]]:
            steps = budget if bits == PRECISIONS[0] else budget * max(needed // 32, 1)
            row = boundary.at(bits).feet_of_one(origin, goal, steps, cut)
            if not row[REACHED] < cut:
                continue
            reached = fraction(row[REACHED])
            lower = max(min(fraction(row[LOWER]), reached) - fraction(row[BLUR]), _ZERO)
            nearest_repair = max(lower - fraction(row[SEAM]), _ZERO)
            known = Interval(nearest_repair * least, (reached + 2 * fraction(row[WIDEST])) * greatest)
            if reached * greatest - lower * least <= tol:
                return self._named(row, known, tol)
            if lower * (greatest - least) > tol / 2:
                reason = "its placement stretches some directions more than others; give a larger tol"
                break
            if row[STEPS] <= 0:
                reason = f"it needs more than {steps:,} steps; give a larger tol"
                break
            cut = reached + 4 * goal + abs(reached) / 2**40
        raise UndecidedError(f"the distance from the solid {self.solid.name} is not found so closely: {reason}", known)

    def sides(self, origins: Table, rows: Table) -> Table:
        """Return the sides of a face that doubles prove, or 0, for points of the part and their rows of `feet`."""
        boundary, doubles, feet = self.boundary, self.boundary.doubles, rows[:, FOOT : FOOT + 3]
        seeds = np.where(rows[:, [TUBE]] < 0, rows[:, piece_bounds.AT : piece_bounds.AT + 2], -1)
        normals = doubles.trim(np.zeros(len(rows)), feet, np.inf, seeds)[:, trimming.NORMAL : trimming.NORMAL + 3]
        guesses = np.where(((origins - feet) * normals).sum(axis=1) < 0, -1, 1)
        questions = np.column_stack([origins, (rows[:, REACHED] + 2 * rows[:, WIDEST]) * (1 + 4 * U), guesses])
        signs = face_sides.SIDES.run(boundary.tables, questions, float(boundary.extent), doubles.scratch())
        return signs * boundary.tables.faces[0, solid_tables.SENSE]  # type: ignore[no-any-return]

    def _named(self, row: Table, known: Interval, tol: Fraction) -> Measure:
        boundary, fine = self.boundary, min(tol, known.upper or tol) / 2**64
        foot = tuple(bounds(x, fine)[0] for x in self.solid.placement([fraction(x) for x in row[FOOT : FOOT + 3]]))
        if row[TUBE] >= 0:
            face, edge = None, boundary.tubes[int(row[TUBE])].edge
        else:
            face, edge = boundary.faces[int(row[piece_bounds.FACE])].name, None
        return Measure(known.lower, known.upper, foot, face, edge, row)

    def _side_of_face(self, point: Vector, tol: Fraction, found: Measure) -> Sign | None:
        boundary, placement = self.boundary, self.solid.placement
        origin, own = placement.to_part(point), boundary.elementary.get(0)
        reach, near = double_above(found.upper / placement.stretch[0]), np.array([rounded(origin)])
        if found.may_be_tube and not found.lower and exact_edge_at(boundary, origin):
            return Sign.ZERO
        if rounds_to_nearest() and (sign := self.sides(near, np.array([found.row], float))[0]):
            return Sign(int(sign))
        outward = 1 if boundary.faces[0].outward else -1
        if own is not None and (not found.may_be_tube or own.row[solid_tables.KIND] == solid_tables.PLANE):
            sign = outward * own.surface.side_of(origin)
            return Sign(sign) if sign or (not found.lower and in_face(boundary, 0, origin) is True) else None
        if own is not None and not found.lower and in_face(boundary, 0, origin) is True:
            return Sign(outward * own.surface.side_of(origin))
        # Where nothing within reach is trimmed, the whole surface has the same nearest points.
        if own is None and boundary.doubles.trim([0], near, 4 * reach)[0, trimming.COUNT] not in (0, trimming.NEAR):
            whole = signed.signed_distance(boundary.faces[0].surface, list(map(value, origin)), tol=tol).sign
            return None if whole is None else Sign(outward * whole)
        if found.may_be_tube:
            return None
        raise UndecidedError(
            f"face {boundary.faces[0].name} has a pole, a crease or a tie where it is nearest, and no side was proved",
            Interval(found.lower, found.upper),
        )
