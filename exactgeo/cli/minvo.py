"""Print the matrix of the MINVO basis: one polynomial a row, highest power first.

As fractions it is exactly non-negative on the interval and adds up to exactly one. As doubles, each entry is
correctly rounded, which keeps neither property exactly.

--json prints degree, interval, optimality, gap, and the fractions as text under matrix, inverse or from_NAME. --format
json prints the same with doubles.
"""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace

from exactgeo.algebra.numbers import to_text
from exactgeo.cli import common
from exactgeo.cli.values import allow_negative_values
from exactgeo.errors import InputError
from exactgeo.io.tables.matrices import LANGUAGES, source_lines
from exactgeo.queries.enclosures.conversion import NAMES, conversion_matrix, float_conversion, named
from exactgeo.queries.enclosures.minvo import BITS, MinvoBasis, minvo_basis
from exactgeo.results import Json


def configure(parser: ArgumentParser) -> None:
    allow_negative_values(parser)
    parser.add_argument("degree", type=int, metavar="DEGREE")
    parser.add_argument("--interval", nargs=2, default=("-1", "1"), metavar=("LOWER", "UPPER"), help="by default -1 1")
    parser.add_argument("--bits", type=int, default=BITS, help=f"binary places of the roots, by default {BITS}")
    parser.add_argument("--model", action="store_true", help="take the roots from the paper's model, not the optimum")
    parser.add_argument(
        "--format", choices=("fractions", "json", *LANGUAGES), default="fractions", help="all but the first are doubles"
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--inverse", action="store_true", help="print the inverse of the matrix")
    which.add_argument(
        "--from", dest="source", choices=NAMES[1:], help="print the matrix that turns such control points into MINVO's"
    )
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    if arguments.json and arguments.format in LANGUAGES:
        raise InputError(f"--json and --format {arguments.format} ask for different outputs; drop one")
    common.check_outputs(arguments, arguments.certificate, arguments.plot)
    basis = minvo_basis(arguments.degree, interval=arguments.interval, bits=arguments.bits, model=arguments.model)
    key, what = _subject(arguments)
    rows = _rows(basis, arguments.source, arguments.inverse, exact=arguments.format == "fractions")
    if arguments.plot is not None:
        common.write_plot(arguments.plot, basis)
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, basis.certificate())
    ends = [to_text(basis.interval.lower), to_text(basis.interval.upper)]
    title = f"MINVO {'model' if arguments.model else 'basis'} of degree {basis.degree} on [{', '.join(ends)}]"
    if arguments.format in LANGUAGES:
        doubles = [list(map(float, row)) for row in rows]
        name = f"minvo_{basis.degree}" + ("" if key == "matrix" else f"_{key}")
        common.show(
            arguments, {}, *source_lines(doubles, arguments.format, name, f"{title}, correctly rounded: {what}")
        )
        return common.Exit.DONE
    gap = basis.gap and f"1e-{len(str(basis.gap.denominator)) - 1}"
    document: Json = {"degree": basis.degree, "interval": ends, "optimality": basis.optimality, "gap": gap, key: rows}
    # At high degrees the fractions run to many megabytes, so they are never joined into one string.
    if arguments.json or arguments.format == "json":
        json.dump(document, sys.stdout)
        print()
    else:
        print(f"# {title}: {basis.optimality}" + (f", to a relative {gap} in the determinant" if gap else ""))
        print(f"# {what}")
        for row in rows:
            print(*row)
    return common.Exit.DONE


def _subject(arguments: Namespace) -> tuple[str, str]:
    if arguments.source:
        return f"from_{arguments.source}", f"this times a column of {arguments.source} control points gives MINVO's"
    if arguments.inverse:
        return "inverse", "a row of coefficients, highest power first, times this gives the control points"
    return "matrix", "one polynomial a row, highest power first"


def _rows(basis: MinvoBasis, source: str | None, inverse: bool, *, exact: bool) -> list[list[str]] | list[list[float]]:
    if exact:
        matrix = conversion_matrix(source, basis) if source else basis.inverse if inverse else basis.matrix
        return [list(map(to_text, row)) for row in matrix]
    if source:
        doubles = float_conversion(named(source, basis.degree, basis.interval), basis)
    else:
        doubles = basis.float_inverse() if inverse else basis.float_matrix()
    return [list(map(float, row)) for row in doubles]
