"""A part over a box of its parameters, as a part of its own: a smaller patch, a parameter line or a point."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from exactgeo.algebra.reals import lazy
from exactgeo.queries.distance.critical import Rational
from exactgeo.queries.distance.parts import Box, Hull, Place, bezier_part
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.control_points import nest


class Section(NamedTuple):
    """A part over a box, some of whose ranges are single values. A hull is always whole, and has no box."""

    part: Rational
    box: Box | None

    @classmethod
    def of(cls, part: Rational, box: Box | None = None) -> Section:
        if box is None or isinstance(part, Hull):
            return cls(part, None)
        degrees = [n for n, (lower, upper) in zip(part.piece.degrees, box) if lower < upper]
        if not degrees:
            return cls(Hull(part.shape(*(lower for lower, _ in box))), box)
        nets = [net.restricted(box) for net in part.piece.nets]
        kept = [all(lower < upper or not i for i, (lower, upper) in zip(at, box)) for at in nets[0].indices()]
        rows = [row for row, is_kept in zip(zip(*(net.values for net in nets)), kept) if is_kept]
        points = nest([[Fraction(x, row[-1]) for x in row[:-1]] for row in rows], degrees)
        weights = nest([Fraction(row[-1], rows[0][-1]) for row in rows], degrees) if part.piece.weights else None
        return cls(bezier_part((Bezier if len(degrees) == 1 else BezierPatch)(points, weights)), box)

    def on_whole(self, place: Place) -> Place:
        if self.box is None:
            return place
        shares = iter(place)
        return tuple(lazy.along(next(shares), a, b) if a < b else a for a, b in self.box)
