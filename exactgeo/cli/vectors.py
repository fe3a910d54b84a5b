"""Print test vectors: hard questions in doubles, with their exact answers.

The same seed gives the same bytes on any machine, with any number of jobs. `exactgeo grade` scores a library's answers.

For example: exactgeo vectors intersect --families generic,tangent,close --count 1000 --output vectors.json
"""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Collection, Iterable

from exactgeo.cli import common, values, workers
from exactgeo.errors import InputError, quote
from exactgeo.io.files import write_whole
from exactgeo.io.model import Model, Storable
from exactgeo.reference.batches import WRITERS
from exactgeo.reference.kind import KINDS
from exactgeo.reference.schema import vectors_schema
from exactgeo.reference.vectors import Vectors, format_of, read_kind, vectors

_NAMES_SHOWN = 6


def configure(parser: ArgumentParser) -> None:
    common.allow_leading_minus(parser)
    parser.add_argument("kind", metavar="KIND", nargs="?", help=f"{', '.join(KINDS)}, or a formula")
    parser.add_argument("--variables", metavar="NAMES", help="the order of a formula's variables, such as ax,ay,bx,by")
    parser.add_argument("--count", type=int, metavar="N", help="cases (100); with --shapes, points for each shape (10)")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="a whole number (0)")
    parser.add_argument(
        "--families", metavar="NAMES", help="only these, such as tangent,cusp; close comes only when named"
    )
    parser.add_argument("--margin", default=0, metavar="X", help="only cases with this margin or more (0)")
    parser.add_argument("--without", default="", metavar="FLAGS", help="no case with one of these, such as huge,tiny")
    parser.add_argument("--shapes", nargs="+", action="extend", metavar="SHAPE", help="ask about FILE or FILE#NAME")
    parser.add_argument("--points", metavar="TABLE", help="with --shapes, ask about these points, and draw none")
    parser.add_argument("--format", choices=WRITERS, help="by default json, or what the output's suffix says")
    parser.add_argument("--name", help="what the names in a C header start with (KIND_vectors)")
    parser.add_argument("--output", metavar="FILE", help="write there, whole or not at all, and print nothing")
    parser.add_argument("--schema", action="store_true", help="print the JSON Schema of the vectors, and no vectors")
    common.add_reading(parser)
    values.add_table_options(parser)
    workers.add_workers(parser)


def run(arguments: Namespace) -> int:
    files = tuple(common.split_reference(reference)[0] for reference in arguments.shapes or ())
    common.check_outputs(arguments, arguments.output, inputs=(*files, *filter(None, [arguments.points])))
    if arguments.points is not None and not files:
        raise InputError("--points goes with --shapes")
    if arguments.schema:
        return _put(arguments, [json.dumps(vectors_schema(), indent=1), "\n"])
    if arguments.kind is None:
        raise InputError(f"give a KIND: {', '.join(KINDS)}")
    kind, chosen = read_kind(arguments.kind, arguments.variables), _format(arguments)
    model = arguments.shapes and _model(arguments)
    with workers.open_executor(arguments) as executor:
        options = {
            "count": arguments.count,
            "seed": arguments.seed,
            "families": arguments.families,
            "executor": executor,
        }
        made = vectors(kind, shapes=model, margin=arguments.margin, without=arguments.without, **options)
        if arguments.points is not None:
            _require_a_point(model, made)
        if model:
            _qualify(arguments, model, made)
        if arguments.output is not None:
            made.write(arguments.output, chosen, name=arguments.name)
            return common.Exit.DONE
        if made.files:
            common.note(arguments, f"the cases are about {', '.join(made.files)}; --output writes those beside them")
        return _put(arguments, made.chunks(chosen, name=arguments.name))


def _require_a_point(model: Model, made: Vectors) -> None:
    """Or points would be drawn in place of the table's."""
    reasons = {item.name: item.reason for item in made.skipped}
    points = [name for name, shape in model.shapes.items() if isinstance(shape, tuple)]
    if all(name in reasons for name in points):
        raise InputError(f"none of the points makes a case of {made.kind}: {reasons[points[-1]]}")


def _qualify(arguments: Namespace, model: Model, made: Vectors) -> None:
    """Say what was left out or changed: a line for each reason, since a model may have thousands of shapes."""
    names = defaultdict(list)
    for item in (*model.skipped, *made.skipped):
        names[f"left out: {item.reason}"].append(item.name)
    for name in sorted(set(model.notes) - {item.name for item in made.skipped}):
        for sentence in model.notes[name]:
            names[sentence].append(name)
    for rounded in made.rounded:
        names['rounded to doubles, and flagged "rounded"'].append(rounded.name)
    for sentence, each in names.items():
        more = f" and {len(each) - _NAMES_SHOWN:,} more" if len(each) > _NAMES_SHOWN else ""
        common.note(arguments, f"{', '.join(map(quote, each[:_NAMES_SHOWN]))}{more}: {sentence}")


def _format(arguments: Namespace) -> str:
    if arguments.json and arguments.format not in (None, "json"):
        raise InputError(f"--json contradicts --format {arguments.format}")
    if arguments.json or arguments.format or arguments.output is None:
        return str(arguments.format or "json")
    return format_of(arguments.output)


def _model(arguments: Namespace) -> Model:
    """Gather the shapes. Those of several files are named FILE#NAME, without folders, which differ by machine."""
    several = len({common.split_reference(reference)[0] for reference in arguments.shapes}) > 1
    shapes, notes, skipped, rounded = {}, {}, [], []
    for reference in dict.fromkeys(arguments.shapes):
        path, _ = common.split_reference(reference)
        model, selected = common.select(reference, arguments)
        if arguments.kind == "solid":
            points = {name: each for name, each in selected.items() if isinstance(each, tuple)}
            selected = {**points, **common.read_solids(reference, arguments)}
            if model.units not in (None, "millimetre"):
                common.note(
                    arguments,
                    f"the points are in the file's unit, the {model.units}, which a kernel may convert on reading",
                )
        prefix = f"{os.path.basename(path)}#" if several else ""
        while any(prefix + name in shapes for name in selected):
            prefix += "~"
        shapes.update({prefix + name: shape for name, shape in selected.items()})
        notes.update({prefix + name: model.notes.get(name, ()) for name in selected})
        skipped += [item._replace(name=prefix + item.name) for item in model.skipped]
        rounded += [item._replace(name=prefix + item.name) for item in model.rounded]
    if arguments.points is not None:
        shapes.update(_points(arguments, shapes))
    return Model(shapes, skipped=tuple(skipped), rounded=tuple(rounded), notes=notes)


def _points(arguments: Namespace, taken: Collection[str]) -> dict[str, Storable]:
    """Name each point by its number in the table."""
    prefix = "point-"
    while any(name.startswith(prefix) for name in taken):
        prefix = f"~{prefix}"
    if not (points := {f"{prefix}{k}": point for k, point in enumerate(values.points_file(arguments), 1)}):
        raise InputError(f"{arguments.points} holds no point")
    return {**points}


def _put(arguments: Namespace, chunks: Iterable[str]) -> int:
    if arguments.output is not None:
        write_whole(arguments.output, chunks)
    elif hasattr(sys.stdout, "buffer"):  # Bytes, or Windows would change the ends of lines.
        sys.stdout.flush()
        sys.stdout.buffer.writelines(chunk.encode() for chunk in chunks)
    else:
        sys.stdout.writelines(chunks)
    return common.Exit.DONE
