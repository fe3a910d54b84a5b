"""Convex domains, from the curve to the polytope's vertices, against Normaliz on the finished half-spaces alone.

Normaliz's time is its process's, less that of a process with next to nothing to do.
"""

import random
import statistics
import tempfile
from fractions import Fraction
from pathlib import Path

import exactgeo as eg
from exactgeo.polytopes.vectors import primitive
from exactgeo.queries.convex_domains.conditions import Conditions
from exactgeo.queries.convex_domains.inner_outer import Segment
from tests.benchmarks.harness import report, seconds
from tests.polytopes import normaliz

PLANAR = [(0, 0), (1, 4), (4, 7), (8, 7), (11, 4), (12, 0)]
SPATIAL = [(0, 0, 0), (4, 0, 0), (7, 3, 1), (6, 7, 4), (2, 8, 8), (-1, 5, 13)]


def halfspaces(curve, index, level, sign, box):
    conditions = Conditions(curve, index, sign, box, None)
    cells = [Segment(family, family.net(7 if curve.dimension == 2 else 9)) for family in conditions.moving]
    for _ in range(level):
        cells = [half for cell in cells for half in cell.halves()]
    rows = [primitive(row) for cell in cells for row in cell.rows] + conditions.walls()
    return [[-x for x in row[1:]] for row in rows], [row[0] for row in rows]


def vertices(curve, index, level, sign, box):
    return eg.convex_domain_level(curve, index, level, sign=sign, box=box).polytope.vertices


def against_normaliz(rng, folder):
    start_up = min(normaliz.of_halfspaces(folder, [[1], [-1]], [1, 1], "VerticesOfPolyhedron") for _ in range(5))
    for name, points, index, level, sign, radius in (
        ("planar quintic, middle point", PLANAR, 2, 7, -1, 20),
        ("planar quintic, end point", PLANAR, 0, 7, -1, 20),
        ("spatial quintic", SPATIAL, 2, 5, 1, 100),
    ):
        ours, theirs = [], []
        for _ in range(7):
            curve = eg.Bezier([[x + Fraction(rng.randint(-20, 20), 100) for x in point] for point in points])
            question = curve, index, level, sign, [(x - radius, x + radius) for x in points[index]]
            time, found = seconds(vertices, *question)
            ours.append(time)
            theirs.append(normaliz.of_halfspaces(folder, *halfspaces(*question), "VerticesOfPolyhedron") - start_up)
            assert list(found) == normaliz.vertices(folder)
        report(f"{name}, level {level}", statistics.median(ours), "Normaliz", statistics.median(theirs), 1)


def growth(rng):
    """Linear growth is a ratio of 1 between the times a span. The goal leaves a quarter for noise."""

    def bowl(spans):
        points = [(100 * i, 100 * i * i + rng.randint(-9, 9)) for i in range(spans + 3)]
        return eg.NURBS(3, range(spans + 7), points)

    for name, work in (
        ("convex domain", lambda curve: eg.convex_domain(curve, len(curve.points) // 2)),
        ("inflections", eg.inflections),
        ("Bézier pieces", eg.NURBS.pieces),
        ("product", lambda curve: curve * curve),
    ):
        few, many = (min(seconds(work, bowl(spans))[0] for _ in range(3)) / spans for spans in (1000, 10_000))
        report(f"{name}, a span of 10,000", many, "a span of 1,000", few, 0.75)


def run():
    rng = random.Random()
    if normaliz.MISSING:
        print(f"skipped in part. {normaliz.MISSING}")
    else:
        with tempfile.TemporaryDirectory() as name:
            against_normaliz(rng, Path(name))
    growth(rng)
