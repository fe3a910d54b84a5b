"""Whether each solid is watertight: its shells, its loops, and its gaps. Instances of one part are audited once."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain, islice

import numpy as np

from exactgeo.algebra.reals.ball_arrays import Doubles
from exactgeo.audit.findings import NOT_CHECKED, PROVED, REFUTED, SOLID_CLAIMS, UNDECIDED, Finding, guarded
from exactgeo.audit.gaps import check_gaps, worst_gap
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, witness
from exactgeo.brep.boundary import boundary_of
from exactgeo.brep.charts import Chart, charts_of
from exactgeo.brep.classification import classify
from exactgeo.brep.orientation import LoopError
from exactgeo.brep.overlaps import rough_answers
from exactgeo.brep.sketch import edge_lines, placed
from exactgeo.brep.solid import Solid
from exactgeo.brep.topology import Face, Fault, Part
from exactgeo.errors import InputError, UndecidedError
from exactgeo.kernels.casting import CROSSING, WHAT, WITHOUT
from exactgeo.kernels.solid_tables import HAS_MARK
from exactgeo.results import Json

_Check = Callable[[str, Solid], Iterator[Finding]]
_MOST_PAIRS = 12
_NEVER_CHECKED = "whether faces or loops cross one another"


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
    if not solid.faults and _is_bounded(solid.part) and (inverted := list(_inverted_shells(name, solid))):
        yield from inverted
    elif not kinds:
        shells = "its shell uses" if len(solid.shells) == 1 else f"each of its {len(solid.shells)} shells uses"
        yield Finding("closed", (name,), PROVED, f"{shells} every edge as often one way as the other")


def _inverted_shells(name: str, solid: Solid) -> Iterator[Finding]:
    """A shell that is oriented as a whole may still be inside out, or a void outside. One pair of points shows that.

    It may also be so only in part, as where a reversed face is the rest of its torus. So suspect pairs go first.
    """
    charts, first = charts_of(solid.part), 0
    for shell in solid.part.shells:
        own, first = charts[first : first + len(shell.faces)], first + len(shell.faces)
        ordinary = (pair for count in (3, 13, 61) for chart in own for pair in _pairs_across(chart, count)[:1])
        for pair in chain(islice(_suspects(solid.part, own), _MOST_PAIRS), islice(ordinary, _MOST_PAIRS)):
            try:
                places = {classify(Solid(name, solid.part), point).location for point in pair.tolist()}
            except UndecidedError:
                continue
            except InputError:
                message = f"shell {shell.name} is inside out, crosses itself, or is on the wrong side of another"
                found = witness("winding", [], placed(solid, pair[0]), entity=shell.name, edges=[])
                yield Finding(
                    "closed", (name,), REFUTED, f"{message}: the winding number beside it is not 0 or 1", (found,)
                )
                break
            if places == {"inside", "outside"}:
                break
        else:
            yield Finding("closed", (name,), UNDECIDED, f"no point was found just inside shell {shell.name}")


def _suspects(part: Part, charts: Sequence[Chart]) -> Doubles:
    """Return the pairs across some faces where the winding number seems to be neither 0 nor 1."""
    boundary = boundary_of(part)
    is_closed = boundary.tables.faces[:, HAS_MARK] > 0
    each = (_pairs_across(chart, 7) if is_closed[chart.face] else _pairs_across(chart, 3)[:1] for chart in charts)
    pairs = np.concatenate([np.zeros((0, 2, 3)), *each])
    answers = rough_answers(boundary, pairs.reshape(-1, 3))
    is_wrong = (answers[:, WHAT] == CROSSING) & ~np.isin(answers[:, WITHOUT], (0, 1))
    return np.asarray(pairs[is_wrong.reshape(-1, 2).any(axis=1)])


def _pairs_across(chart: Chart, count: int) -> Doubles:
    """Return pairs of points that are near each other, on the two sides of a face, from a grid of so many a side."""
    shares = (np.arange(count) + 0.4137) / count
    grid = np.stack(np.meshgrid(shares, shares), axis=2).reshape(-1, 2)
    places = grid[chart.holds(grid)]
    if not len(places):
        return np.zeros((0, 2, 3))
    points, along, across = (chart.at(places + step) for step in 2.0**-12 * np.eye(3, 2, -1))
    normals = np.cross(along - points, across - points)
    areas = np.hypot.reduce(normals, axis=1)
    points, offsets = points[areas > 0], normals[areas > 0] / np.sqrt(areas[areas > 0, None]) / 8
    return np.stack([points - offsets, points + offsets], axis=1)


def _check_loops(name: str, solid: Solid) -> Iterator[Finding]:
    broken = [fault for fault in solid.faults if fault.kind == "loop"]
    for fault in broken:
        yield Finding("loops", (name,), REFUTED, fault.message, (_witness(solid, fault),))
    part, names, failures = solid.part, {fault.entity for fault in broken}, list[Finding]()
    if broken or not _is_bounded(part):
        for index, face in enumerate(part.faces):
            try:
                if names.isdisjoint(loop.name for loop in face.loops):
                    boundary_of(part, index)
            except (InputError, UndecidedError) as error:
                status = REFUTED if isinstance(error, LoopError) else UNDECIDED
                failures.append(Finding("loops", (name,), status, str(error), (_face_witness(solid, face),)))
    yield from failures
    if not broken and not failures:
        yield Finding("loops", (name,), PROVED, "every loop is connected, and has its face on its left at each edge")


def _is_bounded(part: Part) -> bool:
    """Whether the loops of every face bound it."""
    with suppress(InputError, UndecidedError):
        return bool(part.faces and boundary_of(part))
    return False


def _face_witness(solid: Solid, face: Face) -> Json:
    edges = list(dict.fromkeys(use.edge.name for use in face.uses))
    point = _middle(solid, edges[0]) if edges else [math.nan] * 3
    return witness("face", [], point, entity=face.name, edges=edges)


def _middle(solid: Solid, edge: str) -> Sequence[float]:
    line = edge_lines(solid.part)[solid.part.edge_index[edge]]
    return placed(solid, line[len(line) // 2]).tolist()  # type: ignore[no-any-return]


def _witness(solid: Solid, fault: Fault) -> Json:
    """Return the middle of a faulty edge, or of the one after which a loop breaks off."""
    point = [math.nan] * 3 if fault.edge is None else _middle(solid, fault.edge)
    return witness(fault.kind, [], point, entity=fault.entity, edges=[] if fault.edge is None else [fault.edge])
