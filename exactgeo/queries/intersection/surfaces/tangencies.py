"""Where a rational chart, the *host*, is tangent to a surface with an equation, the *guest*.

On each patch the equation becomes a polynomial f(u, v). A repeated factor of f is a curve of tangency, and a singular
point of the others is a point of it. Each is given a hole, a box that the search leaves out:

- A straight line of parameters is a rational curve. Its hole holds no other zero of f.
- Round a singular point the hole holds no other crossing of factors, horizontal or vertical tangent, or point on an
  edge of the patch or on the vertical through the point; and a wider box has no zero on its top or bottom. Every arc
  in it is then monotone, and runs to the point.
- Along an edge that is collapsed to a point, the hole likewise holds only arcs that run to the edge.

Against a plane, the host's height f may instead be replaced by its square-free part. That has the same zeros, and
crosses the plane there.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import TypeVar

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings, tensors
from exactgeo.algebra.reals.algebraic import Algebraic, minimal_polynomial, simplest_type
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.algebra.reals.lazy_arithmetic import value
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.solvers import UNIT_SQUARE, isolated_zeros, line, solve, special_points
from exactgeo.queries.framed.roots import quotient_at
from exactgeo.queries.intersection.surfaces.charts import Chart, Ends, Index
from exactgeo.queries.intersection.surfaces.equations import Implicit, Stop
from exactgeo.queries.intersection.surfaces.framed_charts import NetChart
from exactgeo.queries.intersection.surfaces.known import End, Known, Part, Star
from exactgeo.queries.intersection.surfaces.places import Exact
from exactgeo.queries.intersection.surfaces.results import Contact
from exactgeo.queries.intersection.surfaces.search import Box, Budget
from exactgeo.queries.intersection.surfaces.stretches import Lift, Segment, stretch
from exactgeo.queries.intersection.surfaces.windows import SHARES, Charts
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.piecewise.rational import Patch, Span

Item = TypeVar("Item")

_ZERO, _ONE = Fraction(0), Fraction(1)
_PLANE = rings.integer_ring(2)
# A hole's half-width is about 2**-k for one of these. Its ends must be doubles, even after a shift by whole pieces.
_LEVELS, _GRID_BITS = range(2, 38), 43
_MOST_PIECES = 500


class _Piece:
    """The factors of the equation on one patch. `curves` has those that are no pole, and no line that is known."""

    def __init__(self, patch: Patch, polynomial: fmpz_mpoly) -> None:
        self.patch, self.polynomial = patch, polynomial
        collapsed = [line(k, Fraction(end)) for k in (0, 1) for end in (0, 1) if patch.edge(k, end).is_point]
        factors = [(p, times) for p, times in rings.factors(polynomial) if not _has_one_sign(p)]
        self.poles = [p for p, _ in factors if p in collapsed]
        self.curves = [p for p, _ in factors if p not in collapsed]
        self.lines: list[fmpz_mpoly] = []
        zeros = [(p, solve([p])) for p, times in factors if times > 1 and p not in collapsed]
        self.repeated = [p for p, found in zeros if not found.is_finite]
        self._touches = [zero for _, found in zeros if found.is_finite for zero in found.points]

    @cached_property
    def special(self) -> list[Sequence[Algebraic]]:
        return [
            zero.coordinates
            for k, p in enumerate(self.curves)
            for zero in special_points(p, UNIT_SQUARE, p.derivative(0), *self.curves[:k])
        ]

    def singular_points(self) -> list[Sequence[Algebraic]]:
        whole = math.prod(self.curves, start=_PLANE.constant(1))
        zeros = isolated_zeros([whole, whole.derivative(0), whole.derivative(1)])[0]
        return [zero.coordinates for zero in (*zeros, *self._touches)]

    def on_level(self, axis: int, level: Fraction) -> list[Algebraic]:
        """Return the other coordinate of each isolated zero on a line."""
        lines = [line(axis, level)] if 0 < level < 1 else []
        return [
            zero.coordinates[1 - axis] for p, q in product(self.curves, lines) for zero in isolated_zeros([p, q])[0]
        ]


class Tangencies:
    """Fills in `known` from the pieces of the chart `host`, which is 0 or 1, that the search could not decide."""

    def __init__(self, charts: Charts, host: int, guest: Implicit, tol: Fraction, budget: Budget) -> None:
        self.known, self._host, self._guest, self._tol, self._budget = Known(charts), host, guest, tol, budget
        self._pieces: dict[Index, _Piece | None] = {}
        self._lines: set[tuple[Fraction, ...]] = set()

    @property
    def _chart(self) -> Chart:
        return self.known.charts[self._host]

    def explain(self, indices: Sequence[Index]) -> Known:
        pieces = {index: piece for index in indices if (piece := self._piece(index)) is not None}
        if max(scale.count for scale in self._chart.scales) > _MOST_PIECES:
            pieces = {}
        for index, piece in pieces.items():
            for factor in list(piece.repeated):
                self._add_line(index, piece, factor)
        is_alone = self._chart.indices == list(pieces) == [(0, 0)] and not any(s.repeats for s in self._chart.scales)
        if is_alone and self._guest.equation.total_degree() == 1 and pieces[0, 0].repeated:
            charts = self._in_order(self._deflated(pieces[0, 0]), self.known.charts[1 - self._host])
            return Tangencies(charts, self._host, self._guest, self._tol, self._budget).explain(indices)
        self.known.doubts += len(indices) - sum(not piece.repeated for piece in pieces.values())
        for axis, side in product((0, 1), repeat=2):
            edge, last = line(axis, Fraction(side)), side * (self._chart.scales[axis].count - 1)
            if any(index[axis] == last and edge in piece.poles for index, piece in pieces.items()):
                self.known.doubts += not self._add_pole(axis, side)
        singular = {
            tuple(self._wrapped(axis, simplest_type(x + i)) for axis, (x, i) in enumerate(zip(at, index))): None
            for index, piece in pieces.items()
            for at in ([] if piece.repeated else piece.singular_points())
            if not any(AlgebraicPoint(at).vanishes(pole) for pole in piece.poles)
        }
        self.known.doubts += sum(not self._add_star(at) for at in singular)
        return self.known

    def _piece(self, index: Index) -> _Piece | None:
        """Return `None` if the patch lies in the guest's equation, or the budget cannot pay for its resultants."""
        if index not in self._pieces:
            patch, degree = self._chart.patch(index), int(self._guest.equation.total_degree())
            bits = degree * max(map(rings.coefficient_bits, patch.powers)) + rings.coefficient_bits(
                self._guest.equation
            )
            is_paid = self._budget.pay(200 + (math.prod(patch.degrees) * degree**2) ** 2 * (bits + 16) // 32)
            polynomial = self._guest.on(patch) if is_paid else None
            self._pieces[index] = _Piece(patch, polynomial) if polynomial else None
        return self._pieces[index]

    def _in_order(self, own: Item, other: Item) -> tuple[Item, Item]:
        return (other, own) if self._host else (own, other)

    def _wrapped(self, axis: int, x: Exact) -> Exact:
        return _ZERO if self._chart.scales[axis].repeats and x == self._chart.scales[axis].count else x

    def _add_hole(self, box: Box) -> Box:
        whole = [(-_ONE, Fraction(scale.count + 1)) for scale in self.known.charts[1 - self._host].scales]
        first, second = self._in_order(box, whole)
        self.known.holes.append([*first, *second])
        return self.known.holes[-1]

    def _add_line(self, index: Index, piece: _Piece, factor: fmpz_mpoly) -> None:
        if factor.total_degree() > 1:
            return
        missed = [pole for pole in piece.poles if not isolated_zeros([factor, pole])[0]]
        if (box := _alone(factor, [p for p in (*piece.curves, *piece.lines, *missed) if p != factor])) is None:
            return
        start, end = _ends_of(factor)
        segment = Segment(self._chart, *([i + x for i, x in zip(index, at)] for at in (start, end)))
        middle = tuple(self._wrapped(axis, (a + b) / 2) for axis, (a, b) in enumerate(zip(segment.start, segment.end)))
        if (span := _span_over(piece.patch, start, end)) is None:
            return
        for first, last in [] if middle in self._lines else self._guest.stretches(span):
            if first is last:
                self.known.points.append(self._end(span, segment, first))
            else:
                lifts: tuple[Lift, Lift] = self._in_order(segment, self._guest)
                inner = stretch(span, lifts, first[0], last[0], self._tol)
                self.known.parts.append(Part(self._end(span, segment, first), [inner], self._end(span, segment, last)))
        self._lines.add(middle)  # type: ignore[arg-type]
        self._add_hole([(i + lower, i + upper) for i, (lower, upper) in zip(index, box)])
        piece.repeated.remove(factor)
        piece.curves.remove(factor)
        piece.lines.append(factor)

    def _end(self, span: Span, segment: Segment, stop: Stop) -> End:
        (t, place), (*numerators, weight) = stop, span.components
        t = simplest_type(t) if isinstance(t, Algebraic) else t
        point = (
            span.shape(t) if isinstance(t, Fraction) else tuple(value(quotient_at(p, weight, t)) for p in numerators)
        )
        contact = Contact(point, self._in_order(segment.parameters(t, point), place))
        return End(contact, point if isinstance(t, Fraction) else None)

    def _deflated(self, piece: _Piece) -> Chart:
        """Return the host with another height, which is nowhere less than its own, so that vertices stay as near."""
        simple = math.prod(p for p, _ in rings.factors(piece.polynomial))
        rows = tensors.of_polynomials([piece.polynomial / simple, _PLANE.constant(1)])
        change = simple * (int(abs(rows[0]).max() // rows[1].min()) + 1) - piece.polynomial
        normal = [int(self._guest.equation.derivative(k)(0, 0, 0)) for k in range(3)]
        norm = sum(x * x for x in normal)
        net = tensors.of_polynomials([p * norm + change * x for p, x in zip(piece.patch.powers, [*normal, 0])])
        points = [[[Fraction(int(x)) for x in point] for point in row] for row in net.transpose(1, 2, 0).tolist()]
        return NetChart(self._chart.scales, {(0, 0): points})  # type: ignore[dict-item]

    def _add_star(self, at: Sequence[Exact]) -> bool:
        starts = [self._starts(axis, x) for axis, x in enumerate(at)]
        around: list[tuple[_Piece, Index, list[Algebraic]]] = []
        for start in product(*starts):
            piece = self._piece((start[0] % self._chart.scales[0].count, start[1] % self._chart.scales[1].count))
            if piece is None or piece.repeated:
                return False
            around.append((piece, (start[0], start[1]), [Algebraic(x - i) for x, i in zip(at, start)]))
        point = tuple(map(simplest_type, around[0][0].patch.point(AlgebraicPoint(around[0][2]))))
        places = self._guest.places(point)
        others = [
            [rationals_around(x, 64)[0] + i for x, i in zip(other, start)]
            for piece, start, own in around
            for other in (*piece.special, *_on_vertical(piece, *own), *_feet_on_poles(piece, own))
            if list(other) != own
        ]
        others += [
            [x + shift * (k == axis) for k, x in enumerate(_rough(at))] for axis in (0, 1) for shift in _room(at[axis])
        ]
        if (
            level := next((k for k in _LEVELS if not any(_is_in(other, _box(at, k)) for other in others)), None)
        ) is None:
            return False
        others = [
            [rationals_around(u, 64)[0] + start[0], _rough(at)[1]]
            for (piece, start, own), end in product(around, _box(at, level)[1])
            for u in piece.on_level(1, end - start[1])
            if u != own[0]
        ]
        for box in (_box(at, k) for k in _LEVELS if k > level):
            if any(_is_in(other, box) for other in others):
                continue
            parts = [(piece, _local(box, start)) for piece, start, _ in around]
            has_arms = any(piece.curves and not _is_finite(piece.curves, part) for piece, part in parts)
            if has_arms and not places:
                return True
            if not has_arms or self._is_small(parts, point):
                hole = self._add_hole(box)
                if places:
                    contact = Contact(point, self._in_order(self._chart.parameters(at, point), places[0]))
                    self.known.stars.append(Star(hole, End(contact, point), has_arms))
                return True
        return False

    def _starts(self, axis: int, x: Exact) -> list[int]:
        """Return where the pieces that hold a grid coordinate start. Before a seam at 0, that is at -1."""
        scale, floor = self._chart.scales[axis], math.floor(rationals_around(x, 0)[0])
        return [i for i in (floor - 1, floor) if i <= x <= i + 1 and (scale.repeats or 0 <= i < scale.count)]

    def _is_small(self, parts: Iterable[tuple[_Piece, Box]], point: Sequence[Exact]) -> bool:
        """Whether the host over some boxes is near enough to a point for a chord, and does not leave the guest."""
        nets = (tensors.restricted(tensors.of_nets(piece.patch.nets), box).reshape(4, -1) for piece, box in parts)
        controls = [[Fraction(int(x), int(w)) for x in row] for net in nets for *row, w in net.T.tolist()]
        bits = 256 + self._chart.zoom
        centre = [rationals_around(x, bits)[0] for x in point]
        reach = max(abs(x - c) for control in controls for x, c in zip(control, centre)) + Fraction(1, 2**bits)
        return reach < self._tol / 4 and (self._guest.surrounds(point, reach) or self._guest.covers(controls))

    def _add_pole(self, axis: int, side: int) -> bool:
        scale, along = self._chart.scales[axis], self._chart.scales[1 - axis]
        indices = [index for index in self._chart.indices if index[axis] == side * (scale.count - 1)]
        pieces = [piece for piece in map(self._piece, indices) if piece is not None and not piece.repeated]
        if len(pieces) < along.count or not all(line(axis, Fraction(side)) in piece.poles for piece in pieces):
            return False
        point = pieces[0].patch.edge(axis, side).points[0]
        places = self._guest.places(point)
        others = [
            abs(rationals_around(at[axis], 64)[0] - side)
            for piece in pieces
            for at in piece.special
            if at[axis] != side
        ]
        for width in (_snapped(Fraction(SHARES[axis]) / 2**k) for k in _LEVELS):
            if any(other <= 2 * width for other in others):
                continue
            ends = (1 - width, _ONE) if side else (_ZERO, width)
            has_arms = any(piece.on_level(axis, ends[1 - side]) for piece in pieces)
            if has_arms and not places:
                return True
            if not has_arms or self._is_small(
                [(piece, _across(axis, ends, UNIT_SQUARE[0])) for piece in pieces], point
            ):
                first = side * (scale.count - 1)
                hole = self._add_hole(
                    _across(axis, (first + ends[0], first + ends[1]), (-_ONE, Fraction(along.count + 1)))
                )
                if places:
                    own = self._chart.parameters(_across(axis, Fraction(side * scale.count), _ZERO), point)
                    self.known.stars.append(
                        Star(hole, End(Contact(point, self._in_order(own, places[0])), point), has_arms)
                    )
                return True
        return False


def _across(axis: int, own: Item, other: Item) -> list[Item]:
    return [other, own] if axis else [own, other]


def _has_one_sign(polynomial: fmpz_mpoly) -> bool:
    return bool(tensors.sign_of(tensors.of_polynomials([polynomial])[0]))


def _is_finite(curves: Sequence[fmpz_mpoly], box: Box) -> bool:
    """Whether no zero is on the sides of a hole that are inside the patch. An arc would leave by one of those."""
    for curve, axis, side in product(curves, (0, 1), (0, 1)):
        if 0 < box[axis][side] < 1 and isolated_zeros([curve, line(axis, box[axis][side])], box)[0]:
            return False
    return True


def _alone(factor: fmpz_mpoly, others: Sequence[fmpz_mpoly]) -> Box | None:
    """Return a box that holds all of a line in the unit square, and no zero of the others."""
    boxes, (start, end) = [UNIT_SQUARE], _ends_of(factor)
    for axis in (k for k in (0, 1) if start[k] == end[k]):
        for k in range(2, 16, 2):
            lower, upper = (_snapped(start[axis] + sign * Fraction(SHARES[axis]) / 2**k) for sign in (-1, 1))
            boxes.append(_across(axis, (max(lower, _ZERO), min(upper, _ONE)), UNIT_SQUARE[0]))
    if any(isolated_zeros([factor, other])[0] for other in others):
        return None
    return next((box for box in boxes if not any(solve([other], box).points for other in others)), None)


def _ends_of(factor: fmpz_mpoly) -> tuple[Sequence[Fraction], Sequence[Fraction]]:
    found = sorted(tuple(map(simplest_type, zero.coordinates)) for zero in special_points(factor, UNIT_SQUARE))
    return found[0], found[-1]  # type: ignore[return-value]


def _span_over(patch: Patch, start: Sequence[Fraction], end: Sequence[Fraction]) -> Span | None:
    """Return the curve over a segment, unless it is only a point."""
    t = rings.rational_ring(1).gen(0)
    path = [to_fmpq(a) + to_fmpq(b - a) * t for a, b in zip(start, end)]
    forms = rings.clear_denominators([rings.over_rationals(p).compose(*path, ctx=t.context()) for p in patch.powers])
    degree = sum(n for n, a, b in zip(patch.degrees, start, end) if a != b)
    *rows, weights = tensors.of_polynomials(forms, [max(degree, 1)]).tolist()
    span = Span(
        Bezier(
            [[Fraction(int(x), int(w)) for x in point] for *point, w in zip(*rows, weights)], list(map(int, weights))
        )
    )
    return None if span.is_point else span


def _on_vertical(piece: _Piece, u: Algebraic, v: Algebraic) -> list[Sequence[Algebraic]]:
    """Return the zeros on the vertical through a point, and where its horizontal meets the curves that are vertical."""
    vertical = rings.lifted(minimal_polynomial(u), 0)
    found: list[Sequence[Algebraic]] = []
    for curve in piece.curves:
        if curve.degrees()[1]:
            found += [zero.coordinates for zero in isolated_zeros([curve, vertical])[0]]
        else:
            found += [(zero.coordinates[0], v) for zero in isolated_zeros([curve, line(1, _ZERO)])[0]]
    return found


def _feet_on_poles(piece: _Piece, at: Sequence[Algebraic]) -> list[Sequence[Algebraic]]:
    edges = product((0, 1), repeat=2)
    return [_across(k, Algebraic(end), at[1 - k]) for k, end in edges if line(k, Fraction(end)) in piece.poles]


def _rough(at: Sequence[Exact]) -> list[Fraction]:
    return [rationals_around(x, 64)[0] for x in at]


def _room(x: Exact) -> list[Fraction]:
    """Return the steps to the nearest knot lines that a coordinate is not on."""
    rough = rationals_around(x, 64)[0]
    return [k - rough for k in range(math.floor(rough) - 1, math.floor(rough) + 3) if x != k]


def _snapped(x: Fraction) -> Fraction:
    return Fraction(round(x * 2**_GRID_BITS), 2**_GRID_BITS)


def _box(at: Sequence[Exact], level: int) -> list[Ends]:
    halves = (Fraction(share) / 2**level for share in SHARES)
    return [(_snapped(x - half), _snapped(x + half)) for x, half in zip(_rough(at), halves)]


def _is_in(rough: Sequence[Fraction], box: Box) -> bool:
    """Whether a point that is known to 64 bits may be in a box."""
    return all(lower - Fraction(1, 2**60) <= x <= upper for x, (lower, upper) in zip(rough, box))


def _local(box: Box, start: Index) -> list[Ends]:
    return [(max(lower - i, _ZERO), min(upper - i, _ONE)) for (lower, upper), i in zip(box, start)]
