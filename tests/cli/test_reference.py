import json
import subprocess
import sys

import pytest

import exactgeo as eg
from exactgeo.cli import main
from tests.jobs.cluster import local_cluster
from tests.support import ROOT

FIN = ROOT / "examples" / "fin.json"


def test_export(run, tmp_path):
    header = eg.export(eg.read(FIN).shapes["arc"], "arc")
    assert run("export", f"{FIN}#arc", "--name", "arc") == (0, header)
    assert json.loads(run("export", f"{FIN}#arc", "--name", "arc", "--json")[1]) == {"name": "arc", "header": header}
    assert run("export", f"{FIN}#arc", "--name", "arc", "--output", tmp_path / "arc.h") == (0, "")
    assert (tmp_path / "arc.h").read_text() == header


@pytest.mark.parametrize("format", ["json", "jsonl", "csv", "c"])
def test_vectors_are_the_function_s(run, format):
    wanted = "".join(eg.vectors("side", count=5, seed=7, families=["tie", "cusp"]).chunks(format))
    assert run("vectors", "side", "--count", 5, "--seed", 7, "--families", "tie,cusp", "--format", format) == (
        0,
        wanted,
    )


def test_the_bytes_do_not_depend_on_the_jobs(run, tmp_path):
    arguments = ["vectors", "nearest", "--count", "40"]
    command = [sys.executable, "-m", "exactgeo", *arguments, "--jobs", "2", "--output", tmp_path / "v.jsonl"]
    subprocess.run(command, cwd=ROOT, check=True, timeout=120)
    assert run(*arguments, "--format", "jsonl") == (0, (tmp_path / "v.jsonl").read_text())


def test_the_bytes_are_the_same_on_a_cluster(run, tmp_path):
    arguments = ["vectors", "side", "--count", 40, "--format", "c"]
    with local_cluster(tmp_path, workers=1) as cluster:
        assert run(*arguments, "--scheduler", cluster.address) == (0, run(*arguments)[1])


def test_own_shapes_from_several_files(tmp_path, capsys):
    eg.write(tmp_path / "line.json", eg.Bezier([(0, 0), ("1.1", "1.1")]))
    assert main(["vectors", "intersect", "--shapes", str(FIN), str(tmp_path / "line.json")]) == 0
    printed, notes = capsys.readouterr()
    ((name, count),) = ((case["id"], case["expected"]["count"]) for case in json.loads(printed)["cases"])
    assert (name, count) == ("intersect:fin.json%23arc:line.json%230", 1)
    assert "'fin.json#torus': left out: " in notes
    assert "'line.json#0': rounded to doubles" in notes


def test_grade(run, tmp_path):
    questions, answers = tmp_path / "v.json", tmp_path / "a.csv"
    assert run("vectors", "side", "--count", 2, "--families", "overlap", "--output", questions) == (0, "")
    answers.write_text("id,side\nside-0-4,0\nside-0-5,0\n")
    code, report = run("grade", questions, answers)
    assert code == 1
    assert "side-0-5 (overlap ulp; margin" in report
    assert report.endswith("1 of 2 side cases failed\n")
    assert json.loads(run("grade", questions, answers, "--json")[1])["families"]["overlap ulp"]["wrong"] == 1
    assert run("grade", questions, answers, "--without", "ulp")[0] == 0
    assert "give the vectors first" in run("grade", answers, questions)[1]
    answers.write_text("id,side\nside-0-4,0\n")
    assert run("grade", questions, answers) == (
        2,
        "exactgeo: the answers' ids do not match the vectors'. 1 missing: 'side-0-5'\n",
    )


def test_the_schema(run):
    assert run("vectors", "--schema") == (0, (ROOT / "docs" / "vectors.schema.json").read_text())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["export", f"{FIN}#arc", "--name", "my-arc"], "C identifier"),
        (["export", f"{FIN}#arc", "--name", "arc", "--output", FIN], "would replace"),
        (["vectors"], "give a KIND"),
        (["vectors", "side", "--json", "--format", "csv"], "contradicts"),
        (["vectors", "side", "--name", "f"], "name is for the format c"),
        (["vectors", "side", "--format", "c", "--name", "1f"], "C identifier"),
        (["vectors", "side", "--output", "vectors.txt"], "name the format"),
        (["vectors", "side", "--shapes", FIN, "--output", FIN], "would replace"),
        (["grade", "nowhere.json", FIN], "fin.json: expected a list of records"),
    ],
)
def test_bad_input(run, arguments, words):
    code, message = run(*arguments)
    assert code == 2
    assert words in message


def test_an_exported_header_keeps_the_notes_on_its_shape(run):
    (note,) = json.loads(run("export", f"{ROOT}/examples/pin.step#20", "--name", "pin", "--json")[1])["notes"]
    assert "untrimmed" in note


def test_filters_a_tolerance_and_a_partial_run(run, tmp_path):
    questions, answers = tmp_path / "v.jsonl", tmp_path / "a.jsonl"
    options = ["--families", "close,generic", "--margin", "1e-6", "--without", "huge,ulp", "--output", questions]
    assert run("vectors", "evaluate", "--count", 6, *options) == (0, "")
    cases = list(map(json.loads, questions.read_text().splitlines()))
    assert [case["margin"] >= 1e-6 and "ulp" not in case["flags"] for case in cases] == [True] * 6
    rough = [{"id": c["id"], "point": [x["double"] * (1 + 1e-8) for x in c["expected"]["point"]]} for c in cases]
    answers.write_text("\n".join(map(json.dumps, rough))[:-9])
    assert run("grade", questions, answers, "--tol", "1e-7")[0] == 2
    assert run("grade", questions, answers, "--partial")[0] == 1
    code, report = run("grade", questions, answers, "--partial", "--tol", "1e-7", "--json")
    assert (code, json.loads(report)["unanswered"]) == (0, [cases[-1]["id"]])
    assert run("vectors", "evaluate", "--margin", 2)[0] == 2


def test_a_formula_is_a_kind(run):
    wanted = "".join(eg.vectors(eg.Predicate("-a*b + c", "c b a"), count=3).chunks())
    assert run("vectors", "-a*b + c", "--variables", "c,b,a", "--count", 3) == (0, wanted)
    assert "variables are for a formula" in run("vectors", "orient2d", "--variables", "a")[1]
    assert "kind must be one of evaluate, " in run("vectors", "orient")[1]
