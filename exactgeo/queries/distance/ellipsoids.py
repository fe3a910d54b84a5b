"""The bound u on an arc's length, and the ellipsoid that it gives.

Lakshmanan, Patterson, Cichella and Hovakimyan, "Proximity queries for absolutely continuous parametric curves", show
that an arc over Q is no longer than u = √(|Q| ∫ |ψ'|²), and so lies in the ellipsoid with its ends as foci and u as
major axis. The minor axis is the root of a difference that cancels, so u is enclosed in Arb and rounded up.
"""

from __future__ import annotations

from flint import arb, ctx

from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import coefficients, is_in_range
from exactgeo.queries.distance.cells import Cell, EllipsoidCell, spread, units_above
from exactgeo.queries.distance.parts import Box, Range, Smooth
from exactgeo.queries.distance.taylor import series_over


def energy(curve: Smooth, ends: Range, accuracy: int, depth: int) -> arb | None:
    """Enclose ∫ |ψ'|² at the working precision, halving up to `depth` times to reach `accuracy` bits."""
    value = _energy(curve, ends, accuracy // 2)
    if not depth or (value is not None and value.rad() * 2**accuracy <= value.mid() + arb(2) ** -ctx.prec):
        return value
    middle = (ends[0] + ends[1]) / 2
    first = energy(curve, (ends[0], middle), accuracy, depth - 1)
    second = None if first is None else energy(curve, (middle, ends[1]), accuracy, depth - 1)
    return value if first is None or second is None else first + second


def _energy(curve: Smooth, ends: Range, order: int) -> arb | None:
    """Integrate the Taylor polynomial of |ψ'|² below an even order, and Lagrange's remainder."""
    with working(ctx.prec, order + 2):
        if (series := series_over(curve, ends, order + 2)) is not None:
            slopes = ([each.derivative() for each in side if not isinstance(each, arb)] for side in series)
            centred, everywhere = (coefficients(sum((s * s for s in side), arb(0)), order + 1) for side in slopes)
            terms = [*centred[:order:2], everywhere[order]]
            total = sum((term / (2 * k + 1) for k, term in enumerate(terms)), arb(0)) * ball(4 / (ends[1] - ends[0]))
            if is_in_range(total):
                return total
    if (velocity := curve.slopes(ball(ends[0]).union(ball(ends[1])))) is None:
        return None
    total = sum((x * x for x in velocity), arb(0)) * ball(ends[1] - ends[0])
    return total if is_in_range(total) else None


def ellipsoid_cell(curve: Smooth, box: Box, bits: int) -> Cell:
    (ends,) = box
    (first, off), (last, other) = (curve.spot([end], bits) for end in ends)
    with working(curve.precision(bits) + 2 * ends[1].denominator.bit_length()):
        integral = energy(curve, ends, 20, 3)
        if integral is None:
            major = longest_detour(curve.cell(box, bits))
        else:
            major = units_above((integral.abs_upper() * ball(ends[1] - ends[0])).sqrt(), bits)
    return EllipsoidCell([], max(off, other), [first, last], major + off + other)


def longest_detour(cell: Cell) -> int:
    """Return a major axis for where u is infinite, as at the end of (t, √t): twice the diameter of any enclosure."""
    return 2 * (spread(cell.points) + 2 * cell.radius)
