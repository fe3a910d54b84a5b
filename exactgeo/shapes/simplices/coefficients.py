"""Reading the coefficients that a user gives for a Bézier simplex."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import count, sequence
from exactgeo.algebra.polynomial import Scalar, scalar
from exactgeo.errors import InputError, blame
from exactgeo.shapes.simplices.casteljau import Index, Lattice

Columns = list[tuple[Scalar, ...]]


def read_coefficients(coefficients: object, dimension: int) -> tuple[Lattice, Columns, bool]:
    """Read a mapping, or its pairs. Return the lattice, a column for each coordinate, and whether it is scalar."""
    pairs = coefficients.items() if isinstance(coefficients, Mapping) else sequence(coefficients, "coefficients")
    given: dict[Index, Any] = {}
    for pair in pairs:
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError("coefficients must be {multi-index: value}, or a list of such pairs")
        index = _read_index(pair[0], dimension)
        if index in given:
            raise InputError(f"the multi-index {index} is repeated")
        given[index] = pair[1]
    if not given:
        raise InputError("coefficients is empty")
    first = next(iter(given))
    if odd := next((index for index in given if sum(index) != sum(first)), None):
        raise InputError(f"the multi-indices {first} and {odd} differ in their sum, which is the degree")
    lattice = Lattice(dimension, sum(first)).within_limits()
    if missing := next((index for index in lattice.indices if index not in given), None):
        raise InputError(f"the coefficient {missing} is missing: degree {lattice.degree} needs {lattice.size} in all")
    return lattice, *read_values([given[index] for index in lattice.indices], lattice, "the coefficient ")


def read_values(values: Sequence[object], lattice: Lattice, what: str) -> tuple[Columns, bool]:
    """Return a column for each coordinate, and whether the values are scalar."""
    rows: list[tuple[Scalar, ...]] = []
    is_scalar = not _is_vector(values[0])
    for index, value in zip(lattice.indices, values):
        with blame(f"{what}{index}"):
            if _is_vector(value) == is_scalar:
                raise InputError("the values must all be numbers, or all be vectors")
            rows.append((scalar(value),) if is_scalar else tuple(map(scalar, sequence(value, "a vector"))))
            if not rows[-1] or len(rows[-1]) != len(rows[0]):
                raise InputError(f"it has {len(rows[-1])} coordinates, not {len(rows[0]) or 'one or more'}")
    return list(zip(*rows)), is_scalar


def _is_vector(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _read_index(entries: object, dimension: int) -> Index:
    # A file that is read as doubles gives whole numbers as fractions.
    whole = [int(n) if type(n) is Fraction and n.denominator == 1 else n for n in sequence(entries, "a multi-index")]
    index = tuple(count(n, "an entry of a multi-index") for n in whole)
    if len(index) != dimension + 1:
        raise InputError(f"a multi-index has {len(index)} entries, but needs {dimension + 1}, one a vertex")
    Lattice(dimension, sum(index)).within_limits()
    return index
