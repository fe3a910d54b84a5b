import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.distance.scenes import CIRCLE, DOME, FLOOR, WAVE, assert_holds, assert_is_on, formula, quarter, tube
from tests.support import curves, patches, vectors

ARCH, CHORD = eg.Bezier([(0, 0), (1, 2), (2, 0)]), eg.Bezier([(0, 0), (2, 0)])
COUNT = 60


def cloud(thing):
    shares = [Fraction(k, COUNT) for k in range(COUNT + 1)]
    return np.array([thing(t) for t in shares] if callable(thing) else [thing], float)


@settings(max_examples=15)
@given(a=curves(2, (0, 4)), b=curves(2, (0, 3)) | vectors(2), directed=st.booleans())
def test_it_agrees_with_dense_samples_and_with_the_checker(a, b, directed):
    found = eg.hausdorff(a, b, directed=directed)
    ours, theirs = cloud(a), cloud(b)
    table = np.linalg.norm(ours[:, None] - theirs, axis=2)
    sampled = max(table.min(1).max(), 0 if directed else table.min(0).max())
    spacing = max(np.linalg.norm(np.diff(each, axis=0), axis=1).max(initial=0) for each in (ours, theirs))
    assert_holds(found, sampled, slack=spacing + 1e-9)
    for each in zip((a, b), found.points, found.parameters, found.indices):
        assert_is_on(*each)
    assert eg.check(found.certificate())


@settings(max_examples=6)
@given(curve=curves(3, (1, 2)), patch=patches())
def test_a_curve_from_a_patch_is_certified(curve, patch):
    found = eg.hausdorff(curve, patch, directed=True, tol="1e-6")
    assert found.upper >= max(eg.distance(curve(Fraction(k, 4)), patch, tol="1e-6").lower for k in range(5))
    assert eg.check(found.certificate())


def test_the_two_directions_differ():
    assert_holds(eg.hausdorff(ARCH, CHORD, directed=True), 1)
    assert_holds(eg.hausdorff(CHORD, ARCH, directed=True, tol="1e-30"), eg.Algebraic(3).sqrt() / 2, "1e-30")
    assert eg.hausdorff(CHORD, ARCH).farthest == "b"


def test_the_farthest_point_may_have_two_nearest_points():
    found = eg.hausdorff(CHORD, [(0, 1), (Fraction(7, 3), 1)], directed=True, budget=4)
    assert_holds(found, eg.Algebraic(Fraction(85, 36)).sqrt())


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**200), 10**200])
def test_curves_that_coincide_or_nearly_need_few_cuts(scale):
    wave, tol = WAVE.transform([[scale, 0], [0, scale]], (10**6 * scale, 0)), Fraction(scale) / 10**10
    assert_holds(eg.hausdorff(wave, list(wave.elevate().reverse().split("1/3")), tol=tol, budget=10), 0, tol)
    assert_holds(eg.hausdorff(quarter(scale), quarter(scale + 50 * tol), tol=tol, budget=10), 50 * tol, tol)


def test_one_circle_in_two_parametrizations():
    other = eg.Bezier([(1, 0), (1, 1), (0, 1)], [4, 2, 2])
    assert_holds(eg.hausdorff(quarter(1), other, budget=60), 0)
    assert_holds(eg.hausdorff(quarter(2), CIRCLE, directed=True), 1)


def test_an_edge_that_crosses_knot_lines():
    knots = [0, 0, 0, 1, 2, 3, 3, 3]
    heights = [0, 0, 2, 6, 9]  # The blossoms of x², over the abscissas below.
    places = [0, Fraction(1, 2), Fraction(3, 2), Fraction(5, 2), 3]
    face = eg.NURBSSurface((2, 2), (knots, knots), [[(x, y, z) for y in places] for x, z in zip(places, heights)])
    edge = eg.Parametric(["3*t", "1/7 + 2*t^2", "9*t^2 + 10^-7"], domain=(0, 1))
    found = eg.hausdorff(edge, face, directed=True, budget=30)
    assert_holds(found, Fraction(1, 10**7))
    assert eg.check(found.certificate())


def test_curves_and_surfaces_of_other_kinds():
    assert_holds(eg.hausdorff(formula("3*cos(t), 3*sin(t), t", ("1/9", 1)), tube(2), directed=True), 1)
    slope = eg.Bezier([(2, 0, 5), (0, 7, -60)])
    assert_holds(eg.hausdorff(slope, eg.Cylinder((0, 0, 0), (0, 0, 1), 1), directed=True), 6)
    root = eg.Algebraic(2).sqrt()
    assert_holds(eg.hausdorff(CHORD, CHORD.restrict(0, root / 2)), 2 - root)


def test_the_result_is_a_value():
    found = eg.hausdorff(ARCH, CHORD)
    assert found == eg.hausdorff(ARCH, CHORD) and len({found, pickle.loads(pickle.dumps(found))}) == 1
    assert pickle.loads(pickle.dumps(found)).certificate() == found.certificate()
    assert found != eg.hausdorff(ARCH, CHORD, directed=True)


def test_a_spent_budget_leaves_true_bounds():
    other = eg.Bezier([(1, 0), (1, 1), (0, 1)], [100, 10, 2])
    with pytest.raises(eg.UndecidedError, match="budget") as caught:
        eg.hausdorff(quarter(1), other.transform([[2, 0], [0, 2]]), tol="1e-25", budget=1)
    assert 1 in caught.value.bounds


@pytest.mark.parametrize(
    ("a", "b", "options", "message"),
    [
        ((0, 0, 0), DOME, {}, "b is a surface.*directed=True"),
        (DOME, (0, 0, 0), {"directed": True}, "a is a surface.*swap"),
        (ARCH, FLOOR, {}, "polytopes"),
        (ARCH, [], {}, "b is empty"),
        (ARCH, (0, 0, 0), {}, "coordinates"),
        (ARCH, CHORD, {"tol": 0}, "tol"),
        (ARCH, CHORD, {"directed": "no"}, "directed"),
    ],
)
def test_bad_input(a, b, options, message):
    with pytest.raises(eg.InputError, match=message):
        eg.hausdorff(a, b, **options)
