"""What is done to a case once it is built: an extreme scale, or a move by one unit in the last place."""

from __future__ import annotations

import math
from operator import add

from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.results import Json

MOVED = "ulp"
SCALES = ("huge", "tiny", "far")
# Past 2**512 a square overflows, and past 2**±128 a float does.
_EXPONENTS = (40, 150, 520)
_FAR_BITS = 24
SHORT_BITS = 44


def rescaled(shapes: list[Json], scale: str, draws: Draws, *, power: int = 1) -> list[Json]:
    """Scale or move the shapes. With a `power` of 2, it is their squares and areas that reach the extreme scales."""
    if scale != "far":
        exponent = draws.choice(_EXPONENTS) // power * (1 if scale == "huge" else -1)
        return [inputs.mapped(shape, lambda row: [math.ldexp(x, exponent) for x in row]) for shape in shapes]
    # A degenerate case is built from short numbers, so that there is room to move it exactly. Others just round.
    top, bits = math.frexp(inputs.size(*shapes))[1], _significant_bits(shapes)
    distance = math.ldexp(1, top + (_FAR_BITS if bits > SHORT_BITS else min(_FAR_BITS, 52 - bits)))
    offset = [distance * draws.sign() for _ in inputs.rows(shapes[0])[0]]
    return [inputs.mapped(shape, lambda row: list(map(add, row, offset))) for shape in shapes]


def _significant_bits(shapes: list[Json]) -> int:
    """Return the bits from the top of the largest coordinate to the last of any, or to the units if those are lower."""
    finest = max(x.as_integer_ratio()[1] for shape in shapes for row in inputs.rows(shape) for x in row)
    return math.frexp(inputs.size(*shapes))[1] + int(finest).bit_length() - 1


def step(value: float, sign: int, size: float) -> float:
    """Return the next double. Zero moves by the last place of `size`, since not every parser reads a subnormal."""
    return math.nextafter(value, sign * math.inf) if value else sign * math.ulp(size)


def nudge_point(shapes: list[Json], draws: Draws, *, row: int = 0) -> list[Json]:
    """Move the last coordinate of the last input's first point. Every family is built to depend on that one."""
    *others, last = shapes
    *kept, moved = inputs.rows(last)[row]
    return [*others, inputs.with_row(last, row, [*kept, step(moved, draws.sign(), inputs.size(*shapes))])]


def nudge_parameter(shapes: list[Json], draws: Draws) -> list[Json]:
    """Move the first parameter, within its domain."""
    shape, parameters = shapes
    t, *rest = parameters["coordinates"]
    lower, upper = inputs.domain(*next(inputs.bases(shape)))
    sign = 1 if t == lower else -1 if t == upper else draws.sign()
    return [shape, inputs.point([step(t, sign, upper - lower), *rest])]
