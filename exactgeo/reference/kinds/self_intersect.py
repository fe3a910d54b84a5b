"""The crossings and the retraced arcs of one curve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, product

from flint import fmpq, fmpz_poly

from exactgeo.algebra.polynomials.rings import lifted
from exactgeo.errors import InputError
from exactgeo.queries.intersection.queries import self_intersections
from exactgeo.reference import close, inputs, margins, pairs
from exactgeo.reference import constructions as build
from exactgeo.reference.constructions import ZERO, times
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Inputs, Partner
from exactgeo.reference.kinds import intersect
from exactgeo.results import Json
from exactgeo.shapes.piecewise.rational import Span

_START, _END = fmpq(0), fmpq(1)
_ABOUT = {
    "crossings.s": "The lesser parameter, ascending.",
    "crossings.t": "The greater parameter.",
    "overlaps.s": "The ends of an arc that is traced again, ascending.",
    "overlaps.t": "The same ends, the second time.",
}


def _generic(draws: Draws) -> Inputs:
    if not draws.one_in(4):
        return [build.random_curve(draws, (3, 3, 4, 4, 5))]
    return [build.random_spline(draws, 2, build.random_knots(draws, 2), 2, rational=draws.one_in(4))]


def _through_origin_twice(factor: Sequence[build.Vector], ends: build.Sixths) -> Json:
    """Return 4u² - 1 times a polynomial curve. It is at the origin at 3 sixths, either way."""
    padded = [*factor, ZERO, ZERO]
    return build.arc([build.plus(times(4, padded[k - 2]), times(-1, padded[k])) for k in range(len(padded))], ends)


def _tangent(draws: Draws) -> Inputs:
    """The factor points along the same line at u = ±1/2, so that a quartic touches itself."""
    along = build.vector(draws)
    other = build.across(draws, along)
    slope = times(draws.choice((-4, -1, 1, 4)), along)
    return build.placed(
        draws,
        [_through_origin_twice([build.plus(along, times(-1, other)), slope, times(4, other)], build.around(draws, 4))],
    )


def _endpoint(draws: Draws) -> Inputs:
    """The curve starts on itself."""
    a = build.vector(draws)
    return build.placed(draws, [_through_origin_twice([a, build.across(draws, a)], (-3, draws.integer(4, 6)))])


def _closed(draws: Draws) -> Inputs:
    """The curve ends where it starts, which is no crossing."""
    a = build.vector(draws)
    factor = [a, build.across(draws, a), build.vector(draws)][: draws.integer(2, 3)]
    return build.placed(draws, [_through_origin_twice(factor, (-3, 3))])


def _overlap(draws: Draws) -> Inputs:
    """The curve is a line or a parabola in u², so that it goes back the way it came."""
    _, velocity, bend = build.smooth(draws, (2,))
    taylor = [ZERO, ZERO, velocity, ZERO, bend][: draws.integer(3, 5)]
    return build.placed(draws, [build.arc(taylor, build.around(draws))])


def _cusp(draws: Draws) -> Inputs:
    return build.placed(draws, [build.arc(build.cusped(draws), build.around(draws))])


def _tie(draws: Draws) -> Inputs:
    """A quartic passes through one point three times."""
    a = build.vector(draws)
    return build.placed(draws, [_through_origin_twice([ZERO, a, build.across(draws, a)], build.around(draws, 4))])


def _answer(shape: Json) -> Answered:
    curve = intersect.InputCurve(shape)
    expected, angle = intersect.described(self_intersections(curve.shape), curve, curve)
    return expected, angle and min(angle, clearance(shape, curve.spans))


def clearance(shape: Json, spans: list[Span]) -> float:
    """Return the least distance to the rest of the curve from a place where crossings could appear or merge.

    Within a span, and across a joint, a distance is divided by the step in the parameters. So a point is not near
    its own neighbours, unless the curve all but stops there.
    """
    joints, size = _joints(shape, spans), inputs.size(shape)
    least = margins.square(size)
    for (i, a), (j, b) in product(enumerate(spans), repeat=2):
        # The step from s on a to t on b is t - s + shift.
        shifts = [0] if i == j else [1] * ((i, j) in joints) + [-1] * ((j, i) in joints)
        steps = [] if margins.are_apart(a, b) else pairs.steps(a, b)
        if i == j:
            steps = [step / (lifted(fmpz_poly([0, 1]), 0) - lifted(fmpz_poly([0, 1]), 1)) for step in steps]
        for s in {_START, _END, *pairs.equation_turns(a, steps)}:
            chords = _chords(b, margins.point_at(a, s), [s - shift for shift in shifts])
            least = margins.least_square([chords], [[_START] * len(b.numerators)], least)
    return margins.of_square(least, size)


def _joints(shape: Json, spans: list[Span]) -> set[tuple[int, int]]:
    """Return the pairs of spans of which the second continues the first."""
    counts = list(accumulate((len(margins.spans(part)) for part in shape.get("segments", [shape])), initial=0))
    firsts = [counts[start] for start in shape.get("starts", [0])]
    contours = (range(first, stop) for first, stop in pairwise([*firsts, len(spans)]))
    following = (pair for contour in contours for pair in pairwise([*contour, contour[0]]))
    return {(i, j) for i, j in following if margins.point_at(spans[i], _END) == margins.point_at(spans[j], _START)}


def _chords(span: Span, point: list[fmpq], places: list[fmpq]) -> Span:
    """Return span(t) - point, over t - place for each place. Where one is in [0, 1], the span is at the point."""
    numerators, denominator = margins.steps_to(span, point)
    for place in places:
        factor = fmpz_poly([-place.p, place.q])
        if 0 <= place <= 1:
            numerators = [each * place.q // factor for each in numerators]
        else:
            numerators, denominator = [each * place.q for each in numerators], denominator * factor
    return Span.of_polynomials(numerators, denominator)


def _admit(shape: Json) -> Json:
    if (dimension := len(inputs.rows(shape)[0])) not in (2, 3):
        raise InputError(f"it has {dimension} coordinates, not 2 or 3")
    return shape


KIND = replace(
    intersect.KIND,
    name="self-intersect",
    partners=(Partner.NOTHING,),
    fields=tuple(field._replace(about=_ABOUT.get(field.path, field.about)) for field in intersect.KIND.fields),
    families={
        "generic": _generic,
        "tangent": _tangent,
        "endpoint": _endpoint,
        "overlap": _overlap,
        "cusp": _cusp,
        "tie": _tie,
        "closed": _closed,
    },
    close=close.opened(_tangent, _endpoint, _cusp, _tie, _closed),
    answer=_answer,
    admit=_admit,
)
