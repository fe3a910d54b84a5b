"""Faces that are in separate regions, or whose sides nearly meet."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.brep.charts import charts_of
from exactgeo.brep.topology import Part, Shell
from exactgeo.drawing.solids import _triangles
from tests.brep.built import changed, cube_model, cube_text, kernel_solid, profile_face, write_step
from tests.brep.test_clearance import boolean, primitive
from tests.io.cad import cascade, read_text, step_text
from tests.support import ROOT


def as_splines(shape):
    return eg.from_library(cascade("BRepBuilderAPI").BRepBuilderAPI_NurbsConvert(shape).Shape())


def two_lumps(folder):
    """Cubes from x = 0 and from x = 10, whose bottoms are one face with two loops."""
    (cube,) = cube_model(folder).solids.values()
    moved = [
        f"#{k + i}=CARTESIAN_POINT('',({10 + (i & 4) // 2}.,{i & 2}.,{2 * (i & 1)}.));"
        for k in (100, 120)
        for i in range(8)
    ]
    text = re.sub(r"#(\d{3})", r"#1\1", changed(cube_text(), *moved))
    (other,) = read_text(folder, "other.step", step_text(text)).solids.values()
    near, far = list(cube.part.faces), list(other.part.faces)
    near[4] = replace(near[4], loops=near[4].loops + far.pop(4).loops)
    return cube, eg.Solid("lumps", Part("lumps", (Shell("shell", (*near, *far)),)))


@pytest.mark.parametrize("x", [-1, 9])
def test_each_region_of_a_face_may_be_nested(tmp_path, x):
    cube, lumps = two_lumps(tmp_path)
    around = cube.transform(2 * np.eye(3), (x, -1, -1))
    assert eg.classify(lumps, (x + 2, 1, 1)).location == "inside"
    assert eg.distance(lumps, around).overlaps


def test_a_narrow_slit_is_no_seam():
    ring = as_splines(cascade("BRepPrimAPI").BRepPrimAPI_MakeTorus(4, 1, math.tau - 0.001).Shape())
    found = eg.batch.classify(ring, [(4.999, y, 0) for y in (1e-4, -1e-4, -0.0049, -0.0051)])
    assert found.locations.tolist() == [1, -1, -1, 1]


def test_a_blunt_tip_is_no_pole():
    cone = as_splines(cascade("BRepPrimAPI").BRepPrimAPI_MakeCone(5, 0.002, 4).Shape())
    assert [eg.classify(cone, (0, 0, z)).location for z in (3.9999, 4.0001)] == ["inside", "outside"]


def test_no_triangle_of_a_picture_sticks_out():
    (bracket,) = eg.read(ROOT / "examples/bracket.step").solids.values()
    corners = np.concatenate([_triangles(chart, 39).reshape(-1, 3) for chart in charts_of(bracket.part)])
    x, y, _ = corners.T
    assert np.hypot(x - np.clip(x, 0, 40), y).max() < 14.01


@pytest.mark.parametrize(("low", "high", "gap"), [(-2, 0.9, 2.1), (0.9, 2, 2)])
def test_a_splines_pole_is_trimmed_at_its_own_parameters(low, high, gap, tmp_path):
    """The poles of a ball of splines are at x = ±1, and a slab keeps only one side of x = 0.9."""
    make, gp = cascade("BRepPrimAPI"), cascade("gp")
    ball = make.BRepPrimAPI_MakeSphere(gp.gp_Ax2(gp.gp_Pnt(), gp.gp_Dir(-1, 0, 0)), 1).Shape()
    splines = cascade("BRepBuilderAPI").BRepBuilderAPI_NurbsConvert(ball).Shape()
    slab = make.BRepPrimAPI_MakeBox(gp.gp_Pnt(low, -2, -2), gp.gp_Pnt(high, 2, 2)).Shape()
    part = eg.from_library(cascade("BRepAlgoAPI").BRepAlgoAPI_Common(splines, slab).Shape())
    (cube,) = cube_model(tmp_path).solids.values()
    found = eg.distance(part, cube.transform(offset=(3, -1, -1)), tol="1e-6")
    assert gap - 1e-5 < found.lower <= gap + 1e-12 < found.upper + 2e-12


def test_a_hit_on_a_spline_is_on_it():
    solid = kernel_solid("splines")
    hit = eg.first_hit(solid, (0, 9, 1), (0.1, -1, 0))
    face = next(face for face in solid.faces if face.name == hit.face)
    assert isinstance(face.surface, eg.NURBSSurface)
    assert (eg.classify(solid, hit.point).face, eg.signed_distance(face, hit.point).sign) == (hit.face, 0)
    assert eg.distance(face, hit.point).upper == 0
    assert eg.classify(solid.transform(offset=(0, -1, 0)), hit.point).location == "outside"
    with pytest.raises(eg.UndecidedError, match="degrees are too high"):
        eg.classify(solid, tuple(hit.point))


def test_a_solid_may_come_before_the_face_that_it_touches(tmp_path):
    (cube,) = cube_model(tmp_path).solids.values()
    bracket = eg.read(ROOT / "examples/bracket.step").solids["bracket"]
    top = next(face for face in cube.transform(offset=(20, 13, -2)).faces if face.name == "305")
    assert eg.distance(bracket, top).upper == pytest.approx(eg.distance(top, bracket).upper, abs=1e-9)


def test_a_torus_is_trimmed_in_the_plane_of_an_edge(tmp_path):
    """A notch in the ring's underside ends in the plane y = 0, and the points are above it."""
    make, gp = cascade("BRepPrimAPI"), cascade("gp")
    whole = make.BRepPrimAPI_MakeTorus(gp.gp_Ax2(gp.gp_Pnt(), gp.gp_Dir(0, 0, -1)), 1.5, 0.25).Shape()
    notch = make.BRepPrimAPI_MakeBox(gp.gp_Pnt(1, -1, -0.5), 2, 1, 0.5).Shape()
    shape = cascade("BRepAlgoAPI").BRepAlgoAPI_Cut(whole, notch).Shape()
    (ring,) = eg.read(write_step(shape, tmp_path / "ring.step")).solids.values()
    assert float(eg.signed_distance(ring, (0.5, 0, 0.5)).lower) == pytest.approx(math.hypot(1, 0.5) - 0.25)
    face = next(face for face in ring.faces if isinstance(face.surface, eg.Torus))
    assert float(eg.first_hit(face, (1.4, 0, 1), (0, 0, -1)).t) == pytest.approx(1 - math.sqrt(0.25**2 - 0.1**2))


def reversed_sense(solid, kind):
    (shell,) = solid.part.shells
    faces = (replace(face, outward=face.outward != isinstance(face.surface, kind)) for face in shell.faces)
    return eg.Solid("flipped", Part("flipped", (Shell("shell", tuple(faces)),)))


@pytest.mark.parametrize(("kind", "sizes", "z"), [("Torus", (2, 0.5), 1), ("Sphere", (1,), 2.5)])
def test_a_reversed_face_leaves_its_seam_outside(kind, sizes, z):
    sound = eg.from_library(boolean("Cut", primitive("Cylinder", 2, 2), primitive(kind, *sizes, at=(0, 0, z))))
    flipped = reversed_sense(sound, getattr(eg, kind))
    assert [eg.audit_model(each, checks="loops").status for each in (sound, flipped)] == ["passed", "refuted"]
    with pytest.raises(eg.InputError, match=r"its seam edge .* is not in it"):
        eg.classify(flipped, (0, 0, 1))


def test_a_shell_that_is_partly_inside_out_is_refuted(tmp_path):
    cube, lumps = two_lumps(tmp_path)
    bottom = lumps.part.faces[4]
    far = [*lumps.part.faces[6:], replace(bottom, name="far", loops=bottom.loops[1:])]
    parts = (Part("two", (Shell("shell", (*cube.part.faces, *faces)),)) for faces in (far, [f.reversed() for f in far]))
    assert [eg.audit_model(eg.Solid("two", part), checks="closed").status for part in parts] == ["passed", "refuted"]


def test_a_point_inside_one_solid_and_on_another_overlaps(tmp_path):
    (cube,) = cube_model(tmp_path).solids.values()
    assert eg.distance([cube, cube.transform(offset=(1, 0, 0))], (2, 1, 1)).overlaps


def test_an_overlap_within_a_clearance_is_named(tmp_path):
    (cube,) = cube_model(tmp_path).solids.values()
    assert eg.separated(cube, cube.transform(offset=(1, 1, 1)), "0.5").witness.overlaps


def test_an_extruded_spline_face_overlaps_the_ball_that_it_cuts():
    """A ray along its normal is level, so a hit has one parameter that is exact."""
    profile = profile_face((0, 0), (4, 1), (0, 3))
    wall = as_splines(cascade("BRepPrimAPI").BRepPrimAPI_MakePrism(profile, cascade("gp").gp_Vec(0, 2, 0)).Shape())
    ball = eg.from_library(primitive("Sphere", 0.5, at=(2, 1, 1.25)))
    assert eg.distance(wall.faces[0], ball).overlaps
