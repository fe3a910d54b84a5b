"""Whether two representations are the same map."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from typing import Any

from exactgeo.algebra.numbers import to_text
from exactgeo.algebra.rational_function import (
    simplest,
)
from exactgeo.algebra.reals.algebraic import Algebraic, simplest_type
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.separation import rational_between
from exactgeo.errors import InputError, blame, quote
from exactgeo.results import Json, Verdict, envelope, verdict
from exactgeo.shapes.geometry import Curve, Mapped, Surface, is_transcendental, point_at_real
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.piecewise.algebraic_pieces import AlgebraicPiece
from exactgeo.shapes.piecewise.algebraic_spans import AlgebraicSpan
from exactgeo.shapes.piecewise.charts import LINEAR
from exactgeo.shapes.piecewise.general_curve import general_spans_of
from exactgeo.shapes.piecewise.pieces import all_pieces, rational_pieces
from exactgeo.shapes.piecewise.piecewise import is_rational
from exactgeo.shapes.spline import Spline
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.ordering import (
    between,
)
from exactgeo.shapes.splines.tensor import grid_of
from exactgeo.shapes.splines.univariate import GridHolder
from exactgeo.shapes.tensor import TensorBezier


def same_curve(a: Curve | Surface | Spline, b: Curve | Surface | Spline) -> Verdict:
    """Decide whether two curves, splines or surfaces have one domain and the same point at every parameter.

    If not, the witness is a parameter (a pair, for surfaces) where they differ or only one is defined.

    >>> from exactgeo import NURBS, Bezier
    >>> arch = Bezier([(0, 0), (1, 2), (2, 0)])
    >>> same_curve(arch, NURBS(2, [0, 0, 0, "1/2", 1, 1, 1], [(0, 0), ("1/2", 1), ("3/2", 1), (2, 0)]))
    Verdict(True)
    >>> same_curve(arch, Bezier([(0, 0), (2 / 3, 4 / 3), (4 / 3, 4 / 3), (2, 0)]))
    Verdict(False, witness=Fraction(1, 5))
    """
    first, second = _as_shape(a, "a"), _as_shape(b, "b")
    if first._parameter_count != second._parameter_count:
        raise InputError("a curve cannot be compared with a surface")
    if first.dimension != second.dimension:
        raise InputError(f"a has {first.dimension} coordinates, but b has {second.dimension}")
    if all(isinstance(each, TensorBezier | GridHolder) for each in (first, second)):
        at: Any = next(_differences(grid_of(first), grid_of(second)), None)
        at = at and tuple(map(simplest, at))
    else:
        at = next(_differences_by_pieces(first, second), None)
    return verdict(at is None, at if at is None or len(at) > 1 else at[0], (a, b), partial(_certificate, a, b, at))


def _as_shape(given: object, name: str) -> Mapped:
    if isinstance(given, Spline):
        return NURBS._of(given._grid)
    if not isinstance(given, Mapped):
        raise InputError(f"{name} must be a spline, a curve or a surface, not {quote(given)}")
    if not isinstance(given, TensorBezier | GridHolder):
        with blame(name):
            _extents(given)
    return given


def _extents(shape: Mapped) -> list[tuple[Sequence[Any], Sequence[int]]]:
    """Return each piece's ranges and degrees, for a shape that is rational over a number field."""
    if isinstance(shape, Curve) and not shape.symbols and not is_rational(shape, "the curve"):
        spans: list[Any] = list(general_spans_of(shape))
        if all(isinstance(span, AlgebraicSpan) and span.chart.kind == LINEAR for span in spans):
            degrees = (max(p.degree() for terms in span.terms for _, p in terms) for span in spans)
            ranges = [(simplest_type(span.lower), simplest_type(span.upper)) for span in spans]
            if not any(is_transcendental(t) for ends in ranges for t in ends):
                return [([ends], [degree]) for ends, degree in zip(ranges, degrees)]
    pieces: Sequence[Any] = all_pieces(shape)
    if not any(isinstance(piece, AlgebraicPiece) for piece in pieces) or isinstance(shape, Curve):
        rational_pieces(shape)
    return [(piece.ranges, piece.degrees) for piece in pieces]


def _exact_point(shape: Mapped, at: Sequence[Fraction]) -> tuple[object, ...]:
    """A formula with irrational constants gives its own points only as intervals."""
    point = shape(*at)
    return point_at_real(shape, Algebraic(at[0])) if Interval in map(type, point) else point  # type: ignore[arg-type]


def _differences_by_pieces(a: Mapped, b: Mapped) -> Iterator[tuple[object, ...]]:
    """Do as `_differences` does, for shapes that have no knots."""
    ours, theirs = _extents(a), _extents(b)
    boxes = [[(low, high) for (low, _), (_, high) in zip(each[0][0], each[-1][0])] for each in (ours, theirs)]
    for one, other in (boxes, boxes[::-1]):
        for corner in product(*one):
            if not all(lower <= t <= upper for t, (lower, upper) in zip(corner, other)):
                yield corner
                return
    pieces = ours + theirs
    axes = []
    for axis in range(a._parameter_count):
        number = 2 * max(degrees[axis] for _, degrees in pieces) + 1
        breaks = sorted({t for ranges, _ in pieces for t in ranges[axis]})
        inner = (
            (t, rational_between(t, upper))
            for lower, upper in pairwise(breaks)
            for t in [rational_between(lower, upper)]
        )
        axes.append([lower + (upper - lower) * k / number for lower, upper in inner for k in range(number)])
    yield from (at for at in product(*axes) if _exact_point(a, at) != _exact_point(b, at))


def _differences(a: Grid, b: Grid) -> Iterator[tuple[Fraction, ...]]:
    if any(p.domain != q.domain for p, q in zip(a.bases, b.bases)):
        for one, other in ((a, b), (b, a)):
            for corner in product(*(basis.domain for basis in one.bases)):
                if not all(basis.domain[0] <= t <= basis.domain[1] for basis, t in zip(other.bases, corner)):
                    yield corner
    elif a != b:
        axes = (_samples(p, q, bool(a.weights or b.weights)) for p, q in zip(a.bases, b.bases))
        a, b = (grid._replace(symbolic=a.symbolic or b.symbolic) for grid in (a, b))
        yield from (at for at in product(*axes) if a.at(at) != b.at(at))


def _samples(a: Basis, b: Basis, rational: bool) -> list[Fraction]:
    """Return, inside each common span, more parameters than the degree of the difference's numerator."""
    number = (a.degree + b.degree if rational else max(a.degree, b.degree)) + 1
    spans = pairwise(sorted({*a.breaks(), *b.breaks()}))
    shares = [Fraction(k + 1, number + 1) for k in range(number)]
    return [between(simplest(lower + (upper - lower) * x), lower, upper) for lower, upper in spans for x in shares]


def _certificate(a: Any, b: Any, at: tuple[Fraction, ...] | None) -> Json:
    if symbols := a.symbols + b.symbols:
        raise InputError(f"a certificate needs numbers, but the symbol {symbols[0]} is left; use subs")
    evidence = {} if at is None else {"parameters": list(map(to_text, at))}
    return envelope("same_map", [a.to_json(), b.to_json()], {"holds": at is None}, evidence)
