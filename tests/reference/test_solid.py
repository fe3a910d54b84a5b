"""Points against parts: ours are known in closed form, and OpenCascade reads them."""

import json
import math
import pickle
from fractions import Fraction
from functools import cache

import pytest

import exactgeo as eg
from exactgeo.cli import main
from exactgeo.reference.answers import read_cases
from exactgeo.reference.space import parts
from tests.brep.built import BREAKS, cube_model
from tests.io.cad import cascade
from tests.support import ROOT

TURN = ((1, -4, 8), (8, 4, 1), (-4, 7, 4))


@cache
def sample():
    return [*eg.vectors("solid", count=84, seed=5), *eg.vectors("solid", count=18, seed=5, families=["close"])]


def in_block(x, y, z):
    """Each of these is positive inside, and zero on the boundary."""
    return min(4 - abs(x), 3 - abs(y), z + 1, 2 - z, max(1 - x, -y), (4 * x + 6) ** 2 + (4 * y + 2) ** 2 - 25)


def in_spindle(*point):
    x, y, z = (4 * sum(a * b for a, b in zip(column, point)) * 8 / 81 for column in zip(*TURN))
    square = x * x + y * y
    if z <= 0:
        lower = min(z + 20, (z + 20) ** 2 - square, 225 - square)
        return lower if z or square < 100 else min(lower, 0)
    if z < 5:  # Within the fillet's centres, and outside its tube.
        return min(100 - square, (square + (z - 5) ** 2 + 75) ** 2 - 400 * square)
    return 25 - square - max(z - 12, 0) ** 2


def test_two_parts_agree_with_their_closed_forms():
    forms, seen = {"exactgeo_block": in_block, "exactgeo_spindle": in_spindle}, set()
    for case in sample():
        solid, point = case["inputs"]
        if form := forms.get(solid["name"]):
            value = form(*map(Fraction, point["coordinates"]))
            assert case["expected"]["location"] == ("inside" if value > 0 else "outside" if value else "boundary")
            seen.add((solid["name"], case["expected"]["location"]))
    assert len(seen) == 6


def test_families_have_their_margins():
    plain = [case for case in sample() if "ulp" not in case["flags"]]
    assert {case["expected"]["location"] for case in plain if case["flags"] == ["face"]} == {"boundary"}
    assert not any(case["margin"] for case in plain if case["flags"][0] in ("face", "near"))
    assert [math.floor(math.log10(case["margin"])) for case in sample()[-9:]] == list(range(-4, -13, -1))


@pytest.mark.parametrize("name", parts.NAMES)
def test_opencascade_takes_our_part_and_agrees_beyond_its_tolerance(name, tmp_path):
    reader, gp = cascade("STEPControl").STEPControl_Reader(), cascade("gp")
    eg.vectors("solid", count=0).write(tmp_path / "v.json")
    reader.ReadFile(str(tmp_path / f"{name}.step"))
    reader.TransferRoots()
    assert cascade("BRepCheck").BRepCheck_Analyzer(reader.OneShape()).IsValid()
    cases = [case for case in sample() if case["inputs"][0]["name"] == name and case["margin"] > 1e-5]
    assert cases
    for case in cases:
        point = gp.gp_Pnt(*case["inputs"][1]["coordinates"])
        state = cascade("BRepClass3d").BRepClass3d_SolidClassifier(reader.OneShape(), point, 1e-7).State()
        assert state.name == {"inside": "TopAbs_IN", "outside": "TopAbs_OUT"}[case["expected"]["location"]]


def test_a_user_s_points_get_their_distance_as_margin_and_none_is_in_a_gap(tmp_path):
    (cube,) = cube_model(tmp_path, BREAKS["vertex moved"]).solids.values()
    made = eg.vectors("solid", shapes={'a "cube", é': cube, "deep": (1, 1, "0.3"), "corner": (2, 2, 2), "flat": (1, 1)})
    (case,) = pickle.loads(pickle.dumps(made))
    assert (case["flags"], case["expected"], case["margin"]) == (["given", "rounded"], {"location": "inside"}, 1 / 8)
    assert [item.name for item in made.skipped] == ["corner", "flat"]
    assert made.files == {}
    made.write(tmp_path / "v.csv")
    assert list(read_cases(tmp_path / "v.csv")) == list(read_cases(made))


def test_a_broken_solid_or_none_is_refused(tmp_path):
    with pytest.raises(eg.InputError, match="is open at edge"):
        eg.vectors("solid", shapes=cube_model(tmp_path, BREAKS["face removed"]))
    with pytest.raises(eg.InputError, match="there is no solid"):
        eg.vectors("solid", shapes=[eg.Bezier([(0, 0, 0)])])


def test_the_command_asks_about_a_file_or_writes_our_parts(tmp_path, capsys):
    bracket = str(ROOT / "examples" / "bracket.step")
    assert main(["vectors", "solid", "--shapes", bracket, "--count", "4", "--families", "close,vertex"]) == 0
    assert [case["flags"] for case in json.loads(capsys.readouterr().out)["cases"]] == [["close"], ["vertex"]] * 2
    assert main(["vectors", "solid", "--count", "2", "--output", str(tmp_path / "v.h")]) == 0
    assert {path.name for path in tmp_path.iterdir()} == {"v.h", *(f"{name}.step" for name in parts.NAMES)}
