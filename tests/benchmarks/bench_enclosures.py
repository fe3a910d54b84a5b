"""The MINVO basis against SciPy's SLSQP, and batches against bare NumPy products.

Every cache is emptied before each basis. SLSQP starts from the paper's model, which is close to the answer.
A goal of 0.333x means within three times the peer's time.
"""

import statistics

import numpy as np

import exactgeo as eg
from exactgeo.queries.enclosures import minvo
from tests.benchmarks.harness import duration, median_seconds, report, seconds
from tests.queries.enclosures import slsqp

RUNS = 9


def from_nothing(degree, proved=False):
    for cached in (minvo._placed, minvo._solve, minvo._prove):
        cached.cache_clear()
    basis = eg.minvo_basis(degree)
    return basis.optimality if proved else basis


def run():
    start = slsqp.start(eg.minvo_basis(7, model=True))
    assert abs(slsqp.solve(7, start) / from_nothing(7).determinant - 1) < 1e-9
    theirs = median_seconds(lambda _: slsqp.solve(7, start), range(RUNS))
    report("minvo_basis(7)", median_seconds(from_nothing, [7] * RUNS), "SLSQP on Problem 4", theirs, 10)
    for degree, runs in ((7, RUNS), (30, 3), (100, 1)):
        alone = median_seconds(from_nothing, [degree] * runs)
        proved = median_seconds(lambda n: from_nothing(n, proved=True), [degree] * runs)
        print(f"{f'minvo_basis({degree})':<44} {duration(alone):>9}   with its proof: {duration(proved)}", flush=True)

    random = np.random.default_rng()
    matrix = np.array(eg.conversion_matrix("bernstein", "minvo", degree=3), float)
    wide = np.kron(matrix, np.eye(3)).T
    rivals = {
        "ours": eg.batch.enclose,
        "M @ curves": lambda curves: matrix @ curves,
        "one flat BLAS product": lambda curves: curves.reshape(-1, 12) @ wide,
    }
    eg.batch.enclose(np.zeros((1, 4, 3)))
    times = {name: [] for name in rivals}
    for _ in range(RUNS):
        for name, function in rivals.items():
            times[name].append(seconds(function, random.random((10**6, 4, 3)))[0])
    ours = statistics.median(times.pop("ours"))
    for name, theirs in times.items():
        report("batch.enclose, a million cubics in space", ours, name, statistics.median(theirs), round(1 / 3, 3))
