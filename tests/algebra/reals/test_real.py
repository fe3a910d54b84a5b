import math
import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import assert_is_a_value

PI, ROOT = eg.Real("pi"), eg.Algebraic(2).sqrt()
CUBE_ROOT = eg.Real("2^(1/3)")


@given(a=st.fractions(-9, 9, max_denominator=9), digits=st.integers(1, 200))
def test_enclosures_hold_mpmaths_value(a, digits):
    number = abs((PI * a + CUBE_ROOT) / (eg.Real("exp(1)") - ROOT) - PI**2)
    with mpmath.workdps(digits + 30):
        top = mpmath.pi * a.numerator / a.denominator + mpmath.cbrt(2)
        expected = eg.rational(abs(top / (mpmath.e - mpmath.sqrt(2)) - mpmath.pi**2))
    around = number.enclose(Fraction(1, 10**digits))
    assert expected in around
    assert around.width <= Fraction(1, 10**digits)
    assert (float(number), math.floor(number), round(number, 3)) == (float(expected), expected // 1, round(expected, 3))
    assert pickle.loads(pickle.dumps(number)).enclose(around.width) == number.enclose(around.width)


def test_what_cancels_in_form_is_algebraic():
    assert repr(PI + ROOT - PI) == repr(ROOT)
    assert eg.Real("cos(pi/9) - cos(2*pi/9) - cos(4*pi/9)") == 0
    assert isinstance(ROOT, eg.Real)
    assert ROOT < PI < sympy.E + 1 < PI * ROOT
    assert_is_a_value(PI / 3)
    assert eg.from_json((PI / 3).to_json()) == PI / 3


def test_an_equality_in_disguise_is_undecided():
    with pytest.raises(eg.UndecidedError):
        eg.Real("log(6)") == eg.Real("log(2) + log(3)")  # noqa: B015
    assert float(eg.Real("log(6) - log(2) - log(3) + 1 + 2^-53")) in (1, 1 + 2**-52)
    with pytest.raises(eg.InputError, match="not a real number"):
        eg.Real("log(-1)")


@pytest.mark.parametrize(
    "expression",
    [
        sympy.sqrt(2),
        sympy.sqrt(2 + sympy.sqrt(3)) / 7 - sympy.cbrt(5),
        sympy.GoldenRatio,
        sympy.cos(3 * sympy.pi / 7),
        sympy.sin(sympy.pi / 9),
        sympy.CRootOf(sympy.Symbol("x") ** 5 - 3 * sympy.Symbol("x") + 1, 1) + 1,
    ],
    ids=str,
)
def test_sympys_algebraic_numbers_compare_by_value(expression):
    number = eg.Algebraic(expression)
    assert abs(number - eg.rational(expression.evalf(40))) < 1e-35
    assert number == expression and number <= expression
    assert expression == number or expression.is_NumberSymbol  # Those compare forms without asking us.
    assert number + Fraction(1, 10**60) != expression
    assert number != sympy.pi


def lensed_square(*extra):
    """A square of area 144 and two lenses, whose areas are irrational and add up to 6."""
    loops = [[(-6, 0), (6, 0), (6, 12), (-6, 12)], *extra]
    sides = [side for loop in loops for side in zip(loop, [*loop[1:], loop[0]])]
    lenses = [(5, 1), (11, 2), (5, 4)], [(5, 4), (5, 1)], [(-7, 1), (-1, 2), (-7, 4)], [(-7, 4), (-7, 1)]
    return eg.area(eg.Path(map(eg.Bezier, [*sides, *lenses])))


@pytest.mark.parametrize("ask", [math.ceil, math.floor, int, round, float, str, hash, lambda x: int(-x)])
def test_a_long_sum_that_is_an_integer(ask):
    assert ask(lensed_square()) == ask(eg.Algebraic(150))


def test_a_long_sum_at_a_rounding_tie():
    e = 2.0**-23
    assert float(lensed_square([(20, 0), (20 + e, 0), (20 + e, e), (20, e)])) == 150.0
    assert lensed_square().enclose(1) == eg.Interval(150, 150)


def test_a_long_sum_needs_no_polynomial():
    area = eg.area(eg.Bezier([(0, 0), (9, 7), (-3, 8), (7, 1), (-2, 5), (8, 6), (1, -2), (0, 0)]))
    copy, near = pickle.loads(pickle.dumps(area)), area.enclose(Fraction(1, 2**900))
    assert copy == area and hash(copy) == hash(area) and eg.Algebraic(area) - area == 0
    assert near.lower < area < near.upper and not area.is_rational
    assert (area + ROOT) - ROOT == area
    assert "a sum of" in repr(area)
