"""The zeros of a formula on an interval. Between two zeros of its derivative it has at most one (Rolle)."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from ..errors import Rejected, TooLarge
from . import towers
from .bounds import Bounds, Unbounded
from .terms import Known, Term, term
from .towers import Generator, Number

BITS = 128
# Cuts are off the centre, where a plain zero would make a tie.
SHARE = Fraction(1009, 2048)
_DEPTH, _DEEPEST, _HIGHEST_ORDER = 8, 100, 24


class Zero(Known):
    """The only zero of a function between two numbers, where it has opposite signs and its derivative has no zero."""

    def __init__(self, function: Term, lower: Term, upper: Term, last_sign: int) -> None:
        super().__init__(self._narrowed, self._exact_value)
        self.zero_of, self._function = function, function * last_sign
        for doubling in range(7, 15):
            a, b = (end.enclosure(bits := 1 << doubling) for end in (lower, upper))
            a, b = Bounds(a.upper, a.upper, bits), Bounds(b.lower, b.lower, bits)
            with suppress(Unbounded):
                if a.lower < b.lower and self._function.on(a).sign < 0 < self._function.on(b).sign:
                    self._bracket = a.hull(b)
                    return
        raise TooLarge("a zero is too near an end to check")

    def _narrowed(self, bits: int) -> Bounds:
        """Take steps of bisection and of Newton's method on intervals, with more bits whenever they stall."""
        x, extra = self._bracket, 32
        while x.in_bits(bits).width > 2:
            before = x = x.in_bits(max(x.bits, bits + extra))
            cut = Bounds(place := x.lower + x.width * (extra + 1) // (2 * extra), place, x.bits)
            with suppress(Unbounded):
                if sign := (value := self._function.on(cut)).sign:
                    x = Bounds(x.lower, place, x.bits) if sign > 0 else Bounds(place, x.upper, x.bits)
                x = x.meet(cut - value / self._function.derivative.on(before))
            extra *= 1 + (4 * x.width > 3 * before.width)
        self._bracket = x
        return x.in_bits(bits)

    def _exact_value(self) -> Number:
        if (form := self._function.quotient) is None:
            return Generator(self._narrowed).element
        numerator = towers.monic(form[0])
        return -numerator[0] if len(numerator) == 2 else Generator(self._narrowed, numerator).element


def cell(lower: Term, upper: Term) -> Bounds:
    return lower.enclosure(BITS).hull(upper.enclosure(BITS))


def cut_between(lower: Term, upper: Term) -> Term:
    """Return a rational that is strictly between two numbers."""
    for bits in (BITS, 16 * BITS):
        if (a := lower.enclosure(bits).ends[1]) < (b := upper.enclosure(bits).ends[0]):
            return term((a + SHARE * (b - a)).limit_denominator(int(4096 / (b - a)) + 4096))
    raise TooLarge("an interval is too short to check")


def require_analytic(functions: Sequence[Term], lower: Term, upper: Term) -> None:
    """Show that functions are defined, with their derivatives, on a whole interval."""
    pending = [(lower, upper, 0)]
    while pending:
        a, b, depth = pending.pop()
        try:
            for f in functions:
                f.around(cell(a, b))
        except Unbounded:
            if depth == _DEEPEST:
                raise Rejected("a curve is not shown to have a derivative everywhere") from None
            pending += [(*ends, depth + 1) for ends in pairwise((a, cut_between(a, b), b))]


def is_zero(f: Term, lower: Term, upper: Term) -> bool:
    """Whether a function is a quotient of polynomials that is zero everywhere."""
    if not f.is_rational_function or f.at(cut_between(lower, upper)).enclosure(64).sign:
        return False
    return f.quotient is not None and not towers.trimmed(f.quotient[0])


def zeros(f: Term, lower: Term, upper: Term, order: int = 0) -> list[Term] | None:
    """Return the zeros of an analytic function, ascending, or `None` if it is zero. One at an end is that very term."""
    if is_zero(f, lower, upper):
        return None
    if order > _HIGHEST_ORDER:
        raise TooLarge("a function vanishes to too high an order to check")
    found, pending = list[Term](), [(lower, upper, 0)]
    while pending:
        a, b, depth = pending.pop()
        x = cell(a, b)
        if _keeps_sign(f, x):
            continue
        if _keeps_sign(f.derivative, x):
            turns = []
        elif depth < (2 if order else _DEPTH):
            pending += [(cut := cut_between(a, b), b, depth + 1), (a, cut, depth + 1)]
            continue
        else:
            turns = [u for u in zeros(f.derivative, a, b, order + 1) or () if u is not a and u is not b]
        marks = [(u, f.at(u).sign) for u in (a, *turns, b)]
        found += [a] * (a is lower and not marks[0][1])
        for (p, first), (q, last) in pairwise(marks):
            found += [Zero(f, p, q, last)] if first * last < 0 else [q] * (not last)
    return found


def common_zeros(functions: Sequence[Term], lower: Term, upper: Term) -> list[Term] | None:
    for k, f in enumerate(ordered := sorted(functions, key=lambda each: not each.is_rational_function)):
        if (found := zeros(f, lower, upper)) is not None:
            return [u for u in found if not any(g.at(u).sign for g in ordered[k + 1 :])]
    return None


def _keeps_sign(f: Term, x: Bounds) -> bool:
    try:
        return bool(f.on(x).sign or f.around(x).sign)
    except Unbounded:
        return False
