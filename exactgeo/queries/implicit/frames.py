"""A polynomial rewritten around a place, and rounded, for the floating stages of a sign test.

Far from the origin the terms of an expanded polynomial cancel almost entirely. Around a nearby centre they do
not, so the floating stages settle as much of a part at 10**6 as of one at the origin.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import floor_log2, nearest_double, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.rings import Exponents
from exactgeo.kernels import horner

# A sparse polynomial of high degree stays where it is: moving would fill it in, with long coefficients.
_MOST_MOVED_TERMS = 50_000
_MOST_MOVED_DEGREE = 500


def program_around(polynomial: fmpz_mpoly, landmarks: Sequence[Sequence[Fraction]]) -> horner.Program:
    """Return the program in coordinates that put the landmarks' box near [-1, 1] on each axis."""
    dimension = polynomial.context().nvars()
    columns = list(zip(*landmarks)) or [(Fraction(0),)] * dimension
    widest = max(max(column) - min(column) for column in columns) or Fraction(1)
    centres, units = zip(*(_axis(min(column), max(column), widest) for column in columns))
    degree = int(polynomial.total_degree())
    moved_terms = rings.dense_terms(degree, rings.degrees(polynomial))
    if moved_terms > max(_MOST_MOVED_TERMS, 20 * len(polynomial)) or degree > _MOST_MOVED_DEGREE:
        centres, units = (Fraction(0),) * dimension, (Fraction(1),) * dimension
    generators = rings.rational_ring(dimension).gens()
    moved = [to_fmpq(centre) + to_fmpq(unit) * y for centre, unit, y in zip(centres, units, generators)]
    (local,) = rings.clear_denominators([rings.composed(rings.over_rationals(polynomial), moved)])
    padding = (0,) * (horner.AXES - dimension)
    terms = [(padding + exponents, c) for exponents, c in rings.integer_terms(local).items()]
    counts: list[int] = []
    coefficients: list[int] = []
    _lay_out(terms, 0, counts, coefficients)
    scale = 1 << rings.coefficient_bits(local)
    return horner.Program(
        degree,
        [float(centre) for centre in (*padding, *centres)],
        [1.0] * len(padding) + [float(1 / unit) for unit in units],
        counts,
        [part for c in coefficients for part in horner.coefficient(c, scale)],
    )


def _axis(lower: Fraction, upper: Fraction, widest: Fraction) -> tuple[Fraction, Fraction]:
    """Return a centre that is a short double, and a unit that is a power of two."""
    exponent = max(-horner.UNIT_EXPONENT, min(horner.UNIT_EXPONENT, floor_log2(upper - lower or widest)))
    unit = Fraction(2) ** exponent
    centre = round((lower + upper) * 16 / unit) * unit / 32
    return nearest_double(centre) if abs(centre) < 2**500 else Fraction(0), unit


def _lay_out(terms: list[tuple[Exponents, int]], axis: int, counts: list[int], coefficients: list[int]) -> None:
    """Append the terms in Horner's order, highest power first, with zeros for the missing powers."""
    if axis == horner.AXES:
        coefficients.append(terms[0][1] if terms else 0)
        return
    groups = {power: list(group) for power, group in groupby(terms, key=lambda term: term[0][axis])}
    top = max(groups, default=0)
    counts.append(top + 1)
    for power in range(top, -1, -1):
        _lay_out(groups.get(power, []), axis + 1, counts, coefficients)
