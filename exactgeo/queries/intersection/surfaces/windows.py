"""What the kernel is given: the pieces that may meet, or a small box of them that is cut out exactly and magnified."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.polynomials import tensors
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.vectors import cross, dot
from exactgeo.kernels.box_tree import Boxes, BoxTree
from exactgeo.kernels.patch_cells import DEGREES, FIRST_ROW, Table
from exactgeo.kernels.surface_pairs import BORDERS, COUNT, LIMITS, MARGIN, REPEATS
from exactgeo.queries.intersection.patch_tables import PieceTables
from exactgeo.queries.intersection.surfaces.charts import BITS, Chart, Ends, Index, Scale, require_tables
from exactgeo.shapes.piecewise.rational import Patch

Charts: TypeAlias = tuple[Chart, Chart]
# Rows of a lower and an upper end for each of the four axes.
Cells: TypeAlias = NDArray[np.float64]

# Where each axis's first cuts are, after a knot line. No curve has a reason to touch them.
OFFSETS = tuple(round(x * 2**30) / 2**30 for x in (0.0413579, 0.0571931, 0.0487213, 0.0352817))
# A hole's sides are in these proportions, so that no curve has a reason to pass through its corners.
SHARES = tuple(round(x * 2**20) / 2**20 for x in (0.834127, 0.613859, 0.727441, 0.559303))
_IDENTITY = (1, 0, 0), (0, 1, 0), (0, 0, 1)


@dataclass(frozen=True, eq=False)
class Window:
    """The kernel's coordinate x stands for the grid coordinate origin + x width, and its point for matrix (p - centre).

    The rows of the matrix are orthogonal. `level` counts the magnifications.
    """

    charts: Charts
    nets: Table
    pieces: Table
    grid: NDArray[np.int64]
    axes: Table
    level: int = 0
    origins: Sequence[Fraction] = (Fraction(0),) * 4
    widths: Sequence[Fraction] = (Fraction(1),) * 4
    matrix: Sequence[Sequence[Fraction | int]] = _IDENTITY
    centre: Sequence[Fraction] = (Fraction(0),) * 3

    @cached_property
    def scales(self) -> tuple[Scale, ...]:
        return *self.charts[0].scales, *self.charts[1].scales

    @cached_property
    def borders(self) -> list[list[float]]:
        return self.axes[:, BORDERS : BORDERS + 2].tolist()  # type: ignore[no-any-return]

    @property
    def _is_moved(self) -> bool:
        return self.matrix != _IDENTITY

    def coordinate(self, axis: int, x: float) -> Fraction:
        return self.origins[axis] + Fraction(x) * self.widths[axis] if self.level else Fraction(x)

    def box(self, ends: Sequence[float]) -> list[Ends]:
        return [(self.coordinate(j, ends[2 * j]), self.coordinate(j, ends[2 * j + 1])) for j in range(4)]

    @cached_property
    def inverse(self) -> list[list[Fraction]]:
        return [[Fraction(row[i]) / dot(row, row) for row in self.matrix] for i in range(3)]

    def point(self, place: Sequence[float]) -> tuple[Fraction, ...]:
        exact = tuple(map(Fraction, place))
        return tuple(c + dot(row, exact) for c, row in zip(self.centre, self.inverse)) if self._is_moved else exact

    def doubles(self, places: Table) -> Table:
        """Return `point` of each row, roughly."""
        return places @ np.array(self.inverse, float).T + np.array(self.centre, float) if self._is_moved else places

    @cached_property
    def least_stretch(self) -> Fraction:
        """A lower bound on the factor by which the matrix multiplies a length."""
        return Fraction(min(max(max(row), -min(row)) for row in self.matrix))

    @cached_property
    def gain(self) -> Fraction:
        """What turns a bound on the kernel's inverse Jacobian into one for the charts, in the maximum norm."""
        return max(self.widths) * max(sum(max(x, -x) for x in row) for row in self.matrix)

    def magnified(self, cells: Cells) -> tuple[Window, Cells]:
        """Return a window round some cells, and those in its coordinates."""
        least, greatest = cells[:, 0::2].min(axis=0), cells[:, 1::2].max(axis=0)
        sides = [_side(float(least[j]), float(greatest[j]), self.axes[j].tolist()) for j in range(4)]
        origins = [self.coordinate(j, start) for j, (start, _, _) in enumerate(sides)]
        widths = [self.widths[j] * Fraction(width) for j, (_, width, _) in enumerate(sides)]
        depth, zoom = -floor_log2(min(widths)), _zoom(self.charts)
        places, nets = [], []
        for surface, chart in enumerate(self.charts):
            own = slice(2 * surface, 2 * surface + 2)
            for index in product(*(range(count) for _, _, count in sides[own])):
                starts = [s.split(o + i * w) for s, o, w, i in zip(chart.scales, origins[own], widths[own], index)]
                patch = chart.patch((starts[0][0], starts[1][0]), BITS + 4 * depth + zoom)
                box = [(x, x + width) for (_, x), width in zip(starts, widths[own])]
                places.append((surface, *index))
                nets.append(tensors.restricted(tensors.of_nets(patch.nets), box))  # type: ignore[arg-type]
        matrix, centre, patches = _fitted(nets, depth, zoom)
        tables, grid = require_tables(patches), np.full((2, *[max(count for _, _, count in sides)] * 2), -1)
        grid[tuple(zip(*places))] = range(len(places))
        axes = np.array([_axis(*each) for each in zip(self.scales, origins, widths, [count for _, _, count in sides])])
        axes[:, MARGIN] = self.axes[:, MARGIN]
        shifts, factors = (np.repeat([side[k] for side in sides], 2) for k in (0, 1))
        inner = Window(
            self.charts, tables.nets, tables.pieces, grid, axes, self.level + 1, origins, widths, matrix, centre
        )
        return inner, (cells - shifts) / factors


def _side(lower: float, upper: float, axis: Sequence[float]) -> tuple[float, float, int]:
    """Return the start, the width and the count of pieces that hold a range with a margin, and cross no knot line."""
    width = min(2.0 ** math.ceil(math.log2(upper - lower) + 0.6), 1.0)
    margin, end = min(width, upper - lower) / 16, math.inf if axis[REPEATS] else axis[COUNT]
    lower, upper = max(lower - margin, 0.0), min(upper + margin, end)
    start = math.floor(lower / width * 8) * width / 8
    if upper <= start + width <= math.floor(start) + 1:
        return start, width, 1
    start = math.floor(lower / width) * width
    return start, width, math.ceil((upper - start) / width)


def _axis(scale: Scale, origin: Fraction, width: Fraction, count: int) -> list[float]:
    """A border of the surface is one of the window, and pieces go on beyond nothing else."""
    starts, ends = (not scale.repeats and is_met for is_met in (origin == 0, origin + count * width == scale.count))
    borders = [0.0 if starts else -math.inf, count if ends else math.inf]
    return [count, 0.0, *borders, -math.inf if starts else 0.0, math.inf if ends else count, 0.0]


def _fitted(
    nets: Sequence[tensors.Tensor], depth: int, zoom: int
) -> tuple[list[list[Fraction]], list[Fraction], list[Patch]]:
    """Move the nets into a frame along the first one, and stretch each axis until they fill about a unit cube."""
    rows = [list(zip(*net.reshape(4, -1).tolist())) for net in nets]
    bits, columns = 3 * depth + 96 + zoom, nets[0].shape[2]
    rounded = [[(x << bits) // row[3] for x in row[:3]] for each in rows for row in each]
    centre = rounded[0]
    offsets = [[x - c for x, c in zip(point, centre)] for point in rounded]
    first, second = sorted((offsets[len(rows[0]) - columns], offsets[columns - 1]), key=lambda x: -dot(x, x))
    normal = _shortened(cross(first, second), 2 * depth + 64)
    across = cross(normal, _shortened(first, 32))
    directions = (cross(across, normal), across, normal) if any(across) else _IDENTITY
    size = max(max(map(abs, each)) for each in offsets) + 1
    # No axis is stretched so far that the rounding of an irrational net would show.
    floors = [max(map(abs, row)) * max(size >> 2 * depth + 64, 1) for row in directions]
    shifts = [max(floor, *(abs(dot(row, x)) for x in offsets)).bit_length() for row, floor in zip(directions, floors)]
    most, patches = max(shifts), []
    for net, each in zip(nets, rows):
        degrees = net.shape[1] - 1, net.shape[2] - 1
        moved = [[(x << bits) - c * row[3] for x, c in zip(row, centre)] for row in each]
        coordinates = [
            Net(degrees, [dot(row, x) << most - shift for x in moved]) for row, shift in zip(directions, shifts)
        ]
        patches.append(Patch((coordinates, Net(degrees, [row[3] << most for row in each]))))
    matrix = [[Fraction(x << bits, 1 << shift) for x in row] for row, shift in zip(directions, shifts)]
    return matrix, [Fraction(c, 1 << bits) for c in centre], patches


def _shortened(vector: Sequence[int], bits: int) -> list[int]:
    shift = max(max(map(abs, vector)).bit_length() - bits, 0)
    return [x >> shift for x in vector]


def first_window(charts: Charts) -> tuple[Window, Cells] | None:
    """Return the pieces that may meet, and cells that hold all their common points; or `None` if there are none."""
    scales, zoom = [*charts[0].scales, *charts[1].scales], _zoom(charts)
    if all(scale.count == 1 for scale in scales):
        cell = [x for axis, scale in enumerate(scales) for x in first_cuts(axis, scale)]
        return _whole(charts, [_tables(chart, (0, 0), zoom) for chart in charts], np.array([[[0]], [[1]]])), np.array(
            [cell]
        )
    near = BoxTree(_widened(charts[0].boxes)).pairs(BoxTree(_widened(charts[1].boxes)))
    kept = [np.divmod(np.unique(each), chart.scales[1].count) for chart, each in zip(charts, near)]
    indices: list[list[Index]] = [list(zip(i.tolist(), j.tolist())) for i, j in kept]
    if not indices[0]:
        return None
    tables = [[_tables(chart, index, zoom) for index in each] for chart, each in zip(charts, indices)]
    first, second = (BoxTree(np.concatenate([t.boxes for t in each]).reshape(-1, 2, 3)) for each in tables)
    ours, theirs = first.pairs(second)
    grid = np.full((2, max(scales[0].count, scales[2].count), max(scales[1].count, scales[3].count)), -1)
    grid[(0, *kept[0])], grid[(1, *kept[1])] = np.split(np.arange(len(indices[0]) + len(indices[1])), [len(indices[0])])
    pairs = np.stack([kept[0][0][ours], kept[0][1][ours], kept[1][0][theirs], kept[1][1][theirs]], axis=1)
    return _whole(charts, [*tables[0], *tables[1]], grid), _roots(pairs, scales)


def _whole(charts: Charts, tables: Sequence[PieceTables], grid: NDArray[np.int64]) -> Window:
    (nets, pieces), scales = _stacked(tables), [*charts[0].scales, *charts[1].scales]
    axes = np.array([_axis(scale, Fraction(0), Fraction(1), scale.count) for scale in scales])
    axes[:, MARGIN] = 1 / (20 * max(pieces[:, DEGREES : DEGREES + 2].max(), 1))
    for row, scale in zip(axes, scales):
        row[REPEATS], row[LIMITS + 1] = scale.repeats, math.inf
    if zoom := _zoom(charts):
        return Window(charts, nets, pieces, grid, axes, matrix=[[x << zoom for x in row] for row in _IDENTITY])
    return Window(charts, nets, pieces, grid, axes)


def _zoom(charts: Charts) -> int:
    """The kernel's bounds have a floor, so two tiny surfaces are enlarged."""
    return charts[0].zoom and min(charts[0].zoom, charts[1].zoom)


def _tables(chart: Chart, index: Index, zoom: int) -> PieceTables:
    if not zoom:
        return chart.tables(index)
    *coordinates, weights = chart.patch(index, BITS + zoom).nets
    larger = [Net(net.degrees, [x << zoom for x in net.values]) for net in coordinates]
    return require_tables([Patch((larger, weights))])


def first_cuts(axis: int, scale: Scale) -> list[float]:
    """Return the ends of the first cells along an axis. None is on a knot line or a seam."""
    inner = [i + OFFSETS[axis] for i in range(scale.count + 1)]
    return inner if scale.repeats else [0.0, *inner[1:-1], float(scale.count)]


def _roots(pairs: NDArray[np.intp], scales: Sequence[Scale]) -> Cells:
    """Return the first cells that meet any of the pairs of pieces. Cell i has most of piece i, and some of i + 1."""
    for axis, scale in enumerate(scales):
        if scale.count > 1:
            before = pairs.copy()
            before[:, axis] = (
                (before[:, axis] - 1) % scale.count if scale.repeats else np.maximum(before[:, axis] - 1, 0)
            )
            shape = [each.count for each in scales]
            codes = np.unique(np.ravel_multi_index(tuple(np.concatenate([pairs, before]).T), shape))
            pairs = np.stack(np.unravel_index(codes, shape), axis=1)
    cuts = [np.array(first_cuts(axis, scale)) for axis, scale in enumerate(scales)]
    return np.stack([cuts[axis][pairs[:, axis] + side] for axis in range(4) for side in (0, 1)], axis=1)


def without(cells: Cells, holes: Sequence[Sequence[Ends]], scales: Sequence[Scale]) -> Cells:
    """Cut boxes, whose ends are doubles, out of cells. Rings round a small one keep the cells from being slivers."""
    for hole in holes:
        box = np.array(hole, float)
        for shift in product(*((-scale.count, 0, scale.count) if scale.repeats else (0,) for scale in scales)):
            moved, widths = box + np.array(shift)[:, None], box[:, 1] - box[:, 0]
            if ((cells[:, 0::2] < moved[:, 1]) & (moved[:, 0] < cells[:, 1::2])).all(axis=1).any():
                for ring in range(max(math.floor(-math.log2(widths.min()) / 3) - 1, 0), -1, -1):
                    outside, inside = _parted(cells, moved + (8.0**ring - 1) * widths[:, None] * [-0.5, 0.5])
                    cells = np.concatenate([outside, inside]) if ring else outside
    return cells


def _parted(cells: Cells, box: Table) -> tuple[Cells, Cells]:
    is_met = ((cells[:, 0::2] < box[:, 1]) & (box[:, 0] < cells[:, 1::2])).all(axis=1)
    outside, inside = [cells[~is_met]], cells[is_met]
    for axis, side in product(np.argsort(box[:, 1] - box[:, 0], kind="stable").tolist(), (0, 1)):
        column, level = 2 * axis + side, box[axis, side]
        is_beyond = inside[:, column] > level if side else inside[:, column] < level
        outside.append(inside[is_beyond])
        outside[-1][:, column ^ 1] = inside[is_beyond, column] = level
    return np.concatenate(outside), inside


def _widened(boxes: Boxes) -> Boxes:
    """A cell's margin reaches a little way onto the next piece, which the kernel then needs too."""
    margins = (boxes[:, 1] - boxes[:, 0]).max(axis=1) / 64
    return np.asarray(boxes + margins[:, None, None] * np.array([[-1.0], [1.0]]))


def _stacked(tables: Sequence[PieceTables]) -> tuple[Table, Table]:
    pieces = np.concatenate([each.pieces for each in tables])
    pieces[:, FIRST_ROW] = np.cumsum([0, *(len(each.nets) for each in tables[:-1])])
    return np.concatenate([each.nets for each in tables]), pieces
