import json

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
