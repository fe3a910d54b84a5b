"""How far a case is from a degenerate one: a share of its size, rounded down to a power of two.

All of it is exact arithmetic on roots cut at a fixed place, so that a margin never depends on the machine.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from operator import mul

from flint import fmpq, fmpz_poly

from exactgeo.algebra.numbers import floor_log2, from_fmpq, over_common_denominator, to_fmpq
from exactgeo.algebra.polynomials.bernstein import in_powers, scaled_bernstein
from exactgeo.reference import inputs
from exactgeo.reference.places import BITS, places
from exactgeo.results import Json
from exactgeo.shapes.piecewise.rational import Span

LEAST_EXPONENT = -80
_LARGEST = 2.0**1023

Box = list[tuple[fmpq, fmpq]]


def margin(length: Fraction | float, size: Fraction | float) -> float:
    """Return the greatest power of two, 1 at most, that is not above length / size. Below 2**-80 it is 0."""
    (a, b), (c, d) = length.as_integer_ratio(), size.as_integer_ratio()
    return (
        from_exponent(((a * d << -LEAST_EXPONENT) // (b * c)).bit_length() - 1 + LEAST_EXPONENT) if a > 0 < c else 0.0
    )


def from_exponent(exponent: int) -> float:
    return math.ldexp(1, min(exponent, 0)) if exponent >= LEAST_EXPONENT else 0.0


def of_distance(curve: Sequence[Span], points: Sequence[Sequence[fmpq]], size: float) -> float:
    """Return the margin of the least distance from any of the points to a curve."""
    return of_square(least_square(curve, points, square(size)), size)


def square(size: float) -> fmpq:
    return to_fmpq(Fraction(size)) ** 2


def of_square(least: fmpq, size: float) -> float:
    """Return the margin of a length from its square."""
    return from_exponent(floor_log2(from_fmpq(least / square(size))) // 2) if least else 0.0


def least_square(curve: Sequence[Span], points: Sequence[Sequence[fmpq]], least: fmpq, bits: int = BITS) -> fmpq:
    """Return the least squared distance from the points to a curve, at parameters of so many bits; or `least`."""
    boxes = [_box(span) for span in curve]
    pairs = [
        (_squared_gap(box, [(x, x) for x in p]), i, j) for i, box in enumerate(boxes) for j, p in enumerate(points)
    ]
    for gap, i, j in sorted(pairs):
        if gap >= least:
            break
        numerator, denominator = squared_distance(curve[i], points[j])
        turns = places(slope(numerator, denominator, 2), bits)
        least = min(least, *(numerator(s) / denominator(s) ** 2 for s in [fmpq(0), fmpq(1), *turns]))
    return least


def of_knots(values: Iterable[float]) -> float:
    """Return the margin of the least step between numbers that differ."""
    distinct = sorted(set(values))
    return margin(min(min(b - a, _LARGEST) for a, b in pairwise(distinct)), max(-distinct[0], distinct[-1]))


def area(shape: Json, size: float) -> Fraction:
    """Return the size times the longest side of the control points' box: what a product of lengths is held against."""
    return Fraction(size) * max(Fraction(max(column)) - Fraction(min(column)) for column in zip(*inputs.rows(shape)))


def spans(shape: Json) -> list[Span]:
    """Return the pieces of a curve or a path as integer polynomials, each over [0, 1]."""
    if shape["type"] == "path":
        return [span for segment in shape["segments"] for span in spans(segment)]
    if shape["type"] == "nurbs":
        return [_span(piece.points, piece.weights) for piece in inputs.exact(shape).pieces()]
    return [_span(shape["points"], shape.get("weights"))]


def _span(points: Sequence[inputs.Row], weights: inputs.Row | None) -> Span:
    values, unit = over_common_denominator([x for point in points for x in point])
    masses = over_common_denominator(weights)[0] if weights else [1] * len(points)
    dimension = len(points[0])
    columns = [list(map(mul, values[axis::dimension], masses)) for axis in range(dimension)]
    *numerators, weight = map(in_powers, (*columns, masses))
    return Span.of_polynomials(numerators, weight * unit)


def slope(numerator: fmpz_poly, denominator: fmpz_poly, power: int = 1) -> fmpz_poly:
    """Return the numerator of the derivative of top / bottom**power."""
    return numerator.derivative() * denominator - power * numerator * denominator.derivative()


def point_at(span: Span, s: fmpq) -> list[fmpq]:
    weight = span.denominator(s)
    return [numerator(s) / weight for numerator in span.numerators]


def squared_distance(span: Span, point: Sequence[fmpq]) -> tuple[fmpz_poly, fmpz_poly]:
    """Return top and bottom, where top / bottom**2 is the squared distance to the point."""
    steps, denominator = steps_to(span, point)
    return sum((step * step for step in steps), fmpz_poly()), denominator


def steps_to(span: Span, point: Sequence[fmpq]) -> tuple[list[fmpz_poly], fmpz_poly]:
    """Return the numerators and the denominator of span(t) - point."""
    common = math.lcm(*(int(x.q) for x in point))
    steps = [numerator * common - span.denominator * (x * common).p for numerator, x in zip(span.numerators, point)]
    return steps, span.denominator * common


def are_apart(a: Span, b: Span) -> bool:
    """Whether the control points' boxes are farther apart than either is wide."""
    boxes = _box(a), _box(b)
    return bool(_squared_gap(*boxes) > max(upper - lower for box in boxes for lower, upper in box) ** 2)


def _box(span: Span) -> Box:
    degree = max(polynomial.degree() for polynomial in (span.denominator, *span.numerators))
    weights, *nets = (scaled_bernstein(polynomial, degree) for polynomial in (span.denominator, *span.numerators))
    columns = [[fmpq(x, weight) for x, weight in zip(net, weights)] for net in nets]
    return [(min(column), max(column)) for column in columns]


def _squared_gap(a: Box, b: Box) -> fmpq:
    return sum((max(low - upper, lower - high, fmpq(0)) ** 2 for (lower, upper), (low, high) in zip(a, b)), fmpq(0))
