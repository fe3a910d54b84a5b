"""Judging a kernel's curves for the intersection of two surfaces, against the proved branches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from exactgeo.algebra.numbers import (
    Coordinates,
    RationalLike,
    double_above,
    double_below,
    floor_log2,
    positive,
    rational,
    sequence,
    to_double,
)
from exactgeo.algebra.reals.ball_arrays import Doubles
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, LimitError, UndecidedError, blame, quote
from exactgeo.kernels.box_tree import Boxes
from exactgeo.queries.distance.bodies import Body, finer, read_body
from exactgeo.queries.distance.polylines import SLACK, Polylines, flattened
from exactgeo.queries.intersection.queries import intersect
from exactgeo.queries.intersection.surfaces.results import Branch, Contact, SurfaceIntersection
from exactgeo.results import Json, Result, exact_json
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.shape import Shape

CurveLike: TypeAlias = Curve | Branch | Sequence[Coordinates] | Coordinates

WITHIN, STRAYS, SPURIOUS, MISSED, UNDECIDED = "within", "strays", "spurious", "missed", "undecided"

# Each polyline is within such a share of `tol`. The second is for when the first leaves a status open.
_SHARES = Fraction(1, 32), Fraction(1, 512)
_RTOL = 2.0**-6
_LEAST_TOL = Fraction(1, 2**36)


class Straying(NamedTuple):
    """How one curve or branch lies to the other side: its `status`, and its greatest `distance`, reached near `point`.

    The status is "within" if all of it is within the tolerance of the other side, and "strays" if only a part is. If
    none of it is, a curve is "spurious" and a branch "missed". The distance is `None` if the other side is empty.
    """

    status: str
    distance: Interval | None
    point: tuple[float, ...]


@dataclass(frozen=True, slots=True, repr=False)
class Judgement(Result):
    """A `Straying` for each of the kernel's `curves`, and for each of the `branches` and `points` of `intersection`.

    It is true if the two sides are proved to be within `tol` of each other, and false if they are proved not to be.
    """

    curves: tuple[Straying, ...]
    branches: tuple[Straying, ...]
    points: tuple[Straying, ...]
    intersection: SurfaceIntersection
    tol: Fraction
    _inputs: tuple[object, ...] = field(compare=False)

    @property
    def missed(self) -> tuple[Branch | Contact, ...]:
        """The branches, and then the isolated points, that no curve comes within `tol` of."""
        truth: list[Branch | Contact] = [*self.intersection.branches, *self.intersection.points]
        return tuple(each for each, found in zip(truth, (*self.branches, *self.points)) if found.status == MISSED)

    @property
    def spurious(self) -> tuple[int, ...]:
        """The indices of the curves that nowhere come within `tol` of the intersection."""
        return tuple(i for i, found in enumerate(self.curves) if found.status == SPURIOUS)

    @property
    def deviation(self) -> Interval | None:
        """How far the curves that are not spurious stray from the intersection, or `None` if that has no bound."""
        found = [each.distance for each in self.curves if each.status != SPURIOUS]
        if not (known := [each for each in found if each is not None]) or len(known) < len(found):
            return None
        return Interval(max(each.lower for each in known), max(each.upper for each in known))

    @property
    def status(self) -> str:
        """One of "right", "wrong" and "undecided"."""
        sides = (*self.curves, *self.branches, *self.points)
        is_far = (each.distance is not None and each.distance.lower > self.tol for each in sides)
        if any(is_far) or self.missed or self.spurious:
            return "wrong"
        is_known = self.intersection.is_complete and not self.intersection.overlaps
        return "right" if is_known and all(each.status == WITHIN for each in sides) else UNDECIDED

    def __bool__(self) -> bool:
        if (status := self.status) == UNDECIDED:
            raise UndecidedError(
                "no fault is proved, but the surfaces are tangent or coincide somewhere, or a distance is about tol",
                self.deviation,
            )
        return status == "right"

    def summary(self) -> str:
        """Return the verdict and the counts, in words."""
        groups = {"curves": self.curves, "branches": self.branches, "points": self.points}
        statuses = {name: [each.status for each in group] for name, group in groups.items() if group}
        counts = (
            f"{name}: {', '.join(f'{found.count(each)} {each}' for each in dict.fromkeys(found))}"
            for name, found in statuses.items()
        )
        return "; ".join([self.status, *counts])

    def __repr__(self) -> str:
        return f"<Judgement: {self.summary()}>"

    def to_json(self) -> Json:
        sides = {
            name: [{**each._asdict(), "distance": exact_json(each.distance), "point": [*each.point]} for each in group]
            for name, group in (("curves", self.curves), ("branches", self.branches), ("points", self.points))
        }
        head = {"status": self.status, "tol": exact_json(self.tol), "deviation": exact_json(self.deviation)}
        return head | {"is_complete": self.intersection.is_complete, **sides}


def judge_intersection(
    a: Surface, b: Surface, curves: Iterable[CurveLike], *, tol: RationalLike, budget: int | None = None
) -> Judgement:
    """Judge the `curves` that a kernel gave for the intersection of two surfaces, at its tolerance `tol`.

    Each is a bounded curve, a list of points that stands for its polyline, or one point. The bounds on a distance are
    about `tol` / 6 and 2 percent apart, and closer where a status depends on that. `budget` is that of `intersect`.

    Both sides become polylines within `tol` / 32, and are compared in doubles with a derived bound. So `tol` must be at
    least 2⁻³⁶ of the largest coordinate, and the time grows as 1 / √`tol`.

    >>> from exactgeo import Bezier, Parametric, Plane
    >>> wave = Parametric(["u", "v", "u^2 - 1/4"], ["u", "v"], [(-1, 1), (0, 1)])
    >>> line = Bezier([(0.5, 0, 0), (0.5, 1, 0)])
    >>> judge_intersection(wave, Plane((0, 0, 0), (0, 0, 1)), [line], tol="1e-7")
    <Judgement: wrong; curves: 1 within; branches: 1 missed, 1 within>
    """
    allowed = positive(tol, "tol")
    for name, surface in (("a", a), ("b", b)):
        if not isinstance(surface, Surface):
            raise InputError(f"{name} must be a surface, not {quote(surface)}")
    if isinstance(curves, Shape | Branch):
        raise InputError("curves must be a list of curves; put a single one in brackets")
    given = tuple(sequence(curves, "curves"))
    read = [_read(curve, f"curves[{i}]") for i, curve in enumerate(given)]

    def judged(share: Fraction) -> Judgement:
        truth = intersect(a, b, tol=allowed * share, budget=budget)
        return Judgement(*_compared(read, truth, allowed), truth, allowed, (a, b, given))

    found = judged(_SHARES[0])
    if found.intersection.is_complete and any(each.status == UNDECIDED for each in (*found.curves, *found.branches)):
        with suppress(LimitError):
            return judged(_SHARES[1])
    return found


def _read(curve: object, name: str) -> Body | Doubles:
    if isinstance(curve, Curve):
        if curve.dimension != 3:
            raise InputError(f"{name} must have 3 coordinates, not {curve.dimension}")
        return read_body(curve, name, fits_curves=True)
    if isinstance(curve, Shape):
        raise InputError(f"{name} must be a curve, a list of points or a point, not a {type(curve).__name__}")
    with blame(name):
        if isinstance(curve, Branch) or (isinstance(curve, np.ndarray) and curve.dtype.kind == "f"):
            points = np.atleast_2d(np.asarray(curve, float))
        else:
            rows = sequence(curve, "it")
            rows = rows if rows and hasattr(rows[0], "__len__") and not isinstance(rows[0], str) else [rows]
            if any(len(sequence(row, "a point")) != 3 for row in rows):
                raise InputError("every point must have 3 coordinates")
            points = np.array([[to_double(rational(x)) for x in row] for row in rows])
        if points.ndim != 2 or points.shape[1] != 3 or not len(points) or not np.isfinite(points).all():
            raise InputError("it must have at least one point, and every point 3 finite coordinates")
    return points


class _Scale(NamedTuple):
    """Space in multiples of `unit`, in which no coordinate is above 1; and the tolerance there."""

    unit: Fraction
    tol: Fraction


class _Side(NamedTuple):
    """Polylines, and a bound on their Hausdorff distance from what they stand for."""

    lines: Polylines
    error: float


def _compared(
    curves: Sequence[Body | Doubles], truth: SurfaceIntersection, tol: Fraction
) -> tuple[tuple[Straying, ...], tuple[Straying, ...], tuple[Straying, ...]]:
    vertices = [*map(np.asarray, truth.branches), *(np.array([list(map(float, each.point))]) for each in truth.points)]
    doubts = np.array(list(_in_space(truth))).reshape(-1, 2, 3)
    unit = Fraction(2) ** (floor_log2(max([tol, *map(_magnitude, (*curves, *vertices, doubts))])) + 1)
    if not (tol >= _LEAST_TOL * unit and abs(floor_log2(unit)) < 900):
        raise LimitError("tol is below 2**-36 of the largest coordinate, or that is beyond doubles; raise tol")
    scale, width = _Scale(unit, tol / unit), float(truth.tol / unit)
    proved = [_Side(Polylines.through(each / float(unit)), width + SLACK) for each in vertices]
    given = [_as_side(curve, unit, width) for curve in curves]
    whole, all_given = (
        _Side(Polylines.union([side.lines for side in sides]), max((side.error for side in sides), default=0.0))
        for sides in (proved, given)
    )
    of_curves = tuple(_straying(side, whole, doubts / float(unit), scale, width, SPURIOUS) for side in given)
    of_truth = tuple(_straying(side, all_given, doubts[:0], scale, width, MISSED) for side in proved)
    return of_curves, of_truth[: len(truth.branches)], of_truth[len(truth.branches) :]


def _magnitude(thing: Body | Doubles) -> Fraction:
    if isinstance(thing, Body):
        return max(abs(x) for part in thing.parts for point in part.landmarks() for x in point) + thing.slack
    return Fraction(float(abs(thing).max(initial=0)))


def _as_side(curve: Body | Doubles, unit: Fraction, width: float) -> _Side:
    if not isinstance(curve, Body):
        return _Side(Polylines.through(curve / float(unit)), SLACK)
    while curve.slack / unit > width / 4:
        curve = finer(curve)
    return _Side(*flattened(curve, unit, width))


def _in_space(truth: SurfaceIntersection) -> Iterator[list[list[float]]]:
    """Yield boxes that hold whatever the surfaces share besides the branches and the points."""
    side = int(truth.inputs[0].domain is None)
    surface: Surface = truth.inputs[side]
    for ranges in dict.fromkeys(box[side] for box in (*truth.unresolved, *truth.overlaps)):
        box = _box_over(surface, ranges, truth.tol)
        yield [[double_below(each.lower) for each in box], [double_above(each.upper) for each in box]]


def _box_over(surface: Surface, ranges: Sequence[Interval], tol: Fraction) -> tuple[Interval, ...]:
    ends = []
    for each, (first, last) in zip(ranges, surface.domain):
        margin = Fraction(2) ** floor_log2(max(each.width / 16, Fraction(1, 2**48)))
        lower, upper = (each.lower // margin - 1) * margin, (each.upper // margin + 2) * margin
        ends.append((lower if lower > first else first, upper if upper < last else last))
    part = surface.restrict(u=ends[0], v=ends[1])
    size = max(each.width for each in part.bounding_box(tol=2**60))
    return part.bounding_box(tol=max(size / 8, tol))


def _straying(own: _Side, other: _Side, doubts: Boxes, scale: _Scale, width: float, word_if_apart: str) -> Straying:
    lower, upper, worst = own.lines.straying(other.lines, width, _RTOL, doubts)
    error, tol = own.error + other.error + SLACK, float(scale.tol)
    if lower - error <= tol < upper + error < np.inf:
        lower, upper, worst = own.lines.straying(other.lines, width / 4, 0, doubts)
    point = tuple((worst * float(scale.unit)).tolist())
    distance = None
    if upper < np.inf:
        distance = Interval(Fraction(max(lower - error, 0.0)) * scale.unit, Fraction(upper + error) * scale.unit)
    if upper + error <= tol:
        return Straying(WITHIN, distance, point)
    is_apart = not own.lines.may_meet(doubts, tol + error)
    for least, most in own.lines.gaps(other.lines, tol + error):
        if most.min() + error <= tol:
            return Straying(STRAYS if lower - error > tol else UNDECIDED, distance, point)
        is_apart &= bool(least.min() - error > tol)
    return Straying(word_if_apart if is_apart else UNDECIDED, distance, point)
