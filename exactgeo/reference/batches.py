"""A worker's share of a file of vectors. Each worker imports this afresh, so it leaves out the readers of shapes."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from exactgeo.reference import cases
from exactgeo.reference.c_vectors import HeaderWriter
from exactgeo.reference.cases import Index, Question
from exactgeo.reference.formats import CsvWriter, JsonWriter, LinesWriter
from exactgeo.reference.kind import Kind, load
from exactgeo.reference.selection import Selection
from exactgeo.results import Json

if TYPE_CHECKING:
    from exactgeo.predicates.predicate import Predicate

WRITERS = {"json": JsonWriter, "jsonl": LinesWriter, "csv": CsvWriter, "c": HeaderWriter}

# Each case's position in the file, and its question or the index from which that is generated.
Batch = list[tuple[int, Question | Index]]


class Job(NamedTuple):
    """All that a worker needs to make a batch of cases."""

    source: str | Predicate
    seed: int
    selection: Selection

    @property
    def kind(self) -> Kind:
        if isinstance(self.source, str):
            return load(self.source)
        from exactgeo.reference.kinds.predicate import of_formula

        return of_formula(self.source)

    def questions(self, batch: Batch) -> list[tuple[int, Question]]:
        """Return those of the batch that are wanted."""
        kind = self.kind
        asked = ((i, cases.question(kind, self.seed, q) if isinstance(q, Index) else q) for i, q in batch)
        return [(i, kept) for i, q in asked if (kept := cases.selected(kind, q, self.selection))]

    def cases(self, batch: Batch) -> list[tuple[int, Json]]:
        return [(position, cases.answered(self.kind, asked)) for position, asked in self.questions(batch)]

    def texts(self, format: str, name: str, batch: Batch) -> list[tuple[int, str]]:
        writer = WRITERS[format](self.kind, self.seed, name)
        return [(position, writer.case(case, position)) for position, case in self.cases(batch)]
