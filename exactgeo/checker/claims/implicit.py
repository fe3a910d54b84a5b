"""The kinds "equation" and "sides".

For `equation`, the claim is that `polynomial` is the implicit equation of the input's parametrization, whatever its
domain. The checker verifies:

1. It has coprime integer coefficients and a positive first term, which fixes its sign.
2. It vanishes on the shape: after substitution it is zero on an integer grid wider than its degree in each parameter.
3. The image has codimension one: the Jacobian has that rank at a point of the checker's choosing.
4. It is irreducible: on the line `origin` + t · `direction` it keeps its degree and is irreducible modulo `prime`.
   Those three are the evidence.

For `sides`, the claim adds `points` and `signs`, and the checker evaluates the polynomial at each point. If the input
is a `hypersurface` with no shape, only the signs are claimed and the evidence is empty.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache, partial
from itertools import product
from math import gcd, lcm, prod
from operator import mul
from random import Random

from ..arithmetic import expressions
from ..arithmetic.irreducible import check_irreducible
from ..arithmetic.polynomials import Poly, constant, degree, derivative, evaluation_work, evaluator, integral
from ..fields import Json, integer, items, record, require, vector
from ..geometry import shapes, simplices
from ..geometry.pieces import span_pieces
from ..work import spend


def check_equation(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "polynomial"))
    return _equation(claim, evidence)[2]


def check_sides(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "polynomial", "points", "signs"))
    polynomial, dimension, words = hypersurface(claim, evidence)
    value, work = evaluator(polynomial), cache(partial(evaluation_work, polynomial))
    points = items(claim["points"], "points")
    signs = items(claim["signs"], "signs", len(points))
    for index, (point, sign) in enumerate(zip(points, signs)):
        coordinates = vector(point, f"point {index}", dimension)
        scale = lcm(*(x.denominator for x in coordinates))
        whole = [int(x * scale) for x in coordinates]
        spend(work(tuple(x.bit_length() // 32 * 32 for x in (*whole, scale))), "a point's sign")
        found = value(whole, scale)
        require(type(sign) is int and sign == (found > 0) - (found < 0), f"the sign of point {index} is wrong")
    counts = f"{signs.count(1)} positive, {signs.count(-1)} negative, {signs.count(0)} zero"
    return f"{words}, and its signs at the {len(points)} listed points are as given ({counts})"


def hypersurface(claim: Json, evidence: object) -> tuple[Poly, int, str]:
    """Return the claim's polynomial, its space's dimension, and in words how it belongs to the input."""
    (shape,) = items(claim["inputs"], "inputs", 1)
    if not isinstance(shape, dict) or shape.get("type") != "hypersurface":
        return _equation(claim, evidence)
    record(shape, "the hypersurface", ("type", "polynomial", "dimension"))
    record(evidence, "evidence", ())
    require(shape["polynomial"] == claim["polynomial"], "the polynomial is not the hypersurface's")
    dimension = integer(shape["dimension"], "dimension")
    return _polynomial(claim["polynomial"], dimension), dimension, "the polynomial is the hypersurface's"


def _equation(claim: Json, evidence: object) -> tuple[Poly, int, str]:
    """The image has codimension one and lies on an irreducible polynomial, which is therefore its equation."""
    (shape,) = items(claim["inputs"], "inputs", 1)
    pieces, count = _polynomial_maps(shape)
    dimension = len(pieces[0]) - 1
    polynomial = _polynomial(claim["polynomial"], dimension)
    require(all(_vanishes(polynomial, piece, count) for piece in pieces), "the polynomial does not vanish on the shape")
    require(any(_rank(piece, count) == dimension for piece in pieces), "the shape does not have codimension one")
    check_irreducible(polynomial, dimension, evidence)
    words = (
        f"the polynomial of degree {degree(polynomial)} with {len(polynomial)} terms is the implicit equation of the "
        f"{shape['type']} shape's parametrization: it vanishes on the image, it is irreducible, "
        "and the image has codimension one"
    )
    return polynomial, dimension, words


def _polynomial_maps(shape: object) -> tuple[list[list[Poly]], int]:
    """Return the numerators and the denominator of each piece, whatever its domain, and the number of parameters."""
    if shapes.type_of(shape) == "parametric":
        polynomials, count = shapes.read_parametric(shape)
        return [polynomials], count
    if shapes.type_of(shape) == "simplex":
        vertices, coordinates = simplices.power_form(shape)
        return [integral([*coordinates, constant(1, len(vertices[0]))])], len(vertices[0])
    pieces = span_pieces(shape)
    return [piece.local_polynomials() for piece in pieces], len(pieces[0].box)


def _polynomial(text: object, dimension: int) -> Poly:
    require(2 <= dimension <= 4, "the space does not have 2, 3 or 4 dimensions")
    terms = expressions.polynomial(expressions.parse(text), list("xyzw"[:dimension]))
    require(1 <= degree(terms) <= 10_000, "the polynomial is constant, or of too high a degree to check")
    require(all(c.denominator == 1 for c in terms.values()), "a coefficient is not an integer")
    polynomial = {exponents: int(c) for exponents, c in terms.items()}
    require(gcd(*polynomial.values()) == 1, "the coefficients have a common factor")
    require(polynomial[max(polynomial)] > 0, "the first term is not positive")
    return polynomial


def _vanishes(polynomial: Poly, components: list[Poly], count: int) -> bool:
    """The substituted polynomial is zero if it is zero on a grid wider than its degree in each parameter."""
    top, value, parts = degree(polynomial), evaluator(polynomial), [evaluator(c) for c in components]
    axes = []
    for j in range(count):
        each = [degree(component, j) for component in components]
        bound = max(sum(map(mul, (*e, top - sum(e)), each)) for e in polynomial)
        axes.append(range(-(bound // 2), bound - bound // 2 + 1))
    reach = [len(axis).bit_length() for axis in axes]
    bits = [max((c.bit_length() + sum(map(mul, e, reach)) for e, c in p.items()), default=0) for p in components]
    work = evaluation_work(polynomial, bits) + sum(evaluation_work(p, [*reach, 0]) for p in components)
    spend(prod(map(len, axes)) * work, "substituting the shape in the polynomial")
    points = ([part(at, 1) for part in parts] for at in product(*axes))
    return all(value(point[:-1], point[-1]) == 0 for point in points)


def _rank(components: list[Poly], count: int) -> int:
    """Return a lower bound, almost surely sharp, on one more than the dimension of the image."""
    random = Random(0)
    at = [random.randrange(2**64) for _ in range(count)]
    matrix = [components, *([derivative(c, j) for c in components] for j in range(count))]
    rows = [[Fraction(evaluator(entry)(at, 1)) for entry in row] for row in matrix]
    rank = 0
    while rows:
        row = rows.pop()
        if any(row):
            j = next(j for j, entry in enumerate(row) if entry)
            rows = [[a - other[j] / row[j] * b for a, b in zip(other, row)] for other in rows]
            rank += 1
    return rank
