"""Bound the least distance between two shapes, files of shapes or points, and say where it is."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common, pairs, values
from exactgeo.cli.signed_table import read_table, show_table
from exactgeo.errors import InputError
from exactgeo.queries.distance.numerals import decimal_bounds, words
from exactgeo.queries.distance.queries import TOL, distance
from exactgeo.shapes.geometry import Curve, Surface


def configure(parser: ArgumentParser) -> None:
    pairs.configure(parser)
    parser.add_argument("--tol", default=TOL, help=f"the most by which the bounds may differ; by default {TOL}")
    parser.add_argument(
        "--signed",
        action="store_true",
        help="also give the side of A, a shape or solids, on which the point B is. "
        "B may be a file of points, which each get a line: the sign and the two bounds",
    )
    values.add_table_options(parser)
    parser.add_argument("--face", metavar="NAME", help="with --signed, only this trimmed face of the solid")


def run(arguments: Namespace) -> int:
    if arguments.signed:
        from exactgeo.cli import solid_distance

        if solid_distance.run(arguments):
            return common.Exit.DONE
    if arguments.face is not None:
        raise InputError("--face needs --signed, a solid and a point")
    if arguments.signed and not (values.is_point(arguments.a) or values.is_point(arguments.b)):
        return _signed_table(arguments, pairs.read_side(arguments, "a").thing)
    a, b = sides = pairs.read_sides(arguments)
    if arguments.signed:
        return _signed(arguments, a.thing, b.thing)
    found = distance(a.thing, b.thing, tol=arguments.tol, method=arguments.method, budget=arguments.budget)
    pairs.write_files(arguments, found)
    heading = f"distance from {' to '.join(decimal_bounds(found.lower, found.upper))}"
    heading += ": they overlap" if getattr(found, "overlaps", False) else ""
    common.report(arguments, lambda: pairs.pair_json(found, sides), lambda: [heading, *pairs.pair_lines(found, sides)])
    return common.Exit.DONE


def _signed_table(arguments: Namespace, shape: object) -> int:
    from exactgeo import batch

    if not isinstance(shape, Curve | Surface):
        raise InputError("--signed needs one curve or surface, as FILE#NAME, and one point or a file of them")
    show_table(arguments, *batch.signed_distances(shape, read_table(arguments), tol=arguments.tol))
    return common.Exit.DONE


def _signed(arguments: Namespace, a: object, b: object) -> int:
    from exactgeo.queries.distance.signed import signed_distance

    shape, point = (b, a) if isinstance(a, tuple) else (a, b)
    if not isinstance(shape, Curve | Surface) or not isinstance(point, tuple):
        raise InputError("--signed needs one curve or surface, as FILE#NAME, and one point")
    found = signed_distance(shape, point, tol=arguments.tol)
    pairs.write_files(arguments, found)
    lower, upper = decimal_bounds(found.lower, found.upper)
    sign = 2 if found.sign is None else int(found.sign)
    side = {1: "on the side of the normal", -1: "away from the normal", 0: "on the shape", 2: "on no one side"}[sign]
    common.report(
        arguments,
        lambda: {**found.to_json(), "sign": sign},
        lambda: (f"sign {sign}: {side}", f"distance from {lower} to {upper}", f"  at {words(found.parameters)}"),
    )
    return common.Exit.DONE
