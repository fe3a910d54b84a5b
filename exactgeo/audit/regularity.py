"""Whether a curve's derivative is nowhere zero, and it turns back at no knot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import cast

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy_arithmetic import as_real
from exactgeo.audit.curves import AuditedCurve, has_spans
from exactgeo.audit.findings import PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, near, place, witness
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.differential.invariants import cusps, cusps_of
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve, point_at_real
from exactgeo.shapes.path import Segment, joined_path
from exactgeo.shapes.piecewise.rational import Span

_WORDS = {"cusp": "the derivative is zero or reverses", "stationary": "the curve stands still"}


def check_regular(name: str, curve: AuditedCurve) -> Finding:
    found: list[Json] = []
    is_open = False
    for index, segment in enumerate(curve.segments):
        if has_spans(segment):
            found += _of_spans(cast(Sequence[Span], curve.parts_of(index)))
            continue
        try:
            found += _of_formula(segment, index if segment is not curve.shape else None)
        except (UndecidedError, InputError):
            is_open = True
    found = [each for each, last in zip(found, [None, *found]) if each != last]  # Both sides of a joint.
    if found:
        message = f"{_WORDS[found[0]['kind']]} {place(found[0])}{and_others(len(found))}"
        return Finding("regular", (name,), REFUTED, message, tuple(found[:MOST_WITNESSES]))
    if is_open:
        return Finding("regular", (name,), UNDECIDED, "bounds cannot keep an irrational curve's derivative from zero")
    return Finding("regular", (name,), PROVED, "the derivative is nowhere zero")


def _of_spans(spans: Sequence[Span]) -> Iterator[Json]:
    def point(t: Fraction) -> tuple[Fraction, ...]:
        span = next((span for span in spans if t < span.upper), spans[-1])
        return span.shape(min(max((t - span.lower) / (span.upper - span.lower), 0), 1))

    found, stretches = cusps_of(spans)
    yield from (witness("cusp", [t], point(near(t))) for t in sorted(set(map(Algebraic, found))))
    yield from (witness("stationary", ends, point(ends[0])) for ends in stretches)


def _of_formula(segment: Curve, index: int | None) -> list[Json]:
    """A path's segment is asked about as a path of its own, whose parameters are those less its index."""
    alone = segment if index is None else joined_path([cast(Segment, segment)], [0])
    found = cusps(alone)
    places = [("cusp", [t]) for t in found] + [("stationary", list(ends)) for ends in found.intervals]
    return [witness(kind, [t + (index or 0) for t in ts], point_at_real(alone, as_real(ts[0]))) for kind, ts in places]
