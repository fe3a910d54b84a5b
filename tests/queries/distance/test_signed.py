"""The sign of a distance, against shapes whose sides are known in closed form, and against inside tests."""

import pickle
import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.queries.distance.signed import exactly
from exactgeo.shapes.piecewise.oriented import oriented
from tests.real_surfaces import FILES, off_surface, spline_surfaces

TOL = Fraction(1, 10**10)
ROOT = eg.Algebraic(2).sqrt()
RING = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
MASSES = [1, 1, 2, 1, 1, 1, 2, 1, 1]
QUARTERS = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
CIRCLE = eg.NURBS(2, QUARTERS, RING, MASSES)
BOWL = eg.Parametric(["u", "v", "u^2 + v^2"], "u v", [(-2, 2), (-2, 2)])
UMBRELLA = eg.Parametric(["s*t", "s", "t^2"], "s t", [(-1, 1), (-1, 1)])
halves = st.integers(-6, 6).map(lambda k: Fraction(k, 2))
fewer = settings(max_examples=max(settings().max_examples // 2, 1))


def polygon(*corners):
    return eg.Path([eg.Bezier(side) for side in pairwise(corners)])


def revolved(degree, knots, profile, weights=None):
    points = [[(r * x, r * y, z) for r, z in profile] for x, y in RING]
    masses = [[a * b for b in weights or [1] * len(profile)] for a in MASSES]
    return eg.NURBSSurface((2, degree), (QUARTERS, knots), points, masses)


def prism(corners):
    knots = [0, *range(len(corners)), len(corners) - 1]
    return eg.NURBSSurface((1, 1), (knots, [0, 0, 1, 1]), [[(x, y, -9), (x, y, 9)] for x, y in corners])


SPHERE = revolved(2, [0, 0, 0, 1, 1, 2, 2, 2], [(0, -1), (1, -1), (1, 0), (1, 1), (0, 1)], [1, 1, 2, 1, 1])
SPIKE = [(0, 0), (3, 0), (0, Fraction(1, 2)), (-1, 3), (0, 0)]


def signs_of(shape, point):
    """Return the signs by each route, having checked that their bounds and their certificates agree."""
    quick, slow = eg.signed_distance(shape, point), exactly(oriented(shape), tuple(map(Fraction, point)), TOL)
    (sign,), (lower,), (upper,) = eg.batch.signed_distances(shape, [point])
    assert max(quick.lower, slow.lower, lower) <= min(quick.upper, slow.upper, upper)
    for found in (quick, slow):
        assert found.upper - found.lower <= TOL
    assert sum((x - Fraction(p)) ** 2 for x, p in zip(shape(*quick.parameters), point)) <= quick.upper**2
    return {quick.sign, slow.sign, None if sign == 2 else sign}


@given(st.tuples(halves, halves))
def test_a_circle(point):
    assert signs_of(CIRCLE, point) == {eg.Sign.of(point[0] ** 2 + point[1] ** 2 - 1)}


@pytest.mark.parametrize(
    "point",
    [(0, 0, 0), (0, 0, 3), (0, 0, "-1/2"), (0, 0, 1), ("3/13", "4/13", "12/13"), (2, 0, 0), ("1e-9", 0, "0.999")],
)
def test_a_sphere_with_its_centre_poles_and_seam(point):
    point = tuple(map(Fraction, point))
    assert signs_of(SPHERE, point) == {eg.Sign.of(sum(x * x for x in point) - 1)}


def test_many_points_about_a_sphere():
    points = np.random.default_rng(1).normal(size=(3000, 3))
    points[1000:] /= np.linalg.norm(points[1000:], axis=1, keepdims=True)
    signs, lower, upper = eg.batch.signed_distances(SPHERE, points)
    squares = [sum(Fraction(x) ** 2 for x in point) for point in points.tolist()]
    assert signs.tolist() == [eg.Sign.of(square - 1) for square in squares]
    for square, sign, a, b in zip(squares, signs.tolist(), map(Fraction, lower), map(Fraction, upper)):
        assert min(1 + sign * a, 1 + sign * b) ** 2 <= square <= max(1 + sign * a, 1 + sign * b) ** 2


@fewer
@given(st.tuples(halves, halves))
def test_sharp_corners_and_creases_give_inside_and_outside(point):
    expected = {"inside": -1, "boundary": 0, "outside": 1}[eg.classify(polygon(*SPIKE), point).to_json()["location"]]
    assert signs_of(polygon(*SPIKE), point) == signs_of(prism(SPIKE), (*point, 1)) == {expected}
    assert eg.check(eg.signed_distance(polygon(*SPIKE), point).certificate())


@fewer
@given(st.lists(st.tuples(halves, halves), min_size=2, max_size=4), st.tuples(halves, halves))
def test_a_simple_loop_agrees_with_its_winding_number(points, point):
    loop = eg.Path([eg.Bezier([(0, 0), *points]), eg.Bezier([points[-1], (0, 0)])])
    assume(loop.signed_area() > 0 and not eg.self_intersections(loop))
    expected = {"inside": -1, "boundary": 0, "outside": 1}[eg.classify(loop, point).to_json()["location"]]
    (sign,) = signs_of(loop, point)
    # Normals cancel only where the loop turns back, which puts a control point on the line of the closing segment.
    can_turn_back = any(x * points[-1][1] == y * points[-1][0] for x, y in points[:-1])
    assert sign == expected or (sign is None and (can_turn_back or eg.cusps(loop.segments[0])))
    assert eg.check(eg.signed_distance(loop, point).certificate(), allow_assumptions=sign is None)


@pytest.mark.parametrize(
    ("shape", "point", "sign"),
    [
        (eg.Bezier([(0, 0), (2, 0)]), (3, 0), None),
        (eg.Bezier([(0, 0), (2, 0)]), (3, "1e-300"), -1),
        (eg.Bezier([(0, 0), (0, 0), (2, 0)]), (-1, -1), 1),
        (eg.Bezier([(1, 1), (1, 1)]), (0, 0), None),
        (eg.Parametric(["t^2", "t^3"], domain=(-1, 1)), (-1, "1/9"), None),
        (eg.Parametric(["t^3", "t^6"], domain=(-1, 2)), (0, -1), 1),
        (polygon((0, 0), (2, 0), (0, 0)), (1, 1), None),
        (eg.Path([eg.Bezier([(0, 0), (2, 0)]), eg.Bezier([(0, 2), (2, 2)])]), (1, 1), None),
        (eg.Path([eg.Bezier([(0, 0), (2, 0)]), eg.Bezier([(0, 2), (2, 2)])]), (1, 1 + Fraction(1, 10**40)), 1),
        (prism([(0, 0), (2, 0)]), (3, 0, 1), None),
        (prism([(0, 0), (2, 0)]), (1, 0, 1), 0),
        (prism([(0, 0), (2, 0), (0, 0)]), (3, 1, 1), None),
        (prism(SPIKE), (5, "-1/4", 10), 1),
        (revolved(1, [0, 0, 1, 1], [(1, 0), (2, 0)]), (0, 0, 0), None),
        (revolved(1, [0, 0, 1, 2, 2], [(9, 1), (1, 0), (9, -1)]), (0, 0, "1/2"), 1),
        (revolved(1, [0, 0, 1, 1], [(1, 0), (0, 4)]), (0, 0, 5), 1),
        (revolved(1, [0, 0, 1, 1], [(1, 0), (0, 4)]), (3, 0, 8), 1),
        (BOWL, (0, 0, 2), 1),
    ],
)
def test_borders_cusps_ties_and_poles(shape, point, sign):
    assert signs_of(shape, point) == {sign}
    assert eg.check(eg.signed_distance(shape, point, tol="1e-3").certificate(), allow_assumptions=True)


def test_a_pinch_may_be_undecided_but_has_its_bounds():
    with pytest.raises(eg.UndecidedError, match="zero of the normal") as caught:
        eg.signed_distance(UMBRELLA, (0, 0, -1))
    assert 1 in caught.value.bounds


def test_elementary_and_swept_surfaces():
    tube = eg.Cylinder((0, 0, 0), (0, 0, 7), 1)
    points = [("0.6", "0.8", 5), (0.6, 0.8, 5), (0, 0, 1), (3, 4, 0)]
    assert [eg.signed_distance(tube, point).sign for point in points] == [0, 1, -1, 1]
    signs, lower, upper = eg.batch.signed_distances(tube, points)
    assert signs.tolist() == [0, 1, -1, 1] and lower[3] <= 4 <= upper[3]
    wall = eg.Extrusion(CIRCLE.transform([[1, 0], [0, 1], [0, 0]]), (0, 0, 1))
    assert eg.batch.signed_distances(wall, points)[0].tolist() == [0, 1, -1, 1]
    with pytest.raises(eg.InputError, match="no certificate"):
        eg.signed_distance(tube, (3, 4, 0)).certificate()


def polyline(corners, knots=None):
    return eg.NURBS(1, knots or [0, *range(len(corners)), len(corners) - 1], corners)


@pytest.mark.parametrize(
    ("corners", "point", "sign"),
    [
        ([(-2, 1, 0), (0, 2, 0), (-1, 1, 1)], (1, 1, "-1/2"), 1),
        ([(-2, 1, 0), (0, 2, 0), (-1, 1, 1)], (1, 2, -3), 1),
        ([(1, 2, 0), (-1, 0, 1), (0, 1, 0)], (-3, 0, 1), -1),
        ([(2, 1, 1), (2, -1, 1), (2, 1, 0)], ("-1/2", 1, 1), None),
        ([(0, 0, 0), (9, 0, 0), (9, 0, 0), (0, 1, 0)], (10, -1, 0), 1),
    ],
)
def test_an_extrusion_weighs_a_vertex_as_the_same_spline_does(corners, point, sign):
    curve = polyline(corners)
    spline = eg.NURBSSurface((1, 1), (curve.knots, [0, 0, 1, 1]), [[(x, y, z), (x, y, z + 1)] for x, y, z in corners])
    assert eg.signed_distance(eg.Extrusion(curve, (0, 0, 1)).restrict(v=(0, 1)), point).sign == sign
    assert len(set(corners)) < len(corners) or eg.signed_distance(spline, point).sign == sign


@pytest.mark.parametrize("point", [(11, 5), (11, -5), (5, "1/4"), (5, -1), (31, 5), (31, -5), (25, "1/4"), (-1, 2)])
def test_the_sweep_of_two_closed_contours_has_their_inside(point):
    sides = [polygon((10 + x, 0), (x, 1), (x, 0), (10 + x, 0)).segments for x in (0, 20)]
    outline = eg.Path([*sides[0], *sides[1]])
    wall = eg.Extrusion(outline.transform([[1, 0], [0, 1], [0, 0]]), (0, 0, 1))
    assert eg.signed_distance(wall, (*point, 3)).sign == (-1 if eg.classify(outline, point).location == "inside" else 1)


def test_a_sweep_that_stalls_long_is_undecided_and_one_along_its_axis_has_no_side():
    with pytest.raises(eg.UndecidedError, match="high order"):
        eg.signed_distance(eg.Extrusion(eg.Parametric(["t^5", "t^10", 0], domain=(-1, 1)), (0, 0, 1)), (0, -1, 0))
    needle = eg.Revolution(polyline([(0, 0, 0), (0, 0, 9), (1, 0, 9)]), (0, 0, 0), (0, 0, 1))
    assert eg.signed_distance(needle, (1, 0, 1)).sign is None


def test_a_sweep_is_measured_from_the_near_side_of_a_jump():
    wall = eg.Extrusion(polyline([(0, 0, 0), (1, 0, 0), (9, 9, 0), (8, 9, 0)], [0, 0, 1, 1, 2, 2]), (0, 0, 1))
    assert [eg.signed_distance(wall, (2, y, 0)).sign for y in (1, 0, -1)] == [-1, None, 1]
    assert eg.nearest(wall, (2, 1, 5)).points == ((1, 0, 5),)
    assert eg.distance(wall, (2, 1, 5)).points[0] == (1, 0, 5)


@pytest.mark.parametrize("point", [(5, 0, 11), (-3, -7, 11), (ROOT, 1, "10.3")])
def test_beyond_a_sharp_pole_is_outside(point):
    cone = revolved(1, [0, 0, 1, 1], [(1, 0), (0, 10)])
    pyramid = eg.NURBSSurface(
        (1, 1), ([0, 0, 1, 2, 3, 4, 4], [0, 0, 1, 1]), [[(x, y, 0), (0, 0, 10)] for x, y in RING[::2]]
    )
    for shape in (cone, pyramid):
        rows, (u, v) = shape.points, shape.knots
        masses = shape.weights or [[1, 1]] * len(rows)
        upturned = eg.NURBSSurface(shape.degrees, (u, v), [r[::-1] for r in rows], [r[::-1] for r in masses])
        swapped = [
            eg.NURBSSurface(shape.degrees[::-1], (v, u), list(zip(*each.points)), list(zip(*masses)))
            for each in (shape, upturned)
        ]
        assert [eg.signed_distance(each, point).sign for each in (shape, upturned, *swapped)] == [1, -1, -1, 1]


def test_a_pole_that_is_trimmed_or_tied_with_a_border():
    cone = revolved(1, [0, 0, 1, 1], [(1, 0), (0, 10)])
    assert eg.signed_distance(cone.restrict(v=(ROOT / 2, 1)), (5, 0, 11)).sign == 1
    assert eg.signed_distance(cone.restrict(u=(0, ROOT * 2)), (0, 5, 11)).sign == 1
    quarter = revolved(1, [0, 0, 1, 2, 2], [(0, 0), (2, -2), (-1, -1)]).restrict(u=(0, 1))
    assert eg.signed_distance(quarter, ("3/2", -3, 2)).sign == -1


@pytest.mark.parametrize("point", [(11, 3, -4), (11, -3, -4), (11, "1/4", -4), (11, "-1/4", -4)])
def test_a_doubled_control_point_does_not_change_a_vertex(point):
    a, b, c = (0, 0, 3), (10, 0, 0), (0, 1, 0)
    plain, *stalled = (
        eg.NURBSSurface((2, 1), ([0, 0, 0, 1, 1, 2, 2, 2], [0, 0, 1, 1]), [[p, (*p[:2], p[2] + 1)] for p in row])
        for row in ([a, (5, 0, 1.5), b, (5, 0.5, 0), c], [a, b, b, (5, 0.5, 0), c], [a, b, b, b, c])
    )
    assert [eg.signed_distance(each, point).sign for each in stalled] == [eg.signed_distance(plain, point).sign] * 2


def test_a_batch_takes_a_curve_that_is_not_rational():
    circle = eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "2*pi"))
    signs, lower, upper = eg.batch.signed_distances(circle, [(3, 4), ("0.6", "0.8"), (0, 0)])
    assert signs.tolist() == [1, 0, -1] and lower[0] <= 4 <= upper[0] < 4.0001


def test_a_turned_arc_stays_closed_when_it_is_reversed_or_pickled():
    path = eg.Path.from_svg("M0 0 A 5 3 20 0 1 7 2 Z")
    shapes = path, path.reverse(), pickle.loads(pickle.dumps(path))
    assert [eg.signed_distance(each, (-1, 1)).sign for each in shapes] == [1, -1, 1]


def test_algebraic_points_and_trims():
    assert [eg.signed_distance(CIRCLE, (ROOT / 2, y)).sign for y in (ROOT / 2, 1, "0.7")] == [0, 1, -1]
    assert [eg.signed_distance(BOWL, (ROOT, 0, z)).sign for z in (2, "2.1")] == [0, 1]
    part = eg.Bezier([(0, 0), (2, 0)]).restrict(0, ROOT / 2)
    assert eg.batch.signed_distances(part, [(1.4, 0), (1.5, 0), (1, 1)])[0].tolist() == [0, 2, -1]


@pytest.mark.parametrize(("scale", "shift"), [(Fraction(1, 10**200), 0), (1, 10**12), (10**100, 10**105), (1, 10**30)])
def test_any_scale_and_origin(scale, shift):
    moved = CIRCLE.transform([[scale, 0], [0, scale]], (shift, -shift))
    points = [
        (shift + scale * (Fraction(3, 5) + k * Fraction(1, 10**20)), scale * Fraction(4, 5) - shift) for k in (-1, 0, 1)
    ]
    assert eg.batch.signed_distances(moved, points, tol=scale * TOL)[0].tolist() == [-1, 0, 1]


@pytest.mark.parametrize("name", FILES)
def test_every_real_surface_along_its_normal(name):
    draw = random.Random(name)
    for surface in spline_surfaces(name):
        heights = [sign * Fraction(1, 10**k) for k in (6, 12, 25) for sign in (1, -1)]
        signs, lower, upper = eg.batch.signed_distances(surface, points := off_surface(surface, draw, heights))
        assert signs.tolist() == [1, -1] * 3
        assert (
            lower[0] <= np.linalg.norm(np.array([a - b for a, b in zip(*points[:2])], float)) / 1.999 < 1.01 * upper[0]
        )


@pytest.mark.parametrize("height", ["1e-3", "-1e-17", "0"])
def test_a_certificate_on_a_rounded_sphere(height):
    surface = spline_surfaces("rhino_boxed_sphere.step", "3006")[0]
    found = eg.signed_distance(surface, off_surface(surface, random.Random(1), [Fraction(height)])[0])
    assert found.sign == eg.Sign.of(height)
    assert eg.check(found.certificate()).startswith("the point is on the s")


def test_the_result_is_a_value():
    found = eg.signed_distance(CIRCLE, (3, 4))
    assert pickle.loads(pickle.dumps(found)) == found
    assert (found.inputs, found.to_json()["sign"]) == ((CIRCLE, (3, 4)), 1)
    assert repr(found).startswith("SignedDistance(sign=1, lower='3.99999")


@pytest.mark.parametrize(
    ("shape", "point", "message"),
    [
        (eg.Bezier([(0, 0, 0), (1, 1, 1)]), (0, 0, 1), "a curve with 3 coordinates has no sides"),
        (CIRCLE, (0, 0, 1), "3 coordinates|shape \\(N, 2\\)"),
        (eg.Hypersurface("x + y"), (0, 0), "must be a plane curve or a surface"),
        (CIRCLE, (0, float("nan")), "finite"),
    ],
)
def test_bad_input_is_named(shape, point, message):
    with pytest.raises(eg.InputError, match=message):
        eg.signed_distance(shape, point)
    with pytest.raises(eg.InputError, match=message):
        eg.batch.signed_distances(shape, [point])
