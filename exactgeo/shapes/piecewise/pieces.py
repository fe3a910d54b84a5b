"""A shape's pieces: the parts that are each given by one formula, on a local parameter box [0, 1] or [0, 1]².

`pieces_of` is the one way to get them. They are cached on the shape, and each caches its derived forms.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactgeo.algebra.reals.algebraic import ExactReal
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.errors import InputError, blame
from exactgeo.shapes.geometry import Mapped, Range
from exactgeo.shapes.shape import Shape, derived

if TYPE_CHECKING:
    from exactgeo.shapes.piecewise.rational import RationalPiece

UNIT = (Fraction(0), Fraction(1))


class Piece(ABC):
    """`ranges` are the whole shape's parameters that it covers. `starts_contour`: a path's contour begins with it."""

    ranges: tuple[Range, ...]
    starts_contour = False

    @abstractmethod
    def formula(self) -> Shape:
        """Return a Bézier or a `Parametric` that holds the piece."""

    @abstractmethod
    def on_formula(self, parameters: Sequence[ExactReal]) -> list[Any]:
        """Return the formula's parameters at the whole shape's."""

    @abstractmethod
    def as_shape(self) -> Shape:
        """Return just the piece, as a shape of its own."""

    @abstractmethod
    def clipped(self, box: Sequence[Range]) -> Piece | None:
        """Return the part over a box of the whole shape's parameters, or `None` if that has no interior."""

    @abstractmethod
    def placed(self, lower: ExactReal, upper: ExactReal, *, starts_contour: bool = False) -> Piece:
        """Return a curve's piece as one that covers other parameters."""

    @abstractmethod
    def reversed(self) -> Piece:
        """Return a curve's piece run backwards."""

    def without_poles(self) -> Sequence[Piece]:
        """Return the piece in parts whose weights are positive."""
        return [self]


def all_pieces(shape: Mapped) -> tuple[Piece, ...]:
    """Return one piece for each formula of a bounded shape. It may have symbols, and weights of any sign."""
    return derived(shape, "formulas", lambda: tuple(shape._pieces()))


def pieces_of(shape: Mapped) -> tuple[Piece, ...]:
    """Return the pieces of a bounded shape without symbols, in order of u and then of v.

    A rational one is a `RationalPiece` with positive weights, and any other an `AnalyticPiece`.

    >>> from exactgeo import NURBS
    >>> [span.ranges for span in pieces_of(NURBS(1, [0, 0, 1, 3, 3], [(0, 0), (1, 1), (2, 0)]))]
    [((Fraction(0, 1), Fraction(1, 1)),), ((Fraction(1, 1), Fraction(3, 1)),)]
    """

    def build() -> tuple[Piece, ...]:
        shape._require_numbers()
        return tuple([part for piece in all_pieces(shape) for part in piece.without_poles()])

    return derived(shape, "pieces", build)


def rational_pieces(shape: Mapped, *, whole: bool = False) -> tuple[RationalPiece, ...]:
    """Return `pieces_of`, or with `whole` those of `all_pieces`, for a query that needs a rational shape."""
    from exactgeo.shapes.piecewise.rational import RationalPiece

    pieces = all_pieces(shape) if whole else pieces_of(shape)
    for piece in pieces:
        if not isinstance(piece, RationalPiece):
            message = (
                "this query needs a rational shape, with rational numbers and ends; "
                "a file gives a rounded one with approximate=True or --approximate"
            )
            if not hasattr(shape, "segments"):
                raise InputError(message)
            with blame(f"segments[{int(piece.ranges[0][0])}]"):
                raise InputError(message)
    return pieces  # type: ignore[return-value]


def common_part(ranges: Sequence[Range], box: Sequence[Range]) -> list[Range] | None:
    """Return the intersection of two boxes if it has an interior. An end that does not move stays the same object."""
    part = [(c if c > a else a, d if d < b else b) for (a, b), (c, d) in zip(ranges, box)]
    return part if all(lower < upper for lower, upper in part) else None


def rational_box_inside(box: Sequence[Range], bits: int) -> tuple[list[tuple[Fraction, Fraction]], int]:
    """Move each irrational end inward by 2**-bits at most. Return the box, and the bits, which a narrow one raises."""
    while True:
        inside = [(rationals_around(a, bits)[1], rationals_around(b, bits)[0]) for a, b in box]
        if all(lower < upper for lower, upper in inside):
            return inside, bits
        bits *= 2
