"""Scalar splines, and their algebra."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import add, mul, sub
from typing import Any

from exactgeo.algebra.expressions.parser import substitutions
from exactgeo.algebra.numbers import (
    Coordinates,
    Entries,
    Entry,
    RationalLike,
    argument,
    count,
    over_common_denominator,
    ratio,
    to_brief,
)
from exactgeo.algebra.polynomial import Polynomial, from_terms
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.rational_function import (
    Symbolic,
    Value,
    divided,
    simplest,
)
from exactgeo.algebra.reals.algebraic import Algebraic, real
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError, blame
from exactgeo.results import Json
from exactgeo.shapes.control_points import MIXED, control_value, encode, flatten, show
from exactgeo.shapes.splines.grid import Grid, require_size
from exactgeo.shapes.splines.interpolation import interpolated, read_sites
from exactgeo.shapes.splines.knots import Basis, blossom, joint_basis
from exactgeo.shapes.splines.ordering import (
    Knot,
    cleared,
)
from exactgeo.shapes.splines.tensor import from_grid
from exactgeo.shapes.splines.univariate import UnivariateSpline


class Spline(Shown, UnivariateSpline):
    """A scalar function in B-spline form, on the full knot vector. At a jump it takes the value on the right.

    >>> hat = Spline(1, [0, 0, 1, 2, 2], [0, 1, 0])
    >>> hat("1/2"), hat.integral()
    (Fraction(1, 2), Fraction(1, 1))
    >>> hat * hat
    Spline(2, [0, 0, 0, 1, 1, 2, 2, 2], [0, 0, 1, 0, 0])
    >>> (2 * hat - 1).roots()
    [(Algebraic('1/2'), 1), (Algebraic('3/2'), 1)]
    """

    __slots__ = ("_evaluator", "_grid")

    def __init__(self, degree: int, knots: Entries, coefficients: Entries) -> None:
        points = _read_values(coefficients, "coefficients")
        grid = Grid((Basis.read(degree, knots, len(points), symbolic=True),), points, None, True)
        self._grid = grid.as_given()

    @classmethod
    def basis(cls, degree: int, knots: Iterable[RationalLike]) -> tuple[Spline, ...]:
        """Return the B-splines of a knot vector, which add up to 1 on its domain."""
        basis = Basis.read(degree, knots, symbolic=True)
        zeros = ((Fraction(0),),) * require_size([basis])[0].size
        units = ((*zeros[:j], (Fraction(1),), *zeros[j + 1 :]) for j in range(basis.size))
        return tuple(cls._of(Grid((basis,), unit, None, basis.has_symbols)) for unit in units)

    @classmethod
    def interpolate(
        cls, parameters: Coordinates, values: Any, *, degree: int = 3, knots: Coordinates | None = None
    ) -> Spline:
        """Return the spline that takes the values at increasing parameters; by default on not-a-knot knots."""
        points = _read_values(values, "values")
        basis, sites = read_sites(parameters, len(points), degree, knots)
        return cls._of(interpolated(Grid((basis,), points, None, True).as_given(), [sites]))

    @property
    def coefficients(self) -> tuple[Value, ...]:
        return tuple([value for (value,) in self._grid.points])

    @property
    def symbols(self) -> tuple[str, ...]:
        return self._grid.symbols() if self._grid.symbolic else ()

    def __call__(self, t: Any) -> Any:
        """Return the value at a parameter of the domain, which may be `Algebraic`, or a symbol if there is one span."""
        if point := self._quick_point(t):
            return point[0]
        basis = self._grid.bases[0]
        t = basis.check(t, "t", algebraic=True, symbolic=True)
        if isinstance(t, Knot):
            return self._grid.at_symbols([t])[0]
        if isinstance(t, Algebraic) and self._grid.is_irrational:
            return from_grid(self._grid)(t)[0]
        return self._polynomial(basis.span_at(t))(t) if isinstance(t, Algebraic) else self._grid.at([t])[0]

    def derivative(self, order: int = 1) -> Spline:
        """Differentiate each piece. Jumps add nothing."""
        grid = self._grid
        for _ in range(min(count(order, "a derivative's order"), self.degree + 1)):
            grid = grid.derivative(0)
        return self._of(grid)

    def antiderivative(self) -> Spline:
        """Return the integral from the start of the domain."""
        degree, knots = self._grid.bases[0]
        areas = [c * ((b - a) / (degree + 1)) for c, a, b in zip(self.coefficients, knots, knots[degree + 1 :])]
        sums = tuple((simplest(total),) for total in accumulate(areas, initial=Fraction(0)))
        result = self._of(self._grid._replace(bases=(Basis(degree + 1, (knots[0], *knots, knots[-1])),), points=sums))
        return result._with_scalar(result(self.domain[0]), sub)

    def integral(self, lower: Entry | None = None, upper: Entry | None = None) -> Any:
        """Return the integral between two parameters; by default over the whole domain."""
        ends = [
            default if end is None else self._grid.bases[0].check(end, name, algebraic=True, symbolic=True)
            for end, default, name in zip((lower, upper), self.domain, ("lower", "upper"))
        ]
        first, last = map(self.antiderivative(), ends)
        if Algebraic in (type(first), type(last)) and any(isinstance(x, Symbolic) for x in (first, last)):
            raise InputError("irrational numbers and symbols cannot be mixed; use subs")
        return simplest(total) if isinstance(total := last - first, Symbolic) else total

    def pieces(self) -> tuple[Spline, ...]:
        """Return each span as a spline of its own, whose coefficients are its Bézier coefficients."""
        return tuple(self._of(self._grid.cell([span])) for span in self._grid.bases[0].spans())

    def roots(self, lower: Any = None, upper: Any = None) -> list[tuple[Algebraic, int]]:
        """Return the roots from `lower` to `upper`, ends included, ascending, with multiplicities.

        At a knot the multiplicity is the lesser of the two pieces'. If the spline is zero on a stretch between
        the bounds, it raises `InputError`.
        """
        if self._grid.bases[0].has_symbols:
            self._require_numbers()
        with blame("the bounds of roots"):
            low, high = (default if end is None else real(end) for end, default in zip((lower, upper), self.domain))
            if lower is not None and upper is not None and low > high:
                raise InputError("lower is above upper; swap them")
        basis = self._grid.bases[0]
        found: dict[Algebraic, int] = {}
        for span in basis.spans():
            start, end = basis.knots[span : span + 2]
            a, b = max(start, low), min(end, high)
            values = [] if a > b else [x for (x,) in self._grid.points[span - self.degree : span + 1]]
            if not values or (not self.symbols and (min(values) > 0 or max(values) < 0)):
                continue
            if polynomial := self._polynomial(span):
                for root, times in polynomial.roots(a, b):
                    if root < end or self(end) == 0:
                        found[root] = min(times, found.get(root, times))
            elif a < b or self(a) == 0 == high - low:
                raise InputError(f"the spline is zero from {to_brief(start)} to {to_brief(end)}; narrow the bounds")
            elif self(a) == 0:
                found.setdefault(Algebraic(a), self.degree + 1)
        return sorted(found.items())

    def subs(self, /, *pairs: object, **values: object) -> Spline:
        """Replace symbols by numbers, polynomials or quotients. It also takes a dict."""
        return self._of(self._grid.substituted(substitutions(pairs, values, self.symbols)))

    def to_json(self) -> Json:
        knots, coefficients = encode(self.knots), encode(self.coefficients)
        return {"type": "spline", "degree": self.degree, "knots": knots, "coefficients": coefficients}

    def _require_numbers(self) -> None:
        if self.symbols:
            raise InputError(f"numbers are needed, but the symbols {', '.join(self.symbols)} are left; use subs")

    def _polynomial(self, span: int) -> Polynomial:
        self._require_numbers()
        powers = Net((self.degree,), [x for (x,) in self._grid.cell([span]).points]).to_power().values
        start, end = self.knots[span : span + 2]
        local = from_terms({(1,): 1 / (end - start), (0,): -start / (end - start)}, ("t",))
        return Polynomial(from_terms({(k,): c for k, c in enumerate(powers)}, ("t",))(local))

    def _with_scalar(self, other: object, operation: Callable[[Any, Value], Value]) -> Spline:
        try:
            value = control_value(other)
        except InputError:
            return NotImplemented  # type: ignore[no-any-return]
        points = tuple((simplest(operation(x, value)),) for (x,) in self._grid.points)
        return self._of(self._grid._replace(points=points, symbolic=self._grid.symbolic or type(value) is not Fraction))

    def _linear(self, other: object, operation: Callable[[Value, Value], Value]) -> Spline:
        if not isinstance(other, Spline):
            return self._with_scalar(other, operation)
        both = side_by_side([self, other])
        return self._of(both._replace(points=tuple((simplest(operation(a, b)),) for a, b in both.points)))

    def __add__(self, other: object) -> Spline:
        return self._linear(other, add)

    def __sub__(self, other: object) -> Spline:
        return self._linear(other, sub)

    def __rsub__(self, other: object) -> Spline:
        return (-self)._linear(other, add)

    def __mul__(self, other: object) -> Spline:
        if not isinstance(other, Spline):
            return self._with_scalar(other, mul)
        return self._of(_product(self._grid, other._grid))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: object) -> Spline:
        """Divide by a number, or by an expression in symbols."""
        with blame("the divisor"):
            return self._with_scalar(1 / control_value(other), mul)

    def __neg__(self) -> Spline:
        return self * -1

    def __eq__(self, other: object) -> bool:
        """Compare the data. `same_curve` compares the functions."""
        return self._grid == other._grid if isinstance(other, Spline) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._grid)

    def __repr__(self) -> str:
        return f"Spline({self.degree}, {show(self.knots)}, {show(self.coefficients)})"

    def __reduce__(self) -> tuple[object, ...]:
        return Spline, (self.degree, self.knots, self.coefficients)


def side_by_side(splines: Sequence[Spline]) -> Grid:
    """Return the curve that has the splines as coordinates, in the least basis that holds them all."""
    bases = [spline._grid.bases[0] for spline in splines]
    basis = bases[0] if all(each == bases[0] for each in bases) else require_size([joint_basis(bases, max)])[0]
    symbolic = any(spline._grid.symbolic for spline in splines)
    _refuse_mixture([spline._grid for spline in splines])
    columns = [[x for (x,) in spline._grid._replace(symbolic=symbolic).converted([basis]).points] for spline in splines]
    return Grid((basis,), tuple(zip(*columns)), None, symbolic)


def _refuse_mixture(grids: Sequence[Grid]) -> None:
    if any(grid.is_irrational for grid in grids) and any(grid.symbolic and grid.symbols() for grid in grids):
        raise InputError(MIXED)


def _read_values(values: Iterable[object], name: str) -> tuple[tuple[Value], ...]:
    def read(value: Any, place: str) -> Value:
        if type(value) in (int, Fraction):
            return argument(value, place)
        with blame(place):
            return control_value(value)  # type: ignore[no-any-return]

    return tuple([(read(*item),) for item in flatten(values, name, 1)[1]])


def _product(a: Grid, b: Grid) -> Grid:
    """Multiply the Bézier pieces span by span, and read each coefficient off a blossom."""
    _refuse_mixture([a, b])
    (target,) = require_size([joint_basis([*a.bases, *b.bases], sum)])
    (degree, knots), symbolic = target, a.symbolic or b.symbolic
    factorials = [math.factorial(k) * math.factorial(degree - k) for k in range(degree + 1)]
    points: list[tuple[Value]] = []
    for span in target.spans():
        (left, over), (right, under) = (_scaled_bezier(grid, *knots[span : span + 2]) for grid in (a, b))
        piece: list[Any] = [0] * (degree + 1)
        for i, x in enumerate(left):
            for j, y in enumerate(right, i):
                piece[j] += x * y
        piece, done = list(map(mul, piece, factorials)), len(points)
        (low, high, *window), _ = cleared(knots[span : span + 2] + knots[done + 1 : span + degree + 1])
        ends, scale = [low] * degree + [high] * degree, over * under * factorials[0]
        scale *= (high - low) ** degree if type(low) is int else 1
        for j in range(span + 1 - done):
            total = sum(map(mul, blossom(ends, window[j : j + degree]), piece))
            points.append((divided(total, scale) if symbolic else ratio(total, scale),))
    return Grid((target,), tuple(points), None, symbolic)


def _scaled_bezier(grid: Grid, lower: Fraction, upper: Fraction) -> tuple[list[Any], int]:
    """Return the Bézier coefficients on part of a span, each times its binomial, and their denominator."""
    degree, knots = basis = grid.bases[0]
    span = basis.span_at(lower)
    (low, high, *window), _ = cleared((lower, upper, *knots[span - degree + 1 : span + degree + 1]))
    values = [x for (x,) in grid.points[span - degree : span + 1]]
    values, common = (values, 1) if grid.symbolic else over_common_denominator(values)
    rows = [blossom(window, [low] * (degree - i) + [high] * i) for i in range(degree + 1)]
    return [math.comb(degree, i) * sum(map(mul, row, values)) for i, row in enumerate(rows)], common * sum(rows[0])
