import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests import support
from tests.shapes.spline_strategies import curves

CASES = [case for case in support.cases("degenerate_curves") if case["kind"] == "inflections"]


def monomial_curve(*coordinates):
    """The Bézier curve of polynomials in u = t - 1/3."""
    terms = [eg.Polynomial(text.replace("u", "(t - 1/3)"), "t").terms for text in coordinates]
    degree = max(k for each in terms for (k,) in each)
    return eg.Bezier.from_power([[each.get((k,), 0) for each in terms] for k in range(degree + 1)])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_cases(case):
    curve = eg.from_json(case["inputs"][0])
    for name in ("inflections", "cusps"):
        found, expected = getattr(eg, name)(curve), case["expected"][name]
        assert len(found) == len(expected)
        assert all(abs(t - eg.rational(each["t"])) < 1e-24 for t, each in zip(found, expected))
        assert f"has {len(found)} isolated" in eg.check(found.certificate())
        assert pickle.loads(pickle.dumps(found)).certificate() == found.certificate()


@pytest.mark.parametrize("knots", [[], ["1/3"], ["1/3"] * 5, ["1/4", "1/2"]])
@pytest.mark.parametrize(
    ("coordinates", "inflects", "stops"),
    [
        (("u", "u^3"), True, False),
        (("u", "u^4"), False, False),
        (("u^2", "u^3"), False, True),
        (("u^2", "u^4"), False, True),
        (("u^3", "u^5"), True, True),
        (("u", "u^3", "u^4"), True, False),
        (("u", "u^2", "u^3"), False, False),
    ],
)
def test_each_kind_of_point_inside_a_span_and_on_a_knot(coordinates, inflects, stops, knots):
    bezier = monomial_curve(*coordinates)
    curve = eg.NURBS(bezier.degree, [0] * len(bezier.points) + [1] * len(bezier.points), bezier.points).refine(knots)
    for found, expected in ((eg.inflections(curve), inflects), (eg.cusps(curve), stops)):
        assert found == [Fraction(1, 3)] * expected
        assert eg.check(found.certificate())


@settings(max_examples=15)
@given(support.curves(3, degrees=(4, 5)))
def test_torsion_zeros_agree_with_sympy(curve):
    t = sympy.Symbol("t")
    tops, bottom = curve.to_power()
    w = sympy.Poly(list(reversed(bottom or [1])), t)
    rows = [[sympy.Poly(list(reversed(column)), t) for column in zip(*tops)]]
    for power in (1, 2, 3):
        rows.append([p.diff(t) * w - power * p * w.diff(t) for p in rows[-1]])
    a, b, c = rows[1:]
    determinant = sum(a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3))
    found = eg.torsion_zeros(curve)
    if determinant.is_zero:
        assert (found, found.intervals) == ([], ((0, 1),))
    else:
        assert len(found) == determinant.sqf_part().count_roots(0, 1)
        assert all(eg.Polynomial(determinant.as_expr(), "t")(root) == 0 for root in found)


@given(st.sampled_from([2, 3]).flatmap(curves), st.sampled_from([1, -1]), st.booleans())
def test_the_checker_finds_the_same_answers(curve, sign, strict):
    keeps = eg.curvature_keeps_sign if curve.dimension == 2 else eg.torsion_keeps_sign
    results = [eg.inflections(curve), eg.cusps(curve), keeps(curve, sign=sign, strict=strict, interval=("1/2", 2))]
    for result in results + ([eg.torsion_zeros(curve)] if curve.dimension == 3 else []):
        assert eg.check(result.certificate())


def test_straight_stretches_corners_and_jumps():
    s_curve = eg.NURBS(2, [0, 0, 0, 1, 2, 3, 3, 3], [(0, 1), (0, 0), (1, 0), (2, 0), (2, -1)])
    assert (eg.inflections(s_curve), eg.inflections(s_curve).intervals) == ([1], ((1, 2),))
    assert eg.curvature_keeps_sign(s_curve, interval=(0, 2), strict=False)
    assert 1 <= eg.curvature_keeps_sign(s_curve, interval=(0, 2)).witness <= 2
    scallops = eg.NURBS(2, [0, 0, 0, 1, 1, 2, 2, 2], [(0, 0), (1, -1), (2, 0), (3, -1), (4, 0)])
    assert eg.curvature_keeps_sign(scallops).witness == 1
    assert eg.curvature_keeps_sign(scallops, interval=eg.Interval(1, 2))
    assert eg.cusps(eg.NURBS(1, [0, 0, 1, 2, 2], [(0, 0), (2, 2), (1, 1)])) == [1]
    apart = eg.NURBS(2, [0, 0, 0, 1, 1, 1, 2, 2, 2], [(0, 0), (1, -1), (2, 0), (5, 0), (6, 1), (7, 0)])
    assert eg.inflections(apart) == []


def test_the_sign_of_torsion_is_handedness():
    twisted = monomial_curve("u", "u^2", "u^3")
    assert eg.torsion_keeps_sign(twisted)
    assert not eg.torsion_keeps_sign(twisted, sign=-1)
    with pytest.raises(eg.InputError, match="2 coordinates, not 3"):
        eg.curvature_keeps_sign(twisted)
