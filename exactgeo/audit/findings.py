"""What an audit says: a finding for each claim, and their JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import RationalLike, rational, sequence
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.results import Json

PROVED, REFUTED, UNDECIDED, NOT_CHECKED = STATUSES = ("proved", "refuted", "undecided", "not_checked")
PASSED, UNREADABLE, FAULT = "passed", "unreadable", "fault"

# Each check, with the claim that it proves or refutes.
CLAIMS = {
    "regular": "curves and surfaces are regular",
    "simple": "curves and surfaces do not meet themselves",
    "continuity": "splines and outlines are unbroken at their knots",
    "seams": "tangent planes agree along shared edges",
    "vertices": "edges' vertices lie on their splines",
}
SOLID_CLAIMS = {
    "closed": "solids' shells are closed and oriented",
    "loops": "loops are connected and bound their faces",
    "gaps": "edges and vertices are on their faces",
}
# A seam of a solid whose tangent planes differ. That is a fact, and is proved.
CREASES = "creases"
# The check of a finding about geometry that no other can take.
OTHER = "other"
CHECKS = (*SOLID_CLAIMS, *CLAIMS)
# In the order of a report.
ALL_CLAIMS = {**SOLID_CLAIMS, **CLAIMS, CREASES: "creases between a solid's faces"}

FORMAT = {"format": "exactgeo.audit", "version": 1}


@dataclass(frozen=True, slots=True)
class Finding:
    """One check's answer about one shape, seam or vertex. A refuted claim has `witnesses`; `notes` qualify it.

    The one finding of an audit that was stopped at its timeout names no shapes.

    A witness's `parameters` are exact, each as `{"exact": ..., "double": ...}`. Its `point`, `degrees` and `distance`
    are rounded, and `null` beyond the range of doubles. A finding keeps up to 20 witnesses.

    Each entry of `knots` has these fields, and the summary writes it as "C1 G2".

    - `at`, `parameter`: The knot, and on a surface `u` or `v`. `closes` marks the place where a contour ends and
      starts.
    - `promised`: The degree less the multiplicity.
    - `parametric`: The number of continuous derivatives: -1 at a gap, and `"infinite"` where one formula holds on both
      sides. On a surface, the least along the knot line.
    - `geometric`: 1 if the tangent direction or plane is continuous, and 2 if a curve's curvature vector is too;
      otherwise 0, or -1 at a gap.
    - `degrees`: The turn at a curve's corner.
    - `at_least`, `undecided`: At an irrational joint the orders are lower bounds: three derivatives agree, or two
      constants could not be compared.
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
    """The findings on one model. If its file could not be audited, `error` says why.

    `solids` sums up each part of its solids. `left_out` lists the checks that were not asked for.

    Each of `solids` has `name`, `instances`, `watertight` (true, false, or `None` if neither is proved), `worst_gap` (a
    witness, or `None` if there is no gap or none was measured), the checks that were `refuted` and `undecided`, and
    `not_checked`.
    """

    file: str | None = None
    findings: tuple[Finding, ...] = ()
    shapes: int = 0
    units: str | None = None
    unshared_edges: int = 0
    error: str | None = None
    _is_our_fault: bool = False
    _pictures: Json | None = field(default=None, compare=False)
    solids: tuple[Json, ...] = field(default=(), hash=False)
    left_out: tuple[str, ...] = ()

    def __setstate__(self, state: Sequence[object]) -> None:
        """An older pickle ends before `solids`."""
        for each, value in zip(fields(self), (*state, (), ())):
            object.__setattr__(self, each.name, value)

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
        """The number of findings of each status, for each check. Those of solids are there if any was made."""
        counted = Counter((finding.check, finding.status) for finding in self.findings)
        present = {*CLAIMS, OTHER, *(check for check, _ in counted)}
        checks = (check for check in (*ALL_CLAIMS, OTHER) if check in present)
        return {check: {status: counted[check, status] for status in STATUSES} for check in checks}

    @property
    def seams(self) -> dict[str, int]:
        """How many pairs of edges are `shared`, and along how many the tangent planes agree."""
        counts, creases = self.counts["seams"], sum(finding.check == CREASES for finding in self.findings)
        return {"shared": sum(counts.values()) - counts[NOT_CHECKED] + creases, "smooth": counts[PROVED]}

    def to_json(self) -> Json:
        head = {**FORMAT, "file": self.file, "status": self.status}
        if self.error is not None:
            return {**head, "error": self.error}
        facts = {name: getattr(self, name) for name in ("shapes", "units", "seams", "unshared_edges", "counts")}
        lists = {name: list(items) for name in ("solids", "left_out") if (items := getattr(self, name))}
        return {**head, **lists, **facts, "findings": [finding.to_json() for finding in self.findings]}

    def __repr__(self) -> str:
        about = f"{len(self.findings)} findings" if self.error is None else self.error
        return f"<Audit{'' if self.file is None else f' of {self.file!r}'}: {self.status}, {about}>"


def guarded(check: str, name: str, function: Callable[..., Iterable[Finding]], *arguments: object) -> list[Finding]:
    """Run a check. If the shape is past a limit, or is not defined everywhere, give one undecided finding."""
    try:
        return list(function(*arguments))
    except (InputError, UndecidedError) as error:
        return [Finding(check, (name,), UNDECIDED, str(error))]


def chosen_checks(checks: str | Iterable[str] | None) -> tuple[str, ...]:
    """Read names of checks, as a list or as text with commas. `None` is all of them."""
    if checks is None:
        return CHECKS
    names = [name.strip() for name in checks.split(",")] if isinstance(checks, str) else sequence(checks, "checks")
    for name in names or [""]:
        if name not in CHECKS:
            raise InputError(f"there is no check {quote(name)}; the checks are {', '.join(CHECKS)}")
    return tuple(check for check in CHECKS if check in names)


def tolerance(tol: RationalLike | None) -> Fraction | None:
    with blame("tol"):
        if (length := None if tol is None else rational(tol)) is not None and length < 0:
            raise InputError("a tolerance cannot be negative")
    return length


def restored(record: Json) -> Audit:
    """Undo `Audit.to_json`. A damaged record raises `KeyError` or `TypeError`."""
    if "error" in record:
        return Audit(record["file"], error=record["error"], _is_our_fault=record["status"] == FAULT)
    findings = tuple(_finding(**each) for each in record["findings"])
    facts = record["shapes"], record["units"], record["unshared_edges"]
    solids, left_out = tuple(record.get("solids", ())), tuple(record.get("left_out", ()))
    return Audit(record["file"], findings, *facts, _pictures=record.get("pictures"), solids=solids, left_out=left_out)


def _finding(check: str, status: str, message: str, shapes: Sequence[str], **lists: Any) -> Finding:
    return Finding(check, tuple(shapes), status, message, **{name: tuple(items) for name, items in lists.items()})
