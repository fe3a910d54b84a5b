"""Certificates about curves with algebraic numbers, arcs and formulas, and forgeries near the truth."""

import copy
import json
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo import Bezier, Path
from exactgeo.checker.arithmetic import expressions, terms
from exactgeo.checker.arithmetic.bounds import Bounds, Unbounded
from exactgeo.checker.arithmetic.towers import keeping_ledger
from tests.checker.certificates import bezier, certificate, formula, path, point
from tests.queries.intersection.test_irrational_curves import CIRCLE, CYCLOID, LENS, QUARTER, SINE, TURN, curves, line
from tests.shapes.test_algebraic_nets import CIRCLE as NURBS_CIRCLE
from tests.support import shared_file

TANGENT = line(("sqrt(2)", 0), (0, "sqrt(2)"))
CUSPED, LOOP = Bezier([(0, 0), (2, 2), (0, 2), (2, 0)]), Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])
HAIR = Fraction(1, 10**60)

QUESTIONS = {
    "crossing": lambda: eg.intersect(QUARTER, line((0, 0), (2, 1))),
    "tangency": lambda: eg.intersect(QUARTER.transform(TURN), TANGENT.transform(TURN)),
    "at a knot": lambda: eg.intersect(NURBS_CIRCLE, line((-2, 1), (2, 1))),
    "at the seam": lambda: eg.intersect(CIRCLE, line((0, 0), (2, 0))),
    "in space": lambda: eg.intersect(QUARTER.transform([[1, 0], [0, 1], [1, 1]]), line((0, 0, 0), (2, 1, 3))),
    "formula": lambda: eg.intersect(SINE, CIRCLE),
    "loop": lambda: eg.self_intersections(LOOP.transform(TURN)),
    "nearest twice": lambda: eg.nearest(LENS, (1, "1/2")),
    "nearest everywhere": lambda: eg.nearest(NURBS_CIRCLE, (0, 0)),
    "algebraic point": lambda: eg.nearest(LOOP, (eg.Algebraic("sqrt(2)"), 2)),
    "location": lambda: eg.locate(CIRCLE, ("3/5", "4/5")),
    "cusp": lambda: eg.cusps(CUSPED.transform(TURN)),
    "reversal": lambda: eg.cusps(Path([QUARTER, line((0, 1), (1, 1))])),
    "inflection": lambda: eg.inflections(SINE),
    "inflection at a joint": lambda: eg.inflections(Path.from_svg("M0 0A2 2 0 0 1 2 1A2 2 0 0 0 4 2")),
}


def is_rejected(proof):
    try:
        eg.check(proof, allow_assumptions=True)
    except eg.CertificateError:
        return True
    return False


def moved(nested):
    return list(map(moved, nested)) if isinstance(nested, list) else str(Fraction(nested) + Fraction(1, 10**17))


def constant(text):
    return terms.of_tree(expressions.parse(text, list(terms.FUNCTIONS)), {})


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_true_claim_needs_no_assumption_and_none_near_it_passes(name):
    proof = json.loads(json.dumps(QUESTIONS[name]().certificate()))
    assert "nowhere else" in eg.check(proof)
    claim = proof["claim"]
    key = next(key for key in ("crossings", "parameters", "intervals") if claim.get(key))
    first, *rest = claim[key]
    forgeries = [{key: rest}, {key: [first, first, *rest]}, {key: [moved(first), *rest]}]
    forgeries += [{"squared_distance": moved(claim["squared_distance"])}] if "squared_distance" in claim else []
    assert all(is_rejected(proof | {"claim": claim | change}) for change in forgeries)


@pytest.mark.parametrize(("step", "count"), [(-HAIR, 2), (0, 1), (HAIR, 0)])
def test_a_tangency_is_told_from_a_near_one(step, count):
    proof = eg.intersect(CIRCLE, line(("-1/5", "7/5"), ("7/5", "1/5"))).certificate()
    proof["claim"]["inputs"][1] = bezier(("-1/5", Fraction(7, 5) + step), ("7/5", Fraction(1, 5) + step))
    box = proof["claim"]["crossings"][0]
    for listed in range(3):
        proof["claim"]["crossings"] = [box] * listed
        assert is_rejected(proof) == (listed != count)


@pytest.mark.parametrize(("step", "location"), [(-HAIR, "inside"), (0, "boundary"), (HAIR, "outside")])
def test_only_the_true_location_passes(step, location):
    proof = eg.classify(NURBS_CIRCLE, ("3/5", Fraction(4, 5) + step)).certificate()
    for listed, winding in (("inside", 1), ("boundary", None), ("outside", 0), ("inside", -1)):
        proof["claim"] |= {"location": listed, "winding": winding}
        assert is_rejected(proof) == (listed != location or winding == -1)


def test_a_gap_at_a_joint_is_seen():
    proof = eg.classify(LENS, (1, "1/2")).certificate()
    assert "winds 1" in eg.check(proof)
    proof["claim"]["inputs"][0]["segments"][1]["coordinates"][0] += " + 1e-300"
    with pytest.raises(eg.CertificateError, match="does not start where"):
        eg.check(proof)


def test_the_field_is_checked():
    proof = eg.intersect(QUARTER, line((0, 0), (2, 1))).certificate()
    assert eg.check(proof | {"evidence": {}}) == eg.check(proof)
    ((_, coefficients),) = proof["evidence"]["field"]["numbers"]
    for forged in ([str(-Fraction(c)) for c in coefficients], [str(HAIR), *coefficients[1:]]):
        damaged = copy.deepcopy(proof)
        damaged["evidence"]["field"]["numbers"][0][1] = forged
        with pytest.raises(eg.CertificateError, match="not that in the field"):
            eg.check(damaged)


def test_a_transcendental_tie_is_a_stated_assumption():
    proof = eg.cusps(CYCLOID).certificate()
    with pytest.raises(eg.CertificateError, match="assumptions"):
        eg.check(proof)
    assert "2 isolated" in eg.check(proof, allow_assumptions=True)
    assert "Arb" in eg.check(eg.distance(NURBS_CIRCLE, (2, 1)).certificate(), allow_assumptions=True)


@pytest.mark.parametrize(
    ("curve", "reason"),
    [
        (formula("t, 1/(t - 1/3)", 0, 1), "derivative everywhere"),
        (formula("t, tan(t)", 0, 2), "derivative everywhere"),
        (formula("t, t", "pi", 3), "domain is empty"),
        (formula("t, sqrt(1 - sqrt(2))", 0, 1), "no root"),
        (formula("t, a", 0, 1), "not among the variables"),
        (path(formula("cos(t), sin(t)", 0, 6)), "open"),
    ],
)
def test_a_curve_must_be_one(curve, reason):
    claim = {"rule": "nonzero", "location": "outside", "winding": 0}
    with pytest.raises(eg.CertificateError, match=reason):
        eg.check(certificate("irrational_winding", [curve, point(9, 9)], **claim))


def test_answers_without_a_certificate_say_so():
    for answer in (eg.intersect(QUARTER, CIRCLE), eg.same_curve(QUARTER, QUARTER), eg.locate(SINE, ("pi", 0))):
        with pytest.raises(eg.InputError, match="certificate"):
            answer.certificate()
    forged = certificate("irrational_crossings", [formula("cos(t), sin(t)", 0, 1), formula("cos(t), sin(t)", 0.5, 2)])
    assert is_rejected(forged | {"claim": forged["claim"] | {"crossings": []}})


@given(a=curves, b=curves)
@settings(max_examples=max(settings().max_examples // 10, 8))
def test_the_checker_agrees_with_the_queries(a, b):
    a, b = (each.transform([[1, "sqrt(2)"], [0, 1]]) for each in (a, b))
    answers = [eg.nearest(a, (1, 1)), eg.cusps(a), eg.inflections(a)]
    if all(len(set(each.points)) > 1 and not eg.self_intersections(each).overlaps for each in (a, b)):
        answers += [found for found in (eg.intersect(a, b), eg.self_intersections(a)) if not found.overlaps]
    for answer in answers:
        eg.check(answer.certificate())


def test_an_icon():
    for shape in eg.read(shared_file("files/icons/tools.svg")).shapes.values():
        eg.check(eg.self_intersections(shape).certificate())
        eg.check(eg.classify(shape, (8, 8)).certificate())


@given(name=st.sampled_from(sorted(terms.FUNCTIONS)), x=st.fractions(-40, 40), width=st.integers(0, 2**20))
def test_bounds_hold_mpmaths_values(name, x, width):
    x, u = x / 41 if name in ("asin", "acos") else x, terms.variable()
    around = Bounds.of(x, 24).padded(width)
    try:
        lower, upper = terms.FUNCTIONS[name](u).on(around).ends
    except Unbounded:
        return
    with mpmath.workdps(80):
        for end in around.ends:
            assert mpmath.mpmathify(lower) <= getattr(mpmath, name)(mpmath.mpmathify(end)) <= mpmath.mpmathify(upper)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(2) + sqrt(3) - sqrt(5 + 2*sqrt(6))",
        "cos(pi/9)*cos(2*pi/9)*cos(4*pi/9) - 1/8",
        "sin(2*asin(sqrt(5)/4) + pi) + sqrt(55)/8",
        "1/(2^(1/3) - 1) - 4^(1/3) - 2^(1/3) - 1",
        "tan(acos(3/5) - atan(1/2)) - 1/2",
        "sin(5*pi/12) - (sqrt(6) + sqrt(2))/4",
    ],
)
def test_algebraic_identities_are_exact(text):
    assert abs(sympy.sympify(text).evalf(50)) < 1e-45
    with keeping_ledger() as ledger:
        assert [constant(text + step).sign for step in ("", " + 1e-400", " - 1e-400")] == [0, 1, -1]
    assert not ledger.has_ties
