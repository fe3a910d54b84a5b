"""Where a ray meets a surface."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from exactgeo.queries.intersection.rays import hits
from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Field, Holds, Inputs, Kind, Partner, Results
from exactgeo.reference.reals import narrow
from exactgeo.reference.space import paths, surfaces
from exactgeo.reference.space.scene import Point, Scene
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs_surface import NURBSSurface


def _along(surface: Json, segment: Json) -> Inputs:
    return [surface, inputs.ray_through(*segment["points"])]


def _generic(draws: Draws) -> Inputs:
    return _along(surfaces.random_surface(draws), paths.random_line(draws))


def _straight(family: Callable[[Draws, int], Inputs], draws: Draws) -> Inputs:
    return _along(*family(draws, 1))


def _close(draws: Draws, gap: float) -> Inputs:
    return _along(*paths.close(draws, 1, gap))


def _answer(shape: Json, ray: Json) -> Answered:
    scene = Scene(shape, ray)
    surface, origin, direction = scene.surface(shape), scene.point(ray), list(map(Fraction, ray["direction"]))
    found = hits(surface, origin, direction)
    isolated = [hit for hit in found if not any(hit.t in ends for ends in found.overlaps)]
    records = [
        {"t": scene.length(t), "u": narrow(u), "v": narrow(v), "point": list(map(scene.length, point))}
        for t, point, (u, v) in isolated
    ]
    if found.is_finite:
        reach = _reach(surface, origin, direction)
        segment = Bezier([origin, [x + reach * step for x, step in zip(origin, direction)]])
        scene.limit_by_crossings(segment, surface, [(Fraction(float(t)) / reach, *at) for t, _, at in found])
    else:
        scene.limit(0)
    return {
        "first": [scene.length(hit.t) for hit in found[:1]],
        "count": len(records),
        "hits": records,
        "overlaps": [[scene.length(t) for t in ends if t is not None] for ends in found.overlaps],
        "finite": found.is_finite,
    }, scene.margin


def _reach(surface: NURBSSurface, origin: Point, direction: Point) -> Fraction:
    """Return a t by which the ray has left the control points well behind."""
    far = max(abs(x - start) for row in surface.points for point in row for x, start in zip(point, origin))
    return Fraction(2) ** math.frexp(3 * far / 2 / max(map(abs, direction)))[1]


KIND = Kind(
    name="ray",
    types=inputs.SURFACES,
    partners=(Partner.RAY,),
    fields=(
        Field("first", Holds.LENGTH, "The least t on the surface; empty for a miss.", 1, Results.SINGLE, nullable=True),
        Field("count", Holds.INTEGER, "The number of hits."),
        Field("hits.t", Holds.LENGTH, "The point is origin + t direction. Ascending.", 0, Results.SINGLE),
        Field("hits.u", Holds.PARAMETER, "The surface's first parameter.", 0, Results.SINGLE, only_if="finite"),
        Field("hits.v", Holds.PARAMETER, "The surface's second parameter.", 0, Results.SINGLE, only_if="finite"),
        Field("hits.point", Holds.LENGTH, "The point.", 1, Results.POINT),
        Field("overlaps", Holds.LENGTH, "The ranges of t over which the ray lies in the surface.", 2, Results.PAIR),
        Field("finite", Holds.TRUTH, "False if the ray meets a pole, or lies in the surface.", graded=False),
    ),
    needs=("hits", "first", "count"),
    implied=("overlaps",),
    families={"generic": _generic, **{name: partial(_straight, each) for name, each in paths.FAMILIES.items()}},
    close=_close,
    answer=_answer,
    admit=inputs.in_space,
)
