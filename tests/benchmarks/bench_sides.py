"""The sides of points against a bicubic patch (degree 18): the kernel, the whole command, and the import."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import flint
import numpy as np

import exactgeo as eg
from exactgeo.algebra.polynomials import rings
from exactgeo.kernels.signs import filter_signs
from tests.benchmarks.harness import median_seconds, report
from tests.support import ROOT, SHARED, rounded_onto

MILLION = 10**6
MODELS = {"fin": (ROOT / "examples" / "fin.json", "fin"), "teapot spout": (SHARED / "files" / "teapot.bpt", "16")}


def kernel(name, patch, random):
    surface = eg.implicitize(patch)
    peer, net = rings.over_rationals(surface._flint), np.array(patch.points, float)
    eg.batch.sides(surface, net[0])
    makers = {
        "in the box": (5000, lambda: random.uniform(net.min((0, 1)), net.max((0, 1)), (MILLION, 3))),
        "rounded on": (250, lambda: rounded_onto(patch, MILLION, random)),
    }
    for kind, (goal, make) in makers.items():
        ours = median_seconds(lambda points: eg.batch.sides(surface, points), (make() for _ in range(3))) / MILLION
        points = make()
        sample = [[flint.fmpq(*x.as_integer_ratio()) for x in row] for row in points[:200].tolist()]
        theirs = median_seconds(lambda row: peer(*row), sample)
        report(f"batch.sides, {name}, {kind}", ours, "fmpq_mpoly", theirs, goal)
        left = [MILLION - np.count_nonzero(filter_signs(surface._program(), points, None, stages=k)) for k in (1, 2)]
        wrong = sum(eg.Sign.of(peer(*row)) != sign for row, sign in zip(sample, eg.batch.sides(surface, points[:200])))
        print(f"  doubles leave {left[0]:,} of a million, double-double {left[1]:,}; {wrong} of 200 differ")


# A child's peak memory starts from its parent's, so a small process starts the command and reports.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(status != 0)
"""


def command(*arguments):
    """Return the seconds and the peak memory, in bytes, of a Python process."""
    line = [sys.executable, "-c", LAUNCHER, sys.executable, *map(str, arguments)]
    return tuple(map(float, subprocess.check_output(line).split()))


def whole_command(name, reference, patch, random, path):
    for digits in ("%.17g", "%.6f"):
        np.savetxt(path, rounded_onto(patch, MILLION, random), digits, ",")
        times = sorted(command("-m", "exactgeo", "side", reference, path, "--json")[0] for _ in range(4))
        theirs = median_seconds(lambda _: np.loadtxt(path, delimiter=","), range(3))
        report(f"side, {name}, a million rows of {digits}", times[1], "numpy.loadtxt", theirs, 0.1)


def ten_million(reference, patch, random, path):
    with path.open("w") as stream:
        for _ in range(10):
            np.savetxt(stream, rounded_onto(patch, MILLION, random), "%.17g", ",")
    time, peak = command("-m", "exactgeo", "side", reference, path, "--json")
    print(f"side, ten million rows: {time:.1f} s, {peak / 1e6:.0f} MB   goal 1 GB: {'met' if peak < 1e9 else 'MISSED'}")


def imports():
    def time(statement):
        script = f"import time; t = time.perf_counter(); {statement}; print(time.perf_counter() - t)"
        return min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(7))

    report("import exactgeo", time("import exactgeo"), "import flint", time("import flint"), 0.5)
    report(
        "import exactgeo, and load its names", time("from exactgeo import Bezier"), "import flint", time("import flint")
    )


def run():
    random = np.random.default_rng(list(os.urandom(8)))
    imports()
    with tempfile.TemporaryDirectory() as folder:
        points = Path(folder, "points.csv")
        for name, (path, key) in MODELS.items():
            if not path.exists():
                print(f"{name}: skipped, since {path.name} is not at hand")
                continue
            patch = eg.read(path).shapes[key]
            kernel(name, patch, random)
            whole_command(name, f"{path}#{key}", patch, random, points)
            if name == "fin":
                ten_million(f"{path}#{key}", patch, random, points)
