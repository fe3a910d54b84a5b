"""Points as arguments, and exact numbers as output."""

from __future__ import annotations

import json
import os
import re
import sys
from argparse import Action, ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_DOWN, Context
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from exactgeo.algebra.numbers import is_number
from exactgeo.algebra.reals.algebraic import Algebraic, is_deferred
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.reals.series import exact
from exactgeo.cli.common import NUMBERS, note, show, with_notes
from exactgeo.errors import blame
from exactgeo.io.reading import number_reader
from exactgeo.io.tables.points import PointsFile

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Points: TypeAlias = PointsFile | list[tuple[Fraction, ...]]
Numbers: TypeAlias = "Algebraic | Fraction | Sequence[Numbers]"

# A ball of this many bits seldom holds a fraction with so short a denominator by chance.
_BITS, _LONGEST_DENOMINATOR = 1200, 10**150


def allow_negative_values(parser: ArgumentParser) -> None:
    """Keep argparse from taking -1,2 or -1/2 for an option."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def add_point(
    parser: ArgumentParser,
    name: str,
    *,
    metavar: str | None = None,
    help: str = "coordinates, such as 0.5,-1,1/3",
    nargs: int | None = None,
) -> Action:
    """Add an argument that is one point, or `nargs` of them."""
    allow_negative_values(parser)
    return parser.add_argument(name, metavar=metavar or name.upper(), help=help, nargs=nargs)


def read_point(arguments: Namespace, name: str, text: str | None = None) -> tuple[Fraction, ...]:
    with blame(name):
        cells = (getattr(arguments, name) if text is None else text).strip(" ()[]").split(",")
        return tuple(map(number_reader(arguments.numbers), cells))


def add_points_file(parser: ArgumentParser, other: str = "", *, optional: bool = False) -> None:
    points = parser.add_argument(
        "points",
        metavar="[POINTS]" if optional else "POINTS",
        help=f"{other}a table such as CSV; a .npy, OBJ, OFF, PLY, PTS or STL file; or - for standard input",
    )
    points.required = not optional  # With nargs="?", argparse would not find it after an option.
    add_table_options(parser)


def add_table_options(parser: ArgumentParser) -> None:
    parser.add_argument("--point-numbers", choices=NUMBERS, help="like --numbers, for the points alone")
    parser.add_argument("--columns", help="the coordinates' columns, by name or by number from 1, such as 2,3,4")
    parser.add_argument(
        "--header",
        action=BooleanOptionalAction,
        help="whether the table's first row names its columns, whatever it holds",
    )
    parser.add_argument("--transpose", action="store_true", help="each column of the table is a point")
    parser.add_argument("--decimal-mark", choices=("point", "comma"), help="where the file does not show it")


def points_file(arguments: Namespace, path: str | None = None) -> PointsFile:
    return PointsFile(
        arguments.points if path is None else path,
        numbers=arguments.point_numbers or arguments.numbers,
        columns=None if arguments.columns is None else [c.strip() for c in arguments.columns.split(",")],
        decimal_mark=arguments.decimal_mark,
        header=arguments.header,
        transpose=arguments.transpose,
        on_note=partial(note, arguments),
    )


def is_point(word: str) -> bool:
    """Whether an argument is coordinates, and no file's name."""
    return not os.path.exists(word) and is_number(word.strip(" ()[]").split(",")[0])


def one_point(arguments: Namespace) -> tuple[Fraction, ...]:
    """Read POINTS as coordinates."""
    return read_point(Namespace(numbers=arguments.point_numbers or arguments.numbers), "point", arguments.points)


def points(arguments: Namespace) -> Points:
    """Read POINTS, which is a file or one point."""
    return [one_point(arguments)] if is_point(arguments.points) else points_file(arguments)


def words(value: Numbers) -> str:
    """Write a number as `str` does, or nested numbers in brackets."""
    if isinstance(value, Sequence):
        return f"({', '.join(map(words, value))})"
    if isinstance(value, Real) and not isinstance(value, Algebraic):
        return str(value)
    return (isinstance(value, Algebraic) and is_deferred(value) and _leading_digits(value)) or str(Algebraic(value))


def _leading_digits(number: Algebraic) -> str | None:
    """Return 17 digits and dots with no minimal polynomial, if a ball shows them, and that it is no short fraction."""
    with working(_BITS):
        if not (ball := ball_of(number)).is_finite():
            return None
        lower, upper = exact(ball.lower()), exact(ball.upper())
    if lower <= ((lower + upper) / 2).limit_denominator(_LONGEST_DENOMINATOR) <= upper:
        return None
    first, last = (Context(17, ROUND_DOWN, MIN_EMIN, MAX_EMAX).divide(*x.as_integer_ratio()) for x in (lower, upper))
    mantissa, e, exponent = str(first).lower().partition("e")
    return f"{mantissa}...{e}{exponent}" if first == last else None


def show_signs(arguments: Namespace, signs: NDArray[np.int8], meanings: Mapping[str, int]) -> None:
    """Print a sign a line, or as JSON. With --summary, print how many have each of the meanings."""
    if arguments.summary:
        counts = {name: int((signs == sign).sum()) for name, sign in meanings.items()}
        tally = ", ".join(f"{count:,} {name}" for name, count in counts.items())
        show(arguments, {"points": len(signs), **counts}, f"{len(signs):,} points: {tally}")
    elif arguments.json:
        opening, _, closing = json.dumps(with_notes(arguments, {"signs": []})).partition("[]")
        write_coded(signs, ("0", "1", "2", "null", "-1"), f"{opening}[", ", ", f"]{closing}\n")
    elif len(signs):
        write_coded(signs, ("0", "1", "2", "?", "-1"), "", "\n", "\n")


def write_coded(codes: NDArray[np.integer], texts: Sequence[str], opening: str, separator: str, closing: str) -> None:
    """Write the text of each code, in parts, so that ten million codes never become ten million strings."""
    step = 2**18
    sys.stdout.write(opening)
    for start in range(0, len(codes), step):
        part = separator.join([texts[code] for code in codes[start : start + step].tolist()])
        sys.stdout.write(separator + part if start else part)
    sys.stdout.write(closing)
