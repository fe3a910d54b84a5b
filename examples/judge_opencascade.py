"""Judge OpenCascade's `GeomAPI_IntSS` on a bowl that dips through a wavy sheet, in ever smaller loops.

    python examples/judge_opencascade.py [TOL]

It needs `pip install cadquery-ocp`. Every number here is a double, so both sides are given the very same surfaces.
"""

import sys

from OCP.GeomAPI import GeomAPI_IntSS

import exactgeo as eg

SHEET = [[0, 0.125, -0.0625, 0], [0.0625, -0.125, 0.125, 0], [0, 0.0625, 0.125, -0.125], [-0.0625, 0, 0, 0.125]]


def graph(heights):
    return eg.BezierPatch([[(i, j, float(heights(i, j))) for j in range(4)] for i in range(4)])


def bowl_and_sheet(radius):
    """The heights differ by (x - 1.25)² + (y - 1.75)² - radius², to within their rounding."""

    def square(i, centre):
        return 1.5 * i * (i - 1) - 2 * centre * i + centre**2

    bowl = graph(lambda i, j: SHEET[i][j] + square(i, 1.25) + square(j, 1.75) - radius**2)
    return bowl, graph(lambda i, j: SHEET[i][j])


def opencascade_curves(a, b, tol):
    found = GeomAPI_IntSS(eg.to_library(a, "OCP"), eg.to_library(b, "OCP"), tol)
    return [eg.from_library(found.Line(i + 1)) for i in range(found.NbLines())] if found.IsDone() else []


def main(tol=1e-6):
    print(f"{'radius':>8} {'branches':>9} {'missed':>7} {'curves':>7} {'spurious':>9}  {'verdict':<9} strays by")
    for radius in (2, 1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5):
        a, b = bowl_and_sheet(radius)
        found = eg.judge_intersection(a, b, opencascade_curves(a, b, tol), tol=tol)
        counts = f"{len(found.branches):>9} {len(found.missed):>7} {len(found.curves):>7} {len(found.spurious):>9}"
        strays = found.deviation and f"about {float(found.deviation.midpoint):.1e}"
        print(f"{radius:>8g} {counts}  {found.status:<9} {strays or ''}".rstrip())


if __name__ == "__main__":
    main(*map(float, sys.argv[1:2]))
