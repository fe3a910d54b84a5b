"""The roots of the optimal basis to any precision, and those of the paper's model."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from flint import arb

from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.queries.enclosures.frame import Frame
from exactgeo.queries.enclosures.pattern import Roots, clustered, mirrored

GUARD_BITS = 64

# Eq. 4 of Tordesillas and How.
_MODEL = Fraction("0.2735"), Fraction("3.0385"), Fraction("0.4779")


def rounded(roots: Iterable[Iterable[Fraction]], bits: int) -> list[list[Fraction]]:
    return [[Fraction(round(root * (1 << bits)), 1 << bits) for root in row] for row in roots]


def model_roots(degree: int, bits: int) -> list[list[Fraction]]:
    within, between, offset = _MODEL

    def place(cluster: Fraction, rank: Fraction) -> Fraction:
        return from_fmpq(ball((within * rank + between * cluster) / (degree + offset)).sin().mid().fmpq())

    with working(bits + GUARD_BITS):
        return rounded(mirrored(degree, clustered(degree, place)), bits)


def optimal_roots(degree: int, bits: int) -> list[list[Fraction]]:
    """Return the maximum's roots, rounded to multiples of 2**-bits."""
    from exactgeo.queries.enclosures import newton

    landscape = newton.Landscape(degree)
    position, step = newton.climb(landscape, landscape.start())
    roots = [list(map(Fraction, row)) for row in landscape.ragged(position.roots + step)]
    return rounded(polished(mirrored(degree, roots), bits + 10), bits)


def polished(roots: Roots, bits: int) -> list[list[Fraction]]:
    """Refine symmetric roots that are near a maximum, until a step is shorter than 2**-bits.

    The gradient comes from Arb, so the machine's floating point changes the path and not its limit. The last step
    is taken too, which leaves the roots far closer than its length.
    """
    from exactgeo.queries.enclosures import newton

    degree, length = len(roots) - 1, Fraction(1)
    landscape = newton.Landscape(degree)
    for _ in range(bits):
        if length > 2**-45:  # After shorter steps the Hessian is the same, in doubles.
            position = newton.Position(landscape, landscape.padded(roots))
        if not position.is_feasible:
            break
        with working(bits + 2 * GUARD_BITS):
            frame = Frame(roots)
            slopes = [frame.gradient(k) for k in range(degree // 2 + 1)]
            unit = max((slope.abs_upper() for row in slopes for slope in row), default=arb(1))
            half = [[float(slope / unit) for slope in row] for row in slopes]  # Or they could underflow.
        scale = from_fmpq(unit.fmpq())
        steps = landscape.ragged(position.step(landscape.padded(mirrored(degree, half)), 1e-11))[: len(half)]
        moved = ([root + Fraction(step) * scale for root, step in zip(*rows)] for rows in zip(roots, steps))
        roots = mirrored(degree, rounded(moved, bits + GUARD_BITS))
        length = Fraction(max((abs(step) for row in steps for step in row), default=0)) * scale
        if length * (1 << bits) < 1:
            return roots
    raise ArithmeticError(f"the roots of degree {degree} are not near a maximum")
