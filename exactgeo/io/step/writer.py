"""Writing curves, surfaces and points as one STEP part (AP214), which holds them in a geometric set."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count, groupby, pairwise
from typing import TypeAlias

from exactgeo.algebra.numbers import point as exact_point
from exactgeo.errors import InputError, blame, quote
from exactgeo.io import decimals, units
from exactgeo.io.model import Rounded, Storable, kind_of
from exactgeo.shapes.control_points import nest
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.shape import require_numbers
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.tensor import TensorSpline, grid_of
from exactgeo.shapes.tensor import TensorBezier

Nested: TypeAlias = "str | Iterable[Nested]"

_OPENING = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('$about'),'2;1');
FILE_NAME('','',(''),(''),'exactgeo','exactgeo','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));
ENDSEC;
DATA;
"""
_CLOSING = "ENDSEC;\nEND-ISO-10303-21;\n"
_ENTITY_NUMBER = re.compile(r"[1-9][0-9]{0,7}")
_NOT_PLAIN = re.compile(r"[^ -~]")
_OPENCASCADE_DEGREE = 25
_LEAST_DOUBLE, _GREATEST_DOUBLE = Fraction(sys.float_info.min), Fraction(sys.float_info.max)
_DEFAULT_UNCERTAINTY = Fraction(1, 10**7)


def write_step(
    shapes: Mapping[str, Storable], unit: str | None = None, uncertainty: Fraction | None = None
) -> tuple[list[str], list[Rounded]]:
    """Return the lines, and the shapes that had to be rounded. A name such as "1204" stays the entity's number."""
    numbered = all(map(_ENTITY_NUMBER.fullmatch, shapes))
    data, members, rounded = Data(max(map(int, shapes), default=0) + 1 if numbered else 1), [], []
    for name, shape in shapes.items():
        with blame(f"shape {quote(name)}"):
            number = decimals.Decimals()
            for at, text in enumerate(_records(data, string(name), shape, number)):
                members.append(data.add(text, name if numbered and not at else None))
        if number.rounded:
            rounded.append(Rounded(name, kind_of(shape), decimals.ROUNDED))
    if not members:
        raise InputError("STEP needs at least one shape")
    context, shape = _context(data, unit, uncertainty or _DEFAULT_UNCERTAINTY), _product(data, "'shapes'")
    geometry = data.add(f"GEOMETRIC_SET('',{listed(members)})")
    representation = f"GEOMETRICALLY_BOUNDED_SURFACE_SHAPE_REPRESENTATION('',({geometry}),{context})"
    return _finished(data, "Curves and surfaces", shape, representation), rounded


def solid_lines(data: Data, name: str, faces: Sequence[str]) -> list[str]:
    """Return the lines of a file, in millimetres, whose one part is the solid that these faces bound."""
    context, shape = _context(data, None, _DEFAULT_UNCERTAINTY), _product(data, string(name))
    shell = data.add(f"CLOSED_SHELL('',{listed(faces)})")
    solid = data.add(f"MANIFOLD_SOLID_BREP({string(name)},{shell})")
    return _finished(data, "A solid", shape, f"ADVANCED_BREP_SHAPE_REPRESENTATION('',({solid}),{context})")


def _finished(data: Data, about: str, shape: str, representation: str) -> list[str]:
    data.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{data.add(representation)})")
    return [_OPENING.replace("$about", about), *data.lines, _CLOSING]


def unportable(shapes: Mapping[str, Storable]) -> Iterator[tuple[str, str]]:
    """Yield the name of each shape that is valid STEP but that OpenCascade drops or changes, with the reason."""
    for name, shape in shapes.items():
        parts = () if isinstance(shape, tuple | list) else shape.segments if isinstance(shape, Path) else (shape,)
        if reason := next(filter(None, (_beyond_opencascade(_grid(part)) for part in parts)), None):
            yield name, reason


def _beyond_opencascade(grid: Grid) -> str | None:
    if (degree := max(basis.degree for basis in grid.bases)) > _OPENCASCADE_DEGREE:
        return f"its degree is {degree}, above {_OPENCASCADE_DEGREE}"
    numbers = (*(basis.knots for basis in grid.bases), *grid.points, grid.weights or ())
    if any(abs(x) > _GREATEST_DOUBLE for each in numbers for x in each) or min(grid.weights or (1,)) <= _LEAST_DOUBLE:
        return "one of its numbers is beyond the range of doubles"
    for a, b in (pair for basis in grid.bases for pair in pairwise(basis.knots)):
        if a != b and float(b) - float(a) <= math.ulp(float(a)):
            return "two of its knots are equal as doubles, or one rounding apart"
    return None


class Data:
    def __init__(self, first: int) -> None:
        self.lines: list[str] = []
        self._numbers = count(first)

    def add(self, record: str, number: str | None = None) -> str:
        name = f"#{number or next(self._numbers)}"
        self.lines.append(f"{name}={record};\n")
        return name


def _records(data: Data, label: str, shape: Storable, number: decimals.Decimals) -> Iterator[str]:
    if isinstance(shape, tuple | list):
        yield point_record(label, exact_point(shape), number)
    elif isinstance(shape, Path):
        for segment in shape.segments:
            yield from _records(data, label, segment, number)
    else:
        yield spline_record(data, label, _grid(shape), number)


def _grid(shape: Storable) -> Grid:
    if isinstance(shape, Parametric):
        if not shape.is_rational:
            raise InputError("STEP is written from rational shapes; read the file with approximate=True, or write JSON")
        shape = shape.to_bezier()
    if not isinstance(shape, TensorBezier | TensorSpline):
        raise InputError(f"STEP is written from curves, patches and points, and this is a {kind_of(shape)}; write JSON")
    require_numbers(shape)
    grid = grid_of(shape)
    return grid.elevated([int(not basis.degree) for basis in grid.bases])


def point_record(label: str, point: Sequence[Fraction], number: decimals.Decimals) -> str:
    if len(point) not in (2, 3):
        raise InputError(f"STEP holds 2 or 3 coordinates, not {len(point)}; write JSON")
    return f"CARTESIAN_POINT({label},{listed([*map(number, point), '0.'][:3])})"


def spline_record(data: Data, label: str, grid: Grid, number: decimals.Decimals) -> str:
    lasts = [basis.size - 1 for basis in grid.bases]
    kind, closed = ("CURVE", ".U.") if len(lasts) == 1 else ("SURFACE", ".U.,.U.")
    points = listed(nest([data.add(point_record("''", point, number)) for point in grid.points], lasts))
    net = f"{','.join(str(basis.degree) for basis in grid.bases)},{points},.UNSPECIFIED.,{closed},.U."
    times, values = zip(*(_knots(basis, number) for basis in grid.bases))
    knots = f"{','.join(times + values)},.UNSPECIFIED."
    if grid.weights is None:
        return f"B_SPLINE_{kind}_WITH_KNOTS({label},{net},{knots})"
    parts = {
        f"BOUNDED_{kind}": "",
        f"B_SPLINE_{kind}": net,
        f"B_SPLINE_{kind}_WITH_KNOTS": knots,
        kind: "",
        "GEOMETRIC_REPRESENTATION_ITEM": "",
        f"RATIONAL_B_SPLINE_{kind}": listed(nest(list(map(number, grid.weights)), lasts)),
        "REPRESENTATION_ITEM": label,
    }
    return "(" + "".join(f"{keyword}({parts[keyword]})" for keyword in sorted(parts)) + ")"


def _knots(basis: Basis, number: decimals.Decimals) -> tuple[str, str]:
    runs = [(number(knot), len(list(run))) for knot, run in groupby(basis.knots)]
    texts, times = zip(*runs)
    if len(set(texts)) < len(texts):
        raise InputError(f"two knots agree to {decimals.DIGITS} digits, and would merge; write JSON")
    if max(times) > basis.degree + 1 or max(times[1:-1], default=0) > basis.degree:
        raise InputError("STEP forbids a knot so often repeated that the shape could break there; write its pieces()")
    return listed(map(str, times)), listed(texts)


def _context(data: Data, unit: str | None, uncertainty: Fraction) -> str:
    unit = units.in_step(unit)
    metric = unit.endswith("metre")
    prefix = unit.removesuffix("metre").upper() if metric else "MILLI"
    length = data.add(f"(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({f'.{prefix}.' if prefix else '$'},.METRE.))")
    if not metric:
        size = decimals.Decimals()(units.METRES[unit] * 1000)
        factor = data.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({size}),{length})")
        exponents = data.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
        length = data.add(f"(CONVERSION_BASED_UNIT('{unit.upper()}',{factor})LENGTH_UNIT()NAMED_UNIT({exponents}))")
    angle = data.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
    solid_angle = data.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())")
    measure = f"LENGTH_MEASURE({decimals.Decimals()(uncertainty)})"
    accuracy = data.add(f"UNCERTAINTY_MEASURE_WITH_UNIT({measure},{length},'distance_accuracy_value','')")
    return data.add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))"
        f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
    )


def _product(data: Data, label: str) -> str:
    """Add a product, and return its shape. Other systems import nothing without one."""
    application = data.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")
    data.add(f"APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})")
    discipline = data.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
    product = data.add(f"PRODUCT({label},{label},'',({discipline}))")
    version = data.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
    stage = data.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
    definition = data.add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
    return data.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")


def listed(values: Iterable[Nested]) -> str:
    texts = [value if isinstance(value, str) else listed(value) for value in values]
    return "(" + ",\n".join(",".join(texts[at : at + 8]) for at in range(0, len(texts), 8)) + ")"


def string(text: str) -> str:
    def encoded(match: re.Match[str]) -> str:
        code = ord(match[0])
        return f"\\X2\\{code:04X}\\X0\\" if code < 2**16 else f"\\X4\\{code:08X}\\X0\\"

    return "'" + _NOT_PLAIN.sub(encoded, text.replace("\\", "\\\\").replace("'", "''")) + "'"
