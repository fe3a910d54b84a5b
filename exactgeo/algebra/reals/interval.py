"""Closed intervals with rational ends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import RationalLike, argument, sequence, to_brief, to_literal, to_text
from exactgeo.display_hooks import Exact
from exactgeo.errors import InputError
from exactgeo.results import Json


@dataclass(frozen=True, slots=True)
class Interval(Exact):
    """The real numbers from `lower` to `upper`, both included.

    >>> "1/3" in Interval("0.1", 2)
    True
    >>> Interval("0.1", 2).width
    Fraction(19, 10)
    """

    lower: Fraction
    upper: Fraction

    def __init__(self, lower: RationalLike, upper: RationalLike) -> None:
        lower, upper = argument(lower, "lower"), argument(upper, "upper")
        if lower > upper:
            raise InputError(f"lower ({to_brief(lower)}) is above upper ({to_brief(upper)}); swap them")
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)

    @property
    def width(self) -> Fraction:
        return self.upper - self.lower

    @property
    def midpoint(self) -> Fraction:
        return (self.lower + self.upper) / 2

    def __contains__(self, value: RationalLike | Interval) -> bool:
        from exactgeo.algebra.reals.algebraic import real  # Which encloses its numbers in intervals.

        if isinstance(value, Interval):
            return self.lower <= value.lower and value.upper <= self.upper
        return self.lower <= real(value) <= self.upper

    def __repr__(self) -> str:
        return f"Interval({to_literal(self.lower)}, {to_literal(self.upper)})"

    def to_json(self) -> Json:
        return {"type": "interval", "lower": to_text(self.lower), "upper": to_text(self.upper)}


def is_interval(value: object) -> bool:
    """Whether it is an `Interval` of ours or of SymPy's."""
    return isinstance(value, Interval) or getattr(value, "is_Interval", False) is True


def ends_of(given: Any, name: str) -> Sequence[Any]:
    """Return the items of a list, or the ends of a closed interval, of ours or of SymPy's: `None` where it has none."""
    if isinstance(given, Interval):
        return given.lower, given.upper
    if not is_interval(given):
        return sequence(given, name)
    ends = (given.start, given.left_open), (given.end, given.right_open)
    if any(is_open and not end.is_infinite for end, is_open in ends):
        raise InputError(f"{name} must include its ends, and {given} does not; prove takes open ones as hypotheses")
    return [None if end.is_infinite else end for end, _ in ends]
