import json
import math
import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.brep.placement import Axes, Placement
from tests.brep.built import BREAKS, KERNEL_PARTS, cube_model, kernel_shape, kernel_solid, members
from tests.brep.test_classification import bracket, cube, only_solid, spline_box  # noqa: F401
from tests.io.cad import cascade


def test_a_ray_along_the_bracket_meets_each_face_once():
    found = eg.hits(bracket(), (-20, 0, 5), (1, 0, 0))
    assert [hit.t for hit in found] == [6, 14, 26, 56, 64, 74]
    faces = {face.name: face for face in bracket().faces}
    for hit in found:
        assert faces[hit.face].surface(*hit.parameters) == hit.point
    assert eg.first_hit(bracket(), (-20, 0, 5), (1, 0, 0)) == found[0]
    assert pickle.loads(pickle.dumps(found))[1].face == found[1].face
    assert json.loads(json.dumps(found.to_json()))["hits"][0]["face"] == found[0].face


@pytest.mark.parametrize("solid", ["cube", "splines"])
def test_rays_through_exact_edges_and_along_faces(cube, solid):  # noqa: F811
    solid = cube if solid == "cube" else spline_box()
    across = eg.hits(solid, (-1, -1, 1), (1, 1, 0))
    assert [(hit.t, hit.edge is not None) for hit in across] == [(1, True), (3, True)]
    assert [hit.t for hit in eg.hits(solid, (-1, -1, -1), (1, 1, 1))] == [1, 3]
    assert [hit.t for hit in eg.hits(solid, (-1, 1, 1), (1, -1, 0))] == [1]
    assert eg.first_hit(solid, (-1, 1 - Fraction(1, 10**40), 1), (1, -1, 0)) is None
    for origin in [(-1, 1, 2), (-1, 2, 2)]:
        along = eg.hits(solid, origin, (2, 0, 0))
        assert ([hit.t for hit in along], along.overlaps, along.is_finite) == ([0.5, 1.5], ((0.5, 1.5),), False)
    assert eg.hits(solid, (1, 1, 2), (1, 0, 0)).overlaps == ((0, 1),)
    assert eg.first_hit(solid, (1, 1, 2), (0, 0, 1)).t == 0


def test_tangent_rays_and_rays_in_a_face_with_a_hole():
    assert [hit.t for hit in eg.hits(bracket(), (-20, 9, 15), (1, 0, 0))] == [20]
    assert eg.hits(bracket(), (-20, 0, 20), (1, 0, 0)).overlaps == ((11, 14), (26, 29))
    assert eg.hits(bracket(), (6, 0, 30), (0, 0, -1)).overlaps == ((10, 30),)


def test_one_trimmed_face_even_of_an_open_shell(tmp_path):
    face = only_solid(cube_model(tmp_path, BREAKS["face removed"])).faces[1]
    assert eg.first_hit(face, (-1, 1, 1), (1, 0, 0)).t == 3
    assert eg.hits(face, (-1, 3, 1), (1, 0, 0)) == []
    lower, upper = eg.batch.first_hits(face, [(-1, 1, 1), (-1, 3, 1), (-1, 2, 1)], [(1, 0, 0)])
    assert np.allclose([lower, upper], [[3, math.inf, 3]] * 2)


def test_a_ray_through_a_gap_gets_bounds(tmp_path):
    solid = only_solid(cube_model(tmp_path, BREAKS["vertex moved"]))
    rays = [((3, 2.9, 2.8), (-1, -0.9, -0.8)), ((3, 1, 2.001), (-1, 1, 0))]
    errors = []
    for ray in rays:
        with pytest.raises(eg.UndecidedError, match=r"tube round edge 2\d\d") as caught:
            eg.first_hit(solid, *ray)
        errors.append(caught.value.bounds)
    assert 0.95 < errors[0].lower < 1 < errors[0].upper < 1.05
    assert (0.95 < errors[1][0] < 1, errors[1][1]) == (True, math.inf)
    lower, upper = eg.batch.first_hits(solid, *zip(*rays))
    assert np.allclose([*lower, *upper], [float(x) for x in (errors[0].lower, errors[1][0], errors[0].upper, math.inf)])
    assert eg.first_hit(solid, (-1, 1, 1), (3, 1, 1)).t == Fraction(1, 3)
    with pytest.raises(eg.UndecidedError):
        eg.hits(solid, (-1, 1, 1), (3, 1, 1))


def test_placed_solids(cube):  # noqa: F811
    scaled = cube.transform([[0, 3, 0], [3, 0, 0], [0, 0, 3]], (1, 0, 0))
    hit = eg.first_hit(scaled, (2, 1, 10), (0, 0, "-1e-300"))
    face = next(face for face in scaled.faces if face.name == hit.face)
    assert (hit.t, face.surface(*hit.parameters)) == (4 * 10**300, (2, 1, 6))
    turned = replace(cube, placement=Placement((Axes((0, 0, 0), (0, 0, 1), (1, 1, 0)),)))
    first, last = eg.hits(turned, (-5, 1, 1), (1, 0, 0))
    assert (first.t.enclose("1e-60").lower < 4 < first.t.enclose("1e-60").upper, float(last.t)) == (True, 6)
    assert eg.classify(turned, (1, 1, 1)).location == "boundary"
    assert np.allclose(eg.batch.first_hits(turned, [("-5.1", 1, 1)], [(1, 0, 0)]), 4.1, rtol=0, atol=1e-10)


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_first_hits_agree_with_a_kernels(name):
    solid, gp, random = kernel_solid(name), cascade("gp"), np.random.default_rng(2)
    corners = np.array([cascade("BRep").BRep_Tool.Pnt_s(v).Coord() for v in members(kernel_shape(name), "Vertex")])
    directions = random.normal(size=(30, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    origins = corners.mean(axis=0) + random.normal(size=(30, 3)) - 9 * directions
    kernel, expected = cascade("IntCurvesFace").IntCurvesFace_ShapeIntersector(), []
    kernel.Load(kernel_shape(name), 1e-7)
    for origin, direction in zip(origins.tolist(), directions.tolist()):
        kernel.Perform(gp.gp_Lin(gp.gp_Pnt(*origin), gp.gp_Dir(*direction)), 0, 1e9)
        expected.append(min((kernel.WParameter(k + 1) for k in range(kernel.NbPnt())), default=math.inf))
    lower, upper = eg.batch.first_hits(solid, origins, directions, tol=1e-8)
    assert np.allclose([lower, upper], [expected] * 2, rtol=0, atol=1e-5)
    row = int(np.argmin(lower))
    assert lower[row] <= eg.first_hit(solid, origins[row], directions[row]).t <= upper[row]
