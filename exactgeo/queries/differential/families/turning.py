"""The numbers of inflections and cusps in a family, by the definitions of `convexity.invariants`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from flint import fmpq_mpoly

from exactgeo.algebra.solvers.towers import ENDS, ZERO, Ground, Root, S, at, irreducible_factors, unit_roots_above
from exactgeo.queries.differential.families.events import Event, collisions, split
from exactgeo.queries.differential.families.spans import SymbolicSpan, Vanishes, Vector, contours


def cusp_events(spans: Sequence[SymbolicSpan]) -> Iterator[Event]:
    yield from (a.gap(b) for a, b in pairwise(spans))
    yield from _zero_events([[span.velocity()] for span in spans])
    yield from _joint_events([span.velocity() for span in spans])


def inflection_events(spans: Sequence[SymbolicSpan]) -> Iterator[Event]:
    yield from (a.gap(b) for a, b in pairwise(spans))
    yield from _zero_events([[span.velocity(), _binormal(span)] for span in spans])
    yield from _joint_events([span.velocity() for span in spans])
    yield from _joint_events(list(map(_binormal, spans)))


def count_cusps(spans: Sequence[SymbolicSpan], value: Ground) -> int:
    inside, at_knots, resting = 0, _reversals(spans, value), set[int]()
    for i, span in enumerate(spans):
        if (roots := unit_roots_above(value, span.velocity(), S)) is None:
            resting |= {i, i + 1}
        else:
            inside += sum(not root.is_end for root in roots)
            at_knots |= {i + int(root.lower) for root in roots if root.is_end}
    return inside + len(at_knots - resting)


def count_inflections(spans: Sequence[SymbolicSpan], value: Ground) -> int:
    fresh = _reversals(spans, value) | {contour[0] for contour in contours(spans, value.vanishes)}
    total, last = 0, None
    for i, span in enumerate(spans):
        binormal, last = _binormal(span), None if i in fresh else last
        if (roots := unit_roots_above(value, binormal, S)) is not None:
            total += last is not None and _are_opposite(last, _heading(binormal, 0, value.vanishes), value)
            total += sum(not r.is_end and _flips(binormal, r) and not _flips(span.velocity(), r) for r in roots)
            last = _heading(binormal, 1, value.vanishes)
    return total


def _zero_events(spans: Sequence[Sequence[Vector]]) -> Iterator[Event]:
    """Yield where the zeros of a span's vectors, or their orders, can change."""
    for vectors in spans:
        commons, rests = zip(*map(split, vectors))
        yield from rests
        yield from collisions(irreducible_factors([*commons, *ENDS]))


def _joint_events(vectors: Sequence[Vector]) -> Iterator[Event]:
    """Yield where the directions on the two sides of a joint become parallel."""
    is_zero = fmpq_mpoly.is_zero
    for before, after in pairwise(vector for vector in vectors if not all(map(is_zero, vector))):
        yield _minors(_heading(before, 1, is_zero), _heading(after, 0, is_zero))


def _reversals(spans: Sequence[SymbolicSpan], value: Ground) -> set[int]:
    """Return the spans that leave in the direction from which the curve arrived."""
    found = set()
    for contour in contours(spans, value.vanishes):
        moving = [(i, v) for i in contour if not all(map(value.vanishes, v := spans[i].velocity()))]
        for (_, before), (i, after) in pairwise(moving):
            if _are_opposite(_heading(before, 1, value.vanishes), _heading(after, 0, value.vanishes), value):
                found.add(i)
    return found


def _minors(a: Vector, b: Vector) -> Vector:
    return [p * s - q * r for (p, q), (r, s) in combinations(zip(a, b), 2)]


def _binormal(span: SymbolicSpan) -> Vector:
    velocity = span.velocity()
    return _minors(velocity, [v.derivative(S) for v in velocity])


def _heading(vector: Vector, end: int, vanishes: Vanishes) -> Vector:
    """Return the direction, just inside an end of the span, of a vector that is not always zero."""
    while all(map(vanishes, values := [at(each, S, end) for each in vector])):
        vector = [each.derivative(S) * (1 - 2 * end) for each in vector]
    return values


def _are_opposite(a: Vector, b: Vector, value: Ground) -> bool:
    return all(map(value.vanishes, _minors(a, b))) and value.sign(sum((p * q for p, q in zip(a, b)), ZERO)) < 0


def _flips(vector: Vector, root: Root) -> bool:
    """Whether the vector vanishes there to an odd order."""
    is_odd = False
    while all(map(root.vanishes, vector)):
        vector, is_odd = [each.derivative(S) for each in vector], not is_odd
    return is_odd
