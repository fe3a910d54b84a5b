import json

import pytest

import exactgeo as eg
from exactgeo.io.model import Model
from tests.brep.built import cube_model


@pytest.fixture
def assembly(tmp_path):
    (cube,) = cube_model(tmp_path).solids.values()
    places = {"base": (0, 0, 0), "lid": (0, 0, 2), "row/peg": (1, 1, -1), "row/near": ("-2.5", 0, 0), "far": (50, 0, 0)}
    solids = {name: eg.Solid(name, cube.part, cube.transform(offset=at).placement) for name, at in places.items()}
    eg.write(tmp_path / "all.json", Model({}, solids=solids))
    return tmp_path / "all.json"


def test_an_assembly_lists_its_close_pairs(run, assembly):
    code, said = run("clearance", assembly, "--by", "0.5")
    assert (code, said.splitlines()[0]) == (1, "5 solids, in pairs: 1 overlap, 1 touch, 2 within 0.5, 6 clear")
    listed = json.loads(run("clearance", assembly, "--json")[1])
    assert [(pair["status"], *pair["names"]) for pair in listed["pairs"]] == [
        ("overlap", "base", "row/peg"),
        ("touch", "base", "lid"),
    ]
    assert run("clearance", f"{assembly}#row") == (0, "2 solids, in pairs: 1 clear\n")
    assert "give a second argument" in run("clearance", f"{assembly}#lid")[1]
    assert run("clearance", "1,2,3")[0] == 2


def test_two_arguments_take_solids_by_name_or_on_request(run, assembly, tmp_path):
    code, said = run("clearance", f"{assembly}#base", f"{assembly}#row", "--plot", tmp_path / "clash.png")
    assert (code, said.splitlines()[0]) == (1, "not clear: they overlap")
    assert "on B#row/peg" in said
    found = json.loads(run("distance", f"{assembly}#far", tmp_path / "cube.step", "--json")[1])
    assert 48 in eg.Interval(found["lower"], found["upper"])
    cube = tmp_path / "cube.step"
    assert run("distance", cube, "1,1,1", "--solids")[1].startswith("distance from 0 to 0")
    untrimmed = json.loads(run("distance", cube, "1,1,1", "--json")[1])
    assert 1 in eg.Interval(untrimmed["lower"], untrimmed["upper"])
    assert json.loads(run("distance", cube, cube, "--solids", "--json")[1])["overlaps"]


def test_a_file_with_no_solids_lists_its_shapes(run, tmp_path):
    lines = {
        name: eg.Bezier(points) for name, points in zip("abc", ([(0, 0), (2, 2)], [(0, 2), (2, 0)], [(3, 0), (3, 1)]))
    }
    eg.write(tmp_path / "lines.json", lines)
    code, said = run("clearance", tmp_path / "lines.json", "--by", 1)
    assert (code, said.splitlines()[0]) == (1, "3 shapes, in pairs: 1 touch, 1 within 1, 1 clear")
    assert "has no solid" in run("distance", tmp_path / "lines.json", tmp_path / "lines.json", "--solids")[1]
