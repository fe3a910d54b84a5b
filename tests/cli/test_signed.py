"""`side --normal` and `distance --signed`, and the notes that lead to them."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.cli import main
from tests.queries.distance.test_signed import CIRCLE, UMBRELLA
from tests.real_surfaces import off_surface, spline_surfaces
from tests.support import shared_file


@pytest.fixture
def files(tmp_path):
    def write(shape, rows):
        (tmp_path / "shape.json").write_text(json.dumps(shape.to_json()))
        (tmp_path / "points.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return str(tmp_path / "shape.json"), str(tmp_path / "points.csv")

    return write


def test_side_by_the_normal(run, files):
    paths = files(eg.Bezier([(0, 0), (2, 0)]), [(1, 0.1), (1, -0.1), (0.1, 0), (3, 0)])
    assert run("side", *paths, "--normal") == (0, "-1\n1\n0\n2\n")
    assert run("side", *paths, "--normal", "--json") == (0, '{"signs": [-1, 1, 0, 2]}\n')
    assert run("side", *paths, "--normal", "--summary") == (0, "4 points: 1 positive, 1 negative, 1 zero, 1 none\n")


def test_side_by_the_normal_of_an_arc(run, files):
    paths = files(eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "pi")), [(0, 2), (0, 0.5), (0, 1)])
    assert run("side", *paths, "--normal") == (0, "1\n-1\n0\n")


def test_an_undecided_point_costs_no_other(files, capsys):
    assert main(["side", *files(UMBRELLA, [(0, 0, -1), ("0.25", "0.5", "0.25")]), "--normal"]) == 3
    printed = capsys.readouterr()
    assert printed.out == "?\n0\n" and "1 undecided; the first is point 1" in printed.err


def test_signed_distance_with_a_certificate_and_a_picture(run, files, tmp_path):
    shape, points = files(CIRCLE, [(3, 4)])
    proof = tmp_path / "proof.json"
    code, text = run("distance", shape, "0.3,-0.4", "--signed", "--certificate", proof, "--plot", tmp_path / "a.svg")
    assert code == 0 and text.startswith("sign -1: away from the normal\ndistance from 0.4999")
    assert "away from the normal" in run("check", proof)[1] and (tmp_path / "a.svg").exists()
    assert json.loads(run("distance", "3,4", shape, "--signed", "--json")[1])["sign"] == 1
    assert run("side", shape, points, "--normal", "--certificate", proof) == (0, "1\n")
    assert "on the side of the normal" in run("check", proof)[1]


def test_bad_input_is_named(run, files):
    shape, points = files(eg.Bezier([(0, 0, 0), (1, 1, 1)]), [(0, 0, 1)])
    assert "has no sides" in run("side", shape, points, "--normal")[1]
    assert "one point" in run("distance", shape, shape, "--signed")[1]


def test_a_refused_spline_is_sent_to_the_normal(run, files):
    shape, points = files(eg.NURBS(1, [0, 0, 1, 2, 2], [(0, 0), (1, 1), (2, 0)]), [(0, 1)])
    for code, text in (run("side", shape, points), run("export", shape, "--name", "f")):
        assert code == 2 and "side --normal" in text


def test_a_rounded_sphere(files, capsys):
    (surface,), draw = spline_surfaces("rhino_boxed_sphere.step", "3006"), random.Random(1)
    rows = [row for _ in range(40) for row in off_surface(surface, draw, [Fraction(1, 10**12), Fraction(-1, 10**12)])]
    points = files(surface, np.array(rows, float).tolist())[1]
    reference = f"{shared_file('files/rhino_boxed_sphere.step')}#3006"
    assert main(["side", reference, points, "--normal"]) == 0
    assert capsys.readouterr().out == "1\n-1\n" * 40
    for command in (["side", reference, points], ["export", reference, "--name", "f"]):
        assert main([*command, "--piece", "0"]) == 0
        assert "one sign on both sides" in capsys.readouterr().err
