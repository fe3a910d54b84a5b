"""The order of symbolic knots. They are taken to ascend as they are given, and only what follows from that is used."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Any

from exactgeo.algebra.numbers import over_common_denominator, to_brief
from exactgeo.algebra.rational_function import RationalFunction, Value, over_one_denominator, simplest
from exactgeo.errors import InputError
from exactgeo.polytopes.linear_programs import linear_program


class UnorderedError(InputError):
    """The order of two parameters does not follow from that of the knots."""


class Chain:
    """Values that are assumed to ascend, strictly unless they are the same expression."""

    __slots__ = ("ranks", "values")

    def __init__(self, values: Iterable[Any]) -> None:
        self.values = [value for value, _ in groupby(map(simplest, values))]
        self.ranks = {value: rank for rank, value in enumerate(self.values)}


class Knot(RationalFunction):
    """A knot or a parameter whose comparisons follow from some chains, or else raise `UnorderedError`.

    So one algorithm serves numbers and symbols. It never reaches a user: `simplest` gives the plain value.
    """

    __slots__ = ("chains",)

    def __init__(self, value: object, chains: Iterable[Chain]) -> None:
        super().__init__(value)
        self.chains = frozenset(chains)

    def _side(self, other: object) -> int:
        ours, theirs = simplest(self), simplest(other)
        if isinstance(gap := simplest(ours - theirs), Fraction):
            return (gap > 0) - (gap < 0)
        chains = self.chains | chains_of([other])
        if len(chains) > 1 and not is_possible(chains):
            raise InputError("the symbolic knots are given in orders that contradict each other")
        for chain in chains:
            if ours in chain.ranks and theirs in chain.ranks:
                return 1 if chain.ranks[ours] > chain.ranks[theirs] else -1
        for side in (1, -1):
            if _is_sum_of(_gaps(chains), side * gap):
                return side
        raise UnorderedError(
            f"the order of the knots does not tell whether {brief(ours)} is below {brief(theirs)}; use pieces() or subs"
        )

    def __lt__(self, other: object) -> bool:
        return self._side(other) < 0

    def __le__(self, other: object) -> bool:
        return self._side(other) <= 0

    def __gt__(self, other: object) -> bool:
        return self._side(other) > 0

    def __ge__(self, other: object) -> bool:
        return self._side(other) >= 0


def ascending(values: Iterable[Any]) -> tuple[Any, ...]:
    """Return values that are taken to ascend: numbers as `Fraction`s, and the others as `Knot`s."""
    exact = list(map(simplest, values))
    if all(isinstance(value, Fraction) for value in exact):
        return tuple(exact)
    chains = [Chain(exact)]
    return tuple(value if isinstance(value, Fraction) else Knot(value, chains) for value in exact)


def between(value: Any, lower: Any, upper: Any) -> Any:
    """Return a value that is taken to lie strictly between two others."""
    if Knot not in (type(lower), type(upper)) and isinstance(value, Fraction):
        return value
    return Knot(value, {*chains_of([lower, upper]), Chain([lower, value, upper])})


def chains_of(values: Iterable[object]) -> frozenset[Chain]:
    return frozenset(chain for value in values if isinstance(value, Knot) for chain in value.chains)


@lru_cache(maxsize=256)
def is_possible(chains: frozenset[Chain]) -> bool:
    """Whether no sum of positive multiples of the steps is zero, which would be a contradiction."""
    gaps = _gaps(chains)
    is_ascending = all(gap > 0 for chain in chains for gap in _steps(chain) if isinstance(gap, Fraction))
    return is_ascending and not _is_sum_of(gaps, Fraction(0), is_normalised=True)


def cleared(values: Sequence[Any]) -> tuple[list[Any], int]:
    """Return integers over a common denominator; or if there are symbols, the plain values over 1."""
    try:
        return over_common_denominator(values)
    except InputError:
        return list(map(simplest, values)), 1


def brief(value: Value) -> str:
    """Write a knot or a parameter for a message."""
    return to_brief(value) if isinstance(value, Fraction) else str(value)


def _steps(chain: Chain) -> list[Value]:
    return [simplest(b - a) for a, b in pairwise(chain.values)]


@lru_cache(maxsize=256)
def _gaps(chains: frozenset[Chain]) -> list[Value]:
    """Return what is known to be positive."""
    steps = (gap for chain in chains for gap in _steps(chain) if not isinstance(gap, Fraction))
    return [Fraction(1), *dict.fromkeys(steps)]


def _is_sum_of(gaps: Sequence[Value], target: Value, *, is_normalised: bool = False) -> bool:
    """Whether the target is a combination of the gaps with no negative factor; if asked, factors whose sum is 1."""
    *columns, wanted, _ = (polynomial.terms for polynomial in over_one_denominator([*gaps, target]))
    monomials = sorted({e for terms in (*columns, wanted) for e in terms})
    equations = [[terms.get(e, 0) for terms in (*columns, wanted)] for e in monomials]
    equations += [[1] * (len(gaps) + 1)] * is_normalised
    rows = [[-int(i == j) for j in range(len(gaps) + 1)] for i in range(len(gaps))]
    rows += [[side * x for x in row] for row in equations for side in (1, -1)]  # type: ignore[misc]
    return linear_program([1] * len(gaps), [row[:-1] for row in rows], [row[-1] for row in rows]) is not None
