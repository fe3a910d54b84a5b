"""What an error is held against. A coordinate near zero is as uncertain as the large ones that cancelled in it."""

from __future__ import annotations

import sys
from typing import Any

from exactgeo.reference import inputs, margins
from exactgeo.reference.kind import Field, Holds, Inputs, Kind


def size_of(field: Field, kind: Kind, shapes: Inputs, expected: list[float]) -> float:
    """Return the number in whose last place a real field's errors are counted."""
    size = inputs.size(*shapes[: kind.spatial])
    if field.holds is Holds.OTHER_REAL:
        size = 0.0
    elif field.holds is Holds.AREA:
        size = margins.area(shapes[0], size)
    elif field.holds is Holds.PARAMETER:
        owners = {"s": shapes[:1], "t": shapes[-1:]}.get(field.member, shapes)
        size = max(x for shape in owners for x in _parameter_sizes(shape))
    elif field.holds is not Holds.LENGTH:
        rate = max(map(_rate, inputs.bases(shapes[0]), shapes[1]["coordinates"]))
        size *= rate if field.holds is Holds.FIRST_DERIVATIVE else rate * rate
    return float(min(max([size, *map(abs, expected)]), sys.float_info.max))


def _parameter_sizes(shape: Any) -> list[float]:
    if "segments" in shape:
        return [len(shape["segments"])]
    return [abs(end) for basis in inputs.bases(shape) for end in inputs.domain(*basis)]


def _rate(basis: tuple[int, inputs.Row], t: float) -> float:
    degree, knots = basis
    span = inputs.span_at(degree, knots, t)
    return float(max(degree, 1) / (knots[span + 1] - knots[span]))
