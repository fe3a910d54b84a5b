"""Arithmetic that records its operations: balls decide a sign if they can, and exact numbers are found only for a tie.

A `Number` is a `Fraction` for as long as it is plainly rational, so one formula serves both.

>>> root = sqrt(Fraction(2))
>>> sign(root - 1), sign((root + 1) * (root - 1) - 1), value(root * root)
(1, 0, Fraction(2, 1))
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias, overload

from flint import arb, ctx

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy
from exactgeo.algebra.numbers import RationalLike, floor_log2, is_number, rational, sequence
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.algebraic import BALL_BITS, Algebraic, is_deferred, real_point, simplest_type
from exactgeo.algebra.reals.balls import precisions
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of, closed_form_of, enclosed, of_closed_form, real_operand
from exactgeo.algebra.reals.series import exact
from exactgeo.errors import InputError, LimitError, UndecidedError

# A number as users see it.
Value: TypeAlias = Fraction | Real

# Rounding changes at no short fraction of a step, where the width of a ball could sway it.
_OFF_CENTRE = Fraction(1, 1009)


class Lazy:
    """An operation on other numbers; or, with no operation, one irrational number."""

    __slots__ = ("_ball", "_exact", "_operands", "_operation", "is_algebraic")

    def __init__(self, operation: Callable[..., Any] | None, *operands: Any) -> None:
        self._operation, self._operands = operation, operands
        self._ball: tuple[int, arb] | None = None
        self._exact: Value | None = None if operation else operands[0]
        self.is_algebraic: bool = (
            all(x.is_algebraic for x in operands if type(x) is Lazy)
            if operation
            else isinstance(operands[0], Algebraic)
        )

    def ball(self) -> arb:
        """Enclose the number at Arb's working precision."""
        if (kept := self._ball) is None or kept[0] != ctx.prec:
            found = self._operation(*map(ball, self._operands)) if self._operation else ball_of(self._operands[0])
            kept = self._ball = ctx.prec, found
        return kept[1]

    def exact(self) -> Value:
        """Carry the operations out on exact numbers."""
        if self._exact is None:
            assert self._operation is not None
            found = self._operation(*(x.exact() if type(x) is Lazy else x for x in self._operands))
            self._exact = simplest_type(found)
        return self._exact

    def __add__(self, other: Number | int) -> Number:
        return self if _is(other, 0) else Lazy(operator.add, self, _operand(other))

    def __mul__(self, other: Number | int) -> Number:
        if _is(other, 0):
            return Fraction(0)
        if other is self and self._operation is _root:
            return self._operands[0]  # type: ignore[no-any-return]
        return self if _is(other, 1) else Lazy(operator.mul, self, _operand(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Number:
        return self * -1

    def __sub__(self, other: Number | int) -> Number:
        return Fraction(0) if other is self else self + -other

    def __rsub__(self, other: Number | int) -> Number:
        return -self + other

    def __truediv__(self, other: Number | int) -> Number:
        if not isinstance(other, Lazy):
            return self * (1 / Fraction(other))
        return Fraction(1) if other is self else Lazy(operator.truediv, self, other)

    def __rtruediv__(self, other: Number | int) -> Number:
        return Fraction(0) if _is(other, 0) else Lazy(operator.truediv, _operand(other), self)

    def __bool__(self) -> bool:
        return bool(sign(self))

    def __reduce__(self) -> tuple[object, ...]:
        return Lazy, (self._operation, *self._operands)


Number: TypeAlias = Fraction | Lazy


class LazyReal(Real):
    """A lazy number that need not be algebraic, as users see it. At a tie its operations are carried out in forms."""

    __slots__ = ("_number",)

    def __init__(self, number: Lazy) -> None:
        self._number, self._form = number, number.ball

    def _holds(self, relation: Callable[[float, float], bool], other: object) -> bool:
        if (operand := real_operand(other)) is None:
            return super()._holds(relation, other)
        return relation(sign(self._number - lazy(operand)), 0)

    def __reduce__(self) -> tuple[object, ...]:
        return LazyReal, (self._number,)


def read_value(given: RationalLike) -> Value:
    """Read any real number: a rational, one of ours, or a constant such as "pi/3"."""
    if isinstance(given, Real):
        return simplest_type(given) if isinstance(given, Algebraic) and not is_deferred(given) else given
    if is_sympy(given) or (isinstance(given, str) and not is_number(given)):
        return read_value(Real(given))
    return rational(given)


def any_point(values: object, dimension: int, name: str = "point") -> tuple[Any, ...]:
    """Return `real_point`, where a coordinate may also be any `Real`, or a constant such as "pi/3"."""
    coordinates = sequence(values, name)
    try:
        return real_point(coordinates, dimension, name)
    except InputError as error:
        if len(coordinates) != dimension or isinstance(error, LimitError):
            raise
        with suppress(InputError):
            return tuple([simplest_type(read_value(x)) for x in coordinates])  # type: ignore[arg-type]
        raise


def is_algebraic_point(point: Sequence[Value]) -> bool:
    return all(isinstance(x, Fraction | Algebraic) for x in point)


def lazy(number: Value) -> Number:
    if isinstance(number, LazyReal):
        return number._number
    number = read_value(number) if isinstance(number, Algebraic) else number
    return Lazy(None, number) if isinstance(number, Real) else number


def value(number: Number) -> Value:
    """Return a `Fraction`, an `Algebraic` whose polynomial is found when it is needed, or a `Real`."""
    if not isinstance(number, Lazy):
        return number
    if number._exact is not None and (number.is_algebraic or number._operation is None):
        return number._exact
    if number.is_algebraic:
        return deferred(number.ball, lambda: Algebraic(number.exact()))
    return LazyReal(number)


def exact_value(number: Number) -> Value:
    """Return `value`, in its simplest form: that takes longer, but finds a rational or a closed form."""
    return simplest_type(number.exact()) if isinstance(number, Lazy) else number  # type: ignore[arg-type]


def as_real(number: Value) -> Real:
    """Return a rational as an `Algebraic`, as results hold it."""
    return Algebraic(number) if isinstance(number, Fraction) else number


def ball(number: Number) -> arb:
    return number.ball() if isinstance(number, Lazy) else ball_of(number)


def bounds(number: Number, width: Fraction) -> tuple[Fraction, Fraction]:
    """Return rationals around the number, at most `width` apart and the same on every run, from balls alone."""
    if not isinstance(number, Lazy):
        return number, number
    places = 2 - floor_log2(width)
    step = Fraction(2) ** -places
    for bits in precisions(max(places + 48, BALL_BITS[0])):
        with working(bits):
            if (around := number.ball()).is_finite() and around.rad() * arb(2) ** (places + 16) < 1:
                middle = round(exact(around.mid()) / step + _OFF_CENTRE) * step
                return middle - step, middle + step
    raise UndecidedError(f"cannot enclose a number so tightly with {limits.PRECISION_BITS:,} bits")


def sign_by_balls(number: Number) -> int:
    """Return the sign if balls show it, and else 0."""
    if not isinstance(number, Lazy):
        return (number > 0) - (number < 0)
    for bits in BALL_BITS:
        with working(bits):
            if (around := number.ball()) > 0 or around < 0:
                return 1 if around > 0 else -1
    return 0


def sign(number: Number) -> int:
    """Return the sign. Only a zero among transcendental numbers may raise `UndecidedError`."""
    if (quick := sign_by_balls(number)) or not isinstance(number, Lazy):
        return quick
    found = number.exact()
    if type(found) is Real and (form := closed_form_of(found)) is not None:
        found = of_closed_form(constants.without_squared_sines(form))
    return 0 if found == 0 else 1 if found > 0 else -1


def sqrt(number: Number) -> Number:
    """Return the square root of a number that is known not to be negative."""
    if not isinstance(number, Lazy):
        root = Fraction(math.isqrt(number.numerator), math.isqrt(number.denominator))
        if root * root == number:
            return root
    return Lazy(_root, number)


@overload
def _root(number: arb) -> arb: ...
@overload
def _root(number: Value) -> Value: ...
def _root(number: arb | Value) -> arb | Value:
    if isinstance(number, arb):
        return number.nonnegative_part().sqrt() if number.is_finite() else number
    if isinstance(number, Fraction | Algebraic):
        return Algebraic(number).sqrt()
    form = closed_form_of(number)
    return enclosed(partial(_ball_of_root, number)) if form is None else of_closed_form(constants.sqrt(form))


def _ball_of_root(number: Real) -> arb:
    return _root(ball_of(number))


def _is(number: Number | int, whole: int) -> bool:
    return type(number) is not Lazy and number == whole


def _operand(number: Number | int) -> Number:
    return Fraction(number) if isinstance(number, int) else number
