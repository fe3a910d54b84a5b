"""What a newcomer types."""

import json

import pytest

from exactgeo.cli import info, main
from tests.support import ROOT

BRACKET, FIN = ROOT / "examples" / "bracket.step", ROOT / "examples" / "fin.json"


def test_vectors_ask_about_a_table_s_points(run, tmp_path):
    (tmp_path / "points.csv").write_text("x,y,z\n20,0,5\n0,0,5\n20,0,10\n")
    cases = json.loads(run("vectors", "solid", "--shapes", BRACKET, "--points", tmp_path / "points.csv")[1])["cases"]
    assert [case["expected"]["location"] for case in cases] == ["inside", "outside", "boundary"]
    assert cases[0]["id"] == "solid:bracket:point-1"
    assert "goes with --shapes" in run("vectors", "solid", "--points", tmp_path / "points.csv")[1]


def test_each_reason_for_leaving_shapes_out_is_given_once(run):
    said = run("vectors", "ray", "--shapes", BRACKET)[1]
    assert said.count("not bezier") == said.count("not hypersurface") == 1


@pytest.mark.parametrize(("values", "sign"), [("0,0,1,1,2,2", "0"), ("-1,0,1,0,0,1e-300", "1")])
def test_a_predicate_takes_one_list_of_values(run, values, sign):
    assert run("predicate", "orient2d", values) == (0, f"{sign}\n")


def test_side_takes_one_point(run):
    assert run("side", f"{FIN}#arc", "-0.6,0.8") == (0, "0\n")
    assert run("side", f"{FIN}#arc", "0.6,0.8", "--normal") == (0, "0\n")


def test_hypotheses_may_be_parted_by_commas(run):
    assert run("prove", "x*y >= 0", "--given", "x >= 0, y >= 0")[0] == 0


def test_a_part_s_notes_are_counted_and_lead_to_its_solids(run):
    lines = run("distance", BRACKET, ROOT / "examples" / "pin.step")[1].splitlines()
    assert "--solids" in lines[0]
    assert len(lines) < 12


def test_an_interrupt_that_a_kernel_wraps_is_no_fault(monkeypatch, capsys):
    def wrapped(_):
        raise SystemError from KeyboardInterrupt()

    monkeypatch.setattr(info, "run", wrapped)
    assert main(["info", str(FIN)]) == 130
    assert capsys.readouterr().err == "exactgeo: interrupted\n"


def test_points_that_fit_no_shape_are_not_replaced_by_drawn_ones(run, tmp_path):
    (tmp_path / "points.csv").write_text("1,2,3\n")
    assert (
        "none of the points"
        in run("vectors", "nearest", "--shapes", f"{FIN}#arc", "--points", tmp_path / "points.csv")[1]
    )
