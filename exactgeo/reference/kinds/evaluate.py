"""The point of a curve or a surface at given parameters, with its first and second derivatives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement
from operator import mul

from flint import fmpq

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.reference import constructions as build
from exactgeo.reference import inputs, margins
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Field, Holds, Inputs, Kind, Partner
from exactgeo.reference.reals import real
from exactgeo.reference.variations import nudge_parameter
from exactgeo.results import Json

# A function's value and its first two derivatives, each up to one common factor.
Jet = tuple[int, int, int]


def _shape(draws: Draws, *, spline: bool = False, repeats: bool = False) -> Json:
    is_surface, is_rational = draws.one_in(5), draws.one_in(3)
    degrees = [draws.choice((1, 2, 3, 3, 3) if is_surface else (1, 2, 3, 3, 3, 5, 9)) for _ in range(1 + is_surface)]
    spline = spline or draws.one_in(2)
    knots = [
        build.random_knots(draws, n, repeats=draws.integer(1, n) if repeats else 1, clamped=not draws.one_in(5))
        for n in degrees
    ]
    sizes = [len(each) - n - 1 if spline else n + 1 for n, each in zip(degrees, knots)]
    dimension = 3 if is_surface else draws.integer(2, 3)
    points = [[build.random_point(draws, dimension) for _ in range(sizes[-1])] for _ in range(sizes[0] ** is_surface)]
    weights = [build.random_weights(draws, sizes[-1]) for _ in points] if is_rational else None
    if is_surface:
        head: Json = {"type": "surface", "degrees": degrees, "knots": knots} if spline else {"type": "patch"}
        return {**head, "points": points, **({"weights": weights} if weights else {})}
    head = {"type": "nurbs", "degree": degrees[0], "knots": knots[0]} if spline else {"type": "bezier"}
    return {**head, "points": points[0], **({"weights": weights[0]} if weights else {})}


def _generic(draws: Draws) -> Inputs:
    shape = _shape(draws)
    return [shape, inputs.point([draws.share() for _ in inputs.bases(shape)])]


def _endpoint(draws: Draws) -> Inputs:
    shape = _shape(draws)
    return [shape, inputs.point([draws.choice((0.0, 1.0, 1.0)) for _ in inputs.bases(shape)])]


def _tie(draws: Draws) -> Inputs:
    shape = _shape(draws, spline=True, repeats=True)
    return [shape, inputs.point([knots[-degree - 2] for degree, knots in inputs.bases(shape)])]


def _close(draws: Draws, gap: float) -> Inputs:
    """Each parameter is just to one side of a knot."""
    shape, at = _tie(draws)
    return [shape, inputs.point([min(max(t + draws.sign() * gap, 0.0), 1.0) for t in at["coordinates"]])]


def _at_feature(draws: Draws, taylor: Sequence[build.Vector], *, level: bool) -> Inputs:
    eighths = draws.integer(2, 6)
    curve = build.arc(taylor, (-eighths, 8 - eighths))
    return [*build.placed(draws, [curve], turn=not level, shift=not level), inputs.point([eighths / 8])]


def _tangent(draws: Draws) -> Inputs:
    """The curve touches the x axis to a high order, so that y cancels entirely."""
    flat = [(draws.nonzero(9), 0) for _ in range(draws.integer(2, 5))]
    return _at_feature(draws, [*flat, build.vector(draws)], level=True)


def _cusp(draws: Draws) -> Inputs:
    return _at_feature(draws, build.cusped(draws), level=False)


def _basis_jets(degree: int, knots: inputs.Row, t: float) -> tuple[int, list[Sequence[int]]]:
    """Return the first B-spline that is alive at `t`, and the values and derivatives of those that are.

    This is the recurrence of Cox and de Boor with the product rule, in integers, up to one common factor.
    """
    span = inputs.span_at(degree, knots, t)
    (x, *near), unit = over_common_denominator([t, *knots[span - degree + 1 : span + degree + 1]])
    jets: list[Jet] = [(1, 0, 0)]
    for order in range(1, degree + 1):
        supports = list(zip(near[degree - order : degree], near[degree:]))
        common = math.lcm(*[high - low for low, high in supports])
        longer, carried = [], (0, 0, 0)
        for (value, first, second), (low, high) in zip(jets, supports):
            share = common // (high - low)
            value, first, second, since, until = value * share, first * share, second * share, x - low, high - x
            longer.append(
                (
                    carried[0] + value * until,
                    carried[1] + first * until - value,
                    carried[2] + second * until - 2 * first,
                )
            )
            carried = value * since, first * since + value, second * since + 2 * first
        jets = [*longer, carried]
    return span - degree, [[value * unit**order for value in row] for order, row in enumerate(zip(*jets))]


def _derivatives(shape: Json, parameters: Sequence[float]) -> dict[tuple[int, ...], list[fmpq]]:
    """Return the derivatives up to the second, each under the axes along which it is taken."""
    starts, jets = zip(*(_basis_jets(*basis, t) for basis, t in zip(inputs.bases(shape), parameters)))

    def alive(net: list[inputs.Row]) -> list[inputs.Row]:
        window = net[starts[0] : starts[0] + len(jets[0][0])]
        return [item for line in window for item in line[starts[1] :][: len(jets[1][0])]] if starts[1:] else window

    points = alive(shape["points"])
    weights = over_common_denominator(alive(shape["weights"]))[0] if "weights" in shape else [1] * len(points)  # type: ignore[arg-type]
    values, unit = over_common_denominator([x for row in points for x in row])
    columns = [values[axis :: len(points[0])] for axis in range(len(points[0]))]
    found: dict[tuple[int, ...], list[fmpq]] = {}
    bottoms: dict[tuple[int, ...], int] = {}
    for axes in (each for order in range(3) for each in combinations_with_replacement(range(len(jets)), order)):
        masses = jets[0][axes.count(0)]
        if starts[1:]:
            masses = [a * b for a in masses for b in jets[1][axes.count(1)]]
        masses = list(map(mul, masses, weights))
        bottoms[axes] = sum(masses)
        numerators = [fmpq(sum(map(mul, masses, column)), unit) for column in columns]
        # Leibniz's rule, on numerator = point * denominator.
        for lower, rest in [((), axes), (axes[:1], axes[1:]), (axes[1:], axes[:1])][: 2 ** len(axes) - 1]:
            if bottoms[rest]:
                numerators = [numerator - x * bottoms[rest] for numerator, x in zip(numerators, found[lower])]
        found[axes] = [numerator / bottoms[()] for numerator in numerators]
    return found


def _answer(shape: Json, at: Json) -> tuple[Json, float]:
    parameters = at["coordinates"]
    by_order: list[list[list[Json]]] = [[], [], []]
    for axes, derivative in _derivatives(shape, parameters).items():
        by_order[len(axes)].append(list(map(real, derivative)))
    margin = min(
        0.0 if t in knots and t not in inputs.domain(degree, knots) else margins.of_knots([t, *knots])
        for (degree, knots), t in zip(inputs.bases(shape), parameters)
    )
    return {"point": by_order[0][0], "first": by_order[1], "second": by_order[2]}, margin


KIND = Kind(
    name="evaluate",
    types=(*inputs.CURVES, *inputs.SURFACES),
    partners=(Partner.PARAMETERS,),
    fields=(
        Field("point", Holds.LENGTH, "The point.", 1),
        Field("first", Holds.FIRST_DERIVATIVE, "[C'], or [Su, Sv]. At a knot, from the right.", 2),
        Field("second", Holds.SECOND_DERIVATIVE, "[C''], or [Suu, Suv, Svv].", 2),
    ),
    needs=("point", "first", "second"),
    families={"generic": _generic, "endpoint": _endpoint, "tie": _tie, "tangent": _tangent, "cusp": _cusp},
    close=_close,
    answer=_answer,
    nudge=nudge_parameter,
)
