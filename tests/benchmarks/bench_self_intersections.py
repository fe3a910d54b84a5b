"""A surface against itself, beside OpenCascade's `IntPatch_Intersection`; its share of an audit; and judging a kernel.

Times are CPU times, on surfaces that are used once. Each ribbon has one branch by construction.
"""

import random
import statistics

import exactgeo as eg
from tests.benchmarks.bench_surface_distance import cpu_seconds, fresh
from tests.benchmarks.harness import duration, report
from tests.support import SHARED
from tests.surface_pairs import random_pair

try:
    from OCP.Adaptor3d import Adaptor3d_TopolTool
    from OCP.GeomAdaptor import GeomAdaptor_Surface
    from OCP.GeomAPI import GeomAPI_IntSS
    from OCP.IntPatch import IntPatch_Intersection
except ImportError:
    IntPatch_Intersection = None

TOL = 1e-6


def ribbon(draw):
    def point(x, y, z):
        return [each + draw.uniform(0, 0.1) for each in (x, y, z)]

    return eg.BezierPatch([[point(x, y, z) for z in range(4)] for x, y in [(0, 0), (3, 2), (-1, 2), (2, 0)]])


def real_surfaces():
    files = (
        path for path in sorted((SHARED / "files").rglob("*")) if path.suffix in (".stp", ".step", ".iges", ".bpt")
    )
    for model in map(eg.read, files):
        yield from (each for each in model.shapes.values() if isinstance(each, eg.NURBSSurface | eg.BezierPatch))


def peer(surface):
    adaptor = GeomAdaptor_Surface(eg.to_library(surface, "OCP"))
    took, found = cpu_seconds(IntPatch_Intersection, adaptor, Adaptor3d_TopolTool(adaptor), TOL, TOL)
    return took, found.NbLines() if found.IsDone() else 0


def compare(case, surfaces, ours, average):
    times, found = zip(*(cpu_seconds(ours, fresh(each)) for each in surfaces))
    if IntPatch_Intersection is None:
        print(f"{case:<44} {duration(average(times)):>9}   no OpenCascade")
        return
    theirs, lines = zip(*map(peer, surfaces))
    report(case, average(times), "IntPatch_Intersection", average(theirs))
    print(f"  of {len(surfaces)}, we find that {sum(found)} meet themselves, and it finds {sum(map(bool, lines))}")


def judging(draw):
    ours, theirs, verdicts = [], [], []
    for a, b in (random_pair(draw) for _ in range(12)):
        took, answer = cpu_seconds(GeomAPI_IntSS, eg.to_library(a, "OCP"), eg.to_library(b, "OCP"), TOL)
        curves = [eg.from_library(answer.Line(i + 1)) for i in range(answer.NbLines())]
        spent, found = cpu_seconds(eg.judge_intersection, a, b, curves, tol=TOL)
        ours.append(spent)
        theirs.append(took)
        verdicts.append(found.status)
    report("judging random bicubics", statistics.median(ours), "GeomAPI_IntSS itself", statistics.median(theirs))
    print("  " + ", ".join(f"{verdicts.count(each)} {each}" for each in sorted(set(verdicts))))


def run():
    draw = random.Random(22)
    eg.self_intersections(ribbon(draw))
    ribbons = [ribbon(draw) for _ in range(20)]
    compare("bicubic ribbons, median", ribbons, lambda each: bool(eg.self_intersections(each)), statistics.median)
    if surfaces := list(real_surfaces()):

        def is_faulty(surface):
            return eg.audit_model(surface, checks="regular,simple").status != "passed"

        compare("both checks of real splines, in all", surfaces, is_faulty, sum)
    if IntPatch_Intersection is not None:
        judging(draw)
