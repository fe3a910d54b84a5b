"""Distances between the surfaces and curves of real files, against OpenCascade's `BRepExtrema_DistShapeShape`.

Pairs are drawn from one file at a time, so many are neighbours, parallel or coaxial. Each side's shapes are built
before the clock starts, and ours are fresh copies that no cache has seen. Times are CPU times, in geometric mean. Where
the answers differ by more than 1e-7, a certificate, which the independent checker accepts, says who is wrong.
"""

import random
import statistics
import time
from collections import Counter

import exactgeo as eg
from exactgeo.kernels.distance import kernel
from tests.benchmarks.harness import duration, report
from tests.support import SHARED

try:
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace
    from OCP.BRepExtrema import BRepExtrema_DistShapeShape
except ImportError:
    BRepExtrema_DistShapeShape = None

FILES = (
    "teapot.bpt",
    "as1-oc-214.stp",
    "dm1-id-214.stp",
    "rhino_boxed_sphere.step",
    "solids/M6-1x12-countersunk-screw.step",
    "solids/nist_ctc_05_asme1_rd.stp",
    "solids/nist_ftc_07_asme1_rd.stp",
    "solids/oblate_ellipsoids.step",
)
PAIRS, ALLOWED = 12, 1e-7


def cpu_seconds(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return time.process_time() - start, result


def fresh(shape):
    return eg.from_json(shape.to_json())


def peer_shape(shape):
    geometry = eg.to_library(shape, "OCP")
    if isinstance(shape, eg.Curve):
        return BRepBuilderAPI_MakeEdge(geometry).Edge()
    return BRepBuilderAPI_MakeFace(geometry, 1e-7).Face()


def peer_distance(a, b):
    found = BRepExtrema_DistShapeShape(a, b)
    return found.Value() if found.IsDone() else None


def ours(query, a, b, **options):
    try:
        return query(a, b, **options)
    except eg.UndecidedError:
        return None


def who_is_wrong(found, value):
    if found is None:
        return "undecided"
    if value is not None and found.lower - ALLOWED <= value <= found.upper + ALLOWED:
        return None
    # A threshold halfway between the two answers is quick to prove either way.
    is_below = value is not None and value < found.lower
    by = (eg.rational(value) + (found.lower if is_below else found.upper)) / 2 if value is not None else found.upper + 1
    verdict = eg.separated(*found.inputs, by)
    try:
        eg.check(verdict.certificate())
    except eg.CertificateError:
        return "ours"
    return "peer" if bool(verdict) == is_below else "ours"


def compare(case, pairs):
    times, peer_times, wrong = [], [], Counter()
    for a, b in pairs:
        time_taken, found = cpu_seconds(ours, eg.distance, fresh(a), fresh(b))
        peer_time, value = cpu_seconds(peer_distance, peer_shape(a), peer_shape(b))
        times.append(time_taken)
        peer_times.append(peer_time)
        wrong[who_is_wrong(found, value)] += 1
    report(case, statistics.geometric_mean(times), "OCC DistShapeShape", statistics.geometric_mean(peer_times), 1)
    print(f"    wrong of {len(pairs)}: ours {wrong['ours']}, and {wrong['undecided']} undecided; OCC {wrong['peer']}")
    for name, each in (("ours", times), ("OCC", peer_times)):
        print(f"    {name}: slowest {duration(max(each))}, all together {duration(sum(each))}", flush=True)


def deviations(pairs):
    times, undecided = [], 0
    for curve, surface in pairs:
        time_taken, found = cpu_seconds(ours, eg.hausdorff, fresh(curve), fresh(surface), directed=True)
        times.append(time_taken)
        undecided += found is None
    print(
        f"hausdorff, {len(pairs)} edges from their faces: median {duration(statistics.median(times))}, "
        f"slowest {duration(max(times))}, undecided {undecided}"
    )


def lies_near(curve, surface):
    lower, upper = curve.domain
    return not any(eg.separated(curve(lower + (upper - lower) * k / 4), surface, "0.01") for k in range(5))


def samples():
    """Return pairs of surfaces, pairs of a curve and a surface, and of those, the edges with their faces."""
    draw, surface_pairs, mixed_pairs, edges = random.Random(0), [], [], []
    for name in FILES:
        shapes = eg.read(SHARED / "files" / name).shapes.values()
        surfaces = [each for each in shapes if isinstance(each, eg.NURBSSurface | eg.BezierPatch)]
        curves = [each for each in shapes if isinstance(each, eg.NURBS | eg.Bezier) and each.dimension == 3]
        surface_pairs += [draw.sample(surfaces, 2) for _ in range(min(PAIRS, len(surfaces) // 2))]
        mixed = [(draw.choice(curves), draw.choice(surfaces)) for _ in range(15 * PAIRS if curves else 0)]
        mixed_pairs += mixed[:PAIRS]
        edges += [pair for pair in mixed if lies_near(*pair)][:PAIRS]
    return surface_pairs, mixed_pairs, edges


def run():
    if BRepExtrema_DistShapeShape is None or not SHARED.is_dir():
        print("skipped: it needs OpenCascade (cadquery-ocp) and the real CAD files")
        return
    kernel()
    surface_pairs, mixed_pairs, edges = samples()
    compare("distance, two surfaces", surface_pairs)
    compare("distance, a curve and a surface", mixed_pairs)
    compare("distance, an edge and its face", edges)
    deviations(edges)
