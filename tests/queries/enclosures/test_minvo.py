from fractions import Fraction
from math import prod

import numpy as np
import pytest
import sympy

import exactgeo as eg
from exactgeo.queries.enclosures import optimum
from tests.queries.enclosures import slsqp
from tests.support import assert_is_a_value, cases


def is_close(value, text, rtol):
    """Cross-multiply: a gcd of these lengths takes minutes in Python."""
    expected = Fraction(text)
    ours, theirs = value.numerator * expected.denominator, value.denominator * expected.numerator
    return abs(ours - theirs) * 10**rtol < theirs


@pytest.mark.parametrize("case", cases("minvo"), ids=lambda case: case["name"])
def test_cases(case):
    n = case["degree"]
    basis = eg.minvo_basis(n)
    assert is_close(basis.determinant, case["determinant"], 12)
    for name in ("bernstein", "bspline"):
        other = eg.polynomial_basis(name, n).determinant
        assert is_close(basis.determinant, Fraction(case[f"over_{name}"]) * other, 12)
    for ours, theirs in zip(basis.roots, case.get("roots", ())):
        assert list(map(float, ours)) == pytest.approx(theirs, abs=2e-10, rel=0)
    # The model is at no maximum, so its determinant feels the rounding of its roots in the first order.
    bits, digits = (64, 12) if n < 100 else (32, 6)
    assert is_close(eg.minvo_basis(n, model=True, bits=bits).determinant, case["model_determinant"], digits)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 7, 10, 13])
@pytest.mark.parametrize("options", [{}, {"interval": ("1/3", 5)}, {"bits": 12}, {"model": True}])
def test_exactly_feasible(degree, options):
    basis = eg.minvo_basis(degree, **options)
    lower, upper, t = basis.interval.lower, basis.interval.upper, sympy.Symbol("t")
    assert [sum(column) for column in zip(*basis.matrix)] == [0] * degree + [1]
    for row, roots, polynomial in zip(basis.matrix, basis.roots, basis.polynomials, strict=True):
        assert polynomial.terms == {(degree - k,): c for k, c in enumerate(row) if c}
        assert list(roots) == sorted(set(roots))
        assert lower <= roots[0] <= roots[-1] <= upper
        factors = (sympy.Poly([1, -root], t) ** (1 if root in (lower, upper) else 2) for root in roots)
        assert sympy.Poly(row, t).all_coeffs() == (prod(factors) * row[0]).all_coeffs()
        assert polynomial(lower + (upper - lower) / 7919) > 0
    assert basis("2/5") == tuple(polynomial("2/5") for polynomial in basis.polynomials)


@pytest.mark.parametrize("degree", [1, 2, 3, 6])
def test_determinant_and_inverse(degree):
    basis = eg.minvo_basis(degree, interval=(0, 3))
    matrix = sympy.Matrix(basis.matrix)
    assert abs(matrix.det()) == basis.determinant
    assert matrix * sympy.Matrix(basis.inverse) == sympy.eye(degree + 1)


@pytest.mark.parametrize("name", ["minvo", "bernstein", "bspline", "power", "lagrange"])
@pytest.mark.parametrize("degree", [1, 4, 12])
def test_doubles_are_correctly_rounded(name, degree):
    basis = eg.polynomial_basis(name, degree)
    for doubles, exact in ((basis.float_matrix(), basis.matrix), (basis.float_inverse(), basis.inverse)):
        assert doubles.tobytes() == np.array([list(map(float, row)) for row in exact]).tobytes()


def test_a_tie_rounds_to_even():
    width = 1 + Fraction(3, 2**53)
    assert eg.minvo_basis(1, interval=("1/3", width)).float_inverse()[0, 1] == 1 + 2.0**-51


def test_slsqp_reaches_the_same_maximum():
    reached = slsqp.solve(5, slsqp.start(eg.minvo_basis(5, model=True)))
    assert reached == pytest.approx(float(eg.minvo_basis(5).determinant), rel=1e-9)


def test_closed_forms():
    root = eg.Algebraic(3).sqrt()
    assert [[8 * c for c in row] for row in eg.minvo_closed_form(2).matrix] == [
        [3, -2 * root, 1],
        [-6, 0, 6],
        [3, 2 * root, 1],
    ]
    assert eg.minvo_closed_form(3).determinant == (12881 + 2117 * eg.Algebraic(73).sqrt()) / 93312


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("bits", [32, 1500])
def test_roots_are_the_closed_forms_rounded(degree, bits):
    basis, exact = eg.minvo_basis(degree, bits=bits), eg.minvo_closed_form(degree)
    for ours, theirs in zip(sum(basis.roots, ()), sum(exact.roots, ()), strict=True):
        assert theirs in eg.Interval(ours - Fraction(1, 2 << bits), ours + Fraction(1, 2 << bits))
    assert exact.determinant in eg.Interval(basis.determinant, basis.determinant * (1 + basis.gap))


def test_the_answer_does_not_depend_on_the_floating_start():
    roots = optimum.optimal_roots(9, 60)
    assert optimum.rounded(optimum.polished(optimum.rounded(roots, 14), 70), 60) == roots


def test_bases_are_values():
    assert_is_a_value(eg.minvo_basis(3, interval=(0, "1/2"), bits=40, model=True))
    assert_is_a_value(eg.polynomial_basis("lagrange", 3, interval=(0, 1)))
    assert_is_a_value(eg.span_basis(1, [0, 0, "1/3", 1, 1], 2))
    assert eg.polynomial_basis("minvo", 3) == eg.minvo_basis(3) != eg.minvo_basis(3, bits=33)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: eg.minvo_basis(0), "1 or more"),
        (lambda: eg.minvo_basis(2.0), "whole number"),
        (lambda: eg.minvo_basis(True), "whole number"),
        (lambda: eg.minvo_basis(121), "BASIS_DEGREE"),
        (lambda: eg.minvo_basis(3, bits=10**9), "MINVO_BITS"),
        (lambda: eg.minvo_basis(9, bits=2), "use more bits"),
        (lambda: eg.minvo_basis(105, model=True, bits=14), "no feasible basis"),
        (lambda: eg.minvo_basis(3, model="yes"), "True or False"),
        (lambda: eg.minvo_basis(3, interval=(1, 1)), "single point"),
        (lambda: eg.minvo_basis(3, interval=(1, 0)), "swap"),
        (lambda: eg.minvo_basis(3, interval=[1]), "pair"),
        (lambda: eg.minvo_basis(3, interval=(0, "1e-200")).float_matrix(), "too large for a double"),
        (lambda: eg.minvo_basis(99, interval=(0, "1e-90000")), "POLYNOMIAL_BITS"),
        (lambda: eg.minvo_closed_form(4), "closed forms"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()
