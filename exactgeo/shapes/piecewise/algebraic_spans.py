"""Spans that are quotients of polynomials over a number field, between any real ends: arcs, for the most part."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import pairwise, repeat
from typing import Any, cast

from flint import arb, arb_poly, ctx, fmpq_poly, fmpz_poly

from exactgeo.algebra.expressions.trees import (
    ONE,
    ZERO,
    Tree,
    constant_value,
    multiply,
    power,
)
from exactgeo.algebra.numbers import from_fmpq, to_double
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, is_deferred
from exactgeo.algebra.reals.balls import tree_ball
from exactgeo.algebra.reals.constants import constant, tree_of
from exactgeo.algebra.reals.field_numbers import embedded, exact_number, field_of, is_algebraic
from exactgeo.algebra.reals.field_sizes import FieldSize
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.lazy_arithmetic import (
    Number,
    Value,
    is_algebraic_point,
    lazy,
)
from exactgeo.algebra.reals.number_field import NumberField
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.solvers.analytic import (
    BITS,
    VARIABLE,
    Analytic,
    plain_numbers,
)
from exactgeo.algebra.solvers.field_polynomials import (
    FieldPolynomial,
    common_unit_roots,
    is_at,
    lowest_terms,
    quotient_at,
)
from exactgeo.algebra.solvers.towers import Ground, Root
from exactgeo.errors import LimitError, UndecidedError
from exactgeo.shapes.piecewise.charts import LINEAR, Chart, as_tree
from exactgeo.shapes.piecewise.general import (
    Form,
    Formula,
    FormulaSpan,
    Function,
    GeneralSpan,
    Row,
    are_equal,
    plain_real,
)
from exactgeo.shapes.piecewise.rational import Span

# A polynomial in the local parameter, as a sum of constants that are each times a rational polynomial.
Terms = Sequence[tuple[Any, fmpq_poly | fmpz_poly]]

_ONE = fmpq_poly([1])
_ROW_BITS = (128, 1280, 8192)
_SMALLEST = arb(2) ** -1100


class _Hidden(Real):
    """A formula's constant that only balls know, so that a tie is undecided at once, and not after minutes.

    It hashes by identity, so that no table of subtrees asks whether two are equal.
    """

    __slots__ = ("_constant",)

    def __init__(self, tree: Tree) -> None:
        self._constant, self._form = tree, partial(tree_ball, tree)

    def __hash__(self) -> int:
        return id(self)

    def __reduce__(self) -> tuple[object, ...]:
        return _Hidden, (self._constant,)


class AlgebraicSpan(GeneralSpan):
    """The part of a quotient of polynomials over a number field. Its local parameter stays within [0, 1]."""

    def __init__(
        self, terms: Sequence[Terms], formula: Formula, chart: Chart, start: Fraction | None, end: Fraction | None
    ) -> None:
        """`terms` are the numerators and the denominator. An end that is `None` is the formula's own."""
        self._own = tuple(x if cut is None else None for x, cut in zip(formula.ends, (start, end)))
        first, last = (
            chart.local(x, is_brief=True) if cut is None else cut for x, cut in zip(formula.ends, (start, end))
        )
        super().__init__(formula, chart, (first, last))
        self.terms = terms
        self._balls: dict[int, list[arb_poly]] = {}

    @cached_property
    def coordinates(self) -> list[Analytic]:
        def factor(c: Tree) -> Tree:
            is_hidden = self.field_size.is_left_to_balls and constant_value(c) is None
            return cast("Tree", _Hidden(c)) if is_hidden else c

        *numerators, weight = (
            sum((Analytic(multiply(factor(c), polynomial_tree(p))) for c, p in terms), Analytic(ZERO))
            for terms in self.terms
        )
        return [
            x if isinstance(weight.tree, Fraction) and weight.tree == 1 else x * Analytic(("/", weight.tree))
            for x in numerators
        ]

    @cached_property
    def is_point(self) -> bool:
        first, *others = self.rows
        if any(abs(x - y) > 2.0**-48 * abs(x) + 2.0**-1000 for row in others for x, y in zip(first[:-1], row)):
            return False
        return all(map(self.is_zero, self.velocity))

    @cached_property
    def rows(self) -> Sequence[Row]:
        """Each number is within a unit in its last place."""
        for bits in _ROW_BITS:
            with working(bits):
                *columns, weights = self.net()
                scale = weights[0]
                columns = [*([x / w for x, w in zip(c, weights)] for c in columns), [w / scale for w in weights]]
                if all(x.rel_accuracy_bits() >= 60 or x.rad() < _SMALLEST for column in columns for x in column):
                    return list(zip(*(map(float, column) for column in columns)))
        raise UndecidedError(f"cannot enclose the control points of a curve with {bits:,} bits")

    def net(self) -> list[list[arb]]:
        """Enclose the Bernstein coefficients of the homogeneous coordinates between the ends."""
        first, last = self.end_ball(0), self.end_ball(1)
        stretch, polynomials = arb_poly([first, last - first]), self.balls()
        size = max(2, *(len(p) for p in polynomials))
        matrix, powers = _bernstein_matrix(size - 1), (p(stretch) for p in polynomials)
        if size == 3:  # An arc's, which most drawings are full of.
            return [[a, a + b / 2, a + b + c] for a, b, c in ((p[0], p[1], p[2]) for p in powers)]
        return [[sum((c * k for c, k in zip(p.coeffs(), row)), arb(0)) / row[0] for row in matrix] for p in powers]

    def balls(self) -> list[arb_poly]:
        """Enclose the homogeneous coordinates, at Arb's working precision."""
        if (found := self._balls.get(ctx.prec)) is None:
            found = [sum((arb_poly(p) * tree_ball(c) for c, p in terms), arb_poly()) for terms in self.terms]
            self._balls[ctx.prec] = found
        return found

    def on(self, u: arb) -> list[arb]:
        *numerators, weight = self.balls()
        if u.rad() < 2.0**-64:
            return [p(u) / weight(u) for p in numerators]
        shift, step, middle = arb_poly([u.mid(), 1]), arb(0, u.rad()), weight(u.mid())
        centres = [(p(u.mid()) / middle).mid() for p in numerators]
        return [(p - weight * c)(shift)(step) / weight(shift)(step) + c for p, c in zip(numerators, centres)]

    @cached_property
    def field(self) -> NumberField:
        return field_of(c for terms in self._exact_terms for c, _ in terms)

    @cached_property
    def field_size(self) -> FieldSize:
        """The algebra of a Bézier curve's own numbers is always tried."""
        is_formula = not self.rational and not any(isinstance(c, Algebraic) for terms in self.terms for c, _ in terms)
        return super().field_size if is_formula else FieldSize()

    @cached_property
    def polynomials(self) -> list[FieldPolynomial]:
        """The homogeneous coordinates over the span's own field."""
        return self.over(ground_of(self.field))

    def over(self, ground: Ground) -> list[FieldPolynomial]:
        """Return the homogeneous coordinates, in lowest terms, over a field that holds the span's own."""
        return lowest_terms([FieldPolynomial.of(ground, terms) for terms in self._exact_terms])

    def functions(self, *numbers: Value) -> tuple[Sequence[Function], Sequence[Function]]:
        exact = [x for x in numbers if isinstance(x, Fraction | Algebraic)]
        if self.field_size.is_left_to_balls or len(exact) < len(numbers):
            return super().functions(*numbers)
        ground = ground_of(field_of(exact, self.field))
        own = self.polynomials if ground.field is self.field else self.over(ground)
        return own, [FieldPolynomial.of(ground, [(x, _ONE)]) for x in exact]

    def zeros(self, functions: Sequence[Function]) -> list[tuple[Real, int]] | None:
        if not isinstance(functions[0], FieldPolynomial):
            return super().zeros(functions)
        if (roots := common_unit_roots(cast("Sequence[FieldPolynomial]", functions))) is None:
            return None
        ground = functions[0].ground
        return [(u, order) for root, order in roots if (u := self.kept_root(ground, root, root.number())) is not None]

    def kept_root(self, ground: Ground, root: Root, u: Algebraic) -> Real | None:
        """Return `kept(u)` for the number of a root. A tie with an end in the field needs no minimal polynomial."""
        for end in (self.start, self.end):
            if is_deferred(u) and (x := self.own_end(end)) is not None and self.are_near(u, end):
                with suppress(LimitError):
                    own = self.chart.local_in_field(x)
                    is_held = own is not None and field_of([own], ground.field) is ground.field
                    if own is not None and is_held and is_at(root, embedded(own, ground.field)):
                        return end
        return self.kept(u)

    def quotient(self, numerator: Function, denominator: Function, u: Real) -> Real:
        if not isinstance(numerator, FieldPolynomial) or not isinstance(denominator, FieldPolynomial):
            return super().quotient(numerator, denominator, u)
        if not isinstance(u, Algebraic):
            return plain_real(self.value(numerator, u) / self.value(denominator, u))

        def ball() -> arb:
            at = ball_of(u)
            above, below = (arb_poly([ball_of(c) for c in p.coefficients()])(at) for p in (numerator, denominator))
            return above / below

        return deferred(ball, partial(quotient_at, numerator, denominator, u))

    def is_zero(self, function: Function) -> bool:
        return super().is_zero(function) if isinstance(function, Analytic) else not function

    def value(self, function: Function, u: Real) -> Number:
        if not isinstance(function, FieldPolynomial):
            return super().value(function, u)
        if isinstance(u, Algebraic):
            return lazy(self.quotient(function, FieldPolynomial.of(function.ground, [(ONE, _ONE)]), u))
        total: Number = ZERO
        for coefficient in reversed(function.coefficients()):
            total = total * lazy(u) + lazy(coefficient)
        return total

    def point(self, u: Real) -> tuple[Real, ...]:
        if (point := self.plain_end(u)) is not None:
            return point
        if isinstance(u, Algebraic):
            return tuple(
                deferred(partial(self._coordinate_ball, u, axis), partial(self._coordinate, u, axis))
                for axis in range(self.dimension)
            )
        if (x := self.own_end(u)) is not None:  # The formula shows the ties at a transcendental end.
            return self.formula.point(x)
        return tuple(self.shown(x(u), u) for x in self.coordinates)

    def parameters_at(self, point: Sequence[Value]) -> list[Real]:
        for end in () if self.rational or not is_algebraic_point(point) else (self.start, self.end):
            if self.own_end(end) is not None and self._may_be_at(end, point) and self.is_injective:
                with suppress(UndecidedError):
                    if all(map(are_equal, self.point(end), point)):
                        return [end]
        if self.rational or self.is_point or self.chart.kind == LINEAR or is_algebraic_point(point):
            return super().parameters_at(point)
        whole, found = FormulaSpan(self.formula, self.chart), []  # A transcendental point is plainer in the formula's.
        for x in whole.parameters_at(point):
            with working(BITS):
                first, last = (tree_ball(self.chart.own(end)) for end in self.ends)
                is_beside = ball_of(x) < first or ball_of(x) > last
            if not is_beside:
                own = self.start if x is whole.start and self._own[0] is not None else None
                own = self.end if x is whole.end and self._own[1] is not None else own
                found.append(self.kept(self.chart.local_number(as_tree(x))) if own is None else own)
        return [u for u in found if u is not None]

    def own_end(self, u: Real) -> Tree | None:
        return self._own[0] if u is self.start else self._own[1] if u is self.end else None

    def guesses(self, u: Real, hint: Any) -> Iterator[tuple[Real, tuple[Real, ...]]]:
        """Yield local parameters that may be u, with their points: where the formula's is plain, or akin to `hint`."""
        with working(BITS):
            around = tree_ball(self.chart.own(u))
            forms = list(map(as_tree, plain_numbers(around)))
            for akin in () if hint is None or isinstance(hint, Real) else (hint, ("-", hint)):
                forms += [("+", akin, as_tree(rest)) for rest in plain_numbers(around - tree_ball(akin))]
        for form in (tree_of(constant(("+", form, ZERO))) for form in forms):
            yield self.chart.local_number(form), self.formula.point(form)

    def slopes(self, u: arb) -> list[arb]:
        *numerators, weight = self.balls()
        shift, step, rate = arb_poly([u.mid(), 1]), arb(0, u.rad()), weight.derivative()
        size = weight(shift)(step)
        return [(p.derivative() * weight - p * rate)(shift)(step) / size / size for p in numerators]

    @cached_property
    def is_injective(self) -> bool:
        """Whether the sides of the control polygon are seen never to go back along its chord, so that nor does it."""
        if self.rational:
            points = self.rational.points
            chord = [b - a for a, b in zip(points[0], points[-1])]
            steps = [sum(x * c for x, c in zip(point, chord)) for point in points]
            return any(chord) and steps == sorted(steps)
        with working(128):
            *columns, weights = self.net()
            balls = [[x / w for x in point] for *point, w in zip(*columns, weights)]
            sides = [[b - a for a, b in zip(p, q)] for p, q in ((balls[0], balls[-1]), *pairwise(balls))]
            return all(sum((x * c for x, c in zip(side, sides[0])), arb(0)) > 0 for side in sides[1:])

    def _may_be_at(self, u: Real, point: Sequence[Value]) -> bool:
        with working(BITS):
            return all(x.overlaps(ball_of(y)) for x, y in zip(self.on(ball_of(u)), point))

    def _coordinate_ball(self, u: Algebraic, axis: int) -> arb:
        at, polynomials = ball_of(u), self.balls()
        return polynomials[axis](at) / polynomials[-1](at)

    def _coordinate(self, u: Algebraic, axis: int) -> Algebraic:
        if (forms := self.end_forms(u)) and is_algebraic(tree := tree_of(forms[axis])):
            return Algebraic(exact_number(tree))
        return quotient_at(self.polynomials[axis], self.polynomials[-1], u)

    @cached_property
    def _exact_terms(self) -> list[list[tuple[ExactReal, fmpq_poly | fmpz_poly]]]:
        return [[(exact_number(c), p) for c, p in terms] for terms in self.terms]

    def _end(self, which: int) -> Real:
        return super()._end(which) if self._own[which] is None else self.chart.local_number(self._own[which])


class RationalSpan(AlgebraicSpan):
    """A `Span` among general ones."""

    rational: Span

    def __init__(self, span: Span) -> None:
        self.rational, self.lower, self.upper, self.start, self.end = span, span.lower, span.upper, span.start, span.end
        self.starts_contour, self.is_trimmed, self.dimension = span.starts_contour, span.is_trimmed, len(span.points[0])
        self.ends, self._own, self._balls, self._end_balls = span.trim[0], (None, None), {}, {}

    @cached_property
    def terms(self) -> Sequence[Terms]:  # type: ignore[override]
        return [[(ONE, p)] for p in self.rational.components]

    @cached_property
    def chart(self) -> Chart:  # type: ignore[override]
        return Chart(self.ends, self.rational.ranges[0])

    @cached_property
    def is_point(self) -> bool:
        return self.rational.is_point

    @cached_property
    def rows(self) -> Sequence[Row]:
        weights = map(to_double, self.rational.weights) if self.rational.weights else repeat(1.0)
        return [(*map(to_double, point), w) for point, w in zip(self.rational.points, weights)]

    def point(self, u: Real) -> tuple[Real, ...]:
        return self.rational.point(u) if isinstance(u, Algebraic) else super().point(u)

    def end_forms(self, u: Real) -> tuple[Form, ...] | None:
        if self.is_trimmed or (u is not self.start and u is not self.end):
            return None
        return self.rational.points[0 if u is self.start else -1]

    def parameter(self, u: Real) -> Real:
        return self.rational.parameter(u) if isinstance(u, Algebraic) else super().parameter(u)

    def level(self, axis: int) -> Fraction | None:
        lower, upper = self.rational.bounds[axis]
        return lower if lower == upper else None

    def guesses(self, u: Real, hint: Any) -> Iterator[tuple[Real, tuple[Real, ...]]]:
        return iter(())

    def stops_at(self, u: Real) -> bool:
        return self.rational.stationary.degree() != 0 and super().stops_at(u)

    def parameters_at(self, point: Sequence[Value]) -> list[Real]:
        if all(isinstance(x, Fraction) for x in point):
            return list(self.rational.parameters_at(point))  # type: ignore[arg-type]
        return super().parameters_at(point)


@lru_cache(maxsize=256)
def ground_of(field: NumberField) -> Ground:
    return Ground(field)


def polynomial_tree(polynomial: fmpq_poly | fmpz_poly) -> Tree:
    terms = [
        multiply(from_fmpq(c), power(VARIABLE, Fraction(k))) for k, c in enumerate(fmpq_poly(polynomial).coeffs()) if c
    ]
    return ("+", *terms) if len(terms) > 1 else terms[0] if terms else ZERO


@lru_cache(maxsize=32)
def _bernstein_matrix(degree: int) -> list[list[int]]:
    """Return rows that give the Bernstein coefficients from those of the powers, each times its first entry."""
    scale = math.factorial(degree)
    return [[math.comb(i, k) * scale // math.comb(degree, k) for k in range(i + 1)] for i in range(degree + 1)]
