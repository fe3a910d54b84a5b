"""Rows of decimal text to double-double, compiled.

This is a filter like any other: a line that is not plainly a row of decimals is declined, and the exact reader in
`io` reads it or says what is wrong.

A number's first 36 digits are held in two integers a and b, and the rest, below 10**-35 < u²/800 of it, are
dropped. Its value is (a * 10**k + b) * 10**e. The integers are exact as pairs, each power of ten is within 4u² (see
`split`), each of two products adds at most 18u² and the sum of positive pairs 4u². That is below 49u², within the
2**-100 = 64u² that `horner` allows. Exponents are limited so that the result is at least 10**-250, which leaves
what underflow can lose far below u² of it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from exactgeo.kernels import lanes  # noqa: F401  It lets kernels call errorfree.
from exactgeo.kernels.compilation import compile_kernel, inline
from exactgeo.kernels.errorfree import product_error, split, two_sum
from exactgeo.kernels.threads import over_ranges

DECLINED, READ, BLANK = range(3)

_REACH = 250
_BYTE_ORDER_MARK = 0xEF  # Its first byte in UTF-8.
_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PLUS, _MINUS, _ZERO, _NINE, _E = b'\t\n "#+-09e'


def read_rows(
    text: bytes, delimiter: str, mark: str, axes: Sequence[int], *, nearest: bool
) -> tuple[NDArray[np.intp], NDArray[np.int8], NDArray[np.float64], NDArray[np.float64]]:
    """Return each line's start (and the last one's end), its status, and its coordinates as high and low.

    `text` ends with a newline. `axes` gives each column's axis, or -1 to skip it. A space as the `delimiter` means
    any run of spaces and tabs. With `nearest`, a number is the double nearest to it.
    """
    run, buffer = kernel(), np.frombuffer(text, np.uint8)
    starts = np.concatenate(([0], np.flatnonzero(buffer == _NEWLINE) + 1))
    count = len(starts) - 1
    status, (high, low) = np.full(count, DECLINED, np.int8), np.zeros((2, count, max(axes) + 1))
    layout = (ord(delimiter), ord(mark), np.array(axes, np.int64), nearest, _powers())

    def work(rows: slice) -> None:
        run(buffer, starts[rows], layout, status[rows], high[rows], low[rows])

    over_ranges(work, count, 20_000)
    return starts, status, high, low


@cache
def _powers() -> NDArray[np.float64]:
    return np.array([split(10 ** max(e, 0), 10 ** max(-e, 0)) for e in range(-_REACH, _REACH + 1)])


def _digit(byte: int) -> Any:
    return np.int64(byte) - _ZERO  # Numba makes a float of signed plus unsigned.


def _pair(integer: int) -> tuple[float, float]:
    high = float(integer)
    return high, float(integer - int(high))


def _times(a: tuple[float, float], b: tuple[float, float]) -> tuple[float, float]:
    """With |low| <= 2u|high|: 4u² dropped, and roundings of 2u², 2u², 4u² and 5u²."""
    product = a[0] * b[0]
    return two_sum(product, product_error(a[0], b[0], product) + (a[0] * b[1] + a[1] * b[0]))


def _number(text: Any, at: int, mark: int, powers: Any) -> tuple[int, float, float]:
    """Return the position after a decimal and its value, or the position -1."""
    negative = text[at] == _MINUS
    at += negative or text[at] == _PLUS
    first = second = kept = exponent = digits = 0
    marked = False
    while _ZERO <= text[at] <= _NINE or (text[at] == mark and not marked):
        if text[at] == mark:
            marked = True
        else:
            digit, digits = _digit(text[at]), digits + 1
            if kept < 18:
                first = first * 10 + digit
                kept += first > 0
            elif kept < 36:
                second, kept = second * 10 + digit, kept + 1
            else:
                exponent += 1
            exponent -= marked
        at += 1
    if text[at] | 32 == _E:
        at += 1
        direction, size, start = -1 if text[at] == _MINUS else 1, 0, at + (text[at] in (_MINUS, _PLUS))
        at = start
        while _ZERO <= text[at] <= _NINE and at < start + 4:
            size, at = size * 10 + _digit(text[at]), at + 1
        exponent, digits = exponent + direction * size, digits * (at > start)
    if not 0 < digits < 1000 or abs(exponent) > _REACH:
        return -1, 0.0, 0.0
    value = _pair(first)
    if kept > 18:
        value, rest = _times(value, (powers[_REACH + kept - 18, 0], 0.0)), _pair(second)
        high, error = two_sum(value[0], rest[0])
        value = two_sum(high, error + (value[1] + rest[1]))
    high, low = _times(value, (powers[_REACH + exponent, 0], powers[_REACH + exponent, 1]))
    return (at, -high, -low) if negative else (at, high, low)


def _skip_blanks(text: Any, at: int, delimiter: int) -> int:
    while text[at] == _SPACE or (text[at] == _TAB and delimiter != _TAB):
        at += 1
    return at


def _is_end(byte: int, delimiter: int) -> bool:
    return byte in (delimiter, _NEWLINE) or (delimiter == _SPACE and byte == _TAB)


def _read_line(text: Any, at: int, layout: Any, high: Any, low: Any, row: int) -> int:
    delimiter, mark, axes, nearest, powers = layout
    first = text[_skip_blanks(text, at, _SPACE)]
    if first in (_NEWLINE, _HASH, _BYTE_ORDER_MARK):
        return BLANK if first == _NEWLINE else DECLINED
    at = _skip_blanks(text, at, delimiter)
    for column in range(len(axes)):
        if column and delimiter != _SPACE:
            if text[at] != delimiter:
                return DECLINED
            at = _skip_blanks(text, at + 1, delimiter)
        elif text[at] == _NEWLINE:
            return DECLINED
        quoted = text[at] == _QUOTE
        at += quoted
        if axes[column] >= 0:
            at, value, rest = _number(text, at, mark if quoted or mark != delimiter else -1, powers)
            # If a little more than the rest does not move the double, then neither does the true rest.
            if at < 0 or (nearest and value + rest * (1 + 2.0**-40) != value):
                return DECLINED
            high[row, axes[column]], low[row, axes[column]] = value, 0.0 if nearest else rest
        else:
            while not (text[at] in (_QUOTE, _NEWLINE) if quoted else _is_end(text[at], delimiter)):
                at += 1
        if quoted and text[at] != _QUOTE:
            return DECLINED
        at += quoted
        if delimiter == _SPACE and not _is_end(text[at], delimiter):
            return DECLINED
        at = _skip_blanks(text, at, delimiter)
    while text[at] == delimiter:
        at = _skip_blanks(text, at + 1, delimiter)
    return READ if text[at] == _NEWLINE else DECLINED


def _read_lines(text: Any, starts: Any, layout: Any, status: Any, high: Any, low: Any) -> None:
    for row in range(len(status)):
        status[row] = _read_line(text, starts[row], layout, high, low, row)


inline(_digit, _pair, _times, _number, _skip_blanks, _is_end, _read_line)


@cache
def kernel() -> Any:
    text, table = types.Array(types.uint8, 1, "C", readonly=True), types.float64[:, ::1]
    layout = types.Tuple((types.int64, types.int64, types.int64[::1], types.boolean, table))
    return compile_kernel(_read_lines, (text, types.intp[::1], layout, types.int8[::1], table, table), "decimals")
