"""Whether each solid is watertight: its shells, its loops, and its gaps. Instances of one part are audited once."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial

from exactgeo.audit.findings import NOT_CHECKED, PROVED, REFUTED, SOLID_CLAIMS, UNDECIDED, Finding, guarded
from exactgeo.audit.gaps import check_gaps, worst_gap
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, witness
from exactgeo.brep.sketch import edge_lines, placed
from exactgeo.brep.solid import Solid
from exactgeo.brep.topology import Fault
from exactgeo.results import Json

_Check = Callable[[str, Solid], Iterator[Finding]]
_NEVER_CHECKED = "whether loops bound their faces, or faces cross one another"


def audit_solids(
    solids: Mapping[str, Solid], checks: Collection[str], tol: Fraction | None
) -> tuple[list[Finding], list[Json]]:
    """Return the findings, each under the name of its part's first instance; and a summary of each part."""
    instances: dict[object, list[str]] = {}
    for name, solid in solids.items():
        instances.setdefault((id(solid.part), solid.placement.stretch), []).append(name)
    findings, summaries = [], []
    wanted = [check for check in SOLID_CLAIMS if check in checks]
    runs: dict[str, _Check] = {"closed": _check_shells, "loops": _check_loops, "gaps": partial(check_gaps, tol=tol)}
    for names in instances.values() if wanted else ():
        name, solid = names[0], solids[names[0]]
        found = [each for check in wanted for each in guarded(check, name, runs[check], name, solid)]
        findings += found
        summaries.append(_summary(names, solid, found, checks))
    return findings, summaries


def _summary(names: Sequence[str], solid: Solid, findings: Sequence[Finding], checks: Collection[str]) -> Json:
    statuses = {finding.status for finding in findings}
    is_whole = statuses == {PROVED} and set(SOLID_CLAIMS) <= set(checks)
    unchecked = [f"whether {claim}" for check, claim in SOLID_CLAIMS.items() if check not in checks]
    if any(finding.status == NOT_CHECKED for finding in findings):
        unchecked.append("the gaps against a tolerance, as none is declared or given")
    return {
        "name": names[0],
        "instances": list(names),
        "watertight": False if REFUTED in statuses else is_whole or None,
        "refuted": list(dict.fromkeys(finding.check for finding in findings if finding.status == REFUTED)),
        "undecided": list(dict.fromkeys(finding.check for finding in findings if finding.status == UNDECIDED)),
        "worst_gap": worst_gap(solid) if any(_is_measured(finding) for finding in findings) else None,
        "not_checked": [*unchecked, _NEVER_CHECKED],
    }


def unread_summary(name: str, reason: str) -> Json:
    nothing: Json = {"watertight": None, "refuted": [], "undecided": [], "worst_gap": None}
    return {"name": name, "instances": [], **nothing, "not_checked": [f"anything, since it was skipped: {reason}"]}


def _is_measured(finding: Finding) -> bool:
    return finding.check == "gaps" and bool(finding.witnesses or finding.status == PROVED)


def _check_shells(name: str, solid: Solid) -> Iterator[Finding]:
    """There is one finding for each kind of fault, since a missing face opens a shell at all of its edges."""
    kinds: dict[str, list[Fault]] = {}
    for fault in solid.faults:
        if fault.kind != "loop":
            kinds.setdefault(fault.kind, []).append(fault)
    for faults in kinds.values():
        witnesses = tuple(_witness(solid, fault) for fault in faults[:MOST_WITNESSES])
        yield Finding("closed", (name,), REFUTED, faults[0].message + and_others(len(faults)), witnesses)
    if not kinds:
        shells = "its shell uses" if len(solid.shells) == 1 else f"each of its {len(solid.shells)} shells uses"
        yield Finding("closed", (name,), PROVED, f"{shells} every edge as often one way as the other")


def _check_loops(name: str, solid: Solid) -> Iterator[Finding]:
    broken = [fault for fault in solid.faults if fault.kind == "loop"]
    for fault in broken:
        yield Finding("loops", (name,), REFUTED, fault.message, (_witness(solid, fault),))
    if not broken:
        yield Finding("loops", (name,), PROVED, "every loop is connected")


def _witness(solid: Solid, fault: Fault) -> Json:
    """Return the middle of a faulty edge, or of the one after which a loop breaks off."""
    part = solid.part
    if fault.edge is not None:
        line = placed(solid, edge_lines(part)[part.edge_index[fault.edge]])
        return witness(fault.kind, [], line[len(line) // 2], entity=fault.entity, edges=[fault.edge])
    return witness(fault.kind, [], [math.nan] * 3, entity=fault.entity, edges=[])
