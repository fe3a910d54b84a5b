"""Splines that lean towards the awkward: unclamped ends, jumps, knots repeated past the degree."""

from fractions import Fraction
from itertools import pairwise

from hypothesis import strategies as st

import exactgeo as eg

numbers = st.builds(Fraction, st.integers(-9, 9), st.sampled_from([1, 1, 2, 3]))
weights = st.builds(Fraction, st.integers(1, 5), st.integers(1, 3))
parameters = st.builds(Fraction, st.integers(0, 12), st.just(4))


def lists(items, size):
    return st.lists(items, min_size=size, max_size=size)


@st.composite
def bases(draw, least=0, most=4):
    """Return a degree and knots whose domain is [0, 3]."""
    degree = draw(st.integers(least, most))
    before, after = (sorted(draw(lists(st.integers(0, 2), degree))) for _ in range(2))
    inner = sorted(draw(st.lists(st.sampled_from([0, Fraction(1, 3), 1, 1, 1, 2, 3]), max_size=6)))
    return degree, [*(-x for x in reversed(before)), 0, *inner, 3, *(3 + x for x in after)]


@st.composite
def splines(draw):
    degree, knots = draw(bases())
    return eg.Spline(degree, knots, draw(lists(numbers, len(knots) - degree - 1)))


@st.composite
def curves(draw, dimension=2, least=0):
    degree, knots = draw(bases(least))
    size = len(knots) - degree - 1
    points = draw(lists(lists(numbers, dimension), size))
    return eg.NURBS(degree, knots, points, draw(st.none() | lists(weights, size)))


@st.composite
def surfaces(draw):
    degrees, knots = zip(draw(bases(most=2)), draw(bases(most=2)))
    rows, columns = (len(k) - d - 1 for d, k in zip(degrees, knots))
    random = draw(st.randoms(use_true_random=True))

    def grid(item):
        return [[item() for _ in range(columns)] for _ in range(rows)]

    points = grid(lambda: [random.randint(-9, 9) for _ in range(3)])
    return eg.NURBSSurface(degrees, knots, points, grid(lambda: random.randint(1, 4)) if draw(st.booleans()) else None)


def cox_de_boor(degree, knots, t):
    """The basis functions at t, by their definition."""
    end = knots[-degree - 1]
    row = [Fraction(a < t <= b if t == end else a <= t < b) for a, b in pairwise(knots)]
    for k in range(1, degree + 1):
        rise = [(t - a) / Fraction(b - a) if a < b else 0 for a, b in zip(knots, knots[k:])]
        row = [rise[j] * row[j] + (1 - rise[j + 1]) * row[j + 1] for j in range(len(row) - 1)]
    return row


SAMPLES = [Fraction(k, 6) for k in range(19)]


def values(curve, samples=SAMPLES):
    return [curve(t) for t in samples]
