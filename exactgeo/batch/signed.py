"""The signed distances of many points."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from exactgeo.algebra.numbers import RationalLike, double_above, double_below
from exactgeo.batch import framed
from exactgeo.batch.arrays import (
    NONE,
    UNDECIDED,
    Doubles,
    ExactRow,
    Points,
    Signs,
    in_blocks,
)
from exactgeo.errors import UndecidedError
from exactgeo.kernels import feet
from exactgeo.kernels.threads import over_ranges
from exactgeo.progress import counted
from exactgeo.queries.dispatch import Registered, handler
from exactgeo.queries.distance.doubles import at_most
from exactgeo.queries.distance.queries import read_tol
from exactgeo.queries.distance.signed import exactly, is_general, signed_distance
from exactgeo.queries.distance.signed_tables import flat_piece, tables_of
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.oriented import Oriented, oriented

# Each slice makes its own cells, so it must be long enough to repay that.
_POINTS_A_SLICE, _CELLS = 32_768, 2**17


def signed_distances(
    shape: Curve | Surface | Registered, points: Points, *, tol: RationalLike = 1e-10
) -> tuple[Signs, Doubles, Doubles]:
    """Return the `signed_distance` of each row of an (N, d) array: the signs, with 2 for `None`, and the two bounds.

    The bounds are rounded outward, and at most `tol` and two ulps apart. `points` may be a `PointsFile`. Where an edge
    of a `Solid` or of its face is nearest, they are apart by its tube's width more.

    >>> from exactgeo import Bezier
    >>> signs, lower, upper = signed_distances(Bezier([(0, 0), (2, 0)]), np.array([[1, 3], [1, -1e-300], [5, 0]]))
    >>> signs.tolist(), upper.round(9).tolist()
    ([-1, 1, 2], [3.0, 0.0, 3.0])
    """

    def refuse(row: int, error: UndecidedError) -> None:
        raise UndecidedError(f"points[{row}]: {error}", error.bounds) from None

    if handler(shape, "signed_distance"):
        from exactgeo.batch import solid_distances

        return solid_distances.signed_distances(shape, points, read_tol(tol))  # type: ignore[arg-type]
    return measure(shape, points, read_tol(tol), refuse)  # type: ignore[arg-type]


def measure(
    shape: Curve | Surface, points: Points, tol: Fraction, on_undecided: Callable[[int, UndecidedError], None]
) -> tuple[Signs, Doubles, Doubles]:
    """Go on after a row whose sign is `UNDECIDED`, if `on_undecided` returns."""
    if isinstance(shape, FramedSurface):
        return framed.measure(shape, points, tol, on_undecided)
    sided = None if is_general(shape) else oriented(shape)
    parts, done = [(np.zeros(0, np.int8), np.zeros(0), np.zeros(0))], 0
    for high, low, exact in in_blocks(points, shape.dimension):
        signs, lowers, uppers, declined = _filter(sided, high, low, exact, tol)
        for row in counted(declined, "exact signs"):
            try:
                found = exactly(sided, exact(row), tol) if sided else signed_distance(shape, exact(row), tol=tol)
            except UndecidedError as error:
                on_undecided(done + row, error)
                signs[row], lowers[row], uppers[row] = UNDECIDED, 0, np.inf
            else:
                signs[row] = NONE if found.sign is None else found.sign
                lowers[row], uppers[row] = double_below(found.lower), double_above(found.upper)
        parts.append((signs, lowers, uppers))
        done += len(high)
    signs, lowers, uppers = parts[1] if len(parts) == 2 else map(np.concatenate, zip(*parts))
    return signs, lowers, uppers


def _filter(
    shape: Oriented | None, high: Doubles, low: Doubles | None, exact: ExactRow, tol: Fraction
) -> tuple[Signs, Doubles, Doubles, list[int]]:
    """Return what the kernel proves, and the rows that are left."""
    signs, lowers, uppers = np.full(len(high), UNDECIDED, np.int8), np.empty(len(high)), np.empty(len(high))
    if shape is None:
        return signs, lowers, uppers, list(range(len(high)))
    inner, tables, goal = np.full(len(high), -1), tables_of(shape), at_most(tol)

    def work(rows: slice) -> None:
        parts = (np.require(a[rows], np.float64, ["C", "A"]) for a in (high, high[:0] if low is None else low))
        answers = feet.SEARCH.run(tables, *parts, goal, _CELLS)
        lowers[rows], uppers[rows] = answers[:, feet.LOWER], answers[:, feet.UPPER]
        signs[rows] = np.where(answers[:, feet.SIGN], answers[:, feet.SIGN], UNDECIDED)
        inner[rows] = np.where(answers[:, feet.IS_INNER] > abs(answers[:, feet.SIGN]), answers[:, feet.PATCH], -1)

    if tables is not None:
        over_ranges(work, len(high), _POINTS_A_SLICE)
    # Points are often exactly on a flat face, which no filter can show. Its plane does.
    for index in np.unique(inner[inner >= 0]).tolist():
        if flat := flat_piece(shape, index):
            rows = np.flatnonzero(inner == index)
            if low is None and sum(map(abs, flat.normal)) == 1 and flat.level == float(flat.level):
                axis = int(np.flatnonzero(flat.normal)[0])
                signs[rows] = np.sign(flat.normal[axis] * high[rows, axis] - float(flat.level))
            else:
                signs[rows] = [flat.side(exact(row)) for row in counted(rows.tolist(), "exact signs")]
            uppers[rows[signs[rows] == 0]] = 0
    return signs, lowers, uppers, np.flatnonzero(signs == UNDECIDED).tolist()
