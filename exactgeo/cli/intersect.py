"""List the crossings and overlaps of two curves or paths, of one and a surface, or of one with itself."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from exactgeo.cli import common
from exactgeo.cli.values import words
from exactgeo.errors import blame
from exactgeo.progress import counted
from exactgeo.queries.intersection.queries import intersect, self_intersections
from exactgeo.queries.intersection.results import KINDS, Crossing, Intersection


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("other", metavar="OTHER", nargs="?", help="a second shape; without it, the first meets itself")
    common.add_no_exact(parser)
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    others = () if arguments.other is None else (arguments.other,)
    inputs = tuple(common.split_reference(reference)[0] for reference in others)
    common.check_outputs(arguments, arguments.certificate, arguments.plot, inputs=inputs)
    shapes = [common.load_shape(arguments), *(common.read_shape(reference, arguments) for reference in others)]
    with blame(" and ".join([arguments.shape, *others])):
        found = intersect(*shapes) if others else self_intersections(*shapes)
        certificate = None if arguments.certificate is None else found.certificate()
    if certificate is not None:
        common.write_json(arguments.certificate, certificate)
    if arguments.plot is not None:
        common.write_plot(arguments.plot, found)
    common.report(arguments, found.to_json, lambda: _lines(found))
    return common.Exit.DONE


def _lines(found: Intersection) -> Iterator[str]:
    counts = (("crossing", len(found.crossings)), ("overlap", len(found.overlaps)))
    yield ", ".join(f"{number} {name}{'s' * (number != 1)}" for name, number in counts)
    for c in counted(found.crossings, "crossings"):
        yield f"  s = {words(c.s)}, t = {words(c.t)}, at {words(c.point)}: {_kind(c)}"
    for o in found.overlaps:
        yield f"  s from {' to '.join(map(words, o.s))}, t from {' to '.join(map(words, o.t))}"


def _kind(crossing: Crossing) -> str:
    return KINDS[crossing.tangent] + (
        f", multiplicity {crossing.multiplicity}" if crossing.multiplicity not in (1, None) else ""
    )
