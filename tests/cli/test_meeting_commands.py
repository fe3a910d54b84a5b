import json

import pytest

import exactgeo as eg
from tests.support import ROOT
from tests.surface_pairs import graph

WAVE, KINK, LOOP, CAP = (f"{ROOT}/examples/crossings.json#{name}" for name in ("wave", "kink", "loop", "cap"))


def test_intersect(run):
    code, text = run("intersect", WAVE, KINK)
    assert (code, text.splitlines()[0]) == (0, "5 crossings, 0 overlaps")
    assert "s = 1/3, t = 1/3, at (0, 0): tangent, multiplicity 2" in text
    (node,) = json.loads(run("intersect", LOOP, "--json")[1])["crossings"]
    assert [eg.from_json(x["exact"]) * 7 for x in node["point"]] == [7, 6]
    assert "s from 0 to 2, t from 0 to 2" in run("intersect", CAP, CAP)[1]


def test_a_curve_against_a_patch(run, tmp_path):
    floor = eg.BezierPatch([[(0, 0, 0), (0, 2, 0)], [(2, 0, 0), (2, 2, 0)]])
    eg.write(tmp_path / "a.json", [eg.Bezier([(1, 1, -1), (1, 1, 3)]), floor])
    arguments = "intersect", f"{tmp_path}/a.json#0", f"{tmp_path}/a.json#1"
    assert "s = 1/4, t = (1/2, 1/2), at (1, 1, 0): transversal" in run(*arguments, "--plot", tmp_path / "a.png")[1]


def test_nearest(run):
    assert run("nearest", CAP, "-3,-4") == (0, "squared distance 25\n  t = 1, at (0, 0)\n")
    assert json.loads(run("nearest", CAP, "4,1", "--json")[1])["parameters"][0]["double"] == 1.5


def test_classify(run, tmp_path):
    assert run("classify", CAP, "3,3.75") == (0, "boundary\n")
    assert json.loads(run("classify", CAP, "-1,0", "--json")[1]) == {"location": "outside", "winding": 0}
    (table := tmp_path / "points.csv").write_text("x,y\n" + "3,3.75\n3,3.7499999999999999999\n9,0\n" * 400)
    assert run("classify", CAP, table)[1].startswith("boundary\ninside 1\noutside 0\n")
    assert json.loads(run("classify", CAP, table, "--json")[1])["windings"][:3] == [None, 1, 0]
    assert run("classify", CAP, table, "--summary")[1] == "1,200 points: 400 inside, 400 outside, 400 boundary\n"


@pytest.mark.parametrize(
    "arguments", [("intersect", WAVE, KINK), ("intersect", LOOP), ("nearest", CAP, "1,1"), ("classify", CAP, "1,1")]
)
def test_certificates(run, tmp_path, arguments):
    assert run(*arguments, "--certificate", tmp_path / "proof.json")[0] == 0
    assert run("check", tmp_path / "proof.json")[0] == 0


def test_pictures_name_the_kinds(run, tmp_path):
    for arguments, words in [
        (("intersect", WAVE, KINK), ["transversal", "tangent"]),
        (("intersect", CAP, CAP), ["overlap"]),
        (("nearest", CAP, "4,2"), ["nearest"]),
    ]:
        assert run(*arguments, "--plot", tmp_path / "a.svg")[0] == 0
        assert all(f"<!-- {word} -->" in (tmp_path / "a.svg").read_text() for word in words)


def test_bad_input(run):
    assert "the path is open" in run("classify", WAVE, "0,0")[1]
    assert "point has 3 coordinates" in run("nearest", WAVE, "0,0,0")[1]
    code, text = run("intersect", WAVE, f"{ROOT}/examples/fin.json#fin")
    assert (code, "a has 2 coordinates, but b has 3" in text) == (2, True)


def test_two_surfaces(run, tmp_path):
    eg.write(tmp_path / "a.json", [graph(z) for z in ("(u^2 + v^2 - 1/25) * (u - 3/4)", "0", "u^3", "u^2 + v^2 + u^3")])
    a, b, c, d = (f"{tmp_path}/a.json#{k}" for k in range(4))
    files = "--plot", tmp_path / "a.png", "--certificate", tmp_path / "proof.json"
    code, text = run("intersect", a, b, "--tol", "1e-3", *files)
    assert (code, text.splitlines()[0]) == (0, "1 open branch, 1 closed branch") and "(0.75, -1, 0) at" in text
    assert "1 open and 1 closed" in run("check", tmp_path / "proof.json")[1]
    line, loop = json.loads(run("intersect", a, b, "--tol", "1e-3", "--json")[1])["branches"]
    assert eg.from_json(line["ends"][0]["point"][0]["exact"]) * 4 == 3 and loop["points"][0] == loop["points"][-1]
    assert run("intersect", c, d, "--budget", 2000, "--plot", tmp_path / "b.svg")[0] == 3
    assert (tmp_path / "a.png").stat().st_size > 10_000 and "unresolved" in (tmp_path / "b.svg").read_text()
