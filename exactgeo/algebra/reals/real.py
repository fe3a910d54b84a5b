"""Real numbers, known through enclosures of any precision."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from flint import arb

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy, to_tree
from exactgeo.algebra.expressions.trees import write
from exactgeo.algebra.numbers import RationalLike, floor_log2, positive, rational, to_double
from exactgeo.algebra.reals import balls
from exactgeo.algebra.reals.constants import Constant, constant, tree_of
from exactgeo.algebra.reals.field_sizes import is_past_limit
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import exact
from exactgeo.display_hooks import Exact
from exactgeo.errors import InputError, UndecidedError, quote
from exactgeo.results import Json

# A comparison gives up when the difference is below 2**-4096 of the operands' size, and has not cancelled in form.
_COMPARISON_BITS = 4096
_OPERATORS: dict[str, Callable[..., object]] = {"+": operator.add, "*": operator.mul, "/": operator.truediv}


class _Operation(NamedTuple):
    """A sum, product or quotient of which one side has no closed form."""

    symbol: str
    left: Real
    right: Real


# A closed form, an operation, or a function that encloses the number at Arb's working precision.
_Form: TypeAlias = Constant | _Operation | Callable[[], arb]


class Real(Exact):
    """A real number that can be enclosed as tightly as is asked. One that is plainly algebraic is an `Algebraic`,
    unless it is made of cosines whose degree is past `limits.FIELD_DEGREE`.

    A comparison is exact, or raises `UndecidedError` where two numbers may be equal in a way that their forms hide.

    >>> third = Real("pi") / 3
    >>> third < 1.05, 3 * third == Real("pi"), float(third)
    (True, True, 1.0471975511965979)
    >>> Real("2*cos(pi/4)")
    Algebraic('x**2 - 2', 1)
    """

    __slots__ = ("_form",)
    _form: _Form

    def __new__(cls, value: object = None, index: int | None = None) -> Real:
        if cls is not Real:
            return object.__new__(cls)
        from exactgeo.algebra.reals.algebraic import Algebraic
        from exactgeo.algebra.reals.radicals import algebraic_or_none

        is_form = isinstance(value, str) and is_past_limit(tree_of(constant(value)))
        return object.__new__(Real if is_form or algebraic_or_none(value) is None else Algebraic)

    def __init__(self, value: RationalLike) -> None:
        if isinstance(value, Real):
            self._form = value._form
            return
        form = constant(to_tree(value))
        assert isinstance(form, Constant)  # A rational became an `Algebraic`.
        self._form = form

    def enclose(self, width: RationalLike) -> Interval:
        """Return an interval no wider than `width` around the number: the same one, every time.

        >>> Real("pi").enclose("0.01")
        Interval('201/64', '1609/512')
        """
        exponent = floor_log2(positive(width, "width")) - 2
        up, down = max(-exponent, 0), max(exponent, 0)
        places = up + 64
        limits.require("PRECISION_BITS", places, "the number of bits that width asks for")
        for lower, upper in self._enclosures(places):
            (a, b), (c, d) = lower.as_integer_ratio(), upper.as_integer_ratio()  # Integers are quicker.
            if (c * b - a * d) << up <= b * d << down:
                first, last = (a << up) // (b << down), -((-c << up) // (d << down))
                return Interval(Fraction(first << down, 1 << up), Fraction(last << down, 1 << up))
        raise UndecidedError(f"cannot enclose the number so tightly with {limits.PRECISION_BITS:,} bits")

    def to_json(self) -> Json:
        """Return the closed form if there is one, and else an interval that holds the number."""
        if isinstance(self._form, Constant):
            return {"type": "real", "value": write(tree_of(self._form))}
        return self.enclose(Fraction(1, 2**128)).to_json()

    def _ball(self) -> arb:
        """Enclose the number, about as tightly as Arb's working precision."""
        form = self._form
        if isinstance(form, Constant):
            return balls.ball(balls.value_of(tree_of(form)))
        if isinstance(form, _Operation):
            return _OPERATORS[form.symbol](form.left._ball(), form.right._ball())  # type: ignore[return-value]
        return form()

    def _closed_form(self) -> Constant | Fraction | None:
        return self._form if isinstance(self._form, Constant) else None

    def _enclosures(self, first: int = 64, last: int | None = None) -> Iterator[tuple[Fraction, Fraction]]:
        """Yield intervals that hold the number, found with precisions that double from `first` to `last`."""
        for bits in balls.precisions(first):
            with working(bits):
                ball = self._ball()
                ends = (ball.lower(), ball.upper()) if ball.is_finite() else None
            if ends and all(end.is_zero() or abs(end.man_exp()[1]) < limits.NUMBER_BITS for end in ends):
                yield exact(ends[0]), exact(ends[1])
            if last is not None and bits >= last:
                return

    def _sign(self) -> int:
        bounds = None
        for bits in balls.precisions():
            with working(bits):
                if (ball := self._ball()) > 0 or ball < 0 or ball.is_zero():
                    return (ball > 0) - (ball < 0)
            if bits >= _COMPARISON_BITS:
                bounds = next((Interval(*ends) for ends in self._enclosures(bits, bits)), None)
                break
        raise UndecidedError(f"cannot tell two numbers apart with {_COMPARISON_BITS:,} bits; they may be equal", bounds)

    def _holds(self, relation: Callable[[float, float], bool], other: object) -> bool:
        if isinstance(other, float) and not math.isfinite(other):
            return relation(0.0, other)
        if (number := real_operand(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        is_same = number is self or (type(number) is Real and number._form is self._form)
        return relation(0 if is_same else self._order(number), 0)

    def _order(self, other: Real) -> int:
        """Try balls first, since to subtract a deferred number would find its polynomial."""
        with working(128):
            if (gap := self._ball() - other._ball()) > 0 or gap < 0:
                return 1 if gap > 0 else -1
        return (self - other)._sign()

    def __eq__(self, other: object) -> bool:
        return self._holds(operator.eq, other)

    def __lt__(self, other: object) -> bool:
        return self._holds(operator.lt, other)

    def __le__(self, other: object) -> bool:
        return self._holds(operator.le, other)

    def __gt__(self, other: object) -> bool:
        return self._holds(operator.gt, other)

    def __ge__(self, other: object) -> bool:
        return self._holds(operator.ge, other)

    def __hash__(self) -> int:
        return hash(self._double())

    def __bool__(self) -> bool:
        return bool(self._sign())

    def _double(self) -> float:
        """Return the nearest double or infinity. At a tie that enclosures cannot decide, return either neighbour."""
        for lower, upper in self._enclosures():
            nearest = to_double((lower + upper) / 2) + 0.0
            if to_double(lower) == to_double(upper) or (upper - lower) * 2**1200 < 1:
                return nearest
        raise UndecidedError(f"cannot round the number with {limits.PRECISION_BITS:,} bits")

    def __float__(self) -> float:
        if math.isinf(nearest := self._double()):
            raise OverflowError("the number is too large for a float")
        return nearest

    def __floor__(self) -> int:
        around = self.enclose(Fraction(1, 2))
        whole = math.floor(around.upper)
        return whole if whole <= around.lower or self >= whole else whole - 1

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __int__(self) -> int:
        return math.floor(self) if self >= 0 else math.ceil(self)

    def __round__(self, places: int | None = None) -> int | Fraction:
        """Round half to even, to an `int`, or to a `Fraction` with so many decimal places."""
        scale = Fraction(10) ** (places or 0)
        nearest = math.floor(self.enclose(1 / (2 * scale)).lower * scale)
        while (nearest + Fraction(1, 2)) / scale < self:
            nearest += 1
        nearest += nearest % 2 and (nearest + Fraction(1, 2)) / scale == self
        return nearest if places is None else nearest / scale

    def __neg__(self) -> Real:
        return self * -1

    def __pos__(self) -> Real:
        return self

    def __abs__(self) -> Real:
        return self if self._closed_form() is not None and self >= 0 else enclosed(partial(_magnitude, self))

    def __add__(self, other: object) -> Real:
        return _combined("+", self, other)

    def __radd__(self, other: object) -> Real:
        return _combined("+", other, self)

    def __sub__(self, other: object) -> Real:
        return NotImplemented if (number := real_operand(other)) is None else self + -number

    def __rsub__(self, other: object) -> Real:
        return _combined("+", other, -self)

    def __mul__(self, other: object) -> Real:
        return _combined("*", self, other)

    def __rmul__(self, other: object) -> Real:
        return _combined("*", other, self)

    def __truediv__(self, other: object) -> Real:
        return _combined("/", self, other)

    def __rtruediv__(self, other: object) -> Real:
        return _combined("/", other, self)

    def __pow__(self, exponent: int) -> Real:
        if not isinstance(exponent, int):
            raise InputError(f"an exponent must be a whole number, not {quote(exponent)}")
        limits.require("DEGREE", abs(exponent), "an exponent")
        if exponent < 2:
            return self if exponent == 1 else 1 / self**-exponent if exponent else Real(1)
        root = self ** (exponent // 2)
        return root * root * self if exponent % 2 else root * root

    def __repr__(self) -> str:
        return f"Real({write(tree_of(self._form))!r})" if isinstance(self._form, Constant) else f"<Real {self}>"

    def __str__(self) -> str:
        return f"{self._double()!r}..."

    def __reduce__(self) -> tuple[object, ...]:
        form = self._form
        return (Real, (write(tree_of(form)),)) if isinstance(form, Constant) else (_of_form, (form,))

    if not TYPE_CHECKING:  # Unlike other values, a number is SymPy's to compute with, as a `Fraction` is.
        _op_priority = property()


def enclosed(ball: Callable[[], arb]) -> Real:
    """Return the number that a function encloses at Arb's working precision. The function should pickle."""
    return _of_form(ball)


def ball_of(number: Real | Fraction) -> arb:
    """Enclose a number, about as tightly as Arb's working precision."""
    return number._ball() if isinstance(number, Real) else balls.ball(number)


def closed_form_of(number: Real) -> Constant | Fraction | None:
    """Return the number as a rational or a constant expression, if that is known."""
    return number._closed_form()


def of_closed_form(value: Constant | Fraction) -> Real:
    from exactgeo.algebra.reals.radicals import algebraic_or_none

    algebraic = None if is_past_limit(tree_of(value)) else algebraic_or_none(value)
    return _of_form(value) if algebraic is None else algebraic  # type: ignore[arg-type]


def real_operand(value: object) -> Real | None:
    """Return the other side of an operator, or `None` if it is no real number. Text is none."""
    if isinstance(value, Real | str):
        return None if isinstance(value, str) else value
    try:
        return Real(value if is_sympy(value) else rational(value))  # type: ignore[arg-type]
    except InputError:
        return None


def _of_form(form: _Form) -> Real:
    number = object.__new__(Real)
    number._form = form
    return number


def _magnitude(number: Real) -> arb:
    return abs(number._ball())


def _combined(symbol: str, left: object, right: object) -> Real:
    a, b = real_operand(left), real_operand(right)
    if a is None or b is None:
        return NotImplemented  # type: ignore[no-any-return]
    if symbol == "/" and not b:
        raise ZeroDivisionError("division by zero")
    if (first := a._closed_form()) is None or (second := b._closed_form()) is None:
        return _of_form(_Operation(symbol, a, b))
    return of_closed_form(_OPERATORS[symbol](first, second))  # type: ignore[arg-type]
