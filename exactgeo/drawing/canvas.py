"""Figures, axes and colours."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Literal, SupportsFloat, TypeAlias, overload

from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, missing_extra, quote

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, FigureBase
    from mpl_toolkits.mplot3d import Axes3D


# Where to draw: on axes, in a figure, or in a new one.
Target: TypeAlias = "Axes | FigureBase | None"

# Told apart by colour-blind readers too (Okabe and Ito).
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
INK = "#222222"
# Beyond this, the margins and ticks of Matplotlib's axes overflow.
_LARGEST = 1e300


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise missing_extra("pictures need Matplotlib", "plot")


def new_figure() -> Figure:
    """Return a figure that pyplot does not know of, so that it needs no screen."""
    require_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=(7, 6), layout="constrained")


@overload
def axes_for(target: Target, dimension: Literal[3]) -> Axes3D: ...
@overload
def axes_for(target: Target, dimension: int) -> Axes: ...
def axes_for(target: Target, dimension: int) -> Axes:
    """Return axes with equal scales for a space of 2 or 3 dimensions, in `target`: axes, a figure or `None`."""
    if dimension not in (2, 3):
        raise InputError(f"only things in 2 or 3 dimensions can be drawn, not in {dimension}")
    if target is None:
        from matplotlib import pyplot

        target = pyplot.figure(layout="constrained")
    if hasattr(target, "add_subplot"):
        target = target.add_subplot(projection="3d" if dimension == 3 else None)
    if (target.name == "3d") != (dimension == 3):
        raise InputError(f"ax must be axes for {dimension} dimensions")
    if dimension == 2:
        target.set_aspect("equal", adjustable="datalim")
    return target


def fill_in_space(axes: Axes3D, polygons: Sequence[Sequence[Sequence[float]]], color: str, alpha: float) -> None:
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    axes.add_collection3d(Poly3DCollection(polygons, facecolor=color, alpha=alpha, linewidth=0))


def floats(points: Iterable[Iterable[SupportsFloat | Interval]]) -> list[list[float]]:
    """Round exact points, or the middles of enclosures."""
    with suppress(OverflowError):
        rounded = [[float(x.midpoint if isinstance(x, Interval) else x) for x in point] for point in points]
        if not any(abs(x) > _LARGEST for point in rounded for x in point):
            return rounded
    raise InputError("a coordinate is too large to draw")


def render(axes: Axes, suffix: str) -> bytes:
    """Return the bytes of the figure's file, the same every time."""
    import matplotlib

    undated: dict[str, dict[str, None] | None] = {".png": None, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
    if suffix.lower() not in undated:
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, not {quote(suffix)}")
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "exactgeo"}):
        axes.figure.figure.savefig(stream, format=suffix[1:].lower(), dpi=130, metadata=undated[suffix.lower()])
    return stream.getvalue()
