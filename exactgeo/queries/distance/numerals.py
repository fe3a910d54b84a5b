"""Bounds and points, written for people."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from exactgeo.algebra.numbers import floor_log2, to_text
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.reals.series import exact


def decimal(value: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    context = Context(digits, rounding, MIN_EMIN, MAX_EMAX)
    return str(context.divide(Decimal(value.numerator), Decimal(value.denominator))).lower()


def decimal_bounds(lower: Fraction, upper: Fraction) -> tuple[str, str]:
    """Round bounds outward, to about two digits more than they share."""
    digits = 3 + (floor_log2(upper / (upper - lower)) * 3 // 10 if lower < upper else 17)
    return decimal(lower, digits, ROUND_FLOOR), decimal(upper, digits, ROUND_CEILING)


def near(number: Algebraic, bits: int) -> Fraction:
    """Return a rational close to the number, without finding its minimal polynomial, which can take minutes."""
    with working(bits, 1):
        ball = ball_of(number)
    if not ball.is_finite():
        return number.enclose(Fraction(1, 1 << bits)).lower
    return exact(ball) if ball > 0 or ball < 0 else Fraction(0)


def words(value: object) -> str:
    """Show nested numbers: a short fraction as it is, and any other after a tilde."""
    if isinstance(value, tuple):
        return f"({', '.join(map(words, value))})"
    if isinstance(value, Algebraic):
        return "~" + decimal(near(value, 128), 12)
    if isinstance(value, Interval):
        return "~" + decimal(value.midpoint, 12)
    if isinstance(value, Fraction):
        return text if len(text := to_text(value)) < 12 else "~" + decimal(value, 12)
    return str(value)
