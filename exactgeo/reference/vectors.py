"""Test vectors: hard questions in doubles, with their exact answers."""

from __future__ import annotations

import os
import re
from array import array
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from copy import deepcopy
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from exactgeo.algebra import numbers
from exactgeo.algebra.numbers import RationalLike
from exactgeo.errors import InputError, quote
from exactgeo.io.files import PathLike, path_text, write_whole
from exactgeo.io.formats import as_model
from exactgeo.io.model import ModelLike, Rounded, Skipped
from exactgeo.reference import cases
from exactgeo.reference.batches import WRITERS, Batch, Job
from exactgeo.reference.c_names import identifier
from exactgeo.reference.cases import Index, Question
from exactgeo.reference.formats import preamble
from exactgeo.reference.kind import KINDS, Kind, Partner
from exactgeo.reference.own_shapes import OwnShapes
from exactgeo.reference.selection import EVERY_CASE, Selection, read_names, read_selection
from exactgeo.results import Json

if TYPE_CHECKING:
    from exactgeo.jobs.executors import ExecutorLike
    from exactgeo.predicates.predicate import Predicate
    from exactgeo.reference.own_solids import OwnSolids

SUFFIXES = {".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl", ".csv": "csv", ".h": "c", ".hpp": "c"}
DEFAULT_COUNT, DEFAULT_COUNT_A_SHAPE = 100, 10
LARGEST_SEED = 2**53 - 1  # So that every JSON parser reads it back.
PATIENCE = 1000  # So many cases are tried before a selection is called impossible.
_REASONS_SHOWN = 5
_BATCH = 16  # Even, since a case and its moved twin share work.

Item = TypeVar("Item")
Own: TypeAlias = "OwnShapes | OwnSolids"


class Vectors:
    """The cases of one kind. They are made afresh on each pass, so that any number fit in memory.

    `skipped` lists those of a user's shapes that the kind cannot take, and `rounded` those rounded to doubles.
    """

    def __init__(
        self,
        kind: str | Predicate,
        count: int,
        seed: int,
        families: tuple[str, ...],
        own: Own | None,
        executor: ExecutorLike | None,
        selection: Selection = EVERY_CASE,
    ) -> None:
        job = Job(kind, seed, selection)
        self._job, self._count, self._families, self._own, self._executor = job, count, families, own, executor
        self._start, self._chosen = 0, None
        if job.selection and own:
            self._chosen = self._choose(own)
        elif job.selection:
            self._start = self._find_start()

    @property
    def kind(self) -> str:
        return self._job.kind.name

    @property
    def seed(self) -> int:
        return self._job.seed

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        return tuple(self._own.skipped) if self._own else ()

    @property
    def rounded(self) -> tuple[Rounded, ...]:
        return tuple(self._own.rounded) if self._own else ()

    @property
    def files(self) -> dict[str, str]:
        """The name and the text of each STEP file that the cases name, for our own parts in the kind "solid"."""
        return {} if self._own else dict(self._job.kind.files())

    def __len__(self) -> int:
        return self._count if self._own is None else sum(1 for _ in self._candidates())

    def __iter__(self) -> Iterator[Json]:
        """Yield each case, as a dict with `id`, `flags`, `margin`, `inputs` and `expected`."""
        for batch in self._made(self._job.cases):
            # Cases share their inputs, and the caller may change what it is given.
            yield from ({**case, "inputs": deepcopy(case["inputs"])} for _, case in batch)

    def __repr__(self) -> str:
        return f"<Vectors: {len(self):,} {self.kind} cases, seed {self.seed}>"

    def __setstate__(self, state: Json) -> None:
        if "_job" not in state:  # A pickle of the first release.
            state.update(_job=Job(state.pop("_kind"), state.pop("_seed"), EVERY_CASE), _start=0, _chosen=None)
        vars(self).update(state)

    def to_json(self) -> Json:
        """Return the whole file as a dict."""
        return {**deepcopy(preamble(self._job.kind, self.seed)), "cases": list(self)}

    def chunks(self, format: str = "json", *, name: str | None = None) -> Iterator[str]:
        """Yield the text of a file in parts: "json", "jsonl", "csv" or "c". `name` starts the C header's names."""
        if not isinstance(format, str) or format not in WRITERS:
            raise InputError(f"format must be one of {', '.join(WRITERS)}, not {quote(format)}")
        if name is not None and format != "c":
            raise InputError(f"name is for the format c, not {format}")
        return self._chunks(format, identifier(f"{self.kind.replace('-', '_')}_vectors" if name is None else name))

    def write(self, path: PathLike, format: str | None = None, *, name: str | None = None) -> None:
        """Write a file, whole or not at all. By default its suffix gives the format: .json, .jsonl, .csv or .h.

        Each line of JSON Lines repeats the file's top, so files can be cut and joined. CSV has a case a row, no quotes,
        and spaces between a list's items. A real column such as `crossings_s` comes with `_below`, `_above` and
        `_exact`, whose items are separated by semicolons. The C header has those columns as a struct, in
        `NAME_cases` and `NAME_count`; `NAME` is by default the kind and `_vectors`. Any `files` go beside it.
        """
        write_whole(path, self.chunks(format or format_of(path), name=name))
        for file, text in self.files.items():
            write_whole(os.path.join(os.path.dirname(path_text(path)), file), [text])

    def _chunks(self, format: str, name: str) -> Iterator[str]:
        writer, positions = WRITERS[format](self._job.kind, self.seed, name), array("q")
        yield writer.head()
        for batch in self._made(partial(self._job.texts, format, name)):
            if self._job.selection:
                positions.extend(position for position, _ in batch)
            yield "".join(text for _, text in batch)
        yield from writer.tail(positions or range(len(self)))

    def _candidates(self) -> Iterable[Question | Index]:
        if self._own is not None:
            return self._own.questions(self.seed, self._count) if self._chosen is None else self._chosen
        indices = islice(cases.indices(self._job.kind, self._families, self._job.selection), self._start, None)
        return indices if self._job.selection else (index for _, index in zip(range(self._count), indices))

    def _find_start(self) -> int:
        """Count the candidates before the first that is wanted, so that the file's first case has position 0."""
        job, tried = self._job, 0
        for tried, index in enumerate(islice(self._candidates(), PATIENCE), 1):
            if job.questions([(0, index)]):
                return tried - 1
        which = f"none of the first {tried:,} cases" if tried else "no case"
        raise InputError(f"{which} of {self.kind} ({', '.join(self._families)}) has {job.selection}; ask for less")

    def _choose(self, own: Own) -> list[Question]:
        def wanted(questions: Iterable[Question]) -> Iterator[Question]:
            return (asked for batch in self._streamed(self._job.questions, questions) for _, asked in batch)

        if not (chosen := list(own.questions(self.seed, self._count, wanted))) and self._count:
            raise InputError(f"no case of these shapes has {self._job.selection}; ask for less")
        return chosen

    def _streamed(
        self, make: Callable[[Batch], list[Item]], candidates: Iterable[Question | Index]
    ) -> Generator[list[Item], None, None]:
        from exactgeo.jobs.streaming import stream

        numbered = enumerate(candidates)
        return stream(make, iter(lambda: list(islice(numbered, _BATCH)), []), self._executor)

    def _made(self, make: Callable[[Batch], list[Item]]) -> Iterator[list[Item]]:
        from exactgeo.progress import progress

        left = len(self)
        with progress(left, "cases") as advance, closing(self._streamed(make, self._candidates())) as batches:
            while left:
                made = next(batches)[:left]
                left -= len(made)
                yield made
                advance(len(made))


def vectors(
    kind: str | Predicate,
    *,
    count: int | None = None,
    seed: int = 0,
    families: Iterable[str] | None = None,
    shapes: ModelLike | None = None,
    margin: RationalLike = 0,
    without: Iterable[str] = (),
    executor: ExecutorLike | None = None,
) -> Vectors:
    """Return `count` cases of a kind, 100 by default. The same seed gives the same cases everywhere.

    `kind` is a name such as "intersect" or "orient3d", or a formula, as text or a `Predicate`. `families` keeps only
    those named, and "close" comes only then. Cases with less than `margin`, or with a flag in `without`, are passed
    over. With `shapes` (one, a list, `{name: shape}` or a `Model`) the cases are about those, and `count` is the number
    of points or parameters to draw for each, 10 by default. `executor` is any `concurrent.futures.Executor`, or a Dask
    client. Shapes are rounded to doubles, and such cases are flagged "rounded". Irrational arcs are left out.

    >>> cusp, moved = vectors("inflections", count=2, seed=1, families=["cusp"])
    >>> cusp["flags"], cusp["margin"], len(cusp["expected"]["cusps"])
    (['cusp', 'huge'], 0.0, 1)
    >>> moved["flags"], len(moved["expected"]["cusps"])
    (['cusp', 'huge', 'ulp'], 0)
    """
    source = read_kind(kind)
    if numbers.count(seed, "seed") > LARGEST_SEED:
        raise InputError("seed must be below 2**53")
    default = DEFAULT_COUNT if shapes is None else DEFAULT_COUNT_A_SHAPE
    number = numbers.count(default if count is None else count, "count")
    if number > LARGEST_SEED:
        raise InputError("count must be below 2**53")
    job = Job(source, int(seed), read_selection(margin, without))
    chosen = job.kind
    job.selection.require_flags_of(chosen)
    if job.selection.margin > chosen.widest_margin:
        raise InputError(f"no case of {chosen.name} has a margin above {chosen.widest_margin:g}; ask for less")
    if shapes is None:
        return Vectors(source, number, job.seed, _read_families(families, chosen), None, executor, job.selection)
    if isinstance(shapes, str | os.PathLike):
        raise InputError("shapes must be shapes or a model, not a file's name; give read(name)")
    if "solid" in chosen.types:
        return Vectors(source, number, job.seed, (), _read_solids(shapes, families), executor, job.selection)
    if families is not None:
        raise InputError("families are for generated cases; leave them out, or the shapes")
    return Vectors(source, number, job.seed, (), _read_shapes(chosen, shapes), executor, job.selection)


def read_kind(given: object, variables: str | None = None) -> str | Predicate:
    """Return a kind's name, or a user's formula. Text that could be a name is never taken for a formula."""
    if isinstance(given, str) and given in KINDS:
        if variables is not None:
            raise InputError(f"variables are for a formula of your own, not for {given}")
        return given
    from exactgeo.predicates.predicate import Predicate

    known = f'kind must be one of {", ".join(KINDS)}, or a formula such as "x*y - z"'
    if isinstance(given, Predicate):
        return given
    if not isinstance(given, str) or re.fullmatch(r"[\w-]*|[\w ]*", given):
        hint = '; a difference needs its spaces, as in "x - y"' * bool(re.fullmatch(r"\w(-\w)+", str(given)))
        raise InputError(f"{known}, not {quote(given)}{hint}")
    try:
        return Predicate(given, variables)
    except InputError as error:
        raise InputError(f"as a formula: {error}. The {known}") from None


def format_of(path: PathLike) -> str:
    suffix = os.path.splitext(path_text(path))[1].lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path_text(path)}: name the format, or end the file's name in .json, .jsonl, .csv or .h")
    return SUFFIXES[suffix]


def _read_families(given: Iterable[str] | None, kind: Kind) -> tuple[str, ...]:
    known = kind.family_names
    names = tuple(kind.families if given is None else read_names(given, "families"))
    for name in names or [None]:
        if not isinstance(name, str) or name not in known:
            raise InputError(f"the families of {kind.name} are {', '.join(known)}, not {quote(name)}")
    return names


def _read_shapes(kind: Kind, shapes: ModelLike) -> OwnShapes:
    if Partner.POINTS in kind.partners:
        raise InputError(f"{kind.name} takes no shapes; `exactgeo predicate` gives the signs at your own points")
    model = as_model(shapes)
    own = OwnShapes(kind, model.shapes, {item.name for item in model.rounded})
    if next(own.questions(0, 1), None) is None:
        raise InputError(f"none of the shapes makes a case of {kind.name}: {_reasons(own) or 'there are none'}")
    return own


def _read_solids(shapes: ModelLike, families: Iterable[str] | None) -> OwnSolids:
    from exactgeo.reference.own_solids import KIND, OwnSolids

    own = OwnSolids(as_model(shapes), _read_families(families, KIND))
    if not own.has_cases:
        raise InputError(f"none of the shapes makes a case of solid: {_reasons(own) or 'there is no solid'}")
    return own


def _reasons(own: Own) -> str:
    """Name the first shape that was left out for each reason."""
    firsts: dict[str, str] = {}
    for item in own.skipped:
        firsts.setdefault(item.reason, item.name)
    return "; ".join(f"{quote(name)}: {reason}" for reason, name in islice(firsts.items(), _REASONS_SHOWN))
