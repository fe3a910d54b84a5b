"""Test vectors: hard questions in doubles, with their exact answers."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import deepcopy
from functools import partial
from itertools import islice
from typing import Any

from exactgeo.algebra import numbers
from exactgeo.errors import InputError, quote
from exactgeo.io.files import PathLike, path_text, write_whole
from exactgeo.io.formats import as_model
from exactgeo.io.model import Model, Rounded, Skipped
from exactgeo.reference import cases
from exactgeo.reference.c_names import identifier
from exactgeo.reference.c_vectors import HeaderWriter
from exactgeo.reference.cases import Index, Question
from exactgeo.reference.formats import CsvWriter, JsonWriter, LinesWriter, preamble
from exactgeo.reference.kind import Kind, load
from exactgeo.reference.own_shapes import OwnShapes
from exactgeo.results import Json
from exactgeo.shapes.shape import Shape

WRITERS = {"json": JsonWriter, "jsonl": LinesWriter, "csv": CsvWriter, "c": HeaderWriter}
SUFFIXES = {".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl", ".csv": "csv", ".h": "c", ".hpp": "c"}
DEFAULT_COUNT, DEFAULT_COUNT_A_SHAPE = 100, 10
LARGEST_SEED = 2**53 - 1  # So that every JSON parser reads it back.
_BATCH = 16  # Even, since a case and its moved twin share work.

# Each case's position in the file, and its question or the index from which that is generated.
Batch = list[tuple[int, Question | Index]]


class Vectors:
    """The cases of one kind. They are made afresh on each pass, so that any number fit in memory.

    `skipped` lists those of a user's shapes that the kind cannot take, and `rounded` those rounded to doubles.
    """

    def __init__(
        self, kind: str, count: int, seed: int, families: tuple[str, ...], own: OwnShapes | None, executor: Any
    ) -> None:
        self._kind, self._count, self._seed, self._families = kind, count, seed, families
        self._own, self._executor = own, executor

    @property
    def kind(self) -> str:
        return self._kind

    @property
    def seed(self) -> int:
        return self._seed

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        return tuple(self._own.skipped) if self._own else ()

    @property
    def rounded(self) -> tuple[Rounded, ...]:
        return tuple(self._own.rounded) if self._own else ()

    def __len__(self) -> int:
        return self._count if self._own is None else sum(1 for _ in self._questions())

    def __iter__(self) -> Iterator[Json]:
        """Yield each case, as a dict with `id`, `flags`, `margin`, `inputs` and `expected`."""
        for batch in self._made(partial(_cases, self._kind, self._seed)):
            # Cases share their inputs, and the caller may change what it is given.
            yield from ({**case, "inputs": deepcopy(case["inputs"])} for case in batch)

    def __repr__(self) -> str:
        return f"<Vectors: {len(self):,} {self._kind} cases, seed {self._seed}>"

    def to_json(self) -> Json:
        """Return the whole file as a dict."""
        return {**preamble(self._kind, self._seed), "cases": list(self)}

    def chunks(self, format: str = "json", *, name: str | None = None) -> Iterator[str]:
        """Yield the text of a file in parts: "json", "jsonl", "csv" or "c". `name` starts the C header's names."""
        if not isinstance(format, str) or format not in WRITERS:
            raise InputError(f"format must be one of {', '.join(WRITERS)}, not {quote(format)}")
        if name is not None and format != "c":
            raise InputError(f"name is for the format c, not {format}")
        return self._chunks(format, identifier(f"{self._kind.replace('-', '_')}_vectors" if name is None else name))

    def write(self, path: PathLike, format: str | None = None, *, name: str | None = None) -> None:
        """Write a file, whole or not at all. By default its suffix gives the format: .json, .jsonl, .csv or .h."""
        write_whole(path, self.chunks(format or format_of(path), name=name))

    def _chunks(self, format: str, name: str) -> Iterator[str]:
        writer = WRITERS[format](load(self._kind), self._seed, name)
        yield writer.head()
        yield from map("".join, self._made(partial(_texts, self._kind, self._seed, format, name)))
        yield from writer.tail(len(self))

    def _questions(self) -> Iterable[Question | Index]:
        if self._own is not None:
            return self._own.questions(self._seed, self._count)
        return (index for _, index in zip(range(self._count), cases.indices(load(self._kind), self._families)))

    def _made(self, make: Callable[[Batch], list[Any]]) -> Iterator[list[Any]]:
        from exactgeo.jobs.streaming import stream
        from exactgeo.progress import progress

        numbered = enumerate(self._questions())
        with progress(len(self), "cases") as advance:
            for made in stream(make, iter(lambda: list(islice(numbered, _BATCH)), []), self._executor):
                yield made
                advance(len(made))


def vectors(
    kind: str,
    *,
    count: int | None = None,
    seed: int = 0,
    families: Iterable[str] | None = None,
    shapes: Shape | Iterable[Shape] | Mapping[str, Shape] | Model | None = None,
    executor: Any = None,
) -> Vectors:
    """Return `count` cases of a kind, 100 by default. The same seed gives the same cases everywhere.

    `kind` is "evaluate", "knots", "side", "intersect", "nearest", "distance", "classify", "inflections" or "enclose".
    `families` keeps only those named. With `shapes` (one, a list, `{name: shape}` or a `Model`) the cases are about
    those, and `count` is the number of points or parameters to draw for each, 10 by default. `executor` is any
    `concurrent.futures.Executor`, or a Dask client.

    >>> cusp, moved = vectors("inflections", count=2, seed=1, families=["cusp"])
    >>> cusp["flags"], cusp["margin"], len(cusp["expected"]["cusps"])
    (['cusp', 'huge'], 0.0, 1)
    >>> moved["flags"], len(moved["expected"]["cusps"])
    (['cusp', 'huge', 'ulp'], 0)
    """
    chosen = load(kind)
    if numbers.count(seed, "seed") > LARGEST_SEED:
        raise InputError("seed must be below 2**53")
    default = DEFAULT_COUNT if shapes is None else DEFAULT_COUNT_A_SHAPE
    number = numbers.count(default if count is None else count, "count")
    if number > LARGEST_SEED:
        raise InputError("count must be below 2**53")
    if shapes is None:
        return Vectors(kind, number, int(seed), _read_families(families, chosen), None, executor)
    if families is not None:
        raise InputError("families are for generated cases; leave them out, or the shapes")
    return Vectors(kind, number, int(seed), (), _read_shapes(kind, shapes), executor)


def format_of(path: PathLike) -> str:
    suffix = os.path.splitext(path_text(path))[1].lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path_text(path)}: name the format, or end the file's name in .json, .jsonl, .csv or .h")
    return SUFFIXES[suffix]


def _read_families(given: Any, kind: Kind) -> tuple[str, ...]:
    known = kind.family_names
    names = tuple(
        kind.families if given is None else [given] if isinstance(given, str) else numbers.sequence(given, "families")
    )
    for name in names or [None]:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"the families of {kind.name} are {', '.join(known)}, not {quote(name)}")
    return names


def _read_shapes(kind: str, shapes: Any) -> OwnShapes:
    model = as_model(shapes)
    own = OwnShapes(load(kind), model.shapes, {item.name for item in model.rounded})
    if next(own.questions(0, 1), None) is None:
        reasons = "; ".join(f"{quote(item.name)}: {item.reason}" for item in own.skipped[:3])
        raise InputError(f"none of the shapes makes a case of {kind}: {reasons or 'there are none'}")
    return own


def _cases(name: str, seed: int, batch: Batch) -> list[Json]:
    kind = load(name)
    return [cases.answered(kind, cases.question(kind, seed, q) if isinstance(q, Index) else q) for _, q in batch]


def _texts(kind: str, seed: int, format: str, name: str, batch: Batch) -> list[str]:
    writer = WRITERS[format](load(kind), seed, name)
    return [writer.case(case, position) for (position, _), case in zip(batch, _cases(kind, seed, batch))]
