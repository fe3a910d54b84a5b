"""A rational formula as polynomials in its parameters and its symbols."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, islice

from exactgeo.algebra.polynomial import Polynomial, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.rational_function import over_one_denominator
from exactgeo.shapes.shape import Shape


def unused_names(symbols: Sequence[str], number: int) -> tuple[str, ...]:
    """Return names for parameters that are not among the symbols."""
    return tuple(islice((name for i in count() if (name := f"t{i}") not in symbols), number))


def homogeneous_polynomials(formula: Shape, parameters: Sequence[str]) -> list[Polynomial]:
    """Return the numerators and then their least common denominator, with the parameters under these names."""
    if not formula.symbols:
        return [wrap(rings.over_rationals(p), tuple(parameters)) for p in formula._rational_map().components]
    point = formula(*map(Polynomial, parameters))
    return over_one_denominator(point if isinstance(point, tuple) else [point])
