"""Pictures of elementary and swept surfaces."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import arb

from exactgeo.algebra.reals.precision import working
from exactgeo.drawing.canvas import COLOURS, Target, axes_for
from exactgeo.shapes.elementary.framed import Ends, FramedSurface
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import pieces_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def paint_framed(surface: FramedSurface, target: Target, *, color: str = COLOURS[0], label: str | None = None) -> Axes:
    """Draw lines of constant parameter. Of an unbounded surface, draw a part near its origin."""
    surface = surface.framed
    axes: Axes = axes_for(target, 3)
    if not surface.is_bounded:
        reach = Fraction(2 * getattr(surface, "radius", 0) or 1)
        surface = surface.restrict(*(_window(ends, reach) for ends in surface.ranges))
    pieces = pieces_of(surface)
    coarse, fine = ([Fraction(k, n) for k in range(n + 1)] for n in (8 // len(pieces) + 1, 48))
    for piece in pieces:
        lines = [[(u, v) for v in fine] for u in coarse] + [[(u, v) for u in fine] for v in coarse]
        for line in lines:
            with working(64):
                points = [
                    piece.values(arb(float(u)), arb(float(v))) or [float("nan")] * 3
                    if isinstance(piece, AnalyticPiece)
                    else piece.formula()(u, v)
                    for u, v in line
                ]
            axes.plot(*([float(x) for x in column] for column in zip(*points)), color=color, linewidth=0.7, label=label)
            label = None
    return axes


def _window(ends: Ends, reach: Fraction) -> Any:
    """Return the ends that are missing from a range."""
    lower, upper = ends
    if lower is None:
        return (-reach, reach) if upper is None else (Fraction(min(float(upper), 0)) - reach, None)
    return (None, Fraction(max(float(lower), 0)) + reach) if upper is None else None
