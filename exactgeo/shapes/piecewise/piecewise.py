"""A rational curve or surface as the queries see it: its pieces, a tree of their boxes, and a curve's joints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from exactgeo.algebra.numbers import to_double, to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, of_rational
from exactgeo.algebra.reals.lazy import deferred_image, rationals_around
from exactgeo.algebra.reals.lazy_arithmetic import as_real
from exactgeo.errors import blame
from exactgeo.shapes.geometry import Curve, Surface, require_curve
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.pieces import pieces_of, rational_pieces
from exactgeo.shapes.piecewise.rational import END, START, Patch, RationalPiece, Span
from exactgeo.shapes.shape import derived

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from exactgeo.kernels.box_tree import BoxTree
    from exactgeo.kernels.oriented_tree import OrientedTree

Kind = TypeVar("Kind", bound=RationalPiece, covariant=True)
# A span's index, and a local parameter on it.
Site = tuple[int, Algebraic]

# Up to this many pieces are quicker to look through than to put in a tree.
_FEW = 64


class Stretch(NamedTuple):
    """The parameters from `lower` to `upper`, both included."""

    lower: Any
    upper: Any

    def __repr__(self) -> str:
        return repr(tuple(self))


class Piecewise(Generic[Kind]):
    """Rational pieces with positive weights, and the one tree of their boxes."""

    def __init__(self, pieces: Sequence[Kind]) -> None:
        self.pieces, self.dimension = pieces, self._dimension_of(pieces[0])

    @staticmethod
    def _dimension_of(piece: RationalPiece) -> int:
        return len(piece.points[0])

    @cached_property
    def doubles(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The rounded control points, each with its weight last, and the row at which each piece starts."""
        import numpy as np

        flat = [x for piece in self.pieces for point in piece.points for x in point]
        weights = [to_double(w) for piece in self.pieces for w in piece.weights or [1] * len(piece.points)]
        rows = np.column_stack([np.reshape(list(map(to_double, flat)), (-1, self.dimension)), weights])
        return rows, np.cumsum([0, *(len(piece.points) for piece in self.pieces)], dtype=np.int64)

    @cached_property
    def tree(self) -> BoxTree:
        from exactgeo.kernels.box_tree import BoxTree, span_boxes

        rows, starts = self.doubles
        return BoxTree(span_boxes(rows[:, :-1], starts))

    def meeting(self, box: Sequence[tuple[Fraction | float, Fraction | float]]) -> Sequence[int]:
        """Return, ascending, the indices of some pieces, among which are all whose boxes meet this one."""
        if len(self.pieces) <= _FEW:
            return range(len(self.pieces))
        least, greatest = ([x if isinstance(x, float) else to_double(x) for x in corner] for corner in zip(*box))
        return self.tree.meeting(least, greatest)

    def by_distance(self, point: RealPoint) -> Iterator[tuple[Fraction, int]]:
        """Yield a lower bound on the squared distance and the index of each piece that can be nearest, ascending."""
        around, indices = [rationals_around(x, 128) for x in point], range(len(self.pieces))
        if len(self.pieces) > _FEW:
            guess = self.pieces[self.tree.nearest_guess([to_double(x) for x, _ in around])]
            reach = sum(max(abs(high - a), abs(low - b)) for (low, high), (a, b) in zip(guess.bounds, around))
            indices = self.meeting([(a - reach, b + reach) for a, b in around])  # type: ignore[assignment]

        def gap(piece: RationalPiece) -> Fraction:
            return sum(
                (max(low - b, a - high, Fraction(0)) ** 2 for (low, high), (a, b) in zip(piece.bounds, around)),
                Fraction(0),
            )

        return iter(sorted((gap(self.pieces[index]), index) for index in indices))


class PiecewiseCurve(Piecewise[Span]):
    """The spans of a curve, in contours. A span of zero length is left out, unless it is a whole contour.

    `following[i]` is the span that continues span i, or `None`. With `seams`, a closed contour's first span follows
    its last. `extents[i]` is span i's range of parameters, widened by those of the constant spans on either side.
    """

    is_rational = True

    def __init__(self, spans: Sequence[Span], *, seams: bool) -> None:
        self.spans: list[Span] = []
        self.following: list[int | None] = []
        self.extents: list[tuple[Any, Any]] = []
        self.contours: list[range] = []
        for contour in self._contours(spans) if len(spans) > 1 else [spans]:
            first, moving = len(self.spans), [span for span in contour if not span.is_point]
            moving = moving or [contour[0].collapsed()]
            self.spans += moving
            self.contours.append(range(first, len(self.spans)))
            closes = seams and not moving[0].is_point and self._closes(moving[-1], moving[0])
            self.following += [*range(first + 1, len(self.spans)), first if closes else None]
            since = [contour[0].lower, *(span.upper for span in moving)]
            self.extents += zip(since, [*(span.lower for span in moving[1:]), contour[-1].upper])
        self.preceding = {later: i for i, later in enumerate(self.following) if later is not None}
        super().__init__(self.spans)

    def _contours(self, spans: Sequence[Span]) -> list[list[Span]]:
        """Group the spans. Besides a path's own starts, a spline's jump begins a contour."""
        contours: list[list[Span]] = []
        for span in spans:
            if not contours or span.starts_contour or not self._follows(contours[-1][-1], span):
                contours.append([])
            contours[-1].append(span)
        joined = contours[:1]
        for contour in contours[1:]:  # One that only stays where the last ended is part of it, like a closing segment.
            if all(span.is_point for span in contour) and self._meets(joined[-1][-1], contour[0]):
                joined[-1] += contour
            else:
                joined.append(contour)
        return joined

    def _meets(self, before: Span, after: Span) -> bool:
        return before.last_point == after.first_point

    # The same test for neighbours in a contour, and for a contour's last and first span. A subclass may know more.
    _follows = _closes = _meets

    @property
    def has_constant_ends(self) -> bool:
        """Whether a contour starts or ends with a span of zero length."""
        ends = (index for contour in self.contours for index in (contour[0], contour[-1]))
        return any(self.extents[index] != (self.spans[index].lower, self.spans[index].upper) for index in ends)

    def site(self, index: int, u: Algebraic, *, across_seams: bool = True) -> Site:
        """Return a place's one name: a joint belongs to the span that starts there."""
        later = self.following[index]
        if later is not None and (across_seams or later > index) and u == self.spans[index].end:
            return later, self.spans[later].start
        return index, u

    def sides(self, site: Site) -> list[Site]:
        """Return every name of a place: two at a joint, with the earlier span's second."""
        index, u = site
        if index in self.preceding and u == self.spans[index].start:
            return [site, (self.preceding[index], self.spans[self.preceding[index]].end)]
        return [site]

    def stretch(self, index: int, u: Algebraic) -> Stretch:
        """Return the parameters for which the curve stays at a place."""
        span, (since, until) = self.spans[index], self.extents[index]
        if u == span.start:
            lower, upper = since, until if span.is_point else span.lower
        elif u == span.end:
            lower, upper = span.upper, until
        else:
            return Stretch(at := span.parameter(u), at)
        at = of_rational(to_fmpq(lower)) if type(lower) is Fraction else lower
        return Stretch(at, at if lower == upper else as_real(upper))

    def stretches(self, site: Site) -> list[Stretch]:
        """Return `stretch`; at a seam, those on either side that have a length, if any has."""
        found = [self.stretch(*side) for side in self.sides(site) if side is site or side[0] >= site[0]]
        return [each for each in found if each.lower != each.upper] or found[:1]

    def has_corner(self, site: Site) -> bool:
        """Whether the spans that are joined here leave in different directions, or one's derivative is zero."""
        if len(sides := self.sides(site)) == 1:
            return False
        after, before = (
            [
                Fraction(int(rate(int(u)))) if u in (START, END) else deferred_image(u, rate, rate**0)
                for rate in self.spans[index].derivative_numerators
            ]
            for index, u in sides
        )
        pairs = combinations(zip(before, after), 2)
        return sum(a * b for a, b in zip(before, after)) <= 0 or any(a * d != b * c for (a, b), (c, d) in pairs)

    @cached_property
    def contour_of(self) -> list[range]:
        """Each span's contour."""
        return [contour for contour in self.contours for _ in contour]

    @cached_property
    def strip_tree(self) -> OrientedTree:
        """The tree whose leaves are in order along each contour. Contours that are near each other are kept so."""
        import numpy as np

        from exactgeo.kernels.oriented_tree import OrientedTree

        rows, starts = self.doubles
        order, _ = OrientedTree(rows[:, :-1], starts[[*(each[0] for each in self.contours), -1]]).oriented
        return OrientedTree(rows[:, :-1], starts, np.array([i for k in order.tolist() for i in self.contours[k]]))

    @cached_property
    def has_arcs(self) -> bool:
        """Whether a span is trimmed at an irrational parameter."""
        return any(span.is_trimmed for span in self.spans)

    @cached_property
    def constant_coordinates(self) -> dict[int, Fraction]:
        """The coordinates that never change, by axis."""
        points = [point for span in self.spans for point in span.points]
        return {k: x for k, x in enumerate(points[0]) if all(point[k] == x for point in points)}


def piecewise_curve(curve: object, name: str, *, seams: bool | None = None) -> PiecewiseCurve:
    """Return the spans and joints of an argument that must be a rational curve. By default only a `Path` has seams."""
    checked = require_curve(curve, name)
    closes = isinstance(checked, Path) if seams is None else seams
    with blame(name):
        return derived(checked, (PiecewiseCurve, closes), lambda: PiecewiseCurve(spans_of(checked), seams=closes))


def is_rational(curve: object, name: str) -> bool:
    """Whether `piecewise_curve` takes an argument that must be a bounded curve. If not, `general_curve` does."""
    checked = require_curve(curve, name)

    def find() -> bool:
        with blame(name):
            return all(isinstance(piece, Span) for piece in pieces_of(checked))

    return derived(checked, is_rational, find)


def any_curve(curve: object, name: str, *, seams: bool | None = None) -> PiecewiseCurve:
    """Return `piecewise_curve` for a rational curve, and `general_curve` for any other."""
    if is_rational(curve, name):
        return piecewise_curve(curve, name, seams=seams)
    from exactgeo.shapes.piecewise.general_curve import general_curve

    return general_curve(curve, name, seams=seams)


def piecewise_surface(surface: Surface, name: str) -> Piecewise[Patch]:
    """Return the patches of an argument that must be a rational surface."""
    with blame(name):
        return derived(surface, Piecewise, lambda: Piecewise(rational_pieces(surface)))  # type: ignore[arg-type]


def spans_of(curve: Curve) -> tuple[Span, ...]:
    """Return every span of a rational curve, those of zero length too."""
    return rational_pieces(curve)  # type: ignore[return-value]
