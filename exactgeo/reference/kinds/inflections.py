"""Where a curve inflects, stops or runs straight."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq, fmpz_poly

from exactgeo.algebra.numbers import floor_log2, from_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.queries.differential.invariants import cusps, inflections
from exactgeo.queries.differential.turning import read_curve
from exactgeo.reference import close, inputs, margins
from exactgeo.reference import constructions as build
from exactgeo.reference.constructions import ZERO
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Field, Holds, Inputs, Kind, Partner, Results
from exactgeo.reference.places import places
from exactgeo.reference.reals import reals
from exactgeo.results import Json
from exactgeo.shapes.piecewise.rational import Span


def _generic(draws: Draws) -> Inputs:
    return [build.random_curve(draws, (3, 3, 3, 4, 5))]


def _flat(draws: Draws, order: int, ends: build.Sixths) -> Inputs:
    """Return a curve that leaves its tangent at the origin as u**order does."""
    velocity = build.vector(draws)
    along = [build.times(draws.integer(-1, 1), velocity) for _ in range(order - 2)]
    taylor = [ZERO, build.times(8, velocity), *along, build.times(4, build.across(draws, velocity))]
    return build.placed(draws, [build.arc(taylor, ends)])


def _tangent(draws: Draws) -> Inputs:
    """The curvature touches zero and keeps its sign."""
    return _flat(draws, 4, build.around(draws))


def _endpoint(draws: Draws) -> Inputs:
    return _flat(draws, 3, build.either_way(draws, build.onward(draws)))


def _cusp(draws: Draws) -> Inputs:
    return build.placed(draws, [build.arc(build.cusped(draws), build.around(draws))])


def _overlap(draws: Draws) -> Inputs:
    """The curve lies on a line, and may double back."""
    steps = [0, draws.integer(-9, 9), draws.integer(-9, 9), draws.nonzero(9)]
    return build.placed(draws, [inputs.bezier([(step, 0) for step in steps])])


def _elevated(draws: Draws) -> Inputs:
    """A parabola, written as a cubic."""
    return build.placed(draws, [build.arc([*build.smooth(draws, (2,)), ZERO], build.around(draws))])


def _answer(shape: Json) -> tuple[Json, float]:
    curve = inputs.exact(inputs.as_spline(shape))
    found = inflections(curve)
    expected = {
        "count": len(found),
        "inflections": reals(found),
        "cusps": reals(cusps(curve)),
        "straight": reals(found.intervals),
    }
    area = margins.area(shape, inputs.size(shape))
    return expected, min(_least_bend(span, area) for span in margins.spans(shape))


def _least_bend(span: Span, area: Fraction) -> float:
    """Return the least |C' × C''| at an end or where it turns, as a share of the area."""
    velocity = span.velocity()
    parts = list(rings.maximal_minors([velocity, [v.derivative() for v in velocity]]).values())
    square = sum((part * part for part in parts), fmpz_poly())
    turns = (
        margins.slope(parts[0], span.denominator, 4) if len(parts) == 1 else margins.slope(square, span.denominator, 8)
    )
    least = from_fmpq(min(square(s) / span.denominator(s) ** 8 for s in [fmpq(0), fmpq(1), *places(turns)]))
    return margins.from_exponent(floor_log2(least / area**2) // 2) if least else 0.0


def _admit(shape: Json) -> Json:
    read_curve(inputs.exact(shape), (2, 3), "inflections")
    return shape


KIND = Kind(
    name="inflections",
    types=inputs.CURVES,
    partners=(Partner.NOTHING,),
    fields=(
        Field("count", Holds.INTEGER, "The number of inflections."),
        Field("inflections", Holds.PARAMETER, "Where the curvature changes sign.", 1, Results.SINGLE),
        Field("cusps", Holds.PARAMETER, "Where the derivative is zero.", 1, Results.SINGLE),
        Field("straight", Holds.PARAMETER, "The stretches on which the curve is straight.", 2, Results.PAIR),
    ),
    needs=("inflections", "count", "cusps"),
    families={
        "generic": _generic,
        "tangent": _tangent,
        "endpoint": _endpoint,
        "cusp": _cusp,
        "overlap": _overlap,
        "elevated": _elevated,
    },
    close=close.opened(_tangent, _endpoint, _cusp),
    answer=_answer,
    admit=_admit,
)
