"""Polynomials in t over Z[s], and their gcds above an algebraic s, with no division in the number field.

Where neither leading coefficient vanishes, the gcd is the lowest regular subresultant whose own does not.
"""

from __future__ import annotations

from typing import TypeVar

from flint import fmpq_mpoly, fmpz, fmpz_mpoly, fmpz_poly

# The coefficients of the powers of t, constant first. The last is not zero.
Rows = list[fmpz_poly]
Coefficient = TypeVar("Coefficient", fmpz_poly, fmpz_mpoly, fmpq_mpoly)


def rows_of(polynomial: fmpz_mpoly, axis: int = 1) -> Rows:
    """Collect a polynomial in two variables by the powers of the one that `axis` names."""
    degrees = list(map(int, polynomial.degrees()))
    rows: list[list[fmpz | int]] = [[0] * (degrees[1 - axis] + 1) for _ in range(degrees[axis] + 1)]
    for exponents, coefficient in zip(polynomial.monoms(), polynomial.coeffs()):
        rows[exponents[axis]][exponents[1 - axis]] = coefficient
    return list(map(fmpz_poly, rows))


def chain(f: list[Coefficient], g: list[Coefficient]) -> list[list[Coefficient]]:
    """Return the lower of two polynomials that are not zero, and then the regular subresultants, up to sign.

    If the two are coprime, the last has degree 0, and is their resultant.
    """
    f, g = (f, g) if len(f) >= len(g) else (g, f)
    if len(g) == 1:
        return [[g[0] ** max(len(f) - 1, 1)]]
    result, principal, rest = [g], g[-1] ** (len(f) - len(g)), _pseudo_remainder(f, g)
    while rest:
        above, gap = result[-1], len(result[-1]) - len(rest)
        if gap == 1:
            result.append(rest)
        else:
            numerator, denominator = rest[-1] ** (gap - 1), principal ** (gap - 1)
            result.append([coefficient * numerator / denominator for coefficient in rest])
        if len(rest) == 1:
            break
        divisor = principal**gap * above[-1]
        rest, principal = [coefficient / divisor for coefficient in _pseudo_remainder(above, rest)], result[-1][-1]
    return result


def gcd_above(minimal: fmpz_poly, f: Rows, g: Rows, known: list[Rows] | None = None) -> Rows:
    """Return a gcd above the roots of an irreducible polynomial in s. `known` may be `chain(f, g)`."""
    a, b = _trimmed_above(minimal, f), _trimmed_above(minimal, g)
    if not a or not b:
        return a or b
    if known is None or (len(a), len(b)) != (len(f), len(g)):
        known = chain(a, b)
    fitting = (each for each in reversed(known) if not divides(minimal, each[-1]))
    return next(fitting)


def derivative(f: Rows) -> Rows:
    return [k * coefficient for k, coefficient in enumerate(f)][1:]


def divides(minimal: fmpz_poly, polynomial: fmpz_poly) -> bool:
    return (polynomial % minimal).is_zero()


def _trimmed_above(minimal: fmpz_poly, f: Rows) -> Rows:
    size = len(f)
    while size and divides(minimal, f[size - 1]):
        size -= 1
    return f[:size]


def _pseudo_remainder(f: list[Coefficient], g: list[Coefficient]) -> list[Coefficient]:
    rest, lead, lower = list(f), g[-1], g[:-1]
    while len(rest) >= len(g):
        factor, shift = rest.pop(), len(rest) - len(lower)
        rest = [c * lead for c in rest[:shift]] + [c * lead - factor * d for c, d in zip(rest[shift:], lower)]
    while rest and rest[-1].is_zero():
        rest.pop()
    return rest
