"""Problem 4 of Tordesillas and How as they state it, solved by SciPy: an oracle, and the benchmark's peer."""

import numpy as np
from scipy.optimize import minimize


def matrix(variables, degree):
    """For an odd degree. The variables are a scale and the double roots of each polynomial of even index."""
    rows = np.empty((degree + 1, degree + 1))
    signs = (-1.0) ** np.arange(degree, -1, -1)
    for k, (scale, *roots) in enumerate(variables.reshape((degree + 1) // 2, -1).tolist()):
        half = np.array([1.0])
        for root in roots:
            half = np.convolve(half, [1.0, -root])
        rows[2 * k] = np.convolve(np.convolve(half, half), [-scale, scale])
        rows[degree - 2 * k] = rows[2 * k] * signs
    return rows


def solve(degree, roots):
    """Return the determinant that SLSQP reaches from these double roots, with equal scales."""
    size, one = (degree + 1) // 2, np.eye(degree + 1)[-1]
    result = minimize(
        lambda x: -np.linalg.slogdet(matrix(x, degree))[1],
        np.array([[1.0, *row] for row in roots]).ravel(),
        method="SLSQP",
        bounds=[(1e-9, None), *[(-1, 1)] * (size - 1)] * size,
        # The odd powers cancel by symmetry, and SLSQP fails on constraints that are redundant.
        constraints={"type": "eq", "fun": lambda x: (matrix(x, degree).sum(axis=0) - one)[1::2]},
        options={"ftol": 1e-10, "maxiter": 1000},
    )
    return float(np.exp(-result.fun))


def start(basis):
    return [[float(root) for root in row[:-1]] for row in basis.roots[::2]]
