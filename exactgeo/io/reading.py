"""The two ways to read a number in a file: as what it says, or as the nearest double."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

from exactgeo.algebra.numbers import RationalLike, nearest_double, rational
from exactgeo.errors import InputError, quote

NumberReader: TypeAlias = Callable[[Any], Fraction]

_WHOLE = re.compile(r"[+-]?[0-9]{1,18}")


class Reals(dict[str, Fraction]):
    """The value of each decimal in one file. Files repeat theirs, so each is read and stored once."""

    def __init__(self, read_number: NumberReader) -> None:
        self._read_number = read_number

    def __missing__(self, text: str) -> Fraction:
        if not isinstance(text, str) or text.strip("0123456789+-.E") or not text:
            raise InputError(f"expected a number, found {quote(text)}")
        value = self[text] = self._read_number(text)
        return value


def whole_number(text: object) -> int:
    if not isinstance(text, str) or not _WHOLE.fullmatch(text):
        raise InputError(f"expected a whole number, found {quote(text)}")
    return int(text)


def as_double(value: RationalLike) -> Fraction:
    return nearest_double(rational(value))


def number_reader(numbers: object) -> NumberReader:
    if numbers not in ("decimal", "double"):
        raise InputError(f'numbers must be "decimal" or "double", not {quote(numbers)}')
    return as_double if numbers == "double" else rational
