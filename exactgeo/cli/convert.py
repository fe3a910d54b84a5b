"""Write a file's shapes as JSON, STEP, SVG or BPT, and list what was skipped or rounded on the way.

The output's suffix names its format. JSON holds every shape exactly.
"""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from exactgeo.cli import common
from exactgeo.errors import InputError, blame, quote
from exactgeo.io.formats import Writer, holds_solids, write, writer, written_unit
from exactgeo.io.model import Model, Skipped, kind_of


def configure(parser: ArgumentParser) -> None:
    common.add_shape(parser)
    parser.add_argument("output", metavar="OUTPUT", help="a .json, .step, .svg or .bpt file")
    parser.add_argument("--partial", action="store_true", help="leave out, and list, what the format cannot hold")


def run(arguments: Namespace) -> int:
    output = arguments.output
    with blame(output):
        encode = writer(output)
    common.check_outputs(arguments, output)
    model, shapes = common.select(arguments.shape, arguments)
    shapes = {name: shape for name, shape in shapes.items() if name not in model.solids}
    refused = list(_refused(shapes, encode)) if arguments.partial else []
    names = {item.name for item in refused}
    kept = {name: shape for name, shape in shapes.items() if name not in names}
    if refused and not kept:
        raise InputError(f"{output} can hold none of the shapes: {refused[0].reason}")
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as cautions:
            rounded = write(output, replace(model, shapes=kept), approximate=True)
    except InputError as error:
        if arguments.partial or len(kept) < 2 or not any(_refused(kept, encode)):
            raise
        raise type(error)(f"{error}; or leave such shapes out with --partial") from None
    for caution in cautions:
        common.note(arguments, str(caution.message))
    notes = {name: model.notes[name] for name in kept if name in model.notes}
    for sentence, count in Counter(sentence for each in notes.values() for sentence in each).items():
        common.note(arguments, f"{common.shape_count(count)}: {sentence}")
    if (unit := written_unit(output, model.units)) != model.units:
        source = f"the source's unit is the {model.units}" if model.units else "the source names no unit"
        common.note(arguments, f"{output}: units: {source}, but this file declares {f'the {unit}' if unit else 'none'}")
    if model.solids and not holds_solids(output):
        common.note(arguments, f"{output} holds the solids' curves and surfaces, but not the solids; .json holds both")
    solids = f" and {common.solid_count(len(model.solids))}" if model.solids and holds_solids(output) else ""
    losses, lines = common.losses([*model.skipped, *refused], [*(r for r in model.rounded if r.name in kept), *rounded])
    document = {"written": len(kept), "skipped": [], "rounded": [], **losses}
    common.show(arguments, document, f"wrote {common.shape_count(len(kept))}{solids} to {output}", *lines)
    return common.Exit.DONE


def _refused(shapes: Mapping[str, object], encode: Writer) -> Iterator[Skipped]:
    for name, shape in shapes.items():
        try:
            list(encode(Model({name: shape}), True)[0])
        except InputError as error:
            yield Skipped(name, kind_of(shape), str(error).removeprefix(f"shape {quote(name)}: "))
