"""The spans of a curve that need not be rational, and the curve that they make.

An `AlgebraicSpan` is a quotient of polynomials over a number field, between ends that may be any real numbers. Arcs are
such. A `FormulaSpan` is any other. Both give their coordinates as functions with arithmetic and zeros, so a query
writes its equations once.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product
from typing import Any, NamedTuple, Protocol, Self, cast

from flint import arb, ctx

from exactgeo.algebra.expressions.trees import (
    ONE,
    ZERO,
    Tree,
    constant_value,
    differentiate,
    has_leaf,
    names_in,
    substitute,
)
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.balls import tree_ball
from exactgeo.algebra.reals.constants import Constant, constant, tree_of
from exactgeo.algebra.reals.field_sizes import FieldSize
from exactgeo.algebra.reals.lazy_arithmetic import (
    Lazy,
    LazyReal,
    Number,
    Value,
    as_real,
    exact_value,
    lazy,
    sign,
    value,
)
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of, closed_form_of
from exactgeo.algebra.reals.tree_values import lazy_value
from exactgeo.algebra.solvers.analytic import (
    BITS,
    NARROWEST,
    VARIABLE,
    WHOLE,
    Analytic,
    Share,
    common_zeros,
    is_nonzero,
    parts,
)
from exactgeo.errors import InputError, UndecidedError
from exactgeo.shapes.piecewise.charts import Chart, as_tree, number_of
from exactgeo.shapes.piecewise.rational import Span

Row = tuple[float, ...]
Form = Fraction | Constant

_MOST_CELLS = 20_000


class Function(Protocol):
    """A function of a span's local parameter. Those from one call of `functions` are all of one class."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...
    def derivative(self) -> Self: ...


class Formula(NamedTuple):
    """Coordinates in the variable `name`, which rises between the constants `ends`."""

    trees: Sequence[Tree]
    name: str
    ends: tuple[Any, Any]

    def point(self, x: Any) -> tuple[Real, ...]:
        """Return the point at the tree of a constant."""
        if FieldSize.of(self.trees).is_left_to_balls and (forms := self.forms(x)) is not None:
            return tuple(number_of(tree_of(form)) for form in forms)
        at = {self.name: number_of(x)}
        return tuple(plain_real(lazy_value(tree, at)) for tree in self.trees)

    def derivative(self) -> Formula:
        return self._replace(trees=[differentiate(tree, self.name) for tree in self.trees])

    def forms(self, x: Tree) -> tuple[Form, ...] | None:
        """Return the point in closed form, in which an arc's ends cancel to its file's numbers without any field."""
        trees = [("+", substitute(tree, {self.name: x}), ZERO) for tree in self.trees]
        if not has_leaf(Real, *trees):
            with suppress(InputError, UndecidedError):
                return tuple(map(constant, trees))
        return None


class GeneralSpan(ABC):
    """It covers its curve's parameters from `lower` to `upper`, as the local one runs from `start` to `end`.

    `is_joined` says that it is known to start where the span before it ends.
    """

    lower: Any
    upper: Any
    chart: Chart
    dimension: int
    starts_contour = is_joined = is_trimmed = False
    rational: Span | None = None

    def __init__(self, formula: Formula, chart: Chart, ends: tuple[Any, Any]) -> None:
        """`ends` are the trees of the first and last local parameter."""
        self.formula, self.chart, self.ends, self.dimension = formula, chart, ends, len(formula.trees)
        self._end_balls: dict[int, list[arb]] = {}
        self._end_forms: dict[bool, tuple[Form, ...] | None] = {}

    @cached_property
    def start(self) -> Real:
        return self._end(0)

    @cached_property
    def end(self) -> Real:
        return self._end(1)

    @property
    @abstractmethod
    def is_point(self) -> bool: ...

    @property
    @abstractmethod
    def rows(self) -> Sequence[Row]:
        """Rounded points, each with its weight, whose hull holds the span. With weights of 0 they are only a box."""

    @property
    @abstractmethod
    def coordinates(self) -> list[Analytic]:
        """The coordinates as formulas."""

    @abstractmethod
    def on(self, u: arb) -> list[arb]:
        """Enclose the points at a ball of local parameters."""

    @abstractmethod
    def point(self, u: Real) -> tuple[Real, ...]: ...

    def functions(self, *numbers: Value) -> tuple[Sequence[Function], Sequence[Function]]:
        """Return the homogeneous coordinates, and the numbers, as functions that `zeros` takes."""
        return [*self.coordinates, Analytic(ONE)], [Analytic(as_tree(x)) for x in numbers]

    def zeros(self, functions: Sequence[Function]) -> list[tuple[Real, int]] | None:
        """Return the common zeros, ascending, with their least orders; or `None` if all the functions are zero."""
        return common_zeros(cast("Sequence[Analytic]", functions), self.start, self.end)

    def quotient(self, numerator: Function, denominator: Function, u: Real) -> Real:
        """Return a quotient of functions at an end, or at one of their `zeros`."""
        return self.shown(self.value(numerator, u) / self.value(denominator, u), u)

    @cached_property
    def field_size(self) -> FieldSize:
        return FieldSize.of(self.formula.trees)

    def shown(self, number: Number, u: Real) -> Real:
        """Return `plain_real` of a value at u, or leave it to balls if it can have no closed form that is of use."""
        is_bare = isinstance(number, Lazy) and not number.is_algebraic and type(u) is Real and not closed_form_of(u)
        is_left = is_bare or self.field_size.is_left_to_balls
        return LazyReal(number) if is_left and isinstance(number, Lazy) else plain_real(number)

    def plain_end(self, u: Real) -> tuple[Real, ...] | None:
        """Return the point at an end from its closed form, where the span's own field is too large to give it."""
        forms = self.end_forms(u) if self.field_size.is_left_to_balls else None
        return None if forms is None else tuple(number_of(tree_of(form)) for form in forms)

    def is_zero(self, function: Function) -> bool:
        return cast("Analytic", function).is_zero(self.start, self.end)

    def value(self, function: Function, u: Real) -> Number:
        return cast("Analytic", function)(u)

    def share(self, share: Share) -> arb:
        """Enclose the local parameters over a share of the span."""
        first, last = self.end_ball(0), self.end_ball(1)
        return (first + ball_of(share[0]) * (last - first)).union(first + ball_of(share[1]) * (last - first))

    def end_ball(self, which: int) -> arb:
        """Enclose the first local parameter, 0, or the last."""
        if (found := self._end_balls.get(ctx.prec)) is None:
            found = self._end_balls[ctx.prec] = list(map(tree_ball, self.ends))
        return found[which]

    def slopes(self, u: arb) -> list[arb]:
        """Enclose the derivative on a ball of local parameters."""
        return [x.derivative().on(u) for x in self.coordinates]

    def level(self, axis: int) -> Fraction | None:
        """Return a coordinate's value, if it is plainly a rational constant."""
        return constant_value(self.formula.trees[axis])

    def is_part_of(self, other: GeneralSpan) -> bool:
        """Whether both were cut from one piece."""
        return not self.rational and not other.rational and self.formula is other.formula

    def are_near(self, u: Real, v: Real) -> bool:
        """Whether balls cannot tell two local parameters apart, and show that their points differ unless they agree."""
        with working(BITS):
            a, b = ball_of(u), ball_of(v)
            return bool(a.overlaps(b)) and any(map(is_nonzero, self.slopes(a.union(b))))

    @property
    def always_moves(self) -> bool:
        """Whether one ball shows that the derivative is nowhere zero."""
        with working(BITS):
            return any(map(is_nonzero, self.slopes(self.share(WHOLE))))

    def parameter(self, u: Real) -> Real:
        """Return the whole curve's parameter."""
        if u is self.start or u is self.end:
            return as_real(self.lower if u is self.start else self.upper)
        return self.chart.parameter(u)

    def local(self, t: Value) -> Real:
        """Undo `parameter`."""
        return self.start if t is self.lower else self.end if t is self.upper else self.chart.local_of(t)

    def kept(self, u: Real) -> Real | None:
        """Return a local parameter if it is on the span: as `start` or `end` itself, if it is one of those."""
        for end, sense in ((self.start, 1), (self.end, -1)):
            if u is end or u == end:
                return end
            if (u > end) != (sense > 0):
                return None
        return u

    @cached_property
    def first_point(self) -> tuple[Real, ...]:
        return self.point(self.start)

    @cached_property
    def last_point(self) -> tuple[Real, ...]:
        return self.point(self.end)

    def own_end(self, u: Real) -> Tree | None:
        """Return the tree of the formula's own parameter, if a local one is an end of the formula."""
        return self.ends[0] if u is self.start else self.ends[1] if u is self.end else None

    def end_forms(self, u: Real) -> tuple[Form, ...] | None:
        """Return the point in closed form, if the local parameter is an end of the formula."""
        if (x := self.own_end(u)) is None:
            return None
        if (is_last := u is self.end) not in self._end_forms:
            self._end_forms[is_last] = self.formula.forms(x)
        return self._end_forms[is_last]

    def meets(self, later: GeneralSpan) -> bool:
        """Whether the other span starts where this one ends."""
        if self.rational and later.rational:
            return self.rational.last_point == later.rational.first_point
        return self.is_at(self.end, later, later.start)

    def is_at(self, u: Real, other: GeneralSpan, v: Real) -> bool:
        """Whether this span at u is at the other's point at v."""
        with working(BITS):
            if any(is_nonzero(x - y) for x, y in zip(self.on(ball_of(u)), other.on(ball_of(v)))):
                return False
        if (forms := self.end_forms(u)) is not None and forms == other.end_forms(v):
            return True
        return all(are_equal(x, y) for x, y in zip(self.point(u), other.point(v)))

    def parameters_at(self, point: Sequence[Value]) -> list[Real]:
        """Return the local parameters at which the span is at a point. One that is that point is there at its start."""
        if self.is_point:
            return [self.start] * all(map(are_equal, self.first_point, point))
        with working(BITS):
            if any(is_nonzero(x - ball_of(y)) for x, y in zip(self.box, point)):
                return []
        (*numerators, weight), constants = self.functions(*point)
        return [u for u, _ in self.zeros([x - weight * c for x, c in zip(numerators, constants)]) or ()]

    @cached_property
    def bounds(self) -> list[tuple[float, float]]:
        """A box that holds the span, with a unit in the last place to spare."""
        columns = list(zip(*self.rows))[:-1]
        return [(_moved(min(column), -1), _moved(max(column), 1)) for column in columns]

    @cached_property
    def box(self) -> list[arb]:
        with working(64):
            return [arb(lower).union(arb(upper)) for lower, upper in self.bounds]

    @cached_property
    def velocity(self) -> list[Function]:
        """A positive multiple of the derivative, as functions."""
        *numerators, weight = self.functions()[0]
        return [x.derivative() * weight - x * weight.derivative() for x in numerators]

    def stops_at(self, u: Real) -> bool:
        """Whether the derivative is zero there."""
        with working(BITS):
            if any(map(is_nonzero, self.slopes(ball_of(u)))):
                return False
        return any(u is zero or u == zero for zero, _ in self.zeros(self.velocity) or [(u, 1)])

    def heading(self, functions: Sequence[Function], side: int) -> list[Number]:
        """Return the direction of a vector of functions just inside the start (side 1) or the end (side -1)."""
        u, sense = self.start if side > 0 else self.end, 1
        if all(map(self.is_zero, functions)):
            return [ZERO] * len(functions)
        for _ in range(64):
            try:
                if any(map(sign, values := [self.value(f, u) for f in functions])):
                    return [x * sense for x in values]
            except (InputError, ZeroDivisionError):
                break
            functions, sense = [f.derivative() for f in functions], sense * side
        raise UndecidedError(f"cannot find the curve's direction at t = {self.parameter(u)}")

    def collapsed(self) -> Self:
        """Return a span that is a point as one that covers only its first parameter."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), upper=self.lower)
        return twin

    def _end(self, which: int) -> Real:
        return number_of(self.ends[which])


class FormulaSpan(GeneralSpan):
    """A span whose local parameter is its formula's own."""

    def __init__(self, formula: Formula, chart: Chart) -> None:
        super().__init__(formula, chart, formula.ends)

    @cached_property
    def coordinates(self) -> list[Analytic]:
        return [Analytic(substitute(tree, {self.formula.name: VARIABLE})) for tree in self.formula.trees]

    @cached_property
    def is_point(self) -> bool:
        return all(not names_in(x.tree) or self.is_zero(x.derivative()) for x in self.coordinates)

    @cached_property
    def rows(self) -> Sequence[Row]:
        boxes, pending = [], [WHOLE]
        with working(BITS):
            while pending:
                if all(map(arb.is_finite, box := self.on(self.share(cell := pending.pop())))):
                    boxes.append(box)
                elif cell[1] - cell[0] < NARROWEST or len(boxes) > _MOST_CELLS:
                    raise pole_error(self.share(cell))
                else:
                    pending += parts(cell)
            sides = [(min(float(x.lower()) for x in side), max(float(x.upper()) for x in side)) for side in zip(*boxes)]
        return [(*corner, 0.0) for corner in product(*sides)]

    def on(self, u: arb) -> list[arb]:
        return [x.on(u) for x in self.coordinates]

    def point(self, u: Real) -> tuple[Real, ...]:
        return self.plain_end(u) or tuple(self.shown(x(u), u) for x in self.coordinates)


def are_equal(a: Value, b: Value) -> bool:
    """Whether two numbers are equal. Only where one is transcendental may that be undecided."""
    if isinstance(a, Fraction | Algebraic) and isinstance(b, Fraction | Algebraic):
        return a == b
    return a is b or not sign(lazy(a) - lazy(b))


def are_parallel(a: Sequence[Number], b: Sequence[Number]) -> bool:
    return not any(sign(p * s - q * r) for (p, q), (r, s) in combinations(zip(a, b), 2))


def dot_sign(a: Sequence[Number], b: Sequence[Number]) -> int:
    return sign(sum((x * y for x, y in zip(a, b)), ZERO))


def pole_error(place: arb) -> InputError:
    return InputError(
        f"the curve has a pole or an undefined value near t = {float(place):.12g}; leave that out of the domain"
    )


def _moved(x: float, sense: int) -> float:
    return x + sense * (abs(x) * 2.0**-50 + 2.0**-1000) if math.isfinite(x) else sense * math.inf


def plain_real(number: Number) -> Real:
    """Return a number as users see it, in its closed form if it has one."""
    if isinstance(number, Fraction) or number.is_algebraic:
        return as_real(value(number))
    return as_real(exact_value(number))
