"""A basis with given double roots, in Arb's balls: its coordinate functionals, and the slope of log |det|.

The names are those of `proof`. A polynomial is a list of its values at the nodes, which are exact.
Everything here runs at the caller's working precision.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from operator import mul

from flint import arb, arb_mat

from exactgeo.algebra.reals.balls import ball
from exactgeo.queries.enclosures.pattern import Roots, ends

Balls = list[arb]


def dot(a: Sequence[arb], b: Sequence[arb]) -> arb:
    return sum(map(mul, a, b), arb(0))


class Frame:
    """Every ball holds its quantity for all roots within `radius` of the given ones, which need not be symmetric.

    Raises `ZeroDivisionError` unless the polynomials are proved independent.
    """

    def __init__(self, roots: Roots, radius: Fraction = Fraction(0)) -> None:
        self.degree = n = len(roots) - 1
        spread = arb(0, ball(radius))
        self.roots = [[ball(root) + spread for root in row] for row in roots]
        self.nodes = [arb.cos_pi(arb(2 * i + 1) / (2 * n + 2)).mid() for i in range(n + 1)]
        self.weights = [
            [math.prod((1 - end * x for end in ends(n, parity)), start=arb(1)) for x in self.nodes] for parity in (0, 1)
        ]
        self.factors = [self._monic(row) for row in self.roots]
        self._unscaled = [[w * g * g for w, g in zip(self.weights[k % 2], row)] for k, row in enumerate(self.factors)]
        self._inverse: list[Balls] = arb_mat(self._unscaled).inv().tolist()
        self.scales = [sum(column, arb(0)) for column in zip(*self._inverse)]
        self.duals = [[entry / scale for entry, scale in zip(row, self.scales)] for row in self._inverse]
        self.mu = [sum(row, arb(0)) for row in self.duals]

    def _monic(self, roots: Balls) -> Balls:
        return [math.prod([x - root for root in roots], start=arb(1)) for x in self.nodes]

    @cached_property
    def coordinates(self) -> arb_mat:
        """A polynomial p, times this matrix, is D(p)."""
        return arb_mat(self.duals)

    def polynomial(self, k: int) -> Balls:
        return [self.scales[k] * value for value in self._unscaled[k]]

    def slack(self, k: int) -> Balls:
        """Return the functional S = μ - D of index k."""
        return [mu - row[k] for mu, row in zip(self.mu, self.duals)]

    def gradient(self, k: int) -> Balls:
        """Return the derivatives of log |det| by the roots of one polynomial."""
        terms = list(zip(map(mul, self.polynomial(k), self.slack(k)), self.nodes))
        return [2 * sum([term / (x - root) for term, x in terms], arb(0)) for root in self.roots[k]]

    def volume(self) -> arb:
        """Return |det| of the coefficients. The nodes must cancel, since they vary with the working precision."""
        vandermonde = math.prod((a - b for a, b in combinations(self.nodes, 2)), start=arb(1))
        return abs(arb_mat(self._unscaled).det() * math.prod(self.scales, start=arb(1)) / vandermonde)
