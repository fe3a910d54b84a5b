"""The two ways to read a number in a file: as what it says, or as the nearest double."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

from exactgeo.algebra.numbers import nearest_double, rational
from exactgeo.errors import InputError, quote

NumberReader: TypeAlias = Callable[[Any], Fraction]


def as_double(value: Any) -> Fraction:
    return nearest_double(rational(value))


def number_reader(numbers: object) -> NumberReader:
    if numbers not in ("decimal", "double"):
        raise InputError(f'numbers must be "decimal" or "double", not {quote(numbers)}')
    return as_double if numbers == "double" else rational
