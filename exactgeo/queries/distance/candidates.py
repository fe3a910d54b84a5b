"""Two bodies of many parts, as hatching and toolpaths are, measured by the pairs of parts that a tree lets through."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import cast

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import UndecidedError
from exactgeo.kernels.records import BOUNDED
from exactgeo.progress import counted
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.doubles import Location, at_least, attempt
from exactgeo.queries.distance.results import Distance, PointPair

Bodies = tuple[Body, Body]

# The pairs of parts from which the tree is quicker than the exact search, and than the kernel's look at every pair.
BEYOND_EXACT, BEYOND_KERNEL = 1024, 500_000


def has_many_pairs(bodies: Bodies, least: int) -> bool:
    """Whether both have several parts, all rational curves or hulls, and there are more pairs of those than `least`."""
    ours, theirs = bodies[0].parts, bodies[1].parts
    is_many = len(ours) * len(theirs) > least and min(len(ours), len(theirs)) > 8
    return is_many and all(part.is_rational and part.axes < 2 for part in (*ours, *theirs))


def least_distance(bodies: Bodies, tol: Fraction, measure: Callable[[Bodies], Distance]) -> Distance:
    """Return the distance to within `tol`, from `measure`, which does that for two single parts."""
    best: tuple[tuple[int, int], Distance] | None = None
    lowers, reach = [], math.inf
    for key, pair in _near_parts(bodies, lambda: reach):  # noqa: B023  The tree must see the reach shrink.
        if best is not None:
            status, lower, _, _ = attempt(*pair, None, best[1].upper)
            if status == BOUNDED and lower > reach:
                continue
        lowers.append((found := measure(pair)).lower)
        if best is None or found.upper < best[1].upper:
            # From now on, pass over what cannot be nearer by half of `tol`.
            best, reach = (key, found), at_least(found.upper - tol / 2) if found.upper > tol / 2 else -1.0
    assert best is not None
    upper = best[1].upper
    return Distance(bodies, min(max(upper - tol / 2, Fraction(0)), *lowers), upper, _located(*best))


def first_witness(bodies: Bodies, by: Fraction, witness: Callable[[Bodies], PointPair | None]) -> PointPair | None:
    """Return two points that are at most `by` apart, if there are any, from `witness` for two single parts."""
    reach, doubts = at_least(by), []
    for key, pair in _near_parts(bodies, lambda: reach):
        try:
            if (found := witness(pair)) is not None:
                return PointPair(bodies, found._reach, _located(key, found))
        except UndecidedError as error:  # Another pair may yet be plainly too near.
            doubts.append(error)
    if doubts:
        bounds = [cast(Interval, each.bounds) for each in doubts]  # Every other pair is further apart than `by`.
        whole = Interval(min(by, *(each.lower for each in bounds)), min(each.upper for each in bounds))
        raise UndecidedError(str(doubts[0]), whole)
    return None


def _located(key: tuple[int, int], found: PointPair) -> Callable[[], Location]:
    return lambda: ((key[0], found._location[0][1]), (key[1], found._location[1][1]))


def _near_parts(bodies: Bodies, reach: Callable[[], float]) -> Iterator[tuple[tuple[int, int], Bodies]]:
    """Yield the numbers of two parts and a body for each, for at least all that are within `reach()` at the end."""
    import numpy as np

    from exactgeo.kernels.oriented_tree import OrientedTree

    def tree(body: Body) -> OrientedTree:
        hulls = [part.landmarks() for part in body.parts]
        points = np.array([to_double(x) for hull in hulls for point in hull for x in point])
        return OrientedTree(points.reshape(-1, body.dimension), np.cumsum([0, *map(len, hulls)]))

    @cache
    def alone(side: int, index: int) -> Body:
        return Body(None, [bodies[side].parts[index]], bodies[side].dimension)

    def pairs() -> Iterator[tuple[tuple[int, int], Bodies]]:
        for ours, theirs, gaps in tree(bodies[0]).near_pairs(tree(bodies[1]), reach):
            for gap, i, j in sorted(zip(gaps.tolist(), ours.tolist(), theirs.tolist())):
                if gap <= reach():
                    yield (i, j), (alone(0, i), alone(1, j))

    return iter(counted(pairs(), "pairs of parts"))
