"""Rays and distances on every elementary and swept surface of the sample files, against OpenCascade.

Where the answers differ by 1e-6 of the size, the exact single query settles it, with no floating filter.
"""

import math
import statistics
import time
from collections import Counter, defaultdict
from fractions import Fraction
from functools import partial

import numpy as np

import exactgeo as eg
from exactgeo.shapes.elementary.framed import FramedSurface
from tests.benchmarks.bench_rays import PEER, first_t, processor_seconds
from tests.benchmarks.harness import duration, report
from tests.support import SHARED

ROWS, PEERS_ROWS, TIMED = 20_000, 8, 10  # Only so many surfaces of each kind are timed.
FILES = "catia_HEAD_BACK.stp", "solids/nist_ctc_05_asme1_rd.stp", "solids/nist_ftc_07_asme1_rd.stp"
STEPS = 0, Fraction(1, 100), Fraction(1, 50)
REACH = 1_000  # OpenCascade's face of an unbounded surface ends at so many sizes.


def sample_surfaces():
    for path in sorted((SHARED / "files").rglob("*")):
        shapes = eg.read(path).shapes.values() if path.suffix.lower() in (".stp", ".step", ".iges", ".igs") else ()
        for surface in (each.framed for each in shapes if isinstance(each, FramedSurface)):
            if isinstance(surface, eg.Revolution) and isinstance(surface.curve, eg.Path):  # The peer has no paths.
                yield from (eg.Revolution(each, surface.origin, surface.axis) for each in surface.curve.segments)
            else:
                yield surface


def floats(vector):
    return [float(x) for x in vector]


def peer_geometry(surface):
    """Return the surface in OpenCascade, and its size."""
    from OCP import Geom
    from OCP.gp import gp_Ax1, gp_Ax3, gp_Dir, gp_Pnt

    x, _, z = (gp_Dir(*np.divide(floats(each), max(map(abs, floats(each))))) for each in surface.frame.directions)
    origin = gp_Pnt(*floats(surface.frame.origin))
    if isinstance(surface, eg.Revolution | eg.Extrusion):
        curve, size = eg.to_library(surface.curve, "OCP"), max(float(x.width) for x in surface.curve.bounding_box(1))
        if isinstance(surface, eg.Revolution):
            return Geom.Geom_SurfaceOfRevolution(curve, gp_Ax1(origin, z)), size
        return Geom.Geom_SurfaceOfLinearExtrusion(curve, z), size
    kind, names = {
        eg.Plane: (Geom.Geom_Plane, ()),
        eg.Cylinder: (Geom.Geom_CylindricalSurface, ("radius",)),
        eg.Cone: (Geom.Geom_ConicalSurface, ("angle", "radius")),
        eg.Sphere: (Geom.Geom_SphericalSurface, ("radius",)),
        eg.Torus: (Geom.Geom_ToroidalSurface, ("major", "minor")),
    }[type(surface)]
    sizes = [float(getattr(surface, name)) for name in names]
    return kind(gp_Ax3(origin, z, x), *sizes), sum(sizes) or 1.0


def peer_box(surface, geometry, size):
    """Return the ends of u and of v. OpenCascade's cone has two nappes, and its v is along the ruling."""
    ends = [min(max(x, -REACH * size), REACH * size) if abs(x) > 1e99 else x for x in geometry.Bounds()]
    if isinstance(surface, eg.Cone):
        ends[2] = float(surface.apex_height) / math.cos(surface.angle)
    for axis in (0, 1):
        if surface.is_angle(axis):
            ends[2 * axis : 2 * axis + 2] = floats(surface.ranges[axis])
    return ends


def peer_answers(geometry, box, origins, directions):
    """Return the seconds a ray, each first t, and each distance."""
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeVertex
    from OCP.BRepExtrema import BRepExtrema_DistShapeShape
    from OCP.gp import gp_Dir, gp_Lin, gp_Pnt
    from OCP.IntCurvesFace import IntCurvesFace_Intersector

    face = BRepBuilderAPI_MakeFace(geometry, *box, 1e-7).Face()
    peer, spent, firsts = IntCurvesFace_Intersector(face, 1e-7), 0.0, []
    for line in [gp_Lin(gp_Pnt(*o), gp_Dir(*d)) for o, d in zip(origins.tolist(), directions.tolist())]:
        start = time.perf_counter()
        peer.Perform(line, 0.0, 1e100)
        spent += time.perf_counter() - start
        firsts.append(min((peer.WParameter(k + 1) for k in range(peer.NbPnt())), default=math.inf))
    vertices = [BRepBuilderAPI_MakeVertex(gp_Pnt(*o)).Vertex() for o in origins.tolist()]
    return spent / len(firsts), firsts, [BRepExtrema_DistShapeShape(vertex, face).Value() for vertex in vertices]


def deviations():
    """Time `hausdorff` from curves to the elementary surfaces on which they start, as an edge's faces do."""
    times = []
    for name in FILES:
        shapes = eg.read(SHARED / "files" / name).shapes.values()
        curves = [each for each in shapes if isinstance(each, eg.Curve) and each.domain and each.dimension == 3]
        points = [floats(getattr(x, "lower", x) for x in each(each.domain[0] + k)) for each in curves for k in STEPS]
        for surface in [each for each in shapes if isinstance(each, FramedSurface)][::5]:
            near = eg.batch.distances(surface, points)[1].reshape(-1, len(STEPS)).max(axis=1) < 1e-6
            for k in np.flatnonzero(near)[:2]:
                times.append(processor_seconds(partial(eg.hausdorff, directed=True), curves[k], surface)[0])
    print(f"hausdorff, {len(times)} edges: mean {duration(statistics.mean(times))}, slowest {duration(max(times))}")


def run():
    if not SHARED.is_dir():
        print(f"the sample files are not in {SHARED}")
        return
    deviations()
    random, counts, wrong, times = np.random.default_rng(0), Counter(), Counter(), defaultdict(list)
    for surface in sample_surfaces():
        geometry, size = peer_geometry(surface)
        box = peer_box(surface, geometry, size)
        middle = np.array(geometry.Value(*(min(max(0, a), b) for a, b in (box[:2], box[2:]))).Coord())
        rows = ROWS if counts[type(surface).__name__] < TIMED else PEERS_ROWS
        origins = middle + 2 * size * random.normal(size=(rows, 3))
        directions = middle + size / 2 * random.normal(size=(rows, 3)) - origins
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        few = origins[:PEERS_ROWS], directions[:PEERS_ROWS]
        spent, firsts, distances = peer_answers(geometry, box, *few)
        counts[kind := type(surface).__name__] += 1
        if counts[kind] <= TIMED:
            count = PEERS_ROWS if kind == "Extrusion" else ROWS
            busy, _ = processor_seconds(eg.batch.first_hits, surface, origins[-count:], directions[-count:])
            single, _ = processor_seconds(list, map(first_t, [surface] * PEERS_ROWS, *few))
            times[kind].append((max(busy, 1e-3) / count, max(single, 1e-3) / PEERS_ROWS, spent))
        for question, theirs, (lower, upper), exact in (
            ("rays", firsts, eg.batch.first_hits(surface, *few), first_t),
            ("points", distances, eg.batch.distances(surface, few[0]), exact_distance),
        ):
            for k in np.flatnonzero(~np.isclose(theirs, lower, 0, 1e-6 * size)):
                truth = exact(surface, origins[k], directions[k])
                wrong[question, "ours"] += not lower[k] <= truth <= upper[k]
                if truth == math.inf or truth < REACH * size / 2:
                    wrong[question, "theirs"] += not math.isclose(truth, theirs[k], rel_tol=0, abs_tol=1e-6 * size)
    for kind, rows in times.items():
        batch, single, theirs = map(statistics.geometric_mean, zip(*rows))
        report(f"first_hits, {kind} ({counts[kind]})", batch, PEER, theirs)
        print(f"    first_hit with its float: {duration(single)}")
    for question in ("rays", "points"):
        ours, theirs = wrong[question, "ours"], wrong[question, "theirs"]
        print(f"Wrong of {counts.total() * PEERS_ROWS:,} {question}: ours {ours}, OpenCascade's {theirs}")


def exact_distance(surface, point, _):
    return math.sqrt(eg.nearest(surface, point).squared_distance)
