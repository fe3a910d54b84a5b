"""Ask HiGHS for a balanced split. It works in floating point, so what it says is a guess to be verified."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

from exactgeo.polytopes.program import MinkowskiProgram
from exactgeo.polytopes.vectors import Vector

# With longer coefficients, HiGHS's tolerances swallow whole lattice steps.
LARGEST_COEFFICIENT = 10**6
NODES = 200


def propose(program: MinkowskiProgram) -> Vector | None:
    """Return HiGHS's values for the program's variables, rounded, if it finds any within a short search."""
    if any(abs(c) > LARGEST_COEFFICIENT for row in program.constraints for _, c in row.terms):
        return None
    # HiGHS keeps a pool of workers for each thread that has called it. In a forked process the pool is there and the
    # workers are not, so it would wait for ever. A thread of its own neither meets such a pool nor leaves one.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_solve, program).result()


def _solve(program: MinkowskiProgram) -> Vector | None:
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("mip_max_nodes", NODES)
    for index, (most, gain) in enumerate(zip(program.upper_bounds, program.objective)):
        solver.addCol(-gain, 0, most, 0, [], [])
        solver.changeColIntegrality(index, highspy.HighsVarType.kInteger)
    for _, terms, relation, bound in program.constraints:
        lower, upper = -math.inf if relation == "<=" else bound, math.inf if relation == ">=" else bound
        solver.addRow(lower, upper, len(terms), [i for i, _ in terms], [c for _, c in terms])
    solver.run()
    solution = solver.getSolution()
    return tuple(map(round, solution.col_value)) if solution.value_valid else None
