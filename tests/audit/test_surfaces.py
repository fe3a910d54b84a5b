"""The audit's checks of one surface: whether it is regular, and whether it meets itself."""

from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.audit.surfaces import CLOSED
from tests.audit.support import only, parameters
from tests.brep.built import cube_model
from tests.support import shared_file

LOOP = [(0, 0), (3, 2), (-1, 2), (2, 0)]
RIBBON = eg.BezierPatch([[(x, y, 0), (x, y, 1)] for x, y in LOOP])
RIM = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]


def globe(noise=0):
    """A closed spline with two poles. `noise` moves each control point a little, in a way of its own."""
    meridian = [(0, -1), (1, -1), (1, 0), (1, 1), (0, 1)]
    points = [
        [(r * x + noise * (i % 3), r * y + noise * i, z + noise * (i % 2)) for r, z in meridian]
        for i, (x, y) in enumerate(RIM)
    ]
    weights = [[Fraction(7, 10) ** (i % 2 + j % 2) for j in range(5)] for i in range(9)]
    return eg.NURBSSurface((2, 2), ([0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4], [0, 0, 0, 1, 1, 2, 2, 2]), points, weights)


def test_a_patch_that_passes_through_itself_is_refuted():
    assert only(RIBBON, "regular").status == "proved"
    (witness,) = (finding := only(RIBBON, "simple")).witnesses
    assert (finding.status, witness["kind"]) == ("refuted", "crossing")
    u, v, s, t = parameters(witness)
    (crossing,) = eg.self_intersections(eg.Bezier(LOOP)).crossings
    assert [root in side for root, side in zip((crossing.s, crossing.t), (u, s))] == [True, True]
    assert np.allclose(witness["point"], [1, 6 / 7, float(v)])
    assert v == t


@pytest.mark.parametrize(
    "surface", [globe(), eg.Sphere((1, 2, 3), 2), eg.Torus((0, 0, 0), (1, 1, 1), 2, 1), eg.Plane((0, 0, 0), (0, 0, 1))]
)
def test_poles_and_seams_are_no_faults(surface):
    audit = eg.audit_model(surface)
    assert audit.status == "passed"
    assert [(each.check, each.notes) for each in audit.findings[:2]] == [("regular", ()), ("simple", ())]


def test_what_rounding_left_open_is_closed_with_a_note_but_a_real_overlap_is_refuted():
    rounded = eg.audit_model(globe(Fraction(1, 10**16)), checks="regular,simple")
    assert [(each.status, each.notes) for each in rounded.findings] == [("proved", (CLOSED,))] * 2
    assert eg.audit_model(globe(Fraction(1, 10**3)), checks="regular,simple").status == "refuted"


def test_a_sheet_that_is_folded_flat_is_refuted_twice():
    folded = eg.BezierPatch([[(x, 0, 0), (x, 1, 0)] for x in (0, 2, 1)])
    regular, simple = eg.audit_model(folded).findings
    assert (regular.witnesses[0]["kind"], parameters(regular.witnesses[0])[0]) == ("singular", Fraction(2, 3))
    u, v, s, t = parameters(simple.witnesses[0])
    assert (simple.status, folded(u, v), u + s) == ("refuted", folded(s, t), Fraction(4, 3))


def test_an_endless_extrusion_is_refuted():
    slanted = eg.Bezier([(x, y, 9 * k) for k, (x, y) in enumerate(LOOP)])
    assert only(eg.Extrusion(slanted, (0, 0, "1/100")), "simple").status == "refuted"


def test_a_seam_with_a_shift_is_not_refuted():
    corners = [(0, 0, 0), (3, 0, 0), (0, 3, 0), (0, 0, "1/2")]
    points = [[(x, y, Fraction(z) + h) for h in (0, 1)] for x, y, z in corners]
    assert only(eg.NURBSSurface((1, 1), ([0, 0, 1, 2, 3, 3], [0, 0, 1, 1]), points), "simple").status == "undecided"


@pytest.mark.parametrize(("name", "count"), [("teapot.bpt", 32), ("splinelib_test_one.iges", 1)])
def test_real_surfaces_with_poles_pass(name, count):
    shapes = {
        key: each for key, each in eg.read(shared_file(f"files/{name}")).shapes.items() if isinstance(each, eg.Surface)
    }
    assert [each.status for each in eg.audit_model(shapes, checks="regular,simple").findings] == ["proved"] * 2 * count


def cube_with_top(folder, profile, knots):
    """The top of the cube [0, 2]³ is on a cubic spline of points (x, z), which is swept along y."""
    points = [
        f"#{600 + 2 * i + j}=CARTESIAN_POINT('',({x:.3f},{y}.,{z:.3f}));"
        for i, (x, z) in enumerate(profile)
        for j, y in enumerate((-1, 3))
    ]
    rows = ",".join(f"(#{600 + 2 * i},#{601 + 2 * i})" for i in range(len(profile)))
    counts, breaks = ",".join(["4", *"3" * (len(knots) - 2), "4"]), ",".join(f"{t}." for t in knots)
    bases = f"({counts}),(2,2),({breaks}),(0.,1.)"
    top = f"#345=B_SPLINE_SURFACE_WITH_KNOTS('',3,1,({rows}),.UNSPECIFIED.,.F.,.F.,.F.,{bases},.UNSPECIFIED.);"
    return cube_model(folder, *points, top)


def findings_on_top(model):
    return [each for each in eg.audit_model(model, checks="regular,simple").findings if "345" in each.shapes[0]]


@pytest.mark.parametrize("tail", [[(6, 4), (2, 4), (5, 2)], [(5, 4), (3, 4), (5, 2)]], ids=["loop", "cusp"])
def test_a_fault_that_is_trimmed_away_is_not_held_against_a_face(tmp_path, tail):
    model = cube_with_top(tmp_path, [(-3, 2), (-1, 2), (1, 2), (3, 2), *tail], (0, 5, 7))
    (top,) = (shape for shape in model.shapes.values() if isinstance(shape, eg.NURBSSurface))
    assert eg.audit_model(top, checks="regular,simple").status == "refuted"
    assert [each.status for each in findings_on_top(model)] == ["proved"] * 2


def test_a_fault_in_a_face_is_refuted_there(tmp_path):
    """Along u the sheet stops at x = 1, and then goes on."""
    model = cube_with_top(tmp_path, [(-1, 2), (3, 2), (-1, 2), (3, 2)], (2, 5))
    regular, _ = findings_on_top(model)
    assert regular.status == "refuted"
    assert all(each["point"][0] == 1 and 0 < each["point"][1] < 2 for each in regular.witnesses)


def test_a_swept_face_is_not_blamed_for_a_loop_that_it_may_not_use(tmp_path):
    profile = [(-3, 2), (-1, 2), (1, 2), (3, 2), (6, 4), (2, 4), (5, 2)]
    points = [f"#{600 + i}=CARTESIAN_POINT('',({x}.,0.,{z}.));" for i, (x, z) in enumerate(profile)]
    names = ",".join(f"#{600 + i}" for i in range(7))
    curve = f"#610=B_SPLINE_CURVE_WITH_KNOTS('',3,({names}),.UNSPECIFIED.,.F.,.F.,(4,3,4),(0.,1.,2.),.UNSPECIFIED.);"
    _, simple = findings_on_top(cube_model(tmp_path, *points, curve, "#345=SURFACE_OF_LINEAR_EXTRUSION('',#610,#21);"))
    assert simple.status == "undecided" and simple.message.endswith("may be trimmed away")
