import json

import pytest

import exactgeo as eg
from exactgeo.cli import common
from exactgeo.io.model import Model, Skipped
from tests.brep.built import BREAKS, cube_model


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


def test_a_touch_claims_no_more_than_is_proved(run, tmp_path):
    (cube,) = cube_model(tmp_path, BREAKS["vertex moved"]).solids.values()
    lid = eg.Solid("lid", cube.part, cube.transform(offset=(0, 0, "2.001")).placement)
    eg.write(tmp_path / "pair.json", Model({}, solids={"base": cube, "lid": lid}))
    listed = json.loads(run("clearance", tmp_path / "pair.json", "--json")[1])
    assert (listed["separated"], listed["counts"]["touch"]) == (None, 1)
    assert "is not excluded" in run("clearance", tmp_path / "pair.json")[1]


def test_an_exact_touch_is_not_clear_and_may_hide_an_overlap(run, assembly, tmp_path):
    solids = eg.read(assembly).solids
    eg.write(tmp_path / "pair.json", Model({}, solids={name: solids[name] for name in ("base", "lid")}))
    assert json.loads(run("clearance", tmp_path / "pair.json", "--json")[1])["separated"] is False
    assert run("clearance", f"{assembly}#base", f"{assembly}#lid")[1].startswith("not clear: they touch, or overlap")


def test_signed_distances_of_a_file_of_points(run, assembly, tmp_path):
    (points := tmp_path / "points.csv").write_text("1.75,1.75,0.25\n1,1,2\n45,1,1\n")
    found = json.loads(run("distance", assembly, points, "--signed", "--json")[1])
    assert found["signs"] == [-1, 0, 1]
    for lower, truth, upper in zip(found["lower"], (0.75, 0, 5), found["upper"], strict=True):
        assert truth - 1e-9 < lower <= truth <= upper < truth + 1e-9
    eg.write(tmp_path / "ball.json", eg.Sphere((45, 1, 4), 1))
    *_, last = lines = run("distance", tmp_path / "ball.json", points, "--signed")[1].splitlines()
    assert (len(lines), list(map(float, last.split()))) == (3, pytest.approx([1, 2, 2]))
    assert "about one point" in run("distance", assembly, points, "--signed", "--plot", tmp_path / "x.png")[1]


def test_a_solid_that_a_sub_assembly_lacks_is_noted(run, assembly, monkeypatch):
    lost = Skipped("row/pin", "MANIFOLD_SOLID_BREP", "it needs an offset surface")
    model = Model({}, skipped=[lost], solids=eg.read(assembly).solids)
    monkeypatch.setattr(common, "read_model", lambda *_: model)
    assert "row/pin" in run("classify", f"{assembly}#row", "9,9,9", "--json")[1]
    assert "row/pin" not in run("classify", f"{assembly}#lid", "9,9,9", "--json")[1]


def test_a_point_on_one_solid_may_be_inside_another(run, assembly):
    assert "overlap" in run("clearance", assembly, "1.5,1.5,0", "--solids")[1].splitlines()[0]
