"""The simplex method in integers, with rows that can be bounded on both sides."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from exactgeo.algebra.numbers import ratio
from exactgeo.polytopes.vectors import Vector, arithmetic_for, require_minors

Row = list[int]

# The greedy rules are quick but can cycle. After this many pivots a column, Bland's rule takes over.
GREEDY_PIVOTS = 8


class Tableau:
    """The points x with 0 ≤ rows[i] · (1, x) ≤ widths[i], where a width of `None` is no bound.

    Constraint i has two slacks, labelled i from below and ~i from above. Everything is written as an affine
    function of the slacks that are zero at the present point, over one positive denominator. The entries are
    then minors of the input, so each division is exact and none takes a gcd.
    """

    def __init__(self, rows: Sequence[Vector], widths: Sequence[int | None], dimension: int) -> None:
        self._widths = widths
        self._denominator = 1
        integer, _ = arithmetic_for(rows)
        if integer is not int:
            require_minors(rows, (len(rows) + dimension) * dimension)
        self._slacks = {label: list(map(integer, row)) for label, row in enumerate(rows)}
        self._coordinates = [[int(i == j) for j in range(dimension + 1)] for i in range(1, dimension + 1)]
        # The slack in each column. `None` marks the constants, and any direction that nothing constrains.
        self._columns: list[int | None] = [None] * (dimension + 1)
        for column in range(1, dimension + 1):
            label = next((label for label, row in self._slacks.items() if row[column]), None)
            if label is not None:
                self._pivot(self._slacks.pop(label), column, label)

    def copy(self) -> Tableau:
        twin = copy.copy(self)  # Rows are replaced and never changed, so they can be shared.
        twin._slacks, twin._columns = self._slacks.copy(), self._columns.copy()
        return twin

    def value(self, axis: int) -> Fraction:
        """Return a coordinate of the present point."""
        return self._fraction(self._coordinates[axis][0])

    def make_feasible(self) -> bool:
        """Move to a point that meets every constraint, by the dual method. Return whether there is one."""
        rules = self._rules()
        while violated := list(self._violations()):
            greedy = next(rules)
            _, label = min(violated) if greedy else min(violated, key=lambda violation: violation[1])
            row = self._slack(label)
            column = self._entering(row, greedy)
            if column is None:
                return False
            self._exchange(label, column)
        return True

    def maximize(self, objective: Sequence[int]) -> Fraction | None:
        """From a feasible point, move to the largest objective · x. Return it, or `None` if unbounded."""
        rules = self._rules()
        while True:
            row = self._combination(objective)
            if self._free_column(row):
                return None
            column = self._entering(row, next(rules))
            if column is None:
                return self._fraction(row[0])
            label = self._blocking(column)
            if label is None:
                return None
            self._exchange(label, column)

    def multipliers(self, objective: Sequence[int]) -> dict[int, Fraction]:
        """After `maximize`: factors for the rows, whose sum differs from the objective by a constant."""
        row = self._combination(objective)
        return {
            max(label, ~label): self._fraction(entry if label >= 0 else -entry)
            for label, entry in zip(self._columns, row)
            if label is not None
        }

    def keep_optimal(self, objective: Sequence[int]) -> None:
        """After `maximize`: keep only the optimal points, by holding at zero each slack that costs."""
        row = self._combination(objective)
        for column in range(len(row) - 1, 0, -1):
            if row[column]:
                self._drop(column)

    def fix(self, axis: int, value: int) -> None:
        """Keep the points with this value of a coordinate, and move to one. There must be some."""
        constant, *slopes = self._coordinates[axis]
        row = [constant - value * self._denominator, *slopes]
        if any(slopes):
            column = self._free_column(row) or max(range(1, len(row)), key=lambda j: abs(row[j]))
            self._pivot(row, column, None)
            self._drop(column)
            self.make_feasible()

    def _fraction(self, entry: int) -> Fraction:
        return ratio(int(entry), int(self._denominator))

    def _rules(self) -> Iterator[bool]:
        return (step < GREEDY_PIVOTS * len(self._columns) for step in count())

    def _combination(self, objective: Sequence[int]) -> Row:
        total = [0] * len(self._columns)
        for factor, row in zip(objective, self._coordinates):
            if factor:
                total = [x + factor * y for x, y in zip(total, row)]
        return total

    def _free_column(self, row: Row) -> int | None:
        return next((j for j in range(1, len(row)) if row[j] and self._columns[j] is None), None)

    def _width(self, label: int) -> int | None:
        return self._widths[label if label >= 0 else ~label]

    def _violations(self) -> Iterator[tuple[int, int]]:
        """Yield the value and the label of each negative slack."""
        for label, row in self._slacks.items():
            if row[0] < 0:
                yield row[0], label
            elif (width := self._width(label)) is not None and row[0] > width * self._denominator:
                yield width * self._denominator - row[0], ~label

    def _slack(self, label: int) -> Row:
        """Return the row of a slack that has no column. Only one of a constraint's two is stored."""
        if label in self._slacks:
            return self._slacks[label]
        other = self._slacks.get(~label) or [self._denominator * (c == ~label) for c in self._columns]
        return [(self._width(label) or 0) * self._denominator - other[0], *[-x for x in other[1:]]]

    def _entering(self, row: Row, greedy: bool) -> int | None:
        """Return a column whose slack raises `row`."""
        rising = [j for j in range(1, len(row)) if row[j] > 0]
        if greedy:
            return max(rising, key=row.__getitem__, default=None)
        return min(rising, key=lambda j: self._columns[j] or 0, default=None)

    def _blocking(self, column: int) -> int | None:
        """Return the slack that reaches zero first as this column's rises, the lowest label among equals."""
        stops = []
        if (own := self._columns[column]) is not None and (width := self._width(own)) is not None:
            stops.append((width, 1, ~own))
        for label, row in self._slacks.items():
            if row[column] < 0:
                stops.append((row[0], -row[column], label))
            elif row[column] and (width := self._width(label)) is not None:
                stops.append((width * self._denominator - row[0], row[column], ~label))
        if not stops:
            return None
        room, rate, first = stops[0]
        for other_room, other_rate, label in stops:
            if (other_room * rate, label) < (room * other_rate, first):
                room, rate, first = other_room, other_rate, label
        return first

    def _exchange(self, label: int, column: int) -> None:
        self._pivot(self._slack(label), column, label)
        self._slacks.pop(label, None)
        self._slacks.pop(~label, None)

    def _pivot(self, row: Row, column: int, label: int | None) -> None:
        """Give `column` to the function `row`, whose slack is `label`."""
        old, sign = self._denominator, 1 if row[column] > 0 else -1
        new = sign * row[column]

        def rewritten(other: Row) -> Row:
            factor = sign * other[column]
            if not factor and new == old:
                return other
            result = [(x * new - y * factor) // old for x, y in zip(other, row)]
            result[column] = factor
            return result

        if (released := self._columns[column]) is not None:
            self._slacks[released] = [old * (j == column) for j in range(len(row))]
        self._slacks = {key: rewritten(other) for key, other in self._slacks.items()}
        self._coordinates = [rewritten(other) for other in self._coordinates]
        self._columns[column], self._denominator = label, new

    def _drop(self, column: int) -> None:
        del self._columns[column]
        self._slacks = {label: row[:column] + row[column + 1 :] for label, row in self._slacks.items()}
        self._coordinates = [row[:column] + row[column + 1 :] for row in self._coordinates]
