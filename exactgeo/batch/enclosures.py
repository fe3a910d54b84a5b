"""The enclosing control points of many curves."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import Rows, point, sequence
from exactgeo.batch.arrays import Doubles, as_doubles
from exactgeo.display_hooks import is_array
from exactgeo.errors import InputError, blame
from exactgeo.queries.enclosures.basis import fractions, to_matrix
from exactgeo.queries.enclosures.classical import read_degree
from exactgeo.queries.enclosures.conversion import converted, float_conversion, named, read_name

Curve = Sequence[Sequence[Fraction]]

_SHAPE = "control_points must have shape (N, degree + 1, d), with one Bézier curve a layer"


def enclose(control_points: Iterable[Rows], *, basis: str = "minvo") -> tuple[Doubles, Doubles]:
    """Return the control points in `basis` of (N, degree + 1, d) Bézier curves, and N radii that cover the rounding.

    Each point is within its curve's radius, in the Euclidean norm, of the exact one. So the curve is within that
    radius of the points' hull. `basis` is "minvo", "bernstein" or "bspline". NaN and infinity raise `InputError`.

    The radius covers rounding, underflow, flushed subnormals and inputs that are not doubles; `kernels/products.py`
    derives it. A curve that could overflow is converted exactly, as are all in a thread that does not round to nearest.

    >>> points, radii = enclose(np.array([[[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]]]))
    >>> points.round(4).tolist(), bool(radii[0] < 1e-14)
    ([[[-0.1547, 0.0], [1.0, 1.3333], [2.1547, 0.0]]], True)
    """
    from exactgeo.kernels.products import multiply

    basis = read_name(basis, ("minvo", "bernstein", "bspline"), "basis")
    curves, exact = as_curves(control_points)
    degree = read_degree(curves.shape[1] - 1, least=0)
    points, radii = multiply(_matrix(basis, degree), curves)
    for index in np.flatnonzero(np.isnan(radii)).tolist():
        controls = to_matrix(zip(*exact(index)))
        result = converted(controls, named("bernstein", degree), named(basis, degree))
        with blame(f"control_points[{index}]"):
            points[index], radii[index] = _rounded(fractions(result.transpose()))
    return points, radii


@lru_cache(maxsize=64)
def _matrix(basis: str, degree: int) -> Doubles:
    return float_conversion(named("bernstein", degree), named(basis, degree))


def as_curves(given: object) -> tuple[Doubles, Callable[[int], Curve]]:
    """Return the curves in doubles, NaN where that is not accurate, and a function that gives one exactly."""
    if np.ma.is_masked(given):
        raise InputError("control_points has masked entries; take those curves out")
    curves = np.asarray(given) if is_array(given) else _stacked(sequence(given, "control_points"))
    if curves.ndim != 3 or 0 in curves.shape[1:]:
        raise InputError(f"{_SHAPE}, not {curves.shape}")
    if curves.dtype.kind not in "fiuOU":
        raise InputError(f"control_points must hold real numbers, not {curves.dtype.name}")

    def exact(index: int) -> Curve:
        return [point(row, name=f"control_points[{index}][{i}]") for i, row in enumerate(curves[index])]

    if curves.dtype == np.float64:  # The kernel declines what is not finite, which saves a pass.
        return curves, exact
    try:
        return as_doubles(curves.reshape(-1, curves.shape[2]), curves.shape[2])[0].reshape(curves.shape), exact
    except InputError:
        for index in range(len(curves)):
            exact(index)  # Raises, naming the curve.
        raise


def _stacked(curves: Sequence[object]) -> NDArray[Any]:
    """Make an array without rounding, which NumPy does to long integers that stand beside floats."""
    rows = [[sequence(row, "each control point") for row in sequence(curve, "each curve")] for curve in curves]
    sizes, dimensions = {len(curve) for curve in rows}, {len(row) for curve in rows for row in curve}
    if len(sizes) != 1 or len(dimensions) != 1:
        raise InputError(f"{_SHAPE}, but its lists are empty or of unequal lengths")
    values = [value for curve in rows for row in curve for value in row]
    kind = float if all(isinstance(value, float) for value in values) else object
    return np.fromiter(values, kind, len(values)).reshape(len(rows), *sizes, *dimensions)


def _rounded(points: Curve) -> tuple[list[list[float]], float]:
    """Round exact points, and measure what that lost."""
    try:
        doubles = [list(map(float, row)) for row in points]
    except OverflowError:
        raise InputError("the enclosure is too large for doubles; scale the curve, or use exactgeo.enclose") from None
    lost = max(sum(abs(a - b) for a, b in zip(row, point(near))) for row, near in zip(points, doubles))
    # The least radius is a normal number, and leaves room for a caller that reads subnormals as zero.
    return doubles, math.nextafter(float(lost + Fraction(len(points[0]), 2**1021)), math.inf)
