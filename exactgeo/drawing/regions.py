"""Pictures of a plane curve's sign regions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from exactgeo.algebra.numbers import Rows, point, sequence
from exactgeo.drawing.canvas import COLOURS, INK, Target, axes_for, floats
from exactgeo.drawing.shapes import paint_shape
from exactgeo.errors import InputError
from exactgeo.kernels.signs import filter_signs
from exactgeo.queries.implicit.hypersurface import Hypersurface, exact_side, sign_program
from exactgeo.shapes.shape import landmarks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PIXELS = 600


def paint_regions(surface: Hypersurface, target: Target, *, box: Rows | None = None) -> Axes:
    """Colour each pixel by the exact side of its centre. `box` is a (lower, upper) pair an axis."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    if surface.dimension != 2:
        raise InputError("sign regions are drawn for plane curves only")
    marks = floats(landmarks(surface.shape)) if surface.shape else []
    if box is None:
        low, high = (end(marks or [[-1.25, -1.25], [1.25, 1.25]], axis=0) for end in (np.min, np.max))
        box = [(middle - (reach := max(high - low) or 1.0), middle + reach) for middle in (low + high) / 2]
    ends = floats(point(pair, 2, "each pair of box") for pair in sequence(box, "box"))
    if len(ends) != 2 or any(lower >= upper for lower, upper in ends):
        raise InputError("box must be two (lower, upper) pairs, each ascending")
    centres = (np.linspace(lower, upper, 2 * _PIXELS + 1)[1::2] for lower, upper in ends)
    grid = np.stack(np.meshgrid(*centres), axis=-1).reshape(-1, 2)
    signs = filter_signs(sign_program(surface, [point(corner) for corner in zip(*ends)]), grid, None)
    signs[signs == 0] = [exact_side(surface, point(row)) for row in grid[signs == 0]]

    axes, colours = axes_for(target, 2), ListedColormap([COLOURS[1], INK, COLOURS[0]])
    pixels, extent = signs.reshape(_PIXELS, _PIXELS), (ends[0][0], ends[0][1], ends[1][0], ends[1][1])
    axes.imshow(pixels, colours, vmin=-1, vmax=1, alpha=0.3, interpolation="nearest", origin="lower", extent=extent)
    if surface.shape and marks:
        paint_shape(surface.shape, axes, color=INK)
    axes.set(adjustable="box", xlim=ends[0], ylim=ends[1])
    axes.legend(
        handles=[Patch(color=COLOURS[i], alpha=0.3, label=name) for i, name in enumerate(("side 1", "side −1"))]
    )
    return axes
