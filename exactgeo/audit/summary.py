"""Totals over audits, and a summary in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from exactgeo.audit.continuity import label
from exactgeo.audit.findings import (
    ALL_CLAIMS,
    CLAIMS,
    CREASES,
    FAULT,
    NOT_CHECKED,
    OTHER,
    PASSED,
    REFUTED,
    SOLID_CLAIMS,
    STATUSES,
    UNDECIDED,
    UNREADABLE,
    Audit,
    Finding,
)
from exactgeo.audit.gaps import describe
from exactgeo.audit.witnesses import brief
from exactgeo.results import Json

MOST_LISTED, MOST_PARTS = 10, 50
_FAILURES = dict(zip(SOLID_CLAIMS, ("a faulty shell", "a faulty loop", "gaps beyond the tolerance")))

# From the gravest down.
FILE_STATUSES = (FAULT, UNREADABLE, REFUTED, UNDECIDED, PASSED)


class Totals:
    def __init__(self) -> None:
        self.files = dict.fromkeys(FILE_STATUSES, 0)
        self.counts = {check: dict.fromkeys(STATUSES, 0) for check in (*CLAIMS, OTHER)}
        self.seams = {"shared": 0, "smooth": 0}

    def add(self, audit: Audit) -> None:
        self.files[audit.status] += 1
        for finding in audit.findings:
            self.counts.setdefault(finding.check, dict.fromkeys(STATUSES, 0))[finding.status] += 1
        for key, number in audit.seams.items():
            self.seams[key] += number

    @property
    def status(self) -> str:
        return next((status for status in FILE_STATUSES if self.files[status]), PASSED)

    def to_json(self) -> Json:
        return {"status": self.status, "files": self.files, "seams": self.seams, "counts": self.counts}

    def __str__(self) -> str:
        return f"{counted(sum(self.files.values()), 'file')}: {tally(self.files)}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{n:,} {status.replace('_', ' ')}" for status, n in counts.items() if n) or "nothing to check"


def subject(finding: Finding) -> str:
    return " and ".join(f"#{name}" for name in finding.shapes) or "the file"


def headline(audit: Audit) -> str:
    """Say in a line how a file fared."""
    if audit.error is not None:
        return audit.error.removeprefix(f"{audit.file}: ")
    if not audit.is_finished:
        return audit.findings[0].message
    counts = Counter(finding.status for finding in audit.findings)
    units = f" ({audit.units})" if audit.units else ""
    parts = [part for part in audit.solids if part["instances"]]
    solids = f"{counted(sum(len(part['instances']) for part in parts), 'solid')}, " * bool(parts)
    return f"{solids}{counted(audit.shapes, 'shape')}{units}; {tally({status: counts[status] for status in STATUSES})}"


def verdicts(audit: Audit) -> Iterator[str]:
    """Yield a line for each part, the faulty ones first: whether it is watertight, and its worst gap.

    Then say what was not checked.
    """
    parts = sorted(audit.solids, key=lambda part: (False, None, True).index(part["watertight"]))
    shared = (
        [words for words in parts[0]["not_checked"] if all(words in p["not_checked"] for p in parts)] if parts else []
    )
    for part in parts[:MOST_PARTS]:
        count, own = len(part["instances"]), [words for words in part["not_checked"] if words not in shared]
        said = [_verdict(part), *([describe(part["worst_gap"])] if part["worst_gap"] else [])]
        said += [f"not checked: {words}" for words in own]
        yield f"{part['name']}{f' (and {count - 1:,} more of this part)' * (count > 1)}: {'; '.join(said)}"
    if len(parts) > MOST_PARTS:
        yield f"... and {len(parts) - MOST_PARTS:,} more parts, which --json lists"
    if shared:
        yield f"Not checked: {'; '.join(shared)}."
    if audit.left_out:
        yield f"Checks left out: {', '.join(audit.left_out)}."


def _verdict(part: Json) -> str:
    if part["watertight"]:
        return "watertight" if part["worst_gap"] else "watertight, with no gap at all"
    if part["refuted"]:
        return f"NOT watertight ({', '.join(_FAILURES[check] for check in part['refuted'])})"
    return "not proved watertight" + f" (undecided: {', '.join(part['undecided'])})" * bool(part["undecided"])


def remarks(audit: Audit) -> Iterator[str]:
    """Yield what the counts do not show: the knots' continuity, what went unchecked, and what qualifies the answers."""
    if knots := Counter(label(knot) for finding in audit.findings for knot in finding.knots):
        yield f"Knots and joints: {', '.join(f'{n:,} {words}' for words, n in sorted(knots.items()))}."
    corners = [(knot["degrees"], each) for each in audit.findings for knot in each.knots if "degrees" in knot]
    if corners:
        angle, finding = max(corners, key=lambda corner: corner[0])
        yield f"The sharpest corner of a curve turns by {brief(angle, 3)}°, in {subject(finding)}."
    if creases := [each.witnesses[0]["degrees"] or 0 for each in audit.findings if each.check == CREASES]:
        yield f"Creases in solids, which are no fault: {len(creases):,}, the sharpest seen {brief(max(creases), 3)}°."
    if audit.unshared_edges:
        yield f"Edges of surfaces that coincide exactly with no other, and so have no seam: {audit.unshared_edges:,}."
    reasons = Counter(finding.message for finding in audit.findings if finding.status == NOT_CHECKED)
    notes = Counter(note for finding in audit.findings if finding.status != NOT_CHECKED for note in finding.notes)
    for title, counts in (("Not checked ({:,})", reasons), ("Note (findings: {:,})", notes)):
        yield from (f"{title.format(n)}: {words}" for words, n in counts.most_common(MOST_LISTED))
        if rest := sum(n for _, n in counts.most_common()[MOST_LISTED:]):
            yield f"{title.format(rest)}: others, which the JSON lists"


def claims(counts: Mapping[str, Mapping[str, int]], left_out: Collection[str] = ()) -> dict[str, str]:
    """Return the claims that have a row in a table."""
    return {check: claim for check, claim in ALL_CLAIMS.items() if check in counts and check not in left_out}


def table(counts: Mapping[str, Mapping[str, int]], left_out: Collection[str] = ()) -> list[str]:
    width = max(map(len, CLAIMS.values()))
    return [f"  {claim:<{width}}  {tally(counts[check])}" for check, claim in claims(counts, left_out).items()]


def lines(audit: Audit) -> Iterator[str]:
    """Yield the summary of one file."""
    yield f"{audit.file}: {audit.status}: {headline(audit)}"
    if not audit.is_finished:
        return
    yield from verdicts(audit)
    yield from table(audit.counts, audit.left_out)
    for status in (REFUTED, UNDECIDED):
        failed = [finding for finding in audit.findings if finding.status == status]
        yield from (f"{status.capitalize()}, {subject(each)}: {each.message}" for each in failed[:MOST_LISTED])
        if len(failed) > MOST_LISTED:
            yield f"... and {len(failed) - MOST_LISTED:,} more {status}, which --json and --csv list"
    yield from remarks(audit)
