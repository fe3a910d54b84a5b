"""Where each of many rays first meets a shape."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from exactgeo.algebra.numbers import RationalLike, double_above, double_below, positive
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import bounds as lazy_bounds
from exactgeo.algebra.reals.lazy_arithmetic import lazy
from exactgeo.algebra.reals.real import Real
from exactgeo.batch.arrays import Doubles, ExactRow, Points, in_blocks
from exactgeo.errors import InputError, UndecidedError, blame
from exactgeo.kernels.threads import over_ranges
from exactgeo.progress import counted
from exactgeo.queries.dispatch import handler
from exactgeo.queries.implicit.hypersurface import Hypersurface
from exactgeo.queries.intersection.curve_surface_filter import tables_of
from exactgeo.queries.intersection.rays import Target, bounds_on, first_hit
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.swept import Revolution
from exactgeo.shapes.geometry import numeric_shape
from exactgeo.shapes.shape import derived

if TYPE_CHECKING:
    from exactgeo.queries.intersection.patch_tables import SurfaceTables

# Some milliseconds, so that threads share the work evenly and Ctrl-C is heard.
_RAYS_A_SLICE = 2_048
# Fewer rays than this are done exactly in less time than it takes to set a revolution's patches up.
_RAYS_FOR_COVERS = 24


def first_hits(
    shape: Target, origins: Points, directions: Points, *, tol: RationalLike = 1e-10
) -> tuple[Doubles, Doubles]:
    """Return lower and upper bounds on the t of each ray's `first_hit`. Both are infinite for a miss.

    `origins` and `directions` are (N, d) arrays, and either may be one row that all the rays share. The bounds are
    rounded outward, and at most `tol` and two ulps apart. NaN, infinity and a zero direction raise `InputError`.
    Where a ray passes through a gap of a `Solid`, they are as near as the file allows, and only the upper may be
    infinite.

    >>> from exactgeo import BezierPatch
    >>> saddle = BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]])
    >>> first_hits(saddle, [(0.5, 0.5, 1), (2, 2, 1)], [(0, 0, -1)])[0].round(9).tolist()
    [0.75, inf]
    """
    width = positive(tol, "tol")
    is_solid = handler(shape, "first_hit") is not None
    dimension = 3 if is_solid else (shape if isinstance(shape, Hypersurface) else numeric_shape(shape)).dimension
    (starts, start_tails, start_at), (steps, step_tails, step_at) = (
        _read(origins, dimension, "origins"),
        _read(directions, dimension, "directions"),
    )
    if len(starts) != len(steps) and 1 not in (len(starts), len(steps)):
        raise InputError(f"there are {len(starts)} origins and {len(steps)} directions; give as many of each, or one")
    for row in np.flatnonzero(~steps.any(axis=1)).tolist():
        if not any(step_at(row)):
            raise InputError(f"directions[{row}] is zero; give one along which the ray moves")
    count = len(steps) if len(starts) == 1 else len(starts)
    bounds = np.tile([0.0, np.inf], (count, 1))
    is_in_gap = np.zeros(count, bool)
    if is_solid:
        from exactgeo.batch import solids

        bounds, is_in_gap = solids.first_bounds(shape, (starts, start_tails, start_at), (steps, step_tails), count)  # type: ignore[arg-type]
    elif isinstance(shape, FramedSurface) and isinstance(shape.framed, Revolution):
        if count >= _RAYS_FOR_COVERS and (covers := _cover_tables(shape.framed)):
            bounds = _on_patches(covers[0], starts, steps)
            if len(covers) > 1:  # The surface is met no sooner than the outer one, and no later than the inner.
                bounds[:, 1] = _on_patches(covers[1], starts, steps)[:, 1]
    elif isinstance(shape, FramedSurface):
        from exactgeo.batch.framed import first_bounds

        bounds = first_bounds(shape, *np.broadcast_arrays(starts, steps))
    elif not isinstance(shape, Hypersurface) and count and (tables := tables_of(numeric_shape(shape))) is not None:
        bounds = _on_patches(tables, starts, steps)
    lower, upper = bounds.T.copy()
    with np.errstate(invalid="ignore"):
        is_settled = (lower == np.inf) | (upper - lower < double_below(width)) | is_in_gap
    for row in counted(np.flatnonzero(~is_settled).tolist(), "rays"):
        try:
            hit = first_hit(shape, start_at(row % len(starts)), step_at(row % len(steps)))
        except UndecidedError as error:
            if not is_solid or error.bounds is None:
                raise
            known: Any = error.bounds
            a, b = (known.lower, known.upper) if isinstance(known, Interval) else known
            lower[row], upper[row] = double_below(a), double_above(b) if b < math.inf else b
        else:
            lower[row], upper[row] = (math.inf, math.inf) if hit is None else _outward(hit.t, width)
    return lower, upper


def _on_patches(tables: SurfaceTables, starts: Doubles, steps: Doubles) -> Doubles:
    tables.prepare()
    rays = np.concatenate(np.broadcast_arrays(starts, steps), axis=1)
    bounds = np.empty((len(rays), 2))

    def screen(part: slice) -> None:
        bounds[part] = tables.first_bounds(np.ascontiguousarray(rays[part]))

    over_ranges(screen, len(rays), _RAYS_A_SLICE)
    return bounds


def _cover_tables(surface: Revolution) -> list[SurfaceTables]:
    """Return the outer cover's tables, and the inner one's if it differs; or none if the filter does not take them."""
    from exactgeo.queries.framed.covers import covers_of
    from exactgeo.queries.intersection.patch_tables import SurfaceTables, piece_tables

    def build() -> list[SurfaceTables]:
        covers = covers_of(surface)
        found = [SurfaceTables(each, tables) for each in covers if each and (tables := piece_tables(each))]
        return found if len(found) == len(covers) else []

    return derived(surface, covers_of, build)


def _outward(t: Real, width: Fraction) -> tuple[float, float]:
    lower, upper = bounds_on(t, width) if isinstance(t, Algebraic) else lazy_bounds(lazy(t), width)
    return max(double_below(lower), 0.0), double_above(upper)


def _read(points: Points, dimension: int, name: str) -> tuple[Doubles, Doubles | None, ExactRow]:
    """Return the nearest doubles, or NaN if they are not at hand; what they lack; and what gives a row exactly."""
    with blame(name):
        blocks = list(in_blocks(points, dimension))
    ends = np.cumsum([0, *(len(high) for high, _, _ in blocks)])

    def exact(row: int) -> tuple[Fraction, ...]:
        block = int(np.searchsorted(ends, row, "right")) - 1
        return blocks[block][2](row - int(ends[block]))

    highs = np.concatenate([np.zeros((0, dimension)), *(high for high, _, _ in blocks)])
    if all(low is None for _, low, _ in blocks):
        return highs, None, exact
    return highs, np.concatenate([np.zeros_like(high) if low is None else low for high, low, _ in blocks]), exact
