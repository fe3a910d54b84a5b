"""A shape in the frame and the arrays that `kernels.feet` reads, and the exact side of a flat piece."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactgeo.algebra.numbers import Sign
from exactgeo.kernels.box_tree import BoxTree, span_boxes
from exactgeo.kernels.errorfree import split
from exactgeo.kernels.feet import Tables
from exactgeo.shapes.piecewise.oriented import Oriented
from exactgeo.shapes.shape import derived

# Past these the kernel's errors would swamp it.
_HIGHEST_DEGREE, _LIGHTEST = 60, 2.0**-30


def tables_of(shape: Oriented) -> tuple[object, ...] | None:
    """Return `Tables` as a plain tuple, or `None` if the kernel cannot take the shape."""
    return derived(shape.shape, Tables, lambda: tuple(_tables(shape) or ())) or None


def _tables(shape: Oriented) -> Tables | None:
    degrees = np.array([(*piece.degrees, 0)[:2] for piece in shape.pieces], np.int64)
    if shape.is_trimmed or degrees.max() > _HIGHEST_DEGREE or not (shape.is_curve or degrees.min()):
        return None
    rows, starts = shape.piecewise.doubles
    least, greatest = rows[:, :-1].min(axis=0), rows[:, :-1].max(axis=0)
    magnitude = max(-least.min(), greatest.max())
    if not 2.0**-500 < magnitude < 2.0**500 or not (extent := (greatest - least).max()) > magnitude * 2.0**-45:
        return None
    # The unit is above 0.7 extents, and the origin within a sixteenth of it of the middle. So no coordinate is above 1.
    unit = math.ldexp(1.0, math.frexp(0.7 * extent)[1])
    eighths = [round(x) for x in ((least + greatest) * 4 / unit).tolist()]
    over, under = unit.as_integer_ratio()
    patches = np.zeros((len(degrees), int(np.diff(starts).max()), 8))
    for patch, piece in zip(patches, shape.pieces):
        *columns, weights = (net.values for net in piece.nets)
        heaviest = max(weights)
        for axis, (column, k) in enumerate(zip(columns, eighths)):
            moved = (8 * under * x - k * over * w for x, w in zip(column, weights))
            patch[: len(weights), axis::4] = [split(x, 8 * over * heaviest) for x in moved]
        patch[: len(weights), 3::4] = [split(w, heaviest) for w in weights]
    used = patches[np.arange(patches.shape[1]) < np.diff(starts)[:, None]]
    if not used[:, 3].min() > _LIGHTEST:
        return None
    leaves, levels = BoxTree(span_boxes(used[:, :3] / used[:, 3:4], starts)).layout
    tree = np.nan_to_num(np.concatenate([levels[0], *levels]).reshape(-1, 6), nan=np.inf, posinf=np.inf)
    origin = np.array(eighths, float) * (unit / 8)
    return Tables(
        patches, degrees, np.array(shape.neighbours, np.int64), tree, leaves.astype(np.int64), origin, 1 / unit
    )


class Flat:
    """A piece that lies in a line or a plane, and whose normal keeps its direction `normal`."""

    def __init__(self, normal: Sequence[int], point: Sequence[Fraction]) -> None:
        self.normal, self.level = normal, sum(n * x for n, x in zip(normal, point))

    def side(self, point: Sequence[Fraction]) -> Sign:
        """Return the sign of a point whose nearest ones are all on the piece, off its edges."""
        return Sign.of(sum(n * x for n, x in zip(self.normal, point) if n) - self.level)


def flat_piece(shape: Oriented, index: int) -> Flat | None:
    from exactgeo.algebra.polynomials import tensors

    def find() -> Flat | bool:
        normal = shape.normal(index)
        direction = [int(p(*[0] * p.context().nvars())) for p in normal]
        if not (common := math.gcd(*direction)):
            return False
        flat = Flat([x // common for x in direction], shape.pieces[index].points[0])
        if any(map(flat.side, shape.pieces[index].points)):
            return False
        along = sum((p * x for p, x in zip(normal, flat.normal)), 0 * normal[0])
        return tensors.sign_of(tensors.of_polynomials([along])) > 0 and flat

    return derived(shape.shape, (Flat, index), find) or None  # type: ignore[return-value]
