"""Pictures of functions of one variable, and of numbers and bounds on a line."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsFloat

from exactgeo.algebra.polynomial import Polynomial
from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for, floats
from exactgeo.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactgeo.shapes.spline import Spline


def graph_axes(target: Target) -> Axes:
    axes = axes_for(target, 2)
    axes.set_aspect("auto")
    return axes


def paint_spline(spline: Spline, target: Target, *, color: str = COLOURS[0], label: str | None = None) -> Axes:
    if spline.symbols:
        raise InputError(f"numbers are needed, but the symbols {', '.join(spline.symbols)} are left; use subs")
    axes, pieces = graph_axes(target), spline.pieces()
    for piece in pieces:
        _graph(axes, piece, piece.domain[0], piece.domain[1], max(400 // len(pieces), 4), color=color, label=label)
        label = None
    return axes


def paint_polynomial(polynomial: Polynomial, target: Target, **options: Any) -> Axes:
    """Draw the graph around its real roots or, in two variables, the signs."""
    if len(polynomial.variables) == 2:
        from exactgeo.drawing.regions import paint_regions
        from exactgeo.queries.implicit.hypersurface import Hypersurface

        return paint_regions(Hypersurface(polynomial(*map(Polynomial, "xy"))), target, **options)
    if len(polynomial.variables) != 1 or not polynomial:
        raise InputError("only a polynomial in one or two variables can be drawn")
    axes, (roots,) = graph_axes(target), floats([[root for root, _ in polynomial.roots()]])
    lower, upper = Fraction(min(roots, default=0.0)), Fraction(max(roots, default=0.0))
    margin = (upper - lower) / 8 or max(abs(upper), Fraction(1))
    _graph(axes, polynomial, lower - margin, upper + margin, 400, **{"color": COLOURS[0], **options})
    axes.plot(roots, [0] * len(roots), "o", color=INK, fillstyle="none")
    return axes


def paint_on_line(thing: Any, target: Target) -> Axes:
    """Draw a number, a list of them, or anything with a `lower` and an `upper`."""
    axes, is_range = graph_axes(target), hasattr(thing, "lower")
    (values,) = floats([(thing.lower, thing.upper) if is_range else thing if hasattr(thing, "__len__") else (thing,)])
    axes.plot(values, [0] * len(values), "o-" if is_range else "o", color=COLOURS[0])
    axes.set_yticks([])
    return axes


def _graph(
    axes: Axes,
    function: Callable[[Fraction], SupportsFloat],
    lower: Fraction,
    upper: Fraction,
    steps: int,
    **style: Any,
) -> None:
    places = (lower + (upper - lower) * k / steps for k in range(steps + 1))
    axes.plot(*zip(*floats((t, function(t)) for t in places)), **style)
