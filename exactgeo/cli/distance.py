"""Bound the least distance between two shapes, files of shapes or points, and say where it is."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common, pairs
from exactgeo.queries.distance.numerals import decimal_bounds
from exactgeo.queries.distance.queries import TOL, distance


def configure(parser: ArgumentParser) -> None:
    pairs.configure(parser)
    parser.add_argument("--tol", default=TOL, help=f"the most by which the bounds may differ; by default {TOL}")


def run(arguments: Namespace) -> int:
    a, b = sides = pairs.read_sides(arguments)
    found = distance(a.thing, b.thing, tol=arguments.tol, method=arguments.method, budget=arguments.budget)
    pairs.write_files(arguments, found)
    heading = f"distance from {' to '.join(decimal_bounds(found.lower, found.upper))}"
    common.report(arguments, lambda: pairs.pair_json(found, sides), lambda: [heading, *pairs.pair_lines(found, sides)])
    return common.Exit.DONE
