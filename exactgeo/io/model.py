"""Reading and writing files of shapes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from exactgeo import limits
from exactgeo.errors import InputError, quote
from exactgeo.io import bpt, json_format
from exactgeo.io.files import PathLike, about_file, as_text, path_text, write_whole
from exactgeo.io.reading import number_reader


class _Shapes(dict[str, Any]):
    """A dict that cannot change."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a model cannot change; copy its shapes with dict(model.shapes)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _Shapes, (dict(self),)


@dataclass(frozen=True, slots=True)
class Model:
    """What a file holds. JSON and BPT have no `units`, and nothing in them is `skipped` or `rounded`."""

    shapes: Mapping[str, Any]
    units: str | None = None
    skipped: tuple[Any, ...] = ()
    rounded: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "shapes", _Shapes(self.shapes))


def read(path: PathLike, *, numbers: str = "decimal", approximate: bool = False) -> Model:
    """Read our JSON or BPT. A decimal stays that decimal, unless `numbers="double"` asks for the nearest double.

    `approximate` allows irrational geometry to be rounded; these two formats never need it.
    """
    name, read_number = path_text(path), number_reader(numbers)
    with about_file(name), open(name, "rb") as stream, as_text(stream) as decoded:
        limits.require("SHAPE_FILE_BYTES", os.fstat(stream.fileno()).st_size, "the file's size in bytes")
        text = decoded.read(limits.SHAPE_FILE_BYTES + 1)
        limits.require("SHAPE_FILE_BYTES", len(text), "the file's size in bytes")
        if not text.strip():
            raise InputError("the file is empty")
        if _suffix(name) == ".bpt":
            return Model(bpt.read_bpt(text, read_number))
        if _suffix(name) == ".json" or text.lstrip().startswith("{"):
            return Model(json_format.shapes_in(json_format.load(text), read_number))
        raise InputError("the format is not known; shapes are read from .json and .bpt files")


def write(path: PathLike, shapes: Any) -> None:
    """Write a shape, a list of shapes, `{name: shape}` or a `Model`, exactly, as .json or .bpt.

    The file is written whole or not at all. A tuple of numbers is a point.
    """
    writers = {".json": json_format.lines, ".bpt": bpt.lines}
    name = path_text(path)
    if _suffix(name) not in writers:
        raise InputError(f"{name}: the format is not known; shapes are written to .json and .bpt files")
    write_whole(name, writers[_suffix(name)](_named(shapes)))


def _suffix(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _named(shapes: Any) -> Mapping[str, Any]:
    if isinstance(shapes, Model):
        return shapes.shapes
    if isinstance(shapes, Mapping):
        if odd := [name for name in shapes if not isinstance(name, str)]:
            raise InputError(f"a shape's name must be text, not {quote(odd[0])}")
        return shapes
    several = isinstance(shapes, list | tuple) and all(
        isinstance(item, list | tuple) or hasattr(item, "to_json") for item in shapes
    )
    return {str(index): shape for index, shape in enumerate(shapes if several else [shapes])}
