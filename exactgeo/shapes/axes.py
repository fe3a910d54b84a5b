"""Which variable of a polynomial belongs to which axis of a space."""

from __future__ import annotations

import re

from exactgeo.algebra.expressions.parser import variable_names
from exactgeo.algebra.expressions.trees import in_order
from exactgeo.algebra.polynomial import Polynomial, used_variables
from exactgeo.errors import InputError

_LETTERS = ("x", "y", "z", "w")


def default_axes(dimension: int) -> tuple[str, ...]:
    return _LETTERS[:dimension] if dimension <= len(_LETTERS) else _numbered(dimension)


def given_axes(variables: object, dimension: int) -> tuple[str, ...]:
    names = variable_names(variables, "variables")
    if len(names) != dimension:
        raise InputError(f"variables has {len(names)} names, but the space has {dimension} axes")
    return names


def axes_of(polynomials: list[Polynomial], dimension: int, *, ordered: bool) -> tuple[str, ...]:
    """Return one name an axis. `ordered` says that the user made the polynomials, and so knows their arguments."""
    used, own = {name for p in polynomials for name in used_variables(p)}, {p.variables for p in polynomials}
    for names in (default_axes(dimension), _numbered(dimension)):
        if used <= set(names):
            full = [each for each in own if len(each) == dimension and (ordered or each != in_order(set(each)))]
            if any(name in used and name != axis for each in full for name, axis in zip(each, names)):
                raise InputError("the polynomial takes its variables in another order than the axes; give variables=")
            return names
    first = polynomials[0].variables
    # Beside x or y, another name is more likely a symbol than an axis, and would push y out of its place.
    is_foreign = all(name not in _LETTERS and not re.fullmatch(r"x[0-9]+", name) for name in first)
    if ordered and is_foreign and len(own) == 1 and len(first) == dimension:
        return first
    raise InputError(
        f"the polynomial uses {', '.join(in_order(used))}, but the axes of this space are named "
        f"{', '.join(default_axes(dimension))}; for other names give variables=, one an axis"
    )


def _numbered(dimension: int) -> tuple[str, ...]:
    return tuple(f"x{i}" for i in range(dimension))
