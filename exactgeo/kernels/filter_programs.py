"""Runs any predicate's filter across rows. `predicates.filters` writes the program, and derives its bound.

Each step is one loop over a block of rows, which the compiler turns into SIMD code. So no formula waits for a compiler,
and a block's registers stay in the first cache. The filter holds in every mode of the processor.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from exactgeo.kernels.compilation import compile_kernel
from exactgeo.kernels.threads import over_ranges

OPERATIONS = ("+", "-", "*", "/", "max", "above", "abs", "negate", "sqrt", "variable", "constant")

_BLOCK = 128
_STEPS_A_SLICE = 8_000_000


def filter_signs(
    steps: NDArray[np.int64], constants: NDArray[np.float64], result: int, values: NDArray[np.float64]
) -> NDArray[np.int8]:
    """Return, for each row, the sign in the register `result`, or 0 if a test "above" failed.

    A step is an operation's place in `OPERATIONS`, the result's register, and those of the operands. The operand of a
    variable is its column, and that of a constant is its place.
    """
    run, signs = kernel(), np.zeros(len(values), np.int8)

    def work(rows: slice) -> None:
        run(steps, constants, result, np.require(values[rows], np.float64, ["C", "A"]), signs[rows])

    over_ranges(work, len(values), max(_STEPS_A_SLICE // len(steps), _BLOCK))
    return signs


def _run(steps: Any, constants: Any, result: int, values: Any, signs: Any) -> None:
    registers = np.zeros((steps[:, 1].max() + 1, _BLOCK))
    failed = np.zeros(_BLOCK)
    for start in range(0, len(values), _BLOCK):
        count = min(_BLOCK, len(values) - start)
        block, found = values[start : start + count], signs[start : start + count]
        failed[:] = 0.0
        for step in range(len(steps)):
            operation, r, a, b = (
                steps[step, 0],
                np.uint64(steps[step, 1]),
                np.uint64(steps[step, 2]),
                np.uint64(steps[step, 3]),
            )
            if operation == 0:
                for i in range(count):
                    registers[r, i] = registers[a, i] + registers[b, i]
            elif operation == 1:
                for i in range(count):
                    registers[r, i] = registers[a, i] - registers[b, i]
            elif operation == 2:
                for i in range(count):
                    registers[r, i] = registers[a, i] * registers[b, i]
            elif operation == 3:
                for i in range(count):
                    registers[r, i] = registers[a, i] / registers[b, i]
            elif operation == 4:
                for i in range(count):
                    x, y = registers[a, i], registers[b, i]
                    registers[r, i] = x if x > y else y
            elif operation == 5:
                for i in range(count):
                    failed[i] += 0.0 if registers[a, i] > registers[b, i] else 1.0
            elif operation == 6:
                for i in range(count):
                    registers[r, i] = abs(registers[a, i])
            elif operation == 7:
                for i in range(count):
                    registers[r, i] = -registers[a, i]
            elif operation == 8:
                for i in range(count):
                    registers[r, i] = np.sqrt(registers[a, i])
            elif operation == 9:
                for i in range(count):
                    registers[r, i] = block[i, a]
            else:
                constant = constants[a]
                for i in range(count):
                    registers[r, i] = constant
        for i in range(count):
            found[i] = (2 * (registers[np.uint64(result), i] > 0) - 1) * (failed[i] == 0)


@cache
def kernel() -> Any:
    values = types.Array(types.float64, 2, "C", readonly=True)
    signature = (types.int64[:, ::1], types.float64[::1], types.int64, values, types.int8[::1])
    return compile_kernel(_run, signature, "predicates")
