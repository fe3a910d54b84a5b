"""The limit on a check's work, which keeps a short certificate from asking for hours of arithmetic.

Work is estimated from the sizes of the operands before each step, in units of about a nanosecond. No clock is read,
so a machine's speed plays no part in what is refused.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .errors import TooLarge

WORK_FOR_ANY_CERTIFICATE = 30 * 10**9
WORK_PER_CHARACTER = 2 * 10**6


@dataclass(slots=True)
class _Allowance:
    left: float
    unmeasured: object  # The certificate, until its length is needed.


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def limited(certificate: object) -> Iterator[None]:
    token = _allowance.set(_Allowance(WORK_FOR_ANY_CERTIFICATE, certificate))
    try:
        yield
    finally:
        _allowance.reset(token)


def spend(work: float, task: str) -> None:
    """Count the work of a step that is about to start, or refuse it."""
    if (allowance := _allowance.get()) is None:
        return
    allowance.left -= work
    if allowance.left < 0:
        allowance.left += WORK_PER_CHARACTER * _length(allowance.unmeasured)
        allowance.unmeasured = None
        if allowance.left < 0:
            raise TooLarge(f"{task} makes the certificate too large to check")


def foresee(work: float, task: str) -> None:
    """Refuse a long task before its first step. Its steps count their own work."""
    spend(work, task)
    spend(-work, task)


def multiplication(bits: float, other_bits: float) -> float:
    """Return the work of one product of integers. Python uses Karatsuba's method from 70 digits of 30 bits."""
    short, long = min(bits, other_bits) / 30 + 1, max(bits, other_bits) / 30 + 1
    return float(60 + long * min(short, 6 * short**0.585))


def _length(value: object) -> int:
    """Return about as many characters as the value takes in JSON."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return sum(map(_length, value)) + len(value)
    if isinstance(value, int):
        return value.bit_length() // 3 + 1
    return len(value) + 2 if isinstance(value, str) else 0
