import json
import pickle
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.brep.boundary import boundary_of
from exactgeo.brep.topology import Part, Shell
from exactgeo.kernels.chords import A
from tests.brep.built import (
    BREAKS,
    FACTS,
    KERNEL_PARTS,
    SMALL_FILES,
    cube_model,
    kernel_shape,
    kernel_solid,
    members,
    perforated_plate,
    real_model,
    write_step,
)
from tests.io.cad import cascade
from tests.support import ROOT, sign

CODES = {"inside": 1, "outside": -1, "boundary": 0, "gap": 2}
NAMES = {code: name for name, code in CODES.items()}
steps = st.builds(
    lambda side, bits: Fraction(side, 3 << bits), st.integers(-1, 1), st.sampled_from([2, 30, 48, 60, 140, 300])
)


@cache
def bracket():
    return eg.read(ROOT / "examples/bracket.step").solids["bracket"]


def depth_in_bracket(x, y, z):
    """The bracket as a formula of inequalities, which is positive inside. The countersink is taken as exactly 45°."""
    near, far = x * x + y * y, (x - 40) ** 2 + y * y
    plate = min(max(min(x, 40 - x, 196 - y * y), 196 - near, 196 - far), z, 10 - z)
    ring = (near + (z - 13) ** 2 + 135) ** 2 - 576 * near
    boss = min(max(81 - near, min(144 - near, 13 - z, ring)), z, 20 - z)
    holes = near - 36, far - max(4, z - 3) ** 2, (x - 26) ** 2 + y * y + (z - 13) ** 2 - 25
    return min(max(plate, boss), *holes)


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    return cube_model(tmp_path_factory.mktemp("cube")).solids["cube"]


def only_solid(model):
    (solid,) = model.solids.values()
    return solid


@given(base=st.tuples(*[st.sampled_from([0, 1, 2])] * 3), step=st.tuples(steps, steps, steps))
@settings(max_examples=40)
def test_any_step_from_a_cubes_faces_edges_and_corners_is_seen(cube, base, step):
    point = [x + d for x, d in zip(base, step)]
    expected = sign(min(min(x, 2 - x) for x in point))
    assert eg.classify(cube, point).location == NAMES[expected]
    assert eg.batch.classify(cube, [point]).locations.tolist() == [expected]


# A radius and a height about x = 0, on the bore, the crown, the boss and the fillet, and on the edges between them.
PROFILE = [(6, 7), (6, 0), (6, 20), (7, 20), (9, 20), (9, 15), (9, 13), ("48/5", "56/5"), (12, 10)]


@given(place=st.sampled_from(PROFILE), t=st.sampled_from([0, 1, Fraction(2, 7), -3]), step=st.tuples(steps, steps))
@settings(max_examples=40)
def test_any_step_from_round_faces_and_their_edges_is_seen(place, t, step):
    radius, z = (Fraction(x) + d for x, d in zip(place, step))
    point = radius * (1 - t * t) / (1 + t * t), radius * 2 * t / (1 + t * t), z
    assert eg.classify(bracket(), point).location == NAMES[sign(depth_in_bracket(*point))]


def test_a_grid_through_the_brackets_faces_and_edges():
    points = [(x, y, z) for x in range(-14, 33, 2) for y in (-14, -4, 0, 6) for z in (0, 8, 10, 13, 20)]
    found = eg.batch.classify(bracket(), np.array(points))
    assert found.locations.tolist() == [sign(depth_in_bracket(*point)) for point in points]
    assert found.windings.tolist() == (found.locations == 1).tolist()


def test_random_points_in_the_bracket():
    points = np.random.default_rng(0).uniform((-15, -15, -1), (55, 15, 21), (4000, 3))
    assert eg.batch.classify(bracket(), points).locations.tolist() == [
        sign(depth_in_bracket(*p)) for p in points.tolist()
    ]


def test_a_result_names_what_it_rests_on():
    found = eg.classify(bracket(), (20, 1, 9))
    followed = eg.hits(bracket(), *found.ray)
    assert (found.location, found.winding, found.faces) == ("inside", 1, tuple(hit.face for hit in followed))
    assert all(each.t.lower <= hit.t <= each.t.upper for each, hit in zip(found.crossings, followed))
    assert pickle.loads(pickle.dumps(found)) == found
    assert json.loads(json.dumps(found.to_json()))["crossings"][0]["leaves"]
    on_edge, in_gap = eg.classify(bracket(), (0, 6, 20)), eg.classify(bracket(), (40, 7, 10))
    edges = {edge.name: edge for edge in bracket().edges}
    assert (on_edge.location, edges[on_edge.edge].gap.upper) == ("boundary", 0)
    assert (in_gap.location, in_gap.winding, edges[in_gap.edge].gap.upper > 0) == ("gap", None, True)
    with pytest.raises(eg.InputError, match="no certificate"):
        found.certificate()


def test_a_hit_is_on_the_boundary():
    for origin, direction in [
        ((0, 0, 5), (1, 2, "0.1")),
        ((11, 1, 30), ("0.01", 0, -1)),
        ((26, 1, 30), (0, "0.01", -1)),
    ]:
        hit = eg.first_hit(bracket(), origin, direction)
        found = eg.classify(bracket(), hit.point)
        assert (found.location, found.face) == ("boundary", hit.face)


def beside_faces(shape, step):
    """Yield points of each face that are well inside its loops, a step out of the material and a step into it."""
    gp, random = cascade("gp"), np.random.default_rng(0)
    for face in members(shape, "Face"):
        surface, inside = (
            cascade("BRepGProp").BRepGProp_Face(face),
            cascade("IntTools").IntTools_FClass2d(face, 1e-3),
        )
        u0, u1, v0, v1 = cascade("BRepTools").BRepTools.UVBounds_s(face)
        for u, v in random.uniform(0.05, 0.95, (8, 2)) * (u1 - u0, v1 - v0) + (u0, v0):
            if inside.Perform(gp.gp_Pnt2d(u, v)) == cascade("TopAbs").TopAbs_IN:
                point, normal = gp.gp_Pnt(), gp.gp_Vec()
                surface.Normal(u, v, point, normal)
                yield [np.add(point.Coord(), np.multiply(normal.Normalized().Coord(), k * step)) for k in (1, -1)]


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_a_kernels_parts_a_hair_from_each_face(name):
    solid, pairs = kernel_solid(name), np.array(list(beside_faces(kernel_shape(name), 1e-9)))
    assert eg.batch.classify(solid, pairs.reshape(-1, 3)).locations.tolist() == [-1, 1] * len(pairs)
    assert len(pairs) >= 2 * len(solid.faces)


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_a_kernels_parts_agree_with_it_in_their_boxes(name):
    solid, (shape,) = kernel_solid(name), members(kernel_shape(name), "Solid")
    corners = np.array(list(beside_faces(shape, 0))).reshape(-1, 3)
    points = np.random.default_rng(1).uniform(corners.min(axis=0) - 0.5, corners.max(axis=0) + 0.5, (40, 3))
    kernel, states = cascade("BRepClass3d").BRepClass3d_SolidClassifier(shape), []
    for point in points.tolist():
        kernel.Perform(cascade("gp").gp_Pnt(*point), 1e-7)
        states.append(1 if kernel.State() == cascade("TopAbs").TopAbs_IN else -1)
    assert eg.batch.classify(solid, points).locations.tolist() == states


def spline_box():
    """The cube [0, 2]³ of bilinear patches and spline edges, which is exactly closed."""
    box = cascade("BRepPrimAPI").BRepPrimAPI_MakeBox(2, 2, 2).Shape()
    return eg.from_library(cascade("BRepBuilderAPI").BRepBuilderAPI_NurbsConvert(box).Shape())


def test_steps_from_the_faces_and_edges_of_splines():
    solid, tiny = spline_box(), Fraction(1, 10**30)
    points = [(1, 1, 2 + k * tiny) for k in (-1, 0, 1)] + [
        ("1/3", 2 + j * tiny, k * tiny) for j in (-1, 0) for k in (-1, 0, 1)
    ]
    assert eg.batch.classify(solid, points).locations.tolist() == [1, 0, -1, -1, 0, 1, -1, 0, 0]


def test_points_by_a_splines_pole():
    ball = cascade("BRepPrimAPI").BRepPrimAPI_MakeSphere(2).Shape()
    solid = eg.from_library(cascade("BRepBuilderAPI").BRepBuilderAPI_NurbsConvert(ball).Shape())
    points = [(0, 0, 2 + 1e-11), (0, 0, 2 - 1e-11), (0, 0, 2), (-1e-6, 1e-7, 2 - 1e-9), (-1e-6, 1e-7, 2 + 1e-9)]
    assert eg.batch.classify(solid, points).locations.tolist() == [-1, 1, 2, 1, -1]


def test_a_plate_with_many_holes(monkeypatch):
    """Its faces have trees of their loops, and a batch takes its points out of order."""
    monkeypatch.setattr("exactgeo.batch.solids._CACHED_CHORDS", 0)
    solid = perforated_plate(36)
    points = np.random.default_rng(0).uniform((-1.5, -1.5, -0.1), (6.5, 6.5, 1.1), (20_000, 3))
    points[:3] = (1e300, 0, 0), (0.5, 0.5, 1), (-1e-300, 0.5, 0.5)
    across = np.clip(points[:, :2], -2, 7)
    in_hole = np.hypot(*(across - np.clip(across.round(), 0, 5)).T) < 0.3
    depths = np.minimum(points - (-1, -1, 0), (6, 6, 1) - points).min(axis=1)
    assert eg.batch.classify(solid, points).locations.tolist() == np.where(in_hole, -1, np.sign(depths)).tolist()


def test_the_half_shell_that_a_kernel_imports_inside_out():
    solid, facts = only_solid(real_model("catia_HEAD_BACK.stp")), FACTS["catia_HEAD_BACK.stp"]
    for location in ("inside", "outside"):
        assert {eg.classify(solid, point).location for point in facts[location]} == {location}
    points = np.random.default_rng(0).uniform((190, -60, -60), (310, 60, 60), (5000, 3))
    radii = np.linalg.norm(points - (250, 0, 0), axis=1)
    is_inside, is_between = eg.batch.classify(solid, points / 25.4).locations == 1, (radii > 59) & (radii < 60)
    assert is_between[is_inside].all()
    assert 0.4 < is_inside.sum() / is_between.sum() < 0.6


@pytest.mark.parametrize("name", SMALL_FILES)
def test_points_round_the_edges_of_real_parts(name):
    """A gap is near an edge that has one, and a batch agrees with single points."""
    solid = replace(next(iter(real_model(name).solids.values())), placement=bracket().placement)
    boundary, random = boundary_of(solid.part), np.random.default_rng(0)
    width = max((float(edge.gap.upper) for edge in solid.edges), default=0) or 1e-9
    centres = boundary.tables.rims[:, A : A + 3] if solid.edges else boundary.box.reshape(2, 3).mean(axis=0)[None]
    offsets = random.normal(size=(60, 3))
    offsets *= width * random.choice([0.5, 1.5, 3, 8], (60, 1)) / np.linalg.norm(offsets, axis=1, keepdims=True)
    points = random.choice(centres, 60) + offsets
    codes = eg.batch.classify(solid, points).locations
    assert [CODES[eg.classify(solid, point).location] for point in points[:6]] == codes[:6].tolist()
    assert (np.linalg.norm(offsets[codes == 2], axis=1) < 5 * width).all()


def test_voids_are_outside():
    solids = real_model("solids/toroids.step").solids
    points = np.random.default_rng(0).uniform(-1, 1, (3000, 3)) * boundary_of(solids["h2o"].part).box[3:]
    held = np.array([eg.batch.classify(solid, points).locations == 1 for solid in solids.values()])
    assert held.sum(axis=0).max() == 1
    assert held.any(axis=1).all()


@pytest.mark.parametrize("is_reversed", [False, True])
def test_a_void_counts_whichever_way_it_faces(is_reversed):
    outer, void = kernel_solid("hollow").part.shells
    faces = tuple(face.reversed() if is_reversed else face for face in void.faces)
    solid = replace(kernel_solid("hollow"), part=Part("hollow", (outer, void._replace(faces=faces))))
    pairs = np.array(list(beside_faces(kernel_shape("hollow"), 1e-3)))
    assert eg.batch.classify(solid, pairs.reshape(-1, 3)).locations.tolist() == [-1, 1] * len(pairs)


@pytest.mark.parametrize("matrix", [[[0, -1, 0], [1, 0, 0], [0, 0, -1]], [["0.1", 0.3, 0], [0, 7, 0], [1, 0, "1/3"]]])
def test_a_placed_solid_holds_the_images_of_its_points(cube, matrix):
    moved, tiny = cube.transform(matrix, ("1e6", "0.1", 0)), Fraction(1, 10**25)
    own = [(1, 1, 1), (2, 1, 1), (2 + tiny, 1, 1), (2 - tiny, tiny, 1), (0, 0, 0), (3, 1, 1)]
    points = [moved.placement(tuple(map(Fraction, point))) for point in own]
    assert eg.batch.classify(moved, points).locations.tolist() == [1, 0, -1, 1, 0, -1]


def test_far_points_and_none(cube):
    assert eg.batch.classify(cube, [("1e400", 1, 1), (1, -1e300, 1), ("1e-400", 1, 1)]).locations.tolist() == [
        -1,
        -1,
        1,
    ]
    assert eg.batch.classify(cube, np.zeros((0, 3))).locations.shape == (0,)


@pytest.mark.parametrize("kind", ["face removed", "edge reversed", "loop reversed"])
def test_a_broken_solid_is_refused(tmp_path, kind):
    solid = only_solid(cube_model(tmp_path, BREAKS[kind]))
    for ask in (lambda: eg.classify(solid, (9, 9, 9)), lambda: eg.batch.classify(solid, [(1, 1, 1)])):
        with pytest.raises(eg.InputError, match=r"edge \d+"):
            ask()


def test_a_moved_vertex_makes_a_gap_and_no_more(tmp_path):
    solid = only_solid(cube_model(tmp_path, BREAKS["vertex moved"]))
    points = [(2, 2, 2), (2.001, 2, 1.999), (1.9, 1.9, 1.9), (1.97, 1.97, 1.97), (2.03, 2, 2), (0, 0, 0), (1, 1, 2)]
    assert eg.batch.classify(solid, points).locations.tolist() == [2, 2, 1, 1, -1, 0, 0]


def test_a_changed_radius_moves_its_face_and_opens_gaps_at_its_edges(tmp_path):
    path = write_step(cascade("BRepPrimAPI").BRepPrimAPI_MakeCylinder(1, 4).Shape(), tmp_path / "part.step")
    path.write_text(re.sub(r"(CYLINDRICAL_SURFACE\('',#\d+),1\.\)", r"\1,1.01)", path.read_text()))
    points = [(0, 1.005, 2), (0, 1.015, 2), (0, 1.005, 3.999), (0, 0.9, 3.999), (0, 0.9, 4.001)]
    assert eg.batch.classify(only_solid(eg.read(path)), points).locations.tolist() == [1, -1, 2, 1, -1]


def with_faces(solid, change):
    return replace(solid, part=Part("changed", (Shell("shell", tuple(map(change, solid.part.faces))),)))


def test_a_solid_that_is_inside_out_is_refused(cube):
    for ask in (eg.classify, lambda solid, point: eg.batch.classify(solid, [point])):
        with pytest.raises(eg.InputError, match=r"winding number about \(1, 1, 1\) is -1.*crosses 30\d"):
            ask(with_faces(cube, lambda face: face.reversed()), (1, 1, 1))


def test_a_face_on_the_wrong_side_of_its_loops_is_refused(cube):
    solid = with_faces(cube, lambda face: replace(face, outward=face.outward != (face.name == "303")))
    with pytest.raises(eg.InputError, match="loops of face 303 bound no part"):
        eg.classify(solid, (1, 1, 1))


def test_an_open_cylinder_with_one_loop_is_refused():
    rim = next(face for face in bracket().part.faces if isinstance(face.surface, eg.Cylinder) and len(face.loops) == 2)
    with pytest.raises(eg.InputError, match=f"loops of face {rim.name} bound no part of its surface: they go round it"):
        boundary_of(Part("tube", (Shell("shell", (replace(rim, loops=rim.loops[:1]),)),)))


def test_bad_arguments(cube):
    with pytest.raises(eg.InputError, match="fill rule"):
        eg.classify(cube, (1, 1, 1), rule="evenodd")
    with pytest.raises(eg.InputError, match="2 coordinates"):
        eg.classify(cube, (1, 1))
    with pytest.raises(eg.InputError, match=r"points\[1\]"):
        eg.batch.classify(cube, np.array([[1, 1, 1], [1, np.nan, 1]]))
