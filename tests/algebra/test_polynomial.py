from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import assert_is_a_value, fractions, small

x, y, a = eg.symbols("x y a")
polynomials = st.lists(st.tuples(fractions, st.sampled_from([1, x, y, a, x * y, x * x, a * y**3])), max_size=4).map(
    lambda terms: sum((c * m for c, m in terms), eg.Polynomial(0))
)


@given(polynomials, polynomials, fractions, fractions, fractions)
def test_arithmetic_commutes_with_evaluation(p, q, u, v, w):
    def at(r):
        return eg.Polynomial(r, "a y x")(u, v, w)

    assert at(p * q - q**3 + 2 / Fraction(3) * p) == at(p) * at(q) - at(q) ** 3 + 2 * at(p) / 3
    assert (p * q).derivative("y") == p.derivative(y) * q + p * q.derivative(y)
    assert_is_a_value(p)
    assert eg.from_json(p.to_json()).terms == p.terms


def test_variables_are_in_the_designed_order():
    assert eg.Polynomial("x10 + a + w + x2 + z + y + x").variables == ("x", "y", "z", "w", "a", "x2", "x10")
    assert eg.Polynomial("x - 2*y", ["y", "x"]).terms == {(1, 0): -2, (0, 1): 1}
    assert eg.Polynomial("x - 2*y", ["y", "x", "z"]).terms == {(1, 0, 0): -2, (0, 1, 0): 1}


def test_equality_ignores_order_and_unused_variables():
    assert len({eg.Polynomial("x + a", "a q x"), x + a}) == 1
    assert len({x - x + 3, 3, Fraction(3)}) == 1
    assert x != y
    assert (x - x).degree == -1


def test_substitution_is_simultaneous():
    assert (x - 2 * y).subs(x=y, y=x) == y - 2 * x
    assert (x * y)(a + 1, 2) == 2 * a + 2


@given(st.lists(st.tuples(st.lists(small, min_size=2, max_size=5), st.integers(1, 3)), min_size=1, max_size=3))
def test_roots_agree_with_sympy(factors):
    t = sympy.Symbol("t")
    product = sympy.prod([sympy.Poly([*coefficients, 1][::-1], t) ** k for coefficients, k in factors])
    ours, theirs = eg.Polynomial(product).roots(), product.intervals(eps=sympy.Rational(1, 10**12))
    assert [k for _, k in ours] == [k for _, k in theirs]
    assert all(root in eg.Interval(*ends) for (root, _), (ends, _) in zip(ours, theirs))


def test_roots_that_are_close_huge_or_tiny():
    low, high = (r for r, _ in (x**30 - 2 * (10**20 * x - 1) ** 2).roots(0, 1))
    assert low < Fraction(1, 10**20) < high
    assert high.enclose("1e-400").upper - low.enclose("1e-400").lower < Fraction(1, 10**300)
    assert [float(r) for r, _ in eg.Polynomial("(x^2 - 9e300 - 1)*(x^2 - 4e-600 - 1e-700)").roots(0)] == [2e-300, 3e150]


def test_the_bounds_of_roots_are_included():
    root = eg.Algebraic(2).sqrt()
    assert (x * (x * x - 2) * (x - 3)).roots(0, root) == [(0, 1), (root, 1)]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: (x * y).roots(), "x, y are left"),
        (lambda: (x - x).roots(), "zero polynomial"),
        (lambda: x(1, 2), "takes 1 values"),
        (lambda: x**-1, "whole number"),
        (lambda: (x + 1) ** 10**10, "DEGREE"),
        (lambda: eg.Polynomial("x*y", ["x"]), "uses y"),
        (lambda: eg.symbols("a a"), "repeats"),
        (lambda: eg.symbols("sin"), "known function"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()
