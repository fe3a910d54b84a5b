"""Vertices from half-spaces with 300-bit coefficients, against Normaliz on one thread.

Every half-space is a facet, and they come in the order of a sweep, as a subdivided curve gives them.
Normaliz's time is its process's, less that of a process with next to nothing to do.
"""

import math
import random
import statistics
import tempfile
from pathlib import Path

from exactgeo import Polytope
from tests.benchmarks.harness import report, seconds
from tests.polytopes import normaliz

BITS = 300
RUNS = 3


def tangent_halfspaces(dimension, number, rng):
    normals = []
    for _ in range(number):
        direction = [rng.gauss(0, 1) for _ in range(dimension)]
        length = math.hypot(*direction)
        normals.append([int(math.ldexp(x / length, BITS)) + rng.getrandbits(BITS - 50) for x in direction])
    normals.sort(key=lambda normal: math.atan2(normal[1], normal[0]))
    return normals, [math.isqrt(sum(x * x for x in normal)) for normal in normals]


def vertices(A, b):
    return Polytope.from_halfspaces(A, b).vertices


def run():
    if normaliz.MISSING:
        print(f"skipped. {normaliz.MISSING}")
        return
    rng = random.Random()
    vertices(*tangent_halfspaces(2, 64, rng))  # The first call imports gmpy2.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        start_up = min(normaliz.of_halfspaces(folder, [[1], [-1]], [1, 1], "VerticesOfPolyhedron") for _ in range(5))
        for dimension, number, kind in (
            (2, 1024, "half-planes"),
            (3, 320, "half-spaces"),
            (3, 2560, "half-spaces"),
        ):
            ours, theirs = [], []
            for _ in range(RUNS):
                system = tangent_halfspaces(dimension, number, rng)
                time, found = seconds(vertices, *system)
                ours.append(time)
                theirs.append(normaliz.of_halfspaces(folder, *system, "VerticesOfPolyhedron") - start_up)
                assert list(found) == normaliz.vertices(folder)
            case = f"vertices of {number:,} {kind}, {BITS} bits"
            report(case, statistics.median(ours), "Normaliz", statistics.median(theirs), 1)
