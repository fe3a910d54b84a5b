import json
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.cli import side
from tests.support import ROOT, exact_signs, rounded_onto, shared_file

MODEL, POINTS = ROOT / "examples" / "fin.json", ROOT / "examples" / "near_arc.csv"
ARC = f"{MODEL}#arc"


def test_side(run):
    assert run("side", ARC, POINTS) == (0, "0\n-1\n1\n")
    assert run("side", ARC, POINTS, "--json") == (0, '{"signs": [0, -1, 1]}\n')
    assert run("side", ARC, POINTS, "--summary") == (0, "3 points: 1 positive, 1 negative, 1 zero\n")
    assert run("side", ARC, POINTS, "--numbers", "double") == (0, "1\n1\n1\n")
    assert run("side", ARC, POINTS, "--numbers", "double", "--point-numbers", "decimal") == (0, "0\n-1\n1\n")


@pytest.mark.parametrize("numbers", ["decimal", "double"])
def test_many_points_on_the_teapots_spout(run, tmp_path, numbers):
    teapot, path = shared_file("files/teapot.bpt"), tmp_path / "points.csv"
    patch = eg.read(teapot, numbers=numbers).shapes["16"]
    np.savetxt(path, rounded_onto(patch, 30_000, 0), "%.17g", ",")
    code, output = run("side", f"{teapot}#16", path, "--json", "--numbers", numbers)
    convert = Fraction if numbers == "decimal" else float
    sample = [list(map(convert, line.split(","))) for line in path.read_text().split()[::300]]
    assert code == 0
    assert json.loads(output)["signs"][::300] == exact_signs(eg.implicitize(patch), sample)


def test_certificates_are_written_and_checked(run, tmp_path):
    proof = tmp_path / "proof.json"
    assert run("implicitize", ARC, "--certificate", proof) == (0, "x**2 + y**2 - 1 = 0\n")
    assert "implicit equation" in run("check", proof)[1]
    assert run("side", ARC, POINTS, "--certificate", proof) == (0, "0\n-1\n1\n")
    assert json.loads(run("check", proof, "--json")[1])["proved"] is True
    sound = json.loads(proof.read_text())
    proof.write_text(json.dumps({**sound, "assumptions": ["something"]}))
    assert (run("check", proof)[0], run("check", proof, "--allow-assumptions")[0]) == (3, 0)
    sound["claim"]["signs"][1] = 1
    proof.write_text(json.dumps(sound))
    assert run("check", proof) == (1, "rejected: the sign of point 1 is wrong\n")


def test_a_saved_equation_is_a_shape(run, tmp_path):
    saved = tmp_path / "a#b.json"
    saved.write_text(run("implicitize", ARC, "--json")[1])
    assert run("side", saved, POINTS) == run("side", f"{saved}#0", POINTS) == (0, "0\n-1\n1\n")


def test_info_keeps_names_as_text(run, tmp_path):
    assert json.loads(run("info", MODEL, "--json")[1])["shapes"]["fin"]["degrees"] == [3, 3]
    eg.write(tmp_path / "a.json", {"\x1b[2J\n": eg.Bezier([(0, 0), (1, 1)], [1, 2])})
    assert run("info", tmp_path / "a.json") == (0, "1 shape\n\\x1b[2J\\n  bezier, dimension 2, degree 1, weighted\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("side", MODEL, POINTS), "holds 3 shapes; write FILE#NAME"),
        (("side", f"{MODEL}#keel", POINTS), "no shape 'keel'; it has 'fin'"),
        (("side", f"{MODEL}#torus", POINTS), "x, y, z are needed"),
        (("side", ARC, "absent.csv"), "absent.csv: No such file"),
        (("side", ARC, ROOT), "Is a directory"),
        (("side", ARC, POINTS, "--certificate", POINTS), "would replace"),
        (("implicitize", ARC, "--certificate", ROOT / "absent" / "proof.json"), "no such folder"),
        (("check", POINTS), "not JSON"),
    ],
)
def test_bad_input_exits_2_with_one_line(run, arguments, cause):
    code, message = run(*arguments)
    assert (code, message.count("\n")) == (2, 1)
    assert cause in message


def test_a_fault_of_ours_exits_4(run, monkeypatch):
    monkeypatch.setattr(side, "equation_of", lambda *arguments: 1 / 0)
    assert run("side", ARC, POINTS)[0] == 4


def test_a_single_query_from_standard_input_loads_no_numba():
    script = f"import sys; from exactgeo.cli import main; main(['side', {ARC!r}, '-']); print('numba' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], input="0.6 0.8", capture_output=True, text=True, cwd=ROOT)
    assert done.stdout == "0\nFalse\n"


def test_locate(run, tmp_path):
    proof = tmp_path / "proof.json"
    assert run("locate", ARC, "0.6,0.8", "--certificate", proof) == (0, "on the shape at\n  (1/2)\n")
    assert "nowhere else" in run("check", proof)[1]
    assert run("locate", ARC, "-0.6,0.8") == (1, "not on the shape\n")
    assert run("locate", ARC, "0.6,0.8", "--numbers", "double")[0] == 1
    ((found,),) = json.loads(run("locate", ARC, "0.6,0.8", "--json")[1])["parameters"]
    assert eg.from_json(found["exact"]) == found["double"] == 0.5


def test_ray(run, tmp_path):
    proof = tmp_path / "proof.json"
    assert run("ray", ARC, "-2,1", "1,0", "--certificate", proof) == (0, "1 hit\n  t = 2, multiplicity 2\n")
    assert run("check", proof)[0] == 0
    assert json.loads(run("ray", ARC, "-1,-1", "1,1", "--first", "--json")[1])["hit"]["t"]["double"] == 1 + 0.5**0.5
    assert run("ray", ARC, "0,0", "-1,-1", "--first") == (1, "no hit\n")


def test_fit(run, tmp_path):
    path = tmp_path / "cloud.csv"
    path.write_text("x;y\n" + "".join(f"{k};{k * k},5\n" for k in range(7)))
    assert run("fit", path, "--degree", 3) == (0, "2*x**2 - 2*y + 1 = 0\n")
    assert "for noisy points" in run("fit", path, "--degree", 1)[1]
    assert json.loads(run("fit", path, "--degree", 1, "--approximate", "--json")[1])["residual"]["double"] > 0.01


def test_matrix(run):
    code, output = run("matrix", ARC, "--contains", "-1,0", "--same-side", "0,0", "-2,0", "--entries", "--json")
    document = json.loads(output)
    assert (code, document["contains"], document["same_side"], document["corank"]) == (1, True, False, 1)
    assert len(document["entries"]) + 1 == len(document["support"])


def test_matrix_on_a_given_polytope(run, tmp_path):
    eg.write(tmp_path / "cubics.json", eg.Polytope([(0, 0), (3, 0), (0, 3)]))
    assert run("matrix", ARC, "--polytope", tmp_path / "cubics.json") == (0, "columns: 10\nrank: 7\ncorank: 3\n")


def test_pictures(run, tmp_path):
    for command, shape in [("implicitize", ARC), ("decompose", f"{MODEL}#torus"), ("decompose", ARC)]:
        assert run(command, shape, "--plot", tmp_path / "picture.svg")[0] == 0
        assert ("summand 1" if command == "decompose" else "side 1") in (tmp_path / "picture.svg").read_text()
    assert ".png, .svg or .pdf" in run("implicitize", ARC, "--plot", tmp_path / "picture.bmp")[1]
