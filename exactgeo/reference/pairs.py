"""Two pieces of curves against each other, as integer polynomials in s and t."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from flint import fmpq, fmpz_mpoly, fmpz_poly

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.rings import lifted
from exactgeo.reference import margins
from exactgeo.reference.places import places
from exactgeo.shapes.piecewise.rational import Span

_ENDS = fmpq(0), fmpq(1)


def steps(a: Span, b: Span) -> list[fmpz_mpoly]:
    """Return the numerators of a(s) - b(t)."""
    below, under = lifted(a.denominator, 0), lifted(b.denominator, 1)
    return [lifted(ours, 0) * under - below * lifted(theirs, 1) for ours, theirs in zip(a.numerators, b.numerators)]


def eliminant(first: fmpz_mpoly, second: fmpz_mpoly) -> fmpz_poly:
    """Return the resultant in t."""
    coefficients = {i: value for (i, _), value in first.resultant(second, 1).terms()}
    return fmpz_poly([coefficients.get(i, 0) for i in range(max(coefficients, default=0) + 1)])


def equation_turns(span: Span, differences: list[fmpz_mpoly]) -> Iterator[fmpq]:
    """Yield the parameters at which another curve's equation turns along a span, from their `steps`."""
    for first, second in combinations(differences, 2):
        # The other's equation in a plane of coordinates, at the span's point, is top / weight**power.
        top, power = eliminant(first, second), int(first.degrees()[1] + second.degrees()[1])
        yield from places(margins.slope(top, span.denominator, power))


def least_square(a: Span, b: Span, turns: list[fmpz_poly], most: fmpq, bits: int) -> fmpq:
    """Return the squared distance at parameters within 2**-bits of a nearest pair's, or less, and `most` at most."""
    ours = [*_ENDS, *(s for each in turns for s in places(each, bits))]
    least = margins.least_square([a], [margins.point_at(b, t) for t in _ENDS], most, bits)
    return margins.least_square([b], [margins.point_at(a, s) for s in ours], least, bits)


def turns(a: Span, b: Span) -> list[fmpz_poly]:
    """Return polynomials in s, one of which vanishes at a nearest pair, unless an end of either curve is in one.

    Inside the square, the step is normal to both curves. Along a factor that those two conditions share the distance
    is constant, so slide along it to an edge, or to where s turns back.
    """
    differences = steps(a, b)
    along_s, along_t = (
        rings.pairwise_sum([step * lifted(v, axis) for step, v in zip(differences, _direction(span))])
        for axis, span in enumerate((a, b))
    )
    if along_s.is_zero() or along_t.is_zero():
        return []  # The distance does not depend on one parameter, so the edges show all its values.
    common = along_s.gcd(along_t)
    found = [eliminant(along_s / common, along_t / common)]
    return found + [eliminant(f, f.derivative(1)) for f, _ in common.factor()[1] if f.degrees()[1]]


def _direction(span: Span) -> list[fmpz_poly]:
    return span.velocity() if span.denominator.degree() else [numerator.derivative() for numerator in span.numerators]
