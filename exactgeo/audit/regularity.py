"""Whether a curve's derivative is nowhere zero, and it turns back at no knot."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import cast

from flint import arb

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.precision import working
from exactgeo.audit.curves import AuditedCurve
from exactgeo.audit.findings import PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.formulas import BITS, Formula, is_zero
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, near, place, witness
from exactgeo.queries.differential.invariants import cusps_of
from exactgeo.results import Json
from exactgeo.shapes.piecewise.rational import Span

STEPS = 400

_WORDS = {"cusp": "the derivative is zero or reverses", "stationary": "the curve stands still"}


def check_regular(name: str, curve: AuditedCurve) -> Finding:
    found: list[Json] = []
    is_open = False
    for parts in curve.parts:
        if not isinstance(parts[0], Formula):
            found += _of_spans(cast(Sequence[Span], parts))
        elif not _always_moves(parts[0]):
            found += _at_ends(parts[0])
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


def _always_moves(formula: Formula) -> bool:
    with working(BITS):
        pending = deque([(0.5, 0.5)])
        for _ in range(STEPS):
            middle, radius = pending.popleft()
            if not formula.moves(arb(middle, radius)):
                if radius < 2**-48:  # Halves would no longer be doubles.
                    return False
                pending += [(middle - radius / 2, radius / 2), (middle + radius / 2, radius / 2)]
            elif not pending:
                return True
    return False


def _at_ends(formula: Formula) -> Iterator[Json]:
    for end in (0, 1):
        if is_zero(formula.derivative_at(end, 1)):
            with working(BITS):
                t = formula.parameter(arb(end)) if formula.index is None else Fraction(formula.index + end)
                found = witness("cusp", [t], formula.point(arb(end)))
            yield found
