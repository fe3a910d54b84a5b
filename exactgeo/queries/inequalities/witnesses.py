"""Counterexamples: their exact confirmation, and the search for a rational one near an irrational one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import islice, product

from flint import arb, fmpq, fmpq_mpoly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import BALL_BITS, Algebraic, RealPoint
from exactgeo.algebra.reals.number_field import AlgebraicPoint, ball_at
from exactgeo.algebra.reals.precision import working
from exactgeo.queries.inequalities.cylindrical_decomposition import simplest_between
from exactgeo.queries.inequalities.sign_conditions import (
    Factored,
    Polynomials,
    PossibleSigns,
    Radical,
    Signs,
    System,
    factors_in,
    sign_of,
)

_ROUNDING_BITS = (1, 3, 6, 12, 24, 48, 96, 384)
_SIMPLE_VALUES = tuple(map(Fraction, ("0", "1", "-1", "2", "1/2")))
_MOST_TRIALS = 200


class AtPoint(PossibleSigns):
    """Exact signs at a point. Balls answer for radicals where they can, since elimination doubles with each."""

    def __init__(self, system: System, point: RealPoint) -> None:
        super().__init__(system.polynomials, lambda number: self._sign(system.polynomials[number]))
        self._system = system
        self._point = (*point, *[Fraction(0)] * (system.ring.nvars() - len(point)))
        self._rational = {axis: to_fmpq(x) for axis, x in enumerate(point) if isinstance(x, Fraction)}
        self._is_rational = len(self._rational) == len(point)

    def of_polynomial(self, number: int) -> Signs:
        if self._system.polynomials.last_radical(number) is None:
            return super().of_polynomial(number)
        polynomial = self._fixed(self._system.polynomials[number])
        with working(BALL_BITS[0]):
            if (value := ball_at(polynomial, self._balls)) > 0 or value < 0:
                return frozenset({1 if value > 0 else -1})
        table, signs = self._exact
        return signs.of_polynomial(table.add(polynomial))

    def _fixed(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial.subs(self._rational)  # type: ignore[arg-type]

    def _sign(self, polynomial: fmpq_mpoly) -> Signs:
        if (rest := self._fixed(polynomial)).is_constant():
            return frozenset({sign_of(rest.leading_coefficient())})
        return frozenset({self._algebraic.sign(rest)})

    @cached_property
    def _algebraic(self) -> AlgebraicPoint:
        return AlgebraicPoint(self._point)

    @cached_property
    def _balls(self) -> list[arb]:
        """A radical that may be undefined gets a ball that is not a number, which fails every comparison."""
        balls = [
            arb(self._rational[axis]) if axis in self._rational else self._algebraic.ball(variable)
            for axis, variable in enumerate(self._system.ring.gens()[: self._system.dimension])
        ]
        for radical in self._system.radicals:
            n, d = (ball_at(self._fixed(each), balls) for each in (radical.numerator, radical.denominator))
            balls.append((n / d).sqrt() if radical.is_root else abs(n / d))
        return balls

    @cached_property
    def _exact(self) -> tuple[Polynomials, PossibleSigns]:
        table = Polynomials(self._system.dimension, [])
        for radical in self._system.radicals:
            n, d = self._fixed(radical.numerator), self._fixed(radical.denominator)
            operand = Factored(fmpq(1), ((table.add(n), 1), (table.add(d), -1)))
            table.radicals.append(Radical(radical.is_root, operand, n, d))
        return table, PossibleSigns(table, lambda number: self._sign(table[number]))


def fails_at(system: System, point: RealPoint) -> bool:
    return AtPoint(system, point).failure(system) is not None


def irrational_axes(system: System, point: RealPoint) -> list[int]:
    """Return the axes of the irrational coordinates, other than those that are the statement's constants."""
    symbols, constants = system.statement.symbols, system.statement.constants
    return [axis for axis, x in enumerate(point) if isinstance(x, Algebraic) and symbols[axis] not in constants]


def rational_nearby(system: System, point: RealPoint) -> RealPoint:
    """Return a rational counterexample near the given one if a short search finds any, and else the given one.

    It rounds the point. If the point is on some hypersurfaces, it then moves back onto each along a line that is
    likely to meet it at a rational point: one along an axis, or one through a rational point of it.
    """
    if not (irrational := irrational_axes(system, point)):
        return point
    here, table = AtPoint(system, point), system.polynomials
    plain = (number for number in factors_in(system.conditions) if table.last_radical(number) is None)
    walls = [system.in_symbols(number) for number in plain if here.of_polynomial(number) == {0}]
    fixed = set(map(system.statement.symbols.index, system.statement.constants))
    walls = [wall for wall in walls if fixed.isdisjoint(_axes(wall))]
    anchors = [next(_simple_zeros(wall), None) for wall in walls]
    for bits in _ROUNDING_BITS:
        sides = [_beside(x, bits) if axis in irrational else [x] for axis, x in enumerate(point)]
        for rounded in islice(product(*sides), 8):
            for candidate in [rounded, *islice(_onto(rounded, walls, anchors, fixed), 8)]:
                if fails_at(system, candidate):
                    return candidate
    return point


def _beside(number: Fraction | Algebraic, bits: int) -> list[Fraction]:
    """Return a simple fraction a little above a number, and one a little below it."""
    near = Algebraic(number).enclose(step := Fraction(1, 2**bits))
    ranges = (near.upper, near.upper + step), (near.lower - step, near.lower)
    return [from_fmpq(simplest_between(*map(to_fmpq, ends))) for ends in ranges]


def _axes(polynomial: fmpq_mpoly) -> list[int]:
    return [axis for axis, degree in enumerate(polynomial.degrees()) if degree > 0]


def _onto(
    point: RealPoint, walls: Sequence[fmpq_mpoly], anchors: Sequence[RealPoint | None], fixed: set[int]
) -> Iterator[RealPoint]:
    """Yield points near `point` at which all the walls vanish. The `fixed` coordinates stay."""
    if not walls:
        yield point
        return
    free = [axis for axis in _axes(walls[0]) if axis not in fixed]
    directions = [{axis: Fraction(1)} for axis in free]
    if (anchor := anchors[0]) is not None:
        directions.append({axis: anchor[axis] - point[axis] for axis in free})  # type: ignore[misc]
    for direction in directions:
        for moved in _on_line(walls[0], point, direction):
            yield from _onto(moved, walls[1:], anchors[1:], fixed.union(_axes(walls[0])))


def _on_line(wall: fmpq_mpoly, point: RealPoint, direction: dict[int, Fraction]) -> Iterator[RealPoint]:
    """Yield the rational zeros on a line, nearest first."""
    (t,) = rings.rational_ring(1).gens()
    starts = [to_fmpq(x) if isinstance(x, Fraction) else fmpq() for x in point]
    line = univariate(wall.compose(*(x + t * to_fmpq(direction.get(k, Fraction(0))) for k, x in enumerate(starts))))
    for root in sorted((from_fmpq(root) for root, _ in line.roots()), key=abs) if line else [Fraction(0)]:
        yield tuple(x + root * direction[axis] if axis in direction else x for axis, x in enumerate(point))


def _simple_zeros(wall: fmpq_mpoly) -> Iterator[RealPoint]:
    """Yield rational zeros that have small coordinates on all axes but one."""
    axes = _axes(wall)
    values = sorted({*_SIMPLE_VALUES, *map(Fraction, range(math.isqrt(_MOST_TRIALS)))}, key=abs)
    for choice in islice(product(values if len(axes) < 4 else _SIMPLE_VALUES, repeat=len(axes) - 1), _MOST_TRIALS):
        point = tuple(dict(zip(axes, choice)).get(axis, Fraction(0)) for axis in range(wall.context().nvars()))
        with suppress(StopIteration):
            yield next(_on_line(wall, point, {axes[-1]: Fraction(1)}))
