"""Problems 1 and 2 of Tordesillas and How, their Theorem 1, and the projections of their Section 7.2."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from exactgeo.algebra.numbers import Rows, count, from_fmpq, point, sequence
from exactgeo.algebra.polynomial import to_flint, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.errors import InputError, blame
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.enclosures.basis import to_matrix
from exactgeo.queries.enclosures.cells import spans
from exactgeo.queries.enclosures.conversion import convert_points, read_name
from exactgeo.queries.enclosures.minvo import minvo_basis
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.parametric import Parametric


def smallest_simplex(curve: Curve) -> Polytope:
    """Return the MINVO simplex of a polynomial curve whose degree is the dimension of its affine hull.

    It is the smallest as far as `minvo_basis(degree).optimality` says. A curve that was elevated is first reduced.

    >>> round(float(smallest_simplex(Bezier([(0, 0), (1, 2), (2, 0)]).elevate()).volume), 9)
    1.539600718
    """
    coefficients = _coefficients(curve)
    return Polytope(convert_points(coefficients[::-1], "power", minvo_basis(len(coefficients) - 1, interval=(0, 1))))


def hull_volume(curve: Curve) -> Fraction:
    """Return the exact volume of the convex hull of a polynomial curve whose degree is at most its dimension.

    >>> hull_volume(Bezier([(0, 0), (1, 2), (2, 0)]))
    Fraction(4, 3)
    """
    rows = _coefficients(curve, may_be_flat=True)[1:]
    if not rows:
        return Fraction(0)
    # The hull of (t, t², ...) over [0, 1] has this volume (Karlin and Shapley), and the curve is its affine image.
    moments = math.prod(Fraction(math.factorial(j) ** 2, math.factorial(2 * j + 1)) for j in range(len(rows)))
    return abs(from_fmpq(to_matrix(rows).det())) * moments


def largest_curve(simplex: Polytope | Rows, *, basis: str = "minvo") -> Bezier:
    """Return the curve, of the simplex's dimension as its degree, that has the simplex's vertices as control points.

    In the MINVO basis its convex hull is the largest of any such curve's in the simplex, as far as that basis's
    `optimality` says. `simplex` is a `Polytope`, or its vertices in the order that the curve is to follow.

    >>> round(float(hull_volume(largest_curve([(0, 0), (1, 0), (0, 1)]))), 9)
    0.433012702
    """
    basis = read_name(basis, ("minvo", "bernstein", "bspline"), "basis")
    return Bezier(convert_points(_vertices(simplex), basis, "bernstein"))


def projected_curve(simplex: Polytope | Rows, viewpoints: Sequence[int]) -> Parametric:
    """Project the largest curve in a simplex from some of its vertices, given by index, onto the face of the others.

    The result is rational, on [-1, 1], and that face is its smallest simplex as far as the basis's `optimality` says.

    >>> curve = projected_curve([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], [3])
    >>> curve("1/2") in Polytope([(0, 0, 0), (1, 0, 0), (0, 1, 0)])
    True
    """
    vertices = _vertices(simplex)
    dropped = {count(index, "each viewpoint") for index in sequence(viewpoints, "viewpoints")}
    if max(dropped, default=0) >= len(vertices) or len(vertices) - len(dropped) < 2:
        raise InputError(f"viewpoints must be indices from 0 to {len(vertices) - 1}, and leave two vertices or more")
    kept = [
        pair for i, pair in enumerate(zip(minvo_basis(len(vertices) - 1).polynomials, vertices)) if i not in dropped
    ]
    denominator = rings.pairwise_sum([to_flint(weight) for weight, _ in kept])
    numerators = [
        rings.pairwise_sum([to_flint(weight * v[axis]) for weight, v in kept]) for axis in range(len(vertices[0]))
    ]
    # The polynomials that are kept may all be zero at an end, where the curve passes through the viewpoints' face.
    quotients = (
        [wrap(part / numerator.gcd(denominator), ("t",)) for part in (numerator, denominator)]
        for numerator in numerators
    )
    return Parametric([f"({numerator})/({below})" for numerator, below in quotients], domain=(-1, 1))


def _vertices(simplex: object) -> Sequence[Sequence[Fraction]]:
    vertices = simplex.vertices if isinstance(simplex, Polytope) else sequence(simplex, "simplex")
    with blame("simplex"):
        if len(vertices) < 2 or Polytope(vertices).affine_dimension != len(vertices) - 1:
            raise InputError("two or more affinely independent vertices are needed")
    return [point(vertex) for vertex in vertices]


def _coefficients(curve: object, *, may_be_flat: bool = False) -> list[Point]:
    """Return the vector coefficients on [0, 1], constant first, up to the true degree."""
    cell, *others = spans(curve)
    weights = set(cell.weights.values) if cell.weights else {Fraction(1)}
    if others or len(cell.box) > 1 or len(weights) > 1:
        raise InputError("this needs a single polynomial curve; enclose takes splines, surfaces and rational shapes")
    (weight,) = weights
    rows = [tuple(x / weight for x in row) for row in zip(*(net.to_power().values for net in cell.coordinates))]
    while len(rows) > 1 and not any(rows[-1]):
        rows.pop()
    degree, rank = len(rows) - 1, to_matrix(rows[1:]).rank() if rows[1:] else 0
    if may_be_flat and rank < len(rows[0]):
        return rows[:1]
    if not 0 < degree == rank:
        raise InputError(
            f"the curve has degree {degree} and spans {rank} dimensions, but these must be equal and above 0"
        )
    return rows
