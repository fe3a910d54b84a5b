"""Signed distances from real solids, beside OpenCascade's distances from their shells, which have no sign.

Times are the processor's. The peer loads each solid once, and looks only for minima.
"""

import os
import statistics
import time

import numpy as np

import exactgeo as eg
from tests.benchmarks.bench_preparation import processor_seconds
from tests.benchmarks.bench_solids import PEER_POINTS, PEER_SECONDS, box_of, cascade_solids, counterpart
from tests.benchmarks.harness import report
from tests.brep.built import FACTS, cascade_gauge, members
from tests.support import SHARED

POINTS, PEER = 30_000, "BRepExtrema"


def race(solid, shape, scale, random):
    """Return our seconds a point in a solid's box, the peer's, and of how many compared points how many differ."""
    points = random.uniform(*box_of([solid]), (POINTS + 200, 3))
    eg.batch.signed_distances(solid, points[POINTS:])
    ours, (_, lowers, uppers) = processor_seconds(eg.batch.signed_distances, solid, points[:POINTS])
    measure, theirs = cascade_gauge(members(shape, "Shell")), []
    measure(scale * points[-1])
    places, start = (scale * points[:PEER_POINTS]).tolist(), time.process_time()
    while len(theirs) < len(places) and time.process_time() - start < PEER_SECONDS:
        theirs.append(measure(places[len(theirs)]))
    spent, count = time.process_time() - start, len(theirs)
    differ = (theirs < scale * lowers[:count] - 1e-7) | (theirs > scale * uppers[:count] + 1e-7)
    return ours / POINTS, spent / count, count, np.count_nonzero(differ)


def run():
    if not FACTS:
        print(f"skipped: the real files are not in {SHARED}")
        return
    random, times = np.random.default_rng(list(os.urandom(8))), []
    for name, facts in FACTS.items():
        path, scale = SHARED / "files" / name, facts["millimetres_per_unit"]
        shapes, solids = cascade_solids(path), {id(each.part): each for each in eg.read(path).solids.values()}
        rows = [race(solid, counterpart(solid, shapes, scale), scale, random) for solid in solids.values()]
        ours, theirs, compared, differ = np.sum(rows, axis=0)
        times.append((ours / len(rows), theirs / len(rows)))
        report(f"signed_distances, {path.stem}"[:44], times[-1][0], PEER, times[-1][1])
        print(f"    {differ:.0f} of {compared:,.0f} differ" + (f". {facts.get('trap', '')}" if differ else ""))
    ours, theirs = map(statistics.geometric_mean, zip(*times))
    report("signed_distances, geometric mean", ours, PEER, theirs, 50)
