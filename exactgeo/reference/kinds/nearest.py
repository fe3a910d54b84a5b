"""Every point of a curve that is nearest to a given point."""

from __future__ import annotations

import math
from fractions import Fraction
from operator import itemgetter

from flint import fmpq

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.queries.distance.nearest import Nearest, nearest
from exactgeo.reference import close, inputs, margins
from exactgeo.reference import constructions as build
from exactgeo.reference.constructions import ZERO
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Field, Holds, Inputs, Kind, Partner, Results
from exactgeo.reference.places import places
from exactgeo.reference.reals import length_at, real, reals
from exactgeo.results import Json

_PARTS = 2**100  # Lengths are compared in so many parts of the size.


def _generic(draws: Draws) -> Inputs:
    dimension = draws.choice((2, 2, 2, 3))
    return [
        build.random_curve(draws, (1, 2, 3, 3, 3, 5), dimension),
        inputs.point(build.random_point(draws, dimension)),
    ]


def _near(draws: Draws) -> Inputs:
    curve = build.random_curve(draws)
    return [curve, build.rounded_onto(curve, [draws.share()])]


def _on_axis(draws: Draws, ends: build.Sixths, beyond: Fraction) -> Inputs:
    """Return the parabola (ku, mu²), and the point of its axis that is m * `beyond` past the centre of curvature."""
    k, m = draws.integer(2, 9), draws.integer(2, 9)
    parabola = build.arc([ZERO, (k, 0), (0, m), ZERO][: draws.integer(3, 4)], build.either_way(draws, ends))
    return build.placed(draws, [parabola, inputs.point([0, Fraction(k * k, 2 * m) + m * beyond])])


def _tie(draws: Draws) -> Inputs:
    """The point is at a node, or on a parabola's axis with the nearest points at u² = `beyond`."""
    if draws.one_in(4):
        return build.placed(draws, [build.looped(draws), build.ORIGIN])
    return _on_axis(draws, build.around(draws, 4), Fraction(draws.integer(1, 6), 16))


def _tangent(draws: Draws) -> Inputs:
    """The point is the centre of curvature, so that the distance is flat to order 4."""
    return _on_axis(draws, build.around(draws), Fraction(0))


def _endpoint(draws: Draws) -> Inputs:
    """The point is on the normal at an end."""
    return _on_axis(draws, build.onward(draws), Fraction(-draws.integer(1, 9), 4))


def _cusp(draws: Draws) -> Inputs:
    cusp = build.arc([ZERO, ZERO, (draws.integer(1, 9), 0), (0, draws.nonzero(9))], build.around(draws))
    return build.placed(draws, [cusp, inputs.point([-draws.integer(0, 5), 0])])


def _overlap(draws: Draws) -> Inputs:
    """The point is the centre of a circular arc, all of which is nearest."""
    return build.placed(draws, [build.quarter_circle(draws, draws.integer(1, 9)), build.ORIGIN])


def _answer(shape: Json, at: Json) -> tuple[Json, float]:
    curve, point = inputs.exact(shape), inputs.exact(at)
    found = nearest(curve, point)
    expected = {
        "count": len(found.parameters),
        "parameters": reals(found.parameters),
        "intervals": reals(found.intervals),
        "distance": _distance(shape, point, found),
    }
    is_alone = len(found.parameters) == 1 and not found.intervals
    return expected, _margin(shape, point, inputs.size(shape, at)) if is_alone else 0.0


def _distance(shape: Json, point: tuple[Fraction, ...], found: Nearest) -> Json:
    if shape["type"] != "bezier" or not found.parameters:
        return real(found.squared_distance.sqrt())
    numerator, denominator = margins.squared_distance(margins.spans(shape)[0], list(map(to_fmpq, point)))
    return length_at(found.parameters[0], numerator, denominator * denominator)


def _margin(curve: Json, point: tuple[Fraction, ...], size: float) -> float:
    """Return how much farther the next end or turn of the distance is, or how little the minimum curves, if less."""
    candidates: list[tuple[fmpq, fmpq | None]] = []
    for span in margins.spans(curve):
        numerator, denominator = margins.squared_distance(span, list(map(to_fmpq, point)))
        slope = margins.slope(numerator, denominator, 2)
        bend = margins.slope(slope, denominator, 3)
        candidates += [(numerator(s) / denominator(s) ** 2, None) for s in (fmpq(0), fmpq(1))]
        candidates += [(numerator(s) / denominator(s) ** 2, bend(s) / denominator(s) ** 4) for s in places(slope)]
    (least, curving), (second, _), *_ = sorted(candidates, key=itemgetter(0))
    unit = to_fmpq(Fraction(size)) / _PARTS
    lower, upper = (math.isqrt(int((square / unit**2).floor())) for square in (least, second))
    flatness = 1.0 if curving is None else margins.margin(from_fmpq(curving), margins.area(curve, size))
    return min(margins.margin(upper - lower, _PARTS), flatness)


KIND = Kind(
    name="nearest",
    types=inputs.OUTLINES,
    partners=(Partner.POINT,),
    fields=(
        Field("count", Holds.INTEGER, "The number of isolated nearest points."),
        Field("parameters", Holds.PARAMETER, "Their parameters, ascending.", 1, Results.SINGLE),
        Field("intervals", Holds.PARAMETER, "The stretches that are nearest throughout.", 2, Results.PAIR),
        Field("distance", Holds.LENGTH, "The least distance."),
    ),
    needs=("parameters", "distance", "count"),
    implied=("intervals",),
    families={
        "generic": _generic,
        "tie": _tie,
        "tangent": _tangent,
        "endpoint": _endpoint,
        "cusp": _cusp,
        "overlap": _overlap,
        "near": _near,
    },
    close=close.opened(_tie, _tie, _tangent, _endpoint),
    answer=_answer,
)
