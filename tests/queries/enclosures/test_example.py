import subprocess
import sys

from tests.support import ROOT


def test_the_example_reproduces_the_paper():
    command = [sys.executable, "-m", "examples.minvo_paper", "15"]
    lines = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout.splitlines()
    lines = [" ".join(line.split()) for line in lines]
    for published in (
        "n = 5, i = 1: -1 0.04934 0.8895",
        "n = 3: determinant 0.3319, proved global; 2.36 times Bernstein's, 254.9 times B-spline's",
        "n = 7: determinant 89.0191, proved global; 902.7 times Bernstein's, 2.997e+21 times B-spline's",
        "-1.637 1.707 1.563 -1.682 -0.3586 0.4143 -0.006851 2.854e-05",
        "5 pieces: 1.19, with 20 vertices",
    ):
        assert published in lines
    assert any(line.startswith("model 0.5 0.325 0.332 0.567 1.69 9.08 88.2 1.59e+03 3.3e+06") for line in lines)
    (space_septics,) = (line.split() for line in lines if line.startswith("3 7 "))
    assert 100 < float(space_septics[3]) < 600
