"""Distances and clearances against OpenCascade, with each side's wrong answers counted.

Each side's shapes are built before the clock starts, and every call gets shapes that no cache has seen. The peer's
projection and extrema report only stationary points, so the ends are added, and a point-in-polygon test where that
matters. Where it has several routes, the quickest is reported that makes no more mistakes than the others. An answer is
wrong if it is more than 1e-7 outside bounds that the search in long integers proves. On the batches the peer is timed
on the first few items, and its time is scaled.
"""

import math
from fractions import Fraction

import numpy as np

import exactgeo as eg
from exactgeo.queries.distance.bodies import read_pair
from exactgeo.queries.distance.enclosing import enclose
from tests.benchmarks.harness import report, seconds

try:
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
    from OCP.BRepExtrema import BRepExtrema_DistShapeShape
    from OCP.collections import Array1_gp_Pnt, Array1_gp_Pnt2d
    from OCP.Extrema import Extrema_ExtCC2d, Extrema_ExtPC2d
    from OCP.Geom import Geom_BezierCurve
    from OCP.Geom2d import Geom2d_BezierCurve, Geom2d_Line
    from OCP.Geom2dAdaptor import Geom2dAdaptor_Curve
    from OCP.GeomAPI import GeomAPI_ProjectPointOnCurve
    from OCP.gp import gp_Dir2d, gp_Pnt, gp_Pnt2d
except ImportError:
    gp_Pnt = None

random = np.random.default_rng()
POINTS, PEER_POINTS, PAIRS, PEER_CURVES = 200_000, 2_000, 300, 50
ALLOWED = 1e-7


def space_curve(points):
    poles = Array1_gp_Pnt(1, len(points))
    for index, (x, y) in enumerate(points, 1):
        poles.SetValue(index, gp_Pnt(x, y, 0))
    return Geom_BezierCurve(poles)


def plane_curve(points):
    poles = Array1_gp_Pnt2d(1, len(points))
    for index, point in enumerate(points, 1):
        poles.SetValue(index, gp_Pnt2d(*point))
    return Geom2dAdaptor_Curve(Geom2d_BezierCurve(poles)), [gp_Pnt2d(*points[0]), gp_Pnt2d(*points[-1])]


def plane_polygon(corners):
    sides = zip(corners, [*corners[1:], corners[0]])
    lines = [(Geom2d_Line(gp_Pnt2d(*p), gp_Dir2d(q[0] - p[0], q[1] - p[1])), math.dist(p, q)) for p, q in sides]
    return [Geom2dAdaptor_Curve(line, 0, length) for line, length in lines], [gp_Pnt2d(*p) for p in corners], corners


def edge(points):
    return BRepBuilderAPI_MakeEdge(space_curve(points)).Edge()


def face(corners):
    outline = BRepBuilderAPI_MakePolygon()
    for x, y in corners:
        outline.Add(gp_Pnt(x, y, 0))
    outline.Close()
    return BRepBuilderAPI_MakeFace(outline.Wire()).Face()


def squares(extrema):
    return [extrema.SquareDistance(k + 1) for k in range(extrema.NbExt())] if extrema.IsDone() else []


def project_in_plane(curve, points):
    adaptor, (start, end) = curve
    extrema, found = Extrema_ExtPC2d(), []
    extrema.Initialize(adaptor, 0, 1)
    for point in points:
        extrema.Perform(point)
        found.append(math.sqrt(min(point.SquareDistance(start), point.SquareDistance(end), *squares(extrema))))
    return found


def project_in_space(curve, points):
    projector, start, end, found = GeomAPI_ProjectPointOnCurve(), curve.StartPoint(), curve.EndPoint(), []
    projector.Init(curve, 0, 1)
    for point in points:
        projector.Perform(point)
        inner = projector.LowerDistance() if projector.NbPoints() else math.inf
        found.append(min(inner, point.Distance(start), point.Distance(end)))
    return found


def curves_in_plane(a, b):
    inner = squares(Extrema_ExtCC2d(a[0], b[0]))
    return min(*map(math.sqrt, inner), *project_in_plane(a, b[1]), *project_in_plane(b, a[1]))


def polygon_in_plane(curve, polygon):
    edges, vertices, corners = polygon
    x, y = curve[1][0].Coord()
    if all((c - a) * (y - b) >= (d - b) * (x - a) for (a, b), (c, d) in zip(corners, [*corners[1:], corners[0]])):
        return 0.0
    inner = [square for side in edges for square in squares(Extrema_ExtCC2d(curve[0], side))]
    inner += [square for side in edges for end in curve[1] for square in squares(Extrema_ExtPC2d(end, side))]
    return min(*map(math.sqrt, inner), *project_in_plane(curve, vertices))


def between_shapes(a, b):
    return BRepExtrema_DistShapeShape(a, b).Value()


def truth(a, b):
    """Return bounds that no kernel had a part in."""
    bounds, _ = enclose(read_pair(a, b), Fraction(1, 10**9), 0, None)
    return float(bounds.lower), float(bounds.upper)


def mistakes(values, bounds):
    return sum(not lower - ALLOWED <= value <= upper + ALLOWED for value, (lower, upper) in zip(values, bounds))


def compare(case, ours, our_mistakes, routes, total, goal):
    """`routes` maps a name to its time and its mistakes."""
    name, (theirs, wrong) = min(routes.items(), key=lambda route: route[1][::-1])
    report(case, ours, name, theirs, goal)
    others = "".join(f"; {n}: {w}, at {t / ours:.3g}x" for n, (t, w) in routes.items() if n != name)
    print(f"    wrong of {total}: ours {our_mistakes}; {name}: {wrong}{others}", flush=True)


def judge(case, ours, found, runs, shapes, goal):
    """`runs` maps a name to its whole time and its answers. Only where those differ is it proved who is right."""
    disputed = [k for k, x in enumerate(found) if any(abs(run[k] - x) > ALLOWED for _, run in runs.values())]
    bounds = [truth(*shapes(k)) for k in disputed]
    routes = {n: (time / len(found), mistakes([run[k] for k in disputed], bounds)) for n, (time, run) in runs.items()}
    compare(case, ours, mistakes([found[k] for k in disputed], bounds), routes, len(found), goal)


def regular_polygon(centre, radius, count=20):
    angles = random.random() + np.arange(count) * 2 * np.pi / count
    return (np.column_stack([np.cos(angles), np.sin(angles)]) * radius + centre).tolist()


def points_to_a_curve(degree):
    controls, points = random.random((degree + 1, 2)).tolist(), random.random((POINTS, 2))
    ours, (lower, _) = seconds(eg.batch.distances, eg.Bezier(controls), points)
    some = points[:PEER_POINTS].tolist()
    runs = {
        "OCC Extrema_ExtPC2d": seconds(project_in_plane, plane_curve(controls), [gp_Pnt2d(*p) for p in some]),
        "OCC ProjectPoint": seconds(project_in_space, space_curve(controls), [gp_Pnt(*p, 0) for p in some]),
    }
    case = f"batch.distances, degree {degree}, a point"
    judge(case, ours / POINTS, lower[:PEER_POINTS], runs, lambda k: (eg.Bezier(controls), some[k]), 10)


def timed(function, pairs):
    return seconds(lambda: [function(*pair) for pair in pairs])


def single_calls(case, pairs, make, peers):
    shapes = [(eg.Bezier(a), make(b)) for a, b in pairs]
    ours, found = timed(lambda a, b: eg.distance(a, b).lower, shapes)
    runs = {n: timed(f, [(first(a), second(b)) for a, b in pairs]) for n, (f, first, second) in peers.items()}
    judge(case, ours / len(pairs), found, runs, lambda k: shapes[k], 5)


def replanning():
    curves = np.stack([np.tile(np.linspace(0, 10, 6), (500, 1)), random.normal(0, 2.5, (500, 6))], axis=2)
    curves[:, [0, -1], 1] = 0
    polygons, clearance = [regular_polygon((3.5, 0.8), 0.9), regular_polygon((7, -0.9), 0.8)], 0.25
    obstacles = [eg.Polytope(corners) for corners in polygons]
    ours, found = seconds(eg.batch.separated, curves, obstacles, clearance)
    answers = {}
    for name, (function, first, second) in POLYGON_ROUTES.items():
        theirs, others = [first(curve) for curve in curves[:PEER_CURVES].tolist()], list(map(second, polygons))
        answers[name] = timed(lambda c, f=function, o=others: all(f(c, each) > clearance for each in o), zip(theirs))
    disputed = [k for k in range(PEER_CURVES) if any(run[k] != found[k] for _, run in answers.values())]
    right = {k: truth(eg.Bezier(curves[k]), obstacles)[0] > clearance for k in disputed}
    routes = {
        name: (time * 500 / PEER_CURVES, sum(run[k] != right[k] for k in disputed))
        for name, (time, run) in answers.items()
    }
    wrong = sum(found[k] != right[k] for k in disputed)
    compare("batch.separated, 500 quintics, two 20-gons", ours, wrong, routes, PEER_CURVES, 500)


CURVE_ROUTES = {
    "OCC Extrema_ExtCC2d": (curves_in_plane, plane_curve, plane_curve),
    "OCC DistShapeShape": (between_shapes, edge, edge),
}
POLYGON_ROUTES = {
    "OCC Extrema_ExtCC2d": (polygon_in_plane, plane_curve, plane_polygon),
    "OCC DistShapeShape": (between_shapes, edge, face),
}


def run():
    if gp_Pnt is None:
        print("skipped: OpenCascade (cadquery-ocp) is not installed")
        return
    warm = eg.Bezier([(0, 0), (1, 2), (2, 0)])
    eg.batch.distances(warm, np.ones((1, 2)))
    eg.batch.separated(np.ones((1, 3, 2)), warm, 1)
    eg.distance(warm, (3, 3))
    for degree in (3, 5, 10, 20):
        points_to_a_curve(degree)
    for degree in (3, 5, 10):
        curves = random.random((3, PAIRS, degree + 1, 2))
        pairs = list(zip(curves[0].tolist(), (curves[1] + (0.7, 0)).tolist()))
        single_calls(f"distance, two curves of degree {degree}", pairs, eg.Bezier, CURVE_ROUTES)
        pairs = [(curve, regular_polygon((1.3, random.random()), 0.4, 6)) for curve in curves[2].tolist()]
        single_calls(f"distance, degree {degree} and a hexagon", pairs, eg.Polytope, POLYGON_ROUTES)
    replanning()
