"""The sequence of inner polytopes of Ginnis, Karousos and Kaklis, in which every level halves every span."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from exactgeo import limits
from exactgeo.algebra.numbers import count
from exactgeo.polytopes.polytope import Polytope, from_hull, hull_of
from exactgeo.queries.convex_domains.conditions import Conditions
from exactgeo.queries.convex_domains.evidence import inner_certificate
from exactgeo.queries.convex_domains.inner_outer import InnerOuter
from exactgeo.results import Json, Result
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.geometry import RangeLike
from exactgeo.shapes.nurbs import NURBS


class DomainLevel(Result):
    """One polytope of the sequence, with its column of the paper's tables."""

    def __init__(self, conditions: Conditions, level: int) -> None:
        self._conditions, self._level = conditions, level
        polytopes = InnerOuter(conditions, self._degree())
        for _ in range(level):
            polytopes.refine_all()
        self._polytope = from_hull(polytopes.inner())
        if self._polytope.affine_dimension == conditions.dimension:
            conditions.require_no_hole(hull_of(self._polytope))

    @property
    def level(self) -> int:
        return self._level

    @property
    def polytope(self) -> Polytope:
        """Its interior is inside the domain."""
        return self._polytope

    @property
    def inequalities(self) -> int:
        """The number of half-spaces that define the polytope within the box, redundant ones included."""
        turns = sum(any(row[1:]) for _, row in self._conditions.corners)
        return (len(self._conditions.moving) * (self._degree() + 1) << self._level) + turns

    @property
    def vertices(self) -> int:
        return len(hull_of(self._polytope).vertices)

    @property
    def faces(self) -> int:
        return len(hull_of(self._polytope).facets)

    @property
    def absolute_error(self) -> Fraction | None:
        """The measure gained since the level before, or `None` if that had none. It bounds nothing."""
        return self._polytope.volume - self._earlier if self._earlier else None

    @property
    def relative_error(self) -> Fraction | None:
        return self._polytope.volume / self._earlier - 1 if self._earlier else None

    @property
    def inputs(self) -> tuple[object, ...]:
        return self._conditions.arguments()[:2]

    def to_json(self) -> Json:
        return {"level": self._level, "inequalities": self.inequalities, "polytope": self._polytope.to_json()}

    def certificate(self) -> Json:
        return inner_certificate(self._conditions, self._polytope)

    @cached_property
    def _earlier(self) -> Fraction:
        return DomainLevel(self._conditions, self._level - 1).polytope.volume if self._level else Fraction(0)

    def _degree(self) -> int:
        """Return the degree that the determinant would have if its leading terms did not cancel."""
        curve = self._conditions.curve
        return max(sum(curve.degree - k for k in range(curve.weights is None, curve.dimension + 1)), 0)

    def _key(self) -> tuple[object, ...]:
        return self._conditions.arguments(), self._level

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, DomainLevel) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"<level {self._level}: {self.inequalities} inequalities, {self.vertices} vertices, {self.faces} faces>"


def convex_domain_level(
    curve: Bezier | NURBS,
    index: int,
    level: int,
    *,
    sign: int = 1,
    box: Sequence[RangeLike] | None = None,
    interval: RangeLike | None = None,
) -> DomainLevel:
    """Return the inner polytope after halving every span `level` times. The options are those of `convex_domain`.

    >>> from exactgeo import Bezier
    >>> convex_domain_level(Bezier([(0, 0), (3, -2), (7, 0), (6, 4)]), 0, 3)
    <level 3: 32 inequalities, ... vertices, ... faces>
    """
    limits.require("DOMAIN_LEVEL", count(level, "level"), "the level")
    return DomainLevel(Conditions(curve, index, sign, box, interval), int(level))
