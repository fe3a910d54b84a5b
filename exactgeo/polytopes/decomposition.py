"""Minkowski decomposition of lattice polytopes.

A polytope can have several decompositions. These rules choose one, the same on every machine:

1. A polytope's size is the sum of its edges' lattice lengths. Each split takes the largest summand of at most half the
   size, and among those the one whose lengths along `edges` come first lexicographically.
2. Summands of one shape are added together, unless their sum could be split again.
3. Summands come smallest first. The least value of every coordinate is zero, except in the last summand, which takes
   the translation.

The search is exact: lattice reduction, and branching on bounds from an integer simplex method. On large programs HiGHS
proposes a starting point. That is verified before use, and changes only the time.

We depart from Emiris, Konaxis and Zafeirakopoulos in these ways:

- Algorithm 1 asks for less than half the size. Here: at most half. The unit square's only split is into equal halves.
- Algorithm 1 does not bound aᵢ. Here: 0 ≤ aᵢ ≤ ℓᵢ. Otherwise the rest need not be a polytope.
- A random combination of the aᵢℓⱼ − aⱼℓᵢ must not vanish, by a big-M. Here: some edge keeps a larger share than the
  next, with one binary an edge. A random combination can vanish on a true summand, and the printed M is 0 for the unit
  cube.
- Facets close, in 2D and 3D. Here: two-dimensional faces close, with one equation an axis. That holds in every
  dimension, and for flat polytopes.
- The summand is glued from its facets. Here: its vertices are placed by walking the edges. Gluing loses summands that
  are segments.
- The recursion stops at flat summands. Here: it goes on. A square is flat in space, and still splits.
- The solver's "infeasible" is trusted. Here: an exact search decides. A solver's tolerances can hide a summand.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import count

from exactgeo import limits
from exactgeo.polytopes import evidence
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.polytopes.skeleton import Skeleton
from exactgeo.polytopes.summands import Summands
from exactgeo.results import Answers, Json, envelope


class Decomposition(Answers[Polytope]):
    """Indecomposable lattice polytopes that add up to `polytope`."""

    __slots__ = ("_polytope",)

    def __init__(self, summands: Iterable[Polytope], polytope: Polytope) -> None:
        super().__init__(summands, (polytope,))
        self._polytope = polytope

    @property
    def polytope(self) -> Polytope:
        return self._polytope

    def to_json(self) -> Json:
        return {"decomposable": len(self) > 1, "summands": [summand.to_json() for summand in self]}

    def certificate(self) -> Json:
        """Return the proof that the summands add up to the polytope, and that none splits further."""
        claim = {"summands": [summand.to_json() for summand in self]}
        proof = {
            "additions": evidence.of_sum(self),
            "indecomposable": [evidence.of_indecomposability(summand) for summand in self],
        }
        return envelope("decomposition", [self._polytope.to_json()], claim, proof)


def minkowski_decompose(polytope: Polytope) -> Decomposition:
    """Return indecomposable lattice polytopes that add up to a lattice polytope: just itself, if it is one.

    Indecomposable means that every lattice summand is a point or a scaled copy. The summands come smallest
    first. Each has zero as its least value of every coordinate, except that the last takes the translation.
    Raises `InputError` if the polytope is empty or has a vertex that is not a lattice point.

    The problem is NP-hard already for polygons. The time grows quickly with the number of edges that can shrink
    independently, which is nearly all of a polygon's and none of a simplicial solid's. Long coordinates slow each split
    only a little, but many independent edges of great lattice length can give thousands of summands.

    >>> list(minkowski_decompose(Polytope([(0, 0), (2, 0), (1, 1), (0, 1)])))
    [Polytope([(0, 0), (1, 0)]), Polytope([(0, 0), (0, 1), (1, 0)])]
    """
    whole = Skeleton(polytope)
    found = _split_fully(whole)
    if polytope in found:
        return Decomposition([polytope], polytope)
    *others, last = sorted(_merge_copies(found), key=lambda each: (sum(Skeleton(each).lengths), each.vertices))
    return Decomposition([*others, whole.place(last)], polytope)


def minkowski_splits(polytope: Polytope, *, homothetic: bool = False) -> Answers[tuple[Polytope, Polytope]]:
    """Return every way to write a lattice polytope as a sum of two, up to order and translation.

    The most balanced pair comes first, and the smaller summand first in each. Scaled copies of the
    polytope count only with `homothetic=True`, and points never. Too many splits raise `LimitError`.

    >>> len(minkowski_splits(Polytope([(0, 0), (2, 0), (0, 2), (2, 2)])))
    3
    """
    skeleton = Skeleton(polytope)
    smaller = set()
    for steps in Summands(skeleton).every(homothetic=homothetic):
        half = min(steps, skeleton.complement(steps), key=lambda each: (sum(each), each))
        if any(half):
            smaller.add(half)
            limits.require("MINKOWSKI_SPLITS", len(smaller), "the number of splits found so far")
    return Answers(map(skeleton.split, sorted(smaller, key=lambda each: (-sum(each), each))))


def _split_fully(whole: Skeleton) -> Counter[Polytope]:
    """Split in balance until nothing splits. Going largest first, a part that recurs is solved only once."""
    times = Counter([whole.polytope])
    order = count()
    pending, solved = [(0, next(order), whole)], 0
    while pending:
        *_, skeleton = heapq.heappop(pending)
        steps = Summands(skeleton).balanced()
        if steps is None:
            continue
        solved += 1
        limits.require("MINKOWSKI_SPLITS", solved, "the number of splits made so far")
        copies = times.pop(skeleton.polytope)
        for half in map(skeleton.summand, (steps, skeleton.complement(steps))):
            if half not in times:
                part = Skeleton(half)
                heapq.heappush(pending, (-sum(part.lengths), next(order), part))
            times[half] += copies
    return times


def _merge_copies(summands: Counter[Polytope]) -> list[Polytope]:
    """Add up summands of one shape, which balanced splits scatter, unless their sum would split anew."""
    scales: dict[Polytope, Counter[int]] = defaultdict(Counter)
    for summand, times in summands.items():
        scale = math.gcd(*(x for vertex in hull_of(summand).vertices for x in vertex[1:]))
        scales[summand.scale(Fraction(1, scale))][scale] = times
    merged: list[Polytope] = []
    for shape, copies in scales.items():
        total = shape.scale(sum(scale * times for scale, times in copies.items()))
        if total in summands or next(Summands(Skeleton(total)).every(), None) is None:
            merged.append(total)
        else:
            limits.require("MINKOWSKI_SPLITS", len(merged) + copies.total(), "the number of summands")
            merged += map(shape.scale, copies.elements())
    return merged
