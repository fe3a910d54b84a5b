"""An elementary surface against curves, polytopes and surfaces: ties, closed forms and deviations."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg

ZERO, UP, ASKEW, SEVEN = (0, 0, 0), (0, 0, 1), (1, 2, 3), (2, 3, 6)
HAIR = Fraction(1, 10**60)
BALL = eg.Sphere(ZERO, 1)


def box(low, high):
    return eg.Polytope([(x, y, z) for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])])


def gap(pair):
    return math.dist(*([float(x) for x in point] for point in pair.points))


CLOSED_FORMS = {
    "parallel planes": (eg.Plane(ZERO, SEVEN), eg.Plane(SEVEN, SEVEN), 7),
    "coaxial tubes": (eg.Cylinder(ZERO, ASKEW, 1), eg.Cylinder(ASKEW, ASKEW, 3), 2),
    "skew tubes": (eg.Cylinder(ZERO, (3, -2, 0), 1), eg.Cylinder(SEVEN, (0, 2, -1), 2), 4),
    "a tube over a plane": (eg.Cylinder(SEVEN, (3, -2, 0), 2), eg.Plane(ZERO, SEVEN), 5),
    "coaxial tori": (eg.Torus(ZERO, ASKEW, 3, 1), eg.Torus(ZERO, ASKEW, 3, 2), 1),
    "a torus over a plane": (eg.Torus(ZERO, SEVEN, 9, 4), eg.Plane(SEVEN, SEVEN), 3),
    "tubes end to end": (
        eg.Cylinder(ZERO, SEVEN, 1).restrict(v=(0, 3)),
        eg.Cylinder(SEVEN, SEVEN, 4).restrict(v=(0, 1)),
        5,
    ),
    "nested cones": (
        eg.Cone(ZERO, ASKEW, 1, "atan(3/4)").restrict(v=(None, 1)),
        eg.Cone(ZERO, ASKEW, "2.25", "atan(3/4)").restrict(v=(-1, 2)),
        1,
    ),
    "a ball in a tube": (BALL, eg.Cylinder(ZERO, ASKEW, 2), 1),
    "a ball in a ball": (eg.Sphere(ZERO, 2), eg.Sphere(SEVEN, 10), 1),
}
TIES = {
    "a segment and a ball": (eg.Bezier([(2, -1, 0), (2, "2.123456789012345", 0)]), BALL, 1),
    "a tangent": (eg.Bezier([(1, -1, 0), (1, 2, 0)]), BALL, 0),
    "a segment in a plane": (eg.Bezier([(2, -1, 0), (3, 0, -1)]), eg.Plane(ZERO, ASKEW), 0),
    "beside a ruling": (eg.Bezier([(2, 0, -3), (2, 0, 2)]), eg.Cylinder(ZERO, UP, 1).restrict(v=(0, 1)), 1),
    "a ball on a box": (box((1, -1, -1), (2, 3, 3)), BALL, 0),
    "a tube on a box": (box((1, -1, -1), (2, 3, 3)), eg.Cylinder(ZERO, (0, 1, 1), 1).restrict(v=(0, 1)), 0),
    "a tilted rim": (eg.Cylinder(ZERO, (3, 0, 4), 5).restrict(v=(-3, 0)), eg.Plane((0, 0, 3), UP), 0),
    "a circle on its tube": (eg.Parametric(["cos(t)", "sin(t)", "0"], domain=(0, "2*pi")), eg.Cylinder(ZERO, UP, 1), 0),
    "rims side by side": (
        eg.Cylinder(ZERO, UP, 1).restrict(v=(0, 1)),
        eg.Cylinder((3, 4, 5), UP, 1).restrict(v=(0, 1)),
        5,
    ),
    "lists": ([(9, 9, 9), eg.Bezier([(1, -1, 0), (1, 2, 0)])], [eg.Sphere((5, 5, -5), 1), BALL], 0),
}


@pytest.mark.parametrize(("a", "b", "exact"), CLOSED_FORMS.values(), ids=CLOSED_FORMS)
def test_a_closed_form_reaches_any_tol(a, b, exact):
    for pair in ((a, b), (b, a)):
        found = eg.distance(*pair, tol=HAIR)
        assert exact - HAIR <= found.lower <= exact <= found.upper <= exact + HAIR
        assert gap(found) == pytest.approx(exact) and pickle.loads(pickle.dumps(found)) == found
        assert not eg.separated(*pair, exact) and eg.separated(*pair, exact - HAIR)


def test_a_closed_form_that_borders_keep_out_of_reach_is_not_used():
    inner, outer = (eg.Cylinder(ZERO, UP, r).restrict(u, (0, 1)) for r, u in ((3, (-1, 0)), (4, ("pi/2", 2))))
    found = eg.distance(inner, outer)
    assert found.lower <= 5 <= found.upper and eg.separated(inner, outer, 4)


@pytest.mark.parametrize(("a", "b", "exact"), TIES.values(), ids=TIES)
def test_a_tie_is_decided(a, b, exact):
    witness = eg.separated(a, b, exact).witness
    assert gap(witness) == pytest.approx(exact) and pickle.loads(pickle.dumps(witness)) == witness
    assert witness.indices == ((1, 1) if isinstance(a, list) else (None, None))
    assert not exact or isinstance(a, eg.Cylinder) or eg.separated(b, a, exact - HAIR)


def test_coaxial_surfaces_that_cross_far_from_their_rims_collide():
    cone, tube = eg.Cone(ZERO, UP, 0, "pi/4").restrict(v=(0, 2)), eg.Cylinder(ZERO, UP, 1).restrict(v=(0, 2))
    assert eg.collide(cone, tube) and eg.distance(cone, tube).lower == 0


def test_a_hair_is_a_gap():
    assert not eg.collide(box((1 + HAIR, -1, -1), (2, 3, 3)), eg.Cylinder(ZERO, (0, 1, 1), 1))
    assert not eg.collide(eg.Bezier([(3 + HAIR, -1, 0), (3 + HAIR, 2, 0)]), eg.Torus(ZERO, UP, 2, 1))


@pytest.mark.parametrize(
    "surface",
    [
        eg.Plane(UP, ASKEW),
        eg.Sphere(UP, 2),
        eg.Cylinder(UP, ASKEW, 2),
        eg.Cone(UP, ASKEW, 1, "0.5"),
        eg.Cone(UP, UP, 0, "atan(1/2)"),
        eg.Torus(UP, ASKEW, 2, 1),
        eg.Torus(UP, UP, 2, 2),
    ],
    ids=repr,
)
def test_a_deviation_is_the_greatest_distance_of_many_points(surface):
    draw = random.Random(0)
    curves = [
        eg.Bezier([[draw.uniform(-4, 4) for _ in range(3)] for _ in range(4)], weights=[1, draw.uniform(1, 3), 2, 1])
        for _ in range(4)
    ]
    through_axis, beyond_apex = [(-1, 0, 5), (2, 0, 5)], [(-1, 0, -1), (0, 0, -9), (2, 0, -1)]
    along_ruling = [(-1, 0, 3), (2, 0, 9)]
    for curve in (*curves, *map(eg.Bezier, (through_axis, beyond_apex, along_ruling))):
        found = eg.hausdorff(curve, surface, directed=True)
        points = np.array([[float(x) for x in curve(Fraction(k, 300))] for k in range(301)])
        assert eg.batch.distances(surface, points)[0].max() <= found.upper + 1e-12
        assert eg.distance(found.points[0], surface).upper >= found.lower >= found.upper - Fraction("1e-10")
        assert gap(found) == pytest.approx(float(found.upper)) and pickle.loads(pickle.dumps(found)) == found


def test_a_circle_through_the_poles_strays_by_the_difference_of_radii():
    circle = eg.Parametric(["cos(t)", "0", "sin(t)"], domain=(0, "2*pi"))
    found = eg.hausdorff([circle, (1, 0, 0)], eg.Sphere(ZERO, "1.000001"), directed=True, tol="1e-20")
    assert found.lower <= Fraction("1e-6") <= found.upper <= found.lower + Fraction("1e-20")
