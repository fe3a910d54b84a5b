"""Any curve or path, as the checks take it: splines on the shape's own parameters, and formulas."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from exactgeo.audit.formulas import Formula
from exactgeo.errors import InputError
from exactgeo.queries.differential.spans import Span, spans_of
from exactgeo.shapes.nurbs import NURBS, as_nurbs
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.splines.knots import Basis

Part = Span | Formula


class Curve:
    def __init__(self, shape: Any) -> None:
        self.shape = shape
        if isinstance(shape, Path):
            self.segments = [_segment(segment, index) for index, segment in enumerate(shape.segments)]
        else:
            self.segments = [_segment(shape, None)]
        self.is_rational = not any(isinstance(segment, Formula) for segment in self.segments)

    @cached_property
    def parts(self) -> list[list[Part]]:
        """The parts of each segment."""
        return [[each] if isinstance(each, Formula) else list(spans_of(each, each.domain)) for each in self.segments]

    def contours(self) -> list[list[Part]]:
        starts = self.shape.starts if isinstance(self.shape, Path) else (0,)
        ranges = pairwise((*starts, len(self.segments)))
        return [[part for parts in self.parts[first:last] for part in parts] for first, last in ranges]

    def point(self, t: Fraction) -> tuple[Fraction, ...]:
        """Return the point of a rational curve, from the first segment that has the parameter."""
        splines = (segment for segment in self.segments if isinstance(segment, NURBS))
        return next(spline(t) for spline in splines if t <= spline.domain[1])


def _segment(shape: Any, index: int | None) -> NURBS | Formula:
    domain = None if index is None else (Fraction(index), Fraction(index + 1))
    if isinstance(shape, Parametric):
        with suppress(InputError):
            return _stretched(as_nurbs(shape.to_bezier()), domain or shape.domain)
        return Formula(shape, index)
    return as_nurbs(shape) if domain is None else _stretched(as_nurbs(shape), domain)


def _stretched(curve: NURBS, domain: tuple[Fraction, Fraction]) -> NURBS:
    first, last = curve.domain
    scale = (domain[1] - domain[0]) / (last - first)
    basis = Basis(curve.degree, tuple(domain[0] + (t - first) * scale for t in curve.knots))
    return NURBS._of(curve._grid._replace(bases=(basis,)))
