"""Sorting pairs of spans into those that the floating filter settles, and those that are left to exact algebra."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import pairwise
from types import ModuleType
from typing import Any

from flint import arb, arb_poly, ctx

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.solvers import narrowed
from exactgeo.progress import progress
from exactgeo.queries.intersection.curve_curve_exact import Contact, contacts
from exactgeo.queries.intersection.results import Crossing, Place
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve
from exactgeo.shapes.piecewise.rational import Span
from exactgeo.shapes.tensor import control_net, is_rational_net

# A crossing, after its span of the first curve and bounds on its parameter there.
Ranked = tuple[int, float, float, Crossing]


@cache
def _kernels() -> ModuleType:
    from exactgeo.kernels import crossings

    return crossings


@cache
def _digits_kernel() -> ModuleType:
    from exactgeo.kernels import crossing_digits

    return crossing_digits


def is_plain(a: object, b: object) -> bool:
    """Whether these are two plane Bézier curves, for `screen_plain`."""
    if type(a) is not Bezier or type(b) is not Bezier or not (is_rational_net(a) and is_rational_net(b)):
        return False
    return a.dimension == b.dimension == 2


def screen_plain(a: Any, b: Any) -> tuple[Crossing, ...] | None:
    """Return the crossings if the filter proves them. This is `screen` without the cost of pieces and arrays."""
    flat: list[float] = []
    try:
        for points, weights in (net := control_net(a)), control_net(b):
            start = len(flat)
            for x, y in points:
                (p, q), (u, v) = x.as_integer_ratio(), y.as_integer_ratio()
                flat += p / q, u / v, 0.0, 1.0
            if weights:
                flat[start + 3 :: 4] = map(float, weights)
    except OverflowError:
        return None
    rows = _kernels().screen_pair(flat, len(net[0]))
    if not rows or rows[0][1] < 0:
        return None if rows else ()
    pair = _BezierPair(a, b)
    if len(rows) == 1:
        return (Crossing(pair, False, 1, rows[0]),)
    rows.sort()
    crossings = [Crossing(pair, False, 1, row) for row in rows]
    are_apart = all([before[2] < after[1] for before, after in pairwise(rows)])  # noqa: C419  A list is quicker.
    return tuple(crossings if are_apart else sorted(crossings, key=Crossing._located))


def screen(a: PiecewiseCurve, b: PiecewiseCurve | None) -> tuple[list[Ranked], list[tuple[int, int]]]:
    """Return the proved crossings, none of them at a span's end, and the pairs of spans that are still in doubt."""
    other = b or a
    axes = [0, 1] if a.dimension == 2 else _axes(a, other)
    proved, declined, spans, pair_of = [], set(), {}, _SpanPair if a.is_rational else _general_pair
    with progress(None, "pairs of spans") as advance:
        for pairs, rows in _kernels().screen_curves(
            a.doubles, b and b.doubles, axes, a.following, are_nearest=a.is_rational
        ):
            if a.has_arcs or other.has_arcs:  # The filter sees whole spans, so it cannot speak for the ends of an arc.
                declined |= {(i, j) for i, j in pairs.tolist() if a.spans[i].is_trimmed or other.spans[j].is_trimmed}
            for (i, j), row in zip(pairs[rows[:, 0].astype(int)].tolist(), rows.tolist()):
                if row[1] < 0:
                    declined.add((i, j))
                elif (key := (i, j)) not in declined:
                    if key not in spans:
                        spans[key] = pair_of(a.spans[i], other.spans[j], axes)
                    proved.append((i, row[1], row[2], Crossing(spans[key], False, 1, row)))
            advance(len(pairs))
    return proved, sorted(declined)


def _general_pair(a: Any, b: Any, axes: Sequence[int]) -> Callable[[Sequence[float]], Place]:
    from exactgeo.queries.intersection.curve_curve_general import AlgebraicPair

    return _SpanPair(a.rational, b.rational, axes) if a.rational and b.rational else AlgebraicPair(a, b, axes)


def _axes(a: PiecewiseCurve, b: PiecewiseCurve) -> list[int]:
    """Return the coordinates in which the curves could differ. If they are two, the curves share a plane."""
    return [
        k
        for k in range(a.dimension)
        if k not in a.constant_coordinates or a.constant_coordinates[k] != b.constant_coordinates.get(k)
    ] or [0]


def in_order(ranked: list[Ranked]) -> tuple[Crossing, ...]:
    """Sort by s and then t, comparing exactly only where the bounds overlap."""
    clusters: list[list[Crossing]] = []
    reach = (-1, 0.0)
    for index, lower, upper, crossing in sorted(ranked, key=lambda each: each[:2]):
        if (index, lower) > reach:
            clusters.append([])
        clusters[-1].append(crossing)
        # The end of one contour and the start of the next have one parameter.
        reach = max(reach, (index, upper) if upper < 1 else (index + 1, 0.0))
    return tuple([c for each in clusters for c in (sorted(each, key=Crossing._located) if len(each) > 1 else each)])


class _SpanPair:
    """Two spans whose crossings the filter has put in boxes. Balls narrow those; algebra runs only when it must."""

    __slots__ = ("_a", "_axes", "_b", "_exact")

    def __init__(self, a: Any, b: Any, axes: Sequence[int]) -> None:
        """Each is a `Span`, or a whole Bézier curve that becomes one when a crossing is read."""
        self._a, self._b, self._axes = a, b, axes
        self._exact: list[Contact] | None = None

    def __call__(self, row: Sequence[float]) -> Place:
        self._a, self._b = (Span(each) if isinstance(each, Bezier) else each for each in (self._a, self._b))
        box, known = row[1:], dict[int, Sequence[arb]]()

        def ball(which: int) -> arb:
            if ctx.prec not in known:
                known[ctx.prec] = narrowed(self._gap, [arb(box[k]).union(arb(box[k + 1])) for k in (0, 2)], 44)
            return known[ctx.prec][which]

        def find(which: int) -> Algebraic:
            self._exact = self._exact or contacts(self._a, self._b).points
            (zero,) = (z for z in self._exact if box[0] <= z.s <= box[1] and box[2] <= z.t <= box[3])
            return zero.t if which else zero.s

        s, t = (deferred(partial(ball, which), partial(find, which)) for which in (0, 1))
        return self._a.parameter(s), self._b.parameter(t), self._a.point(s)

    def _gap(self, box: Sequence[arb]) -> tuple[list[arb], list[list[arb]]]:
        """Return a(s) - b(t) at the box's middle, and its Jacobian on the whole box."""
        (px, py), (ax, ay) = self._jet(self._a, box[0])
        (qx, qy), (bx, by) = self._jet(self._b, box[1])
        return [px - qx, py - qy], [[ax, -bx], [ay, -by]]

    def _jet(self, span: Span, ball: arb) -> tuple[list[arb], list[arb]]:
        """Return a span's point at the ball's middle, and its derivative on the whole ball."""
        middle, (*numerators, denominator) = ball.mid(), map(arb_poly, span.components)
        weight, square = denominator(middle), _range(denominator, ball) ** (2 if denominator.degree() else 1)
        rates = [_range(arb_poly(span.derivative_numerators[k]), ball) / square for k in self._axes]
        return [numerators[k](middle) / weight for k in self._axes], rates


class _BezierPair:
    """Two whole Bézier curves. A kernel rounds a crossing's parameters, and all else waits until it is asked for."""

    __slots__ = ("_a", "_b", "_places", "_points", "_spans")

    def __init__(self, a: Bezier, b: Bezier) -> None:
        self._a, self._b, self._points = a, b, None
        self._spans: _SpanPair | None = None

    def __call__(self, row: Sequence[float]) -> tuple[Algebraic, Algebraic, Callable[[], tuple[Algebraic, ...]]]:
        kernel, net = _digits_kernel(), control_net(self._a)
        if self._points is None:
            self._points = kernel.table(net, control_net(self._b))
        near_s, near_t = kernel.nearest(self._points, len(net[0]), row)
        s, t = _Parameter(self, row, 0, near_s), _Parameter(self, row, 1, near_t)
        return deferred(s, s.find), deferred(t, t.find), s.point

    def place(self, row: Sequence[float]) -> Place:
        if self._spans is None:
            self._spans, self._places = _SpanPair(self._a, self._b, (0, 1)), dict[tuple[float, ...], Place]()
        if (key := tuple(row)) not in self._places:
            self._places[key] = self._spans(row)
        return self._places[key]


class _Parameter:
    """A crossing's s or t, as `deferred` takes it."""

    __slots__ = ("_pair", "_row", "_which", "nearest")

    def __init__(self, pair: _BezierPair, row: Sequence[float], which: int, nearest: float | None) -> None:
        self._pair, self._row, self._which, self.nearest = pair, row, which, nearest

    def __call__(self) -> arb:
        return ball_of(self.find())

    def find(self) -> Algebraic:
        return self._pair.place(self._row)[self._which]  # type: ignore[return-value]

    def point(self) -> tuple[Algebraic, ...]:
        return self._pair.place(self._row)[2]


def _range(polynomial: arb_poly, ball: arb) -> arb:
    """Enclose the values. At a high degree the powers cancel, so the polynomial is first moved to the middle."""
    if polynomial.degree() < 10:
        return polynomial(ball)
    return polynomial(arb_poly([ball.mid(), 1]))(arb(0, ball.rad()))
