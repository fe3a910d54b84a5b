"""What the readers of drawings share: curves in a file's own coordinates, and the making of a `Model` from them.

A figure is one `Piece`, or contours of them. It becomes a shape once its transform is known.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

from exactgeo.algebra.expressions.trees import ZERO
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.constants import RealForm
from exactgeo.io.faults import skipping
from exactgeo.io.model import Model, Rounded, Skipped, Storable
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.arcs import TURN, Ellipse, Segments, Vector, bezier, is_rational, vector
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.endpoint_arcs import EndpointArc
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.path import Path, joined_path
from exactgeo.shapes.path_data import closes

_ROUNDED = "it is irrational; its control points and weights are rounded to doubles"
_CUT = "an irrational transform places this B-spline, so each of its spans is a segment of a path"


class Arc(NamedTuple):
    ellipse: Ellipse
    start: RealForm = ZERO
    end: RealForm = TURN


# A list holds the control points of a polynomial Bézier curve. One point alone is a point.
Piece: TypeAlias = list[Vector] | Arc | EndpointArc | NURBS
Contours: TypeAlias = Sequence[Sequence[Piece]]


class Sheet:
    """A `Model` in the making. A shape with no name, or with one that is taken, is named by its position."""

    def __init__(self, approximate: bool = False, reserved: Iterable[str] = ()) -> None:
        self.approximate = approximate
        self.shapes: dict[str, Storable] = {}
        self.skipped: list[Skipped] = []
        self.rounded: list[Rounded] = []
        self.notes: dict[str, tuple[str, ...]] = {}
        self._reserved = set(reserved)

    def add(self, name: str | None, kind: str, shape: Storable, notes: Iterable[str] = (), rounding: str = "") -> None:
        if not name or name in self.shapes:
            name = str(len(self.shapes))
            while name in self.shapes or name in self._reserved:
                name += "_"
        self.shapes[name], self.notes[name] = shape, tuple(dict.fromkeys(notes))
        if rounding:
            self.rounded.append(Rounded(name, kind, rounding))

    def skip(self, name: str, kind: str, reason: str) -> None:
        self.skipped.append(Skipped(name, kind, reason))

    def element(self, name: str, kind: str, place: str) -> AbstractContextManager[None]:
        """Return a block in which to read one element, which is skipped if that fails."""
        return skipping(self.skipped, name, kind, place)

    def draw(
        self,
        name: str | None,
        kind: str,
        figure: Contours | Piece,
        place: Affine,
        notes: Iterable[str] = (),
        *,
        has_gaps: bool = False,
        rule: str | None = None,
    ) -> None:
        """Transform a figure by `place`, and add it: contours as a `Path`, and a lone piece as one curve if it can be.

        With `has_gaps`, the pieces of a contour need not join, and a new contour starts wherever they do not.
        `rule` is the fill rule of a path.
        """
        parts = [[_placed(piece, place, self.approximate) for piece in contour] for contour in _contours(figure)]
        curves = [curve for contour in parts for part in contour for curve in part.curves]
        is_rounded = any(part.rounded for contour in parts for part in contour)
        if _is_piece(figure) and len(curves) == 1:
            shape: Storable = (
                curves[0].points[0] if isinstance(curves[0], Bezier) and not curves[0].degree else curves[0]
            )
        elif has_gaps or isinstance(figure, NURBS):
            shape = Path(curves, rule=rule)
        else:  # Exact pieces join by construction. Rounded ones are checked.
            starts = list(accumulate((sum(len(part.curves) for part in each) for each in parts[:-1]), initial=0))
            is_closed = all(map(closes, _contours(figure)))
            shape = (
                Path(curves, starts, rule=rule)
                if is_rounded
                else joined_path(curves, starts, rule, is_closed=is_closed)
            )
        if isinstance(figure, NURBS) and not isinstance(shape, NURBS):
            notes = [*notes, _CUT]
        self.add(name, kind, shape, notes, _ROUNDED if is_rounded else "")

    def model(self, units: str | None) -> Model:
        return Model(self.shapes, units, tuple(self.skipped), tuple(self.rounded), self.notes)


def lies_in_plane(figure: Contours | Piece, place: Affine) -> bool:
    """Whether a figure in space lies in the plane z = 0 once it is transformed by `place`."""
    height = place.onto(slice(2, 3))
    for piece in pieces_of(figure):
        if isinstance(piece, Arc | EndpointArc):
            heights: Iterable[Vector] = height.of_ellipse(ellipse_of(piece))
        else:
            heights = map(height, piece.points if isinstance(piece, NURBS) else piece)
        if any(z for (z,) in heights):
            return False
    return True


def pieces_of(figure: Contours | Piece) -> Iterator[Piece]:
    return (piece for contour in _contours(figure) for piece in contour)


def _is_piece(figure: Contours | Piece) -> bool:
    return isinstance(figure, Arc | EndpointArc | NURBS) or isinstance(figure[0], tuple)


def _contours(figure: Any) -> Any:
    return [[figure]] if _is_piece(figure) else figure


def ellipse_of(arc: Arc | EndpointArc) -> Ellipse:
    return arc.ellipse if isinstance(arc, Arc) else arc.on_angles()[0]


def _placed(piece: Piece, place: Affine, approximate: bool) -> Segments:
    if isinstance(piece, EndpointArc):
        return piece.placed(place, approximate=approximate)
    if isinstance(piece, Arc):
        return place.of_ellipse(piece.ellipse).arc(piece.start, piece.end, approximate=approximate)
    if not isinstance(piece, NURBS):
        return bezier([place(point) for point in piece], approximate=approximate)
    points = [place(point) for point in piece.points]
    if approximate or is_rational(*points):
        near = [list(map(constants.rounded, point)) for point in points]
        spline: Any = NURBS(piece.degree, piece.knots, near, piece.weights)
        return Segments((spline,), not is_rational(*points))
    spans = piece.pieces()
    parts = (bezier([place(p) for p in span.points], span.weights and vector(span.weights)) for span in spans)
    return Segments(tuple(curve for part in parts for curve in part.curves))
