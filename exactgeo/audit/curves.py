"""A curve's pieces, grouped by segment as the checks take them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import cast

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import InputError
from exactgeo.shapes.geometry import Curve, point_at_real
from exactgeo.shapes.parametric import Parametric, bounded_domain
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import Piece, pieces_of
from exactgeo.shapes.piecewise.piecewise import spans_of
from exactgeo.shapes.piecewise.rational import Span

SpanOrFormula = Span | AnalyticPiece


class AuditedCurve:
    """`segments` are a path's own, or else the one curve."""

    def __init__(self, shape: Curve) -> None:
        self.shape = shape
        self.segments: Sequence[Curve] = shape.segments if isinstance(shape, Path) else [shape]

    @cached_property
    def parts(self) -> list[Sequence[SpanOrFormula]]:
        """The parts of each segment, in the whole curve's parameter."""
        return list(map(self.parts_of, range(len(self.segments))))

    def parts_of(self, index: int) -> Sequence[SpanOrFormula]:
        return _parts(self.segments[index], index if isinstance(self.shape, Path) else None)

    @property
    def is_rational(self) -> bool:
        return all(map(has_spans, self.segments))

    def contours(self) -> list[list[SpanOrFormula]]:
        starts = self.shape.starts if isinstance(self.shape, Path) else (0,)
        ranges = pairwise((*starts, len(self.segments)))
        return [[part for parts in self.parts[first:last] for part in parts] for first, last in ranges]

    def point(self, t: Fraction) -> tuple[Fraction, ...]:
        """Return the point on the first span that has the parameter."""
        if not self.is_rational:
            return point_at_real(self.shape, Algebraic(t))
        span = next(part for parts in self.parts for part in parts if isinstance(part, Span) and t <= part.upper)
        return span.shape(*span.on_formula([max(t, span.lower)]))


def has_spans(segment: Curve) -> bool:
    """Whether it is rational, and has no pole."""
    try:
        return bool(spans_of(segment))
    except InputError:
        return False


def _parts(segment: Curve, index: int | None) -> Sequence[SpanOrFormula]:
    if isinstance(segment, Parametric) and not has_spans(segment):  # It may be rational, and have a pole.
        ranges = [] if index is None else [(Fraction(index), Fraction(index + 1))]
        return [AnalyticPiece(segment, bounded_domain(segment), ranges)]
    pieces: Sequence[Piece] = pieces_of(segment)
    if index is not None:
        first, last = pieces[0].ranges[0][0], pieces[-1].ranges[0][1]
        pieces = [piece.placed(*(index + (t - first) / (last - first) for t in piece.ranges[0])) for piece in pieces]
    return cast("Sequence[SpanOrFormula]", pieces)
