"""List the crossings and overlaps of two curves, or of a curve and a surface; or the branches of two surfaces."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, SupportsFloat

from exactgeo.cli import common
from exactgeo.cli.values import words
from exactgeo.errors import blame
from exactgeo.progress import counted
from exactgeo.queries.intersection.queries import intersect, self_intersections
from exactgeo.queries.intersection.results import KINDS, Crossing, Intersection
from exactgeo.shapes.geometry import Surface

if TYPE_CHECKING:
    from exactgeo.queries.intersection.surfaces.results import Contact, SurfaceIntersection

_MOST_BOXES = 10


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("other", metavar="OTHER", nargs="?", help="a second shape; without it, the first meets itself")
    parser.add_argument("--tol", default="1e-6", help="how near to its branch a polyline is (default 1e-6)")
    parser.add_argument("--budget", type=int, metavar="STEPS", help="for a search that may not end")
    common.add_no_exact(parser)
    common.add_certificate(parser)
    common.add_plot(parser)


def run(arguments: Namespace) -> int:
    others = () if arguments.other is None else (arguments.other,)
    inputs = tuple(common.split_reference(reference)[0] for reference in others)
    common.check_outputs(arguments, arguments.certificate, arguments.plot, inputs=inputs)
    shapes = [common.load_shape(arguments), *(common.read_shape(reference, arguments) for reference in others)]
    with blame(" and ".join([arguments.shape, *others])):
        options = {"tol": arguments.tol} if all(isinstance(shape, Surface) for shape in shapes) else {}
        options |= {} if arguments.budget is None else {"budget": arguments.budget}
        found: Intersection | SurfaceIntersection = (intersect if others else self_intersections)(*shapes, **options)
        certificate = None if arguments.certificate is None else found.certificate()
    if certificate is not None:
        common.write_json(arguments.certificate, certificate)
    if arguments.plot is not None:
        common.write_plot(arguments.plot, found)
    if isinstance(found, Intersection):
        common.report(arguments, found.to_json, partial(_lines, found))
        return common.Exit.DONE
    common.report(arguments, found.to_json, partial(_branch_lines, found))
    return common.Exit.DONE if found.is_complete else common.Exit.UNDECIDED


def _branch_lines(found: SurfaceIntersection) -> Iterator[str]:
    """Ends are shown as doubles, since their polynomials may take long to find."""
    yield found.summary()
    for branch in found.branches:
        ends = [_place(end) for end in branch.ends]
        through = f"closed, through {_doubles(branch.__array__()[0])}" if branch.is_closed else " to ".join(ends)
        yield f"  {through}: {len(branch):,} points"
    for contact in found.points:
        yield f"  isolated at {_place(contact)}"
    for name, boxes in (("overlap", found.overlaps), ("unresolved", found.unresolved)):
        for box in boxes[:_MOST_BOXES]:
            sides = (" by ".join(f"[{float(x.lower):.9g}, {float(x.upper):.9g}]" for x in side) for side in box)
            yield f"  {name} in about {' and '.join(sides)}"
        if len(boxes) > _MOST_BOXES:
            yield f"  and {len(boxes) - _MOST_BOXES} more, which --json lists"


def _place(contact: Contact) -> str:
    return f"{_doubles(contact.point)} at {' and '.join(map(_doubles, contact.parameters))}"


def _doubles(numbers: Iterable[SupportsFloat]) -> str:
    return f"({', '.join(f'{float(x):.9g}' for x in numbers)})"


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
