import pytest
import sympy
from flint import arb, arb_series, ctx

from exactgeo.algebra.expressions.parser import parse
from exactgeo.algebra.expressions.trees import FUNCTIONS
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import Program, coefficients


@pytest.mark.parametrize("text", [*(f"{name}(t/2)" for name in FUNCTIONS), "t**t", "2**t", "(t - 1)**3/t**(2/3)"])
def test_series_hold_the_derivatives(text):
    saved, expression = (ctx.prec, ctx.cap), sympy.sympify(text)
    with working(100, 4):
        (series,) = Program([parse(text)])(arb_series([1, 1], prec=4))
        for k, coefficient in enumerate(coefficients(series, 4)):
            expected = (expression.diff("t", k).subs("t", 1) / sympy.factorial(k)).evalf(40)
            assert abs(coefficient - arb(str(expected))) < 1e-25
    assert (ctx.prec, ctx.cap) == saved


def test_an_unbounded_value_is_not_hidden_by_a_bounded_function():
    assert Program([parse("sin(1/t)")])(arb(0, 1)) is None
    assert Program([parse("sqrt(t)")])(arb_series([arb(0, 1), 1])) is None
    assert Program([parse("sqrt(t) + t**2")])(arb(0, 1))[0].contains(arb(1, 0.99))
