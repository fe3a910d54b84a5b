"""A flat curve in space, as its plane and its shadow on a coordinate plane."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import ONE, ZERO
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, as_real, exact_value, lazy, sign, sqrt
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real
from exactgeo.algebra.reals.series import exact
from exactgeo.algebra.vectors import dot
from exactgeo.errors import InputError, blame
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.piecewise.general import GeneralSpan
from exactgeo.shapes.piecewise.general_curve import general_spans_of
from exactgeo.shapes.shape import derived

Vector = Sequence[Number]

_AXES = (ONE, ZERO, ZERO), (ZERO, ONE, ZERO), (ZERO, ZERO, ONE)
_SAMPLES = 13


class Flat(NamedTuple):
    """The plane is normal · x = height. The normal's last coordinate that is not zero is 1, and is that of `axis`.

    The `shadow` drops that coordinate, and turns as the curve does about the normal.
    """

    normal: tuple[Value, ...]
    height: Value
    axis: int
    shadow: Curve

    @property
    def is_upright(self) -> bool:
        return all(isinstance(x, Fraction) for x in self.normal) and self.normal.count(ZERO) == 2

    @property
    def stretch(self) -> Real:
        """An area in the plane, over that of its shadow."""
        normal = list(map(lazy, self.normal))
        return as_real(exact_value(sqrt(dot(normal, normal))))

    def shadow_of(self, point: Sequence[Value]) -> tuple[Value, Value] | None:
        """Return a point's shadow if it is in the plane."""
        if sign(dot(list(map(lazy, self.normal)), list(map(lazy, point))) - lazy(self.height)):
            return None
        return point[self.axis - 2], point[self.axis - 1]


def flattened(curve: Curve) -> Flat:
    with blame("path"):
        return derived(curve, Flat, lambda: _flattened(curve))


def _flattened(curve: Curve) -> Flat:
    spans = general_spans_of(curve)
    levels = [{span.level(axis) for span in spans} for axis in range(3)]
    axis = next((k for k in (2, 1, 0) if len(levels[k]) == 1 and None not in levels[k]), None)
    normal: tuple[Value, ...]
    if axis is None:
        normal, height, axis = _plane_through(_points(spans))
        for span in spans:
            if not _lies_in(span, normal, height):
                raise InputError(f"it is not flat, so it has no inside: it leaves its plane after t = {span.lower}")
    else:
        normal, height = _AXES[axis], spans[0].level(axis) or ZERO
    return Flat(normal, height, axis, curve.transform([_AXES[axis - 2], _AXES[axis - 1]]))


def _points(spans: Sequence[GeneralSpan]) -> Iterator[Vector]:
    """Yield points that are in any plane that holds the spans, with the rational ones first."""
    yield from (point for span in spans if span.rational for point in span.rational.points)
    for k in range(1, _SAMPLES):
        for span in (span for span in spans if not span.rational):
            with working(128):
                place = span.share((Fraction(k, _SAMPLES),) * 2)
                width = exact(span.share((ZERO, ONE)).rad())
            yield list(map(lazy, span.point(Real(exact(place).limit_denominator(1 + int(64 / width))))))


def _plane_through(points: Iterator[Vector]) -> tuple[tuple[Value, ...], Value, int]:
    """Return the plane of the first three that span one, as in `Flat`. Points on one line take an axis as well."""
    origin = next(points)
    steps = chain(([x - o for x, o in zip(point, origin)] for point in points), _AXES)
    a = next(step for step in steps if any(map(sign, step)))
    products = ([a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)] for b in steps)
    across = next(product for product in products if any(map(sign, product)))
    axis = next(k for k in (2, 1, 0) if sign(across[k]))
    normal = tuple(exact_value(x / across[axis]) if k <= axis else ZERO for k, x in enumerate(across))
    return normal, exact_value(dot(list(map(lazy, normal)), origin)), axis


def _lies_in(span: GeneralSpan, normal: Sequence[Value], height: Value) -> bool:
    if span.rational:
        return not any(sign(dot(list(map(lazy, normal)), point) - lazy(height)) for point in span.rational.points)
    (x, y, z, weight), (a, b, c, d) = span.functions(*normal, height)
    return span.is_zero(x * a + y * b + z * c - weight * d)
