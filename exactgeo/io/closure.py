"""Whether the two ends of a conic arc in a CAD file are one point, so that the arc is the whole conic.

Programs write a whole circle as an arc whose end is computed, and so is off by a rounding. Read literally, that is a
sliver, or a circle with a gap. These tests choose what a file means, and each use is noted; they decide no sign.

An arc of a circle or an ellipse in STEP or IGES is closed if its ends are within the file's `uncertainty` of each
other, and within a tenth of a radian. Where the file declares none, 10⁻¹² of the size of the conic's coordinates stands
in. Angles also close it if they span a turn to within 10⁻⁶ radians, or differ by exactly 360 degrees.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from exactgeo.shapes.conics import Conic

# Programs write 2*pi to six decimals or more.
WHOLE_TURN_WITHIN = Fraction(1, 10**6)

_TURN = Fraction(math.tau)
# In radians. Past this, an arc of a circle that is smaller than the resolution is still an arc.
_WIDEST_GAP = Fraction(1, 10)
# The share of a conic's coordinates that stands in for the resolution, where a file declares none.
_ROUNDING = Fraction(1, 10**12)


def rays_agree(conic: Conic, first: Sequence[Fraction], last: Sequence[Fraction], resolution: Fraction | None) -> bool:
    """Whether two rays from the centre differ, and yet meet the conic within `resolution` of each other."""
    (p, q), (r, s), m, n = first, last, conic.m, conic.n
    if p * r * m + q * s * n <= 0 or not (cross := p * s - q * r):
        return False
    norm = p * p * m + q * q * n
    sine_squared = cross * cross * m * n / (norm * (r * r * m + s * s * n))
    if sine_squared > _WIDEST_GAP**2:
        return False
    speed_squared = _square([y * p * m - x * q * n for x, y in zip(conic.x, conic.y)]) / (m * n * norm)
    return sine_squared * speed_squared <= _resolution_squared(conic, resolution)


def angles_agree(conic: Conic, start: Fraction, end: Fraction, unit: Fraction, resolution: Fraction | None) -> bool:
    """Whether two angles differ, and yet name one point of a conic whose axes are orthogonal. `unit` is in radians."""
    sweep = abs(end - start) * unit
    if not sweep or max(abs(start), abs(end)) * unit > 100 * _TURN:
        return False
    turns = round(sweep / _TURN)
    if (gap := abs(sweep - turns * _TURN)) > _WIDEST_GAP:
        return False
    # 360 degrees are a turn, however few digits the file gives to the degree.
    is_counted = round(_TURN / unit) == 360 and abs(end - start) == 360 * turns
    if turns and (is_counted or gap < WHOLE_TURN_WITHIN):
        return True
    share = Fraction(math.sin(start * unit)) ** 2
    speed_squared = share * _square(conic.x) / conic.m + (1 - share) * _square(conic.y) / conic.n
    return gap * gap * speed_squared <= _resolution_squared(conic, resolution)


def _resolution_squared(conic: Conic, declared: Fraction | None) -> Fraction:
    if declared is not None and declared > 0:
        return declared * declared
    return _ROUNDING**2 * (_square(conic.centre) + _square(conic.x) / conic.m + _square(conic.y) / conic.n)


def _square(vector: Sequence[Fraction]) -> Fraction:
    return sum((x * x for x in vector), Fraction(0))
