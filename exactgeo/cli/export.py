"""Print a shape's side test as a self-contained header for C99 and C++.

int NAME(const double *point) returns 1 or -1 where doubles prove the sign, and 2 where they cannot.
int NAME_exact(const double *point) returns 1, 0 or -1. For a formula of your own, see `exactgeo predicate`.
"""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace

from exactgeo.cli import common
from exactgeo.cli.implicit_side import equation_of
from exactgeo.errors import blame
from exactgeo.io.files import write_whole
from exactgeo.reference.c_names import identifier
from exactgeo.reference.predicate import export


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("--name", required=True, help="the function's name, a C identifier")
    parser.add_argument("--output", metavar="FILE", help="write the header there, and print nothing")


def run(arguments: Namespace) -> int:
    name = identifier(arguments.name)
    common.check_outputs(arguments, arguments.output)
    shape = common.load_shape(arguments)
    surface = equation_of(shape, arguments)
    with blame(arguments.shape):
        header = export(surface, name)
    text = (
        json.dumps(common.with_notes(arguments, {"name": name, "header": header})) + "\n" if arguments.json else header
    )
    if arguments.output is None:
        sys.stdout.write(text)
    else:
        write_whole(arguments.output, [text])
    return common.Exit.DONE
