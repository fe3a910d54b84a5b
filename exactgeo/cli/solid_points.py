"""`classify` on a file's solids."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from exactgeo.algebra.reals.interval import Interval
from exactgeo.brep.classification import SolidClassification, classifier_of, classify
from exactgeo.brep.solid import Solid
from exactgeo.cli import common, values
from exactgeo.errors import blame

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# A point's location in an assembly is the first of these that it has in any solid.
_LOCATIONS = ("inside", "gap", "boundary", "outside")
_TALLIED = ("inside", "outside", "boundary", "gap")


def classify_one(arguments: Namespace, solids: Mapping[str, Solid]) -> None:
    point = values.read_point(
        Namespace(numbers=arguments.point_numbers or arguments.numbers), "point", arguments.points
    )
    with blame(arguments.shape):
        results = {name: classify(solid, point) for name, solid in solids.items()}
    if len(results) == 1:
        (found,) = results.values()
        common.show(arguments, found.to_json(), found.location, *_evidence(found))
        return
    held = {name: found for name, found in results.items() if found.location != "outside"}
    case = {name: found.location for name, found in held.items()}
    document = {"location": _location(case), "solids": {name: found.to_json() for name, found in held.items()}}
    lines = (f"  {name}: {line.strip()}" for name, found in held.items() for line in _evidence(found))
    common.show(arguments, document, _line(case), *lines)


def classify_file(arguments: Namespace, solids: Mapping[str, Solid]) -> None:
    from exactgeo.batch.solids import holders

    with blame(arguments.shape):
        for solid in solids.values():
            classifier_of(solid)
    indices, cases = holders(list(solids.values()), values.points_file(arguments))
    if arguments.summary:
        _show_summary(arguments, list(solids), indices, cases)
    elif arguments.json:
        columns: dict[str, Sequence[object]] = {"locations": list(map(_location, cases))}
        for k, (key, column) in enumerate((columns | ({"solids": cases} if len(solids) > 1 else {})).items()):
            values.write_coded(indices, list(map(json.dumps, column)), f'{", " if k else "{"}"{key}": [', ", ", "]")
        notes = common.with_notes(arguments, {})
        sys.stdout.write(f", {json.dumps(notes)[1:]}\n" if notes else "}\n")
    elif len(indices):
        lines = map(_line if len(solids) > 1 else _location, cases)
        values.write_coded(indices, list(map(common.printable, lines)), "", "\n", "\n")


def _show_summary(
    arguments: Namespace, names: Sequence[str], indices: NDArray[np.int32], cases: Sequence[Mapping[str, str]]
) -> None:
    import numpy as np

    total, own = dict.fromkeys(_TALLIED, 0), {name: dict.fromkeys(_TALLIED, 0) for name in names}
    for case, count in zip(cases, np.bincount(indices, minlength=len(cases)).tolist()):
        total[_location(case)] += count
        for name, location in case.items():
            own[name][location] += count
    for counts in own.values():
        counts["outside"] = len(indices) - sum(counts.values())
    document, lines = {"points": len(indices), **total}, [f"{len(indices):,} points: {_tally(total)}"]
    if len(names) > 1:
        common.show(arguments, {**document, "solids": own}, *lines, *(f"  {k}: {_tally(x)}" for k, x in own.items()))
    else:
        common.show(arguments, document, *lines)


def _tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


def _location(case: Mapping[str, str]) -> str:
    return min(case.values(), key=_LOCATIONS.index, default="outside")


def _line(case: Mapping[str, str]) -> str:
    ordered = sorted(case.items(), key=lambda item: _LOCATIONS.index(item[1]))
    return "; ".join(f"{location} {name}" for name, location in ordered) or "outside"


def _evidence(found: SolidClassification) -> list[str]:
    if found.direction is None:
        place = f"edge {found.edge}" if found.edge else f"face {found.face}"
        return [
            f"  on {place}"
            if found.location == "boundary"
            else f"  in the tube round {'' if found.edge else 'a seam or a pole of '}{place}"
        ]
    ray = f"  the ray along {values.words(found.direction)}"
    return [
        f"{ray} {'leaves' if leaves else 'enters'} through face {face} at {_shown(t)}"
        for face, t, leaves in found.crossings
    ] or [f"{ray} meets no face"]


def _shown(t: Interval) -> str:
    """Bounds that do not fix six digits are given as they are."""
    lower, upper = float(t.lower), float(t.upper)
    if upper - lower < 1e-7 * upper:
        return f"t = {upper:.6g}"
    return f"a t between {lower:.6g} and {upper:.6g}"
