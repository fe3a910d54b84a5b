import json
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.queries.inequalities import nlsat, prover
from exactgeo.queries.inequalities.boxes import Subdivision
from exactgeo.queries.inequalities.claim_evidence import Evidence
from exactgeo.queries.inequalities.claims import read_statement
from exactgeo.queries.inequalities.searches import NEVER, Exhausted, run
from exactgeo.queries.inequalities.sign_conditions import System
from tests.queries.inequalities.inequalities import dense_on_a_ball
from tests.support import ROOT

CASES = {case["name"]: case for case in json.loads((ROOT / "tests" / "data" / "statements.json").read_text())}
DISC = "x^2 + y^2 <= 1"
x, y, t = sympy.symbols("x y t")


def truth(text, point):
    """Evaluate in SymPy, which shares nothing with the prover. Return `None` where any part is undefined."""

    def root(value):
        if value < 0:
            raise ArithmeticError
        return sympy.sqrt(value)

    def compare(part):
        relation = next(each for each in ("<=", ">=", "==", "!=", "<", ">") if each in part)
        left, right = (eval(side.replace("/", "*ONE/"), names) for side in part.split(relation))
        if (gap := sympy.sympify(left - right)).has(sympy.zoo, sympy.nan):
            raise ArithmeticError
        near = gap.evalf(60, chop=1e-50)
        return bool(eval(f"near {relation} 0", {"near": near if abs(near) > 1e-50 else 0}))

    names = {"sqrt": root, "ONE": sympy.S.One, **{name: sympy.sympify(value) for name, value in point.items()}}
    try:
        clauses = [list(map(compare, each.split(" and "))) for each in text.replace("^", "**").split(" or ")]
    except (ArithmeticError, TypeError):
        return None
    return any(map(all, clauses))


def is_counterexample(claim, given, point):
    return all(truth(each, point) for each in given) and not truth(claim, point)


def checked(verdict):
    """Check a certificate as it comes back from a file, and that it assumes just what the verdict says."""
    certificate = json.loads(json.dumps(verdict.certificate()))
    assert certificate["claim"]["holds"] is verdict.holds
    assert tuple(certificate.get("assumptions", ())) == verdict.assumptions
    assert ("z3" in repr(verdict)) == bool(verdict.assumptions)
    return eg.check(certificate, allow_assumptions=verdict.method == "z3")


@pytest.mark.parametrize("name", sorted(set(CASES) - {"ptolemy"}))
def test_known_statements(name):
    claim, given, holds = (CASES[name][key] for key in ("claim", "given", "holds"))
    verdict = eg.prove(claim, given)
    assert verdict == holds
    if not holds:
        assert all(type(value) is Fraction for value in verdict.witness.values())
        assert is_counterexample(claim, given, verdict.witness)
        assert "it is false" in checked(verdict)


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("x*y <= 0.51", DISC),
        ("x*y <= 0.5 + 1e-12", DISC),
        ("1/(1 + t^2) <= 1", ()),
        ("x^4 - x + 1 > 0", ()),
        ("a^2 + b^2 >= 2*a*b", ()),
        ("1/t >= 1", "0 < t <= 1"),
        ("sqrt(1 - x^2 - y^2) < 2", DISC),
        ("x + y < 1.5", "x^2 + y^2 == 1"),
        ("abs(x*y) < 2 and not x > 1", ["abs(x) <= 1", "y^2 <= 1"]),
        ("x^2 > 0", "x != 0"),
        ("x^2 >= 1", "x <= -1 or x >= 1"),
        ("2^(1/3) > 1.2599", ()),
        ("x < 1001", "(x - 1000)^2 + (y + 1e-3)^2 <= 1e-6"),
        (CASES["circle_5523_error"]["claim"], CASES["circle_5523_error"]["given"]),
        dense_on_a_ball(3, 6, 0),
    ],
    ids=lambda value: str(value)[:30],
)
def test_proofs_by_subdivision_assume_nothing(claim, given):
    verdict = eg.prove(claim, given)
    assert (verdict.holds, verdict.method, verdict.witness) == (True, "subdivision", None)
    assert "assuming" not in checked(verdict)


def test_a_proof_by_z3_says_so():
    verdict = eg.prove("x*y <= 1/2", DISC)
    assert (verdict.method, verdict.to_json()["method"]) == ("z3", "z3")
    assert "assuming: z3" in checked(verdict)
    with pytest.raises(eg.CertificateError, match="z3"):
        eg.check(verdict.certificate())


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("x + y <= 14142135623730950488/10^19", [DISC]),
        ("x + y <= 1", ["x^2 + y^2 == 1"]),
        ("x + y + z < 2.9", ["x^2 + y^2 + z^2 == 3"]),
        ("x + u < 3.2", ["x^2 + y^2 == 1", "u^2 + v^2 == 5"]),
        ("y < 2", ["y == x^2"]),
        ("x^2 < 2", []),
        ("x^2 > 2", ["x > 1"]),
        ("sqrt(x) + sqrt(y) != sqrt(18)", ["x == 2", "y == 8"]),
        (" + ".join(f"sqrt(x + {k})" for k in range(5)) + " < 10", ["x >= 0"]),
    ],
)
def test_counterexamples_are_rational_where_some_are(claim, given):
    verdict = eg.prove(claim, given)
    assert all(type(value) is Fraction for value in verdict.witness.values())
    assert is_counterexample(claim, given, verdict.witness)
    checked(verdict)


def test_an_isolated_counterexample_is_exact():
    verdict = eg.prove("x + y < sqrt(2)", DISC)
    assert verdict.witness == dict.fromkeys("xy", eg.Algebraic("sqrt(1/2)"))
    checked(verdict)
    verdict = eg.prove("x^2 != 2 or y^3 != 3 or x < 0")
    assert verdict.witness == {"x": eg.Algebraic("sqrt(2)"), "y": eg.Algebraic("3^(1/3)")}
    checked(verdict)


@pytest.mark.parametrize(
    ("claim", "part"),
    [
        ("x/x == 1", "1/x"),
        ("sqrt(x)^2 >= 0", "sqrt(x)"),
        ("not 1/x^2 < 0", "1/x**2"),
        ("x == 0 or x^-2 > 0", "x**(-2)"),
        ("0*sqrt(x - 5) == 0", "sqrt(x - 5)"),
        ("1/(1/x) == x", "1/x"),
        ("1/(sqrt(x^2) - abs(x)) != 5", "1/(sqrt(x**2) - abs(x))"),
    ],
)
def test_a_claim_must_be_defined(claim, part):
    verdict = eg.prove(claim)
    assert str(verdict).endswith(f"where {part} is undefined")
    checked(verdict)


def test_a_hypothesis_holds_only_where_it_is_defined():
    assert eg.prove("x > 0", "1/sqrt(x) != 0")
    assert eg.prove("x != 0", "not 1/x > 1")


TERMS = st.recursive(
    st.sampled_from(["x", "y", "x", "1", "2", "(1/2)", "(x - y)", "(x - 1)"]),
    lambda inner: st.builds(
        str.format, st.sampled_from(["({} + {})", "({} - {})", "{}*{}", "{}/({})", "sqrt({})", "abs({})"]), inner, inner
    ),
    max_leaves=4,
)
COMPARISONS = st.builds("{} {} {}".format, TERMS, st.sampled_from(["<", "<=", "==", "!=", ">=", ">"]), TERMS)
FORMULAS = st.builds(str.join, st.sampled_from([" and ", " or "]), st.lists(COMPARISONS, min_size=1, max_size=2))
BOUNDS = st.lists(
    st.sampled_from(["x >= 0", "x > 0", "x <= 1", "x < 2", "y > 0", "y == 1", "x > y", DISC]), unique=True
)


@settings(deadline=None)
@given(FORMULAS, BOUNDS, st.lists(COMPARISONS, max_size=1))
def test_small_statements_by_each_method_and_on_a_grid(claim, bounds, others):
    """Small integers make ties, poles and roots of zero common."""
    given = bounds + others
    grid = [dict(zip("xy", each)) for each in product(map(Fraction, ("-1", "0", "1/2", "1")), repeat=2)]
    try:
        system = System(read_statement(claim, given))
    except eg.InputError:  # A divisor is identically zero.
        return
    answers, subdivision = [], Subdivision(system)
    for search in (subdivision.search(), nlsat.Nlsat(10_000).search(system)):
        with suppress(Exhausted):
            answers.append(run(search, 3_000)[0])
    if answers and answers[0] is None and len(answers) == 2:
        eg.check(Evidence(system.statement, None, subdivision.cuts(), 0).certificate())
    assert len({point is None for point in answers}) <= 1
    for point in answers:
        if point is None:
            assert not any(is_counterexample(claim, given, each) for each in grid)
        elif all(type(value) is Fraction for value in point):
            assert is_counterexample(claim, given, dict(zip(system.statement.symbols, point)))


def test_sympy():
    p, n = sympy.Symbol("p", positive=True), sympy.Symbol("n", nonpositive=True)
    assert eg.prove(p + 1 / p >= 2)
    assert eg.prove(sympy.Abs(n - x) <= sympy.Abs(x) - n)
    assert eg.prove(sympy.Ne(n * x, 0), x > 0).witness["n"] == 0
    assert eg.prove(sympy.Symbol("q", nonzero=True) * x > 0, sympy.Eq(x, sympy.Symbol("q", nonzero=True)))
    assert eg.prove(sympy.Implies(x > 1, x ** sympy.Rational(3, 4) < x), x >= 0)
    assert eg.prove(sympy.Equivalent(x**2 < 1, (x < 1) & (x > -1)))
    assert eg.prove(t**2 <= t, sympy.Contains(t, sympy.Interval(0, 1)))
    assert eg.prove(t**2 < t, sympy.Contains(t, sympy.Interval.Ropen(0, 1))).witness == {"t": 0}
    assert eg.prove(t**2 >= 1, sympy.Contains(t, sympy.Interval(1, sympy.oo) | sympy.FiniteSet(-1)))
    assert eg.prove(x < sympy.cos(sympy.pi / 7), x < sympy.Rational(9, 10))
    assert eg.prove(p > 0)
    points = sympy.IndexedBase("b")
    assert "b[0] = " in checked(eg.prove(points[0] ** 2 > points[1] * points[0], "b[1] == 0"))


def test_polynomials_and_algebraic_numbers_are_sides():
    a, c0 = eg.symbols("a c0")
    plastic = eg.Algebraic("x^3 - x - 1", 0)
    assert eg.prove(a * a + 1 >= 2 * a)
    assert eg.prove(c0 <= plastic, c0**3 <= c0 + 1)
    verdict = eg.prove(c0 < plastic, c0**3 <= c0 + 1)
    assert verdict.witness == {"c0": plastic}
    checked(verdict)
    assert eg.prove(eg.Polynomial(sympy.Symbol("p", positive=True)) + x**2 > 0)


@pytest.mark.parametrize(
    ("claim", "given", "cause"),
    [
        ("x + 1", (), "claim: .* no relation"),
        (x + 1, (), "no relation"),
        (eg.Polynomial("x"), (), "no relation"),
        (x == y, (), "Eq"),
        ("x > 0", ["x > 1", "y"], r"given\[1\]: .* no relation"),
        ("x > 0", {"x": (0, 1)}, "given must be"),
        ("sin(x) <= 1", (), "transcendental"),
        (sympy.exp(x) > 0, (), "transcendental"),
        (sympy.floor(x) <= x, (), "floor"),
        ("x < pi", (), "transcendental"),
        ("2^x > 0", (), "transcendental"),
        ("x^(1/3) > 0", (), "square roots"),
        (sympy.Eq(x, sympy.I * y), (), "ImaginaryUnit"),
        ("1/0 > x", (), "division by zero"),
        (sympy.Symbol("n", integer=True) ** 2 >= x, (), "integer"),
        (sympy.Symbol("n", rational=True) >= x, (), "n has the SymPy assumption"),
        (sympy.Symbol("n", complex=True) ** 2 >= x, (), "complex"),
        (x > 0, sympy.Symbol("x", positive=True) > y, "two of SymPy's symbols"),
        ("x > 5", ["x > 1", "x < 0"], "contradict"),
        ("y > 5", [DISC, "x*y > 1/2"], "contradict"),
        ("1 > 0", ["sqrt(x) < 0"], "contradict"),
    ],
)
def test_bad_input(claim, given, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.prove(claim, given)


def test_the_budget_runs_out():
    for name, budget in [("ptolemy", 2_000), ("weitzenboeck", 200), ("knuth_interiority", 1)]:
        with pytest.raises(eg.UndecidedError, match="budget"):
            eg.prove(CASES[name]["claim"], CASES[name]["given"], budget=budget)


def test_a_point_from_z3_is_never_taken_on_trust(monkeypatch):
    monkeypatch.setattr(nlsat.Nlsat, "_ask", lambda *_: ((Fraction(1), Fraction(1)), 1))
    with pytest.raises(eg.UndecidedError):
        eg.prove("x*y <= 1/2", DISC, budget=5_000)


def test_verdicts_are_values():
    for verdict in (eg.prove("x*y <= 0.6", DISC), eg.prove("x^2 != 2")):
        copy = pickle.loads(pickle.dumps(verdict))
        assert (copy, hash(copy), repr(copy)) == (verdict, hash(verdict), repr(verdict))
        assert copy.certificate() == verdict.certificate() == eg.prove(*verdict.inputs).certificate()


def test_the_provers_for_polytopes_fall_back_on_the_same_search(monkeypatch):
    def stuck(*_, **__):
        yield NEVER

    monkeypatch.setattr(prover, "counterexample", stuck)
    cube = eg.Polytope(list(product((0, 2), repeat=3)))
    bowl = "(x - 1/3)^2 + (y^2 - 2)^2 + (z - 1)^2"
    verdict = eg.prove_nonnegative(bowl, cube)
    assert verdict.method == "z3"
    assert "z3" in eg.check(verdict.certificate(), allow_assumptions=True)
    assert eg.prove_positive(bowl, cube).witness == (Fraction(1, 3), eg.Algebraic("sqrt(2)"), 1)
    for verdict in (eg.prove_nonnegative(f"{bowl} - 1e-9", cube), eg.prove_convex(bowl, cube)):
        assert " is not " in eg.check(verdict.certificate())


def test_threads():
    cases = [case for case in CASES.values() if case["name"].startswith(("fritsch", "knuth", "bilinear", "conic"))]

    def witness(case):
        return eg.prove(case["claim"], case["given"]).witness

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(witness, cases * 4)) == list(map(witness, cases)) * 4


def test_ctrl_c_stops_z3_and_the_session_goes_on():
    script = f"""
import signal, threading, time, exactgeo as eg
from exactgeo.queries.inequalities import nlsat
signal.signal(signal.SIGINT, signal.default_int_handler)
nlsat._FIRST_TURN = 10**8
def watch():
    while True:
        for thread in threading.enumerate():
            if thread.name == "exactgeo z3" and thread.is_alive() and not thread.join(0.3) and thread.is_alive():
                return print("running", flush=True)
        time.sleep(0.01)
threading.Thread(target=watch, daemon=True).start()
try:
    eg.prove({CASES["ptolemy"]["claim"]!r}, budget=10**12)
except KeyboardInterrupt:
    print(bool(eg.prove("x*y <= 1/2", {DISC!r})))
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "running\n"
            child.send_signal(signal.SIGINT)
            assert (child.communicate(timeout=60)[0], child.returncode) == ("True\n", 0)
        finally:
            child.kill()


def test_messages_name_only_what_a_claim_may_use():
    assert "Algebraic('x**3 - 2', 0)" in eg.prove("1/(x - 2^(1/3)) != 0").summary
    with pytest.raises(eg.InputError, match=r"those are sqrt and abs$"):
        eg.prove("max(x, y) >= x")
