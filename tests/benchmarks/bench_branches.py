"""Surface against surface, beside OpenCascade's `GeomAPI_IntSS` at the same tolerance, with missed branches counted.

Each side's surfaces are built before the clock starts, and are used once. Times are CPU times, in the median. A loop's
place is known by construction. On random pairs the truth is our own complete result, as the checker confirms
on such pairs in the tests. A branch is missed if none of the peer's curves comes near the middle of its polyline.
"""

import random
import statistics
from fractions import Fraction

import numpy as np

import exactgeo as eg
from tests.benchmarks.bench_surface_distance import cpu_seconds, fresh
from tests.benchmarks.harness import duration, report
from tests.support import SHARED
from tests.surface_pairs import bowl_and_lid, random_pair, waves

try:
    from OCP.GeomAPI import GeomAPI_IntSS, GeomAPI_ProjectPointOnCurve
    from OCP.gp import gp_Pnt
except ImportError:
    GeomAPI_IntSS = None

TOL, PEER = 1e-6, "GeomAPI_IntSS"
NEIGHBOURS = (
    ("solids/nist_ftc_07_asme1_rd.stp", "966", "1127"),
    ("solids/nist_ftc_07_asme1_rd.stp", "3357", "5064"),
    ("rhino_boxed_sphere.step", "107", "112"),
)


def peer_misses(found, branches, reach):
    curves = [found.Line(i + 1) for i in range(found.NbLines())] if found.IsDone() else []
    missed = 0
    for branch in branches:
        middle = gp_Pnt(*np.asarray(branch)[len(branch) // 2])
        feet = (GeomAPI_ProjectPointOnCurve(middle, curve) for curve in curves)
        missed += not any(foot.NbPoints() and foot.LowerDistance() < reach for foot in feet)
    return missed


def compare(case, pairs, goal, *, reach=1e-3, known=None):
    ours, theirs, total, our_misses, their_misses = [], [], 0, 0, 0
    for a, b in pairs:
        took, found = cpu_seconds(eg.intersect, fresh(a), fresh(b))
        ours.append(took)
        total += known or len(found.branches)
        our_misses += abs(known - len(found.branches)) if known else not found.is_complete
        if GeomAPI_IntSS is not None:
            took, peer = cpu_seconds(GeomAPI_IntSS, eg.to_library(a, "OCP"), eg.to_library(b, "OCP"), TOL)
            theirs.append(took)
            their_misses += peer_misses(peer, found.branches, reach)
    if theirs:
        report(case, statistics.median(ours), PEER, statistics.median(theirs), goal)
    else:
        print(f"{case:<44} {duration(statistics.median(ours)):>9}   no OpenCascade")
    print(f"  of {total} branches, we missed {our_misses}" + f" and it missed {their_misses}" * bool(theirs))


def growth():
    """A plane cuts n by n spans along one branch, so ten times n should cost about ten times as much."""
    times = {}
    for n in (10, 100):
        runs = [cpu_seconds(eg.intersect, waves(n, seed, 0), waves(n, seed + 10, 1)) for seed in range(3)]
        assert all(found.is_complete and found.branches for _, found in runs)
        times[n] = statistics.median(took for took, _ in runs)
    report("100 by 100 spans", times[100], "10 by 10, times 10", 10 * times[10], 0.5)


def tangent_neighbours():
    for file, *names in NEIGHBOURS if (SHARED / "files").exists() else ():
        solids = eg.read(SHARED / "files" / file).solids.values()
        surfaces = {face.name: face.surface for solid in solids for face in solid.faces}
        took, found = cpu_seconds(eg.intersect, *(surfaces[name] for name in names))
        report(f"tangent neighbours {' and '.join(names)}", took, "ten seconds", 10, 1)
        print(f"  {found.summary()}")


def run():
    draw = random.Random(22)
    eg.intersect(*bowl_and_lid(draw, Fraction(1, 10**9)))
    compare("random bicubics", [random_pair(draw) for _ in range(40)], 2)
    for digits in (1, 2, 3, 4, 6, 9, 12):
        radius = Fraction(1, 10**digits)
        pairs = [bowl_and_lid(draw, radius) for _ in range(12)]
        compare(f"a loop of radius 1e-{digits}", pairs, 1 if digits <= 4 else 1 / 20, reach=radius / 2, known=1)
    growth()
    tangent_neighbours()
