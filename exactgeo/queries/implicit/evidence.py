"""Facts about polynomials and their roots, in forms that need only fractions to check."""

from __future__ import annotations

from itertools import count, islice
from random import Random

from flint import fmpz, fmpz_mpoly, nmod_poly

from exactgeo.algebra.polynomials import rings
from exactgeo.results import Json


def irreducibility(polynomial: fmpz_mpoly) -> Json:
    """Return a line on which the polynomial keeps its degree and is irreducible modulo a prime.

    A parametrized hypersurface is absolutely irreducible, so a general line meets it in points whose Galois group
    is the whole symmetric group. Then one prime in `degree` serves, by Chebotarev's theorem.
    """
    random, degree = Random(0), int(polynomial.total_degree())
    primes = (n for n in count(3, 2) if fmpz(n).is_prime())
    (t,) = rings.integer_ring(1).gens()
    for attempt in count(2):
        origin, direction = (
            [random.randrange(-(attempt**2), attempt**2) for _ in polynomial.degrees()] for _ in range(2)
        )
        on_line = polynomial.compose(*(a + b * t for a, b in zip(origin, direction)))
        for prime in islice(primes, 2 * degree):
            reduced = nmod_poly([int(on_line[k,] % prime) for k in range(degree + 1)], prime)
            if reduced.degree() == degree and reduced.factor()[1][0][0].degree() == degree:
                return {
                    "origin": list(map(str, origin)),
                    "direction": list(map(str, direction)),
                    "prime": str(prime),
                }
    raise AssertionError
