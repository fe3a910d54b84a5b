"""The compiled sign filter: `horner`'s two stages, across points."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from exactgeo.kernels import horner
from exactgeo.kernels.compilation import compile_kernel, inline
from exactgeo.kernels.horner import AXES, Program, estimate, proved_sign
from exactgeo.kernels.lanes import WIDTH, load, store
from exactgeo.kernels.threads import over_ranges

inline(horner.localize, horner.double_step, horner.double_double_step)
inline(horner.in_doubles, horner.in_double_doubles, estimate, proved_sign)

# Horner steps in one slice: some milliseconds, so that threads share the work evenly and Ctrl-C is heard.
_STEPS_A_SLICE = 30_000_000


def filter_signs(
    program: Program, high: NDArray[np.float64], low: NDArray[np.float64] | None, *, stages: int = 2
) -> NDArray[np.int8]:
    """Return 1 or -1 for each point high + low whose sign is proved, and 0 for the others."""
    run = kernel()
    arrays = (np.array(program.centres), np.array(program.scales), np.array(program.counts, np.int64))
    compiled = (program.degree, *arrays, np.array(program.table))
    high, low = (np.require(a, np.float64, ["C", "A"]) for a in (high, high[:0] if low is None else low))
    signs = np.zeros(len(high), np.int8)
    step = max(_STEPS_A_SLICE // (len(program.table) // 3 + 200), WIDTH)
    over_ranges(lambda rows: run(compiled, high[rows], low[rows], stages, signs[rows]), len(high), step)
    return signs


def _settle(program: Any, high: Any, low: Any, stages: int, signs: Any) -> None:
    count, dimension = high.shape
    pending = np.arange(count)
    staged = np.zeros((2 * AXES + 2, WIDTH))
    for stage in range(stages):
        left = 0
        for start in range(0, count, WIDTH):
            used = min(WIDTH, count - start)
            for lane in range(used):
                row = pending[start + lane]
                for axis in range(dimension):
                    staged[AXES - dimension + axis, lane] = high[row, axis]
                    if len(low):
                        staged[2 * AXES - dimension + axis, lane] = low[row, axis]
            highs = load(staged, 0), load(staged, 1), load(staged, 2), load(staged, 3)
            lows = load(staged, 4), load(staged, 5), load(staged, 6), load(staged, 7)
            value, bound = estimate(program, highs, lows, stage == 1)
            store(staged, 8, value)
            store(staged, 9, bound)
            for lane in range(used):
                row = pending[start + lane]
                signs[row] = proved_sign(staged[8, lane], staged[9, lane])
                pending[left] = row
                left += signs[row] == 0
        count = left


@cache
def kernel() -> Any:
    doubles, points = types.float64[::1], types.Array(types.float64, 2, "C", readonly=True)
    program = types.Tuple((types.int64, doubles, doubles, types.int64[::1], doubles))
    return compile_kernel(_settle, (program, points, points, types.int64, types.int8[::1]), "signs")
