"""A user's program passes strict mypy, and each of its mistakes is caught."""

import subprocess
import sys

from tests.support import ROOT

PROGRAM = """
from fractions import Fraction
from typing import assert_type

import numpy as np

import exactgeo as eg

arch = eg.Bezier([(0, 0), (1.5, "2/3"), (Fraction(2), 0)], weights=[1, 2, 1])
line = eg.NURBS(1, [0, 0, 1, 1], np.array([[0.0, 0.1], [2.0, 0.1]]))
family = eg.Bezier([(0, 0), (eg.Polynomial("a"), 1)])
circle = eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "2*pi"))
patch = eg.BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]])

for crossing in eg.intersect(arch, line).crossings:
    assert_type(arch.restrict(0, crossing.s), eg.Curve)
assert_type(arch.transform(offset=(1, 1)).reverse(), eg.Bezier)
assert_type(patch.bounding_box()[0].lower, Fraction)
assert_type(eg.distance(circle, [arch, line]).upper, Fraction)
assert_type(eg.nearest(arch, (1, 3)).squared_distance, eg.Algebraic)
assert_type(eg.enclose(arch), eg.Enclosure)
assert_type(eg.check(eg.collide(arch, line).certificate()), str)
assert_type(eg.Polynomial("x^2")("1/3"), Fraction)
assert_type(eg.Polynomial("x^2") / 2, eg.Polynomial)
locations = eg.batch.classify(eg.Path([arch]), np.zeros((3, 2))).locations

eg.intersect(arch, (1, 2))  # type: ignore[call-overload]
eg.nearest((1, 3), (1, 3))  # type: ignore[arg-type]
eg.inflections(patch)  # type: ignore[arg-type]
eg.enclose("arch")  # type: ignore[arg-type]
eg.Bezier([1, 2, 3])  # type: ignore[list-item]
eg.distance(arch, line).least  # type: ignore[attr-defined]
eg.Hypersurface("x^2 + y^2 - 1").side(1)  # type: ignore[arg-type]
eg.intersects  # type: ignore[attr-defined]
"""


def test_a_users_program(tmp_path):
    """Strict mode reports an `ignore` that is not needed, so each mistake must be found."""
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", tmp_path / "program.py"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
