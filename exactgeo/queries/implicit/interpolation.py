"""The implicit polynomial as the kernel of a matrix of monomials at sample points, modulo primes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from random import Random

from flint import fmpz_mpoly, nmod_mat, nmod_mpoly, nmod_mpoly_ctx

from exactgeo import limits
from exactgeo.algebra.polynomials import modular, rings
from exactgeo.algebra.polynomials.rings import Exponents
from exactgeo.progress import counted
from exactgeo.queries.implicit.proof import Components, homogeneous, vanishing_factor
from exactgeo.queries.implicit.supports import Support

# An elimination on up to this many monomials is quick.
_TEST_DEGREE_ABOVE = 300


def interpolate(components: Components, supports: Sequence[Support], random: Random) -> fmpz_mpoly | None:
    """Return the implicit polynomial, proved, or `None` if none of the supports holds a multiple of it.

    `None` is certain too: a matrix with no kernel modulo a prime has none over the rationals.
    """
    primes = (p for p in counted(modular.primes(), "primes") if any(c % p for c in components[-1].coeffs()))
    while True:
        prime = next(primes)
        kernels = ((s, _kernel(components, s, prime, random)) for s in supports)
        support, kernel = next(((s, kernel) for s, kernel in kernels if kernel), ((), []))
        if not kernel:
            return None
        found = _lift(components, _common_factor(support, kernel, prime), prime, primes, random)
        if found is not None:
            return found


def without_low_degrees(components: Components, supports: Sequence[Support]) -> list[Support]:
    """Return the supports, but for those whose degree a quick test shows to be below the equation's.

    The map's parameters must be independent. Bad luck modulo a prime could only cost a guess, never an answer's truth.
    """
    if max(map(len, supports), default=0) <= _TEST_DEGREE_ABOVE:
        return list(supports)
    random, prime = Random(0), next(modular.primes())
    reduced, degrees = modular.reduced(components, prime), [max(map(sum, support)) for support in supports]
    if len(components) == 3:
        least = _curve_degree(reduced, prime, random)
    else:
        small = [d for d in degrees if math.comb(d + len(components) - 2, d) <= _TEST_DEGREE_ABOVE]
        least = max(small) + 1 if small and _section_is_above(reduced, max(small), prime, random) else 0
    return [support for support, degree in zip(supports, degrees) if degree >= least]


def _curve_degree(reduced: Sequence[nmod_mpoly], prime: int, random: Random) -> int:
    """Divide the parametrization's degree by the number of parameters that share a random point."""
    *numerators, denominator = curve = [modular.along(component, 0, [0]) for component in reduced]
    t = random.randrange(prime)
    first, second = (numerator * denominator(t) - denominator * numerator(t) for numerator in numerators)
    sharing = first.gcd(second).degree()
    return max(each.degree() for each in curve) // sharing if sharing > 0 else 0


def _section_is_above(reduced: Sequence[nmod_mpoly], degree: int, prime: int, random: Random) -> bool:
    """Whether a section at a constant last coordinate has no equation of this degree. Then the shape has none."""
    count = reduced[0].context().nvars()
    support, start = list(rings.simplex(count, degree)), [random.randrange(prime) for _ in range(count)]
    section = reduced[-2] * int(reduced[-1](*start)) - reduced[-1] * int(reduced[-2](*start))
    axis = max(range(count), key=section.degrees().__getitem__)
    points: list[list[int]] = []
    for _ in range(8 * len(support)):
        at = [random.randrange(prime) for _ in range(count)]
        line = modular.along(section, axis, at)
        for root, _ in line.roots()[:1] if line.degree() > 0 else ():
            points += _image(reduced, [*at[:axis], int(root), *at[axis + 1 :]], prime)
        if len(points) > len(support):
            return _monomial_matrix([point[:-1] for point in points], support, prime).rank() == len(support)
    return False


def _image(reduced: Sequence[nmod_mpoly], at: Sequence[int], prime: int) -> list[list[int]]:
    """Return the shape's point at these parameters, or no point at a pole."""
    *numerators, denominator = (int(component(*at)) for component in reduced)
    if not denominator:
        return []
    inverse = pow(denominator, -1, prime)
    return [[numerator * inverse % prime for numerator in numerators]]


def _kernel(components: Components, support: Support, prime: int, random: Random) -> list[list[int]]:
    """Return a few random vectors of the kernel: none, one, or enough to have the right gcd."""
    limits.require("INTERPOLATION_COLUMNS", len(support), "the number of monomials to interpolate")
    points: list[list[int]] = []
    reduced = modular.reduced(components, prime)
    while len(points) <= len(support):
        points += _image(reduced, [random.randrange(prime) for _ in reduced[0].degrees()], prime)
    basis, corank = _monomial_matrix(points, support, prime).nullspace()
    count = min(corank, 2)
    mix = nmod_mat(len(support), count, prime)
    for i in range(corank):
        for j in range(count):
            mix[i, j] = random.randrange(1, prime)
    return [[int(entry) for entry in row] for row in (basis * mix).transpose().tolist()] if corank else []


def _monomial_matrix(points: Sequence[Sequence[int]], support: Support, prime: int) -> nmod_mat:
    """Return the matrix with a row for each point and a column for each monomial."""
    coordinates = list(zip(*points))

    @cache
    def powers(axis: int, exponent: int) -> list[int]:
        return [pow(value, exponent, prime) for value in coordinates[axis]]

    @cache
    def reduced(prefix: Exponents) -> list[int]:
        if not prefix:
            return [1] * len(points)
        return [a * b % prime for a, b in zip(reduced(prefix[:-1]), powers(len(prefix) - 1, prefix[-1]))]

    columns = (zip(reduced(tuple(prefix)), powers(len(prefix), last)) for *prefix, last in support)
    rows = ([a * b % prime for a, b in column] for column in columns)
    return modular.matrix(len(support), len(points), rows, prime).transpose()


def _common_factor(support: Support, kernel: list[list[int]], prime: int) -> dict[Exponents, int]:
    """Return the gcd of the kernel's polynomials, less any monomial factor that is not all of it."""
    ring = nmod_mpoly_ctx.get(("v", len(support[0])), modulus=prime)
    common = ring.constant(0)
    for vector in kernel:
        common = common.gcd(ring.from_dict({e: c for e, c in zip(support, vector) if c}))
    if len(common) > 1:
        common = common / common.term_content()
    return {tuple(map(int, exponents)): int(c) for exponents, c in common.terms()}


def _lift(
    components: Components, first: dict[Exponents, int], prime: int, primes: Iterator[int], random: Random
) -> fmpz_mpoly | None:
    """Lift the monic polynomial `first` to the integers, or return `None` if a prime or a sample was unlucky."""
    support, residues = list(first), list(first.values())
    ring, lift = rings.integer_ring(len(components) - 1), modular.Lift(len(support))
    next_try = 0
    while True:
        lift.add(residues, prime)
        bits = lift.modulus.bit_length()
        limits.require("IMPLICIT_BITS", bits // 2, "the number of bits that the equation's coefficients need")
        if bits >= next_try:  # A try costs far more than a prime once the modulus is long.
            next_try, coefficients = bits + bits // 8, lift.direction()
            candidate = ring.from_dict(dict(zip(support, coefficients or ())))
            if candidate and (found := vanishing_factor(homogeneous(candidate), components, random)):
                return found
        prime = next(primes)
        kernel = _kernel(components, support, prime, random)
        if len(kernel) != 1 or not kernel[0][0]:
            return None
        inverse = pow(kernel[0][0], -1, prime)
        residues = [entry * inverse % prime for entry in kernel[0]]
