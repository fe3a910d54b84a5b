"""The search: run the kernel, magnify what it declines, clip what grazes a border, and keep what is left open."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactgeo import limits
from exactgeo.algebra.numbers import double_below
from exactgeo.kernels import branches
from exactgeo.kernels.box_tree import BoxTree
from exactgeo.kernels.branches import ARC, CELL, GRAZING, KIND, PENDING, SEARCH, VERTICES
from exactgeo.kernels.patch_cells import Table
from exactgeo.queries.intersection.surfaces import grazing
from exactgeo.queries.intersection.surfaces.arcs import Arc, Chain, chains
from exactgeo.queries.intersection.surfaces.charts import Ends
from exactgeo.queries.intersection.surfaces.places import Place, Section
from exactgeo.queries.intersection.surfaces.stretches import too_many_points
from exactgeo.queries.intersection.surfaces.windows import Cells, Charts, Window, first_window, without

BUDGET = 400_000
NO_JOINTS = np.zeros((0, branches.JOINT_LENGTH))

# The nth magnification costs n² times this, since its numbers grow.
_STEPS_TO_MAGNIFY = 300
_STEPS_TO_CLIP = 100
_MOST_BOXES_BITS, _MOST_ISLANDS = 8, 16
_SMALL = 2.0**-8
# Before the kernel is loaded, Python is given so many steps and vertices, which decide the simplest questions.
_FIRST_TRY = 60, 600

Box = Sequence[Ends]


class Cluster(NamedTuple):
    """Cells of one window that are left open, and lie together."""

    window: Window
    cells: Cells

    @property
    def ends(self) -> list[float]:
        return [float(extreme(self.cells[:, j])) for j, extreme in enumerate((np.min, np.max) * 4)]

    @property
    def box(self) -> list[Ends]:
        return self.window.box(self.ends)


class Budget:
    def __init__(self, steps: int) -> None:
        self.left = steps
        self._paid: set[tuple[object, ...]] = set()

    def pay(self, steps: int) -> bool:
        if steps > self.left:
            return False
        self.left -= steps
        return True

    def pay_once(self, section: Section) -> bool:
        key = section.span.shape, section.patch
        if key not in self._paid and self.pay(grazing.cost(section)):
            self._paid.add(key)
        return key in self._paid


class Search:
    """Every common point of two charts is on one of `arcs`, among `touches`, or in a cluster of `open`.

    That leaves out the `holes`, which algebra explains, and the shared borders in `joints`. With `caps`, the charts are
    one surface, which is known to be one to one on each of those boxes. With `keeps_all`, `rows` has every cell.
    """

    def __init__(
        self,
        charts: Charts,
        tol: Fraction,
        budget: Budget,
        *,
        caps: Table | None = None,
        keeps_all: bool = False,
        holes: Sequence[Box] = (),
        joints: Table = NO_JOINTS,
    ) -> None:
        self.charts, self._tol, self._budget, self._caps, self._keeps_all = charts, tol, budget, caps, keeps_all
        self._joints = joints
        self.arcs: list[Arc] = []
        self.touches: list[Place] = []
        self.open: list[Cluster] = []
        self.rows: list[tuple[Window, Table]] = []
        self._vertices, self._declined = 0, deque[Cluster]()
        if (first := first_window(charts)) is not None:
            self._run(first[0], without(first[1], holes, first[0].scales))
        while self._declined:
            cluster = self._declined.popleft()
            is_known = self._touches_diagonal(cluster) or self._touches_joint(cluster)
            if not is_known and budget.pay(_STEPS_TO_MAGNIFY * (cluster.window.level + 1) ** 2):
                self._run(*cluster.window.magnified(cluster.cells))
            else:
                self.open.append(cluster)

    def _run(self, window: Window, roots: Cells) -> None:
        rows, vertices, left, steps = self._call(window, roots)
        self._vertices += len(vertices)
        if steps < 0 or self._vertices > limits.POLYLINE_POINTS:
            raise too_many_points()
        self._budget.left -= steps
        self.rows += [(window, rows)] if self._keeps_all else []
        unclipped = []
        for row in rows[rows[:, KIND] <= GRAZING].tolist():
            arc = Arc(window, row, vertices[int(row[VERTICES]) : int(row[VERTICES + 1])])
            if row[KIND] == ARC:
                self.arcs.append(arc)
            elif not self._budget.pay(_STEPS_TO_CLIP) or (found := grazing.clipped(arc, self._budget.pay_once)) is None:
                unclipped.append(row[CELL : CELL + 8])
            else:
                self.arcs += found[0]
                self.touches += found[1]
        if unclipped:
            self.open += _clusters(window, np.array(unclipped))
        if len(left):
            (self.open if (left[:, KIND] == PENDING).any() else self._declined).extend(
                _clusters(window, left[:, CELL:])
            )

    def _call(self, window: Window, roots: Cells) -> tuple[Table, Table, Table, int]:
        settings, is_exact = np.zeros((1, branches.SETTINGS)), all(chart.is_rational for chart in self.charts)
        settings[0, branches.TOL] = max(double_below(min(self._tol * window.least_stretch, Fraction(2**300))), 1e-300)
        settings[0, branches.NEAR], settings[0, branches.SMALL] = (2.0**-26, 2.0**-14) if is_exact else (2.0**-42, 0)
        settings[0, branches.IS_ALONE] = self._caps is not None and not window.level
        settings[0, branches.KEEPS_ALL] = self._keeps_all
        settings[0, branches.TRIMS] = self._caps is None and not self._keeps_all
        tables = (
            window.nets,
            window.pieces,
            window.grid,
            window.axes,
            roots,
            np.zeros((0, 4)) if self._caps is None else self._caps,
            NO_JOINTS if window.level else self._joints,
        )
        wanted = min(self._budget.left, 2**62), limits.POLYLINE_POINTS
        if not SEARCH.is_compiled:
            settings[0, [branches.STEPS, branches.MOST_VERTICES]] = np.minimum(wanted, _FIRST_TRY)
            found = SEARCH.run(*tables, settings)
            if found[3] >= 0 and not (found[2][:, KIND] == PENDING).any():
                return found  # type: ignore[no-any-return]
        settings[0, [branches.STEPS, branches.MOST_VERTICES]] = wanted
        return branches.kernel()(*tables, settings)

    def _touches_diagonal(self, cluster: Cluster) -> bool:
        """A window cannot tell that its two halves are the same place of one surface."""
        if self._caps is None:
            return False
        box, scales = cluster.box, self.charts[0].scales
        for (a, b), (c, d), scale in zip(box, box[2:], scales):
            gap = abs(a + b - c - d) / 2
            if (min(gap, abs(gap - scale.count)) if scale.repeats else gap) > 2 * (b - a + d - c):
                return False
        return True

    def _touches_joint(self, cluster: Cluster) -> bool:
        """A window knows of no joint, and would find it again."""
        box, scales = cluster.box if len(self._joints) else (), cluster.window.scales
        return any(
            all(box[j][side] == side * scales[j].count for j, side in (row[:2], row[2:]))
            for row in self._joints[:, : branches.SHARED].astype(int).tolist()
        )

    def chains(self, goes_on: Callable[[Arc, int], object] = lambda arc, at: False) -> tuple[list[Chain], list[Box]]:
        """Return the chains, and boxes that hold all else. Shreds of curve inside those boxes are no chains.

        `goes_on` says whether the caller knows the curve beyond a loose end.
        """
        kept, boxes = [], [cluster.box for cluster in self.open]
        rough = np.array(boxes, float).reshape(-1, 4, 2)
        tree = BoxTree((rough + (rough - rough[..., ::-1])).transpose(0, 2, 1)) if boxes else None
        for chain in chains(self.arcs):
            loose = [arc.window.box(arc.around(at)) for arc, at in chain.loose_ends() if not goes_on(arc, at)]
            near = [tree.meeting(*np.array(end, float).T) if tree is not None else [] for end in loose]
            if len(loose) == 2 and near[0]:
                whole = hull([arc.tube.box for arc in chain.arcs])
                if (i := next((i for i in near[0] if _is_near(whole, self.open[i].box)), None)) is not None:
                    boxes[i] = hull([boxes[i], whole])
                    continue
            kept.append(chain)
            boxes += [end for end, others in zip(loose, near) if not others]
        return kept, [*boxes]


def hull(boxes: Sequence[Box]) -> list[Ends]:
    return [(min(a for a, _ in sides), max(b for _, b in sides)) for sides in zip(*boxes)]


def _is_near(inner: Box, outer: Box) -> bool:
    return all(2 * c - d <= a and b <= 2 * d - c for (a, b), (c, d) in zip(inner, outer))


def _clusters(window: Window, cells: Cells) -> list[Cluster]:
    """Group cells: those round one point together, and those along a curve or over a region in a few hundred parts."""
    islands = [cells]
    for j in range(0, 8, 2):
        if len(parts := [part for island in islands for part in _cut_at_gaps(island, j)]) <= _MOST_ISLANDS:
            islands = parts
    bits = _MOST_BOXES_BITS - (len(islands) - 1).bit_length()
    return [cluster for island in islands for cluster in _clusters_of_island(window, island, bits)]


def _cut_at_gaps(cells: Cells, column: int) -> list[Cells]:
    """A node of the tree could reach across a gap, and its box would hold all that lies between two singular points."""
    cells = cells[np.argsort(cells[:, column], kind="stable")]
    gaps = cells[1:, column] - np.maximum.accumulate(cells[:-1, column + 1])
    return np.split(cells, np.flatnonzero(gaps > _SMALL) + 1)


def _clusters_of_island(window: Window, cells: Cells, most_bits: int) -> list[Cluster]:
    if (cells[:, 1::2].max(axis=0) - cells[:, 0::2].min(axis=0)).max() < _SMALL:
        return [Cluster(window, np.ascontiguousarray(cells))]
    order, levels = BoxTree(cells.reshape(-1, 4, 2).transpose(0, 2, 1)).layout
    depth = min(len(levels) - 1, most_bits)
    parts, boxes = order.reshape(2**depth, -1), levels[depth]
    used = np.flatnonzero(~np.isnan(boxes[:, 0, 0]))
    groups = {i: [i] for i in used.tolist()}
    owners, hulls = {i: i for i in groups}, {i: boxes[i] for i in groups}
    margins = (boxes[used, 1] - boxes[used, 0])[:, None] * np.array([[-1.0], [1.0]])
    for i, j in BoxTree(boxes[used] + margins).own_pairs():
        first, second = owners[int(used[i])], owners[int(used[j])]
        if first != second:
            both = np.stack(
                [np.minimum(hulls[first][0], hulls[second][0]), np.maximum(hulls[first][1], hulls[second][1])]
            )
            if (both[1] - both[0]).max() < _SMALL:
                owners.update(dict.fromkeys(groups[second], first))
                groups[first] += groups.pop(second)
                hulls[first] = both
    members = (parts[group].ravel() for group in groups.values())
    return [Cluster(window, cells[each[each < len(cells)]]) for each in members]
