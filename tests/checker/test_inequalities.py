import json
from copy import deepcopy

import pytest

import exactgeo as eg
from exactgeo.queries.inequalities import evidence as proof_evidence
from tests.queries.inequalities.inequalities import TOUCHING, box, corner
from tests.support import damaged_copies

SQUARE, TRIANGLE, SEGMENT = eg.Polytope(box((0, 2), (0, 2))), eg.Polytope(corner(2)), eg.Interval(0, 2)
BOWL = eg.BezierSimplex.from_polynomial("x^2 + y^2", corner(2))
SADDLE = eg.BezierSimplex.from_polynomial("x^2 - y^2", corner(2))

RESULTS = {
    "subdivision": lambda: eg.prove_positive("x^2 - 2*x + y^2 - y + 3/2", SQUARE),
    "square": lambda: eg.prove_nonnegative("(x - y)^2 * (3 - x)", SQUARE),
    "flat": lambda: eg.prove_nonnegative("x*y", eg.Polytope([(-1, -1), (2, 2)])),
    "sturm": lambda: eg.prove_positive("(x^2 - 2)^2 + 1e-99", SEGMENT),
    "assumed": lambda: eg.prove_nonnegative(TOUCHING, SQUARE),
    "negative": lambda: eg.prove_nonnegative("(x - 1)^2 + (y - 1)^2 - 1/2", SQUARE),
    "zero": lambda: eg.prove_positive("(x^2 - 2)^2 + (y^2 - 3)^2", SQUARE),
    "convex": lambda: eg.prove_convex("x^3 + x^2 + x*y + y^2", TRIANGLE),
    "chord": lambda: eg.prove_convex(SADDLE),
    "strong": lambda: eg.prove_strongly_convex(BOWL),
    "weak": lambda: eg.prove_strongly_convex("x^2 + y^2", [(0, 0), (4, 0), (-1, 1)]),
    "minimum": lambda: eg.minimum("x^3 - 2*x", SEGMENT, tol="0.1"),
    "net": BOWL.net_is_convex,
    "ridge": SADDLE.net_is_convex,
}


@pytest.fixture(autouse=True)
def brief_certificates(monkeypatch):
    monkeypatch.setattr(proof_evidence, "_MORE_STEPS", 100)


def certificate_of(name):
    return json.loads(json.dumps(RESULTS[name]().certificate()))


def is_accepted(certificate):
    try:
        eg.check(certificate, allow_assumptions=True)
    except eg.CertificateError:
        return False
    return True


def claim_is_true(certificate):
    """Ask the solver about a claim."""
    claim, inputs = certificate["claim"], certificate["claim"]["inputs"]
    arguments = list(map(eg.from_json, inputs))
    if certificate["kind"] == "net":
        return arguments[0].net_is_convex() == claim["convex"]
    if certificate["kind"] == "extremum":
        return eg.minimum(*arguments).interval in eg.Interval(claim["lower"], claim["upper"])
    if claim["statement"] == "strongly convex" and len(inputs) == 2:
        arguments[1] = inputs[1]["vertices"]
    options = {"variables": arguments[0].variables} if len(inputs) == 2 else {}
    return getattr(eg, f"prove_{claim['statement'].replace(' ', '_')}")(*arguments, **options) == claim["holds"]


@pytest.mark.parametrize("name", RESULTS)
def test_damage_is_rejected_unless_it_leaves_a_proof(name):
    certificate = certificate_of(name)
    assert is_accepted(certificate)
    for path, damaged in damaged_copies(certificate):
        if is_accepted(damaged):
            if path[:1] == ("claim",):
                assert claim_is_true(damaged), path
            else:  # Some evidence has slack: a longer decimal, another vertex's number, or a spare assumption.
                assert {"interval", "simplices", "i", "j", "assumptions"} & set(path), path


@pytest.mark.parametrize(
    ("name", "method"), [("subdivision",) * 2, ("sturm",) * 2, ("assumed",) * 2, ("flat", "square")]
)
def test_each_method_is_used(name, method):
    (factor,) = certificate_of(name)["evidence"]["signs"][0]["factors"]
    assert factor["method"] == method


def test_an_assumption_must_be_allowed_and_cannot_be_hidden():
    certificate = certificate_of("assumed")
    with pytest.raises(eg.CertificateError, match="not allowed"):
        eg.check(certificate)
    assert "assuming: 9*x**2" in eg.check(certificate, allow_assumptions=True)
    del certificate["assumptions"]
    with pytest.raises(eg.CertificateError, match="not listed"):
        eg.check(certificate, allow_assumptions=True)


def forged(expression, region, statement, **factor):
    certificate = deepcopy(certificate_of("square"))
    polynomial = eg.Polynomial(expression, ["x"] if isinstance(region, eg.Interval) else ["x", "y"])
    certificate["claim"] |= {"inputs": [polynomial.to_json(), region.to_json()], "statement": statement}
    certificate["evidence"]["signs"] = [{"constant": 1, "factors": [{"polynomial": expression, "power": 1, **factor}]}]
    return certificate


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (("3 - x - y", SQUARE, "nonnegative", [[0, 1, 2]]), "do not cover"),
        (("3 - x - y", SQUARE, "nonnegative", [[0, 1, 2], [2, 1, 0]]), "do not cover"),
        (("3 - x - y", SQUARE, "nonnegative", [[1, 2, 2]]), "degenerate"),
        (("3 - x - y", SQUARE, "nonnegative", []), "no simplices"),
        (("3 - x - y", SQUARE, "nonnegative", [[0, 1, 2], [1, 2, 3]]), "negative coefficient"),
        (("x + y", SQUARE, "positive", [[0, 1, 2], [1, 2, 3]]), "not positive"),
    ],
)
def test_forged_subdivisions(certificate, reason):
    *claim, simplices = certificate
    with pytest.raises(eg.CertificateError, match=reason):
        eg.check(forged(*claim, method="subdivision", simplices=simplices, cuts=[]))


@pytest.mark.parametrize(
    ("expression", "statement", "accepted"),
    [
        ("x^2 * (2 - x)^3", "nonnegative", True),
        ("x * (x - 2)", "nonnegative", False),
        ("x", "positive", False),
        ("(x^2 - 2)^2", "positive", False),
        ("(x^2 - 2)^2 - 1e-30", "nonnegative", False),
    ],
)
def test_sturm(expression, statement, accepted):
    assert is_accepted(forged(expression, SEGMENT, statement, method="sturm")) == accepted


def test_sturm_with_a_root_at_a_fractional_end():
    region = eg.Interval("1/3", "5/2")
    assert is_accepted(forged("(x - 1/3) * (5 - 2*x) * (x^2 + 1/7)", region, "nonnegative", method="sturm"))
    assert not is_accepted(forged("(x - 1/3) * (x - 1) * (x - 2)", region, "nonnegative", method="sturm"))


def test_minors_prove_nothing_where_a_flat_region_makes_them_vanish():
    # On the line x = 0 both pivots are zero, although the polynomial is -y² there.
    region, text = eg.Polytope([(0, 0), (0, 1)]), "x^3 - y^2"
    certificate = forged(text, region, "convex")
    certificate["evidence"] = {"polynomial": text, "signs": [{"constant": 0, "factors": []}] * 2}
    with pytest.raises(eg.CertificateError, match="flat"):
        eg.check(certificate)


def test_a_point_cannot_be_located_on_a_simplex():
    arch = eg.Bezier([(0, 0), (1, 2), (2, 0)])
    half = eg.BezierSimplex.from_polynomial(["2*x", "4*x - 4*x^2"], [[0], ["1/2"]])
    with pytest.raises(eg.InputError, match="BezierSimplex"):
        eg.locate(half, (2, 0))
    certificate = eg.locate(arch, (2, 0)).certificate()
    certificate["claim"]["inputs"][0] = half.to_json()
    assert not is_accepted(certificate)
