"""Pictures of bases and of enclosures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from flint import arb, arb_poly

from exactgeo.algebra.numbers import sequence, to_fmpq
from exactgeo.algebra.reals.precision import working
from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for, floats
from exactgeo.drawing.polytopes import paint_polytope
from exactgeo.drawing.shapes import paint_shape
from exactgeo.errors import InputError
from exactgeo.queries.enclosures.basis import Basis, scaled_rows
from exactgeo.queries.enclosures.enclosure import BASES, Enclosure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from mpl_toolkits.mplot3d import Axes3D

_TITLES = {"minvo": "MINVO", "bspline": "B-spline", "slefe": "SLEFE"}


def _title(name: str) -> str:
    return _TITLES.get(name, name.capitalize())


def paint_basis(basis: Basis, target: Target) -> Axes:
    """Draw the graph of each polynomial."""
    axes = axes_for(target, 2)
    axes.set_aspect("auto")
    steps, (middle, half) = 200 + 8 * basis.degree, (basis.interval.midpoint, basis.interval.width / 2)
    with working(64 + basis.degree * (4 + math.ceil(abs(middle) / half).bit_length())):
        places = [arb(to_fmpq(middle)) - to_fmpq(half) * arb.cos_pi(arb(k) / steps) for k in range(steps + 1)]
        for i, (scale, row) in enumerate(scaled_rows(basis)):
            graph = floats(zip(places, (arb_poly(row) * arb(scale)).evaluate(places, algorithm="iter")))
            axes.plot(*zip(*graph), color=COLOURS[i % len(COLOURS)], linewidth=1.8 if basis.degree < 12 else 0.8)
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.set(xlabel="t", title=f"{_title(basis.name)} basis of degree {basis.degree}")
    return axes


def paint_enclosure(enclosure: Enclosure, target: Target, *, beside: Sequence[Enclosure] = ()) -> Axes:
    """Draw the polytopes and the shape. Those `beside` it get panels of their own, to the same scale."""
    beside = sequence(beside, "beside")
    dimension, shown = enclosure[0].dimension, [enclosure, *beside]
    if not all(isinstance(each, Enclosure) and each[0].dimension == dimension for each in shown):
        raise InputError("beside must hold enclosures in the same space")
    if beside and target is not None and not hasattr(target, "add_subplot"):
        raise InputError("enclosures side by side need a figure, not axes")
    panels = [axes_for(target, dimension)]
    if beside:
        figure = panels[0].figure
        panels[0].remove()
        figure.figure.set_size_inches(4.2 * len(shown), 4.4)
        options = {"projection": "3d"} if dimension == 3 else {}
        panels = list(figure.subplots(1, len(shown), subplot_kw=options))
    points = floats(vertex for each in shown for polytope in each for vertex in polytope.vertices)
    for each, axes in zip(shown, panels):
        for polytope in each:
            paint_polytope(polytope, axes, color=COLOURS[BASES.index(each.basis)])
        paint_shape(each.shape, axes, color=INK)
        axes.set_title(_title(each.basis), y=0.98 if dimension == 3 else None)
        _frame(axes, points)
    return panels[0]


def _frame(axes: Axes3D, points: list[list[float]]) -> None:
    ranges = [(min(axis), max(axis)) for axis in zip(*points)]
    margin = max(upper - lower for lower, upper in ranges) / 25 or 1
    axes.set(**{f"{name}lim": (lower - margin, upper + margin) for name, (lower, upper) in zip("xyz", ranges)})
    if len(ranges) == 2:
        axes.set_aspect("equal", adjustable="box")
    else:  # At full size the box runs into the title.
        axes.set_box_aspect([upper - lower + 2 * margin for lower, upper in ranges], zoom=0.85)
    axes.locator_params(nbins=4)
