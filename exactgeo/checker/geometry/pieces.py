"""A rational curve or path as polynomials in its own parameter, piece by piece."""

from __future__ import annotations

from fractions import Fraction
from math import comb
from typing import Any, NamedTuple

from ..arithmetic.roots import Line, Root, plus, primitive, product, quotient, real_roots, slope
from ..arithmetic.univariate import common_factor, dense, is_positive, value
from ..fields import record, require, vector
from . import shapes


class Track(NamedTuple):
    """Coordinate i is tops[i] / bottom, in lowest terms, and bottom is positive. `box` holds it, unless it is empty."""

    numerators: list[Line]
    denominator: Line
    lower: Fraction
    upper: Fraction
    box: list[tuple[Fraction, Fraction]]

    def at(self, t: Fraction) -> tuple[Fraction, ...]:
        return tuple(Fraction(value(numerator, t)) / value(self.denominator, t) for numerator in self.numerators)

    def holds(self, t: Root) -> bool:
        return t.is_within(self.lower, self.upper)

    def roots(self, p: Line) -> list[Root]:
        return [root for root in real_roots(p) if self.holds(root)]

    def rates(self) -> list[Line]:
        """Return the derivative's numerators."""
        return [
            plus(product(slope(x), self.denominator), product(x, slope(self.denominator)), -1) for x in self.numerators
        ]

    def offsets(self, point: list[Fraction]) -> list[Line]:
        return [plus(numerator, self.denominator, -x) for numerator, x in zip(self.numerators, point)]


def tracks(shape: Any) -> list[Track]:
    result = []
    for components, ranges in shapes.spans(shape):
        require(len(ranges) == 1, "a shape is no curve")
        (lower, upper), lines = ranges[0], list(map(dense, components))
        common = common_factor(*lines)
        *numerators, denominator = (quotient(line, common) for line in lines)
        if value(denominator, lower) < 0:
            *numerators, denominator = (plus([], line, -1) for line in (*numerators, denominator))
        *local, weight = (_on_unit_interval(line, lower, upper) for line in (*numerators, denominator))
        require(is_positive(primitive(weight)[0]), "a curve has a pole")
        *columns, weights = (_bernstein(line, max(map(len, lines)) - 1) for line in (*local, weight))
        points = [[x / w for x, w in zip(column, weights)] for column in columns] if min(weights) > 0 else []
        result.append(Track(numerators, denominator, lower, upper, [(min(each), max(each)) for each in points]))
    return result


def curve_and_point(inputs: list[Any]) -> tuple[list[Track], list[Fraction]]:
    pieces, point = tracks(inputs[0]), record(inputs[1], "the point", ("type", "coordinates"))
    require(point["type"] == "point", "the second input is no point")
    return pieces, vector(point["coordinates"], "the point", len(pieces[0].numerators))


def _on_unit_interval(p: Line, lower: Fraction, upper: Fraction) -> Line:
    result: Line = []
    for coefficient in reversed(p):
        result = plus(product(result, [lower, upper - lower]), [coefficient])
    return result


def _bernstein(p: Line, n: int) -> list[Fraction]:
    return [sum((c * Fraction(comb(i, k), comb(n, k)) for k, c in enumerate(p)), Fraction(0)) for i in range(n + 1)]
