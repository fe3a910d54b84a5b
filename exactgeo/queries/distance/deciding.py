"""The search for which side of a threshold a distance is on.

These are Algorithms 3 and 4 of Lakshmanan, Patterson, Cichella and Hovakimyan, without their tolerance. Bounds settle
every inequality at some precision, so the precision rises until they do. An equality needs a proof of its own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from exactgeo import limits
from exactgeo.algebra.expressions.trees import write
from exactgeo.errors import LimitError
from exactgeo.progress import progress
from exactgeo.queries.distance import critical
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.contact import Contact
from exactgeo.queries.distance.doubles import Location
from exactgeo.queries.distance.enclosing import spent, undecided
from exactgeo.queries.distance.formulas import Formula
from exactgeo.queries.distance.parts import BezierPart, Hull, Part
from exactgeo.queries.distance.search import Pair, Search, scene_size
from exactgeo.queries.distance.traces import Trace

FIRST_BITS = 96
# The product of two degrees up to which an equality is always decided. So it is if one curve is at most cubic.
EQUALITY_REACH = 49
# Beyond it, a pair may take several budgets to bring the bounds within so many bits, which shows a gap of 1e-300.
_GAP_BITS, _BUDGETS_A_GAP = 1_100, 8
_ATTEMPTS_A_PAIR = 8  # At exact places on a wide pair, each from the places of another cell.


class Outcome(NamedTuple):
    """`location` is `None` if the distance is above the threshold, and else shows that it is not."""

    location: Location | None


class Decision:
    """One question, and what is known of it from one precision to the next."""

    def __init__(self, bodies: tuple[Body, Body], by: Fraction, budget: int, trace: Trace | None) -> None:
        self.bodies, self.by, self.budget, self.trace = bodies, by, budget, trace
        self._unequal: dict[tuple[int, int], bool] = {}  # Whether that is proved, for the pairs of parts examined.
        self._contacts: dict[tuple[int, int, int], Contact] = {}
        self._attempts: Counter[tuple[int, int]] = Counter()
        self._spent = 0

    def location(self) -> Location | None:
        """Return places at most `by` apart, or `None` if there are none."""
        scene, bits = scene_size(self.bodies), FIRST_BITS
        with progress(None, "steps") as advance:
            while True:
                self.search = Search(self.bodies, scene / 2**bits, ellipsoids=self.trace is not None)
                if (outcome := self._run(self.search.scene >> bits // 2, advance)) is not None:
                    return outcome.location
                self._spent, bits = self._steps(), 2 * bits

    def _run(self, finest: int, advance: Callable[[int], object]) -> Outcome | None:
        """Search at one precision. Return `None` when a cell of size `finest` shows that more is needed."""
        search = self.search
        threshold = search.units(self.by)
        while True:
            advance(1)
            if self.trace is not None:
                self.trace.note(search)
            if search.upper is not None and search.upper <= threshold:
                return Outcome(search.location)
            pair = search.top()
            if pair is None or pair.lower > threshold:
                is_clear = all(lower > threshold or self._is_apart(key) for key, lower in search.settled.items())
                return Outcome(None) if is_clear else None
            if not pair.is_of_parts:
                search.halve(pair)
                continue
            if (places := self._meeting(pair)) is not None:
                return Outcome(((pair.key[0], places[0]), (pair.key[1], places[1])))
            self._require_budget(pair)
            if self._is_apart(pair.key) or self._is_left_to_the_checker(pair):
                search.settled[pair.key] = pair.lower
            elif pair.is_wide and pair.size > finest:
                if search.is_promising(pair):
                    search.polish(pair)
                    if (places := self._wide_meeting(pair)) is not None:
                        return Outcome(((pair.key[0], places[0]), (pair.key[1], places[1])))
                    if self._is_apart(pair.key) or self._excess() <= 0 or search.separate(pair, int(threshold) + 1):
                        continue
                    if self._excess() <= finest**2 // search.scene and search.accuracy < _GAP_BITS:
                        return None
                search.halve(pair)
            elif self._is_solvable(pair):
                search.solve(pair)
            elif pair.size <= finest or (
                pair.is_sharpened and (search.upper or 0) - pair.lower <= finest**2 // search.scene
            ):
                return None
            elif not (search.is_flooded(pair) and self._sharpen(pair)):
                search.halve(pair)

    def _excess(self) -> Fraction:
        """Return how far the upper bound is above the threshold."""
        return (self.search.upper or 0) - self.search.units(self.by)

    def _wide_meeting(self, pair: Pair) -> critical.Places | None:
        """Look for exact places, if Newton's method has brought the upper bound next to the threshold."""
        from exactgeo.queries.distance import surface_contacts

        search = self.search
        # Rounding leaves an edge this near to its face all along, where halving cannot end but elimination can.
        is_grazing = not self.by and search.is_flooded(pair) and min(part.axes for part in pair.parts) < 2
        close = search.scene >> (40 if is_grazing else 64)
        if not 0 < self._excess() <= close or self._attempts[pair.key] >= _ATTEMPTS_A_PAIR:
            return None
        if any(part.is_fitted for part in pair.parts):
            return None
        if search.units(self.by) + 16 * close < search.sample(pair.key, pair.places):
            return None
        self._attempts[pair.key] += 1
        if (places := surface_contacts.at_once(pair.parts, pair.places, self.by)) is not None:
            return places
        if pair.key not in self._unequal:
            try:
                places, is_complete = surface_contacts.by_algebra(pair.parts, pair.places, self.by, EQUALITY_REACH)
            except LimitError:
                is_complete = False
            self._unequal[pair.key] = is_complete
        return places

    def _steps(self) -> int:
        """Count the steps so far. One on long numbers counts as several."""
        return self._spent + self.search.steps * (1 + self.search.accuracy // 384)

    def _is_apart(self, key: tuple[int, int]) -> bool:
        return not self.by and self._unequal.get(key, False)

    def _is_left_to_the_checker(self, pair: Pair) -> bool:
        return False

    def _is_solvable(self, pair: Pair) -> bool:
        is_slow = self.search.is_flooded(pair) or self.search.accuracy > 2 * FIRST_BITS
        return bool(is_slow and pair.size and self._unequal.get(pair.key) and self.search.algebra_pays(pair))

    def _sharpen(self, pair: Pair) -> bool:
        return all(part.axes < 2 for part in pair.parts) and self.search.sharpen(pair)

    def _require_budget(self, pair: Pair) -> None:
        is_narrow = pair.is_rational and not pair.is_wide
        if (is_narrow and self._unequal.get(pair.key, True)) or self._is_apart(pair.key):
            return
        if is_narrow and self._steps() < _BUDGETS_A_GAP * self.budget and not self._is_near_equality():
            return
        question = "whether the distance is above the threshold" if self.by else "whether the shapes touch"
        if self._steps() >= self.budget:
            raise undecided(question, self.search.bounds(), spent(self.budget))
        if self.search.accuracy > limits.PRECISION_BITS // 16 or not (pair.size or self.search.accuracy < 256):
            raise undecided(question, self.search.bounds(), "more precision is out of reach")

    def _is_near_equality(self) -> bool:
        search = self.search
        return search.upper is not None and search.upper - search.lower <= search.scene >> _GAP_BITS

    def _meeting(self, pair: Pair) -> critical.Places | None:
        """Look for what bounds cannot show: a distance of exactly `by`."""
        if pair.is_wide:
            return None if pair.is_rational or self.by else self._inside_a_set(pair)
        if pair.is_rational:
            return self._equality(pair)
        if pair.key not in self._unequal:
            self._unequal[pair.key] = False
            if (places := _plain_meeting(*pair.parts, self.by)) is not None:
                return places
        return None if self.by or pair.places is None else self._contact(pair)

    def _equality(self, pair: Pair) -> critical.Places | None:
        cost = critical.cost(*pair.parts)
        is_small = pair.size <= self.search.scene >> (
            6 if cost <= 16 or (not self.by and self.bodies[0].dimension == 2) else 24
        )
        if pair.key in self._unequal or not (is_small or self.search.is_flooded(pair)):
            return None
        if (self.by or cost > EQUALITY_REACH) and (places := _at_simple_places(pair, self.by)) is not None:
            return places
        has_cubic = any(part.axes == 1 and part.true_degrees[0] <= 3 for part in pair.parts)
        is_complete = not self.by or cost <= EQUALITY_REACH or has_cubic
        try:
            places = critical.within(*pair.parts, self.by, edges_only=not is_complete)
        except LimitError:
            places, is_complete = None, False
        self._unequal[pair.key] = is_complete
        return places

    def _inside_a_set(self, pair: Pair) -> critical.Places | None:
        """A patch is proved to meet a user's function only where that is a convex set."""
        return self._contact(pair) if min(part.axes for part in pair.parts) == 0 else None

    def _contact(self, pair: Pair) -> critical.Places | None:
        bits = self.search.bits
        if (key := (*pair.key, bits)) not in self._contacts:
            self._contacts[key] = Contact(pair.parts, bits)
        return self._contacts[key].meeting([(r.box, r.cell) for r in pair.regions], pair.places)


def _at_simple_places(pair: Pair, by: Fraction) -> critical.Places | None:
    """Try the simplest parameters near the pair's own, where a distance that was designed to be `by` tends to be."""
    if not all(isinstance(part, BezierPart) for part in pair.parts):
        return None
    first, second = (tuple(x.limit_denominator(1000) for x in place) for place in pair.places)
    p, q = pair.parts[0].shape(*first), pair.parts[1].shape(*second)
    return (first, second) if sum((a - b) ** 2 for a, b in zip(p, q)) <= by**2 else None


def _plain_meeting(first: Part, second: Part, by: Fraction) -> critical.Places | None:
    """Find a meeting at a point of a formula that is plainly rational, or plainly the other's end."""
    if isinstance(first, Formula) and isinstance(second, Formula):
        for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
            if list(map(write, first.end_trees(i))) == list(map(write, second.end_trees(j))):
                return (Fraction(i),), (Fraction(j),)
    for ours, part in _rational_views(first):
        for theirs, other in _rational_views(second):
            if (found := critical.within(part, other, by)) is not None:
                return ours or found[0], theirs or found[1]
    return None


def _rational_views(part: Part) -> list[tuple[Any, critical.Rational]]:
    """Return rational parts that lie in this one, each with its place there if it is a point."""
    if isinstance(part, Formula):
        return [((share,), Hull(point)) for share, point in part.exact_points]
    return [(None, part)] if isinstance(part, Hull | BezierPart) else []
