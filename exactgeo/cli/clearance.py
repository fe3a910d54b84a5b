"""Say whether two shapes, solids, files or points are more than a distance apart; or list an assembly's close pairs.

The exit code is 0 if they are clear, 1 if they are not, and 3 if that is undecided. Without --by, it asks whether they
touch. With one argument, it lists the pairs of that file's solids that overlap, touch, or come within --by, and
exits 1 if there is one. A touch is to within the parts' gaps, and does not exclude an overlap.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from exactgeo.algebra.numbers import to_text
from exactgeo.cli import common, pairs
from exactgeo.queries.distance.queries import read_threshold, separated


def configure(parser: ArgumentParser) -> None:
    pairs.configure(parser, needs_both=False)
    parser.add_argument("--by", default="0", metavar="DISTANCE", help="the clearance, which is exact; by default 0")


def run(arguments: Namespace) -> int:
    by = read_threshold(arguments.by)
    if arguments.b is None:
        from exactgeo.cli.close_pairs import list_close_pairs

        return list_close_pairs(arguments, by)
    a, b = sides = pairs.read_sides(arguments)
    verdict = separated(a.thing, b.thing, by, method=arguments.method, budget=arguments.budget)
    pairs.write_files(arguments, verdict)
    if by:
        heading = f"clear: more than {arguments.by} apart" if verdict else f"not clear: at most {arguments.by} apart"
    else:
        heading = "clear: they do not touch" if verdict else "not clear: they touch"
    pair, things = verdict.witness, [side.thing for side in sides]
    is_one_point = any(isinstance(x, tuple) for x in things) and not any(isinstance(x, list) for x in things)
    if getattr(pair, "overlaps", False):
        heading = "not clear: they overlap"
    elif not verdict and not by and hasattr(pair, "overlaps") and not is_one_point:
        heading += ", or overlap"
    common.report(
        arguments,
        lambda: {"separated": bool(verdict), "by": to_text(by), "witness": pair and pairs.pair_json(pair, sides)},
        lambda: [heading, *(pairs.pair_lines(pair, sides) if pair else ())],
    )
    return common.Exit.DONE if verdict else common.Exit.FALSE
