"""A rational curve that is known to lie on both surfaces, as a polyline whose vertices are exactly on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from exactgeo import limits
from exactgeo.algebra.polynomials import tensors
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import along
from exactgeo.algebra.reals.lazy_arithmetic import Value, bounds, lazy, value
from exactgeo.errors import LimitError
from exactgeo.kernels.patch_cells import Table
from exactgeo.queries.intersection.surfaces.charts import Chart
from exactgeo.queries.intersection.surfaces.places import Parameters
from exactgeo.shapes.piecewise.rational import Span


class Lift(Protocol):
    def parameters(self, t: Value, point: Sequence[Value]) -> tuple[Value, ...]:
        """Return a surface's parameters where the curve is at t, and at that point."""


class Segment(NamedTuple):
    """The curve is over a straight line of a chart, from grid coordinates `start` at t = 0 to `end` at t = 1."""

    chart: Chart
    start: Sequence[Fraction]
    end: Sequence[Fraction]

    def parameters(self, t: Value, point: Sequence[Value]) -> tuple[Value, ...]:
        at: list[Value] = [
            a if a == b else along(t, a, b) if isinstance(t, Fraction | Algebraic) else value(a + lazy(t) * (b - a))
            for a, b in zip(self.start, self.end)
        ]
        return self.chart.parameters(at, point)


@dataclass(frozen=True)
class Stretch:
    """The inner vertices: the span's points at t = k / `count`, for each k of `steps`."""

    span: Span
    lifts: Sequence[Lift]
    count: int
    steps: range

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self.span.shape, self.lifts, self.count, self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def reversed(self) -> Stretch:
        return replace(self, steps=self.steps[::-1])

    @property
    def points(self) -> list[tuple[Fraction, ...]]:
        return [self.span.shape(Fraction(k, self.count)) for k in self.steps]

    @property
    def parameters(self) -> list[Parameters]:
        return [
            tuple(lift.parameters(Fraction(k, self.count), point) for lift in self.lifts)
            for k, point in zip(self.steps, self.points)
        ]

    @property
    def doubles(self) -> Table:
        t, (n,) = np.array(self.steps, float)[:, None] / self.count, self.span.degrees
        weights = self.span.weights or [Fraction(1)] * (n + 1)
        shares = np.hstack(
            [float(math.comb(n, k) * w / max(weights)) * t**k * (1 - t) ** (n - k) for k, w in enumerate(weights)]
        )
        return np.asarray(shares @ np.array(self.span.points, float) / shares.sum(axis=1, keepdims=True))


def _unpickled(shape: object, lifts: Sequence[Lift], count: int, steps: range) -> Stretch:
    return Stretch(Span(shape), lifts, count, steps)  # type: ignore[arg-type]


def stretch(span: Span, lifts: Sequence[Lift], start: Value, end: Value, tol: Fraction) -> Stretch:
    """A chord over a step h is within h² M / 8 of a curve whose acceleration is at most M. No step is over 3/2 h."""
    *numerators, weight = span.powers
    rates = [p.derivative(0) * weight - p * weight.derivative(0) for p in numerators]
    bends = [p.derivative(0) * weight - 2 * p * weight.derivative(0) for p in rates]
    *rows, cubes = tensors.of_polynomials([*bends, weight**3])
    squared = max(Fraction(int(x * x + y * y + z * z), int(w * w)) for x, y, z, w in zip(*rows, cubes))
    count = math.isqrt(math.isqrt(math.ceil(squared / (3 * tol) ** 2))) + 1
    if count > limits.POLYLINE_POINTS:
        raise too_many_points()
    width = Fraction(1, 4 * count)
    first, last = bounds(lazy(start), width)[1], bounds(lazy(end), width)[0]
    return Stretch(span, tuple(lifts), count, range(math.floor(first * count) + 1, math.ceil(last * count)))


def too_many_points() -> LimitError:
    most = f"{limits.POLYLINE_POINTS:,} points (exactgeo.limits.POLYLINE_POINTS)"
    return LimitError(f"the branches' polylines need more than the limit of {most}; raise tol")
