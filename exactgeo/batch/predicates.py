"""The signs of a predicate at many points."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from exactgeo import limits
from exactgeo.batch.arrays import Doubles, ExactRow, PointBlocks, Points, as_doubles, block_doubles
from exactgeo.errors import InputError, LimitError, quote
from exactgeo.predicates.graph import Graph
from exactgeo.predicates.predicate import Predicate, point_sizes, stages_of
from exactgeo.predicates.registers import allocate
from exactgeo.predicates.signs import Stages
from exactgeo.progress import counted

# Counted in nodes of the formula, times rows: what Python does while Numba loads, and while it loads one more kernel.
_NUMBA_PAYS_ABOVE = 300_000
_EXACT_KERNEL_PAYS_ABOVE = 5_000


def signs(predicate: Predicate, values: Points) -> NDArray[np.int8]:
    """Return the exact sign at each row of an (N, k) array: 1, 0 or -1, and 2 where the formula is undefined.

    Rows may hold floats, integers or anything else that `rational` takes. NaN and infinity raise `InputError`.
    `values` may also be a `PointsFile` or a data frame, whose header may name the variables in any order, or for a
    predicate of points an array of shape (N, points, coordinates).

    >>> signs(Predicate("x/y - 1/3"), np.array([[1, 3], [0.1, 0.3], [1, 0]]))
    array([0, 1, 2], dtype=int8)
    """
    if not isinstance(predicate, Predicate):
        raise InputError(f"predicate must be a Predicate, not {quote(predicate)}; write Predicate(formula)")
    stages, width = stages_of(predicate), len(predicate.variables)
    if not isinstance(values, PointBlocks):
        return _of_array(stages, _as_rows(values, predicate))
    parts = [np.zeros(0, np.int8)]
    for block in values.read_blocks(width, predicate.variables):
        if len(parts) == 1 and len(block) * (len(stages.formula.nodes) + 10 * width) < _NUMBA_PAYS_ABOVE:
            parts.append(np.array(list(map(stages.exact_sign, block)), np.int8))
        else:
            parts.append(_settle(stages, *block_doubles(block, width)))
    return np.concatenate(parts)


def _as_rows(values: Points, predicate: Predicate) -> Points:
    sizes = point_sizes(predicate)
    if set(predicate.variables) <= set(getattr(values, "columns", ())):
        return values[list(predicate.variables)]  # type: ignore[index]
    if isinstance(values, np.ndarray) and values.ndim == 3 and (values.shape[2],) * values.shape[1] == sizes:
        return values.reshape(len(values), sum(sizes))
    return values


def _of_array(stages: Stages, values: Points) -> NDArray[np.int8]:
    width = stages.formula.variables
    if type(values) is not np.ndarray or values.dtype != np.float64 or values.shape[1:] != (width,):
        return _settle(stages, *as_doubles(values, width))
    # The filter declines NaN and infinity, so only the rows that it declines need to be checked.
    found = _filtered(stages.filter, values.view(np.float64))
    if len(declined := np.flatnonzero(found == 0)):
        if not np.isfinite(rest := values[declined]).all():
            as_doubles(values, width)  # Raises, naming the row.
        found[declined] = _exactly(stages, *as_doubles(rest, width))
    return found


def _settle(stages: Stages, high: Doubles, low: Doubles | None, exact: ExactRow) -> NDArray[np.int8]:
    if low is None:
        found = _filtered(stages.filter, high)
    else:
        found = _filtered(stages.filter_for_split_inputs, np.hstack([high, low]))
    declined = np.flatnonzero(found == 0)
    found[declined] = _exactly(stages, high[declined], low, lambda row: exact(int(declined[row])))
    return found


def _filtered(program: Graph | None, values: Doubles) -> NDArray[np.int8]:
    """Return 1 or -1 where the filter proves it, and else 0."""
    from exactgeo.kernels.filter_programs import OPERATIONS, filter_signs

    if program is None:
        return np.zeros(len(values), np.int8)
    registers, _ = allocate(program)
    steps = []
    constants: list[float] = []
    for register, (operation, operands, number) in zip(registers, program.nodes):
        if operands:
            steps.append((OPERATIONS.index(operation), register, registers[operands[0]], registers[operands[-1]]))
        elif operation == "variable":
            steps.append((OPERATIONS.index(operation), register, int(number), 0))
        else:
            steps.append((OPERATIONS.index("constant"), register, len(constants), 0))
            constants.append(float(number))
    return filter_signs(np.array(steps, np.int64), np.array(constants), registers[program.outputs[-1]], values)


def _exactly(stages: Stages, high: Doubles, low: Doubles | None, exact: ExactRow) -> NDArray[np.int8]:
    """Rows that are doubles go to the compiled stage, if there are enough of them, and the others to Python."""
    from exactgeo.kernels.multiword import NOT_RUN, exact_signs

    found = np.full(len(high), NOT_RUN, np.int8)
    if low is None and len(high) * len(stages.formula.nodes) > _EXACT_KERNEL_PAYS_ABOVE:
        with suppress(LimitError):  # Balls can settle more square roots than can be eliminated.
            program, rows = stages.exact_program, np.isfinite(high).all(axis=1)
            limits.require("NUMBER_BITS", 8 * program.stack_bytes, "the number of bits in the exact stage")
            found[rows] = exact_signs(*program, high[rows])
    for row in counted(np.flatnonzero(found == NOT_RUN).tolist(), "exact signs"):
        found[row] = stages.exact_sign(exact(row))
    return found
