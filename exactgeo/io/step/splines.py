"""STEP's B-spline curves and surfaces, rational or not, with their knots listed or implied."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from exactgeo import limits
from exactgeo.errors import InputError, UnreadError
from exactgeo.io.reading import whole_number
from exactgeo.io.splines import spline
from exactgeo.io.step.entities import Entities, flattened, items
from exactgeo.io.step.syntax import Attribute
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.knots import Basis

CURVES = ("B_SPLINE_CURVE_WITH_KNOTS", "QUASI_UNIFORM_CURVE", "UNIFORM_CURVE", "BEZIER_CURVE")
SURFACES = ("B_SPLINE_SURFACE_WITH_KNOTS", "QUASI_UNIFORM_SURFACE", "UNIFORM_SURFACE", "BEZIER_SURFACE")


def read_curve(entities: Entities, name: str, keyword: str) -> NURBS | NURBSSurface:
    parts = entities.parts(name)
    degree, points, *rest = flattened(parts, keyword, 8 if keyword == CURVES[0] else 5)
    points = items(points)
    basis = _basis(entities, keyword, degree, len(points), rest[3:5])
    weights = _weights(parts, "RATIONAL_B_SPLINE_CURVE")
    return spline([basis], list(map(entities.point, points)), None if weights is None else entities.numbers(weights))


def read_surface(entities: Entities, name: str, keyword: str) -> NURBS | NURBSSurface:
    parts = entities.parts(name)
    u_degree, v_degree, rows, *rest = flattened(parts, keyword, 12 if keyword == SURFACES[0] else 7)
    rows = items(rows)
    columns = len(items(rows[0])) if rows else 0
    bases = [
        _basis(entities, keyword, u_degree, len(rows), rest[4:8:2], "[0]"),
        _basis(entities, keyword, v_degree, columns, rest[5:8:2], "[1]"),
    ]
    weights = _weights(parts, "RATIONAL_B_SPLINE_SURFACE")
    points = list(map(entities.point, _flat(rows, columns)))
    return spline(bases, points, None if weights is None else entities.numbers(_flat(weights, columns)))


def _weights(parts: dict[str, list[Attribute]], keyword: str) -> list[Attribute] | None:
    if keyword in parts and len(parts[keyword]) != 1:
        raise InputError(f"{keyword} needs one list of weights")
    return items(parts[keyword][0]) if keyword in parts else None


def _flat(rows: list[Attribute], columns: int) -> list[Attribute]:
    if any(len(items(row)) != columns for row in rows):
        raise InputError(f"every row of control points and of weights needs {columns} items")
    return [item for row in rows for item in row]


def _basis(
    entities: Entities, keyword: str, token: Attribute, size: int, listed: Sequence[Attribute], suffix: str = ""
) -> Basis:
    if not 0 <= (degree := whole_number(token)) < size:
        raise InputError(f"degree {degree} does not suit {size} control points")
    limits.require("SHAPE_DEGREE", degree, "the degree of a shape")
    if not listed:
        return Basis.read(degree, _implied_knots(keyword, degree, size), size, suffix)
    times, values = list(map(whole_number, items(listed[0]))), entities.numbers(listed[1])
    if len(times) != len(values):
        raise InputError(f"there are {len(times)} multiplicities for {len(values)} knots")
    if min(times, default=0) < 1:
        raise InputError("a knot's multiplicity must be positive")
    if sum(times) != size + degree + 1:
        if sum(times) - times[-1] == size and times[0] == times[-1] <= degree:
            raise UnreadError("it lists one period of its knots, which STEP does not define")
        raise InputError(f"there are {sum(times)} knots, but {size} points of degree {degree} need {size + degree + 1}")
    knots: list[Fraction] = []
    for value, count in zip(values, times):
        knots += [value] * count
    return Basis.read(degree, knots, size, suffix)


def _implied_knots(keyword: str, degree: int, size: int) -> list[int]:
    """The knots are one apart, and the domain starts at 0."""
    if keyword.startswith("UNIFORM"):
        return list(range(-degree, size + 1))
    if keyword.startswith("QUASI"):
        return [*[0] * degree, *range(size - degree + 1), *[size - degree] * degree]
    if not degree or (size - 1) % degree:
        raise InputError(f"{size} control points do not make whole Bézier pieces of degree {degree}")
    pieces = (size - 1) // degree
    return [0, *(knot for knot in range(pieces + 1) for _ in range(degree)), pieces]
