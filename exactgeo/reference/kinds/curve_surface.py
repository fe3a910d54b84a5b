"""Where a curve meets a surface."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from exactgeo.queries.intersection.queries import intersect
from exactgeo.reference import constructions as build
from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Field, Holds, Inputs, Kind, Partner, Results
from exactgeo.reference.reals import narrow
from exactgeo.reference.space import paths, surfaces
from exactgeo.reference.space.scene import Scene
from exactgeo.results import Json


def _generic(draws: Draws) -> Inputs:
    surface, degree = surfaces.random_surface(draws), draws.choice((2, 3))
    if draws.one_in(3):
        knots = build.random_knots(draws, degree)
        return [surface, build.random_spline(draws, degree, knots, 3, rational=draws.one_in(2))]
    return [surface, build.random_curve(draws, dimension=3)]


def _bent(family: Callable[[Draws, int], Inputs], draws: Draws) -> Inputs:
    return family(draws, draws.choice((2, 2, 3)))


def _close(draws: Draws, gap: float) -> Inputs:
    return paths.close(draws, draws.choice((2, 2, 3)), gap)


def _answer(shape: Json, path: Json) -> Answered:
    scene = Scene(shape, path)
    surface, curve = scene.surface(shape), scene.curve(path)
    found = intersect(curve, surface)
    crossings = [
        {"s": narrow(c.s), "u": narrow(c.t[0]), "v": narrow(c.t[1]), "point": list(map(scene.length, c.point))}
        | {"tangent": c.tangent}
        for c in found.crossings
    ]
    # An edge that collapses onto the curve is an overlap of no length, which to a kernel is one crossing.
    poles = [overlap for overlap in found.overlaps if overlap.s[0] == overlap.s[1]]
    for (s, _), ((u, v), _) in ((pole.s, pole.t) for pole in poles):
        point = list(map(scene.length, curve(s)))
        crossings.append({"s": narrow(s), "u": narrow(u), "v": narrow(v), "point": point, "tangent": None})
    if found.overlaps or any(c.tangent for c in found.crossings):
        scene.limit(0)
    else:
        scene.limit_by_crossings(curve, surface, [(c.s, *c.t) for c in found.crossings])
    return {
        "count": len(crossings),
        "crossings": sorted(crossings, key=lambda crossing: crossing["s"]["double"]),
        "overlaps": [list(map(narrow, overlap.s)) for overlap in found.overlaps if overlap not in poles],
        "finite": not found.overlaps,
    }, scene.margin


KIND = Kind(
    name="curve-surface",
    types=(*inputs.SURFACES, *inputs.CURVES),
    partners=(Partner.CURVE,),
    fields=(
        Field("count", Holds.INTEGER, "The number of crossings."),
        Field("crossings.s", Holds.PARAMETER, "The curve's parameter, ascending.", 0, Results.SINGLE),
        Field("crossings.u", Holds.PARAMETER, "The surface's first parameter.", 0, Results.SINGLE, only_if="finite"),
        Field("crossings.v", Holds.PARAMETER, "The surface's second parameter.", 0, Results.SINGLE, only_if="finite"),
        Field("crossings.point", Holds.LENGTH, "The point.", 1, Results.POINT),
        Field("crossings.tangent", Holds.TRUTH, "Null at a crease or a pole.", 0, Results.SINGLE, nullable=True),
        Field("overlaps", Holds.PARAMETER, "The ranges of s over which the curve is in the surface.", 2, Results.PAIR),
        Field("finite", Holds.TRUTH, "False if the curve meets a pole, or lies in the surface.", graded=False),
    ),
    needs=("crossings", "count"),
    implied=("overlaps",),
    families={"generic": _generic, **{name: partial(_bent, each) for name, each in paths.FAMILIES.items()}},
    close=_close,
    answer=_answer,
    admit=inputs.in_space,
)
