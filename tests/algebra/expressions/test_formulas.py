from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.expressions.formulas import RELATIONS, parse_formula, write_formula

SIDES = st.sampled_from(["x", "-x", "(x + 1)*2", "x**2", "(1 - x)", "abs(x - 1)", "0", "1"])
CHAINS = st.lists(st.tuples(st.sampled_from(list(RELATIONS)), SIDES).map(" ".join), min_size=1, max_size=2)
TEXTS = st.recursive(
    st.builds(lambda first, rest: " ".join([first, *rest]), SIDES, CHAINS),
    lambda inner: st.builds(str.format, st.sampled_from(["{} and {}", "{} or {}", "not {}", "({})"]), inner, inner),
    max_leaves=6,
)


@given(TEXTS, st.integers(-2, 2))
def test_text_means_what_it_does_in_python(text, x):
    assert eval(write_formula(parse_formula(text)), {"x": Fraction(x)}) == eval(text, {"x": x})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x + 1", "no relation"),
        ("x > 0 and y", "'y' is no relation"),
        ("not x", "no relation"),
        ("(x > 0) + 1 > 0", "relation as a number"),
        ("sqrt(x > 0) > 0", "relation as a number"),
        ("x > 0 and", "found the end"),
        ("x > or", "found 'or'"),
        ("x > 0 & y > 0", "`and` or `or`"),
        ("x => 0", "column 4"),
        ("(" * 5000 + "x > 0" + ")" * 5000, "depth"),
        ("__import__('os') > 0", "not a known function"),
    ],
)
def test_bad_text(text, cause):
    with pytest.raises(eg.InputError, match=cause):
        parse_formula(text)


def test_indexed_symbols_are_names():
    p = sympy.IndexedBase("p", positive=True)
    polynomial = eg.Polynomial(p[0] * p[1, -2] + sympy.Symbol("p0"))
    assert polynomial == eg.Polynomial("p[00]*p[1,-2] + p0") == eval(repr(polynomial), vars(eg))
    assert sympy.sympify(polynomial) == p[0] * p[1, -2] + sympy.Symbol("p0")
    assert [str(each) for each in eg.symbols("p[0, 1], p[2] q")] == ["p[0, 1]", "p[2]", "q"]
    with pytest.raises(eg.InputError, match="whole numbers"):
        eg.Polynomial(p[sympy.Symbol("i")])
