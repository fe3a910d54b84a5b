"""The certificate of two surfaces' branches: the search is run again, and every cell of it is written down."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import floor_log2, to_text
from exactgeo.errors import InputError
from exactgeo.kernels.branches import ARC, AXES, AXIS, CELL, CUT, ENTRY, EXIT, GAIN, GRAZING, HULL, KIND, RADII, TIES
from exactgeo.queries.intersection.surfaces.arcs import Arc
from exactgeo.queries.intersection.surfaces.charts import Ends, Scale
from exactgeo.queries.intersection.surfaces.queries import charts_of
from exactgeo.queries.intersection.surfaces.search import Box, Budget, Search
from exactgeo.queries.intersection.surfaces.windows import Window, first_cuts, first_window
from exactgeo.results import Json, envelope, require_certifiable
from exactgeo.shapes.geometry import Surface

Rows = dict[tuple[Ends, ...], tuple[Window, list[float]]]


def branches_certificate(a: Surface, b: Surface, steps: int) -> Json:
    require_certifiable(inputs := [a.to_json(), b.to_json()])
    charts = charts_of(a, b)
    scales = *charts[0].scales, *charts[1].scales
    if not all(chart.is_rational for chart in charts) or not all(
        isinstance(t, Fraction) for s in scales for t in s.breaks
    ):
        raise InputError("a certificate needs surfaces whose numbers and ends are rational")
    # Its cells are not trimmed, so there are more of them; and it needs no polylines.
    search = Search(charts, Fraction(2**300), Budget(8 * steps), keeps_all=True)
    if search.open or any((table[:, KIND] == GRAZING).any() for _, table in search.rows):
        raise InputError(
            "there is no certificate where the surfaces are tangent or a branch touches or follows a border"
        )
    rows: Rows = {
        tuple(window.box(row[CELL:])): (window, row) for window, table in search.rows for row in table.tolist()
    }
    cuts = [first_cuts(axis, scale) for axis, scale in enumerate(scales)]
    roots = np.zeros((0, 4)) if (first := first_window(charts)) is None else first[1][:, 0::2]
    places: dict[tuple[Ends, ...], int] = {}
    cells = list(_grid(cuts, roots, rows, places))
    chains = sorted(search.chains()[0], key=lambda chain: chain.is_closed)
    branches = [
        {
            "is_closed": chain.is_closed,
            "boxes": [
                *(_around(arc, ENTRY) for arc in chain.arcs),
                *([] if chain.is_closed else [_around(chain.arcs[-1], EXIT)]),
            ],
        }
        for chain in chains
    ]
    evidence = {
        "breaks": [list(map(to_text, scale.breaks)) for scale in scales],  # type: ignore[arg-type]
        "starts": [to_text(Fraction(each[0])) for each in cuts],
        "cells": cells,
        "chains": [[places[tuple(arc.window.box(arc.row[CELL:]))] for arc in chain.arcs] for chain in chains],
    }
    return envelope("branches", inputs, {"seams": [scale.repeats for scale in scales], "branches": branches}, evidence)


def _grid(
    cuts: Sequence[Sequence[float]], roots: NDArray[np.float64], rows: Rows, places: dict[tuple[Ends, ...], int]
) -> Iterator[object]:
    """Cut the grid down to the first cells, of which `roots` has the lower corners."""
    axis = max(range(4), key=lambda k: len(cuts[k]))
    if not len(roots):
        yield None
    elif len(cuts[axis]) == 2:
        yield from _tree(tuple((Fraction(lower), Fraction(upper)) for lower, upper in cuts), rows, places)
    else:
        middle = len(cuts[axis]) // 2
        is_below = roots[:, axis] < cuts[axis][middle]
        yield [axis, to_text(Fraction(cuts[axis][middle]))]
        for side, is_kept in ((cuts[axis][: middle + 1], is_below), (cuts[axis][middle:], ~is_below)):
            yield from _grid([*cuts[:axis], side, *cuts[axis + 1 :]], roots[is_kept], rows, places)


def _tree(root: tuple[Ends, ...], rows: Rows, places: dict[tuple[Ends, ...], int]) -> Iterator[object]:
    """`places` is given the number of each arc's cell."""
    pending = [root]
    while pending:
        window, row = rows[box := pending.pop()]
        axis = int(row[AXIS])
        if row[KIND] == CUT:
            level = window.coordinate(axis, row[GAIN])
            pending += [
                (*box[:axis], side, *box[axis + 1 :]) for side in ((level, box[axis][1]), (box[axis][0], level))
            ]
            yield [axis, to_text(level)]
        elif row[KIND] == ARC:
            places[box] = len(places)
            ends = [
                {
                    "near": [to_text(window.coordinate(j, row[at + j])) for j in range(4)],
                    "faces": [j for j in range(4) if int(row[at + TIES]) >> 2 * j & 3],
                }
                for at in (ENTRY, EXIT)
            ]
            yield {"frame": _frame(window, row), "hull": _text(window.box(row[HULL:])), "axis": axis, "ends": ends}
        else:
            yield {"frame": _frame(window, row)}


def _frame(window: Window, row: Sequence[float]) -> list[list[str]]:
    """Return the cell's axes in the surfaces' own space, as integers, with the digits that a window needs."""
    axes = [row[AXES + i : AXES + i + 3] for i in (0, 3, 6)]
    if not window.level:
        return [[str(round(x * 2**52)) for x in axis] for axis in axes]
    scale = Fraction(2) ** (60 - floor_log2(window.least_stretch))
    columns = list(zip(*window.matrix))
    return [
        [str(round(scale * sum(Fraction(x) * y for x, y in zip(axis, column)))) for column in columns] for axis in axes
    ]


def _text(box: Box) -> list[list[str]]:
    return [[to_text(lower), to_text(upper)] for lower, upper in box]


def _around(arc: Arc, at: int) -> list[list[str]]:
    """Return a box of parameters round an arc's end, with room for the checker's own bounds."""
    found = []
    for j, scale in enumerate(arc.window.scales):
        radius = Fraction(16 * arc.row[at + RADII + j] + (arc.row[CELL + 2 * j + 1] - arc.row[CELL + 2 * j]) / 2**24)
        middle = arc.window.coordinate(j, arc.row[at + j])
        middle -= scale.count * (scale.repeats and middle >= scale.count)
        step = Fraction(2) ** floor_log2(radius * arc.window.widths[j])
        found.append((_parameter(scale, (middle // step - 2) * step), _parameter(scale, (middle // step + 3) * step)))
    return _text(found)


def _parameter(scale: Scale, x: Fraction) -> Fraction:
    turns = x // scale.count if scale.repeats else 0
    first, last = scale.near(0, Fraction(0)), scale.near(scale.count - 1, Fraction(1))
    return scale.near(*scale.split(x)) + turns * (last - first)  # type: ignore[arg-type]
