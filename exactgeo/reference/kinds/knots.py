"""A spline with a knot inserted, raised by one degree, or multiplied by another."""

from __future__ import annotations

from exactgeo.reference import constructions as build
from exactgeo.reference import inputs, margins
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Field, Holds, Inputs, Kind, Partner
from exactgeo.reference.reals import reals
from exactgeo.reference.variations import nudge_parameter, step
from exactgeo.results import Json

_OPERATIONS = ("insertion", "elevation", "product")


def _operation(shapes: Inputs) -> list[str]:
    return ["elevation" if len(shapes) == 1 else "insertion" if shapes[1]["type"] == "point" else "product"]


def _case(draws: Draws, operation: str, degree: int, knots: list[float], t: float, others: list[float]) -> Inputs:
    """Return the operation on a spline with these knots: at `t`, or with a factor that has the other knots."""
    if operation == "product":
        return [build.random_spline(draws, degree, each, 1) for each in (knots, others)]
    curve = build.random_spline(draws, degree, knots, draws.integer(2, 3), rational=draws.one_in(3))
    return [curve] if operation == "elevation" else [curve, inputs.point([t])]


def _generic(draws: Draws) -> Inputs:
    degree = draws.choice((1, 2, 3, 3, 3, 4))
    knots, others = (build.random_knots(draws, degree) for _ in range(2))
    return _case(draws, draws.choice(_OPERATIONS), degree, knots, draws.share(), others)


def _endpoint(draws: Draws) -> Inputs:
    """The knots are not clamped, and an insertion is at an end of the domain."""
    degree = draws.integer(2, 3)
    knots, others = (build.random_knots(draws, degree, clamped=False) for _ in range(2))
    return _case(draws, draws.choice(_OPERATIONS), degree, knots, draws.choice((0.0, 1.0)), others)


def _repeated(draws: Draws, degree: int, repeats: int) -> Inputs:
    """One knot comes so many times: once the insertion is done, or in both factors."""
    operation = draws.choice(_OPERATIONS)
    knots = build.random_knots(draws, degree, repeats=repeats - (operation == "insertion"))
    return _case(draws, operation, degree, knots, knots[-degree - 2], knots)


def _tie(draws: Draws) -> Inputs:
    return _repeated(draws, draws.integer(3, 4), 2)


def _cusp(draws: Draws) -> Inputs:
    degree = draws.integer(2, 4)
    return _repeated(draws, degree, degree)


def _close(draws: Draws, gap: float) -> Inputs:
    """Two knots are nearly one: the spline's own two, or its own and the new one, or the other factor's."""
    degree, operation = draws.integer(2, 4), draws.choice(_OPERATIONS)
    knots = build.random_knots(draws, degree)
    t = min(max(knots[-degree - 2] + draws.sign() * gap, gap), 1 - gap)
    others = sorted([*knots[: -degree - 2], t, *knots[-degree - 1 :]])
    return _case(draws, operation, degree, sorted([*knots, t]) if operation == "elevation" else knots, t, others)


def _nudge(shapes: Inputs, draws: Draws) -> Inputs:
    """Move the new knot, or else the last inner knot of the last spline."""
    *others, last = shapes
    if last["type"] == "point":
        return nudge_parameter(shapes, draws)
    knots, at = list(last["knots"]), -last["degree"] - 2
    knots[at] = step(knots[at], 1, 1.0)
    return [*others, {**last, "knots": knots}]


def _answer(*shapes: Json) -> tuple[Json, float]:
    curve, (operation,) = inputs.exact(shapes[0]), _operation(list(shapes))
    if operation == "elevation":
        result = curve.elevate()
    elif operation == "insertion":
        result = curve.insert_knot(*shapes[1]["coordinates"])
    else:
        result = curve * inputs.exact(shapes[1])
    expected = {
        "degree": result.degree,
        "knots": reals(result.knots),
        "points": reals(result.points),
        "weights": reals(result.weights or ()),
    }
    if operation == "insertion" and shapes[1]["coordinates"][0] in curve.domain:
        return expected, 0.0
    return expected, margins.of_knots(t for shape in shapes for t in shape.get("knots") or shape["coordinates"])


KIND = Kind(
    name="knots",
    types=inputs.CURVES,
    partners=(Partner.NOTHING, Partner.ITSELF, Partner.PARAMETERS),
    fields=(
        Field("degree", Holds.INTEGER, "The result's degree."),
        Field("knots", Holds.PARAMETER, "Its knots. After elevation or a product, the fewest, and clamped.", 1),
        Field("points", Holds.OTHER_REAL, "Its Cartesian control points.", 2),
        Field("weights", Holds.OTHER_REAL, "Its weights, or none.", 1),
    ),
    needs=("points",),
    families={"generic": _generic, "endpoint": _endpoint, "tie": _tie, "cusp": _cusp},
    close=_close,
    answer=_answer,
    nudge=_nudge,
    admit=inputs.as_spline,
    flags=_operation,
)
