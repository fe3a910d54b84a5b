import math
from fractions import Fraction
from itertools import product
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.solvers import front, isolated_zeros, multiplicity, solve

RING = rings.integer_ring(2)
S, T = RING.gens()
ROOT = eg.Algebraic(2).sqrt()
WIDE = [(Fraction(-3), Fraction(3))] * 2


def by_subdivision(*arguments, **options):
    with mock.patch.object(front, "_SMALL_RESULTANT", -1):
        return solve(*arguments, **options)


def places(zeros):
    return [zero.coordinates for zero in zeros.points]


@given(
    squares=st.tuples(*[st.sets(st.integers(1, 16), min_size=1, max_size=2)] * 2),
    shear=st.integers(0, 2),
    solver=st.sampled_from([solve, by_subdivision]),
)
def test_zeros_that_are_known_by_construction(squares, shear, solver):
    """The zeros are where s + shear t and t are roots of squares. Some lie on the border, or one above another."""
    first, second = (math.prod(4 * x * x - k for k in each) for x, each in zip((S + shear * T, T), squares))
    roots = ([sign * eg.Algebraic(k).sqrt() / 2 for k in each for sign in (1, -1)] for each in squares)
    expected = sorted((a - shear * t, t) for a, t in product(*roots) if 0 <= t <= 1 and 0 <= a - shear * t <= 1)
    found = solver([first + second, first - 3 * second])
    assert (places(found), found.is_finite) == (expected, True)
    for zero, (s, t) in zip(found.points, expected):
        assert zero.value(S * T + 1, S + 2) == (s * t + 1) / (s + 2)
        assert zero.vanishes(first, second)


@pytest.mark.parametrize("solver", [solve, by_subdivision])
def test_degenerate_systems(solver):
    assert places(solver([S * S - 2, (T * T - 2) ** 2], WIDE)) == list(product([-ROOT, ROOT], repeat=2))
    assert not solver([(S - T) * (S + 5), (S - T) * T]).is_finite
    assert places(solver([S * S + (2 * T - 1) ** 2] * 2)) == [(0, Fraction(1, 2))]
    assert places(solver([2 * S - 1, 3 * T - 1], nonzero=2 * S - 3 * T)) == []


@pytest.mark.parametrize("miss", [0, 1])
def test_a_spare_equation_is_tested_exactly(miss):
    equations = [2 * S * S - 1, 3 * T - 1, 10**400 * (2 * S * S - 3 * T) + miss]
    assert places(by_subdivision(equations)) == ([] if miss else [(1 / ROOT, Fraction(1, 3))])


@pytest.mark.parametrize("side", [-1, 0, 1])
@pytest.mark.parametrize("bits", [30, 100, 2000])
def test_a_zero_beside_the_border(side, bits):
    found = by_subdivision([2**bits * S * (T + 1) - side, 2 * T * T - 1])
    assert len(found.points) == (side >= 0)


def test_simple_zeros_in_four_variables_need_no_elimination():
    x = rings.integer_ring(4).gens()
    (zero,) = solve([3 * x[k] ** 2 + x[k - 1] - 1 for k in range(4)], eliminate=pytest.fail).points
    assert list(map(float, zero)) == [float((eg.Algebraic(13).sqrt() - 1) / 6)] * 4


@given(m=st.integers(1, 3), n=st.integers(1, 3))
def test_multiplicity_at_an_irrational_point(m, n):
    system = [(S**2 - 2) ** m, (T**2 - 3) ** n]
    assert multiplicity(system, AlgebraicPoint([ROOT, eg.Algebraic(3).sqrt()])) == m * n
    assert all(zero.multiplicity in (None, m * n) for zero in isolated_zeros(system, WIDE)[0])
