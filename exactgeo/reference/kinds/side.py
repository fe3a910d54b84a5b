"""The sign of a shape's implicit polynomial at a point."""

from __future__ import annotations

import json
from fractions import Fraction
from functools import lru_cache

from exactgeo.algebra.numbers import floor_log2, over_common_denominator
from exactgeo.algebra.polynomials import rings
from exactgeo.queries.implicit.hypersurface import Hypersurface, exact_side, homogeneous_polynomial, hypersurface_of
from exactgeo.reference import close, inputs, margins
from exactgeo.reference import constructions as build
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Field, Holds, Inputs, Kind, Partner
from exactgeo.results import Json
from exactgeo.shapes.shape import inner_box


def _random_shape(draws: Draws) -> Json:
    if draws.one_in(6):
        size = draws.integer(2, 3)
        return {"type": "patch", "points": [[build.random_point(draws, 3) for _ in range(size)] for _ in range(2)]}
    return build.random_curve(draws, (1, 2, 3, 3))


def _generic(draws: Draws) -> Inputs:
    shape = _random_shape(draws)
    return [shape, inputs.point(build.random_point(draws, len(inputs.rows(shape)[0])))]


def _near(draws: Draws) -> Inputs:
    shape = _random_shape(draws)
    return [shape, build.rounded_onto(shape, [draws.share() for _ in inputs.bases(shape)])]


def _endpoint(draws: Draws) -> Inputs:
    shape = _random_shape(draws)
    return [shape, inputs.point(inputs.rows(shape)[draws.choice((0, -1))])]


def _overlap(draws: Draws) -> Inputs:
    """The point is on the shape, away from its ends."""
    if not draws.one_in(3):
        return build.placed(draws, [build.arc(build.smooth(draws, (1, 2, 3)), build.around(draws)), build.ORIGIN])
    size = draws.integer(2, 3)
    net = [
        [[16 * i + draws.nonzero(5), 16 * j + draws.nonzero(5), draws.nonzero(9)] for j in range(size)] for i in (0, 1)
    ]
    patch = {"type": "patch", "points": net}
    on = inputs.exact(patch)(Fraction(draws.integer(1, 2), 3), Fraction(draws.integer(1, 4), 5))
    return build.placed(draws, [patch, inputs.point(on)])


def _tangent(draws: Draws) -> Inputs:
    """The point is a short way along a tangent, so off the curve by the square of that."""
    taylor, way = build.smooth(draws), Fraction(draws.sign(), 2 ** draws.integer(12, 22))
    return build.placed(draws, [build.arc(taylor, build.around(draws)), inputs.point([x * way for x in taylor[1]])])


def _cusp(draws: Draws) -> Inputs:
    return build.placed(draws, [build.arc(build.cusped(draws), build.around(draws)), build.ORIGIN])


def _tie(draws: Draws) -> Inputs:
    return build.placed(draws, [build.looped(draws), build.ORIGIN])


@lru_cache(maxsize=2)  # One shape comes with many points.
def _equation(text: str) -> tuple[Hypersurface, int]:
    shape = inputs.exact(json.loads(text))
    surface = hypersurface_of(shape)
    return surface, int(surface.orientation(*((lower + upper) / 2 for lower, upper in inner_box(shape))))


def _answer(shape: Json, at: Json) -> tuple[Json, float]:
    surface, orientation = _equation(json.dumps(shape))
    point = list(map(Fraction, at["coordinates"]))
    side = int(exact_side(surface, point))
    margin = _clearance(surface, point, inputs.size(shape, at)) if side else 0.0
    return {"side": side, "orientation": orientation}, margin


def _clearance(surface: Hypersurface, point: list[Fraction], size: float) -> float:
    """Return a margin within which there is no zero: each degree k adds under 2**-k of the value at the point."""
    numerators, unit = over_common_denominator(point)
    ring = rings.integer_ring(len(point))
    moved = homogeneous_polynomial(surface).compose(
        *(x + step for x, step in zip(numerators, ring.gens())), ring.constant(unit)
    )
    sums = [0] * (surface.degree + 1)
    for exponents, value in rings.integer_terms(moved).items():
        sums[sum(exponents)] += abs(value)
    radius = min(
        (sums[0].bit_length() - 1 - total.bit_length()) // k - 1 for k, total in enumerate(sums) if k and total
    )
    return margins.from_exponent(radius + floor_log2(1 / (unit * Fraction(size))))


def _admit(shape: Json) -> Json:
    _equation(json.dumps(shape))
    return shape


KIND = Kind(
    name="side",
    types=(*inputs.CURVES, *inputs.SURFACES),
    partners=(Partner.POINT,),
    fields=(
        Field("side", Holds.INTEGER, "The sign of the implicit polynomial: 1, 0 or -1."),
        Field("orientation", Holds.INTEGER, "The side that the normal points to, mid-domain.", graded=False),
    ),
    needs=("side",),
    families={
        "generic": _generic,
        "near": _near,
        "overlap": _overlap,
        "endpoint": _endpoint,
        "tangent": _tangent,
        "cusp": _cusp,
        "tie": _tie,
    },
    close=close.opened(_overlap, _overlap, _endpoint, _cusp, _tie),
    answer=_answer,
    admit=_admit,
)
