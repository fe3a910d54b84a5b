"""Newton's method on log |det| as a function of the double roots, in doubles. It proposes, and proves nothing.

A polynomial is held as its values at Chebyshev nodes, where the problem is well conditioned at any degree. The
scales are no variables: a linear solve finds those that make the sum one. `proof` derives the formulas.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import SupportsFloat

import numpy as np
from numpy.typing import NDArray

from exactgeo.queries.enclosures.pattern import clustered, ends

Doubles = NDArray[np.float64]

_MOST_STEPS = 200


class Landscape:
    """What depends on the degree alone. Roots are an array with one row a polynomial, padded with zeros."""

    def __init__(self, degree: int) -> None:
        self.degree = degree
        self.nodes = np.cos((np.arange(degree + 1) + 0.5) * (math.pi / (degree + 1)))
        simple = [ends(degree, i) for i in range(degree + 1)]
        self.counts = [(degree - len(each)) // 2 for each in simple]
        self.used = (np.arange(degree // 2) < np.array(self.counts)[:, None]).astype(float)
        pair = [math.prod((1 - end * self.nodes for end in each), start=np.ones(degree + 1)) for each in simple[:2]]
        self.weights = np.array(pair)[np.arange(degree + 1) % 2]

    def padded(self, rows: Sequence[Sequence[SupportsFloat]]) -> Doubles:
        return np.array([[*map(float, row), *[0.0] * (self.degree // 2 - len(row))] for row in rows])

    def ragged(self, array: Doubles) -> list[list[float]]:
        return [row[:count] for row, count in zip(array.tolist(), self.counts)]

    def start(self) -> Doubles:
        """Return a fit to the optimal roots that stays feasible at high degrees, as the paper's does not."""
        n = self.degree
        return self.padded(clustered(n, lambda j, k: math.sin((math.pi * j + 2.4 / (n + 3) * k) / (n + 0.78))))


class Position:
    """The objective and its derivatives at some roots. `value` is -inf where a scale is not positive."""

    def __init__(self, landscape: Landscape, roots: Doubles) -> None:
        self.roots, self._used = roots, landscape.used
        used = landscape.used[:, :, None]
        # Doubling keeps the products near one, and the tiny term keeps a root that is on a node from dividing by 0.
        gaps = 2 * (landscape.nodes - roots[:, :, None]) * used + (1 - used + 1e-100)
        unscaled = landscape.weights * gaps.prod(axis=1) ** 2
        inverse = np.linalg.inv(unscaled)
        scales = inverse.sum(axis=0)
        self.is_feasible, self.value = scales.min() > 0, -math.inf
        if self.is_feasible:
            values = scales[:, None] * unscaled
            self.value = float(np.linalg.slogdet(values)[1])
            self._duals = inverse / scales
            slacks = (self._duals.sum(axis=1) - self._duals.T)[:, :, None]
            self._slopes = -4 * used * values[:, None, :] / gaps
            self.gradient: Doubles = -(self._slopes @ slacks)[:, :, 0]
            self._curvature = np.abs(2 * (self._slopes / gaps) @ slacks)[:, :, 0] + (1 - self._used)

    def _bend(self, direction: Doubles) -> Doubles:
        """Multiply by minus the Hessian, less the terms that vanish with the gradient."""
        change = (direction[:, None, :] @ self._slopes)[:, 0] @ self._duals
        change.flat[:: len(change) + 1] -= change.sum(axis=0)
        moved = self._duals @ change
        coupling = (self._slopes @ (moved.T - moved.sum(axis=1))[:, :, None])[:, :, 0]
        result: Doubles = coupling + self._curvature * direction
        return result

    def step(self, gradient: Doubles, rtol: float) -> Doubles:
        """Return Newton's step by preconditioned conjugate gradients, which stop where the objective is not concave."""
        step, residual = np.zeros_like(gradient), gradient
        direction: Doubles = residual / self._curvature
        first = size = np.vdot(residual, direction)
        for _ in range(_MOST_STEPS):
            if size <= rtol**2 * first:
                break
            bent = self._bend(direction)
            if (curvature := np.vdot(direction, bent)) <= 0:
                return step if step.any() else direction
            step, residual = step + size / curvature * direction, residual - size / curvature * bent
            scaled = residual / self._curvature
            size, previous = np.vdot(residual, scaled), size
            direction = scaled + size / previous * direction
        return step


def climb(landscape: Landscape, roots: Doubles) -> tuple[Position, Doubles]:
    """Return a position next to a maximum, and the last step, not yet taken."""
    here = Position(landscape, roots)
    rtol = 0.03
    for _ in range(_MOST_STEPS if here.is_feasible else 0):
        step = here.step(here.gradient, rtol)
        length = float(np.abs(step).max(initial=0))
        if length < 1e-9:
            return here, step
        rtol = min(0.03, max(length, 1e-4))
        # Near the top a step gains less than the rounding of the value, so a small loss is let through.
        while (there := Position(landscape, here.roots + step)).value < here.value - 1e-9:
            step = step / 2
        here = there
    raise ArithmeticError(f"Newton's method found no maximum at degree {landscape.degree}")
