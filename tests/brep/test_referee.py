"""The example that referees OpenCascade's classifier."""

import runpy

import numpy as np
import pytest

import exactgeo as eg
from tests.io.cad import cascade
from tests.support import ROOT, shared_file

BRACKET = ROOT / "examples/bracket.step"


@pytest.fixture(scope="module")
def referee():
    cascade("gp")
    return runpy.run_path(str(ROOT / "examples/referee_opencascade.py"))


def test_a_kernel_that_is_right_is_let_off(referee, capsys):
    assert not referee["main"](BRACKET, 120)
    assert "wrong on 0 of 120 points" in capsys.readouterr().out


def test_only_mistakes_beyond_the_tolerance_are_listed(referee):
    points = np.array([(20, 0, 9.5), (20, 0, 9.9999), (20, 0, 10), (20, 0, 12), (20, 0, 11)])
    solids = list(eg.read(BRACKET).solids.values())
    found = list(referee["mistakes"](solids, points, np.array([-1, -1, 1, 0, -1]), 1e-3))
    assert found == [(0, 1, pytest.approx(0.5)), (3, -1, pytest.approx(2))]


def test_the_half_shell_that_it_imports_inside_out(referee, capsys):
    """The shell is between radii 59 and 60 mm, and the file is in inches."""
    assert referee["main"](shared_file("files/catia_HEAD_BACK.stp"), 30)
    *lines, _ = capsys.readouterr().out.splitlines()
    points = np.array([line.split()[0].split(",") for line in lines if " is outside" in line], float)
    assert (abs(np.linalg.norm(25.4 * points - (250, 0, 0), axis=1) - 59.5) > 0.5).sum() > 3
