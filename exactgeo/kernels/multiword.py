"""Runs any predicate's exact stage on rows of doubles. `predicates.registers` writes and sizes the program.

A register is a sign, and digits of 32 bits in a pool, times a power of 2**32. Its first and last digits are not zero.
No floating operation is used.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from exactgeo.kernels.compilation import compile_kernel, inline
from exactgeo.kernels.threads import over_ranges

NOT_RUN = 3

_MASK = 2**32 - 1
_START, _LENGTH, _EXPONENT, _SIGN = range(4)
_STEPS_A_SLICE = 500_000


def exact_signs(
    steps: Sequence[Sequence[int]],
    constants: Sequence[int],
    offsets: Sequence[int],
    outputs: Sequence[int],
    values: NDArray[np.float64],
) -> NDArray[np.int8]:
    """Return the first output's sign at each row of finite doubles, 2 where a second output is zero, or `NOT_RUN`."""
    run, signs = kernel(), np.full(len(values), NOT_RUN, np.int8)
    words = np.array(constants, np.uint64).view(np.int64)
    program = np.array(steps, np.int64), words, 2 * np.array(offsets, np.int64), np.array(outputs, np.int64)
    bits = np.require(values, np.float64, ["C", "A", "W"]).view(np.int64)
    over_ranges(lambda rows: run(*program, bits[rows], signs[rows]), len(bits), _STEPS_A_SLICE // len(steps) + 1)
    return signs


def _load_double(pool: Any, start: int, bits: int) -> tuple[int, int, int]:
    """Each of these writes digits from `start`, and returns their length, exponent and sign."""
    biased, mantissa = bits >> 52 & 0x7FF, bits & (2**52 - 1)
    place = max(biased, 1) + (1088 - 1075)
    mantissa, shift = mantissa + 2**52 * (biased != 0), place % 32
    pool[start], rest = mantissa << shift & _MASK, mantissa >> (32 - shift)
    pool[start + 1], pool[start + 2] = rest & _MASK, rest >> 32
    return 3, place // 32 - 1088 // 32, -1 if bits < 0 else 1


def _load_constant(pool: Any, start: int, constants: Any, place: int) -> tuple[int, int, int]:
    for i in range(constants[place + 1]):
        word = constants[place + 2 + i]
        pool[start + 2 * i], pool[start + 2 * i + 1] = word & _MASK, word >> 32 & _MASK
    return 2 * constants[place + 1], 0, 1 - 2 * constants[place]


def _add(pool: Any, start: int, numbers: Any, a: int, b: int, b_sign: int) -> tuple[int, int, int]:
    a_low = numbers[a if numbers[a, _SIGN] else b, _EXPONENT]
    b_low = numbers[b, _EXPONENT] if b_sign else a_low
    low = min(a_low, b_low)
    length = max(a_low + numbers[a, _LENGTH], b_low + numbers[b, _LENGTH]) - low + 1
    sign = numbers[a, _SIGN] if numbers[a, _SIGN] else b_sign
    carry = 0
    for i in range(length):
        if 0 <= i + low - a_low < numbers[a, _LENGTH]:
            carry += pool[numbers[a, _START] + i + low - a_low]
        if 0 <= i + low - b_low < numbers[b, _LENGTH]:
            carry += sign * b_sign * pool[numbers[b, _START] + i + low - b_low]
        pool[start + i], carry = carry & _MASK, carry >> 32
    if carry:  # A borrow is left, so b was the larger.
        sign, carry = b_sign, 0
        for i in range(length):
            carry -= pool[start + i]
            pool[start + i], carry = carry & _MASK, carry >> 32
    return length, low, sign


def _multiply(pool: Any, start: int, numbers: Any, a: int, b: int) -> tuple[int, int, int]:
    length = numbers[a, _LENGTH]
    for j in range(length):
        pool[start + j] = 0
    for i in range(numbers[b, _LENGTH]):
        factor, carry = pool[numbers[b, _START] + i], 0
        for j in range(length):  # The total is below 2**64, so its bits are right even where it wraps.
            total = np.int64(
                np.uint64(factor) * np.uint64(pool[numbers[a, _START] + j]) + np.uint64(pool[start + i + j] + carry)
            )
            pool[start + i + j], carry = total & _MASK, int(total >> 32 & _MASK)
        pool[start + i + length] = carry
    exponent, sign = numbers[a, _EXPONENT] + numbers[b, _EXPONENT], numbers[a, _SIGN] * numbers[b, _SIGN]
    return length + numbers[b, _LENGTH], exponent, sign


inline(_load_double, _load_constant, _add, _multiply)


def _run(steps: Any, constants: Any, offsets: Any, outputs: Any, bits: Any, signs: Any) -> None:
    pool, numbers = np.zeros(offsets[-1], np.int64), np.zeros((len(offsets), 4), np.int64)
    for row in range(len(bits)):
        for step in range(len(steps)):
            operation, r, a, b = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
            start = offsets[r]
            if operation == 0:
                length, exponent, sign = _load_double(pool, start, bits[row, a])
            elif operation == 1:
                length, exponent, sign = _load_constant(pool, start, constants, a)
            elif operation < 4:
                length, exponent, sign = _add(pool, start, numbers, a, b, (5 - 2 * operation) * numbers[b, _SIGN])
            elif operation == 4:
                length, exponent, sign = _multiply(pool, start, numbers, a, b)
            else:
                length, exponent, sign = 1, 0, numbers[a, _SIGN]
                pool[start] = abs(sign)
            while length and not pool[start + length - 1]:
                length -= 1
            while length and not pool[start]:
                start, length, exponent = start + 1, length - 1, exponent + 1
            numbers[r, _START], numbers[r, _LENGTH] = start, length
            numbers[r, _EXPONENT], numbers[r, _SIGN] = (exponent, sign) if length else (0, 0)
        signs[row] = numbers[outputs[0], _SIGN] if len(outputs) == 1 or numbers[outputs[1], _SIGN] else 2


@cache
def kernel() -> Any:
    row, table = types.int64[::1], types.int64[:, ::1]
    return compile_kernel(_run, (table, row, row, row, table, types.int8[::1]), "exact predicates")
