"""What `intersect` returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias, cast

from exactgeo.algebra.numbers import to_text
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.display_hooks import Exact
from exactgeo.progress import counted
from exactgeo.results import Json, Result, exact_json

# On the second shape: a curve's one number, or a surface's tuple. Only the caller knows which, so a union would not do.
Parameter: TypeAlias = Any
Place: TypeAlias = tuple[Algebraic, Parameter, tuple[Algebraic, ...]]
_Finder: TypeAlias = Callable[[object], Place]

KINDS = {False: "transversal", True: "tangent", None: "corner or cusp"}


class Crossing(Exact):
    """An isolated pair of parameters, `s` on the first shape and `t` on the second, at which both are at `point`.

    `tangent` is `None` at a corner or a zero derivative. `multiplicity` is that of the equations a(s) = b(t). It is
    `None` where the pieces at a joint disagree, and where two pieces of one curve touch end to end.
    """

    __slots__ = ("_box", "_multiplicity", "_place", "_tangent")

    def __init__(self, place: object, tangent: bool | None, multiplicity: int | None, box: object = None) -> None:
        """`place` is (s, t, point), or a function that finds those from `box` when they are first read.

        The point that it finds may be a function in turn.
        """
        self._place: Place | _Finder = place  # type: ignore[assignment]
        self._tangent, self._multiplicity, self._box = tangent, multiplicity, box

    @property
    def s(self) -> Algebraic:
        return self._found()[0]

    @property
    def t(self) -> Parameter:
        """An `Algebraic`; on a surface, a pair of them."""
        return self._found()[1]

    @property
    def point(self) -> tuple[Algebraic, ...]:
        return self._located()[2]

    @property
    def tangent(self) -> bool | None:
        return self._tangent

    @property
    def multiplicity(self) -> int | None:
        return self._multiplicity

    def _located(self) -> Place:
        s, t, point = place = self._found()
        if callable(point):
            place = self._place = s, t, point()
        return place

    def _found(self) -> Place:
        place = self._place
        if not isinstance(place, tuple):
            place = self._place = place(self._box)
        return place

    def _arguments(self) -> tuple[Place, bool | None, int | None]:
        return self._located(), self._tangent, self._multiplicity

    def __eq__(self, other: object) -> bool:
        return self._arguments() == other._arguments() if isinstance(other, Crossing) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._arguments())

    def __reduce__(self) -> tuple[object, ...]:
        return Crossing, self._arguments()

    def __repr__(self) -> str:
        return (
            f"Crossing(s={brief(self.s)}, t={brief(self.t)}, tangent={self.tangent}, multiplicity={self.multiplicity})"
        )


@dataclass(frozen=True, slots=True, repr=False)
class Overlap:
    """A shared stretch. `s` ascends, and `t` holds the parameters at the same two ends, in either order."""

    s: tuple[Algebraic, Algebraic]
    t: tuple[Parameter, Parameter]

    def __repr__(self) -> str:
        return f"Overlap(s={brief(self.s)}, t={brief(self.t)})"


Meetings = tuple[tuple[Crossing, ...], tuple[Overlap, ...]]


@dataclass(frozen=True, slots=True)
class Intersection(Result):
    """The `crossings` and `overlaps` of two shapes, each in order of s and then t. It is true if there are any.

    A crossing on a knot or a joint is reported once. So is one where a path's contour closes, at the contour's first
    parameter. A node gives two pairs, and so do the two ends of a closed curve, unless it is wrapped as
    `Path([curve])`.

    An **overlap** is a maximal shared stretch, however each curve is parametrized. `s` ascends, and `t` holds the other
    curve's parameters at the same two ends. Its ends are not listed as crossings. It stops where one curve turns back,
    and where a contour closes. A curve that stays at one point for a while meets the other at no isolated pair, so that
    is an overlap too, with equal ends on the other curve.

    Against a surface, the surface's parameter is a pair, and `tangent` is `None` on a crease and where the surface has
    no normal. An overlap is a maximal stretch of the curve that lies on the surface, with the least pair at each end.
    Where an edge collapses onto the curve, the overlap has equal ends on the curve. A `Hypersurface`'s parameters are
    `()`.

    A certificate needs no evidence, since the checker solves the problem again in exact arithmetic. It lists both
    parameters of a closed contour's ends, and claims no multiplicities. That of `self_intersections` has one input, and
    lists its meetings with a copy of itself. For a curve that is not rational, it gives each number as a narrow
    interval. Algebraic data and conics then need no assumption. The checker bounds other formulas itself, and states an
    assumption if it must take two transcendental numbers as equal. Their overlaps have no certificate.
    """

    crossings: tuple[Crossing, ...]
    overlaps: tuple[Overlap, ...]
    _inputs: tuple[object, ...] = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return bool(self.crossings or self.overlaps)

    def to_json(self) -> Json:
        crossings = [
            {"s": exact_json(c.s), "t": exact_json(c.t), "point": exact_json(c.point)}
            | {"tangent": c.tangent, "multiplicity": c.multiplicity}
            for c in counted(self.crossings, "crossings")
        ]
        overlaps = [{"s": exact_json(each.s), "t": exact_json(each.t)} for each in self.overlaps]
        return {"crossings": crossings, "overlaps": overlaps}

    def certificate(self) -> Json:
        """Return a proof that the shapes meet at these parameters, and at no others."""
        from exactgeo.queries.intersection.evidence import certificate

        return certificate(self._inputs)


def brief(value: object) -> str:
    """Show numbers, nested as given: a short rational exactly, and any other rounded, which needs no polynomial."""
    if isinstance(value, tuple):
        return f"({', '.join(map(brief, value))})"
    if not isinstance(value, Algebraic | Fraction | int):  # Its equality with a rational may be undecided.
        return f"~{float(cast(SupportsFloat, value)):.15g}"
    if not -1e300 < value < 1e300 or -1e-300 < value < 1e-300:
        return str(value)
    short = Fraction(float(value)).limit_denominator(10**6)
    return to_text(short) if value == short else f"~{float(value):.15g}"
