from fractions import Fraction

import pytest
import sympy

from exactgeo import Algebraic
from exactgeo.algebra.expressions.parser import parse
from exactgeo.algebra.reals.field_numbers import algebraic_constant, closed_tree, exact_number, is_algebraic


@pytest.mark.parametrize(
    "text",
    [
        "(sqrt(2) + sqrt(3))^3 / (1 + sqrt(6))",
        "sqrt(3 + 2*sqrt(2)) - sqrt(2)",
        "cos(pi/9) - cos(2*pi/9) - cos(4*pi/9)",
        "sin(pi/3 - 2*asin(1/3)) + tan(atan(2) + acos(3/5))",
        "2^(1/3) * sqrt(2)",
    ],
)
def test_a_constant_is_a_root_of_its_polynomial_where_sympy_says(text):
    number = Algebraic(algebraic_constant(text))
    expected = sympy.N(sympy.sympify(text), 60, chop=True)
    assert abs(number.enclose("1e-50").lower - Fraction(str(expected))) < 1e-45
    assert abs(sympy.sympify(number.polynomial).subs("x", expected)) < 1e-30


@pytest.mark.parametrize("text", ["pi", "cos(1)", "sin(asin(1/3)/2 + 1)", "sqrt(x)", "2^sqrt(2)"])
def test_other_trees_are_not_taken_for_algebraic(text):
    assert not is_algebraic(parse(text))


@pytest.mark.parametrize("text", ["cos(pi/9)", "1 - sqrt(5)", "-3^(1/5)", "2*sin(pi/7)"])
def test_a_closed_form_is_found_again(text):
    assert exact_number(closed_tree(Algebraic(text))) == Algebraic(text)
