"""From a rational map to its implicit polynomial: checks, shortcuts, and the choice of a route."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from itertools import count
from random import Random

from flint import fmpz_mat, fmpz_mpoly

from exactgeo import limits
from exactgeo.algebra.polynomials import rings
from exactgeo.errors import InputError, LimitError
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.implicit import pencil, resultant, supports
from exactgeo.queries.implicit.interpolation import interpolate, without_low_degrees
from exactgeo.queries.implicit.prediction import predict
from exactgeo.queries.implicit.proof import Components, homogeneous, independent_parameters, vanishing_factor
from exactgeo.shapes.rational_map import without_common_factor

_IMAGES = ("a single point", "a curve", "a surface", "a solid")
_SHORTCUT_ABOVE_TERMS = 2000
_LONG_BITS = 2000


def implicit_polynomial(components: Components, method: str) -> fmpz_mpoly:
    """Return the irreducible polynomial that vanishes on the map's image, proved on the map as given."""
    random = Random(0)
    independent = require_hypersurface(components, random)
    if found := _hyperplane(components, random):
        return found
    simple = _simplified(components, independent, random)

    prediction = cache(lambda: predict(simple))

    def by_interpolation(most: int) -> fmpz_mpoly | None:
        return interpolate(components, without_low_degrees(simple, supports.candidates(prediction(), most)), random)

    if method != "interpolation":
        try:
            found = _by_resultant(components, simple, random, by_interpolation if method == "auto" else None)
        except LimitError as error:
            # Interpolation copes with a high degree, but no better with long coefficients.
            is_long = max(map(rings.coefficient_bits, simple)) > _LONG_BITS
            if method == "resultant" or (is_long and not isinstance(error, pencil.TermsError)):
                raise
    found = found or by_interpolation(limits.INTERPOLATION_COLUMNS)
    if found is None:
        raise LimitError(
            "the equation could have more terms than the limits allow "
            "(exactgeo.limits.INTERPOLATION_COLUMNS, IMPLICIT_TERMS and RESULTANT_ROWS)"
        )
    return found


def predicted(components: Components) -> Polytope:
    random = Random(0)
    return predict(_simplified(components, require_hypersurface(components, random), random))


def require_hypersurface(components: Components, random: Random) -> list[int]:
    """Return independent parameters, or raise `InputError` if the image does not have codimension one."""
    _require_space(space := len(components) - 1)
    limits.require("PARAMETERS", components[0].context().nvars(), "the number of parameters")
    independent = independent_parameters(components, random)
    require_codimension_one(space, len(independent))
    return independent


def require_codimension_one(space: int, image: int) -> None:
    _require_space(space)
    if image == space:
        raise InputError(f"the shape fills a region of its {space}-dimensional space, so no equation holds on it")
    if image < space - 1:
        raise InputError(
            f"the shape's image is {_IMAGES[image]}, of dimension {image}: too low for one "
            f"implicit equation, which in {space} dimensions needs an image of dimension {space - 1}"
        )


def _require_space(space: int) -> None:
    if not 2 <= space <= 4:
        raise InputError(f"an implicit equation needs a shape with 2, 3 or 4 coordinates, not {space}")


def _hyperplane(components: Components, random: Random) -> fmpz_mpoly | None:
    """Return the equation of a flat shape, whose resultant would be a high power of it."""
    support = {exponents for component in components for exponents in component.monoms()}
    kernel, corank = fmpz_mat([[component[e] for component in components] for e in support]).nullspace()
    if not corank:
        return None
    plane = rings.pairwise_sum([kernel[i, 0] * x for i, x in enumerate(rings.integer_ring(len(components)).gens())])
    return vanishing_factor(plane, components, random)


def _simplified(components: Components, independent: list[int], random: Random) -> Components:
    """Return a map with the same image's closure, no spare parameter, and no parameter only in powers of it."""
    ring = rings.integer_ring(len(independent))
    parameters = range(components[0].context().nvars())
    if len(independent) < len(parameters):
        kept = dict(zip(independent, ring.gens()))
        for spread in count(1):
            values = [kept.get(j, ring.constant(random.randint(-spread, spread))) for j in parameters]
            section = [component.compose(*values, ctx=ring) for component in components]
            if not section[-1].is_zero() and len(independent_parameters(section, random)) == len(independent):
                components = without_common_factor(section)
                break
    strides = [math.gcd(*column) for column in zip(*(e for c in components for e in c.monoms()))]
    return [component.deflate(strides) for component in components]


def _by_resultant(
    components: Components, simple: Components, random: Random, shortcut: Callable[[int], fmpz_mpoly | None] | None
) -> fmpz_mpoly | None:
    """Return `None` if the minor has no factor that vanishes, as base points along a curve can cause.

    `shortcut(n)` looks for an equation on at most n monomials.
    """
    degrees = rings.degrees(*simple)
    rows = math.factorial(len(degrees)) * math.prod(degrees)
    limits.require("RESULTANT_ROWS", rows, "the number of rows that the resultant's matrix could have")
    if len(degrees) == 1 and resultant.sylvester_is_quick(simple):
        return vanishing_factor(homogeneous(resultant.sylvester(simple)), components, random)
    if len(degrees) == 1:
        pencil.require_terms(resultant.bezout_ranks(simple), degrees[0])
    determinant = pencil.Determinant(pencil.maximal_minor(resultant.bezoutian(simple), random), random)
    # An improper or sparse map can have a large minor and a small equation.
    if (
        shortcut
        and determinant.terms > _SHORTCUT_ABOVE_TERMS
        and (found := shortcut(math.isqrt(8 * determinant.terms)))
    ):
        return found
    return next(filter(None, (vanishing_factor(m, components, random) for m in determinant.candidates())), None)
