"""From a rational map to its implicit polynomial: checks, shortcuts, and the choice of a route."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import count
from random import Random

from flint import fmpz_mat, fmpz_mpoly

from exactgeo import limits
from exactgeo.algebra import rings
from exactgeo.errors import InputError, LimitError
from exactgeo.implicit import pencil, resultant
from exactgeo.implicit.interpolation import degree_supports, interpolate
from exactgeo.implicit.proof import Components, independent_parameters, vanishing_factor
from exactgeo.shapes.rational_map import without_common_factor

_IMAGES = ("a single point", "a curve", "a surface", "a solid")
# Interpolation on this many monomials takes about a second: worth trying before a shape is refused as too large.
_LAST_RESORT_COLUMNS = 1000


def implicit_polynomial(components: Components, method: str) -> fmpz_mpoly:
    """Return the irreducible polynomial that vanishes on the map's image, proved on the map as given."""
    random = Random(0)
    independent = _require_hypersurface(components, random)
    found = _hyperplane(components, random)
    if found is None and method != "interpolation":
        found = _by_resultant(components, _simplified(components, independent, random), random)
    if found is None:
        found = interpolate(components, lambda: degree_supports(len(components) - 1), random)
    assert found is not None, "the supports grow until one serves or is past the limit"
    return found


def _require_hypersurface(components: Components, random: Random) -> list[int]:
    space = len(components) - 1
    if not 2 <= space <= 4:
        raise InputError(f"an implicit equation needs a shape with 2, 3 or 4 coordinates, not {space}")
    limits.require("PARAMETERS", components[0].context().nvars(), "the number of parameters")
    independent = independent_parameters(components, random)
    if len(independent) == space:
        raise InputError(f"the shape fills a region of its {space}-dimensional space, so no equation holds on it")
    if len(independent) < space - 1:
        raise InputError(
            f"the shape's image is {_IMAGES[len(independent)]}, of dimension {len(independent)}: too low for one "
            f"implicit equation, which in {space} dimensions needs an image of dimension {space - 1}"
        )
    return independent


def _hyperplane(components: Components, random: Random) -> fmpz_mpoly | None:
    """Return the equation of a flat shape, whose resultant would be a high power of it."""
    support = {exponents for component in components for exponents in component.monoms()}
    kernel, corank = fmpz_mat([[component[e] for component in components] for e in support]).nullspace()
    if not corank:
        return None
    ring = rings.integer_ring(len(components) - 1)
    plane = rings.pairwise_sum([kernel[i, 0] * x for i, x in enumerate((*ring.gens(), ring.constant(1)))])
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


def _by_resultant(components: Components, simple: Components, random: Random) -> fmpz_mpoly | None:
    """Return `None` if the minor has no factor that vanishes, as base points along a curve can cause."""

    def low_degree(columns: int) -> fmpz_mpoly | None:
        return interpolate(components, lambda: degree_supports(len(components) - 1, columns), random)

    degrees = rings.degrees(*simple)
    multiples: Iterable[fmpz_mpoly]
    try:
        rows = math.factorial(len(degrees)) * math.prod(degrees)
        limits.require("RESULTANT_ROWS", rows, "the number of rows that the resultant's matrix could have")
        if len(degrees) == 1 and resultant.sylvester_is_quick(simple):
            multiples = [resultant.sylvester(simple)]
        else:
            determinant = pencil.Determinant(pencil.maximal_minor(resultant.bezoutian(simple), random), random)
            # A very improper map has a small equation, and looking for one costs little beside a large minor.
            if determinant.terms > 2000 and (found := low_degree(math.isqrt(4 * determinant.terms))):
                return found
            multiples = determinant.candidates()
        return next(filter(None, (vanishing_factor(m, components, random) for m in multiples)), None)
    except LimitError:
        if found := low_degree(_LAST_RESORT_COLUMNS):
            return found
        raise
