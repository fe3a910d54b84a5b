import math
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.numbers import nearest_double, to_text
from tests.support import assert_is_a_value

HALVES = ["1.5", " 3/2 ", "+15e-1", ".15E1", "0x1.8p0", "0X.Cp+1", 1.5, Decimal("1.50"), flint.fmpq(3, 2)]
HALVES += [gmpy2.mpq(3, 2), gmpy2.mpfr(1.5), sympy.Rational(3, 2), sympy.Float(1.5), eg.Algebraic("3/2")]
HALVES += [np.float16(1.5), np.float32(1.5), np.longdouble(1.5), eg.Polynomial("3/2")]


@pytest.mark.parametrize("value", HALVES, ids=repr)
def test_every_kind_of_number_is_what_it_is(value):
    exact = eg.rational(value)
    assert exact == Fraction(3, 2)
    assert (type(exact), type(exact.numerator), type(exact.denominator)) == (Fraction, int, int)


@pytest.mark.parametrize("value", [np.int64(2**62), Fraction(np.int64(2**62)), gmpy2.mpz(2**62), flint.fmpz(2**62)])
def test_foreign_integers_do_not_overflow(value):
    assert eg.rational(value) * 4 == 2**64


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_and_its_texts(x):
    assert eg.rational(x) == eg.rational(x.hex()) == Fraction(x)
    assert eg.rational(repr(x)) == Fraction(repr(x))
    assert nearest_double(eg.rational(repr(x))) == x


@given(st.floats(0, 1e308), st.integers(-1, 1))
def test_rounding_at_and_beside_a_tie(x, nudge):
    middle = (Fraction(x) + Fraction(math.nextafter(x, math.inf))) / 2 + Fraction(nudge, 2**1200)
    assert nearest_double(-middle) == float(-middle)


def test_numbers_longer_than_pythons_limit_on_digits():
    value = Fraction(-(7**9000), 3**12000)
    assert eg.rational(to_text(value)) == value
    assert_is_a_value(eg.Interval(value, 7**9000))


BAD = [math.nan, -math.inf, np.float32("inf"), Decimal("NaN"), sympy.oo, sympy.nan, sympy.pi, sympy.sqrt(2), 1j]
BAD += [
    flint.arb("1 +/- 0.5"),
    "nan",
    "Infinity",
    "",
    ".",
    "1/0",
    "1e",
    "1_000",
    "1,5",
    "٣",
    "1.5/2",
    "--1",
    None,
    True,
    [1],
    b"1",
]


@pytest.mark.parametrize("value", BAD, ids=repr)
def test_what_is_no_rational_is_refused(value):
    with pytest.raises(eg.InputError):
        eg.rational(value)


@pytest.mark.parametrize(
    "value", ["1e999999999", "0x1p-999999999", Decimal("1e999999999"), "1" * 2_000_000], ids=lambda v: str(v)[:20]
)
def test_huge_numbers_are_past_the_limit(value):
    with pytest.raises(eg.LimitError, match="NUMBER_"):
        eg.rational(value)


def test_intervals_are_closed_and_take_algebraic_numbers():
    root = eg.Algebraic(2).sqrt()
    assert [x in eg.Interval(1, "1.5") for x in (1, "3/2", root, "0.999", root + 1)] == [True] * 3 + [False] * 2
    with pytest.raises(eg.InputError, match="swap"):
        eg.Interval(2, 1)
