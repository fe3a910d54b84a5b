"""Rational pieces: Bézier curves and patches with their places in a shape, and their forms for the algebra."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import chain
from typing import Any, Self, overload

from flint import fmpz_mpoly, fmpz_poly

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Net, in_powers
from exactgeo.algebra.polynomials.subresultants import divides
from exactgeo.algebra.rational_function import (
    Symbolic,
)
from exactgeo.algebra.reals.algebraic import (
    Algebraic,
    ExactReal,
    RealPoint,
    minimal_polynomial,
    simplest_type,
    unit_roots,
)
from exactgeo.algebra.reals.lazy import along, deferred_image, rationals_around, share_of
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.solvers import solve
from exactgeo.errors import InputError
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.geometry import Range
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.piecewise.pieces import UNIT, Piece, common_part, rational_box_inside
from exactgeo.shapes.rational_map import without_common_factor
from exactgeo.shapes.shape import Shape
from exactgeo.shapes.tensor import TensorBezier

START, END = Algebraic(0), Algebraic(1)
# Homogeneous coordinates in the Bernstein basis, and the weights unless they are all 1.
Homogeneous = tuple[list[Net], Net | None]
RationalBox = Sequence[tuple[Fraction, Fraction]]

_MOST_PARTS = 400


class RationalPiece(Piece):
    """A Bézier curve or patch, of which the part over `trim` is kept. That is the unit box unless it is irrational.

    The whole shape's parameters run over `ranges` as the local ones run over `trim`.
    """

    is_trimmed = False
    trim: tuple[Range, ...]

    def __init__(self, source: TensorBezier | Homogeneous, ranges: Sequence[Range]) -> None:
        self.ranges = tuple(ranges)
        if isinstance(source, tuple):
            self.homogeneous = source
        else:
            self.shape, self.points, self.weights, self.degrees = (
                source,
                source._points,
                source._weights,
                source._degrees,
            )

    @cached_property
    def shape(self) -> TensorBezier:
        """The Bézier curve or patch. Its weights are positive, if the piece came from `pieces_of`."""
        return (Bezier if len(self.ranges) == 1 else BezierPatch)._from_nets(*self.homogeneous)

    @cached_property
    def points(self) -> tuple[tuple[Any, ...], ...]:
        """The Cartesian control points, flat, with the last index running fastest."""
        return self.shape._points

    @cached_property
    def weights(self) -> tuple[Fraction, ...] | None:
        return self.shape._weights

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        return self.homogeneous[0][0].degrees

    @cached_property
    def homogeneous(self) -> Homogeneous:
        return self.shape._nets()

    @cached_property
    def nets(self) -> list[Net]:
        """A positive multiple of the homogeneous coordinates and then of the weights, in integers."""
        if "shape" not in vars(self):
            coordinates, weights = self.homogeneous
            rows = zip(*(net.values for net in (*coordinates, weights or Net.ones(self.degrees))))
            values, step = over_common_denominator(chain.from_iterable(rows))[0], len(coordinates) + 1
            return [Net(self.degrees, values[axis::step]) for axis in range(step)]
        step = len(self.points[0])
        values, scale = over_common_denominator(chain.from_iterable(self.points))
        masses = over_common_denominator(self.weights)[0] if self.weights else [1] * len(self.points)
        columns = [[x * w for x, w in zip(values[axis::step], masses)] for axis in range(step)]
        columns.append([scale * w for w in masses])
        common = math.gcd(*chain.from_iterable(columns)) if self.weights else 1
        return [Net(self.degrees, column if common == 1 else [x // common for x in column]) for column in columns]

    @cached_property
    def powers(self) -> list[fmpz_mpoly]:
        """`nets` as polynomials in the local parameters."""
        ring = rings.integer_ring(len(self.ranges))
        return [ring.from_dict(dict(zip(net.indices(), net.to_power().values))) for net in self.nets]

    @cached_property
    def polynomials(self) -> list[fmpz_mpoly]:
        """The numerators and then the denominator, in the local parameters and in lowest terms."""
        reduced = without_common_factor(self.powers)
        return reduced if reduced[-1](*[0] * len(self.ranges)) >= 0 else [-p for p in reduced]

    @cached_property
    def bounds(self) -> list[tuple[Fraction, Fraction]]:
        """The control points' box, which holds the piece."""
        return [(min(column), max(column)) for column in zip(*self.points)]

    @cached_property
    def has_positive_weights(self) -> bool:
        """Whether it has control points. Only a `Parametric`'s whole formula may not."""
        if "shape" in vars(self) or (weights := self.homogeneous[1]) is None:
            return True
        return all(isinstance(w, Symbolic) or w > 0 for w in weights.values)

    @cached_property
    def speed(self) -> Fraction:
        """A bound on the sum of the partial derivatives' lengths, from C' = Σ w B' (P - C) / W and Σ |B'| <= 2n."""
        weights = self.weights or (Fraction(1),)
        return 2 * sum(self.degrees) * max(weights) / min(weights) * sum(upper - lower for lower, upper in self.bounds)

    def parameters(self, local: Sequence[ExactReal]) -> tuple[Any, ...]:
        """Return the whole shape's parameters at local ones."""
        if not self.is_trimmed:
            return tuple([along(x, *ends) for x, ends in zip(local, self.ranges)])
        return tuple([_carried(x, *pair) for x, pair in zip(local, zip(self.trim, self.ranges))])

    def on_formula(self, parameters: Sequence[ExactReal]) -> list[Any]:
        return [simplest_type(_carried(t, *pair)) for t, pair in zip(parameters, zip(self.ranges, self.trim))]

    def keeps(self, local: Sequence[ExactReal]) -> bool:
        """Whether parameters in the unit box are on the part that is kept."""
        return not self.is_trimmed or all(lower <= x <= upper for x, (lower, upper) in zip(local, self.trim))

    def offsets_from(
        self, point: RealPoint, *, lowest_terms: bool = True
    ) -> tuple[list[fmpz_mpoly], fmpz_mpoly, list[Algebraic]]:
        """Return numerators and one denominator of piece - point, and the constants that their last variables are.

        Those constants are the point's irrational coordinates, as `solve` takes them.
        """
        constants, forms = (
            [x for x in point if isinstance(x, Algebraic)],
            self.polynomials if lowest_terms else self.powers,
        )
        ring, count = rings.integer_ring(len(self.ranges) + len(constants)), len(self.ranges)
        *numerators, denominator = (p.compose(*ring.gens()[:count], ctx=ring) if constants else p for p in forms)
        scale, unknowns = (
            math.lcm(*(x.denominator for x in point if isinstance(x, Fraction))),
            iter(ring.gens()[count:]),
        )
        moved = (int(x * scale) if isinstance(x, Fraction) else next(unknowns) * scale for x in point)
        return [p * scale - denominator * x for p, x in zip(numerators, moved)], denominator * scale, constants

    def formula(self) -> Shape:
        if self.has_positive_weights:
            return self.shape
        *numerators, denominator = self.polynomials
        names = denominator.context().names()
        return Parametric([f"({p}) / ({denominator})" for p in numerators], names, [UNIT] * len(names))

    def as_shape(self) -> Shape:
        whole: Any = self.formula()
        return whole._restricted(self.trim) if self.is_trimmed else whole  # type: ignore[no-any-return]

    def clipped(self, box: Sequence[Range]) -> RationalPiece | None:
        if (part := common_part(self.ranges, box)) is None:
            return None
        if all(a is c and b is d for (a, b), (c, d) in zip(part, self.ranges)):
            return self
        trim = [(lower, upper) for lower, upper in zip(*(self.on_formula(corner) for corner in zip(*part)))]
        found = self._part(trim, part)
        found.starts_contour = self.starts_contour
        return found

    def inner(self, bits: int) -> tuple[RationalPiece, RationalBox, Fraction]:
        """Return an untrimmed part of the piece, its box of local parameters, and how far the rest can be from it."""
        box, bits = rational_box_inside(self.trim, bits)
        is_exact = all(isinstance(x, Fraction) for ends in self.trim for x in ends)
        return self._part(box, [UNIT] * len(box)), box, Fraction(0) if is_exact else self.speed / (1 << bits)

    def outer(self, bits: int) -> RationalPiece | None:
        """Return an untrimmed piece that holds this one and keeps its parameters, if those allow it."""
        box = [
            (max(rationals_around(a, bits)[0], UNIT[0]), min(rationals_around(b, bits)[1], UNIT[1]))
            for a, b in self.trim
        ]
        ranges = [tuple(map(simplest_type, ends)) for ends in zip(*map(self.parameters, zip(*box)))]
        return self._part(box, ranges) if all(isinstance(t, Fraction) for ends in ranges for t in ends) else None  # type: ignore[arg-type]

    def without_poles(self) -> Sequence[RationalPiece]:
        """Halve a formula, along u and v in turn, until its weights are positive. That ends if it has no pole."""
        if self.has_positive_weights:
            return [self]
        parts, pending = [], [(self, 0)]
        while pending:
            piece, depth = pending.pop()
            if piece.has_positive_weights:
                parts.append(piece)
                continue
            if piece is self or len(parts) + len(pending) > _MOST_PARTS:
                self._refuse_pole(is_last_try=piece is not self)
            for ends in ((Fraction(1, 2), Fraction(1)), (Fraction(0), Fraction(1, 2))):
                box = [ends if axis == depth % len(self.ranges) else UNIT for axis in range(len(self.ranges))]
                pending += [(half, depth + 1)] if (half := piece._half(box)) is not None else []
        parts[0].starts_contour = self.starts_contour
        return parts

    def _refuse_pole(self, *, is_last_try: bool) -> None:
        if len(self.ranges) == 1:
            for root, _ in unit_roots(in_powers(self.nets[-1].values)):
                if self.keeps([root]):
                    (t,) = self.parameters([root])
                    raise InputError(f"the curve has a pole at t = {t}; split the domain, and leave the pole out")
        elif is_last_try:
            raise InputError(
                "the surface has a pole in its domain, or very near it; give a domain that leaves the pole out"
            )

    def _half(self, box: RationalBox) -> RationalPiece | None:
        if (part := common_part(self.trim, box)) is None:
            return None
        trim = [
            (simplest_type(share_of(a, *ends)), simplest_type(share_of(b, *ends))) for (a, b), ends in zip(part, box)
        ]
        ranges = list(zip(*(self.parameters(corner) for corner in zip(*part))))
        return make_piece(self._homogeneous_on(box), ranges, trim)

    def _part(self, trim: Sequence[Range], ranges: Sequence[Range]) -> RationalPiece:
        """Return the part over a local box. The rational ends are cut off, and the irrational ones left as a trim."""
        box = [(a if isinstance(a, Fraction) else UNIT[0], b if isinstance(b, Fraction) else UNIT[1]) for a, b in trim]
        if all(ends == UNIT for ends in box):
            return make_piece(vars(self).get("shape") or self.homogeneous, ranges, trim)
        local = [
            (simplest_type(share_of(a, *ends)), simplest_type(share_of(b, *ends))) for (a, b), ends in zip(trim, box)
        ]
        return make_piece(self._homogeneous_on(box), ranges, local)

    def _homogeneous_on(self, box: RationalBox) -> Homogeneous:
        coordinates, weights = self.homogeneous
        *parts, masses = (net.restricted(box) for net in (*coordinates, weights or Net.ones(self.degrees)))
        scale = Fraction(
            1, math.prod(math.lcm(a.denominator, b.denominator) ** n for (a, b), n in zip(box, self.degrees))
        )
        scale = -scale if not isinstance(masses.values[0], Symbolic) and masses.values[0] < 0 else scale
        *parts, masses = (Net(net.degrees, [x * scale for x in net.values]) for net in (*parts, masses))
        return parts, masses if weights else None

    def placed(self, lower: ExactReal, upper: ExactReal, *, starts_contour: bool = False) -> RationalPiece:
        found = make_piece(vars(self).get("shape") or self.homogeneous, [(lower, upper)], self.trim)
        found.starts_contour = starts_contour
        return found

    def reversed(self) -> RationalPiece:
        coordinates, weights = self.homogeneous
        *nets, masses = (net and Net(net.degrees, net.values[::-1]) for net in (*coordinates, weights))
        ((lower, upper),) = self.trim
        return make_piece((nets, masses), self.ranges, [(1 - upper, 1 - lower)])  # type: ignore[arg-type]


class Span(RationalPiece):
    """A piece of a rational curve. It covers the curve's parameters from `lower` to `upper`.

    Its local parameter u runs from `start` to `end`, which are 0 and 1 unless it is an `Arc`.
    """

    trim: tuple[Range, ...] = (UNIT,)
    start, end = START, END
    lower: Any
    upper: Any

    def __init__(self, source: TensorBezier | Homogeneous, ranges: Sequence[Range] = (UNIT,)) -> None:
        super().__init__(source, ranges)
        self.lower, self.upper = ranges[0]

    @classmethod
    def of_polynomials(cls, numerators: list[fmpz_poly], denominator: fmpz_poly, ends: Range = UNIT) -> Self:
        """Return a span that has only its forms in powers, for work that never asks for control points."""
        span = cls.__new__(cls)
        span.ranges, (span.lower, span.upper), span.numerators, span.denominator = (
            (ends,),
            ends,
            numerators,
            denominator,
        )
        return span

    @cached_property
    def numerators(self) -> list[fmpz_poly]:
        """With `denominator`, the homogeneous coordinates as they are given: not in lowest terms."""
        return [in_powers(net.values) for net in self.nets[:-1]]

    @cached_property
    def denominator(self) -> fmpz_poly:
        return in_powers(self.nets[-1].values)

    @cached_property
    def components(self) -> list[fmpz_poly]:
        """The numerators and then the denominator, in lowest terms. The denominator is positive on [0, 1]."""
        if not self.weights:  # Most curves, and worth sparing the nets.
            (values, scale), step = over_common_denominator(chain.from_iterable(self.points)), len(self.points[0])
            return [*(in_powers(values[axis::step]) for axis in range(step)), fmpz_poly([scale])]
        full = [*self.numerators, self.denominator]
        common = reduce(fmpz_poly.gcd, full)
        return [each / (common if common[0] > 0 else -common) for each in full]

    @cached_property
    def derivative_numerators(self) -> list[fmpz_poly]:
        """The derivative times the denominator in `components`, squared unless it is constant."""
        *numerators, denominator = self.components
        if denominator.degree() == 0:
            return [p.derivative() for p in numerators]
        return [p.derivative() * denominator - p * denominator.derivative() for p in numerators]

    @cached_property
    def stationary(self) -> fmpz_poly:
        """The polynomial whose roots are where the derivative is zero."""
        return reduce(fmpz_poly.gcd, self.derivative_numerators)

    @cached_property
    def is_point(self) -> bool:
        return self.points[0] == self.points[-1] and self.points.count(self.points[0]) == len(self.points)

    @property
    def first_point(self) -> RealPoint:
        return self.points[0]

    @property
    def last_point(self) -> RealPoint:
        return self.points[-1]

    def collapsed(self) -> Span:
        """Return a span that is a point as one that covers only its first parameter."""
        return Span(self.shape, [(self.lower, self.lower)])

    def velocity(self) -> list[fmpz_poly]:
        """Return the derivative, times the square of `denominator`."""
        slope = self.denominator.derivative()
        return [p.derivative() * self.denominator - p * slope for p in self.numerators]

    def gap(self, later: Span) -> tuple[int, ...]:
        """Return a positive multiple of the step from this untrimmed span's end to the other's start."""
        ours, theirs = self.denominator(1), later.denominator[0]
        return tuple([int(b[0] * ours - a(1) * theirs) for a, b in zip(self.numerators, later.numerators)])

    def meets(self, later: Span) -> bool:
        """Whether the other span starts where this one ends."""
        return self.last_point == later.first_point if self.is_trimmed or later.is_trimmed else not any(self.gap(later))

    def stops_at(self, u: Algebraic) -> bool:
        """Whether the derivative is zero there."""
        return self.stationary.degree() != 0 and divides(minimal_polynomial(u), self.stationary)

    def offsets(self, point: Sequence[Fraction]) -> list[fmpz_poly]:
        """Return positive multiples of the coordinates of span - point."""
        denominator = self.components[-1]
        return [p * x.denominator - denominator * x.numerator for p, x in zip(self.components, point)]

    def parameters_at(self, point: RealPoint) -> list[Algebraic]:
        """Return the local parameters at which the span is at a point. One that is that point is there at its start."""
        if self.is_point:
            return [self.start] if self.points[0] == tuple(point) else []
        if all(isinstance(x, Fraction) for x in point):
            roots = [u for u, _ in unit_roots(reduce(fmpz_poly.gcd, self.offsets(point)))]  # type: ignore[arg-type]
        elif any(x < lower or x > upper for x, (lower, upper) in zip(point, self.bounds)):
            return []
        else:
            roots = self._parameters_at_irrational(point)
        return [u for u in roots if self.keeps([u])]

    def _parameters_at_irrational(self, point: RealPoint) -> list[Algebraic]:
        """Take the roots at which one coordinate is a conjugate of the point's, which needs no common field."""
        axis = next(k for k, rate in enumerate(self.derivative_numerators) if rate)
        minimal = minimal_polynomial(Algebraic(point[axis]))
        numerator, denominator = self.components[axis], self.components[-1]
        terms = (c * numerator**k * denominator ** (minimal.degree() - k) for k, c in enumerate(minimal.coeffs()))
        return [u for u, _ in unit_roots(sum(terms, fmpz_poly())) if self.point(u) == tuple(point)]

    @overload
    def parameter(self, u: Algebraic) -> Algebraic: ...

    @overload
    def parameter(self, u: Fraction) -> Any: ...

    def parameter(self, u: ExactReal) -> Any:
        """Return the whole curve's parameter."""
        if self.ranges == (UNIT,) and not self.is_trimmed:
            return u
        (t,) = self.parameters([u])
        return Algebraic(t) if isinstance(u, Algebraic) and isinstance(t, Fraction) else t

    def local(self, t: Algebraic) -> Algebraic:
        """Undo `parameter`."""
        return Algebraic(_carried(t, self.ranges[0], self.trim[0]))

    def point(self, u: Algebraic) -> tuple[Algebraic, ...]:
        return tuple(deferred_image(u, p, self.components[-1]) for p in self.components[:-1])


class Arc(Span):
    """The part of a span between algebraic parameters, or a span that covers an irrational range of its curve's."""

    is_trimmed = True

    def __init__(self, source: TensorBezier | Homogeneous, ranges: Sequence[Range], trim: Sequence[Range]) -> None:
        super().__init__(source, ranges)
        self.trim, (self.start, self.end) = tuple(trim), map(Algebraic, trim[0])

    @cached_property
    def first_point(self) -> RealPoint:
        return tuple(map(simplest_type, self.point(self.start)))

    @cached_property
    def last_point(self) -> RealPoint:
        return tuple(map(simplest_type, self.point(self.end)))


class Patch(RationalPiece):
    """A piece of a rational surface."""

    def __init__(
        self,
        source: TensorBezier | Homogeneous,
        ranges: Sequence[Range] = (UNIT, UNIT),
        trim: Sequence[Range] = (UNIT, UNIT),
    ) -> None:
        super().__init__(source, ranges)
        self.trim = tuple(trim)
        self.is_trimmed = self.trim != (UNIT, UNIT)

    @cached_property
    def derivative_numerators(self) -> list[list[fmpz_mpoly]]:
        """The derivatives along u and along v, times the square of the denominator in `polynomials`."""
        *numerators, denominator = self.polynomials
        return [[p.derivative(k) * denominator - p * denominator.derivative(k) for p in numerators] for k in (0, 1)]

    @cached_property
    def normal(self) -> list[fmpz_mpoly]:
        """A positive multiple of Su × Sv, for a patch in space."""
        return [p / self.polynomials[-1] for p in rings.cross_product(self.derivative_numerators)]

    def edge(self, axis: int, end: int) -> Span:
        """Return the untrimmed patch's border along which the local parameter `axis` is `end`, which is 0 or 1."""
        step = self.degrees[1] + 1
        part = slice(end * (step - 1), None, step) if axis else slice(-step, None) if end else slice(step)
        return Span(Bezier(self.points[part], self.weights and self.weights[part]))

    def point(self, local: AlgebraicPoint) -> tuple[Algebraic, ...]:
        """Return the point at local parameters, which further coordinates may follow."""
        ring = rings.integer_ring(len(local.coordinates))
        *numerators, denominator = (p.compose(*ring.gens()[:2], ctx=ring) for p in self.polynomials)
        return tuple(local.value(p, denominator) for p in numerators)

    def parameters_at(self, point: RealPoint) -> list[tuple[Algebraic, Algebraic]]:
        """Return where the untrimmed patch is at a point: all such places, or some of infinitely many."""
        offsets, _, constants = self.offsets_from(point)
        return [(zero.coordinates[0], zero.coordinates[1]) for zero in solve(offsets, constants=constants).points]


def make_piece(source: TensorBezier | Homogeneous, ranges: Sequence[Range], trim: Sequence[Range]) -> RationalPiece:
    if len(ranges) == 2:
        return Patch(source, ranges, trim)
    is_plain = tuple(trim) == (UNIT,) and all(isinstance(t, Fraction) for t in ranges[0])
    return Span(source, ranges) if is_plain else Arc(source, ranges, trim)


def _carried(x: ExactReal, source: Range, target: Range) -> ExactReal:
    """Apply the affine map from one range onto another."""
    for end, image in zip(source, target):
        if x is end or (Algebraic in (type(end), type(image)) and x == end):
            return image
    return x if source == target else along(share_of(x, *source), *target)
