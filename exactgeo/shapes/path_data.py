"""SVG's path data, such as "M 0 0 a 3 3 0 0 1 2 0 z", as control points and arcs."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NoReturn, TypeAlias

from exactgeo.algebra.expressions.trees import ZERO
from exactgeo.algebra.numbers import rational
from exactgeo.errors import InputError, blame, quote
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.arcs import Vector, bezier, require_short
from exactgeo.shapes.endpoint_arcs import EndpointArc
from exactgeo.shapes.path import Path, Segment, joined_path

# A list holds the control points of a polynomial Bézier curve.
Stroke: TypeAlias = list[Vector] | EndpointArc

NUMBER = r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"

_NUMBER, _FLAG, _COMMAND = (re.compile(rf"[\s,]*+({token})") for token in (NUMBER, "[01]", "[MZLHVCSQTAmzlhvcsqta]"))
_GAP = re.compile(r"[\s,]*+")
_POINTS_TAKEN = {"L": 1, "C": 3, "S": 2, "Q": 2, "T": 1}


class Scanner:
    """A place in an attribute of SVG, whose numbers need no separators."""

    def __init__(self, text: str, read_number: Callable[[str], Fraction]) -> None:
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


def path_of(data: object, rule: str | None, approximate: bool) -> Path:
    if not isinstance(data, str):
        raise InputError(f'data must be text such as "M 0 0 L 1 2", not {quote(data)}')
    with blame("data"):
        contours = path_data(data, rational)
    if not contours:
        raise InputError("data draws nothing")
    curves: list[Segment] = []
    starts, place = [], Affine.identity(2)
    for contour in contours:
        starts.append(len(curves))
        for stroke in contour:
            part = bezier(stroke) if isinstance(stroke, list) else stroke.placed(place, approximate=approximate)
            curves += part.curves
    return joined_path(curves, starts, rule, is_closed=all(map(closes, contours)))


def closes(contour: Sequence[object]) -> bool:
    """Whether strokes end at the very point where they start."""
    first, last = contour[0], contour[-1]
    if not isinstance(first, list | EndpointArc) or not isinstance(last, list | EndpointArc):
        return False
    return bool(
        (first[0] if isinstance(first, list) else first.first) == (last[-1] if isinstance(last, list) else last.last)
    )


def path_data(text: str, read_number: Callable[[str], Fraction]) -> list[list[Stroke]]:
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


class _Pen(Scanner):
    def __init__(self, text: str, read_number: Callable[[str], Fraction]) -> None:
        super().__init__(text, read_number)
        self.contours: list[list[Stroke]] = []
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
        self.contours[-1].append(EndpointArc(self.here, end, (rx, ry), tilt, large, positive))
        self.here = end
