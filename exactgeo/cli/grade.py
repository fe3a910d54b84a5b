"""Score a library's answers to test vectors, and exit 1 if any case fails.

Missed, duplicate and spurious results, wrong decisions and errors in units in the last place are counted apart, by
family. Both files are JSON, JSON Lines or CSV. An answer has its case's id, and fields of "expected" as plain values.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.cli import common
from exactgeo.reference.grading import DEFAULT_RADIUS, DEFAULT_SHOWN, DEFAULT_ULPS, grade


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("vectors", metavar="VECTORS", help="what `exactgeo vectors` wrote")
    parser.add_argument("answers", metavar="ANSWERS", help="the library's answers")
    parser.add_argument("--tol", metavar="X", help="the error allowed, over a case's size: it sets --ulps and --radius")
    for name, default, words in (
        ("--ulps", DEFAULT_ULPS, "the error allowed, in units in the last place of a case's size"),
        ("--margin", 0, "leave out the cases whose margin is less"),
        ("--radius", DEFAULT_RADIUS, "how near an expected result, over the size, another must be to stand for it"),
    ):
        parser.add_argument(name, default=default, metavar="X", help=f"{words} ({default})")
    parser.add_argument("--without", default="", metavar="FLAGS", help="leave out cases with a flag, such as huge,tiny")
    parser.add_argument("--partial", action="store_true", help="grade the answers of a run that died before the end")
    parser.add_argument("--show", type=int, default=DEFAULT_SHOWN, metavar="N", help="failures to show (%(default)s)")


def run(arguments: Namespace) -> int:
    options = {name: getattr(arguments, name) for name in ("tol", "ulps", "margin", "radius", "partial", "show")}
    result = grade(arguments.vectors, arguments.answers, without=arguments.without, **options)
    common.show(arguments, result.to_json(), *str(result).split("\n"))
    return common.Exit.DONE if result else common.Exit.FALSE
