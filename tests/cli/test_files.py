import json

import pytest

import exactgeo as eg
from exactgeo.cli import main
from tests.io.cad import FRAME, step_points, step_text

PART = f"""{FRAME}{step_points(11, [(0, 0, 0), (0, 1, 0), (1, 0, 0), (1, 1, 1), (0, 0), (1, 2), (2, 0)])}
#20=BEZIER_SURFACE('',1,1,((#11,#12),(#13,#14)),$,$,$,$);#21=ADVANCED_FACE('',(),#20,.T.);
#22=BEZIER_CURVE('',2,(#15,#16,#17),$,$,$);#23=CIRCLE('',#4,1.);#24=CLOTHOID('',#4,1.);#25=PLANE('',#4);
#30=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.));
#31=(GLOBAL_UNIT_ASSIGNED_CONTEXT((#30))REPRESENTATION_CONTEXT('',''));
#32=SHAPE_REPRESENTATION('',(#21,#22),#31);#33=REPRESENTATION_MAP(#5,#32);"""


@pytest.fixture(autouse=True)
def _part(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "part.step").write_text(step_text(PART))
    (tmp_path / "points.csv").write_text("1,1,1\n1,1,2\n")


@pytest.mark.parametrize(
    "command",
    [
        "side part.step#20 points.csv",
        "side part.step#20 points.csv --summary",
        "implicitize part.step#20",
        "locate part.step#20 1,1,1",
        "ray part.step#20 0.5,0.5,-1 0,0,1",
        "matrix part.step#20",
        "decompose part.step#20",
        "enclose part.step#20",
        "inflections part.step#22",
        "domain part.step#22 1 --rtol 0.1",
        "convert part.step#20 out.json",
    ],
)
def test_every_answer_says_what_qualifies_it(capsys, command):
    labels = ["untrimmed", "not placed"] if "#20" in command else ["not placed"]
    labels += ["units"] * command.startswith("convert")
    assert main(command.split()) in (0, 1)
    assert [line.split(": ")[3] for line in capsys.readouterr().err.splitlines()] == labels
    main([*command.split(), "--json"])
    assert [note.split(": ")[1] for note in json.loads(capsys.readouterr().out)["notes"]] == labels


def test_an_equation_with_notes_still_serves_as_a_shape(run, tmp_path):
    (tmp_path / "equation.json").write_text(run("implicitize", "part.step#20", "--json")[1])
    code, text = run("side", "equation.json", "points.csv", "--json")
    assert (code, json.loads(text)["signs"]) == (0, [0, -1])
    assert "untrimmed" in json.loads(text)["notes"][0]


def test_info_lists_units_notes_and_losses(run):
    document = json.loads(run("info", "part.step", "--approximate", "--json")[1])
    assert (list(document["shapes"]), document["units"]) == (["20", "22", "23", "25"], "centimetre")
    assert [[item["kind"] for item in document[key]] for key in ("skipped", "rounded")] == [["CLOTHOID"], ["CIRCLE"]]
    text = run("info", "part.step")[1]
    assert all(part in text for part in ("units: centimetre", "[untrimmed] [not placed]", "24  CLOTHOID: there is no"))


def test_a_skipped_or_rounded_shape_says_so(run):
    code, message = run("implicitize", "part.step#24")
    assert (code, "part.step#24 (CLOTHOID) was skipped" in message) == (2, True)
    assert (
        "rounded" in json.loads(run("enclose", "part.step#23", "--approximate", "--piece", 0, "--json")[1])["notes"][0]
    )


def test_convert_loses_nothing_silently(run, tmp_path):
    assert run("convert", "part.step", "all.json")[0] == 0
    assert eg.read("all.json").shapes == eg.read("part.step").shapes
    code, message = run("convert", "part.step", "out.step")
    assert (code, "--partial" in message, (tmp_path / "out.step").exists()) == (2, True, False)
    document = json.loads(run("convert", "part.step", "out.step", "--partial", "--approximate", "--json")[1])
    assert [[item["name"] for item in document[key]] for key in ("skipped", "rounded")] == [["24", "25"], ["23"]]
    assert (document["written"], eg.read("out.step").units) == (3, "centimetre")
    assert run("convert", "part.step", "part.step", "--partial")[0] == 2
    assert run("convert", "part.step", "out.doc")[0] == 2
