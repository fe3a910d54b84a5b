import os
import subprocess
import sys

import pytest

# HiGHS starts workers even on one core, once it is asked for them, as another library in the process might.
PROGRAM = """
import math, multiprocessing, random, sys, highspy
import exactgeo as eg
from exactgeo.polytopes import highs

other = highspy.Highs()
other.setOptionValue("output_flag", False)
other.setOptionValue("threads", 3)
other.run()
random.seed(1)
edges = sorted({(random.randint(-9, 9), random.randint(1, 9)) for _ in range(9)}, key=lambda e: math.atan2(e[1], e[0]))
points = [(0, 0)]
for a, b in edges + [(-a, -b) for a, b in edges]:
    points.append((points[-1][0] + a, points[-1][1] + b))
program = eg.MinkowskiProgram(eg.Polytope(points))
first = highs.propose(program)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(first is not None and pool.apply_async(highs.propose, [program]).get(30) == first)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_gets_its_proposal():
    assert subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True).stdout == "True\n"
