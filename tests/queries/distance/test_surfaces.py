"""Surfaces against curves, polytopes and surfaces."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.distance.scenes import (
    DOME,
    TILT,
    askew,
    assert_holds,
    assert_is_on,
    bent_tube,
    formula,
    revolved,
    sheet,
    square,
    tube,
)
from tests.support import curves, patches, shared_file, vectors

BOX = eg.Polytope([(x, y, z) for x in (1, 4) for y in (-2, 2) for z in (1, 2)])
CYLINDER = eg.Parametric(["cos(u)", "sin(u)", "v"], ("u", "v"), [(0, "2*pi"), (0, 1)])
ARCH = eg.Bezier([(3, 0, 2), (4, 0, 6), (5, 0, 2)])
SLIGHT = Fraction(1, 10**40)
others = curves(3, (1, 3)) | patches() | st.lists(vectors(3), min_size=1, max_size=5).map(eg.Polytope)


def grid(thing):
    if isinstance(thing, eg.Polytope):
        return thing.vertices
    shares = [Fraction(k, 4) for k in range(5)]
    return [thing(t) for t in shares] if isinstance(thing, eg.Curve) else [thing(u, v) for u in shares for v in shares]


@settings(max_examples=15)
@given(patch=patches(), other=others, lift=st.sampled_from([0, 12]))
def test_the_bounds_are_attained_and_checked_independently(patch, other, lift):
    patch = patch.transform(offset=(0, 0, lift))
    found = eg.distance(patch, other, tol="1e-6")
    assert square(*found.points) <= found.upper**2 and found.upper - found.lower <= Fraction("1e-6")
    for each in zip((patch, other), found.points, found.parameters, found.indices):
        assert_is_on(*each)
    assert found.lower**2 <= min(square(p, q) for p in grid(patch) for q in grid(other))
    assert eg.check(found.certificate())


PARALLEL = {
    "planes": (sheet(0), sheet(1), 1),
    "tubes": (tube(1), tube(2, 1, 5), 1),
    "rounded tubes": (tube(1, middle=math.sqrt(0.5)), tube(2, 1, 5, middle=math.sqrt(0.5)), 1),
    "rims": (tube(1), tube(4, 7, 8), 5),
    "cones": (revolved([(1, 0), (7, 8)]), revolved([(6, 0), (12, 8)]), 4),
    "spheres": (bent_tube(1, 0), bent_tube(3, 0), 2),
    "tori": (bent_tube(1, 5), bent_tube(2, 5), 1),
    "axis": (tube(2), eg.Bezier([(0, 0, -1), (0, 0, 2)]), 2),
    "vases": (revolved([(1, -1), (2, 0), (1, 1)]), revolved([(1, -3), (3, 0), (1, 3)]), Fraction(1, 2)),
}


@pytest.mark.parametrize("name", PARALLEL)
def test_a_distance_that_is_taken_along_a_line_or_an_area_needs_few_steps(name):
    *shapes, expected = PARALLEL[name]
    found = eg.distance(*askew(*shapes), budget=300)
    assert_holds(found, expected, slack=Fraction(name == "rounded tubes", 10**15))
    assert eg.check(found.certificate())


@pytest.mark.parametrize("name", ["planes", "tubes", "rims", "cones", "axis"])
def test_a_threshold_is_exact(name):
    *shapes, expected = PARALLEL[name]
    at, below = (eg.separated(*askew(*shapes), by) for by in (expected, expected - SLIGHT))
    assert not at and below
    assert eg.check(at.certificate()) and eg.check(below.certificate())


def test_parallel_tubes_side_by_side_stay_in_the_kernel():
    other = tube(2).transform([[-1, 0, 0], [0, -1, 0], [0, 0, 1]], (3, 4, 1))
    assert_holds(eg.distance(*(each.transform(TILT) for each in (tube(1), other)), budget=1), 2)


def test_a_fine_tolerance():
    assert_holds(eg.distance(DOME, sheet(3), tol="1e-60"), 2, "1e-60")


@pytest.mark.parametrize("roof", [sheet, lambda z: eg.Polytope([(-5, -5, z), (9, 0, z), (0, 9, z)])])
@pytest.mark.parametrize("offset", [-Fraction(1, 10**20), 0, SLIGHT])
def test_a_touch_is_told_from_a_tiny_loop_and_from_a_tiny_gap(roof, offset):
    verdict = eg.collide(DOME, roof(1 + offset))
    assert bool(verdict) == (offset <= 0)
    assert eg.check(verdict.certificate())
    if not offset:
        assert verdict.witness.points[0] == (1, 1, 1)


def test_a_touch_at_irrational_parameters():
    ridge = eg.Parametric(["u", "v", "-(2*u^2 - 1)^2 - (3*v^2 - 1)^2"], ("u", "v"), [(0, 1), (0, 1)])
    verdict = eg.collide(eg.Polytope([(-5, -5, 0), (9, 0, 0), (0, 9, 0)]), ridge)
    assert [x**2 for x in verdict.witness.parameters[1]] == [Fraction(1, 2), Fraction(1, 3)]


@pytest.mark.parametrize("other", [eg.Bezier([(0, 0, 2), (1, 2, 1), (2, 1, -1)]), tube(Fraction(3, 2), -1, 2), BOX])
def test_a_crossing_has_an_exact_witness(other):
    patch = DOME.transform([[1, 0, 0], [0, 1, 0], [0, "1/7", "3/2"]])
    verdict = eg.collide(patch, other)
    assert eg.check(verdict.certificate())
    found = patch(*(Fraction(float(x)) for x in verdict.witness.parameters[0]))
    assert list(map(float, found)) == pytest.approx(list(map(float, verdict.witness.points[1])), abs=1e-12)


def test_a_trimmed_surface_ends_at_its_trim():
    cut = eg.Algebraic(2).sqrt() / 4
    part, wall = DOME.restrict(u=(0, cut)), eg.Polytope([(3, -9, -9), (3, 9, -9), (3, 0, 9)])
    assert_holds(eg.distance(part, wall), 3 - 2 * cut)
    assert eg.collide(part, tube(Fraction(1, 2), -1)) and not eg.collide(part, eg.Bezier([(1, 1, 0), (1, 1, 5)]))


def test_a_search_that_cannot_end_gives_its_bounds():
    wave = eg.BezierPatch([[(i, j, (i * j) % 3) for j in range(3)] for i in range(3)])
    with pytest.raises(eg.UndecidedError, match="budget") as caught:
        eg.distance(wave, DOME.transform(offset=(0, 0, 2)), tol="1e-300", budget=1, method="ellipsoid")
    assert eg.distance(wave, DOME.transform(offset=(0, 0, 2))).lower in caught.value.bounds


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ((3, 4, 0), 4),
        ((0, 0, "1/2"), 1),
        (formula("2*cos(t), 2*sin(t), t/10", (0, 3)), 1),
        (tube(3), 2),
        (ARCH, 5**0.5),
    ],
)
def test_a_surface_that_is_not_rational(other, expected):
    found = eg.distance(CYLINDER, other)
    assert_holds(found, expected, slack=1e-15)
    u, v = map(float, found.parameters[0])
    assert list(map(float, found.points[0])) == pytest.approx([math.cos(u), math.sin(u), v], abs=1e-14)
    assert pickle.loads(pickle.dumps(found)).points == found.points
    with pytest.raises(eg.InputError, match="rational"):
        found.certificate()


def test_a_formula_is_proved_to_cross_but_not_to_touch():
    through_a_joint = eg.Bezier([(0, 0, "1/2"), (0, 9, "1/2")])
    assert all(x in box for x, box in zip((0, 1, "1/2"), eg.collide(CYLINDER, through_a_joint).witness.points[0]))
    assert eg.collide(eg.Polytope([(x, y, z) for x in (-9, 9) for y in (-9, 9) for z in (-9, 9)]), CYLINDER)
    assert eg.collide(eg.Polytope([(-5, -5, "1/3"), (9, 0, "1/3"), (0, 9, "1/3")]), CYLINDER)
    assert eg.separated(CYLINDER, (3, 4, 0), "3.99999999999999999999") and not eg.separated(CYLINDER, ARCH, 3)
    with pytest.raises(eg.UndecidedError) as caught:
        eg.collide(CYLINDER, eg.Bezier([(1, -1, "1/2"), (1, 2, "1/2")]))
    assert 0 in caught.value.bounds


def test_rational_members_of_a_list_stay_exact_beside_a_formula():
    assert eg.collide([CYLINDER.transform(offset=(50, 0, 0)), DOME], sheet(1)).witness.indices == (1, None)


def test_a_pole_is_refused():
    with pytest.raises(eg.InputError, match="pole"):
        eg.distance(eg.Parametric(["u", "v", "sin(v)/u"], ("u", "v"), [(-1, 1), (0, 1)]), ARCH)


@pytest.mark.parametrize(
    ("surface", "expected"),
    [
        (eg.Plane((100, 100, -1), (0, 0, 1)), 3),
        (eg.Plane((0, 0, 0), (1, 0, 1)), 5 / 2**0.5),
        (eg.Cylinder((0, 0, 900), (0, 0, 1), 1), 2),
        (eg.Cylinder((0, 0, 0), (0, 0, 1), 1).restrict(v=(None, -1)), 13**0.5),
        (eg.Cone((3, 0, 90), (0, 0, 1), 0, "pi/9"), None),
        (eg.Cone((0, 0, 0), (0, 0, -1), 0, "pi/4"), 5 / 2**0.5),
        (eg.Extrusion(eg.Bezier([(0, -1, 50), (2, 0, 60), (0, 1, 70)]), (0, 0, 7)), 2),
        (eg.Sphere((0, 0, -2), 1), 4),
    ],
)
def test_elementary_surfaces_bounded_or_not(surface, expected):
    found = eg.distance(ARCH, surface)
    assert_holds(found, eg.distance(ARCH, surface.apex).upper if expected is None else expected, slack=1e-10)
    assert found.inputs == (ARCH, surface) == pickle.loads(pickle.dumps(found)).inputs


def test_two_unbounded_shapes_are_refused():
    for query in (eg.distance, eg.collide, eg.hausdorff):
        with pytest.raises(eg.InputError, match="both unbounded"):
            query(eg.Plane((0, 0, 0), (0, 0, 1)), [DOME, eg.Cylinder((0, 0, 0), (1, 0, 0), 1)])


def test_a_batch_of_curves_against_a_surface():
    lines = np.array([[[-1, 1, z], [3, 1, z]] for z in (0.5, 1, 1 + 2.0**-52, 3)])
    assert eg.batch.separated(lines, DOME, 0).tolist() == [False, False, True, True]


def test_the_teapot_s_lid_clears_its_body():
    pot = list(eg.read(shared_file("files/teapot.bpt")).shapes.values())
    assert eg.collide(pot[0], pot[1]) and eg.collide(pot[4:12], pot[16:20])
    # The two are only nearly round, so no level set fits, and all round the rim the distance is nearly the least.
    whole, quarter = eg.distance(pot[:4], pot[20:28], tol="1e-8"), eg.distance(pot[0], pot[24], tol="1e-9")
    assert_holds(whole, quarter.upper, "1e-8", slack=1e-9)
    assert eg.separated(pot[:4], pot[20:28], quarter.lower - Fraction("1e-8"))
    assert not eg.separated(pot[:4], pot[20:28], quarter.upper + Fraction("1e-8"))
