import json
import pickle
import re

import pytest

import exactgeo as eg
from exactgeo.cli import main
from tests.brep.built import BREAKS, KERNEL_PARTS, cube_model, kernel_shape, kernel_solid, real_model, write_step

SOLID_CHECKS = "closed,loops,gaps"


def refuted(audit):
    return [finding for finding in audit.findings if finding.status == "refuted"]


def test_a_cube_is_watertight(tmp_path):
    audit = eg.audit_model(cube_model(tmp_path))
    assert (audit.status, {finding.status for finding in audit.findings}) == ("passed", {"proved"})
    assert [(part["name"], part["watertight"], part["worst_gap"]) for part in audit.solids] == [("cube", True, None)]
    assert pickle.loads(pickle.dumps(audit)) == audit


@pytest.mark.parametrize(
    ("name", "check", "words"),
    [
        ("face removed", "closed", r"shell 2 is open at edge \d+, .*, and in 3 more places"),
        ("edge reversed", "loops", "loop 310 of face 300 is not connected"),
        ("loop reversed", "closed", "is used twice the same way"),
        ("vertex moved", "gaps", r"the gap is 0.005, between edge 223 and its vertex, beyond the declared .* 1e-06"),
    ],
)
def test_a_broken_cube_is_refuted(tmp_path, name, check, words):
    audit = eg.audit_model(cube_model(tmp_path, BREAKS[name]))
    assert (audit.status, audit.solids[0]["watertight"]) == ("refuted", False)
    finding = next(each for each in refuted(audit) if each.check == check)
    assert re.search(words, finding.message)
    assert all(0 <= x <= 2.01 for x in finding.witnesses[0]["point"])


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_a_kernels_parts_are_watertight(name):
    assert eg.audit_model(kernel_solid(name), tol="1e-5").solids[0]["watertight"]


def test_a_changed_radius_is_refuted_at_its_size(tmp_path):
    path = write_step(kernel_shape("drilled"), tmp_path / "part.step")
    text, count = re.subn(r"(CYLINDRICAL_SURFACE\('',#\d+),1\.\)", r"\1,1.01)", path.read_text())
    path.write_text(text)
    statuses = [eg.audit_file(path, checks=["gaps"], tol=tol).status for tol in (None, "0.00999", "0.01001")]
    assert (count, statuses) == (1, ["refuted", "refuted", "passed"])
    worst = eg.audit_file(path, checks=["gaps"]).solids[0]["worst_gap"]
    assert 0.0099 < worst["lower"] <= worst["upper"] < 0.0101


def test_a_vertex_may_be_farther_from_a_face_than_any_edge_is(tmp_path):
    """Each edge of the top is 0.001 above its plane, and the vertex is 0.001 above two of them."""
    lowered = ["#130=CARTESIAN_POINT('',(0.,0.,1.999));", "#335=AXIS2_PLACEMENT_3D('',#130,#12,$);"]
    model = cube_model(tmp_path, *lowered, "#127=CARTESIAN_POINT('',(2.,2.,2.001));")
    vertical = model.solids["cube"].edges[model.solids["cube"].part.edge_index["231"]]
    assert vertical.gap.upper == 0
    (finding,) = refuted(eg.audit_model(model, tol="0.0015"))
    assert finding.message == "the gap is 0.002, between vertex 117 and face 305, beyond the tolerance of 0.0015"


def test_with_no_tolerance_gaps_are_reported_and_none_refuted(tmp_path):
    audit = eg.audit_model(cube_model(tmp_path, BREAKS["vertex moved"], uncertainty=None))
    (part,) = audit.solids
    assert (audit.status, part["watertight"], round(part["worst_gap"]["upper"], 4)) == ("passed", None, 0.005)
    assert "none is declared or given" in part["not_checked"][0]


def test_a_tolerance_is_in_the_models_units(tmp_path):
    cube = cube_model(tmp_path, BREAKS["vertex moved"]).solids["cube"]
    large = cube.transform([[10, 0, 0], [0, 10, 0], [0, 0, 10]])
    statuses = [eg.audit_model(large, checks="gaps", tol=tol).status for tol in ("0.0499", "0.05", "0.0501")]
    assert statuses == ["refuted", "undecided", "passed"]


def test_a_skipped_solid_never_passes(tmp_path):
    model = cube_model(tmp_path, "#350=OFFSET_SURFACE('',#340,1.,.F.);", "#300=ADVANCED_FACE('',(#320),#350,.F.);")
    for checks in (None, "regular"):
        audit = eg.audit_model(model, checks=checks)
        assert audit.status == "undecided" and "skipped" in audit.solids[0]["not_checked"][0]


def test_a_crease_of_a_solid_is_a_fact():
    model = real_model("dm1-id-214.stp")
    audit, bare = (eg.audit_model(each, checks="seams") for each in (model, model.shapes))
    assert (audit.status, bare.status, audit.seams) == ("passed", "refuted", bare.seams)
    assert audit.counts["creases"]["proved"] == bare.counts["seams"]["refuted"] > 0


def test_real_gaps_beyond_the_uncertainty_are_refuted():
    model = real_model("catia_HEAD_BACK.stp")
    found = refuted(eg.audit_model(model, checks="gaps"))
    assert sorted(each.witnesses[0]["edges"][0] for each in found) == ["236", "307"]
    (solid,) = model.solids.values()
    for witness in (each.witnesses[0] for each in found):
        surface = next(face.surface for face in solid.faces if face.name == witness["face"])
        assert witness["lower"] - 1e-9 <= eg.distance(surface, witness["point"]).lower <= witness["upper"]


@pytest.mark.parametrize("options", [{"checks": "shut"}, {"checks": []}, {"tol": -1}, {"tol": "wide"}])
def test_bad_options_are_refused(options):
    with pytest.raises(eg.InputError, match=r"the checks are closed, loops|tol"):
        eg.audit_model([], **options)


def test_the_report_starts_with_the_verdict_and_marks_the_worst_edges(tmp_path, capsys):
    cube_model(tmp_path, BREAKS["vertex moved"], "#1=MANIFOLD_SOLID_BREP('<b>&',#2);")
    command = ["audit", str(tmp_path / "cube.step"), "--checks", "closed,gaps", "--output", str(tmp_path / "run.jsonl")]
    assert main([*command, "--html", str(tmp_path / "report.html")]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert lines[1].startswith("<b>&: NOT watertight (gaps beyond the tolerance); the worst gap is 0.005, between")
    assert lines[2].startswith("Not checked: whether loops are connected") and "loops, regular" in lines[3]
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;&amp;: NOT watertight" in page and "<b>&" not in page
    assert re.search(r'<path class="worst" d="([^"]*)"', page)[1].count("M") == 3
    # A run with another tolerance does not resume from this one.
    assert main([*command, "--tol", "0.01", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["solids"][0]["refuted"] == []


def test_a_face_on_the_wrong_side_of_its_loop_is_refuted(tmp_path):
    (finding,) = refuted(eg.audit_model(cube_model(tmp_path, "#301=ADVANCED_FACE('',(#321),#341,.F.);")))
    assert (finding.check, finding.witnesses[0]["entity"]) == ("loops", "301")
    assert "bound no part of its surface" in finding.message


def test_a_solid_that_is_inside_out_is_refuted(tmp_path):
    turned = ["#8=ORIENTED_CLOSED_SHELL('',*,#2,.F.);", "#1=MANIFOLD_SOLID_BREP('cube',#8);"]
    (finding,) = refuted(eg.audit_model(cube_model(tmp_path, *turned)))
    assert (finding.check, "shell 2 is inside out" in finding.message) == ("closed", True)


@pytest.mark.parametrize("name", ["drilled", "cut torus", "hollow", "revolved", "extruded", "splines"])
def test_a_kernels_mirrored_parts_keep_their_orientation(name):
    assert eg.audit_model(eg.from_library(kernel_shape(name, mirrored=True)), checks="closed,loops").status == "passed"
