import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline, make_interp_spline

import exactgeo as eg
from exactgeo import Polynomial, Spline  # noqa: F401
from tests.shapes.spline_strategies import SAMPLES, bases, cox_de_boor, lists, numbers, parameters, splines, values


@given(bases(), parameters)
def test_the_basis_is_that_of_cox_and_de_boor(basis, t):
    assert [f(t) for f in Spline.basis(*basis)] == cox_de_boor(*basis, t)


@given(splines(), st.integers(0, 2))
def test_values_derivatives_and_integrals_agree_with_scipy(f, order):
    peer = BSpline(np.array(f.knots, float), np.array(f.coefficients, float), f.degree)
    inside = [Fraction(k, 7) for k in (1, 4, 8, 11, 16, 20)]
    ours = np.array(values(f.derivative(order), inside), float)
    assert ours == pytest.approx(peer(np.array(inside, float), order), abs=1e-9)
    assert float(f.integral("1/7", "20/7")) == pytest.approx(peer.integrate(1 / 7, 20 / 7, False), abs=1e-9)


@given(splines())
def test_the_antiderivative_starts_at_zero_and_differentiates_back(f):
    assert f.antiderivative()(0) == 0
    assert values(f.antiderivative().derivative()) == values(f)
    assert eg.from_json(f.derivative().to_json()) == f.derivative()


@given(splines(), splines())
def test_sums_and_products_are_pointwise(f, g):
    pairs = list(zip(values(f), values(g)))
    assert values(f + g) == [a + b for a, b in pairs]
    assert values(2 - f - g / 3) == [2 - a - b / 3 for a, b in pairs]
    assert values(f * g) == [a * b for a, b in pairs]


def test_a_product_keeps_the_lesser_smoothness_at_each_knot():
    f, g = Spline(2, [0, 0, 0, 1, 3, 3, 3], [1, 2, 0, 5]), Spline(1, [0, 0, 2, 3, 3], [1, -1, 4])
    assert (f * g).knots == (0, 0, 0, 0, 1, 1, 2, 2, 2, 3, 3, 3, 3)
    assert (f + g).knots == (0, 0, 0, 1, 2, 2, 3, 3, 3)


@given(bases(least=1))
def test_the_greville_points_are_the_coefficients_of_the_identity(basis):
    assert values(Spline(*basis, Spline.basis(*basis)[0].greville())) == SAMPLES


@given(st.integers(1, 5), lists(numbers, 8))
def test_interpolation_meets_the_values_and_agrees_with_scipy(degree, heights):
    sites = [0, 1, 3, 4, 8, 9, 11, 12]
    f = Spline.interpolate(sites, heights, degree=degree)
    assert values(f, sites) == heights
    peer = make_interp_spline(sites, np.array(heights, float), degree)
    assert np.array(f.coefficients, float) == pytest.approx(peer.c, abs=1e-8)


def test_roots_on_knots_at_jumps_and_between():
    t = Spline(1, [0, 0, 3, 3], [0, 3])
    f = ((t - 1) * (t - 1) * (t * t - 2) * (t - 3)).refine([1, 1, 2])
    root = eg.Algebraic(2).sqrt()
    assert f.roots() == [(1, 2), (root, 1), (3, 1)]
    assert f.roots("1.1", 2) == [(root, 1)]
    assert f(root) == 0
    assert Spline(1, [0, 0, 1, 1, 2, 2], [1, 0, 5, 6]).roots() == []
    ramp = Spline(1, [0, 0, 1, 2, 2], [0, 0, 1])
    assert ramp.roots(1, 2) == [(1, 1)]
    with pytest.raises(eg.InputError, match="zero from 0 to 1"):
        ramp.roots()


@given(splines(), splines())
def test_symbols_pass_through_the_algebra(f, g):
    a = eg.symbols("a")
    symbolic, plain = (((f + x) * g + f).elevate().insert_knot(2).remove_knot(2).derivative() for x in (a, 5))
    assert values(symbolic.subs(a=5) if symbolic.symbols else symbolic) == values(plain)


def test_symbolic_interpolation_and_integral():
    a = eg.symbols("a")
    f = Spline.interpolate([0, 1, 2], [0, a, 0], degree=2)
    assert (f(1), f.integral()) == (a, a * 4 / 3)
    assert (f - f).symbols == ()
    assert eval(repr(f)) == f == eg.from_json(f.to_json())
    with pytest.raises(eg.InputError, match="symbols a"):
        f.roots()


@given(splines())
def test_a_spline_is_a_value(f):
    assert {eval(repr(f)), pickle.loads(pickle.dumps(f)), eg.from_json(f.to_json())} == {f}


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: Spline(1, [0, 2, 1, 3], [1, 2]), r"not decrease, but knots\[2\] is 1"),
        (lambda: Spline(1, [0, 0, 1], [1, 2]), "knots has 3 items, but 2 control points of degree 1 need 4"),
        (lambda: Spline(2, [0, 0, 0, 1, 1], [1, 2]), "at least 3 control points"),
        (lambda: Spline(1, [0, 1, 1, 2], [1, 2]), "domain is empty"),
        (lambda: Spline(-1, [0, 1], [1, 2]), "degree must be"),
        (lambda: Spline(0, [0, "x"], [1]), r"knots\[1\]"),
        (lambda: Spline(0, [0, 1], [1])(2), r"t is 2, outside the domain \[0, 1\]"),
        (lambda: Spline(0, [0, 1], [1]) * Spline(0, [0, 2], [1]), "domains differ"),
        (lambda: Spline(0, [0, 1], [1]).split(1), "an end of the domain"),
        (lambda: Spline.interpolate([0, 1, 1], [1, 2, 3], degree=1), "must increase"),
        (lambda: Spline.interpolate([0, 1], [1, 2]), "at least 4 values"),
        (lambda: Spline.interpolate([0, 1, 2], [1, 2, 3], degree=1, knots=[0, 0, 3, 4, 4]), "Schoenberg"),
    ],
)
def test_bad_input_is_named(action, words):
    with pytest.raises(eg.InputError, match=words):
        action()
