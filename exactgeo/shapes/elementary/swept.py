"""The surfaces that a curve sweeps as it turns about an axis, or moves along a direction."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from exactgeo.algebra.expressions.trees import ZERO, Tree, add, differentiate, multiply, negate, power, substitute
from exactgeo.algebra.numbers import Coordinates, RationalLike, Rows
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.angles import closed_form, cos_sin
from exactgeo.algebra.reals.constants import tree_of
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, lazy, read_value, sign, sign_by_balls, sqrt, value
from exactgeo.algebra.reals.tree_values import lazy_value
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError, UndecidedError
from exactgeo.shapes.conics import over_root
from exactgeo.shapes.elementary.framed import (
    ENDLESS,
    NAMES,
    WHOLE_TURN,
    DomainLike,
    Ends,
    FramedSurface,
    Similarity,
    positive_length,
)
from exactgeo.shapes.elementary.frames import Frame, Point, Vector, unit
from exactgeo.shapes.geometry import Curve, require_curve, transformed
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import UNIT, Piece, all_pieces
from exactgeo.shapes.piecewise.rational import RationalPiece
from exactgeo.shapes.shape import Shape

_MOST_ORDERS = 4


class Face(NamedTuple):
    """One piece's part at a place: its point and its unit normal, which is the limit where Su × Sv is zero.

    `side` is 1 if the piece starts there, -1 if it ends there, and else 0. `heading` leads along the curve into the
    piece, and `sweep` is the way in which the sweep moves that point; both are taken where the sweep starts.
    """

    point: Vector
    normal: Vector
    side: int
    heading: Vector
    sweep: Vector


class SweptSurface(FramedSurface):
    """A `Revolution` or an `Extrusion`. Its normal is Su × Sv."""

    # Which of the surface's parameters is the curve's.
    CURVE_AXIS: ClassVar[int]

    def _hold_curve(self, curve: Curve) -> None:
        require_curve(curve)._require_numbers()
        if curve.dimension != 3:
            raise InputError(f"curve must be in space, but it has {curve.dimension} coordinates")
        self._curve = curve

    @property
    def curve(self) -> Curve:
        return self._curve

    def curve_at(self, t: Value, order: int = 0) -> list[Vector]:
        """Return the curve's point, or a derivative, on each of its pieces that holds a parameter, in order."""
        name, found = NAMES[self.CURVE_AXIS], []
        for trees, (lower, upper) in self._spans:
            if len(self._spans) == 1 or self._is_between(self.CURVE_AXIS, lower, t, upper):
                for _ in range(order):
                    trees = [differentiate(tree, name) for tree in trees]
                found.append(tuple(lazy_value(tree, {name: t}) for tree in trees))
        return found

    def point_at(self, u: Value, v: Value) -> Vector:
        return self.points_at(u, v)[-1]

    def points_at(self, u: Value, v: Value) -> list[Vector]:
        """Return the point of each piece that holds the parameters. They differ where the curve jumps."""
        t, amount = (v, u) if self.CURVE_AXIS else (u, v)
        return [self._swept_point(point, amount) for point in self.curve_at(t)]

    def normal_at(self, u: Value, v: Value) -> Vector:
        """At a corner of the curve it is the sum of the two unit normals, made a unit vector."""
        if not (faces := self.faces_at(u, v)):
            raise InputError("the surface has no normal at these parameters: Su × Sv is zero")
        if len(faces) == 1 or any(sign_by_balls(p - q) for p, q in zip(faces[0].point, faces[1].point)):
            return faces[-1].normal
        total = [a + b for a, b in zip(faces[0].normal, faces[1].normal)]
        if not sign(dot(total, total)):
            raise InputError("the surface has no normal at these parameters: it folds back on itself")
        return unit(total)

    def faces_at(self, u: Value, v: Value) -> list[Face]:
        """Return a face for each piece that holds the parameters, unless its curve is one point."""
        axis, faces = self.CURVE_AXIS, []
        t, amount = (v, u) if axis else (u, v)
        spans = [(trees, ends) for trees, ends in self._spans if self._is_between(axis, ends[0], t, ends[1])]
        jets = [self.curve_at(t), self.curve_at(t, 1)]
        for index, (trees, ends) in enumerate(spans):
            if all(isinstance(tree, Fraction) for tree in trees):
                continue
            for order in range(_MOST_ORDERS):
                jets += [self.curve_at(t, order + 1)] if len(jets) < order + 2 else []
                jet = [each[index] for each in jets]
                if any(map(sign, normal := self.normal_term(jet, order))):
                    break
            else:
                if self._has_normals(*ends):
                    raise UndecidedError("Su × Sv is zero to a high order at these parameters, and its limit is open")
                raise InputError("the surface has no normal at these parameters: Su × Sv is zero")
            side = sum(way for way, end in zip((1, -1), ends) if end is not None and not self._compare(axis, t, end))
            if order % 2 and not side:
                raise InputError("the surface has no normal at these parameters: Su × Sv turns over")
            way, first = side or 1, next(k for k in range(1, order + 2) if k > order or any(map(sign, jet[k])))
            normal = self._carried(unit([x * way**order for x in normal]), amount)
            heading = tuple(x * way**first for x in jet[first])
            faces.append(Face(self._swept_point(jet[0], amount), normal, side, heading, self._sweep_at(jet[0])))
        return faces

    def _has_normals(self, lower: Value | None, upper: Value | None) -> bool:
        """Whether a piece is seen to have a normal somewhere, unlike one that runs along the sweep."""
        t = Fraction(3, 7) if lower is None or upper is None else value((lazy(lower) * 4 + lazy(upper) * 3) / 7)
        return any(map(sign, self.normal_term([self.curve_at(t, order)[0] for order in (0, 1)], 0)))

    def pieces(self) -> tuple[Shape, ...]:
        if len(spans := self._spans) == 1:
            return (self,)
        return tuple(self.restrict(**{NAMES[self.CURVE_AXIS]: ends}) for _, ends in spans)  # type: ignore[arg-type]

    @abstractmethod
    def normal_term(self, jet: Sequence[Vector], order: int) -> Vector:
        """Return a derivative of Su × Sv along the curve, where the sweep starts, from the curve's derivatives."""

    @abstractmethod
    def swept_back(self, offset: Vector, amount: Value) -> Vector:
        """Return the offset from the frame's origin that so much of the sweep takes to the given one."""

    @abstractmethod
    def _carried(self, vector: Vector, amount: Value) -> Vector:
        """Return a vector after so much of the sweep."""

    @abstractmethod
    def _swept_point(self, point: Vector, amount: Value) -> Vector:
        """Return a point after so much of the sweep."""

    @abstractmethod
    def _sweep_at(self, point: Vector) -> Vector:
        """Return the direction in which the sweep first moves a point."""

    @abstractmethod
    def _swept(self, trees: Sequence[Tree]) -> list[Tree]: ...

    @cached_property
    def _curve_range(self) -> Ends:
        ends = self._curve.domain
        return ENDLESS if ends is None else (read_value(ends[0]), read_value(ends[1]))

    @cached_property
    def _spans(self) -> list[tuple[list[Tree], Ends]]:
        """The formula of each piece of the curve that is in use, in the surface's parameter; and its range."""
        axis, name = self.CURVE_AXIS, NAMES[self.CURVE_AXIS]
        first, last = self.ranges[axis]
        if isinstance(curve := self._curve, Parametric):
            return [([substitute(tree, {curve.parameters[0]: name}) for tree in curve._trees], (first, last))]
        spans: list[tuple[list[Tree], Ends]] = []
        for piece in all_pieces(curve):
            ((lower, upper),) = piece.ranges
            lower = lower if first is None or self._compare(axis, lower, first) > 0 else first  # type: ignore[assignment]
            upper = upper if last is None or self._compare(axis, upper, last) < 0 else last  # type: ignore[assignment]
            if self._compare(axis, lower, upper) < 0:
                spans.append((curve_formula(piece, name), (lower, upper)))
        return spans

    def _formulas(self) -> list[tuple[list[Tree], Sequence[Ends]]]:
        return [
            (self._swept(trees), (self.ranges[0], ends) if self.CURVE_AXIS else (ends, self.ranges[1]))
            for trees, ends in self._spans
        ]


class Revolution(SweptSurface):
    """The point of `curve` at v, turned by the angle u about the line through `origin` along `axis`.

    >>> from exactgeo import Bezier
    >>> Revolution(Bezier([(2, 0, 0), (4, 0, 1), (2, 0, 2)]), (0, 0, 0), (0, 0, 1))("pi/2", "1/2")
    (Fraction(0, 1), Fraction(3, 1), Fraction(1, 1))
    """

    _KIND, _ANGLES, CURVE_AXIS = "revolution", (True, False), 1

    def __init__(
        self,
        curve: Curve,
        origin: Coordinates,
        axis: Coordinates,
        *,
        reference: Coordinates | None = None,
        domain: DomainLike = None,
    ) -> None:
        self._hold_curve(curve)
        self._placement = Frame(origin, axis, reference)
        self._bound(domain)

    @property
    def origin(self) -> Point:
        return self._placement.origin

    @property
    def axis(self) -> Point:
        return self._placement.axis

    def _swept_point(self, point: Vector, amount: Value) -> Vector:
        return tuple(x + c for x, c in zip(self._carried(self._placement.offset(point), amount), self.origin))

    def _sweep_at(self, point: Vector) -> Vector:
        return cross(self.axis, self._placement.offset(point))

    def swept_back(self, offset: Vector, amount: Value) -> Vector:
        cosine, sine = cos_sin(amount)
        return self._turned(offset, cosine, -sine)

    def _carried(self, vector: Vector, amount: Value) -> Vector:
        return self._turned(vector, *cos_sin(amount))

    def _turned(self, vector: Vector, cosine: Number, sine: Number) -> Vector:
        axis = self._placement.directions[2]
        share, sine = dot(vector, axis) / dot(axis, axis), sine / self._placement.lengths[2]
        return tuple(
            share * z + (x - share * z) * cosine + y * sine for x, y, z in zip(vector, cross(axis, vector), axis)
        )

    def normal_term(self, jet: Sequence[Vector], order: int) -> Vector:
        axis, total, times = self._placement.directions[2], (ZERO, ZERO, ZERO), 1
        for k in range(order + 1):  # Leibniz's rule on (axis × (C - origin)) × C'.
            term = cross(cross(axis, jet[k] if k else self._placement.offset(jet[0])), jet[order + 1 - k])
            total, times = tuple(x + y * times for x, y in zip(total, term)), times * (order - k) // (k + 1)  # type: ignore[assignment]
        return total

    def _swept(self, trees: Sequence[Tree]) -> list[Tree]:
        offset = [add(tree, -c) for tree, c in zip(trees, self.origin)]
        x, y, z = (
            multiply(add(*map(multiply, map(Fraction, each), offset)), over_root(Fraction(dot(each, each))))
            for each in self._placement.directions
        )
        cosine, sine = ("cos", "u"), ("sin", "u")
        turned = add(multiply(x, cosine), negate(multiply(y, sine))), add(multiply(x, sine), multiply(y, cosine))
        return self._placement.formula((*turned, z))

    def _given(self) -> dict[str, object]:
        return {"curve": self._curve, "origin": self.origin, "axis": self.axis}

    def _whole_ranges(self) -> Sequence[Ends]:
        return WHOLE_TURN, self._curve_range

    def _moved(self, similarity: Similarity) -> dict[str, object]:
        return {
            "curve": self._curve.transform(similarity.rows, similarity.shift),
            "origin": similarity.point(self.origin),
            "axis": [-x if similarity.reflects else x for x in similarity.direction(self.axis)],
            "reference": None if self._placement.has_default_reference else similarity.direction(self.reference),
        }


class Extrusion(SweptSurface):
    """The points curve(u) + v direction, for every v. With `magnitude`, the direction is taken to have that length.

    >>> from exactgeo import Bezier
    >>> Extrusion(Bezier([(2, 0, 0), (4, 0, 1), (2, 0, 2)]), (0, 1, 0))("1/2", 7)
    (Fraction(3, 1), Fraction(7, 1), Fraction(1, 1))
    """

    _KIND, CURVE_AXIS = "extrusion", 0

    def __init__(
        self,
        curve: Curve,
        direction: Coordinates,
        *,
        magnitude: RationalLike | None = None,
        reference: Coordinates | None = None,
        domain: DomainLike = None,
    ) -> None:
        self._hold_curve(curve)
        self._placement = Frame((0, 0, 0), direction, reference, names=("origin", "direction"))
        self._magnitude = None if magnitude is None else positive_length(magnitude, "magnitude")
        self._bound(domain)

    @property
    def direction(self) -> Point:
        return self._placement.axis

    @property
    def magnitude(self) -> Fraction | None:
        return self._magnitude

    @cached_property
    def stretch(self) -> Number:
        """The multiple of `direction` that v = 1 stands for, as a lazy number."""
        return Fraction(1) if self._magnitude is None else self._magnitude / sqrt(dot(self.direction, self.direction))

    def _swept_point(self, point: Vector, amount: Value) -> Vector:
        shift = lazy(amount) * self.stretch
        return tuple(x + shift * d for x, d in zip(point, self.direction))

    def _sweep_at(self, point: Vector) -> Vector:
        return self.direction

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Any:
        """Return the image under x -> matrix x + offset: an `Extrusion` with the same parameters, if it can be."""
        (direction,) = transformed((self.direction,), matrix, None)
        if self._magnitude is None and len(direction) == 3 and any(direction):
            return Extrusion(self._curve.transform(matrix, offset), direction, domain=self._cuts)  # type: ignore[arg-type]
        return super().transform(matrix, offset)

    def swept_back(self, offset: Vector, amount: Value) -> Vector:
        return tuple(x - lazy(amount) * self.stretch * d for x, d in zip(offset, self.direction))

    def _carried(self, vector: Vector, amount: Value) -> Vector:
        return vector

    def normal_term(self, jet: Sequence[Vector], order: int) -> Vector:
        return cross(jet[order + 1], self.direction)

    def _swept(self, trees: Sequence[Tree]) -> list[Tree]:
        scale = () if self._magnitude is None else (self._magnitude, over_root(dot(self.direction, self.direction)))
        return [add(tree, multiply(d, "v", *scale)) for tree, d in zip(trees, self.direction)]

    def _given(self) -> dict[str, object]:
        return {"curve": self._curve, "direction": self.direction}

    def _options(self) -> dict[str, object]:
        return {**({} if self._magnitude is None else {"magnitude": self._magnitude}), **super()._options()}

    def _whole_ranges(self) -> Sequence[Ends]:
        return self._curve_range, ENDLESS

    def _moved(self, similarity: Similarity) -> dict[str, object]:
        return {
            "curve": self._curve.transform(similarity.rows, similarity.shift),
            "direction": similarity.vector(self.direction),
            "magnitude": self._magnitude and self._magnitude * similarity.scale,
        }


def curve_formula(piece: Piece, name: str, *, local: bool = False) -> list[Tree]:
    """Return the coordinates of a curve's piece in `name`: the whole curve's parameter, or the `local` one."""
    if isinstance(piece, RationalPiece) and piece.is_trimmed:
        piece = piece.outer(64) or piece
    forms = [closed_form(end) for end in (UNIT if local else piece.ranges[0])]
    if None in forms or getattr(piece, "is_trimmed", False):
        raise InputError(
            "the curve is cut at parameters with no closed form; sweep all of it, and restrict the surface"
        )
    lower, upper = forms
    share = multiply(add(name, tree_of(-lower)), tree_of(1 / (upper - lower)))  # type: ignore[operator]
    if isinstance(piece, AnalyticPiece):
        return [substitute(tree, {piece.names[0]: share}) for tree in piece.local_trees]
    assert isinstance(piece, RationalPiece)
    *numerators, denominator = (
        add(*(multiply(Fraction(c), power(share, Fraction(k))) for (k,), c in rings.integer_terms(p).items()))
        for p in piece.polynomials
    )
    below = 1 / denominator if isinstance(denominator, Fraction) else ("/", denominator)
    return [multiply(numerator, below) for numerator in numerators]
