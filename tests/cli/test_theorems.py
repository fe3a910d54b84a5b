import json
import subprocess
import sys
from dataclasses import replace

import pytest

import exactgeo as eg
from exactgeo.theorems import catalogue
from tests.support import ROOT


def test_the_whole_catalogue(run):
    code, output = run("theorems", "--json")
    rows = json.loads(output)["theorems"]
    assert code == 0
    assert [row["name"] for row in rows] == eg.theorems.names()
    assert all(row["holds"] == (row["corrected"] is None) == (row["witness"] is None) for row in rows)


def test_a_surprise_in_the_catalogue_fails_the_run(run, monkeypatch):
    broken = replace(eg.theorems.describe("partition_of_unity"), _claim=2)
    monkeypatch.setattr(catalogue, "_THEOREMS", {broken.name: broken})
    assert run("theorems")[0] == 1


def test_names_and_sizes(run):
    assert run("theorems", "partition_of_unity", "--size", "degree=9") == (
        0,
        "partition_of_unity: proved for all t, at degree = 9\n",
    )
    assert run("theorems", "refinement_count_as_printed")[0] == 1
    assert "Goodman and Peters, Theorem 5.1" in run("theorems", "--list")[1]


@pytest.mark.parametrize("arguments", [["nothing"], ["--size", "degree"], ["--size", "n=3"], ["--size", "k=99"]])
def test_bad_input(run, arguments):
    assert run("theorems", *arguments)[0] == 2


def test_the_catalogue_loads_on_first_use():
    script = "import sys, exactgeo.cli, exactgeo as eg; eg.Bezier; assert 'exactgeo.theorems' not in sys.modules"
    script += "; assert eg.theorems.verify('knot_insertion'); assert not {'numpy', 'sympy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
