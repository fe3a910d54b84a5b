"""A part of a curve that one formula gives, with its length and the integral of x dy along it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from flint import arb, arb_poly, ctx, fmpq_poly, fmpz_poly

from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.algebraic import Algebraic, image, is_deferred, simplest_type, unit_roots
from exactgeo.algebra.reals.angles import closed_form
from exactgeo.algebra.reals.constants import Constant
from exactgeo.algebra.reals.field_numbers import in_one_field
from exactgeo.algebra.reals.lazy_arithmetic import Value
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.errors import LimitError
from exactgeo.queries.measures.quotients import over_quadratic, over_quadratic_form, quadrature
from exactgeo.shapes.piecewise.algebraic_spans import AlgebraicSpan
from exactgeo.shapes.piecewise.rational import Span

Form = Constant | Fraction


class Portion(ABC):
    """Balls are at Arb's working precision. A closed form is `None` unless one is known."""

    # Whether its integrals are sure to have finite balls.
    is_always_bounded = True

    @abstractmethod
    def swept(self) -> arb:
        """Enclose the integral of x dy."""

    def swept_form(self) -> Form | None:
        return None

    @property
    def has_exact_swept(self) -> bool:
        """Whether the integral of x dy is an algebraic number that is quick to find."""
        return False

    def exact_swept(self) -> Algebraic:
        raise NotImplementedError


class Rectifiable(Portion):
    """One that has a length as well."""

    @abstractmethod
    def length(self) -> arb: ...

    def length_form(self) -> Form | None:
        return None


class SpanPortion(Rectifiable):
    """A rational span between two local parameters, which by default are its ends."""

    def __init__(self, span: Span, ends: tuple[Value, Value] | None = None) -> None:
        self.span, (self.lower, self.upper) = span, span.trim[0] if ends is None else ends

    @cached_property
    def velocity(self) -> tuple[fmpz_poly, list[fmpz_poly], fmpz_poly]:
        """The derivative as a factor, times a vector that is never zero, over the square of a positive weight."""
        factor, weight = self.span.stationary, self.span.components[-1]
        rates = [each / factor for each in self.span.derivative_numerators]
        return factor if weight.degree() else factor * weight, rates, weight

    @cached_property
    def stretches(self) -> list[tuple[Value, Value]]:
        """The parts between the places where the curve turns back."""
        factor = self.velocity[0]
        turns = [u for u, times in unit_roots(factor) if times % 2] if factor.degree() > 0 else []
        inner = [Fraction(*u.as_integer_ratio()) if u.is_rational else u for u in turns if self.lower < u < self.upper]
        return list(pairwise([self.lower, *inner, self.upper]))

    def length(self) -> arb:
        if self.span.is_point:
            return arb(0)
        factor, rates, below = self.velocity
        with working(ctx.prec + 2 * self.span.degrees[0]):
            if all(rate.degree() < 1 for rate in rates) and below.degree() < 1:
                primitive = arb_poly(factor).integral()
                steps = (abs(primitive(ball_of(b)) - primitive(ball_of(a))) for a, b in self.stretches)
                return sum(steps, arb(0)) * norm([arb(rate[0]) for rate in rates]) / below[0] ** 2
            return sum(
                (abs(quadrature(factor, below, 2, rates, *map(ball_of, ends))) for ends in self.stretches), arb(0)
            )

    def length_form(self) -> Form | None:
        """There is one if the speed is a rational function times a constant, as on lines and circles."""
        if self.span.is_point:
            return Fraction(0)
        factor, rates, below = self.velocity
        scale, parts = sum((rate * rate for rate in rates), fmpz_poly()).factor_squarefree()
        if any(times % 2 for _, times in parts) or any(isinstance(x, Real) for ends in self.stretches for x in ends):
            return None
        for part, times in parts:
            factor *= part ** (times // 2)
        steps = [over_quadratic_form(factor, below, 2, *ends) for ends in self.stretches]  # type: ignore[arg-type]
        total = constants.summed(None if step is None else step * int(constants.sign(step)) for step in steps)
        return None if total is None else constants.sqrt(from_fmpq(scale)) * total

    @cached_property
    def _x_dy(self) -> tuple[fmpz_poly, fmpz_poly, int]:
        x, weight = self.span.components[0], self.span.components[-1]
        return x * self.span.derivative_numerators[1], weight, 3 if weight.degree() else 2

    def swept(self) -> arb:
        with working(ctx.prec + 6 * self.span.degrees[0]):
            ends = ball_of(self.lower), ball_of(self.upper)
            quick = over_quadratic(*self._x_dy, *ends)
            return quadrature(*self._x_dy, [], *ends) if quick is None else quick

    def swept_form(self) -> Form | None:
        lower, upper = (simplest_type(u) if isinstance(u, Algebraic) else u for u in (self.lower, self.upper))
        return (
            None
            if isinstance(lower, Real) or isinstance(upper, Real)
            else over_quadratic_form(*self._x_dy, lower, upper)
        )

    @property
    def has_exact_swept(self) -> bool:
        return self.span.components[-1].degree() == 0 and _has_short_ends(self.lower, self.upper, self.span.degrees[0])

    def exact_swept(self) -> Algebraic:
        above, weight, power = self._x_dy
        primitive, below = fmpq_poly(above).integral(), fmpq_poly(weight**power)
        return image(Algebraic(self.upper), primitive, below) - image(Algebraic(self.lower), primitive, below)


class PolynomialPortion(Portion):
    """A polynomial span with algebraic coefficients, between two local parameters."""

    def __init__(self, span: AlgebraicSpan, lower: Real, upper: Real) -> None:
        self.span, self.lower, self.upper = span, lower, upper

    def swept(self) -> arb:
        x, y, weight = self.span.balls()
        primitive = (x * y.derivative()).integral()
        return (primitive(ball_of(self.upper)) - primitive(ball_of(self.lower))) / weight[0] ** 2

    def swept_form(self) -> Form | None:
        with suppress(LimitError):
            return closed_form(self.exact_swept()) if self.has_exact_swept else None
        return None

    @property
    def has_exact_swept(self) -> bool:
        return _has_short_ends(self.lower, self.upper, max(map(len, self.span.balls())) - 1)

    def exact_swept(self) -> Algebraic:
        x, y, weight = self.span.polynomials
        terms, ends = list(enumerate((x * y.derivative()).coefficients(), 1)), (self.lower, self.upper)
        a, b = in_one_field([simplest_type(Algebraic(u)) for u in ends])
        return sum((c * (b**k - a**k) / k for k, c in terms), Algebraic(0)) / weight.coefficients()[0] ** 2


def _has_short_ends(lower: Value, upper: Value, degree: int) -> bool:
    """Whether both are algebraic, and have no polynomial still to be found unless the span is straight."""
    return all(
        isinstance(u, Fraction) or (isinstance(u, Algebraic) and (degree < 2 or not is_deferred(u)))
        for u in (lower, upper)
    )


def norm(vector: Sequence[arb]) -> arb:
    return sum((x * x for x in vector), arb(0)).nonnegative_part().sqrt()
