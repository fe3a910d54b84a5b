import re
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.expressions.trees import write
from exactgeo.algebra.reals.constants import atan2, constant, cos_sin, rounded, sign, sqrt, tree_of
from tests.support import fractions

leaves = st.sampled_from(
    [
        "0",
        "1",
        "-2/3",
        "pi",
        "sqrt(2)",
        "sqrt(8)",
        "sqrt(6)",
        "sqrt(2*37^2)",
        "cos(pi/9)",
        "sin(pi/9)",
        "sin(5*pi/12)",
        "cos(7*pi/6)",
        "tan(pi/5)",
        "exp(1)",
        "asin(3/5)",
        "acos(-1/3)",
        "atan(2)",
        "asin(-sqrt(3)/2)",
    ]
)
forms = ["{}+{}", "{}-{}", "{}*{}", "sin({}-{})", "cos({}+{})", "{}/(1+{}^2)", "{}*sqrt(1+{}^2)^3", "{}*(2+{}^2)^-2"]
texts = st.recursive(
    leaves,
    lambda t: st.builds(lambda f, a, b: f.format(f"({a})", f"({b})"), st.sampled_from(forms), t, t),
    max_leaves=4,
)


def digits(text):
    return eval(re.sub(r"\d+", r"mpf(\g<0>)", text).replace("^", "**"), vars(mpmath).copy())


@given(texts)
def test_rewriting_keeps_the_value(text):
    with mpmath.workdps(60):
        assert mpmath.almosteq(digits(write(tree_of(constant(text)))), digits(text), 1e-40, 1e-40)
        if abs(digits(text)) > 1e-20:
            assert (float(rounded(constant(text))), sign(constant(text))) == (
                float(digits(text)),
                mpmath.sign(digits(text)),
            )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("cos(pi/9)^2 + sin(pi/9)^2", 1),
        ("cos(pi/9)*cos(2*pi/9) - sin(pi/9)*sin(2*pi/9)", "1/2"),
        ("sqrt(2*1009^2) - 1009*sqrt(2)", 0),
        ("sqrt(6)*sqrt(10)/sqrt(15)", 2),
        ("cos(pi - asin(3/5))", "-4/5"),
        ("tan(pi/4) + exp(0)", 2),
        ("sqrt(1 + pi)/sqrt(pi + 1)", 1),
    ],
)
def test_a_rational_in_disguise_is_noticed(text, value):
    assert constant(text) == eg.rational(value)


@given(fractions, fractions)
def test_the_angle_of_a_vector_gives_the_vector_back(x, y):
    if x or y:
        length = sqrt(x * x + y * y)
        assert [part * length for part in cos_sin(atan2(y, x))] == [x, y]


@pytest.mark.parametrize("text", ["sqrt(1 - pi)", "asin(pi)", "1/sin(pi)", "log(-pi)", "x + 1", "sin(pi)^-1"])
def test_what_is_no_real_number_is_refused(text):
    with pytest.raises(eg.InputError):
        constant(text)


def test_a_zero_that_is_not_noticed_has_no_sign_and_rounds_to_zero(monkeypatch):
    monkeypatch.setattr(eg.limits, "PRECISION_BITS", 2048)
    zero = constant("cos(pi/9) - cos(2*pi/9) - cos(4*pi/9)")
    assert rounded(zero) == 0
    with pytest.raises(eg.UndecidedError):
        sign(zero)


def test_rounding_gives_the_nearest_double_and_spares_rationals():
    assert [rounded(constant(text)) for text in ("sqrt(2)", "1/3")] == [Fraction(2**0.5), Fraction(1, 3)]
