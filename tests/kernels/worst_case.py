"""A running error analysis of a kernel's plain Python functions.

Real roundings mostly cancel, so a bound could lose most of its size before any answer went wrong. A `Worst` number
takes each rounding at its worst instead, and a bound must cover that.
"""

import math

import numpy as np


class Worst:
    """A value, and how far roundings of at most `unit` each could have moved it, to first order."""

    unit = 2.0**-53

    def __init__(self, value, error=0.0):
        self.value, self.error = float(value), error

    def _rounded(self, value, error, is_exact):
        return Worst(value, error + (0 if is_exact else abs(value) * self.unit))

    def __add__(self, other):
        other = _lifted(other)
        return self._rounded(self.value + other.value, self.error + other.error, not (self.value and other.value))

    def __mul__(self, other):
        other = _lifted(other)
        error = self.error * abs(other.value) + other.error * abs(self.value)
        return self._rounded(self.value * other.value, error, _is_scale(self) or _is_scale(other))

    def __truediv__(self, other):
        other = _lifted(other)
        quotient = self.value / other.value
        return self._rounded(quotient, (self.error + abs(quotient) * other.error) / abs(other.value), _is_scale(other))

    __radd__, __rmul__ = __add__, __mul__

    def __rtruediv__(self, other):
        return _lifted(other) / self

    def __neg__(self):
        return Worst(-self.value, self.error)

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __abs__(self):
        return Worst(abs(self.value), self.error)

    def __float__(self):
        return self.value

    def __lt__(self, other):
        return self.value < float(other)

    def __gt__(self, other):
        return self.value > float(other)


def _lifted(number):
    return number if isinstance(number, Worst) else Worst(number)


def _is_scale(number):
    return not number.error and abs(math.frexp(number.value)[0]) == 0.5


def worst_array(values, roundings=0):
    """Return an array of numbers that have each been rounded so many times."""
    return np.vectorize(lambda x: Worst(x, roundings * abs(x) * Worst.unit), otypes=[object])(values)


def worst_error(numbers):
    return max(_lifted(x).error for x in np.ravel(numbers))


def calls_of(monkeypatch, module, name):
    """Return a list that will hold the arguments of each call of a module's function."""
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: calls.append(arguments) or function(*arguments))
    return calls


def with_largest_errors(monkeypatch, module):
    """Make a module's error-free sums and products of doubles lose the most that they can, for double-double."""

    def two_sum(a, b):
        total = float(a) + float(b)
        return total, Worst(abs(total) * Worst.unit, _lifted(a).error + _lifted(b).error)

    monkeypatch.setattr(module, "two_sum", two_sum)
    monkeypatch.setattr(module, "product_error", lambda a, b, rounded: Worst(abs(rounded) * Worst.unit))
