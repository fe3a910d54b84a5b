"""The kinds "curve_sign", "curve_parameters" and "same_map". The checker finds each answer again."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import prod
from typing import Any

from ..arithmetic.polynomials import derivative, times
from ..arithmetic.roots import quotient
from ..arithmetic.univariate import (
    Dense,
    common_factor,
    dense,
    distinct,
    heading,
    is_nonnegative,
    is_positive,
    odd_part,
    roots_between,
    value,
)
from ..fields import items, record, require, vector
from ..geometry import splines, turning
from ..geometry.turning import Row, Span

# For a span: the polynomial whose simple roots are the answers inside it (none on a stretch), and answers at knots.
Found = tuple[Dense, list[Fraction]]


def check_sign(claim: Any, evidence: Any) -> str:
    record(claim, "claim", ("inputs", "sign", "interval", "strict", "holds"))
    record(evidence, "evidence", ())
    spans, sign, words = turning.read_question(claim, *items(claim["inputs"], "inputs", 1))
    require(type(claim["strict"]) is bool, "strict is not true or false")
    test = is_positive if claim["strict"] else is_nonnegative
    holds = all(test(span.invariant(sign)[0]) for span in spans)
    holds = holds and all(row[0] >= 0 for row in turning.corners(spans, sign).values())
    require(claim["holds"] is holds, "the verdict is wrong")
    return f"it is {str(holds).lower()} that {words}, zeros {'not ' * claim['strict']}being allowed"


def check_parameters(claim: Any, evidence: Any) -> str:
    record(claim, "claim", ("inputs", "of", "parameters", "intervals"))
    record(evidence, "evidence", ())
    spans, kind = turning.spans(*items(claim["inputs"], "inputs", 1)), claim["of"]
    size = len(spans[0].numerators) - 1
    is_known = kind == "cusps" or (kind, size) in (("inflections", 2), ("inflections", 3), ("torsion_zeros", 3))
    require(is_known, "the claim is not of the inflections, cusps or torsion zeros of a curve that has them")
    reversals = {t for t, arriving, leaving in turning.joints(spans) if _are_opposite(arriving, leaving)}
    found = list(_inflections(spans, reversals)) if kind == "inflections" else [_zeros(span, kind) for span in spans]
    at_knots = {t for _, knots in found for t in knots} | (reversals if kind == "cusps" else set())
    stretches: list[list[Fraction]] = []
    for span in (span for span, (polynomial, _) in zip(spans, found) if not polynomial):
        stretches.append(
            [stretches.pop()[0] if stretches and stretches[-1][1] == span.lower else span.lower, span.upper]
        )
        at_knots -= set() if kind == "inflections" else {span.lower, span.upper}
    intervals = [vector(ends, "an interval", 2) for ends in items(claim["intervals"], "intervals")]
    require(intervals == stretches, "the intervals are wrong")

    brackets = [vector(ends, "a parameter's interval", 2) for ends in items(claim["parameters"], "parameters")]
    require(all(a[1] < b[0] for a, b in pairwise(brackets)), "the parameters do not ascend")
    count = len(at_knots) + sum(roots_between(polynomial, 0, 1) for polynomial, _ in found if polynomial)
    require(len(brackets) == count, f"there are {count} parameters")
    starts = [span.lower for span in spans]
    for lower, upper in (ends for ends in brackets if ends[0] != ends[1] or ends[0] not in at_knots):
        i = bisect_right(starts, lower) - 1
        a, b = ((t - spans[i].lower) / (spans[i].upper - spans[i].lower) for t in (lower, upper))
        require(found[i][0] and 0 < a <= b < 1, "a parameter's interval is not inside a span")
        require(roots_between(found[i][0], a, b) if a < b else not value(found[i][0], a), "a parameter is wrong")
    return f"the curve has {count} isolated {kind.replace('_', ' ')}, one in each listed interval"


def _zeros(span: Span, kind: str) -> Found:
    p = common_factor(*map(dense, span.velocity())) if kind == "cusps" else span.invariant(1)[0]
    return p and distinct(p), [t for s, t in enumerate((span.lower, span.upper)) if not value(p, s)]


def _inflections(spans: list[Span], reversals: set[Fraction]) -> Iterator[Found]:
    """The binormal flips, and the velocity does not."""
    last: tuple[Fraction, Row] | None = None
    for i, span in enumerate(spans):
        if span.lower in reversals or (i and spans[i - 1].point(1) != span.point(0)):
            last = None
        pairs = combinations(velocity := span.velocity()[:-1], 2)
        binormal = [dense(turning.determinant([[x, y], [derivative(x, 0), derivative(y, 0)]])) for x, y in pairs]
        if not any(binormal):
            yield [], []
            continue
        flips, turns = (odd_part(common_factor(*each)) for each in (binormal, list(map(dense, velocity))))
        at_knot: list[Fraction] = [last[0]] if last and _are_opposite(last[1], heading(binormal, 0, 1)) else []
        yield quotient(flips, common_factor(flips, turns)), at_knot
        last = span.upper, heading(binormal, 1, -1)


def _are_opposite(a: Row, b: Row) -> bool:
    return turning.point_the_same_way(a, [-x for x in b])


def check_same_map(claim: Any, evidence: Any) -> str:
    record(claim, "claim", ("inputs", "holds"))
    require(type(claim["holds"]) is bool, "holds is not true or false")
    a, b = map(splines.read, items(claim["inputs"], "inputs", 2))
    require(len(a.knots) == len(b.knots) and len(max(a.net.values())) == len(max(b.net.values())), "the spaces differ")
    if not claim["holds"]:
        at = vector(record(evidence, "evidence", ("parameters",))["parameters"], "parameters", len(a.knots))
        require(_point(a, at) != _point(b, at), "the shapes agree at the parameters")
        return "the two shapes differ at the listed parameters"
    record(evidence, "evidence", ())
    axes = list(zip(a.breaks(), b.breaks()))
    require(all((p[0], p[-1]) == (q[0], q[-1]) for p, q in axes), "the domains differ")
    for box in product(*(pairwise(sorted({*p, *q})) for p, q in axes)):
        (*ours, below), (*theirs, under) = a.piece(box), b.piece(box)
        require(all(times(x, under) == times(y, below) for x, y in zip(ours, theirs)), "the shapes differ on a span")
    return "the two shapes have one domain, and the same point at every parameter"


def _point(shape: splines.Spline, at: list[Fraction]) -> list[Fraction] | None:
    """A knot belongs to the span after it, if there is one."""
    for box in reversed(shape.boxes()):
        if all(lower <= t <= upper for t, (lower, upper) in zip(at, box)):
            local = [(t - lower) / (upper - lower) for t, (lower, upper) in zip(at, box)]
            *numerators, weight = (sum(c * prod(map(pow, local, e)) for e, c in p.items()) for p in shape.piece(box))
            return [Fraction(numerator) / weight for numerator in numerators]
    return None
