"""What keeping a sign asks of a free control point d: one half-space for each parameter, and one for each corner."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpz_poly

from exactgeo.algebra.numbers import count, point, rational, sequence, to_brief, to_fmpq, to_text
from exactgeo.algebra.polynomials.bernstein import scaled_bernstein
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal
from exactgeo.errors import InputError
from exactgeo.polytopes.hull import Hull
from exactgeo.polytopes.vectors import Vector, cartesian, dot, primitive
from exactgeo.queries.differential import unit_interval
from exactgeo.queries.differential.invariants import zeros
from exactgeo.queries.differential.turning import (
    Ends,
    common_factor,
    corners,
    heading,
    invariant,
    over_interval,
    read_curve,
    read_sign,
)
from exactgeo.results import Json
from exactgeo.shapes.nurbs import NURBS, as_nurbs
from exactgeo.shapes.piecewise.piecewise import spans_of
from exactgeo.shapes.piecewise.rational import Span
from exactgeo.shapes.splines.tensor import from_grid, grid_of

if TYPE_CHECKING:
    from exactgeo.shapes.bezier import Bezier
    from exactgeo.shapes.geometry import RangeLike


class Family(NamedTuple):
    """On `span`, `row` · (1, d) must be positive, except at the roots of `forced`, the gcd of the row's entries."""

    span: Span
    row: list[fmpz_poly]
    forced: fmpz_poly

    def net(self, degree: int | None = None) -> list[Vector]:
        """Return the row's Bernstein coefficients, less the forced factor, which must not change sign."""
        (side,) = heading([self.forced], 0, 1)
        reduced = [entry // self.forced * side for entry in self.row]
        if degree is None:
            degree = max(entry.degree() for entry in reduced)
        scale = math.lcm(*(math.comb(degree, k) for k in range(degree + 1)))
        rows = zip(*(scaled_bernstein(entry, degree) for entry in reduced))
        return [tuple(int(x) * (scale // math.comb(degree, k)) for x in row) for k, row in enumerate(rows)]

    def faults(self, place: Vector) -> Iterator[Fraction | Algebraic]:
        return unit_interval.faults(sum((entry * x for entry, x in zip(self.row, place)), fmpz_poly()), self.forced)


class Sample(NamedTuple):
    """The condition just to one `side` of the parameter s of a family."""

    family: Family
    s: Fraction
    side: int

    def row(self) -> Vector:
        return heading(self.family.row, self.s, self.side)

    def is_strict(self) -> bool:
        return bool(self.family.forced(to_fmpq(self.s)) != 0)

    def to_json(self) -> Json:
        return {"parameter": to_text(self.family.span.parameter(self.s)), "side": self.side}


def sample_at(family: Family, s: Fraction) -> Sample:
    return Sample(family, s, -1 if s == 1 else 1)


class Conditions:
    """The checked arguments of a question about one control point, and what follows from them.

    `moving` holds the spans whose sign depends on the point. `blocked` is a sample that no place meets, if one of
    the other spans has the wrong sign.
    """

    def __init__(self, curve: Bezier | NURBS, index: int, sign: int, box: object, interval: RangeLike | None) -> None:
        self.given, self.curve = curve, read_curve(as_nurbs(curve), (2, 3), "a convex domain")
        self.dimension, size = self.curve.dimension, len(self.curve.points)
        self.index, self.sign = count(index, "index"), read_sign(sign)
        if self.index >= size:
            raise InputError(f"index is out of range: the control points are numbered from 0 to {size - 1}")
        self.box, self.interval = _read_box(box, self.curve), over_interval(self.curve, interval).domain
        if not all(isinstance(t, Fraction) for t in self.interval):
            raise InputError("a convex domain needs an interval with rational ends")
        spans = spans_with_free_point(self.curve, self.interval, self.index)
        self.corners = list(corners(spans, self.sign)) if self.dimension == 2 else []
        self.families = [self._family(span) for span in spans]
        self.moving = [family for family in self.families if any(family.row[1:])]
        fixed = (family for family in self.families if not any(family.row[1:]))
        self.blocked = next((sample_at(f, rational(s)) for f in fixed for s in f.faults((1,))), None)

    def _family(self, span: Span) -> Family:
        row = [entry * self.sign for entry in invariant(span, self.dimension)]
        return Family(span, row + [fmpz_poly()] * (self.dimension + 1 - len(row)), common_factor(row))

    @property
    def place(self) -> tuple[Fraction, ...]:
        """Where the control point is now."""
        return tuple(self.curve.points[self.index])

    @cached_property
    def forced_zeros(self) -> tuple[tuple[ExactReal, ExactReal], ...]:
        factors = {family.span.lower: family.forced for family in self.families}
        found, stretches = zeros((family.span for family in self.families), lambda span: factors[span.lower])
        return tuple(sorted([*((t, t) for t in {rational(t) if t.is_rational else t for t in found}), *stretches]))

    def walls(self) -> list[Vector]:
        """Return the box's rows: for each axis the lower, then the upper."""
        rows = []
        for axis, ends in enumerate(self.box):
            for end, side in zip(ends, (1, -1)):
                unit = [side * end.denominator * (i == axis) for i in range(self.dimension)]
                rows.append(primitive([-side * end.numerator, *unit]))
        return rows

    def hold_at(self, place: Vector) -> bool:
        return (
            self.blocked is None
            and all(dot(row, place) >= 0 for _, row in self.corners)
            and all(next(family.faults(place), None) is None for family in self.moving)
            and not self._has_hidden_turn(place)
        )

    def require_no_hole(self, inner: Hull) -> None:
        """Refuse a domain that lacks one place in the midst of `inner`, since no polytope describes that."""
        for place in self._special_places:
            if all(dot(facet, place) > 0 for facet in inner.facets) and self._has_hidden_turn(place):
                raise InputError(
                    f"the domain has a hole: only at ({', '.join(map(to_brief, cartesian(place)))}) does control point "
                    f"{self.index} close a jump, and the corner there turns the other way; join the pieces with "
                    "remove_knot, or give an interval that stops at the jump"
                )

    def _has_hidden_turn(self, place: Vector) -> bool:
        """Whether the place gives the curve a corner against the sign that `corners` knows nothing of."""
        if primitive(place) not in self._special_places:
            return False
        return any(row[0] < 0 for _, row in corners([_placed(f.span, place) for f in self.families], self.sign))

    @cached_property
    def _special_places(self) -> list[Vector]:
        """The places that close a jump, or bring the curve to rest at a knot, and so may make new corners."""
        spans = [family.span for family in self.families] if self.dimension == 2 else []
        vectors = [a.gap(b) for a, b in pairwise(spans) if a.numerators[-1] or b.numerators[-1]]
        vectors += [
            heading(span.velocity(), *end) for span in spans if span.numerators[-1] for end in ((0, 1), (1, -1))
        ]
        return [primitive([a * a, -x * a, -y * a]) for x, y, a in vectors if a]

    def arguments(self) -> tuple[object, ...]:
        return self.given, self.index, self.sign, self.box, self.interval

    def __reduce__(self) -> tuple[object, ...]:
        return Conditions, self.arguments()


def _read_box(box: object, curve: NURBS) -> tuple[Ends, ...]:
    if box is None:
        tight = [(min(column), max(column)) for column in zip(*curve.points)]
        if not (edge := max(upper - lower for lower, upper in tight)):
            raise InputError("the control points are all the same, so they suggest no box; give one")
        return tuple((lower - edge, upper + edge) for lower, upper in tight)
    pairs = sequence(box, "box")
    if len(pairs) != curve.dimension:
        raise InputError(f"box needs one pair (lo, hi) for each of the {curve.dimension} axes, but has {len(pairs)}")
    sides = []
    for axis, pair in enumerate(pairs):
        ends = point(pair, name=f"box[{axis}]")
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise InputError(
                f"box[{axis}] must be a pair (lo, hi) with lo < hi, not ({', '.join(map(to_brief, ends))})"
            )
        sides.append((ends[0], ends[1]))
    return tuple(sides)


def spans_with_free_point(curve: NURBS, interval: tuple[Fraction, Fraction], index: int) -> Sequence[Span]:
    """Return the spans over an interval with one more coordinate: the factor of control point `index` in the others."""
    grid, zero = grid_of(curve), Fraction(0)
    points = [(*point, zero) for point in grid.points]
    points[index] = (*[zero] * curve.dimension, Fraction(1))
    lifted, (lower, upper) = as_nurbs(from_grid(grid._replace(points=tuple(points)))), curve.domain
    ends = max(interval[0], lower), min(interval[1], upper)
    return spans_of(lifted if ends == (lower, upper) else lifted.restrict(*ends)) if ends[0] < ends[1] else ()


def _placed(span: Span, place: Vector) -> Span:
    """Return the span with the free control point at a homogeneous place."""
    numerators = [p * place[0] + span.numerators[-1] * x for p, x in zip(span.numerators, place[1:])]
    return Span.of_polynomials(numerators, span.denominator * place[0], span.ranges[0])
