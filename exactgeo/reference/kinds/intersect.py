"""The crossings and the shared arcs of two curves."""

from __future__ import annotations

from collections.abc import Iterator
from operator import sub

from flint import fmpq

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.queries.intersection.queries import intersect
from exactgeo.queries.intersection.results import Crossing, Intersection
from exactgeo.reference import close, inputs, margins, pairs
from exactgeo.reference import constructions as build
from exactgeo.reference.constructions import ZERO
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Field, Holds, Inputs, Kind, Partner, Results
from exactgeo.reference.reals import quotient_at, real, reals
from exactgeo.results import Json
from exactgeo.shapes.piecewise.rational import Span


def _generic(draws: Draws) -> Inputs:
    return [build.random_curve(draws), build.random_curve(draws, (1, 2, 3, 3, 3))]


def _tangent(draws: Draws) -> Inputs:
    """The second curve follows the first to order 1, or now and then to order 2, at another speed."""
    first, speed = build.smooth(draws), draws.nonzero(2)
    second = [build.times(speed**k, term) for k, term in enumerate([*first, ZERO][:4])]
    order = draws.choice((2, 2, 2, 3))
    second[order] = build.plus(second[order], build.across(draws, first[1]))
    degree = 3 if order == 3 else draws.choice((1, 2, 3, 3))
    return build.placed(draws, [build.arc(taylor, build.around(draws)) for taylor in (first, second[: degree + 1])])


def _through_origin(draws: Draws, ends: build.Sixths) -> Json:
    return build.arc(build.smooth(draws, (1, 2, 3, 3)), ends)


def _endpoint(draws: Draws) -> Inputs:
    first = build.smooth(draws)
    ends = build.around(draws) if draws.one_in(2) else build.either_way(draws, build.onward(draws))
    second = build.smooth(draws, (1, 2, 3, 3), build.across(draws, first[1]))
    return build.placed(draws, [build.arc(first, ends), build.arc(second, build.onward(draws))])


def _overlap(draws: Draws) -> Inputs:
    """Two arcs of one curve. The second starts inside the first, and may be written at a higher degree."""
    taylor = build.smooth(draws, (1, 2, 3, 3))
    padded = [*taylor, ZERO] if len(taylor) < 4 and draws.one_in(3) else taylor
    return build.placed(draws, [build.arc(taylor, build.around(draws)), build.arc(padded, (0, draws.nonzero(6)))])


def _cusp(draws: Draws) -> Inputs:
    cusp = build.arc(build.cusped(draws), build.around(draws))
    return build.placed(draws, [cusp, _through_origin(draws, build.around(draws))])


def _tie(draws: Draws) -> Inputs:
    """The second curve passes through the first one's node, so that two crossings share a point."""
    return build.placed(draws, [build.looped(draws), _through_origin(draws, build.around(draws))])


def _answer(first: Json, second: Json) -> tuple[Json, float]:
    a, b = InputCurve(first), InputCurve(second)
    expected, angle = described(intersect(a.shape, b.shape), a, b)
    return expected, angle and min(angle, _margin(a.spans, b.spans, inputs.size(first, second)))


def described(found: Intersection, a: InputCurve, b: InputCurve) -> Answered:
    """Return `expected`, and the margin of the least angle at a crossing, which is 0 if any is degenerate."""
    crossings: list[Json] = [
        {"s": real(c.s), "t": real(c.t), "point": a.point(c), "tangent": c.tangent, "multiplicity": c.multiplicity}
        for c in found.crossings
    ]
    overlaps = [{"s": reals(overlap.s), "t": reals(overlap.t)} for overlap in found.overlaps]
    is_stable = not overlaps and all(c.multiplicity == 1 and a.shape.dimension == 2 for c in found.crossings)
    sines = (_sine(a.heading(c["s"]["double"]), b.heading(c["t"]["double"])) for c in crossings)
    margin = min(sines, default=1.0) if is_stable else 0.0
    return {"count": len(crossings), "crossings": crossings, "overlaps": overlaps}, margin


class InputCurve:
    """A curve or a path. A Bézier curve's parameter is its span's, which gives the same answers sooner."""

    def __init__(self, shape: Json) -> None:
        self.shape, self.spans = inputs.exact(shape), margins.spans(shape)
        self._only = self.spans[0] if shape["type"] == "bezier" else None

    def point(self, crossing: Crossing) -> list[Json]:
        if self._only is None:
            return list(map(real, crossing.point))
        return [quotient_at(crossing.s, numerator, self._only.denominator) for numerator in self._only.numerators]

    def heading(self, t: float) -> list[fmpq]:
        """Return a chord so short that it stands for the tangent."""
        lower, upper = map(to_fmpq, self.shape.domain) if self._only is None else (fmpq(0), fmpq(1))
        ends = (min(max(fmpq(*t.as_integer_ratio()) + (upper - lower) * k / 2**64, lower), upper) for k in (-1, 1))
        before, after = map(self._at, ends)
        return list(map(sub, after, before))

    def _at(self, t: fmpq) -> list[fmpq]:
        return margins.point_at(self._only, t) if self._only else list(map(to_fmpq, self.shape(from_fmpq(t))))


def _sine(a: list[fmpq], b: list[fmpq]) -> float:
    """Return the margin of a crossing's angle. Three crossings that merge into one leave no other trace."""
    return margins.margin(*map(from_fmpq, (abs(a[0] * b[1] - a[1] * b[0]), max(map(abs, a)) * max(map(abs, b)))))


def _margin(ours: list[Span], theirs: list[Span], size: float) -> float:
    """Return how near either curve comes to the other at a place where crossings could appear or merge."""
    forward = margins.of_distance(theirs, list(_turning_points(ours, theirs)), size)
    return forward and min(forward, margins.of_distance(ours, list(_turning_points(theirs, ours)), size))


def _turning_points(spans: list[Span], others: list[Span]) -> Iterator[list[fmpq]]:
    """Yield the ends of the pieces, and the points at which the equation of one of the others turns along them.

    By Rolle's theorem there is one between any two crossings, and there is one at a near miss.
    """
    for span in spans:
        turns = [fmpq(0), fmpq(1)]
        for other in others:
            if not margins.are_apart(span, other):
                turns += pairs.equation_turns(span, pairs.steps(span, other))
        yield from (margins.point_at(span, s) for s in turns)


KIND = Kind(
    name="intersect",
    types=inputs.OUTLINES,
    partners=(Partner.ANOTHER,),
    fields=(
        Field("count", Holds.INTEGER, "The number of crossings."),
        Field("crossings.s", Holds.PARAMETER, "The parameter on the first curve, ascending.", 0, Results.SINGLE),
        Field("crossings.t", Holds.PARAMETER, "The parameter on the second curve.", 0, Results.SINGLE),
        Field("crossings.point", Holds.LENGTH, "The point.", 1, Results.POINT),
        Field("crossings.tangent", Holds.TRUTH, "Null at a cusp or a corner.", 0, Results.SINGLE, nullable=True),
        Field("crossings.multiplicity", Holds.INTEGER, "Null if pieces disagree.", 0, Results.SINGLE, nullable=True),
        Field("overlaps.s", Holds.PARAMETER, "A shared arc's ends on the first curve, ascending.", 1, Results.PAIR),
        Field("overlaps.t", Holds.PARAMETER, "The same ends on the second curve.", 1, Results.PAIR),
    ),
    needs=("crossings", "count"),
    implied=("overlaps",),
    families={
        "generic": _generic,
        "tangent": _tangent,
        "endpoint": _endpoint,
        "overlap": _overlap,
        "cusp": _cusp,
        "tie": _tie,
    },
    close=close.opened(_tangent, _tangent, _endpoint, _cusp, _tie),
    answer=_answer,
)
