"""Print tables like the three of Ginnis, Karousos and Kaklis, whose own control points are not published."""

import time

import exactgeo as eg

CUBIC = eg.Bezier([(0, 0), (3, -2), (7, 0), (6, 4)])
QUINTIC = eg.Bezier([(0, 0), (1, 4), (4, 7), (8, 7), (11, 4), (12, 0)])
SPATIAL = eg.Bezier([(0, 0, 0), (4, 0, 0), (7, 3, 1), (6, 7, 4), (2, 8, 8), (-1, 5, 13)])


def print_table(title, curve, index, levels, *, sign, edge):
    box = [(x - edge // 2, x + edge // 2) for x in curve.points[index]]
    columns = [("level", "abs. error", "rel. error", "inequalities", "vertices", "faces", "time (ms)")]
    for number in levels:
        start = time.perf_counter()
        level = eg.convex_domain_level(curve, index, number, sign=sign, box=box)
        milliseconds = f"{1000 * (time.perf_counter() - start):.1f}"
        errors = [
            "-" if error is None else f"{float(error):.5g}" for error in (level.absolute_error, level.relative_error)
        ]
        columns.append((number, *errors, level.inequalities, level.vertices, level.faces, milliseconds))
    print(f"{title}, control point {index}, in a box of edge {edge}")
    for name, *cells in zip(*columns):
        print(f"{name:<13}" + "".join(f"{cell:>13}" for cell in cells))
    measure = eg.convex_domain(curve, index, sign=sign, box=box).measure
    print(f"The domain's measure is about {float(measure.midpoint):.7g}, to within {float(measure.width):.2g}.\n")


if __name__ == "__main__":
    print_table("A planar cubic", CUBIC, 0, (0, 1, 2, 3, 5), sign=1, edge=20)
    print_table("A planar quintic", QUINTIC, 2, (1, 2, 3, 5, 7), sign=-1, edge=40)
    print_table("A spatial quintic", SPATIAL, 2, (0, 2, 3, 4, 5), sign=1, edge=200)
