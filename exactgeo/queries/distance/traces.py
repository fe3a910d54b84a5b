"""What the ellipsoid method keeps of its search."""

from __future__ import annotations

from fractions import Fraction

from exactgeo.algebra.reals.interval import Interval
from exactgeo.queries.distance.cells import EllipsoidCell
from exactgeo.queries.distance.hulls import Ellipsoid
from exactgeo.queries.distance.search import Search


class Trace:
    def __init__(self) -> None:
        self.history: list[Interval] = []
        self._search: Search | None = None

    def note(self, search: Search) -> None:
        """Record the best bounds so far. A search may be the second, at a higher precision."""
        self._search, bounds = search, [*self.history[-1:], search.bounds()]
        self.history.append(Interval(max(each.lower for each in bounds), min(each.upper for each in bounds)))

    def hulls(self) -> tuple[Ellipsoid, ...]:
        """Return the ellipsoids of the finest stretches into which the curves were cut."""
        if self._search is None:
            return ()
        unit = Fraction(1, 1 << self._search.bits)
        cells = (leaf.cell for region in self._search.root.regions for leaf in region.leaves())
        return tuple(
            Ellipsoid((tuple(x * unit for x in c.core[0]), tuple(x * unit for x in c.core[1])), c.size * unit)
            for c in cells
            if isinstance(c, EllipsoidCell)
        )
