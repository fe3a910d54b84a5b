"""List the points that OpenCascade's classifier puts on the wrong side of a STEP part, by more than its own tolerance.

    python examples/referee_opencascade.py PART.step [COUNT]

Each library reads the file for itself. It needs `pip install cadquery-ocp-novtk`, and exits with 1 if it lists a point.
"""

import sys

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.gp import gp_Pnt
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_IN, TopAbs_ON, TopAbs_SOLID, TopAbs_VERTEX
from OCP.TopExp import TopExp_Explorer

import exactgeo as eg
from exactgeo.io.units import METRES

WORDS = {1: "inside", 0: "on", -1: "outside"}
CONFUSION = 1e-7  # The least tolerance that OpenCascade works to, in its millimetres.


def kernel_read(path):
    reader = STEPControl_Reader()
    reader.ReadFile(str(path))
    reader.TransferRoots()
    return reader.OneShape()


def kernel_tolerance(shape):
    """Return the largest tolerance that the kernel has given to a vertex, an edge or a face."""
    return max(
        CONFUSION, *(BRep_Tool.MaxTolerance_s(shape, kind) for kind in (TopAbs_VERTEX, TopAbs_EDGE, TopAbs_FACE))
    )


def kernel_answers(shape, points):
    """Return 1 for a point that is in any solid, 0 for one that is only on some, and else -1."""
    answers, solids = np.full(len(points), -1), TopExp_Explorer(shape, TopAbs_SOLID)
    while solids.More():
        classifier = BRepClass3d_SolidClassifier(solids.Current())
        for row, point in enumerate(points.tolist()):
            classifier.Perform(gp_Pnt(*point), CONFUSION)
            answers[row] = max(answers[row], {TopAbs_IN: 1, TopAbs_ON: 0}.get(classifier.State(), -1))
        solids.Next()
    return answers


def trial_points(solid, count, random):
    """Return points in a solid's box. Up to half are moved to beside a face, which is where a classifier is tried."""
    least, greatest = np.array([[float(side.lower), float(side.upper)] for side in solid.bounding_box("1e-3")]).T
    points, steps = random.uniform(least, greatest, (count, 3)), random.normal(size=(count // 2, 3))
    steps *= np.linalg.norm(greatest - least) / np.linalg.norm(steps, axis=1, keepdims=True)
    t, _ = eg.batch.first_hits(solid, points[: len(steps)], steps)
    t += random.choice([-1, 1], len(t)) * 10 ** random.uniform(-6, -2, len(t))
    rows = np.flatnonzero(np.isfinite(t))
    points[rows] += t[rows, None] * steps[rows]
    return points


def mistakes(solids, points, answers, tolerance):
    """Yield each row whose answer is wrong, the right one, and a proved distance from every solid's boundary."""
    locations = np.array([eg.batch.classify(solid, points).locations for solid in solids])
    truths = np.where((locations == 1).any(axis=0), 1, -1)
    rows = np.flatnonzero(truths != answers)
    margins = np.min([eg.batch.signed_distances(solid, points[rows])[1] for solid in solids], axis=0)
    for row, margin in zip(rows, margins):
        if margin > tolerance:
            yield row, truths[row], margin


def main(path, count=1000):
    model = eg.read(path)
    if not (solids := list(model.solids.values())):
        sys.exit(f"{path} has no solid")
    shape, millimetres = kernel_read(path), float(1000 * METRES[model.units or "millimetre"])
    random, tolerance = np.random.default_rng(0), kernel_tolerance(shape) / millimetres
    points = np.vstack([trial_points(solid, -(-int(count) // len(solids)), random) for solid in solids])
    answers = kernel_answers(shape, millimetres * points)
    wrong = list(mistakes(solids, points, answers, tolerance))
    for row, truth, margin in wrong:
        place = ",".join(map(repr, points[row].tolist()))
        print(f"{place} is {WORDS[truth]}, by {margin:.3g}; OpenCascade says {WORDS[answers[row]]}")
    print(f"OpenCascade is wrong on {len(wrong):,} of {len(points):,} points, beyond its tolerance of {tolerance:.3g}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
