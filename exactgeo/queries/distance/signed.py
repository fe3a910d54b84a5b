"""`signed_distance`: doubles and double-double in a kernel, then exact subdivision, then the exact nearest points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, cast

from exactgeo.algebra.numbers import Coordinates, RationalLike, Sign, floor_log2, to_text
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, RealPoint, real_point, simplest_type
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.algebra.reals.lazy_arithmetic import any_point, bounds, lazy
from exactgeo.errors import InputError, UndecidedError
from exactgeo.kernels.errorfree import split
from exactgeo.queries.dispatch import Registered, handler
from exactgeo.queries.distance.doubles import at_most
from exactgeo.queries.distance.feet import nearest_feet
from exactgeo.queries.distance.numerals import decimal_bounds, words
from exactgeo.queries.distance.queries import TOL, collide, read_tol
from exactgeo.queries.distance.signed_feet import sign_at_feet
from exactgeo.results import Json, Result, envelope, exact_json, point_json, require_certifiable
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.oriented import Oriented, oriented
from exactgeo.shapes.piecewise.piecewise import is_rational

if TYPE_CHECKING:
    from exactgeo.queries.distance.signed_search import SignSearch

_ZERO = Fraction(0)
_CELLS = 4096
_HALVINGS_FOR_BOUNDS = 3_000
_ASSUMPTION = "the sign is right, which exact algebra found at a crease, a tie or a border"


@dataclass(frozen=True, slots=True, repr=False)
class SignedDistance(Result):
    """The side of a point, bounds on its plain distance, and the `parameters` of a shape's point within `upper` of it.

    `sign` is `None` if the nearest points disagree, have no normal, or are on a border and level with the point.
    """

    sign: Sign | None
    lower: Fraction
    upper: Fraction
    parameters: tuple[ExactReal, ...]
    _inputs: tuple[Curve | Surface, RealPoint] = field(kw_only=True)

    def to_json(self) -> Json:
        bounds = {"lower": to_text(self.lower), "upper": to_text(self.upper)}
        return {
            "sign": None if self.sign is None else int(self.sign),
            **bounds,
            "parameters": exact_json(self.parameters),
        }

    def certificate(self) -> Json:
        """Return a proof of the bounds and the sign. `None`, or a sign by a surface's crease, is an assumption."""
        from exactgeo.queries.distance.signed_search import evidence

        shape, point = self._inputs
        if isinstance(shape, FramedSurface):
            raise InputError("a signed distance from an elementary or a swept surface has no certificate")
        if isinstance(shape, Curve) and not is_rational(shape, "shape"):
            raise InputError("a signed distance from a curve that is not rational has no certificate; nearest has one")
        require_certifiable(inputs := [shape.to_json(), point_json(point)])
        sign = None if self.sign is None else int(self.sign)
        claim = {"sign": sign, "lower": to_text(self.lower), "upper": to_text(self.upper)}
        if sign == 0:
            return envelope("signed_distance", inputs, claim, collide(shape, point).certificate()["evidence"])
        found = evidence(oriented(shape), point, sign, (self.lower, self.upper))  # type: ignore[arg-type]
        return envelope("signed_distance", inputs, claim, found) | (
            {} if found["signed"] else {"assumptions": [_ASSUMPTION]}
        )

    def __repr__(self) -> str:
        lower, upper = decimal_bounds(self.lower, self.upper)
        sign = None if self.sign is None else int(self.sign)
        return f"SignedDistance(sign={sign}, lower={lower!r}, upper={upper!r}, parameters={words(self.parameters)})"


def signed_distance(
    shape: Curve | Surface | Registered, point: Coordinates, *, tol: RationalLike = TOL
) -> SignedDistance:
    """Return the side of a plane curve or a surface in space on which a point is, and its distance to within `tol`.

    The sign is that of (point - q) · normal at the nearest points q, where the normal is (y', -x') or Su × Sv. It is
    exact, and zero only on the shape. `UndecidedError` is raised only at or next to a zero of the normal, or a vertex.
    For a `Solid` or one of its faces the answer is a `SolidSignedDistance`, which is negative inside.

    Where q has no single normal, these stand for it:

    - On a crease, or at a curve's corner: The sum of the two unit normals. A closed shape's seam counts, if its two
      rows of control points and weights are the same.
    - At a surface's vertex, or a pole such as a cone's apex: The sum of the unit normals, each weighted by its angle
      there.
    - Where the normal vanishes: Its limit.

    A kernel finds the nearest points in doubles, and takes the last residual in double-double if the point is very
    near. It decides down to about 1e-26 of the shape's size, with bounds that are derived in `kernels/feet.py`. What it
    declines goes to exact subdivision, and then to the exact nearest points, which take from a millisecond to seconds
    each. That is the way for points that are exactly on a curved shape, level with a border, or nearest to a pole, for
    algebraic points and trims, for curves that are not rational, and for a `tol` below about 1e-14 of the distance.

    In a certificate, a sign of `None`, and one on a surface's crease where the faces differ, is an assumption; the
    bounds are still proved.

    >>> from exactgeo import Bezier
    >>> arch = Bezier([(0, 0), (1, 2), (2, 0)])
    >>> [int(signed_distance(arch, (1, y)).sign) for y in (3, 1, "0.999999999999999999999999")]
    [-1, 0, 1]
    """
    if answer := handler(shape, "signed_distance"):
        return answer(shape, point, tol=tol)  # type: ignore[no-any-return]
    shape, width = cast("Curve | Surface", shape), read_tol(tol)
    if isinstance(shape, FramedSurface):
        from exactgeo.queries.distance.framed import signed_bounds

        *fields, given = signed_bounds(shape, point, width)
        return SignedDistance(*fields, _inputs=(shape, given))  # type: ignore[arg-type]
    if is_general(shape):
        return _from_general_curve(cast("Curve", shape), any_point(point, 2), width)
    sided = oriented(shape)
    exact = real_point(point, shape.dimension)
    return _by_kernel(sided, exact, width) or exactly(sided, exact, width)


def is_general(shape: object) -> bool:
    """Whether it is a plane curve that is not rational, which no kernel takes."""
    return isinstance(shape, Curve) and shape.dimension == 2 and not is_rational(shape, "shape")


def _from_general_curve(curve: Curve, point: RealPoint, tol: Fraction) -> SignedDistance:
    from exactgeo.queries.distance.general_feet import general_feet
    from exactgeo.queries.distance.signed_general import general_sign
    from exactgeo.shapes.piecewise.general_curve import general_curve

    general = general_curve(curve, "shape", seams=True)
    index, u, square, _ = (feet := general_feet(general, point))[0]
    lower, upper = (_ZERO, _ZERO) if square == 0 else bounds(lazy(square), min(tol * tol / 256, Fraction(1, 2**128)))
    ends, t = _bounds((max(lower, _ZERO), upper), tol), general.spans[index].parameter(u)
    return SignedDistance(general_sign(general, point, feet), *ends, (t,), _inputs=(curve, point))  # type: ignore[arg-type]


def _by_kernel(shape: Oriented, point: RealPoint, tol: Fraction) -> SignedDistance | None:
    import numpy as np

    from exactgeo.kernels import feet
    from exactgeo.queries.distance.signed_tables import flat_piece, tables_of

    if Algebraic in map(type, point) or (tables := tables_of(shape)) is None:
        return None
    high, low = (np.array([row]) for row in zip(*(split(*x.as_integer_ratio()) for x in point)))
    sign, lower, upper, index, u, v, is_inner = feet.SEARCH.run(tables, high, low, at_most(tol), _CELLS)[0].tolist()
    if not sign and is_inner and (flat := flat_piece(shape, int(index))):
        sign = flat.side(point)  # type: ignore[arg-type]
    if not sign:
        return None
    piece = shape.pieces[int(index)]
    parameters = piece.parameters([Fraction(u), Fraction(v)][: len(piece.ranges)])
    return SignedDistance(Sign(int(sign)), Fraction(lower), Fraction(upper), parameters, _inputs=(shape.shape, point))


def exactly(shape: Oriented, point: RealPoint, tol: Fraction) -> SignedDistance:
    """Answer without the kernel."""
    if not (shape.is_curve or shape.is_trimmed or Algebraic in map(type, point)):
        from exactgeo.queries.distance.signed_search import SignSearch

        if found := _by_subdivision(SignSearch(shape, point), tol):  # type: ignore[arg-type]
            return found
    feet = nearest_feet(shape.piecewise, point)
    lower, upper = _bounds(_around(feet[0].squared_distance, tol), tol)
    try:
        sign = sign_at_feet(shape, point, feet)
    except UndecidedError as error:
        raise UndecidedError(str(error), Interval(lower, upper)) from None
    return _answer(shape, point, sign, (lower, upper), feet[0].index, feet[0].at.coordinates)


def _by_subdivision(search: SignSearch, tol: Fraction) -> SignedDistance | None:
    shape, sign = search.shape, search.common_sign(100)
    if not sign and not search.lower and search.upper:  # No subdivision ends for a point that is on the surface.
        for index in sorted({node.index for node in search.leaves() if node.lower <= 0}):
            for place in shape.pieces[index].parameters_at(search.point):  # type: ignore[attr-defined]
                return _answer(shape, search.point, Sign.ZERO, (_ZERO, _ZERO), index, place)
    if not (sign := sign or search.common_sign()) and search.upper:
        return None
    for _ in range(_HALVINGS_FOR_BOUNDS):
        lower, upper = _bounds((search.lower, Fraction(search.upper)), tol)
        if upper - lower <= tol:
            return _answer(shape, search.point, Sign(sign), (lower, upper), *search.best)
        search.halve(search.top())
    return None


def _around(square: Algebraic, tol: Fraction) -> tuple[Fraction, Fraction]:
    return (_ZERO, _ZERO) if square == 0 else rationals_around(square, max(8 - 2 * floor_log2(tol), 128))


def _bounds(squares: Sequence[Fraction], tol: Fraction) -> tuple[Fraction, Fraction]:
    """Take roots, with a margin: no subdivision could prove a bound that is attained."""
    from exactgeo.queries.distance.point_search import root_bounds

    bits = 4 - floor_log2(tol)
    lower, upper = root_bounds(squares[0], bits)[0], root_bounds(squares[1], bits)[1]
    margin = Fraction(2) ** floor_log2(min(tol / 8, upper / 2**48)) if upper else _ZERO
    return max(lower - margin, _ZERO), upper + margin


def _answer(
    shape: Oriented,
    point: RealPoint,
    sign: Sign | None,
    bounds: Sequence[Fraction],
    index: int,
    place: Sequence[ExactReal],
) -> SignedDistance:
    piece = shape.pieces[index]
    parameters = tuple(map(simplest_type, piece.parameters(place[: len(piece.ranges)])))
    return SignedDistance(sign, bounds[0], bounds[1], parameters, _inputs=(shape.shape, point))
