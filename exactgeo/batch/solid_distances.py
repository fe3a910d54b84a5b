"""The distances of many points from a solid or a trimmed face: doubles first, and single queries for what is left."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import TypeAlias

import numpy as np

from exactgeo.algebra.numbers import double_above, double_below
from exactgeo.batch.arrays import NONE, Doubles, Points, Signs, in_blocks
from exactgeo.batch.solids import CODES, Block, ToPart, of_block
from exactgeo.brep.classification import classifier_of
from exactgeo.brep.point_distances import FARTHEST, RULING, Gauge
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.errors import UndecidedError
from exactgeo.kernels import face_sides, solid_feet
from exactgeo.kernels.patch_cells import U
from exactgeo.kernels.piece_bounds import BLUR, LOWER, REACHED, SEAM, WIDEST
from exactgeo.kernels.threads import over_ranges
from exactgeo.progress import counted
from exactgeo.queries.distance.queries import BUDGET

_Found: TypeAlias = tuple[Signs, Doubles, Doubles]

# Each slice makes its own cells, so it must be long enough to repay that.
_POINTS_A_SLICE = 16_384
# Python is done with this many points before Numba could load.
_FEW = 20
# The share of a bound that pays for a sum and a product.
_ROUNDING = Fraction(1, 2**51)


def signed_distances(shape: Solid | SolidFace, points: Points, tol: Fraction) -> _Found:
    return ruling_distances([shape], points, tol)


def distances(shape: Solid | SolidFace, points: Points, tol: Fraction, budget: int) -> tuple[Doubles, Doubles]:
    """Return bounds on the plain distances, which are 0 inside."""
    gauge = Gauge(shape)
    return _joined(points, partial(_of_block, gauge, ToPart(gauge.solid.placement), tol, budget, False))[1:]


def ruling_distances(shapes: Sequence[Solid | SolidFace], points: Points, tol: Fraction) -> _Found:
    """Return each point's `signed_distances` from the solid that holds it most deeply, or else from the nearest."""
    each = [partial(_of_block, gauge, ToPart(gauge.solid.placement), tol, BUDGET, True) for gauge in map(Gauge, shapes)]
    return _joined(points, lambda block, done: reduce(_ruling, (measure(block, done) for measure in each)))


def _joined(points: Points, measure: Callable[[Block, int], _Found]) -> _Found:
    parts, done = [(np.zeros(0, np.int8), np.zeros(0), np.zeros(0))], 0
    for block in in_blocks(points, 3):
        parts.append(measure(block, done))
        done += len(block[0])
    signs, lowers, uppers = parts[1] if len(parts) == 2 else map(np.concatenate, zip(*parts))
    return signs, lowers, uppers


def _ruling(first: _Found, second: _Found) -> _Found:
    signs, ends = np.stack([first[0], second[0]]), np.stack([first[1:], second[1:]], axis=1)
    is_inside = signs < 0
    lower, upper = (np.where(is_inside.any(axis=0), np.where(is_inside, x, 0).max(axis=0), x.min(axis=0)) for x in ends)
    return np.select([(signs == k).any(axis=0) for k in RULING], RULING).astype(np.int8), lower, upper


def _of_block(
    gauge: Gauge, to_part: ToPart, tol: Fraction, budget: int, is_signed: bool, block: Block, done: int
) -> _Found:
    signs, is_open = np.zeros(len(block[0]), np.int8), np.ones(len(block[0]), bool)
    if is_solid := isinstance(gauge.shape, Solid):
        codes = of_block(classifier_of(gauge.solid), to_part, block, done)
        signs = np.where(codes == CODES["gap"], codes, -codes)
        is_open = signs != 0 if is_signed else signs > 0
    needs_sides = is_signed and not is_solid
    lowers, uppers = _screened(gauge, to_part, block, is_open, signs if needs_sides else None, tol, budget)
    for row in counted(np.flatnonzero(is_open).tolist(), "exact distances"):
        try:
            if needs_sides:
                sign, found = gauge.signed(block[2](row), tol, budget)
                signs[row] = NONE if sign is None else sign
            else:
                found = gauge.measure(block[2](row), tol, budget)
        except UndecidedError as error:
            raise UndecidedError(f"points[{done + row}]: {error}", error.bounds) from None
        lowers[row], uppers[row] = double_below(found.lower), double_above(found.upper)
    if not is_signed:  # A point in a gap may be inside, although it is just off the tube.
        lowers[signs == NONE] = 0
    return signs, lowers, uppers


def _screened(
    gauge: Gauge, to_part: ToPart, block: Block, is_open: np.ndarray, sides: Signs | None, tol: Fraction, budget: int
) -> tuple[Doubles, Doubles]:
    """Return the bounds that doubles prove, fill in a face's `sides`, and mark those rows as no longer open."""
    (high, low, _), doubles, (least, greatest) = block, gauge.boundary.doubles, gauge.solid.placement.stretch
    below, above = double_below(least * (1 - _ROUNDING)), double_above(greatest * (1 + _ROUNDING))
    lowers, uppers, goal, width = np.zeros(len(high)), np.zeros(len(high)), gauge.goal(tol), double_below(tol)

    def work(rows: slice) -> None:
        own = rows.start + np.flatnonzero(is_open[rows])
        origins = to_part(high[own], None if low is None else low[own])
        is_near = abs(origins).max(axis=1, initial=0) < FARTHEST
        own, origins = own[is_near], np.ascontiguousarray(origins[is_near])
        found = doubles.feet(origins, goal, budget)
        with np.errstate(all="ignore"):
            lower = np.maximum(np.minimum(found[:, LOWER], found[:, REACHED]) - found[:, BLUR], 0)
            lowers[own] = np.maximum(lower * (1 - U) - found[:, SEAM], 0) * below
            uppers[own] = (found[:, REACHED] + 2 * found[:, WIDEST]) * above
            is_done = found[:, REACHED] * above - lower * (1 - U) * below < width
        if sides is not None:
            sides[own[is_done]] = gauge.sides(origins[is_done], found[is_done])
            is_done &= sides[own] != 0
        is_open[own] = ~is_done

    if len(high) > _FEW:
        solid_feet.kernel(), sides is not None and face_sides.kernel()
    over_ranges(work, len(high), _POINTS_A_SLICE)
    return lowers, uppers
