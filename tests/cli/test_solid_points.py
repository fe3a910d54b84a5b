"""`classify` and `ray` on solids."""

import json

import numpy as np
import pytest

import exactgeo as eg
from tests.brep.built import BREAKS, FACTS, cube_model
from tests.support import ROOT, shared_file

BRACKET = ROOT / "examples/bracket.step"


@pytest.fixture
def table(tmp_path):
    def write(*rows):
        (tmp_path / "points.csv").write_text("".join(f"{','.join(map(str, row))}\n" for row in rows))
        return tmp_path / "points.csv"

    return write


@pytest.fixture
def two_cubes(tmp_path):
    """They overlap from x = 1 to 2."""
    part = cube_model(tmp_path).solids["cube"].part
    solids = {name: eg.Solid(name, part).transform(offset=(x, 0, 0)) for name, x in (("left", 0), ("right", 1))}
    eg.write(tmp_path / "two.json", eg.Model({}, solids=solids))
    return tmp_path / "two.json"


def test_one_point_gets_its_evidence(run):
    assert run("classify", BRACKET, "20,0,10") == (0, "boundary\n  on face 99\n")
    assert run("classify", BRACKET, "20,0,1")[1].endswith(f"leaves through face 46 at t = {1 / 101:.6g}\n")
    assert "at a t between 0 and " in run("classify", BRACKET, f"20,0,9.{'9' * 24}")[1]
    assert run("classify", BRACKET, "40,7,10")[1].startswith("gap\n  in the tube round edge ")
    found = json.loads(run("classify", BRACKET, "-10,0,1", "--json")[1])
    assert (found["location"], [each["leaves"] for each in found["crossings"]]) == ("inside", [True])


@pytest.mark.parametrize("repeats", [1, 15])
def test_a_table_is_read_as_its_decimals(run, table, repeats):
    points = table(*[(20, 0, f"9.{'9' * 24}"), (0, 0, 5), (20, 0, 10), (40, 7, 10)] * repeats)
    words = ["inside", "outside", "boundary", "gap"]
    assert run("classify", BRACKET, points)[1].split() == words * repeats
    assert json.loads(run("classify", BRACKET, points, "--json")[1]) == {"locations": words * repeats}
    counts = json.loads(run("classify", BRACKET, points, "--json", "--summary")[1])
    assert counts == {"points": 4 * repeats, **dict.fromkeys(words, repeats)}


def test_an_assembly_names_the_solids_that_hold_each_point(run, table, two_cubes):
    points = table(*((x, 1, 1) for x in (0.5, 1, 1.5, 3, 4)))
    lines = ["inside left", "inside left; boundary right", "inside left; inside right", "boundary right", "outside"]
    assert run("classify", two_cubes, points)[1].splitlines() == lines
    found = json.loads(run("classify", two_cubes, points, "--json")[1])
    assert found["locations"] == ["inside"] * 3 + ["boundary", "outside"]
    assert found["solids"][1] == {"left": "inside", "right": "boundary"}
    assert "  right: 1 inside, 2 outside, 2 boundary, 0 gap" in run("classify", two_cubes, points, "--summary")[1]
    assert run("classify", f"{two_cubes}#right", points)[1].split()[:3] == ["outside", "boundary", "inside"]
    assert run("classify", two_cubes, "2,1,1")[1].startswith("inside right; boundary left\n")


def test_known_points_of_a_real_part(run, table):
    name = "catia_HEAD_BACK.stp"
    path, facts = shared_file(f"files/{name}"), FACTS[name]
    said = run("classify", path, table(*facts["inside"], *facts["outside"]))[1]
    assert said.split() == ["inside"] * len(facts["inside"]) + ["outside"] * len(facts["outside"])


def test_what_is_refused(run, table, tmp_path):
    cube_model(tmp_path, BREAKS["face removed"])
    for arguments, words in [
        ((tmp_path / "cube.step", table((1, 1, 1))), "shell 2 is open at edge"),
        ((BRACKET, "1,1"), "2 coordinates"),
        ((BRACKET, "1,1,1", "--rule", "evenodd"), "--rule is for a path"),
        ((BRACKET, "1,1,1", "--certificate", tmp_path / "proof.json"), "--certificate is for a path"),
    ]:
        code, said = run("classify", *arguments)
        assert (code, words in said) == (2, True), said


def test_rays_at_an_assembly_and_at_one_face(run, two_cubes):
    hits = json.loads(run("ray", two_cubes, "-1,1,1", "1,0,0", "--json")[1])["hits"]
    assert [(hit["solid"], hit["face"]) for hit in hits] == [
        (solid, face) for face in ("300", "301") for solid in ("left", "right")
    ]
    assert run("ray", two_cubes, "9,1,1", "-2,0,0", "--first")[1] == "t = 3\npoint = (3, 1, 1)\non face 301 of right\n"
    assert run("ray", f"{two_cubes}#left", "-1,1,1", "1,0,0", "--face", "305", "--first") == (1, "no hit\n")
    assert "--face needs one solid" in run("ray", two_cubes, "-1,1,1", "1,0,0", "--face", "305")[1]


def test_a_table_of_rays(run, table, two_cubes):
    rays = table((-1, 1, 1, 1, 0, 0), (9, 1, 1, -2, 0, 0), (9, 1, 1, 1, 0, 0))
    first, second, miss = run("ray", two_cubes, rays, "--first")[1].splitlines()[-3:]
    assert np.array([line.replace(",", " ").split() for line in (first, second)], float).round(9).tolist() == [
        [1, 1],
        [3, 3],
    ]
    assert miss == "no hit"
