"""Whether a point is on a bounded curve or surface itself, and at which parameters."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import cast

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import Coordinates, rational, to_fmpq
from exactgeo.algebra.polynomial import wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, real_point
from exactgeo.algebra.reals.lazy_arithmetic import Value, any_point, is_algebraic_point
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.algebra.solvers import solve
from exactgeo.errors import InputError
from exactgeo.queries.intersection.curve_surface_filter import screen_ray
from exactgeo.queries.intersection.location_exact import places_at
from exactgeo.queries.intersection.simple_hit import Ray
from exactgeo.queries.irrational_evidence import answers_claim, irrational_certificate, is_plain
from exactgeo.results import Answers, Json, envelope, exact_json, point_json
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Curve, Mapped, Surface, numeric_shape
from exactgeo.shapes.piecewise.algebraic_patches import exact_patches, has_algebraic_patches
from exactgeo.shapes.piecewise.pieces import all_pieces, rational_pieces
from exactgeo.shapes.piecewise.rational import Patch, RationalPiece, Span

# A surface is seldom tangent to both.
_DIRECTIONS = ((113, 271, 317), (-293, 167, 59))


class Location(Answers[tuple[Algebraic, ...]]):
    """The parameters at which a shape meets a point, ascending. If they are infinitely many, some of them."""

    __slots__ = ("_is_finite", "_point", "_shape")

    def __init__(self, shape: Curve | Surface, point: Coordinates) -> None:
        if isinstance(shape, FramedSurface):
            from exactgeo.queries.intersection.framed import framed_places

            self._shape: Curve | Surface = shape
            self._point, pairs, self._is_finite = framed_places(shape, point)
            super().__init__(cast(list[tuple[Algebraic, ...]], pairs), (shape, self._point))
            return
        if isinstance(numeric_shape(shape), Curve):
            at, are_spans = any_point(point, shape.dimension), all(isinstance(p, Span) for p in all_pieces(shape))
            if not are_spans or not is_algebraic_point(at):
                self._shape, self._point, (ts, self._is_finite) = shape, at, _on_general_curve(shape, at)  # type: ignore[arg-type]
                super().__init__(zip(cast(list[Algebraic], ts)), (shape, at))
                return
            point = at
        else:
            point = any_point(point, shape.dimension)
        is_algebraic = isinstance(shape, Surface) and has_algebraic_patches(shape)
        pieces = exact_patches(shape, "shape").pieces if is_algebraic else rational_pieces(shape, whole=True)  # type: ignore[arg-type]
        self._shape, self._point, self._is_finite = shape, real_point(point, shape.dimension), True
        proved, doubtful = (not is_algebraic and _screen(shape, self._point)) or ([], pieces)
        found = {tuple(map(Algebraic, patch.parameters(place))) for patch, place in proved}
        for piece in doubtful:
            places, is_finite = places_at(piece, self._point)
            found |= {tuple(map(Algebraic, piece.parameters(place))) for place in places}
            self._is_finite &= is_finite
        super().__init__(sorted(found), (shape, self._point))

    @property
    def is_finite(self) -> bool:
        return self._is_finite

    def to_json(self) -> Json:
        return {"found": bool(self), "finite": self._is_finite, "parameters": exact_json(self)}

    def certificate(self) -> Json:
        """Return a proof that the shape meets the point at these parameters and, if `is_finite`, at no others."""
        if isinstance(self._shape, FramedSurface):
            raise InputError("a location on an elementary or a swept surface has no certificate")
        if isinstance(self._shape, Surface) and has_algebraic_patches(self._shape):
            raise InputError("a location on a surface with irrational numbers has no certificate")
        if isinstance(self._shape, Curve) and not is_plain(self._shape, self._point):
            if not self._is_finite:
                raise InputError("a location on a constant stretch of an irrational curve has no certificate")
            places = answers_claim((t for (t,) in self), ())
            return irrational_certificate("location", [self._shape], self._point, places)
        claim = {
            "parameters": [list(map(root_in_interval, parameters)) for parameters in self],
            "complete": self._is_finite,
        }
        inputs = [self._shape.to_json(), point_json(self._point)]
        pieces = [piece for piece in rational_pieces(self._shape, whole=True) if not piece.is_trimmed]
        return envelope("location", inputs, claim, {"pieces": list(map(self._evidence, pieces))})

    def _evidence(self, piece: RationalPiece) -> Json:
        """Give the checker what needs a gcd in two variables: lowest terms, and the equations' common factors."""
        ring, one = rings.rational_ring(2), rings.integer_ring(2).constant(1)
        box = cast(list[tuple[Fraction, Fraction]], [*piece.ranges, (Fraction(0), Fraction(1))][:2])
        local = [(t - to_fmpq(a)) / to_fmpq(b - a) for t, (a, b) in zip(ring.gens(), box)][: len(piece.ranges)]
        components = rings.clear_denominators(
            [rings.over_rationals(p).compose(*local, ctx=ring) for p in piece.polynomials]
        )
        equations = [
            p * x.denominator - components[-1] * x.numerator for p, x in zip(components, map(rational, self._point))
        ]
        equations += rings.integer_ring(2).gens()[len(piece.ranges) :]  # A curve has t = 0.
        could_have_base_points = self._is_finite and not components[-1].is_constant()
        if could_have_base_points and solve([*equations, components[-1]], box)[0]:
            raise InputError("a location cannot be certified on a shape with a base point (0/0) in its domain")
        common = reduce(fmpz_mpoly.gcd, equations)
        factors = [f for f, times in rings.factors(common) for _ in range(times)] if self._is_finite else []
        product = reduce(fmpz_mpoly.__mul__, factors, one)
        return {
            "components": _texts(components),
            "factors": _texts(factors),
            "cofactors": _texts([equation / product for equation in equations]),
        }


def locate(shape: Curve | Surface, point: Coordinates) -> Location:
    """Return the parameters, as tuples of `Algebraic`, at which a bounded curve or surface meets the point.

    It is empty if the point is off the piece, even where it is on the piece's implicit equation. The point's
    coordinates may be `Algebraic`, and for a curve any `Real`s.

    Where the answers are infinitely many, as at a collapsed edge, `.is_finite` is false and the list holds at least
    one. Parameters at which a denominator, in lowest terms, vanishes are never answers. `.certificate()` proves the
    list, and that a finite one is complete; it is refused for a `Parametric` with a base point (0/0) in its domain.

    >>> from exactgeo import Bezier
    >>> loop = Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])
    >>> locate(loop, (1, "3/2")), locate(loop, (1, 1))
    ([(Algebraic('1/2'),)], [])
    >>> len(locate(loop, (1, "6/7")))
    2
    """
    return Location(shape, point)


def _on_general_curve(curve: Curve, point: Sequence[Value]) -> tuple[list[Value], bool]:
    """Return the parameters, ascending, and whether they are finitely many."""
    from exactgeo.shapes.piecewise.general import are_equal
    from exactgeo.shapes.piecewise.general_curve import general_spans_of

    found, is_finite = list[Value](), True
    for span in general_spans_of(curve):
        places = span.parameters_at(point)
        if places and span.is_point:
            places, is_finite = [span.start, span.end], False
        for t in map(span.parameter, places):
            found += [t] * (not found or not are_equal(found[-1], t))
    return found, is_finite


def _screen(shape: Mapped, point: RealPoint) -> tuple[list[tuple[Patch, Sequence[Algebraic]]], list[Patch]] | None:
    """Find the point as the origin of a ray. Return the places that are proved, and the patches still in doubt."""
    exact = tuple(x for x in point if isinstance(x, Fraction))
    for direction in _DIRECTIONS if len(exact) == len(point) else ():
        if (screened := screen_ray(shape, Ray(exact, tuple(map(Fraction, direction))), "ORIGIN")) is None:
            return None
        proved, declined = screened
        if not declined or direction is _DIRECTIONS[-1]:
            places = ((each.hit.patch, each.coordinates()) for each in proved)
            return [(patch, at[:2]) for patch, at in places if at and at[2] == 0], [patch for _, patch in declined]
    return None


def _texts(polynomials: Sequence[fmpz_mpoly]) -> list[str]:
    return [str(wrap(rings.over_rationals(polynomial), ("s", "t"))) for polynomial in polynomials]
