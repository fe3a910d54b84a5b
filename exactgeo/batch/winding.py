"""The places of many points against a closed path or a solid."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactgeo.batch.arrays import Doubles, ExactRow, PointBlocks, Points, as_doubles, block_doubles
from exactgeo.progress import counted
from exactgeo.queries.dispatch import Registered, handler
from exactgeo.queries.regions.winding import closed_curve, fills, rule_for, winding
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve

_BOUNDARY = 2**62
# Up to this many pairs of a point and a span, a file is done before Numba could load.
_FEW = 2_000


class Classifications(NamedTuple):
    """`locations` are 1 inside, -1 outside, 0 on the boundary and 2 in a solid's gap. There, `windings` holds 0."""

    locations: NDArray[np.int8]
    windings: NDArray[np.int64]


def classify(path: Curve | Registered, points: Points, *, rule: str | None = None) -> Classifications:
    """Return the exact location and winding number of each row of an (N, 2) array, or of a `PointsFile`.

    For a `Solid` the array is (N, 3).

    >>> from exactgeo import Bezier, Path
    >>> cap = Path([Bezier([(8, 0), (4, 8), (0, 0)]), Bezier([(0, 0), (8, 0)])])
    >>> classify(cap, np.array([[3, 3.75], [3, np.nextafter(3.75, 0)], [-1, 0]])).locations
    array([ 0,  1, -1], dtype=int8)
    """
    if handler(path, "classify"):
        from exactgeo.batch.solids import locations

        found = locations(path, points, rule=rule)  # type: ignore[arg-type]
        return Classifications(found, (found == 1).astype(np.int64))
    is_inside, piecewise = fills(rule_for(path, rule)), closed_curve(path)  # type: ignore[arg-type]
    parts = [np.zeros(0, np.int64)]
    if not isinstance(points, PointBlocks):
        parts.append(_settle(piecewise, *as_doubles(points, 2)))
    else:
        for block in points.read_blocks(2):
            if len(parts) == 1 and len(block) * len(piecewise.spans) < _FEW:
                parts.append(np.array([_exact(piecewise, point) for point in block], np.int64))
            else:
                parts.append(_settle(piecewise, *block_doubles(block, 2)))
    windings = np.concatenate(parts)
    on_boundary = windings == _BOUNDARY
    windings[on_boundary] = 0
    return Classifications(np.where(on_boundary, 0, np.where(is_inside(windings), 1, -1)).astype(np.int8), windings)


def _settle(piecewise: PiecewiseCurve, high: Doubles, _: Doubles | None, exact: ExactRow) -> NDArray[np.int64]:
    from exactgeo.kernels import winding as kernel

    rows, starts = piecewise.doubles
    homes = starts[[contour[0] for contour in piecewise.contours for _ in contour]]
    if not piecewise.is_rational:  # The filter needs each joint as the same doubles on both sides.
        rows = rows.copy()
        rows[starts[1:] - 1, :2] = rows[starts[[i if k is None else k for i, k in enumerate(piecewise.following)]], :2]
    if piecewise.has_arcs:  # It sees whole spans only.
        windings = np.full(len(high), kernel.DECLINED, np.int64)
    else:
        windings = kernel.windings(rows, starts, homes, high)
    for row in counted(np.flatnonzero(windings == kernel.DECLINED).tolist(), "exact points"):
        windings[row] = _exact(piecewise, exact(row))
    return windings


def _exact(piecewise: PiecewiseCurve, point: tuple[Fraction, ...]) -> int:
    return _BOUNDARY if (turns := winding(piecewise, point)) is None else turns
