"""Homogeneous Bézier control nets over the unit box.

A `Net` maps each multi-index to a control point's coordinates times its weight, followed by the weight.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from math import comb, lcm, prod
from typing import Any

from ..arithmetic.polynomials import Poly
from ..arithmetic.univariate import Dense, height, primitive, translated
from ..fields import require
from ..work import multiplication, spend

Index = tuple[int, ...]
Net = dict[Index, list[Any]]  # Integers, except on the way to `integral`.
Ends = tuple[Fraction, Fraction]


def degrees_of(net: Net) -> Index:
    return max(net)


def integral(net: Net) -> Net:
    """Scale all the points by one positive number, to integers."""
    return dict(zip(net, primitive(*net.values())))


def along(net: Net, axis: int, change: Callable[[Dense], Dense]) -> Net:
    """Apply a linear map to every coordinate of every row of the net that runs along an axis."""
    result, n = Net(), degrees_of(net)[axis]
    for start in (at for at in net if not at[axis]):
        places = [(*start[:axis], k, *start[axis + 1 :]) for k in range(n + 1)]
        columns = (change(list(column)) for column in zip(*(net[at] for at in places)))
        result.update(zip(places, map(list, zip(*columns))))
    return result


def from_polynomials(polynomials: Sequence[Poly], degrees: Index) -> Net:
    """Return the net of the numerators and the denominator, which are in the power basis."""

    def bernstein(p: Dense) -> Dense:
        binomials = [comb(len(p) - 1, k) for k in range(len(p))]
        scale = lcm(*binomials)
        return [c * (scale // b) for c, b in zip(translated(p[::-1], 1)[::-1], binomials)]

    spend(prod(n + 1 for n in degrees) * len(polynomials) * (2000 + 50 * sum(degrees)), "a control net")
    net = {at: [p.get(at, 0) for p in polynomials] for at in product(*(range(n + 1) for n in degrees))}
    for axis in range(len(degrees)):
        net = along(net, axis, bernstein)
    return integral(net)


def in_power_basis(net: Net) -> Net:
    """Return the coefficients of the numerators and the denominator, by exponents."""

    def powers(row: Dense) -> Dense:
        return translated([c * comb(len(row) - 1, k) for k, c in enumerate(row)][::-1], -1)[::-1]

    for axis in range(len(degrees_of(net))):
        net = along(net, axis, powers)
    return net


def as_polynomials(coefficients: Net) -> list[Poly]:
    return [{e: c for e, c in zip(coefficients, column) if c} for column in zip(*coefficients.values())]


def halves(net: Net, axis: int) -> list[Net]:
    """Run de Casteljau's algorithm with sums for averages, and scale each point to make up for that."""

    def first_half(row: Dense, direction: int) -> Dense:
        spend(len(row) ** 2 * multiplication(height(row), 0), "a subdivision")
        result, row = [], row[::direction]
        while row:
            result.append(row[0] << (len(row) - 1))
            row = [a + b for a, b in pairwise(row)]
        return result[::direction]

    return [along(net, axis, partial(first_half, direction=direction)) for direction in (1, -1)]


def restricted(net: Net, knots: Sequence[Sequence[Fraction]], box: Sequence[Ends]) -> Net:
    """Return the Bézier net, over a box, of one span of a B-spline. An axis of degree n has the span's 2n knots."""
    for axis, (own, ends) in enumerate(zip(knots, box)):
        if own and (own[0], own[-1]) != ends:
            net = along(net, axis, partial(_blossoms, knots=own, lower=ends[0], upper=ends[1]))
    return integral(net)


def on_box(net: Net, box: Sequence[Ends]) -> Net:
    """Return a Bézier net over part of the unit box. A range may be a single value."""
    for axis, (n, (lower, upper)) in enumerate(zip(degrees_of(net), box)):
        if upper == lower == 1:  # De Boor's algorithm would divide by the length of what is left.
            net = along(net, axis, lambda row: row[-1:] * len(row))
        elif 0 < n <= 8:  # Integers are quicker than fractions, though they take n times the steps.
            net = along(net, axis, partial(_combinations, _restriction(n, lower, upper)))
        elif n:
            net = along(
                net, axis, partial(_blossoms, knots=[Fraction(0)] * n + [Fraction(1)] * n, lower=lower, upper=upper)
            )
    return integral(net)


def _restriction(n: int, lower: Fraction, upper: Fraction) -> list[Dense]:
    """Row k has the blossom's weights at n - k lower ends and k upper ones, times a common positive number."""
    scale, rows = lcm(lower.denominator, upper.denominator), []
    spend(n**3 * (400 + multiplication(n * scale.bit_length(), scale.bit_length())), "a part of a piece")
    for k in range(n + 1):
        row = [1]
        for t in [int(lower * scale)] * (n - k) + [int(upper * scale)] * k:
            row = [a * (scale - t) + b * t for a, b in zip([*row, 0], [0, *row])]
        rows.append(row)
    return rows


def _combinations(matrix: Sequence[Dense], row: Dense) -> Dense:
    spend(len(row) ** 2 * (100 + multiplication(height(matrix[0]), height(row))), "a part of a piece")
    return [sum(a * b for a, b in zip(weights, row)) for weights in matrix]


def _blossoms(row: Dense, knots: Sequence[Fraction], lower: Fraction, upper: Fraction) -> Dense:
    """Insert each end as often as the degree, by de Boor's algorithm."""
    n = len(row) - 1
    bits = n * max((abs(x.numerator) + x.denominator).bit_length() for x in (*knots, lower, upper))
    spend(n * n * (8000 + 4 * multiplication(bits, bits)), "a spline's piece")
    for r in range(1, n + 1):
        for i in range(n - r + 1):
            left, right = knots[i + r - 1], knots[i + n]
            if left != lower:
                row[i] += (row[i + 1] - row[i]) * (lower - left) / (right - left)
    for r in range(1, n + 1):
        for i in range(n, r - 1, -1):
            if (right := knots[n + i - r]) != upper:
                row[i] = row[i - 1] + (row[i] - row[i - 1]) * (upper - lower) / (right - lower)
    return row


def point_at(net: Net, parameters: Sequence[Fraction]) -> list[int]:
    """Return a positive multiple of the homogeneous point."""
    bases, degrees = [], degrees_of(net)
    bits = sum(n * u.denominator.bit_length() for n, u in zip(degrees, parameters))
    spend(len(net) * (2000 + 8 * multiplication(bits, bits + height(net[degrees]))), "a shape's point")
    for n, u in zip(degrees, parameters):
        bases.append([comb(n, k) * u.numerator**k * (u.denominator - u.numerator) ** (n - k) for k in range(n + 1)])
    factors = [prod(basis[k] for basis, k in zip(bases, at)) for at in net]
    return [sum(f * x for f, x in zip(factors, column)) for column in zip(*net.values())]


def has_positive_weights(net: Net) -> bool:
    return all(row[-1] > 0 for row in net.values())


def bounds(net: Net) -> list[Ends]:
    """Return the box of the control points. It holds the piece, since the weights must be positive."""
    require(has_positive_weights(net), "a weight is not positive")
    points = [[Fraction(x, row[-1]) for x in row[:-1]] for row in net.values()]
    return [(min(column), max(column)) for column in zip(*points)]
