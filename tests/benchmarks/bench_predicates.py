"""Exported predicates against CGAL's filtered kernel, and `batch.signs` against the unchecked formula in NumPy.

Both sides of the C++ program are called through a pointer, on the same rows, and must agree. The rows are too many for
a branch predictor to learn. Times are the best of several turns, in processor time.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import exactgeo as eg
from tests.benchmarks.harness import report, seconds

ROWS = 20_000
# The dimension, the number of points, and the goal on degenerate points.
CLASSICAL = {"orient2d": (2, 3, 1.5), "orient3d": (3, 4, 4), "incircle": (2, 4, 4), "insphere": (3, 5, 4)}

DRIVER = """
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <cstdio>
#include <ctime>
#include <vector>
typedef CGAL::Exact_predicates_inexact_constructions_kernel K;
// CGAL's points are read in place, so that it pays for no copy.
static_assert(sizeof(K::Point_2) == 2 * sizeof(double) && sizeof(K::Point_3) == 3 * sizeof(double));
#define P2(i) reinterpret_cast<const K::Point_2 *>(v)[i]
#define P3(i) reinterpret_cast<const K::Point_3 *>(v)[i]
// In space, CGAL's orientation is the opposite of Shewchuk's.
int cgal_orient2d(const double *v) { return CGAL::orientation(P2(0), P2(1), P2(2)); }
int cgal_orient3d(const double *v) { return -CGAL::orientation(P3(0), P3(1), P3(2), P3(3)); }
int cgal_incircle(const double *v) { return CGAL::side_of_oriented_circle(P2(0), P2(1), P2(2), P2(3)); }
int cgal_insphere(const double *v) { return -CGAL::side_of_oriented_sphere(P3(0), P3(1), P3(2), P3(3), P3(4)); }
typedef int (*test)(const double *);
test volatile tests[][2] = {
    {orient2d, cgal_orient2d}, {orient3d, cgal_orient3d}, {incircle, cgal_incircle}, {insphere, cgal_insphere}};
int main(int, char **words) {
    const int which = atoi(words[1]), width = atoi(words[2]), rows = atoi(words[3]), repeats = atoi(words[4]);
    std::vector<double> values(rows * width);
    if (!fread(values.data(), sizeof(double) * values.size(), 1, stdin))
        return 1;
    for (int row = 0; row < rows; row++)
        if (tests[which][0](&values[row * width]) != tests[which][1](&values[row * width]))
            return 2;
    double best[2] = {1e9, 1e9};
    for (int turn = 0; turn < 18; turn++) {
        const test function = tests[which][turn % 2];
        const clock_t start = clock();
        for (int again = 0; again < repeats; again++)
            for (int row = 0; row < rows; row++)
                function(&values[row * width]);
        best[turn % 2] = std::min(best[turn % 2], double(clock() - start) / CLOCKS_PER_SEC / rows / repeats);
    }
    printf("%g %g", best[0], best[1]);
}
"""


def degenerate(name, rng, rows):
    """Return points that were rounded onto a line, a plane, a circle or a sphere."""
    dimension, count, _ = CLASSICAL[name]
    if name.startswith("orient"):
        points = rng.uniform(-1, 1, (rows, count, dimension))
        weights = rng.dirichlet(np.ones(count - 1), rows)
        points[:, -1] = np.einsum("np,npd->nd", weights, points[:, :-1])
    else:
        directions = rng.normal(size=(rows, count, dimension))
        directions /= np.linalg.norm(directions, axis=2, keepdims=True)
        points = rng.uniform(-1, 1, (rows, 1, dimension)) + rng.uniform(0.1, 1, (rows, 1, 1)) * directions
    return points.reshape(rows, -1)


def against_cgal(rng):
    if not shutil.which("g++") or not Path("/usr/include/CGAL").exists():
        print("CGAL's rows are left out: install Debian's g++ and libcgal-dev")
        return
    source = "".join(eg.export(getattr(eg.predicates, name), name) for name in CLASSICAL) + DRIVER
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "timing"
        command = ["g++", "-O2", "-DNDEBUG", "-frounding-math", "-x", "c++", "-", "-o", program, "-lmpfr", "-lgmp"]
        subprocess.run(command, input=source, text=True, check=True)
        for which, (name, (dimension, count, goal)) in enumerate(CLASSICAL.items()):
            random = rng.uniform(-1, 1, (ROWS, dimension * count))
            for case, values, repeats, wanted in (
                ("random", random, 20, 0.9),
                ("rounded onto a degenerate place", degenerate(name, rng, ROWS), 1, goal),
                ("on a grid of integers", np.round(random * 2), 1, None),
                ("near 2^600", random * 2.0**600, 1, None),
            ):
                words = map(str, (program, which, dimension * count, ROWS, repeats))
                ours, theirs = map(float, subprocess.check_output(list(words), input=values.tobytes()).split())
                report(f"{name}, {case}", ours, "CGAL, filtered", theirs, wanted)


def against_numpy(rng, rows=1_000_000):
    for name, (dimension, count, _) in CLASSICAL.items():
        predicate = getattr(eg.predicates, name)
        eg.batch.signs(predicate, degenerate(name, rng, 1000))
        times = []
        for _ in range(5):
            values = rng.uniform(-1, 1, (rows, dimension * count))
            ours, signs = seconds(eg.batch.signs, predicate, values)
            theirs, unchecked = seconds(lambda columns, p=predicate: np.sign(p.formula(*columns)), list(values.T))
            assert (signs == unchecked).mean() > 0.999
            times.append((ours / rows, theirs / rows))
        ours, theirs = map(min, zip(*times))
        report(f"batch.signs {name}, random", ours, "unchecked, NumPy", theirs, 1)
        hard, _ = seconds(eg.batch.signs, predicate, degenerate(name, rng, ROWS * 5))
        report(f"batch.signs {name}, degenerate", hard / ROWS / 5, "unchecked, NumPy", theirs)


def run():
    rng = np.random.default_rng()
    against_cgal(rng)
    against_numpy(rng)
