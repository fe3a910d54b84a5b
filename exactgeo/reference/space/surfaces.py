"""Surfaces with a chosen feature at the origin, built exactly, and random ones.

A sheet is (x, y, h(x, y)) / w. The numerator is written in a spline basis by its blossoms, and w has any positive
coefficients in that basis. Dividing by w keeps the origin, every line and plane through it, and the order of contact
with those, so a rational surface of several spans has the feature of the polynomial h.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations, product
from operator import mul
from typing import Literal, NamedTuple

from exactgeo.reference import constructions as build
from exactgeo.reference import inputs
from exactgeo.reference.close import parted
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Inputs
from exactgeo.results import Json

# The coefficient of each x**i y**j in a sheet's height.
Height = Mapping[tuple[int, int], int | Fraction]
# Where the origin lies along one direction of a sheet.
Place = Literal["inside", "knot", "start"]
Vector = tuple[int, int, int]

ZERO, UP = (0, 0, 0), (0, 0, 1)
_WEIGHTS = (6, 7, 8)


class _Direction(NamedTuple):
    degree: int
    knots: list[float]
    abscissae: list[Fraction]  # The x or y of each knot.

    @property
    def size(self) -> int:
        return len(self.knots) - self.degree - 1

    def blossom(self, index: int, power: int) -> Fraction:
        """Return a coefficient of a power of x."""
        own = self.abscissae[index + 1 : index + self.degree + 1]
        return Fraction(sum(map(math.prod, combinations(own, power))), math.comb(self.degree, power))


def _clamped(degree: int, breaks: Sequence[float]) -> list[float]:
    return [*[breaks[0]] * degree, *breaks, *[breaks[-1]] * degree]


def _direction(draws: Draws, degree: int, spans: int, place: Place) -> _Direction:
    """Inside a span, the origin is at a parameter like 2/5, on which halving never lands."""
    spans = max(spans, 1 + (place == "knot"))
    steps = {1: draws.choice((5, 7)), 2: draws.choice((3, 5)), 3: 3}[spans]
    inner = [k for k in range(2, spans * steps - 1) if bool(k % steps) != (place == "knot")]
    origin, knots = 0 if place == "start" else draws.choice(inner), _clamped(degree, range(spans + 1))
    return _Direction(degree, list(map(float, knots)), [Fraction(int(t) * steps - origin, 4) for t in knots])


def _surface(degrees: Sequence[int], knots: Sequence[inputs.Row], points: object, weights: object = None) -> Json:
    is_patch = all(len(own) == 2 * degree + 2 for degree, own in zip(degrees, knots))
    head: Json = {"type": "patch"} if is_patch else {"type": "surface", "degrees": list(degrees), "knots": list(knots)}
    return {**head, "points": points, **({"weights": weights} if weights else {})}


def sheet(draws: Draws, height: Height, places: Sequence[Place] = ("inside", "inside"), *, plain: bool = False) -> Json:
    """Return a surface with the feature that the graph of `height` has at the origin. A `plain` one is that graph."""
    degrees = [max([1, *(powers[axis] for powers in height)]) for axis in (0, 1)]
    spans = [draws.integer(1, 3), draws.integer(1, 2)] if draws.one_in(2) else [1, 1]
    u, v = (_direction(draws, *each) for each in zip(degrees, spans, places))
    is_rational = draws.one_in(2) and not plain
    weights = [[draws.choice(_WEIGHTS) if is_rational else 1 for _ in range(v.size)] for _ in range(u.size)]

    def point(i: int, j: int) -> list[Fraction]:
        z = sum((c * u.blossom(i, a) * v.blossom(j, b) for (a, b), c in height.items()), Fraction(0))
        return [x * (_WEIGHTS[1] if is_rational else 1) / weights[i][j] for x in (u.blossom(i, 1), v.blossom(j, 1), z)]

    points = [[point(i, j) for j in range(v.size)] for i in range(u.size)]
    return _surface(degrees, [u.knots, v.knots], points, is_rational and [list(map(float, row)) for row in weights])


def bend(draws: Draws) -> Fraction:
    return Fraction(draws.nonzero(4), 4)


def curved(draws: Draws) -> Height:
    """Return a height that is level at the origin: a bowl or a saddle, now and then of degree 3."""
    return {(2, 0): bend(draws), (0, 2): bend(draws), **({(3, 0): bend(draws) / 2} if draws.one_in(4) else {})}


def bowl(draws: Draws) -> Height:
    """Return a height that is positive but at the origin."""
    return {(2, 0): abs(bend(draws)), (0, 2): abs(bend(draws))}


def ruled(draws: Draws) -> Height:
    """Return a height that vanishes on the x axis: a plane, a twisted sheet or a trough."""
    return draws.choice(({}, {(1, 1): bend(draws)}, {(0, 2): bend(draws)}, {(1, 1): bend(draws), (0, 2): bend(draws)}))


def revolved(draws: Draws, profile: Json) -> Json:
    """Return a Bézier curve of (radius, z), turned about the z axis by one, two or four quarters."""
    quarters = draws.choice((1, 2, 4))
    ring = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)][: 2 * quarters + 1]
    masses, heights = [1, 1, 2, 1, 1, 1, 2, 1, 1][: len(ring)], profile.get("weights", [1.0] * len(profile["points"]))
    ((degree, knots),) = inputs.bases(profile)
    around = [0.0, *(float(k // 2) for k in range(2 * quarters + 2)), float(quarters)]
    points = [[[radius * x, radius * y, z] for radius, z in profile["points"]] for x, y in ring]
    return _surface([2, degree], [around, knots], points, [[a * b for b in heights] for a in masses])


def dome(draws: Draws) -> Json:
    """Return part of a sphere or of a cone, with an edge that collapses to the origin."""
    radius = draws.integer(1, 3)
    sphere = inputs.bezier([(0, 0), (radius, 0), (radius, radius)], [1, 1, 2])
    cone = inputs.bezier([(0, 0), (radius, Fraction(7, 4))])  # No short direction is one of its rulings.
    return revolved(draws, cone if draws.one_in(3) else sphere)


def random_surface(draws: Draws, axes: Sequence[int] = (0, 1, 2)) -> Json:
    """Return a surface of random doubles: a grid over the first two axes, shaken, with heights along the third."""
    degrees, is_spline = [draws.choice((1, 2, 2, 3, 3)), draws.choice((2, 2, 3))], draws.one_in(2)
    inner = [sorted((k + draws.share()) / 4 for k in (1, 2)[: is_spline * draws.integer(1, 2)]) for _ in degrees]
    knots = [_clamped(degree, [0.0, *own, 1.0]) for degree, own in zip(degrees, inner)]
    m, n = (len(own) - degree - 1 for degree, own in zip(degrees, knots))

    def point(i: int, j: int) -> list[float]:
        x, y, z = build.random_point(draws, 3)
        own = 12 * i / (m - 1) - 6 + x / (2 * m), 12 * j / (n - 1) - 6 + y / (2 * n), z / 2
        return [own[axes.index(axis)] for axis in range(3)]

    points = [[point(i, j) for j in range(n)] for i in range(m)]
    return _surface(degrees, knots, points, draws.one_in(2) and [build.random_weights(draws, n) for _ in range(m)])


def _rotation(draws: Draws) -> list[Vector]:
    """Return a multiple of a rotation: now and then the identity, and else one with no entry that is zero."""
    if draws.one_in(6):
        return [(1, 0, 0), (0, 1, 0), UP]
    while True:
        a, b, c, d = (draws.nonzero(3) for _ in range(4))
        rows = [
            (a * a + b * b - c * c - d * d, 2 * (b * c - a * d), 2 * (b * d + a * c)),
            (2 * (b * c + a * d), a * a - b * b + c * c - d * d, 2 * (c * d - a * b)),
            (2 * (b * d - a * c), 2 * (c * d + a * b), a * a - b * b - c * c + d * d),
        ]
        if all(rows[i][j] for i, j in product(range(3), repeat=2)):
            return rows


def placed(draws: Draws, shapes: Sequence[Json], gap: float = 0.0, direction: Vector = UP) -> Inputs:
    """Return the shapes under one random similarity, in short doubles. The last is then moved by `gap` of the size."""
    rows = _rotation(draws)

    def turn(row: inputs.Row) -> inputs.Row:
        return [sum(map(mul, each, row)) for each in rows]

    turned = [inputs.mapped(shape, turn) for shape in shapes]
    return parted(draws, turned, turn(direction), gap, turn=False) if gap else build.placed(draws, turned, turn=False)
