"""Ginnis, Karousos and Kaklis, "A discrete methodology for controlling the sign of curvature and torsion for NURBS"."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import fmpq_mpoly

from exactgeo.algebra.polynomial import Polynomial, to_flint, wrap
from exactgeo.errors import UndecidedError
from exactgeo.queries.convex_domains.domain import convex_domain
from exactgeo.queries.inequalities.decision import Decision, prove
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.simplex import BezierSimplex
from exactgeo.shapes.spline import Spline
from exactgeo.theorems.identities import Witness, difference
from exactgeo.theorems.theorem import Chapter, Steps, bernstein_sum, determinant, letters, unless

chapter = Chapter("Ginnis, Karousos and Kaklis")
t = Polynomial("t")

_ALL = "proved for all control points and all t"
_DEEPEST_LEVEL = 8
# Each turns left throughout, but for a forced zero at the start of the last two. The last control point is free.
_CURVES: Sequence[Sequence[tuple[int, int]]] = (
    [(0, 0), (3, -2), (7, 0), (6, 4)],
    [(0, 0), (4, 0), (5, 2), (6, 2), (5, 6)],
    [(0, 0), (1, 0), (2, 0), (4, 1), (4, 4)],
    [(0, 0), (0, 0), (2, 0), (4, 1), (4, 4)],
)


def _wronskian(functions: Sequence[Polynomial], orders: Sequence[int]) -> Polynomial:
    rows = [list(functions)]
    while len(rows) <= max(orders):
        rows.append([f.derivative("t") for f in rows[-1]])
    return determinant([rows[order] for order in orders])


def _general(degree: int, axes: str) -> list[Polynomial]:
    return [bernstein_sum(letters(axis, degree + 1), t) for axis in axes]


def _affine_in_each_point(orders: Sequence[int], degree: int, axes: str) -> Steps:
    curve = _general(degree, axes)
    for index in range(degree + 1):
        free, factor = [f"{axis}{index}" for axis in axes], bernstein_sum([i == index for i in range(degree + 1)], t)
        rest = [f.subs(**{name: 0}) for f, name in zip(curve, free)]
        slopes = [_wronskian([*rest[:k], factor, *rest[k + 1 :]], orders) for k in range(len(axes))]
        claimed = sum(a * Polynomial(name) for a, name in zip(slopes, free)) + _wronskian(rest, orders)
        yield difference(_wronskian(curve, range(1, len(axes) + 1)), claimed, index=index)


@chapter.theorem("Equations 2 to 4", _ALL, (1, 2), degree=(3, 2, 10))
def curvature_is_affine(orders: Sequence[int], degree: int) -> Steps:
    """For F = d N + s, det(F', F'') is a1 x + a2 y + b in the free control point d = (x, y). Here b = det(s', s''),
    and a[i] is that with N in place of coordinate i."""
    return _affine_in_each_point(orders, degree, "xy")


@chapter.theorem("Equations 5 to 7", _ALL, (1, 2, 3), degree=(4, 3, 7))
def torsion_is_affine(orders: Sequence[int], degree: int) -> Steps:
    """The numerator of the torsion of F = d N + s is a1 x + a2 y + a3 z + b in d = (x, y, z). Here
    b = det(s', s'', s'''), and a[i] is that with N in place of coordinate i."""
    return _affine_in_each_point(orders, degree, "xyz")


chapter.as_printed(
    torsion_is_affine,
    "The numerator of the torsion is that affine function, with second derivatives in place of the third.",
    (1, 2, 2),
)


@chapter.theorem("Section 3, with weights", f"{_ALL} and all weights", 3, degree=(2, 2, 4))
def rational_curvature(power: int, degree: int) -> Steps:
    """For F = (X, Y) / W, det(F', F'') is the Wronskian of (W, X, Y) over W^3. So it is affine in each point."""
    w, *numerators = _general(degree, "wxy")
    first = [numerator.derivative("t") * w - numerator * w.derivative("t") for numerator in numerators]  # Over W^2.
    second = [numerator.derivative("t") * w - 2 * numerator * w.derivative("t") for numerator in first]  # Over W^3.
    yield difference(determinant([first, second]) * w**power, _wronskian([w, *numerators], range(3)) * w**5)


@chapter.theorem("Tables 1 to 3", "proved for all control points", lambda p: (2 * p - 4, 3 * p - 9), degree=(4, 3, 7))
def invariant_degrees(claimed: Callable[[int], Sequence[int]], degree: int) -> Steps:
    """At degree p, the numerators of curvature and torsion have the degrees 2p - 4 and 3p - 9, or for special
    control points less. The tables count half-spaces at the nominal degrees, 2p - 3 and 3p - 6."""
    for axes, expected in zip(("xy", "xyz"), claimed(degree)):
        invariant = _wronskian(_general(degree, axes), range(1, len(axes) + 1))
        place = invariant.variables.index("t")
        found = max(exponents[place] for exponents in invariant.terms)
        yield unless(found == expected, dimension=len(axes), degree=found)


@chapter.theorem(
    "Equation 15",
    "checked at {steps} levels of a cubic spline",
    lambda p, spans, level: p + spans * (2**level - 1),
    spans=(2, 1, 20),
    levels=(4, 1, 8),
)
def refinement_count(last_index: Callable[[int, int, int], int], spans: int, levels: int) -> Steps:
    """After l rounds of inserting the middles of all spans, the last index p has become p + spans (2^l - 1)."""
    spline = Spline(3, range(spans + 7), [0] * (spans + 3))
    for level in range(1, levels + 1):
        spline = spline.refine()
        found = len(spline.coefficients) - 1
        yield unless(found == last_index(spans + 2, spans, level), p=spans + 2, spans=spans, level=level, found=found)


chapter.as_printed(
    refinement_count,
    "After l rounds of inserting the middles of all spans, the last index p has become p + spans 2^(l - 1).",
    lambda p, spans, level: p + spans * 2 ** (level - 1),
)


class _Level:
    """The control points at which all the coefficients of a spline are positive: the inequalities (16)."""

    def __init__(self, spline: Spline) -> None:
        self._conditions = " and ".join(f"{c} > 0" for c in spline.coefficients)

    def contains(self, other: _Level) -> Decision:
        return prove(self._conditions, other._conditions)


@chapter.theorem(
    "Remark 2", "proved for all plane Bézier curves", lambda a, b: b.contains(a), levels=(3, 1, 7), degree=(4, 2, 8)
)
def levels_are_nested(is_nested: Callable[[_Level, _Level], Witness | None], levels: int, degree: int) -> Steps:
    """Each level's polygon lies in the next one's."""
    # The numerator of the curvature has the degree 2p - 3. Its coefficients are symbols, so any curve's are covered.
    order = 2 * degree - 2
    spline = Spline(order - 1, [0] * order + [1] * order, letters("h", order))
    for _ in range(levels):
        yield is_nested(_Level(spline), _Level(spline := spline.refine()))


@chapter.theorem("Theorem 1", "checked on {steps} points of convex domains", lambda h, common: h / common)
def levels_reach_every_point(reduced: Callable[[fmpq_mpoly, fmpq_mpoly], fmpq_mpoly]) -> Steps:
    """Once the common factor of a1, a2 and b is divided out, each point of the convex domain meets the strict
    inequalities (16) from some level on."""
    for points in _CURVES:
        curve, free = Bezier(points), [Polynomial("x"), Polynomial("y")]
        h = to_flint(Polynomial(_wronskian(Bezier([*points[:-1], free])(t), (1, 2)), "x y t"))
        common = h.derivative(0).gcd(h.derivative(1)).gcd(h)
        # The sign that the common factor has inside the domain is kept.
        kept, domain = wrap(reduced(h, common / common(0, 0, 1)), ("x", "y", "t")), convex_domain(curve, curve.degree)
        for x, y in filter(domain.contains, [points[-1], (1, 6), (3, 9), (-2, 7)]):
            net = BezierSimplex.from_polynomial(kept.subs(x=x, y=y), [[0], [1]], variables="t")
            # The first coefficient is the value at the start, at every level.
            yield unless(net(0) > 0, curve=curve, point=(x, y), first_coefficient_at_every_level=net(0))
            nets = (net.net(2**level).simplex for level in range(_DEEPEST_LEVEL))
            if not any(min(each.coefficients.values()) > 0 for each in nets):
                raise UndecidedError(f"no level below {_DEEPEST_LEVEL} holds the point {(x, y)}")


chapter.as_printed(
    levels_reach_every_point,
    "Each point of the convex domain meets the strict inequalities (16) from some level on.",
    lambda h, common: h,
)
