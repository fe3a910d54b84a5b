"""Matching a stretch of a curve with its nearest points on another part, and the distance between matched points.

A match is a polynomial path q in the other part's parameters. Whatever q is, |A(t) - B(q(t))| is at least the distance
from A(t) to B, and its square is a quotient of polynomials that Bernstein coefficients bound. So q is only proposed: it
interpolates the feet of perpendiculars, which makes the bound tight to a high order in the stretch's length.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import fmpq_mat, fmpz_poly

from exactgeo.algebra.numbers import floor_log2, from_fmpq, over_common_denominator, to_fmpq
from exactgeo.algebra.polynomials.tensors import Tensor
from exactgeo.queries.distance.descent import (
    FLAT,
    ONE,
    ZERO,
    Decimals,
    Jet,
    Model,
    Rational,
    clamped,
    inner,
    to_decimal,
    to_dyadic,
)
from exactgeo.queries.distance.parts import BezierPart, Hull, Place, Range, along

# The Bernstein coefficients, all in [0, 1], of each of a part's parameters.
Path = tuple[tuple[Fraction, ...], ...]


class Match(NamedTuple):
    """A stretch that runs from the one before it up `to` a parameter, and its path on the part `onto`.

    `halvings` has its cells, a cell before its halves: 0 for one that was halved, and else `None`.
    """

    to: Fraction
    onto: int
    path: Path
    halvings: list[int | None]


Cover = list[list[Match]]

_NEWTON_STEPS, _SECANT_STEPS = 16, 24


def squared_gap(curve: BezierPart, ends: Range, target: BezierPart | Hull, path: Path, bits: int) -> Tensor:
    """Return the coefficients of a numerator and a denominator of the squared distance between matched points.

    They are rounded, so that each quotient grows, by about 2**-bits.
    """
    # With x = t / (1 - t), coefficients times their binomials multiply as polynomials in x do.
    *ours, below = (_scaled(net.restricted([ends]).values) for net in curve.piece.nets)
    degree = curve.piece.degrees[0]
    if isinstance(target, Hull):
        weight, *point = target.rows[0]
        theirs = [fmpz_poly([x]) for x in (*point, weight)]
    else:
        bases = [_basis(n, row) for n, row in zip(target.piece.degrees, path)]
        theirs = [_contracted(net.values, bases) for net in target.piece.nets]
        degree += sum(n * (len(row) - 1) for n, row in zip(target.piece.degrees, path))
    square = sum(((a * theirs[-1] - b * below) ** 2 for a, b in zip(ours, theirs)), fmpz_poly())
    weights, binomials = (below * theirs[-1]) ** 2, _binomials(2 * degree)
    shift = min(int(w).bit_length() - c.bit_length() for w, c in zip(weights.coeffs(), binomials)) - bits
    up, divisors = max(-shift, 0), [c << max(shift, 0) for c in binomials]
    numerators = [-((-int(square[k]) << up) // c) for k, c in enumerate(divisors)]
    denominators = [(int(weights[k]) << up) // c for k, c in enumerate(divisors)]
    return np.array([numerators, denominators], object)


@cache
def _binomials(n: int) -> list[int]:
    return [math.comb(n, k) for k in range(n + 1)]


def _scaled(coefficients: Sequence[int]) -> fmpz_poly:
    return fmpz_poly([b * c for b, c in zip(_binomials(len(coefficients) - 1), coefficients)])


def _basis(degree: int, row: Sequence[Fraction]) -> list[fmpz_poly]:
    """Return one multiple of the Bernstein polynomials at a parameter of a path."""
    values, scale = over_common_denominator(row)
    u, rest = _scaled(values), _scaled([scale - x for x in values])
    return [b * u**i * rest ** (degree - i) for i, b in enumerate(_binomials(degree))]


def _contracted(values: Sequence[int | fmpz_poly], bases: Sequence[list[fmpz_poly]]) -> fmpz_poly:
    for basis in reversed(bases):
        rows = (values[k : k + len(basis)] for k in range(0, len(values), len(basis)))
        values = [sum((b * x for b, x in zip(basis, row)), fmpz_poly()) for row in rows]
    return fmpz_poly(values[0])


class Foot(NamedTuple):
    """The nearest parameters of a part to a curve's point at `t`. `wish` has each as it would be without its border."""

    t: Decimal
    at: Decimals
    wish: Decimals


class Matcher:
    """Proposes paths whose points are within about `resolution` of the feet. Use it in a `descent.context_for`."""

    def __init__(self, size: Fraction, resolution: Fraction) -> None:
        accuracy = max(floor_log2(size / resolution), 0)
        self._bits, self._degree = accuracy + 16, 2 * max(accuracy // 12, 3)
        self._resolution, self._noise = to_decimal(resolution), ONE / (1 << accuracy + 4)
        self._charts: dict[BezierPart, Rational] = {}

    def constant(self, target: BezierPart | Hull, seed: Place) -> Path:
        return tuple((to_dyadic(to_decimal(x), self._bits),) for x in seed) if target.axes else ()

    def match(self, curve: BezierPart, ends: Range, target: BezierPart, seed: Place) -> tuple[Range, Path]:
        """Follow the foot from `seed`, at the middle of a range, until it reaches or leaves a border of the target.

        Return how far that went, and the path there.
        """
        feet, reached = self._follow(curve, ends, target, list(map(to_decimal, seed)), stops=True)
        if reached != ends:
            start = min(feet, key=lambda foot: abs(2 * foot.t - to_decimal(sum(reached, Fraction(0))))).at
            feet, _ = self._follow(curve, reached, target, start, stops=False)
        matrix = [list(map(to_decimal, row)) for row in _from_nodes(self._degree)]
        rows = ([inner(row, values) for row in matrix] for values in zip(*(foot.at for foot in feet)))
        return reached, tuple(map(self._simplified, rows))

    def jump(
        self, curve: BezierPart, ends: Range, targets: Sequence[BezierPart | Hull], seeds: Sequence[Place]
    ) -> Fraction | None:
        """Return where the nearest point jumps, given each end's own part and place. The ends may be in any order."""
        starts = [list(map(to_decimal, seed)) if part.axes else [] for part, seed in zip(targets, seeds)]

        def difference(t: Decimal) -> Decimal:
            point, lengths = self._chart(curve)([t]).point, []
            for side, part in enumerate(targets):
                if isinstance(part, Hull):
                    other = list(map(to_decimal, part.vertices[0]))
                else:
                    starts[side] = self._foot(curve, part, t, starts[side]).at
                    other = self._chart(part)(starts[side]).point
                lengths.append(sum(((a - b) ** 2 for a, b in zip(point, other)), ZERO).sqrt())
            return lengths[0] - lengths[1]

        first, last = ((t, difference(t)) for t in map(to_decimal, ends))
        if first[1] < -self._resolution and last[1] > self._resolution:
            return to_dyadic(_root(difference, first, last, self._resolution), self._bits)
        return None

    def _follow(
        self, curve: BezierPart, ends: Range, target: BezierPart, start: Decimals, *, stops: bool
    ) -> tuple[list[Foot], Range]:
        nodes, reached = [to_decimal(along(ends, x)) for x in _nodes(self._degree)], list(ends)
        half = self._degree // 2
        sides = [[middle := self._foot(curve, target, nodes[half], start)], [middle]]
        for side, (feet, rest) in enumerate(zip(sides, (nodes[half - 1 :: -1], nodes[half + 1 :]))):
            for t in rest:
                last, before = feet[-1], feet[-2] if len(feet) > 1 else sides[0][min(side, len(sides[0]) - 1)]
                ratio = (t - last.t) / (last.t - before.t) if last.t != before.t else ZERO
                guess = clamped(last.at, [(a - b) * ratio for a, b in zip(last.at, before.at)])
                foot = self._foot(curve, target, t, guess)
                if stops and (cut := self._border(curve, target, feet, foot)) is not None:
                    reached[side] = min(max(to_dyadic(cut, self._bits), ends[0]), ends[1])
                    break
                feet.append(foot)
        if reached[0] >= reached[1]:
            return self._follow(curve, ends, target, start, stops=False)
        return sides[0][:0:-1] + sides[1], (reached[0], reached[1])

    def _border(self, curve: BezierPart, target: BezierPart, feet: list[Foot], foot: Foot) -> Decimal | None:
        """Return the first parameter, after those of some feet and before another's, where a border is crossed."""
        cuts = []
        for axis in range(target.axes):
            for end in (ZERO, ONE):
                clear = [each for each in feet if abs(each.wish[axis] - end) > self._noise]
                beyond = foot.wish[axis] - end
                if clear and abs(beyond) > self._noise and (clear[-1].wish[axis] - end) * beyond < 0:

                    def excess(t: Decimal, axis: int = axis, end: Decimal = end, last: Foot = clear[-1]) -> Decimal:
                        guess = [a + (b - a) * (t - last.t) / (foot.t - last.t) for a, b in zip(last.at, foot.at)]
                        return self._foot(curve, target, t, guess).wish[axis] - end

                    known = clear[-1].t, clear[-1].wish[axis] - end
                    cuts.append(_root(excess, known, (foot.t, beyond), self._noise / 16))
        return min(cuts, key=lambda t: abs(t - feet[0].t), default=None)

    def _foot(self, curve: BezierPart, target: BezierPart, t: Decimal, at: Decimals) -> Foot:
        point, chart = Jet(self._chart(curve)([t]).point, [], []), self._chart(target)
        for _ in range(_NEWTON_STEPS):
            model, before = Model(point, chart(at)), at
            at = clamped(at, step := model.step_in_box(at, FLAT))
            if inner(step, step) * 256 <= self._noise:  # The next step would be about its square.
                break
        free = [k for k, x in enumerate(at) if 0 < x < 1]
        wish = [x if k in free else before[k] + model.step(sorted([*free, k]))[k] for k, x in enumerate(at)]
        return Foot(t, at, wish)

    def _chart(self, part: BezierPart) -> Rational:
        if part not in self._charts:
            self._charts[part] = Rational(part)
        return self._charts[part]

    def _simplified(self, row: Decimals) -> tuple[Fraction, ...]:
        """Round coefficients into [0, 1]. Those of a line or a constant get its degree, which keeps products short."""
        first, last, n = row[0], row[-1], len(row) - 1
        if all(abs(x - first - (last - first) * k / n) <= self._noise for k, x in enumerate(row)):
            row = [first] if abs(last - first) <= self._noise else [first, last]
        return tuple(to_dyadic(min(max(x, ZERO), ONE), self._bits) for x in row)


def _root(
    function: Callable[[Decimal], Decimal], a: tuple[Decimal, Decimal], b: tuple[Decimal, Decimal], small: Decimal
) -> Decimal:
    """Return about a zero between two (argument, value) pairs of opposite signs, by Anderson and Björck's method."""
    for _ in range(_SECANT_STEPS):
        t = b[0] - b[1] * (b[0] - a[0]) / (b[1] - a[1])
        if abs(value := function(t)) <= small:
            break
        factor = 1 - value / b[1]
        a, b = b if value * b[1] < 0 else (a[0], a[1] * (factor if factor > 0 else ONE / 2)), (t, value)
    return t


@cache
def _nodes(degree: int) -> list[Fraction]:
    """Return shares that crowd towards 0 and 1 as Chebyshev's points do."""
    return [x * x * (3 - 2 * x) for x in (Fraction(k, degree) for k in range(degree + 1))]


@cache
def _from_nodes(n: int) -> list[list[Fraction]]:
    """Return the rows that give Bernstein coefficients from values at the nodes."""
    rows = [[to_fmpq(b * x**i * (1 - x) ** (n - i)) for i, b in enumerate(_binomials(n))] for x in _nodes(n)]
    return [list(map(from_fmpq, row)) for row in fmpq_mat(rows).inv().tolist()]
