"""Bézier curves and tensor-product patches, polynomial or rational."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, overload

from exactgeo.algebra.numbers import RationalLike, count
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import InputError
from exactgeo.shapes.geometry import Curve, Surface, is_irrational
from exactgeo.shapes.tensor import TensorBezier

if TYPE_CHECKING:
    from exactgeo.shapes.nurbs import NURBS


class Bezier(TensorBezier, Curve):
    """A curve on [0, 1], with one Cartesian control point a row, in any dimension. Weights are positive.

    >>> quarter = Bezier([(1, 0), (1, 1), (0, 1)], weights=[1, 1, 2])
    >>> quarter("1/2")
    (Fraction(3, 5), Fraction(4, 5))
    >>> Bezier([(0, 0), (1, 2), (2, 0)]).derivative()
    Bezier([[2, 4], [2, -4]])
    """

    __slots__ = ()
    _TYPE = "bezier"
    _PARAMETERS = ("t",)

    @property
    def degree(self) -> int:
        return self._degrees[0]

    @property
    def domain(self) -> tuple[Fraction, Fraction]:
        return Fraction(0), Fraction(1)

    @overload
    def split(self, t: Algebraic) -> tuple[Curve, Curve]: ...  # type: ignore[overload-overlap]

    @overload
    def split(self, t: RationalLike | Polynomial) -> tuple[Bezier, Bezier]: ...

    def split(self, t: RationalLike | Polynomial) -> tuple[Curve, Curve]:
        """Return the parts before and after `t`, each on [0, 1]. At an irrational `t` they are those of `restrict`."""
        return self._split_by_restricting(t) if is_irrational(t) else self._split(0, t)  # type: ignore[arg-type]

    def reverse(self) -> Bezier:
        """Return the curve run backwards."""
        return Bezier(self._points[::-1], self._weights and self._weights[::-1])

    def elevate(self, by: int = 1) -> Bezier:
        """Return the same curve, written at a higher degree."""
        return self._elevate([count(by, "by")])

    def insert_knot(self, t: RationalLike, times: int = 1) -> NURBS:
        """Return the same curve as a `NURBS` with a knot at `t`.

        >>> Bezier([(0, 0), (1, 2), (2, 0)]).insert_knot("1/2").points[1]
        (Fraction(1, 2), Fraction(1, 1))
        """
        return self._as_nurbs().insert_knot(t, times)

    def dot(self, other: Bezier | NURBS) -> Any:
        """Return the scalar product at each parameter, as a curve with one coordinate.

        >>> line = Bezier([(0, 1), (2, 1)])
        >>> line.dot(line), line.cross(line.derivative())
        (Bezier([[1], [1], [5]]), Bezier([[-2], [-2]]))
        """
        return _like(self._as_nurbs().dot(other), other)

    def cross(self, other: Bezier | NURBS) -> Any:
        """Return the vector product at each parameter. In the plane it has one coordinate."""
        return _like(self._as_nurbs().cross(other), other)

    def __add__(self, other: object) -> Any:
        return _like(self._as_nurbs().__add__(other), other)

    def __sub__(self, other: object) -> Any:
        return _like(self._as_nurbs().__sub__(other), other)

    def __mul__(self, other: object) -> Any:
        """Multiply by a number, by a `Spline`, or by a curve: coordinate by coordinate, or all by its only one."""
        return _like(self._as_nurbs().__mul__(other), other)

    __rmul__ = __mul__

    def __neg__(self) -> Bezier:
        return Bezier([[-x for x in point] for point in self._points], self._weights)

    def _as_nurbs(self) -> NURBS:
        from exactgeo.shapes.nurbs import as_nurbs  # Whose pieces are Bézier curves.

        return as_nurbs(self)


def _like(result: NURBS, operand: object) -> Any:
    """Return the result of an operation as a Bézier curve, unless the other operand has knots."""
    return result if result is NotImplemented or hasattr(operand, "knots") else result.pieces()[0]


class BezierPatch(TensorBezier, Surface):
    """A surface on [0, 1]², with control points `points[i][j]`, i along u. Weights are positive.

    >>> saddle = BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]])
    >>> saddle("1/2", "1/3")
    (Fraction(1, 2), Fraction(1, 3), Fraction(1, 6))
    >>> saddle.derivative(1, 1)
    BezierPatch([[[0, 0, 1]]])
    """

    __slots__ = ()
    _TYPE = "patch"
    _PARAMETERS = ("u", "v")

    @property
    def degrees(self) -> tuple[int, ...]:
        return self._degrees

    @property
    def domain(self) -> tuple[tuple[Fraction, Fraction], ...]:
        return tuple(self._inner_box())

    def split(
        self, u: RationalLike | Polynomial | None = None, v: RationalLike | Polynomial | None = None
    ) -> tuple[BezierPatch, ...]:
        """Cut at `u`, at `v` or at both. The two or four parts come in order of u, then of v.

        Each is on [0, 1]², unless a cut is irrational: then they are those of `restrict`.
        """
        if u is None and v is None:
            raise InputError("give u, v or both, to say where to split")
        if is_irrational(u) or is_irrational(v):
            return self._split_by_restricting(u, v)  # type: ignore[return-value, arg-type]
        parts = (self,) if u is None else self._split(0, u)
        return parts if v is None else tuple(half for part in parts for half in part._split(1, v))

    def elevate(self, by: int | Sequence[int] = 1) -> BezierPatch:
        """Return the same patch at higher degrees. `by` is one number for both, or a pair."""
        pair = by if isinstance(by, Sequence) else (by, by)
        if len(pair) != 2:
            raise InputError("by must be one whole number or a pair of them")
        return self._elevate([count(more, "by") for more in pair])
