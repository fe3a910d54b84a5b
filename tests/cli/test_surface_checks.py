"""`intersect` of one surface, `regular` and `judge`."""

import json

import pytest

import exactgeo as eg
from exactgeo.cli import main

SHAPES = {
    "ribbon": eg.BezierPatch([[(x, y, 0), (x, y, 1)] for x, y in [(0, 0), (3, 2), (-1, 2), (2, 0)]]),
    "umbrella": eg.Parametric(["u", "u*v", "v^2"], ["u", "v"], [(-1, 1), (-1, 1)]),
    "trough": eg.Parametric(["u", "v", "u^2 - 1/4"], ["u", "v"], [(-1, 1), (0, 1)]),
    "floor": eg.Plane((0, 0, 0), (0, 0, 1)),
    "left": eg.Bezier([("-1/2", 0, 0), ("-1/2", 1, 0)]),
    "right": eg.Bezier([("1/2", 0, 0), ("1/2", 1, 0)]),
}


@pytest.fixture
def file(tmp_path):
    eg.write(tmp_path / "shapes.json", SHAPES)
    return tmp_path / "shapes.json"


def test_a_surface_alone_meets_itself(run, file, tmp_path):
    code, text = run("intersect", f"{file}#ribbon", "--tol", "0.01", "--plot", tmp_path / "ribbon.svg")
    assert (code, text.splitlines()[0]) == (0, "1 open branch")
    assert (tmp_path / "ribbon.svg").stat().st_size
    code, text = run("intersect", f"{file}#ribbon", "--certificate", tmp_path / "proof.json")
    assert (code, "no certificate" in text) == (2, True)
    assert json.loads(run("intersect", f"{file}#trough", "--json")[1])["branches"] == []


def test_regular(run, file):
    assert run("regular", f"{file}#ribbon") == run("regular", f"{file}#left") == (0, "regular\n")
    assert run("regular", f"{file}#umbrella") == (1, "not regular, at (u, v) = (0, 0)\n")
    assert json.loads(run("regular", f"{file}#umbrella", "--json")[1])["holds"] is False


def test_judge(run, file):
    pair = "judge", f"{file}#trough", f"{file}#floor"
    assert run(*pair, file, "--tol", "1e-7")[0] == 0
    code, text = run(*pair, f"{file}#right", "--tol", "1e-7")
    assert (code, text.splitlines()[0]) == (1, "wrong; curves: 1 within; branches: 1 missed, 1 within")
    found = json.loads(run(*pair, f"{file}#left", "--tol", "1e-7", "--json")[1])
    assert [(each["name"], each["status"]) for each in found["curves"]] == [(f"{file}#left", "within")]
    assert "1e-7" not in eg.from_json(found["deviation"]["exact"])
    assert run(*pair, "--tol", "1e-7")[0] == 1
    assert "is no curve" in run(*pair, f"{file}#floor", "--tol", "1")[1]


def test_a_tangent_pair_leaves_the_judge_undecided(tmp_path):
    shapes = [eg.Parametric(["u", "v", z], ["u", "v"], [(-1, 1), (-1, 1)]) for z in ("u^3 + u^2 + v^2", "u^3")]
    eg.write(file := tmp_path / "pair.json", shapes)
    assert main(["judge", f"{file}#0", f"{file}#1", "--tol", "1e-3", "--budget", "50"]) == 3
