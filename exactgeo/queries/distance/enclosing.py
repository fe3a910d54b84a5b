"""The search for a distance: Algorithms 1 and 2 of Lakshmanan, Patterson, Cichella and Hovakimyan."""

from __future__ import annotations

from decimal import ROUND_CEILING
from fractions import Fraction

from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import UndecidedError
from exactgeo.progress import progress
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.doubles import Location
from exactgeo.queries.distance.numerals import decimal
from exactgeo.queries.distance.search import Pair, Search
from exactgeo.queries.distance.traces import Trace

# After this many halvings, roots are refined faster than cells are.
DEEP = 160


def undecided(question: str, bounds: Interval, cause: str) -> UndecidedError:
    lower, width = decimal(bounds.lower, 15), decimal(bounds.width, 2, ROUND_CEILING)
    return UndecidedError(
        f"cannot tell {question}: the distance is about {lower}, to within {width}, and {cause}", bounds
    )


def spent(budget: int) -> str:
    return f"the budget of {budget:,} steps is spent"


def enclose(bodies: tuple[Body, Body], tol: Fraction, budget: int, trace: Trace | None) -> tuple[Interval, Location]:
    """Return bounds at most `tol` apart, and where the upper one is. With a `trace` to fill, cells are ellipsoids."""
    search = Search(bodies, tol, ellipsoids=trace is not None)
    width = search.units(tol)
    with progress(None, "steps") as advance:
        while True:
            advance(1)
            if trace is not None:
                trace.note(search)
            pair = search.top()
            if search.location is not None and search.upper is not None and search.upper - search.lower <= width:
                return search.bounds(), search.location
            if pair is None or (pair.is_of_parts and not pair.size):
                raise undecided("the distance to tol", search.bounds(), "the functions given are no more accurate")
            if pair.is_of_parts and (pair.is_wide or not pair.is_rational) and search.steps >= budget:
                raise undecided("the distance to tol", search.bounds(), spent(budget))
            is_flooded = search.is_flooded(pair)
            has_patch = pair.is_of_parts and any(part.axes == 2 for part in pair.parts)
            if has_patch and search.is_promising(pair) and _is_settled(search, pair, int(width)):
                continue
            if pair.is_wide:
                search.halve(pair)
            elif (is_flooded or pair.depth > DEEP) and search.algebra_pays(pair):
                search.solve(pair)
            elif not (is_flooded and search.sharpen(pair)):
                search.halve(pair)


def _is_settled(search: Search, pair: Pair, width: int) -> bool:
    """Whether Newton's method and level sets bring the bound of a pair with a patch within `width` of the upper one."""
    search.polish(pair)
    assert search.upper is not None
    return search.upper - pair.lower <= width or search.separate(pair, search.upper - width * 7 // 8)
