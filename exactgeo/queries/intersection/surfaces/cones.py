"""A filter on control points alone, which proves that a surface is one to one and has a normal everywhere.

Take any two linear coordinates x and y. Let x grow along u with |y'| <= a x', and y along v with |x'| <= b y'. The
step between two places is Δu U + Δv V, where U and V are means of the derivatives, and so obey the same bounds. If
a b < 1 then U and V are independent, and the step is not zero.

With homogeneous coordinates (X, W), the derivative along u is a positive multiple of X' - S W'. That is a positive
combination of the differences ΔX - S ΔW of neighbouring control points, and S is in the box of the span's own ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.ball_arrays import Balls, Doubles
from exactgeo.queries.intersection.surfaces.charts import Chart
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.tensor import grid_of

# Far more than the three roundings of a b.
_SPARE = 2.0**-40


def control_nets(surface: Surface, chart: Chart) -> Doubles:
    """Return the nearest doubles to (x, y, z, w), by piece, row and column. A spline's spans are not extracted."""
    if not isinstance(surface, NURBSSurface):
        patches = [chart.patch(index) for index in chart.indices]
        shape = -1, patches[0].degrees[0] + 1, patches[0].degrees[1] + 1, 4
        return np.concatenate([_rounded(patch.points, patch.weights) for patch in patches]).reshape(shape)
    grid = grid_of(surface)
    net, sizes = _rounded(grid.points, grid.weights), [basis.degree + 1 for basis in grid.bases]
    windows = sliding_window_view(net.reshape(grid.bases[0].size, -1, 4), (*sizes, 4))
    firsts = (np.array(basis.spans()) - basis.degree for basis in grid.bases)
    return windows[np.ix_(*firsts)].reshape(-1, *sizes, 4)


def _rounded(points: Sequence[Sequence[Fraction]], weights: Sequence[Fraction] | None) -> Doubles:
    masses = weights or [Fraction(1)] * len(points)
    return np.array([list(map(to_double, (*point, w))) for point, w in zip(points, masses)])


def is_plain(nets: Doubles) -> bool:
    """Whether the filter proves it of all the pieces together, which must join continuously."""
    return bool(_proved(nets[None])[0])


def plain_pieces(nets: Doubles) -> NDArray[np.bool_]:
    """Return, for each piece, whether the filter proves it of that piece alone."""
    return _proved(nets[:, None])


def _proved(nets: Doubles) -> NDArray[np.bool_]:
    """The first axis lists the groups of pieces, and each group gets coordinates of its own."""
    if min(nets.shape[2:4]) < 2:
        return np.zeros(len(nets), bool)
    with np.errstate(all="ignore"):
        points, weights = Balls(nets[..., :3]) - Balls(nets[:, :, :1, :1, :3]), Balls(nets[..., 3])
        along_u, along_v = (_mean_direction(np.diff(nets[..., :3], axis=axis)) for axis in (2, 3))
        normal = np.cross(along_u, along_v)
        steps = []
        for row in (np.cross(along_v, normal), np.cross(normal, along_u)):
            x, y, z = (points[..., k] * Balls(row[:, None, None, None, k]) for k in range(3))
            steps.append(_differences(x + y + z, weights))
        (xu, xv), (yu, yv) = steps
        return _steepest(yu, xu) * _steepest(xv, yv) < 1 - _SPARE


def _mean_direction(steps: Doubles) -> Doubles:
    units = np.nan_to_num(steps / np.linalg.norm(steps, axis=-1, keepdims=True))
    return units.mean(axis=(1, 2, 3))  # type: ignore[no-any-return]


def _differences(coordinate: Balls, weights: Balls) -> list[Balls]:
    """Enclose ΔX - S ΔW along u and along v."""
    hull = coordinate.rearranged(lambda x: np.moveaxis(x.reshape(*x.shape[:2], -1), -1, 0)).hull()[..., None, None]
    weighted, ends = coordinate * weights, ((np.s_[:, :, 1:], np.s_[:, :, :-1]), (np.s_[..., 1:], np.s_[..., :-1]))
    return [weighted[last] - weighted[first] - hull * (weights[last] - weights[first]) for last, first in ends]


def _steepest(across: Balls, along: Balls) -> Doubles:
    """Bound |across| / along in each group. It is NaN unless `along` is positive."""
    slopes = np.maximum(across.upper, -across.lower) / np.where(along.lower > 0, along.lower, np.nan)
    return np.maximum(slopes.max(axis=(1, 2, 3)), 2.0**-500)  # type: ignore[no-any-return]
