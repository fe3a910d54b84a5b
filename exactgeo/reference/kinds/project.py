"""The points of a surface that are nearest to a given one, and the side that it is on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import sub

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.vectors import dot
from exactgeo.queries.distance import queries as distances
from exactgeo.queries.distance.nearest import nearest
from exactgeo.queries.distance.signed import signed_distance
from exactgeo.queries.intersection.location import locate
from exactgeo.reference import constructions as build
from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Field, Holds, Inputs, Kind, Partner, Results
from exactgeo.reference.reals import narrow
from exactgeo.reference.space import surfaces
from exactgeo.reference.space.scene import NARROWING, Point, Scene, nearby, normal_at, slope, window_around
from exactgeo.reference.space.surfaces import Place
from exactgeo.results import Json
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.nurbs_surface import NURBSSurface

_WINDOW = Fraction(1, 4)
_FOOT_TOL = Fraction(1, 2**40)


def _generic(draws: Draws) -> Inputs:
    return [surfaces.random_surface(draws), inputs.point([x * 0.75 for x in build.random_point(draws, 3)])]


def _near(draws: Draws) -> Inputs:
    surface = surfaces.random_surface(draws)
    return [surface, build.rounded_onto(surface, [draws.share(), draws.share()])]


def _above(height: Fraction | int) -> Json:
    return inputs.point([0, 0, height])


def _overlap(draws: Draws) -> Inputs:
    """The point is on the surface."""
    return surfaces.placed(draws, [surfaces.sheet(draws, surfaces.curved(draws)), _above(0)])


def _on_normal(draws: Draws, place: Place) -> Inputs:
    places: list[Place] = [place, place if draws.one_in(3) else "inside"]
    surface = surfaces.sheet(draws, surfaces.bowl(draws), places[:: draws.sign()])
    return surfaces.placed(draws, [surface, _above(Fraction(draws.choice((-8, -3, -1, 1)), 8))])


def _border(draws: Draws) -> Inputs:
    return _on_normal(draws, "start")


def _knot(draws: Draws) -> Inputs:
    return _on_normal(draws, "knot")


def _valley(draws: Draws) -> Json:
    """Return a sheet whose centre of curvature across the valley is at height 1/2."""
    return surfaces.sheet(draws, {(2, 0): 1, (0, 2): Fraction(draws.integer(-2, 2), 4)}, plain=True)


def _tangent(draws: Draws) -> Inputs:
    """The point is a centre of curvature."""
    return surfaces.placed(draws, [_valley(draws), _above(Fraction(1, 2))])


def _beyond_centre(draws: Draws) -> list[Json]:
    return [_valley(draws), _above(Fraction(1, 2) + Fraction(draws.integer(2, 3), 16))]


def _tie(draws: Draws) -> Inputs:
    """Both sides of a valley are as near."""
    return surfaces.placed(draws, _beyond_centre(draws))


def _axis(draws: Draws) -> Inputs:
    """The point is on the axis of a cylinder or a cone, so that a whole arc is nearest."""
    profile = inputs.bezier([(2, -draws.integer(2, 4)), (draws.integer(2, 3), draws.integer(1, 3))])
    return surfaces.placed(draws, [surfaces.revolved(draws, profile), _above(0)])


def _close(draws: Draws, gap: float) -> Inputs:
    """The point is beside the surface, or one side of a valley is only just nearer."""
    if draws.one_in(2):
        return surfaces.placed(draws, _beyond_centre(draws), gap, (draws.sign(), 0, 0))
    return surfaces.placed(draws, [surfaces.sheet(draws, surfaces.curved(draws)), _above(0)], gap, (0, 0, draws.sign()))


def _answer(shape: Json, at: Json) -> Answered:
    scene = Scene(shape, at)
    surface, point = scene.surface(shape), scene.point(at)
    side: int | None
    feet: list[Sequence[Algebraic | Fraction]]
    if on := locate(surface, point):  # At a pole this is far quicker than finding the nearest points.
        places, feet, is_finite, side = list(on), [point] * len(on), on.is_finite, 0
        distance = Algebraic(0)
    else:
        found, side = nearest(surface, point), signed_distance(surface, point).sign
        places, feet, is_finite = list(found.parameters), list(found.points), found.is_finite
        square = found.squared_distance
        distance = deferred(lambda: ball_of(square).sqrt(), square.sqrt)
    if side and is_finite and len(places) == 1:
        _limit(scene, surface, point, nearby(places[0], surface.domain), Fraction(float(distance)))
    else:
        scene.limit(0)
    return {
        "distance": scene.length(distance),
        "parameters": [list(map(narrow, place)) for place in places if is_finite],
        "points": [list(map(scene.length, foot)) for foot in feet if is_finite],
        "side": None if side is None else int(side),
        "finite": is_finite,
    }, scene.margin


def _limit(scene: Scene, surface: NURBSSurface, point: Point, at: Sequence[Fraction], distance: Fraction) -> None:
    """The side changes at the tangent plane. The foot splits at a centre of curvature, or jumps out of its window."""
    normal, offset = normal_at(surface, at), list(map(sub, point, surface(*at)))
    height = dot(offset, normal)
    scene.limit(height and abs(height) / sum(map(abs, normal)))
    if scene.is_degenerate:
        return
    a, b, c = (
        dot(slope(surface, at, i), slope(surface, at, j)) - dot(offset, slope(surface, at, i, j))
        for i, j in ((0, 0), (0, 1), (1, 1))
    )
    scene.limit(distance * ((a * c - b * b) / dot(normal, normal)) ** 2)

    def rest(window: Fraction) -> list[Surface]:
        """Return the frame between this window and the last one, since what is beyond that has been tried."""
        outer = surface.domain if window == _WINDOW else _window(surface, at, window * NARROWING)
        ((a, b), (c, d)), ((e, f), (g, h)) = outer, _window(surface, at, window)
        boxes = ((a, e), (c, d)), ((f, b), (c, d)), ((e, f), (c, g)), ((e, f), (h, d))
        return [surface.restrict(u=u, v=v) for u, v in boxes if u[0] < u[1] and v[0] < v[1]]

    scene.keep_apart_around(rest, point, _WINDOW, 2, distance)


def _window(surface: NURBSSurface, at: Point, share: Fraction) -> list[tuple[Fraction, Fraction]]:
    return [window_around(domain, t, share) for domain, t in zip(surface.domain, at)]


def _distances(shapes: Inputs, given: Sequence[float]) -> list[float]:
    """Return the distance to a foot, given as (u, v) or as a point; and that plus its way to the surface."""
    if not all(map(math.isfinite, given)):
        return [math.nan]
    scene, at = Scene(*shapes), shapes[1]["coordinates"]
    surface = scene.surface(shapes[0])
    if len(given) == 2:
        place = nearby(list(map(Fraction, given)), surface.domain)
        foot = [float(x * scene.unit) for x in surface(*place)]
        beyond = max(abs(Fraction(t) - own) / (b - a) for t, own, (a, b) in zip(given, place, surface.domain))
        away = min(beyond, Fraction(1)) * scene.size
    else:
        foot, shrunk = list(given), scene.point(inputs.point(given))
        is_far = max(map(abs, shrunk)) > 2 * scene.size
        away = scene.size if is_far else distances.distance(surface, shrunk, tol=scene.size * _FOOT_TOL).lower
    return [math.dist(foot, at), math.dist(foot, at) + float(away * scene.unit)]


KIND = Kind(
    name="project",
    types=inputs.SURFACES,
    partners=(Partner.POINT,),
    fields=(
        Field("distance", Holds.LENGTH, "The least distance."),
        Field("parameters", Holds.PARAMETER, "Each nearest (u, v), ascending.", 2, Results.PLACE, only_if="finite"),
        Field("points", Holds.LENGTH, "The surface's points there.", 2, Results.POINT, only_if="finite"),
        Field("side", Holds.INTEGER, "1 towards Su x Sv, -1 away, 0 on the surface; or null.", nullable=True),
        Field("finite", Holds.TRUTH, "False if infinitely many are nearest, and so none is listed.", graded=False),
    ),
    needs=("parameters", "points", "distance", "side"),
    families={
        "generic": _generic,
        "near": _near,
        "overlap": _overlap,
        "border": _border,
        "knot": _knot,
        "tangent": _tangent,
        "tie": _tie,
        "axis": _axis,
    },
    close=_close,
    answer=_answer,
    distances=_distances,
    admit=inputs.in_space,
)
