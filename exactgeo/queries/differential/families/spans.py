"""A curve with one symbol, span by span, as polynomials in that symbol a and in a parameter s on [0, 1]."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, cast

from flint import fmpq_mpoly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomial import Polynomial, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.polynomials.quotients import homogenize
from exactgeo.algebra.solvers.towers import RING, S, at, coefficients, degree
from exactgeo.errors import InputError
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path

Vector = Sequence[fmpq_mpoly]
Vanishes = Callable[[fmpq_mpoly], bool]


class Span(NamedTuple):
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

    def gap(self, later: Span) -> Vector:
        """Return a positive multiple of the step from this span's end to the other's start."""
        ours, theirs = at(self.weight, S, 1), at(later.weight, S, 0)
        return [at(b, S, 0) * ours - at(a, S, 1) * theirs for a, b in zip(self.numerators, later.numerators)]


def spans_of(curve: Any) -> list[Span]:
    starts, spans = curve.starts if isinstance(curve, Path) else (0,), list[Span]()
    for piece, ((lower, _),) in curve._spans():
        numerators, weights = piece._nets()
        weight = _polynomial(weights) if weights else RING.constant(1)
        spans.append(Span(list(map(_polynomial, numerators)), weight, not spans or lower in starts[1:]))
    return spans


def contours(spans: Sequence[Span], vanishes: Vanishes) -> Iterator[range]:
    """Yield the runs of spans that are joined."""
    first = 0
    for i, span in enumerate(spans[1:], 1):
        if span.is_start or not all(map(vanishes, spans[i - 1].gap(span))):
            yield range(first, i)
            first = i
    yield range(first, len(spans))


def as_bezier(curve: Parametric) -> Bezier:
    """Convert a bounded rational formula whose denominators have no symbol."""
    if not curve.symbols:
        return cast(Bezier, curve.to_bezier())
    ((_, ((lower, upper),)),) = curve._spans()
    t, *symbols = rings.rational_ring(len(curve._names)).gens()
    parts = [
        p.compose(to_fmpq(lower) + to_fmpq(upper - lower) * t, *symbols) for p in homogenize(curve._quotients or [])
    ]
    if any(rings.degrees(parts[-1])[1:]):
        raise InputError("a symbol may not be in a denominator")
    scale, size = parts[-1](*[0] * len(curve._names)) or 1, rings.degrees(*parts)[0] + 1
    *numerators, denominator = (
        [wrap(c / scale, curve._names) for c in coefficients(p, 0)] + [0] * (size - 1 - degree(p, 0)) for p in parts
    )
    return Bezier.from_power(list(zip(*numerators)), None if parts[-1].is_constant() else denominator)


def _polynomial(net: Net) -> fmpq_mpoly:
    rows = (Polynomial(value).terms for value in net.to_power().values)
    return RING.from_dict({(sum(e), k, 0): to_fmpq(c) for k, row in enumerate(rows) for e, c in row.items()})
