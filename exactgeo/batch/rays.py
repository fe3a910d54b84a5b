"""Where each of many rays first meets a shape."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from exactgeo.algebra.numbers import RationalLike, double_above, double_below, positive
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy_arithmetic import bounds as lazy_bounds
from exactgeo.algebra.reals.lazy_arithmetic import lazy
from exactgeo.algebra.reals.real import Real
from exactgeo.batch.arrays import Doubles, ExactRow, Points, in_blocks
from exactgeo.errors import InputError, blame
from exactgeo.kernels.threads import over_ranges
from exactgeo.progress import counted
from exactgeo.queries.implicit.hypersurface import Hypersurface
from exactgeo.queries.intersection.curve_surface_filter import tables_of
from exactgeo.queries.intersection.rays import bounds_on, first_hit
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Curve, Surface, numeric_shape

# Some milliseconds, so that threads share the work evenly and Ctrl-C is heard.
_RAYS_A_SLICE = 2_048


def first_hits(
    shape: Curve | Surface | Hypersurface, origins: Points, directions: Points, *, tol: RationalLike = 1e-10
) -> tuple[Doubles, Doubles]:
    """Return lower and upper bounds on the t of each ray's `first_hit`. Both are infinite for a miss.

    `origins` and `directions` are (N, d) arrays, and either may be one row that all the rays share. The bounds are
    rounded outward, and at most `tol` and two ulps apart. NaN, infinity and a zero direction raise `InputError`.

    >>> from exactgeo import BezierPatch
    >>> saddle = BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]])
    >>> first_hits(saddle, [(0.5, 0.5, 1), (2, 2, 1)], [(0, 0, -1)])[0].round(9).tolist()
    [0.75, inf]
    """
    width = positive(tol, "tol")
    dimension = (shape if isinstance(shape, Hypersurface) else numeric_shape(shape)).dimension
    (starts, start_at), (steps, step_at) = (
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
    if isinstance(shape, FramedSurface):
        from exactgeo.batch.framed import first_bounds

        bounds = first_bounds(shape, *np.broadcast_arrays(starts, steps))
    elif not isinstance(shape, Hypersurface) and count and (tables := tables_of(shape)) is not None:
        tables.prepare()
        rays = np.concatenate(np.broadcast_arrays(starts, steps), axis=1)

        def screen(part: slice) -> None:
            bounds[part] = tables.first_bounds(np.ascontiguousarray(rays[part]))

        over_ranges(screen, count, _RAYS_A_SLICE)
    lower, upper = bounds.T.copy()
    with np.errstate(invalid="ignore"):
        is_settled = (lower == np.inf) | (upper - lower < double_below(width))
    for row in counted(np.flatnonzero(~is_settled).tolist(), "rays"):
        hit = first_hit(shape, start_at(row % len(starts)), step_at(row % len(steps)))
        lower[row], upper[row] = (math.inf, math.inf) if hit is None else _outward(hit.t, width)
    return lower, upper


def _outward(t: Real, width: Fraction) -> tuple[float, float]:
    lower, upper = bounds_on(t, width) if isinstance(t, Algebraic) else lazy_bounds(lazy(t), width)
    return max(double_below(lower), 0.0), double_above(upper)


def _read(points: Points, dimension: int, name: str) -> tuple[Doubles, ExactRow]:
    """Return the nearest doubles, which are NaN if they are not at hand, and what gives a row exactly."""
    with blame(name):
        blocks = list(in_blocks(points, dimension))
    ends = np.cumsum([0, *(len(high) for high, _, _ in blocks)])

    def exact(row: int) -> tuple[Fraction, ...]:
        block = int(np.searchsorted(ends, row, "right")) - 1
        return blocks[block][2](row - int(ends[block]))

    return np.concatenate([np.zeros((0, dimension)), *(high for high, _, _ in blocks)]), exact
