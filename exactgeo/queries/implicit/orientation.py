"""The sign of gradient · normal, which ties an equation's sides to a shape's own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz_mpoly

from exactgeo.algebra.expressions.parser import to_tree
from exactgeo.algebra.expressions.trees import Tree, substitute
from exactgeo.algebra.numbers import Sign, to_fmpq
from exactgeo.algebra.polynomial import Polynomial, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals import balls
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import InputError
from exactgeo.queries.implicit import proof
from exactgeo.shapes.rational_map import RationalMap


def orientation(form: fmpz_mpoly, shape: RationalMap, parameters: Sequence[Any]) -> Sign:
    """Return the sign of det(gradient, derivative 1, derivative 2, ...). `form` is the homogeneous equation.

    With W the denominator, derivative j is (X_j W - X W_j) / W², and the gradient is that of the form over
    W**(degree - 1).
    """
    components, space = shape.components, len(shape.components) - 1
    if len(parameters) != space - 1:
        raise InputError(f"a shape with {len(parameters)} parameters in {space} dimensions has no normal")
    rows = proof.tangent_rows(components)
    partials = [form.derivative(i) for i in range(space)]
    if all(isinstance(t, Fraction) for t in parameters) and not any(shape.angles):
        at = [to_fmpq(t) for t in parameters]
        values: list[list[Any]] = [[rings.over_rationals(entry)(*at) for entry in row] for row in rows]
        gradient: list[Any] = [rings.over_rationals(partial)(*values[0]) for partial in partials]
        sign: Any = Sign.of
    else:
        values, gradient = rows, [proof.substitute(partial, components) for partial in partials]

        def sign(polynomial: fmpz_mpoly) -> Sign:
            return _sign_at(polynomial, parameters, shape.angles)

    (*numerators, bottom), *slopes = values
    if not (denominator := sign(bottom)):
        raise InputError("the shape is not defined at these parameters: a denominator is zero")
    normal = rings.cross_product([[d * bottom - x * slope[-1] for d, x in zip(slope, numerators)] for slope in slopes])
    product = rings.pairwise_sum([g * n for g, n in zip(gradient, normal)])
    return Sign(sign(product) * denominator ** int(form.total_degree() - 1))


def _sign_at(polynomial: fmpz_mpoly, parameters: Sequence[Any], angles: Sequence[Fraction | None]) -> Sign:
    names = tuple(f"t{j}" for j in range(len(parameters)))
    named = wrap(rings.over_rationals(polynomial), names)
    if not any(angles) and all(isinstance(t, Fraction | Algebraic) for t in parameters):
        return Sign.of(named(*parameters))
    if not all(isinstance(t, Fraction) for t in parameters):
        raise InputError("orientation needs rational parameters here")
    named = named.subs(**{name: t for name, t, angle in zip(names, parameters, angles) if angle is None})
    turns = {name: t * angle for name, t, angle in zip(names, parameters, angles) if angle is not None}
    if _vanishes(named, turns):
        return Sign.ZERO
    tangents: dict[str, Tree] = {name: ("tan", turn / 2) for name, turn in turns.items()}
    return balls.sign(substitute(to_tree(named), tangents))


def _vanishes(polynomial: Polynomial, turns: dict[str, Fraction]) -> bool:
    """Decide whether the polynomial is zero where each variable is tan(turn / 2).

    With E = exp(i turn), the tangent is i(1 - E)/(1 + E), so the value is a multiple of a sum of terms c exp(ir)
    with r rational. By Lindemann and Weierstrass, that is zero only if the c of each r add up to zero.
    """
    ring = rings.rational_ring(len(turns) + 1)
    *exponentials, i = ring.gens()
    terms = Polynomial(polynomial, list(turns)).terms
    degrees = [max(column) for column in zip(*terms)]
    total = ring.constant(0)
    for exponents, coefficient in terms.items():
        term = to_fmpq(coefficient) * i ** (sum(exponents) % 2) * (-1 if sum(exponents) & 2 else 1)
        for e, k, degree in zip(exponentials, exponents, degrees):
            term *= (1 - e) ** k * (1 + e) ** (degree - k)
        total += term
    sums: dict[tuple[Fraction | int, int], fmpq | int] = defaultdict(int)
    for (*powers, imaginary), value in zip(rings.monomials(total), total.coeffs()):
        sums[sum(k * turn for k, turn in zip(powers, turns.values())), imaginary] += value
    return not any(sums.values())
