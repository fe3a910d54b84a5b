"""What `distance`, `clearance` and `hausdorff` share: two things to measure between, and a point on each."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactgeo.cli import common, values
from exactgeo.cli.values import is_point
from exactgeo.errors import InputError
from exactgeo.queries.distance.bodies import read_body
from exactgeo.queries.distance.numerals import words
from exactgeo.queries.distance.queries import BUDGET, METHODS, Measurable
from exactgeo.queries.distance.results import PointPair
from exactgeo.queries.distance.unbounded import is_unbounded
from exactgeo.results import Json, Result


class Side(NamedTuple):
    """One of the two arguments: a shape, a point, or all the shapes of a file, which then have `names`."""

    thing: Measurable
    names: Sequence[str] = ()


def configure(parser: ArgumentParser, *, has_methods: bool = True, needs_both: bool = True) -> None:
    values.allow_negative_values(parser)
    for name in "ab":
        is_needed = needs_both or name == "a"
        body = parser.add_argument(
            name,
            metavar=name.upper() if is_needed else "[B]",
            help="FILE#NAME, a FILE for all its shapes, or a point: 0.5,-1",
        )
        body.required = is_needed  # With nargs="?", argparse would not find it after an option.
    if has_methods:
        parser.add_argument("--solids", action="store_true", help="take a FILE's solids, in place of its shapes")
        parser.add_argument(
            "--method", choices=METHODS, default="auto", help="bound curves by control points or ellipsoids"
        )
    parser.add_argument("--budget", type=int, default=BUDGET, metavar="STEPS", help="for a search that may not end")
    common.add_reading(parser)
    common.add_no_exact(parser)
    common.add_certificate(parser)
    common.add_plot(parser)


def read_sides(arguments: Namespace) -> tuple[Side, Side]:
    inputs = tuple(common.split_reference(reference)[0] for reference in (arguments.a, arguments.b))
    common.check_outputs(arguments, arguments.certificate, arguments.plot, inputs=inputs)
    takes_solids = "solids" in arguments and (
        arguments.solids or any(_names_solids(arguments, reference) for reference in (arguments.a, arguments.b))
    )
    first, second = (read_side(arguments, key, takes_solids=takes_solids) for key in "ab")
    return first, second


def _names_solids(arguments: Namespace, reference: str) -> bool:
    has_name = not is_point(reference) and common.split_reference(reference)[1] is not None
    return has_name and bool(common.read_solids(reference, arguments))


def _read_solids(arguments: Namespace, reference: str) -> Side:
    (path, name), solids = common.split_reference(reference), common.read_solids(reference, arguments)
    if not solids:
        if name is not None:
            common.read_shape(reference, arguments)  # This says if nothing has the name.
        raise InputError(f"{reference} {'has no' if name is None else 'is no'} solid to measure from")
    model = common.read_model(path, arguments)
    for item in model.skipped:  # To pass over one could call a collision clear.
        if item.is_solid and (name is None or item.name.startswith(f"{name}/")):
            raise InputError(f"{path}#{item.name} was skipped: {item.reason}; name the solids to measure, as FILE#NAME")
    common.note_shapes(arguments, path, model, solids)
    return Side(next(iter(solids.values()))) if len(solids) == 1 else Side(list(solids.values()), list(solids))


def read_side(arguments: Namespace, key: str, *, takes_solids: bool = False) -> Side:
    reference = getattr(arguments, key)
    if is_point(reference):
        return Side(values.read_point(arguments, key))
    if takes_solids:
        return _read_solids(arguments, reference)
    path, name = common.split_reference(reference)
    model = common.read_model(path, arguments)
    if name is not None or len(model.shapes) < 2:
        return Side(common.read_shape(reference, arguments))
    if model.solids and "solids" in arguments:
        common.note(arguments, f"this is about the whole curves and surfaces of {path}; --solids takes its solids")
    for each, shape in model.shapes.items():  # To pass over one could call a collision clear.
        if not is_unbounded(shape):
            read_body(shape, f"{path}#{each}")
    common.note_skipped(arguments, path, model)
    common.note_shapes(arguments, path, model, model.shapes)
    return Side(list(model.shapes.values()), list(model.shapes))


def write_files(arguments: Namespace, result: Result) -> None:
    if arguments.certificate is not None:
        common.write_json(arguments.certificate, result.certificate())
    if arguments.plot is not None:
        common.write_plot(arguments.plot, result)


def names_of(pair: PointPair, sides: Sequence[Side]) -> list[str | None]:
    return [None if index is None else side.names[index] for side, index in zip(sides, pair.indices)]


def pair_json(pair: PointPair, sides: Sequence[Side]) -> Json:
    return {**pair.to_json(), "names": names_of(pair, sides)}


def pair_lines(pair: PointPair, sides: Sequence[Side]) -> Iterator[str]:
    faces, edges = (getattr(pair, kind, (None, None)) for kind in ("faces", "edges"))
    for label, name, point, parameter, face, edge in zip(
        "AB", names_of(pair, sides), pair.points, pair.parameters, faces, edges
    ):
        where = "" if parameter is None else f", at the parameter {words(parameter)}"
        where += f", on face {face}" if face else f", on edge {edge}" if edge else ""
        yield f"  on {label}{'' if name is None else f'#{name}'}: {words(point)}{where}"
