"""Write a lattice polytope as a Minkowski sum of indecomposable ones.

A curve or surface stands for the predicted polytope of its implicit equation.

With --json the result has decomposable, summands and, with --all-splits, splits. The exit code is 0 whether or not the
polytope splits.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.algebra.numbers import to_text
from exactgeo.cli import common
from exactgeo.errors import InputError, blame
from exactgeo.io.files import write_whole
from exactgeo.polytopes.decomposition import minkowski_decompose, minkowski_splits
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.program import MinkowskiProgram
from exactgeo.queries.implicit.matrix import predicted_polytope
from exactgeo.shapes.shape import Shape


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("--all-splits", action="store_true", help="also list every split into two summands")
    parser.add_argument("--lp", metavar="FILE", help="write the integer program of the first split, in LP format")
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    common.check_outputs(arguments, arguments.certificate, arguments.lp, arguments.plot)
    polytope = common.load_shape(arguments)
    with blame(arguments.shape):
        polytope = predicted_polytope(polytope) if isinstance(polytope, Shape) else polytope
        if not isinstance(polytope, Polytope):
            raise InputError('only a "polytope", a curve or a surface can be decomposed')
        # The program is written first, since it is wanted most where our own search is slow.
        if arguments.lp is not None:
            write_whole(arguments.lp, [MinkowskiProgram(polytope).to_lp()])
        summands = minkowski_decompose(polytope)
        splits = minkowski_splits(polytope) if arguments.all_splits else ()
    if arguments.plot is not None:
        common.write_plot(arguments.plot, summands)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, summands.certificate())

    document = summands.to_json()
    lines = [f"{len(summands)} indecomposable summands" if len(summands) > 1 else "indecomposable"]
    lines += [f"  {_vertices(summand)}" for summand in summands]
    if arguments.all_splits:
        document["splits"] = [[first.to_json(), second.to_json()] for first, second in splits]
        lines += [f"{len(splits)} split{'s' * (len(splits) != 1)}"]
        lines += [f"  {_vertices(first)}  +  {_vertices(second)}" for first, second in splits]
    common.show(arguments, document, *lines)
    return common.Exit.DONE


def _vertices(polytope: Polytope) -> str:
    return " ".join(f"({', '.join(map(to_text, vertex))})" for vertex in polytope.vertices)
