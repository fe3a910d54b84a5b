"""What an audit says: a finding for each claim, and their JSON."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from exactgeo.results import Json

PROVED, REFUTED, UNDECIDED, NOT_CHECKED = STATUSES = ("proved", "refuted", "undecided", "not_checked")
PASSED, UNREADABLE, FAULT = "passed", "unreadable", "fault"

# Each check, with the claim that it proves or refutes.
CLAIMS = {
    "regular": "curves are regular",
    "simple": "curves and outlines do not meet themselves",
    "continuity": "splines and outlines are unbroken at their knots",
    "seams": "tangent planes agree along shared edges",
    "vertices": "edges' vertices lie on their splines",
}
# The check of a finding about geometry that none of the five can take.
OTHER = "other"

FORMAT = {"format": "exactgeo.audit", "version": 1}


@dataclass(frozen=True, slots=True)
class Finding:
    """One check's answer about one shape, seam or vertex. A refuted claim has `witnesses`; `notes` qualify it.

    The one finding of an audit that was stopped at its timeout names no shapes.
    """

    check: str
    shapes: tuple[str, ...]
    status: str
    message: str
    witnesses: tuple[Json, ...] = field(default=(), hash=False)
    knots: tuple[Json, ...] = field(default=(), hash=False)
    notes: tuple[str, ...] = ()

    def to_json(self) -> Json:
        lists = {name: list(items) for name in ("witnesses", "knots", "notes") if (items := getattr(self, name))}
        head = {"check": self.check, "shapes": list(self.shapes), "status": self.status, "message": self.message}
        return head | lists


@dataclass(frozen=True, slots=True, repr=False)
class Audit:
    """The findings on one model. If its file could not be audited, `error` says why."""

    file: str | None = None
    findings: tuple[Finding, ...] = ()
    shapes: int = 0
    units: str | None = None
    unshared_edges: int = 0
    error: str | None = None
    _is_our_fault: bool = False
    _pictures: Json | None = field(default=None, compare=False)

    @property
    def status(self) -> str:
        """One of "passed", "refuted" and "undecided"; or, with an `error`, "unreadable" or "fault"."""
        if self.error is not None:
            return FAULT if self._is_our_fault else UNREADABLE
        present = {finding.status for finding in self.findings}
        if present <= {NOT_CHECKED}:
            return UNDECIDED
        return next((status for status in (REFUTED, UNDECIDED) if status in present), PASSED)

    @property
    def is_finished(self) -> bool:
        """Whether the file was read and audited to the end, with no error and no timeout."""
        return self.error is None and all(finding.shapes for finding in self.findings)

    @property
    def counts(self) -> dict[str, dict[str, int]]:
        """The number of findings of each status, for each check."""
        counted = Counter((finding.check, finding.status) for finding in self.findings)
        return {check: {status: counted[check, status] for status in STATUSES} for check in (*CLAIMS, OTHER)}

    @property
    def seams(self) -> dict[str, int]:
        """How many pairs of edges are `shared`, and along how many the tangent planes agree."""
        counts = self.counts["seams"]
        return {"shared": sum(counts.values()) - counts[NOT_CHECKED], "smooth": counts[PROVED]}

    def to_json(self) -> Json:
        head = {**FORMAT, "file": self.file, "status": self.status}
        if self.error is not None:
            return {**head, "error": self.error}
        facts = {name: getattr(self, name) for name in ("shapes", "units", "seams", "unshared_edges", "counts")}
        return {**head, **facts, "findings": [finding.to_json() for finding in self.findings]}

    def __repr__(self) -> str:
        about = f"{len(self.findings)} findings" if self.error is None else self.error
        return f"<Audit{'' if self.file is None else f' of {self.file!r}'}: {self.status}, {about}>"


def restored(record: Json) -> Audit:
    """Undo `Audit.to_json`. A damaged record raises `KeyError` or `TypeError`."""
    if "error" in record:
        return Audit(record["file"], error=record["error"], _is_our_fault=record["status"] == FAULT)
    findings = tuple(_finding(**each) for each in record["findings"])
    facts = record["shapes"], record["units"], record["unshared_edges"]
    return Audit(record["file"], findings, *facts, _pictures=record.get("pictures"))


def _finding(check: str, status: str, message: str, shapes: Any, **lists: Any) -> Finding:
    return Finding(check, tuple(shapes), status, message, **{name: tuple(items) for name, items in lists.items()})
