"""A curve span by span, as integer polynomials in a parameter s that runs over [0, 1]."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations
from typing import Any, NamedTuple

from flint import fmpq_poly, fmpz_mat, fmpz_poly

from exactgeo.algebra.numbers import over_common_denominator, sequence, to_brief, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, quote
from exactgeo.polytopes.vectors import Vector, dot, primitive
from exactgeo.shapes.nurbs import NURBS, as_nurbs

Ends = tuple[Fraction, Fraction]


class Span(NamedTuple):
    """The point is `numerators` / `weight`. With a free control point d, the last is the factor of d in the others."""

    lower: Fraction
    upper: Fraction
    weight: fmpz_poly
    numerators: list[fmpz_poly]

    def parameter(self, s: Any) -> Any:
        return s if self.lower == 0 and self.upper == 1 else s * (self.upper - self.lower) + self.lower

    def velocity(self) -> list[fmpz_poly]:
        """Return the derivatives of the quotients, times the weight squared."""
        slope = self.weight.derivative()
        return [numerator.derivative() * self.weight - numerator * slope for numerator in self.numerators]

    def gap(self, later: Span) -> Vector:
        """Return a positive multiple of the step from this span's end to the other's start."""
        return tuple(
            [int(b[0] * self.weight(1) - a(1) * later.weight[0]) for a, b in zip(self.numerators, later.numerators)]
        )

    def meets(self, later: Span) -> bool:
        return not any(self.gap(later))

    def placed(self, place: Vector) -> Span:
        """Return the span with the free control point at a homogeneous place."""
        numerators = [
            numerator * place[0] + self.numerators[-1] * x for numerator, x in zip(self.numerators, place[1:])
        ]
        return Span(self.lower, self.upper, self.weight * place[0], numerators)

    def invariant(self, dimension: int) -> list[fmpz_poly]:
        """Return the row whose product with (1, d) has the sign of curvature or torsion; with no d, its first entry.

        That product is the Wronskian of the homogeneous coordinates. It is linear in each, and zero where two are
        both the factor of d, so it is affine in d.
        """
        moving = any(self.numerators[dimension:])
        rows = [[self.weight, *self.numerators[: dimension + moving]]]
        for _ in range(dimension):
            rows.append([entry.derivative() for entry in rows[-1]])
        if self.weight.degree() == 0:
            rows = [row[1:] for row in rows[1:]]
        minors, last = rings.maximal_minors(rows), len(rows)
        row = [minors[tuple(range(last))]]
        for axis in range(last - dimension, last) if moving else ():
            row.append(minors[tuple(c for c in range(last + 1) if c != axis)] * (-1) ** (last - 1 - axis))
        return row


def read_curve(curve: object, dimensions: Sequence[int], query: str) -> NURBS:
    exact = as_nurbs(curve)
    exact._require_numbers()
    if dimensions and exact.dimension not in dimensions:
        wanted = " or ".join(map(str, dimensions))
        raise InputError(f"{query} needs a curve with {wanted} coordinates, not {exact.dimension}")
    return exact


def read_sign(sign: Any) -> int:
    if isinstance(sign, bool | str) or sign not in (1, -1):
        raise InputError(f"sign must be 1 or -1, not {quote(sign)}")
    return int(sign)


def read_interval(curve: NURBS, interval: Any) -> Ends:
    if interval is None:
        return curve.domain
    ends = (interval.lower, interval.upper) if isinstance(interval, Interval) else sequence(interval, "interval")
    if len(ends) != 2:
        raise InputError(f"interval must be a pair (lo, hi), but has {len(ends)} items")
    lower, upper = (curve._grid.bases[0].check(end, f"interval[{i}]") for i, end in enumerate(ends))
    if lower >= upper:
        raise InputError(f"interval must ascend, but runs from {to_brief(lower)} to {to_brief(upper)}")
    return lower, upper


def spans_of(curve: NURBS, interval: Ends, free: int | None = None) -> Iterator[Span]:
    """Yield the spans, cut to the interval. Control point `free` becomes a variable."""
    (basis,), points, weights, _ = curve._grid
    degree, one, zero = basis.degree, Fraction(1), Fraction(0)
    rows = [(one, *point) if free is None else (one, *point, zero) for point in points]
    if free is not None:
        rows[free] = (one, *[zero] * curve.dimension, one)
    if weights:
        rows = [tuple(x * weight for x in row) for row, weight in zip(rows, weights)]
    for k in basis.spans():
        start, end = basis.knots[k : k + 2]
        lower, upper = max(start, interval[0]), min(end, interval[1])
        if lower >= upper:
            continue
        values, _ = over_common_denominator(x for row in rows[k - degree : k + 1] for x in row)
        matrix = to_powers(degree) * fmpz_mat(basis.extraction(k)) * fmpz_mat(degree + 1, len(rows[0]), values)
        columns = [fmpz_poly(column) for column in matrix.transpose().tolist()]
        if (lower, upper) != (start, end):
            part = fmpq_poly([to_fmpq(lower - start), to_fmpq(upper - lower)]) / to_fmpq(end - start)
            columns = [(fmpq_poly(column)(part) * part.denom() ** degree).numer() for column in columns]
        yield Span(lower, upper, columns[0], columns[1:])


@cache
def to_powers(n: int) -> fmpz_mat:
    return fmpz_mat([[(-1) ** (k + i) * math.comb(n, k) * math.comb(k, i) for i in range(n + 1)] for k in range(n + 1)])


def common_factor(polynomials: Sequence[fmpz_poly]) -> fmpz_poly:
    return reduce(fmpz_poly.gcd, polynomials)


def heading(polynomials: Sequence[fmpz_poly], s: Fraction | int, side: int) -> Vector:
    """Return the direction of a vector of polynomials just after s (side 1) or just before it (side -1)."""
    at = int(s) if s.denominator == 1 else to_fmpq(s)
    while not any(values := [polynomial(at) for polynomial in polynomials]) and any(polynomials):
        polynomials = [polynomial.derivative() * side for polynomial in polynomials]
    scale = math.lcm(*(int(value.denominator) for value in values))
    return primitive([int(value * scale) for value in values])


def are_opposite(a: Vector, b: Vector) -> bool:
    return dot(a, b) < 0 and all(p * s == q * r for (p, q), (r, s) in combinations(zip(a, b), 2))


def joints(spans: Sequence[Span]) -> Iterator[tuple[Fraction, Vector, Vector]]:
    """Yield each parameter where the curve passes from a span to a later one, with its directions in and out.

    Spans where it stands still are passed over, and a jump is no joint.
    """
    arriving = None
    for i, span in enumerate(spans):
        if i and not spans[i - 1].meets(span):
            arriving = None
        velocity = span.velocity()
        if any(leaving := heading(velocity, 0, 1)):
            if arriving:
                yield span.lower, arriving, leaving
            arriving = heading(velocity, 1, -1)


def corners(spans: Sequence[Span], sign: int) -> Iterator[tuple[Fraction, Vector]]:
    """Yield each corner of a plane curve, with the row whose product with (1, d) is its turn towards `sign`."""
    for t, arriving, leaving in joints(spans):
        (x, y, a), (u, v, b) = (*arriving, 0)[:3], (*leaving, 0)[:3]
        if any(row := [sign * (x * v - y * u), sign * (a * v - b * y), sign * (b * x - a * u)]):
            yield t, primitive(row)
