"""SLEFEs (Lutterkort and Peters): broken lines below and above a polynomial, from exact tables.

A polynomial on [0, 1] is its chord plus Σ δⱼ aⱼ, where δⱼ is the second difference of its Bernstein coefficients at j.
Each aⱼ is convex, so it is below its chords and above its tangents.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.polynomials.bernstein import Net, Row
from exactgeo.queries.enclosures.basis import to_matrix

_BITS = 40


class Table(NamedTuple):
    """Bounds on one aⱼ at evenly spaced breakpoints. Between two, `lower` is under the tangent at one of `tangents`."""

    lower: tuple[Fraction, ...]
    upper: tuple[Fraction, ...]
    tangents: tuple[Fraction, ...]


@lru_cache(maxsize=64)
def tables(degree: int, breakpoints: int) -> tuple[Table, ...]:
    """Return the tables of a₁ and on.

    >>> tables(3, 4)[0].upper[1], round(float(tables(3, 4)[0].lower[1]), 9)
    (Fraction(-10, 27), -0.439891805)
    """
    first = [_table(_convex_function(degree, j), breakpoints) for j in range(1, degree // 2 + 1)]
    mirrors = [Table(t.lower[::-1], t.upper[::-1], tuple(1 - x for x in t.tangents[::-1])) for t in first]
    return (*first, *mirrors[: (degree - 1) // 2][::-1])


def _convex_function(n: int, j: int) -> fmpq_poly:
    net = Net((n,), [Fraction(-min(j, k) * (n - max(j, k)), n) for k in range(n + 1)])
    return fmpq_poly(to_matrix([net.to_power().values]).entries())


def _table(function: fmpq_poly, breakpoints: int) -> Table:
    """Start with the tangent parallel to the chord that is furthest from the function, and go outward by tangents."""
    slope = function.derivative()
    xs = [fmpq(i, breakpoints - 1) for i in range(breakpoints)]
    upper = [function(x) for x in xs]

    def tangent(touch: fmpq, x: fmpq) -> fmpq:
        return function(touch) + slope(touch) * (x - touch)

    def below(touch: fmpq, x: fmpq) -> fmpq:
        return fmpq((tangent(touch, x) * 2**_BITS).floor(), 2**_BITS)

    def is_flatter(chord: fmpq, touch: fmpq) -> bool:
        return slope(touch) <= chord

    def clears(i: int, touch: fmpq) -> bool:
        return tangent(touch, xs[i]) >= lower[i]

    chords = [(b - a) * (breakpoints - 1) for a, b in pairwise(upper)]
    touches = [_furthest(partial(is_flatter, chord), *ends) for chord, ends in zip(chords, pairwise(xs))]
    widest = max(range(breakpoints - 1), key=lambda i: upper[i] - tangent(touches[i], xs[i]))
    lower = {i: below(touches[widest], xs[i]) for i in (widest, widest + 1)}
    outward = [*pairwise(range(widest + 1, breakpoints)), *pairwise(range(widest, -1, -1))]
    for known, new in outward:
        touch = touches[min(known, new)] = _furthest(partial(clears, known), xs[known], xs[new])
        lower[new] = below(touch, xs[new])
    return Table(*(tuple(map(from_fmpq, row)) for row in ([lower[i] for i in range(breakpoints)], upper, touches)))


def _furthest(holds: Callable[[fmpq], bool], near: fmpq, far: fmpq) -> fmpq:
    """Bisect for the last point at which a condition holds. It does at `near`."""
    if holds(far):
        return far
    for _ in range(_BITS):
        middle = (near + far) / 2
        near, far = (middle, far) if holds(middle) else (near, middle)
    return near


def bounds(net: Net, breakpoints: Sequence[int]) -> tuple[Net, Net]:
    """Return the values, on the grid of breakpoints, of piecewise multilinear functions below and above a polynomial.

    Bernstein polynomials are not negative, so bounds along one axis can be bounded in turn along the next.
    """
    lower = upper = net
    for axis, count in enumerate(breakpoints):
        lower = lower.along(axis, partial(_broken_line, count, False))
        upper = upper.along(axis, partial(_broken_line, count, True))
    return lower, upper


def _broken_line(breakpoints: int, above: bool, row: Row) -> Row:
    line = [row[0] + (row[-1] - row[0]) * Fraction(i, breakpoints - 1) for i in range(breakpoints)]
    for table, a, b, c in zip(tables(len(row) - 1, breakpoints), row, row[1:], row[2:]):
        bend = a - 2 * b + c
        line = [y + bend * bound for y, bound in zip(line, table.upper if (bend > 0) == above else table.lower)]
    return line
