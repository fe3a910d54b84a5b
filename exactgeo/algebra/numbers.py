"""The door through which every number comes in and goes out."""

from __future__ import annotations

import math
import numbers
import re
import struct
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, SupportsFloat, TypeAlias

from flint import fmpq, fmpz

from exactgeo import limits
from exactgeo.errors import InputError, blame, quote

RationalLike: TypeAlias = SupportsFloat | str
# A point or a vector, and a list of them. NumPy's arrays serve too.
Coordinates: TypeAlias = Iterable[RationalLike]
Rows: TypeAlias = Iterable[Coordinates]


class Symbolic(Protocol):
    """An expression in symbols, ours or SymPy's."""

    @property
    def subs(self) -> Callable[..., object]: ...


class Written(Protocol):
    """A number or a formula of ours that is already an expression tree."""

    def _tree(self) -> object: ...


# A coordinate, a weight or a knot of a shape that may have symbols, and lists of those nested once and twice.
Entry: TypeAlias = RationalLike | Symbolic | Written
Entries: TypeAlias = Iterable[Entry]
EntryRows: TypeAlias = Iterable[Entries]

_PLAIN = re.compile(r"(-?[0-9]{1,30})\.([0-9]{0,30})")
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?", re.ASCII | re.IGNORECASE)
_HEXADECIMAL = re.compile(
    r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?", re.ASCII | re.IGNORECASE
)
_RATIO = re.compile(r"([+-]?\d+) */ *(\d+)", re.ASCII)
NOT_FINITE = re.compile(r"[+-]?(s?nan|inf|infinity|oo|∞)", re.IGNORECASE)


class Sign(IntEnum):
    """The sign of a real number.

    >>> Sign.of(-3), -Sign.NEGATIVE
    (<Sign.NEGATIVE: -1>, <Sign.POSITIVE: 1>)
    """

    NEGATIVE = -1
    ZERO = 0
    POSITIVE = 1

    @classmethod
    def of(cls, value: Any) -> Sign:
        """Return the sign of a number."""
        if isinstance(value, str | float | Decimal):
            value = rational(value)
        if value == 0:
            return cls.ZERO
        if not (value > 0 or value < 0):
            raise InputError(f"{quote(value)} has no sign")
        return cls.POSITIVE if value > 0 else cls.NEGATIVE

    def __neg__(self) -> Sign:
        return Sign(-int(self))


def rational(value: RationalLike) -> Fraction:
    """Return `value` as an exact `Fraction`, or raise `InputError`.

    Text is what it says, and a float is its exact binary value:

    >>> rational("0.1"), rational("1/3"), rational("0x1.8p+1")
    (Fraction(1, 10), Fraction(1, 3), Fraction(3, 1))
    >>> rational(0.1)
    Fraction(3602879701896397, 36028797018963968)
    """
    if type(value) is str and (plain := _PLAIN.fullmatch(value)):  # Most numbers in files.
        whole, places = plain.groups()
        return Fraction(int(whole + places), 10 ** len(places))
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        return value
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, float):
        return _from_float(value)
    if isinstance(value, str | Decimal):
        return _from_text(str(value).strip())
    if isinstance(value, fmpq | fmpz):
        return from_fmpq(value)
    return _from_foreign(value)


def _from_float(value: float) -> Fraction:
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number")
    if abs(value) < sys.float_info.min:
        return _from_subnormal(struct.pack("=d", value), 1074)
    return Fraction(*value.as_integer_ratio())


def _from_subnormal(raw: bytes, shift: int) -> Fraction:
    """Read the bits: a library built with fast-math makes the whole process treat subnormals as zero."""
    negative, magnitude = divmod(int.from_bytes(raw, sys.byteorder), 1 << (8 * len(raw) - 1))
    return Fraction(-magnitude if negative else magnitude, 1 << shift) if magnitude else Fraction(0)


def _from_foreign(value: Any) -> Fraction:
    """Convert the numbers of NumPy, gmpy2, SymPy and mpmath, without importing any of them."""
    if isinstance(value, bool):
        raise InputError(f"expected a number, got {value}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if type(value).__name__ in ("Float", "mpf") and hasattr(value, "_mpf_"):
        negative, mantissa, exponent, _ = value._mpf_
        if exponent and not mantissa:
            raise InputError(f"{value} is not a finite rational number")
        limits.require("NUMBER_BITS", abs(exponent), "a number's binary exponent")
        return int(-mantissa if negative else mantissa) * Fraction(2) ** int(exponent)
    if not hasattr(value, "as_integer_ratio"):
        raise InputError(f"expected a rational number, got {quote(value)}")
    if type(value).__name__ == "float32" and abs(float(value)) < 2.0**-126:
        return _from_subnormal(value.tobytes(), 149)
    try:
        numerator, denominator = value.as_integer_ratio()
    except InputError:
        raise
    except (OverflowError, ValueError):
        raise InputError(f"{value} is not a finite number") from None
    return Fraction(int(numerator), int(denominator))


def _from_text(text: str) -> Fraction:
    limits.require("NUMBER_DIGITS", len(text), "the length of a number")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, places, exponent = match.groups("")
        return _scaled(integer(sign + whole + places), 10, _exponent(exponent, text) - len(places))
    if match := _RATIO.fullmatch(text):
        denominator = integer(match[2])
        if not denominator:
            raise InputError(f"{quote(text)} divides by zero")
        return ratio(integer(match[1]), denominator)
    if match := _HEXADECIMAL.fullmatch(text):
        sign, whole, places, exponent = match.groups("")
        return _scaled(int(sign + whole + places, 16), 2, _exponent(exponent, text) - 4 * len(places))
    if NOT_FINITE.fullmatch(text):
        raise InputError(f"{quote(text)} is not a finite number")
    raise InputError(f"{quote(text)} is not a number; write one like 2, -0.1, 1e-9, 1/3 or 0x1.8p+1")


def is_number(text: str) -> bool:
    """Whether the text is written as a number."""
    return any(form.fullmatch(text.strip()) for form in (_DECIMAL, _RATIO, _HEXADECIMAL))


def _exponent(digits: str, text: str) -> int:
    if not digits:
        return 0
    exponent = integer(digits)
    limits.require("NUMBER_EXPONENT", abs(exponent), f"the exponent of {quote(text)}")
    return exponent


def _scaled(mantissa: int, base: int, exponent: int) -> Fraction:
    return Fraction(mantissa * base**exponent) if exponent >= 0 else ratio(mantissa, base**-exponent)


def ratio(numerator: int, denominator: int) -> Fraction:
    """Return `Fraction(numerator, denominator)`, sparing long numbers Python's quadratic gcd."""
    if denominator.bit_length() < 1000:
        return Fraction(numerator, denominator)
    return from_fmpq(fmpq(numerator, denominator))


def integer(digits: str) -> int:
    """Read decimal digits, of which `int` alone refuses more than 4,300."""
    return int(digits) if len(digits) < 600 else int(fmpz(digits.lstrip("+")))


def to_text(value: Fraction | int) -> str:
    """Write `n` or `n/d`, at any length."""
    numerator = str(fmpz(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{fmpz(value.denominator)}"


def to_literal(value: Fraction) -> str:
    """Write Python source that `rational` turns back into `value`."""
    text = to_text(value)
    return text if value.denominator == 1 and len(text) < 600 else repr(text)


def to_brief(value: Fraction) -> str:
    """Write a number for a message."""
    text = to_text(value)
    return text if len(text) <= 60 else f"{text[:28]}...{text[-28:]}"


class _Reduced(NamedTuple):
    """`Fraction` copies a `numbers.Rational` without taking the gcd again."""

    numerator: int
    denominator: int


numbers.Rational.register(_Reduced)


def from_fmpq(value: fmpq | fmpz) -> Fraction:
    reduced: Any = _Reduced(int(value.numerator), int(value.denominator))
    return Fraction(reduced)


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def height_bits(value: Fraction) -> int:
    """Return the length of the longer of numerator and denominator."""
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def floor_log2(value: Fraction) -> int:
    """Return the k with 2**k <= value < 2**(k + 1), for a positive value."""
    return _floor_log2(value.numerator, value.denominator)


def _floor_log2(numerator: int, denominator: int) -> int:
    estimate = numerator.bit_length() - denominator.bit_length()
    return estimate - (numerator < denominator << estimate if estimate > 0 else numerator << -estimate < denominator)


def nearest_double(value: Fraction) -> Fraction:
    """Round to the nearest double, ties to even, whatever mode the processor is in."""
    if not value:
        return value
    numerator, denominator = value.as_integer_ratio()
    shift = max(_floor_log2(abs(numerator), denominator) - 52, -1074)
    numerator, denominator = (numerator, denominator << shift) if shift > 0 else (numerator << -shift, denominator)
    steps, rest = divmod(numerator, denominator)
    steps += 2 * rest + (steps & 1) > denominator
    if steps.bit_length() + shift > 1024:
        raise InputError(f"{to_brief(value)} is too large for a double; read the numbers as decimal")
    return Fraction(steps << shift) if shift > 0 else Fraction(steps, 1 << -shift)


def over_common_denominator(values: Iterable[Fraction | float]) -> tuple[list[int], int]:
    """Return integers and one positive denominator whose quotients are `values`."""
    pairs = [value.as_integer_ratio() for value in values]
    common = math.lcm(*(denominator for _, denominator in pairs))
    return [numerator * (common // denominator) for numerator, denominator in pairs], common


def argument(value: RationalLike, name: str) -> Fraction:
    """Return `rational(value)`, naming the argument in any error."""
    try:
        return rational(value)
    except InputError:
        with blame(name):
            raise


def positive(value: RationalLike, name: str) -> Fraction:
    number = argument(value, name)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {to_brief(number)}")
    return number


def count(value: object, name: str, least: int = 0) -> int:
    """Return a whole-number argument such as a degree or an index."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {quote(value)}")
    return int(value)


def sequence(values: Any, name: str) -> Sequence[Any]:
    """Return the items of an ordered collection. Text, sets and mappings iterate too, but by mistake."""
    if isinstance(values, list | tuple):
        return values
    if getattr(values, "is_Matrix", False) and min(values.shape) > 1:  # SymPy's iterate over their entries.
        return values.tolist()  # type: ignore[no-any-return]
    if not isinstance(values, str | bytes | Mapping | Set):
        try:
            return list(values)
        except TypeError:
            pass
    raise InputError(f"{name} must be a list, not {quote(values)}")


def point(values: object, dimension: int | None = None, name: str = "point") -> tuple[Fraction, ...]:
    """Return exact coordinates, checking their number if `dimension` is given."""
    coordinates = sequence(values, name)
    if dimension is not None and len(coordinates) != dimension:
        raise InputError(f"{name} has {len(coordinates)} coordinates, but the space has {dimension}")
    return tuple([argument(value, name) for value in coordinates])


def to_double(value: Fraction | fmpq | int) -> float:
    """Round to the nearest double, or to an infinity beyond them all. That keeps the order of any two numbers."""
    try:
        return int(value.numerator) / int(value.denominator)  # Python divides integers with one rounding.
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def double_below(value: Fraction) -> float:
    """Return the greatest double that is not above a number."""
    nearest = to_double(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)


def double_above(value: Fraction) -> float:
    """Return the least double that is not below a number."""
    nearest = to_double(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)
