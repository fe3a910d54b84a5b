"""Exact real numbers: polynomials in a generator, whose coefficients are fractions or polynomials in older generators.

An algebraic generator is a simple root of a monic polynomial, which need not be irreducible. A number is zero just if
it shares that root, which Euclid's algorithm decides (Duval's dynamic evaluation). Any other generator is known only
by its bounds. If those cannot tell a number from zero it is taken to be zero, and the check states that assumption.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import count, zip_longest
from typing import Any

from ..errors import Rejected, TooLarge
from ..fields import require
from ..work import spend
from .bounds import Bounds, Unbounded

TIE_BITS, _MOST_BITS = 512, 1 << 15
TIES = f"transcendental numbers that differ by less than 2^-{TIE_BITS}, where the checker must compare them, are equal"
ZERO, ONE = Fraction(0), Fraction(1)

_ages = count()


@dataclass
class Ledger:
    """One check's generators, by what they are, and whether it has assumed a tie."""

    generators: dict[Hashable, Element] = field(default_factory=dict)
    has_ties: bool = False


_ledger: ContextVar[Ledger] = ContextVar("ledger")


@contextmanager
def keeping_ledger() -> Iterator[Ledger]:
    token = _ledger.set(ledger := Ledger())
    try:
        yield ledger
    finally:
        _ledger.reset(token)


class Generator:
    """`enclose` gives narrow bounds with so many bits. An angle may know its cosine and sine, as its `direction`."""

    def __init__(self, enclose: Callable[[int], Bounds], polynomial: Sequence[Number] = ()) -> None:
        self.enclose, self.polynomial = cache(enclose), monic(polynomial)
        self.is_algebraic = bool(polynomial) and all(map(is_algebraic, polynomial))
        self.direction: Callable[[], tuple[Number, Number]] | None = None
        self.age = next(_ages)

    @property
    def element(self) -> Element:
        return Element(self, (ZERO, ONE))


@dataclass(frozen=True, slots=True)
class Element:
    """Equality is that of the forms. `is_zero` decides that of the values."""

    generator: Generator
    coefficients: tuple[Number, ...]

    def __add__(self, other: Number) -> Number:
        if isinstance(other, Element) and other.generator.age > self.generator.age:
            return other + self
        return _reduced(self.generator, plus(self.coefficients, self._aligned(other)))

    def __mul__(self, other: Number) -> Number:
        if isinstance(other, Element) and other.generator.age > self.generator.age:
            return other * self
        return _reduced(self.generator, times(self.coefficients, self._aligned(other)))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Number:
        return Element(self.generator, tuple(-c for c in self.coefficients))

    def _aligned(self, other: Number) -> Sequence[Number]:
        return other.coefficients if isinstance(other, Element) and other.generator is self.generator else [other]


Number = Fraction | Element
# The constant term comes first.
Polynomial = Sequence[Number]


def named(key: Hashable, make: Callable[[], Generator]) -> Element:
    """Return the generator that a key describes, which is made only once, so that it cancels against itself."""
    known = _ledger.get().generators
    if key not in known:
        known[key] = make().element
    return known[key]


def narrow(enclose: Callable[[int], Bounds], bits: int) -> Bounds:
    """Return bounds a few units wide, from a function that may lose bits."""
    extra = 32
    while extra <= _MOST_BITS:
        with suppress(Unbounded):
            if (found := enclose(bits + extra).in_bits(bits)).width <= 2:
                return found
        extra *= 4
    raise Rejected("a number is not shown to be defined")


def enclosure(x: Number, bits: int) -> Bounds:
    return Bounds.of(x, bits) if isinstance(x, Fraction) else _value(x.coefficients, x.generator, bits)


def is_algebraic(x: Number) -> bool:
    return isinstance(x, Fraction) or (x.generator.is_algebraic and all(map(is_algebraic, x.coefficients)))


def is_zero(x: Number) -> bool:
    if isinstance(x, Fraction):
        return not x
    if enclosure(x, 256).sign:
        return False
    if is_algebraic(x):
        return _shares_root(x.generator, gcd(x.generator.polynomial, x.coefficients))
    if all(map(is_zero, x.coefficients)):
        return True
    if narrow(lambda bits: enclosure(x, bits), TIE_BITS + 2).sign:
        return False
    _ledger.get().has_ties = True
    return True


def inverse(x: Number) -> Number:
    require(not is_zero(x), "an expression divides by zero")
    if isinstance(x, Fraction):
        return 1 / x
    if not is_algebraic(x):
        return named(("/", x), lambda: Generator(lambda bits: narrow(lambda b: enclosure(x, b).reciprocal(), bits)))
    # Each of a and b is its factor times x, modulo the generator's polynomial.
    a, b, factors = x.generator.polynomial, trimmed(x.coefficients), (list[Number](), list[Number]([ONE]))
    while b:
        scale = [inverse(b[-1])]
        b, factor = [*times(b[:-1], scale), ONE], times(factors[1], scale)
        quotient, rest = divide(a, b)
        a, b, factors = b, trimmed(rest), (factor, minus(factors[0], times(quotient, factor)))
    if len(a) == 1:
        return _reduced(x.generator, factors[0])
    x.generator.polynomial = divide(x.generator.polynomial, a)[0]  # The root is not in that common factor.
    return inverse(x)


def _shares_root(generator: Generator, factor: list[Number]) -> bool:
    """The root is simple, so just one of the factor and its cofactor is not zero there. The other will do hereafter."""
    cofactor, bits = divide(generator.polynomial, factor)[0], 64
    while (bits := 2 * bits) <= _MOST_BITS:
        for kept, other in ((factor, cofactor), (cofactor, factor)):
            if _value(other, generator, bits).sign:
                generator.polynomial = kept
                return kept is factor
    raise TooLarge("two roots are too near to check")


def _value(p: Polynomial, generator: Generator, bits: int) -> Bounds:
    x, total = generator.enclose(bits), Bounds.of(0, bits)
    for c in reversed(p):
        total = total * x + enclosure(c, bits)
    return total


def _reduced(generator: Generator, p: Polynomial) -> Number:
    p = divide(p, generator.polynomial)[1] if generator.polynomial else list(p)
    while p and p[-1] == ZERO:
        p.pop()
    return Element(generator, tuple(p)) if len(p) > 1 else p[0] if p else ZERO


def _product(a: Any, b: Any) -> Any:
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        size = sum(k.bit_length() for x in (a, b) for k in (x.numerator, x.denominator))
        spend(8000 + size * size / 200, "arithmetic in a number field")
    return ZERO if ZERO in (a, b) else a * b


def plus(p: Polynomial, q: Polynomial) -> list[Number]:
    return [b if a is ZERO else a if b is ZERO else a + b for a, b in zip_longest(p, q, fillvalue=ZERO)]


def minus(p: Polynomial, q: Polynomial) -> list[Number]:
    return plus(p, [-c for c in q])


def times(p: Polynomial, q: Polynomial) -> list[Number]:
    total: list[Number] = []
    for k, a in enumerate(p if q else ()):
        total = plus(total, [*[ZERO] * k, *(_product(a, b) for b in q)])
    return total


def divide(p: Polynomial, divisor: Polynomial) -> tuple[list[Number], list[Number]]:
    """Return the quotient and the remainder by a monic polynomial."""
    quotient, rest = list[Number](), list(p)
    while (shift := len(rest) - len(divisor)) >= 0:
        quotient.insert(0, rest.pop())
        rest[shift:] = minus(rest[shift:], times(quotient[:1], divisor[:-1]))
    return quotient, rest


def trimmed(p: Polynomial) -> list[Number]:
    """Drop the leading coefficients whose values are zero."""
    p = list(p)
    while p and is_zero(p[-1]):
        p.pop()
    return p


def monic(p: Polynomial) -> list[Number]:
    p = trimmed(p)
    return [*times(p[:-1], [inverse(p[-1])]), ONE] if len(p) > 1 else [ONE] * len(p)


def gcd(p: Polynomial, q: Polynomial) -> list[Number]:
    """Return it monic. The first is monic already."""
    while q := monic(q):
        p, q = q, divide(p, q)[1]
    return list(p)
