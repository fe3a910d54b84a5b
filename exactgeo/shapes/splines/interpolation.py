"""Splines through given values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import fmpq

from exactgeo.algebra.numbers import count, from_fmpq, to_brief, to_fmpq
from exactgeo.algebra.rational_function import (
    simplest,
)
from exactgeo.errors import InputError
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.knots import Basis, read_numbers


def read_sites(
    parameters: Any, size: int, degree: Any, knots: object, suffix: str = ""
) -> tuple[Basis, list[Fraction]]:
    """Return the basis and the parameters. The default knots are those of the not-a-knot condition."""
    name, degree = f"parameters{suffix}", count(degree, "degree")
    sites = read_numbers(parameters, name)
    if len(sites) != size:
        raise InputError(f"{name} has {len(sites)} items, but there are {size} values to meet")
    if size < (least := max(degree + 1, 2 if knots is None else 1)):
        raise InputError(f"interpolation at degree {degree} needs at least {least} values, not {size}")
    for i, (a, b) in enumerate(pairwise(sites), 1):
        if b <= a:
            raise InputError(f"parameters must increase, but {name}[{i}] is {to_brief(b)}, after {to_brief(a)}")
    if knots is None:
        inner = sites[1:-1] if degree % 2 else [(a + b) / 2 for a, b in pairwise(sites)]
        knots = [*sites[:1] * (degree + 1), *inner[degree // 2 : len(inner) - degree // 2], *sites[-1:] * (degree + 1)]
    basis = Basis.read(degree, knots, size, suffix)
    return basis, [basis.check(t, f"{name}[{i}]") for i, t in enumerate(sites)]


def interpolated(values: Grid, sites: Sequence[Sequence[Fraction]]) -> Grid:
    """Return the grid that takes `values.points` at the sites of each axis."""
    for axis, basis in enumerate(values.bases):
        values = values.along(axis, basis, _solver(basis, sites[axis], values.symbolic))
    return values


def _solver(basis: Basis, sites: Sequence[Fraction], symbolic: bool) -> Callable[[Grid], Grid]:
    """Factor the banded collocation matrix. It is totally positive, so no pivot is zero unless its diagonal is."""
    number: Any = Fraction if symbolic else fmpq
    totals, lower = [], []
    upper: list[list[Any]] = []
    for i, t in enumerate(sites):
        start, masses = basis.at(t)
        if not (start <= i <= start + basis.degree and masses[i - start]):
            raise InputError(
                f"basis function {i} is zero at parameter {i}, {to_brief(t)}, so no unique spline meets the values "
                "(the Schoenberg-Whitney condition); move the knots"
            )
        row, factors = list(map(number, masses)), []
        for pivots in upper[start:]:
            factors.append(factor := row.pop(0) / pivots[0])
            for k, entry in enumerate(pivots[1:]):
                row[k] -= factor * entry
        totals.append(sum(masses))
        lower.append(factors)
        upper.append(row)

    def solve(column: Sequence[Any]) -> list[Any]:
        x = [value * total for value, total in zip(column if symbolic else map(to_fmpq, column), totals)]
        for i, factors in enumerate(lower):
            for k, factor in enumerate(factors, i - len(factors)):
                x[i] -= x[k] * factor
        for i in reversed(range(len(x))):
            for k, entry in enumerate(upper[i][1:], i + 1):
                x[i] -= x[k] * entry
            x[i] /= upper[i][0]
        return [simplest(value) if symbolic else from_fmpq(value) for value in x]

    return lambda curve: Grid((basis,), tuple(zip(*map(solve, zip(*curve.points)))), None, symbolic)
