"""Points against real solids, beside OpenCascade's classifier; the growth with the faces; and the whole command.

Ratios are of the processor's time, summed over threads. The group `preparation` times what comes before a point.
"""

import math
import os
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

import exactgeo as eg
from exactgeo.brep.classification import classifier_of
from tests.benchmarks.bench_preparation import processor_seconds
from tests.benchmarks.bench_sides import MILLION, command
from tests.benchmarks.harness import duration, report
from tests.brep.built import FACTS, members, perforated_plate
from tests.support import ROOT, SHARED

POINTS, PEER_POINTS, PEER_SECONDS = 100_000, 2000, 1.0
PEER = "BRepClass3d"


def box_of(solids):
    boxes = np.array([classifier_of(solid).placed_box for solid in solids])
    return boxes[:, :3].min(axis=0), boxes[:, 3:].max(axis=0)


def cascade_solids(path):
    from OCP.STEPControl import STEPControl_Reader

    reader = STEPControl_Reader()
    reader.ReadFile(str(path))
    reader.TransferRoots()
    return list(members(reader.OneShape(), "Solid"))


def counterpart(solid, shapes, scale):
    """Return the peer's solid, in millimetres, that has as many faces as ours and the nearest box."""
    from OCP.Bnd import Bnd_Box
    from OCP.BRepBndLib import BRepBndLib

    ours = scale * np.array([[float(side.lower), float(side.upper)] for side in solid.bounding_box("1e-3")]).T

    def difference(shape):
        BRepBndLib.AddOptimal_s(shape, box := Bnd_Box())
        corners = [box.CornerMin().Coord(), box.CornerMax().Coord()]
        return abs(len(list(members(shape, "Face"))) - len(solid.faces)), abs(corners - ours).max()

    return min(shapes, key=difference)


def cascade_locations(shape, points):
    """Return the seconds a point, and the codes of as many points as there is time for. Loading is not counted."""
    from OCP.BRepClass3d import BRepClass3d_SolidClassifier
    from OCP.gp import gp_Pnt
    from OCP.TopAbs import TopAbs_IN, TopAbs_OUT

    kernel, places, states = BRepClass3d_SolidClassifier(shape), [gp_Pnt(*row) for row in points.tolist()], []
    kernel.Perform(places[-1], 1e-7)
    start = time.process_time()
    while len(states) < len(places) and time.process_time() - start < PEER_SECONDS:
        kernel.Perform(places[len(states)], 1e-7)
        states.append(kernel.State())
    spent = time.process_time() - start
    return spent / len(states), np.array([{TopAbs_IN: 1, TopAbs_OUT: -1}.get(state, 0) for state in states])


def is_borne_out(solid, shape, scale, point):
    """Whether the peer's own ray caster crosses its solid's faces as often as our answer says, along our ray."""
    from OCP.gp import gp_Dir, gp_Lin, gp_Pnt
    from OCP.IntCurvesFace import IntCurvesFace_ShapeIntersector

    found, caster = eg.classify(solid, point), IntCurvesFace_ShapeIntersector()
    caster.Load(shape, 1e-7)
    caster.Perform(gp_Lin(gp_Pnt(*scale * point), gp_Dir(*map(float, found.direction))), 0, 1e100)
    return caster.NbPnt() == len(found.crossings)


def race(solid, shape, scale, random):
    """Return our seconds a point in a solid's box, the peer's, and counts: compared, different, and borne out."""
    points = random.uniform(*box_of([solid]), (POINTS + 200, 3))
    eg.batch.classify(solid, points[POINTS:])
    ours, found = processor_seconds(eg.batch.classify, solid, points[:POINTS])
    theirs, codes = cascade_locations(shape, scale * points[:PEER_POINTS])
    disputed = points[np.flatnonzero(codes * found.locations[: len(codes)] == -1)]
    borne_out = sum(is_borne_out(solid, shape, scale, point) for point in disputed)
    return ours / POINTS, theirs, len(codes), len(disputed), borne_out


def real_files(random):
    ratios = []
    for name, facts in FACTS.items():
        path, scale = SHARED / "files" / name, facts["millimetres_per_unit"]
        shapes, solids = cascade_solids(path), {id(each.part): each for each in eg.read(path).solids.values()}
        rows = [race(solid, counterpart(solid, shapes, scale), scale, random) for solid in solids.values()]
        ours, theirs, compared, differ, borne_out = np.sum(rows, axis=0)
        report(f"batch.classify, {path.stem}"[:44], ours / len(rows), PEER, theirs / len(rows), 1)
        verdict = f"; its own ray caster sides with us on {borne_out:.0f}. {facts.get('trap', '')}" if differ else ""
        print(f"    {differ:.0f} of {compared:,.0f} differ{verdict}")
        ratios.append((ours / len(rows), theirs / len(rows)))
    ours, theirs = map(statistics.geometric_mean, zip(*ratios))
    report("batch.classify, geometric mean", ours, PEER, theirs, 50)


def growth(random):
    times, counts = [], (500, 5000)
    for count in counts:
        solid = perforated_plate(count - 6)
        preparing, _ = processor_seconds(eg.batch.classify, solid, np.ones((200, 3)))
        batches = (random.uniform(*box_of([solid]), (POINTS, 3)) for _ in range(5))
        times.append(min(processor_seconds(eg.batch.classify, solid, each)[0] for each in batches) / POINTS)
        print(f"a plate of {len(solid.faces):,} faces: {duration(times[-1])} a point, after {duration(preparing)}")
    ratio, goal = times[1] / times[0], math.log(counts[1]) / math.log(counts[0])
    print(f"growth {ratio:.2f}   goal {goal:.2f}, the logarithm's: {'met' if ratio <= goal else 'MISSED'}")


def whole_command(model, millions, random, path):
    """Return the wall time and the peak memory of the command, on points in the model's box."""
    box = box_of(eg.read(model).solids.values())
    with path.open("w") as stream:
        for _ in range(millions):
            np.savetxt(stream, random.uniform(*box, (MILLION, 3)), "%.17g", ",")
    return command("-m", "exactgeo", "classify", model, path)


def run():
    random = np.random.default_rng(list(os.urandom(8)))
    if FACTS:
        real_files(random)
    else:
        print(f"the real files are skipped, since they are not in {SHARED}")
    growth(random)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        for name in FACTS:
            spent, peak = whole_command(SHARED / "files" / name, 1, random, path)
            print(f"classify {name}, a million rows: {spent:.1f} s, {peak / 1e6:.0f} MB", flush=True)
        spent, peak = whole_command(ROOT / "examples" / "bracket.step", 10, random, path)
    verdict = "met" if peak < 1e9 else "MISSED"
    print(f"classify, ten million rows: {spent:.1f} s, {peak / 1e6:.0f} MB   goal 1 GB: {verdict}")
