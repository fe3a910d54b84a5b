"""How far a formula's variables may move before its sign can change, proved by ball arithmetic on rationals.

Arb's radii may round differently from one version to the next, and a margin is part of a file's bytes.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq

from exactgeo.algebra.numbers import floor_log2, from_fmpq, to_fmpq
from exactgeo.predicates.graph import Graph, evaluate, power_by_squaring
from exactgeo.reference.margins import LEAST_EXPONENT, from_exponent

_ROOT_BITS = 200
_ZERO, _TWO = fmpq(0), fmpq(2)


class _Ball(NamedTuple):
    middle: fmpq
    radius: fmpq


class _MayBeUndefinedError(Exception):
    pass


def margin_of_sign(formula: Graph, values: Sequence[float], sizes: Sequence[float]) -> float:
    """Return 0, or a power of two such that the sign holds while each value moves by that share of its size.

    >>> from exactgeo.predicates.predicate import Predicate, stages_of
    >>> margin_of_sign(stages_of(Predicate("x - y")).formula, [1.0, 0.875], [1.0, 1.0])
    0.03125
    """
    middles, units = ([fmpq(*x.as_integer_ratio()) for x in each] for each in (values, sizes))

    def room(exponent: int) -> fmpq:
        """Return the value's magnitude over how much it may change."""
        balls = [_Ball(middle, unit * _TWO**exponent) for middle, unit in zip(middles, units)]
        try:
            middle, radius = evaluate(formula, balls, lambda number: _Ball(to_fmpq(number), _ZERO), _OPERATIONS)
        except _MayBeUndefinedError:
            return _ZERO
        return abs(middle) / radius if radius else _TWO**-LEAST_EXPONENT

    if not any(sizes) or (first := room(LEAST_EXPONENT)) <= 1:
        return 0.0
    # The radius grows about in proportion, so the first exponent tried mostly holds.
    guess = min(LEAST_EXPONENT + floor_log2(from_fmpq(first)), 0)
    return from_exponent(next(each for each in range(guess, LEAST_EXPONENT - 1, -1) if room(each) > 1))


def _product(a: _Ball, b: _Ball) -> _Ball:
    return _Ball(a.middle * b.middle, (abs(a.middle) + a.radius) * b.radius + abs(b.middle) * a.radius)


def _quotient(a: _Ball, b: _Ball) -> _Ball:
    """x/y - a/b is ((x - a) - (y - b) a/b) / y."""
    if abs(b.middle) <= b.radius:
        raise _MayBeUndefinedError
    middle = a.middle / b.middle
    return _Ball(middle, (a.radius + abs(middle) * b.radius) / (abs(b.middle) - b.radius))


def _root(a: _Ball) -> _Ball:
    """|√x - √a| is at most |x - a| / √a, and `below` is within a step below √a."""
    if a.middle < a.radius:
        raise _MayBeUndefinedError
    if not a.middle:
        return a
    step = _TWO ** (floor_log2(from_fmpq(a.middle)) // 2 - _ROOT_BITS)
    below = (a.middle / step**2).floor().isqrt() * step
    return _Ball(below, a.radius / below + step)


_OPERATIONS: dict[str, Callable[..., _Ball]] = {
    "+": lambda a, b: _Ball(a.middle + b.middle, a.radius + b.radius),
    "-": lambda a, b: _Ball(a.middle - b.middle, a.radius + b.radius),
    "*": _product,
    "/": _quotient,
    "negate": lambda a: _Ball(-a.middle, a.radius),
    "abs": lambda a: _Ball(abs(a.middle), a.radius),
    "sqrt": _root,
    "power": lambda a, exponent: power_by_squaring(a, exponent, _product),
}
