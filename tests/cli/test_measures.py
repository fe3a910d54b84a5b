"""The commands `measure` and `join`."""

import json
import math
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.cli import main

LOOSE = {
    "base": eg.Bezier([(-1, 0), (1, "1e-9")]),
    "cap": eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "pi")),
    "mark": (5, 5),
}


@pytest.fixture
def loose(tmp_path):
    eg.write(file := tmp_path / "loose.json", LOOSE)
    return str(file)


def test_loose_curves_are_joined_and_measured(loose, tmp_path, capsys):
    output = str(tmp_path / "path.json")
    assert main(["join", loose, "--tol", "1e-6", output]) == 0
    said = capsys.readouterr()
    assert "bridge from (1.0, 1e-09) to (1.0, 0.0)" in said.out
    assert "mark is no curve" in said.err
    assert main(["measure", output, "--json", "--tol", "1e-20"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["length"]["double"], found["area"]["double"]) == pytest.approx((2 + math.pi, math.pi / 2))
    assert 0 < Fraction(found["area"]["upper"]) - Fraction(found["area"]["lower"]) <= Fraction(1, 10**20)
    assert [float(Fraction(side["upper"])) for side in found["box"]] == pytest.approx([1, 1])


def test_an_open_curve_has_no_area_and_stops_nothing(loose, capsys):
    assert main(["measure", loose]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0], lines[4]) == ("base", "cap")
    assert lines[1] == "  box: [-1, 1] x [0, 1e-9]"
    assert lines[6].startswith("  length: 3.141592653589793, in [3.14159265")
    assert lines[7].startswith("  area: none (the path is open")


def test_a_branching_writes_nothing(tmp_path, capsys):
    eg.write(file := tmp_path / "y.json", {str(k): eg.Bezier([(2, 3), (k, 9)]) for k in range(3)})
    assert main(["join", str(file), str(output := tmp_path / "out.json")]) == 2
    assert "branch at (2, 3)" in capsys.readouterr().err
    assert not output.exists()


def test_the_input_is_never_replaced(loose, capsys):
    assert main(["join", loose, loose]) == 2
    assert "would replace" in capsys.readouterr().err
