"""Vectors whose entries are in any ring: numbers, balls, polynomials or a predicate's terms."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add, mul, sub
from typing import TypeVar

Entry = TypeVar("Entry")


def minus(a: Iterable[Entry], b: Iterable[object]) -> tuple[Entry, ...]:
    return tuple(map(sub, a, b))


def dot(a: Iterable[Entry], b: Iterable[object]) -> Entry:
    """Return the scalar product of vectors with one entry or more. It is summed from left to right."""
    total: Entry = reduce(add, map(mul, a, b))
    return total


def cross(a: Sequence[Entry], b: Sequence[object]) -> tuple[Entry, ...]:
    return tuple(sub(mul(a[i], b[j]), mul(a[j], b[i])) for i, j in ((1, 2), (2, 0), (0, 1)))
