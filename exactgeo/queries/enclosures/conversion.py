"""Bases by name, and control points from one basis to another."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from operator import mul
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mat

from exactgeo.algebra.expressions.parser import is_sympy
from exactgeo.algebra.numbers import EntryRows, point, sequence
from exactgeo.algebra.rational_function import (
    Symbolic,
    simplest,
)
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, quote
from exactgeo.queries.enclosures.basis import Basis, Matrix, fractions, identity, to_doubles, to_matrix
from exactgeo.queries.enclosures.classical import STANDARD, classical_rows, read_degree, read_interval
from exactgeo.queries.enclosures.minvo import minvo_basis
from exactgeo.shapes.control_points import read_points
from exactgeo.shapes.geometry import RangeLike

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

NAMES = ("minvo", "bernstein", "bspline", "power", "lagrange")


def polynomial_basis(name: str, degree: int, *, interval: RangeLike = (-1, 1)) -> Basis:
    """Return the basis "minvo", "bernstein", "bspline", "power" or "lagrange".

    "bspline" is one span of a uniform B-spline. "power" runs from t**degree down to 1, on any interval.
    "lagrange" interpolates at evenly spaced parameters, ends included.

    >>> polynomial_basis("bspline", 3)(-1)
    (Fraction(1, 6), Fraction(2, 3), Fraction(1, 6), Fraction(0, 1))
    """
    name, degree = read_name(name, NAMES, "name"), read_degree(degree)
    return named(name, degree, read_interval(interval, degree))


def read_name(name: object, names: Sequence[str], what: str) -> str:
    if not isinstance(name, str) or name not in names:
        raise InputError(f"{what} must be one of {', '.join(names)}, not {quote(name)}")
    return name


@lru_cache(maxsize=64)
def named(name: str, degree: int, interval: Interval = STANDARD) -> Basis:
    """Return a basis, even of degree 0, where all are the constant 1."""
    if name == "minvo" and degree:
        return minvo_basis(degree, interval=interval)
    rows = classical_rows(name if degree else "power", degree, interval)
    options = () if interval == STANDARD else (("interval", interval),)
    return Basis(name, interval, [fmpq(1)] * len(rows), rows, (polynomial_basis, (name, degree), options))


def convert_points(points: EntryRows, source: Basis | str, target: Basis | str) -> Matrix:
    """Return the control points in `target` of the polynomial curve that has `points` in `source`, one a row.

    A name stands for that basis on the other's interval, or on [-1, 1] if both are names. Two bases on different
    intervals describe the same function of t, so that converting also cuts out a part of the curve.

    >>> convert_points([[1], [0], [0]], "power", "bernstein")
    ((Fraction(1, 1),), (Fraction(-1, 1),), (Fraction(1, 1),))
    """
    rows = sequence(points, "points")
    dimension = len(sequence(rows[0], "points[0]")) if rows else 0
    if len(rows) < 2 or not dimension:
        raise InputError("points must hold two points or more, with one coordinate or more")
    rows = [sequence(row, f"points[{i}]") for i, row in enumerate(rows)]
    if any(isinstance(x, Symbolic) or is_sympy(x) for row in rows for x in row):
        matrix, columns = (
            conversion_matrix(source, target, degree=len(rows) - 1),
            zip(*read_points(rows, "points", 1)[1]),
        )
        return tuple(zip(*([simplest(sum(map(mul, row, column))) for row in matrix] for column in columns)))
    exact = [point(row, dimension, f"points[{i}]") for i, row in enumerate(rows)]
    return fractions(converted(to_matrix(zip(*exact)), *_resolve(source, target, len(rows) - 1)).transpose())


def conversion_matrix(source: Basis | str, target: Basis | str, *, degree: int | None = None) -> Matrix:
    """Return the matrix that multiplies a column of control points in `source` into one in `target`.

    `degree` is needed if both are names, which mean what they do in `convert_points`.

    >>> conversion_matrix("bspline", "bernstein", degree=2)[0]
    (Fraction(1, 2), Fraction(1, 2), Fraction(0, 1))
    """
    return fractions(exact_conversion(*_resolve(source, target, degree)))


def converted(controls: fmpq_mat, source: Basis, target: Basis) -> fmpq_mat:
    """Convert each row of control values."""
    return controls if source == target else target._from_power(source._to_power(controls))


def exact_conversion(source: Basis, target: Basis) -> fmpq_mat:
    return converted(identity(source.degree + 1), source, target).transpose()


def float_conversion(source: Basis, target: Basis) -> NDArray[np.float64]:
    """Return the conversion matrix in correctly rounded doubles."""
    return to_doubles(
        lambda: target._balls().transpose().solve(source._balls().transpose()),
        lambda: exact_conversion(source, target),
    )


def _resolve(source: Basis | str, target: Basis | str, degree: int | None) -> tuple[Basis, Basis]:
    given = [basis for basis in (source, target) if isinstance(basis, Basis)]
    if degree is None and not given:
        raise InputError("give the degree, since both bases are names")
    degree = given[0].degree if degree is None else read_degree(degree)

    def resolved(basis: Basis | str, what: str) -> Basis:
        if not isinstance(basis, Basis):
            return named(read_name(basis, NAMES, what), degree, given[0].interval if given else STANDARD)
        if basis.degree != degree:
            raise InputError(f"{what} has degree {basis.degree}, so {basis.degree + 1} points, and not {degree + 1}")
        return basis

    return resolved(source, "source"), resolved(target, "target")
