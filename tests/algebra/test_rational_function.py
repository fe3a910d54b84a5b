"""Quotients of polynomials, against SymPy and against their values."""

import operator
import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg

a, b, x = eg.symbols("a b x")
FACTORS = st.sampled_from([a, b, a - b, b - a, a * x + 1, 2 * x - 1, eg.Polynomial(3)])
QUOTIENTS = st.builds(lambda p, q, r: p * q / r, FACTORS, FACTORS, FACTORS)


@given(QUOTIENTS, QUOTIENTS, st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv]))
def test_arithmetic_is_sympys(f, g, operation):
    result, expected = operation(f, g), sympy.cancel(operation(sympy.sympify(f), sympy.sympify(g)))
    assert sympy.cancel(sympy.sympify(result) - expected) == 0
    assert isinstance(result, eg.Polynomial) == expected.is_polynomial()
    assert result == eg.RationalFunction(expected)
    assert hash(result) == hash(eg.RationalFunction(expected))


def test_it_is_a_value():
    f = (a * x + 1) / (2 * b - 2)
    assert (f.variables, f.numerator, f.denominator) == (("x", "a", "b"), (a * x + 1) / 2, b - 1)
    assert pickle.loads(pickle.dumps(f)) == eg.from_json(f.to_json()) == f
    assert eval(repr(f), {"RationalFunction": eg.RationalFunction}) == f
    assert f**-2 * f * f == 1 and 1 / f == f**-1
    assert f.derivative(b) == -f / (b - 1)


def test_values_and_substitution():
    f = (a + 1) / (a - b)
    assert f(2, "1/2") == f.subs(a=2, b="1/2") == 2
    assert f(eg.Algebraic(2).sqrt(), 1) == 3 + eg.Algebraic(8).sqrt()
    assert f.subs({a: b, b: a}) == (b + 1) / (b - a)
    assert f.subs(a=1 / x) == (1 + x) / (1 - b * x)
    assert (a * a + b).subs(a=1 / x) == (1 + b * x * x) / (x * x)
    assert f.subs(a=eg.Algebraic(3)) == 4 / (3 - b)
    with pytest.raises(eg.InputError, match="denominator is zero"):
        f.subs(a=b)
    with pytest.raises(ZeroDivisionError):
        f / (f - f)
    with pytest.raises(eg.InputError, match="symbols a, b"):
        eg.rational(f)


def test_comparisons_are_claims():
    assert eg.prove(1 / (1 + x * x) <= 1)
    assert eg.prove(x / (1 + x * x) < Fraction(1, 2)).witness == {"x": 1}


def test_with_a_root_sympy_takes_over():
    root, s = sympy.sqrt(sympy.Symbol("x")), sympy.Symbol("a")
    assert [a * root, root - a, root / a, (1 / a) - root] == [s * root, root - s, root / s, 1 / s - root]
