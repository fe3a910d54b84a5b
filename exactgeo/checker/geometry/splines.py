"""Bézier and NURBS curves and surfaces in JSON."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import Any, NamedTuple

from ..fields import Parsed, Rejected, integer, items, number, record, require, vector
from .nets import Ends, Net, restricted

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
    net: Net

    def boxes(self) -> list[tuple[Ends, ...]]:
        """Return the parameters of each span, with the last parameter varying fastest."""
        breaks = (sorted(set(row[n : len(row) - n])) for n, row in zip(self.degrees, self.knots))
        return list(product(*map(pairwise, breaks)))

    def bezier_net(self, box: Sequence[Ends]) -> Net:
        """Return the Bézier net over a box that lies within one span."""
        firsts = [bisect_right(row, lower) - 1 - n for n, row, (lower, _) in zip(self.degrees, self.knots, box)]
        places = product(*(range(n + 1) for n in self.degrees))
        net = {at: self.net[tuple(i + k for i, k in zip(firsts, at))] for at in places}
        return restricted(net, [row[i + 1 : i + 2 * n + 1] for i, n, row in zip(firsts, self.degrees, self.knots)], box)


def read(shape: Parsed, entry: Callable[[object, str], Any] = number) -> Spline:
    """`entry` reads a coordinate or a weight, as a fraction or as anything else that has a `sign`."""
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
    require(dimension, "a point has no coordinates")
    for index, point in points.items():
        weight = entry(weights[index], "a weight")
        require(getattr(weight, "sign", weight) > 0, "a weight is not positive")
        net[index] = [*(weight * entry(x, "an item of a point") for x in items(point, "a point", dimension)), weight]
    degrees = lasts = list(max(points))
    knots = [[Fraction(k > n) for k in range(2 * n + 2)] for n in lasts]
    if "knots" in shape:
        given, rows = ([shape["degree"]], [shape["knots"]]) if count == 1 else (shape["degrees"], shape["knots"])
        degrees = [integer(each, "a degree") for each in items(given, "degrees", count)]
        knots = [vector(row, "knots", i + n + 2) for row, i, n in zip(items(rows, "knots", count), lasts, degrees)]
    for n, last, row in zip(degrees, lasts, knots):
        require(0 <= n <= min(last, 1000) and row == sorted(row) and row[n] < row[last + 1], "the knots make no domain")
    return Spline(degrees, knots, net)


def _cells(nested: Parsed, name: str, count: int) -> dict[tuple[int, ...], Parsed]:
    cells: dict[tuple[int, ...], Parsed] = {(): nested}
    for _ in range(count):
        length = len(items(next(iter(cells.values())), name))
        require(length > 0, f"{name} is empty")
        cells = {(*at, i): cell for at, row in cells.items() for i, cell in enumerate(items(row, name, length))}
    return cells
