"""Splines from the flat lists in which CAD files hold them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import overload

from exactgeo.errors import InputError, UnreadError
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.grid import Grid, require_size
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.tensor import from_grid, grid_of

Point = tuple[Fraction, ...]

_ROUNDING = Fraction(1, 10**6)


def spline(
    bases: Sequence[Basis], points: Sequence[Point], weights: Sequence[Fraction] | None = None
) -> NURBS | NURBSSurface:
    """Return a curve or a surface from checked bases. The last index runs fastest, and the numbers are exact."""
    require_size(bases)
    if len(set(map(len, points))) != 1:
        raise InputError("the control points differ in their number of coordinates")
    if weights is not None and len(weights) != len(points):
        raise InputError(f"there are {len(weights)} weights for {len(points)} control points")
    if weights is not None and min(weight.numerator for weight in weights) <= 0:
        raise InputError("a weight is not positive")
    grid = Grid(tuple(bases), tuple(points), None if weights is None else tuple(weights), False)
    return from_grid(grid)


def polyline(points: Sequence[Point]) -> NURBS | NURBSSurface:
    """Return the curve that is at point i when its parameter is i."""
    return spline([Basis.read(1, [0, *range(len(points)), len(points) - 1], len(points))], points)


def overshoots(shape: NURBS | NURBSSurface, ranges: Sequence[Sequence[Fraction]]) -> bool:
    """Whether a range leaves the spline's domain by more than a file's rounding of its ends explains."""
    domains = (basis.domain for basis in grid_of(shape).bases)
    return any(
        max(lower - a, b - upper) > (upper - lower) * _ROUNDING for (lower, upper), (a, b) in zip(domains, ranges)
    )


@overload
def restricted(shape: NURBS, ranges: Sequence[Sequence[Fraction]]) -> NURBS: ...
@overload
def restricted(shape: NURBSSurface, ranges: Sequence[Sequence[Fraction]]) -> NURBSSurface: ...
def restricted(shape: NURBS | NURBSSurface, ranges: Sequence[Sequence[Fraction]]) -> NURBS | NURBSSurface:
    """Return the part of a spline whose parameters are in the ranges."""
    bases = []
    for basis, (start, end) in zip(grid_of(shape).bases, ranges, strict=True):
        lower, upper = max(start, basis.domain[0]), min(end, basis.domain[1])
        if lower >= upper:
            raise UnreadError("its range of parameters holds no part of the spline")
        bases.append(basis if (lower, upper) == basis.domain else basis.restricted(lower, upper))
    return from_grid(grid_of(shape).converted(bases))
