"""Real algebraic numbers, as roots of integer polynomials that are isolated by Descartes' rule of signs."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count, pairwise
from math import ceil, floor

from ..fields import number, record, require
from ..work import multiplication, spend
from . import expressions
from .univariate import (
    Dense,
    common_factor,
    dense,
    distinct,
    heading,
    height,
    odd_part,
    plus,
    primitive,
    product,
    quotient,
    scaled_value,
    sign_at,
    substituted,
    translated,
)

# A centre and a radius, in units of 2**-bits.
Ball = tuple[int, int]


class Root:
    """The only root of a square-free integer polynomial from `lower` to `upper`.

    The two are equal, or neither is a root. Questions narrow the interval, and may replace the polynomial by a factor.
    Roots are ordered by value, but are hashed by identity: see `Numbers`.
    """

    def __init__(self, polynomial: Dense, lower: Fraction, upper: Fraction) -> None:
        self.lower, self.upper = lower, upper
        self._define(polynomial)
        self._gain = 2  # The bits that the next secant step tries to gain.

    def _define(self, polynomial: Dense) -> None:
        if len(polynomial) == 2:
            self.lower = self.upper = Fraction(-polynomial[0], polynomial[1])
        elif sign_at(polynomial, self.lower) > 0:
            polynomial = [-c for c in polynomial]
        self.polynomial = polynomial  # Negative below the root, unless that is known to be rational.

    @property
    def is_rational(self) -> bool:
        """Whether it is known to be `lower`."""
        return len(self.polynomial) == 2

    def side(self, x: Fraction) -> int:
        """Return the sign of this number less x."""
        if x < self.lower or x > self.upper:
            return 1 if x < self.lower else -1
        return -sign_at(self.polynomial, x)

    def is_within(self, lower: Fraction, upper: Fraction) -> bool:
        return self.side(lower) >= 0 >= self.side(upper)

    def narrowed(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return a closed interval round the root, no wider than 2**-bits, by Abbott's quadratic refinement."""
        while (excess := (self.upper - self.lower) * 2**bits) > 1:
            cells = 2 ** min(self._gain, ceil(excess).bit_length())
            lower, upper, top = self.lower, self.upper, len(self.polynomial) - 1
            below = -scaled_value(self.polynomial, lower) * upper.denominator**top
            above = scaled_value(self.polynomial, upper) * lower.denominator**top
            step = (upper - lower) / cells
            guess = lower + step * (cells * below // (below + above))
            self._cut(guess)
            self._cut(guess + step)
            is_hit = self.upper - self.lower <= step
            self._gain = 2 * (cells.bit_length() - 1) if is_hit else max(self._gain // 2, 1)
            if not is_hit:
                self._cut(lower + step * ((self.lower + self.upper - 2 * lower) / 2 // step))
        return self.lower, self.upper

    def _cut(self, x: Fraction) -> None:
        if self.lower < x < self.upper:
            if not (side := self.side(x)):
                self._define([-x.numerator, x.denominator])
            else:
                self.lower, self.upper = (x, self.upper) if side > 0 else (self.lower, x)

    def ball(self, bits: int) -> Ball:
        lower, upper = self.narrowed(bits)
        centre = floor(lower * 2**bits)
        return centre, ceil(upper * 2**bits) - centre

    def sign(self, q: Dense) -> int:
        """Return the sign of q here: from an enclosure of its value, or zero if it shares this root."""
        (q,) = primitive(q)
        for bits in (32 << k for k in count()):
            if self.is_rational or len(q) < 2:
                break
            centre, radius = enclosure([(c << bits, 0) for c in q], self.ball(bits), bits)
            if abs(centre) > radius:
                return 1 if centre > 0 else -1
            if bits == 64 and self._is_root_of(q):
                return 0
        return sign_at(q, self.lower)

    def _is_root_of(self, q: Dense) -> bool:
        shared = common_factor(self.polynomial, q)
        is_root = sign_at(shared, self.lower) * sign_at(shared, self.upper) <= 0
        self._define(shared if is_root else quotient(self.polynomial, shared))
        return is_root

    def compare(self, other: Root) -> int:
        """Return the sign of this number less the other."""
        for bits in (8 << k for k in count()) if self is not other else ():
            if self.is_rational or other.is_rational:
                return self.side(other.lower) if other.is_rational else -other.side(self.lower)
            if self.upper <= other.lower or other.upper <= self.lower:
                return -1 if self.upper <= other.lower else 1
            if bits == 64 and self.is_within(other.lower, other.upper) and self._is_root_of(other.polynomial):
                other._define(self.polynomial)
                break
            self.narrowed(bits)
            other.narrowed(bits)
        return 0

    def compare_quotient(self, numerator: Dense, denominator: Dense, other: Root) -> int:
        """Return the sign of numerator / denominator here, less the other number. The denominator is positive here."""
        lower, upper = other.narrowed(64)
        if (side := self.sign(plus(numerator, denominator, -lower))) <= 0 or lower == upper:
            return side if lower == upper else -1
        if self.sign(plus(numerator, denominator, -upper)) >= 0:
            return 1
        # Between its bounds, the other's polynomial has the sign of its argument less its root.
        composed: Dense = []
        scale = [1]
        for coefficient in reversed(other.polynomial):
            composed, scale = plus(product(composed, numerator), scale, coefficient), product(scale, denominator)
        return self.sign(composed)

    def equals(self, other: Root) -> bool:
        return not self.compare(other)

    def __lt__(self, other: Root) -> bool:
        return self.compare(other) < 0


class Numbers:
    """A table that keeps one `Root` for each value, so that those can be keys and members of sets."""

    def __init__(self) -> None:
        self._ascending: list[Root] = []

    def add(self, x: Root) -> Root:
        """Return the table's root of that value."""
        at = bisect_left(self._ascending, x)
        if at == len(self._ascending) or x < self._ascending[at]:
            self._ascending.insert(at, x)
        return self._ascending[at]


def enclosure(coefficients: Sequence[Ball], x: Ball, bits: int) -> Ball:
    """Return a ball that holds a polynomial's value, by Horner's rule. The 2 covers rounding both numbers down."""
    size = max((abs(c) for c, _ in coefficients), default=0).bit_length()
    spend(3 * len(coefficients) * multiplication(size, abs(x[0]).bit_length()), "a polynomial's value")
    centre = radius = 0
    for coefficient, error in reversed(coefficients):
        radius = ((abs(centre) * x[1] + radius * (abs(x[0]) + x[1])) >> bits) + error + 2
        centre = (centre * x[0] >> bits) + coefficient
    return centre, radius


def rational_root(x: Fraction) -> Root:
    return Root([-x.numerator, x.denominator], x, x)


def between(a: Root, b: Root) -> Fraction:
    """Return a short rational that is above a and below b. They must be in that order."""
    bits = 2
    while a.upper >= b.lower:
        a.narrowed(bits := 2 * bits)
        b.narrowed(bits)
    scale = 2 ** ceil(1 / (b.lower - a.upper)).bit_length()
    return Fraction(floor(a.upper * scale) + 1, scale)


def read_root(given: object, name: str) -> Root:
    """Read a rational, or {"polynomial", "lower", "upper"}."""
    if not isinstance(given, dict):
        return rational_root(number(given, name))
    record(given, name, ("polynomial", "lower", "upper"))
    (p,) = primitive(dense(expressions.polynomial(expressions.parse(given["polynomial"]), ["x"])))
    lower, upper = number(given["lower"], name), number(given["upper"], name)
    roots = real_roots(p, lower, upper) if lower < upper and sign_at(p, lower) and sign_at(p, upper) else []
    require(len(roots) == 1, f"the interval of {name} does not hold exactly one root")
    return roots[0]


def changes(values: Iterable[Fraction | int]) -> int:
    return sum(a != b for a, b in pairwise(each > 0 for each in values if each))


def _descartes(p: Dense) -> int:
    """Return a bound on the number of roots strictly between 0 and 1. If it is 0 or 1, it is that number."""
    return changes(translated(p[::-1], 1))


def _on_unit_interval(p: Dense, lower: Fraction, upper: Fraction) -> Dense:
    return substituted(p, lower, upper - lower, len(p) - 1)


def root_bound(p: Dense) -> Fraction:
    """Return a number above the size of every root. From there on, the leading term outweighs the rest."""
    lead = height(p[-1:]) - 1
    ratios = (-((lead - abs(c).bit_length()) // k) for k, c in enumerate(reversed(p[:-1]), 1))
    return Fraction(2 << max([0, *ratios]))


def real_roots(p: Dense, lower: Fraction, upper: Fraction) -> list[Root]:
    """Return the distinct roots from lower to upper, ascending. No root's interval holds another root of p."""
    (p,) = primitive(p)
    require(p, "a polynomial that should have isolated roots is zero")
    if len(p) <= 2:
        return [rational_root(x) for c in p[1:] if lower <= (x := Fraction(-p[0], c)) <= upper]
    rationals, intervals, pending = {end for end in (lower, upper) if not sign_at(p, end)}, [], []
    if lower < upper and _descartes(_on_unit_interval(p, lower, upper)):
        p = distinct(p)
        pending.append((_on_unit_interval(p, lower, upper), lower, upper))
    while pending:
        local, a, b = pending.pop()
        if (bound := _descartes(local)) == 1:
            intervals.append((a, b))
        elif bound:
            left, middle = [c << (len(local) - 1 - k) for k, c in enumerate(local)], (a + b) / 2
            right = translated(left, 1)
            pending += [(left, a, middle), (right, middle, b)]
            rationals.update([] if right[0] else [middle])
    for x in rationals:
        p = quotient(p, [-x.numerator, x.denominator])
    roots = [Root(p, a, b) for a, b in intervals]
    for root in roots:
        bits = 2
        while root.lower in rationals or root.upper in rationals:
            root.narrowed(bits := 2 * bits)
    return sorted([*roots, *map(rational_root, rationals)], key=lambda root: root.lower)


def is_nonnegative(p: Dense, lower: Fraction, upper: Fraction) -> bool:
    """Whether p is nowhere negative on an interval that is more than a point."""
    if not p or heading([p], lower, 1)[0] < 0:
        return not p
    if not _descartes(_on_unit_interval(p, lower, upper)):
        return True
    return not any(root.side(lower) and root.side(upper) for root in real_roots(odd_part(p), lower, upper))


def is_positive(p: Dense, lower: Fraction, upper: Fraction) -> bool:
    return sign_at(p, lower) > 0 and not real_roots(p, lower, upper)
