"""SciPy's `BSpline` and `BPoly`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from itertools import pairwise
from typing import TYPE_CHECKING

from exactgeo.errors import InputError
from exactgeo.io.interchange.common import Convertible, doubles, import_library, knot_doubles, polynomial_curve
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.spline import Spline

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from scipy.interpolate import BPoly, BSpline


def _scipy_spline(degree: int, knots: Sequence[float], coefficients: NDArray[np.float64]) -> NURBS | Spline:
    if coefficients.ndim > 2:
        raise InputError("the spline's values are matrices, and must be numbers or points")
    return (Spline if coefficients.ndim == 1 else NURBS)(degree, knots, coefficients)


def _from_bspline(spline: BSpline) -> NURBS | Spline:
    """SciPy ignores coefficients past those that the knots need, and `splrep` leaves some."""
    return _scipy_spline(spline.k, spline.t, spline.c[: len(spline.t) - spline.k - 1])


def _from_bpoly(spline: BPoly) -> NURBS | Spline:
    """Pieces that meet exactly share their end. Others keep their jump."""
    breaks, pieces = spline.x, spline.c.swapaxes(0, 1)
    if breaks[0] > breaks[-1]:
        breaks, pieces = breaks[::-1], pieces[::-1, ::-1]
    spans = [(a, piece) for (a, b), piece in zip(pairwise(breaks), pieces) if a != b]
    degree, knots, rows = len(spline.c) - 1, [], []  # type: ignore[var-annotated]
    for start, piece in spans:
        shared = int(degree > 0 and bool(rows) and (rows[-1] == piece[0]).all())
        knots += [start] * (degree + 1 - shared)
        rows += list(piece[shared:])
    return _scipy_spline(degree, knots + [breaks[-1]] * (degree + 1), import_module("numpy").array(rows))


def to_bspline(shape: Convertible) -> BSpline:
    curve = polynomial_curve(shape, "SciPy's BSpline")
    values = doubles([x for (x,) in curve.points] if isinstance(shape, Spline) else curve.points)
    return import_library("scipy.interpolate", "scipy").BSpline(knot_doubles(curve.knots), values, curve.degree, False)


def to_bpoly(shape: Convertible) -> BPoly:
    curve = polynomial_curve(shape, "SciPy's BPoly")
    pieces = curve.pieces()
    nets = [[p[0] for p in piece.points] if isinstance(shape, Spline) else piece.points for piece in pieces]
    return import_library("scipy.interpolate", "scipy").BPoly(
        doubles(list(zip(*nets))), knot_doubles(curve.breaks), False
    )


SOURCES: dict[str, Callable[[BSpline | BPoly], NURBS | Spline]] = {"BSpline": _from_bspline, "BPoly": _from_bpoly}
