"""Bernstein subdivision of the whole space of a statement's symbols, into boxes that hold no counterexample.

A box is dropped if a hypothesis fails on all of it, or the claim holds on all of it. The space is first cut at the
bounds that the hypotheses put on single symbols, and at zero, and then boxes are halved. A side may be a half-line:
it is parametrized projectively, so that halving [0, ∞) cuts it at 1, then at 1/3 and 3.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from flint import fmpq

from exactgeo import limits
from exactgeo.algebra.numbers import from_fmpq, to_text
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import RealPoint
from exactgeo.queries.inequalities.cylindrical_decomposition import simplest_between
from exactgeo.queries.inequalities.searches import NEVER, Search, run
from exactgeo.queries.inequalities.sign_conditions import (
    ANY,
    NONZERO,
    PossibleSigns,
    Signs,
    System,
    factors_in,
    implied_signs,
    sign_of,
)
from exactgeo.queries.inequalities.witnesses import AtPoint, fails_at

if TYPE_CHECKING:
    from exactgeo.algebra.polynomials.tensors import Tensor

# How a box was divided: not at all; in half across an axis; or into x < value, or x <= value, and the rest.
Cut: TypeAlias = int | tuple[int, str, Fraction] | None

_ADDITIONS_A_STEP = 250
_MOST_HALVINGS = 200
_MOST_SYMBOLS = 60  # NumPy allows 64 axes.
_HIGHEST_DEGREE = 300  # Beyond it, one change of basis takes seconds.
_MOST_LEAD = 16
_BESIDE = Fraction(1, 2**60)  # It only guides the choice of cuts.


@dataclass(frozen=True)
class _Side:
    """From p / q to r / s, where `ends` is (p, q, r, s). An infinite end has a denominator of zero, and is open."""

    ends: tuple[int, int, int, int] = (-1, 0, 1, 0)
    has_lower: bool = False
    has_upper: bool = False
    halvings: int = 0

    @property
    def is_line(self) -> bool:
        return not self.ends[1] and not self.ends[3]

    @property
    def is_point(self) -> bool:
        p, q, r, s = self.ends
        return p * s == q * r and not self.is_line

    def is_cut_by(self, relation: str, value: Fraction) -> bool:
        """Whether it has points on both sides of the cut."""
        (p, q, r, s), (a, b) = self.ends, value.as_integer_ratio()
        below, above = a * q - p * b, r * b - a * s
        is_point_below = relation == "<="
        return (below > 0 or (not below and self.has_lower and is_point_below)) and (
            above > 0 or (not above and self.has_upper and not is_point_below)
        )

    def cut(self, relation: str, value: Fraction) -> tuple[_Side, _Side]:
        (p, q, r, s), (a, b) = self.ends, value.as_integer_ratio()
        return (
            _Side(_balanced(p, q, a, b), self.has_lower, relation == "<="),
            _Side(_balanced(a, b, r, s), relation == "<", self.has_upper),
        )

    @cached_property
    def halves(self) -> tuple[_Side, _Side]:
        p, q, r, s = self.ends
        return (
            _Side((2 * p, 2 * q, p + r, q + s), self.has_lower, True, self.halvings + 1),
            _Side((p + r, q + s, 2 * r, 2 * s), True, self.has_upper, self.halvings + 1),
        )

    @cached_property
    def sample(self) -> Fraction:
        """A simple number inside."""
        p, q, r, s = self.ends
        if self.is_line or self.is_point:
            return Fraction(p, q) if q else Fraction(0)
        lower = fmpq(p, q) if q else min(fmpq(r, s), fmpq(0)) - 2
        return from_fmpq(simplest_between(lower, fmpq(r, s) if s else max(lower, fmpq(0)) + 2))


def _balanced(p: int, q: int, r: int, s: int) -> tuple[int, int, int, int]:
    """Scale the ends so that the middle is the midpoint or, on a half-line, max(1, |end|) from its end."""
    if q and s:
        return p * s, q * s, r * q, q * s
    return (p, q, max(abs(p), q), 0) if q else (-max(abs(r), s), 0, r, s)


@dataclass(slots=True)
class _Box:
    """By their numbers, `settled` has the polynomials that keep one sign on it, and `nets` some of the others."""

    sides: tuple[_Side, ...]
    settled: dict[int, Signs] = field(default_factory=dict)
    nets: dict[int, Tensor] = field(default_factory=dict)
    record: list[object] = field(default_factory=list)  # Once divided: the cut, and the records of the two parts.


class Subdivision:
    """A search for a counterexample. If it ends without one, `cuts()` is the proof that there is none."""

    def __init__(self, system: System) -> None:
        self._system, self._known = system, implied_signs(system.hypotheses)
        self._whole = _Box((_Side(),) * system.dimension)
        self._powers: dict[int, Tensor] = {}
        self._degrees: dict[int, list[int]] = {}
        self._work = 0

    def cuts(self) -> list[object]:
        """Return how each box was divided, as JSON: a box, then all of its lower part, then all of its upper part."""
        listed, pending = list[object](), [self._whole.record]
        while pending:
            cut, *parts = pending.pop() or [None]
            listed.append([*cut[:2], to_text(cut[2])] if isinstance(cut, tuple) else cut)
            pending += reversed(parts)  # type: ignore[arg-type]
        return listed

    def search(self) -> Search[RealPoint | None]:
        """Go breadth first, which finds counterexamples, until the boxes fill the room allowed; then depth first."""
        system, table = self._system, self._system.polynomials
        for number in (yield from table.eliminated(factors_in(system.conditions))):
            self._degrees[number] = [max(int(d), 0) for d in table[number].degrees()[: system.dimension]]
        sizes = [math.prod(d + 1 for d in degrees) for degrees in self._degrees.values()]
        size = sum(sizes) + 100
        overhead = 6 + 2 * len(sizes) + system.dimension + 12 * len(system.radicals)
        degree = max((max(degrees, default=0) for degrees in self._degrees.values()), default=0)
        is_feasible = size * (20 + degree) < limits.SUBDIVISION_COEFFICIENTS and degree <= _HIGHEST_DEGREE
        is_feasible &= system.dimension <= _MOST_SYMBOLS
        yield size * (1 + system.dimension) // 20 + degree**2 // 5 if is_feasible else NEVER
        yield 15 * len(system.hypotheses)
        bounds = self._bounds()
        pending = deque([self._whole])
        while pending:
            spent, self._work = self._work, 0
            yield overhead + spent // _ADDITIONS_A_STEP
            box = pending.pop() if 4 * len(pending) * size > limits.SUBDIVISION_COEFFICIENTS else pending.popleft()
            if (unsettled := self._unsettled(box)) is None:
                continue
            if (cut := self._choose(box, unsettled, bounds)) is None or not isinstance(cut, tuple):
                values = (system.statement.constants.get(name) for name in system.statement.symbols)
                point = tuple(side.sample if x is None else x for side, x in zip(box.sides, values))
                self._work += 20 * sum(len(table[number]) for number in unsettled)
                if fails_at(system, point):
                    return point
            if cut is None:
                yield NEVER
            else:
                pending += self._divide(box, cut)
        return None

    def _bounds(self) -> list[tuple[int, str, Fraction]]:
        """Return cuts at the rational values where a hypothesis on one symbol starts or stops to hold, then at 0."""
        system, cuts = self._system, []
        for hypothesis in system.hypotheses:
            numbers, _ = run(system.polynomials.eliminated(factors_in([hypothesis])), None)
            axes = {axis for number in numbers for axis, degree in enumerate(self._degrees[number]) if degree}
            if len(axes) != 1:
                continue
            (axis,), polynomials = axes, (univariate(system.polynomials[number]) for number in numbers)
            for root in sorted({from_fmpq(root) for p in polynomials if p for root, _ in p.roots()}):
                points = ((root + k * _BESIDE,) * system.dimension for k in (-1, 0, 1))
                before, at, after = (AtPoint(system, point).may_hold(hypothesis) for point in points)
                cuts += [(axis, "<", root)] * (before != at) + [(axis, "<=", root)] * (at != after)
        return cuts + [(axis, "", Fraction(0)) for axis in range(system.dimension)]

    def _unsettled(self, box: _Box) -> list[int] | None:
        """Return the polynomials whose signs would help, or `None` if the box has no counterexample."""
        unsettled = []

        def of_symbols(number: int) -> Signs:
            if (signs := box.settled.get(number)) is None:
                if (signs := self._signs(box, number)) == ANY and ((number, 1),) not in self._known:
                    signs = self._signs_under_constraints(box, number)
                if len(signs) == 1:
                    box.settled[number] = signs
                    box.nets.pop(number, None)
                else:
                    unsettled.append(number)
            return signs

        signs = PossibleSigns(self._system.polynomials, of_symbols, self._known)
        return None if signs.failure(self._system) is None else unsettled

    def _signs(self, box: _Box, number: int) -> Signs:
        from exactgeo.algebra.polynomials import tensors  # It loads NumPy.

        degrees = self._degrees[number]
        if not any(degrees):
            return frozenset({sign_of(self._system.polynomials[number].leading_coefficient())})
        if number not in box.nets:
            if any(degree and side.is_line for degree, side in zip(degrees, box.sides)):
                return ANY
            if number not in self._powers:
                integral = rings.clear_denominators([self._system.in_symbols(number)])
                self._powers[number] = tensors.in_power_basis(integral, degrees)
            box.nets[number] = tensors.on_projective_box(self._powers[number], [side.ends for side in box.sides])
            self._work += 2 * box.nets[number].size * sum(degrees)
        return _signs_of_net(box.nets[number], box.sides)

    def _signs_under_constraints(self, box: _Box, number: int) -> Signs:
        """Where a hypothesis's border crosses the box, use only the side on which it holds."""
        from exactgeo.algebra.polynomials import tensors

        for ((other, power), *rest), allowed in self._known.items():
            if rest or power != 1 or allowed >= NONZERO or number not in box.nets or other not in box.nets:
                continue
            if self._signs(box, other) == ANY:
                degrees = list(map(max, self._degrees[number], self._degrees[other]))
                net, constraint = (tensors.elevated(box.nets[each], degrees) for each in (number, other))
                self._work += 12 * net.size + 1000
                if sign := _sign_by_multiplier(net, -constraint if -1 in allowed else constraint, allowed == {0}):
                    return frozenset({sign})
        return ANY

    def _choose(self, box: _Box, unsettled: list[int], bounds: list[tuple[int, str, Fraction]]) -> Cut:
        for axis, relation, value in bounds:
            if box.sides[axis].is_cut_by(relation, value) if relation else box.sides[axis].is_line:
                return axis, relation or "<", value
        axes = {axis for number in unsettled for axis, degree in enumerate(self._degrees[number]) if degree}
        useful = [(side.halvings, axis) for axis in axes if not (side := box.sides[axis]).is_point]
        if not useful or (least := min(useful)[0]) >= _MOST_HALVINGS:
            return None
        # Take the axis along which the polynomials change most, unless it is far ahead of another.
        changes = [_changes(box.nets[number]) for number in unsettled if number in box.nets]
        allowed = sorted(pair for pair in useful if pair[0] <= least + _MOST_LEAD)
        return max((axis for _, axis in allowed), key=lambda axis: sum(each[axis] for each in changes))

    def _divide(self, box: _Box, cut: int | tuple[int, str, Fraction]) -> list[_Box]:
        from exactgeo.algebra.polynomials import tensors

        axis = cut[0] if isinstance(cut, tuple) else cut
        sides = box.sides[axis].cut(*cut[1:]) if isinstance(cut, tuple) else box.sides[axis].halves
        parts = [_Box((*box.sides[:axis], side, *box.sides[axis + 1 :]), dict(box.settled)) for side in sides]
        for number, net in box.nets.items():
            if not (degree := self._degrees[number][axis]):
                parts[0].nets[number] = parts[1].nets[number] = net
            elif not isinstance(cut, tuple):
                parts[0].nets[number], parts[1].nets[number] = tensors.halves(net, axis)
                bits = sum(side.halvings * d for side, d in zip(box.sides, self._degrees[number]))
                self._work += (net.size * (degree // 2 + 6) + 100 * degree) * (1000 + bits) // 1000
        box.record += cut, parts[0].record, parts[1].record
        box.nets = {}
        return parts


def _changes(net: Tensor) -> list[int]:
    """Return how much the coefficients change along each axis, in thousandths of the most, from a sample of them."""
    sample, changes = net[0][tuple(slice(None, None, max((n - 1) // 2, 1)) for n in net.shape[1:])], []
    for axis in range(sample.ndim):
        rows = sample.swapaxes(0, axis)
        changes.append(abs(rows[1:] - rows[:-1]).max() * (len(rows) - 1) if len(rows) > 1 else 0)
    return [1000 * change // (max(changes) or 1) for change in changes]


def _sign_by_multiplier(p: Tensor, g: Tensor, is_equation: bool) -> int:
    """Return the sign that p has wherever g >= 0, or g = 0, if a Lagrange multiplier shows it; and else 0.

    If all the coefficients of p - λg are positive for some λ >= 0, then so is p there. Each bounds λ from one side.
    """
    shift = max(0, max(g.max(), -g.min()).bit_length() - max(p.max(), -p.min()).bit_length()) + 30
    above, below, level = g > 0, g < 0, p[g == 0]
    if not above.any() or not below.any():
        return 0
    upward, downward = (p[above] << shift) // g[above], (p[below] << shift) // g[below]
    if downward.max() + 1 < upward.min() and (is_equation or upward.min() > 0) and (level > 0).all():
        return 1
    if upward.max() + 1 < downward.min() and (is_equation or upward.max() < 0) and (level < 0).all():
        return -1
    return 0


def _signs_of_net(net: Tensor, sides: tuple[_Side, ...]) -> Signs:
    """Where no two coefficients have opposite signs, the polynomial vanishes just on the faces whose own all do."""
    least, greatest = net.min(), net.max()
    if least < 0 < greatest:
        return ANY
    if least > 0 or greatest < 0:
        return frozenset({sign_of(least)})
    is_nonzero = net[0] != 0
    for axis, side in enumerate(sides):
        ends = [0] * side.has_lower + [-1] * side.has_upper
        is_nonzero = is_nonzero.take(ends, axis) if ends else is_nonzero.any(axis, keepdims=True)
    sign = sign_of(least + greatest)
    return frozenset({sign} if is_nonzero.all() else {sign, 0})
