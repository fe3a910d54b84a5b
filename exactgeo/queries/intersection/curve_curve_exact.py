"""Where two spans meet, by exact algebra: the pairs (s, t) in the unit square with a(s) = b(t).

The equations' gcd vanishes along the arcs that the spans share, and what is left of them has finitely many zeros.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz, fmpz_mpoly, fmpz_poly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.rings import lifted
from exactgeo.algebra.polynomials.subresultants import Rows, chain, rows_of
from exactgeo.algebra.reals.algebraic import Algebraic, of_rational, unit_roots
from exactgeo.algebra.reals.separation import separators
from exactgeo.algebra.solvers import isolated_zeros, multiplicity
from exactgeo.shapes.piecewise.rational import Span

Pair = tuple[Algebraic, Algebraic]


class Contact(NamedTuple):
    s: Algebraic
    t: Algebraic
    multiplicity: int | None


class Contacts(NamedTuple):
    """`points` have no multiplicity where the spans go on together. Along an arc s rises, and t rises or falls."""

    points: list[Contact]
    arcs: list[tuple[Pair, Pair]]


def contacts(a: Span, b: Span) -> Contacts:
    found = _of_whole_spans(a, b)
    if not (a.is_trimmed or b.is_trimmed):
        return found
    points = [each for each in found.points if a.keeps([each.s]) and b.keeps([each.t])]
    clipped = [ends for arc in found.arcs if (ends := _clipped(arc, a, b)) is not None]
    arcs = [(first, last) for first, last in clipped if first != last]
    touches = {first for first, last in clipped if first == last} - {end for arc in arcs for end in arc}
    return Contacts(points + [Contact(s, t, None) for s, t in sorted(touches)], arcs)


def _clipped(arc: tuple[Pair, Pair], a: Span, b: Span) -> tuple[Pair, Pair] | None:
    """Return the part of a shared arc that both spans keep, which may be one point."""
    ends = list(arc)
    for side, (ours, theirs) in enumerate(((a, b), (b, a))):
        low, high = sorted((0, 1), key=lambda k: ends[k][side])
        if ends[high][side] < ours.start or ends[low][side] > ours.end:
            return None
        for k, u in ((low, ours.start), (high, ours.end)):
            if not ours.keeps([ends[k][side]]):
                ends[k] = _partner(arc, side, u, ours, theirs)
    return ends[0], ends[1]


def _partner(arc: tuple[Pair, Pair], side: int, u: Algebraic, ours: Span, theirs: Span) -> Pair:
    """Return the pair of a shared arc that has u on one side. Both spans pass its point in the same order."""
    point, passes = ours.point(u), []
    for span, (first, last) in ((ours, [end[side] for end in arc]), (theirs, [end[1 - side] for end in arc])):
        inside = [x for x in Span(span.shape).parameters_at(point) if min(first, last) <= x <= max(first, last)]
        passes.append(inside if first < last else inside[::-1])
    other = passes[1][passes[0].index(u)]
    return (other, u) if side else (u, other)


def _of_whole_spans(a: Span, b: Span) -> Contacts:
    if a.is_point:
        return Contacts([Contact(a.start, t, None) for t in b.parameters_at(a.points[0])], [])
    if b.is_point:
        return Contacts([Contact(s, b.start, None) for s in a.parameters_at(b.points[0])], [])
    common, rest = factored_equations(a, b)
    shared, arcs = ([], []) if common.is_constant() else _shared_arcs(common, a, b)
    points = [
        Contact(zero.coordinates[0], zero.coordinates[1], zero.multiplicity or multiplicity(rest, zero))
        for zero in isolated_zeros(rest)[0]
        # The two parts of the solution can meet only where a span stops, and those places are among `shared`.
        if zero.coordinates not in shared
    ]
    ends = [end for arc in arcs for end in arc]
    return Contacts(points + [Contact(*pair, None) for pair in shared if pair not in ends], arcs)


def factored_equations(a: Span, b: Span) -> tuple[fmpz_mpoly, list[fmpz_mpoly]]:
    """Return the gcd of the numerators of a(s) - b(t), and each over it."""
    (*ours, below), (*theirs, under) = ([p.coeffs() for p in span.components] for span in (a, b))
    equations = [_determinant(x, below, y, under) for x, y in zip(ours, theirs)]
    common = reduce(fmpz_mpoly.gcd, equations)
    return common, equations if common.is_zero() else [equation / common for equation in equations]


def _determinant(a: Sequence[fmpz], b: Sequence[fmpz], c: Sequence[fmpz], d: Sequence[fmpz]) -> fmpz_mpoly:
    """Return a(s) d(t) - b(s) c(t)."""
    terms: Any = {(i, j): x * y for i, x in enumerate(a) for j, y in enumerate(d)}
    for i, x in enumerate(b):
        for j, y in enumerate(c):
            terms[i, j] = terms.get((i, j), 0) - x * y
    return rings.integer_ring(2).from_dict(terms)


def _shared_arcs(common: fmpz_mpoly, a: Span, b: Span) -> tuple[list[Pair], list[tuple[Pair, Pair]]]:
    """Return the zeros of the gcd above each critical s, and the arcs that link them.

    Where neither span stops or ends, both trace one smooth branch, so t is a strictly monotone function of s.
    """
    by_t, by_s = rows_of(common), rows_of(common, 0)
    if len(by_t) == len(by_s) == 2 and a.stationary.degree() == b.stationary.degree() == 0:
        return _hyperbola(by_t, by_s)
    stops = [fmpz_poly([c]) for c in b.stationary.coeffs()]
    critical = fmpz_poly([0, 1, -1]) * a.stationary * by_t[0] * sum(by_t) * chain(by_t, stops)[-1][0]
    distinct = critical / critical.gcd(critical.derivative())
    points = [(s, t) for s, t in isolated_zeros([common, lifted(distinct, 0)])[0]]
    columns = [list(column) for _, column in groupby(points, key=lambda pair: pair[0])]
    arcs: list[tuple[Pair, Pair]] = []
    for left, right in pairwise(columns):
        ends = [left[0][0], right[0][0]]
        arcs += zip(_limits(by_t, by_s, left, ends, 1), _limits(by_t, by_s, right, ends, -2))
    return points, arcs


def _hyperbola(by_t: Rows, by_s: Rows) -> tuple[list[Pair], list[tuple[Pair, Pair]]]:
    """Do the same for the usual gcd, which is linear in s and in t, so that its arcs end on the square's edges."""

    def across(rows: Rows, at: fmpq) -> list[fmpq]:
        slope = rows[1](at)
        return [value] if slope and 0 <= (value := -rows[0](at) / slope) <= 1 else []

    edges = fmpq(0), fmpq(1)
    found = [(s, t) for s in edges for t in across(by_t, s)]
    found = sorted(found + [(s, t) for t in edges for s in across(by_s, t) if s not in edges])
    points = [(of_rational(s), of_rational(t)) for s, t in found]
    links = zip(pairwise(points), pairwise(found))
    return points, [arc for arc, (left, right) in links if across(by_t, (left[0] + right[0]) / 2)]


def _limits(by_t: Rows, by_s: Rows, column: list[Pair], ends: list[Algebraic], nearest: int) -> list[Pair]:
    """Return, for each arc between two critical s from the lowest up, the point of `column` to which it runs."""
    cuts = separators([t for _, t in column])[1:-1] if len(column) > 1 else []
    # Between the column and the nearest place where an arc passes a cut, each arc stays beside its own point.
    passes = {s for cut in cuts for s in _roots_at(by_s, cut) if ends[0] < s < ends[1]}
    sample = separators([ends[0], *sorted(passes), ends[1]])[nearest]
    heights: Sequence[Any] = _roots_at(by_t, sample)
    return [column[bisect(cuts, t)] for t in heights]


def _roots_at(rows: Rows, at: Fraction) -> list[Algebraic]:
    return [root for root, _ in unit_roots(fmpq_poly([row(to_fmpq(at)) for row in rows]).numer())]
