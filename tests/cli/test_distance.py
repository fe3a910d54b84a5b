import json
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.queries.distance.scenes import CIRCLE, DOME, FLOOR, TIED, cup, formula, sheet


@pytest.fixture
def scene(tmp_path):
    eg.write(tmp_path / "scene.json", {"cup": cup(2), "floor": FLOOR, "circle": CIRCLE})
    return f"{tmp_path}/scene.json"


def test_distance(run, scene, tmp_path):
    outputs = ["--certificate", tmp_path / "proof.json", "--plot", tmp_path / "picture.svg"]
    code, text = run("distance", f"{scene}#cup", f"{scene}#floor", "--tol", "1e-20", "--json", *outputs)
    found = json.loads(text)
    assert code == 0
    assert 2 - Fraction("1e-20") < Fraction(found["lower"]) <= 2 <= Fraction(found["upper"])
    assert found["parameters"][0]["double"] == pytest.approx(1 / 3)
    assert tuple(eg.from_json(x["exact"]) for x in found["points"][1]) in FLOOR
    assert run("check", tmp_path / "proof.json")[0] == 0
    assert "<svg" in (tmp_path / "picture.svg").read_text()


def test_a_whole_file_and_a_point(run, scene):
    code, text = run("distance", scene, "-6,-5")
    assert code == 0
    assert text.startswith("distance from 4.9999")
    assert "on A#floor: (-3, -1)" in text


def test_the_ellipsoids(run, scene, tmp_path):
    options = ["--method", "ellipsoid", "--json", "--plot", tmp_path / "hulls.png"]
    assert len(json.loads(run("distance", f"{scene}#circle", "3,4", *options)[1])["history"]) > 10
    assert (tmp_path / "hulls.png").stat().st_size > 10_000


def test_clearance(run, scene, tmp_path):
    pair = f"{scene}#cup", f"{scene}#floor"
    assert run("clearance", *pair) == (0, "clear: they do not touch\n")
    assert run("clearance", pair[0], "--by", "1", pair[1])[0] == 0
    code, text = run("clearance", *pair, "--by", "2", "--plot", tmp_path / "witness.png")
    assert (code, text.splitlines()[:2]) == (1, ["not clear: at most 2 apart", "  on A: (0, 2), at the parameter 1/3"])
    code, text = run("clearance", f"{scene}#circle", f"{scene}#floor", "--json", "--certificate", tmp_path / "c.json")
    assert (code, json.loads(text)["separated"]) == (1, False)
    assert run("check", tmp_path / "c.json")[0] == 3
    assert run("clearance", f"{scene}#circle", "3,4", "--by", "4")[0] == 1
    eg.write(tmp_path / "tie.json", TIED)
    code, text = run("clearance", tmp_path / "tie.json", f"{scene}#floor", "--by", "4", "--budget", "50")
    assert code == 3
    assert "the distance is about" in text


def test_bad_input(run, scene, tmp_path):
    eg.write(tmp_path / "pole.json", {"pole": formula("t, tan(t)", (0, 2))})
    eg.write(tmp_path / "plane.json", {"cup": cup(0), "line": eg.Hypersurface("x - y")})
    for arguments, message in [
        (["clearance", tmp_path / "plane.json", "0,0"], "plane.json#line must be a point, a polytope"),
        (["clearance", scene, "0,0", "--by", "-1"], "by must be zero or more"),
        (["distance", scene, "0,0", "--tol", "0"], "tol must be positive"),
        (["distance", scene, "0,0,0"], "a has 2 coordinates, but b has 3"),
        (["distance", scene, "0,x"], "'x' is not a number"),
        (["distance", tmp_path / "pole.json", "0,0"], "pole"),
        (["distance", "0,0", scene, "--certificate", scene], "would replace"),
    ]:
        code, text = run(*arguments)
        assert code == 2
        assert message in text


@pytest.fixture
def surfaces(tmp_path):
    shapes = {"dome": DOME, "roof": sheet(3), "edge": eg.Bezier([(0, 1, 0), (1, 1, 4), (2, 1, 0)])}
    eg.write(tmp_path / "surfaces.json", {**shapes, "ground": eg.Plane((0, 0, -1), (0, 0, 1))})
    return f"{tmp_path}/surfaces.json"


@pytest.mark.parametrize(
    ("command", "a", "b", "value"),
    [(["distance"], "dome", "roof", 2), (["hausdorff", "--directed"], "edge", "dome", 1)],
)
def test_surfaces_with_a_certificate_and_a_picture(run, surfaces, tmp_path, command, a, b, value):
    outputs = ["--certificate", tmp_path / "proof.json", "--plot", tmp_path / "picture.svg"]
    code, text = run(*command, f"{surfaces}#{a}", f"{surfaces}#{b}", "--json", *outputs)
    assert code == 0
    assert Fraction(json.loads(text)["lower"]) <= value <= Fraction(json.loads(text)["upper"])
    assert run("check", tmp_path / "proof.json")[0] == 0
    assert "<svg" in (tmp_path / "picture.svg").read_text()


def test_an_unbounded_surface(run, surfaces, tmp_path):
    code, text = run("hausdorff", f"{surfaces}#edge", f"{surfaces}#ground", "--directed", "--plot", tmp_path / "a.svg")
    assert code == 0 and text.startswith("directed Hausdorff distance from 3 to 3.0000000000")
    assert "on A#ground" in run("distance", surfaces, "0,0,-5")[1]
    code, text = run("distance", f"{surfaces}#ground", surfaces)
    assert code == 2 and "both unbounded" in text


def test_hausdorff_to_a_surface_must_be_directed(run, surfaces):
    code, text = run("hausdorff", f"{surfaces}#edge", f"{surfaces}#dome")
    assert code == 2 and "give --directed" in text
