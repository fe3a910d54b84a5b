"""Intervals whose ends are whole multiples of 2**-bits, with outward rounding, and the elementary functions on them."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import isqrt

from ..work import multiplication, spend

_GUARD, _LARGEST_EXPONENT = 16, 4096


class Unbounded(ArithmeticError):
    """An interval is not within a function's domain."""


class Bounds:
    """The numbers from `lower` to `upper`, in units of 2**-`bits`. The operands of an operation have the same bits."""

    __slots__ = ("bits", "lower", "upper")

    def __init__(self, lower: int, upper: int, bits: int) -> None:
        self.lower, self.upper, self.bits = lower, upper, bits

    @classmethod
    def of(cls, x: Fraction | int, bits: int) -> Bounds:
        lower, rest = divmod(x.numerator << bits, x.denominator)
        return cls(lower, lower + bool(rest), bits)

    @property
    def ends(self) -> tuple[Fraction, Fraction]:
        return Fraction(self.lower, 1 << self.bits), Fraction(self.upper, 1 << self.bits)

    @property
    def sign(self) -> int:
        """It is 0 if the interval holds zero."""
        return (self.lower > 0) - (self.upper < 0)

    @property
    def width(self) -> int:
        return self.upper - self.lower

    @property
    def middle(self) -> Bounds:
        return Bounds(centre := (self.lower + self.upper) >> 1, centre, self.bits)

    def in_bits(self, bits: int) -> Bounds:
        if bits >= self.bits:
            return Bounds(self.lower << bits - self.bits, self.upper << bits - self.bits, bits)
        return Bounds(self.lower >> self.bits - bits, -(-self.upper >> self.bits - bits), bits)

    def hull(self, other: Bounds) -> Bounds:
        return Bounds(min(self.lower, other.lower), max(self.upper, other.upper), self.bits)

    def meet(self, other: Bounds) -> Bounds:
        """Return the common part of two intervals that hold one number."""
        return Bounds(max(self.lower, other.lower), min(self.upper, other.upper), self.bits)

    def padded(self, units: int) -> Bounds:
        return Bounds(self.lower - units, self.upper + units, self.bits)

    def holds(self, other: Bounds) -> bool:
        return self.lower <= other.lower and other.upper <= self.upper

    def __neg__(self) -> Bounds:
        return Bounds(-self.upper, -self.lower, self.bits)

    def __add__(self, other: Bounds) -> Bounds:
        return Bounds(self.lower + other.lower, self.upper + other.upper, self.bits)

    def __sub__(self, other: Bounds) -> Bounds:
        return self + -other

    def __mul__(self, other: Bounds) -> Bounds:
        spend(2000 + 4 * multiplication(self.upper.bit_length(), other.upper.bit_length()), "an interval's product")
        ends = self.lower * other.lower, self.lower * other.upper, self.upper * other.lower, self.upper * other.upper
        return Bounds(min(ends) >> self.bits, -(-max(ends) >> self.bits), self.bits)

    def __truediv__(self, other: Bounds) -> Bounds:
        return self * other.reciprocal()

    def over(self, k: int) -> Bounds:
        """Divide by a positive integer."""
        return Bounds(self.lower // k, -(-self.upper // k), self.bits)

    def reciprocal(self) -> Bounds:
        if not self.sign:
            raise Unbounded
        spend(2000 + self.bits**2 / 200, "an interval's reciprocal")
        square = 1 << 2 * self.bits
        return Bounds(square // self.upper, -(-square // self.lower), self.bits)

    def sqrt(self) -> Bounds:
        if self.lower <= 0:
            raise Unbounded
        spend(2000 + self.bits**2 / 200, "an interval's root")
        return Bounds(isqrt(self.lower << self.bits), isqrt(self.upper << self.bits) + 1, self.bits)


def exp(x: Bounds) -> Bounds:
    if max(-x.lower, x.upper) >> x.bits > _LARGEST_EXPONENT:
        raise Unbounded
    return _rising(_exp, x)


def log(x: Bounds) -> Bounds:
    return _rising(_log, x)


def atan(x: Bounds) -> Bounds:
    return _rising(_atan, x)


def cos_sin(x: Bounds) -> tuple[Bounds, Bounds]:
    """Neither changes faster than its argument."""
    unit = Bounds.of(0, x.bits).padded(1 << x.bits)
    cosine, sine = (each.padded(x.width // 2 + 1).meet(unit) for each in _cos_sin(x.middle.lower, x.bits))
    return cosine, sine


def _rising(function: Callable[[Bounds], Bounds], x: Bounds) -> Bounds:
    first, last = (function(Bounds(end, end, x.bits).in_bits(x.bits + _GUARD)) for end in (x.lower, x.upper))
    return first.hull(last).in_bits(x.bits)


def _exponential_series(x: Bounds) -> tuple[list[Bounds], int]:
    """Return the sums of the terms y**k / k! by k modulo 4, and n, for a y = x / 2**n that is below 1/16 in size.

    The last term exceeds all that would follow it.
    """
    halvings = max(max(-x.lower, x.upper).bit_length() - x.bits + 4, 0)
    y = x.in_bits(bits := x.bits + 2 * halvings + _GUARD).over(1 << halvings)
    term, sums, k = Bounds.of(1, bits), [Bounds.of(0, bits)] * 4, 0
    while max(-term.lower, term.upper) > 4:
        sums[k % 4] += term
        term = (term * y).over(k := k + 1)
    return [each.padded(8) for each in sums], halvings


def _exp(x: Bounds) -> Bounds:
    (a, b, c, d), halvings = _exponential_series(x)
    value = a + b + c + d
    for _ in range(halvings):
        value *= value
    return value.in_bits(x.bits)


@lru_cache(maxsize=64)
def _cos_sin(units: int, bits: int) -> tuple[Bounds, Bounds]:
    (a, b, c, d), halvings = _exponential_series(Bounds(units, units, bits))
    cosine, sine = a - c, b - d
    for _ in range(halvings):
        cosine, sine = (cosine - sine) * (cosine + sine), (cosine + cosine) * sine
    return cosine.in_bits(bits), sine.in_bits(bits)


def _odd_series(x: Bounds, ratio: Bounds) -> Bounds:
    """Return the sum of x ratio**k / (2k + 1), for a ratio below 1/4 in size."""
    if max(-ratio.lower, ratio.upper) << 2 >> ratio.bits:
        raise Unbounded
    total, k = Bounds.of(0, x.bits), 1
    while max(-x.lower, x.upper) > 4:
        total, x, k = total + x.over(k), x * ratio, k + 2
    return total.padded(8)


def _atan(x: Bounds) -> Bounds:
    one = Bounds.of(1, x.bits)
    for _ in range(4):  # Each step halves the angle.
        x /= one + (one + x * x).sqrt()
    return _odd_series(x, -x * x) * Bounds.of(16, x.bits)


def _log(x: Bounds) -> Bounds:
    one, factor = Bounds.of(1, x.bits), 2
    while not one.padded(one.lower >> 3).holds(x):
        x, factor = x.sqrt(), 2 * factor
    y = (x - one) / (x + one)
    return _odd_series(y, y * y) * Bounds.of(factor, x.bits)
