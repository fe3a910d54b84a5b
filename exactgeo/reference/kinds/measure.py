"""The length and the tight box of a curve, and the area of one that is closed in the plane."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from itertools import pairwise

from flint import fmpq

from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.reals.series import exact
from exactgeo.errors import UndecidedError
from exactgeo.queries.measures.length import length
from exactgeo.queries.regions.area import area
from exactgeo.reference import close, inputs, margins
from exactgeo.reference import constructions as build
from exactgeo.reference.constructions import ZERO, times
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Field, Holds, Inputs, Kind, Partner
from exactgeo.reference.kinds.enclose import tight_box
from exactgeo.reference.kinds.self_intersect import clearance
from exactgeo.reference.reals import narrow, real
from exactgeo.reference.variations import nudge_point, rescaled
from exactgeo.results import Json
from exactgeo.shapes.piecewise.rational import Span

_FIRST_BITS = 80
_INNER = 1  # The control point that is moved. The first would open a path.


def _generic(draws: Draws) -> Inputs:
    if draws.one_in(2):
        return [inputs.path(build.closed(draws, build.random_curve(draws), build.random_point))]
    dimension = draws.choice((2, 2, 3))
    if draws.one_in(2):
        return [build.random_curve(draws, (2, 3, 3, 5), dimension)]
    return [build.random_spline(draws, 3, build.random_knots(draws, 3), dimension, rational=draws.one_in(3))]


def _maybe_closed(draws: Draws, curve: Json) -> Inputs:
    """Return the curve, or the path that it makes with its chord."""
    first, *_, last = curve["points"]
    is_open = first == last or not draws.one_in(3)
    return build.placed(draws, [curve if is_open else inputs.path([curve, inputs.bezier([last, first])])])


def _cusp(draws: Draws) -> Inputs:
    """The speed has a corner, which quadrature rules do not expect."""
    return _maybe_closed(draws, build.arc(build.cusped(draws), build.around(draws)))


def _endpoint(draws: Draws) -> Inputs:
    """The first two control points are one."""
    return _maybe_closed(draws, build.arc(build.cusped(draws), build.onward(draws)))


def _overlap(draws: Draws) -> Inputs:
    """The curve runs along a line and turns back; or a contour is traced twice."""
    if draws.one_in(3):
        contour = build.closed(draws, build.arc(build.smooth(draws), build.around(draws)), build.vector)
        return build.placed(draws, [inputs.path(contour, contour)])
    along = build.vector(draws)
    taylor = [ZERO, ZERO, times(2, along), times(draws.integer(-3, 3), along)][: draws.integer(3, 4)]
    return build.placed(draws, [build.arc(taylor, build.around(draws))])


def _tangent(draws: Draws) -> Inputs:
    """A parabola touches the far side of the box that closes it."""
    parabola = build.arc([ZERO, (draws.nonzero(9), 0), (0, draws.nonzero(9))], build.around(draws))
    first, _, last = parabola["points"]
    corners = [last, (last[0], 0), (first[0], 0), first]
    return build.placed(draws, [inputs.path([parabola, *map(inputs.bezier, pairwise(corners))])])


def _tie(draws: Draws) -> Inputs:
    """An odd cubic and its chord bound two lobes, whose signed areas cancel."""
    along, reach = build.vector(draws), draws.integer(3, 6)
    cubic = build.arc([ZERO, along, ZERO, build.across(draws, along)], (-reach, reach))
    return build.placed(draws, [inputs.path([cubic, inputs.bezier(cubic["points"][::-3])])])


def _conic(draws: Draws) -> Inputs:
    """A quarter of a circle, run through at an uneven speed."""
    return _maybe_closed(draws, build.quarter_circle(draws, draws.integer(1, 9)))


def _answer(shape: Json) -> Answered:
    path = inputs.exact(shape if shape["type"] == "path" else inputs.path([shape]))
    spans, size = margins.spans(shape), inputs.size(shape)
    has_area = path.dimension == 2 and path.is_closed
    expected = {
        "length": _narrow(length(path)),
        "area": _narrow(area(path)) if has_area else None,
        "signed_area": real(path.signed_area()) if has_area and not inputs.is_rational(shape) else None,
    }
    margin = _least_speed(spans, size)
    return {**expected, **tight_box(spans)}, min(margin, clearance(shape, spans)) if margin and has_area else margin


def _narrow(value: Real) -> Json:
    """Each comparison with an integral computes it afresh, so first try whether one enclosure settles it."""
    with working(_FIRST_BITS):
        ball = ball_of(value)
        ends = [narrow(exact(end)) for end in (ball.lower(), ball.upper())] if ball > 0 else []
    if ends and ends[0] == ends[1]:
        return ends[0]
    try:
        return narrow(value)
    except UndecidedError:
        if not ends:
            raise
    # It seems to be a short number, as a cusped cubic's length may be, but has no closed form that would prove that.
    lower, upper = (end["enclosure"] for end in ends)
    doubles = {"double": float(Fraction(lower["upper"])), "below": ends[0]["below"], "above": ends[1]["above"]}
    return {**doubles, "enclosure": {**lower, "upper": upper["upper"]}}


def _least_speed(spans: list[Span], size: float) -> float:
    hodographs = [Span.of_polynomials(span.velocity(), span.denominator**2) for span in spans]
    return margins.of_distance(hodographs, [[fmpq(0)] * len(spans[0].numerators)], size)


KIND = Kind(
    name="measure",
    types=inputs.OUTLINES,
    partners=(Partner.NOTHING,),
    fields=(
        Field("length", Holds.LENGTH, "The arc length. A stretch that is traced twice counts twice."),
        Field("area", Holds.AREA, "What the non-zero rule fills. Null unless closed, in the plane.", nullable=True),
        Field("signed_area", Holds.AREA, "The winding number's integral. Null also under weights.", nullable=True),
        Field("lower", Holds.LENGTH, "The least value of each coordinate.", 1),
        Field("upper", Holds.LENGTH, "The greatest value of each coordinate.", 1),
    ),
    needs=("length", "area", "signed_area", "lower", "upper"),
    families={
        "generic": _generic,
        "cusp": _cusp,
        "endpoint": _endpoint,
        "overlap": _overlap,
        "tangent": _tangent,
        "tie": _tie,
        "conic": _conic,
    },
    close=close.opened(_cusp, _cusp, _endpoint, _overlap, _tangent, row=_INNER),
    answer=_answer,
    rescale=partial(rescaled, power=2),
    nudge=partial(nudge_point, row=_INNER),
)
