"""How a Bézier or NURBS curve turns: its velocity, its corners, and the sign of its curvature or torsion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from ..arithmetic.polynomials import Poly, derivative, scaled, times, total
from ..arithmetic.univariate import Dense, dense, heading, value
from ..fields import integer, require, vector
from . import splines

Row = Sequence[Fraction | int]


class Span(NamedTuple):
    """The curve is `numerators` / `weight` on [0, 1]. The last top is the factor of a free control point, or zero."""

    lower: Fraction
    upper: Fraction
    numerators: list[Poly]
    weight: Poly

    def velocity(self) -> list[Poly]:
        return [
            determinant([[self.weight, x], [derivative(self.weight, 0), derivative(x, 0)]]) for x in self.numerators
        ]

    def point(self, s: int) -> list[Fraction]:
        return [Fraction(value(dense(numerator), s), value(dense(self.weight), s)) for numerator in self.numerators]

    def placed(self, place: Row) -> Span:
        return self._replace(
            numerators=[*(total([x, scaled(self.numerators[-1], d)]) for x, d in zip(self.numerators, place)), {}]
        )

    def invariant(self, sign: int) -> list[Dense]:
        """Return the row whose product with (1, d) is `sign` times the Wronskian of (weight, x, y[, z]).

        That is det(C', C''[, C''']) times a power of the weight, with the free point at d.
        """
        *fixed, free = self.numerators
        row = []
        for numerators in (fixed, *([*fixed[:axis], free, *fixed[axis + 1 :]] for axis in range(len(fixed)))):
            matrix = [[self.weight, *numerators]]
            for _ in fixed:
                matrix.append([derivative(entry, 0) for entry in matrix[-1]])
            row.append(dense(scaled(determinant(matrix), sign)) if all(numerators) else [])
        return row


def determinant(matrix: list[list[Poly]]) -> Poly:
    if len(matrix) == 1:
        return matrix[0][0]
    minors = ([row[:j] + row[j + 1 :] for row in matrix[1:]] for j in range(len(matrix)))
    return total(scaled(times(x, determinant(m)), (-1) ** j) for j, (x, m) in enumerate(zip(matrix[0], minors)) if x)


def spans(shape: Any, interval: Sequence[Fraction] | None = None, free: int | None = None) -> list[Span]:
    """Return a curve's spans within an interval, with control point `free` taken out as a variable."""
    curve = splines.read(shape)
    require(shape["type"] in ("bezier", "nurbs"), "the shape is not a curve")
    require(free is None or (free,) in curve.net, "index is out of range")
    (breaks,), zero = curve.breaks(), Fraction(0)
    lower, upper = interval or (breaks[0], breaks[-1])
    require(breaks[0] <= lower < upper <= breaks[-1], "the interval is not a part of the domain")
    for index, (*point, weight) in curve.net.items():
        curve.net[index] = [*(zero for _ in point), weight, weight] if index == (free,) else [*point, zero, weight]
    parts = [(max(a, lower), min(b, upper)) for ((a, b),) in curve.boxes()]
    pieces = [(a, b, curve.piece([(a, b)])) for a, b in parts if a < b]
    return [Span(a, b, piece[:-1], piece[-1]) for a, b, piece in pieces]


def read_question(claim: dict[str, Any], shape: Any) -> tuple[list[Span], int, str]:
    """Return the spans and the sign that a claim is about, and those in words."""
    sign, free = integer(claim["sign"], "sign"), integer(claim["index"], "index") if "index" in claim else None
    found = spans(shape, vector(claim["interval"], "interval", 2), free)
    require(sign in (1, -1) and len(found[0].numerators) in (3, 4), "the sign is not ±1, or the space not 2D or 3D")
    quantity = "curvature, with no corner against it," if len(found[0].numerators) == 3 else "torsion"
    lower, upper = claim["interval"]
    return found, sign, f"the curve has {'positive' if sign > 0 else 'negative'} {quantity} from {lower} to {upper}"


def joints(parts: list[Span]) -> Iterator[tuple[Fraction, Row, Row]]:
    """Yield the knots where the curve passes from one moving span to the next, and its directions in and out."""
    arriving = None
    for i, span in enumerate(parts):
        if i and parts[i - 1].point(1) != span.point(0):
            arriving = None
        if any(velocity := list(map(dense, span.velocity()))):
            if arriving:
                yield span.lower, arriving, heading(velocity, 0, 1)
            arriving = heading(velocity, 1, -1)


def corners(parts: list[Span], sign: int) -> dict[Fraction, Row]:
    """In the plane, return for each joint the row whose product with (1, d) is its turn towards `sign`."""
    pairs = joints(parts) if len(parts[0].numerators) == 3 else ()
    return {t: [sign * k for k in (x * v - y * u, a * v - b * y, b * x - a * u)] for t, (x, y, a), (u, v, b) in pairs}


def point_the_same_way(a: Row, b: Row) -> bool:
    parallel = all(p * s == q * r for (p, q), (r, s) in combinations(zip(a, b), 2))
    return parallel and sum(p * q for p, q in zip(a, b)) > 0
