"""Removing a knot, exactly when the map stays the same."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from exactgeo import limits
from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.rational_function import (
    Symbolic,
    simplest,
)
from exactgeo.errors import InputError
from exactgeo.polytopes.linear_programs import linear_program
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.ordering import (
    brief,
)


class _Needed(Exception):
    """The function is not smooth enough to do without the knot."""


def without_knot(grid: Grid, axis: int, t: Fraction) -> Grid:
    """Return the same map with one copy of `t` fewer among the knots of an axis, or raise `InputError`."""
    old = grid.bases[axis]
    first, copies = bisect_left(old.knots, t), bisect_right(old.knots, t) - bisect_left(old.knots, t)
    new = Basis(old.degree, old.knots[:first] + old.knots[first + 1 :])
    if new.size <= new.degree or new.domain != old.domain:
        raise InputError(f"removing the knot {brief(t)} would change the domain")
    if t <= old.domain[0]:
        mirrored = grid.reversed(axis)
        return without_knot(mirrored, axis, mirrored.bases[axis].knots[-1 - first]).reversed(axis)

    if grid.weights and copies == old.degree + 1 and t < old.domain[1]:
        # The weights after a jump have a scale of their own, which is now matched to those before it.
        stride, weights = grid.bases[1].size if axis < len(grid.bases) - 1 else 1, grid.weights
        scale = weights[(first - 1) * stride] / weights[first * stride]
        scaled = (w * scale if i // stride % old.size >= first else w for i, w in enumerate(weights))
        grid = grid._replace(weights=tuple(scaled))
    may_reweight = len(grid.bases) == 1 and not grid.symbolic
    reason = "would change the shape" if may_reweight or not grid.weights else "would change the homogeneous form"
    try:
        flat = grid.homogeneous() if grid.weights else grid
        flat = flat.along(axis, new, lambda curve: _undo_insertion(curve, new, t, first, copies))
        if not grid.weights:
            return flat
        if all(isinstance(w := simplest(point[-1]), Symbolic) or w > 0 for point in flat.points):
            return flat.projected()
        reason = "would need a weight that is not positive"
    except _Needed:
        pass
    if grid.weights and may_reweight and (found := _reweighted(grid, new, t, copies)):
        return found
    raise InputError(f"removing the knot {brief(t)} {reason}")


def _undo_insertion(curve: Grid, new: Basis, t: Fraction, first: int, copies: int) -> Grid:
    """Solve Boehm's equations from the left. One is left over, and it decides."""
    (degree, knots), points = new, list(curve.points)
    for j in range(first + copies - 1 - degree, min(first, new.size)):
        share = (knots[j + degree] - knots[j]) / (t - knots[j])
        points[j] = tuple(simplest(a + (b - a) * share) for a, b in zip(points[j - 1], points[j]))
    if t < new.domain[1] and copies <= degree + 1 and points[first - 1] != points[first]:
        raise _Needed
    del points[min(first, new.size)]
    return Grid((new,), tuple(points), None, curve.symbolic)


def _reweighted(curve: Grid, new: Basis, t: Fraction, copies: int) -> Grid | None:
    """Look for other weights, since a curve can be smoother than its homogeneous form.

    If the curve C is smooth enough at the knot, a denominator V on the new knots serves exactly when V C is a
    polynomial of the right degree on every span. That is linear in V's coefficients, which must be positive.
    """
    old, degree = curve.bases[0], new.degree
    if t < old.domain[1]:
        before, after = (_reduced(curve, k, t) for k in (bisect_left(old.knots, t) - 1, old.span_at(t)))
        gaps = [a * after[-1] - b * before[-1] for a, b in zip(before, after)]
        if any(gap[k] for gap in gaps for k in range(degree - copies + 2)):
            return None
        if copies <= degree and all(max(p.degree() for p in side) == degree for side in (before, after)):
            return None  # Then V is one multiple of the old denominator on both spans.
    limits.require("POLYTOPE_DIMENSION", new.size, "the number of new weights to search for")
    pieces = {k: _reduced(curve, k, old.knots[k]) for k in old.spans()}
    functions = {k: _basis_polynomials(new, *old.knots[k : k + 2]) for k in pieces}
    rows: list[list[Any]] = []
    for k, piece in pieces.items():
        top = degree - max(p.degree() for p in piece) + piece[-1].degree()
        conditions = [{j: (f % piece[-1])[i] for j, f in functions[k].items()} for i in range(piece[-1].degree())]
        conditions += [{j: f[i] for j, f in functions[k].items()} for i in range(top + 1, degree + 1)]
        rows += [[from_fmpq(row[j]) if j in row else 0 for j in range(new.size)] for row in conditions]
    units = [[-int(i == j) for j in range(new.size)] for i in range(new.size)]
    matrix = [*units, *rows, *([-x for x in row] for row in rows)]
    best = linear_program([1] * new.size, matrix, [-1] * new.size + [0] * 2 * len(rows))
    if best is None:
        return None
    points: list[tuple[Any, ...]] = []
    for k, piece in pieces.items():
        factor = sum((f * to_fmpq(best.point[j]) for j, f in functions[k].items()), fmpq_poly()) // piece[-1]
        unit = fmpq_poly([0, to_fmpq(old.knots[k + 1] - old.knots[k])])
        powers = [[from_fmpq(local[i]) for i in range(degree + 1)] for local in ((p * factor)(unit) for p in piece)]
        points += zip(*(Net((degree,), row).from_power().values for row in powers))
    return Grid((old.bezier(),), tuple(points), None, False).converted([new]).projected()


def _power_form(bezier: Grid, origin: Fraction) -> list[fmpq_poly]:
    """Return the coordinates of one piece as polynomials in t - origin."""
    (basis,), (lower, upper) = bezier.bases, bezier.bases[0].domain
    local = fmpq_poly([to_fmpq(origin - lower), 1]) / to_fmpq(upper - lower)
    nets = (Net((basis.degree,), list(column)).to_power() for column in zip(*bezier.points))
    return [fmpq_poly(list(map(to_fmpq, net.values)))(local) for net in nets]


def _reduced(curve: Grid, span: int, origin: Fraction) -> list[fmpq_poly]:
    parts = _power_form(curve.cell([span]).homogeneous(), origin)
    common = parts[-1]
    for part in parts:
        common = common.gcd(part)
    return [part // common for part in parts]


def _basis_polynomials(basis: Basis, lower: Fraction, upper: Fraction) -> dict[int, fmpq_poly]:
    """Return the basis functions that are not zero between two parameters of one span, in t - lower."""
    span, degree = basis.span_at((lower + upper) / 2), basis.degree
    points = tuple(tuple(Fraction(x, sum(row)) for x in row) for row in basis.extraction(span))
    bezier = Grid((Basis.clamped(degree, basis.knots[span : span + 2], {}),), points, None, False)
    return dict(enumerate(_power_form(bezier, lower), span - degree))
