from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline

import exactgeo as eg
from exactgeo.queries.enclosures.conversion import NAMES
from tests.support import exactly, fractions, unit, vectors

polygons = st.lists(vectors(2, fractions), min_size=2, max_size=7)
names = st.sampled_from(NAMES)


def blend(basis, points, t):
    return tuple(sum(value * x for value, x in zip(basis(t), axis)) for axis in zip(*points))


@given(polygons, names, names, fractions, fractions)
def test_the_curve_stays_the_same(points, source, target, t, lower):
    n = len(points) - 1
    first, second = eg.polynomial_basis(source, n), eg.polynomial_basis(target, n, interval=(lower, lower + 2))
    converted = eg.convert_points(points, first, second)
    assert blend(second, converted, t) == blend(first, points, t)
    assert (np.array(eg.conversion_matrix(first, second)) @ np.array(points) == np.array(converted)).all()
    assert eg.convert_points(eg.convert_points(points, source, target), target, source) == tuple(points)


@given(polygons)
def test_each_name_means_what_it_says(points):
    n, curve = len(points) - 1, eg.Bezier(points)
    assert eg.convert_points(points, "bernstein", "lagrange") == tuple(curve(Fraction(k, n)) for k in range(n + 1))
    assert eg.convert_points(points, eg.polynomial_basis("bernstein", n, interval=(0, 1)), "power") == tuple(
        curve.to_power()[0][::-1]
    )
    uniform = eg.NURBS(n, range(2 * n + 2), points)
    assert eg.convert_points(points, "bspline", "bernstein") == uniform.pieces()[0].points


@given(st.integers(1, 5), st.data(), unit)
def test_any_span_of_a_spline(degree, data, u):
    steps = data.draw(exactly(2 * degree + 3, st.sampled_from([0, 0, 1, 2, Fraction(1, 3)])))
    span = data.draw(st.integers(degree, degree + 2))
    steps[span] = 1
    knots = [0, *accumulate(steps)]
    points = data.draw(exactly(degree + 3, vectors(2)))
    basis, t = eg.span_basis(degree, knots, span), knots[span] + (98 * u + 1) / 100
    converted = eg.convert_points(points[span - degree : span + 1], basis, "minvo")
    ours = blend(eg.minvo_basis(degree, interval=basis.interval), converted, t)
    assert ours == pytest.approx(BSpline(np.array(knots, float), np.array(points, float), degree)(float(t)), abs=1e-9)
    assert "add up to one" in eg.check(basis.certificate())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: eg.polynomial_basis("bezier", 3), "one of minvo, bernstein"),
        (lambda: eg.polynomial_basis("power", 2).certificate(), "nothing to prove"),
        (lambda: eg.convert_points([[0]], "power", "minvo"), "two points or more"),
        (lambda: eg.convert_points([[0], [1, 2]], "power", "minvo"), r"points\[1\]"),
        (lambda: eg.convert_points([[0], [1]], "power", eg.minvo_basis(3)), "target has degree 3"),
        (lambda: eg.convert_points([[0], [1]], None, "minvo"), "source must be"),
        (lambda: eg.conversion_matrix("power", "minvo"), "give the degree"),
        (lambda: eg.span_basis(1, [0, 2, 1, 3], 1), "descend"),
        (lambda: eg.span_basis(2, [0, 1, 2, 3], 2), "6 knots"),
        (lambda: eg.span_basis(1, [0, 1, 2, 3], 2), "from 1 to 1"),
        (lambda: eg.span_basis(1, [0, 1, 1, 3], 1), "empty"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()
