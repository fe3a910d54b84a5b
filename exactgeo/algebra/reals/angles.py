"""Angles in radians that remember their direction, so that their cosines, sines and ties stay exact."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial

from flint import arb

from exactgeo.algebra.expressions.trees import write
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.algebraic import Algebraic, is_deferred
from exactgeo.algebra.reals.constants import Constant, tree_of
from exactgeo.algebra.reals.lazy_arithmetic import (
    LazyReal,
    Number,
    Value,
    ball,
    exact_value,
    lazy,
    sign,
    sign_by_balls,
    sqrt,
)
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of, closed_form_of, enclosed, of_closed_form, real_operand
from exactgeo.errors import UndecidedError
from exactgeo.results import Json

PI = Real("pi")
TURN, QUARTER_TURN = 2 * PI, PI / 2


class Angle(Real):
    """The angle of the vector (x, y), which is on neither axis: its value in (-pi, pi), plus whole turns."""

    __slots__ = ("_turns", "_x", "_y")

    def __new__(cls, *_: object) -> Angle:
        return object.__new__(cls)

    def __init__(self, x: Number, y: Number, turns: int) -> None:
        self._x, self._y, self._turns = x, y, turns
        self._form = partial(_angle_ball, x, y, turns)

    def _closed_form(self) -> Constant | Fraction | None:
        if (slope := closed_form(exact_value(self._y / self._x))) is None:
            return None
        half_turns = 2 * self._turns + (sign(self._y) if sign(self._x) < 0 else 0)
        return constants.atan2(slope, Fraction(1)) + constants.PI * half_turns

    def _holds(self, relation: Callable[[float, float], bool], other: object) -> bool:
        if (number := real_operand(other)) is None:
            return super()._holds(relation, other)
        return relation(compare_angles(self, number), 0)

    def to_json(self) -> Json:
        form = self._closed_form()
        return super().to_json() if form is None else {"type": "real", "value": write(tree_of(form))}

    def __repr__(self) -> str:
        form = self._closed_form()
        return super().__repr__() if form is None else f"Real({write(tree_of(form))!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return Angle, (self._x, self._y, self._turns)


def closed_form(number: Value) -> Constant | Fraction | None:
    """Return a number as a rational or a constant expression, if it has such a form."""
    if isinstance(number, LazyReal):
        number = exact_value(lazy(number))
    if isinstance(number, Algebraic) and is_deferred(number):
        number.polynomial  # noqa: B018  Its degree decides.
    return closed_form_of(number) if isinstance(number, Real) else number


def angle_of(x: Number, y: Number) -> Value:
    """Return the angle of a vector that is not zero, from 0 up to 2*pi.

    >>> angle_of(Fraction(-1), Fraction(1)) == 3 * PI / 4, angle_of(Fraction(0), Fraction(-2))
    (True, Real('3/2*pi'))
    """
    across, up = sign(x), sign(y)
    if across and up:
        return Angle(x, y, int(up < 0))
    return _ON_AXES[across, up]


def cos_sin(angle: Value) -> tuple[Number, Number]:
    """Return the cosine and the sine, as algebraic numbers if the angle's form shows that they are."""
    if isinstance(angle, Angle):
        length = sqrt(angle._x * angle._x + angle._y * angle._y)
        return angle._x / length, angle._y / length
    if (form := closed_form_of(angle) if isinstance(angle, Real) else angle) is not None:
        return _cos_sin_of_form(form)
    return lazy(enclosed(partial(_on_ball, "cos", angle))), lazy(enclosed(partial(_on_ball, "sin", angle)))


def compare_angles(a: Value, b: Value) -> int:
    """Return the sign of a - b. A tie is decided if both directions are algebraic, or both forms the same."""
    if a is b:
        return 0
    difference = lazy(a) - lazy(b)
    if order := sign_by_balls(difference):
        return order
    if isinstance(a, Angle) or isinstance(b, Angle):
        with working(400):
            is_near = abs(ball(difference)) < 1
        if is_near:
            (c, s), (d, t) = cos_sin(a), cos_sin(b)
            return sign(s * d - c * t)
    return sign(difference)


def turned(angle: Value, turns: int) -> Value:
    """Add whole turns."""
    if not turns:
        return angle
    return Angle(angle._x, angle._y, angle._turns + turns) if isinstance(angle, Angle) else angle + TURN * turns


def first_from(angle: Value, lower: Value) -> Value:
    """Return the least angle with the same direction that is not below `lower`."""
    with working(96):
        estimate = (ball_of(lower) - ball_of(angle)) / (2 * arb.pi())
    if not estimate.rad() < 0.125 or not abs(estimate) < 2**40:
        around = ((Real(lower) - angle) / TURN).enclose(Fraction(1, 8))
        nearest = round(around.lower)
    else:
        nearest = math.floor(float(estimate.mid()) + 0.5)
    found = turned(angle, nearest)  # It is less than a turn from `lower`.
    try:
        return found if compare_angles(found, lower) >= 0 else turned(found, 1)
    except UndecidedError as error:
        raise UndecidedError(f"cannot tell an angle from the end of its range, {lower}; they may be equal") from error


@lru_cache(maxsize=1024)
def _cos_sin_of_form(angle: Constant | Fraction) -> tuple[Number, Number]:
    cosine, sine = (lazy(x if isinstance(x, Fraction) else of_closed_form(x)) for x in constants.cos_sin(angle))
    return cosine, sine


def _angle_ball(x: Number, y: Number, turns: int) -> arb:
    return arb.atan2(ball(y), ball(x)) + 2 * turns * arb.pi()


def _on_ball(function: str, angle: Value) -> arb:
    return getattr(ball_of(angle), function)()  # type: ignore[no-any-return]


_ON_AXES: dict[tuple[int, int], Value] = {
    (1, 0): Fraction(0),
    (0, 1): QUARTER_TURN,
    (-1, 0): PI,
    (0, -1): 3 * QUARTER_TURN,
}
