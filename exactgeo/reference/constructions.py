"""Curves with a chosen feature at the origin, built exactly, and random shapes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from operator import mul

from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.variations import SHORT_BITS
from exactgeo.results import Json

Vector = tuple[int, int]
Sixths = tuple[int, int]

ZERO = (0, 0)
ORIGIN = inputs.point(ZERO)


def vector(draws: Draws) -> Vector:
    return draws.nonzero(9), draws.nonzero(9)


def times(factor: int, v: Vector) -> Vector:
    return factor * v[0], factor * v[1]


def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1]


def across(draws: Draws, v: Vector) -> Vector:
    """Return a vector that is not parallel to `v`."""
    while True:
        other = vector(draws)
        if other[0] * v[1] != other[1] * v[0]:
            return other


def around(draws: Draws, least: int = 2) -> Sixths:
    """Return ends on either side of 0. It mostly falls at a parameter like 2/5, on which halving never lands."""
    return -draws.integer(least, 6), draws.integer(least, 6)


def onward(draws: Draws) -> Sixths:
    return 0, draws.integer(3, 6)


def either_way(draws: Draws, ends: Sixths) -> Sixths:
    return ends if draws.one_in(2) else ends[::-1]


def arc(taylor: Sequence[Sequence[int]], ends: Sixths) -> Json:
    """Return the Bézier curve of Σ taylor[k] u**k, with u from `ends[0]` sixths to `ends[1]` sixths."""
    masses, common = _blossoms(len(taylor) - 1, *ends)
    columns = list(zip(*taylor))
    return inputs.bezier([[Fraction(sum(map(mul, row, cs)), common) for cs in columns] for row in masses])


@cache
def _blossoms(degree: int, first: int, last: int) -> tuple[list[list[int]], int]:
    """Return the Bernstein coefficients of each power of u, over one denominator."""
    binomials = math.lcm(*(math.comb(degree, k) for k in range(degree + 1)))

    def mass(i: int, k: int) -> int:
        ways = (math.comb(i, j) * math.comb(degree - i, k - j) * last**j * first ** (k - j) for j in range(k + 1))
        return int(sum(ways) * 6 ** (degree - k) * binomials // math.comb(degree, k))

    return [[mass(i, k) for k in range(degree + 1)] for i in range(degree + 1)], binomials * 6**degree


def smooth(draws: Draws, degrees: Sequence[int] = (2, 3, 3), velocity: Vector | None = None) -> list[Vector]:
    """Return the Taylor coefficients of a curve through the origin, which bends there unless it is a line."""
    velocity = velocity or vector(draws)
    return [ZERO, velocity, across(draws, velocity), vector(draws)][: draws.choice(degrees) + 1]


def cusped(draws: Draws) -> list[Vector]:
    opening = vector(draws)
    return [ZERO, ZERO, opening, across(draws, opening)]


def looped(draws: Draws) -> Json:
    """Return a cubic that passes through the origin twice: (4u² - 1)(a + bu)."""
    a = vector(draws)
    b = times(2, across(draws, a))
    return arc([times(-1, a), times(-1, b), times(4, a), times(4, b)], around(draws, 4))


def quarter_circle(draws: Draws, radius: int) -> Json:
    speed = draws.integer(1, 3)
    return inputs.bezier([(radius, 0), (radius, radius), (0, radius)], [1, speed, 2 * speed**2])


def closed(draws: Draws, first: Json, draw: Callable[[Draws], inputs.Row]) -> list[Json]:
    """Return a contour that starts with this segment."""
    joints = [first["points"][-1], *(draw(draws) for _ in range(draws.integer(1, 3))), first["points"][0]]
    others = [[a, *(draw(draws) for _ in range(draws.integer(0, 2))), b] for a, b in pairwise(joints)]
    return [first, *map(inputs.bezier, others)]


def placed(draws: Draws, shapes: Sequence[Json], *, turn: bool = True, shift: bool = True) -> list[Json]:
    """Return the shapes under one random similarity, in short doubles below 16. Without `turn`, level stays level."""
    dimension = len(inputs.rows(shapes[0])[0])
    cosine, sine = draws.nonzero(5), draws.nonzero(5) * (turn and dimension == 2)
    offset = [draws.integer(-9, 9) * shift for _ in range(dimension)]
    common = math.lcm(*(x.denominator for shape in shapes for row in inputs.rows(shape) for x in row))

    def moved(row: inputs.Row) -> list[int]:
        x, y, *rest = (value.numerator * (common // value.denominator) for value in row)
        turned = (cosine * x - sine * y, sine * x + cosine * y, *(cosine * z for z in rest))
        return [value + step * common for value, step in zip(turned, offset)]

    whole = [inputs.mapped(shape, moved) for shape in shapes]
    exponent = 4 - int(inputs.size(*whole)).bit_length()
    if 4 - exponent > SHORT_BITS:
        raise AssertionError("a construction's numbers are too long")
    return [inputs.mapped(shape, lambda row: [math.ldexp(x, exponent) for x in row]) for shape in whole]


def random_point(draws: Draws, dimension: int = 2) -> list[float]:
    return [draws.coordinate() for _ in range(dimension)]


def random_weights(draws: Draws, number: int) -> list[float]:
    return [math.ldexp(draws.integer(2**52, 2**53 - 1), draws.integer(-53, -52)) for _ in range(number)]


def random_curve(draws: Draws, degrees: Sequence[int] = (2, 3, 3, 3), dimension: int = 2) -> Json:
    points = [random_point(draws, dimension) for _ in range(draws.choice(degrees) + 1)]
    return inputs.bezier(points, random_weights(draws, len(points)) if draws.one_in(6) else None)


def random_knots(draws: Draws, degree: int, *, repeats: int = 1, clamped: bool = True) -> list[float]:
    """Return knots on the domain [0, 1]. The last inner one comes `repeats` times."""
    inner = sorted(draws.share() for _ in range(draws.integer(1, 4)))
    outer = [sorted(0.0 if clamped else draws.share() for _ in range(degree)) for _ in range(2)]
    return [
        *(0.0 - t for t in outer[0][::-1]),
        0.0,
        *inner,
        *inner[-1:] * (repeats - 1),
        1.0,
        *(1 + t for t in outer[1]),
    ]


def random_spline(draws: Draws, degree: int, knots: list[float], dimension: int, *, rational: bool = False) -> Json:
    points = [random_point(draws, dimension) for _ in knots[degree + 1 :]]
    weights = {"weights": random_weights(draws, len(points))} if rational else {}
    return {"type": "nurbs", "degree": degree, "knots": knots, "points": points, **weights}


def rounded_onto(shape: Json, parameters: Sequence[float]) -> Json:
    """Return the doubles nearest to a point of the shape."""
    return inputs.point([float(x) + 0.0 for x in inputs.exact(shape)(*parameters)])
