import operator
import pickle

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.theorems import identity, inequality, on_instances

a, b = eg.symbols("a b")
RELATIONS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}
TRIANGLE = [(0, 0), (1, 0), (0, 1)]


def test_identities_in_every_notation():
    x, y = sympy.symbols("a b")
    assert identity((x + y) ** 2, a * a + 2 * a * b + b * b).status == "proved"
    assert identity((x**2 - 1) / (x - 1), "a + 1")
    assert identity([[1, "0.5"]], [(1, 0.5)])
    assert identity(1, 2).witness == {}
    assert identity("1/(a - 1)", "1/(a - 2)").witness == {"a": 3}


@given(st.lists(st.integers(1, 4), max_size=5), st.lists(st.integers(1, 4), max_size=5))
def test_a_witness_avoids_the_roots_of_the_difference(first, second):
    gap = eg.Polynomial("*".join(["a*b", *(f"(a - {k})" for k in first), *(f"(b - {k}*a)" for k in second)]))
    assert gap(*identity(gap + b, b).witness.values())


def test_identities_between_shapes():
    curve = eg.Bezier([(0, a), (b, 1), (2, 2)], [1, 2, 1])
    assert identity(curve, curve.elevate().insert_knot("1/3"))
    witness = identity(curve, curve.subs(a=1)).witness
    at = witness["parameter"]
    assert curve.subs(a=witness["a"])(at) != curve.subs(a=1)(at)
    assert identity(curve, curve.insert_knot("1/2").split("1/2")[0]).witness == {"parameter": 1}
    p = eg.BezierSimplex.from_polynomial("a*x*y", TRIANGLE, variables="x y")
    assert identity(p, p.elevate().face([2, 0, 1]))
    assert not identity(0 * p.derivative((1, 0)), p)
    assert identity(eg.Parametric(["t*(t + a)"]), eg.Parametric(["t^2 + a*t"]))
    assert not identity(eg.Path([curve]), eg.Path([curve.reverse()]))


@pytest.mark.parametrize(
    ("gap", "relation", "region", "holds"),
    [
        ("a^2 - 2*a*b + b^2", ">=", None, True),
        ("a^2 - 2*a*b + b^2", ">", None, False),
        ("a^2 + b^2 + 1", ">", None, True),
        ("a^4*b^2 + a^2*b^4 - 3*a^2*b^2 + 1", ">=", None, True),
        ("a^2 - a^3/10^30", ">=", None, False),
        ("a^3 - 10^30", "<", None, False),
        ("a^2 + 1 - b^2/10^20", ">=", None, False),
        ("(a^2 - 200)^2", ">", None, False),
        ("a^3 + b^3 - a^2*b - a*b^2", ">=", {"a": (0, None), "b": (0, None)}, True),
        ("a^3 + b^3 - a^2*b - a*b^2", ">=", {"a": (0, None)}, False),
        ("a*b^2", "<=", {"a": (None, 0)}, True),
        ("a*b^2 + 1", ">", {"a": ("-1e-9", 1)}, False),
        ("a^2 - a", "<=", eg.Interval(0, 1), True),
        ("a^2 - a", "<", {"a": (1, 1)}, False),
        ("x + 2*y - 1", "<=", eg.Polytope(TRIANGLE), False),
        ("0", "<=", None, True),
        ("0", "<", None, False),
    ],
)
def test_inequalities(gap, relation, region, holds):
    outcome = inequality(gap, relation, 0, region)
    assert outcome == holds
    assert pickle.loads(pickle.dumps(outcome)).summary == outcome.summary
    if not holds:
        assert not RELATIONS[relation](eg.Polynomial(gap, list(outcome.witness))(*outcome.witness.values()), 0)
        for name, (lower, upper) in region.items() if isinstance(region, dict) else ():
            assert eg.rational(lower) <= outcome.witness[name] <= (outcome.witness[name] if upper is None else upper)


def test_a_region_gives_a_certificate():
    assert "nonnegative" in eg.check(inequality("x*y", "<=", "x", eg.Polytope(TRIANGLE)).certificate())


def test_a_strict_inequality_that_is_tight_at_infinity():
    assert inequality("(a*b - 1)^2 + a^2", ">", 0)
    assert not inequality("(a*b - 1)^2 + (a - b)^2", ">", 0)


def test_sides_and_regions_are_those_of_prove():
    t, p = sympy.Symbol("t"), sympy.IndexedBase("p")
    assert inequality("1/(1 + t^2)", "<=", 1)
    assert inequality("sqrt(x + y)", "<=", 1, eg.Polytope(TRIANGLE))
    assert inequality("abs(t)", "==", "t", eg.Interval(-1, 1)).witness["t"] < 0
    assert inequality(t**2, "<=", t, sympy.Interval(0, 1))
    assert inequality(t**2, "<", t, sympy.Interval.open(0, 1))
    assert inequality(t**2, "<", t, sympy.Interval.Lopen(0, 1)).witness == {"t": 1}
    assert inequality(p[0] * t, ">=", 0, {p[0]: sympy.Interval(0, sympy.oo), t: sympy.Interval(0, 1)})
    assert inequality(t, "<=", eg.Algebraic("sqrt(2)"), {t: sympy.Interval(0, sympy.sqrt(2))})


def test_ranges_give_a_certificate_of_the_same_statement():
    assert "with t >= 0 and t <= 1" in eg.check(inequality("t^2", "<=", "t", {"t": (0, 1)}).certificate())
    outcome = inequality(eg.Polynomial(sympy.Symbol("p", positive=True)), ">", 0)
    assert outcome.certificate()["claim"]["holds"] is outcome.holds is False


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: identity("sin(a)", 0), "left: .*rational function"),
        (lambda: identity("__import__('os')", 0), "left"),
        (lambda: identity([1], [1, 2]), "one length"),
        (lambda: identity(eg.Bezier([[0]]), 0), "must be"),
        (lambda: inequality(a, "=", 0), "relation"),
        (lambda: inequality(a, "<", "sin(a)"), "right"),
        (lambda: inequality(a, "<", 0, {"c": (0, 1)}), "bounds c"),
        (lambda: inequality(a, "<", 0, {"a": (1, 0)}), "range of a"),
        (lambda: inequality(a, "<", 0, (0, 1)), "region"),
        (lambda: inequality(a, "<", b, eg.Polytope(TRIANGLE)), "variables"),
        (lambda: on_instances(bool, []), "empty"),
        (lambda: on_instances(lambda n: None, [1]), "None"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()


def test_paths_are_compared_on_their_own_parameter():
    line = eg.Bezier([(0, 0), (a, 1)])
    assert identity(eg.Path([line]), eg.Path([eg.NURBS(1, [3, 3, 5, 5], line.points)]))
    assert not identity(eg.Path([line]), eg.Path([eg.NURBS(1, [3, 3, 5, 5], line.points, [1, 2])]))
    assert identity(eg.Path([line]), eg.Path([line, line])).witness == {"parameter": 2}


def test_a_witness_lies_in_the_formulas_domain():
    left, right = (eg.Parametric([text], domain=(5, 6)) for text in ("t*(t - 6)", "0"))
    at = identity(left, right).witness["t"]
    assert left(at) != right(at)


def test_a_region_does_not_pass_to_another_symbol_when_one_cancels():
    with pytest.raises(eg.InputError, match="variables"):
        inequality("a + b", ">=", "a", eg.Interval(0, 1))
    assert inequality("a + 1", ">", "a", eg.Interval(0, 1))


def test_sympys_assumptions_are_not_ignored():
    p, q = sympy.symbols("p q", commutative=False)
    with pytest.raises(eg.InputError, match="commute"):
        identity(p * q, q * p)
    with pytest.raises(eg.InputError, match="integer"):
        inequality(sympy.Symbol("p", integer=True), ">", 0)
    assert inequality(sympy.Symbol("p", positive=True), ">", 0)
    assert inequality(sympy.Symbol("p", real=True) ** 2, ">=", -(sympy.Symbol("q") ** 2))


@pytest.mark.parametrize("statement", [lambda n: [n > 5], lambda n: (k > 5 for k in range(n))])
def test_several_falsehoods_are_not_a_truth(statement):
    with pytest.raises(eg.InputError, match="all"):
        on_instances(statement, [1, 2])
