"""The branches along which two surfaces meet."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from typing import cast

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import UndecidedError
from exactgeo.queries.intersection.queries import intersect
from exactgeo.queries.intersection.surfaces.results import Contact, SurfaceIntersection
from exactgeo.reference import inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Field, Holds, Inputs, Kind, Partner, Results
from exactgeo.reference.space import judging, surfaces
from exactgeo.reference.space.scene import Scene
from exactgeo.reference.space.surfaces import Height, Place
from exactgeo.results import Json
from exactgeo.shapes.nurbs_surface import NURBSSurface

_WIDEST = Fraction(1, 32)
_TOL = Fraction(1, 16)  # Of polylines that are never read.


def _generic(draws: Draws) -> Inputs:
    return [surfaces.random_surface(draws), surfaces.random_surface(draws, draws.choice(((0, 2, 1), (0, 1, 2))))]


def _turned(surface: Json, lift: Fraction = Fraction(0)) -> Json:
    """Turn a sheet about the z axis, and lift it, so that it shares no line with another."""
    return inputs.mapped(surface, lambda p: [(3 * p[0] - 2 * p[1]) / 4, (2 * p[0] + 3 * p[1]) / 4, p[2] + lift])


def _plane(draws: Draws) -> Json:
    xs, ys = ([Fraction(sign * draws.integer(2, 6), 4) for sign in (-1, 1)] for _ in range(2))
    return _turned({"type": "patch", "points": [[(x, y, 0) for y in ys] for x in xs]})


def _touching(draws: Draws, height: Height, lift: Fraction = Fraction(0)) -> list[Json]:
    """The second sheet is flatter than the first, so that the difference of their heights is of the first's kind."""
    flatter = {power: Fraction(c, 32) for power, c in surfaces.bowl(draws).items()}
    return [surfaces.sheet(draws, height), _turned(surfaces.sheet(draws, flatter), lift)]


def _saddle(draws: Draws) -> Height:
    return {(2, 0): abs(surfaces.bend(draws)), (0, 2): -abs(surfaces.bend(draws))}


def _loop(draws: Draws) -> Inputs:
    """A bowl dips through a sheet, in a small loop."""
    return surfaces.placed(draws, _touching(draws, surfaces.bowl(draws), Fraction(1, 2 ** draws.integer(6, 12))))


def _neck(draws: Draws) -> Inputs:
    """Two branches pass close by each other, at a saddle."""
    lift = Fraction(draws.sign(), 2 ** draws.integer(6, 12))
    return surfaces.placed(draws, _touching(draws, _saddle(draws), lift))


def _tangent(draws: Draws) -> Inputs:
    """A bowl touches a plane."""
    return surfaces.placed(draws, [_plane(draws), surfaces.sheet(draws, surfaces.bowl(draws))])


def _upright(surface: Json) -> Json:
    """Stand a sheet up, so that it is tangent to the plane x = 0, with its u along y."""
    return inputs.mapped(surface, lambda p: [p[2], p[0], p[1]])


def _along(draws: Draws, place: Place) -> Inputs:
    wall = _upright(_plane(draws))
    return surfaces.placed(draws, [wall, surfaces.sheet(draws, surfaces.curved(draws), (place, "inside"))])


def _knot(draws: Draws) -> Inputs:
    """A branch runs along a knot line."""
    return _along(draws, "knot")


def _border(draws: Draws) -> Inputs:
    """A branch runs along a border."""
    return _along(draws, "start")


def _crossing_borders(draws: Draws) -> list[Json]:
    wall = _upright(surfaces.sheet(draws, surfaces.curved(draws), ("start", "inside")))
    return [wall, surfaces.sheet(draws, surfaces.curved(draws), ("inside", "start"))]


def _endpoint(draws: Draws) -> Inputs:
    """A branch ends on both surfaces' borders at once."""
    return surfaces.placed(draws, _crossing_borders(draws))


def _close(draws: Draws, gap: float) -> Inputs:
    """A tiny loop, a near miss, or a narrow neck."""
    height = _saddle(draws) if draws.one_in(3) else surfaces.bowl(draws)
    return surfaces.placed(draws, _touching(draws, height), gap, (0, 0, -1 if draws.one_in(3) else 1))


def _answer(first: Json, second: Json) -> Answered:
    scene = Scene(first, second)
    a, b = scene.surface(first), scene.surface(second)
    if not (found := intersect(a, b, tol=_TOL)).is_complete:
        raise UndecidedError("the surfaces are tangent or coincide, and not every branch is proved")
    if found.points or found.overlaps:
        scene.limit(0)
    scene.limit(_WIDEST * scene.size)
    for axis, sign in product(range(3), (1, -1)):
        scene.limit_by(partial(_changes, found, a, b, [sign * (k == axis) for k in range(3)]))

    def points(contacts: list[Contact]) -> list[list[Json]]:
        listed = [[scene.length(cast(Algebraic, x)) for x in contact.point] for contact in contacts]
        return sorted(listed, key=lambda point: [x["double"] for x in point])

    return {
        "branches": len(found.branches),
        "loops": sum(branch.is_closed for branch in found.branches),
        "ends": points([end for branch in found.branches for end in branch.ends]),
        "touches": points(list(found.points)),
        "overlap": bool(found.overlaps),
    }, scene.margin


def _changes(found: SurfaceIntersection, a: NURBSSurface, b: NURBSSurface, way: list[int], length: Fraction) -> bool:
    """Whether a move of the second surface changes the loops, or the borders that the other branches join."""
    moved = intersect(a, b.transform(offset=[Fraction(float(length)) * x for x in way]), tol=_TOL)
    return not moved.is_complete or sorted(_joins(moved, a, b)) != sorted(_joins(found, a, b))


def _joins(found: SurfaceIntersection, a: NURBSSurface, b: NURBSSurface) -> Iterator[list[list[bool]]]:
    domains = (*a.domain, *b.domain)
    for branch in found.branches:
        places = ((*end.parameters[0], *end.parameters[1]) for end in branch.ends)
        yield sorted([float(t) == float(end) for t, ends in zip(at, domains) for end in ends] for at in places)


KIND = Kind(
    name="surface-surface",
    types=inputs.SURFACES,
    partners=(Partner.SURFACE,),
    fields=(
        Field("branches", Holds.INTEGER, "The number of branches, each whole across knot lines and seams."),
        Field("loops", Holds.INTEGER, "How many of them are closed."),
        Field("ends", Holds.LENGTH, "The two ends of each of the others, all ascending.", 2, Results.POINT),
        Field("touches", Holds.LENGTH, "The isolated points, ascending.", 2, Results.POINT),
        Field("overlap", Holds.TRUTH, "Whether the surfaces share a region."),
    ),
    needs=("branches", "loops", "ends"),
    judge=judging.faults,
    widest_margin=float(_WIDEST),
    families={
        "generic": _generic,
        "loop": _loop,
        "neck": _neck,
        "tangent": _tangent,
        "endpoint": _endpoint,
        "border": _border,
        "knot": _knot,
    },
    close=_close,
    answer=_answer,
    admit=inputs.in_space,
)
