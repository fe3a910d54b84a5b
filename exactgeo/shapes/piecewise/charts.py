"""A curve's parameter as a rising function of a span's local one, such as 2*atan(u) on an arc."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from flint import arb

from exactgeo.algebra.expressions.trees import (
    HALF,
    ONE,
    PI,
    TWO,
    ZERO,
    Tree,
    constant_value,
    has_leaf,
    multiply,
    negate,
    write,
)
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, is_deferred, remembers_field, simplest_type
from exactgeo.algebra.reals.angles import closed_form
from exactgeo.algebra.reals.balls import tree_ball
from exactgeo.algebra.reals.constants import Constant, constant, tree_of
from exactgeo.algebra.reals.field_numbers import direction, exact_number, is_algebraic, is_turn
from exactgeo.algebra.reals.field_sizes import FieldSize, is_past_limit
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.lazy_arithmetic import Value, as_real
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of, enclosed, of_closed_form, real_operand
from exactgeo.algebra.solvers.analytic import BITS, plain_numbers
from exactgeo.errors import UndecidedError
from exactgeo.results import Json
from exactgeo.shapes.geometry import Range

LINEAR, CIRCULAR, HYPERBOLIC = "linear", "circular", "hyperbolic"


def number_of(tree: Tree | Real) -> Real:
    """Return the value of a tree with no variables: an `Algebraic` if its form shows that it is one."""
    if not isinstance(tree, tuple | str):
        return as_real(tree)
    if (plain := constant_value(tree)) is not None:
        return Algebraic(plain)
    if is_algebraic(tree) and not is_past_limit(tree):
        return deferred(partial(tree_ball, tree), lambda: Algebraic(exact_number(tree)))
    if has_leaf(Real, tree):
        return enclosed(partial(tree_ball, tree))
    return as_real(form if isinstance(form := constant(tree), Fraction) else of_closed_form(form))


def as_tree(number: Value) -> Any:
    """Return a number's closed form if that is at hand, and else the number as a leaf."""
    if isinstance(number, Algebraic):
        return number if is_deferred(number) else simplest_type(number)
    form = closed_form(number) if type(number) is not Parameter else None
    return number if form is None else tree_of(form)


class Chart(NamedTuple):
    """A formula's own parameter x at the local one u, and the whole curve's parameter at x.

    With v = `origin` + `scale` u, it is v, or `quarters` pi/2 + 2 atan(v), or log(v). The whole
    curve's runs over `ranges` as x runs over `ends`, and is x itself if `ranges` is `None`.
    """

    ends: tuple[Tree, Tree]
    ranges: Range | None
    kind: str = LINEAR
    origin: Fraction = ZERO
    scale: Fraction = ONE
    quarters: int = 0

    def own(self, u: Any) -> Any:
        """Return the tree of x from that of u."""
        v = u if (self.origin, self.scale) == (ZERO, ONE) else ("+", self.origin, ("*", self.scale, u))
        if self.kind == LINEAR:
            return v
        turned = ("+", multiply(HALF * self.quarters, PI), ("*", TWO, ("atan", v)))
        return turned if self.kind == CIRCULAR else ("log", v)

    def whole(self, x: Any) -> Any:
        """Return the tree of the whole curve's parameter from that of x."""
        return x if self.ranges is None else _carried(x, self.ends, self.ranges)

    def local(self, x: Any, *, is_brief: bool = False) -> Any:
        """Undo `own`. A brief tree is quicker to enclose, but has half-angles that hide ties."""
        v = x
        if self.kind == CIRCULAR:
            angle = ("+", v, multiply(-HALF * self.quarters, PI))
            v = ("tan", ("*", HALF, angle)) if is_brief else ("*", ("sin", angle), ("/", ("+", ONE, ("cos", angle))))
        elif self.kind == HYPERBOLIC:
            v = ("exp", v)
        return v if (self.origin, self.scale) == (ZERO, ONE) else ("*", ("+", v, -self.origin), 1 / self.scale)

    def local_number(self, x: Any) -> Real:
        """Return the number u at a tree of x."""
        if self.kind != CIRCULAR or not is_turn(x):
            return number_of(self.local(x))
        if (size := FieldSize.of([("cos", x)])).is_past_limit:
            brief = partial(tree_ball, self.local(x, is_brief=True))
            return enclosed(brief) if size.is_nested else number_of(self.local(x))
        return deferred(partial(tree_ball, self.local(x, is_brief=True)), lambda: Algebraic(self._on_circle(x)))

    def local_in_field(self, x: Tree) -> ExactReal | None:
        """Return that number as one that remembers its field, if x is an angle with an algebraic sine."""
        return self._on_circle(x) if self.kind == CIRCULAR and is_turn(x) and not is_past_limit(("cos", x)) else None

    def _on_circle(self, x: Tree) -> ExactReal:
        c, s = direction(("+", x, multiply(-HALF * self.quarters, PI)))
        return (s / (1 + c) - self.origin) / self.scale

    def parameter(self, u: Real) -> Real:
        """Return the whole curve's parameter: an `Algebraic`, or in closed form, where it is seen to be so."""
        tree = self.whole(x := self.own(as_tree(u)))
        if is_algebraic(tree):
            if isinstance(u, Algebraic) and is_deferred(u):  # Its field may be past the limit, and is not needed.
                first, last = (Algebraic(number_of(self.whole(self.own(end)))) for end in (ZERO, ONE))
                return deferred(partial(tree_ball, tree), lambda: first + u * (last - first))
            return number_of(tree)
        if self.kind == LINEAR:
            return u if x is tree and (self.origin, self.scale) == (ZERO, ONE) else self._linear(u, tree)
        with working(BITS):
            own, shares = list(plain_numbers(tree_ball(x))), list(plain_numbers(tree_ball(tree))) if self.ranges else []
        for guess in shares:
            if self._is_at(u, guess):
                return guess
        for guess in own:
            if self._replace(ranges=None)._is_at(u, guess):
                return number_of(self.whole(as_tree(guess)))
        return Parameter(self, u)

    def _linear(self, u: Real, tree: Tree) -> Real:
        """Prefer a closed form, which a root of a linear polynomial has."""
        form = closed_form(u) if not isinstance(u, Algebraic) or remembers_field(u) or not is_deferred(u) else None
        return Parameter(self, u) if form is None else number_of(self.whole(self.own(tree_of(form))))

    def local_of(self, t: Value) -> Real:
        """Undo `parameter`."""
        if isinstance(t, Parameter) and t.chart == self:
            return t.local
        x = as_tree(t) if self.ranges is None else _carried(as_tree(t), self.ranges, self.ends)
        is_closed = not has_leaf(Real, x)
        return self.local_number(tree_of(constant(("+", x, ZERO))) if is_closed else x)

    def _is_at(self, u: Real, t: Real) -> bool:
        with suppress(UndecidedError):
            return self.local_of(t) == u
        return False


class Parameter(Real):
    """A curve's parameter that remembers its local one, by which ties and the point there stay exact."""

    __slots__ = ("chart", "local")

    def __new__(cls, *_: object) -> Parameter:
        return object.__new__(cls)

    def __init__(self, chart: Chart, local: Real) -> None:
        self.chart, self.local, self._form = chart, local, self._enclosure

    def _enclosure(self) -> arb:
        return tree_ball(self.chart.whole(self.chart.own(self.local)))

    def _closed_form(self) -> Constant | Fraction | None:
        if (form := closed_form(self.local)) is None or any(isinstance(t, Real) for t in self.chart.ranges or ()):
            return None
        return constant(("+", self.chart.whole(self.chart.own(tree_of(form))), ZERO))

    def _holds(self, relation: Callable[[float, float], bool], other: object) -> bool:
        if (number := real_operand(other)) is None or number is self:
            return super()._holds(relation, other)
        with working(BITS):
            if (gap := self._enclosure() - ball_of(number)) > 0 or gap < 0:
                return relation(1 if gap > 0 else -1, 0)
        theirs = self.chart.local_of(number)
        return relation(0 if self.local == theirs else 1 if self.local > theirs else -1, 0)

    def __hash__(self) -> int:
        return super().__hash__()

    def to_json(self) -> Json:
        form = self._closed_form()
        return super().to_json() if form is None else {"type": "real", "value": write(tree_of(form))}

    def __reduce__(self) -> tuple[object, ...]:
        return Parameter, (self.chart, self.local)


def _carried(x: Any, source: tuple[Any, Any], target: tuple[Any, Any]) -> Tree:
    share = ("*", ("+", x, negate(source[0])), ("/", ("+", source[1], negate(source[0]))))
    return ("+", target[0], ("*", share, ("+", target[1], negate(target[0]))))
