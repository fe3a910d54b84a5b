"""NURBS curves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add
from typing import Any

from exactgeo.algebra.numbers import Coordinates, Entries, EntryRows, RationalLike, count, sequence
from exactgeo.errors import InputError, quote
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.control_points import control_value, encode, match, read_points, show, weight
from exactgeo.shapes.geometry import Curve, is_irrational, is_transcendental, point_at_real
from exactgeo.shapes.spline import Spline, side_by_side
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.interpolation import interpolated, read_sites
from exactgeo.shapes.splines.knots import read_knots
from exactgeo.shapes.splines.tensor import TensorSpline
from exactgeo.shapes.splines.univariate import UnivariateSpline


class NURBS(UnivariateSpline, TensorSpline, Curve):
    """A B-spline curve on the full knot vector, clamped or not, in any dimension. Weights are positive.

    `NURBS.periodic(degree, knots, points, weights=None)` takes the knots of one period, one more than the points, and
    returns an ordinary unclamped curve whose first `degree` points are repeated at its end.

    A knot inserted at an end of the domain follows Boehm's rule, also for the control points that the domain does not
    see.

    `remove_knot` succeeds exactly when the same curve can be written with one knot fewer and positive weights. That
    includes curves that are smoother than their homogeneous form, which come back with new weights; searching for those
    is limited to 100 control points (`limits.POLYTOPE_DIMENSION`). For a surface with weights, or a curve with both
    weights and symbols, the homogeneous form itself must allow the removal.

    `implicitize` takes a NURBS curve or surface whose pieces all have one equation, such as a circle. A piece that has
    collapsed need only lie on it. `predicted_polytope` and `InterpolationMatrix` need a single piece. `locate` and
    `first_hit` treat each piece as closed, so at a jump the ends of both pieces belong to the knot.

    >>> curve = NURBS(2, [0, 0, 0, 1, 2, 2, 2], [(0, 0), (2, 4), (4, 0), (6, 2)])
    >>> curve("1/2")
    (Fraction(7, 4), Fraction(5, 2))
    >>> curve.pieces()
    (Bezier([[0, 0], [2, 4], [3, 2]]), Bezier([[3, 2], [4, 0], [6, 2]]))
    >>> curve.insert_knot("1/3").remove_knot("1/3") == curve
    True
    """

    __slots__ = ("_evaluator",)
    _PIECE = Bezier

    def __init__(self, degree: int, knots: Entries, points: EntryRows, weights: Entries | None = None) -> None:
        self._read([degree], [knots], points, weights)

    @classmethod
    def periodic(
        cls, degree: int, knots: Iterable[RationalLike], points: Iterable[Entries], weights: Entries | None = None
    ) -> NURBS:
        """Return a closed curve from the knots of one period, one more than the points, by wrapping both around."""
        (last,), rows = read_points(points, "points", 1, algebraic=True)
        degree, size, period = count(degree, "degree"), last + 1, read_knots(knots, "knots")
        if len(period) != size + 1:
            raise InputError(f"knots has {len(period)} items, but one period of {size} points needs {size + 1}")
        cls(0, period, rows, weights)  # So that errors name the places in the caller's own lists.
        if size <= degree:
            raise InputError(f"degree {degree} needs at least {degree + 1} control points, not {size}")
        wrapped = [period[i % size] + i // size * (period[-1] - period[0]) for i in range(-degree, size + degree + 1)]
        if weights is not None:
            weights = [value for value, _ in match(weights, (last,), "weights")]
        return cls(degree, wrapped, rows + rows[:degree], weights and weights + weights[:degree])

    @classmethod
    def interpolate(
        cls, parameters: Coordinates, points: Iterable[Entries], *, degree: int = 3, knots: Coordinates | None = None
    ) -> NURBS:
        """Return the curve through the points at increasing parameters; by default on not-a-knot knots."""
        _, rows = read_points(points, "points", 1, algebraic=True)
        basis, sites = read_sites(parameters, len(rows), degree, knots)
        return cls._of(interpolated(Grid((basis,), rows, None, True).as_given(), [sites]))

    @classmethod
    def from_homogeneous(cls, numerators: Sequence[Spline], denominator: Spline | None = None) -> NURBS:
        """Build the curve from what `homogeneous` returns. The splines need only share their domain."""
        splines = [*sequence(numerators, "numerators"), *([] if denominator is None else [denominator])]
        if len(splines) == (denominator is not None) or not all(isinstance(each, Spline) for each in splines):
            raise InputError("numerators must be one Spline or more, and denominator a Spline or None")
        grid = side_by_side(splines)
        if denominator is None:
            return cls._of(grid)
        for point in grid.points:
            weight(point[-1], "each coefficient of the denominator")
        return cls._of(grid.projected())

    def __call__(self, *parameters: Any) -> tuple[Any, ...]:
        """Return the point at a parameter of the domain, which may be `Algebraic`."""
        if len(parameters) == 1 and (point := self._quick_point(parameters[0])):
            return point
        if len(parameters) == 1 and is_transcendental(parameters[0]):
            return point_at_real(self, parameters[0])
        return super().__call__(*parameters)

    def split(self, t: RationalLike) -> tuple[NURBS, NURBS]:
        """Return the parts before and after `t`, which keep their parameters. See `restrict` for an irrational `t`."""
        return self._split_by_restricting(t) if is_irrational(t) else super().split(t)  # type: ignore[return-value]

    def homogeneous(self) -> tuple[tuple[Spline, ...], Spline | None]:
        """Return the numerator of each coordinate, and the denominator or `None`."""
        grid = self._grid.homogeneous()
        *numerators, denominator = (
            Spline._of(grid._replace(points=tuple(zip(column)))) for column in zip(*grid.points)
        )
        return tuple(numerators), denominator if self._grid.weights else None

    def dot(self, other: NURBS | Bezier) -> NURBS:
        """Return the scalar product at each parameter, as a curve with one coordinate."""
        (ours, below), (theirs, under) = self.homogeneous(), self._partner(other).homogeneous()
        return self.from_homogeneous([reduce(add, (a * b for a, b in zip(ours, theirs)))], _times(below, under))

    def cross(self, other: NURBS | Bezier) -> NURBS:
        """Return the vector product at each parameter. In the plane it has one coordinate."""
        (a, below), (b, under) = self.homogeneous(), self._partner(other).homogeneous()
        if self.dimension not in (2, 3):
            raise InputError(f"a cross product needs 2 or 3 coordinates, not {self.dimension}")
        pairs = [(0, 1)] if self.dimension == 2 else [(1, 2), (2, 0), (0, 1)]
        return self.from_homogeneous([a[i] * b[j] - a[j] * b[i] for i, j in pairs], _times(below, under))

    def __add__(self, other: object) -> NURBS:
        if not isinstance(other, NURBS | Bezier):
            return NotImplemented
        (ours, below), (theirs, under) = self.homogeneous(), self._partner(other).homogeneous()
        if below == under:
            return self.from_homogeneous([a + b for a, b in zip(ours, theirs)], below)
        sums = [_times(a, under) + _times(b, below) for a, b in zip(ours, theirs)]
        return self.from_homogeneous(sums, _times(below, under))

    def __sub__(self, other: object) -> NURBS:
        return self + -as_nurbs(other) if isinstance(other, NURBS | Bezier) else NotImplemented

    def __mul__(self, other: object) -> NURBS:
        """Multiply by a number, by a `Spline`, or by a curve: coordinate by coordinate, or all by its only one."""
        ours, below = self.homogeneous()
        if isinstance(other, NURBS | Bezier):
            if self.dimension == 1 < other.dimension:
                return as_nurbs(other) * self
            theirs, under = (as_nurbs(other) if other.dimension == 1 else self._partner(other)).homogeneous()
            return self.from_homogeneous([a * b for a, b in zip(ours, theirs * len(ours))], _times(below, under))
        try:
            factor = other if isinstance(other, Spline) else control_value(other)
        except InputError:
            return NotImplemented
        return self.from_homogeneous([a * factor for a in ours], below)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> NURBS:
        return self * -1

    def to_json(self) -> Json:
        weights = {"weights": encode(self.weights)} if self._grid.weights else {}
        fields = {"degree": self.degree, "knots": encode(self.knots), "points": encode(self.points)}
        return {"type": "nurbs", **fields, **weights}

    def __repr__(self) -> str:
        weights = f", weights={show(self.weights)}" if self._grid.weights else ""
        return f"NURBS({self.degree}, {show(self.knots)}, {show(self.points)}{weights})"

    def _arguments(self) -> tuple[object, ...]:
        return self.degree, self.knots, self.points, self.weights

    def _partner(self, other: object) -> NURBS:
        curve = as_nurbs(other, "other")
        if curve.dimension != self.dimension:
            raise InputError(f"the curves have {self.dimension} and {curve.dimension} coordinates")
        return curve


def as_nurbs(curve: object, name: str = "curve") -> NURBS:
    """Return an argument that has to be a NURBS or a Bézier curve, as a NURBS."""
    if isinstance(curve, Bezier):
        return NURBS(curve.degree, [0] * (curve.degree + 1) + [1] * (curve.degree + 1), curve.points, curve.weights)
    if not isinstance(curve, NURBS):
        raise InputError(f"{name} must be a Bezier or a NURBS, not {quote(curve)}")
    return curve


def _times(a: Spline | None, b: Spline | None) -> Any:
    """Multiply, with `None` for 1."""
    return b if a is None else a if b is None else a * b
