"""Bézier nets as piecewise linear functions, and their convexity: Theorem 3.1 of Goodman and Peters."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from exactgeo.algebra.numbers import point, ratio
from exactgeo.algebra.polynomial import scalar
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError, UndecidedError, quote
from exactgeo.results import Json, Verdict, envelope, verdict
from exactgeo.shapes.simplices.casteljau import Index
from exactgeo.shapes.triangulation import StandardTriangulation, interpolation_weights

if TYPE_CHECKING:
    from exactgeo.shapes.simplex import BezierSimplex

Edge = tuple[int, int]


class Violation(NamedTuple):
    """An inequality (3.3) that fails: the two coefficients at `right` exceed those at `left` by `excess`.

    The net has a ridge along the edge between the multi-indices `right`.
    """

    gamma: Index
    i: int
    j: int
    left: tuple[Index, Index]
    right: tuple[Index, Index]
    excess: Fraction

    def __str__(self) -> str:
        return "b{} + b{} < b{} + b{}".format(*self.left, *self.right)


@dataclass(frozen=True, slots=True)
class BezierNet(Shown):
    """The function that is linear on each cell of `triangulation` and takes the coefficients of `simplex`.

    `simplex` has the net's values as coefficients, so for the composite net `p.net(k)` it is another polynomial than p,
    of k times the degree.

    >>> from exactgeo import BezierSimplex
    >>> parabola = BezierSimplex.from_polynomial("x^2", [[-1], [1]])
    >>> parabola.net()("1/2"), parabola.net(2)("1/4")
    (Fraction(0, 1), Fraction(0, 1))
    """

    simplex: BezierSimplex

    def __post_init__(self) -> None:
        if not hasattr(self.simplex, "net_is_convex") or not self.simplex.degree:
            raise InputError(f"a net comes from BezierSimplex.net(), not from {quote(self.simplex)}")

    @property
    def triangulation(self) -> StandardTriangulation:
        return StandardTriangulation(self.simplex.degree, self.simplex._frame.dimension)

    @property
    def points(self) -> dict[Index, tuple[Any, ...]]:
        """The corners of the graph, by multi-index: a point of the domain, followed by the value there."""
        return self.simplex.graph().coefficients

    def __call__(self, *coordinates: Any) -> Any:
        """Return the value at a rational point of the simplex."""
        simplex = self.simplex
        weights = simplex.barycentric(point(coordinates))
        if min(weights) < 0:
            raise InputError("the point is outside the simplex, where the net is not defined")
        places, scale = simplex._lattice.places, simplex._denominator
        terms = [(places[index], share / scale) for index, share in interpolation_weights(weights, simplex.degree)]
        return simplex._packed([scalar(sum(column[at] * share for at, share in terms)) for column in simplex._columns])

    def is_convex(self) -> Verdict:
        return convexity(self.simplex)

    def violations(self) -> tuple[Violation, ...]:
        """Return every inequality of convexity that fails."""
        return tuple(_violations(self.simplex))


def convexity(simplex: BezierSimplex) -> Verdict:
    violation = next(_violations(simplex), None)
    return verdict(violation is None, violation, (simplex,), partial(_certificate, simplex, violation))


def convex_order(simplex: BezierSimplex, budget: int) -> Index | None:
    """Look for a cycle through the vertices in which no two edges have a positive mixed difference."""
    m, differences = simplex._frame.dimension, _mixed_differences(simplex)
    agree = cache(lambda first, second: max(differences(first, second), default=0) <= 0)
    pending: list[Index] = [(0,)]
    for _ in range(budget):
        if not pending:
            return None
        path = pending.pop()
        edges = list(pairwise(path))
        if all(agree(edge, edges[-1]) for edge in edges[:-1]):
            if len(path) == m + 2:
                return path[:-1]
            pending += [(*path, v) for v in range(m, 0, -1) if v not in path] or [(*path, 0)]
    if pending:
        raise UndecidedError(f"the budget of {budget:,} partial orders ran out; raise budget")
    return None


def _mixed_differences(simplex: BezierSimplex) -> Callable[[Edge, Edge], list[int]]:
    """Return the function that gives, up to a positive factor, the coefficients of the derivative along two edges."""
    simplex._require_numbers()
    if simplex.dimension != 1:
        raise InputError(f"convexity needs scalar values, but these have {simplex.dimension} coordinates")
    lattice, (values,) = simplex._lattice, simplex._columns
    if lattice.degree < 2:
        return lambda first, second: []

    def along(edge: Edge) -> list[int]:
        return [(v == edge[1]) - (v == edge[0]) for v in range(lattice.dimension + 1)]

    slopes = cache(lambda edge: lattice.step(values, along(edge)))
    return lambda first, second: lattice.lower().step(slopes(first), along(second))


def _violations(simplex: BezierSimplex) -> Iterator[Violation]:
    differences, count = _mixed_differences(simplex), simplex._frame.dimension + 1
    for i, j in combinations(range(count), 2):
        before_i, before_j = (i - 1) % count, j - 1
        for place, excess in enumerate(differences((before_i, i), (before_j, j))):
            if excess > 0:
                gamma = simplex._lattice.lower(2).indices[place]
                left = _raised(gamma, i, before_j), _raised(gamma, before_i, j)
                right = _raised(gamma, before_i, before_j), _raised(gamma, i, j)
                yield Violation(gamma, i, j, left, right, ratio(excess, simplex._denominator))


def _raised(index: Index, *vertices: int) -> Index:
    return tuple(entry + vertices.count(v) for v, entry in enumerate(index))


def _certificate(simplex: BezierSimplex, violation: Violation | None) -> Json:
    evidence = {} if violation is None else {"gamma": list(violation.gamma), "i": violation.i, "j": violation.j}
    return envelope("net", [simplex.to_json()], {"convex": violation is None}, evidence)
