"""A new process on an empty cache of kernels, against one that only imports NumPy and FLINT."""

import os
import statistics
import subprocess
import sys
import tempfile

from tests.benchmarks.harness import report, seconds

CURVES = (
    "import exactgeo as eg;"
    "a = eg.Bezier([(0.1, 0.3), (1.7, 3.1), (2.3, -2.9), (3.1, 1.3)]);"
    "b = eg.Bezier([(0.2, 1.1), (1.3, -2.3), (2.9, 2.7), (3.3, -0.7)]);"
)
QUERIES = {
    "intersect": "print([float(c.s) for c in eg.intersect(a, b).crossings])",
    "distance": "print(eg.distance(a, b.transform(offset=(0, 5))))",
    "nearest": "print(eg.nearest(a, (1.1, 2.3)))",
}


def process(source):
    with tempfile.TemporaryDirectory() as cache:
        options = {"env": {**os.environ, "NUMBA_CACHE_DIR": cache}, "check": True, "capture_output": True}
        return seconds(lambda: subprocess.run([sys.executable, "-c", source], **options))[0]


def run():
    for name, query in QUERIES.items():
        pairs = [(process(CURVES + query), process("import numpy, flint")) for _ in range(7)]
        ours, theirs = map(statistics.median, zip(*pairs))
        report(f"first {name}", ours, "import numpy, flint", theirs, goal=1 / 5)
