"""The interval Newton method, for a square system that can be evaluated on balls."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import arb, arb_mat, ctx

# From a box, the system's values at its midpoint, and its Jacobian over all of it.
Jet = Callable[[Sequence[arb]], tuple[Sequence[arb], Sequence[Sequence[arb]]]]


def newton_step(jet: Jet, box: Sequence[arb]) -> list[arb]:
    """Return a box that holds every zero in this one, by the mean value theorem. It may be NaN.

    If it lies in the interior of this one, there is exactly one zero.
    """
    values, jacobian = jet(box)
    if len(box) == 2:  # Cramer's rule spares the matrices, which cost more than the arithmetic.
        (f, g), ((a, b), (c, d)) = values, jacobian
        determinant = a * d - b * c
        return [box[0].mid() - (f * d - g * b) / determinant, box[1].mid() - (g * a - f * c) / determinant]
    step = arb_mat(list(map(list, jacobian))).solve(arb_mat([[value] for value in values]), nonstop=True)
    return [x.mid() - step[k, 0] for k, x in enumerate(box)]


def narrowed(jet: Jet, box: Sequence[arb], bits: int) -> Sequence[arb]:
    """Narrow a box that holds a simple zero to so many bits, until it has about the working precision."""
    while bits < ctx.prec - 8:
        new = newton_step(jet, box)
        if not any(a.rad() < b.rad() for a, b in zip(new, box)):  # One that is exact must not stop the others.
            break
        box, bits = [a if a.rad() < b.rad() else b for a, b in zip(new, box)], 2 * bits
    return box


def contracted(jet: Jet, box: Sequence[arb]) -> Sequence[arb]:
    """Narrow a box that holds a zero, and on which the Jacobian is regular, for as long as Newton's steps gain."""
    while all(map(arb.is_finite, new := newton_step(jet, box))):
        new = [x.intersection(y) for x, y in zip(new, box)]
        if not any(8 * x.rad() < 7 * y.rad() and x.rad() > arb(2) ** (-2 * ctx.prec) for x, y in zip(new, box)):
            return new
        box = new
    return box
