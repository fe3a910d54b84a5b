import json

import pytest

import exactgeo as eg


def test_signs_of_a_table(run, tmp_path):
    table = tmp_path / "rows.csv"
    table.write_text("a,b\n0.1,0.3\n1,2\n1,0\n-1,1\n")
    assert run("predicate", "a/b - 1/3", table) == (0, "0\n1\n2\n-1\n")
    assert run("predicate", "a/b - 1/3", "--numbers", "double", table) == (0, "1\n1\n2\n-1\n")
    assert run("predicate", "-a+b", table, "--columns", "b,a") == (0, "-1\n-1\n1\n-1\n")
    assert json.loads(run("predicate", "a/b - 1/3", table, "--json")[1])["signs"] == [0, 1, 2, -1]
    summary = "4 points: 1 positive, 1 negative, 1 zero, 1 undefined\n"
    assert run("predicate", "a/b - 1/3", table, "--summary") == (0, summary)


def test_a_table_that_names_the_variables_is_read_by_name(run, tmp_path):
    (tmp_path / "rows.csv").write_text("id,b,a\n7,1,2\n8,2,1\n")
    assert run("predicate", "a - b", tmp_path / "rows.csv") == (0, "1\n-1\n")
    (tmp_path / "rows.csv").write_text("y,x\n1,2\n")
    assert run("predicate", "x - y", tmp_path / "rows.csv") == (0, "1\n")
    assert run("predicate", "x - y", tmp_path / "rows.csv", "--variables", "y,x") == (0, "1\n")
    (tmp_path / "rows.csv").write_text("b,c\n1,2\n")
    assert "not each of a, b" in run("predicate", "a - b", tmp_path / "rows.csv")[1]
    (tmp_path / "rows.csv").write_text("1,2\n")
    assert run("predicate", "x - y", tmp_path / "rows.csv") == (0, "-1\n")
    assert run("predicate", "x - y", tmp_path / "rows.csv", "--variables", "y,x") == (0, "1\n")


def test_the_bound(run):
    bound = eg.Predicate("x*y - z").error_bound([(-1, 1), (0, 1000), (-1, 1)])
    code, text = run("predicate", "x*y - z", "--bound", "--box", "-1,1", "--box", "y=0,1000")
    assert (code, float(text)) == (0, bound)
    document = json.loads(run("predicate", "x*y - z", "--bound", "--box=-1,1", "--box", "y=0,1000", "--json")[1])
    assert eg.from_json(document["bound"]["exact"]) == bound


def test_a_counterexample(run, tmp_path):
    found = json.loads(run("predicate", "orient2d", "--counterexample", "--box", "0,9", "--json")[1])
    assert found["expected"] == eg.predicates.orient2d(*found["counterexample"]) == -found["got"]
    assert run("predicate", "x - y", "--counterexample", "--budget", 5)[0] == 3
    pytest.importorskip("matplotlib")
    code, text = run("predicate", "x - 0.1", "--counterexample", "--plot", tmp_path / "wrong.svg")
    assert code == 0 and "x = 0.1  (0x1.999999999999ap-4)" in text and (tmp_path / "wrong.svg").exists()


def test_the_header(run, tmp_path):
    header = eg.export(eg.predicates.orient3d, "orient")
    assert run("predicate", "orient3d", "--export", "orient") == (0, header)
    assert json.loads(run("predicate", "orient3d", "--export", "orient", "--json")[1])["header"] == header
    assert run("predicate", "orient3d", "--export", "orient", "--output", tmp_path / "o.h") == (0, "")
    assert (tmp_path / "o.h").read_text() == header


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["x"], "exactly one of"),
        (["x", "rows.csv", "--bound"], "exactly one of"),
        (["x", "--bound"], "--box -1,1"),
        (["x + y", "--bound", "--box", "x=0,1"], "no range for y"),
        (["x", "--bound", "--box", "t=0,1"], "variables are x"),
        (["x", "--bound", "--box", "0,1", "--box", "0,2"], "two ranges"),
        (["x", "--bound", "--box", "0,1,2"], "expected a pair"),
        (["x", "--export", "f", "--box", "0,1"], "goes with"),
        (["x", "--counterexample", "--budget", "0"], "budget"),
        (["x", "--export", "a-b"], "C identifier"),
        (["x +", "--export", "f"], "FORMULA: expected"),
        (["orient4d", "--export", "f"], "orient2d"),
    ],
)
def test_bad_input(run, words, message):
    code, text = run("predicate", *words)
    assert code == 2 and message in text
