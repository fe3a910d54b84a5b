"""Hatching and toolpaths of 3,000 and 30,000 lines, upright and diagonal: the growth of CPU time and of memory.

Each case runs in a process of its own, on new shapes, after the kernels are loaded.
"""

import math
import multiprocessing
import resource
import time
from fractions import Fraction
from functools import partial

import exactgeo as eg
from tests.benchmarks.harness import duration
from tests.queries.toolpaths import among_strips, hatching, polyline, strips, zigzag

SIZES = 3_000, 30_000
HALF = Fraction(1, 2)
# Every neighbouring pair of lines is nearest, and doubles can show that to this tolerance at both sizes.
distance = partial(eg.distance, tol="1e-7")

CASES = {
    "self_intersections, zigzag": (eg.self_intersections, lambda n: [polyline(zigzag(n))]),
    "audit, zigzag": (eg.audit_model, lambda n: [polyline(zigzag(n))]),
    "intersect, upright": (eg.intersect, lambda n: [hatching(n, 0, 0), hatching(n, HALF, 0)]),
    "intersect, diagonal": (eg.intersect, lambda n: [hatching(n), hatching(n, HALF)]),
    "distance, upright": (distance, lambda n: [hatching(n, 0, 0), hatching(n, HALF, 0)]),
    "distance, diagonal": (distance, lambda n: [hatching(n), hatching(n, HALF)]),
    "separated, diagonal": (eg.separated, lambda n: [hatching(n), hatching(n, HALF), "0.35"]),
    "classify, diagonal": (eg.classify, lambda n: [strips(n), (n // 2 + 9, n // 2)]),
    "batch.classify, diagonal": (eg.batch.classify, lambda n: [strips(n), among_strips(n, 10 * n)]),
    "area, upright": (eg.area, lambda n: [strips(n, 0)]),
    "area, diagonal": (eg.area, lambda n: [strips(n)]),
}


def measure(name, size):
    """Return the CPU time, and the megabytes that the input and the query add to the process's peak."""
    query, build = CASES[name]
    query(*build(1_000))
    before, inputs = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, build(size)
    start = time.process_time()
    query(*inputs)
    return time.process_time() - start, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def run():
    allowed = SIZES[1] * math.log(SIZES[1]) / (SIZES[0] * math.log(SIZES[0]))
    print(f"{SIZES[0]:,} and {SIZES[1]:,} lines; n log n grows by {allowed:.1f}, and n² by 100")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name in CASES:
            (small, _), (large, memory) = (pool.apply(measure, (name, size)) for size in SIZES)
            verdict = f"growth {large / small:.1f}: {'met' if large / small < 1.25 * allowed else 'MISSED'}"
            print(f"{name:<28} {duration(small):>9} {duration(large):>9} {memory:6.0f} MB   {verdict}", flush=True)
