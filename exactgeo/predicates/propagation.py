"""How errors pass through an expression graph: the one derivation behind `error_bound` and every filter.

Notation
    A node has a true value A. Its versions are A itself and whatever a program may hold for it: rounded, or not yet
    rounded, as a product is inside a fused multiply-add. `Bounds` says of every version a that

        least <= |a| <= size,    |a - A| <= error.

    An operation is applied exactly to some versions a and b, and its result is then rounded, or is not. So its error is
    what it inherits, derived here, plus one rounding, which `box_bound` and `filters` each bound in their own way. No
    term is dropped as being of higher order, and fusing, which only omits a rounding, needs no case of its own.

Sum
    |(a ± b) - (A ± B)| <= error(a) + error(b).

Product
    ab - AB = a (b - B) + B (a - A), which is at most size(a) error(b) + size(b) error(a).

Reciprocal
    1/b - 1/B = (B - b) / (bB), which is at most error / least². A quotient is a product with a reciprocal that is not
    rounded.

Square root
    √a - √A = (a - A) / (√a + √A), which is at most error / (2 √least). It is also at most √error, since
    |√a - √A|² <= |√a - √A| (√a + √A) = |a - A|.

The bounds themselves are computed in Arb's balls, and only upper ends are kept.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import arb

PRECISION = 96


class Bounds(NamedTuple):
    size: arb
    error: arb
    least: arb = arb(0)


def of_sum(a: Bounds, b: Bounds) -> Bounds:
    return Bounds(a.size + b.size, a.error + b.error)


def of_product(a: Bounds, b: Bounds) -> Bounds:
    return Bounds(a.size * b.size, a.size * b.error + b.size * a.error)


def of_reciprocal(b: Bounds) -> Bounds:
    """`b.least` must be positive."""
    return Bounds(1 / b.least, b.error / (b.least * b.least))


def of_root_apart_from_zero(a: Bounds) -> arb:
    """Return the error alone. All versions must be positive."""
    return a.error / (2 * a.least.sqrt())


def of_root(a: Bounds) -> Bounds:
    """No version may be negative."""
    error = a.error.upper().sqrt().upper()
    return Bounds(a.size.sqrt(), min(error, of_root_apart_from_zero(a).upper()) if a.least > 0 else error)
