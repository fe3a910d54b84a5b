import json
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.checker.arithmetic.expressions import parse, polynomial
from exactgeo.checker.claims.distances import _has_zero
from tests.queries.distance.scenes import CIRCLE, FLOOR, WAVE, cup, formula, quarter
from tests.support import ROOT, damaged_copies

RELEASED = ROOT / "tests" / "data" / "version1" / "distances.jsonl"
GRAZING = formula("t, (2*t^2 - 1)^2", (0, 1))


def samples():
    """One certificate for each form of evidence."""
    results = [
        eg.distance([cup(2), (9, 9)], FLOOR, tol="1/10"),
        eg.separated(quarter(1), quarter(3), "1.999999"),
        eg.collide(GRAZING, FLOOR),
        eg.collide(GRAZING, eg.Bezier([(0, 0), (3, 0)])),
        eg.collide(WAVE, eg.Bezier([(0, 1), (3, "1/7")])),
        eg.separated(eg.Path([formula("t, 1/(1 + 30*t^2)", (-1, 2))]), (0, 2), "1/2"),
        eg.distance(CIRCLE, (3, 4), tol="1/10"),
    ]
    return [result.certificate() for result in results]


@pytest.mark.parametrize("line", RELEASED.read_text().splitlines(), ids=lambda line: json.loads(line)["kind"])
def test_released_certificates_still_prove_their_claims(line):
    assert eg.check(line, allow_assumptions=True).startswith("the distance between the two inputs is")


def is_true(claim):
    a, b = ([*map(eg.from_json, each)] if isinstance(each, list) else eg.from_json(each) for each in claim["inputs"])
    if "by" in claim:
        return eg.separated(a, b, claim["by"]) == claim["separated"]
    found = eg.distance(a, b)
    return eg.rational(claim["lower"]) <= found.upper and found.lower <= eg.rational(claim["upper"])


@pytest.mark.parametrize("number", range(6))
def test_damage_is_rejected_or_leaves_a_true_claim(number):
    certificate, rejected = samples()[number], 0
    assert eg.check(certificate)
    for path, copy in damaged_copies(certificate):
        try:
            eg.check(copy)
        except eg.CertificateError:
            rejected += 1
        else:
            assert is_true(copy["claim"]), path
    assert rejected > 100


@pytest.mark.parametrize(
    ("result", "key", "value"),
    [
        (lambda: eg.distance(cup(2), FLOOR), "lower", "2"),
        (lambda: eg.distance(cup(2), FLOOR), "upper", "1.99999999999999999999"),
        (lambda: eg.separated(quarter(1), quarter(3), "1.999999"), "by", "2"),
        (lambda: eg.separated(cup(2), FLOOR, 2), "by", str(2 - Fraction(1, 10**50))),
    ],
)
def test_a_stronger_claim_is_rejected(result, key, value):
    certificate = result().certificate()
    certificate["claim"][key] = value
    with pytest.raises(eg.CertificateError):
        eg.check(certificate)


def test_what_arb_bounded_must_be_listed_and_allowed():
    certificate = samples()[-1]
    assert "assuming" in eg.check(certificate, allow_assumptions=True)
    with pytest.raises(eg.CertificateError, match="not allowed"):
        eg.check(certificate)
    del certificate["assumptions"]
    with pytest.raises(eg.CertificateError, match="not listed"):
        eg.check(certificate, allow_assumptions=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(2*s - 1)^2 + (3*t - 1)^2", True),
        ("100*(2*s - 1)^2 + 100*(3*t - 1)^2 - 1", True),
        ("100*s^2 + 100*(3*t - 1)^2 - 1", True),
        ("3*t - 1", True),
        ("2*s^2 - 1", True),
        ("100*(2*s - 1)^2 + 100*(3*t - 1)^2 + 1", False),
        ("100*(2*s - 1)^2 + 100*(t - 2)^2 - 1", False),
    ],
)
def test_zeros_inside_the_square_are_found(text, expected):
    assert _has_zero(polynomial(parse(text), ["s", "t"])) == expected


@pytest.mark.parametrize("step", ["assumed", {"direction": ["1", "0"], "least": "1000"}])
def test_nothing_is_taken_on_trust_about_two_rational_curves(step):
    certificate = eg.separated(quarter(1), quarter(3), 1).certificate()
    certificate["claim"]["by"], certificate["evidence"]["subdivision"] = "100", [step]
    certificate["assumptions"] = samples()[-1]["assumptions"]
    with pytest.raises(eg.CertificateError):
        eg.check(certificate, allow_assumptions=True)


def test_nearly_parallel_cubics_need_no_assumption():
    inner = eg.Bezier([(0, 0), (1, 1), (2, 1), (3, 0)])
    outer = eg.Bezier([("-0.007", "0.007"), ("0.9945", "1.0102"), ("2.0055", "1.0102"), ("3.007", "0.007")])
    assert eg.check(eg.distance(inner, outer).certificate())


def test_an_arc_round_a_corner_needs_no_assumption():
    corner = eg.Polytope([(0, 0), (-2, -1), (-1, -2)])
    long_arc = formula("(1 - t^2)/(1 + t^2), 2*t/(1 + t^2)", ("-1/5", "6/5"))
    assert eg.check(eg.distance(long_arc, corner).certificate())
    assert eg.check(eg.distance(corner, quarter(1)).certificate())


def test_a_vertex_that_is_not_nearest_is_rejected():
    certificate = json.loads(RELEASED.with_name("distance_vertex.json").read_text())
    assert eg.check(certificate)
    certificate["claim"]["inputs"][1]["vertices"][0] = ["5", "5"]
    with pytest.raises(eg.CertificateError):
        eg.check(certificate)
    certificate = eg.separated(quarter(1), (0, 0), "0.9999").certificate()
    (step,) = certificate["evidence"]["subdivision"]
    step["vertex"], certificate["claim"]["inputs"][1] = 0, eg.Polytope([(0, 0), (5, 5)]).to_json()
    with pytest.raises(eg.CertificateError, match="not nearest"):
        eg.check(certificate)
