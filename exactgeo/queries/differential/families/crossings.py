"""The number of crossings in a family: the isolated pairs (s, t) at which two spans are at one point.

The solutions in the unit square are cut into columns, above the roots in s of some polynomials, and arcs between
the columns. While those roots stay apart, and the equations' gcd above each keeps its degree and its roots stay apart
and off the edges, the picture is the same. The events are where one of these fails.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, pairwise, product
from typing import Any

from flint import fmpq_mpoly

from exactgeo.algebra.solvers.towers import (
    ENDS,
    RING,
    Ground,
    Root,
    S,
    T,
    at,
    critical_abscissas,
    degree,
    distinct,
    fences,
    gcd_where,
    irreducible_factors,
    unit_roots_above,
)
from exactgeo.queries.differential.families.events import Event, collisions, split
from exactgeo.queries.differential.families.spans import SymbolicSpan, Vector, contours

# A curve's spans, and whether a closed contour's two ends are one place.
Spans = tuple[Sequence[SymbolicSpan], bool]


def crossing_events(first: Spans, second: Spans | None) -> Iterator[Event]:
    for spans, _ in filter(None, (first, second)):
        yield from (a.gap(b) for a, b in pairwise(spans))
        yield from (spans[run[-1]].gap(spans[run[0]]) for run in contours(spans, fmpq_mpoly.is_zero))
    for _, _, equations in _pairs(first, second):
        yield from _pair_events(equations)


def count_crossings(first: Spans, second: Spans | None, value: Ground) -> int:
    inside, on_edges = 0, dict[Any, bool]()
    following = [_following(curve, value) for curve in (first, second or first)]
    for i, j, equations in _pairs(first, second):
        isolated = 0
        for s, t, is_isolated in _columns(equations, value):
            if not s.is_end and not t.is_end:
                isolated += is_isolated
                continue
            # Other pairs of spans hold this place too, and an arc in any of them absorbs it.
            sites = [
                (later[k], 0) if root.is_end and root.lower and k in later else (k, root.algebraic(value))
                for later, k, root in zip(following, (i, j), (s, t))
            ]
            if second or sites[0] != sites[1]:
                key = tuple(sites) if second else frozenset(sites)
                on_edges[key] = on_edges.get(key, True) and is_isolated
        inside += isolated // 2 if second is None and i == j else isolated
    return inside + sum(on_edges.values())


def _following(curve: Spans, value: Ground) -> dict[int, int]:
    """Return the span that starts where each one ends, if there is one."""
    spans, has_seams = curve
    following: dict[int, int] = {}
    for run in contours(spans, value.vanishes):
        following.update(pairwise(run))
        if has_seams and all(map(value.vanishes, spans[run[-1]].gap(spans[run[0]]))):
            following[run[-1]] = run[0]
    return following


def _pairs(first: Spans, second: Spans | None) -> Iterator[tuple[int, int, Vector]]:
    ours, (a, _, t) = list(enumerate(first[0])), RING.gens()
    for (i, p), (j, q) in product(ours, enumerate(second[0])) if second else combinations_with_replacement(ours, 2):
        *numerators, weight = (each.compose(a, t, t) for each in (*q.numerators, q.weight))
        yield i, j, [x * weight - y * p.weight for x, y in zip(p.numerators, numerators)]


def _pair_events(equations: Vector) -> Iterator[Event]:
    common, rest = split(equations)
    factors = irreducible_factors([common])
    sheets = [p for p in factors if degree(p, T)]
    outline = [*ENDS, *(at(p, T, end) for p in factors for end in (0, 1)), *(p.discriminant(T) for p in sheets)]
    outline += [p.resultant(q, T) for p, q in combinations(sheets, 2)]
    for curve in irreducible_factors([gcd_where(fmpq_mpoly.is_zero, rest, T)[0]]):
        above, conditions = _gcd_along(curve, rest)
        if degree(above, T) or not degree(curve, S):
            outline.append(curve)
        else:  # As with space curves, whose shadows cross: the spans meet only at some points of this curve.
            # Eliminating in a second order removes the points that only the first order gives.
            yield [curve, *conditions, *_gcd_along(curve, rest[::-1])[1]]
    curves = irreducible_factors(outline)
    yield from collisions(curves)
    for curve in (curve for curve in curves if degree(curve, S)):
        above, conditions = _gcd_along(curve, equations)
        if degree(above, T) > 1:
            conditions += _gcd_along(curve, [above, above.derivative(T)])[1]
        yield from ([curve, condition] for condition in conditions)
        for edge in ([at(each, T, end) for each in equations] for end in (0, 1)):
            if not all((each % curve).is_zero() for each in edge):
                yield [curve, *edge]


def _gcd_along(curve: fmpq_mpoly, polynomials: Vector) -> tuple[fmpq_mpoly, list[fmpq_mpoly]]:
    return gcd_where(lambda coefficient: (coefficient % curve).is_zero(), polynomials, T)


def _columns(equations: Vector, value: Ground) -> Iterator[tuple[Root, Root, bool]]:
    """Yield the solutions above each critical s, and whether they are isolated. Of a whole column, yield the ends."""
    equations = list(map(value.reduced, equations))
    places, has_arcs = critical_abscissas(equations, value)
    for k, s in enumerate(places):
        if (column := unit_roots_above(s, equations, T)) is None:
            yield from ((s, t, False) for t in unit_roots_above(s, [RING.gen(T) ** 2 - RING.gen(T)], T) or ())
        elif column:
            reached = _reached(equations, value, s, places[max(k - 1, 0) : k + 2], column) if has_arcs else ()
            yield from ((s, t, n not in reached) for n, t in enumerate(column))


def _reached(equations: Vector, value: Ground, s: Root, around: list[Root], column: list[Root]) -> set[int]:
    """Return the points of a column to which an arc runs."""
    cuts = fences(column)
    # Between the column and the nearest place where an arc passes a cut, each arc stays beside its own point.
    passes = [each for cut in cuts for each in unit_roots_above(value, [at(p, T, cut) for p in equations], S) or ()]
    marks = distinct([*around, *passes])
    k = marks.index(s)
    reached = set()
    for sample in fences(marks[max(k - 1, 0) : k + 2]):
        heights = unit_roots_above(value, [at(p, S, sample) for p in equations], T) or ()
        reached |= {sum(t.sign(RING.gen(T) - cut) > 0 for cut in cuts) for t in heights}
    return reached
