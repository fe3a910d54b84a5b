import json
from fractions import Fraction

import exactgeo as eg
from tests.brep.built import BREAKS, cube_model


def test_info_lists_solids_and_their_faults(run, tmp_path):
    cube_model(tmp_path, BREAKS["face removed"])
    code, said = run("info", tmp_path / "cube.step")
    assert (code, said.splitlines()[0]) == (0, "18 shapes, 1 solid")
    assert "cube  solid, part 1, faces 5, edges 12, vertices 8 [faulty: shell 2 is open at edge" in said
    listed = json.loads(run("info", f"{tmp_path}/cube.step#cube", "--json")[1])
    assert (listed["shapes"], len(listed["solids"]["cube"]["faults"])) == ({}, 4)
    assert "and the solids 'cube'" in run("info", f"{tmp_path}/cube.step#box")[1]


def test_convert_keeps_a_solid_or_says_that_it_does_not(run, tmp_path):
    model = cube_model(tmp_path)
    assert "0 shapes and 1 solid" in run("convert", f"{tmp_path}/cube.step#cube", tmp_path / "one.json")[1]
    assert eg.read(tmp_path / "one.json").solids == model.solids
    assert run("convert", tmp_path / "one.json", tmp_path / "one.step")[0] == 2
    assert (
        "but not the solids" in run("convert", tmp_path / "cube.step", tmp_path / "all.step", "--partial", "--json")[1]
    )


def test_a_signed_distance_from_a_bare_file_is_from_its_solids(run, tmp_path):
    cube_model(tmp_path)
    path = tmp_path / "cube.step"
    lines = run("distance", path, "1,1,1.5", "--signed")[1].splitlines()
    assert (lines[0], lines[2].partition(":")[0]) == ("sign -1: inside", "  on face 305 of cube")
    found = json.loads(run("distance", "1,5,6", f"{path}#cube", "--signed", "--json")[1])
    assert (found["sign"], found["solid"], found["edge"]) == (1, "cube", "223")
    assert Fraction(found["lower"]) <= 5 <= Fraction(found["upper"])
    assert run("distance", path, "5,5,2", "--signed", "--face", "305")[1].startswith("sign 2: on no one side")
    assert run("distance", f"{path}#345", "1,1,1", "--signed")[1].startswith("sign -1: away from the normal")
    assert run("distance", path, path, "--signed")[0] == run("distance", path, "1,1,1", "--face", "305")[0] == 2


def test_a_signed_distance_from_an_assembly_names_the_solid(run, tmp_path):
    cube = cube_model(tmp_path).solids["cube"]
    solids = {name: eg.Solid(name, cube.part).transform(offset=(x, 0, 0)) for name, x in (("near", 0), ("far", 5))}
    eg.write(tmp_path / "two.json", eg.Model({}, solids=solids))
    for x, expected in ((1, (-1, "near")), (3, (1, "near")), (4, (1, "far")), (5, (0, "far"))):
        found = json.loads(run("distance", tmp_path / "two.json", f"{x},1,1", "--signed", "--json")[1])
        assert (found["sign"], found["solid"]) == expected
