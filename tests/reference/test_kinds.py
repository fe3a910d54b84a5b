"""Every family of every kind, recomputed in SymPy. EXACTGEO_EXAMPLES makes the sample larger."""

import math
import os
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactgeo.errors import InputError
from exactgeo.queries.enclosures.minvo import minvo_basis
from exactgeo.reference import columns, inputs
from exactgeo.reference.grading import grade
from exactgeo.reference.kind import Holds, load
from exactgeo.reference.vectors import vectors
from tests import support
from tests.reference import in_sympy
from tests.reference.in_sympy import KINDS
from tests.shapes import spline_strategies

BITS = 256
ROUNDS = 1 + int(os.environ.get("EXACTGEO_EXAMPLES", 0)) // 100


@cache
def sample(kind):
    rounds = ROUNDS * (4 if kind == "distance" else 7)
    return list(vectors(kind, count=2 * len(load(kind).families) * rounds, seed=5))


def assert_agrees(ours, theirs, lengths, size, unit=1):
    if isinstance(theirs, dict):
        for key, value in theirs.items():
            assert_agrees(ours[key], value, lengths, size, size if key in lengths else 1)
    elif isinstance(theirs, list):
        assert len(ours) == len(theirs)
        for pair in zip(ours, theirs):
            assert_agrees(*pair, lengths, size, unit)
    elif isinstance(ours, dict) and theirs is not None:
        assert_is_real(ours, Fraction(int(theirs.numerator), int(theirs.denominator)), Fraction(unit) / 2**200)
    elif not isinstance(ours, dict | list):  # A coefficient that the domain does not see may be anything.
        assert ours == theirs


def assert_is_real(real, value, noise):
    below, above = Fraction(real["below"]), Fraction(real["above"])
    assert below - noise <= value <= above + noise
    assert real["above"] in (real["below"], math.nextafter(real["below"], math.inf))
    assert real["double"] in (real["below"], real["above"])
    assert abs(Fraction(real["double"]) - value) <= (above - below) / 2 + noise
    if "enclosure" in real:
        lower, upper = (Fraction(real["enclosure"][end]) for end in ("lower", "upper"))
        assert lower - noise <= value <= upper + noise
        assert upper - lower <= upper / 2**63
    elif "index" in real["exact"]:
        polynomial = sympy.Poly(sympy.parse_expr(real["exact"]["value"]))
        ends = value - noise, value + noise
        assert polynomial.eval(ends[0]) * polynomial.eval(ends[1]) < 0 or polynomial.count_roots(*ends)
        assert below < above
        if len(real["exact"]["value"]) < 500:
            assert real["exact"]["index"] in range(*(polynomial.count_roots(None, end) for end in ends))
    else:
        assert abs(Fraction(real["exact"]["value"]) - value) <= noise
        assert (below == above) == (Fraction(real["exact"]["value"]) == below)


def effort(kind, case):
    """Rank cases by what they cost SymPy, so that the quick run takes the first that is not dear."""
    points = sum(len(inputs.rows(shape)) for shape in case["inputs"]) + ("rational" in case["flags"])
    if kind in ("distance", "intersect"):
        return max(points, 6) + bool({"huge", "tiny"} & set(case["flags"]))
    return max(points, 12)


@pytest.mark.parametrize("kind", KINDS)
def test_each_family_agrees_with_sympy(kind):
    lengths = {field.group for field in load(kind).fields if field.holds is Holds.LENGTH}
    for family, is_moved in product(load(kind).families, (False, True)):
        cases = [case for case in sample(kind)[is_moved::2] if case["flags"][0] == family]
        for case in cases[:ROUNDS] if ROUNDS > 1 else [min(cases, key=lambda case: effort(kind, case))]:
            size = Fraction(inputs.size(case["inputs"][0]))
            try:
                assert_agrees(case["expected"], in_sympy.answer(kind, case["inputs"], BITS), lengths | {"point"}, size)
            except AssertionError as error:
                raise AssertionError(f"{case['id']} {case['flags']}") from error


def doubles(reals):
    return [real["double"] for real in columns.flat(reals)]


def shares_a_point(crossings):
    points = [str(crossing["point"]) for crossing in crossings]
    return len(set(points)) < len(points)


FEATURES = {
    ("evaluate", "cusp"): lambda e: not any(doubles(e["first"])),
    ("evaluate", "tangent"): lambda e: e["first"][0][1]["double"] == 0,
    ("side", "overlap"): lambda e: e["side"] == 0,
    ("side", "endpoint"): lambda e: e["side"] == 0,
    ("side", "cusp"): lambda e: e["side"] == 0,
    ("side", "tie"): lambda e: e["side"] == 0,
    ("intersect", "tangent"): lambda e: any(c["tangent"] and c["multiplicity"] > 1 for c in e["crossings"]),
    ("intersect", "endpoint"): lambda e: any(c["t"]["exact"]["value"] in ("0", "1") for c in e["crossings"]),
    ("intersect", "overlap"): lambda e: len(e["overlaps"]) == 1,
    ("intersect", "cusp"): lambda e: any(c["tangent"] is None for c in e["crossings"]),
    ("intersect", "tie"): lambda e: shares_a_point(e["crossings"]),
    ("nearest", "tie"): lambda e: e["count"] == 2,
    ("nearest", "endpoint"): lambda e: doubles(e["parameters"]) in ([0], [1]),
    ("nearest", "overlap"): lambda e: doubles(e["intervals"]) == [0, 1],
    ("distance", "tangent"): lambda e: e["collide"],
    ("classify", "tie"): lambda e: e["location"] == "boundary",
    ("inflections", "cusp"): lambda e: len(e["cusps"]) == 1,
    ("inflections", "overlap"): lambda e: doubles(e["straight"]) == [0, 1],
    ("inflections", "elevated"): lambda e: e["count"] == 0,
    ("enclose", "overlap"): lambda e: e["lower"][1] == e["upper"][1],
}


@pytest.mark.parametrize(("kind", "family"), FEATURES)
def test_a_family_has_its_feature_at_every_scale(kind, family):
    cases = [case for case in sample(kind) if case["flags"][0] == family and "ulp" not in case["flags"]]
    assert len(cases) > 3
    assert [case["id"] for case in cases if not FEATURES[kind, family](case["expected"])] == []


@pytest.mark.parametrize("kind", KINDS)
def test_inputs_are_normal_doubles_and_a_twin_differs_by_one_unit(kind):
    def numbers(case):
        described = map(columns.shape_columns, case["inputs"])
        return [x for shape in described for key in ("knots", "points", "weights") for x in shape[key]]

    for case, twin in zip(sample(kind)[::2], sample(kind)[1::2]):
        assert all(type(x) is float and (repr(x) == "0.0" or 1e-300 < abs(x) < 1e300) for x in numbers(twin))
        ((before, after),) = (pair for pair in zip(numbers(case), numbers(twin)) if pair[0] != pair[1])
        assert math.nextafter(before, after) == after or before == 0
        assert [flag for flag in twin["flags"] if flag != "ulp"] == case["flags"]


@pytest.mark.parametrize(
    ("kind", "families"),
    [
        ("evaluate", ["tie"]),
        ("side", ["near", "overlap", "endpoint", "cusp", "tie"]),
        ("intersect", ["tangent", "endpoint", "overlap", "cusp", "tie"]),
        ("nearest", ["tie", "tangent", "overlap"]),
        ("distance", ["tangent"]),
        ("classify", ["tie", "near"]),
        ("inflections", ["tangent", "endpoint", "cusp", "overlap"]),
    ],
)
def test_the_margin_tells_hard_cases_from_ordinary_ones(kind, families):
    assert max(case["margin"] for case in sample(kind) if case["flags"][0] in families) < 1e-9
    ordinary = sorted(case["margin"] for case in sample(kind) if case["flags"][0] == "generic")
    assert ordinary[len(ordinary) // 2] > 1e-3


def test_a_move_within_the_margin_keeps_the_side():
    for case in sample("side")[:28]:
        shape, point = case["inputs"]
        step = case["margin"] * inputs.size(shape, point)
        if shape["type"] == "bezier" and case["margin"] > 1e-14:
            moved = {"coordinates": [Fraction(x) + Fraction(step) for x in point["coordinates"]]}
            assert in_sympy.side(shape, moved, BITS)["side"] == case["expected"]["side"]


def test_a_distance_is_the_same_by_subdivision_as_by_algebra():
    for case in sample("distance")[1:12:2]:
        splines = [inputs.exact(inputs.as_spline(shape)) for shape in case["inputs"]]
        assert next(iter(vectors("distance", shapes=splines)))["expected"] == case["expected"]


def test_simplices_are_the_curve_in_the_minvo_basis():
    for case in sample("enclose")[:14]:
        if "rational" not in case["flags"]:
            (simplex,) = case["expected"]["simplices"]
            masses = minvo_basis(len(simplex) - 1, interval=(0, 1))(Fraction(2, 7))
            point = [sum(m * Fraction(x["exact"]["value"]) for m, x in zip(masses, axis)) for axis in zip(*simplex)]
            assert point == in_sympy.point_at(in_sympy.homogeneous(case["inputs"][0]), sympy.Rational(2, 7))


def test_an_insertion_at_an_end_agrees_with_scipy_on_the_point_that_the_domain_does_not_see():
    from scipy.interpolate import BSpline

    cases = [case for case in sample("knots") if case["flags"] == ["endpoint", "insertion"]]
    for case in cases:
        curve, at = case["inputs"]
        theirs = BSpline(curve["knots"], curve["points"], curve["degree"]).insert_knot(*at["coordinates"])
        ours = doubles(case["expected"]["points"])
        assert ours == pytest.approx(theirs.c.ravel()[: len(ours)].tolist())
    assert cases


tiny_curves = support.curves(degrees=(0, 3), numbers=st.integers(-1, 1))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 4)
@given(first=tiny_curves | spline_strategies.curves(), second=tiny_curves)
def test_degenerate_shapes_of_a_user_s_are_answered_or_refused(kind, first, second):
    try:
        made = vectors(kind, shapes=[first, second], count=4)
    except InputError as error:
        assert "none of the shapes" in str(error)
        return
    document = made.to_json()
    assert grade(document, document, ulps=0).total[:2] == (len(made), 0)
    assert all(0 <= case["margin"] <= 1 for case in document["cases"])


@given(curve=spline_strategies.curves(least=1), t=st.integers(0, 12))
def test_derivatives_are_the_library_s_own_at_and_between_knots(curve, t):
    (case,) = vectors("evaluate", shapes=[curve, (t / 4,)])
    rounded, found = inputs.exact(case["inputs"][0]), case["expected"]
    for order, reals in enumerate([found["point"], *found["first"], *found["second"]]):
        assert tuple(Fraction(real["exact"]["value"]) for real in reals) == rounded.derivative(order)(t / 4)


@pytest.mark.parametrize("gap", [1, 3, Fraction(1, 2**200)])
def test_a_distance_that_is_a_short_number_closes_its_cell(gap):
    bowl, floor = [(-1, 1), (0.5, -2), (2, 4)], [(-3, -float(gap)), (4, -float(gap))]
    (case,) = vectors("distance", shapes=[inputs.exact(inputs.bezier(points)) for points in (bowl, floor)])
    assert Fraction(case["expected"]["distance"]["enclosure"]["upper"]) == gap
