"""A formula's floating filter, as a graph of operations on doubles that Python, Numba and C all run.

The filter must hold in programs that we do not control: any rounding mode, extended precision, fused multiply-add and
flushed subnormals. Then a step is off by a factor within 1 ± ε, ε = 2**-52, or by less than η = 2**-1022, and a
subnormal operand may count as zero. So one rounding of a result of size s costs at most max(εs, 2η), an input η.

Units
    `propagation` needs sizes, which are not known before the point is. So each node's `Bounds` are fixed multiples of
    a unit U, a positive double that the filter computes, and whose range is known. Before a result is rounded, its
    size is raised until size * least(U) >= 2**-960. Then ε size U > 2η, so ε size units cover an underflow as well.

Leaves
    A variable, a sum or difference of two numbers that are doubles, and such a thing scaled by a power of two within
    2**±400, is within r|v| + f of its true value, where v is what was computed. For the sum, r = ε/(1 - ε) and f = 5η.
    Its unit is max(|v|, τ), so its error is r + f/τ units. τ is about 2**(-490/D) for a formula of degree D.

Inputs that are not doubles
    A batch may give x as (high, low), with |low| <= ε|high| and |x - high - low| <= 2**-100 |high| + 4η. Then high is
    a leaf with r = 2ε and f = 9η. But far from the origin a difference of two such needs their low parts: v = (high ±
    high') + (low ± low'). With H = |high| + |high'|, its three roundings cost ε(|v| + εH), ε²H and ε|v| to first order,
    so it is within 3ε|v| + 3 * 2**-101 H + 24η. That is at most 3ε + 24η/τ in the unit max(|v| + 2**-49 H, τ).

Products
    The unit of a product is the product of the units. It is multiplied out only when it is needed, or has many factors,
    or could fall below 2**-500. In the last two cases it is raised to that at least, so that no unit underflows.

Sums
    If both units are products of equally many maxima of leaves, the factors are paired, and each pair is replaced by
    its maximum. That is at least either unit, and in a determinant it leaves one maximum for each axis (Meyer and
    Pion, "FPG: a code generator for fast and certified geometric predicates"). Otherwise the unit is pU + qV, for fixed
    p and q, and xU + yV <= max(x/p, y/q) (pU + qV) carries over the size and the error.

Quotients and roots
    Let v be the computed divisor or radicand, with unit U. The filter declines unless |v| > 128 error U, and for a root
    unless v is positive. Any two versions differ by 2 error U at most, so all have its sign and exceed (62/64)|v|,
    and the formula is defined. With |v| <= size U, the rules then hold in the units U / v² and U / √v, each raised to τ
    at least. If U / |v| underflows then |v| > 1, so the unit is τ anyway; if it overflows then |v| < 1, and the
    test below fails.

Overflow
    Rounding towards zero overflows to a finite number, so overflow is prevented, not detected. The filter declines
    unless the units of all leaves, quotients and roots are below M <= 2**500, and M is chosen so that no value or unit
    can then pass 2**1000. A leaf that overflows is above 2**600 even when scaled. A maximum may lose a NaN, but the
    value is then NaN as well, and the last test fails.

Roundings in the units
    Each operation on units, and each constant in them, may be low by a factor 1 - ε. `_SLACK` = 1 + 2**-44 is applied
    wherever a unit is computed, and covers the at most 40 of them since its factors were.

The filter's answer is the sign of the value v, if |v| > error U.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from flint import arb

from exactgeo.algebra.numbers import double_above, floor_log2, nearest_double, rational
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import exact
from exactgeo.predicates import propagation
from exactgeo.predicates.graph import Builder, Graph, evaluate, power_by_squaring
from exactgeo.predicates.propagation import Bounds

_EPSILON = arb(2.0**-52)
_ETA = arb(2.0**-1022)
_SLACK = arb(1 + 2.0**-44)
_LEAST_UNIT, _LEAST_TERM, _MOST = arb(2.0**-500), arb(2.0**-960), arb(2.0**1000)
_MOST_FACTORS = 8
_CLEARANCE = 128

# A factor of a unit is the maximum of τ and some leaves' magnitudes, given by their nodes; or one node as it is.
_Factor: TypeAlias = frozenset[int] | int


class _Unit(NamedTuple):
    factors: tuple[_Factor, ...] = ()
    least: arb = arb(1)  # These two bound every partial product too, unless there is only one factor.
    most: arb = arb(1)


class _Leaf(NamedTuple):
    node: int
    relative: arb
    absolute: arb
    kind: str  # "double" for a variable that is exact, "scaled" after a scaling, and else "rounded".


class _Term(NamedTuple):
    node: int
    unit: _Unit
    bounds: Bounds
    constant: Fraction | None = None


_Value: TypeAlias = _Leaf | _Term


class _OverflowError(Exception):
    """A value or a unit could overflow with this M."""


def filter_of(formula: Graph, *, split_inputs: bool = False) -> Graph | None:
    """Return the filter, or `None` if the formula's constants are too large for one.

    Its operations are "+", "-", "*", "/", "negate", "abs", "sqrt", "max" and "above", which declines unless its first
    operand is above its second. A "bound" is a constant that may be rounded again. The last output has the sign.
    With `split_inputs` it has twice the variables: the high parts of all, and then the low parts.
    """
    degree = _degree(formula)
    floor = 2.0 ** -max(490 // degree, 30)
    for bits in (900, 400, 100, 0):
        # For high degrees, 1 + x/2 <= 2**x.
        reach = 2.0 ** min(bits // degree, 500) if degree <= bits else 1 + bits / 2 / degree
        try:
            with working(propagation.PRECISION):
                return _Writer(formula.variables * (1 + split_inputs), floor, reach).write(formula, split_inputs)
        except _OverflowError:
            continue
    return None


def _degree(formula: Graph) -> int:
    """Return the most leaves, quotients and roots that are multiplied together."""
    degrees: list[int] = []
    for operation, operands, number in formula.nodes:
        own = [degrees[operand] for operand in operands]
        if operation in ("*", "power"):
            degrees.append(min(sum(own) * int(number or 1), 10**9))
        elif operation == "/":
            degrees.append(own[0] + (formula.nodes[operands[1]].operation != "constant"))
        else:
            degrees.append(1 if operation in ("variable", "sqrt") else max(own, default=0))
    return max(*degrees, 1)


class _Writer:
    def __init__(self, variables: int, floor: float, reach: float) -> None:
        self.builder = Builder(variables)
        self.node = self.builder.node
        self.floor, self.reach = arb(floor), arb(reach)
        self.tests: list[int] = []
        self.low_parts: dict[int, int] = {}
        self.guarded: set[int] = set()
        self.maxima: dict[frozenset[int], int] = {}

    def write(self, formula: Graph, split_inputs: bool) -> Graph:
        errors = (2 * _EPSILON, 9 * _ETA, "rounded") if split_inputs else (arb(0), _ETA, "double")
        for place in range(formula.variables * split_inputs):
            self.low_parts[self.builder.variable(place)] = self.builder.variable(formula.variables + place)
        inputs: list[_Value] = [_Leaf(self.builder.variable(i), *errors) for i in range(formula.variables)]
        operations: dict[str, Callable[..., _Value]] = {
            "+": lambda a, b: self.sum("+", a, b),
            "-": lambda a, b: self.sum("-", a, b),
            "*": self.product,
            "/": self.quotient,
            "negate": lambda a: self.change_sign("negate", operator.neg, a),
            "abs": lambda a: self.change_sign("abs", abs, a),
            "sqrt": self.root,
            "power": lambda a, exponent: power_by_squaring(a, exponent, self.product),
        }
        result = self.term(evaluate(formula, inputs, self.constant, operations))
        threshold = self.threshold(result, 1)
        if self.guarded:
            self.require(self.bound(self.reach), self.maximum(frozenset(self.guarded)))
        used = {node.number for node in formula.nodes if node.operation == "variable"}
        for place in sorted(set(range(formula.variables)) - used):  # NaN and infinity are refused there too.
            self.require(self.bound(_MOST), self.node("abs", inputs[place].node))
        self.require(self.node("abs", result.node), threshold)
        return self.builder.graph(*self.tests, result.node, keep_order=True)

    def require(self, greater: int, less: int) -> None:
        self.tests.append(self.node("above", greater, less))

    def bound(self, value: arb) -> int:
        return self.node("bound", number=_double(value))

    def constant(self, number: Fraction) -> _Term:
        if not ball(abs(number)) < _MOST:
            raise _OverflowError
        double = nearest_double(number) if abs(number) > 2.0**-1000 else Fraction(0)
        bounds = Bounds(ball(max(abs(number), abs(double))), ball(abs(number - double)))
        return self.checked(self.builder.constant(double), _Unit(), bounds)._replace(constant=number)

    def change_sign(self, operation: str, apply: Callable[[Fraction], Fraction], a: _Value) -> _Value:
        if isinstance(a, _Term) and a.constant is not None:
            return self.constant(apply(a.constant))
        return a._replace(node=self.node(operation, a.node))

    def sum(self, operation: str, first: _Value, second: _Value) -> _Value:
        node = self.node(operation, first.node, second.node)
        if _is_double(first) and _is_double(second):
            return _Leaf(node, _EPSILON * _SLACK, 5 * _ETA, "rounded")
        if first.node in self.low_parts and second.node in self.low_parts:
            return self.sum_of_split_inputs(operation, first.node, second.node)
        a, b = self.term(first), self.term(second)
        if a.unit.factors == b.unit.factors:
            return self.rounded(node, a.unit, propagation.of_sum(a.bounds, b.bounds))
        if _are_alike(a, b):
            unit = a.unit._replace(factors=_paired(a.unit.factors, b.unit.factors))
            return self.rounded(node, unit, propagation.of_sum(a.bounds, b.bounds))
        (left, p), (right, q) = self.weighted(a), self.weighted(b)
        least, most = (p * a.unit.least + q * b.unit.least) / _SLACK, (p * a.unit.most + q * b.unit.most) * _SLACK
        size, error = (max((x / p).upper(), (y / q).upper()) * _SLACK for x, y in zip(a.bounds[:2], b.bounds[:2]))
        return self.rounded(node, _Unit((self.node("+", left, right),), least, most), Bounds(size, error))

    def sum_of_split_inputs(self, operation: str, a: int, b: int) -> _Term:
        node = self.node("+", self.node(operation, a, b), self.node(operation, self.low_parts[a], self.low_parts[b]))
        far = self.node("*", self.bound(arb(2.0**-49)), self.node("+", self.node("abs", a), self.node("abs", b)))
        unit = self.fresh_unit(self.node("+", self.node("abs", node), far))
        error = (3 * _EPSILON + 24 * _ETA / self.floor) * _SLACK
        return self.checked(node, unit, Bounds(_SLACK + error, error))

    def product(self, first: _Value, second: _Value) -> _Value:
        node = self.node("*", first.node, second.node)
        for leaf, other in ((first, second), (second, first)):
            if isinstance(leaf, _Leaf) and leaf.kind != "scaled" and (scale := _power_of_two(other)):
                return _Leaf(node, leaf.relative, (leaf.absolute + 4 * _ETA) * ball(scale) + 4 * _ETA, "scaled")
        return self.multiplied(node, self.term(first), self.term(second))

    def quotient(self, first: _Value, second: _Value) -> _Term:
        a, b = self.term(first), self.term(second)
        if b.constant is not None and abs(b.constant) > 2.0**-900:
            least = ball(abs(b.constant)) - b.bounds.error
            inverse = _Term(b.node, _Unit(), propagation.of_reciprocal(b.bounds._replace(least=least)))
        else:
            magnitude = self.node("abs", b.node)
            self.require(magnitude, self.threshold(b, _CLEARANCE))
            unit = self.fresh_unit(self.node("/", self.node("/", self.multiplied_out(b.unit), magnitude), magnitude))
            per_value = propagation.of_reciprocal(_clear_of_zero(b.bounds))
            inverse = _Term(b.node, unit, Bounds(per_value.size * b.bounds.size * _SLACK, per_value.error * _SLACK))
        return self.multiplied(self.node("/", a.node, b.node), a, inverse)

    def root(self, radicand: _Value) -> _Term:
        a = self.term(radicand)
        self.require(a.node, self.threshold(a, _CLEARANCE))
        node = self.node("sqrt", a.node)
        unit = self.fresh_unit(self.node("/", self.multiplied_out(a.unit), node))
        error = propagation.of_root_apart_from_zero(_clear_of_zero(a.bounds))
        # A version is at most size U, so its root is at most size U over the root of the least.
        size = a.bounds.size / _clear_of_zero(a.bounds).least.sqrt()
        return self.rounded(node, unit, Bounds(size * _SLACK, error * _SLACK))

    def multiplied(self, node: int, a: _Term, b: _Term) -> _Term:
        bounds, u, v = propagation.of_product(a.bounds, b.bounds), a.unit, b.unit
        if not u.factors or not v.factors:
            return self.rounded(node, u if u.factors else v, bounds)
        least = min(u.least.lower(), arb(1)) * min(v.least.lower(), arb(1))
        most = max(u.most.upper(), arb(1)) * max(v.most.upper(), arb(1))
        if len(u.factors) + len(v.factors) <= _MOST_FACTORS and not least < _LEAST_UNIT:
            return self.rounded(node, _Unit(u.factors + v.factors, least, most), bounds)
        whole = self.node("*", self.multiplied_out(u), self.multiplied_out(v))
        if least < _LEAST_UNIT:
            whole, least = self.node("max", whole, self.bound(_LEAST_UNIT)), _LEAST_UNIT
        unit = _Unit((whole,), least / _SLACK, most * _SLACK)
        return self.rounded(node, unit, Bounds(bounds.size * _SLACK, bounds.error * _SLACK))

    def term(self, value: _Value) -> _Term:
        """Give a leaf its unit."""
        if isinstance(value, _Term):
            return value
        error = (value.relative + value.absolute / self.floor) * _SLACK
        return self.checked(value.node, self.fresh_unit(self.node("abs", value.node)), Bounds(_SLACK + error, error))

    def fresh_unit(self, magnitude: int) -> _Unit:
        self.guarded.add(magnitude)
        return _Unit((frozenset([magnitude]),), self.floor / _SLACK, self.reach * _SLACK)

    def rounded(self, node: int, unit: _Unit, inherited: Bounds) -> _Term:
        size = _raised(inherited.size, unit)
        return self.checked(node, unit, Bounds(size * (1 + _EPSILON), inherited.error + _EPSILON * size))

    def checked(self, node: int, unit: _Unit, bounds: Bounds) -> _Term:
        size = _raised(bounds.size, unit)
        if not (size < _MOST and unit.most < _MOST and size * unit.most < _MOST):
            raise _OverflowError
        return _Term(node, unit, Bounds(size, bounds.error.upper()))

    def weighted(self, a: _Term) -> tuple[int, arb]:
        """Return the node pU, and p, which is about the size."""
        if a.unit.factors and 1 <= a.bounds.size < 1.01:
            return self.multiplied_out(a.unit), arb(1)
        return self.times_unit(a.bounds.size, a.unit), a.bounds.size

    def threshold(self, a: _Term, times: int) -> int:
        """Return a node that is at least `times` the error."""
        least = _LEAST_TERM / (2**40 * min(a.unit.least.lower(), arb(1)))
        factor = max((a.bounds.error * times * _SLACK).upper(), least.upper())
        if not factor * max(a.unit.most.upper(), arb(1)) < _MOST * 2**20:
            raise _OverflowError
        return self.times_unit(factor, a.unit)

    def times_unit(self, factor: arb, unit: _Unit) -> int:
        return self.node("*", self.bound(factor), self.multiplied_out(unit)) if unit.factors else self.bound(factor)

    def multiplied_out(self, unit: _Unit) -> int:
        for group in sorted((each for each in unit.factors if isinstance(each, frozenset)), key=len):
            self.maximum(group)  # The small ones first, for the large ones to use.
        nodes = [each if isinstance(each, int) else self.maximum(each) for each in unit.factors]
        return reduce(self.builder.product, nodes) if nodes else self.bound(arb(1))

    def maximum(self, group: frozenset[int]) -> int:
        """Return the node for the greatest of τ and these, from maxima that are already there if possible."""
        if group not in self.maxima:
            nodes, rest = [], set(group)
            for known in sorted(self.maxima, key=len, reverse=True) if len(group) > 1 else ():
                if known <= group and known & rest:
                    nodes.append(self.maxima[known])
                    rest -= known
            nodes = [*sorted(rest), *(nodes or [self.bound(self.floor)])]
            while len(nodes) > 1:  # In pairs, which a processor overlaps.
                nodes = [self.node("max", a, b) for a, b in zip(nodes[::2], nodes[1::2])] + nodes[len(nodes) & ~1 :]
            self.maxima[group] = nodes[0]
        return self.maxima[group]


def _double(value: arb) -> Fraction:
    return rational(double_above(exact(value.upper())))


def _raised(size: arb, unit: _Unit) -> arb:
    return max(size.upper(), (_LEAST_TERM / min(unit.least.lower(), arb(1))).upper())


def _clear_of_zero(bounds: Bounds) -> Bounds:
    """Add the least size of a version, as a multiple of the computed value, after the test of `_CLEARANCE`."""
    return bounds._replace(least=1 - arb(4) / _CLEARANCE)


def _is_double(value: _Value) -> bool:
    if isinstance(value, _Leaf):
        return value.kind == "double"
    return value.constant is not None and value.bounds.error.is_zero()


def _power_of_two(value: _Value) -> Fraction | None:
    size = abs(value.constant or Fraction(0)) if isinstance(value, _Term) else 0
    return Fraction(size) if 2.0**-400 <= size <= 2.0**400 and size == 2.0 ** floor_log2(Fraction(size)) else None


def _are_alike(a: _Term, b: _Term) -> bool:
    """Whether maxima of paired factors make a unit that is not much too large."""
    return (
        len(a.unit.factors) == len(b.unit.factors)
        and all(isinstance(factor, frozenset) for factor in (*a.unit.factors, *b.unit.factors))
        and a.bounds.size < 64 * b.bounds.size
        and b.bounds.size < 64 * a.bounds.size
    )


def _paired(first: Sequence[_Factor], second: Sequence[_Factor]) -> tuple[_Factor, ...]:
    """Join the factors that share the most leaves, and else those that stand in the same place."""
    left, right = ({i: each for i, each in enumerate(side) if isinstance(each, frozenset)} for side in (first, second))
    joined = {}
    while left:
        i, j = min(((i, j) for i in left for j in right), key=lambda p: (-len(left[p[0]] & right[p[1]]), p[0] != p[1]))
        joined[i] = left.pop(i) | right.pop(j)
    return tuple(joined[i] for i in sorted(joined))


def _above(greater: float, less: float) -> float:
    if not greater > less:
        raise FloatingPointError
    return greater


_INTERPRETED: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "max": lambda a, b: a if a > b else b,
    "above": _above,
    "negate": lambda a, _: -a,
    "abs": lambda a, _: abs(a),
    "sqrt": lambda a, _: math.sqrt(a),
}


def interpreted(program: Graph) -> Callable[[Sequence[float]], int]:
    """Return a function that runs a filter on Python's floats. It gives 1 or -1, or 0 to decline."""
    constants = [float(node.number) for node in program.nodes if node.operation in ("constant", "bound")]
    places: list[int] = []
    steps: list[tuple[Callable[[float, float], float], int, int]] = []
    seen = 0
    for operation, operands, number in program.nodes:
        if operation == "variable":
            places.append(int(number))
        elif not operands:
            places.append(program.variables + seen)
            seen += 1
        else:
            places.append(program.variables + len(constants) + len(steps))
            steps.append((_INTERPRETED[operation], places[operands[0]], places[operands[-1]]))
    result = places[program.outputs[-1]]

    def run(values: Sequence[float]) -> int:
        found = [*values, *constants]
        try:
            for apply, a, b in steps:
                found.append(apply(found[a], found[b]))
        except FloatingPointError:
            return 0
        return 1 if found[result] > 0 else -1

    return run
