"""Which edges of surfaces coincide, and whether the tangent planes agree along them.

Pieces a(s) and b(t) of two edges share an arc exactly when the numerators of a(s) - b(t) have a common factor f whose
zeros hold an arc inside the unit square. That holds whatever their degrees, knots, weights and directions. As f is
irreducible, the planes agree along that arc exactly when f divides the cross product of the normals.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations, count
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly, fmpz_mpoly, fmpz_poly

from exactgeo.algebra.numbers import from_fmpq, to_double, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import scaled_bernstein
from exactgeo.algebra.polynomials.rings import lifted
from exactgeo.algebra.reals.algebraic import Algebraic, sign_at, unit_roots
from exactgeo.audit.borders import Border, Surface
from exactgeo.audit.findings import PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.witnesses import brief, degrees_between, double, near, witness
from exactgeo.kernels.box_tree import BoxTree
from exactgeo.queries.differential import unit_interval
from exactgeo.results import Json


class _Piece:
    """A span of a surface's edge."""

    def __init__(self, name: str, border: Border) -> None:
        self.border = border
        self.edge = name, f"{'uv'[border.axis]} = {brief(double(border.knot))}", border.axis, border.side
        self.as_first, self.as_second = (_lifted(border.jets[0], axis) for axis in (0, 1))

    @cached_property
    def normal(self) -> list[fmpz_poly] | None:
        return self.border.normal()

    def box(self) -> list[tuple[float, float]]:
        """Return the box of the control points. Rounding keeps order, so boxes that meet still do."""
        degree = max(polynomial.degree() for polynomial in self.border.jets[0])
        weights, *numerators = (scaled_bernstein(polynomial, degree) for polynomial in self.border.jets[0])
        if min(weights) <= 0:  # They were positive only at a higher degree.
            return [(-math.inf, math.inf)] * len(numerators)
        return [
            (min(column), max(column))
            for column in ([to_double(fmpq(*pair)) for pair in zip(numerator, weights)] for numerator in numerators)
        ]


class _Arc(NamedTuple):
    """The pairs of parameters, zeros of `factor`, at which two pieces coincide."""

    first: _Piece
    second: _Piece
    factor: fmpz_mpoly

    def samples(self, parts: int) -> Iterator[tuple[Fraction, Algebraic]]:
        """Yield a pair over each interval on which there are any, having also cut [0, 1] into equal `parts`."""
        factor, edges = self.factor, (self.factor.subs({1: end}) for end in (0, 1))
        turns = [factor.resultant(factor.derivative(1), 1)] if factor.degrees()[1] > 1 else []
        cuts = {root for each in (*edges, *turns) for root, _ in unit_roots(_in_first(each))}
        cuts.update(Algebraic(Fraction(k, parts)) for k in range(1, parts))
        for s in unit_interval.between_roots([(cut, 1) for cut in sorted(cuts)]):
            yield from ((s, t) for t, _ in unit_roots(_at(factor, s).numer()))


def check_seams(surfaces: Mapping[str, Surface]) -> tuple[list[Finding], int]:
    """Return a finding for each pair of edges that share an arc, and the number of edges that share none."""
    pieces = [_Piece(name, b) for name, each in surfaces.items() for b in each.boundary() if not b.is_collapsed()]
    seams: dict[tuple[Any, Any], list[_Arc]] = {}
    for i, j in BoxTree([list(zip(*piece.box())) for piece in pieces]).own_pairs():
        if arcs := _shared_arcs(pieces[i], pieces[j]):
            seams.setdefault((pieces[i].edge, pieces[j].edge), []).extend(arcs)
    unshared = {piece.edge for piece in pieces} - {edge for pair in seams for edge in pair}
    return list(map(_finding, seams.values())), len(unshared)


def _shared_arcs(first: _Piece, second: _Piece) -> list[_Arc]:
    (below, *ours), (under, *theirs) = first.as_first, second.as_second
    common = below * 0
    for a, b in zip(ours, theirs):
        if (common := common.gcd(a * under - b * below)) and min(common.degrees()) < 1:
            return []
    arcs = [_Arc(first, second, factor) for factor, _ in rings.factors(common) if min(factor.degrees()) > 0]
    return [arc for arc in arcs if any(arc.samples(1))]


def _finding(arcs: Sequence[_Arc]) -> Finding:
    (ours, here, *_), (theirs, there, *_) = arcs[0].first.edge, arcs[0].second.edge
    where = f"along {here} of the first and {there} of the second"
    defined = [arc for arc in arcs if arc.first.normal and arc.second.normal]
    if creases := [found for arc in defined for found in _creases(arc)]:
        worst = max(creases, key=lambda found: found["degrees"])
        message = f"the tangent planes differ {where}: by {brief(worst['degrees'], 3)}° at the witness"
        return Finding("seams", (ours, theirs), REFUTED, message, (worst,))
    if len(defined) < len(arcs):
        return Finding("seams", (ours, theirs), UNDECIDED, f"a surface has no tangent plane {where}")
    folded = ", but one surface folds back over the other" * any(map(_is_folded, arcs))
    return Finding("seams", (ours, theirs), PROVED, f"the tangent planes agree {where}{folded}")


def _normals(arc: _Arc) -> tuple[list[fmpz_mpoly], list[fmpz_mpoly]]:
    return _lifted(arc.first.normal or (), 0), _lifted(arc.second.normal or (), 1)


def _creases(arc: _Arc) -> list[Json]:
    """Return some places where the planes differ, unless there is none."""
    cross = [a * d - b * c for (a, c), (b, d) in combinations(zip(*_normals(arc)), 2)]
    if not any(each % arc.factor for each in cross):
        return []
    # The cross product has finitely many zeros on the arc, so this ends.
    tries = ([(s, t) for s, t in arc.samples(n) if any(sign_at(_at(c, s), t) for c in cross)] for n in count(3))
    return [_crease(arc, s, t) for s, t in next(filter(None, tries))]


def _crease(arc: _Arc, s: Fraction, t: Algebraic) -> Json:
    ours, theirs = ([from_fmpq(_at(p, s)(to_fmpq(near(t)))) for p in normal] for normal in _normals(arc))
    parameters = *arc.first.border.parameters(s), *arc.second.border.parameters(t)
    angle = degrees_between(ours, theirs, as_lines=True)
    return witness("crease", parameters, arc.first.border.point(s), degrees=angle)


def _is_folded(arc: _Arc) -> bool:
    """Whether, at a sample, both surfaces leave the edge on one side. Along the arc, dt/ds is -f_s/f_t."""
    s, t = next(arc.samples(1))
    dot = sum(a * b for a, b in zip(*_normals(arc)))
    return sign_at(_at(dot * arc.factor.derivative(0) * arc.factor.derivative(1), s), t) < 0


def _lifted(polynomials: Sequence[fmpz_poly], axis: int) -> list[fmpz_mpoly]:
    return [lifted(polynomial, axis) for polynomial in polynomials]


def _in_first(polynomial: fmpz_mpoly) -> fmpz_poly:
    terms = rings.integer_terms(polynomial)
    return fmpz_poly([terms.get((k, 0), 0) for k in range(int(polynomial.degrees()[0]) + 1)])


def _at(polynomial: fmpz_mpoly, s: Fraction) -> fmpq_poly:
    """Return the polynomial in t that is left at a given s."""
    value, coefficients = to_fmpq(s), [to_fmpq(0)] * (int(polynomial.degrees()[1]) + 1)
    for (i, j), coefficient in zip(polynomial.monoms(), polynomial.coeffs()):
        coefficients[j] += coefficient * value**i
    return fmpq_poly(coefficients)
