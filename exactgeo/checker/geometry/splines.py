"""Bézier and NURBS shapes in JSON, and their pieces, by the recurrence of Cox and de Boor."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise, product
from typing import Any, NamedTuple

from ..arithmetic.polynomials import Poly, constant, integral, scaled, times, total, variable
from ..fields import Rejected, integer, items, number, record, require, vector

Ends = tuple[Fraction, Fraction]

_FIELDS = {
    "bezier": ("points",),
    "patch": ("points",),
    "spline": ("degree", "knots", "coefficients"),
    "nurbs": ("degree", "knots", "points"),
    "surface": ("degrees", "knots", "points"),
}


class Spline(NamedTuple):
    """`degrees` and `knots` have one item a parameter. `net` holds the homogeneous points, with the weight last."""

    degrees: list[int]
    knots: list[list[Fraction]]
    net: dict[tuple[int, ...], list[Fraction]]

    def breaks(self) -> list[list[Fraction]]:
        return [sorted(set(row[n : len(row) - n])) for n, row in zip(self.degrees, self.knots)]

    def boxes(self) -> list[tuple[Ends, ...]]:
        return list(product(*map(pairwise, self.breaks())))

    def piece(self, box: Sequence[Ends], *, unit: bool = True) -> list[Poly]:
        """Return the integral homogeneous coordinates on a box in one span; if `unit`, its sides become [0, 1]."""
        terms = []
        for factors in product(*(self._functions(axis, *ends, unit).items() for axis, ends in enumerate(box))):
            function = reduce(times, (f for _, f in factors))
            terms.append([scaled(function, x) for x in self.net[tuple(i for i, _ in factors)]])
        return integral([total(column) for column in zip(*terms)])

    def _functions(self, axis: int, lower: Fraction, upper: Fraction, unit: bool) -> dict[int, Poly]:
        knots, count = self.knots[axis], len(self.knots)
        start, length = (lower, upper - lower) if unit else (Fraction(0), Fraction(1))
        values = {bisect_right(knots, lower) - 1: constant(1, count)}
        for order in range(1, self.degrees[axis] + 1):
            rising = {}
            for i, value in values.items():
                since = total([constant(start - knots[i], count), scaled(variable(axis, count), length)])
                rising[i] = scaled(times(value, since), 1 / (knots[i + order] - knots[i]))
            falling = {i - 1: total([values[i], scaled(rising[i], -1)]) for i in values}
            values = {i: total([rising.get(i, {}), falling.get(i, {})]) for i in {*rising, *falling}}
        return values


def read(shape: Any) -> Spline:
    kind = shape.get("type") if isinstance(shape, dict) else None
    if not isinstance(kind, str) or kind not in _FIELDS:
        raise Rejected(f"the shape's type is none of {', '.join(_FIELDS)}")
    record(shape, "the shape", ("type", *_FIELDS[kind]), () if kind == "spline" else ("weights",))
    count = 1 + (kind in ("patch", "surface"))
    nested = [[c] for c in items(shape["coefficients"], "coefficients")] if kind == "spline" else shape["points"]
    points = _cells(nested, "points", count)
    weights = _cells(shape["weights"], "weights", count) if "weights" in shape else dict.fromkeys(points, 1)
    require(weights.keys() == points.keys(), "weights and points differ in size")
    net, dimension = {}, len(items(points[(0,) * count], "a point"))
    for index, point in points.items():
        weight = number(weights[index], "a weight")
        require(weight > 0, "a weight is not positive")
        net[index] = [*(weight * x for x in vector(point, "a point", dimension)), weight]
    degrees = lasts = list(max(points))
    knots = [[Fraction(k > n) for k in range(2 * n + 2)] for n in lasts]
    if "knots" in shape:
        given, rows = ([shape["degree"]], [shape["knots"]]) if count == 1 else (shape["degrees"], shape["knots"])
        degrees = [integer(each, "a degree") for each in items(given, "degrees", count)]
        knots = [vector(row, "knots", i + n + 2) for row, i, n in zip(items(rows, "knots", count), lasts, degrees)]
    for n, last, row in zip(degrees, lasts, knots):
        require(0 <= n <= min(last, 1000) and row == sorted(row) and row[n] < row[last + 1], "the knots make no domain")
    return Spline(degrees, knots, net)


def _cells(nested: Any, name: str, count: int) -> dict[tuple[int, ...], Any]:
    cells: dict[tuple[int, ...], Any] = {(): nested}
    for _ in range(count):
        length = len(items(next(iter(cells.values())), name))
        require(length > 0, f"{name} is empty")
        cells = {(*at, i): cell for at, row in cells.items() for i, cell in enumerate(items(row, name, length))}
    return cells
