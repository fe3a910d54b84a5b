import json
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from tests.support import ROOT

MODEL = ROOT / "examples" / "fin.json"
ARC, FIN = f"{MODEL}#arc", f"{MODEL}#fin"


def exact(rows):
    return tuple(tuple(map(Fraction, row)) for row in rows)


def test_minvo_as_fractions(run):
    basis = eg.minvo_basis(3, interval=("-1/2", 2))
    _, text = run("minvo", 3, "--interval", "-1/2", 2)
    assert text.startswith("# MINVO basis of degree 3 on [-1/2, 2]: proved global, to a relative 1e-18")
    assert exact(line.split() for line in text.splitlines()[2:]) == basis.matrix
    document = json.loads(run("minvo", 3, "--interval", "-1/2", 2, "--inverse", "--json")[1])
    assert (exact(document["inverse"]), document["optimality"]) == (basis.inverse, "proved global")
    document = json.loads(run("minvo", 3, "--model", "--bits", 20, "--from", "bspline", "--json")[1])
    assert exact(document["from_bspline"]) == eg.conversion_matrix("bspline", eg.minvo_basis(3, bits=20, model=True))
    assert (document["optimality"], document["gap"]) == ("feasible", None)


def test_minvo_as_doubles(run):
    expected = [list(map(float, row)) for row in eg.minvo_basis(4).matrix]
    csv, document, python, matlab = (run("minvo", 4, "--format", f)[1] for f in ("csv", "json", "numpy", "matlab"))
    assert np.loadtxt(csv.splitlines(), delimiter=",").tolist() == json.loads(document)["matrix"] == expected
    exec(python, names := {})
    assert names["minvo_4"].tolist() == expected
    body = matlab.partition("minvo_4 = [")[2].removesuffix(";\n];\n")
    assert [list(map(float, row.split(","))) for row in body.split(";")] == expected
    converted = json.loads(run("minvo", 4, "--from", "bernstein", "--format", "json")[1])["from_bernstein"]
    assert converted == [list(map(float, row)) for row in eg.conversion_matrix("bernstein", "minvo", degree=4)]


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler is installed")
def test_minvo_as_c(run, tmp_path):
    program = "#include <stdio.h>\nint main(void) { return !fwrite(minvo_4_inverse, 8, 25, stdout); }"
    (tmp_path / "main.c").write_text(run("minvo", 4, "--inverse", "--format", "c")[1] + program)
    subprocess.run(["cc", "main.c", "-o", "main"], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "main"]) == eg.minvo_basis(4).float_inverse().tobytes()


def test_enclose(run):
    expected = eg.enclose(eg.read(MODEL).shapes["arc"], pieces=2)
    (document,) = json.loads(run("enclose", ARC, "--pieces", 2, "--json")[1])["enclosures"]
    assert list(map(eg.from_json, document["polytopes"])) == expected
    assert document["domains"] == [[["0", "1/2"]], [["1/2", "1"]]]
    text = "bernstein: 1 polytope\n  over [0, 1]\n    (0, 1)\n    (1, 0)\n    (1, 1)\n"
    assert run("enclose", ARC, "--basis", "bernstein") == (0, text)


def test_summaries(run):
    _, text = run("enclose", ARC, "--basis", "bernstein", "--basis", "slefe", "--breakpoints", 5, "--summary")
    assert "union area      about 0.5\n" in text
    assert "slefe: 4 polytopes" in text
    (document,) = json.loads(run("enclose", FIN, "--summary", "--json")[1])["enclosures"]
    assert eg.rational(document["hull_volume"]) == eg.enclose(eg.read(MODEL).shapes["fin"])[0].volume


@pytest.mark.parametrize("command", [("minvo", 5), ("enclose", FIN)])
def test_certificates_and_pictures(run, tmp_path, command):
    assert run(*command, "--certificate", tmp_path / "proof.json", "--plot", tmp_path / "picture.png")[0] == 0
    assert run("check", tmp_path / "proof.json")[0] == 0
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("minvo", 0), "1 or more"),
        (("minvo", -3), "1 or more"),
        (("minvo", 500), "limit of 120"),
        (("minvo", 3, "--interval", "a", 1), "not a number"),
        (("minvo", 3, "--format", "c", "--json"), "drop one"),
        (("enclose", ARC, "--pieces", 0), "1 or more"),
        (("enclose", ARC, "--breakpoints", 3), "--basis slefe"),
        (("enclose", ARC, "--basis", "minvo", "--basis", "slefe", "--certificate", "x"), "one --basis"),
    ],
)
def test_misuse(run, arguments, cause):
    code, message = run(*arguments)
    assert code == 2
    assert cause in message
