"""Which method serves a pair of spans that need not be rational."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial

from flint import arb, ctx

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.solvers import contracted
from exactgeo.algebra.solvers.analytic import BITS
from exactgeo.errors import UndecidedError
from exactgeo.queries.intersection.curve_curve_balls import ball_contacts, enclosed_crossing, gap_between
from exactgeo.queries.intersection.curve_curve_exact import Contact, Contacts, contacts
from exactgeo.queries.intersection.curve_curve_field import Joint, field_contacts
from exactgeo.queries.intersection.results import Place
from exactgeo.shapes.piecewise.algebraic_spans import AlgebraicSpan
from exactgeo.shapes.piecewise.general import GeneralSpan

_FEW_STEPS = 200


def general_contacts(
    a: GeneralSpan, b: GeneralSpan, joints: Sequence[Joint], budget: int, *, is_alone: bool
) -> Contacts:
    """Return the meetings of two spans. Those at the known `joints` may be left out.

    If a span `is_alone`, it is both, and so may be those with s not below t.
    """
    if a.rational and b.rational:
        return contacts(a.rational, b.rational)
    if a.is_point:
        return Contacts([Contact(a.start, t, None) for t in b.parameters_at(a.first_point)], [])  # type: ignore[arg-type]
    if b.is_point:
        return Contacts([Contact(s, b.start, None) for s in a.parameters_at(b.first_point)], [])  # type: ignore[arg-type]
    if isinstance(a, AlgebraicSpan) and isinstance(b, AlgebraicSpan):
        if not _is_costly(a, b):
            return field_contacts(a, b, joints)
        if not a.field_size.is_past_limit and not b.field_size.is_past_limit:
            with suppress(UndecidedError):
                return ball_contacts(a, None if is_alone else b, joints, min(budget, _FEW_STEPS))
            return field_contacts(a, b, joints)
    return ball_contacts(a, None if is_alone else b, joints, budget)


def _is_costly(a: AlgebraicSpan, b: AlgebraicSpan) -> bool:
    ours, theirs = a.field_size, b.field_size
    return ours.is_costly or theirs.is_costly or (ours if a.is_part_of(b) else ours.joined(theirs)).is_past_limit


def common_point(a: GeneralSpan, s: Real, b: GeneralSpan, t: Real) -> tuple[Real, ...]:
    """Return the point of a meeting, with each coordinate from the span that gives it in the plainer form."""
    if isinstance(a, AlgebraicSpan) and isinstance(s, Algebraic) and not b.rational:
        return a.point(s)
    return tuple(y if isinstance(y, Algebraic) else x for x, y in zip(a.point(s), b.point(t)))


class AlgebraicPair:
    """Two spans whose crossings the filter has put in boxes of shares. Algebra runs only when it must."""

    def __init__(self, a: AlgebraicSpan, b: AlgebraicSpan, axes: Sequence[int]) -> None:
        self._spans, self._axes = (a, b), axes
        self._exact = cache(lambda: field_contacts(a, b).points)

    def __call__(self, row: Sequence[float]) -> Place:
        (a, b), known = self._spans, dict[int, Sequence[arb]]()

        def box() -> list[arb]:
            return [span.share((Fraction(row[k]), Fraction(row[k + 1]))) for span, k in ((a, 1), (b, 3))]

        def enclosure(which: int) -> arb:
            if ctx.prec not in known:
                known[ctx.prec] = contracted(partial(gap_between, self._spans, self._axes), box())
            return known[ctx.prec][which]

        def find(which: int) -> Algebraic:
            found = self._exact()
            for axis in (0, 1):  # The box may hold other crossings' s or t, but not both.
                found = [
                    z
                    for z in found
                    if _is_within((z.s, z.t)[axis], self._spans[axis], row[1 + 2 * axis : 3 + 2 * axis])
                ]
            (zero,) = found
            return zero.t if which else zero.s

        s: Real
        t: Real
        if _is_costly(a, b):  # Their polynomials would take too long to write.
            with working(BITS):
                s, t = enclosed_crossing(self._spans, self._axes, box())
        else:
            s, t = (deferred(partial(enclosure, which), partial(find, which)) for which in (0, 1))
        return a.parameter(s), b.parameter(t), common_point(a, s, b, t)  # type: ignore[return-value]


def _is_within(u: Real, span: GeneralSpan, ends: Sequence[float]) -> bool:
    """Whether a crossing is strictly inside the shares, as the one that the filter proved is."""
    for bits in (128, 1024):
        with working(bits):
            lower, upper = (span.share((Fraction(end), Fraction(end))) for end in ends)
            if lower < ball_of(u) < upper:
                return True
    return False
