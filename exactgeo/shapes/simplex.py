"""Polynomials in Bézier form on a simplex of any dimension.

We depart from Goodman and Peters in these ways:

- Inequality (3.5) repeats the index i, and one must be j. In Theorem 4.2, k_l is γ_l.
- In the third case of adjacency, F_W(j) = F_U(j − 1) and F_W(1) = F_U(m) + 1, unless F_U(m) = k.
- Theorem 5.1 needs each cell's vertices in the order of (S1), which is the order here.
- Lemma 2.2 holds on every face, not only on consecutive vertices, so `restrict` takes any.
- `method="averaging"` is Theorem 4.2, for k = 2. The default walks from cell to neighbouring cell, with one run of de
  Casteljau's algorithm each. That extrapolates, which is harmless in exact arithmetic. It is quicker, and serves any k.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import repeat
from typing import Any

from flint import fmpq_mpoly

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy, substitutions
from exactgeo.algebra.expressions.trees import in_order
from exactgeo.algebra.numbers import (
    Entries,
    Entry,
    EntryRows,
    count,
    over_common_denominator,
    point,
    ratio,
    rational,
    sequence,
)
from exactgeo.algebra.polynomial import Polynomial, Scalar, in_variables, scalar, used_variables, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Row
from exactgeo.algebra.rational_function import Value
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import Point
from exactgeo.results import Json, Verdict
from exactgeo.shapes.axes import axes_of, default_axes, given_axes
from exactgeo.shapes.control_points import encode, show, symbols_in
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import Shape, require_parameter_count
from exactgeo.shapes.simplices import forms, nets, subdivision
from exactgeo.shapes.simplices.barycentric import Frame
from exactgeo.shapes.simplices.casteljau import Index, Lattice
from exactgeo.shapes.simplices.coefficients import read_coefficients, read_values
from exactgeo.shapes.triangulation import StandardTriangulation, combined, vertex_numbers


class BezierSimplex(Shape):
    """A polynomial on the simplex with those `vertices`, by its coefficients `{multi-index: value}`.

    The values are all numbers, or all vectors. The arguments of a call are a point's Cartesian coordinates.

    >>> p = BezierSimplex([(0, 0), (2, 0), (0, 2)], {(1, 0, 0): 1, (0, 1, 0): 3, (0, 0, 1): 0})
    >>> p(1, "1/2"), p.to_polynomial()
    (Fraction(7, 4), Polynomial('x - 1/2*y + 1'))
    >>> (p * p).net_is_convex().witness.excess
    Fraction(2, 1)
    """

    # A column holds one coordinate of every coefficient, times the denominator: as integers, unless there are symbols.
    __slots__ = ("_columns", "_denominator", "_frame", "_is_scalar", "_lattice", "_symbols")
    _columns: Sequence[Row]
    _denominator: int
    _frame: Frame
    _is_scalar: bool
    _lattice: Lattice
    _symbols: tuple[str, ...]

    def __init__(
        self, vertices: EntryRows, coefficients: Mapping[tuple[int, ...], Entry | Entries] | Iterable[Entry | Entries]
    ) -> None:
        frame = Frame.read(vertices)
        self._hold(frame, *read_coefficients(coefficients, frame.dimension))

    @classmethod
    def from_polynomial(
        cls, polynomial: Any, vertices: object, degree: int | None = None, *, variables: Any = None
    ) -> BezierSimplex:
        """Write a polynomial, or a list of them, on a simplex. Names that are not among `variables` stay symbols.

        >>> BezierSimplex.from_polynomial("x^2", [[-1], [1]])
        BezierSimplex([[-1], [1]], {(2, 0): 1, (1, 1): -1, (0, 2): 1})
        """
        frame, is_scalar = Frame.read(vertices), not isinstance(polynomial, list | tuple)
        given = [polynomial] if is_scalar else polynomial
        if not given:
            raise InputError("the list of polynomials is empty")
        polynomials = [Polynomial(each) for each in given]
        if variables is None:
            axes = axes_of(polynomials, frame.space, ordered=all(isinstance(each, Polynomial) for each in given))
        else:
            axes = given_axes(variables, frame.space)
        symbols = in_order({name for p in polynomials for name in used_variables(p)} - set(axes))
        powers = [in_variables(p, axes + symbols) for p in polynomials]
        least = max((sum(e[: frame.space]) for p in powers for e in rings.monomials(p)), default=0)
        if degree is not None and count(degree, "degree") < least:
            raise InputError(f"degree is {degree}, below the polynomial's own degree of {least}")
        lattice = Lattice(frame.dimension, least if degree is None else int(degree)).within_limits()
        columns = [forms.from_form(lattice, forms.form_on(frame, p, lattice.degree), symbols) for p in powers]
        return cls.__new__(cls)._hold(frame, lattice, columns, is_scalar)

    @classmethod
    def from_function(cls, function: Callable[..., Any], vertices: Iterable[Entries], degree: int) -> BezierSimplex:
        """Apply the Bernstein operator: the coefficients are the values `function(*point)` at the net's points.

        >>> BezierSimplex.from_function(abs, [[-1], [1]], 2).to_polynomial()
        Polynomial('1/2*x**2 + 1/2')
        """
        if not callable(function):
            raise InputError(f"function must be callable, not {quote(function)}")
        frame = Frame.read(vertices)
        lattice = Lattice(frame.dimension, count(degree, "degree", 1)).within_limits()
        values = [function(*frame.lattice_point(index)) for index in lattice.indices]
        return cls.__new__(cls)._hold(frame, lattice, *read_values(values, lattice, "the function's value at "))

    @property
    def vertices(self) -> tuple[Point, ...]:
        return self._frame.vertices

    @property
    def domain(self) -> Polytope:
        return Polytope(self.vertices)

    @property
    def degree(self) -> int:
        return self._lattice.degree

    @property
    def coefficients(self) -> dict[Index, Any]:
        """A new dict of the coefficients, from (degree, 0, ..., 0) down in lexicographic order."""
        columns = self._values()
        return dict(zip(self._lattice.indices, columns[0] if self._is_scalar else zip(*columns)))

    @property
    def dimension(self) -> int:
        """The number of coordinates of a value: 1 for a scalar."""
        return len(self._columns)

    @property
    def symbols(self) -> tuple[str, ...]:
        return self._symbols

    def barycentric(self, point: Any) -> tuple[Any, ...]:
        """Return the barycentric coordinates of a point of the simplex's affine hull."""
        return tuple(self._frame.coordinates([1, *self._exact(sequence(point, "point"))]))

    def __call__(self, *parameters: Any) -> Any:
        """Return the value at a point of the simplex's affine hull. Coordinates may be `Algebraic`, or symbols."""
        exact = self._exact(parameters)
        weights = self._frame.coordinates([1, *exact])
        if any(isinstance(x, Algebraic) for x in exact):
            return self._packed(self._rational_map().at_algebraic(exact))
        return self._blossom([weights] * self.degree)

    def blossom(self, *points: Any) -> Any:
        """Return the value of the symmetric, multi-affine form whose diagonal is the polynomial."""
        if len(points) != self.degree:
            raise InputError(f"the blossom takes {self.degree} points, one for each degree, not {len(points)}")
        weights = list(map(self.barycentric, points))
        self._require_one_kind([u for each in weights for u in each])
        return self._blossom(weights)

    def derivative(self, *directions: Any) -> BezierSimplex:
        """Differentiate along each of the vectors in turn. They are not normalised."""
        if not directions:
            raise InputError("give a direction to differentiate along, as in derivative((1, 0))")
        result = self
        for direction in directions:
            entries = sequence(direction, "direction")
            if any(isinstance(x, Polynomial) or is_sympy(x) for x in entries):
                result = result._derivative_along_symbols(entries)
                continue
            vector = (0, *point(entries, self._frame.space, "direction"))
            weights, scale = over_common_denominator(self._frame.coordinates(vector, "direction"))
            lattice, weights = result._lattice, [result.degree * weight for weight in weights]
            if lattice.degree:
                columns = [lattice.step(column, weights) for column in result._columns]
                result = result._like(self._frame, lattice.lower(), columns, scale)
            else:
                result *= 0
        return result

    def to_polynomial(self, variables: object = None) -> Any:
        """Return the power form: a `Polynomial`, or a tuple of them.

        In a larger space it uses only the first coordinates that are independent on the simplex.
        """
        axes = default_axes(self._frame.space) if variables is None else given_axes(variables, self._frame.space)
        if shared := set(axes) & set(self._symbols):
            raise InputError(f"{min(shared)} names both an axis and a symbol; give other variables")
        return self._packed([wrap(each, axes + self._symbols) for each in self._powers()])

    def graph(self) -> BezierSimplex:
        """Return the map from x to (x, p(x)). Its coefficients are the points of the Bézier net."""
        source = self if self.degree else self.elevate()
        columns = [*zip(*map(self._frame.lattice_point, source._lattice.indices)), *source._values()]
        return object.__new__(BezierSimplex)._hold(self._frame, source._lattice, columns, False)

    def elevate(self, by: int = 1) -> BezierSimplex:
        """Return the same polynomial, written at a higher degree."""
        lattice = Lattice(self._frame.dimension, self.degree + count(by, "by")).within_limits()
        own = self._forms(self._symbols)
        ones = rings.pairwise_sum(own[0].context().gens()[: lattice.dimension + 1]) ** int(by)
        return self._of_forms(lattice, [form * ones for form in own], self._symbols, self._is_scalar)

    def on(self, vertices: Any) -> BezierSimplex:
        """Return the same polynomial on any simplex of this one's affine hull, of any dimension (Theorem 4.1)."""
        target, result = Frame.read(vertices), self
        if target.space != self._frame.space:
            raise InputError(f"vertices have {target.space} coordinates, but the space has {self._frame.space}")
        placed: list[int] = []
        for number, vertex in enumerate(target.vertices):
            weights, total = over_common_denominator(result._frame.coordinates((1, *vertex), f"vertices[{number}]"))
            # The target is not degenerate, so its vertex needs one of those that have not been replaced.
            placed.append(moved := next(i for i, weight in enumerate(weights) if weight and i not in placed))
            frame = Frame([vertex if i == moved else old for i, old in enumerate(result.vertices)])
            columns = [self._lattice.move(column, moved, weights) for column in result._columns]
            result = result._like(frame, self._lattice, columns, total**self.degree)
        return result.face(placed)

    def face(self, numbers: Sequence[int]) -> BezierSimplex:
        """Return the polynomial on the vertices with those numbers, in that order. With all of them, it reorders."""
        chosen = vertex_numbers(numbers, self._frame.dimension, "numbers")
        if len(chosen) < 2:
            raise InputError("a face needs at least 2 vertices")
        columns = [self._lattice.face(column, chosen) for column in self._columns]
        return self._like(Frame([self.vertices[i] for i in chosen]), Lattice(len(chosen) - 1, self.degree), columns)

    def subdivide(self, k: int = 2, *, method: str = "walk") -> tuple[BezierSimplex, ...]:
        """Return the polynomial on each cell of `StandardTriangulation(k, m)`, in its order.

        `method` changes only the time. "averaging" is the algorithm of Theorem 4.2, for k = 2.
        """
        cells = StandardTriangulation(k, self._frame.dimension)
        parts, scale = subdivision.subdivide(self._lattice, self._columns, cells, method)
        return tuple(self._like(frame, self._lattice, parts[each], scale) for frame, each in cells._frames(self._frame))

    def net(self, k: int = 1) -> nets.BezierNet:
        """Return the Bézier net, or the composite of the nets on the cells of `subdivide(k)`."""
        source = self if self.degree else self.elevate()
        cells = StandardTriangulation(k, self._frame.dimension)
        if cells.k == 1:
            return nets.BezierNet(source)
        fine = Lattice(cells.m, cells.k * source.degree).within_limits()
        parts, scale = subdivision.subdivide(source._lattice, source._columns, cells, "walk")
        values: dict[Index, Any] = {}
        for corners, each in cells._cells():
            values.update(zip((combined(index, corners) for index in source._lattice.indices), zip(*parts[each])))
        columns = [list(column) for column in zip(*map(values.__getitem__, fine.indices))]
        return nets.BezierNet(source._like(self._frame, fine, columns, scale))

    def net_is_convex(self) -> Verdict:
        """Decide by Theorem 3.1. A false verdict's witness is the first inequality that fails.

        A convex net makes the polynomial convex, but not the other way round: for that, see `prove_convex`.
        """
        return nets.convexity(self)

    def convex_order(self, *, budget: int = 1_000_000) -> Index | None:
        """Return the first order of the vertices in which the net is convex, for `face`, or `None` if there is none.

        It raises `UndecidedError` after trying `budget` partial orders, which takes more than 9 dimensions.
        """
        return nets.convex_order(self, count(budget, "budget", 1))

    def subs(self, /, *pairs: object, **values: object) -> BezierSimplex:
        """Replace symbols by numbers or polynomials. It also takes a dict."""
        given = substitutions(pairs, values, self.symbols)
        columns = [[scalar(Polynomial(c, self._symbols).subs(given)) for c in column] for column in self._values()]
        return object.__new__(BezierSimplex)._hold(self._frame, self._lattice, columns, self._is_scalar)

    def __mul__(self, other: object) -> BezierSimplex:
        """Multiply by a number, a symbol, or a polynomial on the same vertices. At most one is vector valued."""
        other = self._operand(other)
        if other is None:
            return NotImplemented
        if not self._is_scalar and not other._is_scalar:
            raise InputError("one of the factors must be scalar")
        lattice = Lattice(self._frame.dimension, self.degree + other.degree).within_limits()
        symbols = in_order({*self._symbols, *other._symbols})
        products = [rings.product(a, b) for a in self._forms(symbols) for b in other._forms(symbols)]
        return self._of_forms(lattice, products, symbols, self._is_scalar and other._is_scalar)

    def __truediv__(self, other: Any) -> BezierSimplex:
        """Divide by a number."""
        return self * (1 / rational(other))

    def __add__(self, other: object) -> BezierSimplex:
        return self._termwise(other, operator.add)

    def __sub__(self, other: object) -> BezierSimplex:
        return self._termwise(other, operator.sub)

    def __rsub__(self, other: object) -> BezierSimplex:
        return (-self).__add__(other)

    def __neg__(self) -> BezierSimplex:
        return self._like(self._frame, self._lattice, [[-value for value in column] for column in self._columns])

    __radd__, __rmul__ = __add__, __mul__

    def to_json(self) -> Json:
        pairs = [[list(index), encode(value)] for index, value in self.coefficients.items()]
        return {"type": "simplex", "vertices": encode(self.vertices), "coefficients": pairs}

    def __repr__(self) -> str:
        pairs = ", ".join(f"{index}: {show(value)}" for index, value in self.coefficients.items())
        return f"BezierSimplex({show(self.vertices)}, {{{pairs}}})"

    def _derivative_along_symbols(self, direction: Sequence[Value]) -> BezierSimplex:
        with blame("direction"):
            require_parameter_count(len(direction), self._frame.space, "coordinate")
            vector = (0, *map(scalar, direction))
        weights = [self.degree * weight for weight in self._frame.coordinates(vector, "direction")]
        if not self.degree:
            return self * 0
        columns = [list(map(scalar, self._lattice.step(list(column), weights))) for column in self._values()]
        return object.__new__(BezierSimplex)._hold(self._frame, self._lattice.lower(), columns, self._is_scalar)

    def _hold(self, frame: Frame, lattice: Lattice, columns: Sequence[Any], is_scalar: bool) -> BezierSimplex:
        """Take columns of scalars."""
        self._frame, self._lattice, self._is_scalar = frame, lattice, is_scalar
        self._symbols = symbols_in(columns)
        self._columns, self._denominator = [list(column) for column in columns], 1
        if not self._symbols:
            flat, self._denominator = over_common_denominator(value for column in columns for value in column)
            self._columns = [flat[i : i + lattice.size] for i in range(0, len(flat), lattice.size)]
        return self

    def _like(self, frame: Frame, lattice: Lattice, columns: Sequence[Row], scale: int = 1) -> BezierSimplex:
        """Return the simplex of columns that were computed from this one's, and are `scale` times too large."""
        result = object.__new__(BezierSimplex)
        if self._symbols:
            scalars = [[scalar(value * Fraction(1, scale)) for value in column] for column in columns]
            return result._hold(frame, lattice, scalars, self._is_scalar)
        denominator = self._denominator * scale
        common = math.gcd(denominator, *(math.gcd(denominator, *column) for column in columns))
        result._columns = columns if common == 1 else [[value // common for value in column] for column in columns]
        result._frame, result._lattice, result._denominator = frame, lattice, denominator // common
        result._is_scalar, result._symbols = self._is_scalar, ()
        return result

    def _values(self) -> Sequence[Sequence[Scalar]]:
        if self._symbols:
            return self._columns
        quotient = Fraction if self._denominator.bit_length() < 64 else ratio
        return [list(map(quotient, column, repeat(self._denominator))) for column in self._columns]

    def _packed(self, coordinates: Sequence[Value | Algebraic]) -> Any:
        return coordinates[0] if self._is_scalar else tuple(coordinates)

    def _forms(self, symbols: tuple[str, ...]) -> list[fmpq_mpoly]:
        return [forms.to_form(self._lattice, column, symbols) / self._denominator for column in self._columns]

    def _powers(self) -> list[fmpq_mpoly]:
        return [forms.polynomial_of(self._frame, form) for form in self._forms(self._symbols)]

    def _of_forms(
        self, lattice: Lattice, parts: list[fmpq_mpoly], symbols: tuple[str, ...], is_scalar: bool
    ) -> BezierSimplex:
        columns = [forms.from_form(lattice, form, symbols) for form in parts]
        return object.__new__(BezierSimplex)._hold(self._frame, lattice, columns, is_scalar)

    def _blossom(self, arguments: Sequence[Sequence[Any]]) -> Any:
        columns, denominator = self._columns, self._denominator
        heights = (
            [max(abs(u.numerator), u.denominator) for u in each if isinstance(u, Fraction)] for each in arguments
        )
        bits = sum(max(each, default=0).bit_length() for each in heights)
        limits.require("NUMBER_BITS", bits, "the number of bits in a value")
        for done, weights in enumerate(arguments):
            if all(isinstance(weight, Fraction) for weight in weights):
                weights, scale = over_common_denominator(weights)
                denominator *= scale
            columns = [self._lattice.lower(done).step(column, weights) for column in columns]
        values = [value * Fraction(1, denominator) for (value,) in columns]
        return self._packed([value if isinstance(value, Algebraic) else scalar(value) for value in values])

    def _operand(self, other: object) -> BezierSimplex | None:
        if isinstance(other, BezierSimplex):
            if other.vertices != self.vertices:
                raise InputError("the polynomials are on different vertices; bring one over with on(vertices)")
            return other
        try:
            columns = None if isinstance(other, str | Mapping) else [[scalar(other)]]
        except InputError:
            return None
        constant = Lattice(self._frame.dimension, 0)
        return None if columns is None else object.__new__(BezierSimplex)._hold(self._frame, constant, columns, True)

    def _termwise(self, other: object, operation: Callable[[Value, Value], Value]) -> BezierSimplex:
        other = self._operand(other)
        if other is None:
            return NotImplemented  # type: ignore[no-any-return]
        if (self._is_scalar, self.dimension) != (other._is_scalar, other.dimension):
            raise InputError("the terms must both be scalar, or have values with equally many coordinates")
        a, b = (each.elevate(max(self.degree, other.degree) - each.degree) for each in (self, other))
        columns = [list(map(scalar, map(operation, *pair))) for pair in zip(a._values(), b._values())]
        return object.__new__(BezierSimplex)._hold(self._frame, a._lattice, columns, self._is_scalar)

    def _exact(self, coordinates: Sequence[Any]) -> list[Any]:
        require_parameter_count(len(coordinates), self._frame.space, "coordinate")
        with blame("point"):
            exact = [x if isinstance(x, Algebraic) and not x.is_rational else scalar(x) for x in coordinates]
        self._require_one_kind(exact)
        return exact

    def _require_one_kind(self, values: Sequence[Value | Algebraic]) -> None:
        kinds = set(map(type, values))
        if Algebraic in kinds and (Polynomial in kinds or self._symbols):
            raise InputError("irrational numbers and symbols cannot be mixed; use subs")

    def _check_parameters(self, parameters: Sequence[Any]) -> list[Any]:
        exact = self._exact(parameters)
        if exact not in self.domain:
            raise InputError("the point is outside the simplex")
        return exact

    def _arguments(self) -> tuple[object, ...]:
        return self.vertices, tuple(self.coefficients.items())

    def _rational_map(self) -> RationalMap:
        self._require_numbers()
        return RationalMap.reduce([*self._powers(), rings.rational_ring(self._frame.space).constant(1)])

    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        raise InputError("this query needs parameters that range over a box, so it does not take a BezierSimplex")

    def _landmarks(self) -> Sequence[Any]:
        return list(zip(*self._values()))


def frame_of(simplex: BezierSimplex) -> Frame:
    """Return the vertices, with their barycentric coordinates."""
    return simplex._frame


def is_scalar(simplex: BezierSimplex) -> bool:
    """Whether its values are numbers, and not vectors."""
    return simplex._is_scalar
