"""Cubics that follow a plane curve, with a proof of how closely."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, partial

from flint import arb, arb_poly, arb_series, fmpq_poly

from exactgeo.algebra.expressions.trees import ONE, ZERO, substitute
from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import Program, coefficients
from exactgeo.io.decimals import has_decimal
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.parametric import Parametric, bounded_domain, expression_trees
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.rational import Span

Point = tuple[Fraction, ...]

_SHARE, _LAST_DIGITS = Fraction(1, 10**6), Fraction(1, 10**15)
_DEEPEST = 10
_BITS, _TERMS = 192, 7
_FITTED = "SVG has no such curve; cubics follow it, to 1e-6 of its size plus 1e-15 of its coordinates"
_UNPROVED = "in places that bound holds at the points sampled, but could not be proved between them"
_ROUGH = "in places the cubics cannot follow it that closely"


class Fit:
    """Interpolates at thirds, and halves until the error is proved small. `reasons` says how well that went."""

    def __init__(self, curve: Bezier | Parametric) -> None:
        path = Path([curve])
        self._at: Callable[[Fraction], Point] = cache(lambda t: tuple(map(_plain, path(t)[:2])))
        self._is_within = (
            partial(_by_nets, _polynomials(curve))
            if isinstance(curve, Bezier)
            else partial(_by_series, _program(curve))
        )
        # A box around some of its points is no larger than the curve's.
        spread = list(zip(*(self._at(Fraction(k, 11)) for k in range(12))))
        self._allowed = _SHARE * max(max(axis) - min(axis) for axis in spread)
        self._allowed += _LAST_DIGITS * max(abs(x) for axis in spread for x in axis)
        self.cubics: list[tuple[Point, ...]] = []
        self.reasons = {_FITTED: None}
        self._cover(ZERO, ONE, 0)

    def _cover(self, a: Fraction, b: Fraction, depth: int) -> None:
        samples = [self._at(a + (b - a) * k / 6) for k in range(7)]
        # The curve's own ends keep all their digits, so that they meet their neighbours in a path.
        cubic = Bezier(
            [x if is_end and has_decimal(x) else Fraction(short(x)) for x in point]
            for point, is_end in zip(_through(samples[::2]), (a == 0, False, False, b == 1))
        )
        seems_near = all(
            abs(x - y) <= self._allowed for k in (1, 3, 5) for x, y in zip(cubic(Fraction(k, 6)), samples[k])
        )
        if not (seems_near and self._is_within(cubic, a, b, self._allowed)):
            if depth <= _DEEPEST:
                self._cover(a, (a + b) / 2, depth + 1)
                self._cover((a + b) / 2, b, depth + 1)
                return
            self.reasons[_UNPROVED if seems_near else _ROUGH] = None
        self.cubics.append(cubic.points)


def short(value: Fraction) -> str:
    """Write a number to 17 digits."""
    return str(Context(prec=17).divide(Decimal(value.numerator), Decimal(value.denominator)))


def _polynomials(curve: Bezier) -> list[fmpq_poly]:
    """Return the numerators of x and y, and their denominator."""
    nets, weights = Span(curve).homogeneous
    return [fmpq_poly(list(map(to_fmpq, net.to_power().values))) for net in (*nets[:2], weights or Net.ones([0]))]


def _by_nets(polynomials: list[fmpq_poly], cubic: Bezier, a: Fraction, b: Fraction, allowed: Fraction) -> bool:
    """P/w is within e of C if both e w + (P - wC) and e w - (P - wC) have no negative Bernstein coefficient."""
    *numerators, w = (each(fmpq_poly([to_fmpq(a), to_fmpq(b - a)])) for each in polynomials)
    size = max(len(each) for each in (*numerators, w)) + 3
    gaps = [numerator - w * near for numerator, near in zip(numerators, _polynomials(cubic))]
    for margin in (w * to_fmpq(allowed) + gap * side for gap in gaps for side in (1, -1)):
        # Reversed and shifted by 1, its coefficients are Bernstein's, each times a binomial.
        backwards = fmpq_poly([margin[k] for k in reversed(range(size))])
        if any(coefficient < 0 for coefficient in backwards(fmpq_poly([1, 1])).coeffs()):
            return False
    return True


def _program(curve: Parametric) -> Program:
    """Return the coordinates, with the domain mapped onto [0, 1]."""
    (name,), ((lower, upper),) = curve.parameters, bounded_domain(curve)
    moved = {name: ("+", lower, ("*", name, ("+", upper, ("-", lower))))}
    return Program([substitute(tree, moved) for tree in expression_trees(curve)[:2]])


def _by_series(program: Program, cubic: Bezier, a: Fraction, b: Fraction, allowed: Fraction) -> bool:
    """Bound the error on x in [-1, 1] by its Taylor coefficients at 0, and Lagrange's remainder."""
    with working(_BITS, _TERMS + 1):
        middle, half = ball((a + b) / 2), ball((b - a) / 2)
        everywhere = program(arb_series([middle + arb(0, 1) * half, half]))
        if not everywhere or not (centred := program(arb_series([middle, half]))):
            return False
        for here, anywhere, net in zip(centred, everywhere, Span(cubic).homogeneous[0]):
            near = arb_poly(list(map(ball, net.to_power().values)))(arb_poly([0.5, 0.5]))
            gaps = (arb_poly(coefficients(here, _TERMS)) - near).coeffs()
            if not sum(map(abs, gaps), abs(coefficients(anywhere, _TERMS + 1)[-1])) <= ball(allowed):
                return False
    return True


def _plain(value: Fraction | Interval) -> Fraction:
    """Round an enclosure to fewer digits than it has, so that ends that are equal stay so."""
    if not isinstance(value, Interval):
        return value
    if 0 in value or not value.width:
        return value.lower * (0 not in value)
    return Fraction(Context(prec=20).divide(Decimal(value.lower.numerator), Decimal(value.lower.denominator)))


def _through(samples: list[Point]) -> list[Point]:
    """Return the control points of the cubic through four points at 0, 1/3, 2/3 and 1."""
    second = [(-5 * a + 18 * b - 9 * c + 2 * d) / 6 for a, b, c, d in zip(*samples)]
    third = [(2 * a - 9 * b + 18 * c - 5 * d) / 6 for a, b, c, d in zip(*samples)]
    return [samples[0], tuple(second), tuple(third), samples[3]]
