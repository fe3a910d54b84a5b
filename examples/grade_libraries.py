"""Grade SciPy, geomdl, bezier, svgpathtools and grade_me.c at their default tolerances, and print a table.

    python examples/grade_libraries.py [COUNT]

Each adapter takes a case's inputs and returns an answer, or `None` where the library has no such shape or operation.
"""

import signal
import subprocess
import sys
import tempfile
import warnings
from functools import cache, partial
from importlib import metadata
from pathlib import Path

import numpy as np

import exactgeo as eg

SEED = 1
SECONDS_A_CASE = 1
# What a library with tolerances can be held to. So many units in the last place are 1e-5 of the size.
FAIR, ULPS = {"margin": "1e-5", "without": ["huge", "tiny", "far"]}, "4.5e10"


def as_spline(shape):
    degree = shape.get("degree", len(shape["points"]) - 1)
    return degree, shape.get("knots", [0.0] * (degree + 1) + [1.0] * (degree + 1)), shape["points"]


def scipy_curve(shape):
    from scipy.interpolate import BSpline

    if shape["type"] not in ("bezier", "nurbs") or "weights" in shape:
        return None
    degree, knots, points = as_spline(shape)
    return BSpline(knots, points, degree)


def scipy_evaluate(shape, at):
    curve, t = scipy_curve(shape), at["coordinates"][0]
    return curve and {"point": curve(t), "first": curve(t, 1), "second": curve(t, 2)}


def is_insertion(inputs):
    return inputs[-1]["type"] == "point"


def scipy_knots(*inputs):
    if not is_insertion(inputs) or not (curve := scipy_curve(inputs[0])):
        return None
    refined = curve.insert_knot(inputs[1]["coordinates"][0])
    return {"knots": refined.t, "points": refined.c[: len(refined.t) - refined.k - 1]}


def geomdl_curve(shape):
    from geomdl import NURBS, BSpline

    if shape["type"] not in ("bezier", "nurbs"):
        return None
    curve = (NURBS if "weights" in shape else BSpline).Curve(normalize_kv=False)
    curve.degree, knots, curve.ctrlpts = as_spline(shape)
    curve.knotvector = knots
    if "weights" in shape:
        curve.weights = shape["weights"]
    return curve


def geomdl_evaluate(shape, at):
    curve = geomdl_curve(shape)
    return curve and dict(zip(("point", "first", "second"), curve.derivatives(at["coordinates"][0], order=2)))


def geomdl_knots(*inputs):
    if not is_insertion(inputs):
        return None
    curve = geomdl_curve(inputs[0])
    curve.insert_knot(inputs[1]["coordinates"][0])
    return {"knots": curve.knotvector, "points": curve.ctrlpts}


def is_plain(shape):
    return shape["type"] == "bezier" and "weights" not in shape


def bezier_curve(shape):
    import bezier

    return bezier.Curve.from_nodes(np.array(shape["points"]).T)


def bezier_evaluate(shape, at):
    if not is_plain(shape):
        return None
    curve, (t,) = bezier_curve(shape), at["coordinates"]
    return {"point": curve.evaluate(t), "first": curve.evaluate_hodograph(t)}


def bezier_intersect(a, b):
    """Its public interface gives a shared arc as the arc's two ends, and does not say so."""
    if not (is_plain(a) and is_plain(b)):
        return None
    return {"crossings": [{"s": s, "t": t} for s, t in bezier_curve(a).intersect(bezier_curve(b)).T]}


def svg_segment(shape):
    from svgpathtools import bezier_segment

    if not is_plain(shape) or len(shape["points"]) > 4 or len(shape["points"][0]) != 2:
        return None
    return bezier_segment(*(complex(*point) for point in shape["points"]))


def svg_intersect(a, b):
    first, second = svg_segment(a), svg_segment(b)
    return first and second and {"crossings": [{"s": s, "t": t} for s, t in first.intersect(second)]}


def svg_nearest(shape, point):
    if not (segment := svg_segment(shape)):
        return None
    (distance, t), _ = segment.radialrange(complex(*point["coordinates"]))
    return {"parameters": [t], "distance": distance}


def svg_enclose(shape):
    if not (segment := svg_segment(shape)):
        return None
    left, right, bottom, top = segment.bbox()
    return {"lower": [left, bottom], "upper": [right, top]}


ADAPTERS = [
    ("scipy", "evaluate", scipy_evaluate),
    ("scipy", "knots", scipy_knots),
    ("geomdl", "evaluate", geomdl_evaluate),
    ("geomdl", "knots", geomdl_knots),
    ("bezier", "evaluate", bezier_evaluate),
    ("bezier", "intersect", bezier_intersect),
    ("svgpathtools", "intersect", svg_intersect),
    ("svgpathtools", "nearest", svg_nearest),
    ("svgpathtools", "enclose", svg_enclose),
]


def give_up(*_):
    raise TimeoutError(f"no answer in {SECONDS_A_CASE} s")


def answer(adapter, case):
    signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_A_CASE)
    try:
        with warnings.catch_warnings(action="ignore"):
            return adapter(*case["inputs"]) or {"skipped": True}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def failures(result):
    total, sorts = result.total, ("missed", "duplicate", "spurious", "wrong", "inaccurate", "raised")
    faults = ", ".join(f"{getattr(total, sort):,} {sort}" for sort in sorts if getattr(total, sort))
    return f"{total.failed} of {total.cases}" + (faults and f": {faults}")


def least_margin(result):
    return "none" if result.least_margin is None else f"{result.least_margin:.0e}"


def cell(describe, made, answers, **options):
    try:
        return describe(eg.grade(document(made), answers, ulps=ULPS, **options))
    except eg.InputError as error:
        if "no case was graded" not in str(error):
            raise
        return "none graded"


vectors, document = cache(partial(eg.vectors, seed=SEED)), cache(eg.Vectors.to_json)


def print_row(name, kind, count, answers_to):
    usual, close = vectors(kind, count=count), vectors(kind, count=count * 3 // 10, families="close")
    answers = answers_to(usual)
    cells = [
        cell(failures, usual, answers, **FAIR),
        cell(lambda result: f"{result.total.worst_ulps:.2g}", usual, answers, **FAIR),
        cell(failures, usual, answers),
        cell(least_margin, close, answers_to(close)),
    ]
    print(f"| {name} | `{kind}` | {' | '.join(cells)} |", flush=True)


def answers_in_python(adapter, made):
    return {case["id"]: answer(adapter, case) for case in document(made)["cases"]}


def answers_in_c(parent, made):
    folder, source = Path(tempfile.mkdtemp(dir=parent)), Path(__file__).with_name("grade_me.c")
    made.write(folder / "vectors.h")
    subprocess.run(["cc", "-O1", "-I", folder, source, "-lm", "-o", folder / "grade_me"], check=True)
    (folder / "answers.csv").write_bytes(subprocess.check_output([folder / "grade_me"]))
    return folder / "answers.csv"


def main(count=600):
    print("| Library | Kind | Failed, within the margin | Worst ulps | Failed, of all cases | `close`: right from |")
    print("|---|---|---|---|---|---|")
    for package, kind, adapter in ADAPTERS:
        try:
            name = f"{package} {metadata.version(package)}"
        except metadata.PackageNotFoundError:
            print(f"{package} is not installed", file=sys.stderr)
            continue
        print_row(name, kind, count, partial(answers_in_python, adapter))
    with tempfile.TemporaryDirectory() as folder:
        print_row("`grade_me.c`", "inflections", count, partial(answers_in_c, folder))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
