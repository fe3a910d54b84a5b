"""The distances of many points from a shape, and the clearance of many curves."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import RationalLike, Rows, count, double_above, double_below
from exactgeo.batch.arrays import Doubles, ExactRow, Points, in_blocks
from exactgeo.batch.enclosures import as_curves
from exactgeo.errors import InputError, UndecidedError
from exactgeo.kernels.errorfree import U
from exactgeo.kernels.records import BOUNDED, HEADER, HULL, MEET, POLYNOMIAL
from exactgeo.kernels.threads import over_ranges
from exactgeo.progress import counted
from exactgeo.queries.dispatch import handler
from exactgeo.queries.distance import doubles
from exactgeo.queries.distance.bodies import Body, finer, read_body
from exactgeo.queries.distance.queries import BUDGET, Measurable, decide, measure, read_threshold, read_tol
from exactgeo.queries.framed.feet import has_feet
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.elementary.framed import FramedSurface

# Some milliseconds, so that threads share the work evenly, Ctrl-C is heard, and the kernels' own arrays stay small.
_POINTS_A_SLICE = 16_384
_SEARCHES_A_SLICE = 2_048


def distances(
    curve: Measurable, points: Points, *, tol: RationalLike = 1e-10, budget: int = BUDGET
) -> tuple[Doubles, Doubles]:
    """Return lower and upper bounds on the distance of each row of an (N, d) array from a curve.

    They are rounded outward, and at most `tol` and two ulps apart. `curve` may be anything that `distance` takes, and
    `points` a `PointsFile`. NaN and infinity raise `InputError`.

    >>> lower, upper = distances(Bezier([(0, 0), (1, 2), (2, 0)]), np.array([[1.0, 3.0], [5.0, -4.0]]))
    >>> lower.round(9).tolist(), bool((upper - lower).max() < 1e-10)
    ([2.0, 5.0], True)
    """
    if handler(curve, "signed_distance"):
        from exactgeo.batch import solid_distances

        return solid_distances.distances(curve, points, read_tol(tol), count(budget, "budget"))  # type: ignore[arg-type]
    if isinstance(curve, FramedSurface) and has_feet(curve):
        from exactgeo.batch import framed

        return framed.measure(curve, points, read_tol(tol))[1:]
    width, budget, body = read_tol(tol), count(budget, "budget"), _read(curve, "curve")
    if not body.parts:
        raise InputError("curve is empty, so there is no distance")
    found = [_measure(body, width, budget, *each) for each in in_blocks(points, body.dimension)]
    if len(found) == 1:
        return found[0]
    lowers, uppers = zip((np.zeros(0), np.zeros(0)), *found)
    return np.concatenate(lowers), np.concatenate(uppers)


def separated(
    control_points: Iterable[Rows], obstacles: Measurable, by: RationalLike, *, budget: int = BUDGET
) -> NDArray[np.bool_]:
    """Say of each of (N, degree + 1, d) Bézier curves whether it is more than `by` from all the obstacles.

    The answers are those of `exactgeo.separated`, which also says what the obstacles may be.

    >>> separated(np.array([[[0, 0], [1, 2], [2, 0]], [[0, 0], [1, 1], [2, 0]]]), [(1, 3)], 2)
    array([False,  True])
    """
    threshold, budget, body = read_threshold(by), count(budget, "budget"), _read(obstacles, "obstacles")
    curves, exact = as_curves(control_points)
    _, size, dimension = curves.shape
    if body.dimension not in (0, dimension):
        raise InputError(f"the curves have {dimension} coordinates, but the obstacles have {body.dimension}")
    answers, is_open = np.ones(len(curves), bool), np.ones(len(curves), bool)
    if not body.parts:
        is_open[:] = ~np.isfinite(curves).all(axis=(1, 2))
    elif (
        not body.slack
        and size - 1 <= doubles.HIGHEST_DEGREE
        and (packed := doubles.pack(body, not threshold)) is not None
    ):
        below, above = doubles.at_most(threshold), doubles.at_least(threshold)
        roundoff = 0.0 if getattr(control_points, "dtype", None) == np.float64 else 2 * U

        def work(rows: slice) -> None:
            found = _search(curves[rows], POLYNOMIAL, packed, roundoff, 0.0, below, above)
            answers[rows] = (found[:, 0] == BOUNDED) & (found[:, 1] > above)
            is_open[rows] = ~answers[rows] & (found[:, 0] != MEET) & ((found[:, 0] != BOUNDED) | (found[:, 2] > below))

        over_ranges(work, len(curves), _SEARCHES_A_SLICE)
    for row in counted(np.flatnonzero(is_open).tolist(), "exact clearances"):
        with _naming(f"control_points[{row}]"):
            answers[row] = bool(decide((read_body(Bezier(exact(row)), "curve"), body), threshold, None, budget))
    return answers


def _read(given: object, name: str) -> Body:
    body = read_body(given, name)
    if any(part.assumption for part in body.parts):
        raise InputError(f"{name}: an array cannot say what it rests on, so give functions to the single queries")
    return body


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except UndecidedError as error:
        raise UndecidedError(f"{place}: {error}", error.bounds) from None


def _search(nets: Doubles, kind: int, packed: Doubles, roundoff: float, *aims: float) -> Doubles:
    from exactgeo.kernels.distance import kernel

    number, size, dimension = nets.shape
    records = np.empty((number, HEADER + size * dimension))
    records[:, :HEADER], records[:, HEADER:] = (size, 1, kind, 0, 0), nets.reshape(number, -1)
    found: Doubles = kernel()(records, packed, dimension, roundoff, *aims, 2 * doubles.ROOMS[0])
    return found


def _of_irrational(
    body: Body, tol: Fraction, budget: int, high: Doubles, low: Doubles | None, exact: ExactRow
) -> tuple[Doubles, Doubles]:
    while 8 * body.slack > tol:
        body = finer(body)
    lowers, uppers = _measure(body.without_slack(), tol / 2, budget, high, low, exact)
    lowers = np.maximum(np.nextafter(lowers - double_above(body.slack), -np.inf), 0)
    return lowers, np.nextafter(uppers + double_above(body.blur), np.inf) if body.blur else uppers


def _measure(
    body: Body, tol: Fraction, budget: int, high: Doubles, low: Doubles | None, exact: ExactRow
) -> tuple[Doubles, Doubles]:
    """Run the three stages: the kernel for curves, the general one, and then single queries."""
    from exactgeo.batch.tables import tables_of
    from exactgeo.kernels.projection import kernel

    if body.slack:  # The kernels see the rational parts alone.
        return _of_irrational(body, tol, budget, high, low, exact)
    lowers, uppers, goal = np.full(len(high), np.nan), np.empty(len(high)), doubles.at_most(tol)
    if body.tables is None:
        body.tables = tuple(tables_of([piece for _, piece in doubles.stand_ins_of(body) or ()]) or ())
    if body.tables:
        project = kernel()

        def quickly(rows: slice) -> None:
            parts = (np.require(a[rows], np.float64, ["C", "A"]) for a in (high, high[:0] if low is None else low))
            project(body.tables, *parts, goal, lowers[rows], uppers[rows])

        over_ranges(quickly, len(high), _POINTS_A_SLICE)
    declined = np.flatnonzero(np.isnan(lowers))
    if len(declined) and goal and (packed := doubles.pack(body, False)) is not None:

        def generally(rows: slice) -> None:
            found = _search(high[declined[rows], None], HULL, packed, 0.0 if low is None else 2 * U, goal, 0.0, 0.0)
            is_done = found[:, 0] == BOUNDED
            lowers[declined[rows][is_done]], uppers[declined[rows][is_done]] = found[is_done, 1:3].T

        over_ranges(generally, len(declined), _SEARCHES_A_SLICE)
    for row in counted(declined[np.isnan(lowers[declined])].tolist(), "exact distances"):
        with _naming(f"points[{row}]"):
            found = measure((body, read_body(exact(row), "point")), tol, None, budget)
        lowers[row], uppers[row] = double_below(found.lower), double_above(found.upper)
    return lowers, uppers
