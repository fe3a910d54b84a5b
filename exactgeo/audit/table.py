"""Audits as CSV: a row for each finding."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from exactgeo.audit.findings import Audit, Finding

COLUMNS = ("file", "check", "status", "shape", "other_shape", "message", "x", "y", "z", "notes")

# What a spreadsheet would run as a formula, or rewrite as a number, a date or a truth value, like the handle 1E5.
_FORMULA = r"[\s\0]*[=+\-@'＝＋－＠].*|[\t\r\n].*"
_NUMBER = r"[ ($€£¥]*[\d.][\d.,:/%eE+\- )€]*(?:[ap]m)?"
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    "|nov(?:ember)?|dec(?:ember)?"
)
_DATE = rf"(?=.*\d)[\d ,./\-]*(?:{_MONTH})[\d ,./\-]*"
_REWRITTEN = re.compile(f"{_FORMULA}|{_NUMBER}|{_DATE}|true|false", re.DOTALL | re.IGNORECASE)
_KEPT = re.compile(r"0|[1-9][0-9]{0,10}")


def rows(audits: Iterable[Audit]) -> Iterator[bytes]:
    yield _line(COLUMNS)
    for audit in audits:
        file = _as_text(audit.file or "")
        if not audit.findings:
            yield _line([file, "", audit.status, "", "", _as_text(audit.error or "nothing to check"), *[""] * 4])
        yield from (_line([file, *_cells(finding)]) for finding in audit.findings)


def _cells(finding: Finding) -> list[object]:
    point = finding.witnesses[0]["point"] if finding.witnesses else ()
    texts = map(_as_text, (*(*finding.shapes, "", "")[:2], finding.message))
    return [finding.check, finding.status, *texts, *(*point, "", "", "")[:3], _as_text(". ".join(finding.notes))]


def _as_text(text: str) -> str:
    return f"'{text}" if _REWRITTEN.fullmatch(text) and not _KEPT.fullmatch(text) else text


def _line(cells: Sequence[object]) -> bytes:
    # Quoted always, or a spreadsheet that splits at semicolons would start a cell inside a name.
    csv.writer(buffer := io.StringIO(), quoting=csv.QUOTE_ALL).writerow(cells)
    return buffer.getvalue().encode(errors="backslashreplace")
