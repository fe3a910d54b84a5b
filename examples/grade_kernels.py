"""Grade OpenCascade and geomdl on the kinds that they have calls for, at their default tolerances, and print a table.

    python examples/grade_kernels.py [COUNT [KIND...]]

It needs `pip install cadquery-ocp geomdl`. Each adapter takes a case's inputs and returns an answer. No case is at an
extreme scale, since OpenCascade's tolerance is absolute.
"""

import sys
import tempfile
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np
import OCP
from geomdl import NURBS, linalg
from geomdl.operations import length_curve
from grade_libraries import answer, geomdl_curve
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeVertex
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.GCPnts import GCPnts_AbscissaPoint
from OCP.Geom import Geom_Line
from OCP.Geom2dAdaptor import Geom2dAdaptor_Curve
from OCP.GeomAdaptor import GeomAdaptor_Curve
from OCP.GeomAPI import GeomAPI_IntCS, GeomAPI_IntSS
from OCP.gp import gp_Dir, gp_Pnt
from OCP.STEPControl import STEPControl_Reader

import exactgeo as eg

SEED = 1
CONFUSION = 1e-7  # OpenCascade's own tolerance.
TOL = 1e-5  # Of a case's size. It is also the least margin of a case that counts as fair.
EXTREME = ["huge", "tiny", "far"]


def to_occ(shape):
    return eg.to_library(eg.from_json(shape), "OCP")


def occ_meetings(curve, surface):
    """Return (s, u, v) of each crossing. `GeomAPI_IntCS` gives no stretch on a spline."""
    found = GeomAPI_IntCS(curve, to_occ(surface))
    return [(s, u, v) for u, v, s in map(found.Parameters, range(1, found.NbPoints() + 1))]


def occ_ray(surface, ray):
    line, speed = Geom_Line(gp_Pnt(*ray["origin"]), gp_Dir(*ray["direction"])), np.linalg.norm(ray["direction"])
    return {"hits": [{"t": s / speed} for s, _, _ in occ_meetings(line, surface) if s >= -CONFUSION]}


def occ_curve_surface(surface, curve):
    return {"crossings": [{"s": s} for s, _, _ in occ_meetings(to_occ(curve), surface)]}


def occ_project(surface, point):
    """`GeomAPI_ProjectPointOnSurf` gives only feet of perpendiculars, and the nearest point may be on a border."""
    vertex = BRepBuilderAPI_MakeVertex(gp_Pnt(*point["coordinates"])).Vertex()
    found = BRepExtrema_DistShapeShape(vertex, BRepBuilderAPI_MakeFace(to_occ(surface), CONFUSION).Face())
    feet = []
    for foot in map(found.PointOnShape2, range(1, found.NbSolution() + 1)):  # An edge and its face may share one.
        feet += [foot] * all(foot.Distance(other) > 100 * CONFUSION for other in feet)
    return {"distance": found.Value(), "points": [foot.Coord() for foot in feet]}


def occ_surface_surface(a, b):
    found = GeomAPI_IntSS(to_occ(a), to_occ(b), CONFUSION)
    return {"curves": [eg.from_library(found.Line(k + 1)).to_json() for k in range(found.NbLines())]}


@cache
def occ_part(name):
    reader = STEPControl_Reader()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.step")
        path.write_text(eg.vectors("solid").files[path.name])
        reader.ReadFile(str(path))
    reader.TransferRoots()
    return reader.OneShape()


def occ_solid(solid, point):
    state = BRepClass3d_SolidClassifier(occ_part(solid["name"]), gp_Pnt(*point["coordinates"]), CONFUSION).State()
    return {"location": {"TopAbs_IN": "inside", "TopAbs_OUT": "outside", "TopAbs_ON": "boundary"}[state.name]}


def occ_measure(shape):
    parts = shape.get("segments", [shape])
    adaptor = Geom2dAdaptor_Curve if len(parts[0]["points"][0]) == 2 else GeomAdaptor_Curve
    return {"length": sum(GCPnts_AbscissaPoint.Length_s(adaptor(to_occ(part)), CONFUSION) for part in parts)}


def geomdl_measure(shape):
    """`length_curve` adds up the chords between the curve's samples, and says that it is approximate."""
    return {"length": sum(length_curve(geomdl_curve(part)) for part in shape.get("segments", [shape]))}


def geomdl_surface(shape):
    net = np.array(shape["points"])
    weights = np.array(shape.get("weights", np.ones(net.shape[:2])))[..., None]
    surface = NURBS.Surface(normalize_kv=False)
    surface.degree_u, surface.degree_v = shape.get("degrees", [size - 1 for size in net.shape[:2]])
    surface.ctrlpts2d = np.concatenate([net * weights, weights], -1).tolist()
    surface.knotvector_u, surface.knotvector_v = shape.get("knots", [[0.0] * n + [1.0] * n for n in net.shape[:2]])
    return surface


def geomdl_project(shape, point):
    """geomdl has no projection. This is the usual one on its derivatives: Newton's method from the nearest sample."""
    surface, target = geomdl_surface(shape), np.array(point["coordinates"])
    lower, upper = np.transpose(surface.domain)
    samples = [(u, v) for u in np.linspace(lower[0], upper[0], 20) for v in np.linspace(lower[1], upper[1], 20)]
    at = np.array(samples[np.linalg.norm(surface.evaluate_list(samples) - target, axis=1).argmin()])
    for _ in range(20):
        d = np.array(surface.derivatives(*at, order=2))
        offset, first = d[0, 0] - target, np.array([d[1, 0], d[0, 1]])
        slope, bend = first @ offset, first @ first.T + np.array([[d[2, 0], d[1, 1]], [d[1, 1], d[0, 2]]]) @ offset
        free = ~(((at == lower) & (slope > 0)) | ((at == upper) & (slope < 0)))
        at[free] -= np.linalg.solve(bend[np.ix_(free, free)], slope[free])
        at = at.clip(lower, upper)
    return {"distance": np.linalg.norm(surface.evaluate_single(at.tolist()) - target), "parameters": [at]}


def geomdl_evaluate(shape, at):
    """`grade_libraries.py` has the curves."""
    if len(at["coordinates"]) != 2:
        return None
    d = geomdl_surface(shape).derivatives(*at["coordinates"], order=2)
    return {"point": d[0][0], "first": [d[1][0], d[0][1]], "second": [d[2][0], d[1][1], d[0][2]]}


def geomdl_orient2d(*points):
    return {"sign": np.sign(linalg.is_left(*(point["coordinates"] for point in points)))}


def geomdl_orient3d(*points):
    *others, last = np.array([point["coordinates"] for point in points])
    return {"sign": np.sign(linalg.matrix_determinant((others - last).tolist()))}


def geomdl_classify(path, point):
    """Its trimming decides so: by the winding number of one loop's samples. It has no answer "boundary"."""
    if len(path["starts"]) > 1:
        return None
    samples = [sample for segment in path["segments"] for sample in geomdl_curve(segment).evalpts]
    return {"location": "inside" if linalg.wn_poly(point["coordinates"], [*samples, samples[0]]) else "outside"}


OCC, GEOMDL = f"OpenCascade {OCP.__version__.rsplit('.', 1)[0]}", f"geomdl {metadata.version('geomdl')}"
ADAPTERS = [
    (OCC, "`GeomAPI_IntCS`", "ray", occ_ray),
    (OCC, "`GeomAPI_IntCS`", "curve-surface", occ_curve_surface),
    (OCC, "`BRepExtrema_DistShapeShape`", "project", occ_project),
    (OCC, "`GeomAPI_IntSS`", "surface-surface", occ_surface_surface),
    (OCC, "`BRepClass3d_SolidClassifier`", "solid", occ_solid),
    (OCC, "`GCPnts_AbscissaPoint`", "measure", occ_measure),
    (GEOMDL, "`length_curve`", "measure", geomdl_measure),
    (GEOMDL, "`derivatives`, in our Newton loop", "project", geomdl_project),
    (GEOMDL, "`derivatives` of a surface", "evaluate", geomdl_evaluate),
    (GEOMDL, "`is_left`", "orient2d", geomdl_orient2d),
    (GEOMDL, "`matrix_determinant`", "orient3d", geomdl_orient3d),
    (GEOMDL, "`wn_poly` on `evalpts`", "classify", geomdl_classify),
]


@cache
def cases(kind, count):
    """Return the cases of the usual families, and half as many of `close`."""
    usual = eg.vectors(kind, count=count, seed=SEED, without=EXTREME)
    close = eg.vectors(kind, count=count // 2, seed=SEED, families=["close"])
    return [{"kind": kind, **case} for case in (*usual, *close)]


def failed(chosen, answers):
    if all(answers[case["id"]].get("skipped") for case in chosen):
        return "no case"
    total = eg.grade(chosen, {case["id"]: answers[case["id"]] for case in chosen}, tol=TOL).total
    return f"{total.failed} of {total.cases}"


def main(count=200, *kinds):
    print("| Library | Call | Kind | Margin 1e-5 or more | 1e-12 to 1e-5 | Below 1e-12 |")
    print("|---|---|---|---|---|---|")
    for name, call, kind, adapter in ADAPTERS:
        if kinds and kind not in kinds:
            continue
        every = cases(kind, int(count))
        answers = {case["id"]: answer(adapter, case) for case in every}
        bands = ((TOL, 2), (1e-12, TOL), (0, 1e-12))
        cells = [failed([case for case in every if a <= case["margin"] < b], answers) for a, b in bands]
        print(f"| {' | '.join([name, call, f'`{kind}`', *cells])} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
