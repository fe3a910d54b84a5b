"""Two surfaces, against curves that are known by construction. A length shows a part that is missed or given twice."""

import json
import math
import pickle
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo import Cone, Cylinder, Plane, Sphere, Torus
from exactgeo.kernels.branches import kernel
from exactgeo.queries.intersection.surfaces.windows import Window
from tests.real_surfaces import spline_surfaces
from tests.surface_pairs import bowl_and_lid, graph, random_pair, tube, waves

ORIGIN, X, Z, PI = (0, 0, 0), (1, 0, 0), (0, 0, 1), math.pi
FLOOR = graph("0")
few = settings(max_examples=settings().max_examples // 4)


@pytest.fixture(autouse=True, scope="module")
def compiled():
    kernel()


def counts(found):
    """Return the numbers of open branches, closed ones and isolated points, of a complete result."""
    assert found.is_complete and not found.overlaps
    closed = sum(branch.is_closed for branch in found.branches)
    return len(found.branches) - closed, closed, len(found.points)


def length(found, axes=3):
    return sum(np.linalg.norm(np.diff(np.asarray(each)[:, :axes], axis=0), axis=1).sum() for each in found.branches)


def assert_is_on_both(found):
    for branch in found.branches:
        assert len(branch) == len(branch.points) and (branch.points[0] == branch.points[-1] or not branch.is_closed)
    vertices = [(each.points[k], each.parameters[k]) for each in found.branches for k in (0, len(each) // 3, -1)]
    for point, parameters in (*vertices, *found.points):
        for surface, at in zip(found.inputs, parameters):
            ranges = surface.domain or getattr(surface, "ranges", ())
            rough = [Fraction(float(x)) for x in at]
            inner = [
                min(
                    max(x, x if a is None else Fraction(float(a) + 1e-14)),
                    x if b is None else Fraction(float(b) - 1e-14),
                )
                for x, (a, b) in zip(rough, ranges)
            ]
            assert math.dist(map(float, surface(*inner)), map(float, point)) < found.tol + 1e-12


def cylinder(origin=ORIGIN, axis=Z, v=(-2, 2), **ranges):
    return Cylinder(origin, axis, 1).restrict(v=v, **ranges)


halves = st.integers(-3, 3).map(lambda k: Fraction(k, 2))
circles = st.tuples(halves, halves, st.sampled_from([Fraction(k, 4) for k in (1, 2, 3, 4)]))
lines = st.tuples(st.integers(0, 2), st.integers(-2, 2), halves).filter(
    lambda line: math.gcd(*line[:2]) == 1 and line[:2] > (0, 0)
)


def length_in_square(curve, is_circle):
    """Count the steps of a fine polygon that are in the square, where a line may run along the border."""
    a, b, c = map(float, curve)
    t = (np.arange(40_000) + 0.5) / 40_000
    if is_circle:
        x, y, whole = a + c * np.cos(2 * PI * t), b + c * np.sin(2 * PI * t), 2 * PI * c
    else:
        norm, s = math.hypot(a, b), 4 * t - 2
        x, y, whole = a * c / norm**2 - b * s / norm, b * c / norm**2 + a * s / norm, 4
    return whole * (np.maximum(abs(x), abs(y)) <= 1).mean()


def product_of(some_circles, some_lines, power=1):
    factors = [f"((u - ({a}))^2 + (v - ({b}))^2 - ({r})^2)" for a, b, r in some_circles]
    factors += [f"({a}*u + ({b})*v - ({c}))" for a, b, c in some_lines]
    return f"{'*'.join(factors)}^{power}"


@few
@given(
    st.lists(circles, max_size=1), st.lists(lines, max_size=2, unique=True), st.sampled_from([1, 1, 2]), st.booleans()
)
def test_a_plane_against_lines_and_circles_that_cross_and_touch_borders(some_circles, some_lines, power, swaps):
    assume(some_circles or some_lines)
    surfaces = graph(product_of(some_circles, some_lines, power)), FLOOR
    found = eg.intersect(*surfaces[:: -1 if swaps else 1], tol="1e-4", budget=20_000)
    known = sum(length_in_square(each, True) for each in some_circles)
    known += sum(length_in_square(each, False) for each in some_lines)
    assert length(found) < known + 0.01
    assert not found.is_complete or length(found) > known - 0.01
    assert_is_on_both(found)


@few
@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(-5, 5), st.integers(1, 14)), min_size=1, max_size=2))
def test_every_loop_between_two_curved_graphs_is_found(loops):
    some = [(Fraction(a, 7), Fraction(b, 7), Fraction(1, 2 * 10**digits)) for a, b, digits in loops]
    assume(len({each[:2] for each in some}) == len(some))
    found = eg.intersect(graph(f"{product_of(some, [])} + u*v/3"), graph("u*v/3"))
    assert counts(found) == (0, len(some), 0)
    for a, b, radius in some:
        (branch,) = (each for each in found.branches if abs(each.points[0][0] - a) + abs(each.points[0][1] - b) < 0.1)
        assert all(abs((x - a) ** 2 + (y - b) ** 2 - radius**2) < radius * 2e-6 for x, y, _ in branch.points[::50])


@pytest.mark.parametrize("digits", [3, 12, 40])
def test_a_near_miss_is_told_from_a_loop_and_from_a_crossing(digits):
    def found(height):
        return eg.intersect(graph(f"{height} + u^3"), graph("u^3"), tol="1e-3")

    assert counts(found(f"u^2 + v^2 - 1e-{digits}")) == (0, 1, 0)
    miss = found(f"u^2 + v^2 + 1e-{digits}")
    assert counts(miss) == (0, 0, 0) and not miss
    for sign in (1, -1):  # Each half of the hyperbola stays on its own side.
        halves = found(f"u^2 - 2*v^2 - {sign}e-{digits}").branches
        assert [float(a.point[sign < 0]) * float(b.point[sign < 0]) > 0 for a, b in (h.ends for h in halves)] == [
            True
        ] * 2


@pytest.mark.parametrize("tol", ["1e-2", "1e-4", "1e-7"])
def test_chords_are_within_tol(tol):
    for pair in [
        (tube(), Plane((0, 0, "1/3"), Z)),
        (Sphere(ORIGIN, 1), Plane(ORIGIN, Z)),
        (Sphere(ORIGIN, 1), cylinder()),
    ]:
        (branch,) = eg.intersect(*pair, tol=tol).branches
        points = np.asarray(branch)[:, :2]
        sags = 1 - np.linalg.norm(points[1:] + points[:-1], axis=1) / 2
        assert float(tol) / 50 < abs(sags).max() < float(tol)


def test_ends_are_exact_on_both_borders_at_once():
    (branch,) = eg.intersect(graph("u^2 + v - 1/2 - v^2"), graph("-v^2")).branches
    assert {end.point for end in branch.ends} == {(x, Fraction(-1, 2), Fraction(-1, 4)) for x in (1, -1)}
    (branch,) = eg.intersect(graph("u^3 + u - v/2"), FLOOR).branches
    for (x, y, z), (first, second) in branch.ends:
        assert (2 * (x**3 + x), abs(y), z) == (y, 1, 0) and first == second == (x, y)


@pytest.mark.parametrize("seed", range(4))
def test_swapping_splitting_and_affine_maps_change_nothing(seed):
    a, b = random_pair(random.Random(seed))
    whole = eg.intersect(a, b, tol="1e-5")
    assert_is_on_both(whole)
    swapped = eg.intersect(b, a, tol="1e-5")
    assert counts(eg.intersect(a, b, tol=10)) == counts(whole) == counts(swapped)
    parts = [eg.intersect(part, b, tol="1e-5") for part in a.split("1/3", "3/5")]
    assert sum(map(length, parts)) == pytest.approx(length(whole), abs=1e-3) == length(swapped)
    for matrix, offset in [
        ([[2, 1, 0], [0, 1, 3], [1, 0, -1]], (10**6, 0, 7)),
        ([[1, 0, 0], [0, 1, 0], [1, 1, "1e-9"]], None),
    ]:
        assert counts(eg.intersect(a.transform(matrix, offset), b.transform(matrix, offset), tol="1e-3")) == counts(
            whole
        )


def test_branches_are_whole_across_knot_lines_and_seams():
    found = eg.intersect(waves(12, 0, 0), waves(9, 1, 1), tol="1e-4")
    assert counts(found) == (1, 0, 0) and length(found) == pytest.approx(math.hypot(1, 1 / 3), abs=0.03)
    assert_is_on_both(found)
    along_knots = eg.intersect(tube(), Plane(ORIGIN, (0, 1, 0)))
    assert counts(along_knots) == (2, 0, 0) and length(along_knots) == pytest.approx(4)


HALF, CONE = Sphere(ORIGIN, 1).restrict(v=(0, "pi/2")), Cone(ORIGIN, Z, 0, "pi/4").restrict(v=(0, 1))
RING = Torus(ORIGIN, Z, 3, 1)
KNOWN = {
    "spheres cross": (Sphere(ORIGIN, 5), Sphere((6, 0, 0), 5), (0, 1, 0), 8 * PI),
    "through a sphere's poles": (Sphere(ORIGIN, 1), Plane(ORIGIN, X), (0, 1, 0), 2 * PI),
    "through a pole on a border": (HALF, Plane(ORIGIN, (1, 2, 0)), (1, 0, 0), PI),
    "along a border": (HALF, Plane(ORIGIN, Z), (0, 1, 0), 2 * PI),
    "an irrational frame": (cylinder(axis=(1, 1, 1)), Plane(ORIGIN, (1, 1, 1)), (0, 1, 0), 2 * PI),
    "a revolution": (eg.Revolution(eg.Bezier([(1, 0, -1), (3, 0, 1)]), ORIGIN, Z), Plane(ORIGIN, Z), (0, 1, 0), 4 * PI),
    "an extrusion": (eg.Extrusion(eg.Bezier([(-2, 0, 0), (2, 0, 0)]), Z), FLOOR, (1, 0, 0), 2),
    "a torus's two circles": (RING, Plane(ORIGIN, Z), (0, 2, 0), 12 * PI),
    "spheres touch": (Sphere(ORIGIN, 3), Sphere((1, 2, 2), 6), (0, 0, 1), 0),
    "a plane on a pole": (HALF, Plane(Z, Z), (0, 0, 1), 0),
    "a plane on an apex": (CONE, Plane(ORIGIN, Z), (0, 0, 1), 0),
    "a plane through an apex": (CONE, Plane(ORIGIN, (1, 2, 0)), (1, 0, 0), 2 * 2**0.5),
    "a plane along a ruling": (CONE, Plane(ORIGIN, (1, 0, -1)), (1, 0, 0), 2**0.5),
    "a cylinder on a plane": (cylinder(axis=(1, 1, 0)), Plane(Z, Z), (1, 0, 0), 4),
    "an arc on a square": (cylinder(u=(-1, 1)), Plane(X, X).restrict(u=(-1, 1), v=(0, 5)), (1, 0, 0), 2),
    "cylinders side by side": (cylinder(), cylinder((2, 0, 0), v=(1, 5)), (1, 0, 0), 1),
    "cylinders end to end": (cylinder(), cylinder(v=(2, 5)), (0, 1, 0), 2 * PI),
    "crossed cylinders touch": (cylinder(), cylinder((0, 2, 0), X), (0, 0, 1), 0),
    "Steinmetz": (cylinder(), cylinder(axis=X), (4, 0, 0), 2 * 7.640396),
    "a ball in a pipe": (Sphere(ORIGIN, 1), Cylinder(ORIGIN, Z, 1), (0, 1, 0), 2 * PI),
    "a plane on a torus": (RING, Plane(Z, Z), (0, 1, 0), 6 * PI),
    "Villarceau": (Torus(ORIGIN, Z, 5, 3), Plane(ORIGIN, (3, 0, -4)), (4, 0, 0), 20 * PI),
    "a flat bowl": (graph("u^2 + v^4"), Plane(ORIGIN, Z), (0, 0, 1), 0),
    "two irrational contacts": (graph("(u^2 - 1/2)^2 + v^2"), FLOOR, (0, 0, 2), 0),
    "a contact off the floor": (graph("u^2 + v^2"), graph("0", (("1e-30", 1), (-1, 1))), (0, 0, 0), 0),
    "a saddle": (graph("u*v"), FLOOR, (4, 0, 0), 4),
    "a monkey saddle": (graph("u^3 - 3*u*v^2"), FLOOR, (6, 0, 0), 2 + 8 / 3**0.5),
    "a tangent circle": (graph("(u^2 + v^2 - 1/4)^2"), FLOOR, (0, 1, 0), PI),
    "a tangent line, crossed": (graph("u^2*(v - 1/2)"), FLOOR, (4, 0, 0), 4),
    "lines cross on the border": (graph("(u - 1/2)*(v + 1)"), FLOOR, (3, 0, 0), 4),
    "a circle touches the borders": (graph("u^2 + v^2 - 1"), FLOOR, (0, 1, 0), 2 * PI),
    "a circle touches the corners": (graph("u^2 + v^2 - 2"), FLOOR, (0, 0, 4), 0),
    "squares abut": (FLOOR, graph("0", ((1, 3), (0, 3))), (1, 0, 0), 1),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_intersections(name):
    a, b, expected, known = KNOWN[name]
    found = eg.intersect(*(a, b)[:: -1 if len(name) % 2 else 1], tol="1e-3")
    assert counts(found) == expected and length(found) == pytest.approx(known, rel=1e-3)
    assert_is_on_both(found if sum(map(len, found.branches)) < 200 else eg.intersect(*found.inputs, tol="0.03"))
    assert pickle.loads(pickle.dumps(found)).branches == found.branches


@pytest.mark.parametrize("name", ["through a pole on a border", "a ball in a pipe", "spheres touch", "a saddle"])
def test_json(name):
    found = eg.intersect(*KNOWN[name][:2], tol="1e-2")
    document = json.loads(json.dumps(found.to_json()))
    assert document["is_complete"] and len(document["points"]) == len(found.points)
    for branch, written in zip(found.branches, document["branches"], strict=True):
        assert len(written["points"]) == len(written["parameters"]) == len(branch)
        assert [tuple(eg.from_json(x["exact"]) for x in end["point"]) for end in written["ends"]] == [
            end.point for end in branch.ends
        ]


@pytest.mark.parametrize("axis", [X, Z, (0, 1, 0)])
def test_an_irrational_end_on_a_plane_of_the_sphere(axis):
    wall = Cylinder((-1, 2, 0), Z, 2).restrict(u=(-1, 2), v=(0, 2))
    found = eg.intersect(wall, Sphere(ORIGIN, 1, axis=axis), tol="1e-2")
    assert counts(found) == (1, 0, 0)
    assert_is_on_both(found)


def test_costly_ends_are_written_as_intervals():
    (branch, *_) = eg.intersect(*random_pair(random.Random(3)), tol="1e-2").branches
    for written, x in zip(branch.to_json()["ends"][0]["point"], branch.ends[0].point):
        around = eg.from_json(written["exact"])
        assert around.lower < x < around.upper and around.width < 1e-30


def test_parts_of_one_surface_meet_along_their_borders():
    patch = random_pair(random.Random(1))[0]
    quarters = patch.split("1/2", "1/3")
    for (i, a), (j, b) in combinations(enumerate(quarters), 2):
        found = eg.intersect(a, b, tol="1e-3")
        assert counts(found) == ((0, 0, 1) if i + j == 3 else (1, 0, 0))
        assert patch("1/2", "1/3") in [each.point for each in found.points or found.branches[0].ends]
    (tee,) = eg.intersect(patch.split("1/2")[0], quarters[3]).branches
    assert {end.point for end in tee.ends} == {patch("1/2", "1/3"), patch("1/2", 1)}
    assert counts(eg.intersect(*tube().split(v="1/3"), tol="1e-3")) == (0, 1, 0)


@pytest.mark.parametrize("gap", ["1/4", "1/1000"])
def test_a_shared_border_hides_no_branch_beside_it(gap):
    box = (0, 1), (0, 1)
    found = eg.intersect(graph(f"u*(u - {gap}) + v^2", box), graph("v^2", box), tol="1e-3")
    assert counts(found) == (2, 0, 0) and length(found, 2) == pytest.approx(2, abs=1e-3)


def test_coincidence():
    patch, spline = random_pair(random.Random(1))[0], waves(3, 1, 1)
    whole = [
        (patch, patch),
        (patch, patch.split("1/2", "1/3")[1]),
        (patch, eg.BezierPatch(list(zip(*patch.points))[::-1])),
        (spline.split("3/2")[1], spline),
        (FLOOR, Plane(ORIGIN, (0, 0, 2))),
        (Sphere(ORIGIN, 1), Sphere(ORIGIN, 1, axis=(1, 1, 0))),
        (cylinder(axis=(1, 1, 0)), cylinder(axis=(2, 2, 0), v=(1, 5))),
    ]
    for a, b in whole:
        found = eg.intersect(a, b, budget=2000)
        assert found and found.is_complete and len(found.overlaps) == 1 and not found.branches
    (overlap,) = eg.intersect(*whole[1], budget=2000).overlaps
    assert overlap.first == (eg.Interval(0, "1/2"), eg.Interval("1/3", 1))
    assert not eg.intersect(cylinder(), cylinder(v=("2.000000000001", 3)), budget=20_000).overlaps
    assert not eg.intersect(patch, patch.transform(offset=(0, 0, "1e-30")), budget=2000).overlaps


def test_what_is_undecided_is_boxed():
    found = eg.intersect(graph("(u - 1/3)^2 + v^2 + u^3"), graph("u^3"))
    ((first, second),) = found.unresolved
    assert all("1/3" in u and 0 in v and u.width < 1e-40 for u, v in (first, second))
    with pytest.raises(eg.UndecidedError, match="tangent"):
        bool(found)
    curve = eg.intersect(graph("(u - v^2)^2 + u^3"), graph("u^3"), budget=5000)
    for v in (Fraction(k, 9) for k in range(-9, 10)):
        assert any(all(v * v in box[k][0] and v in box[k][1] for k in (0, 1)) for box in curve.unresolved)
    assert not eg.intersect(*bowl_and_lid(random.Random(1), Fraction(1, 10)), budget=3).is_complete


def test_real_neighbours():
    teapot = spline_surfaces("teapot.bpt")
    assert [counts(eg.intersect(teapot[i], teapot[j], tol="1e-3")) for i, j in [(24, 25), (6, 9), (0, 26)]] == [
        (1, 0, 0),
        (0, 0, 1),
        (0, 0, 0),
    ]
    halves = [spline_surfaces("as1-oc-214.stp", name)[0] for name in ("4950", "5066")]
    found = eg.intersect(*halves)
    assert counts(found) == (2, 0, 0)
    assert_is_on_both(found)


def test_a_real_spout_passes_through_the_body():
    teapot = spline_surfaces("teapot.bpt")
    spouts = [patch.transform(offset=(0, "0.01", 0)) for patch in teapot[16:18]]
    results = [eg.intersect(body, spout, tol="1e-4") for body in teapot[4:12] for spout in spouts]
    assert all(found.is_complete for found in results)
    ends = [[float(x) for x in end.point] for found in results for branch in found.branches for end in branch.ends]
    assert ends and all(sum(math.dist(p, q) < 1e-12 for q in ends) == 2 for p in ends)


@pytest.mark.parametrize(
    ("a", "b", "options", "message"),
    [
        (Plane(ORIGIN, Z), Cylinder(ORIGIN, Z, 1), {}, "restrict"),
        (graph("sin(u)"), FLOOR, {}, "rational"),
        (eg.Parametric(["u", "v"], "u v", [(0, 1), (0, 1)]), FLOOR, {}, "3 coordinates"),
        (graph("u"), FLOOR, {"tol": 0}, "tol"),
        (graph("u"), FLOOR, {"budget": -1}, "budget"),
        (graph("u^2 + v^2 - 1/2"), FLOOR, {"tol": "1e-30"}, "raise tol"),
    ],
)
def test_bad_input(a, b, options, message):
    with pytest.raises((eg.InputError, eg.LimitError), match=message):
        eg.intersect(a, b, **options)


@pytest.mark.parametrize("tol", [1e-3, 1e-6])
def test_a_branch_along_a_knot_line_has_few_vertices(tol):
    """The outer circle is on the seam, and the inner one on a knot line."""
    for branch in eg.intersect(RING, Plane(ORIGIN, Z), tol=tol).branches:
        points = np.asarray(branch)
        radius = round(np.linalg.norm(points[0]))
        sags = radius - np.linalg.norm(points[1:] + points[:-1], axis=1) / 2
        assert abs(sags).max() < tol and len(points) < 4 * PI * math.sqrt(radius / (2 * tol))


@pytest.mark.parametrize("bend", [1, 30])
def test_chords_are_within_tol_where_a_branch_leaves_a_crease(bend):
    """The wall is flat along the crease, and then bends away to the side on which the sheet is steep."""
    sheet = eg.NURBSSurface(
        (1, 1), ([0, 0, 1, 2, 2], [0, 0, 1, 1]), [[(x, y, 20 * max(x, 0)) for y in (0, 1)] for x in (-1, 0, 1)]
    )
    wall = eg.Parametric([f"(u - 1/3)^3/{bend}", "u", "v"], "u v", [(0, 1), (-1, 9)])
    (branch,) = eg.intersect(sheet, wall, tol="1e-5").branches
    points = np.asarray(branch)
    _, y, z = ((points[1:] + points[:-1]) / 2).T
    slope = 3 * (y - 1 / 3) ** 2 / bend
    assert (abs(z - 20 * np.maximum(y - 1 / 3, 0) ** 3 / bend) < 1e-5 * np.hypot(1, 20 * slope)).all()


def test_an_irrational_end_at_a_pole_is_undecided_in_plain_words():
    wall = Cylinder((2, 0, 0), (1, 0, 1), 1).restrict(u=(0, "pi/2"), v=(-3, 3))
    found = eg.intersect(wall, Sphere((1, 1, 1), 2, axis=(0, 0, -1)), tol="1e-2")
    with pytest.raises(eg.UndecidedError, match="another axis"):
        [branch.ends for branch in found.branches]


def misfit(found, side):
    """Return how far one vertex is from a surface's point at its parameters, as a multiple of the tolerance."""
    branch = found.branches[0]
    point, at = branch.points[2], branch.parameters[2][side]
    return max(abs(float((x - y) / found.tol)) for x, y in zip(found.inputs[side](*at), point))


def test_parameters_are_as_accurate_as_tol_on_a_tiny_plane_and_round_a_tiny_loop():
    size = Fraction(1, 10**50)
    assert misfit(eg.intersect(Sphere(ORIGIN, 3 * size), Plane((size, 0, 0), (1, 1, 1)), tol=size / 10), 1) < 1
    bowl = graph("u^2 + v^2 - u - v - 1e-80")
    assert misfit(eg.intersect(bowl, Plane(ORIGIN, (1, 1, 1)), tol="1e-42"), 1) < 1


@pytest.mark.parametrize(("height", "expected"), [("u^2 + v^2", (0, 0, 1)), ("u^2 + v^2 - 1e-20", (0, 1, 0))])
def test_tiny_surfaces_are_decided_as_others_are(height, expected):
    size = Fraction(1, 10**100)
    pair = (each.transform([[size, 0, 0], [0, size, 0], [0, 0, size]]) for each in (graph(height), FLOOR))
    found = eg.intersect(*pair, tol=size / 10**11 if expected[1] else size)
    assert counts(found) == expected
    for branch in found.branches:
        assert np.allclose(np.linalg.norm(np.asarray(branch) * 1e110, axis=1), 1, atol=0.1) and misfit(found, 0) < 1


def test_a_loop_that_doubles_can_hold_is_not_magnified(monkeypatch):
    monkeypatch.delattr(Window, "magnified")
    draw = random.Random(22)
    for _ in range(12):
        assert counts(eg.intersect(*bowl_and_lid(draw, Fraction(1, 10**4)))) == (0, 1, 0)
