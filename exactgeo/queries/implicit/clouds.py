"""Implicit equations of point clouds: exact through exact points, and by least squares near noisy ones."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

from flint import arb_mat, fmpz_mat, fmpz_mpoly, nmod_mat

from exactgeo import limits
from exactgeo.algebra.numbers import RationalLike, count, floor_log2, over_common_denominator, point, sequence
from exactgeo.algebra.polynomial import Polynomial, from_terms
from exactgeo.algebra.polynomials import modular, rings
from exactgeo.algebra.polynomials.rings import Exponents
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.precision import working
from exactgeo.errors import InputError
from exactgeo.progress import counted
from exactgeo.queries.implicit.hypersurface import AXES, Hypersurface, proved_hypersurface

Point = tuple[Fraction, ...]
Cloud = Iterable[Iterable[RationalLike]]

# A fit works in fixed point, so that it is the same on every machine.
_PLACES = 128
_SQUARINGS = 24
_ROWS_AT_ONCE = 2000
_COEFFICIENT_PLACES = 80


def implicitize_points(points: Cloud, degree: int) -> Hypersurface:
    """Return the hypersurface of least degree, at most `degree`, that holds every point exactly.

    It raises `InputError` if there is none, if the points do not determine it, or if it is reducible.

    >>> implicitize_points([(5, 0), (0, 5), (-5, 0), (3, 4), (4, -3), (-3, -4)], 3)
    Hypersurface('x**2 + y**2 - 25', dimension=2)
    """
    cloud = list(dict.fromkeys(_read_cloud(points, degree)))
    integers = (over_common_denominator(each) for each in cloud)
    bits = sum(max(below, *map(abs, above)).bit_length() for above, below in integers) // len(cloud)
    for least in counted(range(1, degree + 1), "degrees"):
        support = list(rings.simplex(len(cloud[0]), least))
        # The matrix is held as lists, and by FLINT.
        limits.require_memory(2 * len(cloud) * len(support), bits * least, "the points' monomials", overhead=48)
        kernel, corank = _kernel(fmpz_mat([_homogeneous_row(each, support, least) for each in cloud]))
        if corank > 1:
            raise InputError(
                f"the {len(cloud)} distinct points lie on many hypersurfaces of degree {least}; "
                f"at least {len(support) - 1} in general position are needed"
            )
        if corank:
            ring = rings.integer_ring(len(cloud[0]))
            return _irreducible(ring.from_dict({e: kernel[i, 0] for i, e in enumerate(support)}))
    raise InputError(f"no hypersurface of degree {degree} or less holds the points exactly; for noisy points, fit one")


def _read_cloud(points: Cloud, degree: int) -> list[Point]:
    rows = sequence(points, "points")
    dimension = len(sequence(rows[0], "points[0]")) if rows else 0
    if not 2 <= dimension <= len(AXES):
        raise InputError(f"points must have 2, 3 or 4 coordinates, not {dimension}" if rows else "points is empty")
    limits.require("DEGREE", count(degree, "degree", 1), "the degree")
    columns = math.comb(degree + dimension, degree)
    limits.require("CLOUD_MONOMIALS", columns, "the number of monomials of this degree")
    limits.require("CLOUD_ENTRIES", columns * len(rows), "the number of points times that of monomials")
    return [point(row, dimension, f"points[{i}]") for i, row in enumerate(rows)]


def _homogeneous_row(coordinates: Point, support: Sequence[Exponents], degree: int) -> list[int]:
    numerators, denominator = over_common_denominator(coordinates)
    bits = degree * max(denominator, *map(abs, numerators)).bit_length()
    limits.require("IMPLICIT_BITS", bits, "the number of bits in a monomial's value")
    *powers, weights = ([x**k for k in range(degree + 1)] for x in (*numerators, denominator))
    return [math.prod(map(list.__getitem__, powers, e)) * weights[degree - sum(e)] for e in support]


def _kernel(matrix: fmpz_mat) -> tuple[fmpz_mat, int]:
    """Solve only the rows that are independent modulo a prime, and check the result on all."""
    for prime in modular.primes():
        rows = modular.pivots(nmod_mat(matrix, prime).transpose())
        if len(rows) == matrix.ncols():
            break
        part = fmpz_mat([[matrix[i, j] for j in range(matrix.ncols())] for i in rows or [0]])
        bits = max(entry.bit_length() for entry in part.entries())
        limits.require_memory(len(rows) * matrix.ncols(), bits * len(rows) // 2, "the exact elimination")
        kernel, corank = part.nullspace()
        if (matrix * fmpz_mat([row[:corank] for row in kernel.tolist()])).is_zero():
            return kernel, corank
    return matrix, 0


def _irreducible(polynomial: fmpz_mpoly) -> Hypersurface:
    factors = [proved_hypersurface(factor, None) for factor, _ in rings.factors(polynomial)]
    if len(factors) > 1:
        degrees = " and ".join(str(factor.degree) for factor in factors)
        raise InputError(f"the points lie on a union of hypersurfaces, of degrees {degrees}; give each its own points")
    return factors[0]


@dataclass(frozen=True, slots=True)
class ApproximateFit:
    """A polynomial that is small at the points. It is not their equation, and nothing is proved about them.

    `residual` is the root mean square of its values there, exactly. `distance` is that over the root mean square
    of its gradient's length, which estimates how far the points are from its zeros.
    """

    polynomial: Polynomial
    residual: Algebraic
    distance: Algebraic
    approximate: bool = True


def fit_points(points: Cloud, degree: int) -> ApproximateFit:
    """Return the polynomial of this degree with the least sum of squares at the points.

    Its coefficients have length 1 in coordinates that put the points' box near [-1, 1].

    >>> fit = fit_points([(0, "1.001"), (1, "2.999"), (2, 5), (3, "7.002")], 1)
    >>> fit.approximate, 0 < fit.distance < 0.001
    (True, True)
    """
    cloud = _read_cloud(points, degree)
    names, support = AXES[: len(cloud[0])], list(rings.simplex(len(cloud[0]), degree))
    if len(set(cloud)) < len(support) - 1:
        raise InputError(f"a fit of degree {degree} needs {len(support) - 1} distinct points, not {len(set(cloud))}")
    columns = list(zip(*cloud))
    unit = Fraction(2) ** floor_log2(max(max(column) - min(column) for column in columns))
    centre = [round((min(column) + max(column)) * 8 / unit) * unit / 16 for column in columns]
    local = ([round((x - c) / unit * 2**_PLACES) for x, c in zip(each, centre)] for each in cloud)
    rows = (_homogeneous_row(tuple(map(Fraction, each)), support, degree) for each in local)
    scaled = ([value << _PLACES >> _PLACES * sum(e) for value, e in zip(row, support)] for row in rows)
    design, gram = iter(counted(scaled, "points")), fmpz_mat(len(support), len(support))
    while part := list(islice(design, _ROWS_AT_ONCE)):
        gram += (block := fmpz_mat(part)).transpose() * block
    coefficients = _least_eigenvector(gram)
    moved = [Polynomial(name, names) / unit - c / unit for name, c in zip(names, centre)]
    polynomial = from_terms(dict(zip(support, coefficients)), names)(*moved)
    if polynomial.degree < 1:
        raise InputError(f"no polynomial of degree {degree} fits the points better than a constant")
    polynomial = polynomial if next(iter(polynomial.terms.values())) > 0 else -polynomial
    squares, *slopes = (sum(p(*each) ** 2 for each in cloud) for p in (polynomial, *map(polynomial.derivative, names)))
    if not any(slopes):
        raise InputError(f"the fit of degree {degree} is singular at every point; try a lower degree")
    return ApproximateFit(polynomial, Algebraic(squares / len(cloud)).sqrt(), Algebraic(squares / sum(slopes)).sqrt())


def _least_eigenvector(gram: fmpz_mat) -> list[Fraction]:
    """Square the inverse again and again: what is left of it is the least eigenvector times its transpose."""
    size = gram.nrows()

    def shortened(matrix: fmpz_mat, bits: int) -> fmpz_mat:
        entries = matrix.entries()
        excess = max(max(entry.bit_length() for entry in entries) - bits, 0)
        return fmpz_mat(size, size, [entry >> excess for entry in entries])

    # Adding a multiple of the identity changes no eigenvector, and outweighs the rounding.
    identity = fmpz_mat([[int(i == j) for j in range(size)] for i in range(size)])
    with working(5 * _PLACES):  # Far more bits than the condition takes and the next step keeps.
        definite: Any = arb_mat(shortened(gram, 2 * _PLACES) + identity * (2 * size))
        inverse = definite.solve(arb_mat(identity * 2 ** (4 * _PLACES)), algorithm="approx")
        power = fmpz_mat(size, size, [(entry.mid() + 0.5).mid().floor().fmpz() for entry in inverse.entries()])
    for _ in range(_SQUARINGS):
        power = shortened(power, _PLACES) ** 2
    vector = [int(entry) for entry in power.tolist()[max(range(size), key=lambda i: power[i, i])]]
    length = math.isqrt(sum(entry * entry for entry in vector))
    return [Fraction(round(Fraction(x << _COEFFICIENT_PLACES, length)), 2**_COEFFICIENT_PLACES) for x in vector]
