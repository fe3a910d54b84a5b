"""The kind "branches": the curves along which two surfaces meet, in the space of their four parameters.

The claim has `seams`, which says for each parameter whether its two ends are taken as one, and `branches`. Each says
whether it `is_closed`, and has `boxes` of (u, v, s, t) that it passes through, in order. An open one ends in the first
and in the last, on a border. The polylines are no part of the claim.

The evidence has each parameter's `breaks`, which give the grid coordinates of `geometry/surface_surface.py`, and its
`starts`, which are 0 but at a seam. `cells` lists a tree of boxes, each before its lower and then its upper half:

- `[axis, level]` cuts a box.
- `null` is a box whose patches are apart, and `{"frame"}` one that has no zero by the bounds in that frame.
- `{"frame", "hull", "axis", "ends"}` is a box that holds one arc. The axis is regular on the hull, which holds the box.
  Each end has a point `near` it, and the axes of the `faces` that it may be on; of several, all are borders.

A zero is proved on each of those faces, strictly inside the others. Monotone coordinates keep what is before the entry
or after the exit out of the box, and (*) keeps the other coordinates inside it between them. `chains` has each branch's
arcs, by their places among the arcs. One's exit is the next one's entry, since a hull has one zero on that level.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

from ..fields import Json, index, integer, items, number, record, require, vector
from ..geometry.nets import Ends
from ..geometry.surface_surface import Box, Cell, Frame, Sheet, are_disjoint, hull
from ..work import spend

_MOST_HALVINGS = 4


class Passage(NamedTuple):
    """An arc's end is in the box `around`, and on a level of an axis, unless it is on a border."""

    around: Box
    cut: tuple[int, Fraction] | None


class Arc(NamedTuple):
    hull: Box
    entry: Passage
    exit: Passage


def check_branches(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "seams", "branches"))
    evidence = record(evidence, "evidence", ("breaks", "starts", "cells", "chains"))
    seams, starts = items(claim["seams"], "seams", 4), vector(evidence["starts"], "starts", 4)
    require(all(type(seam) is bool for seam in seams), "a seam is neither true nor false")
    require(all(0 < x < 1 if seam else x == 0 for x, seam in zip(starts, seams)), "a start is out of its range")
    breaks = [vector(each, "breaks") for each in items(evidence["breaks"], "breaks", 4)]
    shapes = zip((0, 2), items(claim["inputs"], "inputs", 2))
    sheets = [Sheet(shape, breaks[k : k + 2], seams[k : k + 2]) for k, shape in shapes]
    arcs = _arcs(sheets, [(x, x + len(each) - 1) for x, each in zip(starts, breaks)], evidence["cells"])
    branches = [record(each, "a branch", ("is_closed", "boxes")) for each in items(claim["branches"], "branches")]
    chains = [
        [index(k, "an arc", len(arcs)) for k in items(chain, "a chain")]
        for chain in items(evidence["chains"], "chains", len(branches))
    ]
    is_partition = all(chains) and sorted(k for chain in chains for k in chain) == list(range(len(arcs)))
    require(is_partition, "the branches do not have each arc once")
    for branch, chain in zip(branches, chains):
        _check_branch(sheets, branch, [arcs[k] for k in chain])
    closed = sum(branch["is_closed"] for branch in branches)
    return (
        f"the surfaces meet along {len(branches) - closed} open and {closed} closed branch(es), which pass through "
        f"the listed boxes of parameters, and nowhere else; {sum(seams)} seam(s) are taken as joined"
    )


def _read_box(given: object) -> list[Ends]:
    return [(lower, upper) for lower, upper in (vector(side, "a side", 2) for side in items(given, "a box", 4))]


def _holds(outer: Box, inner: Box) -> bool:
    return all(a <= c and d <= b for (a, b), (c, d) in zip(outer, inner))


def _halves(box: Box, axis: int, level: Fraction) -> list[Box]:
    lower, upper = box[axis]
    require(lower < level < upper, "a cut is outside its box")
    return [[*box[:axis], side, *box[axis + 1 :]] for side in ((lower, level), (level, upper))]


def _arcs(sheets: Sequence[Sheet], whole: Box, cells: object) -> list[Arc]:
    pending, arcs = [whole], []
    for step in items(cells, "cells"):
        require(pending, "the cells have steps left over")
        box = pending.pop()
        if isinstance(step, list):
            axis, level = items(step, "a cut", 2)
            pending += reversed(_halves(box, index(axis, "an axis", 4), number(level, "a level")))
        elif step is None:
            require(_are_patches_apart(sheets, box), "two patches are not apart")
        else:
            is_arc = "hull" in record(step, "a cell", ("frame",), ("hull", "axis", "ends"))
            record(step, "a cell", ("frame", "hull", "axis", "ends") if is_arc else ("frame",))
            frame = [
                [integer(x, "a frame") for x in items(row, "a row", 3)] for row in items(step["frame"], "frame", 3)
            ]
            if is_arc:
                arcs.append(_arc(Cell(sheets, _hull_of(step, box), frame), box, whole, step))
            else:
                require(_is_empty(sheets, box, frame, _MOST_HALVINGS), "a cell is not shown to be empty")
    require(not pending, "the cells do not cover the parameters")
    return arcs


def _hull_of(step: Json, box: Box) -> Box:
    require(_holds(given := _read_box(step["hull"]), box), "a hull does not hold its cell")
    return given


def _are_patches_apart(sheets: Sequence[Sheet], box: Box) -> bool:
    first, second = (list(map(sheet.bounds, product(*sheet.sides(box[k : k + 2])))) for k, sheet in zip((0, 2), sheets))
    spend(5000 * (len(first) + len(second)), "a pair of surfaces")
    whole = [hull(iter(sides)) for sides in zip(*second)]
    near = [each for each in first if not are_disjoint(each, whole)]
    spend(3000 * len(near) * len(second), "a pair of surfaces")
    return all(are_disjoint(a, b) for a, b in product(near, second))


def _is_empty(sheets: Sequence[Sheet], box: Box, frame: Frame, halvings: int) -> bool:
    cell, middle = Cell(sheets, box, frame), [(a + b) / 2 for a, b in box]
    if cell.is_apart():
        return True
    for k in filter(cell.sense, range(4)):
        reach = [max(-a, b) * (box[k][1] - middle[k]) for a, b in cell.slopes(k)]
        if are_disjoint([(a - r, b + r) for (a, b), r in zip(cell.on_level(k, middle), reach)], box):
            return True
    halves = _halves(box, halvings % 4, middle[halvings % 4])
    return halvings > 0 and all(_is_empty(sheets, half, frame, halvings - 1) for half in halves)


def _arc(cell: Cell, box: Box, whole: Box, step: Json) -> Arc:
    k = index(step["axis"], "an axis", 4)
    ends = [record(end, "an end", ("near", "faces")) for end in items(step["ends"], "ends", 2)]
    nears, slopes = [vector(end["near"], "near", 4) for end in ends], cell.slopes(k)
    direction = 1 if nears[0][k] < nears[1][k] else -1
    senses, passages = [cell.sense(j) * cell.sense(k) * direction for j in range(4)], []
    for is_exit, (end, near) in enumerate(zip(ends, nears)):
        axes = [index(j, "an axis", 4) for j in items(end["faces"], "faces")]
        require(axes and all(senses[j] for j in axes) and len(set(axes)) == len(axes), "a face is not crossed")
        faces = [(j, is_exit ^ (senses[j] < 0)) for j in axes]
        around = [hull(iter(sides)) for sides in zip(*(_crossing(cell, box, near, face, faces) for face in faces))]
        on_border = [box[j][side] == whole[j][side] and not cell.sheets[j // 2].repeats[j % 2] for j, side in faces]
        require(all(on_border) or len(faces) == 1, "an end is on several faces that are not all borders")
        axis, side = faces[0]
        # Only a hull that reaches across a knot line shows that the surface does not jump there.
        require(on_border[0] or cell.box[axis][side] != box[axis][side], "a hull stops at a face that its arc crosses")
        passages.append(Passage(around, None if on_border[0] else (axis, box[axis][side])))
    lower, upper = hull(passage.around[k] for passage in passages)
    for j, (passage, sign) in product(range(4), zip(passages, (direction, -direction))):
        steps = [Fraction(0), *(slope * sign * (upper - lower) / 2 for slope in slopes[j])]
        (first, last), (least, most) = passage.around[j], box[j]
        require(senses[j] or (least < first + min(steps) and last + max(steps) < most), "an arc may leave its cell")
    return Arc(cell.box, *passages)


def _crossing(
    cell: Cell, box: Box, near: Sequence[Fraction], face: tuple[int, int], faces: list[tuple[int, int]]
) -> Box:
    """Return a box round the zero on a face's level. It is strictly inside the hull, and all faces but `faces`."""
    x = [box[j][face[1]] if j == face[0] else t for j, t in enumerate(near)]
    around = cell.on_level(face[0], x)
    for j, side in product(range(4), (0, 1)):
        limit, sign = (cell.box if (j, side) in faces else box)[j][side], 1 - 2 * side
        is_inside = (around[j][side] - limit) * sign > 0 and (x[j] - cell.box[j][side]) * sign > 0
        require(is_inside or (j, side) == face, "an arc's end is not shown to be on its face")
    return around


def _check_branch(sheets: Sequence[Sheet], branch: Json, arcs: Sequence[Arc]) -> None:
    require(type(is_closed := branch["is_closed"]) is bool, "is_closed is neither true nor false")
    for before, after in pairwise([*arcs, *arcs[:is_closed]]):
        require(_are_joined(sheets, before, after), "two arcs are not shown to be joined")
    require(is_closed or (arcs[0].entry.cut is None and arcs[-1].exit.cut is None), "a branch goes on beyond its end")
    passages = [*(arc.entry for arc in arcs), *[arcs[-1].exit] * (not is_closed)]
    for passage, box in zip(passages, map(_read_box, items(branch["boxes"], "boxes", len(passages)))):
        for j, (ends, (lower, upper)) in enumerate(zip(passage.around, box)):
            sheet, axis = sheets[j // 2], j % 2
            shifted = (
                [sheet.parameter(axis, x - turns * sheet.counts[axis]) for x in ends]
                for turns in range(1 + sheet.repeats[axis])
            )
            require(any(lower <= a and b <= upper for a, b in shifted), "a branch is not shown to pass through a box")


def _are_joined(sheets: Sequence[Sheet], before: Arc, after: Arc) -> bool:
    if before.exit.cut is None or after.entry.cut is None:
        return False
    (axis, level), (other, same) = before.exit.cut, after.entry.cut
    period = sheets[axis // 2].counts[axis % 2] * sheets[axis // 2].repeats[axis % 2]
    pairs = (before.exit.around, after.hull), (after.entry.around, before.hull)
    return (
        axis == other
        and abs(level - same) in (0, period)
        and any(
            _holds(outer[:axis], inner[:axis]) and _holds(outer[axis + 1 :], inner[axis + 1 :])
            for inner, outer in pairs
        )
    )
