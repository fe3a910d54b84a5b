"""The points of a lattice in a box, found in exact arithmetic by Lenstra's method.

The basis is reduced against the shape of the region, so that its last coordinate takes few values there. A
linear program finds them, and each leaves a problem with one dimension less. The time depends on the rank,
and only mildly on the length of the numbers.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpz_mat

from exactgeo.polytopes.simplex import Tableau
from exactgeo.polytopes.vectors import Vector, dot, from_the_middle, negated, primitive, rows_of
from exactgeo.progress import counted, progress

# A coordinate with more values than this suggests that the basis no longer suits the region.
MANY_VALUES = 16


@dataclass(frozen=True, slots=True)
class Region:
    """The points `origin` + an integer combination of `basis`, between `lower` and `upper` in every entry."""

    origin: Vector
    basis: Sequence[Vector]
    lower: Vector
    upper: Vector

    def tableau(self) -> Tableau | None:
        """Return the linear relaxation in the coordinates of the basis, unless it is empty."""
        rows = [(x - low, *rest) for low, x, *rest in zip(self.lower, self.origin, *self.basis)]
        tableau = Tableau(rows, [high - low for low, high in zip(self.lower, self.upper)], len(self.basis))
        return tableau if tableau.make_feasible() else None

    def slopes(self, entry: int) -> Vector:
        return tuple([vector[entry] for vector in self.basis])

    def between(self, entry: int, low: int, high: int) -> Region:
        lower, upper = list(self.lower), list(self.upper)
        lower[entry], upper[entry] = low, high
        return replace(self, lower=tuple(lower), upper=tuple(upper))

    def layer(self, value: int) -> Region:
        """Return the part where the last basis vector has the factor `value`."""
        origin = tuple([x + value * y for x, y in zip(self.origin, self.basis[-1])])
        return Region(origin, self.basis[:-1], self.lower, self.upper)

    def reduced(self, widths: Sequence[int] | None = None) -> Region:
        """Reduce the basis, measuring each entry against its width, which by default is the box's."""
        if len(self.basis) < 2:
            return self
        widths = widths or [high - low for low, high in zip(self.lower, self.upper)]
        unit = (max(widths) + 1) << 8
        weights = [unit // width if width else unit << 8 for width in widths]
        scaled = fmpz_mat([[x * weight for x, weight in zip(vector, weights)] for vector in self.basis])
        basis = [tuple([x // weight for x, weight in zip(row, weights)]) for row in rows_of(scaled.lll())]
        return replace(self, basis=basis)


@dataclass(frozen=True, slots=True)
class Branching:
    """A step of the search. The last coordinate of `region` can only be `lowest` to `highest`.

    `floor` and `ceiling` are the dual solutions that prove these two bounds.
    """

    region: Region
    lowest: int
    highest: int
    floor: dict[int, Fraction]
    ceiling: dict[int, Fraction]
    tableau: Tableau

    def layer(self, value: int) -> tuple[Region, Tableau]:
        tableau = self.tableau.copy()
        if len(self.region.basis) > 1:  # A single point needs no linear program.
            tableau.fix(len(self.region.basis) - 1, value)
        return self.region.layer(value), tableau


def branch(region: Region, tableau: Tableau) -> Branching:
    """Choose the coordinate to branch on, in a region of positive rank whose relaxation is `tableau`."""
    step = _bound_last_coordinate(region, tableau)
    if step.highest - step.lowest < MANY_VALUES or len(region.basis) == 1:
        return step
    # A polytope is round in the norm that measures each constraint against its true range.
    ranges = (_extent(tableau, region.slopes(entry)) for entry in range(len(region.origin)))
    region = region.reduced([high - low + 1 if high > low else 0 for low, high in ranges])
    return _bound_last_coordinate(region, region.tableau() or tableau)


def _bound_last_coordinate(region: Region, tableau: Tableau) -> Branching:
    up = (0,) * (len(region.basis) - 1) + (1,)
    down = negated(up)
    lowest, floor = -_largest(tableau, down), tableau.multipliers(down)
    highest, ceiling = _largest(tableau, up), tableau.multipliers(up)
    return Branching(region, lowest, highest, floor, ceiling, tableau)


def _largest(tableau: Tableau, objective: Vector) -> int:
    value = tableau.maximize(objective)
    assert value is not None, "a box is bounded"
    return math.floor(value)


def _extent(tableau: Tableau, objective: Vector) -> tuple[int, int]:
    return -_largest(tableau, negated(objective)), _largest(tableau, objective)


def is_parallel(vector: Vector, direction: Vector) -> bool:
    """Say whether `vector` is a multiple of a direction whose first entry is not zero."""
    return all(x * direction[0] == y * vector[0] for x, y in zip(vector, direction))


def lies_on(region: Region, line: Vector) -> bool:
    return all(is_parallel(vector, line) for vector in (region.origin, *region.basis))


def points(region: Region, avoid: Vector | None) -> Iterator[Vector]:
    """Yield the region's points, in no fixed order, except the multiples of `avoid`."""
    region = region.reduced()
    tableau = region.tableau()
    # Depth first, on a stack of our own: the rank can exceed Python's limit on recursion.
    stack = [iter([(region, tableau)] if tableau else [])]
    with progress(None, "branches") as advance:
        while stack:
            node = next(stack[-1], None)
            if node is None:
                stack.pop()
            elif avoid is None or not lies_on(node[0], avoid):
                if node[0].basis:
                    step = branch(*node)
                    stack.append(map(step.layer, from_the_middle(step.lowest, step.highest)))
                    advance(1)
                else:
                    yield node[0].origin


def first_point(region: Region, avoid: Vector, known: Vector) -> Vector:
    """Return the lexicographically first of `points`. The one that is `known` changes only the time taken."""
    best = known
    for entry in counted(range(len(best)), "edges"):
        slopes = region.slopes(entry)
        stride = math.gcd(*slopes)
        if not stride:
            continue
        region = replace(region, origin=best)
        low = region.lower[entry]
        if best[entry] - low > 2 * stride and (tableau := region.tableau()):
            low = best[entry] - _largest(tableau, negated(slopes))
        low += (best[entry] - low) % stride
        # The least value is usually at the relaxation's bound, so gallop up from there before bisecting.
        reach = 0
        while low < best[entry]:
            high = low + min(reach, (best[entry] - low) // stride // 2) * stride
            found = next(points(region.between(entry, low, high), avoid), None)
            if found is None:
                low, reach = high + stride, 2 * reach + 1
            else:
                best = found
        basis = [tuple(dot(factors, column) for column in zip(*region.basis)) for factors in kernel([slopes])]
        region = replace(region, origin=best, basis=basis).reduced()
    return best


def kernel(rows: Sequence[Vector]) -> list[Vector]:
    """Return a basis of all the integer vectors on which the rows vanish."""
    echelon, _, rank = fmpz_mat(rows).rref()
    independent = [primitive(row) for row in rows_of(echelon)[:rank]] or [rows[0]]
    return rows_of(fmpz_mat(independent).transpose().hnf(True)[1])[rank:]


def last_coordinate(basis: Sequence[Vector]) -> Vector:
    """Return an integer form that is 1 on the last vector of a kernel's basis, and 0 on the others."""
    return rows_of(fmpz_mat(basis).transpose().hnf(True)[1])[len(basis) - 1]
