"""Pairs of surfaces whose intersections are known, or that are typical, for tests and benchmarks."""

import random
from fractions import Fraction

import exactgeo as eg


def graph(height, box=((-1, 1), (-1, 1))):
    return eg.Parametric(["u", "v", height], ["u", "v"], box)


def bicubic(heights):
    return eg.BezierPatch([[(Fraction(i, 3), Fraction(j, 3), heights(i, j)) for j in range(4)] for i in range(4)])


def random_pair(draw):
    """Two bicubic patches over about the unit square, with every control point moved at random."""

    def patch():
        def point(i, j):
            return i / 3 + draw.uniform(-0.1, 0.1), j / 3 + draw.uniform(-0.1, 0.1), draw.uniform(-0.5, 0.5)

        return eg.BezierPatch([[point(i, j) for j in range(4)] for i in range(4)])

    return patch(), patch()


def bowl_and_lid(draw, radius):
    """Two bicubic graphs that differ by (x - a)² + (y - b)² - radius², so that they meet along one circle."""
    a, b = (Fraction(draw.randrange(300, 700), 1000) for _ in range(2))
    lid = [[Fraction(draw.uniform(-0.2, 0.2)) for _ in range(4)] for _ in range(4)]

    def square(i, centre):
        return Fraction(i * (i - 1), 6) - 2 * centre * Fraction(i, 3) + centre**2

    return bicubic(lambda i, j: lid[i][j] + square(i, a) + square(j, b) - radius**2), bicubic(lambda i, j: lid[i][j])


def waves(n, seed, slope):
    """A bicubic spline of n by n spans over about the unit square, which rises at a slope, with small ripples."""
    draw, knots = random.Random(seed), [0] * 3 + list(range(n + 1)) + [n] * 3
    places = [sum(knots[i + 1 : i + 4]) / (3 * n) for i in range(n + 3)]
    points = [[(x, y, slope * (x + y / 3 - 0.6) + draw.uniform(-0.1, 0.1) / n) for y in places] for x in places]
    return eg.NURBSSurface((3, 3), (knots, knots), points)


def tube():
    """The unit cylinder about the z axis, from z = -1 to 1, as a closed rational spline of four spans."""
    ring = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4], [0, 0, 1, 1]
    weights = [[w, w] for w in (1, 1, 2, 2, 4, 4, 8, 8, 16)]
    return eg.NURBSSurface((2, 1), knots, [[(x, y, -1), (x, y, 1)] for x, y in ring], weights)
