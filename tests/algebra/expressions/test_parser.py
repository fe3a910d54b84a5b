import math
import re
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.expressions.parser import parse
from exactgeo.algebra.expressions.trees import constant_value, substitute, write

texts = st.recursive(
    st.sampled_from(["x", "2", "3", "0.5", "1e1", "0"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/", " - -", "*-"]), inner).map("".join),
        inner.map("({})".format),
        inner.map("-{}".format),
        st.tuples(inner, st.sampled_from(["2", "-1", "0", "2**1"])).map(lambda p: f"({p[0]})**{p[1]}"),
    ),
)


@given(texts)
def test_precedence_is_pythons_and_written_text_is_stable(text):
    source = re.sub(r"[\d.e]+", r"F('\g<0>')", text)
    try:
        expected = eval(source, {"F": Fraction, "x": Fraction(5, 7)})
    except ZeroDivisionError:
        with pytest.raises(eg.InputError, match="division by zero"):
            constant_value(substitute(parse(text), {"x": Fraction(5, 7)}))
        return
    written = write(parse(text))
    assert write(parse(written)) == written
    assert constant_value(substitute(parse(written), {"x": Fraction(5, 7)})) == expected


def test_powers_bind_to_the_right_and_above_a_minus():
    assert eg.Polynomial("-2^2^3 + 2**-1*x") == eg.Polynomial("x/2 - 256")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('__import__("os")', "not a known function"),
        ("x.real", "found '.'"),
        ("lambda: 0", "found ':'"),
        ("2x", r"needs its \*"),
        ("(x", r"expected \)"),
        ("", "the end"),
        ("x + nan", "not a finite number"),
        ("1/(x - x)", "division by zero"),
        ("1/x", "not a polynomial"),
        ("x**0.5", "not a polynomial"),
        ("sin(x)", "not a polynomial"),
        ("pi*x", "not a polynomial"),
    ],
)
def test_bad_text_names_its_fault(text, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.Polynomial(text)


HUGE = [
    "x**10**10",
    "9**9**9**9",
    "1e999999999*x",
    "((x**999)**999)**999",
    "(a+b+c+d+e+f+g+1)**200",
    "(10**9999)**9999",
]


@pytest.mark.parametrize("text", [*HUGE, "(" * 100_000 + "x" + ")" * 100_000, "x" + "^x" * 5000], ids=lambda t: t[:20])
def test_huge_expressions_are_past_the_limit(text):
    with pytest.raises(eg.LimitError):
        eg.Polynomial(text)


def test_long_sums_do_not_recurse():
    assert eg.Polynomial("+".join(f"x**{k}" for k in range(5000)))(1) == 5000


def test_sympy_expressions_are_read_from_their_trees():
    a, t = sympy.symbols("a t")
    assert eg.Polynomial((a - t / 3) ** 2 + 0.1) == eg.Polynomial("(a - t/3)^2") + 0.1
    (value,) = eg.Parametric([sympy.sqrt(t) * sympy.E - sympy.sin(sympy.pi * t) / t])("1/3")
    assert float(value.lower) == pytest.approx(math.e / 3**0.5 - 3 * math.sin(math.pi / 3))
    with pytest.raises(eg.InputError, match="gamma"):
        eg.Parametric([sympy.gamma(t)])
