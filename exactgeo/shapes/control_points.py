"""Reading and writing grids of control points, which are held flat with the last index running fastest."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy
from exactgeo.algebra.expressions.trees import in_order
from exactgeo.algebra.numbers import positive, rational, sequence, to_literal, to_text
from exactgeo.algebra.rational_function import (
    Symbolic,
    Value,
    simplest,
    substituted,
)
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.field_numbers import algebraic_constant, in_one_field
from exactgeo.errors import InputError, LimitError, blame

Points = tuple[tuple[Value, ...], ...]

MIXED = "irrational numbers and symbols cannot be mixed; use subs"


def flatten(
    nested: Any, name: str, axes: int, *, of_points: bool = False
) -> tuple[tuple[int, ...], list[tuple[object, str]]]:
    """Return the last index on each axis of a grid, and its items, each with its place for messages."""
    lasts, items = [], [(nested, name)]
    for axis in range(axes):
        if of_points or axis < axes - 1:  # Here even a SymPy matrix with one row or one column is a list of rows.
            items = [(row.tolist() if getattr(row, "is_Matrix", False) else row, place) for row, place in items]
        rows = [(sequence(row, place), place) for row, place in items]
        first, first_place = rows[0]
        for row, place in rows:
            if not row:
                raise InputError(f"{place} is empty")
            if len(row) != len(first):
                raise InputError(f"{place} has {len(row)} items, but {first_place} has {len(first)}")
        lasts.append(len(first) - 1)
        limits.require("CONTROL_POINTS", math.prod(last + 1 for last in lasts), "the number of control points")
        items = [(item, f"{place}[{i}]") for row, place in rows for i, item in enumerate(row)]
    return tuple(lasts), items


def match(nested: object, lasts: tuple[int, ...], name: str) -> list[tuple[Any, str]]:
    """Flatten a grid that must have one item for each point."""
    own, items = flatten(nested, name, len(lasts))
    if own != lasts:
        got, expected = (" by ".join(str(last + 1) for last in each) for each in (own, lasts))
        raise InputError(f"{name} has {got} items, but {expected} are needed, one a point")
    return items


def control_value(value: Any) -> Any:
    """Return `simplest`, or an algebraic number: ours, SymPy's, or text such as "sqrt(2)/2"."""
    try:
        return simplest(value)
    except InputError as error:
        if isinstance(error, LimitError) or not (isinstance(value, str | Algebraic) or is_sympy(value)):
            raise
        found = None
        try:
            found = algebraic_constant(value)
        except InputError as other:
            if isinstance(other, LimitError):
                raise
        if found is None:
            raise
    return found


def has_irrationals(rows: Sequence[Sequence[Any]]) -> bool:
    return Algebraic in map(type, chain.from_iterable(rows))


def over_one_field(rows: Sequence[Sequence[Any]]) -> list[tuple[Any, ...]]:
    """Return a shape's numbers as elements of one number field, whose degree is within the limit."""
    if symbols_in(rows):
        raise InputError(MIXED)
    flat = iter(in_one_field([x for row in rows for x in row]))
    return [tuple([next(flat) for _ in row]) for row in rows]


def read_points(nested: Any, name: str, axes: int, *, algebraic: bool = False) -> tuple[tuple[int, ...], Points]:
    read = control_value if algebraic else _rational_or_symbolic
    lasts, items = flatten(nested, name, axes, of_points=True)
    points: list[tuple[Value, ...]] = []
    for item, place in items:
        coordinates = sequence(item, place)
        if not coordinates:
            raise InputError(f"{place} has no coordinates")
        if points and len(coordinates) != len(points[0]):
            raise InputError(f"{place} has {len(coordinates)} coordinates, but {items[0][1]} has {len(points[0])}")
        try:
            points.append(tuple(map(read, coordinates)))
        except InputError:
            with blame(place):
                raise
    return lasts, tuple(points)


def _rational_or_symbolic(value: object) -> Value:
    return rational(value) if type(value) is Algebraic else simplest(value)


def near_rational(value: Any) -> Any:
    """Return an irrational number as the nearest double, and any other value as it is."""
    return Fraction(float(value)) if type(value) is Algebraic else value


def nest(flat: Sequence[object], lasts: Sequence[int]) -> tuple[Any, ...]:
    for last in reversed(lasts[1:]):
        flat = [tuple(flat[i : i + last + 1]) for i in range(0, len(flat), last + 1)]
    return tuple(flat)


def are_fractions(rows: Sequence[Sequence[Value]]) -> bool:
    return set(map(type, chain.from_iterable(rows))) == {Fraction}


def symbols_in(points: Sequence[Sequence[Value]]) -> tuple[str, ...]:
    if are_fractions(points):
        return ()
    names = {n for p in points for c in p if isinstance(c, Symbolic) for n in c.variables}
    return in_order(names) if names else ()


def weight(value: Any, name: str) -> Any:
    """Return a positive number, or an expression in symbols, which is taken to be positive."""
    try:
        exact = control_value(value)
    except InputError:
        with blame(name):
            raise
    if type(exact) is Algebraic and exact < 0:
        raise InputError(f"{name} must be positive, not {exact}")
    return exact if type(exact) is not Fraction or exact.numerator > 0 else positive(exact, name)


def read_weights(nested: Any, lasts: tuple[int, ...]) -> tuple[Any, ...]:
    return tuple([weight(*item) for item in match(nested, lasts, "weights")])


def substitute(points: Points, values: Mapping[str, object]) -> Points:
    return tuple(tuple(simplest(substituted(x, values)) for x in point) for point in points)


def encode(value: Any) -> Any:
    """Return nested tuples of scalars as JSON."""
    if isinstance(value, tuple):
        return [encode(item) for item in value]
    return to_text(value) if isinstance(value, Fraction) else value.to_json()


def show(value: object) -> str:
    """Return nested tuples of scalars as Python source."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(show, value))}]"
    return to_literal(value) if isinstance(value, Fraction) else repr(value)
