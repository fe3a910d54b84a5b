import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg

ROOT_2 = eg.Algebraic("sqrt(2)")
TRIANGLE = ["a + b > c", "b + c > a", "c + a > b"]
AREA = "sqrt((a + b + c)*(b + c - a)*(c + a - b)*(a + b - c))/4"


def ends(values):
    return [(each.lower, each.includes_lower, each.upper, each.includes_upper) for each in values.intervals]


@pytest.mark.parametrize(
    ("claim", "given", "expected"),
    [
        ("x + y <= k", "x^2 + y^2 <= 1", [(ROOT_2, True, None, False)]),
        ("x + y < k", "x^2 + y^2 <= 1", [(ROOT_2, False, None, False)]),
        ("x + y < k", "x^2 + y^2 < 1", [(ROOT_2, True, None, False)]),
        (f"a^2 + b^2 + c^2 >= k*{AREA}", TRIANGLE, [(None, False, eg.Algebraic("4*sqrt(3)"), True)]),
        ("1/(1 + x^2) > k", (), [(None, False, 0, True)]),
        ("x^2 + k*x + 1 > 0", (), [(-2, False, 2, False)]),
        ("k^2 == 2", (), [(-ROOT_2, True, -ROOT_2, True), (ROOT_2, True, ROOT_2, True)]),
        ("k*x == x", (), [(1, True, 1, True)]),
        ("k/k > 0", (), [(None, False, 0, False), (0, False, None, False)]),
        ("sqrt(k + x^2) >= 0", (), [(0, True, None, False)]),
        ("k*x != 1", (), [(0, True, 0, True)]),
        ("x + y <= 1", "x^2 + y^2 <= k", [(None, False, Fraction(1, 2), True)]),
        ("x + 2^(1/3) < k", "x < 1", [(eg.Algebraic("1 + 2^(1/3)"), True, None, False)]),
        ("x^2 < k", (), []),
        ("k^2 >= 0", "x > 0", [(None, False, None, False)]),
    ],
)
def test_known_sets(claim, given, expected):
    values = eg.holds_for("k", claim, given)
    assert ends(values) == expected
    assert bool(values) == bool(expected)
    assert all(isinstance(end, eg.Algebraic | None) for each in values.intervals for end in (each.lower, each.upper))


@settings(deadline=None, max_examples=20)
@given(st.lists(st.sampled_from(["k", "-k", "(k - 1)", "k^2", "0", "1", "-1"]), min_size=3, max_size=3), st.booleans())
def test_quadratics_against_their_vertex_and_ends(coefficients, is_strict):
    a, b, c = coefficients
    values = eg.holds_for("k", f"{a}*t^2 + {b}*t + {c} + 0*k {'>' if is_strict else '>='} 0", "0 <= t <= 1")
    for k in (Fraction(n, 4) for n in range(-20, 21)):
        p, q, r = (eval(each.replace("^", "**"), {"k": k}) for each in coefficients)
        least = min(p * t * t + q * t + r for t in (0, 1, min(max(Fraction(-q) / (2 * p), 0), 1) if p else 0))
        assert (k in values) == (least > 0 if is_strict else least >= 0)


def test_a_conic_nears_its_middle_control_point_as_the_weight_grows():
    k, t, w = eg.symbols("k t w")
    height = eg.Bezier([(0, 0), (1, 1), (2, 0)], [1, w, 1])(t)[1]
    assert ends(eg.holds_for(k, height < k, ["0 <= t <= 1", "w > 0"])) == [(1, True, None, False)]


def test_the_set_is_a_value():
    values = eg.holds_for(eg.symbols("k"), "x + y <= k", "x^2 + y^2 <= 1")
    assert all(each in values for each in (ROOT_2, "sqrt(2)", sympy.sqrt(2), 1.4142135623730951, "3/2"))
    assert "1.4142135623730950" not in values
    assert pickle.loads(pickle.dumps(values)) == values == eg.holds_for(*values.inputs)
    assert hash(values) == hash(eg.holds_for(*values.inputs))
    assert sympy.sympify(eg.holds_for("k", "k^2 < 1")) == sympy.Interval.open(-1, 1)
    assert values.to_json()["intervals"][0]["lower"]["double"] == 2**0.5


def test_the_symbols_own_assumptions_limit_the_set():
    k, x = sympy.Symbol("k", positive=True), sympy.Symbol("x")
    assert ends(eg.holds_for(k, x**2 >= k - 3)) == [(0, False, 3, True)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("kapa", "x < kappa"), "'kapa' is not among .*did you mean kappa"),
        (("k + 1", "x < k"), "symbol: "),
        (("k", "x + k"), "no relation"),
        (("k", "x < k", ["x > 1", "x < 0"]), "contradict"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.holds_for(*arguments)


def test_the_budget_runs_out():
    with pytest.raises(eg.UndecidedError, match="budget"):
        eg.holds_for("k", f"a^2 + b^2 + c^2 >= k*{AREA}", TRIANGLE, budget=100)
