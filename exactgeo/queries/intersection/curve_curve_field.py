"""Where two spans over number fields meet, by exact algebra in the field that holds both.

A subresultant of the equations a(s) = b(t) vanishes at the s of every meeting, and the t are the roots above it. If the
equations have a common factor, the spans lie on one algebraic curve. Cut wherever either is at an end or a stop of one
of them, each is then made of arcs that the other either traces whole or misses, and one sample of each arc tells which.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, count, pairwise
from typing import TypeVar

from flint import arb, fmpq_mpoly

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, of_rational
from exactgeo.algebra.reals.field_numbers import compositum
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.lazy_arithmetic import bounds, lazy, sign
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.solvers import multiplicity, towers
from exactgeo.algebra.solvers.analytic import is_nonzero
from exactgeo.algebra.solvers.field_polynomials import FieldPolynomial, field_roots, lowest_terms
from exactgeo.algebra.solvers.towers import RING, A, Ground, Root, S, T, degree, unit_roots_above
from exactgeo.errors import UndecidedError
from exactgeo.queries.intersection.curve_curve_exact import Contact, Contacts
from exactgeo.shapes.piecewise.algebraic_spans import AlgebraicSpan, ground_of
from exactgeo.shapes.piecewise.general import are_equal, dot_sign

Item = TypeVar("Item")
# Which end of each span, 0 or 1, is known to be at one point.
Joint = tuple[int, int]
Pair = tuple[Real, Real]


def field_contacts(a: AlgebraicSpan, b: AlgebraicSpan, joints: Sequence[Joint] = ()) -> Contacts:
    """Return the meetings of spans that are not points. Those at the known `joints` may be left out."""
    ground = ground_of(compositum(a.field, b.field))
    ours, theirs = (
        [[p.terms for p in lowest_terms([x, w])] for x in xs] for *xs, w in (a.over(ground), b.over(ground))
    )
    differences = (ground.reduced(x * _swapped(v) - _swapped(y) * w) for (x, w), (y, v) in zip(ours, theirs))
    equations = [each for each in differences if not each.is_zero()]
    common = _eliminant(ground, equations)
    if degree(common, T) < 1:
        return Contacts(_isolated(a, b, ground, equations, common, joints), [])
    common = ground.primitive_part(common)
    rest = [ground.primitive_part(towers.pseudo_quotient(each, common, T)) for each in equations]
    points = _isolated(a, b, ground, rest, _eliminant(ground, rest), (), common)
    shared = _Shared((a, b), ground, common, joints).contacts()
    return Contacts(points + shared.points, shared.arcs)


def _swapped(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    return polynomial.compose(RING.gen(A), RING.gen(T), RING.gen(S))


def _eliminant(ground: Ground, equations: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """Return the gcd in t. If it has no t, it vanishes at the s of every common zero."""
    return ground.reduced(towers.gcd_where(ground.vanishes, equations, T)[0])


def _isolated(
    a: AlgebraicSpan,
    b: AlgebraicSpan,
    ground: Ground,
    equations: Sequence[fmpq_mpoly],
    eliminant: fmpq_mpoly,
    joints: Sequence[Joint],
    shared: fmpq_mpoly | None = None,
) -> list[Contact]:
    """Return the common zeros on both spans, but for those at the joints and on the curve `shared`."""
    ordinates = cache(lambda: _numbers(ground, _eliminant(ground, list(map(_swapped, equations)))))
    abscissas, found = field_roots(ground, eliminant), []
    at_joints = {p: (_holding(abscissas, Root.enclosure, partial(a.end_ball, p)), q) for p, q in joints}
    for root in abscissas:
        own = [(p, q) for p, (each, q) in at_joints.items() if each is root]
        if own and b.is_injective:  # It passes the joint only once.
            continue
        if (s := (a.start, a.end)[own[0][0]] if own else a.kept_root(ground, root, root.number())) is None:
            continue
        above = unit_roots_above(root, equations, T) or []
        for _, q in own:
            above = [each for each in above if each is not _holding(above, Root.enclosure, partial(b.end_ball, q))]
        for each in above:
            if shared is not None and each.vanishes(shared):
                continue
            if (t := b.kept_root(ground, each, _ordinate(each, ordinates))) is not None:
                found.append(Contact(s, t, _multiplicity(ground, equations, each, (s, t))))  # type: ignore[arg-type]
    return found


def _holding(items: Sequence[Item], ball: Callable[[Item], arb], target: Callable[[], arb]) -> Item:
    """Return the one of some distinct numbers that is known to equal the target."""
    for doubling in count():
        if len(items) == 1:
            break
        with working(32 << doubling):
            around = target()
            items = [each for each in items if not is_nonzero(ball(each) - around)]
            assert items
    return items[0]


def _numbers(ground: Ground, polynomial: fmpq_mpoly) -> list[Algebraic]:
    return [root.number() for root in field_roots(ground, polynomial)]


def _ordinate(root: Root, candidates: Callable[[], list[Algebraic]]) -> Algebraic:
    """Return a root above a root as a number, which is one of the candidates."""
    if root.lower == root.upper:
        return of_rational(root.lower)
    return deferred(root.enclosure, lambda: _holding(candidates(), ball_of, root.enclosure))


def _multiplicity(ground: Ground, equations: Sequence[fmpq_mpoly], root: Root, place: Sequence[Algebraic]) -> int:
    """Where one equation's curve is smooth, this is the least order to which the others vanish along it."""
    gradients = [(each.derivative(S), each.derivative(T)) for each in equations]
    if not all(root.vanishes(ground.reduced(p * s - q * r)) for (p, q), (r, s) in combinations(gradients, 2)):
        return 1
    smooth = next((k for k, gradient in enumerate(gradients) if not all(map(root.vanishes, gradient))), None)
    if smooth is None:
        return multiplicity(
            rings.clear_denominators([*equations, ground.modulus]), AlgebraicPoint([ground.number, *place])
        )
    (p, q), others, order = gradients[smooth], [each for k, each in enumerate(equations) if k != smooth], 0
    while all(map(root.vanishes, others)):
        others, order = [ground.reduced(f.derivative(S) * q - f.derivative(T) * p) for f in others], order + 1
    return order


class _Shared:
    """The meetings along the curve `common`(s, t) = 0. A side is 0 for the first span and 1 for the second."""

    def __init__(
        self, spans: tuple[AlgebraicSpan, AlgebraicSpan], ground: Ground, common: fmpq_mpoly, joints: Sequence[Joint]
    ) -> None:
        self._spans, self._ground, self._curves = spans, ground, (common, _swapped(common))
        self._joints = [tuple((span.start, span.end)[k] for span, k in zip(spans, joint)) for joint in joints]

    def contacts(self) -> Contacts:
        (a, b), (marks, vertices) = self._spans, self._marks()
        ours, theirs = (sorted(each) for each in marks)
        arcs: list[tuple[Pair, Pair]] = []
        for first, last in pairwise(ours):
            s = Algebraic(_rational_between(first, last))
            for t in self._partners(0, s):
                low, high = theirs[(k := bisect(theirs, t)) - 1 : k + 1]
                rises = dot_sign([a.value(x, s) for x in a.velocity], [b.value(x, t) for x in b.velocity]) > 0
                arcs.append(((first, low), (last, high)) if rises else ((first, high), (last, low)))
        ends = {(id(s), id(t)) for arc in arcs for s, t in arc}
        return Contacts([Contact(s, t, None) for key, (s, t) in vertices.items() if key not in ends], arcs)  # type: ignore[arg-type]

    def _marks(self) -> tuple[list[list[Real]], dict[tuple[int, int], Pair]]:
        """Return each span's ends and stops, with all that correspond to any of them; and the pairs that correspond."""
        marks = []
        for span in self._spans:
            stops = [u for u, _ in span.zeros(span.velocity) or () if u is not span.start and u is not span.end]
            marks.append([span.start, span.end, *stops])
        pending, vertices = [(side, u) for side in (0, 1) for u in marks[side]], {}
        for side, u in pending:
            for found in self._partners(side, u):
                known = marks[1 - side]
                v = next((x for x in known if x is found), None)
                if v is None and (v := next((x for x in known if are_equal(x, found)), None)) is None:
                    known.append(v := found)
                    pending += [(1 - side, v)] * (degree(self._curves[side], S) > 1)
                s, t = (v, u) if side else (u, v)
                vertices[id(s), id(t)] = s, t
        return marks, vertices

    def _partners(self, side: int, u: Real) -> list[Real]:
        """Return the other span's parameters that correspond to one of this side's."""
        ground, curve, ours, theirs = self._ground, self._curves[side], self._spans[side], self._spans[1 - side]
        if degree(curve, T) == 1:
            constant, slope = (FieldPolynomial(ground, each) for each in towers.coefficients(curve, T))
            if not sign(ours.value(slope, u)):
                return []
            found = [ours.quotient(FieldPolynomial(ground, -constant.terms), slope, u)]
        elif isinstance(u, Algebraic):
            root = Root.of_number(ground, u, anew=True)
            candidates = cache(lambda: _numbers(ground, _swapped(ground.reduced(root.polynomial.resultant(curve, S)))))
            found = [_ordinate(each, candidates) for each in unit_roots_above(root, [curve], T) or ()]
        else:
            raise UndecidedError("cannot follow an overlap with a curve that retraces itself to a transcendental end")
        kept = (theirs.kept(self._recognised(side, u, v)) for v in found)
        return [v for v in kept if v is not None]

    def _recognised(self, side: int, u: Real, v: Real) -> Real:
        """Return a partner as the end or the closed form that it is, since points show ties that parameters hide."""
        ours, theirs = self._spans[side], self._spans[1 - side]
        for end in (theirs.start, theirs.end):
            if theirs.are_near(v, end):
                if any(joint[side] is u and joint[1 - side] is end for joint in self._joints):
                    return end
                if (forms := ours.end_forms(u)) is not None and forms == theirs.end_forms(end):
                    return end
                if not (isinstance(u, Algebraic) and isinstance(end, Algebraic)) and ours.is_at(u, theirs, end):
                    return end
        for guess, point in () if isinstance(u, Algebraic) else theirs.guesses(v, ours.own_end(u)):
            with suppress(UndecidedError):
                if theirs.are_near(v, guess) and all(map(are_equal, point, ours.point(u))):
                    return guess
        return v


def _rational_between(lower: Real, upper: Real) -> Fraction:
    for doubling in count(3):
        width = Fraction(1, 1 << (1 << doubling))
        if (a := bounds(lazy(lower), width)[1]) < (b := bounds(lazy(upper), width)[0]):
            break
    return (a + b) / 2
