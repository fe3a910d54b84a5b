"""Handing bodies to the compiled search, and reading its answers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any

from exactgeo.algebra.numbers import floor_log2
from exactgeo.kernels.errorfree import U
from exactgeo.kernels.records import DECLINED, FULL, HULL, PLACES, POLYNOMIAL, RATIONAL
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.parts import BezierPart, Hull, Mix, Place, StandIn, along, bezier_part
from exactgeo.shapes.control_points import nest

# The number of a part, and a place on it, for each body.
Location = tuple[tuple[int, Place], tuple[int, Place]]

NO_ANSWER: tuple[int, Any, Any, Any] = DECLINED, None, None, None
DEFAULT_TOL = Fraction(1, 10**10)
ROOMS = (768, 16_384)
WIDE_ROOMS = (768, 4_096)  # For surfaces, which `dividing` takes on from there.
_ROOM_A_NUMBER, _MOST_ROOM = 16, 2**20
HIGHEST_DEGREE = 400  # Beyond it a product of binomials could overflow.


def at_most(value: Fraction) -> float:
    """Return a double that is not above a number that is not negative, and is near it if that is possible."""
    numerator, denominator = value.as_integer_ratio()
    excess = numerator.bit_length() - denominator.bit_length()
    return 0.0 if excess < -1000 else 2.0**999 if excess > 1000 else numerator / denominator * (1 - 8 * U)


def at_least(value: Fraction) -> float:
    numerator, denominator = value.as_integer_ratio()
    excess = numerator.bit_length() - denominator.bit_length()
    if not numerator or excess < -1000:
        return 2.0**-999 if numerator else 0.0
    return math.inf if excess > 1000 else numerator / denominator * (1 + 8 * U)


_DEFAULT_AIMS = at_most(DEFAULT_TOL), 0.0, 0.0


def record(part: Hull | BezierPart, radius: float, with_facets: bool) -> list[float]:
    """Return a piece as `kernels.distance` reads it. Raise `OverflowError` if doubles cannot hold it."""
    if isinstance(part, Hull):
        if not isinstance(part.source, Polytope):
            return [1, 1, HULL, radius, 0, *[x.numerator / x.denominator for x in part.source]]
        hull = hull_of(part.source)
        facets = hull.facets if with_facets and not hull.equations else ()
        numbers = [len(hull.vertices), 1, HULL, radius, len(facets), *[x / v[0] for v in hull.vertices for x in v[1:]]]
        for row in facets:
            largest = max(map(abs, row[1:]))
            numbers += [x / largest for x in row]
        return numbers
    degrees, weights = part.piece.degrees, part.piece.weights
    if max(degrees) > HIGHEST_DEGREE:
        raise OverflowError
    numbers = [degrees[0] + 1, degrees[1] + 1 if part.axes == 2 else 1, RATIONAL if weights else POLYNOMIAL, radius, 0]
    points = part.piece.points
    # The public names are Python properties, which would cost a tenth of a small query.
    numbers += [x._numerator / x._denominator for point in points for x in point]
    if weights:
        heaviest = max(weights)
        numbers += [float(weight / heaviest) for weight in weights]
        if min(numbers[-len(weights) :]) < 2.0**-200:
            raise OverflowError
    return numbers


def pack(body: Body, with_facets: bool) -> Any:
    """Return the body's records as one array, or `None` if the kernel cannot take it."""
    if body.packed is None:
        numbers: list[float] = []
        try:
            for part in body.parts:
                if type(part) is BezierPart or type(part) is Hull:
                    numbers += record(part, 0.0, with_facets)
                    continue
                if (pieces := part.stand_ins()) is None:
                    return None
                for piece in pieces:
                    numbers += record(piece.part, piece.radius, False)
        except OverflowError:
            return None
        body.packed = _tools()[0](numbers, float)  # Only bodies with no facets outlive a query.
    return body.packed


@cache
def _tools() -> tuple[Any, Any]:
    import numpy as np

    from exactgeo.kernels.distance import SEARCH

    return np.array, SEARCH


def run(
    first: Any, second: Any, dimension: int, goal: float, below: float, above: float, rooms: Sequence[int] = ROOMS
) -> list[float]:
    search, rows = _tools()[1], first[None]
    for room in rooms:
        answer: list[float] = search.run(rows, second, dimension, U, goal, below, above, room).tolist()[0]
        if answer[0] != FULL:
            return answer
    # In a repeating pattern, each of many pieces holds a minimum.
    if rooms is ROOMS and (room := min(_ROOM_A_NUMBER * (len(first) + len(second)), _MOST_ROOM)) > ROOMS[-1]:
        answer = search.run(rows, second, dimension, U, goal, below, above, room).tolist()[0]
    return answer


def attempt(
    first: Body, second: Body, tol: Fraction | None, by: Fraction, rooms: Sequence[int] = ROOMS
) -> tuple[int, Any, Any, Any]:
    """Return the kernel's status, its two bounds, and a function that gives the `Location` of the upper one.

    With `tol`, it aims for bounds that near; with none, for a bound that compares with `by`. With both, `by` is an
    upper bound that is known already, and an answer that is no less has no location.
    """
    with_facets = tol is None and not by
    ours, theirs = pack(first, with_facets), pack(second, with_facets)
    if ours is not None and theirs is not None:
        answer = run(ours, theirs, first.dimension, *_aims(tol, by), rooms)
        if answer[0] != DECLINED:
            return int(answer[0]), answer[1], answer[2], partial(_location, first, second, answer)
    return _attempt_moved(first, second, tol, by, rooms)


def _aims(tol: Fraction | None, by: Fraction) -> tuple[float, float, float]:
    if tol is DEFAULT_TOL and not by:
        return _DEFAULT_AIMS
    # A goal too small for a double is out of the kernel's reach anyway, but zero would mean that there is none.
    return (0.0, at_most(by), at_least(by)) if tol is None else (at_most(tol) or 2.0**-1000, 0.0, at_least(by))


def stand_ins_of(body: Body) -> list[tuple[int, StandIn]] | None:
    listed = [(index, part.stand_ins()) for index, part in enumerate(body.parts)]
    return None if any(p is None for _, p in listed) else [(i, piece) for i, pieces in listed for piece in pieces or ()]


def _attempt_moved(
    first: Body, second: Body, tol: Fraction | None, by: Fraction, rooms: Sequence[int]
) -> tuple[int, Any, Any, Any]:
    """Try again in an exact frame of the scene's own, where a far origin or an extreme scale costs no bits."""
    sides = [stand_ins_of(first), stand_ins_of(second)]
    if sides[0] is None or sides[1] is None:
        return NO_ANSWER
    origin = sides[0][0][1].part.landmarks()[0]
    points = (point for side in sides for _, piece in side or () for point in piece.part.landmarks())
    if not (extent := max(abs(x - o) for point in points for x, o in zip(point, origin))):
        return NO_ANSWER
    unit = Fraction(2) ** floor_log2(extent)
    if max(map(abs, origin)) < 4 * unit and 2.0**-700 < unit < 2.0**700:
        return NO_ANSWER
    try:
        numbers = [[x for _, piece in side or () for x in _moved(piece, origin, unit)] for side in sides]
    except OverflowError:
        return NO_ANSWER
    ours, theirs = (_tools()[0](each, float) for each in numbers)
    answer = run(ours, theirs, first.dimension, *_aims(tol and tol / unit, by / unit), rooms)
    lower, upper = (Fraction(x) * unit if x < math.inf else x for x in answer[1:3])
    return int(answer[0]), lower, upper, partial(_location, first, second, answer)


def _moved(piece: StandIn, origin: Sequence[Fraction], unit: Fraction) -> list[float]:
    points = [[(x - o) / unit for x, o in zip(point, origin)] for point in piece.part.landmarks()]
    if isinstance(piece.part, Hull):
        return [len(points), 1, HULL, 0.0, 0, *(float(x) for point in points for x in point)]
    shape = piece.part.shape
    radius = at_least(Fraction(piece.radius) / unit)
    return record(bezier_part(type(shape)(nest(points, piece.part.piece.degrees), shape.weights)), radius, False)


def _location(first: Body, second: Body, answer: list[float]) -> Location:
    return _place(first, 0, answer), _place(second, 1, answer)


def _place(body: Body, side: int, answer: list[float]) -> tuple[int, Place]:
    number, *numbers = answer[3 + 7 * side : 10 + 7 * side]
    index, piece = (stand_ins_of(body) or [])[int(number)]
    if isinstance(piece.part, Hull):
        triples = answer[PLACES + 1 : PLACES + 1 + 3 * int(answer[PLACES])]
        return index, Mix.of(list(map(int, triples[side::3])), triples[2::3])
    exact = list(map(Fraction, numbers[: 3 * piece.part.axes]))
    return index, tuple(along(piece.range, low + width * share) for low, width, share in zip(*[iter(exact)] * 3))
