"""Whether a point is inside a closed path, outside it or on it."""

from __future__ import annotations

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.queries.regions.winding import classify
from exactgeo.reference import close, inputs, margins
from exactgeo.reference import constructions as build
from exactgeo.reference.constructions import ZERO
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Field, Holds, Inputs, Kind, Partner
from exactgeo.results import Json


def _random_path(draws: Draws) -> Json:
    contours = range(draws.choice((1, 1, 2)))
    return inputs.path(*(build.closed(draws, build.random_curve(draws), build.random_point) for _ in contours))


def _generic(draws: Draws) -> Inputs:
    return [_random_path(draws), inputs.point([x / 2 for x in build.random_point(draws)])]


def _near(draws: Draws) -> Inputs:
    path = _random_path(draws)
    return [path, build.rounded_onto(path["segments"][0], [draws.share()])]


def _level_with(draws: Draws, segment: Json, x: int) -> Inputs:
    """Return a path with this segment, and a point whose horizontal line passes through the origin."""
    return build.placed(
        draws, [inputs.path(build.closed(draws, segment, build.vector)), inputs.point([x, 0])], turn=False
    )


def _endpoint(draws: Draws) -> Inputs:
    """The point is level with a joint, or on it."""
    return _level_with(draws, build.arc(build.smooth(draws, (1, 2, 3)), build.onward(draws)), draws.integer(-3, 3))


def _tangent(draws: Draws) -> Inputs:
    """The point is on a horizontal tangent, which may be at an inflection."""
    velocity = draws.nonzero(9), 0
    taylor = [ZERO, velocity, ZERO, build.vector(draws)] if draws.one_in(4) else build.smooth(draws, velocity=velocity)
    return _level_with(draws, build.arc(taylor, build.around(draws)), draws.nonzero(4))


def _overlap(draws: Draws) -> Inputs:
    """The point is on the line of a horizontal edge."""
    return _level_with(draws, build.arc([ZERO, (draws.nonzero(5), 0)], build.around(draws)), draws.integer(-5, 5))


def _cusp(draws: Draws) -> Inputs:
    """The point is level with a cusp, or on it."""
    return _level_with(draws, build.arc(build.cusped(draws), build.around(draws)), draws.integer(-2, 2))


def _tie(draws: Draws) -> Inputs:
    """The point is on the path, inside a segment."""
    return _level_with(draws, build.arc(build.smooth(draws, (1, 2, 3)), build.around(draws)), 0)


def _answer(shape: Json, at: Json) -> tuple[Json, float]:
    path, point = inputs.exact(shape), inputs.exact(at)
    found = classify(path, point)
    if found.winding is None:
        return {"location": found.location, "evenodd": found.location, "winding": None}, 0.0
    expected = {"location": found.location, "evenodd": "inside" if found.winding % 2 else "outside"}
    margin = margins.of_distance(margins.spans(shape), [list(map(to_fmpq, point))], inputs.size(shape, at))
    return {**expected, "winding": found.winding}, margin


def _admit(shape: Json) -> Json:
    path = shape if shape["type"] == "path" else inputs.path([shape])
    classify(inputs.exact(path), inputs.rows(path)[0])  # It refuses a path that is open, or not in the plane.
    return path


KIND = Kind(
    name="classify",
    types=inputs.OUTLINES,
    partners=(Partner.POINT,),
    fields=(
        Field("location", Holds.WORD, "Inside, outside or boundary, by the non-zero rule."),
        Field("evenodd", Holds.WORD, "The same, by the even-odd rule."),
        Field("winding", Holds.INTEGER, "Counter-clockwise turns; null on the boundary.", nullable=True),
    ),
    needs=("location", "evenodd", "winding"),
    families={
        "generic": _generic,
        "endpoint": _endpoint,
        "tangent": _tangent,
        "overlap": _overlap,
        "cusp": _cusp,
        "tie": _tie,
        "near": _near,
    },
    close=close.opened(_tie, _tie, _endpoint, _cusp),
    answer=_answer,
    admit=_admit,
)
