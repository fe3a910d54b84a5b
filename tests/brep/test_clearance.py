import pickle
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests.brep.built import BREAKS, KERNEL_PARTS, cube_model, kernel_shape, kernel_solid, members, real_model
from tests.io.cad import cascade

# A rational rotation about no special axis.
TURN = [[Fraction(x, 15) for x in row] for row in ((-10, 2, 11), (10, -5, 10), (5, 14, 2))]


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    (solid,) = cube_model(tmp_path_factory.mktemp("cube")).solids.values()
    return solid


def askew(shape, angle=0.7, shift=(0, 0, 0)):
    gp = cascade("gp")
    motion = gp.gp_Trsf()
    motion.SetRotation(gp.gp_Ax1(gp.gp_Pnt(), gp.gp_Dir(3, -1, 2)), angle)
    motion.SetTranslationPart(gp.gp_Vec(*shift))
    return cascade("BRepBuilderAPI").BRepBuilderAPI_Transform(shape, motion, True).Shape()


def primitive(kind, *sizes, at=(0, 0, 0), axis=(0, 0, 1)):
    gp = cascade("gp")
    frame = gp.gp_Ax2(gp.gp_Pnt(*at), gp.gp_Dir(*axis))
    return getattr(cascade("BRepPrimAPI"), f"BRepPrimAPI_Make{kind}")(frame, *sizes).Shape()


def boolean(kind, a, b):
    return next(members(getattr(cascade("BRepAlgoAPI"), f"BRepAlgoAPI_{kind}")(a, b).Shape(), "Solid"))


def ours(shape, *, splines=False):
    shape = cascade("BRepBuilderAPI").BRepBuilderAPI_NurbsConvert(shape).Shape() if splines else shape
    return eg.from_library(askew(shape))


def peer_distance(a, b):
    return cascade("BRepExtrema").BRepExtrema_DistShapeShape(a, b).Value()


@cache
def plate():
    return boolean("Cut", primitive("Box", 8, 8, 1, at=(-4, -4, 0)), primitive("Cylinder", 1, 3, at=(0, 0, -1)))


def bolt(radius, lift=0):
    return boolean(
        "Fuse",
        primitive("Cylinder", radius, 31, at=(0, 0, lift - 30)),
        primitive("Cylinder", 2, 1, at=(0, 0, 1 + lift)),
    )


def assert_near(found, value, slack=1e-12, width=2e-10):
    assert found.lower - slack <= value <= found.upper + slack
    assert found.upper - found.lower < width
    assert sum((x - y) ** 2 for x, y in zip(*found.points)) <= found.upper**2


def assert_overlap(a, b):
    found = eg.distance(a, b)
    assert (found.overlaps, found.lower, found.upper) == (True, 0, 0)
    assert [eg.classify(each, found.points[0]).location for each in (a, b)] == ["inside"] * 2
    assert eg.collide(a, b)


STEPS = st.sampled_from([0, 1, 2, -2, 3, "1/3", "2.000001", "-2.00000001", "1.999999", "-3.5"]).map(Fraction)


@settings(max_examples=40)
@given(offset=st.tuples(STEPS, STEPS, STEPS), turns=st.booleans())
def test_cubes_side_by_side(cube, offset, turns):
    a, b = (cube.transform(offset=each).transform(TURN if turns else None) for each in ((0, 0, 0), offset))
    square, found = sum(max(abs(x) - 2, 0) ** 2 for x in offset), eg.distance(a, b)
    assert found.lower**2 <= square <= found.upper**2
    assert found.upper - found.lower <= 1e-10
    assert found.overlaps == (max(map(abs, offset)) < 2)
    assert bool(eg.collide(a, b)) == (not square)


def test_a_tie_is_shown_by_exact_points_and_a_near_one_is_undecided(cube):
    other = cube.transform(offset=("2.5", "0.3", 1))
    verdict = eg.separated(cube, other, "0.5")
    assert not verdict
    assert [eg.classify(*each).location for each in zip((cube, other), verdict.witness.points)] == ["boundary"] * 2
    assert eg.separated(cube, other, "0.49999999999")
    with pytest.raises(eg.UndecidedError) as error:
        eg.separated(cube, other, "0.49999999999999999999")
    assert "0.5" in error.value.bounds
    with pytest.raises(eg.UndecidedError):
        eg.collide(cube, cube.transform(offset=("2.00000000000000000001", 1, 1)))


def test_one_within_another_overlaps_unless_it_is_in_a_void(cube):
    small = cube.transform(np.eye(3) / 4, ("0.25",) * 3)
    assert_overlap(cube, small)
    assert_overlap(small, cube)
    assert_overlap(cube, cube.transform(np.eye(3) / 4))
    hollow = eg.from_library(boolean("Cut", primitive("Sphere", 3), primitive("Box", 1, 1, 1)))
    assert_near(eg.distance(hollow, small), 0.25)
    assert_overlap(hollow, cube.transform(np.eye(3) * 0.75, ("-0.25",) * 3))


@pytest.mark.parametrize("k", range(len(KERNEL_PARTS)))
def test_parts_agree_with_open_cascade(k):
    name, other = KERNEL_PARTS[k], KERNEL_PARTS[(k + 4) % len(KERNEL_PARTS)]
    moved = askew(kernel_shape(other), k + 1, (9 * np.cos(k), 9 * np.sin(k), 3))
    found = eg.distance(kernel_solid(name), eg.from_library(moved))
    assert found.lower > 0
    assert_near(found, peer_distance(kernel_shape(name), moved), 1e-7, 1e-4)


@pytest.mark.parametrize("splines", [False, True])
def test_a_bolt_in_its_hole(splines):
    hole = ours(plate(), splines=splines)
    assert_near(eg.distance(hole, ours(bolt(0.999, 0.5), splines=splines), budget=100), 0.001, width=1e-6)
    seated = eg.distance(hole, ours(bolt(1), splines=splines))
    assert (seated.lower, seated.overlaps, seated.upper < 1e-6) == (0, False, True)
    assert_overlap(hole, ours(bolt(1.00001), splines=splines))


def test_nearest_points_that_are_on_no_edge():
    socket = boolean("Cut", primitive("Sphere", 3), primitive("Sphere", 2))
    sleeve = boolean("Cut", primitive("Torus", 5, 2), primitive("Torus", 5, 1.25))
    cases = [
        (socket, primitive("Sphere", 1.875, axis=(1, 2, 3)), 0.125),
        (sleeve, primitive("Torus", 5, 1), 0.25),
        (primitive("Torus", 2, 0.5), primitive("Cylinder", 1.25, 8, at=(0, 0, -4)), 0.25),
        (primitive("Torus", 2, 0.5), primitive("Sphere", 1, at=(0, 0, 1.5), axis=(1, 1, 0)), 1),
        (primitive("Cylinder", 1, 8, at=(0, 0, -4)), primitive("Cylinder", 1, 8, at=(-4, 2.5, 0), axis=(1, 0, 0)), 0.5),
        (primitive("Cone", 1, 0, 2), primitive("Box", 4, 4, 1, at=(-2, -2, 2.5)), 0.5),
        (primitive("Torus", 3, 0.5), primitive("Torus", 2, 0.5, at=(0, 0, 1)), 2**0.5 - 1),
        (primitive("Cone", 1, 3, 2), primitive("Torus", 3, 0.5, at=(0, 0, 1)), 0.5**0.5 - 0.5),
    ]
    for a, b, value in cases:
        assert_near(eg.distance(ours(a), ours(b), budget=200), value, width=2e-9)


def test_a_close_fit_is_quick():
    assert_near(eg.distance(ours(plate()), ours(bolt(1 - 1e-8, 0.5)), budget=20), 1e-8)


def test_a_rod_with_no_seam_through_a_plane_face():
    (ring,) = real_model("solids/nist_ftc_11_asme1_rb.stp").solids.values()
    sheet = eg.from_library(primitive("Box", 400, 400, 9, at=(-200, -200, -0.7)))
    for face in (face for face in ring.faces if isinstance(face.surface, eg.Cylinder)):
        assert min(eg.distance(face, each).upper for each in sheet.faces) < 1e-9


def test_an_overlap_is_found_away_from_where_they_touch():
    table = primitive("Box", 40, 40, 1, at=(-20, -20, -1))
    arch = boolean("Fuse", primitive("Box", 2, 2, 5), primitive("Box", 9, 2, 1, at=(0, 0, 4)))
    assert not eg.distance(ours(table), ours(arch)).overlaps
    for foot in (
        primitive("Sphere", 2.25, at=(7, 1, 2.24), axis=(1, 2, 3)),
        primitive("Cylinder", 0.01, 94, at=(7, 1, -89.5)),
    ):
        assert_overlap(ours(table), ours(boolean("Fuse", arch, foot)))


@pytest.mark.parametrize("depth", [1e-3, 1e-6])
def test_a_shallow_dent_is_an_overlap(depth):
    table = ours(primitive("Box", 40, 40, 1, at=(-20, -20, -1)))
    ball = primitive("Sphere", 2.25, at=(7, 1, 2.25 - depth), axis=(1, 2, 3))
    arch = boolean("Fuse", primitive("Box", 2, 2, 5), primitive("Box", 9, 2, 1, at=(0, 0, 4)))
    coin = primitive("Cylinder", 1, 1, at=(0, 0, 0.6 - depth), axis=(0.36, 0.48, 0.8))
    for shape in (ball, coin, boolean("Fuse", arch, ball)):
        assert_overlap(table, ours(shape))


def test_trimmed_faces(cube):
    drilled, pin = ours(plate()), ours(primitive("Cylinder", 0.25, 3, at=(0.5, 0, -1)))
    shapes = list(members(askew(plate()), "Face")), askew(primitive("Cylinder", 0.25, 3, at=(0.5, 0, -1)))
    distances = sorted(float(eg.distance(face, pin).upper) for face in drilled.faces)
    assert distances == pytest.approx(sorted(peer_distance(face, shapes[1]) for face in shapes[0]), abs=1e-7)
    assert_near(eg.distance(cube.faces[0], cube.faces[1]), 2)
    inner = cube.transform(np.eye(3) / 2, ("0.5",) * 3)
    assert eg.distance(inner.faces[0], cube).overlaps
    assert_near(eg.distance(inner, cube.faces[0]), 0.5)
    assert eg.collide(cube.faces[0], cube.transform(offset=(-1, "1.99", "1.99")))
    assert eg.collide(cube.faces[0], cube.faces[2])
    ball = eg.from_library(primitive("Sphere", 0.75, at=(0.25, 1, 1)))
    assert eg.collide(ball.faces[0], cube.faces[0])
    assert eg.collide(cube.faces[0], cube.transform(offset=(-1, 1, 1)).faces[2])


def test_a_point(cube):
    row = [cube.transform(offset=(9, 0, 0)), cube]
    found = eg.distance((3, 3, 1), row, tol="1e-30")
    assert found.lower**2 <= 2 <= found.upper**2 and found.upper - found.lower <= Fraction("1e-30")
    assert (found.indices, found.points[0], found.edges[1] is not None) == ((None, 1), (3, 3, 1), True)
    assert (eg.distance(cube, (1, 1, 1)).upper, eg.distance(cube.faces[0], (1, 1, 1)).upper >= 1) == (0, True)
    assert [bool(eg.collide(row, (x, 1, 1))) for x in (1, 2, "2.000000000000000000000001")] == [True, True, False]
    assert [bool(eg.separated(cube, (3, 1, 1), by)) for by in ("0.9999999999999999999", 1, 2)] == [True, False, False]
    assert eg.collide(cube.faces[0], (0, "1/3", 1))


def test_any_affine_placement():
    ball = eg.from_library(primitive("Sphere", 1))
    a, b = (ball.transform(np.diag([3, 1, 0.5]), (x, 0, 0)).transform(TURN) for x in (0, 7))
    assert_near(eg.distance(a, b), 1)


def test_a_real_assembly_touches_within_its_gaps():
    solids = real_model("dm1-id-214.stp").solids
    found = {names: eg.distance(*map(solids.get, names)) for names in combinations(solids, 2)}
    assert sum(not each.lower for each in found.values()) == 6
    assert not any(each.overlaps or each.upper - each.lower > 1e-9 for each in found.values())
    assert_near(found["l-bracket_2", "nut_6"], 24 / 25.4, 1e-9, 1e-9)


def test_lists_results_and_bad_input(cube, tmp_path):
    row = [cube.transform(offset=(x, 0, 0)) for x in (9, 3, -4)]
    found = eg.distance(cube, row)
    assert (found.indices, found.lower <= 1 <= found.upper) == ((None, 1), True)
    assert pickle.loads(pickle.dumps(found)) == found
    assert eg.separated(row, cube, "0.9")
    assert eg.separated(row, cube, "1.1").witness.indices == (1, None)
    (broken,) = cube_model(tmp_path, BREAKS["face removed"]).solids.values()
    for call, words in [
        (lambda: eg.distance(cube, broken), "is open at edge"),
        (lambda: eg.collide(cube, eg.Bezier([(0, 0, 0), (1, 1, 1)])), "b must be a solid"),
        (lambda: eg.distance(cube, []), "b is empty"),
        (found.certificate, "no certificate"),
    ]:
        with pytest.raises(eg.InputError, match=words):
            call()
    with pytest.raises(eg.UndecidedError, match="rounding"):
        eg.distance(cube, row[1], tol="1e-30")
