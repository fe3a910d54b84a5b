"""A planar Bézier curve as one of SVG's path commands, where one traces exactly the same points."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import ZERO
from exactgeo.algebra.reals.constants import PI, RealForm, atan2, rounded, sqrt
from exactgeo.shapes.arcs import Vector
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.endpoint_arcs import EndpointArc

_DRIFT = Fraction(1, 10**9)


class Command(NamedTuple):
    """L, Q or C with its control points; or A with its ends, and its radii, tilt in degrees and two flags."""

    letter: str
    points: tuple[Vector, ...]
    ellipse: tuple[RealForm, ...] = ()


def command(curve: Bezier) -> Command | None:
    points, weights = tuple(point[:2] for point in curve.points), curve.weights
    if curve.degree <= 1:
        return Command("L", (points[0], points[-1]))
    if not weights or len(set(weights)) == 1:
        return Command("QC"[curve.degree - 2], points) if curve.degree <= 3 else None
    if curve.degree > 2:
        return None
    # For an ellipse, this is the squared cosine of half the angle that the arc sweeps.
    shape = weights[1] ** 2 / (weights[0] * weights[2])
    if shape == 1:
        return Command("Q", points)
    first, corner, last = points
    hx, hy = ((b - a) / 2 for a, b in zip(first, last))
    dx, dy = (c - (a + b) / 2 for a, b, c in zip(first, last, corner))
    turn = dx * hy - dy * hx
    if shape > 1 or not turn:
        return None
    # The sum of the outer squares of two conjugate radii has the squared semi-axes as its eigenvalues.
    along, across = 1 / (1 - shape), shape / (1 - shape) ** 2
    xx, yy = along * hx * hx + across * dx * dx, along * hy * hy + across * dy * dy
    xy, tilt = along * hx * hy + across * dx * dy, ZERO
    if xy:
        mean, spread = (xx + yy) / 2, sqrt((xx - yy) ** 2 / 4 + xy * xy)
        xx, yy, tilt = mean + spread, mean - spread, 90 * atan2(2 * xy, xx - yy) / PI  # type: ignore[assignment]
    return Command("A", (first, last), (sqrt(xx), sqrt(yy), tilt, ZERO, ZERO + (turn > 0)))


def survives(curve: Bezier, exact: Command, round_off: Callable[[RealForm], Fraction]) -> bool:
    """Whether a command still draws its curve once it is rounded. A thin arc, given by its ends, can leap far away."""
    if exact.letter != "A":
        return True
    first, last, numbers = (tuple(map(round_off, each)) for each in (*exact.points, exact.ellipse))
    if (first, last, numbers) == (*exact.points, exact.ellipse):
        return True
    rx, ry, tilt, _, positive = numbers
    if first == last or not rx or not ry:
        return False
    # Compare the points farthest from the chord.
    centre, u, _ = EndpointArc(first, last, (rx, ry), tilt, False, bool(positive)).on_angles()[0]
    before, middle, after = curve.weights or (1, 1, 1)
    cosine = rounded(sqrt(Fraction(middle**2) / (before * after)))
    columns = list(zip(*curve.points))[:2]
    shoulder = [((a + b) / 2 + cosine * corner) / (1 + cosine) for a, corner, b in columns]
    size = max(max(a, b, x) - min(a, b, x) for (a, _, b), x in zip(columns, shoulder))
    return all(abs(rounded(c + r - x)) <= _DRIFT * size for c, r, x in zip(centre, u, shoulder))
