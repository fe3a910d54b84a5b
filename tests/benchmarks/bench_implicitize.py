"""`implicitize`, proof included, against Singular and SymPy. It keeps no cache, and each run gets a new shape."""

import shutil
from functools import partial

import sympy

import exactgeo as eg
from tests.benchmarks import peers
from tests.benchmarks.harness import duration, median_seconds, report, seconds
from tests.support import cases

CASES = {case["name"]: case for case in cases("implicit")}
GOALS = {"curve_dense_20": 10, "biquadratic": 10, "hoffmann_bicubic": 100, "bicubic": 100, "bicubic_rational": 100}


def shape(name):
    return eg.Parametric(CASES[name]["coordinates"], CASES[name]["parameters"])


def against_singular(label, name, implicitize, goal):
    """Where Singular is quick, the two take turns, so that a change in the machine's speed meets both."""
    rounds = []
    while len(rounds) < 7 and sum(theirs for _, _, theirs in rounds) < 2:
        ours = median_seconds(implicitize, [shape(name) for _ in range(5)])
        if not shutil.which("Singular"):
            print(f"{label}: {duration(ours)}; Singular is not installed, so there is no ratio")
            return
        limit = 2 * rounds[0][2] if rounds else max(1.05 * goal * ours, 2)
        rounds.append((ours, *peers.singular(shape(name), limit)))
    ours, route, theirs = sorted(rounds, key=lambda each: each[2] / each[0])[len(rounds) // 2]
    report(label, ours, f"Singular {route or '(all routes)'}", theirs, goal, stopped=route is None)


def run():
    sympy.groebner([sympy.Poly("x*y - 1"), sympy.resultant(*sympy.symbols("x y"))], order="lex")  # Its lazy imports.
    times = {name: median_seconds(eg.implicitize, [shape(name) for _ in range(5)]) for name in CASES}
    for name, ours in times.items():
        route, theirs = peers.sympy_best(shape(name), max(2 * ours, 0.3))
        report(name, ours, f"SymPy {route or '(all routes)'}", theirs, 1, stopped=route is None)
    for name, goal in GOALS.items():
        against_singular(name, name, eg.implicitize, goal)

    interpolate = partial(eg.implicitize, method="interpolation")
    against_singular("hoffmann_bicubic, by interpolation", "hoffmann_bicubic", interpolate, 10)

    setup, matrix = seconds(eg.InterpolationMatrix, shape("biquadratic"))
    points = [(f"{k}/7", f"{k * k}/11", f"-{k}/3") for k in range(1, 31)]
    report(
        "matrix predicate, 165 columns",
        median_seconds(matrix.contains, points),
        "one row",
        median_seconds(matrix.row, points),
        1,
    )
    print(f"  after a set-up of {duration(setup)}")
