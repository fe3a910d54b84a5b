"""What Bézier curves and patches share: control points with weights, over one parameter or two."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Self

from exactgeo.algebra.expressions.parser import substitutions
from exactgeo.algebra.numbers import Coordinates, Entries, Entry, Rows, over_common_denominator, ratio
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Net, require_degrees, scaled_basis
from exactgeo.algebra.rational_function import (
    Symbolic,
    Value,
    divided,
    simplest,
)
from exactgeo.algebra.reals.algebraic import Algebraic, real
from exactgeo.algebra.reals.field_numbers import in_one_field
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import InputError, blame
from exactgeo.results import Json
from exactgeo.shapes.control_points import (
    MIXED,
    Points,
    are_fractions,
    control_value,
    encode,
    has_irrationals,
    match,
    near_rational,
    nest,
    over_one_field,
    read_points,
    read_weights,
    show,
    substitute,
    symbols_in,
    weight,
)
from exactgeo.shapes.geometry import Mapped, Range, is_irrational, is_transcendental, point_at_real, transformed
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import derivative_orders, require_parameter_count

if TYPE_CHECKING:
    from exactgeo.shapes.piecewise.pieces import Piece

_UNIT = (Fraction(0), Fraction(1))


class TensorBezier(Mapped):
    """Control points and weights, held flat in the order of `Net`."""

    __slots__ = ("_degrees", "_integral", "_is_irrational", "_points", "_symbols", "_weights")
    _TYPE: ClassVar[str]
    _PARAMETERS: ClassVar[tuple[str, ...]]

    def __init__(
        self, points: Iterable[Iterable[Entry | Entries]], weights: Iterable[Entry | Entries] | None = None
    ) -> None:
        self._degrees, self._points = self._read_points(points, "points")
        self._weights: tuple[Fraction, ...] | None = None
        if weights is not None:
            self._weights = read_weights(weights, self._degrees)
        rows = (*self._points, self._weights or ())
        self._symbols, self._is_irrational = (
            ((), False) if are_fractions(rows) else (symbols_in(rows), has_irrationals(rows))
        )
        if self._is_irrational:
            *held, masses = over_one_field(rows)
            self._points, self._weights = tuple(held), masses or None
        self._integral: list[Net] | None = None

    @classmethod
    def _of(cls, degrees: tuple[int, ...], points: Points, weights: tuple[Fraction, ...] | None = None) -> Self:
        """Spare the checks, for rows of as many `Fraction`s each."""
        shape = cls.__new__(cls)
        shape._degrees, shape._points, shape._weights = degrees, points, weights
        shape._symbols, shape._integral, shape._is_irrational = (), None, False
        return shape

    @classmethod
    def _read_points(cls, nested: Any, name: str) -> tuple[tuple[int, ...], Points]:
        degrees, points = read_points(nested, name, len(cls._PARAMETERS), algebraic=True)
        require_degrees(degrees)
        return degrees, points

    @classmethod
    def _from_nets(cls, coordinates: Sequence[Net], weights: Net | None) -> Self:
        """Build a shape from homogeneous coordinates."""
        degrees = coordinates[0].degrees
        points: list[Any] = list(zip(*(net.values for net in coordinates)))
        if weights is None:
            return cls(nest(points, degrees))
        if not all(weights.values):
            raise InputError("a weight would be zero")
        points = [[value / mass for value in point] for point, mass in zip(points, weights.values)]
        return cls(nest(points, degrees), nest(weights.values, degrees))

    @classmethod
    def from_power(cls, coefficients: object, denominator: object = None) -> Self:
        """Build the shape from what `to_power` returns. The denominator's weights must be positive."""
        degrees, vectors = cls._read_points(coefficients, "coefficients")
        nets = [Net(degrees, list(values)).from_power() for values in zip(*vectors)]
        if denominator is None:
            return cls._from_nets(nets, None)
        values = [control_value(value) for value, _ in match(denominator, degrees, "denominator")]
        weights = Net(degrees, values).from_power()
        for value in weights.values:
            weight(value, "each Bernstein coefficient of the denominator")
        return cls._from_nets(nets, weights)

    def to_power(self) -> tuple[Any, Any]:
        """Return the numerator's vector coefficients and the denominator's (or `None`), constant first."""
        coordinates, weights = self._nets()
        vectors = [tuple(map(simplest, v)) for v in zip(*(net.to_power().values for net in coordinates))]
        return nest(vectors, self._degrees), weights and nest(
            list(map(simplest, weights.to_power().values)), self._degrees
        )

    @property
    def points(self) -> tuple[Any, ...]:
        return nest(self._points, self._degrees)

    @property
    def weights(self) -> tuple[Any, ...] | None:
        return self._weights and nest(self._weights, self._degrees)

    @property
    def dimension(self) -> int:
        return len(self._points[0])

    @property
    def symbols(self) -> tuple[str, ...]:
        return self._symbols

    def __call__(self, *parameters: Any) -> tuple[Any, ...]:
        """Return the point at parameters in [0, 1], which may be `Algebraic` or symbols."""
        if len(parameters) == len(self._degrees) == 1 and is_transcendental(parameters[0]):
            return point_at_real(self, parameters[0])  # type: ignore[arg-type]
        exact = self._check_parameters(parameters)
        if self._is_irrational:
            return self._irrational_point(exact)
        if any(isinstance(t, Algebraic) for t in exact):
            return self._rational_map().at_algebraic(exact)
        bases = [scaled_basis(degree, t) for degree, t in zip(self._degrees, exact)]
        *numerators, denominator = (net.at(bases) for net in self._integral_nets())
        if not self._symbols and type(denominator) is int:
            return tuple([ratio(numerator, denominator) for numerator in numerators])
        return tuple(divided(numerator, denominator) for numerator in numerators)

    def derivative(self, *orders: int) -> Self:
        """Return the derivative as a shape of the same kind. Give one order a parameter; a curve's is 1."""
        coordinates, weights = self._nets()
        wanted = derivative_orders(orders, len(self._degrees))
        if weights is None:
            for axis, order in enumerate(wanted):
                for _ in range(min(order, self._degrees[axis] + 1)):
                    coordinates = [net.derivative(axis) for net in coordinates]
            return self._from_nets(coordinates, None)
        require_degrees([max(degree, 1) * (sum(wanted) + 1) for degree in self._degrees])
        denominator = weights
        for power, axis in enumerate((a for a, order in enumerate(wanted) for _ in range(order)), 1):
            coordinates = [_quotient_rule(net, weights, power, axis) for net in coordinates]
            denominator = denominator.times(weights)
        return self._from_nets([net.elevate_to(denominator.degrees) for net in coordinates], denominator)

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Self:
        return type(self)(nest(transformed(self._points, matrix, offset), self._degrees), self.weights)

    def subs(self, /, *pairs: object, **values: object) -> Self:
        """Replace symbols by numbers, polynomials or quotients. It also takes a dict."""
        given = substitutions(pairs, values, self.symbols)
        *points, weights = substitute((*self._points, self._weights or ()), given)
        return type(self)(nest(points, self._degrees), nest(weights, self._degrees) if weights else None)

    def to_json(self) -> Json:
        weights = {"weights": encode(self.weights)} if self._weights else {}
        return {"type": self._TYPE, "points": encode(self.points), **weights}

    def __repr__(self) -> str:
        weights = f", weights={show(self.weights)}" if self._weights else ""
        return f"{type(self).__name__}({show(self.points)}{weights})"

    def _irrational_point(self, parameters: Sequence[Any]) -> tuple[Real | Value | Interval, ...]:
        if any(isinstance(t, Symbolic) for t in parameters):
            raise InputError(MIXED)
        if len(parameters) == 1 and isinstance(parameters[0], Algebraic):
            return point_at_real(self, parameters[0])  # type: ignore[arg-type]
        bases = [scaled_basis(degree, t) for degree, t in zip(self._degrees, in_one_field(parameters))]
        *numerators, denominator = (net.at(bases) for net in self._integral_nets())
        return tuple(simplest(numerator / denominator) for numerator in numerators)

    def _pieces(self) -> list[Piece]:
        return [self._as_piece((_UNIT,) * len(self._degrees))]

    def _as_piece(self, ranges: Sequence[Range]) -> Piece:
        from exactgeo.shapes.piecewise.rational import Patch, Span

        if self._is_irrational:
            from exactgeo.shapes.piecewise.algebraic_pieces import AlgebraicPiece

            return AlgebraicPiece(self, ranges)
        return Span(self, ranges) if len(self._degrees) == 1 else Patch(self, ranges)

    def _restricted(self, box: Sequence[Range]) -> Mapped:
        from exactgeo.shapes.splines.tensor import as_spline

        is_rational = all(isinstance(t, Fraction) for ends in box for t in ends)
        return as_spline(self)._restricted(box) if is_rational else super()._restricted(box)

    def _split(self, axis: int, at: object) -> tuple[Self, Self]:
        t = self._check_parameter(at, self._PARAMETERS[axis])
        if isinstance(t, Algebraic):
            raise InputError(f"{self._PARAMETERS[axis]} must be rational to split this shape there")
        if self._is_irrational and isinstance(t, Symbolic):
            raise InputError(MIXED)
        coordinates, weights = self._nets()
        first, second = zip(*(net.split(axis, t) for net in coordinates))
        before, after = weights.split(axis, t) if weights else (None, None)
        return self._from_nets(first, before), self._from_nets(second, after)

    def _elevate(self, by: Sequence[int]) -> Self:
        degrees = [degree + more for degree, more in zip(self._degrees, by)]
        coordinates, weights = self._nets()
        return self._from_nets([n.elevate_to(degrees) for n in coordinates], weights and weights.elevate_to(degrees))

    def _nets(self) -> tuple[list[Net], Net | None]:
        """Return the homogeneous coordinates, and the weights if there are any."""
        columns = zip(*self._points)
        if self._weights is None:
            return [Net(self._degrees, list(column)) for column in columns], None
        weights = list(self._weights)
        nets = [Net(self._degrees, [c * w for c, w in zip(column, weights)]) for column in columns]
        return nets, Net(self._degrees, weights)

    def _integral_nets(self) -> list[Net]:
        """Return the homogeneous coordinates and then the weights, as integers unless there are symbols."""
        if self._integral is None:
            coordinates, weights = self._nets()
            nets = [*coordinates, weights or Net.ones(self._degrees)]
            if not self._symbols and not self._is_irrational:
                values, _ = over_common_denominator(value for net in nets for value in net.values)
                size = len(self._points)
                nets = [Net(self._degrees, values[i : i + size]) for i in range(0, len(values), size)]
            self._integral = nets
        return self._integral

    def _arguments(self) -> tuple[object, ...]:
        return self.points, self.weights

    def _rational_map(self) -> RationalMap:
        self._require_numbers()
        if self._is_irrational:
            raise InputError("this query needs rational control points and weights")
        ring = rings.rational_ring(len(self._degrees))
        powers = (net.to_power() for net in self._integral_nets())
        return RationalMap.reduce([ring.from_dict(dict(zip(net.indices(), net.values))) for net in powers])

    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        return [(Fraction(0), Fraction(1))] * len(self._degrees)

    def _landmarks(self) -> Sequence[Any]:
        return [tuple(map(near_rational, point)) for point in self._points] if self._is_irrational else self._points

    def _check_parameters(self, parameters: Sequence[object]) -> list[Any]:
        require_parameter_count(len(parameters), len(self._PARAMETERS))
        return [self._check_parameter(*pair) for pair in zip(parameters, self._PARAMETERS)]

    @staticmethod
    def _check_parameter(value: Any, name: str) -> Any:
        with blame(name):
            t = (
                real(value)
                if type(value) not in (Fraction, int, str, float) and is_irrational(value)
                else simplest(value)
            )
        if not isinstance(t, Symbolic) and not 0 <= t <= 1:
            raise InputError(f"{name} is {'below 0' if t < 0 else 'above 1'}, outside the domain [0, 1]")
        return t


def _quotient_rule(numerator: Net, weights: Net, power: int, axis: int) -> Net:
    """Return the numerator, over W**(power + 1), of the derivative of numerator / W**power."""
    first, second = numerator.derivative(axis).times(weights), numerator.times(weights.derivative(axis))
    return Net(first.degrees, [a - power * b for a, b in zip(first.values, second.values)])


def is_rational_net(shape: TensorBezier) -> bool:
    """Whether all its numbers are `Fraction`s."""
    return not (shape._symbols or shape._is_irrational)


def control_net(shape: TensorBezier) -> tuple[Points, tuple[Fraction, ...] | None]:
    """Return the flat control points and weights, for the fast paths that cannot afford to build a piece."""
    return shape._points, shape._weights
