"""Where a polynomial vanishes on [0, 1], to so many bits, in integers alone and with no factoring."""

from __future__ import annotations

from flint import fmpq, fmpz, fmpz_poly

from exactgeo.algebra.polynomials.isolation import stretch, unit_cells

BITS = 96


def places(polynomial: fmpz_poly, bits: int = BITS) -> list[fmpq]:
    """Return a rational of [0, 1] within 2**-bits of each root there. The zero polynomial has none.

    >>> [round(float(s), 6) for s in sorted(places(fmpz_poly([0, -1, 0, 2])))]
    [0.0, 0.707107]
    """
    if polynomial.degree() < 1:
        return []
    simple = polynomial // polynomial.gcd(polynomial.derivative())
    found = [] if simple(1) else [fmpq(1)]
    for local, index, depth in unit_cells(simple):
        found.append(fmpq((index << bits) + _only_root(local, bits), 1 << (depth + bits)))
    return found


def _only_root(local: fmpz_poly, bits: int) -> fmpz:
    """Return the root in [0, 1) times 2**bits, rounded down: by Newton's method, halving if that leaves the bracket."""
    if not local[0]:
        return fmpz(0)
    scaled = fmpz_poly(stretch(local.coeffs(), -bits))
    slope, starts_positive = scaled.derivative(), local[0] > 0
    lower, x, upper = fmpz(0), fmpz(1) << (bits - 1), fmpz(1) << bits
    while upper - lower > 1:
        if not (value := scaled(x)):
            return x
        lower, upper = (x, upper) if (value > 0) == starts_positive else (lower, x)
        x -= value // (slope(x) or 1) or 1
        if not lower < x < upper:
            x = lower + 1 if x == lower else upper - 1 if x == upper else (lower + upper) >> 1
    return lower
