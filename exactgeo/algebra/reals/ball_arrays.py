"""Arrays of balls: doubles, each with a bound on its error. An overflow or a NaN makes every test on a ball false.

In any rounding mode, and with subnormals flushed, an operation's result r is within EPS |r| + TINY of the exact one.
Each radius below is the usual bound on the propagated error, plus that. It is worked out in fewer than 16 operations on
numbers that are not negative, which lose less than a factor of 1 + 16 EPS; `_GROWTH` makes up for it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from types import EllipsisType
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.lazy_arithmetic import Number, bounds

Doubles: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
_Axis: TypeAlias = int | slice | EllipsisType | NDArray[np.intp] | Mask | list[int] | None
Index: TypeAlias = _Axis | tuple[_Axis, ...]

EPS, TINY = 2.0**-52, 2.0**-500
_GROWTH = 1 + 32 * EPS


class Balls:
    """The exact values are within `radius` of `middle`. Use it under `numpy.errstate(all="ignore")`."""

    __slots__ = ("middle", "radius")
    middle: Doubles
    radius: Doubles

    def __init__(self, middle: Doubles | float, error: Doubles | float = 0.0) -> None:
        """`middle` is the rounded result of one operation, whose operands' errors move it by `error` at most."""
        # A scalar serves as an array with no axes.
        self.middle = middle  # type: ignore[assignment]
        self.radius = (error + EPS * abs(self.middle) + TINY) * _GROWTH

    @classmethod
    def of(cls, number: Number | int) -> Balls:
        lower, upper = bounds(Fraction(number) if isinstance(number, int) else number, Fraction(1, 2**80))
        return cls(np.float64(to_double(lower)), to_double(upper - lower))

    @classmethod
    def around(cls, middle: Doubles | float, radius: Doubles | float) -> Balls:
        """Return the balls with just these middles and radii, to which no rounding is added."""
        balls = cls.__new__(cls)
        balls.middle, balls.radius = middle, radius  # type: ignore[assignment]
        return balls

    @classmethod
    def joined(cls, join: Callable[..., Doubles], parts: Sequence[Balls], axis: int = 0) -> Balls:
        """Put balls together, by `numpy.stack` or `numpy.concatenate`."""
        return cls.around(join([x.middle for x in parts], axis=axis), join([x.radius for x in parts], axis=axis))

    def rearranged(self, move: Callable[[Doubles], Doubles]) -> Balls:
        """Apply a function that only moves or repeats entries."""
        return Balls.around(move(self.middle), move(self.radius))

    def __getitem__(self, index: Index) -> Balls:
        return Balls.around(self.middle[index], self.radius[index])

    def __setitem__(self, index: Index, other: Balls) -> None:
        self.middle[index], self.radius[index] = other.middle, other.radius

    def hull(self) -> Balls:
        """Return balls that each hold all of those along the first axis."""
        lower, upper = self.lower.min(axis=0), self.upper.max(axis=0)
        middle = (lower + upper) / 2
        return Balls(middle, np.maximum(upper - middle, middle - lower))

    @classmethod
    def columns(cls, high: Doubles, low: Doubles | None) -> list[Balls]:
        """Return the coordinates of the points that `as_doubles` has read."""
        return [cls(high[:, k], 0.0 if low is None else 2 * abs(low[:, k])) for k in range(high.shape[1])]

    @property
    def lower(self) -> Doubles:
        return np.nextafter(self.middle - self.radius, -np.inf)

    @property
    def upper(self) -> Doubles:
        return np.nextafter(self.middle + self.radius, np.inf)

    @property
    def is_positive(self) -> Mask:
        return self.middle > self.radius

    @property
    def is_negative(self) -> Mask:
        return -self.middle > self.radius

    def __add__(self, other: Balls) -> Balls:
        return Balls(self.middle + other.middle, self.radius + other.radius)

    def __sub__(self, other: Balls) -> Balls:
        return Balls(self.middle - other.middle, self.radius + other.radius)

    def __neg__(self) -> Balls:
        return Balls(-self.middle, self.radius)

    def __mul__(self, other: Balls) -> Balls:
        error = (abs(self.middle) + self.radius) * other.radius + abs(other.middle) * self.radius
        return Balls(self.middle * other.middle, error)

    def __truediv__(self, other: Balls) -> Balls:
        """|a/b - m/n| <= (r + |m/n| s) / (|n| - s), where a is within r of m, and b within s of n."""
        quotient, least = self.middle / other.middle, abs(other.middle) - other.radius
        error = (self.radius + (abs(quotient) + TINY) * other.radius) / np.where(least > TINY, least, np.nan)
        return Balls(quotient, error)

    def sqrt(self) -> Balls:
        """For x that is not negative, |sqrt(x) - sqrt(m)| is at most sqrt(|x - m|), and at most |x - m| / sqrt(m)."""
        root = np.sqrt(np.maximum(self.middle, 0.0))
        return Balls(root, np.fmin(np.sqrt(self.radius), self.radius / root))

    def positive_part(self) -> Balls:
        """Return max(x, 0)."""
        return Balls(np.maximum(self.middle, 0.0), np.where(self.is_negative, 0.0, self.radius))

    def where(self, condition: Mask, other: Balls) -> Balls:
        return Balls(np.where(condition, self.middle, other.middle), np.where(condition, self.radius, other.radius))

    def narrower(self, other: Balls) -> Balls:
        """Of two balls around one number, return the smaller."""
        is_other = (other.radius < self.radius) | np.isnan(self.radius)
        return Balls.around(
            np.where(is_other, other.middle, self.middle), np.where(is_other, other.radius, self.radius)
        )


def hypot(a: Balls, b: Balls) -> Balls:
    """A length changes by no more than its vector does. The squares lose 2 EPS of the sum, and TINY squared."""
    length = np.sqrt(a.middle * a.middle + b.middle * b.middle)
    return Balls(length, a.radius + b.radius + 2 * EPS * length + TINY)


def convolution(a: Balls, b: Balls) -> Balls:
    """Multiply polynomials whose coefficients run along the first axis. The other axes are broadcast.

    A coefficient is a sum of n products at most, which doubles miss by less than (n + 1) EPS times the sum of their
    sizes, and 2 n TINY. The sum that bounds the error loses less than a factor of 1 + 2 (n + 8) EPS.
    """
    if len(a.middle) > len(b.middle):
        a, b = b, a
    count, length = len(a.middle), len(b.middle)
    shape = (count + length - 1, *np.broadcast_shapes(a.middle.shape[1:], b.middle.shape[1:]))
    middle, error = np.zeros(shape), np.zeros(shape)
    size, reach = abs(a.middle), abs(b.middle) + b.radius
    spread = a.radius + (count + 1) * EPS * size
    for k in range(count):
        middle[k : k + length] += a.middle[k] * b.middle
        error[k : k + length] += spread[k] * reach + size[k] * b.radius
    return Balls(middle, error * (1 + 2 * (count + 8) * EPS) + 4 * count * TINY)


def quartic_roots(coefficients: Sequence[Balls]) -> tuple[list[Balls], list[Mask], Mask]:
    """Return balls for the roots of monic quartics; which of them are real, and so ascend; and which rows are proved.

    `coefficients` start with the constant term, and leave out the leading 1. For any distinct z_i, the discs about them
    of radius n |p(z_i)| / prod |z_i - z_j| hold all n roots, and one each if they are disjoint (Smith, "Error bounds
    for zeros of a polynomial based upon Gerschgorin's theorems"). The root in a disc with a real centre is then its own
    conjugate. The centres need not be accurate. Horner's rule in complex doubles errs by less than
    4 n EPS sum |c_k| |z|^k, and the factor `slack` is far more than the other roundings lose.
    """
    degree, slack = 4, 1 + 2.0**-40
    centres = _ferrari(*(c.middle for c in coefficients))
    sizes = abs(centres)
    values, errors = np.ones_like(centres), np.full(centres.shape, 4 * degree * EPS)
    for c in reversed(coefficients):
        values = values * centres + c.middle
        errors = errors * sizes + (c.radius + 4 * degree * EPS * abs(c.middle))
    gaps = {(i, j): abs(centres[i] - centres[j]) for i, j in combinations(range(degree), 2)}
    products = [math.prod(gap for pair, gap in gaps.items() if k in pair) for k in range(degree)]
    radii = degree * slack * (abs(values) + errors) / np.array(products) + TINY
    is_real = centres.imag == 0
    is_proved = ((sizes < 1e50) & (is_real | (abs(centres.imag) > radii))).all(axis=0)
    for (i, j), gap in gaps.items():
        is_proved &= gap > slack * (radii[i] + radii[j]) + 1e-50
    return [Balls(middle, radius) for middle, radius in zip(centres.real, radii)], list(is_real), is_proved


def _ferrari(e: Doubles, d: Doubles, c: Doubles, b: Doubles) -> NDArray[np.complex128]:
    """Guess the roots of t^4 + b t^3 + c t^2 + d t + e, by ascending real part, from two real quadratic factors."""
    mean = -b / 4
    # With t = mean + y it is y^4 + p y^2 + q y + r = (y^2 + s y + u) (y^2 - s y + v), where s^2 solves a cubic.
    p, q = c - 6 * mean * mean, d + mean * (2 * c - 8 * mean * mean)
    r = e + mean * (d + mean * (c - 3 * mean * mean))
    third, half = p * p / 9 + 4 * r / 3, p * p * p / 27 - 4 * p * r / 3 + q * q / 2
    excess, size = half * half - third * third * third, np.sqrt(abs(third))
    cube = np.cbrt(half + np.copysign(np.sqrt(abs(excess)), half))
    of_three = 2 * size * np.cos(np.arccos(np.clip(half / (size * third), -1, 1)) / 3)
    square = np.maximum(np.where(excess < 0, of_three, cube + third / cube) - 2 * p / 3, 0)
    total, s = p + square, np.sqrt(square)
    # v - u has two forms, and q / s fails where s is about zero.
    difference = np.where(square > 1e-6 * abs(p), q / s, np.copysign(np.sqrt(abs(total * total - 4 * r)), q))
    found = np.zeros((4, len(b)), complex)
    for k, way in ((0, -1), (2, 1)):
        discriminant = square / 4 - (total + way * difference) / 2
        root = np.sqrt(abs(discriminant))
        real, imaginary = root * (discriminant >= 0), root * (discriminant < 0)
        found.real[k : k + 2] = mean + way * s / 2 + [-real, real]
        found.imag[k : k + 2] = -imaginary, imaginary
    found -= ((((found + b) * found + c) * found + d) * found + e) / (((4 * found + 3 * b) * found + 2 * c) * found + d)
    for i, j in ((0, 1), (2, 3), (0, 2), (1, 3), (1, 2)):
        found[[i, j]] = np.where(found.real[i] > found.real[j], found[[j, i]], found[[i, j]])
    return found
