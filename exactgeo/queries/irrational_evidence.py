"""The certificates of answers about curves with algebraic numbers, arcs and other formulas."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import from_fmpq, to_text
from exactgeo.algebra.reals.algebraic import Algebraic, simplest_type
from exactgeo.algebra.reals.field_numbers import embedded, field_of
from exactgeo.algebra.reals.lazy_arithmetic import Value, bounds, lazy
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.errors import InputError, LimitError
from exactgeo.results import Json, envelope
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.pieces import all_pieces
from exactgeo.shapes.piecewise.rational import Span

_STEP = Fraction(1, 1 << 64)


def is_plain(curve: Curve, point: Sequence[Value] = ()) -> bool:
    """Whether a curve, its ends and a point are rational, so that a certificate can give every answer exactly."""
    return all(isinstance(x, Fraction) for x in point) and all(isinstance(each, Span) for each in all_pieces(curve))


def irrational_certificate(kind: str, curves: Sequence[Curve], point: Sequence[Value] | None, claim: Json) -> Json:
    """The evidence writes the algebraic inputs in one field, which the checker has no means to find."""
    inputs = [curve.to_json() for curve in curves]
    if "fresnel" in str(inputs):
        raise InputError("the checker does not know Fresnel's integrals, so this answer has no certificate")
    numbers = [x for curve in curves for x in _control_numbers(curve)]
    if point is not None:
        if not all(isinstance(x, Fraction | Algebraic) for x in point):
            raise InputError("a certificate needs an algebraic point, and this one is not known to be one")
        numbers += (exact := [simplest_type(x) for x in point])  # type: ignore[arg-type]
        coordinates = [to_text(x) if isinstance(x, Fraction) else x.to_json() for x in exact]
        inputs.append({"type": "point", "coordinates": coordinates})
    evidence = _field([x for x in numbers if isinstance(x, Algebraic) and not x.is_rational])
    return envelope(f"irrational_{kind}", inputs, claim, evidence)


def interval_around(number: Value) -> list[str]:
    """Return rationals on both sides of a number, neither so near that the checker would have a tie to decide."""
    lower, upper = bounds(lazy(number), _STEP / 4)
    return [to_text((lower // _STEP - 1) * _STEP), to_text((upper // _STEP + 2) * _STEP)]


def answers_claim(parameters: Iterable[Value], intervals: Iterable[Sequence[Value]]) -> Json:
    return {
        "parameters": list(map(interval_around, parameters)),
        "intervals": [list(map(interval_around, ends)) for ends in intervals],
    }


def _control_numbers(curve: Any) -> Iterator[object]:
    for segment in curve.segments if isinstance(curve, Path) else [curve]:
        yield from (x for point in getattr(segment, "points", ()) for x in point)
        yield from getattr(segment, "weights", None) or ()


def _field(numbers: Sequence[Algebraic]) -> Json:
    if numbers:
        with suppress(LimitError):
            field = field_of(numbers)
            rows = [
                [x.to_json(), [to_text(from_fmpq(c)) for c in embedded(x, field).coeffs()]]
                for x in dict.fromkeys(numbers)
            ]
            return {"field": {"generator": root_in_interval(field.generator), "numbers": rows}}
    return {}
