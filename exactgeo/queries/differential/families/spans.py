"""A curve with one symbol, span by span, as polynomials in that symbol a and in a parameter s on [0, 1]."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from flint import fmpq_mpoly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.rational_function import (
    RationalFunction,
    has_symbols,
)
from exactgeo.algebra.solvers.towers import RING, S, at
from exactgeo.errors import InputError
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.piecewise.pieces import rational_pieces

Vector = Sequence[fmpq_mpoly]
Vanishes = Callable[[fmpq_mpoly], bool]


class SymbolicSpan(NamedTuple):
    """The point is `numerators` / `weight`, with a positive weight. `is_start`: a path's contour starts here."""

    numerators: Vector
    weight: fmpq_mpoly
    is_start: bool

    def velocity(self) -> Vector:
        """Return the derivative, times the weight squared."""
        return [
            numerator.derivative(S) * self.weight - numerator * self.weight.derivative(S)
            for numerator in self.numerators
        ]

    def gap(self, later: SymbolicSpan) -> Vector:
        """Return a positive multiple of the step from this span's end to the other's start."""
        ours, theirs = at(self.weight, S, 1), at(later.weight, S, 0)
        return [at(b, S, 0) * ours - at(a, S, 1) * theirs for a, b in zip(self.numerators, later.numerators)]


def spans_of(curve: Curve) -> list[SymbolicSpan]:
    spans = list[SymbolicSpan]()
    for piece in rational_pieces(curve, whole=True):
        if piece.is_trimmed or not piece.has_positive_weights:
            raise InputError(
                "a family needs rational ends, and a denominator whose Bernstein coefficients are positive"
            )
        coordinates, weights = piece.homogeneous
        fixed = (*piece.ranges[0], *(weights.values if weights else ()))
        if any(map(has_symbols, fixed)) or any(isinstance(x, RationalFunction) for n in coordinates for x in n.values):
            raise InputError("a family's symbol may not be in a weight, a knot or a denominator")
        weight = _polynomial(weights) if weights else RING.constant(1)
        spans.append(SymbolicSpan(list(map(_polynomial, coordinates)), weight, not spans or piece.starts_contour))
    return spans


def contours(spans: Sequence[SymbolicSpan], vanishes: Vanishes) -> Iterator[range]:
    """Yield the runs of spans that are joined."""
    first = 0
    for i, span in enumerate(spans[1:], 1):
        if span.is_start or not all(map(vanishes, spans[i - 1].gap(span))):
            yield range(first, i)
            first = i
    yield range(first, len(spans))


def _polynomial(net: Net) -> fmpq_mpoly:
    rows = (Polynomial(value).terms for value in net.to_power().values)
    return RING.from_dict({(sum(e), k, 0): to_fmpq(c) for k, row in enumerate(rows) for e, c in row.items()})
