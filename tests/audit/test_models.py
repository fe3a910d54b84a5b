import json
import pickle
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.io.model import Edge, Rounded, Skipped
from tests.audit.support import ARCH, LOOP, findings, only, parameters
from tests.support import SHARED, exactly, shared_file, vectors


def test_a_cusp_is_told_from_a_near_miss():
    points = [(0, 0), (12, 12), (0, 12), (12, 0)]
    (cusp,) = only(eg.Bezier(points), "regular").witnesses
    assert (parameters(cusp), cusp["point"]) == ([Fraction(1, 2)], [6, 9])
    assert only(eg.Bezier([*points[:3], (12 + Fraction(1, 10**50), 0)]), "regular").status == "proved"


def test_witnesses_are_in_the_shapes_own_parameters():
    assert parameters(only(eg.Parametric(["t^2", "t^3"], domain=(-1, 3)), "regular").witnesses[0]) == [0]
    still = eg.NURBS(1, [5, 5, 7, 9, 9], [(2, 0), (3, 0), (3, 0)])
    (found,) = only(eg.Path([ARCH, still]), "regular").witnesses
    assert (found["kind"], parameters(found)) == ("stationary", [Fraction(3, 2), 2])


def test_a_crossings_witness_is_exact():
    s, t = parameters(only(LOOP, "simple").witnesses[0])
    assert s != t
    assert LOOP(s) == LOOP(t)
    assert only(eg.Bezier([(0, 0), (2, 0), (1, 0)]), "simple").witnesses[0]["kind"] == "overlap"


@pytest.mark.parametrize(
    ("coordinates", "domain", "regular", "simple"),
    [
        (["2*cos(t)", "sin(t)"], (0, "2*pi"), "proved", "proved"),
        (["cos(t)", "sin(t)", "t"], (0, 20), "proved", "proved"),
        (["cos(t)", "sin(2*t)", "sqrt(2)"], (0, "2*pi"), "proved", "refuted"),
        (["cos(t)", "sin(2*t)", "sin(t)/1000"], (0, "2*pi"), "proved", "proved"),
        (["cos(t)", "sin(t)"], (0, 7), "proved", "refuted"),
        (["t - sin(t)", "1 - cos(t)"], (0, 1), "refuted", "proved"),
        (["t - sin(t)", "1 - cos(t)"], (-1, 2), "refuted", "proved"),
        (["t", "1/sin(t)"], (-1, 2), "undecided", "undecided"),
    ],
)
def test_irrational_curves_are_decided_or_say_that_they_are_not(coordinates, domain, regular, simple):
    audit = eg.audit_model(eg.Parametric(coordinates, domain=domain))
    assert [finding.status for finding in audit.findings[:2]] == [regular, simple]


def test_a_crossing_of_an_irrational_curve_is_enclosed():
    s, t = parameters(only(eg.Parametric(["sin(t)", "sin(2*t)"], domain=(-1, 4)), "simple").witnesses[0])
    assert s == 0
    assert abs(t.lower - Fraction("3.14159265358979323846")) < 1e-18
    assert t.width < 1e-18


@settings(max_examples=settings().max_examples // 3)
@given(st.lists(exactly(2, vectors(2)), min_size=2, max_size=3), st.booleans())
def test_bounds_never_contradict_the_exact_answer(rows, closed):
    ends = [row[0] for row in rows] + [rows[0][0] if closed else (10, 11)]
    path = eg.Path([eg.Bezier([*row, end]) for row, end in zip(rows, ends[1:])], [0])
    hidden = [
        eg.Parametric([f"sqrt(2)*({a}*(1-t)^2 + 2*{b}*t*(1-t) + {c}*t^2)" for a, b, c in zip(*s.points)], domain=(0, 1))
        for s in path.segments
    ]
    for exact, bounded in zip(eg.audit_model(path).findings, eg.audit_model(eg.Path(hidden, [0])).findings):
        assert bounded.status in (exact.status, "undecided")


@pytest.mark.parametrize(("corner", "status"), [((0, 0), "proved"), ((2, 3), "proved"), (("9/10", 2), "refuted")])
def test_an_outline_of_arcs_and_lines(corner, status):
    arc = eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "pi/2"))
    bent = [eg.Bezier([(0, 1), corner]), eg.Bezier([corner, ("1/2", 0)] if status == "refuted" else [corner, (1, 0)])]
    assert only(eg.Path([arc, *bent], [0]), "simple").status == status
    assert only(eg.Path([arc, *bent, LOOP.elevate()], [0, 3]), "simple").status == "refuted"


@pytest.mark.parametrize(
    ("height", "uncertainty", "status"),
    [
        ("1", "0", "proved"),
        ("1.01", "0.01", "proved"),
        ("1.0100000000000000000000000000001", "0.01", "refuted"),
        ("1", None, "proved"),
        ("1.01", None, "undecided"),
    ],
)
def test_a_vertex_inside_its_spline_at_the_very_uncertainty(height, uncertainty, status):
    vertices = (Fraction(0), Fraction(0)), (Fraction(1), Fraction(height))
    edge = Edge("e", "arch", vertices, uncertainty and Fraction(uncertainty))
    start, end = findings(eg.Model({"arch": ARCH.insert_knot("1/3")}, edges=[edge]), "vertices")
    assert (start.status, end.status, parameters(end.witnesses[0])) == ("proved", status, [Fraction(1, 2)])


def test_nothing_passes_unmentioned():
    a, _ = eg.symbols("a b")
    shapes = {"arch": ARCH, "point": (1, 2), "free": eg.Bezier([(0, 0), (a, 1)]), "ray": eg.Parametric(["t", "t"])}
    model = eg.Model(
        shapes,
        skipped=[Skipped("7", "CONE", "it is not known")],
        rounded=[Rounded("arch", "ARC", "it is irrational")],
        notes={"arch": ["It is not placed."]},
    )
    audit = eg.audit_model(model)
    assert [f.shapes[0] for f in audit.findings if f.status == "not_checked"] == ["point", "free", "ray", "7"]
    assert audit.findings[0].notes == ("It is not placed.", "rounded: it is irrational")
    assert (audit.status, eg.audit_model([(1, 2)]).status) == ("passed", "undecided")
    assert pickle.loads(pickle.dumps(audit)) == audit
    assert hash(audit) == hash(eg.audit_model(model))
    with pytest.raises(eg.InputError, match="must be a shape"):
        eg.audit_model("teapot.bpt")


def test_numbers_beyond_doubles_stay_json(tmp_path):
    eg.write(tmp_path / "huge.json", eg.Bezier([[x * 10**400 for x in point] for point in LOOP.points]))
    audit = eg.audit_file(tmp_path / "huge.json")
    assert audit.findings[1].witnesses[0]["point"] == [None, None]
    json.dumps(audit.to_json(), allow_nan=False)
    eg.write_audits(tmp_path / "huge.html", audit)


EXPECTED = SHARED / "files" / "expected.json"


@pytest.mark.parametrize("name", list(json.loads(EXPECTED.read_text())) if EXPECTED.exists() else ["expected.json"])
def test_real_files(name):
    model, expected = eg.read(shared_file(f"files/{name}")), json.loads(EXPECTED.read_text())[name]
    audit = eg.audit_model(model)
    counts = Counter((finding.check, finding.status) for finding in audit.findings)
    assert counts["vertices", "proved"] == expected.get("spline_edge_vertices", 0)
    assert counts["regular", "proved"] + counts["regular", "refuted"] >= expected.get("bspline_curves", 0)
    assert all(finding.witnesses for finding in audit.findings if finding.status == "refuted")
    distances = [w["distance"] for finding in audit.findings if finding.check == "vertices" for w in finding.witnesses]
    assert distances.count(0) == expected.get("vertices_equal_to_a_curve_end", 0)
    assert max(distances, default=0) == pytest.approx(expected.get("largest_vertex_to_curve_end_gap", 0), rel=1e-3)


def test_a_vertex_in_space_is_not_proved_to_be_on_a_plane_spline():
    edge = Edge("e", "arch", ((0, 0, 9), (2, 0, 9)), Fraction(1, 100))
    finding = only(eg.Model({"arch": ARCH.insert_knot("1/3")}, edges=[edge]), "vertices")
    assert finding.status == "undecided" and "3 coordinates" in finding.message


def test_a_negative_uncertainty_proves_nothing():
    edge = Edge("e", "arch", ((0, 0), (2, Fraction(1, 200))), Fraction(-1, 100))
    assert only(eg.Model({"arch": ARCH.insert_knot("1/3")}, edges=[edge]), "vertices").status == "undecided"


@pytest.mark.parametrize(
    ("steps", "status"),
    [
        ("M0 0A3 3 0 0 1 2 0L2 0L1 5Z", "proved"),
        ("M1 5L1 5L1 5L0 0A3 3 0 0 1 2 0L1 5L1 5Z", "proved"),
        ("M0 0A3 3 0 0 1 2 0L3 0M3 0L5 5", "proved"),
        ("M0 0A3 3 0 0 1 2 0L2 0L4 0L3 1L3 1L3 -1", "refuted"),
        ("M0 0A3 3 0 0 1 2 0L4 0M3 0L3 0", "refuted"),
        ("M1 5L0 0A3 3 0 0 1 2 0ZM1 5L1 9", "refuted"),
    ],
)
def test_an_outline_with_arcs_has_the_joints_of_a_rational_one(tmp_path, steps, status):
    (file := tmp_path / "outline.svg").write_text(f'<svg><path d="{steps}"/></svg>')
    for approximate in (False, True):
        _, simple, continuity = eg.audit_file(file, approximate=approximate).findings
        assert (simple.status, continuity.status) == (status, "proved")


def test_a_model_on_which_nothing_is_checked_does_not_pass():
    audit = eg.audit_model(eg.Parametric(["u", "v", "sin(u * v)"], ["u", "v"], [(0, 1), (0, 1)]))
    assert (audit.status, [finding.status for finding in audit.findings]) == ("undecided", ["not_checked"])
    assert eg.audit_model({}).status == "undecided"
