"""Integrals over [0, 1] to any precision, and the `Real`s that are sums of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_poly, arb_series, ctx

from exactgeo.algebra.expressions.trees import write
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.constants import Constant, radicands, tree_of
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of, of_closed_form, real_operand
from exactgeo.algebra.reals.series import coefficients
from exactgeo.errors import LimitError, UndecidedError
from exactgeo.results import Json

# A comparison of integrals gives up here, since each bit of theirs costs far more than one of a closed form.
_COMPARISON_BITS = (64, 192, 512)
_GUARD = 16
_MOST_CELLS = 50_000
# An `Algebraic` with more square roots than this would be slow to find.
_FEW_ROOTS = 3


class Integrand(ABC):
    """A function on [0, 1] that is analytic, except at a few places."""

    @abstractmethod
    def series(self, middle: arb, half: arb, offset: arb) -> arb_series | None:
        """Return half * f(middle + half * x) in powers of x - offset, or `None` where that cannot be bounded."""

    @abstractmethod
    def crude(self, lower: arb, upper: arb) -> arb | None:
        """Enclose the integral over a short stretch on which there may be no series."""

    def near_zero(self, middle: arb, half: arb, degree: int, allowed: arb) -> arb | None:
        """Enclose the integral over middle ± half to about `allowed`, if a zero nearby is what spoils the series."""
        return None


def integral(integrand: Integrand) -> arb:
    """Enclose the integral about as tightly as the working precision. It is NaN if a stretch has no bound.

    Each cell takes Taylor's polynomial with Lagrange's remainder. The remainder's power is even, so by the mean value
    theorem its integral is that of the power, times one value of its coefficient.
    """
    bits, total, pending = ctx.prec + _GUARD, arb(0), [(0, 0)]
    with working(bits + _GUARD, 2):
        samples = (integrand.series(ball(Fraction(k, 17)), arb(1), arb(0)) for k in (2, 7, 14))
        values = [each[0] for each in samples if each is not None and each[0].is_finite()] or [arb(1)]
        allowed = max(max(abs(x).upper() * arb(2) ** -bits, x.rad() * 64).upper() for x in values)
    degree = 2 * min(bits // 4, 200)
    for cells in range(2 * _MOST_CELLS):
        if not pending:
            break
        index, depth = pending.pop()
        is_last = depth > 6 * bits or cells > _MOST_CELLS
        with working(bits + _GUARD + 2 * depth, degree + 2):
            half = arb(2) ** (-1 - depth)
            middle = half * (2 * index + 1)
            part = _by_series(integrand, middle, half, degree, allowed)
            if part is None and 1 < depth < 24:
                part = integrand.near_zero(middle, half, degree, allowed)
            if part is None and (is_last or depth > 8):
                part = integrand.crude(middle - half, middle + half)
                part = part if is_last or (part is not None and part.rad() <= allowed) else None
            if part is not None:
                total += part
            elif is_last:
                return arb.nan()
            else:
                pending += [(2 * index + 1, depth + 1), (2 * index, depth + 1)]
    return total


def _by_series(integrand: Integrand, middle: arb, half: arb, degree: int, allowed: arb) -> arb | None:
    if (everywhere := integrand.series(middle, half, arb(0, 1))) is None:
        return None
    last = coefficients(everywhere, degree + 1)[-1] * 2 / (degree + 1)
    if not last.rad() <= allowed or (centred := integrand.series(middle, half, arb(0))) is None:
        return None
    primitive = arb_poly(coefficients(centred, degree)).integral()
    found: arb = primitive(arb(1)) - primitive(arb(-1)) + last
    return found if found.is_finite() else None


class Quantity(ABC):
    """What a `Measure` measures. Two that have the same class and `arguments` are equal."""

    def __init__(self, *arguments: object) -> None:
        self.arguments = arguments
        self._balls: dict[int, arb] = {}

    @abstractmethod
    def ball(self) -> arb:
        """Enclose it, about as tightly as Arb's working precision."""

    @abstractmethod
    def find_form(self) -> Constant | Fraction | None:
        """Return its closed form, if one is known."""

    @property
    @abstractmethod
    def is_short(self) -> bool:
        """Whether it has so few terms that `find_form` is quick."""

    @cached_property
    def form(self) -> Constant | Fraction | None:
        return self.find_form()

    def __call__(self) -> arb:
        if ctx.prec not in self._balls:
            self._balls[ctx.prec] = self.ball()
        return self._balls[ctx.prec]

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self.arguments


class Measure(Real):
    """A length or an area. Balls answer for it, and its closed form, if it has one, is found to settle a tie."""

    __slots__ = ()
    _form: Quantity

    def __new__(cls, *_: object) -> Measure:
        return object.__new__(cls)

    def __init__(self, quantity: Quantity) -> None:
        self._form = quantity

    def _closed_form(self) -> Constant | Fraction | None:
        form = self._form.form if self._form.is_short else None
        return form if form is None or has_few_roots(form) else None

    def _enclosures(self, first: int = 64, last: int | None = None) -> Iterator[tuple[Fraction, Fraction]]:
        """Start with fewer spare bits than a closed form can afford."""
        return super()._enclosures(max(64, first - 48), last)

    def _sign(self) -> int:
        return self._compare(Real(0))

    def _holds(self, relation: Callable[[float, float], bool], other: object) -> bool:
        if (number := real_operand(other)) is None:
            return super()._holds(relation, other)
        return relation(self._compare(number), 0)

    def _compare(self, other: Real) -> int:
        for bits in _COMPARISON_BITS:
            with working(bits):
                if (gap := self._ball() - ball_of(other)) > 0 or gap < 0:
                    return 1 if gap > 0 else -1
            if bits == _COMPARISON_BITS[0] and (order := self._compare_forms(other)) is not None:
                return order
        message = f"cannot tell a length or an area from another number with {bits} bits; they may be equal"
        raise UndecidedError(message, next((Interval(*ends) for ends in self._enclosures(bits, bits)), None))

    def _compare_forms(self, other: Real) -> int | None:
        if isinstance(other, Measure) and self._form.__reduce__() == other._form.__reduce__():
            return 0
        ours, theirs = self._form.form, other._form.form if isinstance(other, Measure) else other._closed_form()
        if ours is not None and theirs is not None:
            with suppress(UndecidedError, LimitError):
                return of_closed_form(ours - theirs)._sign()
        return None

    def to_json(self) -> Json:
        form = self._closed_form()
        return super().to_json() if form is None else of_closed_form(form).to_json()

    def __repr__(self) -> str:
        form = self._closed_form()
        return super().__repr__() if form is None else f"Real({write(tree_of(form))!r})"

    def __hash__(self) -> int:
        form = self._closed_form()
        return super().__hash__() if form is None else hash(of_closed_form(form))

    def __reduce__(self) -> tuple[object, ...]:
        return Measure, (self._form,)


def has_few_roots(form: Constant | Fraction) -> bool:
    return len(radicands(form)) <= _FEW_ROOTS
