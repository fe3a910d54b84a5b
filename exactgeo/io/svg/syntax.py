"""The small languages inside SVG's attributes: lists of numbers, path data and transforms."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NoReturn

from exactgeo.algebra.expressions.trees import ONE, ZERO
from exactgeo.algebra.reals.constants import PI, Real, asin, cos_sin, sign, sqrt
from exactgeo.errors import InputError, quote
from exactgeo.io.figures import Arc, Piece
from exactgeo.io.reading import NumberReader
from exactgeo.shapes.affine import Affine, radians
from exactgeo.shapes.arcs import Ellipse, Vector, require_short

NUMBER = r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"

_NUMBER, _FLAG, _COMMAND, _FUNCTION, _CLOSE = (
    re.compile(rf"[\s,]*+({token})")
    for token in (NUMBER, "[01]", "[MZLHVCSQTAmzlhvcsqta]", r"[A-Za-z]++(?=\s*+\()", r"\)")
)
_OPEN, _GAP = re.compile(r"\s*+(\()"), re.compile(r"[\s,]*+")
_POINTS_TAKEN = {"L": 1, "C": 3, "S": 2, "Q": 2, "T": 1}
_ARGUMENTS = {"matrix": (6,), "translate": (1, 2), "scale": (1, 2), "rotate": (1, 3), "skewX": (1,), "skewY": (1,)}


class _Scanner:
    def __init__(self, text: str, read_number: NumberReader) -> None:
        self.text, self.position, self.read_number = text, 0, read_number

    def sees(self, token: re.Pattern[str]) -> bool:
        return token.match(self.text, self.position) is not None

    def take(self, token: re.Pattern[str], expected: str) -> str:
        match = token.match(self.text, self.position) or self.fail(expected)
        self.position = match.end()
        return match[1]

    def number(self) -> Fraction:
        return self.read_number(self.take(_NUMBER, "a number"))

    def numbers(self) -> list[Fraction]:
        values = []
        while self.sees(_NUMBER):
            values.append(self.number())
        return values

    def is_done(self) -> bool:
        return _GAP.fullmatch(self.text, self.position) is not None

    def fail(self, expected: str) -> NoReturn:
        rest = self.text[self.position :].lstrip(", \t\r\n")
        found = quote(rest[:12]) if rest else "the end"
        raise InputError(f"expected {expected} at character {len(self.text) - len(rest) + 1}, found {found}")


def number_list(text: str, read_number: NumberReader) -> list[Fraction]:
    scanner = _Scanner(text, read_number)
    values = scanner.numbers()
    return values if scanner.is_done() else scanner.fail("a number")


def transform(text: str, read_number: NumberReader) -> Affine:
    scanner, total = _Scanner("" if text.strip() == "none" else text, read_number), Affine.identity(2)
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


def path_data(text: str, read_number: NumberReader) -> list[list[Piece]]:
    """Return the subpaths that draw something."""
    pen = _Pen("" if text.strip() == "none" else text, read_number)
    while not pen.is_done():
        letter = pen.take(_COMMAND, "a command")
        if not pen.contours and letter not in "Mm":
            raise InputError(f"path data must begin with M or m, not {letter}")
        command = letter.upper()
        pen.obey(command, letter.islower())
        while command != "Z" and pen.sees(_NUMBER):
            pen.obey("L" if command == "M" else command, letter.islower())
    return [contour for contour in pen.contours if contour]


class _Pen(_Scanner):
    def __init__(self, text: str, read_number: NumberReader) -> None:
        super().__init__(text, read_number)
        self.contours: list[list[Piece]] = []
        self.first: Vector = (ZERO, ZERO)
        self.here: Vector = self.first
        self.last_command = ""

    def point(self, relative: bool) -> Vector:
        x, y = self.number(), self.number()
        return (self.here[0] + x, self.here[1] + y) if relative else (x, y)

    def obey(self, command: str, relative: bool) -> None:
        if command == "M":
            self.first = self.here = self.point(relative)
            self.contours.append([])
        elif command == "Z":
            if self.here != self.first or (self.last_command == "M" and not self.contours[-1]):
                self.draw([self.first])
            self.contours.append([])
        elif command in "HV":
            (x, y), value = self.here, self.number()
            self.draw([(value + x * relative, y) if command == "H" else (x, value + y * relative)])
        elif command == "A":
            self.arc(relative)
        else:
            implied = [self.reflection("CS" if command == "S" else "QT")] if command in "ST" else []
            self.draw([*implied, *(self.point(relative) for _ in range(_POINTS_TAKEN[command]))])
        self.last_command = command

    def draw(self, points: list[Vector]) -> None:
        self.contours[-1].append([self.here, *points])
        self.here = points[-1]

    def reflection(self, after: str) -> Vector:
        if self.last_command not in after or not isinstance(previous := self.contours[-1][-1], list):
            return self.here
        return tuple(2 * x - control for x, control in zip(self.here, previous[-2]))

    def arc(self, relative: bool) -> None:
        rx, ry, tilt = abs(self.number()), abs(self.number()), self.number()
        large, positive = (self.take(_FLAG, "a flag, 0 or 1,") == "1" for _ in range(2))
        end = self.point(relative)
        if end == self.here:  # The specification omits such an arc, and makes a line of one with no radius.
            return
        if not rx or not ry:
            self.draw([end])
            return
        require_short(rx, ry, tilt, *self.here, *end)  # type: ignore[arg-type]
        self.contours[-1].append(endpoint_arc(self.here, end, (rx, ry), tilt, large, positive))
        self.here = end


def endpoint_arc(
    first: Vector, last: Vector, radii: tuple[Fraction, Fraction], tilt: Fraction, large: bool, positive: bool
) -> Arc:
    """Return the arc on angles from -a to a, with v along the chord. In that frame its ends simplify to the points.

    Where the ellipse is a unit circle, half the chord is sin(a). Radii too small for that grow until it is 1.
    """
    rx, ry = radii
    half = tuple((b - a) / 2 for a, b in zip(first, last))
    tilt = tilt if rx != ry else ZERO
    x, y = Affine.rotation(-tilt, 2).linear(half) if tilt else half
    square = x * x / (rx * rx) + y * y / (ry * ry)
    across: Vector = y * rx / ry, -x * ry / rx
    across = Affine.rotation(tilt, 2).linear(across) if tilt else across
    sine: Real = sqrt(square) if sign(square - 1) < 0 else ONE
    angle = PI - asin(sine) if large else asin(sine)
    scale, cosine = 1 / sine, cos_sin(angle)[0]
    u = tuple(each * (scale if positive else -scale) for each in across)
    centre = tuple(a + h - each * cosine for a, h, each in zip(first, half, u))
    return Arc(Ellipse(centre, u, tuple(h * scale for h in half)), -angle, angle)
