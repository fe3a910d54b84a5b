"""Print the bounding box of each shape, the length of a curve, and the area of one that is closed and flat."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from exactgeo.algebra.numbers import floor_log2, positive
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.real import Real
from exactgeo.cli import common
from exactgeo.errors import InputError, UndecidedError, blame
from exactgeo.queries.distance.numerals import decimal
from exactgeo.queries.measures.length import length
from exactgeo.queries.regions.area import area
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve, Mapped


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("shape", metavar="SHAPE", help="FILE for all its shapes, or FILE#NAME")
    parser.add_argument("--piece", type=int, metavar="N", help="take only this Bézier piece, counted from 0")
    parser.add_argument("--tol", default="1e-10", help="how tight the bounds are (default 1e-10)")
    parser.add_argument(
        "--rule", choices=("nonzero", "evenodd"), help="the fill rule; by default the path's own, else nonzero"
    )
    common.add_reading(parser)


def run(arguments: Namespace) -> int:
    tol = positive(arguments.tol, "--tol")
    model, shapes = common.select_all(arguments, Mapped, "curve or surface")
    found = {name: _Measures(shape, tol, arguments.rule) for name, shape in shapes.items()}
    if not any(each.box for each in found.values()):
        with blame(arguments.shape):
            raise next(iter(found.values())).errors["box"]
    documents = {name: each.to_json() for name, each in found.items()}
    if len(model.shapes) == 1:
        (only,) = found.values()
        common.show(arguments, only.to_json(), *only.lines())
    else:
        lines = (line for name, each in found.items() for line in (name, *(f"  {text}" for text in each.lines())))
        common.show(arguments, {"shapes": documents}, *lines)
    errors = (error for each in found.values() for error in each.errors.values())
    return common.Exit.UNDECIDED if any(isinstance(e, UndecidedError) for e in errors) else common.Exit.DONE


class _Measures:
    """`errors` say why a measure is missing, so that one open curve does not stop a whole file."""

    def __init__(self, shape: Mapped, tol: Fraction, rule: str | None) -> None:
        self.tol = tol
        self.errors: dict[str, InputError | UndecidedError] = {}
        self.numbers: dict[str, tuple[float, Interval]] = {}
        self.box: tuple[Interval, ...] = ()
        try:
            self.box = shape.bounding_box(tol)
        except (InputError, UndecidedError) as error:
            self.errors["box"] = error
        if isinstance(shape, Curve):
            self._measure("length", lambda: length(shape), tol)
            self._measure("area", lambda: area(shape, rule=rule), tol)

    def _measure(self, name: str, find: Callable[[], Real], tol: Fraction) -> None:
        try:
            number = find()
            self.numbers[name] = float(number), number.enclose(tol)
        except OverflowError:
            self.errors[name] = InputError("it is too large for a float")
        except (InputError, UndecidedError) as error:
            self.errors[name] = error

    def to_json(self) -> Json:
        numbers = {name: {"double": double, **_ends(around)} for name, (double, around) in self.numbers.items()}
        missing = {"missing": {name: str(error) for name, error in self.errors.items()}} if self.errors else {}
        return {"box": list(map(_ends, self.box)) or None, "length": None, "area": None, **numbers, **missing}

    def lines(self) -> Iterator[str]:
        if self.box:
            yield "box: " + " x ".join(_bounds(side, self.tol) for side in self.box)
        for name, (double, around) in self.numbers.items():
            yield f"{name}: {double!r}, in {_bounds(around, self.tol)}"
        for name, error in self.errors.items():
            yield f"{name}: {'undecided' if isinstance(error, UndecidedError) else 'none'} ({error})"


def _ends(around: Interval) -> Json:
    return {end: value for end, value in around.to_json().items() if end != "type"}


def _bounds(around: Interval, tol: Fraction) -> str:
    """Round outward, to a digit or two more than `tol` needs."""
    digits = 3 + floor_log2(max(around.upper, -around.lower, tol) / tol) * 31 // 100
    return f"[{decimal(around.lower, digits, ROUND_FLOOR)}, {decimal(around.upper, digits, ROUND_CEILING)}]"
