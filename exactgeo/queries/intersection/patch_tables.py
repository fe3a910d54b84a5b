"""Patches and spans as the tables of doubles that `kernels.hits` reads. A surface's are cached on it."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from operator import gt, truediv
from typing import NamedTuple

import numpy as np

from exactgeo.algebra.numbers import double_above, double_below, to_double
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.errors import InputError
from exactgeo.kernels import hits, patch_cells
from exactgeo.kernels.box_tree import BoxTree
from exactgeo.kernels.patch_cells import CELL_LENGTH, CORE, LARGEST, NEXT, PIECE, SMALLEST, Table, U
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.piecewise.oriented import patch_neighbours
from exactgeo.shapes.piecewise.piecewise import piecewise_surface
from exactgeo.shapes.piecewise.rational import Patch, RationalPiece
from exactgeo.shapes.shape import derived

NO_CURVES = np.zeros((0, 4))

# Flat cells cost about as much to make as this many rays lose without them.
_RAYS_BEFORE_REFINING = 100
_FLATNESS = 0.2
_MOST_CELLS_BITS = 14
_LIGHTEST, _FARTHEST = 2.0**-100, int(LARGEST / 2)


class PieceTables(NamedTuple):
    """The rounded nets, a row for each piece as `patch_cells` lays it out, and the corners of a box round each."""

    nets: Table
    pieces: Table
    boxes: Table


class Cells(NamedTuple):
    """Cells that cover a surface, in the order of the leaves of `tree`."""

    cells: Table
    tree: Table


class SurfaceTables:
    """A surface in space. Its cells are whole patches, until enough rays have come to pay for flat ones."""

    def __init__(self, patches: Sequence[Patch], tables: PieceTables) -> None:
        self.patches, (self.nets, self.pieces, boxes), self._rays = patches, tables, 0
        self._roots = np.zeros((len(patches), CELL_LENGTH))
        self._roots[:, PIECE] = range(len(patches))
        self._roots[:, CORE : CORE + 4] = [_trim(patch, is_inner=False) for patch in patches]
        self.whole = in_tree(self._roots, boxes)

    @cached_property
    def flat(self) -> Cells:
        depth = min(max(_MOST_CELLS_BITS - len(self.patches).bit_length(), 2), 11)
        leaves = patch_cells.kernel()(self.nets, self.pieces, self._roots, depth, _FLATNESS)
        return in_tree(leaves[:, :CELL_LENGTH], leaves[:, CELL_LENGTH:])

    @cached_property
    def _linked(self) -> Table:
        """`pieces`, with each whole one's whole neighbours."""
        across, is_whole = np.array(patch_neighbours(self.patches)), np.array([not p.is_trimmed for p in self.patches])
        self.pieces[:, NEXT : NEXT + 4] = np.where(is_whole[:, None] & is_whole[across], across, -1)
        return self.pieces

    def prepare(self, *, links: bool = True) -> None:
        """Make the cells and load the kernel, so that threads may then call `first_bounds`, or `rows`, together."""
        self.flat, links and self._linked  # noqa: B018
        hits.kernel()

    def rows(self, rays: Table, mode: int) -> Table:
        """Return the kernel's rows for some origins and directions."""
        self._rays += len(rays)
        cells = self.flat if self._rays > _RAYS_BEFORE_REFINING and hits.SEARCH.is_compiled else self.whole
        return hits.SEARCH.run(self.nets, self.pieces, *cells, NO_CURVES, rays, mode)  # type: ignore[no-any-return]

    def ray_rows(self, ray: Sequence[float], mode: int) -> list[list[float]]:
        """Return the kernel's rows for one origin and direction."""
        return self.rows(np.array([ray]), mode).tolist()  # type: ignore[no-any-return]

    def span_rows(self, spans: PieceTables) -> list[list[float]]:
        return hits.SEARCH.run(self.nets, self.pieces, *self.whole, spans.nets, spans.pieces, hits.EVERY).tolist()  # type: ignore[no-any-return]

    def first_bounds(self, rays: Table) -> Table:
        """Return the lower and upper bound on the first t of each row's origin and direction."""
        return hits.kernel()(self.nets, self._linked, *self.flat, NO_CURVES, rays, hits.BOUNDS)


def surface_tables(surface: Surface) -> SurfaceTables | None:
    """Return the tables of a surface in space, unless it is not rational, has a pole, or is out of the range."""

    def build() -> SurfaceTables | None:
        try:
            patches = piecewise_surface(surface, "shape").pieces
        except InputError:
            return None
        tables = piece_tables(patches)
        return None if tables is None else SurfaceTables(patches, tables)

    return derived(surface, SurfaceTables, build)


def piece_tables(pieces: Sequence[RationalPiece]) -> PieceTables | None:
    """Return `None` if a coordinate or a weight is beyond the range for which the kernel's bounds are derived."""
    nets: list[tuple[float, ...]] = []
    rows, boxes = [], []
    for piece in pieces:
        *coordinates, masses = (net.values for net in piece.nets)
        heaviest = max(masses)
        if min(masses) / heaviest < _LIGHTEST:
            return None
        limits = [w * _FARTHEST for w in masses]
        if any(any(map(gt, map(abs, column), limits)) for column in coordinates):
            return None
        anchor, columns, least, greatest = [], [], [], []
        for column in coordinates:
            values = list(map(truediv, column, masses))
            middle = (min(values) + max(values)) / 2
            anchor.append(middle if abs(middle) > SMALLEST else 0.0)
            top, bottom = anchor[-1].as_integer_ratio()
            below = heaviest * bottom
            columns.append([(x * bottom - w * top) / below for x, w in zip(column, masses)])
            margin = 8 * U * max(map(abs, values)) + SMALLEST
            least.append(min(values) - margin)
            greatest.append(max(values) + margin)
        weights = [w / heaviest for w in masses]
        reach = max(max(map(abs, map(truediv, column, weights))) for column in columns) * (1 + 8 * U) + SMALLEST
        layout = len(nets), *(*piece.degrees, 0)[:2], *anchor, reach, *_trim(piece, is_inner=True), -1, -1, -1, -1
        rows.append((*layout, *(*map(_width, piece.ranges), 1.0)[:2]))
        boxes.append(least + greatest)
        nets += zip(*columns, weights)
    return PieceTables(np.array(nets), np.array(rows), np.array(boxes))


def _width(ends: Sequence[object]) -> float:
    lower, upper = ends
    width = to_double(upper - lower) if isinstance(lower, Fraction) and isinstance(upper, Fraction) else 1.0
    return width if SMALLEST < width < LARGEST else 1.0


def _trim(piece: RationalPiece, *, is_inner: bool) -> list[float]:
    """Return doubles just inside, or just outside, the ends of the kept range of u and of v."""
    ends = []
    for lower, upper in piece.trim if piece.is_trimmed else ():
        (a, b), (c, d) = rationals_around(lower, 64), rationals_around(upper, 64)
        ends += [double_above(b), double_below(c)] if is_inner else [double_below(a), double_above(d)]
    return [*ends, 0.0, 1.0, 0.0, 1.0][:4]


def in_tree(cells: Table, boxes: Table) -> Cells:
    """Return rows in the order of the leaves of their boxes' tree, and that tree as a heap."""
    order, levels = BoxTree(boxes.reshape(-1, 2, 3)).layout
    tree = np.concatenate([levels[0], *levels]).reshape(-1, 6)
    tree[np.isnan(tree[:, 0])] = [np.inf] * 3 + [-np.inf] * 3
    return Cells(np.ascontiguousarray(cells[np.minimum(order, len(cells) - 1)]), tree)
