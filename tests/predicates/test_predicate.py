import math
import pickle
import subprocess
import sys
from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.predicates import det, incircle, insphere, orient2d, orient3d, sqrt
from tests.predicates.support import CLASSICAL, awkward, classical_sign, oracle, random_formula, sign_or_2
from tests.support import ROOT, assert_is_a_value

seeds = st.integers(0, 2**32).map(Random)
X, Y = sympy.symbols("x y")


@given(seeds)
def test_rational_formulas_have_the_sign_that_fractions_give(rng):
    text = random_formula(rng, 4, "++--***/^na")
    predicate, true_sign = eg.Predicate(text, "x y z"), oracle(text)
    for values in (awkward(rng, 3) for _ in range(45)):  # Enough calls to start the filter.
        assert sign_or_2(predicate, values) == true_sign(values), (text, values)


@given(seeds)
def test_roots_have_the_sign_that_algebraic_numbers_give(rng):
    text = random_formula(rng, 3, "+--*/rrra")
    tie = f"({text})*(sqrt(2) + sqrt(x*x + 2)) - sqrt(8)*({text})/2 - ({text})*sqrt(x*x + 2) + z*1e-900"
    for values in ([rng.randint(-1, 4) for _ in range(3)] for _ in range(4)):
        expected = oracle(text)(values)
        assert sign_or_2(eg.Predicate(text, "x y z"), values) == expected
        assert sign_or_2(eg.Predicate(tie, "x y z"), values) == (2 if expected == 2 else eg.Sign.of(values[2]))


def test_nested_and_many_roots_cancel():
    nested = eg.Predicate("sqrt(x + y + 2*sqrt(x*y)) - sqrt(x) - sqrt(y) + z")
    assert [nested(0.1, 3, z) for z in (0, "1e-2000", "-1e-2000")] == [0, 1, -1]
    many = " + ".join(f"sqrt({k * k}*x)" for k in range(1, 21))
    assert eg.Predicate(f"{many} - 210*sqrt(x)")(3) == 0
    assert eg.Predicate("sqrt(x/y) - sqrt(2)/2")(-1, -2) == 0


def test_algebraic_values():
    root2, root3 = eg.Algebraic(2).sqrt(), sympy.sqrt(3)
    assert orient2d((0, 0), (1, root2), (root3, "sqrt(6)")) == 0
    assert orient2d((0, 0), (1, root2), (root3, eg.Algebraic(6).sqrt() + Fraction(1, 10**900))) == 1
    assert incircle((root2, 0), (1, 1), (0, root2), ("1/sqrt(2)", "sqrt(3/2)")) == 0
    assert eg.Predicate("sqrt(x)/y - 1")(root2, eg.Algebraic("x^4 - 2", 1)) == 0
    with pytest.raises(eg.InputError, match="division by zero"):
        eg.Predicate("1/(x*x - 2)")(root2)


@pytest.mark.parametrize("name", CLASSICAL)
def test_the_classical_predicates_agree_with_their_definitions(name):
    predicate, rng, seen = getattr(eg.predicates, name), Random(0), set()
    for _ in range(60):
        values = [rng.choice((0, 0, 1, 1, -1, 2)) for _ in predicate.variables]
        seen.add(expected := classical_sign(name, values))
        assert sign_or_2(predicate, values) == expected
    assert seen >= {-1, 0, 1}
    assert_is_a_value(predicate)


def test_shewchuks_signs():
    assert orient2d((0, 0), (1, 0), (0, 1)) == 1
    assert orient3d((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, -1)) == 1
    assert incircle((0, 0), (2, 0), (0, 2), (1, 1)) == 1
    assert insphere((0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, -2), (1, 1, -1)) == 1


def test_points_and_flat_numbers_are_the_same():
    points = np.array([[0, 0], [1, 0], [0.5, 5e-324]])
    forms = [points, [points], points.ravel(), [points.ravel()], points.tolist(), ("0", "0", "1", "0", "1/2", "1e-9")]
    assert [orient2d(*form) for form in forms] == [eg.Sign.POSITIVE] * 6
    with pytest.raises(eg.InputError, match="takes 3 points"):
        orient2d((0, 0, 0), (1, 1, 1))
    with pytest.raises(eg.InputError, match="takes 6 values"):
        orient2d((0, 0), (1, 1))


@pytest.mark.parametrize("bad", [math.nan, math.inf, "a", None, True, 1j])
def test_a_value_must_be_a_real_number(bad):
    predicate = eg.Predicate("x - 1", "x y")
    assert all(predicate(2.0, 0.0) == 1 for _ in range(40))
    with pytest.raises(eg.InputError, match=r"^y: "):
        predicate(2.0, bad)


def test_every_form_gives_the_same_predicate():
    text = eg.Predicate("x*y - 2*x + 1")
    assert eg.Predicate(lambda x, y: x * y - 2 * x + 1) == text == eg.Predicate(eg.Polynomial("1 + (y - 2)*x"))
    assert eg.Predicate(X * Y - 2 * X + 1)(3, 1) == text(3, 1) == -1
    assert text != eg.Predicate("x*(y - 2) + 1")
    for root in (lambda x: x**0.5 - 1, lambda x: sqrt(x) - 1, lambda x: np.sqrt(x) - 1, sympy.sqrt(X) - 1):
        assert eg.Predicate(root) == eg.Predicate("sqrt(x) - 1")
    matrix = sympy.Determinant(sympy.Matrix([[X, Y], [1, X]]))
    for form in (matrix, lambda x, y: det([[x, y], [1, x]]), lambda x, y: det(np.array([[x, y], [1, x]]))):
        assert eg.Predicate(form) == eg.Predicate("det(x, y, 1, x)") == eg.Predicate("x*x - y*1")
    assert eg.Predicate("det([[x, y], [1, x]])") == eg.Predicate("det([x, y], [1, x])") == eg.Predicate(matrix)
    assert eg.Predicate(X**2 - 3 * X * (Y + 1) - Y) == eg.Predicate("x^2 - 3*x*(y + 1) - y")
    assert eg.Predicate(lambda x, r=2: x - sqrt(r)) == eg.Predicate("x - sqrt(2)")
    assert_is_a_value(eg.Predicate(lambda x: 0.1 * x - 5e-324 + Fraction(1, 3)))
    assert eg.Predicate(X / Y) == eg.Predicate("x/y")
    assert eg.Predicate(lambda x, y: np.float64(0.5) * np.dot([x, y], [y, x]))(1, -1) == -1


def test_the_order_of_the_variables():
    assert eg.Predicate("b10 + b2 + y + a").variables == ("y", "a", "b2", "b10")
    assert eg.Predicate(lambda q, p, unused: p - q).variables == ("q", "p", "unused")
    assert eg.Predicate(eg.Polynomial("x - y", "y t x"))(1, 0, 0) == -1
    assert eg.Predicate(eg.Predicate("x - y"), [Y, X])(1, 0) == -1
    assert eg.Predicate(lambda *v: v[0] - v[1], "b a")(1, 0) == 1
    assert eg.Predicate(lambda a, b: a[0] * b[1], [("ax", "ay"), ("bx", "by")])((1, 0), (0, -1)) == -1


def test_a_bare_det_or_abs_is_a_variable():
    assert eg.Predicate("det*abs - det (det, 1, 1, abs) + abs(abs)").variables == ("abs", "det")
    assert eg.Polynomial("det + abs").variables == ("abs", "det")


def test_shared_terms_stay_shared():
    def doubling(x, y):
        for _ in range(3000):
            x = x + x
        return x - y

    predicate = pickle.loads(pickle.dumps(eg.Predicate(doubling)))
    assert [predicate(1, 2**3000 + step) for step in (-1, 0, 1)] == [1, 0, -1]
    assert repr(predicate) == "<Predicate: 2 variables, 3,003 terms>"


@given(seeds)
def test_it_is_a_value(rng):
    assert_is_a_value(eg.Predicate(random_formula(rng, 4, "+-*/^nnra"), "z y x"))


@pytest.mark.parametrize(
    "text", ["1/x", "x + 1/0", "0*(1/x)", "x/x", "(1/x)^0", "x^-2", "sqrt(x - 1)^2", "0*sqrt(x - 1e-999)"]
)
def test_no_simplification_hides_where_it_is_undefined(text):
    with pytest.raises(eg.InputError, match=r"division by zero|root of a negative"):
        eg.Predicate(text)(0)


def or_zero(function, *arguments):
    try:
        return function(*arguments)
    except ValueError:
        return 0


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda x: x if x > 0 else -x, "a - b in place of a > b"),
        (lambda x: 1 if x else 0, "branches"),
        (lambda x, y: max(x, y), "branches"),
        (lambda x: x == 0, "branches"),
        (lambda x, y: y if x in {0, 1} else x, "branches"),
        (lambda x, y: x * len({x, y}), "branches"),
        (lambda x: or_zero(math.sqrt, x) - 1, r"write x \*\* 0.5"),
        (lambda x: or_zero(max, x, 1) - x, "branches"),
        (lambda x: or_zero(pow, x, 0.1) - x, "whole number"),
        (lambda x, y: np.array([x, y], float).sum(), "into a float"),
        ("x*y >= 1", "a - b in place"),
        ("max(x, y)", "'max' is not a known function.*abs and det$"),
        (lambda x: math.sqrt(x), r"write x \*\* 0.5 or exactgeo.predicates.sqrt"),
        (lambda a, b: a[0] - b[0], "each is one number"),
        (lambda x: np.sin(x), "more than arithmetic"),
        (lambda x: x // 2, "write /"),
        (lambda x: 2**x, "fixed number"),
        (lambda x: x ** (1 / 3), "whole number"),
        (lambda x: None, "must return"),
        (lambda x: (x, x), "must return"),
        (lambda x: x * math.nan, "not a finite"),
        (lambda *x: x[0], "variables="),
        (lambda x: orient2d(x, 0, 0, 1, 1, 1), r"p\.formula"),
        (X > 0, "a - b in place"),
        ("sin(x)", "not algebraic"),
        ("x - pi", "pi is not rational"),
        ("x^y", "fixed number"),
        ("det(x, y, z)", "square matrix"),
        ("det(x, y", "comma"),
        ("det([[x, y], [z]])", "square matrix"),
        (sympy.Max(X, Y), "Max is not known here; a predicate has"),
        ("__import__('os')", "not a known function"),
        ("3", "no variables"),
        ([1], "formula must be"),
    ],
)
def test_a_bad_formula_says_what_to_write(formula, message):
    with pytest.raises(eg.InputError, match=message):
        eg.Predicate(formula)


def test_variables_order_a_functions_parameters_and_other_names_rename_them():
    assert eg.Predicate(lambda x, y, z: x - y * z, "z x y") == eg.Predicate("x - y*z", "z x y")
    assert eg.Predicate(lambda x, y: x - y, "b a") == eg.Predicate("b - a", "b a")


@pytest.mark.parametrize("half", [Fraction(1, 2), np.float64(0.5), np.float32(0.5), sympy.Rational(1, 2)])
def test_a_constant_of_any_type_may_stand_on_either_side(half):
    assert eg.Predicate(lambda x, y: half * x - y * half) == eg.Predicate("0.5*x - y*0.5")


def test_a_group_of_values_must_be_one_of_the_points():
    assert orient2d((0, 0), 1, 0, (0, 1)) == 1
    for values in (((0, 0, 1), 0, (0, 1)), (0, (0, 1), 0, (0, 1))):
        with pytest.raises(eg.InputError, match="takes 3 points"):
            orient2d(*values)


def test_sizes_are_refused_before_the_work():
    with pytest.raises(eg.LimitError, match="determinant"):
        eg.Predicate(f"det({', '.join(['x'] * 900)})")
    with pytest.raises(eg.LimitError, match="NUMBER_BITS"):
        eg.Predicate("((x^9999)^9999)^9999")(3)


def test_single_signs_load_nothing_heavy():
    script = """
import sys, exactgeo as eg
p = eg.predicates.orient2d
assert all(p(0.0, 0.0, 1.0, 1.0, i / 7, i / 7) == 0 for i in range(50)) and p.counterexample() and eg.export(p, "f")
assert not {"numba", "numpy", "sympy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
