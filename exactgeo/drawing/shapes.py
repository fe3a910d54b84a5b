"""Pictures of curves and surfaces."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from exactgeo.drawing.canvas import COLOURS, Target, axes_for, floats
from exactgeo.drawing.framed import paint_framed
from exactgeo.drawing.graphs import paint_spline
from exactgeo.errors import InputError
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.nurbs import NURBS, as_nurbs
from exactgeo.shapes.rounding import with_rational_net
from exactgeo.shapes.shape import Shape, inner_box, require_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def paint_shape(shape: Shape, target: Target, *, color: str = COLOURS[0], label: str | None = None) -> Axes:
    """Draw a curve, or a surface's lines of constant parameter."""
    if isinstance(shape, FramedSurface):
        return paint_framed(shape, target, color=color, label=label)
    require_numbers(shape)
    shape = with_rational_net(shape)
    if shape.dimension == 1 and isinstance(shape, Bezier | NURBS) and not shape.weights:
        return paint_spline(as_nurbs(shape).homogeneous()[0][0], target, color=color, label=label)
    axes, pieces = axes_for(target, shape.dimension), shape.pieces()
    steps = max(400 // len(pieces), 4)
    for piece in pieces:
        box = inner_box(piece)
        if len(box) > 2:
            raise InputError("only curves and surfaces can be drawn")
        if len(box) == 1:
            lines = [[piece(t) for t in _spaced(*box[0], steps)]]
        else:
            coarse, fine = ([_spaced(*ends, n) for ends in box] for n in (steps // 50 + 1, steps // 10 + 4))
            lines = [[piece(u, v) for v in fine[1]] for u in coarse[0]]
            lines += [[piece(u, v) for u in fine[0]] for v in coarse[1]]
        for line in lines:
            axes.plot(*zip(*floats(line)), color=color, linewidth=2 if len(box) == 1 else 0.7, label=label)
            label = None
    return axes


def _spaced(lower: Fraction, upper: Fraction, steps: int) -> list[Fraction]:
    return [lower + (upper - lower) * k / steps for k in range(steps + 1)]
