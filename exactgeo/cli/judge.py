"""Judge a kernel's curves for the intersection of two surfaces: which branches it missed, and how far it strays.

The exit code is 0 if the answer is right within the tolerance, 1 if it is wrong, and 3 if that is undecided.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence

from exactgeo.cli import common
from exactgeo.errors import InputError
from exactgeo.queries.distance.numerals import decimal_bounds
from exactgeo.reference.judgement import CurveLike, Judgement, Straying, judge_intersection
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve

_EXITS = {"right": common.Exit.DONE, "wrong": common.Exit.FALSE, "undecided": common.Exit.UNDECIDED}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("a", metavar="A", help="a surface: FILE, or FILE#NAME if it holds several shapes")
    parser.add_argument("b", metavar="B", help="the other surface")
    answer = "the kernel's answer, if it has one: FILE#NAME, or all curves and points of FILE"
    curves = parser.add_argument("curves", metavar="CURVES", nargs="+", default=(), help=answer)
    curves.required = False  # With nargs="*", argparse would not find them after an option.
    parser.add_argument("--tol", required=True, help="the kernel's tolerance")
    parser.add_argument("--budget", type=int, metavar="STEPS", help="the most steps that the intersection may take")
    common.add_reading(parser)
    common.add_no_exact(parser)


def run(arguments: Namespace) -> int:
    a, b = (common.read_shape(reference, arguments) for reference in (arguments.a, arguments.b))
    curves = dict(pair for reference in arguments.curves for pair in _curves(reference, arguments))
    found = judge_intersection(a, b, list(curves.values()), tol=arguments.tol, budget=arguments.budget)
    common.report(arguments, lambda: _document(found, list(curves)), lambda: _lines(found, list(curves)))
    return _EXITS[found.status]


def _curves(reference: str, arguments: Namespace) -> Iterator[tuple[str, CurveLike]]:
    (model, shapes), (path, own) = common.select(reference, arguments), common.split_reference(reference)
    common.note_skipped(arguments, path, model)
    kept = {name: shape for name, shape in shapes.items() if isinstance(shape, Curve | tuple | list)}
    if own is not None and not kept:
        raise InputError(f"{reference} is no curve and no point")
    common.note_shapes(arguments, path, model, kept)
    yield from ((f"{path}#{name}", shape) for name, shape in kept.items())


def _document(found: Judgement, names: Sequence[str]) -> Json:
    document = found.to_json()
    return document | {"curves": [{"name": name, **each} for name, each in zip(names, document["curves"])]}


def _lines(found: Judgement, names: Sequence[str]) -> Iterator[str]:
    yield found.summary()
    yield f"the intersection: {found.intersection.summary()}"
    kinds = ("closed" if branch.is_closed else "open" for branch in found.intersection.branches)
    yield from map(_line, names, found.curves)
    yield from map(_line, (f"{kind} branch {i}" for i, kind in enumerate(kinds)), found.branches)
    yield from (_line(f"point {i}", each) for i, each in enumerate(found.points))


def _line(name: str, found: Straying) -> str:
    place = ", ".join(f"{x:.9g}" for x in found.point)
    if found.distance is None:
        return f"  {name}: {found.status}, through ({place})"
    lower, upper = decimal_bounds(found.distance.lower, found.distance.upper)
    return f"  {name}: {found.status}; it is furthest, by {lower} to {upper}, near ({place})"
