"""The parts of which a body is made, and the two rational kinds: convex hulls, and Bézier curves and patches."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import arb, fmpq_mpoly, fmpq_poly

from exactgeo.algebra.numbers import floor_log2, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import in_powers
from exactgeo.algebra.reals import lazy
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy import deferred_image
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.polytopes.vectors import Point, Vector, homogeneous
from exactgeo.queries.distance.cells import Cell, Spot, fixed, spread
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.piecewise.rational import Patch, RationalPiece, Span
from exactgeo.shapes.tensor import TensorBezier

Range = tuple[Fraction, Fraction]
Box = tuple[Range, ...]
UNIT: Range = (Fraction(0), Fraction(1))

# Where a point is on a part: its own parameters, each in [0, 1], or a `Mix`.
Place = Any


class Mix(NamedTuple):
    """A blend of a hull's vertices. Each weight is a polynomial, constant term first, to be taken at `root`."""

    vertices: tuple[int, ...]
    weights: tuple[tuple[Fraction, ...], ...]
    root: Algebraic | None = None

    @classmethod
    def of(cls, vertices: Sequence[int], shares: Sequence[Any]) -> Mix:
        return cls(tuple(vertices), tuple((Fraction(share),) for share in shares))


class StandIn(NamedTuple):
    """A stand-in for a part over `range`, within `radius` of it at every parameter."""

    part: Hull | BezierPart
    radius: float = 0.0
    range: Range = UNIT


class Part(ABC):
    """A convex set, or a curve or patch with one formula. `axes` counts its parameters."""

    axes: int
    is_rational = is_fitted = False
    assumption: str | None = None

    @abstractmethod
    def cell(self, box: Box, bits: int) -> Cell:
        """Return a convex set that holds the part over the box."""

    @abstractmethod
    def spot(self, place: Place, bits: int) -> Spot:
        """Return the point at a rational place, rounded."""

    @abstractmethod
    def landmarks(self) -> Sequence[Point]:
        """Return points that show roughly where the part is."""

    def place(self, box: Box, core: Sequence[Vector], picks: Sequence[int], shares: Sequence[int], bits: int) -> Place:
        """Return the place that corresponds to a blend of a cell's core."""
        precision, total = max(spread(core).bit_length(), 8), sum(shares)
        ones = (sum(share for pick, share in zip(picks, shares) if pick >> axis & 1) for axis in range(self.axes))
        return tuple(
            a + (b - a) * Fraction((one << precision) // total, 1 << precision) for (a, b), one in zip(box, ones)
        )

    def point(self, place: Place, bits: int) -> tuple[Any, ...]:
        """Return the point at a place: exactly if the part is rational, and else to about so many bits."""
        return tuple(Fraction(x, 1 << bits) for x in self.spot(place, bits)[0])

    def parameter(self, place: Place) -> Any:
        """Return the shape's own parameter at a place: a pair for a surface, and `None` for a convex set."""
        return None

    def stand_ins(self) -> Sequence[StandIn] | None:
        """Return what the kernels take in the part's stead, if they can take it."""
        return None

    @cached_property
    def magnitude(self) -> int:
        """About how many bits the largest coordinate has before the point."""
        return (
            max(max(abs(x.numerator).bit_length() - x.denominator.bit_length() for p in self.landmarks() for x in p), 0)
            + 1
        )

    def constants(self) -> list[Fraction | None]:
        """Return each coordinate that is known to be the same all over the part."""
        return [None] * len(self.landmarks()[0])


def along(ends: Range, share: Any) -> Any:
    """Return what lies a share of the way between the ends. The share may be an `Algebraic` or an `Interval`."""
    if isinstance(share, Interval):
        return Interval(along(ends, share.lower), along(ends, share.upper))
    if isinstance(share, Algebraic):
        return lazy.along(share, *ends)
    return share if ends == UNIT else ends[0] + (ends[1] - ends[0]) * share


def _constants(points: Sequence[Point]) -> list[Fraction | None]:
    return [column[0] if len(set(column)) == 1 else None for column in zip(*points)]


def bits_above(points: Sequence[Point]) -> int:
    """Return how many bits the largest coordinate has before the point."""
    return floor_log2(max(Fraction(1), *(abs(x) for point in points for x in point))) + 1


class Hull(Part):
    """A point, or a polytope."""

    axes, is_rational = 0, True

    def __init__(self, source: Polytope | Point) -> None:
        self.source = source

    @property
    def vertices(self) -> Sequence[Point]:
        return self.source.vertices if isinstance(self.source, Polytope) else [self.source]

    @property
    def rows(self) -> Sequence[Vector]:
        """The vertices in homogeneous integers."""
        return hull_of(self.source).vertices if isinstance(self.source, Polytope) else [homogeneous(self.source)]

    def proper_faces(self) -> list[tuple[int, ...]]:
        """Return the faces that are flat, which includes a flat polytope itself."""
        if not isinstance(self.source, Polytope):
            return [(0,)]
        top = min(self.source.affine_dimension, self.source.dimension - 1)
        return [face for k in range(top + 1) for face in self.source.faces(k)]

    def cell(self, box: Box, bits: int) -> Cell:
        points = [fixed(vertex, bits) for vertex in self.vertices]
        return Cell(points, len(points[0]), points)

    def place(self, box: Box, core: Sequence[Vector], picks: Sequence[int], shares: Sequence[int], bits: int) -> Mix:
        return Mix.of(picks, shares)

    def spot(self, place: Mix, bits: int) -> Spot:
        point = fixed(self.point(place, bits), bits)
        return point, len(point)

    def point(self, place: Mix | RealPoint, bits: int) -> tuple[Any, ...]:
        if not isinstance(place, Mix):  # The point itself.
            return tuple(place)
        vertices = self.vertices
        if len(set(place.vertices)) == 1:
            return vertices[place.vertices[0]]
        columns = zip(*(vertices[k] for k in place.vertices))
        if place.root is None:
            total = sum(weight for (weight,) in place.weights)
            return tuple(sum(weight * x for (weight,), x in zip(place.weights, c)) / total for c in columns)
        weights = [fmpq_poly(list(map(to_fmpq, weight))) for weight in place.weights]
        numerators = (sum((weight * to_fmpq(x) for weight, x in zip(weights, c)), fmpq_poly()) for c in columns)
        return tuple(deferred_image(place.root, numerator, sum(weights, fmpq_poly())) for numerator in numerators)

    def landmarks(self) -> Sequence[Point]:
        return self.vertices

    def stand_ins(self) -> Sequence[StandIn]:
        return [StandIn(self)]

    def constants(self) -> list[Fraction | None]:
        return _constants(self.vertices)


class IrrationalPoint(Hull):
    """An algebraic point. The searches see the rational `source` that is near it, and results show the point itself."""

    def __init__(self, exact: RealPoint, bits: int) -> None:
        super().__init__(tuple(lazy.rationals_around(x, bits)[0] for x in exact))
        self.exact = exact

    def spot(self, place: Mix, bits: int) -> Spot:
        return fixed(self.vertices[0], bits), len(self.exact)

    def point(self, place: Mix | RealPoint, bits: int) -> tuple[Any, ...]:
        return self.exact


def bezier_part(shape: TensorBezier) -> BezierPart:
    return BezierPart(Span(shape) if isinstance(shape, Curve) else Patch(shape))


class Smooth(Part):
    """A part that Arb can expand in its parameter, if it has just one."""

    @abstractmethod
    def values(self, variable: Any) -> list[Any] | None:
        """Return the coordinates at a series or a ball, or `None` if they cannot be bounded there."""

    @abstractmethod
    def precision(self, bits: int) -> int:
        """Return a working precision that gives values to about 2**-bits."""

    def slopes(self, where: arb) -> list[arb] | None:
        """Return the derivative on a ball where the part has no series, if it is bounded there."""
        return None


class BezierPart(Smooth):
    """A rational piece. Where `source` has an irrational trim, `piece` is its part over a rational `box`."""

    is_rational = True

    def __init__(self, piece: RationalPiece, source: RationalPiece | None = None, box: Sequence[Range] = ()) -> None:
        self.piece, self.axes, self.source, self.box = piece, len(piece.ranges), source or piece, box

    @property
    def shape(self) -> TensorBezier:
        return self.piece.shape

    def place_of(self, local: Sequence[Algebraic]) -> Place:
        """Return the place at local parameters of `source`. On a trimmed one it may be just outside the unit box."""
        return tuple(map(lazy.share_of, local, *zip(*self.box))) if self.box else tuple(local[: self.axes])

    def cell(self, box: Box, bits: int) -> Cell:
        nets = [net.restricted(box) for net in self.piece.nets]
        points = [tuple([(x << bits) // row[-1] for x in row[:-1]]) for row in zip(*(net.values for net in nets))]
        dimension, size = len(points[0]), spread(points)
        if self.axes == 1:
            return Cell(points, dimension, [points[0], points[-1]], size)
        columns = self.piece.degrees[1] + 1
        along_u = max(spread(points[j::columns]) for j in range(columns))
        along_v = max(spread(points[i : i + columns]) for i in range(0, len(points), columns))
        corners = [points[0], points[-columns], points[columns - 1], points[-1]]
        return Cell(points, dimension, corners, size, int(along_v > along_u))

    def spot(self, place: Place, bits: int) -> Spot:
        point = fixed(self.shape(*place), bits)
        return point, len(point)

    def point(self, place: Place, bits: int) -> tuple[Any, ...]:
        if self.axes == 1 and isinstance(place[0], Algebraic):
            return tuple(deferred_image(place[0], line, self.lines[-1]) for line in self.lines[:-1])
        if isinstance(self.piece, Patch) and Algebraic in map(type, place):
            return self.piece.point(AlgebraicPoint(place))
        return self.shape(*place)

    def parameter(self, place: Place) -> Any:
        local = tuple(map(along, self.box, place)) if self.box else tuple(place)
        is_bounds = isinstance(local[0], Interval)
        own = tuple(map(along, self.source.ranges, local)) if is_bounds else self.source.parameters(local)  # type: ignore[arg-type]
        return own[0] if self.axes == 1 else own

    def landmarks(self) -> Sequence[Any]:
        return self.piece.points

    def stand_ins(self) -> Sequence[StandIn]:
        return [StandIn(self)]

    def constants(self) -> list[Fraction | None]:
        return _constants(self.landmarks())

    @cached_property
    def lines(self) -> list[fmpq_poly]:
        """A curve's numerators and then their denominator, which is positive on [0, 1]."""
        return [fmpq_poly(in_powers(net.values)) for net in self.piece.nets]

    @cached_property
    def true_degrees(self) -> list[int]:
        """The degrees with any elevation undone."""
        return rings.degrees(*self.polynomials())[: self.axes]

    def polynomials(self, variable: int = 0) -> list[fmpq_mpoly]:
        """Return the numerators and their denominator in two variables. A curve uses the one that is named."""
        ring = rings.rational_ring(2)
        if self.axes == 1:
            rows = (enumerate(line.coeffs()) for line in self.lines)
            return [ring.from_dict({(0, k) if variable else (k, 0): c for k, c in row}) for row in rows]
        return list(map(rings.over_rationals, self.piece.powers))

    def values(self, variable: object) -> list[Any] | None:
        results: list[Any] = []
        for line in self.lines:
            value: Any = arb(0)
            for coefficient in reversed(line.coeffs()):
                value = value * variable + arb(coefficient)
            results.append(value)
        *numerators, denominator = results
        return (
            [numerator / denominator for numerator in numerators]
            if (denominator if isinstance(denominator, arb) else denominator[0]) > 0
            else None
        )

    def precision(self, bits: int) -> int:
        weights = self.piece.weights or (Fraction(1),)
        cancelled = 2 * self.piece.degrees[0] + floor_log2(max(weights) / min(weights))
        return bits + bits_above(self.landmarks()) + cancelled + 32
