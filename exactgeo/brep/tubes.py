"""The tubes round a part's edges, seams and poles, and the balls round its vertices: where the file does not say.

Let G be a gap's proved upper bound, rounded up to five bits. A tube's radius is 5/4 G, and a ball's 27/8 of the
greatest G that meets there. An exact edge has a tube of no width. The argument below shows that these are enough.

A spline's own seam or pole has a tube like an edge's. A point that is less than a tenth farther out may also be called
a gap, if no ray from it clears the tubes. So a gap is always within 4 `gap.upper` of an edge, a seam or a pole that
meets it. The declared uncertainty plays no part.

**Closing the part.** Join each edge to its two vertices by segments, so that each loop is a closed curve L. *Lift* L to
its face's surface: on an elementary surface by the nearest point, and on another by a path of parameters. A point of an
edge moves by at most G. A point of a segment is within 2 G of the surface, and lifts to within 2 G of the vertex. The
segments from L to its lift therefore sweep a *ribbon* within the tubes.

A lifted loop goes round each other point of the surface a whole number of times. Summed over the face's loops, that is
the point's *multiplicity*. It is zero far out on an open surface. On a sphere, a torus or a closed spline it is known
only up to a constant, which we choose so that it is 1 to the left of the loops. The face is the surface counted with
that multiplicity, which must be 0 or 1. Its boundary is the lifted loops; so face and ribbons together have the
boundary L. If each edge is used once each way, the L cancel, and all the faces and ribbons make a surface Σ with no
boundary.

**Counting.** A closed surface has a winding number about each point off it: the signed count of its crossings by any
ray. A ray that misses every tube meets no ribbon, so that is the signed count of the faces on it. A void counts against
the solid, whichever way its faces point.

**No repair changes it.** Let Σ′ be another closed surface that is the same outside the tubes. The ray meets Σ and Σ′ at
the same points with the same signs, so the counts agree.

**What is assumed.** On a spline or a swept surface, two lifts of a loop are taken to bound the same face outside the
tubes. That holds if the surface meets each small capsule round an edge in one disc, as it does unless it folds back to
within about a sixteenth of a chord's length of its own edge. It is not checked, beyond the check that the
multiplicities beside each edge and on each ray are 0 or 1. On elementary surfaces nothing is assumed. That faces do not
cross one another is not checked either: where they do, the answer is still the winding number, or an error if that is
neither 1 nor 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Literal, NamedTuple

from exactgeo.algebra.numbers import double_above
from exactgeo.brep.closures import Closure
from exactgeo.brep.rational_forms import Grid, Weighted, span_through
from exactgeo.shapes.piecewise.rational import RationalPiece

_BITS, _TUBE, _BALL = 5, 5 / 4, 27 / 8
# An apex that is rounded to `SPARE_BITS` is open by less than this share of its distance from the origin.
_ROUNDED_APEX = Fraction(1, 2**128)


class Tube(NamedTuple):
    """`number` is the index of the edge or the vertex in its part, or of the face whose seam or pole it is.

    `name` is what an answer calls it. A vertex's ball goes by the edge whose gap sets its radius.
    """

    kind: Literal["edge", "vertex", "seam", "pole"]
    number: int
    radius: float
    edge: str | None
    face: str | None = None

    @property
    def name(self) -> str:
        return f"edge {self.edge}" if self.edge else f"the {self.kind} of face {self.face}"


def tube_radius(gap: float) -> float:
    return _TUBE * _coarse(gap)


def ball_radius(gap: float) -> float:
    return _BALL * _coarse(gap)


class Sides(NamedTuple):
    """Which of a grid's parameters are closed, and which of its sides (axis, end) are neither a seam nor a pole."""

    closed: tuple[bool, bool]
    open: list[tuple[int, int]]
    # The kind, the gap, and what gives the spans from a grid, of each seam and pole that a face may cover.
    closures: list[tuple[Literal["seam", "pole"], float, Callable[[Grid], list[RationalPiece]]]]


def sides_of(grid: Grid, closures: Sequence[Closure], turns: bool) -> Sides:
    """Sort out the sides of a face's patches. If it `turns`, u is closed exactly."""
    seams = {each.axis: each.upper for each in closures if each.end is None} | ({0: 0.0} if turns else {})
    poles = {(each.axis, each.end): each.upper for each in closures if each.end is not None and each.axis not in seams}
    if grid.apex is not None:
        poles[1, grid.apex] = _width([point for span in grid.side(1, grid.apex) for point in span])
    borders = [(axis, end) for axis in (1, 0) for end in (1, 0) if axis not in seams and (axis, end) not in poles]
    found = Sides(
        (0 in seams, 1 in seams), borders, [("seam", gap, partial(_seam, axis)) for axis, gap in seams.items()]
    )
    if seams or not borders:  # Otherwise the loops end the face before any pole.
        found.closures.extend(("pole", gap, partial(_pole, *side)) for side, gap in poles.items())
    return found


def _seam(axis: int, grid: Grid) -> list[RationalPiece]:
    return list(map(span_through, grid.side(axis, 0)))


def _pole(axis: int, end: int, grid: Grid) -> list[RationalPiece]:
    return [span_through(grid.side(axis, end)[0][:1])]


def _width(net: Sequence[Weighted]) -> float:
    points = [[Fraction(x, w) for x in point] for *point, w in net]
    width = max(sum(abs(x - y) for x, y in zip(point, points[0])) for point in points)
    return double_above(Fraction(width)) if width > _ROUNDED_APEX * (1 + sum(map(abs, points[0]))) else 0.0


def _coarse(gap: float) -> float:
    mantissa, exponent = math.frexp(gap)
    return math.ldexp(math.ceil(mantissa * 2**_BITS), exponent - _BITS)
