"""A surface and a curve that meet in a hard way. `ray` takes the straight ones, and `curve-surface` all."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from exactgeo.reference import constructions as build
from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Inputs
from exactgeo.reference.space import surfaces
from exactgeo.reference.space.surfaces import ZERO, Place, Vector
from exactgeo.results import Json


def _level(draws: Draws) -> Vector:
    return draws.nonzero(2), draws.nonzero(2), 0


def _steep(draws: Draws) -> Vector:
    return draws.integer(-2, 2), draws.integer(-2, 2), draws.choice((2, 3)) * draws.sign()


def _path(draws: Draws, degree: int, velocity: Vector, ends: build.Sixths | None = None, lift: int = 0) -> Json:
    """Return a curve through the origin. Its higher terms are level, but for `lift` times the square."""
    taylor = [ZERO, velocity, (*_level(draws)[:2], lift), _level(draws)][: degree + 1]
    return build.arc(taylor, ends or build.around(draws))


def _tangent(draws: Draws, degree: int) -> Inputs:
    """The curve touches the surface, or now and then crosses it along an asymptotic direction."""
    if draws.one_in(4):
        height: surfaces.Height = {(3, 0): surfaces.bend(draws), (0, 1): 1}
        line = build.arc([ZERO, (draws.nonzero(2), 0, 0), ZERO, ZERO][: degree + 1], build.around(draws))
        return surfaces.placed(draws, [surfaces.sheet(draws, height), line])
    curved, velocity = surfaces.curved(draws), _level(draws)
    while not curved[2, 0] * velocity[0] ** 2 + curved[0, 2] * velocity[1] ** 2:  # That would be a saddle's ruling.
        curved = surfaces.curved(draws)
    path = _path(draws, degree, velocity, lift=draws.integer(-2, 2))
    return surfaces.placed(draws, [surfaces.sheet(draws, curved), path])


def _endpoint(draws: Draws, degree: int) -> Inputs:
    path = _path(draws, degree, _steep(draws), build.onward(draws))
    return surfaces.placed(draws, [surfaces.sheet(draws, surfaces.curved(draws)), path])


def _through(draws: Draws, degree: int, place: Place) -> Inputs:
    places: list[Place] = [place, place if draws.one_in(3) else "inside"]
    surface = surfaces.sheet(draws, surfaces.curved(draws), places[:: draws.sign()])
    return surfaces.placed(draws, [surface, _path(draws, degree, _steep(draws))])


def _border(draws: Draws, degree: int) -> Inputs:
    return _through(draws, degree, "start")


def _knot(draws: Draws, degree: int) -> Inputs:
    return _through(draws, degree, "knot")


def _overlap(draws: Draws, degree: int) -> Inputs:
    """A line runs along a ruling; a curve lies in a plane, or over a parabola of a polynomial surface."""
    ends, speed = build.around(draws), draws.nonzero(2)
    if degree == 1:
        surface, path = surfaces.sheet(draws, surfaces.ruled(draws)), build.arc([ZERO, (speed, 0, 0)], ends)
    elif draws.one_in(2):
        surface, path = surfaces.sheet(draws, {}, plain=True), _path(draws, degree, _level(draws), ends)
    else:
        surface = surfaces.sheet(draws, {(2, 0): Fraction(1, 2), (1, 1): surfaces.bend(draws)}, plain=True)
        path = build.arc([ZERO, (2 * draws.sign(), 0, 0), (0, 0, 2)], ends)
    return surfaces.placed(draws, [surface, path])


def _pole(draws: Draws, degree: int) -> Inputs:
    return surfaces.placed(draws, [surfaces.dome(draws), _path(draws, min(degree, 2), _steep(draws))])


def close(draws: Draws, degree: int, gap: float) -> Inputs:
    """The curve all but touches the surface, passes by its border, or starts beside it; on either side."""
    sign, way = draws.sign(), draws.below(4)
    if way == 0:
        surface = surfaces.sheet(draws, surfaces.curved(draws), ("start", "inside"))
        return surfaces.placed(draws, [surface, _path(draws, degree, _steep(draws))], gap, (sign, 0, 0))
    if way == 1:
        path = _path(draws, degree, _steep(draws), build.onward(draws))
    else:
        path = _path(draws, degree, _level(draws), lift=-draws.integer(0, 2))
    return surfaces.placed(draws, [surfaces.sheet(draws, surfaces.bowl(draws)), path], gap, (0, 0, sign))


def random_line(draws: Draws) -> Json:
    """Return a segment from anywhere towards the middle of a random surface."""
    return inputs.bezier([build.random_point(draws, 3), [x / 2 for x in build.random_point(draws, 3)]])


# From the draws and the curve's degree, the surface and the curve.
FAMILIES: dict[str, Callable[[Draws, int], Inputs]] = {
    "tangent": _tangent,
    "endpoint": _endpoint,
    "border": _border,
    "knot": _knot,
    "overlap": _overlap,
    "pole": _pole,
}
