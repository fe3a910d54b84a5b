"""The part of a curve or a surface between algebraic parameters, where no control points could hold it exactly."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Self

from exactgeo.algebra.expressions.trees import negate, substitute, write
from exactgeo.algebra.numbers import Coordinates, RationalLike, Rows, to_literal, to_text
from exactgeo.algebra.rational_function import has_symbols
from exactgeo.algebra.reals import balls
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, real, simplest_type
from exactgeo.algebra.reals.lazy import lazily
from exactgeo.errors import InputError, blame, quote
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve, Mapped, Range, RangeLike, Surface, read_range
from exactgeo.shapes.parametric import KnownParameter, Parametric
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import Piece, all_pieces, rational_box_inside
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import Shape, require_parameter_count
from exactgeo.shapes.splines.tensor import TensorSpline


class _Trimmed(Mapped):
    __slots__ = ("_basis", "_box")
    _basis: Any

    def _hold(self, basis: Mapped, ranges: Sequence[RangeLike]) -> None:
        if isinstance(basis, TensorSpline) and any(each.has_symbols for each in basis._grid.bases):
            raise InputError("a shape with symbols among its knots cannot be trimmed at numbers; use subs")
        self._basis = basis
        self._box = tuple(
            basis._checked_range(axis, read_range(ends, "domain"), ("lower", "upper"))
            for axis, ends in enumerate(ranges)
        )

    @property
    def domain(self) -> Any:
        """A pair, or one pair a parameter. An end is a `Fraction` or an irrational `Algebraic`."""
        return self._box[0] if len(self._box) == 1 else self._box

    @property
    def dimension(self) -> int:
        return int(self._basis.dimension)

    @property
    def symbols(self) -> tuple[str, ...]:
        return tuple(self._basis.symbols)

    def __call__(self, *parameters: RationalLike) -> tuple[Any, ...]:
        return tuple(self._basis(*self._on_basis(self._check_parameters(parameters))))

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Self:
        return self._with(self._basis.transform(matrix, offset))

    def subs(self, /, *pairs: object, **values: object) -> Self:
        """Replace symbols by numbers, polynomials or quotients. It also takes a dict."""
        return self._with(self._basis.subs(*pairs, **values))

    def derivative(self, *orders: int) -> Self:
        """Return the derivative, on the same domain. Give one order a parameter; a curve's is 1."""
        if not hasattr(self._basis, "derivative"):
            raise InputError("a path has no derivative of its own; take those of its segments")
        return self._with(self._basis.derivative(*orders))

    def pieces(self) -> tuple[Shape, ...]:
        return tuple(piece.as_shape() for piece in all_pieces(self))

    def to_json(self) -> Json:
        ranges = [[to_text(x) if isinstance(x, Fraction) else x.to_json() for x in ends] for ends in self._box]
        return {"type": "trimmed", "basis": self._basis.to_json(), "domain": ranges[0] if len(ranges) == 1 else ranges}

    def __repr__(self) -> str:
        pairs = [f"({', '.join(to_literal(x) if isinstance(x, Fraction) else repr(x) for x in e)})" for e in self._box]
        domain = pairs[0] if len(pairs) == 1 else f"({', '.join(pairs)})"
        return f"{type(self).__name__}({', '.join([repr(self._basis), domain, *map(repr, self._arguments()[2:])])})"

    def _with(self, basis: Mapped) -> Self:
        return type(self)(basis, *self._arguments()[1:])  # type: ignore[call-arg]

    def _on_basis(self, parameters: Sequence[ExactReal]) -> Sequence[ExactReal]:
        return parameters

    def _pieces(self) -> list[Piece]:
        return [part for piece in all_pieces(self._basis) if (part := piece.clipped(self._box)) is not None]

    def _arguments(self) -> tuple[object, ...]:
        return self._basis, self.domain

    def _rational_map(self) -> RationalMap:
        if len(pieces := self.pieces()) > 1:
            raise InputError(f"one formula is needed, but the shape has {len(pieces)} pieces; use pieces() or --piece")
        return all_pieces(self)[0].formula()._rational_map()

    def _pieces_at(self, parameters: Sequence[Any]) -> list[tuple[Shape, list[Any]]]:
        if any(map(has_symbols, parameters)):
            return self._basis._pieces_at(parameters)  # type: ignore[no-any-return]
        held = (piece for piece in all_pieces(self) if all(a <= t <= b for t, (a, b) in zip(parameters, piece.ranges)))
        return [_forwards(piece, piece.on_formula(parameters)) for piece in held]

    def _check_symbolic_parameters(self, parameters: Sequence[object]) -> list[Any]:
        if not any(map(has_symbols, parameters)):
            return self._check_parameters(parameters)
        if getattr(self, "backwards", False):
            raise InputError("t is a symbol, but the curve runs backwards over its basis; take the basis")
        return self._basis._check_symbolic_parameters(parameters)  # type: ignore[no-any-return]

    def _check_parameters(self, parameters: Sequence[Any]) -> list[Any]:
        require_parameter_count(len(parameters), len(self._box))
        exact = []
        for value, name, (lower, upper) in zip(parameters, "t" if len(parameters) == 1 else "uv", self._box):
            with blame(name):
                exact.append(t := simplest_type(real(value)))
            if not lower <= t <= upper:
                raise InputError(f"{name} is outside the domain [{lower}, {upper}]")
        return exact

    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        return rational_box_inside(self._box, 64)[0]

    def _landmarks(self) -> Sequence[Sequence[Fraction]]:
        return self._basis._landmarks()  # type: ignore[no-any-return]


class TrimmedCurve(_Trimmed, Curve):
    """The part of the curve `basis` over `domain`, whose ends may be `Algebraic`. `restrict` and `split` make these.

    With `backwards`, its point at t is that of the basis at lower + upper - t.
    """

    __slots__ = ("_backwards",)

    def __init__(self, basis: Curve, domain: RangeLike, backwards: bool = False) -> None:
        if not isinstance(basis, Curve):
            raise InputError(f"basis must be a curve, not {quote(basis)}")
        if not isinstance(backwards, bool):
            raise InputError(f"backwards must be true or false, not {quote(backwards)}")
        self._hold(basis, [domain])
        self._backwards = backwards

    @property
    def basis(self) -> Curve:
        return self._basis  # type: ignore[no-any-return]

    @property
    def backwards(self) -> bool:
        return self._backwards

    def __call__(self, *parameters: RationalLike) -> tuple[Any, ...]:
        """Return the point at a parameter. At a jump it is the later piece's, and at the end the last piece's."""
        exact = self._check_parameters(parameters)
        if self.symbols:
            return super().__call__(*parameters)
        formula, own = self._pieces_at(exact)[-1]
        return formula(*own)

    def reverse(self) -> TrimmedCurve:
        return TrimmedCurve(self._basis, self.domain, not self._backwards)

    def split(self, t: RationalLike) -> tuple[Curve, Curve]:
        return self._split_by_restricting(t)

    def derivative(self, *orders: int) -> TrimmedCurve:
        slope, size = super().derivative(*orders), self.dimension
        is_negated = self._backwards and sum(orders or [1]) % 2
        return slope.transform([[-int(i == j) for i in range(size)] for j in range(size)]) if is_negated else slope

    def to_json(self) -> Json:
        return {**super().to_json(), **({"backwards": True} if self._backwards else {})}

    def _restricted(self, box: Sequence[Range]) -> Mapped:
        return super()._restricted(box) if self._backwards else self.basis._restricted(box)

    def _on_basis(self, parameters: Sequence[ExactReal]) -> Sequence[ExactReal]:
        return [self._mirrored(parameters[0])] if self._backwards else parameters

    def _mirrored(self, t: ExactReal) -> ExactReal:
        lower, upper = self._box[0]
        if t in (lower, upper):
            return upper if t == lower else lower
        return simplest_type(lazily(lambda a, b, x: a + b - x, lower, upper, t))

    def _pieces(self) -> list[Piece]:
        pieces = super()._pieces()
        if not self._backwards:
            return pieces
        starts = [*(piece.starts_contour for piece in pieces[1:]), False]
        return [
            piece.reversed().placed(*map(self._mirrored, piece.ranges[0][::-1]), starts_contour=start)
            for piece, start in zip(pieces[::-1], starts[::-1])
        ]

    def _arguments(self) -> tuple[object, ...]:
        return (self._basis, self.domain, True) if self._backwards else (self._basis, self.domain)


class TrimmedSurface(_Trimmed, Surface):
    """The part of the surface `basis` over `domain`: a pair (lower, upper) for u and one for v, maybe `Algebraic`."""

    __slots__ = ()

    def __init__(self, basis: Surface, domain: Sequence[RangeLike]) -> None:
        if not isinstance(basis, Surface):
            raise InputError(f"basis must be a surface, not {quote(basis)}")
        self._hold(basis, read_range(domain, "domain"))  # type: ignore[arg-type]

    @property
    def basis(self) -> Surface:
        return self._basis  # type: ignore[no-any-return]

    def split(self, u: RationalLike | None = None, v: RationalLike | None = None) -> tuple[Surface, ...]:
        """Cut at `u`, at `v` or at both. The parts keep their parameters, and come in order of u, then of v."""
        if u is None and v is None:
            raise InputError("give u, v or both, to say where to split")
        return self._split_by_restricting(u, v)

    def _restricted(self, box: Sequence[Range]) -> Mapped:
        return self.basis._restricted(box)


def _forwards(piece: Piece, own: list[Any]) -> tuple[Shape, list[Any]]:
    """Return a piece's formula and its parameters there. One that the piece runs backwards over is turned round."""
    if isinstance(piece, AnalyticPiece) and balls.sign(("+", piece.ends[0][0], ("-", piece.ends[0][1]))) > 0:
        (name,), t = piece.names, own[0].tree
        mirrored = Parametric([write(substitute(tree, {name: ("-", name)})) for tree in piece.trees], [name])
        return mirrored, [KnownParameter(-t if isinstance(t, Algebraic) else negate(t))]  # type: ignore[arg-type]
    return piece.formula(), own


def trimmed(basis: object, domain: Any, backwards: bool = False) -> TrimmedCurve | TrimmedSurface:
    """Build either kind from its fields in JSON."""
    if isinstance(basis, Surface) and backwards is False:
        return TrimmedSurface(basis, domain)
    return TrimmedCurve(basis, domain, backwards)  # type: ignore[arg-type]
