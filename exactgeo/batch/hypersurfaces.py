"""The sides of many points."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactgeo.batch.arrays import Doubles, ExactRow, PointBlocks, Points, as_doubles, block_doubles
from exactgeo.progress import counted
from exactgeo.queries.implicit.hypersurface import (
    Hypersurface,
    exact_side,
    hypersurface_of,
    integer_polynomial,
    sign_program,
)
from exactgeo.shapes.elementary.surfaces import ElementarySurface
from exactgeo.shapes.shape import Shape

# Moving the polynomial costs as much as a few dozen exact signs, so for this many it is a small stake.
_RECENTRE_ABOVE_POINTS = 400


def sides(hypersurface: Hypersurface | Shape, points: Points) -> NDArray[np.int8]:
    """Return the exact `side` of each row of an (N, d) array: 1, -1, or 0 on the hypersurface.

    Rows may hold floats, integers or anything else that `rational` takes. NaN and infinity raise `InputError`.
    `points` may also be a `PointsFile`.

    >>> sides(Hypersurface("x^2 + y^2 - 25"), np.array([[3, 4], [3, np.nextafter(4, 0)], [5, 1e-200]]))
    array([ 0, -1,  1], dtype=int8)
    """
    if isinstance(hypersurface, ElementarySurface) and not isinstance(hypersurface, Hypersurface):
        from exactgeo.batch import framed

        return framed.sides(hypersurface, points)
    surface = hypersurface_of(hypersurface)
    if not isinstance(points, PointBlocks):
        return _settle(surface, *as_doubles(points, surface.dimension))
    parts = [np.zeros(0, np.int8)]
    for block in points.read_blocks(surface.dimension):
        if len(parts) == 1 and is_quicker_uncompiled(surface, len(block)):
            parts.append(np.array([surface.side(point) for point in block], np.int8))
        else:
            parts.append(_settle(surface, *block_doubles(block, surface.dimension)))
    return np.concatenate(parts)


def is_quicker_uncompiled(surface: Hypersurface, points: int) -> bool:
    """Whether so few points are done before Numba could load."""
    return points * (len(integer_polynomial(surface)) + 100) < 1_000_000


def _settle(surface: Hypersurface, high: Doubles, low: Doubles | None, exact: ExactRow) -> NDArray[np.int8]:
    """Run the three stages: doubles and double-double in the kernel, then integers."""
    from exactgeo.kernels.signs import filter_signs

    signs = filter_signs(sign_program(surface), high, low)
    declined = np.flatnonzero(signs == 0)
    # Points that are far from the shape, or near a singularity, do better around a centre of their own.
    clusters = [declined[np.isfinite(high[declined]).all(axis=1)]]
    while clusters:
        rows = clusters.pop()
        if len(rows) > _RECENTRE_ABOVE_POINTS:
            corners = [list(map(Fraction, end(high[rows], axis=0).tolist())) for end in (np.min, np.max)]
            signs[rows] = filter_signs(sign_program(surface, corners), high[rows], None if low is None else low[rows])
            rows = rows[signs[rows] == 0]
            widest = max(range(surface.dimension), key=lambda axis: corners[1][axis] - corners[0][axis])
            if corners[0] != corners[1]:
                clusters += np.array_split(rows[np.argsort(high[rows, widest])], 2)
    for row in counted(declined[signs[declined] == 0].tolist(), "exact signs"):
        signs[row] = exact_side(surface, exact(row))
    return signs
