"""The small languages inside SVG's attributes: lists of numbers, and transforms."""

from __future__ import annotations

import re
from fractions import Fraction

from exactgeo.algebra.expressions.trees import ONE, ZERO
from exactgeo.algebra.reals.constants import cos_sin
from exactgeo.errors import InputError, quote
from exactgeo.io.reading import NumberReader
from exactgeo.shapes.affine import Affine, radians
from exactgeo.shapes.path_data import Scanner

_FUNCTION, _CLOSE = (re.compile(rf"[\s,]*+({token})") for token in (r"[A-Za-z]++(?=\s*+\()", r"\)"))
_OPEN = re.compile(r"\s*+(\()")
_ARGUMENTS = {"matrix": (6,), "translate": (1, 2), "scale": (1, 2), "rotate": (1, 3), "skewX": (1,), "skewY": (1,)}


def number_list(text: str, read_number: NumberReader) -> list[Fraction]:
    scanner = Scanner(text, read_number)
    values = scanner.numbers()
    return values if scanner.is_done() else scanner.fail("a number")


def transform(text: str, read_number: NumberReader) -> Affine:
    scanner, total = Scanner("" if text.strip() == "none" else text, read_number), Affine.identity(2)
    while not scanner.is_done():
        name = scanner.take(_FUNCTION, "a transform such as scale(2)")
        if name not in _ARGUMENTS:
            raise InputError(f"{quote(name)} is not one of {', '.join(_ARGUMENTS)}")
        scanner.take(_OPEN, "(")
        values = scanner.numbers()
        scanner.take(_CLOSE, "a number or )")
        if len(values) not in _ARGUMENTS[name]:
            raise InputError(f"{name} takes {' or '.join(map(str, _ARGUMENTS[name]))} numbers, not {len(values)}")
        total @= _step(name, values)
    return total


def _step(name: str, values: list[Fraction]) -> Affine:
    match name:
        case "matrix":
            return Affine((tuple(values[0:4:2]), tuple(values[1:4:2])), tuple(values[4:]))
        case "translate":
            return Affine.translation([*values, ZERO][:2])
        case "scale":
            return Affine.scaling([values[0], values[-1]])
        case "rotate":
            x, y = values[1:] or (ZERO, ZERO)
            return Affine.translation([x, y]) @ Affine.rotation(values[0], 2) @ Affine.translation([-x, -y])
    c, s = cos_sin(radians(values[0]))
    if not c:
        raise InputError(f"{name} by a right angle is infinite")
    return Affine(((ONE, s / c), (ZERO, ONE)) if name == "skewX" else ((ONE, ZERO), (s / c, ONE)), (ZERO, ZERO))
