"""Integer vectors. A point x is a positive multiple of (1, x), and a half-space is row · (1, x) ≥ 0."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from operator import mul

from flint import fmpz, fmpz_mat

from exactgeo import limits
from exactgeo.algebra.numbers import RationalLike, over_common_denominator, point, ratio, sequence
from exactgeo.errors import InputError

Vector = tuple[int, ...]
Point = tuple[Fraction, ...]


# Python's integers are the quicker for minors shorter than this, and spare the import of gmpy2.
GMP_PAYS_ABOVE_BITS = 150


def arithmetic_for(rows: Iterable[Vector]) -> tuple[Callable[[int], int], Callable[..., int]]:
    """Return the quicker integer type for these rows, and its gcd."""
    if all(max(map(abs, row)).bit_length() * (len(row) - 1) <= GMP_PAYS_ABOVE_BITS for row in rows):
        return int, math.gcd
    import gmpy2

    return gmpy2.mpz, gmpy2.gcd


def require_minors(rows: Sequence[Vector], count: int) -> None:
    """Refuse to hold so many minors of the rows, if they could fill the memory. GMP would then abort."""
    lengths = sorted((max(map(abs, row)).bit_length() for row in rows), reverse=True)
    limits.require_memory(count, sum(lengths[: len(rows[0])]), "exact elimination on these coordinates")


def dot(a: Iterable[int], b: Iterable[int]) -> int:
    total: int = sum(map(mul, a, b))
    return total


def negated(vector: Iterable[int]) -> Vector:
    return tuple([-x for x in vector])


def primitive(vector: Sequence[int]) -> Vector:
    """Divide by the entries' greatest common divisor, keeping their signs."""
    common = math.gcd(*vector)
    return tuple([x // common for x in vector]) if common > 1 else tuple(vector)


def homogeneous(coordinates: Iterable[Fraction]) -> Vector:
    numerators, denominator = over_common_denominator(coordinates)
    return (denominator, *numerators)


def cartesian(vector: Vector) -> Point:
    weight = vector[0]
    return tuple(map(Fraction, vector[1:]) if weight == 1 else [ratio(x, weight) for x in vector[1:]])


def in_lexicographic_order(points: Collection[Vector]) -> list[Vector]:
    """Sort homogeneous points by their Cartesian coordinates."""
    heaviest = max((p[0] for p in points), default=1)
    if heaviest == 1:
        return sorted(points)
    # Unequal fractions differ by at least 1 / heaviest², so these floors order them exactly.
    shift = 2 * heaviest.bit_length()
    number: type[fmpz] | type[int] = fmpz if shift > 10_000 else int  # Python divides in quadratic time.
    return sorted(points, key=lambda p: [(number(x) << shift) // p[0] for x in p[1:]])


def from_the_middle(lowest: int, highest: int) -> Iterator[int]:
    """Yield the integers of a closed range, those nearest its middle first."""
    middle = (lowest + highest) // 2
    for step in range(highest - lowest + 1):
        yield middle + (step + 1) // 2 if step % 2 else middle - step // 2


def rows_of(matrix: fmpz_mat) -> list[Vector]:
    return [tuple(map(int, row)) for row in matrix.tolist()]


def require_dimension(dimension: int) -> None:
    if not dimension:
        raise InputError("the space needs at least one coordinate")
    limits.require("POLYTOPE_DIMENSION", dimension, "the dimension of the space")


def read_point(values: Iterable[RationalLike], dimension: int, name: str) -> Vector:
    """Return a user's point in homogeneous form."""
    if isinstance(values, (tuple, list)) and len(values) == dimension and set(map(type, values)) == {int}:
        return (1, *values)
    return homogeneous(point(values, dimension, name))


def read_halfspaces(
    normals: Iterable[Iterable[RationalLike]], offsets: Iterable[RationalLike], dimension: int | None = None
) -> list[Vector]:
    """Return the rows of a user's system A x ≤ b."""
    normals, offsets = sequence(normals, "A"), point(offsets, name="b")
    if len(normals) != len(offsets):
        raise InputError(f"A has {len(normals)} rows, but b has {len(offsets)} entries")
    if dimension is None:
        if not normals:
            raise InputError("A has no rows, so the region is unbounded; give half-spaces that enclose it")
        dimension = len(sequence(normals[0], "A[0]"))
    require_dimension(dimension)
    rows = []
    for index, (normal, offset) in enumerate(zip(normals, offsets)):
        weight, *scaled = read_point(normal, dimension, f"A[{index}]")
        rows.append(primitive([offset.numerator * weight, *[-x * offset.denominator for x in scaled]]))
    return rows


def squared_distance(p: Sequence[Fraction], q: Sequence[Fraction]) -> Fraction:
    return sum(((a - b) ** 2 for a, b in zip(p, q)), Fraction(0))
