"""What the commands share: naming a shape, and writing results."""

from __future__ import annotations

import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import islice
from typing import Any

from exactgeo.brep.solid import Solid
from exactgeo.errors import InputError, quote
from exactgeo.io.files import write_whole
from exactgeo.io.formats import read
from exactgeo.io.model import Fault, Model, Rounded, Skipped, Storable
from exactgeo.io.notes import unit_of
from exactgeo.results import Json, exact_forms

NUMBERS = ("decimal", "double")
_NOTES_ALIKE = 2  # Standard error only counts any further shapes with the same note. JSON names them all.


class Exit(IntEnum):
    DONE = 0
    FALSE = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    FAULT = 4


def add_shape(parser: ArgumentParser) -> None:
    parser.add_argument("shape", metavar="SHAPE", help="FILE, or FILE#NAME if it holds several shapes")
    parser.add_argument("--piece", type=int, metavar="N", help="take only this Bézier piece, counted from 0")
    add_reading(parser)


def add_reading(parser: ArgumentParser) -> None:
    """Add the options for files of shapes."""
    add_numbers(parser)
    parser.add_argument(
        "--approximate",
        action="store_true",
        help="round irrational geometry in a file, such as most arcs, to rational shapes, and say so",
    )


def allow_leading_minus(parser: ArgumentParser) -> None:
    """Take a word such as -1<x as an argument, in a command that has no short options but -h."""
    parser._negative_number_matcher = re.compile(r"-(?!-|h$)")


def add_numbers(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--numbers",
        choices=NUMBERS,
        default="decimal",
        help="read each number in a file as the decimal that it says (the default), or as the nearest double",
    )


def add_certificate(parser: ArgumentParser) -> None:
    parser.add_argument("--certificate", metavar="FILE", help="write a proof that `exactgeo check` verifies")


def add_no_exact(parser: ArgumentParser) -> None:
    """Add the option of every command that prints algebraic numbers, which `report` obeys."""
    parser.add_argument(
        "--no-exact",
        action="store_true",
        help="with --json, give each algebraic number's nearest double alone; its exact form can take far longer",
    )


def add_plot(parser: ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="FILE", help="draw a picture, as .png, .svg or .pdf")


def split_reference(reference: str) -> tuple[str, str | None]:
    """Split FILE#NAME. Either may hold a # of its own, so the longest file that exists wins."""
    if "#" not in reference or os.path.exists(reference):
        return reference, None
    cuts = [at for at, character in enumerate(reference) if character == "#"]
    at = next((at for at in reversed(cuts) if os.path.exists(reference[:at])), cuts[-1])
    return reference[:at], reference[at + 1 :]


def read_model(path: str, arguments: Namespace) -> Model:
    """Read a file, once for the whole command."""
    models: dict[str, Model] = vars(arguments).setdefault("_models", {})
    if path not in models:
        models[path] = read(path, numbers=arguments.numbers, approximate=getattr(arguments, "approximate", False))
    return models[path]


def select(reference: str, arguments: Namespace) -> tuple[Model, dict[str, Storable]]:
    """Return the model of a file, or of its one named shape, and the shapes. The caller must pass on its notes."""
    path, name = split_reference(reference)
    model = read_model(path, arguments)
    if name is not None:
        rounded = tuple(item for item in model.rounded if item.name == name)
        model = replace(model, shapes={name: _named(model, path, name)}, skipped=(), rounded=rounded, solids={})
    chosen = model.shapes if name is None or model.shapes else model.solids
    return model, {name: _piece(shape, arguments) for name, shape in chosen.items()}


def select_all(arguments: Namespace, kind: type, what: str) -> tuple[Model, dict[str, Any]]:
    """Return `select`'s shapes of one kind, having said what qualifies them and what is left out."""
    (model, shapes), (path, _) = select(arguments.shape, arguments), split_reference(arguments.shape)
    note_skipped(arguments, path, model)
    if not (kept := {name: shape for name, shape in shapes.items() if isinstance(shape, kind)}):
        raise InputError(f"{arguments.shape} holds no {what}")
    note_shapes(arguments, path, model, kept)
    for name in (name for name in shapes if name not in kept):
        note(arguments, f"{path}#{name} is no {what}, and was left out")
    return model, kept


def _named(model: Model, path: str, name: str) -> Storable:
    if name in model.shapes:
        shape: Storable = model.shapes[name]
        return shape
    if name in model.solids:
        return model.solids[name]
    for item in model.skipped:
        if item.name == name:
            raise InputError(f"{path}#{name} ({item.kind}) was skipped: {item.reason}")
    solids = f", and the solids {_some_names(model.solids)}" if model.solids else ""
    raise InputError(f"{path} has no shape {quote(name)}; it has {_some_names(model.shapes)}{solids}")


def read_solids(reference: str, arguments: Namespace) -> dict[str, Solid]:
    """Return all the solids of FILE, or the one that FILE#NAME is, or those of the sub-assembly of that name.

    There are none if the name is another shape's, or the file has none. Solids that were skipped are noted.
    """
    path, name = split_reference(reference)
    model = read_model(path, arguments)
    solids = {key: each for key, each in model.solids.items() if name in (None, key) or key.startswith(f"{name}/")}
    for item in (
        item for item in model.skipped if item.is_solid and (name is None or item.name.startswith(f"{name}/"))
    ):
        if not solids:
            raise InputError(f"{path}#{item.name} ({item.kind}) was skipped: {item.reason}")
        note(arguments, f"{path}#{item.name} ({item.kind}) was skipped: {item.reason}")
    return solids


def read_shape(reference: str, arguments: Namespace) -> Any:
    """Return the shape FILE#NAME, having said what qualifies any answer about it. The query checks its type."""
    path, name = split_reference(reference)
    model = read_model(path, arguments)
    if name is None:
        if len(model.shapes) < 2:
            note_skipped(arguments, path, model)
        if len(shapes := model.shapes or model.solids) != 1:
            raise InputError(f"{reference} holds {len(shapes)} shapes; write FILE#NAME, with {_some_names(shapes)}")
        (name,) = shapes
    shape = _named(model, path, name)
    note_shapes(arguments, path, model, [name])
    return shape


def note_skipped(arguments: Namespace, path: str, model: Model) -> None:
    """Say what a command on a whole file leaves out."""
    for item in model.skipped:
        note(arguments, f"{path}#{item.name} ({item.kind}) was skipped: {item.reason}")


def note_shapes(arguments: Namespace, path: str, model: Model, names: Iterable[str]) -> None:
    """Say what qualifies these shapes, and whether their unit differs from that of another shape of the command."""
    first_in: dict[str, str] = vars(arguments).setdefault("_first_in_unit", {})
    rounding = {item.name: (f"rounded: {item.reason}",) for item in model.rounded}
    times: Counter[str] = Counter()
    for name in names:
        for sentence in (*model.notes.get(name, ()), *rounding.get(name, ())):
            times[sentence] += 1
            note(arguments, f"{path}#{name}: {sentence}", is_silent=times[sentence] > _NOTES_ALIKE)
        if (unit := unit_of(model, name)) and unit not in first_in:
            first_in[unit] = f"{path}#{name}"
            if (common := next(iter(first_in))) != unit:
                units = f"the unit of {first_in[common]} is the {common}, and that of {first_in[unit]} is the {unit}"
                note(arguments, f"mixed units: {units}; their numbers are compared as they stand")
    for sentence, count in times.items():
        if count > _NOTES_ALIKE:
            say(f"note: {count - _NOTES_ALIKE:,} more of {path}: {sentence}")


def note(arguments: Namespace, sentence: str, *, is_silent: bool = False) -> None:
    """Qualify the answer: now on standard error, and later under "notes" in its JSON."""
    said = vars(arguments).setdefault("_notes", {})
    if sentence not in said:
        said[sentence] = None
        if not is_silent:
            say(f"note: {sentence}")


def say(message: str) -> None:
    print(f"exactgeo: {printable(message)}", file=sys.stderr)


def with_notes(arguments: Namespace, document: Json) -> Json:
    said = getattr(arguments, "_notes", None)
    return {**document, "notes": [*document.get("notes", ()), *said]} if said else document


def load_shape(arguments: Namespace) -> Any:
    """Return the shape that the arguments of `add_shape` name."""
    return _piece(read_shape(arguments.shape, arguments), arguments)


def _piece(shape: Storable, arguments: Namespace) -> Storable:
    if getattr(arguments, "piece", None) is None:
        return shape
    pieces: Sequence[Storable] = shape.pieces() if hasattr(shape, "pieces") else [shape]
    if not 0 <= arguments.piece < len(pieces):
        raise InputError(f"--piece is out of range: the pieces of {arguments.shape} are 0 to {len(pieces) - 1}")
    return pieces[int(arguments.piece)]


def _some_names(shapes: Mapping[str, Storable]) -> str:
    return ", ".join(map(quote, islice(shapes, 6))) + (", ..." if len(shapes) > 6 else "") or "none"


def check_outputs(arguments: Namespace, *outputs: str | None, inputs: tuple[str, ...] = ()) -> None:
    """Refuse, before the work, an output that cannot be written or would replace an input or another output."""
    shapes = [split_reference(arguments.shape)[0]] if "shape" in arguments else []
    taken = [os.path.realpath(path) for path in (*shapes, *inputs)]
    for output in (output for output in outputs if output is not None):
        path = os.path.realpath(output)
        if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path)):
            raise InputError(
                f"cannot write {output}: {'it is a' if os.path.isdir(path) else 'there is no such'} folder"
            )
        if path in taken and not output.startswith("/dev/"):
            raise InputError(f"{output} would replace another file of this command; choose another name")
        taken.append(path)


def write_json(path: str, document: Json) -> None:
    write_whole(path, (json.dumps(document), "\n"))


def write_plot(path: str, thing: object, **options: object) -> None:
    from exactgeo.drawing import plot
    from exactgeo.drawing.canvas import new_figure, render

    write_whole(path, [render(plot(thing, new_figure(), **options), os.path.splitext(path)[1])])


def show(arguments: Namespace, document: Json, *lines: str) -> None:
    """Print the document if --json was given, and else the lines."""
    print(json.dumps(with_notes(arguments, document)) if arguments.json else "\n".join(map(printable, lines)))


def report(arguments: Namespace, document: Callable[[], Json], lines: Callable[[], Iterable[str]]) -> None:
    """Do as `show` does, but work out only the form that is printed."""
    if not arguments.json:
        show(arguments, {}, *lines())
        return
    with exact_forms(not arguments.no_exact):
        show(arguments, document())


def losses(skipped: Sequence[Skipped], rounded: Sequence[Rounded]) -> tuple[Json, list[str]]:
    """List what was skipped and rounded, as JSON and as lines."""
    document, lines = {}, []
    for key, items in (("skipped", skipped), ("rounded", rounded)):
        if items:
            document[key] = [item._asdict() | ({"is_fault": True} if isinstance(item, Fault) else {}) for item in items]
            lines += [f"{len(items)} {key}", *(f"  {item.name}  {item.kind}: {item.reason}" for item in items)]
    return document, lines


def shape_count(count: int) -> str:
    return f"{count} shape{'s' * (count != 1)}"


def solid_count(count: int) -> str:
    return f"{count} solid{'s' * (count != 1)}"


def printable(text: str) -> str:
    """Escape what a terminal would act on, or could not encode. Names come from users' files."""
    escaped = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    return escaped.encode(encoding, "backslashreplace").decode(encoding)
