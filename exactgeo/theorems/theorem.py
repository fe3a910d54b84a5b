"""An entry of the catalogue, and what the checks share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from random import Random
from typing import NamedTuple

from exactgeo.algebra.numbers import count
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.polynomials.rings import Element, maximal_minors
from exactgeo.errors import InputError, LimitError
from exactgeo.queries.inequalities.decision import Decision
from exactgeo.theorems.identities import Witness
from exactgeo.theorems.outcome import Outcome, in_words, refuted, upheld

Operand = Polynomial | Fraction | int

# For each thing that has to hold, `None` if it does and else a witness; or what `prove` decided.
Steps = Iterator[Witness | Decision | None]
# What a pass covers, or a function of the sizes that says so.
Scope = str | Callable[..., str]


class Size(NamedTuple):
    default: int
    least: int
    most: int


@dataclass(frozen=True, slots=True, repr=False)
class Theorem:
    """A `statement` and its `source`. `corrected` names the true form of a false one, and is `None` for the others.

    `_check` is the function that verifies it. Its first argument, `_claim`, is the formula or constant that the
    statement asserts, so a false statement and its correction share one function.
    """

    name: str
    source: str
    statement: str
    corrected: str | None
    _scope: Scope
    _sizes: Mapping[str, Size] = field(compare=False)
    _check: Callable[..., Steps]
    _claim: object = field(compare=False)
    _takes_instances: bool = field(default=False, compare=False)

    @property
    def sizes(self) -> dict[str, int]:
        """The sizes that `verify` takes, with their defaults."""
        return {name: size.default for name, size in self._sizes.items()}

    def __repr__(self) -> str:
        return f"<{self.name} ({self.source}): {self.statement}>"

    def _verify(self, given: Mapping[str, int]) -> Outcome:
        sizes = self.sizes
        for name, value in given.items():
            if name == "instances" and self._takes_instances:
                count(value, name, 1)
                continue
            if name not in sizes:
                raise InputError(f"{self.name} has no size {name}; it takes {', '.join(sizes) or 'none'}")
            _, least, most = self._sizes[name]
            sizes[name] = count(value, name, least)
            if sizes[name] > most:
                raise LimitError(f"{name} must be at most {most} for {self.name}")
        steps, decisions = 0, []
        for step in self._check(self._claim, **sizes):
            if (witness := step.witness if isinstance(step, Decision) else step) is not None:
                return refuted(witness)
            steps += 1
            decisions += [step] if isinstance(step, Decision) else []
        if not steps:
            raise InputError(f"{self.name} says nothing at these sizes; take larger ones")
        words = self._scope if isinstance(self._scope, str) else self._scope(**sizes)
        status, _, scope = words.format(steps=steps).partition(" ")
        scope += f", at {in_words(sizes)}" if sizes else ""
        return upheld(status, f"{scope}, by z3" if any(each.method == "z3" for each in decisions) else scope)


class Chapter(list[Theorem]):
    """The entries from one source."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self._source = source

    def theorem(
        self, place: str, scope: Scope, claim: object, *, was_sampled: bool = False, **sizes: tuple[int, int, int]
    ) -> Callable[[Callable[..., Steps]], Theorem]:
        """Enter a check under its own name, with its docstring as the statement. A size is (default, least, most).

        `scope` starts with "proved" or "checked", and says what a pass covers. An entry that `was_sampled` in an
        earlier release still takes the size `instances`, which its proof has no use for.
        """

        def enter(check: Callable[..., Steps]) -> Theorem:
            statement, source = " ".join((check.__doc__ or "").split()), ", ".join(filter(None, (self._source, place)))
            ranges = {name: Size(*size) for name, size in sizes.items()}
            self.append(Theorem(check.__name__, source, statement, None, scope, ranges, check, claim, was_sampled))
            return self[-1]

        return enter

    def as_printed(self, true: Theorem, statement: str, claim: object, **sizes: tuple[int, int, int]) -> None:
        """Enter the false form of a theorem."""
        ranges = {**true._sizes, **{name: Size(*size) for name, size in sizes.items()}}
        name = f"{true.name}_as_printed"
        self.append(replace(true, name=name, statement=statement, corrected=true.name, _claim=claim, _sizes=ranges))


def unless(holds: object, **witness: object) -> Witness | None:
    return None if holds else witness


def letters(letter: str, number: int) -> list[Polynomial]:
    return [Polynomial(f"{letter}{i}") for i in range(number)]


def bernstein_sum(coefficients: Sequence[Operand], t: Polynomial) -> Polynomial:
    """Evaluate a Bézier polynomial from its definition, apart from the shapes' own algorithms."""
    n = len(coefficients) - 1
    return sum((c * math.comb(n, i) * t**i * (1 - t) ** (n - i) for i, c in enumerate(coefficients)), Polynomial(0))


def determinant(rows: Sequence[Sequence[Element]]) -> Element:
    return maximal_minors(rows)[tuple(range(len(rows)))]


def integral(polynomial: Operand, upper: Operand = 1, lower: Operand = 0) -> Polynomial:
    """Integrate in t."""
    total, term, k = Polynomial(0), Polynomial(polynomial), 1
    while term:
        start = term.subs(t=0) if "t" in term.variables else term
        total, term, k = total + start * (upper**k - lower**k) / math.factorial(k), term.derivative("t"), k + 1
    return total


def integral_of_square(polynomial: Polynomial, upper: Operand = 1, lower: Operand = 0) -> Operand:
    """Return the integral in t of a polynomial's square, in a form that shows it is not negative if lower <= upper.

    That is upper - lower times a sum of squares: by Parseval's identity, those of its Legendre coefficients.
    """
    t = Polynomial("t")
    local = Polynomial(polynomial + 0 * t).subs(t=lower + (upper - lower) * t) + 0 * t
    degree = max((e[local.variables.index("t")] for e in local.terms), default=0)
    legendre = (bernstein_sum([(-1) ** i * math.comb(k, i) for i in range(k + 1)], t) for k in range(degree + 1))
    return (upper - lower) * sum((2 * k + 1) * integral(local * p) ** 2 for k, p in enumerate(legendre))


def seeded_polygons(instances: int, points: int, reach: int = 9) -> Iterable[list[tuple[int, int]]]:
    """Yield the same lists of integer points on every run."""
    random = Random(0)
    for _ in range(instances):
        yield [(random.randint(-reach, reach), random.randint(-reach, reach)) for _ in range(points)]
