"""Strict readers of a certificate's fields. Whatever is unexpected is rejected, not skipped."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from .errors import Rejected as Rejected
from .work import spend

# A part of a certificate, of whose type nothing is known until one of the readers here has seen it.
Parsed: TypeAlias = Any
Json: TypeAlias = dict[str, Parsed]

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,5})?"
_NUMBER = re.compile(rf"(-?)(?:([0-9]+)/([0-9]+)|({DECIMAL}))")


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def load(text: str | bytes) -> object:
    """Parse JSON. A repeated key could show a reader one claim and the checker another, so it is rejected."""

    def distinct(pairs: list[tuple[str, object]]) -> dict[str, object]:
        require(len(dict(pairs)) == len(pairs), "a key is repeated")
        return dict(pairs)

    try:
        return json.loads(text, object_pairs_hook=distinct, parse_float=str)
    except RecursionError:
        raise Rejected("the JSON is nested too deeply") from None
    except ValueError as error:
        raise Rejected(f"not JSON: {error}") from None


def record(value: Parsed, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Json:
    """Return an object that has all the required keys and no unknown one."""
    require(isinstance(value, dict) and all(isinstance(key, str) for key in value), f"{name} is not an object")
    for key in required:
        require(key in value, f"{name} has no {key}")
    for key in value:
        require(key in required or key in optional, f"{name} has the unknown field {key[:40]!r}")
    return dict(value)


def items(value: Parsed, name: str, length: int | None = None) -> list[Parsed]:
    require(isinstance(value, list), f"{name} is not a list")
    require(length in (None, len(value)), f"{name} has {len(value)} items, not {length}")
    return list(value)


def number(value: object, name: str) -> Fraction:
    """Read an integer, or text such as -12, 1/3 or 2.5e-3."""
    if type(value) is int:
        return Fraction(value)
    match = _NUMBER.fullmatch(value) if isinstance(value, str) and len(value) <= 10**6 else None
    if match is None or (match[3] and not match[3].strip("0")):
        raise Rejected(f"{name} is not a number")
    if match[2]:
        size = Fraction(_digits(match[2]), _digits(match[3]))
    else:
        mantissa, _, exponent = match[4].lower().partition("e")
        whole, _, places = mantissa.partition(".")
        # An exponent writes a long number briefly. Count some dozens of the gcds that fractions will take with it.
        if exponent:
            spend(int(exponent) ** 2, "a number's exponent")
        size = _digits(whole + places) * Fraction(10) ** (int(exponent or 0) - len(places))
    return -size if match[1] else size


def integer(value: object, name: str) -> int:
    exact = number(value, name)
    require(exact.denominator == 1, f"{name} is not an integer")
    return exact.numerator


def index(value: Parsed, name: str, end: int) -> int:
    require(type(value) is int and 0 <= value < end, f"{name} is not an index below {end}")
    return int(value)


def vector(value: object, name: str, length: int | None = None) -> list[Fraction]:
    return [number(each, f"an item of {name}") for each in items(value, name, length)]


def _digits(text: str) -> int:
    """`int` alone refuses long numbers."""
    half = len(text) // 2
    return int(text) if half < 300 else _digits(text[:-half]) * int(10**half) + _digits(text[-half:])
