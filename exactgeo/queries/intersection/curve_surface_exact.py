"""Where one span meets one patch in space, by exact algebra.

Eliminating s leaves equations in (u, v) for the points of the patch that are on the span's whole algebraic curve.
Their gcd vanishes where the patch runs along that curve or collapses onto it, and the rest has finitely many zeros.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, reduce
from itertools import count, pairwise
from typing import NamedTuple

from flint import arb, fmpq, fmpz, fmpz_mpoly, fmpz_poly

from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.rings import lifted
from exactgeo.algebra.polynomials.subresultants import chain
from exactgeo.algebra.reals.algebraic import BALL_BITS, Algebraic, minimal_polynomial, unit_roots
from exactgeo.algebra.reals.number_field import AlgebraicPoint, ball_at
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.reals.separation import bracketed_roots, separators
from exactgeo.algebra.solvers import Zero, Zeros, isolated_zeros, line, multiplicity, solve
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.implicit.hypersurface import implicitize, integer_polynomial
from exactgeo.queries.implicit.proof import homogeneous
from exactgeo.queries.intersection.curve_curve_exact import Pair
from exactgeo.shapes.piecewise.rational import END, START, Patch, Span
from exactgeo.shapes.shape import derived

_SQUARE = [(Fraction(0), Fraction(1))] * 2
_PLANE, _SPACE = rings.integer_ring(2), rings.integer_ring(3)
_EDGES = [line(axis, end) for axis in (0, 1) for end in _SQUARE[axis]]


class Hit(NamedTuple):
    s: Algebraic
    at: Pair
    is_transversal: bool
    multiplicity: int | None


class Lying(NamedTuple):
    """The span is on the patch from `start` to `end`, which are equal where the patch collapses onto it."""

    start: tuple[Algebraic, Pair]
    end: tuple[Algebraic, Pair]


def patch_contacts(span: Span, patch: Patch) -> tuple[list[Hit], list[Lying]]:
    """Return the isolated meetings and the shared stretches of the parts that a span and a patch keep."""
    if not (span.is_trimmed or patch.is_trimmed):
        return _of_whole_pieces(span, patch)
    hits, lying = _of_whole_pieces(Span(span.shape), patch)
    hits = [hit for hit in hits if span.keeps([hit.s]) and patch.keeps(hit.at)]
    lying = [each for each in lying if each.start[0] <= span.end and span.start <= each.end[0]]
    if lying and patch.is_trimmed:
        raise UndecidedError(
            "the curve runs along a TrimmedSurface's basis; restrict it at rational parameters instead"
        )

    def kept(end: tuple[Algebraic, Pair]) -> tuple[Algebraic, Pair]:
        s = min(max(end[0], span.start), span.end)
        return end if s is end[0] else (s, min(patch.parameters_at(span.point(s))))

    stretches = []
    for each in lying:
        first, last = kept(each.start), kept(each.end)
        if first[0] == last[0] and each.start[0] != each.end[0]:
            hits.append(Hit(*first, False, None))
        else:
            stretches.append(Lying(first, last))
    return hits, stretches


def contacts_on_all_sheets(span: Span, patch: Patch) -> tuple[list[Hit], list[Lying]]:
    """Return `patch_contacts` of untrimmed pieces, and the hits on a patch's other sheets where the span lies on one.

    Some further hits may be points of those stretches themselves.
    """
    return _of_whole_pieces(span, patch, keeps_all=True)


def _of_whole_pieces(span: Span, patch: Patch, *, keeps_all: bool = False) -> tuple[list[Hit], list[Lying]]:
    if span.is_point:
        places = patch.parameters_at(span.points[0])
        return [], [Lying((START, places[0]), (END, places[0]))] if places else []
    problem = _Problem(span, patch, keeps_all=keeps_all)
    zeros = solve(problem.equations, eliminate=problem.zeros).points
    return problem.solved or ([Hit(s, (u, v), True, 1) for s, u, v in zeros], [])


def meeting_equations(span: Span, patch: Patch) -> list[fmpz_mpoly]:
    """Return the numerators of span(s) - patch(u, v), in the variables (s, u, v)."""
    *ours, below = (lifted(p, 0, 3) for p in span.components)
    *theirs, under = (p.compose(*_SPACE.gens()[1:], ctx=_SPACE) for p in patch.polynomials)
    return [x * under - y * below for x, y in zip(ours, theirs)]


def eliminated_zeros(span: Span, patch: Patch) -> list[Zero]:
    """Return the isolated solutions (s, u, v) on the untrimmed pieces, by elimination alone."""
    return derived(span.shape, (eliminated_zeros, patch), lambda: _Problem(Span(span.shape), patch).zeros().points)


class _Problem:
    """The equations span(s) = patch(u, v), in the variables (s, u, v)."""

    def __init__(self, span: Span, patch: Patch, *, keeps_all: bool = False) -> None:
        self._span, self._patch, self._keeps_all = span, patch, keeps_all
        self.solved: tuple[list[Hit], list[Lying]] | None = None
        self.equations = meeting_equations(span, patch)
        # The span moves along the first of these axes.
        self._axes = sorted(range(3), key=lambda axis: span.derivative_numerators[axis].is_zero())

    def zeros(self) -> Zeros:
        """Eliminate, and keep all that was found in `solved`."""
        hits, lying = self.solved = self.solve()
        return Zeros([Zero((hit.s, *hit.at), hit.multiplicity) for hit in hits], not lying)

    def solve(self) -> tuple[list[Hit], list[Lying]]:
        if (equation := self._equation) and (passes := self._along(equation)) and not unit_roots(passes):
            return [], []
        conditions = self._conditions()
        common = reduce(fmpz_mpoly.gcd, conditions, _PLANE.constant(0))
        special, collapsed = self._special_places(common)
        shared = [(s, at) for at, solution in special.items() for s in self._parameters(solution)]
        lying = [Lying((s, first), (s, last)) for first, last in collapsed for s in self._parameters(special[first])]
        if common.is_zero() or not common.is_constant():
            lying += self._stretches(shared)
        isolated = [] if common.is_zero() else list(self._isolated(common, [p / common for p in conditions]))
        return [
            self._hit(s, at, is_isolated)
            for meetings, is_isolated in ((shared, False), (isolated, True))
            for s, at in meetings
            if self._keeps_all or not any(start[0] <= s <= end[0] for start, end in lying)
        ], lying

    def _hit(self, s: Algebraic, at: Pair, is_isolated: bool) -> Hit:
        point = AlgebraicPoint((s, *at))
        (jacobian,) = rings.maximal_minors([[p.derivative(k) for p in self.equations] for k in range(3)]).values()
        if not point.vanishes(jacobian):
            return Hit(s, at, True, 1)
        return Hit(s, at, False, multiplicity(self.equations, point) if is_isolated else None)

    def _isolated(self, common: fmpz_mpoly, rest: list[fmpz_mpoly]) -> Iterator[tuple[Algebraic, Pair]]:
        """Yield the meetings at which the gcd does not vanish."""
        taken = [zero.coordinates for zero in isolated_zeros([common, *rest])[0]]
        if (passes := self._passes()).is_zero():
            for solution in isolated_zeros(rest)[0]:
                if (at := _pair(solution)) not in taken:
                    yield from ((s, at) for s in self._parameters(solution))
        elif candidates := bracketed_roots(passes):
            for u, v in isolated_zeros(rest)[0]:
                if (u, v) not in taken:
                    yield from ((s, (u, v)) for s, *ends in candidates if self._meets(s, ends, (u, v)))

    def _passes(self) -> fmpz_poly:
        """Return a polynomial that has the s of every isolated meeting as a root. It may be zero.

        A span that lies in the patch's algebraic surface can meet the patch in isolation only at a singular point.
        """
        if (equation := self._equation) is None:
            return fmpz_poly()
        return self._along(equation) or reduce(fmpz_poly.gcd, (self._along(equation.derivative(k)) for k in range(3)))

    def _along(self, polynomial: fmpz_mpoly) -> fmpz_poly:
        return on_span(polynomial, self._span)

    def _conditions(self) -> list[fmpz_mpoly]:
        """Return the coefficients in k of the resultant of the equations f and g + k h."""
        ring = rings.integer_ring(4)
        f, g, h = (self.equations[axis].compose(*ring.gens()[:3], ctx=ring) for axis in self._axes)
        partner = g + ring.gen(3) * h
        return [] if partner.is_zero() else _coefficients(f.resultant(partner, 0), 3, slice(1, 3))

    def _special_places(self, common: fmpz_mpoly) -> tuple[dict[Pair, Zero], list[tuple[Pair, Pair]]]:
        """Return where a stretch along the curve can end or be crossed, and two places of each collapsed arc."""
        weight, (along_u, along_v) = self._patch.polynomials[-1], self._patch.derivative_numerators
        solutions, collapsed = [], []
        if common.is_zero():  # The whole patch is on the curve, so it turns back on an edge or where it stops.
            curves = _EDGES
            solutions += solve([*along_u, *along_v], nonzero=weight)[0]
        else:
            curves = [factor for factor, _ in rings.factors(common) if factor.gcd(weight).is_constant()]
        for curve in curves:
            folds = [a * curve.derivative(1) - b * curve.derivative(0) for a, b in zip(along_u, along_v)]
            moving = [fold for fold in folds if fold.gcd(curve).is_constant()]
            if moving:
                solutions += self._ends_and_nodes(curve, moving[0])
                continue
            found, is_finite = solve([curve], nonzero=weight)
            solutions += found
            collapsed += [] if is_finite else [(_pair(found[0]), _pair(found[-1]))]
        return {_pair(each): each for each in solutions}, collapsed

    def _ends_and_nodes(self, curve: fmpz_mpoly, fold: fmpz_mpoly) -> Iterator[Zero]:
        """Where the patch is smooth, a span that lies in it leaves only by an edge.

        The curve's other branch at a node can cross the patch there, unless both are in one plane.
        """
        normal, equation = self._patch.normal, self._equation
        is_singular = not any(p.gcd(curve).is_constant() for p in normal)
        others = [[edge] for edge in _EDGES] + ([[fold], [curve.derivative(1)]] if is_singular else [normal])
        if is_singular or equation is None or equation.total_degree() > 1 or self._along(equation):
            others += [[self._inverse[-1]], [self._lead]]
        for system in ([curve, *other] for other in others):
            if reduce(fmpz_mpoly.gcd, system).is_constant():
                yield from isolated_zeros(system)[0]

    def _stretches(self, meetings: list[tuple[Algebraic, Pair]]) -> Iterator[Lying]:
        """Between these meetings, the span is wholly on the patch or wholly off it."""
        places = defaultdict(list)
        for s, at in meetings:
            places[s].append(at)
        for end in (START, END):
            places[end] += self._patch.parameters_at(self._span.points[-int(end)])
        stops = sorted(places)
        for (start, end), sample in zip(pairwise(stops), separators(stops)[1:]):
            if places[start] and places[end] and self._patch.parameters_at(self._span.shape(sample)):
                yield Lying((start, min(places[start])), (end, min(places[end])))

    def _parameters(self, solution: Zero) -> list[Algebraic]:
        """Return the s at which the span meets one point of the patch, from those where one coordinate could."""
        point = tuple(
            solution.value(numerator, self._patch.polynomials[-1]) for numerator in self._patch.polynomials[:-1]
        )
        numerator, denominator = self._span.components[self._axes[0]], self._span.components[-1]
        minimal = minimal_polynomial(point[self._axes[0]])
        terms = (c * numerator**k * denominator ** (minimal.degree() - k) for k, c in enumerate(minimal.coeffs()))
        return [s for s, _ in unit_roots(sum(terms, fmpz_poly())) if self._span.point(s) == point]

    def _meets(self, s: Algebraic, around: list[fmpq], at: Pair) -> bool:
        """Whether the span meets a point of its algebraic curve at s, the only candidate between two rationals."""
        for bits in BALL_BITS:
            with working(bits):
                balls = [ball_of(x) for x in (s, *at)]
                if any(abs(ball_at(equation, balls)) > 0 for equation in self.equations):
                    return False
                lead, *fibre = (ball_at(p, balls[1:]) for p in (self._lead, *self._inverse))
                ends = [sum((c * arb(end) ** k for k, c in enumerate(fibre)), arb(0)) for end in around]
                if abs(lead * fibre[-1]) > 0 and ends[0] * ends[1] < 0:
                    return True
        return AlgebraicPoint((s, *at)).vanishes(*self.equations)

    @property
    def _equation(self) -> fmpz_mpoly | None:
        """The patch's implicit polynomial, unless it is only a curve or a point, or is past the limits."""

        def find() -> fmpz_mpoly | None:
            with suppress(InputError):
                return integer_polynomial(implicitize(self._patch.shape))
            return None

        return derived(self._patch.shape, implicitize, find)

    @cached_property
    def _lead(self) -> fmpz_mpoly:
        return _coefficients(self.equations[self._axes[0]], 0, slice(1, 3))[-1]

    @cached_property
    def _inverse(self) -> list[fmpz_mpoly]:
        """The subresultant whose roots are the parameters of a point on the curve, if neither lead is zero there.

        It is taken along a projection that traces the curve no more often than the span itself does.
        """
        *numerators, denominator = self._span.components
        x, y, z = (numerators[axis] for axis in self._axes)
        laps = _laps(numerators, denominator)
        k = next(k for k in count() if _laps([x, y + k * z], denominator) == laps)
        f, g, h = (self.equations[axis] for axis in self._axes)
        first, second = (_coefficients(p, 0, slice(1, 3)) for p in (f, g + k * h))
        members = [first, *(chain(first, second) if second else ())]
        # With no such member, a lead of zero leaves every point to exact arithmetic.
        return next((each for each in members if len(each) == laps + 1), [_PLANE.constant(0)])


def on_span(polynomial: fmpz_mpoly, span: Span) -> fmpz_poly:
    """Return the numerator of a polynomial in the coordinates, along a span."""
    along = homogeneous(polynomial).compose(*(lifted(p, 0, 1) for p in span.components), ctx=rings.integer_ring(1))
    return univariate(rings.over_rationals(along)).numer()


def _pair(zero: Zero) -> Pair:
    u, v = zero
    return u, v


def _laps(numerators: Sequence[fmpz_poly], denominator: fmpz_poly) -> int:
    """Return at how many complex parameters the curve is at a general point of its own."""
    differences = (
        lifted(numerator, 0) * lifted(denominator, 1) - lifted(numerator, 1) * lifted(denominator, 0)
        for numerator in numerators
    )
    return int(reduce(fmpz_mpoly.gcd, differences).degrees()[0])


def _coefficients(polynomial: fmpz_mpoly, variable: int, kept: slice) -> list[fmpz_mpoly]:
    """Collect by the powers of one variable, as polynomials in two others."""
    rows: list[dict[tuple[int, ...], fmpz]] = [{} for _ in range(polynomial.degrees()[variable] + 1)]
    for exponents, coefficient in polynomial.terms():
        rows[exponents[variable]][exponents[kept]] = coefficient
    return [_PLANE.from_dict(row) for row in rows]
