"""The real zeros of formulas, by subdivision in balls.

A simple zero is proved by a change of sign where the derivative keeps its own. Any other zero, and one at an end or
common to several formulas, must be at a number with a closed form: the subdivision proposes it, the formulas vanish
there exactly, and a derivative that is not zero nearby shows that it is alone, by Rolle's theorem.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from flint import arb, arb_series, ctx

from exactgeo.algebra.atoms import Atoms
from exactgeo.algebra.expressions.trees import ONE, ZERO, Tree, differentiate, multiply, names_in, negate
from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.angles import PI
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.field_numbers import exact_number, is_algebraic
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, as_real, exact_value, sign
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of, enclosed
from exactgeo.algebra.reals.series import Program, coefficients, exact
from exactgeo.algebra.reals.tree_values import lazy_value
from exactgeo.algebra.solvers.newton import contracted
from exactgeo.errors import InputError, UndecidedError

VARIABLE = "u"
BITS = 256
# A part of the way from one end of a range to the other.
Share = tuple[Fraction, Fraction]
WHOLE: Share = ZERO, ONE
NARROWEST = Fraction(1, 2**100)

_MOST_CELLS = 20_000
_HIGHEST_ORDER = 8
_LONGEST_DENOMINATOR = 10**6
# Off the middle, where a symmetric figure has its zeros.
_CUT = Fraction(33, 64)


class Analytic:
    """A formula in `VARIABLE`. Its leaves may be `Real`s."""

    def __init__(self, tree: Any) -> None:
        self.tree: Tree = tree

    def __add__(self, other: Analytic) -> Analytic:
        kept = [each.tree for each in (self, other) if not (isinstance(each.tree, Fraction) and not each.tree)]
        return Analytic(("+", *kept) if len(kept) > 1 else kept[0] if kept else ZERO)

    def __sub__(self, other: Analytic) -> Analytic:
        return self + Analytic(negate(other.tree))

    def __mul__(self, other: Analytic) -> Analytic:
        return Analytic(multiply(self.tree, other.tree))

    def derivative(self) -> Analytic:
        return self._derivative

    def __call__(self, at: Value) -> Number:
        return lazy_value(self.tree, {VARIABLE: at})

    def on(self, around: arb) -> arb:
        """Enclose the values on a ball, by Taylor's theorem where that applies. They are NaN if they are unbounded."""
        (plain,) = self._program(around) or [arb.nan()]
        if not plain.is_finite() or around.rad() < 2.0**-128:
            return plain  # type: ignore[no-any-return]
        with working(max(BITS, ctx.prec), 3):
            middle, whole = (self._program(arb_series([x, 1])) for x in (around.mid(), around))
            if middle is None or whole is None:
                return plain  # type: ignore[no-any-return]
            (value, slope), step = coefficients(middle[0], 2), arb(0, around.rad())
            taylor = value + step * (slope + step * coefficients(whole[0], 3)[2])
            return taylor.intersection(plain) if taylor.is_finite() else plain

    def plainly_on(self, around: arb) -> arb:
        return (self._program(around) or [arb.nan()])[0]  # type: ignore[no-any-return]

    def is_zero(self, lower: Value, upper: Value) -> bool:
        """Whether it vanishes between two numbers. That may be undecided."""
        with working(BITS):
            samples = (Fraction(k, 1009) for k in (389, 677, 53))
            if any(is_nonzero(self.plainly_on(between(lower, upper, (x, x)))) for x in samples):
                return False
        atoms = Atoms([VARIABLE])
        value = atoms.reduced(atoms.expanded(_with_exact_constants(self.tree)))
        atoms.values = {name: x for name, x in atoms.values.items() if isinstance(x, Algebraic)}  # The rest are free.
        if atoms.vanishes(value):
            return True
        raise UndecidedError("cannot tell whether a formula is zero along a whole curve; its form does not show that")

    def order_at(self, at: Value) -> int:
        """Return how many of the formula and its derivatives vanish at a number. That may be undecided."""
        function = self
        for order in range(_HIGHEST_ORDER + 1):
            try:
                if sign(function(at)):
                    return order
            except (InputError, ZeroDivisionError):
                break
            function = function.derivative()
        raise UndecidedError(f"cannot find the order of a formula's zero at {at}")

    def __reduce__(self) -> tuple[object, ...]:
        return Analytic, (self.tree,)

    @cached_property
    def _derivative(self) -> Analytic:
        return Analytic(differentiate(self.tree, VARIABLE))

    @cached_property
    def _program(self) -> Program:
        return Program([self.tree])


def is_nonzero(around: arb) -> bool:
    return bool(around > 0 or around < 0)


def between(lower: Value, upper: Value, share: Share) -> arb:
    """Enclose the numbers that are a share of the way from one to another."""
    first, last = ball_of(lower), ball_of(upper)
    return (first + ball(share[0]) * (last - first)).union(first + ball(share[1]) * (last - first))


def parts(share: Share) -> tuple[Share, Share]:
    cut = share[0] + (share[1] - share[0]) * _CUT
    step = Fraction(2) ** (floor_log2(share[1] - share[0]) - 8)
    cut = cut // step * step
    return (share[0], cut), (cut, share[1])


def widened(share: Share) -> Share:
    """Reach past the ends, so that a zero on a cut is well inside some part."""
    margin = (share[1] - share[0]) / 8
    return max(share[0] - margin, ZERO), min(share[1] + margin, ONE)


def plain_numbers(around: arb) -> Iterator[Real]:
    """Yield a short rational, and a short rational multiple of pi, if a ball holds them."""
    for unit, scale in ((Algebraic(1), arb(1)), (PI, arb.pi())):
        if (scaled := around / scale).is_finite():
            size = exact(scaled.rad())
            longest = min(_LONGEST_DENOMINATOR, 2 ** max(-floor_log2(size) // 2 - 1, 0) if size else 2**64)
            if scaled.overlaps(ball(short := exact(scaled).limit_denominator(longest))):
                yield unit * short


def enclosed_zero(columns: Sequence[Sequence[Analytic]], box: Sequence[arb]) -> list[Real]:
    """Return the only zero in a box, on which Newton's method contracts, of a square system of sums.

    Column j holds each equation's term in unknown j.
    """
    ends = tuple((exact(x.lower()), exact(x.upper())) for x in contracted(partial(_jet, columns), box))
    return [enclosed(partial(_zero_ball, columns, ends, axis)) for axis in range(len(box))]


def common_zeros(
    functions: Sequence[Analytic], lower: Real, upper: Real, *, unwanted: Analytic | None = None
) -> list[tuple[Real, int]] | None:
    """Return the common zeros from `lower` to `upper`, ascending, with their least orders; or `None` if all are zero.

    A zero at an end is that very object. Those at which `unwanted` is positive may be left out.

    >>> from exactgeo.algebra.expressions.parser import parse
    >>> [(str(u), order) for u, order in common_zeros([Analytic(parse("u*sin(u)"))], Real(0), Real(4))]
    [('0', 2), ('3.141592653589793...', 1)]
    """
    if not (live := [f for f in functions if not f.is_zero(lower, upper)]):
        return None
    with working(BITS):
        return _Search(live, lower, upper, unwanted).zeros()


class _Search:
    def __init__(self, functions: Sequence[Analytic], lower: Real, upper: Real, unwanted: Analytic | None) -> None:
        self._functions, self._lower, self._upper, self._unwanted = functions, lower, upper, unwanted
        self._found: list[tuple[Real, list[int]]] = []
        self._tried: list[Real] = []

    def zeros(self) -> list[tuple[Real, int]]:
        pending = deque([WHOLE])
        for _ in range(_MOST_CELLS):
            if not pending:
                return [(u, min(orders)) for u, orders in sorted(self._found, key=lambda each: ball_of(each[0]).mid())]
            if not self._settles(cell := pending.popleft()):
                if cell[1] - cell[0] < NARROWEST:
                    break
                pending += parts(cell)
        place = float(between(self._lower, self._upper, cell))
        raise UndecidedError(f"cannot decide a degenerate place of a formula, near its parameter {place:.12g}")

    def _settles(self, cell: Share) -> bool:
        around = between(self._lower, self._upper, cell)
        if any(is_nonzero(f.on(around)) for f in self._functions) or (self._unwanted and self._unwanted.on(around) > 0):
            return True
        wide = widened(cell)
        around = between(self._lower, self._upper, wide)
        for guess in self._guesses(wide, around):
            self._try(guess)
        if near := [(u, orders) for u, orders in self._found if ball_of(u).overlaps(around)]:
            u, orders = near[0]
            return any(_is_alone(f, order, around.union(ball_of(u))) for f, order in zip(self._functions, orders))
        if len(self._functions) > 1 or not _is_alone(f := self._functions[0], 1, around):
            return False
        first, last = (f.plainly_on(between(self._lower, self._upper, (x, x))) for x in wide)
        if first * last < 0:
            (u,) = enclosed_zero([[f]], [around])
            if not any(map(self._try, plain_numbers(ball_of(u)))):
                self._found.append((u, [1]))
        return is_nonzero(first * last)

    def _guesses(self, wide: Share, around: arb) -> Iterator[Real]:
        yield from (end for end, share in zip((self._lower, self._upper), WHOLE) if share in wide)
        yield from self._linear_roots if wide == WHOLE else plain_numbers(around)

    @property
    def _linear_roots(self) -> Iterator[Real]:
        for f in self._functions:
            if not names_in(f.derivative().tree):
                with suppress(UndecidedError, InputError):
                    if sign(slope := f.derivative()(ZERO)):
                        yield as_real(exact_value(-f(ZERO) / slope))

    def _try(self, guess: Real) -> bool:
        """Record a number if it is an end or inside, and is exactly a common zero that is new."""
        around, is_end = ball_of(guess), guess is self._lower or guess is self._upper
        if not is_end and not ball_of(self._lower) < around < ball_of(self._upper):
            return False
        if any(is_nonzero(f.plainly_on(around)) for f in self._functions):
            return False
        if any(ball_of(u).overlaps(around) for u in (*self._tried, *(u for u, _ in self._found))):
            return False
        self._tried.append(guess)
        try:
            orders = [f.order_at(guess) for f in self._functions]
        except UndecidedError:
            return False
        self._found += [(guess, orders)] * all(orders)
        return all(orders)


def _is_alone(function: Analytic, order: int, around: arb) -> bool:
    """Whether a formula is defined on a ball, and a zero of this order is its only one there."""
    for _ in range(order):
        if not function.plainly_on(around).is_finite():
            return False
        function = function.derivative()
    return is_nonzero(function.on(around))


def _with_exact_constants(tree: Tree) -> Any:
    if not isinstance(tree, tuple):
        return tree
    return exact_number(tree) if is_algebraic(tree) else (tree[0], *map(_with_exact_constants, tree[1:]))


def _jet(columns: Sequence[Sequence[Analytic]], box: Sequence[arb]) -> tuple[list[arb], list[list[arb]]]:
    rows = list(zip(*columns))
    values = [sum((f.plainly_on(x.mid()) for f, x in zip(row, box)), arb(0)) for row in rows]
    return values, [[f.derivative().on(x) for f, x in zip(row, box)] for row in rows]


def _zero_ball(columns: Sequence[Sequence[Analytic]], box: Sequence[Share], axis: int) -> arb:
    return contracted(partial(_jet, columns), [ball(a).union(ball(b)) for a, b in box])[axis]
