"""Whether a curve's derivative is nowhere zero, and it turns back at no knot."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from fractions import Fraction

from flint import arb

from exactgeo.algebra.reals.precision import working
from exactgeo.audit.curves import Curve
from exactgeo.audit.findings import PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.formulas import BITS, Formula, is_zero
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, near, place, witness
from exactgeo.queries.differential.invariants import cusps
from exactgeo.results import Json
from exactgeo.shapes.nurbs import NURBS

STEPS = 400

_WORDS = {"cusp": "the derivative is zero or reverses", "stationary": "the curve stands still"}


def check_regular(name: str, curve: Curve) -> Finding:
    found: list[Json] = []
    is_open = False
    for segment in curve.segments:
        if isinstance(segment, NURBS):
            found += _of_spline(segment)
        elif not _always_moves(segment):
            found += _at_ends(segment)
            is_open = True
    found = [each for each, last in zip(found, [None, *found]) if each != last]  # Both sides of a joint.
    if found:
        message = f"{_WORDS[found[0]['kind']]} {place(found[0])}{and_others(len(found))}"
        return Finding("regular", (name,), REFUTED, message, tuple(found[:MOST_WITNESSES]))
    if is_open:
        return Finding("regular", (name,), UNDECIDED, "bounds cannot keep an irrational curve's derivative from zero")
    return Finding("regular", (name,), PROVED, "the derivative is nowhere zero")


def _of_spline(spline: NURBS) -> Iterator[Json]:
    zeros = cusps(spline)
    yield from (witness("cusp", [t], spline(near(t))) for t in zeros)
    yield from (witness("stationary", ends, spline(ends[0])) for ends in zeros.intervals)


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
