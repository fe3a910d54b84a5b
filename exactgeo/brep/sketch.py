"""A solid's edges and trimmed faces in doubles, for pictures. Nothing is proved of them."""

from __future__ import annotations

import numpy as np

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.ball_arrays import Doubles
from exactgeo.brep.ball_nets import span_points
from exactgeo.brep.part_nets import edge_spans, origin_of
from exactgeo.brep.solid import Solid
from exactgeo.brep.topology import Part

_STEPS_AN_EDGE, _STEPS_A_SPAN = 48, 8


def placed(solid: Solid, points: Doubles) -> Doubles:
    """Take points of the part, with their coordinates along the last axis, to the model."""
    if solid.placement.is_identity:
        return points
    *rows, shift = solid.placement.rounded
    return points @ np.array(rows).T + shift  # type: ignore[no-any-return]


def edge_lines(part: Part) -> list[Doubles]:
    """Return a row of points along each edge, in its basis's direction. There is always a middle one."""

    def build() -> list[Doubles]:
        lines, origin = {}, np.array(list(map(to_double, origin_of(part))))
        for nets, owners in edge_spans(part):
            points = span_points(nets.middle, np.linspace(0, 1, _STEPS_A_SPAN + 1)).transpose(2, 1, 0) + origin
            starts = np.flatnonzero(np.diff(owners, prepend=-1))
            for owner, spans in zip(owners[starts].tolist(), np.split(points, starts[1:])):
                line = np.concatenate([spans[:, :-1].reshape(-1, 3), spans[-1, -1:]])
                step = _STEPS_A_SPAN // 2 if len(nets.middle) == 2 else 1 + len(line) // _STEPS_AN_EDGE
                lines[owner] = np.concatenate([line[:-1:step], line[-1:]])
        return [lines[index] for index in range(len(part.edges))]

    with np.errstate(all="ignore"):
        return part.derived(edge_lines, build)
