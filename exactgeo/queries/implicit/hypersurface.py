"""Implicit curves and surfaces, and the side of a point.

A side is found in three stages:

1. **Doubles**, with a running error bound. They settle nearly all points that are away from the hypersurface.
2. **Double-double**, with its bound. It settles nearly all points that were rounded onto it.
3. **Integers**, in FLINT. Only they can answer `ZERO`.

The floating stages may only decline. Their bounds are derived in `kernels/horner.py`, and cover the rounding of a
decimal that is no double, underflow, overflow, fused multiply-add and flushed subnormals. If the processor does not
round to nearest, they decline everything.

The polynomial is first moved exactly to the shape's centre, so a part far from the origin is no harder. Clusters of
declined points get a centre of their own. What stays slow is many points exactly on the hypersurface, or very near a
singularity such as a collapsed edge.

A batch runs the first two stages compiled, sixteen points at a time, on every core. A single query runs the same
formulas in Python, and only where they are quicker than integers: doubles above 100 terms, from the 33rd query on, and
double-double if the coordinates are also longer than 160 bits.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from random import Random
from typing import Any

from flint import fmpz_mpoly

from exactgeo import limits
from exactgeo.algebra.expressions.assumptions import adopting
from exactgeo.algebra.numbers import (
    Coordinates,
    RationalLike,
    Rows,
    Sign,
    count,
    height_bits,
    over_common_denominator,
    sequence,
    to_text,
)
from exactgeo.algebra.numbers import point as exact_point
from exactgeo.algebra.polynomial import Polynomial, in_variables, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError, quote
from exactgeo.kernels import horner
from exactgeo.queries.implicit import evidence, frames, proof
from exactgeo.queries.implicit.elementary import equation_of
from exactgeo.queries.implicit.equation import implicit_polynomial
from exactgeo.queries.implicit.generic import generic_equation
from exactgeo.queries.implicit.orientation import orientation
from exactgeo.queries.implicit.rays import Hits, read_ray
from exactgeo.results import Json, envelope
from exactgeo.shapes.elementary.surfaces import ElementarySurface
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.shape import Shape, formulas_at, landmarks, rational_map, require_numbers, require_shape

AXES = ("x", "y", "z", "w")
METHODS = ("auto", "resultant", "interpolation")

# Interpreted, the floating stages beat FLINT's integers only on long polynomials, and double-double only at long
# coordinates. Setting them up costs about as much as this many exact answers.
_DOUBLES_PAY_ABOVE_TERMS = 100
_DOUBLE_DOUBLES_PAY_ABOVE_BITS = 160
_SETUP_PAYS_AFTER_QUERIES = 32


class Hypersurface(Shown):
    """The zeros of an irreducible polynomial in x, y and perhaps z and w. `implicitize` finds a shape's.

    The polynomial is scaled to coprime integer coefficients with its lexicographically first term positive, and
    `side` is its sign. That is not "inside", nor the side of a normal: see `orientation`.

    >>> sphere = Hypersurface("1 - x^2 - y^2 - z^2")
    >>> sphere.polynomial
    Polynomial('x**2 + y**2 + z**2 - 1')
    >>> sphere.side(("0.6", "0.8", 0)), sphere.side((0.6, 0.8, 0))
    (<Sign.ZERO: 0>, <Sign.POSITIVE: 1>)

    `dimension` is by default the least that has the polynomial's variables. A `shape` is proved to lie on it.
    """

    def __setattr__(self, name: str, value: object) -> None:
        """Stay immutable without slots, which would keep a file's surface from being both this and a `Shape`."""
        if not name.startswith("_"):
            raise AttributeError(f"a Hypersurface is immutable, so {name!r} cannot be set")
        object.__setattr__(self, name, value)

    def __init__(self, polynomial: object, *, dimension: int | None = None, shape: Shape | None = None) -> None:
        given = Polynomial(polynomial)
        if foreign := [name for name in given.variables if name not in AXES]:
            raise InputError(f"the polynomial's variables must be among x, y, z, w, not {', '.join(foreign)}")
        if dimension is None:
            least = max([2, *(AXES.index(name) + 1 for name in given.variables)])
            dimension = least if shape is None else require_shape(shape).dimension
        if count(dimension, "dimension", 2) > len(AXES):
            raise InputError(f"dimension must be 2, 3 or 4, not {quote(dimension)}")
        names = AXES[:dimension]
        (integral,) = rings.clear_denominators([in_variables(Polynomial(given, names), names)])
        terms = rings.dense_terms(given.degree, rings.degrees(integral))
        limits.require("TERMS", terms, "the number of terms that the polynomial could have when it is moved")
        factors = rings.factors(integral)
        if [times for _, times in factors] != [1]:
            raise InputError(f"the polynomial is {'reducible; give one factor' if factors else 'constant'}")
        if shape is not None:
            maps = _piece_maps(require_shape(shape))
            if (
                shape.dimension != dimension
                or max(map(_image_dimension, maps)) != dimension - 1
                or not _holds_all(integral, maps)
            ):
                raise InputError("the polynomial is not the implicit equation of the shape")
        self._hold(integral, shape)
        self._axes = adopting(names, given.variables)

    def _hold(self, polynomial: fmpz_mpoly, shape: Shape | None) -> None:
        self._flint = -polynomial if polynomial.leading_coefficient() < 0 else polynomial
        self._shape, self._queries, self._axes = shape, 0, AXES[: polynomial.context().nvars()]
        self._form: fmpz_mpoly | None = None
        self._frame: horner.Program | None = None

    @property
    def polynomial(self) -> Polynomial:
        """The equation's left side, in every variable of the space."""
        return wrap(rings.over_rationals(self._flint), self._axes)

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point."""
        return self._flint.context().nvars()

    @property
    def degree(self) -> int:
        return int(self._flint.total_degree())

    @property
    def shape(self) -> Shape | None:
        """The shape whose equation this is, if it came from one."""
        return self._shape

    @property
    def is_generic(self) -> bool:
        """False: unlike a `GenericEquation`, it has no symbols."""
        return False

    def side(self, point: Coordinates) -> Sign:
        """Return the exact sign of the polynomial at a point, whose coordinates may be `Algebraic`."""
        coordinates = sequence(point, "point")
        if len(coordinates) == self.dimension and any(isinstance(value, Algebraic) for value in coordinates):
            return Sign.of(self.polynomial(*coordinates))
        return self._side(exact_point(coordinates, self.dimension))

    def contains(self, point: Coordinates) -> bool:
        """Whether the point is on the whole algebraic hypersurface, which reaches beyond a bounded shape."""
        return self.side(point) is Sign.ZERO

    __contains__ = contains

    def orientation(self, *parameters: RationalLike) -> Sign:
        """Return the sign of gradient · normal at the shape's parameters, or `ZERO` where either vanishes.

        Points just off the shape, on the side of its normal, have this `side`. A patch's normal is S_u × S_v. A
        curve's is (y', -x'): to the right, and so outward on a counter-clockwise loop. At a knot whose pieces
        disagree, it is `ZERO`.
        """
        if self._shape is None:
            raise InputError("orientation needs a shape's normal, and this hypersurface has no shape")
        pieces = formulas_at(self._shape, parameters)
        signs = {orientation(self._homogeneous(), rational_map(piece), local) for piece, local in pieces}
        return signs.pop() if len(signs) == 1 else Sign.ZERO

    def ray(self, origin: Coordinates, direction: Coordinates) -> Hits:
        """Return each `(t, multiplicity)`, ascending, with t >= 0 and origin + t * direction on the hypersurface.

        >>> Hypersurface("x^2 + y^2 - 2").ray((0, 0), (1, 0))
        [(Algebraic('x**2 - 2', 1), 1)]
        """
        return Hits(self, *read_ray(origin, direction, self.dimension))

    def certificate(self, points: Rows | None = None) -> Json:
        """Return a proof, for `check`, that this is the shape's equation and, if given, of the points' sides."""
        if points is None:
            return self._certificate("equation", {})
        rows = sequence(points, "points")
        limits.require("CERTIFICATE_POINTS", len(rows), "the number of points in a certificate")
        exact = [exact_point(row, self.dimension, f"points[{i}]") for i, row in enumerate(rows)]
        return self._sides_certificate(exact, [int(self._side(p)) for p in exact])

    def to_json(self) -> Json:
        shape = {} if self._shape is None else {"shape": self._shape.to_json()}
        return {
            "type": "hypersurface",
            "polynomial": str(self.polynomial),
            "dimension": self.dimension,
            **shape,
        }

    def __eq__(self, other: object) -> bool:
        """Hypersurfaces are equal when their equations are, whichever shapes they came from."""
        if not isinstance(other, Hypersurface):
            return NotImplemented
        return self.dimension == other.dimension and self._flint == other._flint

    def __hash__(self) -> int:
        return hash(tuple(rings.integer_terms(self._flint).items()))

    def __repr__(self) -> str:
        return f"Hypersurface({str(self.polynomial)!r}, dimension={self.dimension})"

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (rings.integer_terms(self._flint), self.dimension, self._shape, self._axes)

    def _side(self, coordinates: Sequence[Fraction]) -> Sign:
        self._queries += 1
        if len(self._flint) > _DOUBLES_PAY_ABOVE_TERMS and self._queries > _SETUP_PAYS_AFTER_QUERIES:
            both = max(map(height_bits, coordinates)) > _DOUBLE_DOUBLES_PAY_ABOVE_BITS
            if sign := horner.interpreted_sign(self._program(), coordinates, double_double=both):
                return Sign(sign)
        return self._exact_side(coordinates)

    def _exact_side(self, coordinates: Sequence[Fraction]) -> Sign:
        numerators, denominator = over_common_denominator(coordinates)
        bits = self.degree * max(denominator, *map(abs, numerators)).bit_length()
        limits.require("NUMBER_BITS", bits, "the number of bits in the polynomial's value")
        return Sign.of(self._homogeneous()(*numerators, denominator))

    def _homogeneous(self) -> fmpz_mpoly:
        if self._form is None:
            self._form = proof.homogeneous(self._flint)
        return self._form

    def _program(self, around: Sequence[Sequence[Fraction]] | None = None) -> horner.Program:
        if around is not None:
            return frames.program_around(self._flint, around)
        if self._frame is None:
            self._frame = self._program(() if self._shape is None else landmarks(self._shape))
        return self._frame

    def _sides_certificate(self, points: Sequence[Sequence[Fraction]], signs: list[int]) -> Json:
        return self._certificate("sides", {"points": [list(map(to_text, point)) for point in points], "signs": signs})

    def _certificate(self, kind: str, claim: Json) -> Json:
        claim = {"polynomial": str(self.polynomial), **claim}
        if self._shape is not None:
            return envelope(kind, [self._shape.to_json()], claim, evidence.irreducibility(self._flint))
        if kind == "equation":
            raise InputError("this hypersurface has no shape, so only the sides of points can be certified")
        return envelope(kind, [self.to_json()], claim, {})


def implicitize(shape: Shape, *, method: str = "auto") -> Hypersurface | Any:
    """Return the implicit equation of a plane curve, a surface in space or a hypersurface in four dimensions.

    The equation is proved by exact substitution, so `method` ("auto", "resultant" or "interpolation") changes only
    the time. It raises `InputError` if the shape's image does not have codimension one. A shape with symbols gives
    its `GenericEquation`.

    >>> from exactgeo import Parametric
    >>> implicitize(Parametric(["3*t/(1 + t^3)", "3*t^2/(1 + t^3)"]))
    Hypersurface('x**3 - 3*x*y + y**3', dimension=2)
    """
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {quote(method)}")
    return generic_equation(shape) if isinstance(shape, Shape) and shape.symbols else hypersurface_of(shape, method)


def hypersurface_of(shape: Shape | Hypersurface, method: str = "auto") -> Hypersurface:
    """Do as `implicitize` does, for a query that needs numbers."""
    if isinstance(shape, Hypersurface):
        return shape
    if isinstance(shape, ElementarySurface):
        return proved_hypersurface(equation_of(shape), None)
    try:
        maps = _piece_maps(require_shape(shape))
    except InputError:
        from exactgeo.queries.implicit.algebraic import algebraic_equation

        is_bounded = isinstance(shape, Curve | Surface) and not shape.symbols and shape.domain is not None
        if not is_bounded or (equation := algebraic_equation(shape)) is None:  # type: ignore[arg-type]
            raise
        return proved_hypersurface(equation, None)
    # A piece that has collapsed has no equation of its own, but it must lie on that of the others.
    leading = maps.pop(max(range(len(maps)), key=lambda i: _image_dimension(maps[i])) if len(maps) > 1 else 0)
    polynomial = implicit_polynomial(leading, method)
    if maps and not _holds_all(polynomial, maps):
        raise InputError("the shape's pieces have different equations; take one with pieces() or --piece")
    return proved_hypersurface(polynomial, shape)


def _piece_maps(shape: Shape) -> list[proof.Components]:
    if not isinstance(shape, Parametric):  # Whose own message names its parameters.
        require_numbers(shape)
    return [rational_map(piece).components for piece in shape.pieces()]


def _image_dimension(components: proof.Components) -> int:
    return len(proof.independent_parameters(components, Random(0)))


def _holds_all(polynomial: fmpz_mpoly, maps: Sequence[proof.Components]) -> bool:
    form = proof.homogeneous(polynomial)
    return all(proof.vanishes(form, components) for components in maps)


def proved_hypersurface(polynomial: fmpz_mpoly, shape: Shape | None) -> Hypersurface:
    result = object.__new__(Hypersurface)
    result._hold(polynomial, shape)
    return result


def _restore(
    terms: dict[tuple[int, ...], int], dimension: int, shape: Shape | None, axes: tuple[str, ...] = AXES
) -> Hypersurface:
    result = proved_hypersurface(rings.integer_ring(dimension).from_dict(terms), shape)
    result._axes = axes[:dimension]
    return result


def integer_polynomial(surface: Hypersurface) -> fmpz_mpoly:
    return surface._flint


def homogeneous_polynomial(surface: Hypersurface) -> fmpz_mpoly:
    """Return the equation with one more variable, last, that makes all its terms of one degree."""
    return surface._homogeneous()


def exact_side(surface: Hypersurface, point: Sequence[Fraction]) -> Sign:
    """Return the side of a rational point in integer arithmetic, with no floating stage."""
    return surface._exact_side(point)


def sign_program(surface: Hypersurface, around: Sequence[Sequence[Fraction]] | None = None) -> horner.Program:
    """Return the floating stages' program around some points; by default, around the shape."""
    return surface._program(around)


def sides_certificate(surface: Hypersurface, points: Sequence[Sequence[Fraction]], signs: list[int]) -> Json:
    """Return the certificate of signs that are already known."""
    return surface._sides_certificate(points, signs)
