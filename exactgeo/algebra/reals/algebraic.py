"""Real algebraic numbers."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import count as naturals
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy
from exactgeo.algebra.numbers import (
    RationalLike,
    Sign,
    count,
    floor_log2,
    from_fmpq,
    positive,
    rational,
    sequence,
    to_double,
    to_fmpq,
    to_literal,
    to_text,
)
from exactgeo.algebra.polynomials import annihilators
from exactgeo.algebra.polynomials.isolation import Bracket, isolate, may_vanish_in_unit_interval, narrow
from exactgeo.algebra.reals.constants import Constant, sqrt
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, real_operand
from exactgeo.errors import InputError, LimitError, blame
from exactgeo.results import Json

if TYPE_CHECKING:
    from exactgeo.algebra.polynomial import Polynomial
    from exactgeo.algebra.reals.field_numbers import Element

# The precisions at which a deferred number's balls may answer, before its polynomial is sought.
BALL_BITS = (96, 400)
_HASH_STEP = Fraction(1, 2**16)


class Algebraic(Real):
    """A real algebraic number: a `value` like "sqrt(2)", or real root `index` (from 0, ascending) of a polynomial.

    Comparisons and arithmetic are exact, with other `Algebraic`s and with ordinary numbers.

    >>> root2, root3 = Algebraic("x**2 - 2", 1), Algebraic(3).sqrt()
    >>> root2 * root2 == 2, root2 < 1.4142135623730951
    (True, True)
    >>> root2 + root3
    Algebraic('x**4 - 10*x**2 + 1', 3)
    >>> float(root2)
    1.4142135623730951
    """

    # The minimal polynomial (primitive, leading coefficient positive) and the index are the number's
    # identity. The bracket only ever narrows, and no result depends on how narrow it is.
    # A deferred number has only `_recipe` (its ball, its finder and any terms) until one of those three is read.
    # An irrational number may also remember a number field, and itself as an `_element` of that.
    __slots__ = ("_bracket", "_element", "_index", "_minimal", "_recipe")
    _element: Element | None
    _bracket: Bracket
    _index: int
    _minimal: fmpz_poly
    _recipe: tuple[Callable[[], arb], Callable[[], Algebraic], tuple[Algebraic, ...]] | None

    def __init__(self, value: RationalLike | Polynomial, index: int | None = None) -> None:
        if index is None:
            number = _from_expression(value) if isinstance(value, str) else real(value)  # type: ignore[arg-type]
            source = number if isinstance(number, Algebraic) else of_rational(to_fmpq(number))
        else:
            from exactgeo.algebra.polynomial import Polynomial

            roots = Polynomial(value).roots()
            if count(index, "index") >= len(roots):
                raise InputError(f"index counts from 0, and the polynomial has {len(roots)} real roots")
            source = roots[index][0]
        self._recipe, self._element = source._recipe, source._element
        if self._recipe is None:
            self._minimal, self._index, self._bracket = source._minimal, source._index, source._bracket

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            if name not in ("_bracket", "_index", "_minimal"):
                raise AttributeError(f"'Algebraic' object has no attribute {name!r}")
            if recipe := self._recipe:
                found = recipe[1]()
                self._minimal, self._index, self._bracket = found._minimal, found._index, found._bracket
                self._recipe = None
            return object.__getattribute__(self, name)

    @property
    def polynomial(self) -> Polynomial:
        """The minimal polynomial in x, with coprime integer coefficients and a positive leading one."""
        from exactgeo.algebra.polynomial import from_terms

        return from_terms({(i,): from_fmpq(c) for i, c in enumerate(self._minimal.coeffs())}, ("x",))

    @property
    def _terms(self) -> tuple[Algebraic, ...]:
        """The terms of a long sum whose polynomial is not known yet."""
        return recipe[2] if (recipe := self._recipe) else ()

    @property
    def is_rational(self) -> bool:
        return not self._element and not self._is_irrational_sum() and self._minimal.degree() == 1

    def _is_irrational_sum(self) -> bool:
        """Whether this is a long sum, and an enclosure shows that it is irrational.

        A term times its polynomial's leading coefficient is an algebraic integer. So if the sum is rational, it is a
        multiple of one over the lcm of those.
        """
        if not (terms := self._terms):
            return False
        scale = math.lcm(*(int(term._minimal.leading_coefficient()) for term in terms))
        for guard in (64, 4096):
            lower, upper = self._narrow(fmpq(1, scale << guard))
            if (upper * scale).floor() < lower * scale:
                return True
        return False

    def as_integer_ratio(self) -> tuple[int, int]:
        """Return numerator and denominator, so that `rational` takes a rational `Algebraic`."""
        if not self.is_rational:
            raise InputError("expected a rational number, got an irrational Algebraic")
        return from_fmpq(self._bracket[0]).as_integer_ratio()

    def enclose(self, width: RationalLike) -> Interval:
        """Return an interval no wider than `width` around the number: the same one, every time.

        >>> Algebraic(2).sqrt().enclose("0.01")
        Interval('181/128', '91/64')
        """
        step = Fraction(2) ** floor_log2(positive(width, "width"))
        if self.is_rational:
            return Interval(value := from_fmpq(self._bracket[0]), value)
        lower, _ = self._narrow(to_fmpq(step))
        cut = (from_fmpq(lower) // step + 1) * step
        return Interval(cut - step, cut) if self < cut else Interval(cut, cut + step)

    def sqrt(self) -> Algebraic:
        """Return the square root that is not negative."""
        if self < 0:
            raise InputError("a negative number has no real square root")
        limits.require("ALGEBRAIC_DEGREE", 2 * self._minimal.degree(), "the degree of an algebraic number")
        candidates = [root for root, _ in real_roots(self._minimal.inflate(2)) if root >= 0]
        # Squaring keeps the order of the positive roots, so count from the top.
        return candidates[self._index - len(isolate(self._minimal))] if not self.is_rational else candidates[0]

    def to_json(self) -> Json:
        """Return the exact value if it is rational, else the minimal polynomial and which root."""
        if self.is_rational:
            return {"type": "algebraic", "value": to_text(rational(self))}
        return {"type": "algebraic", "value": str(self.polynomial), "index": self._index}

    def _narrow(self, width: fmpq) -> Bracket:
        if terms := self._terms:
            lowers, uppers = zip(*(term._narrow(width / len(terms)) for term in terms))
            return sum(lowers, fmpq()), sum(uppers, fmpq())
        self._bracket = bracket = narrow(self._minimal, self._bracket, width)
        return bracket

    def _brackets(self) -> Iterator[Bracket]:
        """Yield closed intervals that shrink onto the number."""
        lower, upper = self._narrow(fmpq(1)) if self._terms else self._bracket
        yield lower, upper
        for doubling in naturals(2):
            lower, upper = self._narrow((upper - lower) / fmpq(2) ** (1 << min(doubling, 12)))
            yield lower, upper

    def _brackets_of_nonzero(self) -> Iterator[Bracket]:
        return iter(()) if self.is_rational and self._bracket[0] == 0 else self._brackets()

    def _closed_form(self) -> Constant | Fraction | None:
        if (self._recipe and not self._element) or self._minimal.degree() > 2:
            return None
        if self.is_rational:
            return from_fmpq(self._bracket[0])
        c, b, a = map(int, self._minimal.coeffs())
        return (sqrt(Fraction(b * b - 4 * a * c)) * (2 * self._index - 1) - b) / (2 * a)

    def _sign(self) -> int:
        return self._compare(Fraction(0))

    def _ball(self) -> arb:
        if recipe := self._recipe:
            return recipe[0]()
        lower, upper = self._narrow(fmpq(2) ** -ctx.prec)
        return arb(lower).union(arb(upper))

    def _compare_balls(self, other: Algebraic | Fraction) -> int:
        """Return the order if balls show it, and else 0."""
        for bits in BALL_BITS:
            with working(bits):
                ours, theirs = self._ball(), other._ball() if isinstance(other, Algebraic) else arb(to_fmpq(other))
                if order := (ours > theirs) - (ours < theirs):
                    return order
        return 0

    def _compare(self, other: Algebraic | Fraction) -> int:
        is_deferred = self._recipe or (isinstance(other, Algebraic) and other._recipe)
        if self is other:
            return 0
        if is_deferred and (order := self._compare_balls(other)):
            return order
        if _share_a_field(self, other):
            element = (difference := self - other)._element
            return element[0].sign(element[1]) if element else difference._sign()
        if self._terms or (isinstance(other, Algebraic) and other._terms):
            brackets = (self - other)._brackets_of_nonzero()
            return next((1 if lower > 0 else -1 for lower, upper in brackets if lower * upper > 0), 0)
        if isinstance(other, Algebraic) and not other.is_rational:
            if self._minimal == other._minimal:
                return Sign.of(self._index - other._index)
            for (a, b), (c, d) in zip(self._brackets(), other._brackets()):
                if b < c or d < a:
                    return -1 if b < c else 1
        value = other._bracket[0] if isinstance(other, Algebraic) else to_fmpq(other)
        lower, upper = self._bracket
        if self.is_rational:
            return (lower > value) - (lower < value)
        if not lower < value < upper:
            return 1 if value <= lower else -1
        return 1 if (self._minimal(value) > 0) == (self._minimal(lower) > 0) else -1

    def _holds(self, relation: Callable[[float, float], bool], other: object) -> bool:
        if isinstance(other, Algebraic):
            return relation(self._compare(other), 0)
        if isinstance(other, float) and not math.isfinite(other):
            return relation(0.0, other)
        number = _operand(other)
        if number is None:  # It may be transcendental, as SymPy's pi is.
            found = real_operand(other)
            return NotImplemented if found is None else relation(-found._order(self), 0)
        return relation(self._compare(number), 0)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Algebraic) and not (self._recipe or other._recipe):
            return self._index == other._index and self._minimal == other._minimal
        return self._holds(operator.eq, other)

    def __hash__(self) -> int:
        if not self.is_rational:
            return hash(self.enclose(_HASH_STEP).lower)  # A long sum's polynomial may be out of reach.
        value = self._bracket[0]
        if value.q % sys.hash_info.modulus == 0:
            return hash(from_fmpq(value))
        return hash(int(value.p) * pow(int(value.q), -1, sys.hash_info.modulus))  # As `Fraction` does.

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        if self._recipe and (known := getattr(self._recipe[0], "nearest", None)) is not None:
            return known  # type: ignore[no-any-return]
        # Rounding is monotone, and an irrational number is never on a tie.
        for bits in BALL_BITS if self._recipe else ():
            with working(bits):
                ball = self._ball()
                if 1e-300 < abs(ball) < 1e300 and (near := float(ball.lower())) == float(ball.upper()):
                    return near
        self.is_rational  # noqa: B018  A long sum that is rational becomes exact, so that a tie ends the search.
        ends = ((to_double(lower), to_double(upper)) for lower, upper in self._brackets())
        value = next(lower for lower, upper in ends if lower == upper)
        if math.isinf(value):
            raise OverflowError("the number is too large for a float")
        return value or (-0.0 if self < 0 else 0.0)

    def __floor__(self) -> int:
        return math.floor(self.enclose(1).lower)

    def __ceil__(self) -> int:
        return math.ceil(self.enclose(1).upper)

    def __neg__(self) -> Algebraic:
        return self * -1

    def __pos__(self) -> Algebraic:
        return self

    def __abs__(self) -> Algebraic:
        return -self if self < 0 else self

    def __add__(self, other: object) -> Algebraic:
        return self._combine(other, operator.add, annihilators.of_sum)

    def __mul__(self, other: object) -> Algebraic:
        return self._combine(other, operator.mul, annihilators.of_product)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: object) -> Algebraic:
        number = _operand(other)
        return NotImplemented if number is None else self + -number

    def __rsub__(self, other: object) -> Algebraic:
        return (-self).__add__(other)

    def __truediv__(self, other: object) -> Algebraic:
        number = _operand(other)
        return NotImplemented if number is None else self * number**-1

    def __rtruediv__(self, other: object) -> Algebraic:
        return (self**-1).__mul__(other)

    def __pow__(self, exponent: int) -> Algebraic:
        size = count(abs(exponent), "the size of an exponent")
        limits.require("DEGREE", size, "an exponent")
        if self._element:
            return _field_numbers().whole_power(self, exponent)  # type: ignore[no-any-return]
        monomial, one = fmpq_poly([0] * size + [1]), fmpq_poly([1])
        return image(self, monomial, one) if exponent >= 0 else image(self, one, monomial)

    def _combine(
        self,
        other: object,
        operation: Callable[[Any, Any], Any],
        annihilator: Callable[[fmpz_poly, fmpz_poly], fmpz_poly],
    ) -> Algebraic:
        number = _operand(other)
        if number is None:
            return NotImplemented  # type: ignore[no-any-return]
        a, b = self, number if isinstance(number, Algebraic) else of_rational(to_fmpq(number))
        if _share_a_field(a, b):
            return _field_numbers().combined(operation, a, b)  # type: ignore[no-any-return]
        if a._terms or b._terms:
            from exactgeo.algebra.reals.lazy import total

            ours, theirs = a._terms or (a,), b._terms or (b,)
            return total([*ours, *theirs] if operation is operator.add else [x * y for x in ours for y in theirs])
        a, b = sorted((a, b), key=lambda value: value.is_rational)
        if b.is_rational or a == b:
            x = fmpq_poly([0, 1])
            return image(a, operation(x, b._bracket[0] if b.is_rational else x), fmpq_poly([1]))
        degree = a._minimal.degree() * b._minimal.degree()
        limits.require("ALGEBRAIC_DEGREE", degree, "the degree of an algebraic number")
        # Sums and products take their extremes at the corners of a box.
        corners = ([operation(p, q) for p in s for q in t] for s, t in zip(a._brackets(), b._brackets()))
        return identify(annihilator(a._minimal, b._minimal), ((min(c), max(c)) for c in corners))

    def __repr__(self) -> str:
        if terms := self._terms:
            return f"<Algebraic {self}, a sum of {len(terms)} terms>"
        if self.is_rational:
            return f"Algebraic({to_literal(rational(self))})"
        return f"Algebraic({str(self.polynomial)!r}, {self._index})"

    def __str__(self) -> str:
        """Show a rational exactly, and any other number cut to 17 digits and followed by dots."""
        if self.is_rational:
            return to_text(rational(self))
        size = next(min(abs(lower), abs(upper)) for lower, upper in self._brackets() if lower * upper > 0)
        places = max(17 - floor_log2(from_fmpq(size)) * 3 // 10, 0) + 17
        digits = to_text(math.floor(abs(self) * 10**places))
        cut = Decimal((int(self < 0), tuple(map(int, digits[:17])), len(digits) - 17 - places))
        mantissa, e, exponent = str(cut).lower().partition("e")
        return f"{mantissa}...{e}{exponent}"

    def __reduce__(self) -> tuple[object, ...]:
        if terms := self._terms:
            from exactgeo.algebra.reals.lazy import total

            return total, (terms,)
        coefficients = [int(c) for c in self._minimal.coeffs()]
        return _restore, (coefficients, self._index, [from_fmpq(end) for end in self._bracket])


ExactReal: TypeAlias = Fraction | Algebraic
RealPoint: TypeAlias = tuple[ExactReal, ...]


def real(value: RationalLike) -> Fraction | Algebraic:
    """Return an irrational algebraic number of ours or of SymPy's as an `Algebraic`, and others as `Fraction`s."""
    if isinstance(value, Algebraic):
        return value
    try:
        return rational(value)
    except InputError:
        if not is_sympy(value) or value.free_symbols:  # type: ignore[union-attr]
            raise
        return _from_expression(value)


def real_point(values: object, dimension: int | None = None, name: str = "point") -> RealPoint:
    """Return exact coordinates: a `Fraction` for each that is known to be rational, and else an `Algebraic`."""
    coordinates = sequence(values, name)
    if dimension is not None and len(coordinates) != dimension:
        raise InputError(f"{name} has {len(coordinates)} coordinates, but the space has {dimension}")
    try:
        exact = list(map(real, coordinates))
    except InputError:
        with blame(name):
            raise
    return tuple([x if type(x) is Fraction else simplest_type(x) for x in exact])


def _from_expression(value: RationalLike) -> Fraction | Algebraic:
    from exactgeo.algebra.reals.radicals import algebraic_or_none

    try:
        return rational(value)
    except InputError as error:
        try:
            found = None if isinstance(error, LimitError) else algebraic_or_none(value)
        except LimitError:
            raise
        except InputError:
            found = None
        if found is None:
            raise
    return found


def minimal_polynomial(number: Algebraic) -> fmpz_poly:
    """Return the minimal polynomial, primitive and with a positive leading coefficient. It may have to be found."""
    return number._minimal


def root_index(number: Algebraic) -> int:
    """Return which real root of its minimal polynomial the number is, from 0."""
    return number._index


def brackets(number: Algebraic) -> Iterator[Bracket]:
    """Yield closed intervals that shrink onto the number."""
    return number._brackets()


def isolating_interval(number: Algebraic) -> Interval:
    """Return an interval, the same every time, that holds the number and no other root of its minimal polynomial."""
    others = [root for root in _roots_of(number._minimal) if root != number]
    around = (number.enclose(Fraction(1, 2 ** (1 << doubling))) for doubling in naturals(3))
    return next(each for each in around if not any(each.lower <= root <= each.upper for root in others))


def is_deferred(number: Algebraic) -> bool:
    """Whether the minimal polynomial has not been found yet."""
    return number._recipe is not None


def remembers_field(number: Algebraic) -> bool:
    """Whether it is an irrational number that is known as an element of a number field."""
    return number._element is not None


def summands(number: Algebraic) -> tuple[Algebraic, ...]:
    """Return the terms of a long sum whose minimal polynomial has not been found, and else none."""
    return number._terms


def compare(a: Algebraic, b: Algebraic | Fraction) -> int:
    """Return the sign of a - b."""
    return a._compare(b)


def simplest_type(number: Fraction | Algebraic) -> Fraction | Algebraic:
    return rational(number) if isinstance(number, Algebraic) and number.is_rational else number


def real_roots(polynomial: fmpz_poly) -> list[tuple[Algebraic, int]]:
    """Return the real roots of a polynomial that is not zero, ascending, with their multiplicities."""
    roots = [(root, times) for factor, times in polynomial.factor()[1] for root in _roots_of(factor)]
    return sorted(roots, key=operator.itemgetter(0))


def unit_roots(polynomial: fmpz_poly) -> list[tuple[Algebraic, int]]:
    """Return those of `real_roots` that are in [0, 1], without isolating the factors that have none there."""
    if polynomial[0] and polynomial(1) and not may_vanish_in_unit_interval(polynomial):
        return []
    roots = [
        (root, times)
        for factor, times in polynomial.factor()[1]
        if factor.degree() == 1 or may_vanish_in_unit_interval(factor)
        for root in _roots_of(factor)
        if _is_in_unit_interval(root)
    ]
    return sorted(roots, key=operator.itemgetter(0))


def _is_in_unit_interval(number: Algebraic) -> bool:
    lower, upper = number._bracket
    return (lower >= 0 and upper <= 1) or (upper >= 0 and lower <= 1 and 0 <= number <= 1)


def identify(polynomial: fmpz_poly, enclosures: Iterator[Bracket]) -> Algebraic:
    """Return the root of `polynomial` onto which the closed intervals `enclosures` shrink."""
    candidates = [root for factor, _ in polynomial.factor()[1] for root in _roots_of(factor)]
    while len(candidates) > 1:
        lower, upper = map(from_fmpq, next(enclosures))
        candidates = [root for root in candidates if lower <= root <= upper]
    return candidates[0]


def image(number: Algebraic, numerator: fmpq_poly, denominator: fmpq_poly) -> Algebraic:
    """Return a rational function's value at `number`. It raises `ZeroDivisionError` at a pole."""
    minimal = fmpq_poly(number._minimal)
    if (steps := max(numerator.degree(), denominator.degree()) - minimal.degree()) > 0:  # Each lengthens the quotient.
        limits.require_memory(steps, steps * number._minimal.height_bits() // 2, "an algebraic number")
    common, inverse, _ = (denominator % minimal).xgcd(minimal)
    if common.degree() != 0:
        raise ZeroDivisionError("division by zero")
    element = numerator % minimal * inverse % minimal
    if element.degree() < 1:
        return of_rational(element[0])
    enclosures = (range_on(element, bracket) for bracket in number._brackets())
    return identify(annihilators.of_element(element, number._minimal), enclosures)


def sign_at(polynomial: fmpq_poly, number: Algebraic) -> Sign:
    """Return the sign of a polynomial at `number`, without finding the value's minimal polynomial."""
    element = polynomial % fmpq_poly(number._minimal)
    ranges = (range_on(element, bracket) for bracket in number._brackets())
    return next(Sign.of(lower) for lower, upper in ranges if Sign.of(lower) == Sign.of(upper))


def range_on(polynomial: fmpq_poly, bracket: Bracket) -> Bracket:
    """Enclose a polynomial's values on an interval, by the mean value theorem."""
    lower, upper = bracket
    slope = fmpq_poly([abs(c) for c in polynomial.derivative().coeffs()])(max(abs(lower), abs(upper)))
    value, radius = polynomial(lower), slope * (upper - lower)
    return value - radius, value + radius


def _make(minimal: fmpz_poly, index: int, bracket: Bracket) -> Algebraic:
    number = object.__new__(Algebraic)
    number._minimal, number._index, number._bracket = minimal, index, bracket
    number._recipe = number._element = None
    return number


def _share_a_field(a: Algebraic, b: Algebraic | Fraction) -> bool:
    """Whether one remembers a field, and the other does too or is plainly rational."""
    if not isinstance(b, Algebraic):
        return a._element is not None
    if not (a._element or b._element):
        return False
    return all(x._element or (not x._recipe and x._minimal.degree() == 1) for x in (a, b))


@cache
def _field_numbers() -> ModuleType:
    from exactgeo.algebra.reals import field_numbers

    return field_numbers


def _restore(coefficients: list[int], index: int, ends: list[Fraction]) -> Algebraic:
    return _make(fmpz_poly(coefficients), index, (to_fmpq(ends[0]), to_fmpq(ends[1])))


def of_rational(value: fmpq) -> Algebraic:
    return _make(fmpz_poly([-value.numerator, value.denominator]), 0, (value, value))


def _roots_of(irreducible: fmpz_poly) -> list[Algebraic]:
    if irreducible.degree() == 1:
        return [of_rational(fmpq(-irreducible[0], irreducible[1]))]
    return [_make(irreducible, index, bracket) for index, bracket in enumerate(isolate(irreducible))]


def _operand(value: Any) -> Fraction | Algebraic | None:
    """Return the other side of an operator, or `None` if it is no real number. Text is none."""
    try:
        return None if isinstance(value, str) else real(value)
    except LimitError:
        raise
    except InputError:
        return None
