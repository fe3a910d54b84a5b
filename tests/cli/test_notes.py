"""What commands say about the files that they read."""

import json

import pytest

import exactgeo as eg
from exactgeo.cli import main
from tests.io.cad import step_points, step_text
from tests.support import ROOT

FAULTY = str(ROOT / "tests" / "data" / "files" / "negative_rect.svg")


def notes(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) in (0, 1)
    output, errors = capsys.readouterr()
    said = json.loads(output).get("notes", [])
    assert all(sentence in errors for sentence in said)
    return said


@pytest.mark.parametrize("command", ["distance", "clearance", "intersect"])
@pytest.mark.parametrize(("unit", "is_mixed"), [("inch", True), ("millimetre", False)])
def test_mixed_units_are_noted(tmp_path, capsys, command, unit, is_mixed):
    eg.write(tmp_path / "a.step", eg.Model({"1": eg.Bezier([(0, 0), (1, 1)])}, "millimetre"))
    eg.write(tmp_path / "b.step", eg.Model({"1": eg.Bezier([(0, 1), (1, 0)])}, unit))
    said = notes(capsys, command, tmp_path / "a.step", f"{tmp_path / 'b.step'}#1")
    assert ["millimetre" in each and "inch" in each for each in said] == [True] * is_mixed


def test_a_part_s_own_unit_counts(tmp_path, capsys):
    data = step_points(1, [(0, 0, 0), (1, 1, 0)])
    for n, prefix in ((1, ".MILLI."), (2, ".MILLI."), (3, "$")):
        data += f"#{n}0=POLYLINE('',(#1,#2));#{n}1=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.));"
        data += f"#{n}2=(GLOBAL_UNIT_ASSIGNED_CONTEXT((#{n}1))REPRESENTATION_CONTEXT('',''));"
        data += f"#{n}3=SHAPE_REPRESENTATION('',(#{n}0),#{n}2);"
    (path := tmp_path / "a.step").write_text(step_text(data))
    eg.write(tmp_path / "b.step", eg.Model({"1": eg.Bezier([(0, 1), (1, 0)])}, "metre"))
    for other, is_mixed in ((f"{path}#10", True), (path, True), (tmp_path / "b.step", False)):
        assert (
            any(each.startswith("mixed units") for each in notes(capsys, "distance", f"{path}#30", other)) == is_mixed
        )


@pytest.mark.parametrize(
    "arguments", [["distance", FAULTY, "0,1"], ["clearance", "0,1", FAULTY], ["intersect", FAULTY]]
)
def test_a_command_on_a_whole_file_notes_its_fault(capsys, arguments):
    (said,) = notes(capsys, *arguments)
    assert said.endswith("was skipped: line 1: <rect>: width is negative")


def test_info_marks_a_fault(capsys):
    main(["info", FAULTY, "--json"])
    assert [item["is_fault"] for item in json.loads(capsys.readouterr().out)["skipped"]] == [True]
