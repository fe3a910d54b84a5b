"""The kinds `self-intersect` and `measure`, recomputed in SymPy and mpmath."""

from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.reference.answers import read_cases
from exactgeo.reference.kind import load
from tests import support
from tests.reference import in_sympy
from tests.reference.in_sympy import S, T
from tests.shapes import spline_strategies

SQUARE = eg.Path.from_svg("M 0 0 H 2 V 2 H 0 Z")


@cache
def sample(kind, family):
    return list(eg.vectors(kind, count=6, seed=8, families=[family]))


def only(kind, shape):
    (case,) = eg.vectors(kind, shapes=[shape])
    return case


def real_roots(polynomial):
    found = polynomial.sqf_part().intervals(inf=0, sup=1, eps=sympy.Rational(1, 2**150), fast=True)
    return [lower for (lower, _), _ in found]


@pytest.mark.parametrize("family", [name for name in load("self-intersect").family_names if name != "overlap"])
def test_self_intersections_agree_with_sympy(family):
    cases = [case for case in sample("self-intersect", family) if case["inputs"][0]["type"] == "bezier"]
    for case in [case for case in cases if not {"huge", "tiny"} & set(case["flags"])][:2]:
        *tops, bottom = curve = in_sympy.homogeneous(case["inputs"][0])
        steps = (
            top.as_expr().subs(T, S) * bottom.as_expr() - top.as_expr() * bottom.as_expr().subs(T, S) for top in tops
        )
        first, second = (sympy.Poly(step, S, T).exquo(sympy.Poly(S - T, S, T)) for step in steps)
        places = [(t, in_sympy.point_at(curve, t)) for t in real_roots(first.resultant(second))]
        pairs = [(s, t) for (s, a), (t, b) in combinations(places, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) < 2**-120]
        theirs = [float(x) for pair in pairs if pair != (0, 1) for x in pair]
        ours = [crossing[key]["double"] for crossing in case["expected"]["crossings"] for key in "st"]
        assert ours == pytest.approx(theirs, rel=1e-15)


def double(real):
    return real["double"]


FEATURES = {
    ("self-intersect", "tangent"): lambda e: any(c["tangent"] for c in e["crossings"]),
    ("self-intersect", "endpoint"): lambda e: double(e["crossings"][0]["s"]) == 0,
    ("self-intersect", "overlap"): lambda e: len(e["overlaps"]) == 1,
    ("self-intersect", "cusp"): lambda e: e["count"] == 0,
    ("self-intersect", "tie"): lambda e: e["count"] == 3 and len({str(c["point"]) for c in e["crossings"]}) == 1,
    ("measure", "tie"): lambda e: double(e["signed_area"]) == 0 < double(e["area"]),
    ("measure", "tangent"): lambda e: double(e["area"]) == abs(double(e["signed_area"])),
}


@pytest.mark.parametrize(("kind", "family"), FEATURES)
def test_a_family_has_its_feature(kind, family):
    assert [FEATURES[kind, family](case["expected"]) for case in sample(kind, family)[::2]] == [True] * 3


@pytest.mark.parametrize(
    ("kind", "families"),
    [
        ("self-intersect", ["tangent", "endpoint", "overlap", "cusp", "tie", "closed"]),
        ("measure", ["cusp", "endpoint", "overlap", "tangent"]),
    ],
)
def test_the_margin_tells_hard_cases_from_ordinary_ones(kind, families):
    assert max(case["margin"] for family in families for case in sample(kind, family)) < 1e-9
    assert sorted(case["margin"] for case in sample(kind, "generic"))[3] > 1e-3


@pytest.mark.parametrize("gap", [2.0**-10, -(2.0**-30)])
def test_a_path_s_margin_is_its_near_miss_and_not_its_joints(gap):
    assert only("self-intersect", SQUARE)["margin"] >= 1 / 4
    hook = eg.Path(map(eg.Bezier, pairwise([(0, 0), (4, 0), (4, 4), (2, 4), (2, gap)])))
    case = only("self-intersect", hook)
    assert (case["expected"]["count"], case["margin"]) == (gap < 0, abs(gap) / 4)


def arc_length(segment):
    """Integrate between the turns of the speed, near which it may have a corner."""
    *tops, bottom = in_sympy.homogeneous(segment)
    square = sum((top.diff() * bottom - top * bottom.diff()) ** 2 for top in tops)
    cuts = sorted({0, 1, *(real_roots(square.diff()) if square.degree() > 0 else ())})
    above, below = ([mpmath.mpf(c.p) / c.q for c in each.all_coeffs()] for each in (square, bottom))
    return mpmath.quad(lambda t: mpmath.sqrt(abs(mpmath.polyval(above, t))) / mpmath.polyval(below, t) ** 2, cuts)


@pytest.mark.parametrize("family", load("measure").family_names)
def test_measures_agree_with_quadrature(family):
    for case in [case for case in sample("measure", family) if case["inputs"][0]["type"] != "nurbs"][:2]:
        (shape,), expected = case["inputs"], case["expected"]
        segments = shape.get("segments", [shape])
        unit = Fraction(double(expected["length"]))
        scaled = [{**each, "points": [[Fraction(x) / unit for x in p] for p in each["points"]]} for each in segments]
        with mpmath.workdps(25):
            assert abs(sum(map(arc_length, scaled)) - 1) < 2e-16
        assert (expected["area"] is None) == (shape["type"] != "path")
        if expected["signed_area"]:
            swept = [(x * y.diff()).integrate().eval(1) for x, y, _ in map(in_sympy.homogeneous, segments)]
            assert sympy.Rational(expected["signed_area"]["exact"]["value"]) == sum(swept)


def test_known_measures():
    bow_tie = only("measure", eg.Path.from_svg("M 0 0 L 4 3 V 0 L 0 3 Z"))["expected"]
    assert [bow_tie[key]["exact"]["value"] for key in ("length", "area", "signed_area")] == ["16", "6", "0"]
    quarter = eg.Path(
        [eg.Bezier([(2, 0), (2, 2), (0, 2)], [1, 1, 2]), *map(eg.Bezier, pairwise([(0, 2), (0, 0), (2, 0)]))]
    )
    found = only("measure", quarter)["expected"]
    for key, value in ("area", sympy.pi), ("length", sympy.pi + 4):
        lower, upper = (sympy.Rational(found[key]["enclosure"][end]) for end in ("lower", "upper"))
        assert lower < value < upper < lower * (1 + sympy.Rational(1, 2**62))
    assert found["signed_area"] is None


def test_a_length_that_cannot_be_told_from_a_short_number_is_enclosed_around_it():
    found = only("measure", eg.Bezier([(0, 0), (0, 0), (18, 0), (54, 27)]))["expected"]["length"]
    assert found["below"] < found["double"] == 61 < found["above"]  # The integral of 27t √(16 + 9t²).
    assert [Fraction(found["enclosure"][end]) - 61 for end in ("lower", "upper")] == [-(2**-58), 2**-58]


def test_an_area_is_graded_against_an_area_and_only_where_there_is_one(tmp_path):
    made = eg.vectors("measure", shapes={"big": SQUARE.transform([[1024, 0], [0, 1024]]), "line": SQUARE.segments[0]})
    for suffix in ("json", "csv"):
        made.write(path := tmp_path / f"v.{suffix}")
        assert list(read_cases(path)) == list(read_cases(made))
        for error, failed in (1, 0), (8, 1):
            answers = {"measure:big": {"area": 2048**2 + error}, "measure:line": {"length": 2, "area": 0}}
            assert eg.grade(path, answers, tol="1e-6").total[:2] == (2, failed)
    assert eg.grade(made, {"measure:big": {"area": None}, "measure:line": {"area": None}}).total.wrong == 1


@pytest.mark.parametrize("kind", ["self-intersect", "measure"])
@settings(max_examples=settings().max_examples // 4)
@given(curve=support.curves(degrees=(0, 3), numbers=st.integers(-1, 1)) | spline_strategies.curves())
def test_degenerate_shapes_of_a_user_s_are_answered_or_refused(kind, curve):
    try:
        document = eg.vectors(kind, shapes=[curve]).to_json()
    except eg.InputError as error:
        assert "none of the shapes" in str(error)
        return
    assert eg.grade(document, document, ulps=0)
    assert 0 <= document["cases"][0]["margin"] <= 1
