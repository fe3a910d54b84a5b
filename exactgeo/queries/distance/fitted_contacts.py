"""Proofs that two bodies meet, where polynomial pieces stand for a formula: those that no small push would undo."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactgeo.algebra.reals.interval import Interval
from exactgeo.kernels.records import BOUNDED
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.descent import polished
from exactgeo.queries.distance.doubles import Location, attempt
from exactgeo.queries.distance.fitted import Fitted
from exactgeo.queries.distance.parts import BezierPart, Hull, Part, Place, along, bezier_part
from exactgeo.queries.distance.search import scene_size
from exactgeo.queries.distance.transversal import passage_near
from exactgeo.shapes.bezier import Bezier, BezierPatch

_HALF = Fraction(1, 2)
_MOST_PAIRS = 64


def meeting(bodies: tuple[Body, Body], near: Location) -> Location | None:
    """Return places that hold a common point, sought at a location and then between other parts that come near."""
    for (i, first), (j, second) in _near_pairs(bodies, near):
        parts = bodies[0].parts[i], bodies[1].parts[j]
        if (parts[0].is_fitted or parts[1].is_fitted) and (places := _meeting(parts, (first, second))) is not None:
            return (i, places[0]), (j, places[1])
    return None


def _near_pairs(bodies: tuple[Body, Body], near: Location) -> Iterator[Location]:
    yield near
    tol, count = scene_size(bodies) / 2**24, 0
    pending = [(range(len(bodies[0].parts)), range(len(bodies[1].parts)))]
    while pending and count < _MOST_PAIRS:
        runs = pending.pop()
        first, second = (Body(None, body.parts[r.start : r.stop], body.dimension) for body, r in zip(bodies, runs))
        status, lower, _, locate = attempt(first, second, tol, Fraction(0))
        if status != BOUNDED or lower > tol:
            continue
        if len(runs[0]) == len(runs[1]) == 1:
            count += 1
            yield (runs[0][0], locate()[0][1]), (runs[1][0], locate()[1][1])
        elif len(runs[0]) > len(runs[1]):
            pending += [(half, runs[1]) for half in _halves(runs[0])]
        else:
            pending += [(runs[0], half) for half in _halves(runs[1])]


def _halves(run: range) -> tuple[range, range]:
    return run[: len(run) // 2], run[len(run) // 2 :]


def _meeting(parts: Sequence[Part], places: Sequence[Place]) -> tuple[Place, Place] | None:
    first, second = parts
    if isinstance(first, Hull) and isinstance(second, BezierPart):
        turned = _meeting(parts[::-1], places[::-1])
        return turned and (turned[1], turned[0])
    if not isinstance(first, BezierPart):
        return None
    if isinstance(second, BezierPart):
        return _crossing((first, second), places)
    if not isinstance(second, Hull) or not isinstance(second.source, Polytope):
        return None
    if _is_deep(first, places[0], second.source):
        return _as_intervals([(x, x) for x in places[0]]), places[1]
    for wall in _walls(second.source):
        start = polished((first, wall), (places[0], (_HALF,) * wall.axes), 64)
        if (found := _crossing((first, wall), start)) is not None:
            return found[0], places[1]
    return None


def _crossing(parts: Sequence[BezierPart], places: Sequence[Place]) -> tuple[Place, Place] | None:
    wider, start = zip(*(p.around(at) if isinstance(p, Fitted) else (p, at) for p, at in zip(parts, places)))
    margin = sum((part.error for part in wider if isinstance(part, Fitted)), Fraction(0))
    if (passage := passage_near(wider, start, margin, narrowest=True)) is None:
        return None
    boxes = list(passage.boxes)
    for side, (part, wide) in enumerate(zip(parts, wider)):
        if wide is not part:
            boxes[side] = tuple(
                ((along(outer, lower) - a) / (b - a), (along(outer, upper) - a) / (b - a))
                for (lower, upper), outer, (a, b) in zip(boxes[side], wide.box, part.box)
            )
    return _as_intervals(boxes[0]), _as_intervals(boxes[1])


def _as_intervals(box: Sequence[tuple[Fraction, Fraction]]) -> Place:
    return tuple(Interval(*ends) for ends in box)


def _is_deep(part: BezierPart, place: Place, polytope: Polytope) -> bool:
    hull, point, error = hull_of(polytope), part.shape(*place), part.error if isinstance(part, Fitted) else 0
    heights = ((c + sum(n * x for n, x in zip(normal, point)), sum(map(abs, normal))) for c, *normal in hull.facets)
    return not hull.equations and all(height >= error * steepness for height, steepness in heights)


def _walls(polytope: Polytope) -> Iterator[BezierPart]:
    """Yield the polytope's flat faces of one or two dimensions, the largest that it has, as lines or triangles."""
    top = min(polytope.affine_dimension, polytope.dimension - 1, 2)
    for face in polytope.faces(top) if top else ():
        corners: list[Point] = [polytope.vertices[k] for k in face]
        for simplex in Polytope(corners).triangulation():
            a, b, *rest = (corners[k] for k in simplex)
            yield bezier_part(BezierPatch([[a, b], rest * 2]) if rest else Bezier([a, b]))
