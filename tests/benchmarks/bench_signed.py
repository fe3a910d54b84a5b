"""`batch.signed_distances` against OpenCascade's quickest projection, on every real spline surface.

Each side starts from a surface that it has not seen, and its preparation counts. Ours is timed in processor time, so
that its threads are no advantage. The peer is timed on some of the points, and scaled.
"""

import statistics
import time

import numpy as np
from OCP.Extrema import Extrema_ExtAlgo_Tree, Extrema_ExtFlag_MIN, Extrema_ExtPS
from OCP.GeomAdaptor import GeomAdaptor_Surface
from OCP.gp import gp_Pnt

import exactgeo as eg
from exactgeo.kernels import feet, patch_points
from exactgeo.queries.distance.signed_tables import tables_of
from exactgeo.shapes.piecewise.oriented import oriented
from tests.benchmarks.harness import report
from tests.real_surfaces import FILES, size_of, spline_surfaces
from tests.support import SHARED

PLACES, COPIES, PEERS_POINTS = 500, 100, 500


def samples(surface, random):
    """Return points rounded onto the surface, and their unit normals."""
    tables, rows = feet.Tables(*tables_of(oriented(surface))), []
    basis = np.empty((4, tables.patches.shape[1]))
    for piece in random.integers(len(tables.patches), size=PLACES):
        rows.append(
            patch_points.jet(tables.patches, piece, *tables.degrees[piece], *random.random(2), (0, 0, 0), basis)[:3]
        )
    points, su, sv = np.array(rows).swapaxes(0, 1)
    normals = np.cross(su, sv)
    rows = random.integers(PLACES, size=PLACES * COPIES)
    return (points / tables.scale + tables.origin)[rows], (normals / np.linalg.norm(normals, axis=1, keepdims=True))[
        rows
    ]


def ours(surface, points):
    fresh, start = eg.from_json(surface.to_json()), time.process_time()
    signs, _, upper = eg.batch.signed_distances(fresh, points)
    return (time.process_time() - start) / len(points), signs, upper


def theirs(surface, points):
    adaptor, places = (
        GeomAdaptor_Surface(eg.to_library(surface, "OCP")),
        [gp_Pnt(*p) for p in points[: PEERS_POINTS + 1]],
    )
    start, search = time.process_time(), Extrema_ExtPS()
    search.SetAlgo(Extrema_ExtAlgo_Tree)
    search.SetFlag(Extrema_ExtFlag_MIN)
    search.Initialize(adaptor, *(float(t) for ends in surface.domain for t in ends), 1e-10, 1e-10)
    search.Perform(places.pop())
    ready = time.process_time()
    for place in places:
        search.Perform(place)
    return (ready - start) / len(points) + (time.process_time() - ready) / len(places)


def run():
    if not (SHARED / "files").exists():
        print("skipped: the real CAD files are absent")
        return
    random, times, wrong = np.random.default_rng(1), {"near": [], "rounded onto": []}, 0
    for surface in (surface for name in FILES for surface in spline_surfaces(name)):
        points, normals = samples(surface, random)
        heights = (
            float(size_of(surface)) * random.choice([-1, 1], len(points)) * 10 ** random.uniform(-9, -4, len(points))
        )
        near = points + heights[:, None] * normals
        spent, signs, _ = ours(surface, near)
        wrong += int((signs != np.sign(heights)).sum())
        times["near"].append((spent, theirs(surface, near)))
        times["rounded onto"].append((ours(surface, points)[0], theirs(surface, points)))
    for (name, pairs), goal in zip(times.items(), (4, 2)):
        mine, peers = map(statistics.geometric_mean, zip(*pairs))
        report(f"points {name} {len(pairs)} surfaces", mine, "Extrema_ExtPS", peers, goal)
        print(f"  the least ratio is {min(b / a for a, b in pairs):.2g}")
    print(f"{wrong} signs differ from the side on which the point was put")
