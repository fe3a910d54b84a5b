"""Certify a formula's sign: exact signs for a table, an error bound, a counterexample, or a header for C.

FORMULA is text such as "det(ax - cx, ay - cy, bx - cx, by - cy)", or the name of a classical predicate, such as
orient3d. A table has a column for each variable, and gets 1, 0 or -1 a row, or 2 where the formula is undefined.
"""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace
from fractions import Fraction

from exactgeo import predicates
from exactgeo.algebra.numbers import double_above, to_text
from exactgeo.cli import common, values
from exactgeo.errors import InputError, blame, quote
from exactgeo.io.files import write_whole
from exactgeo.predicates.predicate import Predicate, stages_of
from exactgeo.predicates.signs import UNDEFINED, sign_of
from exactgeo.results import exact_json

_SIGNS = {"positive": 1, "negative": -1, "zero": 0, "undefined": UNDEFINED}


def configure(parser: ArgumentParser) -> None:
    common.allow_leading_minus(parser)
    parser.add_argument("formula", metavar="FORMULA", help="a formula, or a name from exactgeo.predicates")
    values.add_points_file(parser, "one list of values, such as 0,0,1,1,2,2; or ", optional=True)
    common.add_numbers(parser)
    parser.add_argument("--variables", metavar="NAMES", help="their order, such as ax,ay,bx,by")
    parser.add_argument("--summary", action="store_true", help="print only how many rows have each sign")
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--bound", action="store_true", help="prove how large the error in doubles can be in the box")
    task.add_argument("--counterexample", action="store_true", help="seek doubles whose sign comes out wrong")
    task.add_argument("--export", metavar="NAME", help="print a header for C and C++ with a function of this name")
    parser.add_argument(
        "--box",
        action="append",
        metavar="[NAME=]LOWER,UPPER",
        help="the range of one variable, or of all that have none of their own; may be repeated",
    )
    parser.add_argument("--budget", type=int, metavar="N", help="the rounds of the search for a counterexample")
    parser.add_argument("--output", metavar="FILE", help="write the header there, and print nothing")
    common.add_no_exact(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    _check_options(arguments)
    common.check_outputs(arguments, arguments.output, arguments.plot)
    with blame("FORMULA"):
        predicate = Predicate(_formula(arguments.formula), arguments.variables)
    if arguments.points is not None:
        return _signs(arguments, predicate)
    if arguments.export is not None:
        return _export(arguments, predicate)
    return (_bound if arguments.bound else _counterexample)(arguments, predicate)


def _formula(text: str) -> Predicate | str:
    """One long name is more likely a misspelt predicate than a formula."""
    classical = {name: each for name in predicates.__all__ if isinstance(each := getattr(predicates, name), Predicate)}
    if text not in classical and text.isidentifier() and len(text) > 5:
        raise InputError(f"there is no predicate {quote(text)}; there are {', '.join(classical)}")
    return classical.get(text, text)


def _check_options(arguments: Namespace) -> None:
    has_table, exports = arguments.points is not None, arguments.export is not None
    if has_table == (arguments.bound or arguments.counterexample or exports):
        raise InputError("give exactly one of POINTS, --bound, --counterexample and --export NAME")
    for option, is_used, by in (
        ("summary", has_table, "POINTS"),
        ("box", arguments.bound or arguments.counterexample, "--bound or --counterexample"),
        ("budget", arguments.counterexample, "--counterexample"),
        ("plot", arguments.counterexample, "--counterexample"),
        ("output", exports, "--export"),
    ):
        if getattr(arguments, option) not in (None, False) and not is_used:
            raise InputError(f"--{option} goes with {by}")
    if arguments.bound and not arguments.box:
        raise InputError("--bound needs the ranges of the variables, such as --box -1,1")


def _box(arguments: Namespace, predicate: Predicate) -> list[tuple[Fraction, ...]] | None:
    if not arguments.box:
        return None
    ranges: dict[str, tuple[Fraction, ...]] = {}
    for text in arguments.box:
        name, _, ends = (part.strip() for part in text.rpartition("="))
        if name and name not in predicate.variables:
            raise InputError(f"--box names {quote(name)}, but the variables are {', '.join(predicate.variables)}")
        if name in ranges:
            raise InputError(f"--box gives two ranges for {name or 'all variables'}; name each, as in --box x=0,1")
        ranges[name] = values.read_point(arguments, "--box", ends)
    if missing := [name for name in predicate.variables if name not in ranges and "" not in ranges]:
        raise InputError(f"--box gives no range for {', '.join(missing)}")
    return [ranges[name if name in ranges else ""] for name in predicate.variables]


def _signs(arguments: Namespace, predicate: Predicate) -> int:
    from exactgeo import batch

    values.show_signs(arguments, batch.signs(predicate, values.points(arguments)), _SIGNS)
    return common.Exit.DONE


def _bound(arguments: Namespace, predicate: Predicate) -> int:
    bound = predicate.error_bound(_box(arguments, predicate) or [])
    common.report(
        arguments,
        lambda: {"variables": list(predicate.variables), "bound": exact_json(bound)},
        lambda: [repr(double_above(bound)) if bound < 2**1023 else to_text(bound)],
    )
    return common.Exit.DONE


def _counterexample(arguments: Namespace, predicate: Predicate) -> int:
    options = {} if arguments.budget is None else {"budget": arguments.budget}
    found = predicate.counterexample(_box(arguments, predicate), **options)
    document = {"variables": list(predicate.variables), "counterexample": found}
    if found is None:
        common.show(arguments, document, "no wrong sign was found, which does not prove that there is none")
        return common.Exit.UNDECIDED
    if arguments.plot is not None:
        common.write_plot(arguments.plot, predicate, at=found)
    expected, value = int(predicate(*found)), stages_of(predicate).in_doubles(found)
    got = None if sign_of(value) == UNDEFINED else sign_of(value)
    lines = [f"{name} = {x!r}  ({x.hex()})" for name, x in zip(predicate.variables, found)]
    verdict = f"the sign at these doubles is {expected}, but the formula in doubles gives {value!r}"
    common.show(arguments, {**document, "expected": expected, "got": got}, *lines, verdict)
    return common.Exit.DONE


def _export(arguments: Namespace, predicate: Predicate) -> int:
    from exactgeo.reference.predicate import export

    text = header = export(predicate, arguments.export)
    if arguments.json:
        text = json.dumps({"name": arguments.export, "variables": list(predicate.variables), "header": header}) + "\n"
    if arguments.output is None:
        sys.stdout.write(text)
    else:
        write_whole(arguments.output, [text])
    return common.Exit.DONE
