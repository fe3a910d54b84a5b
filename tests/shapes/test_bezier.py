import json
from fractions import Fraction
from math import comb

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import assert_is_a_value, curves, fractions, patches, unit

U, V = sympy.symbols("u v")


def textbook(patch):
    """Return the patch's coordinates from the definition, in SymPy."""
    m, n = patch.degrees
    weights = patch.weights or [[1] * (n + 1)] * (m + 1)
    basis = {
        (i, j): comb(m, i) * comb(n, j) * U**i * (1 - U) ** (m - i) * V**j * (1 - V) ** (n - j) * weights[i][j]
        for i in range(m + 1)
        for j in range(n + 1)
    }
    return [sum(b * patch.points[i][j][k] for (i, j), b in basis.items()) / sum(basis.values()) for k in range(3)]


@given(patches(degrees=(0, 2)), unit, unit, st.sampled_from([(0, 0), (1, 0), (0, 1), (1, 1), (0, 2)]))
def test_points_and_derivatives_agree_with_the_definition(patch, u, v, orders):
    expected = sympy.diff(textbook(patch)[0], U, orders[0], V, orders[1]).subs({U: u, V: v})
    assert patch.derivative(*orders)(u, v)[0] == eg.rational(expected)


@given(curves(3, numbers=fractions), unit, unit, st.integers(0, 3))
def test_a_curve_keeps_its_points(curve, cut, t, by):
    left, right = curve.split(cut)
    assert (left(t), right(t)) == (curve(cut * t), curve(cut + (1 - cut) * t))
    assert curve.elevate(by)(t) == curve.insert_knot("1/3")(t) == curve(t)
    assert curve.elevate(by).degree == curve.degree + by
    assert eg.Bezier.from_power(*curve.to_power()) == curve


@given(patches(), unit, unit, unit, unit)
def test_a_patch_keeps_its_points(patch, a, b, u, v):
    assert patch.split(a, b)[1](u, v) == patch(a * u, b + (1 - b) * v)
    assert patch.split(v=b)[0](u, v) == patch(u, b * v)
    assert patch.elevate((2, 1))(u, v) == patch(u, v)
    assert eg.BezierPatch.from_power(*patch.to_power()) == patch


@given(curves(numbers=fractions) | patches())
def test_shapes_are_values(shape):
    assert_is_a_value(shape)
    assert eg.from_json(json.dumps(shape.to_json())) == shape


def test_the_power_basis_runs_from_the_constant_up():
    assert eg.Bezier([(1, 0), (1, 1), (0, 1)], [1, 1, 2]).to_power() == (((1, 0), (0, 2), (-1, 0)), (1, 0, 1))


def test_arrays_are_control_points():
    assert eg.Bezier(np.array([[0.1, 2], [3, 4]]), np.array([1, 2]))(0) == (Fraction(0.1), 2)


def test_algebraic_parameters():
    x, y = eg.Bezier([(1, 0), (1, 1), (0, 1)], [1, 1, 2])(eg.Algebraic(2).sqrt() - 1)
    assert x == y == eg.Algebraic("1/2").sqrt()


def test_symbols_pass_through_and_come_out_again():
    a, t = eg.symbols("a t")
    curve = eg.Bezier([(0, 0), (a, 12), (sympy.Symbol("b"), 12), (12, 0)])
    numeric = curve.subs(a=5, b=0)
    assert curve(t)[1] == 36 * t * (1 - t)
    assert curve.elevate().split("1/3")[1].derivative().subs(a=5, b=0) == numeric.elevate().split("1/3")[1].derivative()
    assert_is_a_value(curve)
    assert eg.from_json(curve.to_json()) == curve
    with pytest.raises(eg.InputError, match="symbols a, b are left"):
        curve.bounding_box()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: eg.Bezier([]), "points is empty"),
        (lambda: eg.Bezier([(0, 0), (1,)]), r"points\[1\] has 1 coordinates"),
        (lambda: eg.Bezier(["12", "34"]), "must be a list"),
        (lambda: eg.Bezier([(0, 0), (1, float("nan"))]), r"points\[1\]: nan"),
        (lambda: eg.Bezier([(0, 0), (1, "a")]), "not a number"),
        (lambda: eg.Bezier([(0, 0), (1, 1)], [1, 0]), r"weights\[1\] must be positive"),
        (lambda: eg.Bezier([(0, 0), (1, 1)], [1]), "weights has 1 items, but 2"),
        (lambda: eg.BezierPatch([[(0, 0, 0)], [(0, 0, 0)] * 2]), r"points\[1\] has 2 items"),
        (lambda: eg.Bezier([(0, 0), (1, 1)])("1.01"), "outside the domain"),
        (lambda: eg.Bezier([(0, 0), (1, 1)])(0, 0), "takes 1 parameter"),
        (lambda: eg.Bezier([(0, 0), (1, 1)]).elevate(10**9), "SHAPE_DEGREE"),
        (lambda: eg.Bezier([(0, 0), (1, 1)], [1, 2]).derivative(10**9), "SHAPE_DEGREE"),
        (lambda: eg.Bezier.from_power([(1,), (1,)], [1, -2]), "must be positive"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()
