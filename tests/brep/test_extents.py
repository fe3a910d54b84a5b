import math
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.drawing.canvas import new_figure
from tests.brep.built import BREAKS, KERNEL_PARTS, cube_model, kernel_shape, kernel_solid, real_model
from tests.io.cad import cascade

TURN = [["2/3", "-1/3", "2/3"], ["2/3", "2/3", "-1/3"], ["-1/3", "2/3", "2/3"]]


def ends(box):
    return [float(side.lower) for side in box] + [float(side.upper) for side in box]


def test_a_cubes_box_is_exact(tmp_path):
    cube = cube_model(tmp_path).solids["cube"]
    assert cube.bounding_box() == (eg.Interval(0, 2),) * 3
    assert cube.transform(TURN, (1, 1, 1)).bounding_box() == (eg.Interval("1/3", "11/3"),) * 3
    with pytest.raises(eg.InputError, match="is open at edge"):
        cube_model(tmp_path, BREAKS["face removed"]).solids["cube"].bounding_box()


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_a_box_is_that_of_the_trimmed_faces(name):
    """The oracle is the kernel's distance to planes far away, since its own box ignores some trimming."""
    gp, shape, theirs = cascade("gp"), kernel_shape(name), []
    for side, axis in ((side, axis) for side in (-1, 1) for axis in np.eye(3)):
        plane = gp.gp_Pln(gp.gp_Pnt(*(20 * side * axis)), gp.gp_Dir(*axis))
        wall = cascade("BRepBuilderAPI").BRepBuilderAPI_MakeFace(plane, -20, 20, -20, 20).Face()
        theirs.append(side * (20 - cascade("BRepExtrema").BRepExtrema_DistShapeShape(shape, wall).Value()))
    assert ends(kernel_solid(name).bounding_box()) == pytest.approx(theirs, abs=1e-5)


@pytest.mark.parametrize("kind", ["elementary", "spline"])
def test_peaks_within_faces_are_held_tightly(kind):
    torus = cascade("BRepPrimAPI").BRepPrimAPI_MakeTorus(2, 0.5).Shape()
    if kind == "spline":
        torus = cascade("BRepBuilderAPI").BRepBuilderAPI_NurbsConvert(torus).Shape()
    solid = eg.from_library(torus)
    reaches = [0.5 + 2 * math.sqrt(1 - Fraction(row[2]) ** 2) for row in TURN]
    for moved, wanted in ((solid.transform(TURN), reaches), (solid, [2.5, 2.5, 0.5])):
        found = [abs(end) - reach for end, reach in zip(ends(moved.bounding_box("1e-7")), wanted * 2)]
        assert -1e-13 < min(found) <= max(found) < 1e-7


def test_a_half_shell_is_not_its_whole_sphere():
    (solid,) = real_model("catia_HEAD_BACK.stp").solids.values()
    assert sorted(round(25.4 * float(side.width)) for side in solid.bounding_box()) == [70, 120, 120]  # With its neck.


@pytest.mark.parametrize("name", ["drilled", "cut cone", "cut torus", "revolved", "splines"])
def test_a_picture_has_the_area_of_the_trimmed_faces(name):
    pytest.importorskip("matplotlib")
    from exactgeo.brep.charts import charts_of
    from exactgeo.drawing.solids import _triangles

    cascade("BRepGProp").BRepGProp.SurfaceProperties_s(kernel_shape(name), theirs := cascade("GProp").GProp_GProps())
    a, b, c = np.concatenate([_triangles(chart, 40) for chart in charts_of(kernel_solid(name).part)]).swapaxes(0, 1)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(theirs.Mass(), rel=0.02)


def test_faulty_solids_and_single_faces_are_drawn(tmp_path):
    pytest.importorskip("matplotlib")
    model = cube_model(tmp_path, BREAKS["edge reversed"])
    for thing, edges in ((model, 12), (model.solids["cube"].faces[1], 4)):
        (axes := eg.plot(thing, new_figure())).figure.draw_without_rendering()
        faces, lines = axes.collections
        assert len(lines.get_segments()) == edges and len(faces.get_paths()) > 10
