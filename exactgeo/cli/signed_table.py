"""`distance --signed` for a file of points."""

from __future__ import annotations

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from exactgeo.cli import common, values
from exactgeo.errors import InputError
from exactgeo.io.formats import READ_SUFFIXES

if TYPE_CHECKING:
    from exactgeo.batch.arrays import Doubles, Signs
    from exactgeo.io.tables.points import PointsFile

_ROWS_AT_ONCE = 2**16


def read_table(arguments: Namespace) -> PointsFile:
    path, name = common.split_reference(arguments.b)
    if name is not None or path.lower().endswith(READ_SUFFIXES):
        raise InputError(f"--signed needs one point, such as 0.5,-1,2, or a table of them, and not {arguments.b}")
    if arguments.certificate is not None or arguments.plot is not None:
        raise InputError("a certificate or a picture is about one point; give its coordinates instead of a file")
    return values.points_file(arguments, arguments.b)


def show_table(arguments: Namespace, signs: Signs, lower: Doubles, upper: Doubles) -> None:
    """Print each point's sign and bounds on a line, or the three columns as JSON."""
    if arguments.json:
        common.show(arguments, {"signs": signs.tolist(), "lower": lower.tolist(), "upper": upper.tolist()})
        return
    for start in range(0, len(signs), _ROWS_AT_ONCE):
        rows = zip(*(column[start : start + _ROWS_AT_ONCE].tolist() for column in (signs, lower, upper)))
        sys.stdout.write("".join([f"{sign} {low!r} {high!r}\n" for sign, low, high in rows]))
