"""Proofs that two parts pass through each other, by the theorem of Poincaré and Miranda.

In d dimensions, let d of the two parts' parameters vary over a box and hold the others. Suppose that for each of them
there is a direction along which the first part is below the second where that parameter is least, and above it where it
is greatest. If those d directions are independent, the parts meet over the box.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import localcontext
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from flint import fmpz_mat

from exactgeo.algebra.numbers import floor_log2, to_text
from exactgeo.polytopes.vectors import Vector, dot, negated
from exactgeo.queries.distance.cells import norm_above, shortened, spread
from exactgeo.queries.distance.descent import Model, Rational, context_for, polished, to_decimal, to_dyadic
from exactgeo.queries.distance.parts import UNIT, BezierPart, Box, Place, Range
from exactgeo.results import Json

_LEVELS = 6, 14, 30, 62


class Passage(NamedTuple):
    """A box on each part, and a direction for each of their ranges that is not a single value."""

    boxes: tuple[Box, Box]
    directions: list[Vector]

    def to_json(self) -> Json:
        return {
            "boxes": [[list(map(to_text, ends)) for ends in box] for box in self.boxes],
            "directions": [list(map(to_text, each)) for each in self.directions],
        }


def passage_near(
    parts: Sequence[BezierPart], start: Sequence[Place], margin: Fraction = Fraction(0), *, narrowest: bool = False
) -> Passage | None:
    """Seek a crossing from some places, and then from further inside, as none can be proved on a border.

    The proof also holds for any two maps that are within `margin` of the parts in all. The boxes are the widest
    that serve, unless the `narrowest` are asked for.
    """
    size = Fraction(min(spread(part.landmarks()) for part in parts))
    if not size or parts[0].axes + parts[1].axes < parts[0].shape.dimension:
        return None
    bits = max(3 * _LEVELS[-1] - floor_log2(size), 0)
    for share in (0, Fraction(1, 64), Fraction(3, 7)):
        inside = [tuple(x + share * (Fraction(1, 2) - x) for x in place) for place in start]
        candidates = list(_candidates(parts, polished(parts, inside, bits), bits))
        for passage in reversed(candidates) if narrowest else candidates:
            if _is_proved(parts, passage, margin, bits):
                return passage
    return None


def _candidates(parts: Sequence[BezierPart], places: Sequence[Place], bits: int) -> Iterator[Passage]:
    """Yield ever smaller boxes in the parameters whose derivatives span the most, with their dual basis."""
    at, dimension = [*places[0], *places[1]], parts[0].shape.dimension
    with localcontext(context_for(bits, parts)):
        model = Model(*(Rational(part)(list(map(to_decimal, place))) for part, place in zip(parts, places)))
        columns = [tuple(int(to_dyadic(x, bits) * (1 << bits)) for x in column) for column in model.columns]
        gap = int(to_dyadic(model.square.sqrt(), bits) * (1 << bits))
    inner = [k for k, x in enumerate(at) if min(x, 1 - x) > Fraction(1, 1 << 40)]
    volumes = [(abs(fmpz_mat([columns[k] for k in each]).det()), each) for each in combinations(inner, dimension)]
    volume, free = max(volumes, default=(0, ()))
    if not volume:
        return
    inverse: Any = fmpz_mat([columns[k] for k in free]).transpose().inv()
    duals = [tuple(int(x.numerator) for x in row) for row in (inverse * volume).tolist()]
    speeds = [norm_above(columns[k]) for k in free]
    for level in (level for level in _LEVELS if gap < min(speeds) >> level):
        grid = 1 << min(2 * level, bits) + (max(speeds) // min(speeds)).bit_length() + 4
        ranges: list[Range] = [(Fraction(round(x * grid), grid),) * 2 for x in at]
        for k, speed in zip(free, speeds):
            reach = Fraction(2) ** (floor_log2(Fraction(min(speeds), speed)) - level)
            ranges[k] = max(ranges[k][0] - reach, UNIT[0]), min(ranges[k][0] + reach, UNIT[1])
        directions = [shortened(each, 2 * level + 16) for each in duals]
        yield Passage((tuple(ranges[: parts[0].axes]), tuple(ranges[parts[0].axes :])), directions)


def _is_proved(parts: Sequence[BezierPart], passage: Passage, margin: Fraction, bits: int) -> bool:
    ranges, count = [*passage.boxes[0], *passage.boxes[1]], parts[0].axes
    free = [k for k, (lower, upper) in enumerate(ranges) if lower < upper]
    if len(free) != len(passage.directions) or not fmpz_mat(passage.directions).det():
        return False
    for k, direction in zip(free, passage.directions):
        for end, way in zip(ranges[k], (negated(direction), direction)):
            face = (*ranges[:k], (end, end), *ranges[k + 1 :])
            first, second = parts[0].cell(face[:count], bits), parts[1].cell(face[count:], bits)
            height = first.lowest(way) + second.lowest(negated(way))
            if height <= 0 or height**2 <= (margin * (1 << bits)) ** 2 * dot(way, way):
                return False
    return True
