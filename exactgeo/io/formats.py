"""Reading and writing files of shapes, in the format that a file's suffix names."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any, TypeAlias

from exactgeo import limits
from exactgeo.errors import InputError, blame, quote
from exactgeo.io import bpt, json_format, units
from exactgeo.io.files import PathLike, about_file, decode, path_text, write_whole
from exactgeo.io.model import Model, ModelLike, Rounded
from exactgeo.io.reading import NumberReader, number_reader

# From a model, and whether it may be rounded, to lines and what was rounded.
Writer: TypeAlias = Callable[[Model, bool], tuple[Iterable[str], Sequence[Rounded]]]

# Each is `(data: bytes, read_number, approximate) -> Model`, and is imported when its format is first met.
_READERS = {
    ".step": "step.reader.read_step",
    ".stp": "step.reader.read_step",
    ".p21": "step.reader.read_step",
    ".iges": "iges.reader.read_iges",
    ".igs": "iges.reader.read_iges",
    ".svg": "svg.reader.read_svg",
    ".dxf": "dxf.reader.read_dxf",
    ".ttf": "fonts.read_font",
    ".otf": "fonts.read_font",
    ".3dm": "rhino.reader.read_3dm",
}
_STEP = (".step", ".stp")
_WRITERS: dict[str, Writer] = {
    ".json": lambda model, _: (json_format.lines(model.shapes, model.solids), ()),
    ".bpt": lambda model, approximate: bpt.write_bpt(model.shapes, approximate),
    ".svg": lambda model, _: _load("svg.writer.write_svg")(model.shapes, model.units),
    **dict.fromkeys(
        _STEP,
        lambda model, _: _load("step.writer.write_step")(model.shapes, model.units, model.uncertainty),
    ),
}
READ_SUFFIXES = (".json", ".bpt", *_READERS)


def read(path: PathLike, *, numbers: str = "decimal", approximate: bool = False) -> Model:
    """Read a file of shapes. A decimal stays that decimal, unless `numbers="double"` asks for the nearest double.

    `approximate` makes rational Béziers of irrational curves, and lists them in `.rounded`.

    Text may be UTF-8, UTF-16 or UTF-32, with any line endings. A shape whose name is taken is named by its place. With
    `numbers="double"`, plain integers within a longer expression stay exact.

    An arc whose centre, axes and ends allow it becomes rational Béziers of about a quarter turn each, as whole circles
    and DXF's bulges do. Any other arc, and any curve under a transform such as `rotate(20)`, is an exact `Parametric`.
    `approximate=True`, or `--approximate`, rounds its control points and weights to doubles instead, keeps rational
    ends so that outlines stay closed, and lists it in `rounded`.

    A fault in the file has these effects. Our own JSON and BPT are read whole or not at all.

    - One element is malformed, is past a limit, or has a broken reference that no geometry depends on: It is skipped as
      a fault, with what is built from it. The `reason` gives the line. `audit` does not pass the file.
    - An element is well formed but degenerate, such as a sphere of radius zero, or has no reader: It is skipped.
    - A solid's topology is faulty: The solid is read, with its faults.
    - The file is truncated, or geometry depends on a dangling or circular reference: `InputError`, with the file and
      the line.
    - The file is past a limit on its size, on the nesting of its XML or blocks, or on what its references expand to:
      `LimitError`.
    """
    name, read_number = path_text(path), number_reader(numbers)
    with about_file(name):
        data, suffix = _contents(name), _suffix(name)
        if not suffix and data.lstrip().startswith(b"ISO-10303-21"):  # As from a pipe.
            suffix = ".step"
        if suffix in _READERS:
            model: Model = _load(_READERS[suffix])(data, read_number, approximate)
            return model
        return _read_text(decode(data), suffix, read_number)


def _contents(name: str) -> bytes:
    with open(name, "rb") as stream:
        limits.require("SHAPE_FILE_BYTES", os.fstat(stream.fileno()).st_size, "the file's size in bytes")
        gathered = io.BytesIO()
        while block := stream.read(2**20):  # A pipe has no size to ask for.
            gathered.write(block)
            limits.require("SHAPE_FILE_BYTES", gathered.tell(), "the file's size in bytes")
    if not (data := gathered.getvalue()) or data.isspace():
        raise InputError("the file is empty")
    return data


def _read_text(text: str, suffix: str, read_number: NumberReader) -> Model:
    if not text.strip():
        raise InputError("the file is empty")
    if suffix == ".bpt":
        return Model(bpt.read_bpt(text, read_number))
    if suffix != ".json" and not text.lstrip().startswith("{"):
        raise InputError(f"the format is not known; shapes are read from {', '.join(READ_SUFFIXES)}")
    document = json_format.load(text)
    if isinstance(document, Mapping) and "shape" in document and "type" not in document:
        model: Model = _load("geomdl_json.read_geomdl")(document, read_number)
        return model
    # A shape that a command printed keeps what qualified it.
    notes = document.pop("notes", []) if isinstance(document, dict) and "format" not in document else []
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise InputError('"notes" must be a list of sentences')
    return Model(json_format.shapes_in(document, read_number), notes={"0": tuple(notes)})


def write(path: PathLike, shapes: ModelLike, *, approximate: bool = False) -> tuple[Rounded, ...]:
    """Write a shape, a list of shapes, `{name: shape}` or a `Model`, and return the shapes that had to be rounded.

    JSON is exact. Unless `approximate` accepts rounding, STEP and SVG warn of it, and BPT refuses it. STEP always
    warns of a shape that OpenCascade would drop.
    The file is written whole or not at all. A tuple of numbers is a point.

    STEP gets one AP214 part, with every curve and patch as a B-spline and each segment of a path on its own. Plane
    shapes lie at z = 0. If all names are numbers they stay the entity numbers; otherwise they are labels. A `Model`
    gives its units and uncertainty. The defaults are millimetres, and 10⁻⁷. A unit that is no length, such as the
    pixel, also becomes the millimetre, with a warning. SVG keeps the units that CSS has; JSON and BPT hold none.

    STEP can hold what OpenCascade, and so FreeCAD, silently drops or changes: a degree above 25, knots that doubles
    cannot keep apart, and numbers beyond their range. Such a shape is written, with a warning, or from `convert` a
    note.
    """
    name = path_text(path)
    model = as_model(shapes)
    with blame(name):
        encode = writer(name)
        # A file's model also holds its solids' curves and surfaces, which the other formats can take.
        if model.solids and not holds_solids(name) and (model is not shapes or not model.shapes):
            raise InputError(f"the format cannot hold the solid {quote(next(iter(model.solids)))}; write it as .json")
        model, irrational = (model, []) if holds_solids(name) else _with_rational_nets(model)
        if irrational and not approximate and _suffix(name) == ".bpt":
            raise InputError(f"shape {quote(irrational[0].name)} has irrational numbers; allow rounding, or write JSON")
        lines, rounded = encode(model, approximate)
        rounded = [*irrational, *(each for each in rounded if all(each.name != x.name for x in irrational))]
    write_whole(name, lines)
    if rounded and not approximate:
        others = f" and {len(rounded) - 1} more" * (len(rounded) > 1)
        warnings.warn(f"{name}: rounded shape {quote(rounded[0].name)}{others}: {rounded[0].reason}", stacklevel=2)
    if model.units and (unit := written_unit(name, model.units)) not in (None, model.units) and not approximate:
        warnings.warn(f"{name}: STEP has no {quote(model.units)}; each became one {unit}", stacklevel=2)
    if _suffix(name) in _STEP and (dropped := list(_load("step.writer.unportable")(model.shapes))):
        (first, reason), others = dropped[0], f" and {len(dropped) - 1} more" * (len(dropped) > 1)
        words = f"programs built on OpenCascade will drop or change shape {quote(first)}{others}: {reason}"
        warnings.warn(f"{name}: {words}", stacklevel=2)
    return tuple(rounded)


def _with_rational_nets(model: Model) -> tuple[Model, list[Rounded]]:
    from exactgeo.shapes.rounding import with_rational_net

    shapes = {name: with_rational_net(shape) for name, shape in model.shapes.items()}
    changed = [name for name, shape in shapes.items() if shape is not model.shapes[name]]
    reason = "its irrational control points and weights were rounded to doubles"
    rounded = [Rounded(name, type(shapes[name]).__name__, reason) for name in changed]
    return (Model(shapes, model.units, notes=model.notes) if changed else model), rounded


def writer(name: str) -> Writer:
    """Return the writer of the format that a file's suffix names."""
    if _suffix(name) not in _WRITERS:
        raise InputError(f"the format is not known; shapes are written to {', '.join(_WRITERS)}")
    return _WRITERS[_suffix(name)]


def holds_solids(name: str) -> bool:
    """Whether solids are written in the format that a file's suffix names."""
    return _suffix(name) == ".json"


def written_unit(name: str, unit: str | None) -> str | None:
    """Return the unit that a file declares when it is written from a model in `unit`."""
    if _suffix(name) == ".svg":
        return unit if unit in units.CSS_SYMBOLS else None
    return units.in_step(unit) if _suffix(name) in _STEP else None


def _load(function: str) -> Any:
    module, _, name = function.rpartition(".")
    return getattr(import_module(f"exactgeo.io.{module}"), name)


def _suffix(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def as_model(shapes: ModelLike) -> Model:
    """Return a model as it is, and make one of anything else. Shapes with no names are numbered from 0."""
    if isinstance(shapes, Model):
        return shapes
    if isinstance(shapes, Mapping):
        if odd := [name for name in shapes if not isinstance(name, str)]:
            raise InputError(f"a shape's name must be text, not {quote(odd[0])}")
        return Model(shapes)
    is_several = isinstance(shapes, list | tuple) and all(
        isinstance(item, list | tuple) or hasattr(item, "to_json") for item in shapes
    )
    listed = shapes if is_several and isinstance(shapes, Sequence) else [shapes]
    return Model({str(index): shape for index, shape in enumerate(listed)})
