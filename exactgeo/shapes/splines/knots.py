"""Knot vectors, and the blossoms that carry a spline from one to another.

Coefficient j of a spline is the blossom, at knots j + 1 to j + degree, of any piece that its basis function covers.
So evaluation, refinement, elevation and Bézier extraction are one computation, which is done here in integers.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import groupby
from operator import mul, sub
from typing import Any, NamedTuple

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy
from exactgeo.algebra.numbers import argument, count, rational, sequence
from exactgeo.algebra.rational_function import (
    Value,
    has_symbols,
    simplest,
)
from exactgeo.algebra.reals.algebraic import Algebraic, real, simplest_type
from exactgeo.errors import InputError, blame
from exactgeo.shapes.splines.ordering import (
    Knot,
    UnorderedError,
    ascending,
    between,
    brief,
    chains_of,
    cleared,
    is_possible,
)

# The mean of the control points from an index on, with these factors as masses. A bare index is that point itself.
Blend = tuple[int, Sequence[int]]
Blends = Sequence[Blend | int]


class Basis(NamedTuple):
    """The B-splines of one degree on one knot vector. Span k is from knot k to knot k + 1."""

    degree: int
    knots: tuple[Fraction, ...]  # Those with symbols are `Knot`s, which compare as numbers do.

    @classmethod
    def read(
        cls, degree: Any, knots: Any, size: int | None = None, suffix: str = "", *, symbolic: bool = False
    ) -> Basis:
        """Check a user's degree and knots, for `size` control points. `suffix` indexes both in messages."""
        degree, name = count(degree, f"degree{suffix and 's'}{suffix}"), f"knots{suffix}"
        limits.require("SHAPE_DEGREE", degree, "the degree of a shape")
        exact = (read_knots if symbolic else read_numbers)(knots, name)
        if size is not None and size <= degree:
            raise InputError(f"degree {degree} needs at least {degree + 1} control points, not {size}")
        if size is not None and len(exact) != size + degree + 1:
            raise InputError(
                f"{name} has {len(exact)} items, but {size} control points of degree {degree} need {size + degree + 1}"
            )
        if len(exact) < 2 * degree + 2:
            raise InputError(f"{name} has {len(exact)} items, but degree {degree} needs at least {2 * degree + 2}")
        for i in range(1, len(exact)):
            if exact[i] is not exact[i - 1] and exact[i] < exact[i - 1]:
                raise InputError(
                    f"knots must not decrease, but {name}[{i}] is {brief(exact[i])}, after {brief(exact[i - 1])}"
                )
        basis = cls(degree, exact)
        if exact[degree] == exact[basis.size]:
            raise InputError(f"the domain is empty: {name}[{degree}] and {name}[{basis.size}], its ends, are equal")
        return basis

    @classmethod
    def clamped(cls, degree: int, domain: Sequence[Fraction], smoothness: Mapping[Fraction, int]) -> Basis:
        """Return the basis with so many continuous derivatives at each inner knot: -1 allows a jump."""
        limits.require("SHAPE_DEGREE", degree, "the degree of a shape")
        inner = [t for t in sorted(smoothness) for _ in range(degree - max(smoothness[t], -1))]
        return cls(degree, (*[domain[0]] * (degree + 1), *inner, *[domain[1]] * (degree + 1)))

    @property
    def size(self) -> int:
        return len(self.knots) - self.degree - 1

    @property
    def domain(self) -> tuple[Fraction, Fraction]:
        return self.knots[self.degree], self.knots[-self.degree - 1]

    @property
    def has_symbols(self) -> bool:
        return Knot in map(type, self.knots)

    def spans(self) -> list[int]:
        """Return the spans of the domain that are not empty."""
        return [k for k in range(self.degree, self.size) if self.knots[k] != self.knots[k + 1]]

    def breaks(self) -> list[Fraction]:
        return [t for t, _ in groupby(self.knots[self.degree : self.size + 1])]

    def smoothness(self) -> dict[Fraction, int]:
        """Return the number of continuous derivatives at each knot inside the domain."""
        runs = [(t, self.degree - len(list(run))) for t, run in groupby(self.knots[self.degree : self.size + 1])]
        return dict(runs[1:-1])

    def bezier(self) -> Basis:
        """Return the basis whose coefficients are those of the Bézier pieces, one piece after another."""
        return Basis(self.degree, tuple(t for t in self.breaks() for _ in range(self.degree + 1)))

    def mirrored(self) -> Basis:
        total = sum(self.domain)
        return Basis(self.degree, (ascending if self.has_symbols else tuple)(total - t for t in reversed(self.knots)))

    def greville(self) -> tuple[Fraction, ...]:
        """Return the mean of each basis function's inner knots; at degree 0, the middle of its span."""
        first, number = (1, self.degree) if self.degree else (0, 2)
        means = (sum(self.knots[j : j + number], Fraction(0)) / number for j in range(first, first + self.size))
        return tuple(means) if not self.has_symbols else tuple(map(simplest, means))  # type: ignore[arg-type]

    def check(self, value: Any, name: str, *, algebraic: bool = False, symbolic: bool = False) -> Any:
        """Return a parameter exactly, having checked that it is in the domain. With symbols it is a `Knot`."""
        if symbolic and type(value) not in (Fraction, int, float, str) and has_symbols(value):
            with blame(name):
                t: Any = simplest(value)
        elif algebraic and (isinstance(value, Algebraic) or is_sympy(value)):
            with blame(name):
                t = simplest_type(real(value))
        else:
            t = argument(value, name)
        if isinstance(t, Algebraic) and self.has_symbols:
            raise InputError("irrational numbers and symbols cannot be mixed; use subs")
        lower, upper = self.domain
        if symbolic and (not (type(t) is type(lower) is type(upper) is Fraction) and not isinstance(t, Algebraic)):
            t = self._placed(t, name)
        if t < lower or t > upper:
            raise InputError(f"{name} is {brief(t)}, outside the domain [{brief(lower)}, {brief(upper)}]")
        return t

    def _placed(self, value: Value, name: str) -> Any:
        """Where the order of the knots does not place a parameter, it is taken to be inside the only span."""
        t, (lower, upper) = Knot(value, chains_of(self.knots)), self.domain
        try:
            if lower <= t <= upper:
                self.span_at(t)
        except UnorderedError as error:
            if (number := len(self.spans())) == 1:
                with suppress(UnorderedError):
                    return t if t > upper else between(t, lower, upper)
                return between(t, lower, upper)
            if self.has_symbols:
                raise InputError(f"{name}: {error}") from None
            raise InputError(f"{name} is a symbol, but there are {number} pieces along it; use pieces()") from None
        return t

    def span_at(self, t: Any) -> int:
        """Return the span that holds `t` and the parameters just after it; at the domain's end, the last span."""
        size = self.size
        span = bisect_right(self.knots, t, self.degree, size + 1) - 1
        return span if span < size else bisect_left(self.knots, t, self.degree, size) - 1

    def at(self, t: Fraction) -> Blend:
        """Return the basis functions that do not vanish around `t`, up to a common factor."""
        span, degree = self.span_at(t), self.degree
        (x, *knots), _ = cleared((t, *self.knots[span - degree + 1 : span + degree + 1]))
        return span - degree, blossom(knots, [x] * degree)

    def extraction(self, span: int, ends: tuple[Fraction, Fraction] | None = None) -> list[list[int]]:
        """Return the rows that give the Bézier coefficients of a span, or of its part between `ends`, from its
        B-spline ones. All have one sum.
        """
        degree = self.degree
        window = self.knots[span - degree + 1 : span + degree + 1]
        if ends is None or ends == (self.knots[span], self.knots[span + 1]):
            return _extraction(cleared(window)[0])
        (low, high, *knots), _ = cleared((*ends, *window))
        return [blossom(knots, [low] * (degree - i) + [high] * i) for i in range(degree + 1)]

    def blends_to(self, target: Basis, rows: Iterable[int] | None = None) -> list[Blend | int]:
        """Return the coefficients in `target`, or some of them in ascending order, of a spline that lies in it."""
        degree, start = self.degree, self.knots[self.degree]
        blends: list[Blend | int] = []
        span, last = -1, None
        for j in range(target.size) if rows is None else rows:
            if (low := target.knots[j]) is not last:
                span, last = self.span_at(max(low, start)), low
            window = self.knots[span - degree + 1 : span + degree + 1]
            integers, _ = cleared(window + target.knots[j + 1 : j + target.degree + 1])
            knots, arguments = integers[: 2 * degree], integers[2 * degree :]
            if not degree or (target.knots[j + target.degree + 1] <= start) or low >= self.domain[1]:
                blends.append(span - degree)  # Past degree 0, this function is zero on the domain: any point serves.
            elif target.degree > degree:
                blends.append((span - degree, _elevated_blossom(knots, arguments)))
            else:
                blends.append((span - degree, blossom(knots, arguments)))
        return blends

    def refined(self, added: Sequence[Fraction]) -> tuple[Basis, Blends]:
        """Return the basis with more knots, which ascend, and the coefficients in it."""
        first, last = bisect_right(self.knots, added[0]), bisect_right(self.knots, added[-1])
        middle = sorted((*self.knots[first:last], *added))
        target = Basis(self.degree, (*self.knots[:first], *middle, *self.knots[last:]))
        start = min(first - self.degree, self.size)
        stop = max(min(last + len(added) - 1, target.size), start + len(added))
        changed = self.blends_to(target, range(start, stop))
        # The domain does not see a function beyond its ends. Boehm's rule repeats a neighbouring coefficient there.
        (lower, upper), degree = self.domain, self.degree
        for j in range(start, stop) if added[0] == lower or added[-1] == upper else ():
            if target.knots[j + degree + 1] <= lower:
                changed[j - start] = min(j, self.span_at(lower) - degree)
            elif target.knots[j] >= upper:
                changed[j - start] = max(j - len(added), self.span_at(upper))
        return target, [*range(start), *changed, *range(stop - len(added), self.size)]

    def restricted(self, lower: Fraction, upper: Fraction) -> Basis:
        inner = self.knots[bisect_right(self.knots, lower) : bisect_left(self.knots, upper)]
        return Basis(self.degree, (lower,) * (self.degree + 1) + inner + (upper,) * (self.degree + 1))


def read_numbers(values: Iterable[object], name: str) -> tuple[Fraction, ...]:
    items = sequence(values, name)
    try:
        return tuple(map(rational, items))
    except InputError:  # Only now is it worth naming each place.
        return tuple([argument(value, f"{name}[{i}]") for i, value in enumerate(items)])


def read_knots(values: Iterable[object], name: str) -> tuple[Any, ...]:
    """Read numbers, or expressions in symbols, which are taken to ascend."""
    items = sequence(values, name)
    try:
        return read_numbers(items, name)
    except InputError:
        if not any(map(has_symbols, items)):
            raise
    with blame(name):
        knots = ascending(items)
    if not is_possible(chains_of(knots)):
        raise InputError(f"knots must not decrease, but no values of the symbols put {name} in the order given")
    return knots


def joint_basis(bases: Sequence[Basis], degree: Callable[[Iterable[int]], int]) -> Basis:
    """Return the least clamped basis for sums (`degree` is `max`) or products (`sum`) of splines in `bases`."""
    smoothness: dict[Fraction, int] = {}
    for basis in bases:
        if basis.domain != bases[0].domain:
            first, second = (", ".join(map(brief, each.domain)) for each in (bases[0], basis))
            raise InputError(f"the domains differ, [{first}] and [{second}]; split the longer one")
        for t, order in basis.smoothness().items():
            smoothness[t] = min(order, smoothness.get(t, order))
    return Basis.clamped(degree(basis.degree for basis in bases), bases[0].domain, smoothness)


def blossom(knots: Sequence[int], arguments: Sequence[int]) -> list[int]:
    """Return the masses of a span's control points in its blossom, from the 2 * degree knots around the span."""
    degree, row = len(arguments), [1]
    if degree and type(knots[0]) is not int:
        return _symbolic_blossom(knots, arguments)
    if degree:
        limits.require_memory(2 * degree, degree * (knots[-1] - knots[0]).bit_length(), "the basis at this parameter")
    for k, x in enumerate(arguments, 1):
        lows, highs = knots[degree - k : degree], knots[degree : degree + k]
        common, carried, longer = math.lcm(*map(sub, highs, lows)), 0, []
        for value, low, high in zip(row, lows, highs):
            value *= common // (high - low)
            longer.append(carried + value * (high - x))
            carried = value * (x - low)
        longer.append(carried)
        row = longer
    return row


def _symbolic_blossom(knots: Sequence[Any], arguments: Sequence[Any]) -> list[Any]:
    """Divide, where `blossom` clears denominators. So the masses add up to 1."""
    degree = len(arguments)
    row: list[Any] = [Fraction(1)]
    for k, x in enumerate(arguments, 1):
        shares = [(x - low) / (high - low) for low, high in zip(knots[degree - k : degree], knots[degree:])]
        moved = list(map(mul, row, shares))
        row = [value - lost + gained for value, lost, gained in zip([*row, 0], [*moved, 0], [0, *moved])]
    return row


def _extraction(knots: Sequence[int]) -> list[list[int]]:
    degree = len(knots) // 2
    if not degree or (knots[0] == knots[degree - 1] and knots[degree] == knots[-1]):
        return [[int(i == j) for i in range(degree + 1)] for j in range(degree + 1)]
    low, high = knots[degree - 1], knots[degree]
    return [blossom(knots, [low] * (degree - i) + [high] * i) for i in range(degree + 1)]


def _elevated_blossom(knots: Sequence[int], arguments: Sequence[int]) -> list[int]:
    """Return `blossom` for more arguments than the degree, by way of the elevated Bézier piece."""
    old, new = len(knots) // 2, len(arguments)
    high = blossom([knots[old - 1]] * new + [knots[old]] * new, arguments)
    high = [mass * math.factorial(k) * math.factorial(new - k) for k, mass in enumerate(high)]
    binomials = [math.comb(new - old, k) for k in range(new - old + 1)]
    low = [math.comb(old, i) * sum(map(mul, binomials, high[i:])) for i in range(old + 1)]
    return [sum(map(mul, low, column)) for column in zip(*_extraction(knots))]
