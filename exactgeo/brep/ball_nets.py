"""Rational Bézier curves and patches, many at a time, with control points in balls of doubles.

The spans of degree n are one array of shape (n + 1, 4, count), and the patches one of shape (m + 1, n + 1, 4, count).
The four rows are w x, w y, w z and w. Exact pieces cost a millisecond a patch; these cost microseconds.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import over_common_denominator, to_double
from exactgeo.algebra.reals.ball_arrays import Balls, Doubles, convolution, hypot
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.tensor import grid_of

Indices: TypeAlias = NDArray[np.int64]


def rounded_points(points: Iterable[Sequence[Fraction]], origin: Point | None = None) -> Balls:
    """Return the offsets of exact points from an origin, with shape (3, count)."""
    if origin is not None and any(origin):
        points = ([x - c for x, c in zip(point, origin)] for point in points)
    return Balls(np.array([to_double(x) for point in points for x in point], float).reshape(-1, 3).T)


def homogeneous(points: Balls, weights: Balls | None = None) -> Balls:
    """Return the four rows of points whose three coordinates run along the first axis."""
    if weights is None:
        ones = np.ones_like(points.middle[:1])
        return Balls.joined(np.concatenate, [points, Balls.around(ones, 0 * ones)])
    return Balls.joined(np.concatenate, [points * weights, weights[None]])


def control_rows(points: Sequence[Point], weights: Sequence[Fraction] | None, origin: Point) -> Balls:
    """Return a shape's control points as an array of shape (4, count)."""
    masses = None if weights is None else Balls(np.array([to_double(w / weights[0]) for w in weights]))
    return homogeneous(rounded_points(points, origin), masses)


def cartesian(rows: Balls) -> Balls:
    """Divide by the weight. The rows run along the first axis."""
    return rows[:3] / rows[3]


def length(vectors: Balls) -> Balls:
    return hypot(hypot(vectors[0], vectors[1]), vectors[2])


def unit_vectors(directions: Sequence[Point]) -> Balls:
    vectors = rounded_points(directions)
    vectors = vectors / Balls(abs(vectors.middle).max(axis=0))
    return vectors / length(vectors)


def knot_windows(basis: Basis, runs: Sequence[tuple[Fraction, Fraction]]) -> tuple[list[int], list[list[float]]]:
    """Describe each span within ascending ranges of the parameter, for `bezier_form`.

    Return its first control point's index; and its distances from the n knots before it, its width, and its distances
    from the n after it, each as a share of their spread. The differences are exact, so close knots lose nothing.
    """
    degree = basis.degree
    knots, _ = over_common_denominator([*basis.knots, *(end for run in runs for end in run)])
    firsts, rows = [], []
    for at in range(len(basis.knots), len(knots), 2):
        for span in range(degree, basis.size):
            lower, upper = max(knots[at], knots[span]), min(knots[at + 1], knots[span + 1])
            if lower < upper:
                before, after = knots[span - degree + 1 : span + 1], knots[span + 1 : span + degree + 1]
                steps = [*(lower - knot for knot in before), upper - lower, *(knot - upper for knot in after)]
                spread = knots[span + degree + 1] - knots[span - degree]
                firsts.append(span - degree)
                rows.append([step / spread for step in steps])
    return firsts, rows


def bezier_form(windows: Balls, rows: Sequence[Sequence[float]]) -> Balls:
    """Insert each span's ends as knots. Its de Boor points run along the first axis, and the spans along the last."""
    degree, steps = len(windows.middle) - 1, np.array(rows).T
    if not steps[:degree].any() and not steps[degree + 1 :].any():
        return windows
    spaced = Balls(steps.reshape(len(steps), *[1] * (windows.middle.ndim - 2), -1))
    before, width, after = spaced[:degree], spaced[degree], spaced[degree + 1 :]
    nets, beyond = windows.rearranged(np.copy), after + width
    for level in range(degree):
        count = degree - level
        nets[:count] = _between(nets[:count], nets[1 : count + 1], before[level:], beyond[:count])
    for level in range(degree):
        nets[level + 1 :] = _between(nets[level:-1], nets[level + 1 :], width, after[: degree - level])
    return nets


def _between(first: Balls, second: Balls, since: Balls, until: Balls) -> Balls:
    total = since + until
    return first * (until / total) + second * (since / total)


def spline_patches(surface: NURBSSurface, origin: Point) -> Balls:
    """Return a spline's patches, with shape (m + 1, n + 1, 4, count along u, count along v)."""
    grid = grid_of(surface)
    across, along = grid.bases
    nets = control_rows(grid.points, grid.weights, origin).rearranged(lambda x: x.reshape(4, across.size, along.size))
    firsts, rows = knot_windows(across, [across.domain])
    us = np.arange(across.degree + 1)[:, None] + firsts
    nets = bezier_form(nets.rearranged(lambda x: x[:, us].transpose(1, 0, 3, 2)), rows)
    firsts, rows = knot_windows(along, [along.domain])
    vs = np.arange(along.degree + 1)[:, None] + firsts
    nets = bezier_form(nets.rearranged(lambda x: x[:, :, vs].transpose(2, 0, 1, 4, 3)), rows)
    return nets.rearranged(lambda x: x.swapaxes(0, 1))


def restricted(nets: Balls, lower: Doubles, upper: Doubles) -> Balls:
    """Return each span over its own range, which rounding may widen at the lower end. The upper one is not zero."""
    nets, degree = nets.rearranged(np.copy), len(nets.middle) - 1
    if (upper < 1).any():
        share, rest = Balls.around(upper, 0 * upper), Balls(1 - upper)
        for level in range(degree):
            nets[level + 1 :] = nets[level:-1] * rest + nets[level + 1 :] * share
    if lower.any():
        start = np.maximum(np.nextafter(lower / upper, 0), 0)
        share, rest = Balls.around(start, 0 * start), Balls(1 - start)
        for count in range(degree, 0, -1):
            nets[:count] = nets[:count] * rest + nets[1 : count + 1] * share
    return nets


def scaled(nets: Balls) -> Balls:
    """Multiply Bernstein coefficients by their binomials. In that form, polynomials multiply by `convolution`."""
    return nets * _binomials(len(nets.middle) - 1)[(slice(None), *[None] * (nets.middle.ndim - 1))]


def elevated(nets: Balls, degree: int) -> Balls:
    """Raise the degree along the first axis."""
    if not (more := degree + 1 - len(nets.middle)):
        return nets
    column = (slice(None), *[None] * (nets.middle.ndim - 1))
    return convolution(scaled(nets), _binomials(more)[column]) / _binomials(degree)[column]


@cache
def _binomials(degree: int) -> Balls:
    return Balls(np.array([to_double(math.comb(degree, k)) for k in range(degree + 1)]))


def quotient_range(numerator: Balls, denominator: Balls) -> Balls:
    """Enclose a quotient of polynomials of one degree, whose denominator has positive coefficients, on [0, 1]."""
    return (numerator / denominator).hull()


def greatest_distance(first: Balls, second: Balls) -> Doubles:
    """Bound |A(t) - B(t)| from above, for curves in `scaled` form.

    A - B is a rational curve with positive weights, so it lies in the convex hull of its control points.
    """
    ours = convolution(first, second[:, 3:])
    offsets = (ours[:, :3] - convolution(second[:, :3], first[:, 3:])) / ours[:, 3:]
    return length(offsets.rearranged(lambda x: x.swapaxes(0, 1))).upper.max(axis=0)  # type: ignore[no-any-return]


def bernstein_values(degree: int, t: Doubles) -> Doubles:
    """Return the basis at each parameter, along a new first axis. Nothing is proved of it."""
    values = np.zeros((degree + 1, *t.shape))
    values[0], rest = 1, 1 - t
    for level in range(1, degree + 1):
        raised = values[:level] * t
        values[:level] *= rest
        values[1 : level + 1] += raised
    return values


def span_points(nets: Doubles, shares: Doubles) -> Doubles:
    """Return rough points of every span at the same local parameters, with shape (3, parameters, count)."""
    rows = (bernstein_values(len(nets) - 1, shares)[:, None, :, None] * nets[:, :, None]).sum(axis=0)
    return rows[:3] / rows[3]  # type: ignore[no-any-return]
