"""Distances of points from solids and faces, against formulas, OpenCascade, and the same search in longer numbers."""

import json
import math
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.brep.classification import classifier_of
from exactgeo.brep.point_distances import Gauge
from exactgeo.brep.topology import Face, Part, Shell
from exactgeo.kernels import solid_feet
from exactgeo.kernels.piece_bounds import LOWER, REACHED
from tests.brep.built import (
    BREAKS,
    FACTS,
    KERNEL_PARTS,
    SMALL_FILES,
    cascade_gauge,
    cube_model,
    kernel_shape,
    kernel_solid,
    members,
    real_model,
)
from tests.brep.test_classification import bracket, only_solid, steps, with_faces
from tests.io.cad import cascade
from tests.support import shared_file, sign

TURN = [[Fraction(x, 3) for x in row] for row in ((1, 2, 2), (2, 1, -2), (2, -2, 1))]


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    return cube_model(tmp_path_factory.mktemp("cube")).solids["cube"]


def from_cube(point):
    """Return the sign against [0, 2]³, and the square of the distance from its boundary."""
    beyond = [abs(Fraction(x) - 1) - 1 for x in point]
    return sign(max(beyond)), sum(x * x for x in beyond if x > 0) or max(beyond) ** 2


def around(solid, count, seed=0):
    low, high = classifier_of(solid).placed_box.reshape(2, 3)
    return np.random.default_rng(seed).uniform(low - (high - low) / 4, high + (high - low) / 4, (count, 3))


def widest_gap(solid):
    return float(max((edge.gap.upper for edge in solid.edges), default=0))


@settings(max_examples=40)
@given(
    base=st.tuples(*[st.sampled_from([-3, 0, 1, 2, Fraction(1, 3)])] * 3),
    step=st.tuples(steps, steps, steps),
    tol=st.sampled_from([Fraction(1, 10**10), Fraction(1, 10**30)]),
)
def test_a_cube_from_anywhere(cube, base, step, tol):
    point = [x + dx for x, dx in zip(base, step)]
    found, (side, square) = eg.signed_distance(cube, point, tol=tol), from_cube(point)
    assert found.sign == side
    assert found.lower**2 <= square <= found.upper**2
    assert found.upper - found.lower <= tol
    assert sum((x - y) ** 2 for x, y in zip(found.point, point)) <= found.upper**2
    assert from_cube(found.point)[1] <= tol**2


@pytest.mark.parametrize("scale", [1, Fraction(1, 1000), -(10**4)])
def test_a_grid_round_a_placed_cube(cube, scale):
    grid = list(product([-1, 0, Fraction(1, 3), 1, 2, 3], repeat=3))
    solid = cube.transform([[scale * x for x in row] for row in TURN], (5, 6, 7))
    points = [solid.placement(point) for point in grid]
    signs, lowers, uppers = eg.batch.signed_distances(solid, points, tol=1e-8)
    assert signs.tolist() == [from_cube(point)[0] for point in grid]
    assert all(
        Fraction(a) ** 2 <= from_cube(p)[1] * scale**2 <= Fraction(b) ** 2 for p, a, b in zip(grid, lowers, uppers)
    )
    assert (uppers - lowers).max() <= 1e-8
    plain = eg.batch.distances(solid, points, tol=1e-8)
    assert np.array_equal(plain, np.where(signs > 0, [lowers, uppers], 0))


def test_a_result_names_the_face_or_the_edge(cube):
    on_face, on_edge = eg.signed_distance(cube, (1, 1, "1.5")), eg.signed_distance(cube, (1, 3, 3))
    assert (on_face.face, on_face.edge, on_edge.face, on_edge.edge) == ("305", None, None, "223")
    assert pickle.loads(pickle.dumps(on_edge)) == on_edge
    assert json.loads(json.dumps(on_edge.to_json()))["edge"] == "223"
    assert eg.plot(on_edge).get_title() == "sign 1, distance 1.41421"
    root = eg.Algebraic(2).sqrt()
    assert (found := eg.signed_distance(cube, (1, 1, root), tol="1e-25")).lower < 2 - root < found.upper


@pytest.mark.parametrize(
    ("point", "square"),
    [
        ((0, 0, 5), 36),
        ((0, 0, 28), 100),
        ((0, 0, -8), 100),
        ((40, 0, 2), 16),
        ((26, 0, 13), 25 - 9),
        ((1e-9, 0, 15), None),
    ],
)
def test_whole_circles_are_equally_near(point, square):
    found = eg.signed_distance(bracket(), point)
    square = (6 - Fraction(1e-9)) ** 2 if square is None else 25 if point[0] == 26 else square
    assert found.lower**2 <= square <= found.upper**2
    assert found.upper - found.lower < 1e-10 + 8 * widest_gap(bracket())


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_a_kernels_parts_agree_with_it(name):
    solid, shape = kernel_solid(name), kernel_shape(name)
    points = around(solid, 60)
    signs, lowers, uppers = eg.batch.signed_distances(solid, points)
    theirs = list(map(cascade_gauge(members(shape, "Shell")), points))
    assert (lowers - 1e-12 <= theirs).all() and (theirs <= uppers + 1e-7).all()
    assert (uppers - lowers).max() <= 1e-10 + 8 * widest_gap(solid)
    assert np.array_equal(signs, -eg.batch.classify(solid, points).locations)


@pytest.mark.parametrize("name", ["fillets", "drilled", "cut cone", "cut torus", "hollow", "extruded"])
def test_doubles_hold_what_longer_numbers_find(name):
    """The part is small and the points are far, so the bounds are little more than those on rounding."""
    gauge, goal = Gauge(kernel_solid(name)), Fraction(1, 10**20)
    points = around(gauge.solid, 3, seed=1) * [[1], [3], [1000]]
    for point, row in zip(points, gauge.boundary.doubles.feet(points, goal, 5000)):
        exact = gauge.boundary.at(160).feet_of_one(tuple(map(Fraction, point)), goal, 5000, row[REACHED] + 1e-9)
        assert row[LOWER] <= exact[LOWER] <= exact[REACHED] <= row[REACHED]
        assert exact[REACHED] - exact[LOWER] < 1e-19
        assert row[REACHED] - row[LOWER] < 1e-12 * (1 + abs(point).max())


def test_python_and_the_kernel_agree(monkeypatch):
    doubles, points = Gauge(kernel_solid("revolved")).boundary.doubles, around(kernel_solid("revolved"), 3)
    monkeypatch.setattr(solid_feet.SEARCH, "run", solid_feet.SEARCH.interpreted)
    interpreted = doubles.feet(points, Fraction(1, 10**10), 5000)
    monkeypatch.setattr(solid_feet.SEARCH, "run", solid_feet.kernel())
    assert np.allclose(interpreted, doubles.feet(points, Fraction(1, 10**10), 5000), rtol=1e-15, atol=0)


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_a_kernels_faces_agree_with_it(name):
    solid, points = kernel_solid(name), around(kernel_solid(name), 24)
    for face, theirs in list(zip(solid.faces, members(kernel_shape(name), "Face")))[:4]:
        signs, lowers, uppers = eg.batch.signed_distances(face, points)
        distances = list(map(cascade_gauge([theirs]), points))
        assert (lowers - 1e-12 <= distances).all() and (distances <= uppers + 1e-7).all()
        for point, side in list(zip(points, signs))[:4]:
            foot = cascade("gp").gp_Pnt(*map(float, eg.signed_distance(face, point).point))
            at = cascade("ShapeAnalysis").ShapeAnalysis_Surface(cascade("BRep").BRep_Tool.Surface_s(theirs))
            normal = cascade("gp").gp_Vec()
            cascade("BRepGProp").BRepGProp_Face(theirs).Normal(*at.ValueOfUV(foot, 1e-9).Coord(), foot, normal)
            if normal.Magnitude() > 1e-4:
                assert side == np.sign(np.dot(point - foot.Coord(), normal.Coord()))


def test_the_sides_of_a_face(cube):
    top, hair = cube.faces[5], Fraction(1, 10**40)
    points = [(1, 1, 2 + hair), (1, 1, 2 - hair), (1, 1, 2), (2, 1, 2), (2 + hair, 1, 2), (5, 5, 2), (5, 5, 2 - hair)]
    assert [eg.signed_distance(top, point).sign for point in points] == [1, -1, 0, 0, None, None, -1]
    assert eg.batch.signed_distances(top, points)[0].tolist() == [1, -1, 0, 0, 2, 2, -1]
    bore = next(face for face in bracket().faces if face.name == eg.signed_distance(bracket(), (0, 0, 5)).face)
    points = [(0, 0, 5), (0, 0, 50), (0, 6 - hair, 5), (0, 6, 5), (0, 6 + hair, 5), (0, 6, 50), (0, 7, 50)]
    assert [eg.signed_distance(bore, point).sign for point in points] == [1, 1, 1, 0, -1, None, -1]


@pytest.mark.parametrize("name", ["solids/abstract_pca.step", "rhino_sliced_cylinder.step", "solids/io1-cm-214.stp"])
def test_real_parts_agree_with_a_kernel(name):
    reader, scale = cascade("STEPControl").STEPControl_Reader(), FACTS and FACTS[name]["millimetres_per_unit"]
    reader.ReadFile(str(shared_file(f"files/{name}")))
    reader.TransferRoots()
    solids = list(real_model(name).solids.values())
    points = around(solids[0], 60)
    lowers, uppers = np.min([eg.batch.signed_distances(solid, points)[1:] for solid in solids], axis=0)
    theirs = np.array(list(map(cascade_gauge(members(reader.OneShape(), "Shell")), points * scale))) / scale
    assert (lowers - 1e-12 <= theirs).all() and (theirs <= uppers + 1e-7).all()


@pytest.mark.parametrize("name", SMALL_FILES)
def test_real_parts_from_their_centres_axes_and_vertices(name):
    solid = next(iter(real_model(name).solids.values()))
    low, high = classifier_of(solid).placed_box.reshape(2, 3)
    points = low + (high - low) * np.array(list(product((-0.5, 0.5, 0.75), repeat=3)))
    _, lowers, uppers = eg.batch.signed_distances(solid, points)
    assert (uppers - lowers).max() <= 2e-10 + 8 * widest_gap(solid)
    # A distance moves no farther than its point does.
    assert (lowers[:, None] <= uppers + np.hypot.reduce(points[:, None] - points, axis=2) * (1 + 1e-15)).all()
    assert all(eg.signed_distance(solid, vertex.point).lower == 0 for vertex in solid.vertices[:2])


def test_the_half_shell_that_a_kernel_imports_inside_out():
    """It turns about the x axis. Its radii are 59 and 60 mm about x = 250, and its neck's 17 and 18 from x = 180."""
    solid = only_solid(real_model("catia_HEAD_BACK.stp"))
    points = around(solid, 200)
    inner, outer = (
        r * np.exp(1j * np.linspace(np.pi / 2, np.pi - np.arcsin(k / r), 1000)) for r, k in ((59, 17), (60, 18))
    )
    profile = np.concatenate([inner, [-70 + 17j, -70 + 18j], outer[::-1], inner[:1]])
    offsets = (25.4 * (points[:, 0] + 1j * np.hypot(points[:, 1], points[:, 2])) - 250)[:, None] - profile[:-1]
    expected = abs(offsets - np.diff(profile) * np.clip((offsets / np.diff(profile)).real, 0, 1)).min(axis=1) / 25.4
    _, lowers, uppers = eg.batch.signed_distances(solid, points)
    assert (lowers - 1e-5 <= expected).all() and (expected <= uppers + 1e-5).all()


def test_bounds_hold_for_either_repair_of_a_moved_vertex(tmp_path):
    solid, moved = (
        cube_model(tmp_path, BREAKS["vertex moved"]).solids["cube"],
        (2, Fraction("2.003"), Fraction("2.004")),
    )
    found = eg.signed_distance(solid, (2, 5, 6))
    assert found.lower < sum((x - y) ** 2 for x, y in zip(moved, (2, 5, 6))) ** 0.5 < 5 < found.upper
    assert found.upper - found.lower < 8 * widest_gap(solid)
    inner, in_gap = eg.signed_distance(solid, (1, 1, "1.5")), eg.signed_distance(solid, (2, 2, 2))
    assert inner.upper - inner.lower < 1e-10
    assert (in_gap.sign, in_gap.lower, in_gap.edge is not None) == (None, 0, True)
    assert eg.batch.signed_distances(solid, [(2, 2, 2)])[0].tolist() == [2]


def test_a_stretched_solid_has_bounds_only_as_close_as_its_stretch(cube):
    long = cube.transform([[2, 0, 0], [0, 1, 0], [0, 0, 1]])
    with pytest.raises(eg.UndecidedError, match="stretches") as raised:
        eg.signed_distance(long, (10, 1, 1))
    assert 6 in raised.value.bounds
    turned = cube.transform([[math.cos(1), -math.sin(1), 0], [math.sin(1), math.cos(1), 0], [0, 0, 1]])
    assert (found := eg.signed_distance(turned, (0, 0, 5))).lower <= 3 <= found.upper


def test_what_is_refused(tmp_path, cube):
    broken = cube_model(tmp_path, BREAKS["face removed"]).solids["cube"]
    with pytest.raises(eg.InputError, match="open at edge"):
        eg.signed_distance(broken, (1, 1, 1))
    assert eg.signed_distance(broken.faces[0], (-1, 1, 1)).sign == 1
    with pytest.raises(eg.InputError, match="signed_distance"):
        eg.nearest(cube, (1, 1, 1))
    with pytest.raises(eg.InputError, match="no certificate"):
        eg.signed_distance(cube, (1, 1, 1)).certificate()
    with pytest.raises(eg.InputError, match="shape"):
        eg.batch.signed_distances(cube, np.zeros((3, 2)))
    with pytest.raises(eg.LimitError, match="2\\^197"):
        eg.batch.signed_distances(cube, [(1e300, 0, 0)])
    assert [len(each) for each in eg.batch.signed_distances(cube, [])] == [0, 0, 0]


@pytest.mark.parametrize("opening", [1e-13, 1e-4])
def test_a_seam_and_a_pole_count_only_where_their_face_is(opening):
    """The spline is a sphere of radius 2 that is not quite closed, and the solid is its part below z = 1."""
    make, gp = cascade("BRepPrimAPI"), cascade("gp")
    ball = cascade("BRepBuilderAPI").BRepBuilderAPI_NurbsConvert(make.BRepPrimAPI_MakeSphere(2).Shape()).Shape()
    lid = make.BRepPrimAPI_MakeBox(gp.gp_Pnt(-3, -3, 1), 6, 6, 6).Shape()
    solid = eg.from_library(cascade("BRepAlgoAPI").BRepAlgoAPI_Cut(ball, lid).Shape())

    def opened(face):
        if not isinstance(surface := face.surface, eg.NURBSSurface):
            return face
        *net, last = surface.to_json()["points"]
        last = [[x, str(Fraction(y) - Fraction(opening)), z] for x, y, z in last]
        return replace(face, surface=eg.from_json(surface.to_json() | {"points": [*net, last]}))

    solid = with_faces(solid, opened)
    assert {"seam", "pole"} <= {tube.kind for tube in Gauge(solid).boundary.tubes}
    for point in ((0, 0, 3), (1, 0, 3)):
        assert (found := eg.signed_distance(solid, point)).lower <= 2 <= found.upper < 2 + 1e-10 + 4 * opening
    assert (found := eg.signed_distance(solid, (0, 0, -3))).lower < 1 - opening < 1 + opening < found.upper
    assert found.upper - found.lower < 1e-10 + 8 * opening


@pytest.mark.parametrize("major", [3, 2, 1], ids=["ring", "horn", "apple"])
def test_a_whole_torus_agrees_with_its_surface(major):
    torus = eg.Torus((1, 2, 3), (0, 0, 1), major, 2, **({"sheet": "outer"} if major < 2 else {}))
    solid = eg.Solid("torus", Part("torus", (Shell("shell", (Face("face", torus, True, ()),)),)))
    points = [(1 + x, 2, 3 + z) for x, z in product((0, 1e-9, 0.125, major), (0, 1e-3, 1, -1.75, 5))]
    lowers, uppers = eg.batch.distances(solid.faces[0], points)
    for point, lower, upper in zip(points, lowers, uppers):
        exact = eg.distance(torus, point, tol="1e-25")
        assert lower <= exact.upper and exact.lower <= upper <= lower + 1e-10


def test_an_apex_is_nearest_from_a_whole_cone_of_points():
    solid = eg.from_library(cascade("BRepPrimAPI").BRepPrimAPI_MakeCone(2, 0, 2).Shape())
    for shape, point in product((solid, solid.faces[0]), ((0, 0, 7), (3, 0, 6), (0, -3, 6))):
        found = eg.signed_distance(shape, point)
        assert found.lower <= 5 <= found.upper < 5 + 1e-10 + 4 * widest_gap(solid)
    assert eg.signed_distance(solid, (0, 0, "1.5")).upper == pytest.approx(0.125**0.5)


def test_a_plain_distance_is_zero_inside(cube):
    inside, on, off = (eg.distance(cube, point) for point in ((1, 1, 1), [1, 1, 2], np.array([1, 5, 6.0])))
    assert [(each.upper, each.overlaps, each.faces[0]) for each in (inside, on)] == [(0, True, None), (0, False, "305")]
    assert off.lower <= 5 <= off.upper and off.edges == ("223", None) and off.points[1] == (1, 5, 6)
    assert pickle.loads(pickle.dumps(eg.distance((1, 5, 6), cube))).edges == (None, "223")
    several = eg.distance(("7.5", 1, 1), [cube, cube.transform(offset=(4, 0, 0))])
    assert several.indices == (None, 1) and several.lower <= 1.5 <= several.upper
    assert eg.distance(cube.faces[5], (1, 1, 1)).lower > 0.99 and eg.distance(cube.faces[5], (1, 1, 2)).upper == 0


def test_a_point_is_separated_or_not_by_a_hair(tmp_path, cube):
    hair = Fraction(1, 10**25)
    assert [bool(eg.separated(cube, (1, 5, 6), 5 + step)) for step in (-hair, 0, hair)] == [True, False, False]
    for shape, below in ((cube, True), (cube.faces[5], False)):
        assert [bool(eg.collide((1, 1, 2 + step), shape)) for step in (-hair, 0, hair)] == [below, True, False]
    with pytest.raises(eg.UndecidedError, match="gap"):
        eg.collide(cube_model(tmp_path, BREAKS["vertex moved"]).solids["cube"], (2, 2, 2))
    with pytest.raises(eg.InputError, match="has 2 coordinates"):
        eg.distance(cube, (1, 1))


def test_halving_alone_holds_a_distance_to_within_rounding(monkeypatch, cube):
    monkeypatch.setattr(solid_feet.SEARCH, "run", solid_feet.SEARCH.interpreted)
    monkeypatch.setattr(solid_feet, "_HIGHEST_DEGREE", 0)
    points = np.random.default_rng(2).uniform(2, 9, (20, 3))
    for point, row in zip(points, Gauge(cube).boundary.doubles.feet(points, Fraction(1, 10**30), 5000).tolist()):
        assert Fraction(row[LOWER]) ** 2 <= from_cube(point)[1] <= Fraction(row[REACHED]) ** 2
        assert row[REACHED] - row[LOWER] < 1e-12
