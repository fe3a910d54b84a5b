"""Barycentric coordinates, and Bézier simplices in JSON."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import comb, factorial, prod

from ..arithmetic.polynomials import Poly, compose, linear
from ..fields import integer, items, number, record, require, vector
from ..work import spend

Point = list[Fraction]


def points(value: object, name: str) -> list[Point]:
    rows = items(value, name)
    return [vector(row, f"a point of {name}", len(items(rows[0], name))) for row in rows]


def barycentric_forms(vertices: Sequence[Point]) -> list[Point]:
    """Return for each vertex the row whose product with (1, x) is that coordinate of any x in the affine hull."""
    width = len(vertices[0]) + 1
    rows = [[Fraction(1), *v, *(Fraction(i == j) for j in range(len(vertices)))] for i, v in enumerate(vertices)]
    pivots = []
    for i in range(len(rows)):  # Gauss-Jordan elimination, recorded in the columns on the right.
        require(any(rows[i][:width]), "a simplex is degenerate")
        bits = max(x.numerator.bit_length() + x.denominator.bit_length() for x in rows[i])
        spend(len(rows) * len(rows[i]) * (3000 + (bits / 15) ** 2), "a simplex")
        pivots.append(j := next(j for j, entry in enumerate(rows[i]) if entry))
        unit = [entry / rows[i][j] for entry in rows[i]]
        rows = [unit if k == i else [a - row[j] * b for a, b in zip(row, unit)] for k, row in enumerate(rows)]
    recorded = dict(zip(pivots, rows))
    return [[recorded[j][width + i] if j in recorded else Fraction(0) for j in range(width)] for i in range(len(rows))]


def read(shape: object) -> tuple[list[Point], dict[tuple[int, ...], Point]]:
    """Return the vertices, and the coefficients by multi-index. A scalar is a vector of length one."""
    shape = record(shape, "the simplex", ("type", "vertices", "coefficients"))
    vertices = points(shape["vertices"], "vertices")
    require(shape["type"] == "simplex" and len(vertices) > 1, "the shape is no simplex")
    barycentric_forms(vertices)
    pairs = [items(pair, "a coefficient", 2) for pair in items(shape["coefficients"], "coefficients")]
    indices = [tuple(integer(n, "an exponent") for n in items(at, "a multi-index", len(vertices))) for at, _ in pairs]
    require(indices and all(min(at) >= 0 and sum(at) == sum(indices[0]) for at in indices), "a multi-index is wrong")
    degree = sum(indices[0])
    is_complete = degree < len(pairs) == len(set(indices)) == comb(degree + len(vertices) - 1, degree)
    require(is_complete, "a coefficient is missing or repeated")
    if isinstance(pairs[0][1], list):
        return vertices, dict(zip(indices, points([value for _, value in pairs], "coefficients")))
    return vertices, {at: [number(value, "a coefficient")] for at, (_, value) in zip(indices, pairs)}


def power_form(shape: object) -> tuple[list[Point], list[Poly]]:
    """Return the vertices, and each coordinate of the value as a polynomial in the coordinates of their space."""
    vertices, coefficients = read(shape)
    count, coordinates = len(vertices[0]), []
    forms = [linear(row[1:], row[0]) for row in barycentric_forms(vertices)]
    for column in zip(*coefficients.values()):
        form = {at: b * factorial(sum(at)) / prod(map(factorial, at)) for at, b in zip(coefficients, column)}
        coordinates.append(compose(form, forms, count))
    return vertices, coordinates
