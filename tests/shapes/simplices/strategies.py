"""Strategies for simplices and polynomials, and oracles that follow the definitions."""

from fractions import Fraction
from itertools import product
from math import factorial, prod

from hypothesis import strategies as st

import exactgeo as eg
from tests.support import exactly, fractions, small, vectors


def multi_indices(dimension, degree):
    return [index for index in product(range(degree + 1), repeat=dimension + 1) if sum(index) == degree]


@st.composite
def frames(draw, dimensions=(1, 3), spare=(0, 1)):
    dimension = draw(st.integers(*dimensions))
    points = exactly(dimension + 1, vectors(dimension + draw(st.integers(*spare)), small | fractions))
    return draw(points.filter(lambda each: eg.Polytope(each).affine_dimension == dimension))


@st.composite
def simplices(draw, vertices=None, degrees=(0, 3), values=fractions):
    vertices = draw(frames() if vertices is None else vertices)
    indices = multi_indices(len(vertices) - 1, draw(st.integers(*degrees)))
    return eg.BezierSimplex(vertices, {index: draw(values) for index in indices})


@st.composite
def weights(draw, count):
    """Barycentric coordinates, often on a face."""
    shares = draw(exactly(count, st.integers(0, 5)).filter(any))
    return [Fraction(share, sum(shares)) for share in shares]


def mix(shares, points):
    return tuple(sum(share * x for share, x in zip(shares, axis)) for axis in zip(*points))


def by_definition(simplex, shares):
    return sum(
        value * factorial(simplex.degree) / prod(map(factorial, index)) * prod(map(pow, shares, index))
        for index, value in simplex.coefficients.items()
    )
