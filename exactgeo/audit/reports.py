"""Audits as files: HTML, CSV or JSON."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator

from exactgeo.audit import page, table
from exactgeo.audit.findings import Audit
from exactgeo.audit.summary import Totals
from exactgeo.errors import InputError
from exactgeo.io.files import PathLike, path_text, write_whole

Source = Callable[[], Iterable[Audit]]


def json_parts(audits: Source) -> Iterator[str]:
    """Yield one document on several audits, with an audit a line."""
    totals = Totals()
    yield '{"format": "exactgeo.audits", "version": 1, "audits": ['
    for index, audit in enumerate(audits()):
        totals.add(audit)
        yield f"{',' * bool(index)}\n{json.dumps(audit.to_json())}"
    yield f"\n], {json.dumps(totals.to_json())[1:]}\n"


WRITERS: dict[str, Callable[[Source], Iterable[str | bytes]]] = {
    ".html": page.page,
    ".csv": lambda audits: table.rows(audits()),
    ".json": json_parts,
}


def write_audits(path: PathLike, audits: Audit | Iterable[Audit]) -> None:
    """Write a report as .html, .csv or .json, whole or not at all. Audits of files have pictures in HTML.

    - **JSON.** For one file, `--json` prints the fields of its `Audit` and `Finding`s, without empty lists, under
      `"format": "exactgeo.audit"`. For several or a folder it prints `"format": "exactgeo.audits"`, with the list
      `audits` and the totals `status`, `files`, `seams` and `counts`.
    - **CSV.** A row for each finding, in UTF-8. A name that a spreadsheet would run or rewrite, such as `=1+1`, `1E5`
      or `DEC1`, gets an apostrophe in front, as does one that starts with an apostrophe.
    - **HTML.** One page with no script, which loads nothing. It lists every file, the gravest first. Up to 200 files
      have details: a wireframe with the witnesses marked (of solids, the trimmed faces in their places, with the worst
      edges), 12 close-ups, and 200 findings of each kind.
    """
    name, listed = path_text(path), list(audits) if isinstance(audits, Iterable) else [audits]
    if (suffix := os.path.splitext(name)[1].lower()) not in WRITERS:
        raise InputError(f"{name}: the format is not known; audits are written to {', '.join(WRITERS)}")
    if not all(isinstance(audit, Audit) for audit in listed):
        raise InputError("audits must be what audit_model, audit_file or audit_files returns")
    write_whole(name, WRITERS[suffix](lambda: listed))
