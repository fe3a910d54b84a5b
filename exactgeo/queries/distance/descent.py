"""Newton's method for the nearest points of two parts. It only proposes parameters, so no bound rests on it.

It runs in decimals, which have any precision and range, and give the same digits on every machine.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    localcontext,
)
from fractions import Fraction
from operator import mul
from typing import NamedTuple, Protocol

from exactgeo.polytopes.vectors import Point
from exactgeo.queries.distance.parts import UNIT, BezierPart, Box, Hull, Mix, Place, along

Decimals = list[Decimal]
ZERO, ONE = Decimal(0), Decimal(1)
# A pivot below this share of its diagonal entry marks a direction in which the distance hardly changes.
FLAT = Decimal("1e-9")
_STEPS = 12


class Jet(NamedTuple):
    """A point, its derivative along each parameter, and `second[i][j]` for j <= i."""

    point: Decimals
    first: list[Decimals]
    second: list[list[Decimals]]


class Chart(Protocol):
    def __call__(self, at: Sequence[Decimal]) -> Jet: ...


def context_for(bits: int, parts: Sequence[Hull | BezierPart]) -> Context:
    """Return a context in which the parts' points are right to about so many binary places."""
    degree = max((sum(part.piece.degrees) for part in parts if isinstance(part, BezierPart)), default=0)
    digits = (bits + max(part.magnitude for part in parts) + 2 * degree) * 31 // 100 + 8
    return Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, traps=[InvalidOperation, DivisionByZero])


def to_decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def to_dyadic(value: Decimal, bits: int) -> Fraction:
    return Fraction(int((value * (1 << bits)).to_integral_value()), 1 << bits)


def inner(a: Sequence[Decimal], b: Sequence[Decimal]) -> Decimal:
    return sum(map(mul, a, b), ZERO)


class Affine:
    """The blends of some points, by the shares of all but the first. One point alone has no parameters."""

    def __init__(self, points: Sequence[Point]) -> None:
        self._origin = list(map(to_decimal, points[0]))
        self._edges = [[to_decimal(x - o) for x, o in zip(point, points[0])] for point in points[1:]]
        self._second = [[[ZERO] * len(self._origin)] * len(points)] * len(points)

    def __call__(self, at: Sequence[Decimal]) -> Jet:
        point = [o + inner(at, column) for o, *column in zip(self._origin, *self._edges)]
        return Jet(point, self._edges, self._second)


class Rational:
    """A Bézier curve or patch, or its part over a box, in powers of parameters on [0, 1], at the current precision."""

    def __init__(self, part: BezierPart, box: Box = ()) -> None:
        nets, self._degrees = [net.restricted(box) for net in part.piece.nets], part.piece.degrees
        scale, length = Decimal(nets[-1].values[0]), self._degrees[-1] + 1
        self._is_weighted = bool(part.piece.weights)
        flat = ([c / scale for c in net.to_power().values] for net in nets[: None if self._is_weighted else -1])
        self._rows = [[values[k : k + length] for k in range(0, len(values), length)] for values in flat]

    def __call__(self, at: Sequence[Decimal]) -> Jet:
        last = _powers(at[-1], self._degrees[-1])
        if len(at) == 1:
            table = [[inner(rows[0], basis) for rows in self._rows] for basis in last]
            jet = Jet(table[0], [table[1]], [[table[2]]])
        else:
            across = _powers(at[0], self._degrees[0])
            lines = [[[inner(row, basis) for row in rows] for rows in self._rows] for basis in last]
            orders = (0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)
            table = [[inner(line, across[i]) for line in lines[j]] for i, j in orders]
            jet = Jet(table[0], table[1:3], [table[3:4], table[4:]])
        return _divided(jet) if self._is_weighted else jet


def _powers(x: Decimal, degree: int) -> tuple[Decimals, Decimals, Decimals]:
    """Return the powers of x, and their first and second derivatives."""
    values, slopes, bends = [ONE], [ZERO], [ZERO]
    for k in range(1, degree + 1):
        bends.append(k * slopes[-1])
        slopes.append(k * values[-1])
        values.append(x * values[-1])
    return values, slopes, bends


def _divided(jet: Jet) -> Jet:
    """Apply the quotient rule to homogeneous coordinates."""
    weight, rates = jet.point[-1], [each[-1] for each in jet.first]
    point = [x / weight for x in jet.point[:-1]]
    first = [[(x - each[-1] * p) / weight for x, p in zip(each, point)] for each in jet.first]
    second = [
        [
            [
                (x - each[-1] * p - rates[i] * b - rates[j] * a) / weight
                for x, p, a, b in zip(each, point, first[i], first[j])
            ]
            for j, each in enumerate(row)
        ]
        for i, row in enumerate(jet.second)
    ]
    return Jet(point, first, second)


class Model:
    """Half the squared distance between two jets' points, to second order in the parameters of both."""

    def __init__(self, ours: Jet, theirs: Jet) -> None:
        offset = [a - b for a, b in zip(ours.point, theirs.point)]
        self.square, self.columns = inner(offset, offset), [*ours.first, *([-x for x in c] for c in theirs.first)]
        self.gradient = [inner(offset, column) for column in self.columns]
        self.metric = [[inner(a, b) for b in self.columns[: i + 1]] for i, a in enumerate(self.columns)]
        self.hessian = [list(row) for row in self.metric]
        for jet, start, sign in ((ours, 0, 1), (theirs, len(ours.first), -1)):
            for i in range(len(jet.first)):
                for j in range(i + 1):
                    self.hessian[start + i][start + j] += sign * inner(offset, jet.second[i][j])

    def step(self, free: Sequence[int], flat: Decimal = FLAT) -> Decimals:
        """Return Newton's step in some parameters, or that of Gauss and Newton where the model is not convex."""
        return self._solved(self.hessian, free, flat) or self._solved(self.metric, free, flat) or []

    def step_in_box(self, at: Sequence[Decimal], flat: Decimal) -> Decimals:
        """Return a step that holds each parameter which is at an end of [0, 1] and would leave it."""
        free = [k for k, x in enumerate(at) if not _leaves(x, -self.gradient[k])]
        while True:
            step = self.step(free, flat)
            if (kept := [k for k in free if not _leaves(at[k], step[k])]) == free:
                return step
            free = kept

    def _solved(self, matrix: list[Decimals], free: Sequence[int], flat: Decimal) -> Decimals | None:
        """Eliminate from the last parameter to the first. One whose pivot is about zero stays as it is."""
        rows, right = [list(row) for row in matrix], [-g for g in self.gradient]
        pivots = []
        for k in reversed(free):
            least = flat * self.metric[k][k]
            if rows[k][k] < -least and matrix is self.hessian:
                return None
            if rows[k][k] > least:
                pivots.append(k)
                for i in (i for i in free if i < k):
                    factor = rows[k][i] / rows[k][k]
                    right[i] -= factor * right[k]
                    rows[i] = [x - factor * y for x, y in zip(rows[i], rows[k])]
        step = [ZERO] * len(right)
        for k in reversed(pivots):
            step[k] = (right[k] - inner(rows[k][:k], step)) / rows[k][k]
        return step


def _leaves(x: Decimal, step: Decimal) -> bool:
    return (x <= 0 and step < 0) or (x >= 1 and step > 0)


def clamped(at: Sequence[Decimal], step: Sequence[Decimal]) -> Decimals:
    return [min(max(x + dx, ZERO), ONE) for x, dx in zip(at, step)]


def _iterates(
    charts: Sequence[Chart], count: int, at: Decimals, flat: Decimal, enough: Decimal, steps: int
) -> Iterator[tuple[Decimal, Decimals]]:
    """Yield squared distances with their parameters, of which the first `count` are the first chart's."""
    for _ in range(steps):
        model = Model(charts[0](at[:count]), charts[1](at[count:]))
        yield model.square, at
        step = model.step_in_box(at, flat)
        if -inner(step, model.gradient) <= enough:
            return
        at = clamped(at, step)


def polished(
    parts: Sequence[Hull | BezierPart], places: Sequence[Place], bits: int, boxes: Sequence[Box] = ((), ())
) -> tuple[Place, Place]:
    """Return places, in any boxes, at which the distance is locally least to about 2**-bits. They may be no nearer."""
    with localcontext(context_for(bits + 16, parts)):
        charts, starts = zip(*map(_chart_at, parts, places, boxes))
        at, enough, count = starts[0] + starts[1], ONE / 4 ** (bits + 4), len(starts[0])
        # Reach the floor of a valley first. Only then is it safe to follow the floor, which may be all but level.
        for flat in (FLAT, FLAT**3):
            at = min(_iterates(charts, count, at, flat, enough, _STEPS + bits.bit_length()))[1]
        size = max(part.magnitude for part in parts)
        exact = [to_dyadic(x, bits + size + 8) for x in at]
    return _place(places[0], exact[:count], boxes[0]), _place(places[1], exact[count:], boxes[1])


def _chart_at(part: Hull | BezierPart, place: Place, box: Box) -> tuple[Chart, Decimals]:
    """Return a part, or the face of a hull that holds the place, as a function; and the place's parameters in it."""
    if isinstance(part, BezierPart):
        return Rational(part, box), [
            to_decimal((x - a) / (b - a)) for x, (a, b) in zip(place, box or [UNIT] * part.axes)
        ]
    shares = _shares(place)
    total = sum(shares.values())
    return Affine([part.vertices[k] for k in shares]), [to_decimal(x / total) for x in shares.values()][1:]


def _shares(mix: Mix) -> dict[int, Fraction]:
    shares: dict[int, Fraction] = {}
    for vertex, (share,) in zip(mix.vertices, mix.weights):
        shares[vertex] = shares.get(vertex, 0) + share
    return shares


def _place(start: Place, at: list[Fraction], box: Box) -> Place:
    if not isinstance(start, Mix):
        return tuple(map(along, box, at) if box else at)
    return Mix.of(list(_shares(start)), [max(1 - sum(at), 0), *at])
