"""The offset of a plane curve that has several pieces, or rational ones."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactgeo.algebra.expressions.parser import substitutions
from exactgeo.algebra.expressions.trees import negate, write
from exactgeo.algebra.numbers import Coordinates, RationalLike, Rows, to_literal, to_text
from exactgeo.algebra.rational_function import Symbolic, Value
from exactgeo.algebra.reals.algebraic import Algebraic, real, simplest_type
from exactgeo.algebra.reals.lazy_arithmetic import exact_value, value
from exactgeo.algebra.reals.tree_values import lazy_value
from exactgeo.errors import InputError, blame
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve, is_transcendental, point_at_real, read_affine, transformed
from exactgeo.shapes.parametric import KnownParameter, Parametric
from exactgeo.shapes.piecewise.pieces import Piece, all_pieces, pieces_of
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import Shape, require_parameter_count
from exactgeo.shapes.trimmed import _forwards


class OffsetCurve(Curve):
    """The points `distance` along the unit normal of `basis`, at the same parameters. `offset` makes these.

    An affine image of an offset need not be one, so the map that `transform` gives it is kept, in `matrix` and `shift`.

    In JSON it has the type `offset`, and the fields `basis` and `distance`, with any `matrix` and `shift`.
    """

    __slots__ = ("_basis", "_distance", "_matrix", "_shift")

    def __init__(
        self, basis: Curve, distance: RationalLike, matrix: Rows | None = None, shift: Coordinates | None = None
    ) -> None:
        from exactgeo.shapes.offsets import read_distance, require_normals

        if isinstance(basis, Parametric):
            raise InputError("the offset of a Parametric is a Parametric; use offset")
        require_normals(basis, "basis")
        self._basis, self._distance = basis, read_distance(distance)
        self._matrix, steps = read_affine(matrix, shift, 2, algebraic=True)
        self._shift = tuple(steps)
        if any(isinstance(x, Symbolic) for row in (*(self._matrix or ()), steps) for x in row):
            raise InputError("an offset takes a map of numbers, not of symbols")

    @property
    def basis(self) -> Curve:
        return self._basis

    @property
    def distance(self) -> Fraction | str:
        """A `Fraction`, or text if it is not rational."""
        return self._distance if isinstance(self._distance, Fraction) else write(self._distance)

    @property
    def domain(self) -> Any:
        return self._basis.domain

    @property
    def dimension(self) -> int:
        return len(self._shift)

    @property
    def symbols(self) -> tuple[str, ...]:
        return ()

    def __call__(self, *parameters: Any) -> tuple[Any, ...]:
        """Return the exact point, which is algebraic where the basis is rational and the parameter algebraic."""
        from exactgeo.shapes.piecewise.charts import number_of

        if len(parameters) == 1 and is_transcendental(parameters[0]):
            return point_at_real(self, parameters[0])
        formula, (own,) = self._pieces_at(self._check_parameters(parameters))[-1]
        if not isinstance(formula, Parametric):
            return formula(own)
        own = own.tree if isinstance(own, KnownParameter) else own
        at, finish = {formula.parameters[0]: number_of(own)}, exact_value if isinstance(own, Fraction) else value
        return tuple(finish(lazy_value(tree, at)) for tree in formula._trees)

    def reverse(self) -> OffsetCurve:
        return OffsetCurve(self._basis.reverse(), write(negate(self._distance)), self._matrix, self._shift)  # type: ignore[arg-type]

    def split(self, t: RationalLike) -> tuple[Curve, Curve]:
        return self._split_by_restricting(t)

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> OffsetCurve:
        rows, steps = read_affine(matrix, offset, self.dimension, algebraic=True)
        columns = (
            tuple(zip(*self._matrix)) if self._matrix else ((Fraction(1), Fraction(0)), (Fraction(0), Fraction(1)))
        )
        product = self._matrix if rows is None else tuple(zip(*transformed(columns, rows, None)))  # type: ignore[arg-type]
        return OffsetCurve(self._basis, self.distance, product, transformed((self._shift,), rows, steps)[0])  # type: ignore[arg-type]

    def subs(self, /, *pairs: object, **values: object) -> OffsetCurve:
        """It has no symbols, so this only checks that none is named."""
        substitutions(pairs, values, ())
        return self

    def pieces(self) -> tuple[Shape, ...]:
        return tuple(piece.as_shape() for piece in all_pieces(self))

    def to_json(self) -> Json:
        document = {"type": "offset", "basis": self._basis.to_json(), "distance": write(self._distance)}
        matrix = {"matrix": [list(map(_number_json, row)) for row in self._matrix]} if self._matrix else {}
        return document | matrix | ({"shift": list(map(_number_json, self._shift))} if any(self._shift) else {})

    def __repr__(self) -> str:
        parts = [repr(self._basis), _literal(self.distance)]
        parts += [f"matrix={_literal(self._matrix)}"] * bool(self._matrix)
        return f"OffsetCurve({', '.join(parts + [f'shift={_literal(self._shift)}'] * any(self._shift))})"

    def _pieces(self) -> list[Piece]:
        from exactgeo.shapes.offsets import offset_pieces

        pieces = pieces_of(self._basis)
        return [part for piece in pieces for part in offset_pieces(piece, self._distance, self._matrix, self._shift)]

    def _arguments(self) -> tuple[object, ...]:
        return self._basis, self.distance, self._matrix, self._shift

    def _rational_map(self) -> RationalMap:
        if len(pieces := self.pieces()) > 1:
            raise InputError(f"one formula is needed, but the shape has {len(pieces)} pieces; use pieces() or --piece")
        return pieces[0]._rational_map()

    def _pieces_at(self, parameters: Sequence[Any]) -> list[tuple[Shape, list[Any]]]:
        held = (piece for piece in all_pieces(self) if piece.ranges[0][0] <= parameters[0] <= piece.ranges[0][1])
        return [_forwards(piece, piece.on_formula(parameters)) for piece in held]

    def _check_parameters(self, parameters: Sequence[Any]) -> list[Any]:
        require_parameter_count(len(parameters), 1)
        with blame("t"):
            t = simplest_type(real(parameters[0]))
        if not self._holds(0, t):
            raise InputError(f"t is outside the domain [{self.domain[0]}, {self.domain[1]}]")
        return [t]

    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        return self._basis._inner_box()


def _number_json(number: Value | Algebraic) -> Json | str:
    return to_text(number) if isinstance(number, Fraction) else number.to_json()


def _literal(item: object) -> str:
    if isinstance(item, tuple):
        return f"[{', '.join(map(_literal, item))}]"
    return to_literal(item) if isinstance(item, Fraction) else repr(item)
