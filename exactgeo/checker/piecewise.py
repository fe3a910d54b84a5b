"""A bounded shape in JSON, as a function that is polynomial in homogeneous coordinates between its breaks."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, NamedTuple

from .fields import Rejected, integer, items, number, record, require, vector
from .polynomials import degree
from .shapes import grid, spans

Row = list[Fraction]

_FIELDS = {
    "bezier": ("points",),
    "patch": ("points",),
    "spline": ("degree", "knots", "coefficients"),
    "nurbs": ("degree", "knots", "points"),
    "surface": ("degrees", "knots", "points"),
}


class Piecewise(NamedTuple):
    """`breaks` and `degrees` have one item a parameter. Off the breaks, `at` gives a point with its weight last."""

    breaks: list[Row]
    degrees: list[int]
    at: Callable[[Sequence[Fraction]], Row]


def read(shape: Any) -> Piecewise:
    kind = shape.get("type") if isinstance(shape, dict) else None
    if kind == "parametric":
        return _parametric(shape)
    if not isinstance(kind, str) or kind not in _FIELDS:
        raise Rejected(f"the shape's type is none of parametric, {', '.join(_FIELDS)}")
    record(shape, "the shape", ("type", *_FIELDS[kind]), () if kind == "spline" else ("weights",))
    count = 1 + (kind in ("patch", "surface"))
    nested = [[c] for c in items(shape["coefficients"], "coefficients")] if kind == "spline" else shape["points"]
    points = grid(nested, "points", count, most=10**6)
    weights = grid(shape["weights"], "weights", count, most=10**6) if "weights" in shape else dict.fromkeys(points, 1)
    require(weights.keys() == points.keys(), "weights and points differ in size")
    net, dimension = {}, len(items(points[(0,) * count], "a point"))
    for index, point in points.items():
        weight = number(weights[index], "a weight")
        require(weight > 0, "a weight is not positive")
        net[index] = [*(weight * x for x in vector(point, "a point", dimension)), weight]
    lasts = list(max(points))
    if "knots" not in shape:
        return _spline(lasts, [[Fraction(k > n) for k in range(2 * n + 2)] for n in lasts], net)
    degrees, knots = ([shape["degree"]], [shape["knots"]]) if count == 1 else (shape["degrees"], shape["knots"])
    degrees = [integer(each, "a degree") for each in items(degrees, "degrees", count)]
    knots = [vector(each, "knots", last + n + 2) for each, last, n in zip(items(knots, "knots", count), lasts, degrees)]
    for n, last, row in zip(degrees, lasts, knots):
        require(0 <= n <= last and row == sorted(row) and row[n] < row[last + 1], "the knots make no domain")
    return _spline(degrees, knots, net)


def _spline(degrees: list[int], knots: list[Row], net: dict[tuple[int, ...], Row]) -> Piecewise:
    def at(parameters: Sequence[Fraction]) -> Row:
        terms = product(*(_functions(*each).items() for each in zip(degrees, knots, parameters)))
        return blend([(prod(value for _, value in term), net[tuple(i for i, _ in term)]) for term in terms])

    return Piecewise([sorted(set(row[n : len(row) - n])) for n, row in zip(degrees, knots)], degrees, at)


def _functions(n: int, knots: Row, t: Fraction) -> dict[int, Fraction]:
    """Return the B-splines that are not zero at t, by index."""
    values = {bisect_right(knots, t) - 1: Fraction(1)}
    for order in range(1, n + 1):
        rising = {i: value * (t - knots[i]) / (knots[i + order] - knots[i]) for i, value in values.items()}
        falling = {i - 1: values[i] - rising[i] for i in values}
        values = {i: rising.get(i, Fraction(0)) + falling.get(i, 0) for i in {*rising, *falling}}
    return values


def blend(terms: Sequence[tuple[Fraction | int, Row]]) -> Row:
    return [sum((factor * point[k] for factor, point in terms), Fraction(0)) for k in range(len(terms[0][1]))]


def _parametric(shape: dict[str, Any]) -> Piecewise:
    ((polynomials, box),) = spans(shape)

    def at(parameters: Sequence[Fraction]) -> Row:
        return [sum((c * prod(map(pow, parameters, e)) for e, c in p.items()), Fraction(0)) for p in polynomials]

    degrees = [max(degree(p, axis) for p in polynomials) for axis in range(len(box))]
    return Piecewise(list(map(list, box)), degrees, at)
