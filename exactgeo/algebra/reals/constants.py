"""Arithmetic on constants such as sqrt(11)/3 and cos(pi/9), in a form that notices when a result is rational.

A `Constant` is a sum of rational multiples of sqrt(n) * cos(q*pi) * (powers of atoms), where an atom is pi or any other
function of constants. Every rewriting is an identity, so a result that is a `Fraction` is right. The converse can fail:
cos(pi/9) - cos(2*pi/9) - cos(4*pi/9) is zero, and stays a `Constant`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from flint import arb

from exactgeo import limits
from exactgeo.algebra.expressions import trees as expressions
from exactgeo.algebra.expressions.parser import to_tree
from exactgeo.algebra.expressions.trees import HALF, ONE, ZERO, Tree, multiply, power, write
from exactgeo.algebra.numbers import Sign, height_bits, nearest_double
from exactgeo.algebra.reals import balls
from exactgeo.algebra.reals.precision import working
from exactgeo.errors import InputError, quote

# An operator and its operands. "()" brackets a sum, so that it can have a negative power.
Atom: TypeAlias = tuple[Any, ...]

_QUICK_BITS = 128
_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)
# The angles of the first quadrant, in half turns, whose squared cosine is rational.
_SQUARED_COSINES = {Fraction(n, 12): Fraction(k, 4) for n, k in ((0, 4), (2, 3), (3, 2), (4, 1), (6, 0))}


class _Monomial(NamedTuple):
    radicand: int = 1
    half_turns: Fraction = ZERO
    powers: frozenset[tuple[Atom, int]] = frozenset()

    def __hash__(self) -> int:
        """Spare the modular inverse that hashing a `Fraction` takes."""
        return hash((self.radicand, self.half_turns.as_integer_ratio(), self.powers))


_UNIT = _Monomial()
_PI = _Monomial(powers=frozenset({(("pi",), 1)}))
_Terms: TypeAlias = Iterable[tuple[_Monomial, Fraction]]


class Constant:
    """A real number that is not plainly rational. `==` compares forms; `sign(a - b)` compares values.

    >>> turn = PI / 9
    >>> cos(turn) * cos(turn) + sin(turn) * sin(turn), sqrt(Fraction(8)) / 3
    (Fraction(1, 1), Constant('2/3*sqrt(2)'))
    """

    __slots__ = ("_hash", "_terms", "_written")

    def __init__(self, terms: dict[_Monomial, Fraction]) -> None:
        self._terms = terms
        self._hash: int | None = None
        self._written: Tree | None = None

    def __add__(self, other: RealForm | int) -> RealForm:
        return _collect([*self._terms.items(), *_terms(other)]) if other else self

    def __neg__(self) -> RealForm:
        return self * -1

    def __sub__(self, other: RealForm | int) -> RealForm:
        return self + -other

    def __rsub__(self, other: RealForm | int) -> RealForm:
        return -self + other

    def __mul__(self, other: RealForm | int) -> RealForm:
        if not isinstance(other, Constant):
            return Constant({m: c * other for m, c in self._terms.items()}) if other else ZERO
        size = len(self._terms) * len(other._terms)
        limits.require("CONSTANT_TERMS", size, "the number of terms in a product of irrational constants")
        pairs = ((_product(m, n), c * d) for m, c in self._terms.items() for n, d in other._terms.items())
        return _collect((m, c * scale) for value, scale in pairs for m, c in _terms(value))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: RealForm | int) -> RealForm:
        return self * (ONE / other)

    def __rtruediv__(self, other: RealForm | int) -> RealForm:
        if not sign(self):
            raise InputError("division by zero")
        (monomial, coefficient), *others = self._terms.items()
        if others or monomial.half_turns:
            return _atom(("()", self), -1) * other
        inverse: RealForm = _root(monomial.radicand) / (coefficient * monomial.radicand)
        return math.prod((_atom(atom, -exponent) for atom, exponent in monomial.powers), start=inverse * other)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constant) and self._terms == other._terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self._terms.items()))
        return self._hash

    def __repr__(self) -> str:
        return f"Constant({write(self._tree())!r})"

    def _tree(self) -> Tree:
        if self._written is None:
            terms = sorted(((_factors(m), c) for m, c in self._terms.items()), key=lambda t: list(map(write, t[0])))
            self._written = expressions.add(*(multiply(c, *factors) for factors, c in terms))
        return self._written


RealForm: TypeAlias = Fraction | Constant

PI = Constant({_PI: ONE})


def constant(value: object) -> RealForm:
    """Read a number, or text, a tree or a SymPy expression with no variables."""
    if isinstance(value, Fraction | Constant):
        return value
    return _from_tree(value if isinstance(value, tuple) else to_tree(value))


def tree_of(value: RealForm) -> Tree:
    return value if isinstance(value, Fraction) else value._tree()


def summed(values: Iterable[RealForm | None]) -> RealForm | None:
    """Add many at once, unless one is `None`."""
    terms: list[tuple[_Monomial, Fraction]] = []
    for value in values:
        if value is None:
            return None
        terms += _terms(value)
    return _collect(terms)


def radicands(value: RealForm) -> set[int]:
    """Return the whole numbers whose square roots are factors of its terms."""
    return {monomial.radicand for monomial, _ in _terms(value)} - {1}


def bits(value: RealForm) -> int:
    """Return the length of the longest coefficient."""
    return height_bits(value) if isinstance(value, Fraction) else max(map(height_bits, value._terms.values()))


def sign(value: RealForm) -> Sign:
    """Return the sign. A zero in disguise raises `UndecidedError`."""
    if isinstance(value, Fraction):
        return Sign.of(value)
    around = _quick_ball(value)
    return Sign.POSITIVE if around > 0 else Sign.NEGATIVE if around < 0 else balls.sign(value._tree())


def rounded(value: RealForm | Tree) -> Fraction:
    """Return a rational as it is, and any other constant as the nearest double."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Constant) and (quick := _quick_double(_quick_ball(value))) is not None:
        return quick
    for places in (100, 1200):  # The second is finer than every double, so only a tie in disguise outlasts it.
        around = balls.enclose(value._tree() if isinstance(value, Constant) else value, Fraction(1, 2**places))
        if (nearest := nearest_double(around.lower)) == nearest_double(around.upper):
            break
    return nearest


def separated(values: Sequence[RealForm]) -> list[tuple[Tree, list[Fraction]]]:
    """Write a vector as a sum of constants, each times a rational vector."""
    columns: dict[_Monomial, list[Fraction]] = {}
    for index, value in enumerate(values):
        for monomial, coefficient in _terms(value):
            columns.setdefault(monomial, [ZERO] * len(values))[index] = coefficient
    return sorted(((multiply(*_factors(m)), column) for m, column in columns.items()), key=lambda each: write(each[0]))


def without_squared_sines(value: RealForm) -> RealForm:
    """Write each sin(x)^2 as 1 - cos(x)^2, so that more sums are seen to cancel."""
    total: RealForm = ZERO
    for monomial, coefficient in _terms(value):
        kept = {atom: k % 2 if atom[0] == "sin" and k > 0 else k for atom, k in monomial.powers}
        rest = monomial._replace(powers=frozenset((atom, k) for atom, k in kept.items() if k))
        term = _collect([(rest, coefficient)])
        for atom, k in monomial.powers:
            for _ in range((k - kept[atom]) // 2):
                term = term * (1 - _atom(("cos", atom[1]), 2))
        total = total + term
    return total


def sqrt(value: RealForm) -> RealForm:
    if sign(value) < 0:
        raise InputError(f"the square root of {quote(write(tree_of(value)))} is not a real number")
    if isinstance(value, Constant):
        return _atom(("sqrt", value))
    return _root(value.numerator) * _root(value.denominator) / value.denominator


def cos(angle: RealForm) -> RealForm:
    return cos_sin(angle)[0]


def sin(angle: RealForm) -> RealForm:
    return cos_sin(angle)[1]


@lru_cache(maxsize=64)
def cos_sin(angle: RealForm) -> tuple[RealForm, RealForm]:
    """Return the cosine and the sine, having taken multiples of pi and arcsines out by the addition formulas."""
    rest = dict(_terms(angle))
    half_turns = rest.pop(_PI, ZERO)
    c, s = _cosine(half_turns), _cosine(HALF - half_turns)
    steps = []
    for monomial, coefficient in list(rest.items()):
        if coefficient in (-2, -1, 1, 2) and (sine := _arcsine_operand(monomial)) is not None:
            steps += [(sqrt(1 - sine * sine), sine * int(sign(rest.pop(monomial))))] * int(abs(coefficient))
    if other := _collect(rest.items()):
        side = int(sign(other))
        steps.append((_atom(("cos", other * side)), _atom(("sin", other * side)) * side))
    for x, y in steps:
        c, s = c * x - s * y, s * x + c * y
    return c, s


def asin(value: RealForm) -> RealForm:
    side, cosine_squared = int(sign(value)), 1 - value * value
    for half_turns, square in _SQUARED_COSINES.items():
        if square == cosine_squared:
            return PI * (half_turns * side)
    if sign(cosine_squared) < 0:
        raise InputError(f"the arcsine of {quote(write(tree_of(value)))} is not a real number")
    return _atom(("asin", value * side)) * side


def atan2(y: RealForm, x: RealForm) -> RealForm:
    """Return the angle of a vector that is not zero, from -pi/2 up to 3*pi/2."""
    angle = asin(y / sqrt(x * x + y * y) if x else Fraction(sign(y)))
    return angle if sign(x) >= 0 else PI - angle


def _quick_ball(value: Constant) -> arb:
    """Enclose a constant from its monomials, which the points of one drawing share."""
    with working(_QUICK_BITS):
        return sum((_monomial_ball(m) * balls.ball(c) for m, c in value._terms.items()), arb(0))


@lru_cache(maxsize=256)
def _monomial_ball(monomial: _Monomial) -> arb:
    with working(_QUICK_BITS):
        return balls.ball(balls.value_of(multiply(*_factors(monomial))))


def _quick_double(around: arb) -> Fraction | None:
    """Return the double that the whole ball rounds to, if there is one and it is far from overflow and underflow."""
    if not 2.0**-900 < abs(around) < 2.0**900:
        return None
    with working(_QUICK_BITS):
        ends = [end.man_exp() for end in (around.lower(), around.upper())]
    doubles = []
    for mantissa, exponent in ends:
        extra = max(int(mantissa).bit_length() - 53, 0)
        doubles.append(round(Fraction(int(mantissa), 1 << extra)) * Fraction(2) ** (int(exponent) + extra))
    return doubles[0] if doubles[0] == doubles[1] else None


def _from_tree(tree: Tree) -> RealForm:
    if isinstance(tree, Fraction):
        return tree
    if isinstance(tree, str):
        if tree != expressions.PI:
            raise InputError(f"{quote(tree)} is not a number, or a constant such as 2*pi")
        return PI
    operator, values = tree[0], [_from_tree(operand) for operand in tree[1:]]
    rationals = [value for value in values if isinstance(value, Fraction)]
    if len(rationals) == len(values) and (exact := expressions.combine(operator, rationals)) is not None:
        return exact
    first = values[0]
    match operator:
        case "+":
            return _collect(term for value in values for term in _terms(value))
        case "-":
            return -first
        case "*":
            return math.prod(values[1:], start=first)
        case "/":
            return 1 / first
        case "^" if isinstance(exponent := values[1], Fraction) and exponent.denominator <= 2 and abs(exponent) <= 16:
            base = first if exponent.denominator == 1 else sqrt(first)
            result: RealForm = math.prod([base] * abs(exponent.numerator), start=ONE)
            return result if exponent >= 0 else constant(("/", tree_of(result)))
        case "sqrt" | "sin" | "cos" | "asin":
            return {"sqrt": sqrt, "sin": sin, "cos": cos, "asin": asin}[operator](first)
        case "tan" if cos(first):
            return sin(first) / cos(first)
        case "acos":
            return PI / 2 - asin(first)
        case "atan":
            return atan2(first, ONE)
    around = balls.enclose(tree, ONE)  # Refuses what is not a real number, and knows exp(0).
    return around.lower if not around.width else _atom((operator, *values))


def _terms(value: RealForm | int) -> _Terms:
    return value._terms.items() if isinstance(value, Constant) else [(_UNIT, Fraction(value))]


def _collect(terms: _Terms) -> RealForm:
    total: dict[_Monomial, Fraction] = {}
    radicands: list[int] = []
    for monomial, coefficient in terms:
        if (n := monomial.radicand) > 1 and n not in radicands:
            # Large square factors are not sought, so two radicands may stand for one root.
            twin = next((m for m in radicands if math.isqrt(m * n) ** 2 == m * n), None)
            if twin is None:
                radicands.append(n)
            else:
                monomial, coefficient = monomial._replace(radicand=twin), coefficient * math.isqrt(twin * n) / twin
        total[monomial] = total[monomial] + coefficient if monomial in total else coefficient
    total = {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
    return total.get(_UNIT, ZERO) if total.keys() <= {_UNIT} else Constant(total)


def _root(n: int) -> RealForm:
    limits.require("PRECISION_BITS", n.bit_length(), "the number of bits under a square root")
    outside = 1
    for prime in _SMALL_PRIMES:
        while n and n % (prime * prime) == 0:
            n, outside = n // (prime * prime), outside * prime
    whole = math.isqrt(n)
    return Fraction(outside * whole) if whole * whole == n else Constant({_Monomial(n): Fraction(outside)})


def _cosine(half_turns: Fraction) -> RealForm:
    folded = abs((half_turns + 1) % 2 - 1)
    folded, side = (folded, ONE) if folded <= HALF else (1 - folded, -ONE)
    if folded in _SQUARED_COSINES:
        return sqrt(_SQUARED_COSINES[folded]) * side
    return Constant({_Monomial(half_turns=folded): side})


def _atom(atom: Atom, exponent: int = 1) -> RealForm:
    if atom[0] == "sqrt" and exponent >= 2:
        return _atom(atom, exponent - 2) * atom[1]  # type: ignore[no-any-return]
    if atom[0] == "()" and exponent >= 1:
        return _atom(atom, exponent - 1) * atom[1]  # type: ignore[no-any-return]
    return Constant({_Monomial(powers=frozenset({(atom, exponent)})): ONE}) if exponent else ONE


def _product(a: _Monomial, b: _Monomial) -> RealForm:
    """Multiply: merge what only one of the two has, and rewrite what both have."""
    rewritten: list[RealForm] = []
    radicand, half_turns, powers = a.radicand * b.radicand, a.half_turns or b.half_turns, dict(a.powers)
    if a.radicand > 1 and b.radicand > 1:
        common = math.gcd(a.radicand, b.radicand)
        rewritten.append(_root(radicand // common**2) * common)
        radicand = 1
    if a.half_turns and b.half_turns:
        rewritten.append((_cosine(a.half_turns + b.half_turns) + _cosine(a.half_turns - b.half_turns)) / 2)
        half_turns = ZERO
    for atom, exponent in b.powers:
        if atom in powers:
            rewritten.append(_atom(atom, powers.pop(atom) + exponent))
        else:
            powers[atom] = exponent
    merged = _Monomial(radicand, half_turns, frozenset(powers.items()))
    return math.prod(rewritten, start=ONE if merged == _UNIT else Constant({merged: ONE}))


def _arcsine_operand(monomial: _Monomial) -> RealForm | None:
    for atom, _ in monomial.powers:
        if atom[0] == "asin" and monomial == _Monomial(powers=frozenset({(atom, 1)})):
            return atom[1]  # type: ignore[no-any-return]
    return None


def _factors(monomial: _Monomial) -> list[Tree]:
    factors: list[Tree] = [("sqrt", Fraction(monomial.radicand))] if monomial.radicand > 1 else []
    if turns := monomial.half_turns:
        name, turns = ("cos", turns) if turns < HALF / 2 else ("sin", HALF - turns)
        factors.append((name, multiply(turns, expressions.PI)))
    powers: list[Tree] = []
    for (operator, *operands), exponent in monomial.powers:
        trees = [tree_of(operand) for operand in operands]
        base = operator if not trees else trees[0] if operator == "()" else (operator, *trees)
        raised = power(base, Fraction(abs(exponent)))
        powers.append(raised if exponent > 0 else ("/", raised))
    return factors + sorted(powers, key=write)
