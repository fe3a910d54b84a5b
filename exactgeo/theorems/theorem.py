"""An entry of the catalogue, and what the checks share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, NamedTuple

from exactgeo.algebra.numbers import count
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.polynomials.rings import maximal_minors
from exactgeo.errors import InputError, LimitError
from exactgeo.theorems.identities import Witness
from exactgeo.theorems.outcome import Outcome, in_words, refuted, upheld

# For each thing that has to hold, `None` if it does, and else a witness.
Steps = Iterator[Witness | None]


class Size(NamedTuple):
    default: int
    least: int
    most: int


@dataclass(frozen=True, slots=True, repr=False)
class Theorem:
    """A `statement` and its `source`. `corrected` names the true form of a false one, and is `None` for the others.

    The part of the statement that could be wrong is `_claim`, which `_check` is given. So a false statement and its
    correction are one check, with two claims.
    """

    name: str
    source: str
    statement: str
    corrected: str | None
    _scope: str
    _sizes: Mapping[str, Size] = field(compare=False)
    _check: Callable[..., Steps]
    _claim: Any = field(compare=False)

    @property
    def sizes(self) -> dict[str, int]:
        """The sizes that `verify` takes, with their defaults."""
        return {name: size.default for name, size in self._sizes.items()}

    def __repr__(self) -> str:
        return f"<{self.name} ({self.source}): {self.statement}>"

    def _verify(self, given: Mapping[str, Any]) -> Outcome:
        sizes = self.sizes
        for name, value in given.items():
            if name not in sizes:
                raise InputError(f"{self.name} has no size {name}; it takes {', '.join(sizes) or 'none'}")
            _, least, most = self._sizes[name]
            sizes[name] = count(value, name, least)
            if sizes[name] > most:
                raise LimitError(f"{name} must be at most {most} for {self.name}")
        steps = 0
        for witness in self._check(self._claim, **sizes):
            if witness is not None:
                return refuted(witness)
            steps += 1
        if not steps:
            raise InputError(f"{self.name} says nothing at these sizes; take larger ones")
        status, _, scope = self._scope.format(steps=steps).partition(" ")
        return upheld(status, f"{scope}, at {in_words(sizes)}" if sizes else scope)


class Chapter(list[Theorem]):
    """The entries from one source."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self._source = source

    def theorem(
        self, place: str, scope: str, claim: Any, **sizes: tuple[int, int, int]
    ) -> Callable[[Callable[..., Steps]], Theorem]:
        """Enter a check under its own name, with its docstring as the statement. A size is (default, least, most).

        `scope` starts with "proved" or "checked", and says what a pass covers.
        """

        def enter(check: Callable[..., Steps]) -> Theorem:
            statement, source = " ".join((check.__doc__ or "").split()), ", ".join(filter(None, (self._source, place)))
            ranges = {name: Size(*size) for name, size in sizes.items()}
            self.append(Theorem(check.__name__, source, statement, None, scope, ranges, check, claim))
            return self[-1]

        return enter

    def as_printed(self, true: Theorem, statement: str, claim: Any, **sizes: tuple[int, int, int]) -> None:
        """Enter the false form of a theorem."""
        ranges = {**true._sizes, **{name: Size(*size) for name, size in sizes.items()}}
        name = f"{true.name}_as_printed"
        self.append(replace(true, name=name, statement=statement, corrected=true.name, _claim=claim, _sizes=ranges))


def unless(holds: Any, **witness: Any) -> Witness | None:
    return None if holds else witness


def letters(letter: str, number: int) -> list[Polynomial]:
    return [Polynomial(f"{letter}{i}") for i in range(number)]


def bernstein_sum(coefficients: Sequence[Any], t: Any) -> Any:
    """Evaluate a Bézier polynomial from its definition, apart from the shapes' own algorithms."""
    n = len(coefficients) - 1
    return sum(c * math.comb(n, i) * t**i * (1 - t) ** (n - i) for i, c in enumerate(coefficients))


def determinant(rows: Sequence[Sequence[Any]]) -> Any:
    return maximal_minors(rows)[tuple(range(len(rows)))]


def integral(polynomial: Any, upper: Any = 1, lower: Any = 0) -> Any:
    """Integrate in t."""
    total, term, k = Polynomial(0), Polynomial(polynomial), 1
    while term:
        start = term.subs(t=0) if "t" in term.variables else term
        total, term, k = total + start * (upper**k - lower**k) / math.factorial(k), term.derivative("t"), k + 1
    return total


def seeded_polygons(instances: int, points: int, reach: int = 9) -> Iterable[list[tuple[int, int]]]:
    """Yield the same lists of integer points on every run."""
    random = Random(0)
    for _ in range(instances):
        yield [(random.randint(-reach, reach), random.randint(-reach, reach)) for _ in range(points)]
