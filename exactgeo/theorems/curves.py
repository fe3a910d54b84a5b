"""Classical results on the shape of low-degree curves, each proved for all its parameters by `prove`.

Where a statement is invariant under similarities, the first control point is at the origin, and one more may be fixed.
"""

from __future__ import annotations

from collections.abc import Sequence

from exactgeo.algebra.polynomial import Polynomial, symbols
from exactgeo.queries.inequalities.decision import prove
from exactgeo.shapes.bezier import Bezier
from exactgeo.theorems.theorem import Chapter, Steps, bernstein_sum, determinant

chapter = Chapter("Classical")
a, b, c, d, e, f, s, t = symbols("a b c d e f s t")

_ON_CURVE = "0 <= t <= 1"


def _turns_left(points: Sequence[Sequence[Polynomial | int]]) -> list[str]:
    """Return the conditions for a closed polygon to turn left at each vertex."""
    edges = [[y - x for x, y in zip(p, q)] for p, q in zip(points, [*points[1:], points[0]])]
    return [f"{determinant(pair)} > 0" for pair in zip(edges, [*edges[1:], edges[0]])]


def _turning_and_speed(curve: Bezier) -> tuple[Polynomial, Polynomial]:
    """Return det(F', F'') and |F'|^2. The curvature is the first over the second to the power 3/2."""
    velocity = curve.derivative()
    return determinant([velocity(t), velocity.derivative()(t)]), Polynomial(sum(x * x for x in velocity(t)))


def _curvature_slope(curve: Bezier) -> Polynomial:
    """Return the derivative of the curvature, times a positive power of the speed."""
    turning, speed = _turning_and_speed(curve)
    return 2 * turning.derivative("t") * speed - 3 * turning * speed.derivative("t")


def _hermite_slope(start: Polynomial, end: Polynomial) -> Polynomial:
    """Return the derivative of the cubic from 0 to 1 with these end slopes."""
    return bernstein_sum([start, 3 - start - end, end], t)


@chapter.theorem("", "proved for all such cubics", slice(4))
def convex_cubic_no_inflection(corners: slice) -> Steps:
    """A plane cubic whose closed control polygon turns left at every vertex has positive curvature throughout."""
    points = [(0, 0), (a, b), (c, d), (e, f)]
    turning, _ = _turning_and_speed(Bezier(points))
    yield prove(f"{turning} > 0", [_ON_CURVE, *_turns_left(points)[corners]])


@chapter.theorem("", "proved for all such cubics", slice(4))
def convex_cubic_no_loop(corners: slice) -> Steps:
    """A plane cubic whose closed control polygon turns left at every vertex does not meet itself."""
    points = [(0, 0), (a, b), (c, d), (1, 0)]
    claim = " or ".join(f"{x} != {y}" for x, y in zip(Bezier(points)(s), Bezier(points)(t)))
    yield prove(claim, ["0 <= s < t <= 1", *_turns_left(points)[corners]])


@chapter.theorem("Fritsch and Carlson", "proved for all such slopes", 3)
def fritsch_carlson_square(side: object) -> Steps:
    """A cubic Hermite piece is monotone if each end slope is from 0 to 3 times the slope of its chord."""
    yield prove(f"{_hermite_slope(a, b)} >= 0", [_ON_CURVE, f"0 <= a <= {side}", f"0 <= b <= {side}"])


@chapter.theorem("Fritsch and Carlson", "proved for all such slopes", 3)
def fritsch_carlson_disc(radius: object) -> Steps:
    """A cubic Hermite piece is monotone if its end slopes are a, b >= 0 times that of its chord, and a^2 + b^2 <= 9."""
    yield prove(f"{_hermite_slope(a, b)} >= 0", [_ON_CURVE, "a >= 0", "b >= 0", f"a^2 + b^2 <= ({radius})^2"])


@chapter.theorem("", "proved for all such cubics", "a >= 1")
def typical_cubic_is_spiral(growth: str) -> Steps:
    """If each leg of a cubic's control polygon is the one before times the complex number a + bi, with a >= 1 and
    b > 0, then its curvature never increases."""
    curve = Bezier([(0, 0), (1, 0), (1 + a, b), (1 + a + a * a - b * b, b + 2 * a * b)])
    yield prove(f"{_curvature_slope(curve)} <= 0", [_ON_CURVE, growth, "b > 0"])


@chapter.theorem("Sapidis and Frey", "proved for all such quadratics", "1/4")
def sapidis_frey_quadratic_spiral(squared_radius: str) -> Steps:
    """A quadratic's curvature is monotone if its middle control point is in the disc whose diameter is the first half
    of its chord."""
    slope = _curvature_slope(Bezier([(0, 0), (a, b), (2, 0)]))
    yield prove(f"{slope} >= 0", [_ON_CURVE, "b > 0", f"(a - 1/2)^2 + b^2 <= {squared_radius}"])


@chapter.theorem("", "proved for all t and all such k", "0.00028")
def circle_5523_error(error: str) -> Steps:
    """For k from 0.5522 to 0.5523, the cubic (1, 0), (1, k), (k, 1), (0, 1) is within 0.00028 of the unit circle."""
    k = symbols("k")
    x, y = Bezier([(1, 0), (1, k), (k, 1), (0, 1)])(t)
    yield prove(f"abs(sqrt({x * x + y * y}) - 1) <= {error}", [_ON_CURVE, "0.5522 <= k <= 0.5523"])


@chapter.theorem("", "proved for all cubics, in any dimension", "3/4")
def cubic_flatness_bound(factor: str) -> Steps:
    """At each t, a cubic is no farther from its chord's point than 3/4 of its control points' longest second
    difference."""
    # Take the components along the unit vector from the chord's point to the curve's. The second differences' are a, b.
    gap = bernstein_sum([0, -(2 * a + b) / 3, -(a + 2 * b) / 3, 0], t)
    yield prove(f"{gap} <= {factor}", [_ON_CURVE, "abs(a) <= 1", "abs(b) <= 1"])


@chapter.theorem("Floater", "proved for all such quadratics", 8)
def floater_derivative_bound(bound: object) -> Steps:
    """If a rational quadratic's weights are from 1 to 2, and consecutive control values differ by at most 1, then its
    derivative is at most 8 in size: the degree times the squared ratio of the extreme weights."""
    numerator, weight = bernstein_sum([0, d * a, e * (a + b)], t), bernstein_sum([c, d, e], t)
    slope = numerator.derivative("t") * weight - numerator * weight.derivative("t")
    given = [_ON_CURVE, "abs(a) <= 1", "abs(b) <= 1", *(f"1 <= {w} <= 2" for w in "cde")]
    yield prove(f"abs(({slope}) / ({weight})^2) <= {bound}", given)


@chapter.theorem("", "proved for all plane points", "sqrt(sqrt({}))")
def centripetal_catmull_rom_no_cusp(step: str) -> Steps:
    """Within a span, a Catmull-Rom spline has no cusp if each step in its knots is the root of its chord's length."""

    def tangent(x: Polynomial, y: Polynomial) -> list[str]:
        """The span's chord is (1, 0), and (x, y) is the chord before or after it."""
        h = step.format(x * x + y * y)
        return [f"({x}/{h} + {h})/(1 + {h})", f"{y}/{h}/(1 + {h})"]

    velocity = (
        f"(1 - t)^2*{start} + 2*t*(1 - t)*({3 * chord} - {start} - {end}) + t^2*{end}"
        for start, end, chord in zip(tangent(a, b), tangent(c, d), (1, 0))
    )
    yield prove(" or ".join(f"{x} != 0" for x in velocity), ["0 < t < 1", "a^2 + b^2 > 0", "c^2 + d^2 > 0"])
