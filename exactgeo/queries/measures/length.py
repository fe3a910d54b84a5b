"""`length`: the sum over a curve's pieces. A compiled filter gives the first 64 bits, and Arb any more."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import TYPE_CHECKING

from flint import arb, ctx

from exactgeo.algebra.reals.constants import Constant, summed
from exactgeo.algebra.reals.integrals import Measure, Quantity, has_few_roots
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, of_closed_form
from exactgeo.algebra.reals.series import exact
from exactgeo.errors import UndecidedError
from exactgeo.kernels.errorfree import rounds_to_nearest, split
from exactgeo.queries.measures.formulas import ChordPortion, EllipsePortion, FormulaPortion, formula_portion
from exactgeo.queries.measures.portions import Rectifiable, SpanPortion
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.endpoint_arcs import chord_of
from exactgeo.shapes.geometry import Curve, require_curve
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import Piece, pieces_of
from exactgeo.shapes.piecewise.rational import Span
from exactgeo.shapes.piecewise.recognition import general_spans
from exactgeo.shapes.shape import require_numbers
from exactgeo.shapes.tensor import control_net, is_rational_net

if TYPE_CHECKING:
    from exactgeo.kernels.cells import Reals

_FILTER_BITS = 64
_FEW_PIECES = 16


def length(curve: Curve) -> Real:
    """Return the length of a bounded curve, in any dimension. A stretch that is traced twice counts twice.

    That of a short polygon is an `Algebraic`. Lines and circular arcs have closed forms, which settle a tie. Any other
    comparison raises `UndecidedError` if the two numbers agree to 512 bits.

    A compiled filter, whose bound is derived in `kernels/lengths.py`, gives the first 64 bits of a rational span. Arb's
    quadrature gives more, Legendre's E serves for an ellipse, and Taylor's series with a remainder for other formulas.
    A cusp costs little. A derivative that has no bound, as that of `sqrt(t)` at 0, takes seconds, and is undecided if
    its form does not show its sign.

    >>> from exactgeo import Bezier, Parametric
    >>> float(length(Bezier([(0, 0), (1, 2), (2, 0)])))
    2.957885715089195
    >>> length(Bezier([(0, 0), (3, 4)])), length(Parametric(["3*cos(t)", "3*sin(t)"], domain=(0, "2*pi")))
    (Algebraic(5), Real('6*pi'))
    """
    require_numbers(require_curve(curve))
    quantity = _Length(curve)
    is_polygon = len(quantity.plain) <= _FEW_PIECES and all(each.degree <= 1 for each in quantity.plain)
    if is_polygon and not quantity.others and (form := quantity.form) is not None and has_few_roots(form):
        return of_closed_form(form)
    return Measure(quantity)


class _Length(Quantity):
    """`plain` are the Bézier curves that the filter takes, and `others` the remaining pieces."""

    def __init__(self, curve: Curve) -> None:
        super().__init__(curve)
        self.plain: list[Bezier] = []
        self.others: list[Rectifiable] = []
        for segment in curve.segments if isinstance(curve, Path) else (curve,):
            if type(segment) is Bezier and _is_plain(segment):
                self.plain.append(segment)
            elif type(segment) is Parametric and (chord := chord_of(segment)) is not None:
                self.others.append(ChordPortion(segment, chord))
            else:
                for piece in pieces_of(segment):
                    self._add(piece)

    def _add(self, piece: Piece) -> None:
        if type(piece) is Span and isinstance(piece.shape, Bezier) and _is_plain(piece.shape):
            self.plain.append(piece.shape)
        elif isinstance(piece, Span):
            self.others.append(SpanPortion(piece))
        else:
            assert isinstance(piece, AnalyticPiece)
            portion = formula_portion(piece.trees, piece.names[0], piece.ends[0])
            if isinstance(portion, EllipsePortion) or _moves(portion, piece):
                self.others.append(portion)

    @cached_property
    def _portions(self) -> list[Rectifiable]:
        return [SpanPortion(Span(each)) for each in self.plain]

    @property
    def is_short(self) -> bool:
        return len(self.plain) + len(self.others) <= _FEW_PIECES

    def ball(self) -> arb:
        total, left = arb(0), range(len(self.plain))
        is_filtered = ctx.prec <= _FILTER_BITS and self.plain and rounds_to_nearest()
        rest = [each.length() for each in self.others]
        if is_filtered:
            total, left = _filtered(self.plain)  # type: ignore[assignment]
        rest += [self._portions[k].length() for k in left]
        with working(ctx.prec + 32):
            return sum(rest, total)

    def find_form(self) -> Constant | Fraction | None:
        return summed(each.length_form() for each in (*self._portions, *self.others))


def _is_point(piece: AnalyticPiece) -> bool:
    """Whether it stays in one place, as a circle's offset by its radius does. Its speed then has no series."""
    with working(128):
        a, b, c = (piece.values(arb(k) / 1009) or [] for k in (53, 389, 677))
    return all(map(arb.overlaps, a + b, b + c)) and all(span.is_point for span in general_spans(piece))


def _moves(portion: FormulaPortion, piece: AnalyticPiece) -> bool:
    """Whether it has any length. Raise unless that can be bounded, so that every number returned can be read."""
    if not portion.is_bounded():
        from exactgeo.queries.distance.formulas import Formula

        Formula(piece)  # It refuses a pole, and says where.
    if _is_point(piece):
        return False
    for bits in (16, 64):
        with working(bits):
            if portion.length().is_finite():
                return True
    raise UndecidedError("cannot bound the length near a place where the derivative has no bound")


def _is_plain(curve: Bezier) -> bool:
    points, _ = control_net(curve)
    return 1 < len(points) <= 10 and len(points[0]) <= 3 and is_rational_net(curve)


def _filtered(curves: Sequence[Bezier]) -> tuple[arb, Iterable[int]]:
    """Return the total length of the curves that the kernel takes, and the indices of those that it declines."""
    import numpy as np

    from exactgeo.kernels.lengths import LENGTHS

    flat: list[float] = []
    starts, axes = [0], curves[0].dimension
    padding = (0.0, 0.0) * (3 - axes)
    for points, weights in map(control_net, curves):
        for k, point in enumerate(points):
            for x in point:
                flat += split(*x.as_integer_ratio())
            flat += padding
            flat += split(*weights[k].as_integer_ratio()) if weights else (1.0, 0.0)
        starts.append(starts[-1] + len(points))
    highs, lows, errors = LENGTHS.run(np.array(flat).reshape(-1, 8), np.array(starts), axes, _rule()).T.tolist()
    high = math.fsum(parts := highs + lows)
    low, error = math.fsum([*parts, -high]), math.fsum([e for e in errors if e < math.inf])
    with working(128):
        return arb(high) + arb(low, error + abs(low) * 2.0**-52), [k for k, e in enumerate(errors) if e == math.inf]


@cache
def _rule() -> Reals:
    """Return Gauss's nodes and weights, each as a high and a low part."""
    import numpy as np

    from exactgeo.kernels.lengths import NODES

    with working(192):
        rows = [arb.legendre_p_root(NODES, k, weight=True) for k in range(NODES)]
    return np.array([[part for x in row for part in split(*exact(x).as_integer_ratio())] for row in rows])
