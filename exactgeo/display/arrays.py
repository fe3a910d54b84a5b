"""Floats for NumPy. Each is the nearest double, except that bounds are rounded outward."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias

from exactgeo.algebra.numbers import double_above, double_below
from exactgeo.display import look_up
from exactgeo.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import DTypeLike, NDArray

    from exactgeo import Distance, Extremum, Path

Numbers: TypeAlias = "SupportsFloat | Sequence[Numbers] | None"

# Unless floats are asked for, these are scalars, as polynomials are: `numpy.dot(weights, splines)` is a spline.
_FUNCTIONS = ("Spline", "BezierSimplex")


def converter(thing: object) -> Callable[..., NDArray[np.generic]]:
    """Return the thing's `__array__`. One that has no numbers to give has none, so NumPy holds it as an object."""
    read = look_up(_NUMBERS, thing)
    try:
        if read is None or getattr(thing, "symbols", None) or (numbers := read(thing)) is None:
            raise AttributeError("__array__")
    except OverflowError:
        raise InputError("a bound is too large for a float") from None
    return partial(_to_array, thing, numbers)


def _to_array(
    thing: object, numbers: Numbers, dtype: DTypeLike | None = None, copy: bool | None = None
) -> NDArray[np.generic]:
    import numpy as np

    if copy is False:
        raise ValueError("floats of exact numbers are always a copy")
    is_ragged = isinstance(thing, Sequence) and _is_irregular(thing)
    is_object = is_ragged or type(thing).__name__ in _FUNCTIONS if dtype is None else np.dtype(dtype) == object
    if not is_object:
        try:
            return np.array(_floats(numbers), dtype or float)
        except OverflowError:
            raise InputError("a number is too large for a float") from None
    if isinstance(thing, Sequence):
        return np.array(list(thing), object)
    holder = np.empty((), object)
    holder[()] = thing
    return holder


def _floats(numbers: Numbers) -> object:
    if isinstance(numbers, Sequence):
        return list(map(_floats, numbers))
    return math.nan if numbers is None else float(numbers)


def _bounds(found: Distance | Extremum) -> list[float]:
    ends = [double_below(found.lower), double_above(found.upper)]
    if not all(map(math.isfinite, ends)):
        raise OverflowError
    return ends


def _is_irregular(answers: Sequence[object]) -> bool:
    """Whether the items are polytopes with unequal numbers of vertices, or pairs of polytopes."""
    is_nested = any(hasattr(part, "vertices") for item in answers if isinstance(item, tuple) for part in item)
    return is_nested or len({len(getattr(item, "vertices", ())) for item in answers}) > 1


def _control_points(path: Path) -> Numbers:
    nets = [segment.points for segment in path.segments if hasattr(segment, "points")]
    return [point for net in nets for point in net] if len(nets) == len(path.segments) else None


_NUMBERS: dict[str, Callable[[Any], Numbers]] = {
    "TensorBezier": lambda shape: shape.points,
    "TensorSpline": lambda shape: shape.points,
    "Spline": lambda spline: spline.coefficients,
    "BezierSimplex": lambda simplex: list(simplex.coefficients.values()),
    "Path": _control_points,
    "Polytope": lambda polytope: polytope.vertices,
    "Basis": lambda basis: basis.matrix,
    "Answers": lambda answers: [getattr(item, "vertices", item) for item in answers],
    "Intersection": lambda found: [crossing.point for crossing in found.crossings],
    "Nearest": lambda found: found.points,
    "Extremum": _bounds,
    "Distance": _bounds,
}
