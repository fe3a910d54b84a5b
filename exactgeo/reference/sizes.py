"""What an error is held against. A coordinate near zero is as uncertain as the large ones that cancelled in it."""

from __future__ import annotations

import sys
from fractions import Fraction

from exactgeo.reference import inputs, margins
from exactgeo.reference.kind import Field, Holds, Inputs, Kind
from exactgeo.results import Json


def size_of(field: Field, kind: Kind, shapes: Inputs, expected: list[float]) -> float:
    """Return the number in whose last place a real field's errors are counted."""
    size: float | Fraction = inputs.size(*shapes[: kind.spatial])
    if field.holds is Holds.OTHER_REAL:
        size = 0.0
    elif field.holds is Holds.AREA:
        size = margins.area(shapes[0], float(size))
    elif field.holds is Holds.PARAMETER:
        size = _parameter_size(field.member, shapes)
    elif field.holds is not Holds.LENGTH:
        rate = max(map(_rate, inputs.bases(shapes[0]), shapes[1]["coordinates"]))
        size *= rate if field.holds is Holds.FIRST_DERIVATIVE else rate * rate
    return float(min(max([size, *map(abs, expected)]), sys.float_info.max))


def _parameter_size(name: str, shapes: Inputs) -> float:
    """A surface's parameters are u and v. The first curve's is s, and the last one's t."""
    if name in ("u", "v"):
        return _reaches(shapes[0])["uv".index(name)]
    curves = [shape for shape in shapes if shape["type"] not in inputs.SURFACES]
    return max(x for shape in {"s": curves[:1], "t": curves[-1:]}.get(name, shapes) for x in _reaches(shape))


def _reaches(shape: Json) -> list[float]:
    """Return the largest magnitude of each parameter."""
    if "segments" in shape:
        return [len(shape["segments"])]
    return [max(map(abs, inputs.domain(*basis))) for basis in inputs.bases(shape)]


def _rate(basis: tuple[int, inputs.Row], t: float) -> float:
    degree, knots = basis
    span = inputs.span_at(degree, knots, t)
    return float(max(degree, 1) / (knots[span + 1] - knots[span]))
