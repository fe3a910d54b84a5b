"""A curve's tight box, and the MINVO simplices that hold it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq, fmpq_mat, fmpz_poly

from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic, unit_roots
from exactgeo.algebra.reals.lazy import deferred_image
from exactgeo.queries.enclosures.conversion import converted, named
from exactgeo.queries.enclosures.enclosure import enclose
from exactgeo.reference import close, inputs, margins
from exactgeo.reference import constructions as build
from exactgeo.reference.constructions import ZERO
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Field, Holds, Inputs, Kind, Partner
from exactgeo.reference.reals import Numbers, reals
from exactgeo.results import Json
from exactgeo.shapes.piecewise.rational import Span

_PLAIN_DEGREE = 7  # Higher ones go through `enclose`, which keeps the limits.


def _level(draws: Draws, heights: Sequence[int], ends: build.Sixths) -> Inputs:
    """Return a curve whose y has these Taylor coefficients."""
    taylor = [(draws.nonzero(9), height) for height in heights]
    return build.placed(draws, [build.arc(taylor, ends)], turn=False)


def _generic(draws: Draws) -> Inputs:
    return [build.random_curve(draws, (2, 3, 3, 3, 4, 5), draws.choice((2, 2, 3)))]


def _tangent(draws: Draws) -> Inputs:
    """The derivative of y touches zero."""
    return _level(draws, [0, 0, 0, draws.nonzero(9)], build.around(draws))


def _endpoint(draws: Draws) -> Inputs:
    """The derivative of y is zero at an end."""
    return _level(draws, [0, 0, *build.vector(draws)], build.either_way(draws, build.onward(draws)))


def _tie(draws: Draws) -> Inputs:
    """y = (4u² - 1)² is extreme twice."""
    return _level(draws, [1, 0, -8, 0, 16], build.around(draws, 4))


def _overlap(draws: Draws) -> Inputs:
    return _level(draws, [0] * 4, build.around(draws))


def _cusp(draws: Draws) -> Inputs:
    return build.placed(draws, [build.arc(build.cusped(draws), build.around(draws))])


def _elevated(draws: Draws) -> Inputs:
    """A parabola, written as a cubic, so that the derivative's leading coefficient is zero."""
    return build.placed(
        draws, [build.arc([ZERO, (draws.nonzero(9), 0), build.vector(draws), ZERO], (-3, 4))], turn=False
    )


def _candidates(span: Span, top: fmpz_poly) -> list[Fraction | Algebraic]:
    """Return a coordinate's values at the ends, and wherever it turns."""
    slope = margins.slope(top, span.denominator)
    turns = [s for s, _ in unit_roots(slope)] if slope else []
    ends = [from_fmpq(top(s) / span.denominator(s)) for s in (fmpq(0), fmpq(1))]
    return [*ends, *(deferred_image(s, top, span.denominator) for s in turns)]


def _simplices(shape: Json) -> Iterable[Numbers]:
    """Return `enclose(curve).points`. For a polynomial Bézier curve that is one product, and needs no polytope."""
    degree = len(shape["points"]) - 1
    if shape["type"] != "bezier" or "weights" in shape or not 0 < degree <= _PLAIN_DEGREE:
        return enclose(inputs.exact(shape)).points
    points = fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in column] for column in zip(*shape["points"])])
    return [converted(points, named("bernstein", degree), named("minvo", degree)).transpose().tolist()]


def tight_box(spans: list[Span]) -> Json:
    values = [
        [x for span in spans for x in _candidates(span, span.numerators[axis])]
        for axis in range(len(spans[0].numerators))
    ]
    return {"lower": reals([min(each) for each in values]), "upper": reals([max(each) for each in values])}


def _answer(shape: Json) -> tuple[Json, float]:
    box = tight_box(margins.spans(shape))
    thinnest = min(Fraction(high["double"]) - Fraction(low["double"]) for low, high in zip(box["lower"], box["upper"]))
    expected = {**box, "simplices": reals(_simplices(shape))}
    return expected, margins.margin(thinnest, inputs.size(shape))


KIND = Kind(
    name="enclose",
    types=inputs.CURVES,
    partners=(Partner.NOTHING,),
    fields=(
        Field("lower", Holds.LENGTH, "The least value of each coordinate.", 1),
        Field("upper", Holds.LENGTH, "The greatest value of each coordinate.", 1),
        Field("simplices", Holds.LENGTH, "The control points of each piece in the MINVO basis.", 3),
    ),
    needs=("lower", "upper", "simplices"),
    families={
        "generic": _generic,
        "tangent": _tangent,
        "endpoint": _endpoint,
        "tie": _tie,
        "overlap": _overlap,
        "cusp": _cusp,
        "elevated": _elevated,
    },
    close=close.opened(_overlap),
    answer=_answer,
)
