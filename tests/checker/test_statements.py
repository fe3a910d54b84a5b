"""Forgeries of the kind "claim". Each has the right factors for its own statement, so only the proof is wrong."""

from copy import deepcopy
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.checker.arithmetic.polynomials import evaluate
from exactgeo.checker.geometry.boxes import Coefficients, Side

DISC = "x^2 + y^2 <= 1"


def with_evidence(target, source):
    """Return the statement of one certificate with the verdict and proof of another."""
    algebra = {key: target["evidence"][key] for key in ("radicals", "quotients")}
    claim = target["claim"] | {"holds": source["claim"]["holds"]}
    return target | {"claim": claim, "evidence": source["evidence"] | algebra}


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (("x*y <= 0.51", DISC), ("x*y <= 0.499", DISC)),
        (("x*y <= 0.51", DISC), ("x*y <= 0.51", "x^2 + y^2 <= 1.03")),
        (("x*y <= 0.500001", DISC), ("x*y <= 0.499999", DISC)),
        (("x + y < 1.5", DISC), ("x + y < 1.5", "x^2 + y^2 >= 1")),
        (("x + y < 1.5", DISC), ("x + y < 1.5", "x^2 + y^2 != 1")),
        (("x^4 + y^4 > 0.49", "x^2 + y^2 == 1"), ("x^4 + y^4 > 0.49", DISC)),
        (("t > 0", "t > 0"), ("t > 0", "t >= 0")),
        (("t^3 + t*s > 0", "t > 0 and s >= 0"), ("t^3 + t*s > 0", "t >= 0 and s > 0")),
        (("t + s > 0", "t > 0 and s >= 0"), ("t + s > 0", "t >= 0 and s >= 0")),
        (("x^2 >= 0", ()), ("x^2 > 0", ())),
        (("x^2 >= 0", ()), ("x^3 >= 0", ())),
        (("x/x == 1", "x > 0"), ("x/x == 1", "x >= 0")),
        (("sqrt(x) >= 0", "x >= 0"), ("sqrt(x) >= 0", "x >= -1")),
        (("sqrt(x) < 2", "0 <= x <= 3"), ("sqrt(x) < 2", "0 <= x <= 4")),
        (("sqrt(1/x) < 2", "1 <= x <= 3"), ("sqrt(-1/(x - 3.1)) < 2", "1 <= x <= 3")),
        (("abs(x) < 2", "-1 <= x <= 1"), ("abs(x) > 0", "-1 <= x <= 1")),
        (("x > 0 or x < 1", ()), ("x > 0 or x < 0", ())),
        (("x > 0", "x > 0 and y > 0"), ("x > 0", "x > 0 or y > 0")),
        (("x^2 < 5", "1 <= x <= 2"), ("not x^2 < 5", "1 <= x <= 2")),
    ],
)
def test_a_proof_serves_no_false_neighbour_and_a_counterexample_no_true_one(true, false):
    proof, refutation = eg.prove(*true).certificate(), eg.prove(*false).certificate()
    assert "false" not in eg.check(proof)
    assert "false" in eg.check(refutation)
    with pytest.raises(eg.CertificateError, match="may hold a counterexample"):
        eg.check(with_evidence(refutation, proof))
    with pytest.raises(eg.CertificateError, match="no counterexample"):
        eg.check(with_evidence(proof, refutation))


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        ("evidence.cuts", [], "left out"),
        ("evidence.cuts", [None], "may hold"),
        ("evidence.cuts", [0, None, None], "whole line"),
        ("evidence.cuts", [[0, "<", "0"], [0, "<", "1"]], "outside"),
        ("evidence.cuts", [[0, "<", "0"], None, [0, "<", "0"]], "nothing below"),
        ("evidence.cuts", [[1, "<", "0"]], "axis"),
        ("evidence.radicals", [], "not among"),
        ("evidence.radicals.0.1", "abs", "not among the radicals"),
        ("evidence.radicals.0.0", "x", "distinct"),
        ("evidence.radicals.0.2", 3, "later one"),
        ("evidence.quotients.2.0", "-1", "not among the quotients"),
        ("evidence.quotients.2.1.1", 0, "trivial"),
        ("evidence.method", "counterexample", "does not suit"),
        ("evidence", {"method": "z3"}, "not listed"),
        ("claim.statement.0", ">", "may hold"),
        ("claim.statement.0", "=<", "unknown operator"),
        ("claim.statement.1", "r0", "not a symbol"),
        ("claim.statement.1", "sin(x)", "unknown function"),
        ("claim.given", [], "may hold"),
        ("claim.holds", 1, "neither"),
    ],
)
def test_damage(path, value, reason):
    place = certificate = deepcopy(eg.prove("sqrt(x) < 2", "0 <= x <= 3").certificate())
    *outer, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in outer:
        place = place[key]
    place[last] = value
    with pytest.raises(eg.CertificateError, match=reason):
        eg.check(certificate, allow_assumptions=True)


def test_a_factor_that_cancels_hides_no_point():
    certificate = eg.prove("x^2 >= 0").certificate()
    certificate["claim"]["statement"][0] = ">"
    certificate["evidence"]["quotients"] = [["1", ["x", 3], ["x", -1]]]
    with pytest.raises(eg.CertificateError, match="not among the quotients"):
        eg.check(certificate)


@given(
    st.dictionaries(st.tuples(*[st.integers(0, 2)] * 3), st.integers(-2, 2).filter(bool), min_size=1, max_size=4),
    st.lists(st.tuples(st.integers(-1, 1), st.booleans(), st.integers(0, 1)), min_size=3, max_size=3),
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 1)), max_size=4),
)
def test_a_box_allows_the_sign_at_each_of_its_points(p, cuts, halvings):
    sides = [Side().cut(Fraction(value), is_below)[part] for value, is_below, part in cuts]
    coefficients = Coefficients.of(p, sides)
    for axis, half in halvings:
        coefficients, sides[axis] = coefficients.halves(axis)[half], sides[axis].halves()[half]
    weights = ([(1, 0)] * side.has_lower + [(0, 1)] * side.has_upper + [(1, 1), (1, 9)] for side in sides)
    for choice in product(*weights):
        value = evaluate(p, [Fraction(a * s.p + b * s.r, a * s.q + b * s.s) for (a, b), s in zip(choice, sides)])
        assert (value > 0) - (value < 0) in coefficients.signs(sides)
