"""Which sets of monomials to interpolate on, cheapest first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.rings import Exponents
from exactgeo.errors import LimitError
from exactgeo.polytopes.decomposition import minkowski_decompose
from exactgeo.polytopes.lattice_points import lattice_points
from exactgeo.polytopes.polytope import Polytope, hull_of

Support = Sequence[Exponents]

_MOST_SUMS = 64
# Below this many monomials an elimination costs less than a decomposition.
_DECOMPOSE_ABOVE = 40
# With no support that is sure to serve, guesses stop at a size that takes about a second.
_GUESS_AT_MOST = 1000


def at_origin(polytope: Polytope) -> Polytope:
    """Return the translate that touches every coordinate plane from above."""
    return polytope.translate([-min(column) for column in zip(*polytope.vertices)])


def candidates(predicted: Polytope, most: int) -> list[Support]:
    """Return supports of at most `most` monomials, smallest first. The prediction's own is last, if it fits.

    An elimination costs the cube of the size, so the smaller ones are thinned to cost half of the last together.
    """
    whole = _lattice_points(predicted, most)
    if whole and len(whole) <= _DECOMPOSE_ABOVE:
        return [whole]
    size = len(whole) if whole else min(most, _GUESS_AT_MOST)
    sums = {support for each in _sums_of_summands(predicted) if (support := _lattice_points(each, size - 1))}
    # Base points can make the equation far smaller than any summand, so low degrees are tried too.
    degree, dimension = 1, predicted.dimension
    while math.comb(degree + dimension, degree) <= (size // 3 if whole else size):
        sums.add(tuple(rings.simplex(dimension, degree)))
        degree += 1 + degree // 3
    chosen: list[Support] = []
    budget = size**3 // 2 if whole else 2 * size**3
    for support in sorted(sums, key=lambda support: (len(support), support)):
        budget -= len(support) ** 3
        if budget >= 0:
            chosen.append(support)
    return [*chosen, whole] if whole else chosen


def _lattice_points(polytope: Polytope, most: int) -> Support | None:
    with suppress(LimitError):
        return tuple(lattice_points(hull_of(polytope), most))
    return None


def _sums_of_summands(predicted: Polytope) -> Iterator[Polytope]:
    """Yield sums of the summands and of their whole fractions, which an improper map calls for."""
    choices = []
    with suppress(LimitError):
        for summand in map(at_origin, minkowski_decompose(predicted)):
            times = math.gcd(*(int(x) for vertex in summand.vertices for x in vertex)) or 1
            parts = [k for k in range(times + 1) if k < 5 or times % k == 0]
            choices.append([summand.scale(f"{k}/{times}") for k in parts])
    singles = [(each,) for options in choices for each in options]
    for chosen in (*singles, *islice(product(*choices), _MOST_SUMS)):
        if chosen:
            yield at_origin(rings.pairwise_sum(chosen))
