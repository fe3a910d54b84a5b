"""Vectors as JSON, JSON Lines and CSV. Each case's text depends on that case alone, so workers can write it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence

from exactgeo.reference import columns
from exactgeo.reference.kind import Kind
from exactgeo.results import Json

FORMAT = "exactgeo.vectors"


class Writer:
    """A file is `head`, the text of each case in order, and `tail`. `name` is the prefix of a C header's names.

    The cases' positions start at 0, and skip those of any that were left out.
    """

    def __init__(self, kind: Kind, seed: int, name: str) -> None:
        self.kind, self.seed, self.name = kind, seed, name

    def head(self) -> str:
        return ""

    def case(self, case: Json, position: int) -> str:
        raise NotImplementedError

    def tail(self, positions: Sequence[int]) -> Iterable[str]:
        return ()


def preamble(kind: Kind, seed: int) -> Json:
    return {"format": FORMAT, "version": 1, "numbers": "double", "kind": kind.name, "seed": seed, **kind.about}


class JsonWriter(Writer):
    def head(self) -> str:
        return json.dumps(preamble(self.kind, self.seed)).removesuffix("}") + ', "cases": ['

    def case(self, case: Json, position: int) -> str:
        return (",\n" if position else "\n") + json.dumps(case, allow_nan=False)

    def tail(self, positions: Sequence[int]) -> Iterable[str]:
        return ["\n]}\n"]


class LinesWriter(Writer):
    """Each line stands alone, so that files can be cut and joined."""

    def case(self, case: Json, position: int) -> str:
        return json.dumps(preamble(self.kind, self.seed) | case, allow_nan=False) + "\n"


class CsvWriter(Writer):
    """No cell needs quotes, so splitting at commas reads it."""

    def head(self) -> str:
        names = ["id", "kind", "version", "flags", "margin"]
        names += [f"{role}_{column}" for role in self.kind.roles for column in columns.SHAPE_COLUMNS]
        for field in self.kind.fields:
            names += [field.column, *(f"{field.column}_{part}" for part in columns.REAL_PARTS if field.holds.is_real)]
        return ",".join(names) + "\n"

    def case(self, case: Json, position: int) -> str:
        return ",".join(self._cells(case)) + "\n"

    def _cells(self, case: Json) -> Iterator[str]:
        yield from (case["id"], self.kind.name, "1", _cell(case["flags"]), repr(case["margin"]))
        for described in (roles := columns.role_columns(self.kind, case["inputs"])):
            yield from (_cell(columns.flat(column)) for column in described.values())
        yield from [""] * len(columns.SHAPE_COLUMNS) * (len(self.kind.roles) - len(roles))
        for field in self.kind.fields:
            if not field.holds.is_real:
                yield _cell(columns.values(case["expected"], field))
                continue
            values = columns.real_values(case["expected"], field)
            yield from (_cell([value[part] for value in values]) for part in ("double", "below", "above"))
            yield ";".join(map(columns.exact_text, values))


def _cell(values: Iterable[object]) -> str:
    return " ".join([json.dumps(value) if value is None or type(value) is bool else str(value) for value in values])
