"""`Curve` and `Surface`: the verbs that every shape with a box of parameters answers to."""

from __future__ import annotations

from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from exactgeo.algebra.numbers import Coordinates, RationalLike, Rows, positive, sequence
from exactgeo.algebra.rational_function import (
    Value,
    simplest,
)
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, real, simplest_type
from exactgeo.algebra.reals.interval import Interval, ends_of
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import InputError, blame, quote
from exactgeo.shapes.control_points import (
    MIXED,
    Points,
    control_value,
    flatten,
    has_irrationals,
    read_points,
    symbols_in,
)
from exactgeo.shapes.shape import Shape

if TYPE_CHECKING:
    from exactgeo.shapes.piecewise.pieces import Piece

# A pair (lower, upper) of parameters.
RangeLike: TypeAlias = Sequence[RationalLike] | Interval
Range: TypeAlias = tuple[ExactReal, ExactReal]


class Mapped(Shape):
    """A map from a box of parameters into a space."""

    __slots__ = ()

    @property
    @abstractmethod
    def _parameter_count(self) -> int: ...

    @property
    @abstractmethod
    def domain(self) -> Any:
        """A curve's first and last parameter, or one such pair for each of a surface's."""

    @abstractmethod
    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Self:
        """Return the image under x -> matrix x + offset. The matrix has one row for each new coordinate."""

    def bounding_box(self, tol: RationalLike = "1e-10") -> tuple[Interval, ...]:
        """Return an interval for each axis. The box holds the shape, and each end is within `tol` of the tightest.

        >>> from exactgeo import Bezier
        >>> Bezier([(0, 0), (1, 2), (2, 0)]).bounding_box()
        (Interval(0, 2), Interval(0, 1))
        """
        from exactgeo.shapes.piecewise.bounds import bounding_box

        return bounding_box(self, positive(tol, "tol"))

    @abstractmethod
    def _pieces(self) -> list[Piece]:
        """Return a piece for each formula, which may have symbols, and weights of any sign. See `pieces_of`."""

    def _restricted(self, box: Sequence[Range]) -> Mapped:
        """Return the part over a box inside the domain. A subclass may know a plainer shape for it."""
        from exactgeo.shapes.trimmed import TrimmedCurve, TrimmedSurface

        return TrimmedCurve(self, box[0]) if len(box) == 1 else TrimmedSurface(self, box)  # type: ignore[arg-type]

    def _checked_range(self, axis: int, ends: Sequence[object], names: Sequence[str]) -> Range:
        """Return the exact ends of a part of one parameter's range."""
        exact = []
        for end, name, default in zip(ends, names, self._ranges()[axis]):
            with blame(name):
                value = default if end is None else simplest_type(real(end))  # type: ignore[arg-type]
            if not self._holds(axis, value):
                lower, upper = self._ranges()[axis]
                raise InputError(f"{name} is {value}, outside the domain [{lower}, {upper}]")
            exact.append(value)
        if exact[0] >= exact[1]:
            raise InputError(f"{names[0]} ({exact[0]}) must be below {names[1]} ({exact[1]})")
        return exact[0], exact[1]

    def _ranges(self) -> Sequence[Range]:
        return [self.domain] if self._parameter_count == 1 else self.domain

    def _holds(self, axis: int, value: ExactReal) -> bool:
        lower, upper = self._ranges()[axis]
        return lower <= value <= upper


class Curve(Mapped):
    """A shape with one parameter: a `Bezier`, a `NURBS`, a `Path`, a `TrimmedCurve`, or a `Parametric` in one."""

    __slots__ = ()
    _COUNT: ClassVar[int] = 1

    @property
    def _parameter_count(self) -> int:
        return 1

    @property
    def start(self) -> tuple[Any, ...]:
        """The point at the first parameter."""
        return self(self._ends()[0])

    @property
    def end(self) -> tuple[Any, ...]:
        """The point at the last parameter."""
        return self(self._ends()[1])

    @abstractmethod
    def reverse(self) -> Self:
        """Return the curve run backwards over the same domain."""

    @abstractmethod
    def split(self, t: RationalLike) -> tuple[Curve, Curve]:
        """Return the parts before and after `t`. At an irrational `t` they are those of `restrict`."""

    def restrict(self, lower: RationalLike | None = None, upper: RationalLike | None = None) -> Curve:
        """Return the part between two parameters, which may be `Algebraic`. It keeps the parameters.

        >>> from exactgeo import Bezier, self_intersections
        >>> curve = Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])
        >>> (crossing,) = self_intersections(curve).crossings
        >>> loop = curve.restrict(crossing.s, crossing.t)
        >>> loop.start == loop.end, loop("1/2") == curve("1/2")
        (True, True)
        """
        return self._restricted([self._checked_range(0, (lower, upper), ("lower", "upper"))])  # type: ignore[return-value]

    def _ends(self) -> Sequence[Any]:
        if self.domain is None:
            raise InputError("the curve is unbounded, so it has no ends; give it a domain")
        return self.domain  # type: ignore[no-any-return]

    def _split_by_restricting(self, t: RationalLike) -> tuple[Curve, Curve]:
        with blame("t must be strictly inside the domain"):
            return self.restrict(None, t), self.restrict(t, None)


class Surface(Mapped):
    """A shape with two parameters: a `BezierPatch`, a `NURBSSurface`, a `TrimmedSurface`, or a `Parametric` in two."""

    __slots__ = ()
    _COUNT: ClassVar[int] = 2

    @property
    def _parameter_count(self) -> int:
        return 2

    def restrict(self, u: RangeLike | None = None, v: RangeLike | None = None) -> Surface:
        """Return the part over a pair (lower, upper) for u, for v or for both. It keeps the parameters."""
        box = [
            self._checked_range(axis, read_range(ends, name), (f"{name}[0]", f"{name}[1]"))
            for axis, (name, ends) in enumerate((("u", u), ("v", v)))
        ]
        return self._restricted(box)  # type: ignore[return-value]

    def _split_by_restricting(self, u: RationalLike | None, v: RationalLike | None) -> tuple[Surface, ...]:
        us, vs = ([None] if t is None else [(None, t), (t, None)] for t in (u, v))
        return tuple(self.restrict(a, b) for a in us for b in vs)  # type: ignore[arg-type]


def read_range(ends: RangeLike | None, name: str) -> Sequence[Any]:
    """Return a pair of ends, each of which is `None` if it was left out."""
    pair = (None, None) if ends is None else ends_of(ends, name)
    if len(pair) != 2:
        raise InputError(f"{name} must be a pair (lower, upper), but has {len(pair)} items")
    return pair


def is_irrational(value: object) -> bool:
    """Whether a parameter is an irrational algebraic number, of ours or of SymPy's."""
    try:
        return not isinstance(simplest_type(real(value)), Fraction)  # type: ignore[arg-type]
    except InputError:
        return False


def is_transcendental(value: object) -> bool:
    """Whether it is a `Real` that is not known to be algebraic, as a parameter on an arc mostly is."""
    return isinstance(value, Real) and not isinstance(value, Algebraic)


def point_at_real(curve: Curve, t: Real) -> tuple[Any, ...]:
    """Return the point at a parameter that `is_transcendental`."""
    from exactgeo.shapes.piecewise.general_curve import general_spans_of

    spans = general_spans_of(curve)
    if not spans[0].lower <= t <= spans[-1].upper:
        raise InputError(f"t is outside the domain [{spans[0].lower}, {spans[-1].upper}]")
    span = spans[max(bisect_right(spans, t, key=lambda each: each.lower) - 1, 0)]
    return span.point(span.local(t))


def require_curve(curve: object, name: str = "curve") -> Curve:
    if not isinstance(curve, Curve):
        raise InputError(f"{name} must be a Bezier, NURBS or Parametric curve, or a Path, not {quote(curve)}")
    return curve


def read_affine(
    matrix: Rows | None, offset: Coordinates | None, dimension: int, *, algebraic: bool = False
) -> tuple[Points | None, list[Value]]:
    """Return the rows of a map from a space of that dimension, or `None` for the identity; and its offset."""
    rows = None if matrix is None else read_points(matrix, "matrix", 1, algebraic=algebraic)[1]
    if rows is not None and len(rows[0]) != dimension:
        raise InputError(f"matrix has {len(rows[0])} columns, but the space has dimension {dimension}")
    size = dimension if rows is None else len(rows)
    if len(shift := [0] * size if offset is None else sequence(offset, "offset")) != size:
        raise InputError(f"offset has {len(shift)} coordinates, but the image has {size}")
    with blame("offset"):
        return rows, list(map(control_value if algebraic else simplest, shift))


def listed_affine(matrix: Rows | None, offset: Coordinates | None) -> tuple[Any, Any]:
    """Return a map's entries as they were given, in lists that can be read more than once."""
    rows: Any = None if matrix is None else flatten(matrix, "matrix", 1, of_points=True)[1]
    return rows and [sequence(*row) for row in rows], None if offset is None else sequence(offset, "offset")


def transformed(points: Points, matrix: Rows | None, offset: Coordinates | None) -> Points:
    rows, shift = read_affine(matrix, offset, len(points[0]), algebraic=True)
    if has_irrationals(every := [*(rows or ()), shift, *points]) and symbols_in(every):
        raise InputError(MIXED)
    if rows is not None:
        points = tuple(tuple(simplest(sum(a * x for a, x in zip(row, p))) for row in rows) for p in points)
    return tuple(tuple(simplest(x + step) for x, step in zip(p, shift)) for p in points) if any(shift) else points


def numeric_shape(shape: object, name: str = "shape") -> Mapped:
    """Return an argument that must be a curve or a surface without symbols."""
    if not isinstance(shape, Mapped):
        raise InputError(f"{name} must be a curve or a surface, not {quote(shape)}")
    shape._require_numbers()
    return shape
