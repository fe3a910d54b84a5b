"""All pairs of the solids of real assemblies, beside OpenCascade, in processor time. Our preparation is counted."""

from itertools import combinations

import exactgeo as eg
from tests.benchmarks.bench_preparation import processor_seconds
from tests.benchmarks.bench_solids import cascade_solids
from tests.benchmarks.harness import report
from tests.brep.built import FACTS
from tests.support import SHARED

FILES = {"as1-oc-214.stp": 1, "dm1-id-214.stp": None, "rhino_boxed_sphere.step": None}


def ours(solids):
    return [eg.distance(a, b) for a, b in combinations(solids, 2)]


def theirs(shapes):
    from OCP.BRepExtrema import BRepExtrema_DistShapeShape

    return [BRepExtrema_DistShapeShape(a, b).Value() for a, b in combinations(shapes, 2)]


def run():
    if not FACTS:
        print(f"skipped, since the real files are not in {SHARED}")
        return
    ours(eg.read(SHARED / "files/solids/abstract_pca.step").solids.values())  # Imports are not counted.
    for name, goal in FILES.items():
        path, scale = SHARED / "files" / name, FACTS[name]["millimetres_per_unit"]
        spent, found = processor_seconds(ours, eg.read(path).solids.values())
        peer, values = processor_seconds(theirs, cascade_solids(path))
        report(f"distance, all pairs of {path.stem}", spent, "BRepExtrema", peer, goal)
        # The two order the solids differently, so the distances are compared in order of size.
        lowers, uppers = (sorted(float(getattr(each, end)) * scale for each in found) for end in ("lower", "upper"))
        beyond = max(max(low - x, x - high, 0) for low, x, high in zip(lowers, sorted(values), uppers))
        touching = sum(not each.lower for each in found)
        print(f"    {touching} of {len(found)} pairs touch; the peer is at most {beyond:.1g} mm beyond our bounds")
