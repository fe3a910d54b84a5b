"""The spans and joints of any bounded curve, rational or not."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.solvers.analytic import BITS, is_nonzero
from exactgeo.errors import blame
from exactgeo.shapes.geometry import Curve, require_curve
from exactgeo.shapes.path import Path, closes_by_construction
from exactgeo.shapes.piecewise.algebraic_spans import RationalSpan
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.general import GeneralSpan, are_parallel, dot_sign
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve
from exactgeo.shapes.piecewise.recognition import general_spans
from exactgeo.shapes.shape import derived

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class GeneralCurve(PiecewiseCurve):
    """A `PiecewiseCurve` of `GeneralSpan`s. Its `doubles` are within a unit in the last place, and not the nearest."""

    spans: list[GeneralSpan]  # type: ignore[assignment]
    is_rational = False

    def __init__(self, spans: Sequence[GeneralSpan], *, seams: bool, are_closed: bool = False) -> None:
        self._are_closed = are_closed
        super().__init__(spans, seams=seams)  # type: ignore[arg-type]

    @staticmethod
    def _dimension_of(span: Any) -> int:
        return int(span.dimension)

    def _follows(self, before: Any, after: Any) -> bool:
        return bool(after.is_joined or before.meets(after))

    def _meets(self, before: Any, after: Any) -> bool:
        return bool(before.meets(after))

    def _closes(self, last: Any, first: Any) -> bool:
        return bool(self._are_closed or last.meets(first))

    @cached_property
    def doubles(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        import numpy as np

        rows = np.array([row for span in self.spans for row in span.rows])
        return rows, np.cumsum([0, *(len(span.rows) for span in self.spans)], dtype=np.int64)

    @cached_property
    def constant_coordinates(self) -> dict[int, Fraction]:
        levels = ({span.level(axis) for span in self.spans} for axis in range(self.dimension))
        return {axis: x for axis, (x, *others) in enumerate(levels) if x is not None and not others}

    def has_corner(self, site: tuple[int, Real]) -> bool:
        if len(sides := self.sides(site)) == 1:  # type: ignore[arg-type]
            return False
        (after, start), (before, end) = ((self.spans[index], u) for index, u in sides)
        if after.is_part_of(before) and after.lower is before.upper:
            return after.stops_at(start)
        with working(BITS):
            a, b = (s.slopes(ball_of(u)) for s, u in ((before, end), (after, start)))
            if any(is_nonzero(a[i] * b[j] - a[j] * b[i]) for i in range(len(a)) for j in range(i)):
                return True
        if before.stops_at(end) or after.stops_at(start):
            return True
        arriving, leaving = before.heading(before.velocity, -1), after.heading(after.velocity, 1)
        return not are_parallel(arriving, leaving) or dot_sign(arriving, leaving) < 0


def general_curve(curve: object, name: str, *, seams: bool | None = None) -> GeneralCurve:
    """Return the spans and joints of an argument that must be a bounded curve. By default only a `Path` has seams."""
    checked = require_curve(curve, name)
    closes = isinstance(checked, Path) if seams is None else seams

    def build() -> GeneralCurve:
        return GeneralCurve(general_spans_of(checked), seams=closes, are_closed=closes_by_construction(checked))

    with blame(name):
        return derived(checked, (GeneralCurve, closes), build)


def general_spans_of(curve: Curve) -> tuple[GeneralSpan, ...]:
    """Return every span of a bounded curve, those of zero length too."""

    def build() -> tuple[GeneralSpan, ...]:
        spans: list[GeneralSpan] = []
        has_joints = isinstance(curve, Path) and curve._starts is not None
        for piece in pieces_of(curve):
            own = general_spans(piece) if isinstance(piece, AnalyticPiece) else [RationalSpan(piece)]  # type: ignore[arg-type]
            # Within a contour a path's segments join. Only a spline's own pieces may jump.
            own[0].is_joined = has_joints and type(t := own[0].lower) is Fraction and t.denominator == 1
            spans += own
        return tuple(spans)

    return derived(curve, GeneralSpan, build)
