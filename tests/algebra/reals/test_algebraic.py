import math
import operator
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import assert_is_a_value, fractions, small

ROOT2, ROOT3 = eg.Algebraic(2).sqrt(), eg.Algebraic(3).sqrt()


@st.composite
def numbers(draw):
    """A real root of a monic cubic, with its value from mpmath."""
    a, b, c = draw(small), draw(small), draw(small)
    root, _ = draw(st.sampled_from(eg.Polynomial(f"x^3 + {a}*x^2 + {b}*x + {c}").roots()))
    if root.is_rational:
        return root, mpmath.mpf(int(root))
    with mpmath.workdps(100):
        return root, mpmath.findroot(lambda x: ((x + a) * x + b) * x + c, float(root))


@given(numbers(), numbers(), st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv]))
def test_arithmetic_agrees_with_mpmath(first, second, operation):
    (a, near_a), (b, near_b) = first, second
    if operation is operator.truediv and not b:
        with pytest.raises(ZeroDivisionError):
            a / b
        return
    result = operation(a, b)
    with mpmath.workdps(100):
        expected = eg.rational(operation(near_a, near_b))
    assert abs(result.enclose("1e-70").lower - expected) < Fraction(1, 10**69)
    assert result.polynomial(result) == 0
    assert (a < b, a == b) == (near_a - near_b < -1e-30, abs(near_a - near_b) < 1e-30)


@given(numbers(), numbers(), fractions)
def test_identities_hold_exactly(first, second, q):
    a, b = first[0], second[0]
    assert (a + b) - b == a
    assert (a + q) * (a - q) == a**2 - q * q
    assert (a * a).sqrt() == abs(a)
    assert math.floor(a) <= a < math.floor(a) + 1
    assert_is_a_value(a)
    assert eg.from_json(a.to_json()) == a


def test_a_nested_radical_is_recognised():
    assert (5 + 2 * eg.Algebraic(6).sqrt()).sqrt() == ROOT2 + ROOT3
    assert eg.Polynomial("(x + y)^2 - 2*x*y")(ROOT2, ROOT3) == 5


def test_a_rational_one_is_its_fraction():
    assert {ROOT2 * ROOT2 / 3: "found"}[Fraction(2, 3)] == "found"
    assert eg.rational(ROOT2**-2) == 0.5


@given(st.floats(1e-300, 1e300))
def test_float_rounds_as_ieee_sqrt_does(x):
    assert float(eg.Algebraic(x).sqrt()) == math.sqrt(x)


def test_float_beside_a_tie_and_out_of_range():
    tie = 1 + Fraction(1, 2**53)
    assert (float(tie - ROOT2 / 10**200), float(tie + ROOT2 / 10**200)) == (1.0, 1 + 2.0**-52)
    assert math.copysign(1, float(-ROOT2 / 10**400)) == -1
    with pytest.raises(OverflowError):
        float(ROOT2 * 10**400)


def test_an_enclosure_does_not_depend_on_earlier_ones():
    fresh, used = eg.Algebraic(7).sqrt(), eg.Algebraic(7).sqrt()
    used.enclose("1e-100")
    assert fresh.enclose("1e-3") == used.enclose("1e-3")
    assert fresh.enclose("1e-3").width <= Fraction(1, 1000)


def test_comparison_with_other_numbers_and_things():
    assert -math.inf < ROOT2 < math.sqrt(2) < math.inf
    assert math.nan != ROOT2
    assert eg.Algebraic(2) != "2"
    assert [str(v) for v in (ROOT2, -ROOT2 / 10**9, ROOT2**2)] == [
        "1.4142135623730950...",
        "-1.4142135623730950...e-9",
        "2",
    ]


def test_sympy_does_not_round_it():
    just_above = sympy.Rational(141421356237309505, 10**17)
    assert just_above > ROOT2
    assert sympy.Rational(1, 3) == eg.Algebraic("1/3")
    assert not (sympy.Integer(1) + ROOT2).has(sympy.Float)


def test_misuse():
    with pytest.raises(eg.InputError, match="2 real roots"):
        eg.Algebraic("x^2 - 2", 2)
    with pytest.raises(eg.InputError, match="irrational"):
        eg.rational(ROOT2)
    with pytest.raises(eg.LimitError, match="ALGEBRAIC_DEGREE"):
        eg.Algebraic("x^41 - 2", 0) + eg.Algebraic("x^41 - 3", 0)


@given(value=st.fractions(-9, 9, max_denominator=40), places=st.none() | st.integers(-1, 3))
def test_numbers_round_and_hash_as_fractions_do(value, places):
    assert (round(eg.Algebraic(value), places), hash(eg.Algebraic(value))) == (round(value, places), hash(value))
    assert round(eg.Algebraic(2).sqrt() + value, 6) == round(Fraction(2**0.5) + value, 6)
