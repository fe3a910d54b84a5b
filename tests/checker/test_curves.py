import copy

import pytest

import exactgeo as eg
from tests.support import damaged_copies

KNOTS = [0, 0, 0, 1, 1, 2, 2, 2]
BOWL = eg.NURBS(2, KNOTS, [(0, 3), (1, 1), (3, 0), (5, 1), (6, 3)], [1, 2, 1, 1, 1])
WAVE = eg.NURBS(3, [0, 0, 0, 0, 1, 2, 2, 2, 2], [(0, 0), (10, 12), (2, 13), (12, 0), (15, 7)], [1, 2, 1, 1, 1])
RESULTS = {
    "inner": lambda: eg.convex_domain(BOWL, 1),
    "empty": lambda: eg.convex_domain(BOWL, 1, box=[(0, 2), (-9, -2)]),
    "inflections": lambda: eg.inflections(WAVE),
    "sign": lambda: eg.curvature_keeps_sign(BOWL),
    "same": lambda: eg.same_curve(BOWL, BOWL.insert_knot("1/2")),
    "different": lambda: eg.same_curve(BOWL, BOWL.reverse()),
}


def is_true(name, claim):
    """Ask the solver about a claim that was changed."""
    curve, *others = map(eg.from_json, claim["inputs"])
    if others:
        return eg.same_curve(curve, *others) == claim["holds"]
    if name == "inflections":
        found, brackets = eg.inflections(curve), claim["parameters"]
        return len(found) == len(brackets) and all(t in eg.Interval(*ends) for t, ends in zip(found, brackets))
    options = {"sign": claim["sign"], "interval": claim["interval"]}
    if name == "sign":
        return eg.curvature_keeps_sign(curve, strict=claim["strict"], **options) == claim["holds"]
    if name == "empty":
        box = [sorted(map(eg.rational, ends)) for ends in claim["box"]]
        return box != [list(map(eg.rational, ends)) for ends in claim["box"]] or (
            eg.convex_domain(curve, claim["index"], box=box, **options).is_empty
        )
    return (
        eg.Polytope(claim["vertices"])
        in eg.convex_domain(curve, claim["index"], box=[(-999, 999)] * 2, **options).outer
    )


@pytest.mark.parametrize("name", RESULTS)
def test_a_damaged_certificate_is_rejected_unless_its_claim_is_still_true(name):
    certificate, rejected = RESULTS[name]().certificate(), 0
    assert eg.check(certificate)
    for path, damaged in damaged_copies(certificate):
        try:
            eg.check(damaged)
        except eg.CertificateError:
            rejected += 1
        else:
            assert is_true(name, damaged["claim"]), path
    assert rejected > 200


def test_the_outer_polytope_is_not_accepted_as_inner():
    domain = eg.convex_domain(eg.Bezier([(0, 0), (3, -2), (7, 0), (6, 4)]), 0, rtol="1e-2")
    certificate = domain.certificate()
    certificate["claim"]["vertices"] = domain.outer.to_json()["vertices"]
    with pytest.raises(eg.CertificateError, match="wrong sign"):
        eg.check(certificate)


def test_every_condition_of_an_emptiness_proof_is_needed():
    certificate = RESULTS["empty"]().certificate()
    assert any("corner" in condition for condition in certificate["evidence"]["conditions"])
    for i in range(len(certificate["evidence"]["conditions"])):
        damaged = copy.deepcopy(certificate)
        del damaged["evidence"]["conditions"][i]
        with pytest.raises(eg.CertificateError, match="no contradiction"):
            eg.check(damaged)
