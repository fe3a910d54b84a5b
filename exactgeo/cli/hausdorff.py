"""Bound how far a curve strays from another curve or from a surface, and say where."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common, pairs
from exactgeo.errors import InputError
from exactgeo.queries.distance.hausdorff import hausdorff
from exactgeo.queries.distance.numerals import decimal_bounds
from exactgeo.queries.distance.queries import TOL


def configure(parser: ArgumentParser) -> None:
    pairs.configure(parser, has_methods=False)
    parser.add_argument("--directed", action="store_true", help="measure only how far A strays from B")
    parser.add_argument("--tol", default=TOL, help=f"the most by which the bounds may differ; by default {TOL}")


def run(arguments: Namespace) -> int:
    a, b = sides = pairs.read_sides(arguments)
    try:
        found = hausdorff(a.thing, b.thing, tol=arguments.tol, directed=arguments.directed, budget=arguments.budget)
    except InputError as error:
        if "directed=True" not in str(error):
            raise
        raise InputError(str(error).replace("directed=True", "--directed")) from None
    pairs.write_files(arguments, found)
    lower, upper = decimal_bounds(found.lower, found.upper)
    heading = f"{'directed ' * found.directed}Hausdorff distance from {lower} to {upper}"
    heading += f", where {found.farthest.upper()} strays"
    common.report(arguments, lambda: pairs.pair_json(found, sides), lambda: [heading, *pairs.pair_lines(found, sides)])
    return common.Exit.DONE
