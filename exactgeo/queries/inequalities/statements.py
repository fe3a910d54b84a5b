"""What a user asks the provers about: a polynomial, and a region whose axes its variables name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from flint import fmpq_mpoly

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy
from exactgeo.algebra.numbers import RationalLike, to_text
from exactgeo.algebra.polynomial import Polynomial, to_flint, used_variables
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.inequalities.claims import SymPyExpression
from exactgeo.queries.inequalities.restriction import restrict
from exactgeo.queries.inequalities.searches import Search, run, within
from exactgeo.results import Json
from exactgeo.shapes.axes import axes_of, given_axes
from exactgeo.shapes.shape import require_numbers
from exactgeo.shapes.simplex import BezierSimplex, is_scalar
from exactgeo.shapes.simplices.barycentric import Frame

Result = TypeVar("Result")

PolynomialLike: TypeAlias = Polynomial | RationalLike | SymPyExpression
RegionLike: TypeAlias = Interval | Polytope | SymPyExpression
Variables: TypeAlias = str | Sequence[str | Polynomial | SymPyExpression] | None

BUDGET = 250_000


class Subject(NamedTuple):
    """A polynomial with one variable an axis. `given` is what the claim shows of the region, or of them both."""

    polynomial: Polynomial
    region: Polytope
    given: Interval | Polytope | BezierSimplex | tuple[Point, ...]

    @property
    def flint(self) -> fmpq_mpoly:
        return to_flint(self.polynomial)

    @property
    def vertices(self) -> tuple[Point, ...]:
        """The region's vertices in the order of the claim."""
        if isinstance(self.given, tuple):
            return self.given
        return (self.given if isinstance(self.given, BezierSimplex) else self.region).vertices

    def inputs(self) -> list[Json]:
        if isinstance(self.given, BezierSimplex):
            return [self.given.to_json()]
        if isinstance(self.given, tuple):
            vertices = [list(map(to_text, vertex)) for vertex in self.given]
            return [self.polynomial.to_json(), {"type": "polytope", "vertices": vertices}]
        return [self.polynomial.to_json(), self.given.to_json()]

    def decide(self, search: Search[Result], budget: int) -> tuple[Result, int]:
        """Run a search to its end. The budget binds only where more than two variables matter."""
        is_bounded = self.region.affine_dimension > 2 and len(restrict(self.flint, self.region).axes) > 2
        return within(search, budget) if is_bounded else run(search, None)


def read_region(region: object) -> Interval | Polytope:
    if is_sympy(region) and type(region).__name__ == "Interval":
        ends: Any = region
        if ends.left_open or ends.right_open or not (ends.start.is_Number and ends.end.is_Number):
            raise InputError('region must be closed, with rational ends; for others use prove(claim, given="0 < t")')
        return Interval(ends.start, ends.end)
    if not isinstance(region, Interval | Polytope):
        raise InputError(f"region must be an Interval or a Polytope, not {quote(region)}")
    return region


def read_subject(
    polynomial: PolynomialLike | BezierSimplex, region: object, variables: Variables, *, is_simplex: bool = False
) -> Subject:
    """Check the arguments of a prover. With `is_simplex`, the region is a list of vertices whose order matters."""
    if isinstance(polynomial, BezierSimplex):
        if region is not None or variables is not None:
            raise InputError("a BezierSimplex has its own region and axes; for others, use its to_polynomial()")
        require_numbers(polynomial)
        if not is_scalar(polynomial):
            raise InputError("an inequality needs a scalar polynomial, but this one has vectors as values")
        return Subject(polynomial.to_polynomial(), polynomial.domain, polynomial)
    if is_simplex:
        polytope = Polytope(vertices := Frame.read(region).vertices)
    else:
        shape = read_region(region)
        polytope = Polytope([[shape.lower], [shape.upper]]) if isinstance(shape, Interval) else shape
    with blame("polynomial"):
        exact = Polynomial(polynomial)
        if variables is None and polytope.dimension == 1 and len(used := used_variables(exact)) == 1:
            names = tuple(used)
        elif variables is None:
            names = axes_of([exact], polytope.dimension, ordered=isinstance(polynomial, Polynomial))
        else:
            names = given_axes(variables, polytope.dimension)
        exact = Polynomial(exact, names)
    bits = max((abs(x).bit_length() for vertex in hull_of(polytope).vertices for x in vertex), default=0) * exact.degree
    limits.require("NUMBER_BITS", bits, "the number of bits in the polynomial's value at a vertex")
    return Subject(exact, polytope, vertices if is_simplex else shape)
