"""The family `close`: cases that are nearly degenerate, with margins in each decade from 1e-3 to 1e-12 in turn.

A kind gives `close(draws, gap)`, which builds a degenerate case and opens it by `gap`, so that its margin grows with
that. The same draws are then tried with other gaps until the margin lies in the decade that is wanted.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from exactgeo.errors import InputError, UndecidedError
from exactgeo.reference import constructions as build
from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Inputs
from exactgeo.results import Json

# The exponents of the powers of two in each decade, from [1e-4, 1e-3) down to [1e-12, 1e-11).
DECADES = tuple(range(1 - (10 ** (k + 1)).bit_length(), 1 - (10**k).bit_length()) for k in range(3, 12))
WIDEST_MARGIN = math.ldexp(1, DECADES[0][-1])
_CONSTRUCTIONS, _CORRECTIONS = 200, 4
_NARROWEST, _WIDEST = -52, -2  # The exponents of gaps.


def widest(index: int) -> float:
    """Return the greatest margin that the case of this index may have."""
    return math.ldexp(1, DECADES[index % len(DECADES)][-1])


def steered(
    construct: Callable[[Draws, float], Inputs], answer: Callable[..., Answered], key: str, index: int
) -> tuple[Inputs, Answered]:
    """Return inputs whose margin lies in the decade of this index, and their answer."""
    decade, choices = DECADES[index % len(DECADES)], Draws(key)
    target, digits = choices.choice(decade), 1 + choices.share()
    for attempt in range(_CONSTRUCTIONS):
        exponent, last = target, None
        with suppress(UndecidedError):
            for _ in range(_CORRECTIONS):
                shapes = construct(Draws(f"{key}/{attempt}"), math.ldexp(digits, exponent))
                expected, margin = answer(*shapes)
                reached = math.frexp(margin)[1] - 1
                if margin and reached in decade:
                    return shapes, (expected, margin)
                # The secant method on the exponents, since some margins go as a power of the gap.
                run, rise = (exponent - last[0], reached - last[1]) if last else (1, 1)
                if not margin or run * rise <= 0:
                    break
                last = exponent, reached
                exponent = min(max(exponent + (target - reached) * run // rise, _NARROWEST), _WIDEST)
    raise InputError(f"no case of the family close has a margin near {math.ldexp(1, target):.0e}")


def opened(*families: Callable[[Draws], Inputs], row: int = 0) -> Callable[[Draws, float], Inputs]:
    """Return a `close` that takes a case of one of these families, and moves one point of its last input."""

    def construct(draws: Draws, gap: float) -> Inputs:
        *others, last = shapes = draws.choice(families)(draws)
        length, rows = gap * inputs.size(*shapes) / 8, inputs.rows(last)
        moved = [x + length * draws.coordinate() for x in rows[row]]
        return [*others, inputs.with_row(last, row, moved)]

    return construct


def parted(draws: Draws, shapes: Sequence[Json], direction: Sequence[int], gap: float, *, turn: bool = True) -> Inputs:
    """Return the shapes as `placed` does, but with the last moved along a direction, by about `gap` of the size."""
    ends = [inputs.point([0] * len(direction)), inputs.point(direction)]
    *others, last, tail, head = build.placed(draws, [*shapes, *ends], turn=turn)
    way = [b - a for a, b in zip(tail["coordinates"], head["coordinates"])]
    length = gap * inputs.size(*others, last) / max(map(abs, way))
    return [*others, inputs.mapped(last, lambda row: [x + length * step + 0.0 for x, step in zip(row, way)])]
