"""What every shape has in common, and the functions by which other packages reach its insides."""

from __future__ import annotations

from abc import ABCMeta, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from exactgeo.algebra.numbers import count
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError, quote
from exactgeo.results import Json
from exactgeo.shapes.rational_map import RationalMap

Form = TypeVar("Form")


class _Kind(ABCMeta):
    """Makes a shape a `Curve` or a `Surface` by its count of parameters, as one class serves for every formula."""

    def __instancecheck__(cls, instance: object) -> bool:
        if not type.__instancecheck__(cls, instance):
            return False
        count = cls.__dict__.get("_COUNT")
        return count is None or count == instance._parameter_count  # type: ignore[attr-defined]


class Shape(Shown, metaclass=_Kind):
    """A map from parameters to points. Shapes are immutable, and equal when their data are."""

    __slots__ = ("_derived",)
    _derived: dict[object, Any]

    @property
    @abstractmethod
    def dimension(self) -> int:
        """The number of coordinates of a point."""

    @property
    @abstractmethod
    def symbols(self) -> tuple[str, ...]:
        """The names of the symbols that `subs` can replace."""

    @abstractmethod
    def __call__(self, *parameters: Any) -> tuple[Any, ...]:
        """Return the point at the parameters."""

    @abstractmethod
    def to_json(self) -> Json:
        """Return the shape as a dict, with numbers as text."""

    def pieces(self) -> tuple[Shape, ...]:
        """Return the parts that are each given by one formula."""
        return (self,)

    @abstractmethod
    def _arguments(self) -> tuple[object, ...]:
        """Return the arguments that construct an equal shape."""

    @abstractmethod
    def _rational_map(self) -> RationalMap:
        """Return the shape as quotients of integer polynomials, or raise `InputError`."""

    @abstractmethod
    def _check_parameters(self, parameters: Sequence[object]) -> list[Any]:
        """Return exact parameters, having checked their number and that they are in the domain."""

    @abstractmethod
    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        """Return each parameter's range, with any irrational end moved slightly inward."""

    def _check_symbolic_parameters(self, parameters: Sequence[object]) -> list[Any]:
        """Do as `_check_parameters` does, and let symbols pass where one formula holds."""
        return self._check_parameters(parameters)

    def _landmarks(self) -> Sequence[Sequence[Fraction]]:
        """Return points that show roughly where the shape is. They affect speed, never an answer."""
        return ()

    def _pieces_at(self, parameters: Sequence[object]) -> list[tuple[Shape, list[Any]]]:
        """Return the pieces that hold checked parameters, in order, each with its own parameters there."""
        return [(self, list(parameters))]

    def _require_numbers(self) -> None:
        if self.symbols:
            raise InputError(f"numbers are needed, but the symbols {', '.join(self.symbols)} are left; use subs")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Shape):
            return NotImplemented
        return type(self) is type(other) and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(self._arguments())

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self._arguments()


def require_shape(shape: object) -> Shape:
    if not isinstance(shape, Shape):
        raise InputError(f"shape must be a curve or a surface, not {quote(shape)}")
    return shape


def require_parameter_count(given: int, expected: int, what: str = "parameter") -> None:
    if given != expected:
        raise InputError(f"the shape takes {expected} {what}{'s' * (expected > 1)}, not {given}")


def derivative_orders(orders: Sequence[int], parameters: int) -> list[int]:
    """Return one order a parameter. A curve's is 1 by default."""
    if not orders and parameters == 1:
        return [1]
    require_parameter_count(len(orders), parameters, "derivative order")
    return [count(order, "a derivative's order") for order in orders]


def derived(shape: Shape, key: object, build: Callable[[], Form]) -> Form:
    """Return a form that is derived from a shape. It is built once, and lives as long as the shape."""
    try:
        kept = shape._derived
    except AttributeError:
        kept = shape._derived = {}
    if key not in kept:
        kept[key] = build()
    return kept[key]  # type: ignore[no-any-return]


def require_numbers(shape: Shape) -> None:
    """Raise `InputError` if the shape has symbols."""
    shape._require_numbers()


def inner_box(shape: Shape) -> list[tuple[Fraction, Fraction]]:
    """Return each parameter's range, with any irrational end moved slightly inward."""
    return shape._inner_box()


def rational_map(shape: Shape) -> RationalMap:
    """Return a shape of one formula as quotients of integer polynomials, or raise `InputError`."""
    return shape._rational_map()


def landmarks(shape: Shape) -> Sequence[Sequence[Fraction]]:
    """Return points that show roughly where the shape is. They affect speed, never an answer."""
    return shape._landmarks()


def checked_parameters(shape: Shape, parameters: Sequence[object]) -> list[Any]:
    """Return exact parameters, having checked their number and that they are in the domain."""
    return shape._check_parameters(parameters)


def formulas_at(shape: Shape, parameters: Sequence[object], *, symbolic: bool = False) -> list[tuple[Shape, list[Any]]]:
    """Return those of `shape.pieces()` that hold the parameters, in order, each with its own parameters there.

    Each runs the same way as the shape. With `symbolic`, a parameter may be a symbol along a single piece.
    """
    return shape._pieces_at((shape._check_symbolic_parameters if symbolic else shape._check_parameters)(parameters))
