"""Test vectors against the same answers in SymPy, and the exported filter against unchecked Horner in C.

Our time is for whole files: building each case, its exact forms and margin, and its text. SymPy is handed the inputs,
and finds no margins, so the ratio has no goal. It takes its fastest route: `Poly`, which runs on FLINT too, and never
expressions or `CRootOf`.
"""

import random
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections import deque
from pathlib import Path

import sympy

import exactgeo as eg
from exactgeo.reference.kind import load
from exactgeo.reference.predicate import export
from exactgeo.reference.vectors import vectors
from tests.benchmarks.harness import report, seconds
from tests.reference import in_sympy
from tests.reference.in_sympy import KINDS, T, X
from tests.support import fin

DRIVER = """
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
enum { N = 4096, D = %(dimension)d };
__attribute__((noinline)) int checked(const double *p) { return side(p); }
__attribute__((noinline)) int unchecked(const double *p) { const double v = %(horner)s; return (v > 0) - (v < 0); }
static double points[N][D];
static double best_seconds(int (*volatile function)(const double *)) {
    double best = 1e9;
    for (int round = 0; round < 9; round++) {
        const clock_t start = clock();
        for (int again = 0; again < %(repeats)d; again++)
            for (int i = 0; i < N; i++)
                function(points[i]);
        const double time = (double)(clock() - start) / CLOCKS_PER_SEC / N / %(repeats)d;
        best = time < best ? time : best;
    }
    return best;
}
int main(void) {
    const double lower[] = {%(lower)s}, upper[] = {%(upper)s};
    int declined = 0;
    for (int i = 0; i < N; i++) {
        for (int k = 0; k < D; k++)
            points[i][k] = lower[k] + (upper[k] - lower[k]) * rand() / RAND_MAX;
        declined += checked(points[i]) == 2;
    }
    printf("%%g %%g %%g", best_seconds(checked), best_seconds(unchecked), (double)declined / N);
}
"""


def horner(terms, axis=0):
    """Write the polynomial as one nested expression."""
    if axis == len(next(iter(terms))):
        return repr(*terms.values())
    text = None
    for power in range(max(e[axis] for e in terms), -1, -1):
        part = {e: c for e, c in terms.items() if e[axis] == power}
        text = " + ".join(
            [f"({text}) * p[{axis}]"] * (text is not None) + ([f"({horner(part, axis + 1)})"] if part else [])
        )
    return text


def the_filter(rng):
    def net(rows, columns):
        return [[(i + rng.random(), j + rng.random(), rng.random()) for j in range(columns)] for i in range(rows)]

    shapes = {
        "arc": eg.Bezier([(1, 0), (1, 1), (0, 1)], [1, 1, 2]),
        "cubic": eg.Bezier([(rng.random(), rng.random()) for _ in range(4)]),
        "biquadratic": eg.BezierPatch(net(3, 3)),
        "bicubic": fin(),
    }
    for name, shape in shapes.items():
        surface = eg.implicitize(shape)
        terms, columns = surface.polynomial.terms, list(zip(*shape._landmarks()))
        largest = max(map(abs, terms.values()))
        lower, upper = (", ".join(str(float(end(column))) for column in columns) for end in (min, max))
        settings = {"dimension": shape.dimension, "repeats": 1 + 2000 // len(terms), "lower": lower, "upper": upper}
        source = export(surface, "side") + DRIVER % {
            **settings,
            "horner": horner({e: float(c / largest) for e, c in terms.items()}),
        }
        with tempfile.TemporaryDirectory() as folder:
            program = Path(folder) / "timing"
            subprocess.run(["cc", "-O2", "-x", "c", "-", "-o", program], input=source, text=True, check=True)
            ours, theirs, declined = map(float, subprocess.check_output([program]).split())
        report(f"export {name}, {1 - declined:.1%} decided in its box", ours, "unchecked Horner, C", theirs, 1 / 3)


def text_of(made):
    return sum(map(len, made.chunks()))


def exact_forms(kind, case):
    """Find in SymPy the polynomials, and their roots' order, of the irrational values that parameters lead to."""
    if kind not in ("intersect", "nearest", "enclose"):
        return
    expected, (*tops, bottom) = case["expected"], in_sympy.homogeneous(case["inputs"][0])
    if kind == "intersect":
        wanted = [(minimal(c["s"]), bottom * X - top) for c in expected["crossings"] for top in tops]
    elif kind == "nearest":
        steps = (top - bottom * x for top, x in zip(tops, in_sympy.exact(case["inputs"][1]["coordinates"])))
        wanted = [(minimal(t), (bottom * X) ** 2 - sum(step**2 for step in steps)) for t in expected["parameters"][:1]]
    else:
        axes = zip(in_sympy.velocity([*tops, bottom]), tops, expected["lower"], expected["upper"])
        wanted = [(slope, bottom * X - top) for slope, top, *ends in axes if any(map(minimal, ends))]
    for polynomial, relation in set(wanted):
        if polynomial:
            pair = (sympy.Poly(p, T, X).clear_denoms(convert=True)[1] for p in (polynomial, relation))
            for factor, _ in sympy.Poly.resultant(*pair).factor_list()[1]:
                factor.intervals(sqf=True, fast=True)


def minimal(real):
    return "index" in real["exact"] and sympy.Poly(real["exact"]["value"].replace("x", "t"), T)


def peer(kind, case):
    """Where gaps of 1e-17 must be told from zero, or rounded, roots need more bits."""
    in_sympy.answer(kind, case["inputs"], 160 if kind in ("intersect", "nearest", "distance") else 80)
    exact_forms(kind, case)


def against_sympy(seed, kinds=KINDS):
    totals = []
    for kind in kinds:
        count = 22 * len(load(kind).families)
        peer(kind, [*vectors(kind, count=count // 2, seed=seed + 1)][-1])
        ours, _ = seconds(text_of, vectors(kind, count=count, seed=seed))
        theirs = sum(seconds(peer, kind, case)[0] for case in vectors(kind, count=count, seed=seed))
        totals.append((ours / count, theirs / count))
        report(f"vectors {kind}, a case", ours / count, "SymPy's Poly", theirs / count)
    ours, theirs = map(sum, zip(*totals))
    report("vectors, a case of each kind", ours, "SymPy's Poly", theirs)


def in_space(seed, count=112):
    """No peer makes such cases, so these are times alone."""
    for kind in ("ray", "project", "curve-surface", "surface-surface", "solid"):
        deque(vectors(kind, count=count, seed=seed + 1).chunks(), 0)  # So that no kernel is compiled below.
        start = time.process_time()
        deque(vectors(kind, count=count, seed=seed).chunks(), 0)
        print(f"a {kind} case: {1000 * (time.process_time() - start) / count:.0f} ms")


def streaming(seed):
    for count in (500, 5000):
        tracemalloc.start()
        deque(vectors("evaluate", count=count, seed=seed).chunks(), 0)
        print(f"{count:,} evaluate cases: {tracemalloc.get_traced_memory()[1] / 1e6:.2f} MB at the peak")
        tracemalloc.stop()


def two_jobs(seed, count=5000):
    """Time the whole command, with the start of its processes."""

    def command(*options):
        words = [sys.executable, "-m", "exactgeo", "vectors", "intersect", "--seed", str(seed), *map(str, options)]
        return subprocess.check_output(words)

    command("--count", 400)  # So that neither run compiles a kernel.
    alone, text = seconds(command, "--count", count)
    shared, same = seconds(command, "--count", count, "--jobs", 2)
    assert same == text
    report(f"{count:,} intersect cases, two jobs", shared, "one job", alone, 1.7)


def run():
    rng = random.Random()
    the_filter(rng)
    against_sympy(rng.randrange(2**32))
    in_space(rng.randrange(2**32))
    streaming(rng.randrange(2**32))
    two_jobs(rng.randrange(2**32))
