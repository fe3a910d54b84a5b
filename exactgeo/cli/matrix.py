"""Describe a shape's interpolation matrix, and answer its predicates. The exit code is 1 if one is false."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.algebra.numbers import to_text
from exactgeo.cli import common, values
from exactgeo.errors import blame
from exactgeo.queries.implicit.matrix import InterpolationMatrix
from exactgeo.results import Json


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("--polytope", metavar="SHAPE", help="whose lattice points to use, if not the predicted ones")
    parser.add_argument("--normals", action="store_true", help="add the rows from normals")
    parser.add_argument("--entries", action="store_true", help="also print the support, the rows and the kernel")
    values.add_point(parser, "--contains", metavar="POINT", help="is this point, such as 1,-2,0, on the hypersurface?")
    values.add_point(parser, "--same-side", metavar="POINT", nargs=2, help="are these two strictly on one side?")


def run(arguments: Namespace) -> int:
    shape, polytope = common.load_shape(arguments), None
    if arguments.polytope is not None:
        polytope = common.read_shape(arguments.polytope, arguments)
    with blame(arguments.shape):
        matrix = InterpolationMatrix(shape, polytope, normals=arguments.normals)
    answers = {}
    if arguments.contains is not None:
        answers["contains"] = matrix.contains(values.read_point(arguments, "contains"))
    if arguments.same_side is not None:
        answers["same_side"] = matrix.same_side(
            *(values.read_point(arguments, "same_side", p) for p in arguments.same_side)
        )
    document: Json = {"columns": len(matrix.support), "rank": matrix.rank, "corank": matrix.corank, **answers}
    lines = [f"{name.replace('_', ' ')}: {str(value).lower()}" for name, value in document.items()]
    if arguments.entries:
        for name, rows in (("support", matrix.support), ("entries", matrix.entries()), ("kernel", matrix.kernel)):
            document[name] = [[to_text(entry) for entry in row] for row in rows]
            lines += [f"{name}:", *("  " + " ".join(row) for row in document[name])]
    common.show(arguments, {**document, "polytope": matrix.polytope.to_json()}, *lines)
    return common.Exit.DONE if all(answers.values()) else common.Exit.FALSE
