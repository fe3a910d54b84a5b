"""The parameters at which an edge's vertices cut its spline.

They are found in doubles, by sums, products and quotients in a fixed order, so they are the same on every machine.
Nothing is proved of them: the edge is whatever lies between them, and its gap is measured afterwards.
"""

from __future__ import annotations

from bisect import bisect_right
from fractions import Fraction

from exactgeo.algebra.numbers import to_double
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.nurbs import NURBS

_GRID = 2**44
# A curve whose ends are within this share of its size is closed: an edge on it may run across them.
_CLOSED_WITHIN = 1e-4
_MOST_STEPS = 40


def spline_feet(curve: NURBS, first: Point, last: Point) -> tuple[Fraction, Fraction, bool]:
    """Return the parameters of two vertices, and whether the curve is closed. At a seam, `first` takes the start."""
    rough, (lower, upper) = _RoughSpline(curve), curve.domain
    ends, vertices = [rough.at(0.0)[0], rough.at(1.0)[0]], [rough.moved(first), rough.moved(last)]
    seam = _distance(*ends)
    is_closed = seam <= _CLOSED_WITHIN * rough.size
    slack = rough.size / _GRID + (2 * seam if is_closed else 0)
    feet = []
    for exact, vertex, end, own in zip((first, last), vertices, ends, (lower, upper)):
        if _distance(vertex, end) > slack:
            share, distance = rough.nearest(vertex)
            if _distance(vertex, end) > distance + slack:
                foot = _simplest(curve, exact, share)
                own = own if is_closed and foot in (lower, upper) else foot
        feet.append(own)
    return feet[0], feet[1], is_closed


def _simplest(curve: NURBS, vertex: Point, share: float) -> Fraction:
    """Return a parameter at that share of the domain: a knot, or one that gives the vertex exactly, if either is."""
    lower, upper = curve.domain
    foot = lower + (upper - lower) * Fraction(round(share * _GRID), _GRID)
    knot: Fraction = min(curve.knots, key=lambda knot: abs(knot - foot))
    if abs(knot - foot) * _GRID <= 2 * (upper - lower) and lower <= knot <= upper:
        return knot
    short: Fraction = foot.limit_denominator(10**6)
    return short if lower <= short <= upper and curve(short) == vertex else foot


def _distance(a: list[float], b: list[float]) -> float:
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2]))


def _square(a: list[float], b: list[float]) -> float:
    x, y, z = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    return x * x + y * y + z * z


class _RoughSpline:
    """A spline in doubles, on the domain [0, 1], with its first control point at the origin."""

    def __init__(self, curve: NURBS) -> None:
        lower, upper = map(to_double, curve.domain)
        self._degree, self._origin = curve.degree, list(map(to_double, curve.points[0]))
        self._knots = [(to_double(knot) - lower) / ((upper - lower) or 1.0) for knot in curve.knots]
        self._points = points = list(map(self.moved, curve.points))
        weights = list(map(to_double, curve.weights or [1] * len(points)))
        self._rows = [[x * w, y * w, z * w, w] for (x, y, z), w in zip(points, weights)]
        self._spans = [i for i in range(self._degree, len(points)) if self._knots[i] < self._knots[i + 1]]
        self._starts = [self._knots[i] for i in self._spans]
        self.size = max(max(column) - min(column) for column in zip(*points))

    def moved(self, point: Point) -> list[float]:
        return [to_double(x) - c for x, c in zip(point, self._origin)]

    def at(self, t: float) -> tuple[list[float], list[float]]:
        """Return the point and the derivative, by de Boor's algorithm."""
        if not self._spans:
            return [0.0] * 3, [0.0] * 3
        span, degree, knots = self._spans[max(bisect_right(self._starts, t) - 1, 0)], self._degree, self._knots
        rows, rate = self._rows[span - degree : span + 1], [0.0] * 4
        for level in range(degree):
            if len(rows) == 2:
                rate = [degree * (b - a) / (knots[span + 1] - knots[span]) for a, b in zip(*rows)]
            lows = knots[span - degree + level + 1 : span + 1]
            shares = [(t - low) / (high - low) for low, high in zip(lows, knots[span + 1 : span + 1 + degree])]
            rows = [[a + s * (b - a) for a, b in zip(p, q)] for s, p, q in zip(shares, rows, rows[1:])]
        weight = rows[0][3] or 1.0
        point = [x / weight for x in rows[0][:3]]
        return point, [(d - x * rate[3]) / weight for d, x in zip(rate, point)]

    def nearest(self, vertex: list[float]) -> tuple[float, float]:
        """Return a nearest parameter, and the greatest difference of a coordinate there."""
        # A span lies in its control points' box, so one that is farther than a point of the curve needs no samples.
        count, windows = 2 + self._degree, (self._points[span - self._degree : span + 1] for span in self._spans)
        gaps = [max(max(min(xs) - x, x - max(xs)) for xs, x in zip(zip(*each), vertex)) for each in windows]
        reach = 2 * _distance(self.at(self._starts[gaps.index(min(gaps))])[0], vertex) if gaps else 0
        ranges = [ends for *ends, gap in zip(self._starts, [*self._starts[1:], 1.0], gaps) if gap <= reach]
        samples = [a + (b - a) * k / count for a, b in ranges for k in range(count)]
        seeds = sorted((_square(self.at(t)[0], vertex), t) for t in (*samples, 1.0))[:3]
        _, best = min(self._descend(vertex, *seed) for seed in seeds)
        return best, _distance(self.at(best)[0], vertex)

    def _descend(self, vertex: list[float], square: float, t: float) -> tuple[float, float]:
        damping = 1.0
        for _ in range(_MOST_STEPS):
            (x, y, z), (a, b, c) = self.at(t)
            slope, norm = (vertex[0] - x) * a + (vertex[1] - y) * b + (vertex[2] - z) * c, a * a + b * b + c * c
            trial = min(max(t + damping * slope / norm, 0.0), 1.0) if norm else t
            if abs(trial - t) * _GRID < 0.25:
                break
            if (nearer := _square(self.at(trial)[0], vertex)) <= square:
                square, t = nearer, trial
            else:
                damping /= 2
        return square, t
