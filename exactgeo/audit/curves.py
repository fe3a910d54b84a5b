"""A curve's pieces, grouped by segment as the checks take them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from exactgeo.algebra.expressions.trees import walk
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.audit.formulas import Formula
from exactgeo.errors import InputError
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.geometry import Curve, point_at_real
from exactgeo.shapes.parametric import Parametric, bounded_domain
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.piecewise import spans_of
from exactgeo.shapes.piecewise.rational import Span

SpanOrFormula = Span | Formula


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
    try:
        spans = spans_of(segment)
    except InputError:  # It is not rational, or has a pole.
        piece = pieces_of(segment)[0] if isinstance(segment, Bezier) else None
        if isinstance(piece, AnalyticPiece) and not any(
            isinstance(x, Algebraic) for tree in piece.trees for x in walk(tree)
        ):
            return [Formula(piece, index)]
        if not isinstance(segment, Parametric):
            raise
        return [Formula(AnalyticPiece(segment, bounded_domain(segment)), index)]
    if index is None:
        return spans
    first, length = spans[0].lower, spans[-1].upper - spans[0].lower
    return [
        Span(span.shape, [(index + (span.lower - first) / length, index + (span.upper - first) / length)])
        for span in spans
    ]
