"""Which cases a user wants: `margin` and `without` mean the same to `vectors` and to `grade`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from exactgeo.algebra import numbers
from exactgeo.algebra.numbers import RationalLike
from exactgeo.errors import InputError, quote
from exactgeo.reference.kind import Kind
from exactgeo.reference.variations import MOVED, SCALES

_FLAGS = (
    *SCALES,
    MOVED,
    "rational",
    "rounded",
    "given",
    "endpoint",
    "tie",
    "near",
    "insertion",
    "elevation",
    "product",
)


class Selection(NamedTuple):
    """The cases that have this margin at least, and none of these flags. It is false if that is all of them."""

    margin: float = 0.0
    without: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.margin or self.without)

    def __str__(self) -> str:
        wishes = [f"a margin of {self.margin:.3g} or more"] * bool(self.margin)
        return " and ".join(wishes + [f"none of the flags {', '.join(self.without)}"] * bool(self.without))

    def allows(self, flags: Iterable[str], margin: float = 1.0) -> bool:
        return margin >= self.margin and not any(flag in self.without for flag in flags)

    def require_flags_of(self, kind: Kind) -> None:
        known = dict.fromkeys([*kind.family_names, *_FLAGS])
        if strange := [flag for flag in self.without if not isinstance(flag, str) or flag not in known]:
            raise InputError(f"without: there is no flag {quote(strange[0])}; the flags are {', '.join(known)}")


EVERY_CASE = Selection()


def read_selection(margin: RationalLike, without: Iterable[str]) -> Selection:
    return Selection(not_negative(margin, "margin"), read_names(without, "without"))


def read_names(given: Iterable[str], name: str) -> tuple[str, ...]:
    """Read a list of names, or one text with commas or spaces between them."""
    return tuple(given.replace(",", " ").split() if isinstance(given, str) else numbers.sequence(given, name))


def not_negative(value: RationalLike, name: str) -> float:
    if (number := numbers.argument(value, name)) < 0:
        raise InputError(f"{name} must not be negative, and is {numbers.to_brief(number)}")
    return float(number) if number < 2**1023 else math.inf
