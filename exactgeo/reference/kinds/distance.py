"""The distance between two curves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from exactgeo.algebra.numbers import floor_log2, from_fmpq, to_fmpq
from exactgeo.algebra.reals.interval import Interval
from exactgeo.queries.distance import collide, critical, distance, separated
from exactgeo.queries.distance.bodies import read_pair
from exactgeo.queries.distance.nearest import nearest
from exactgeo.queries.distance.parts import BezierPart
from exactgeo.queries.intersection.queries import intersect
from exactgeo.reference import constructions as build
from exactgeo.reference import inputs, margins, pairs
from exactgeo.reference.close import parted
from exactgeo.reference.constructions import ZERO
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Field, Holds, Inputs, Kind, Partner
from exactgeo.reference.reals import enclosed, real
from exactgeo.results import Json

_BITS = 64
_FIRST_BITS = 150  # Of a parameter. Enough for a gap of one unit in the last place.
_ALGEBRA_PAYS = 9  # The product of two degrees.


def _generic(draws: Draws) -> Inputs:
    dimension = draws.choice((2, 2, 3))
    first, second = (build.random_curve(draws, dimension=dimension) for _ in range(2))
    shift = draws.integer(4, 12) * draws.sign()
    return [first, inputs.mapped(second, lambda row: [row[0] + shift, *row[1:]])]


def _bowl(draws: Draws, sign: int, height: int, ends: build.Sixths) -> Json:
    """Return a curve that touches the line y = height at x = 0, and otherwise stays on one side of it."""
    bend = draws.integer(-3, 3), sign * draws.integer(1, 9)
    return build.arc([(0, height), (draws.nonzero(9), 0), bend, (draws.nonzero(3), 0)][: draws.integer(3, 4)], ends)


def _tangent(draws: Draws) -> Inputs:
    return build.placed(draws, [_bowl(draws, sign, 0, build.around(draws)) for sign in (1, -1)])


def _endpoint(draws: Draws) -> Inputs:
    """The second curve starts on the first, or starts parallel to it on their common normal."""
    first = _bowl(draws, 1, draws.integer(0, 2), build.around(draws))
    return build.placed(draws, [first, _bowl(draws, -1, 0, build.onward(draws))])


def _overlap(draws: Draws) -> Inputs:
    """Whole arcs are nearest: parallel segments, or concentric circles."""
    gap = draws.integer(1, 4)
    if draws.one_in(2):
        return build.placed(draws, [build.arc([(0, y), (draws.nonzero(9), 0)], build.around(draws)) for y in (0, gap)])
    radius = draws.integer(1, 9)
    return build.placed(draws, [build.quarter_circle(draws, each) for each in (radius, radius + gap)])


def _cusp(draws: Draws) -> Inputs:
    taylor = [(0, draws.integer(0, 2)), ZERO, (0, draws.integer(1, 9)), (draws.nonzero(9), 0)]
    return build.placed(draws, [build.arc(taylor, build.around(draws)), _bowl(draws, -1, 0, build.around(draws))])


def _tie(draws: Draws) -> Inputs:
    """A segment on a parabola's axis is as near to either arm."""
    k, m = draws.integer(2, 9), draws.integer(2, 9)
    height = Fraction(k * k, 2 * m) + Fraction(m * draws.integer(1, 6), 16)
    parabola = build.arc([ZERO, (k, 0), (0, m)], build.around(draws, 4))
    return build.placed(draws, [parabola, inputs.bezier([(0, height), (0, height + draws.integer(1, 5))])])


def _close(draws: Draws, gap: float) -> Inputs:
    """The curves all but touch: inside both, at an end, or at a cusp."""
    cusp = build.arc([ZERO, ZERO, (0, draws.integer(1, 9)), (draws.nonzero(9), 0)], build.around(draws))
    upper = cusp if draws.one_in(4) else _bowl(draws, 1, 0, build.around(draws))
    lower = _bowl(draws, -1, 0, build.onward(draws) if draws.one_in(4) else build.around(draws))
    return parted(draws, [upper, lower], (0, -1), gap)


def _answer(first: Json, second: Json) -> tuple[Json, float]:
    size = inputs.size(first, second)
    if second["type"] == "point" and first["type"] in inputs.OUTLINES:
        found = real(length := nearest(inputs.exact(first), inputs.exact(second)).squared_distance.sqrt())
        return {"distance": found, "collide": length == 0}, margins.margin(found["below"], size)
    degrees = [len(shape["points"]) - 1 if shape["type"] == "bezier" else 0 for shape in (first, second)]
    measure = _by_algebra if 0 < math.prod(degrees) <= _ALGEBRA_PAYS else _by_halving
    bounds = measure(first, second, Fraction(size) or Fraction(1))
    return {"distance": enclosed(bounds), "collide": not bounds.upper}, margins.margin(bounds.upper, size)


def _by_halving(first: Json, second: Json, size: Fraction) -> Interval:
    """Return 0, or the neighbours among numbers of 64 bits that have lower < distance <= upper.

    The bounds of `distance` depend on its floating kernels. This cell depends on the distance alone.
    """
    a, b = inputs.exact(first), inputs.exact(second)
    found = distance(a, b, tol=(tolerance := size / 2**30))
    if not found.lower and collide(a, b):
        return Interval(0, 0)
    while found.upper - found.lower >= found.lower / 2 ** (_BITS + 4):
        tolerance = found.lower / 2 ** (_BITS + 12) or tolerance**2 / size
        found = distance(a, b, tol=tolerance)
    cell = _cell_around(found.lower)
    return _cell_around(found.upper) if found.upper > cell.upper and separated(a, b, cell.upper) else cell


def _by_algebra(first: Json, second: Json, size: Fraction) -> Interval:
    """Return the same cell from the critical points, which below the reach of doubles is quicker than halving."""
    (a,), (b,) = margins.spans(first), margins.spans(second)
    turns, speed = pairs.turns(a, b), _speed(first) + _speed(second)
    most, bits = to_fmpq(4 * size**2 * len(a.numerators)), _FIRST_BITS
    while least := from_fmpq(pairs.least_square(a, b, turns, most, bits)):
        # The distance is at most the root of `least`, and less by no more than a step.
        step = Fraction(2) ** (floor_log2(speed or size) + 1 - bits)
        steps = math.isqrt(least // step**2)
        lower, cell = (steps - 1) * step, _cell_around((steps + 1) * step)
        if lower > cell.lower:
            return cell
        if lower <= 0 and _meet(first, second):
            break
        if steps >> (_BITS + 4) and (least <= cell.lower**2 or _is_within(first, second, cell.lower)):
            return _cell_around(cell.lower)
        bits *= 2
    return Interval(0, 0)


def _speed(curve: Json) -> Fraction:
    """Bound |C'|, as in Floater's "Derivatives of rational Bézier curves"."""
    weights, points = curve.get("weights", [1]), curve["points"]
    extent = sum(Fraction(max(column)) - Fraction(min(column)) for column in zip(*points))
    return (len(points) - 1) * Fraction(max(weights)) / Fraction(min(weights)) * extent


def _meet(first: Json, second: Json) -> bool:
    found = intersect(inputs.exact(first), inputs.exact(second))
    return bool(found.crossings or found.overlaps)


def _is_within(first: Json, second: Json, length: Fraction) -> bool:
    """Return true if the distance is this length, and false if it is more."""
    (a,), (b,) = (
        cast(Sequence[BezierPart], body.parts) for body in read_pair(inputs.exact(first), inputs.exact(second))
    )
    return critical.within(a, b, length) is not None


def _cell_around(length: Fraction) -> Interval:
    exponent = -floor_log2(1 / length)  # The least with length <= 2**exponent.
    step = Fraction(2) ** (exponent - _BITS)
    upper = math.ceil(length / step) * step
    return Interval(upper - step, upper)


KIND = Kind(
    name="distance",
    types=(*inputs.OUTLINES, "polytope"),
    partners=(Partner.ANOTHER, Partner.GIVEN_POINT),
    fields=(
        Field("distance", Holds.LENGTH, "The least distance."),
        Field("collide", Holds.TRUTH, "Whether it is exactly zero."),
    ),
    needs=("distance", "collide"),
    families={
        "generic": _generic,
        "tangent": _tangent,
        "endpoint": _endpoint,
        "overlap": _overlap,
        "cusp": _cusp,
        "tie": _tie,
    },
    close=_close,
    answer=_answer,
)
