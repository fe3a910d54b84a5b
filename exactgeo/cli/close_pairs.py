"""`clearance` of one file: the pairs of its solids, or else of its shapes, that are not clear of each other."""

from __future__ import annotations

from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import NamedTuple

from exactgeo.algebra.numbers import to_text
from exactgeo.algebra.reals.interval import Interval
from exactgeo.brep.solid import Solid
from exactgeo.cli import common, pairs, values
from exactgeo.errors import InputError, UndecidedError, blame
from exactgeo.progress import counted
from exactgeo.queries.distance.numerals import decimal_bounds, words
from exactgeo.queries.distance.queries import TOL, Measurable, distance, separated
from exactgeo.queries.distance.results import Distance
from exactgeo.results import Json

_STATUSES = ("overlap", "touch", "within", "undecided")
_TOUCH = "A touch is to within its bounds, and may be an overlap: none was found there, but one is not excluded."


class _Row(NamedTuple):
    status: str
    names: tuple[str, str]
    found: Distance | UndecidedError


def list_close_pairs(arguments: Namespace, by: Fraction) -> int:
    if arguments.certificate is not None or arguments.plot is not None:
        raise InputError("--certificate and --plot are for one pair; name both A and B")
    if values.is_point(arguments.a):
        raise InputError("a point needs a second argument to be clear of")
    members: Mapping[str, Measurable] = common.read_solids(arguments.a, arguments)
    path, name = common.split_reference(arguments.a)
    is_partial = any(item.is_solid or not members for item in common.read_model(path, arguments).skipped)
    kind = "solid" if members else "shape"
    members, questions = (_of_solids if members else _of_shapes)(arguments, by)
    if name is not None and len(members) < 2:
        raise InputError(f"{arguments.a} is one {kind}; give a second argument, or a file or a sub-assembly")
    rows = sorted(_rows(questions, by, is_proved=kind == "shape"), key=lambda row: _STATUSES.index(row.status))
    tally, total = Counter(row.status for row in rows), len(members) * (len(members) - 1) // 2
    counts = {status: tally[status] for status in _STATUSES} | {"clear": total - len(rows)}
    is_close = len(rows) > tally["undecided"]
    is_clear = None if rows or is_partial else True
    if any(_is_proved(row, members, by, arguments.budget) for row in rows):
        is_clear = False
    caveat = [_TOUCH] * (kind == "solid" and tally["touch"] > 0)
    labels = {"within": f"within {arguments.by}"}
    summary = ", ".join(f"{n:,} {labels.get(status, status)}" for status, n in counts.items() if n or status == "clear")
    common.report(
        arguments,
        lambda: {"separated": is_clear, "by": to_text(by), "counts": counts, "pairs": list(map(_row_json, rows))},
        lambda: [
            f"{len(members):,} {kind}{'s' * (len(members) != 1)}, in pairs: {summary}",
            *map(_row_line, rows),
            *caveat,
        ],
    )
    return common.Exit.FALSE if is_close else common.Exit.DONE if is_clear else common.Exit.UNDECIDED


# For each pair of names, what finds their distance unless it is proved to be more than the clearance.
_Questions = list[tuple[tuple[str, str], Callable[[], Distance | None]]]


def _of_solids(arguments: Namespace, by: Fraction) -> tuple[Mapping[str, Measurable], _Questions]:
    from exactgeo.brep.clearance import candidate_pairs, close_distance

    solids = common.read_solids(arguments.a, arguments)
    with blame(arguments.a):
        found = candidate_pairs(solids, by)
    ask = partial(close_distance, by=by, tol=Fraction(TOL), budget=arguments.budget)
    return solids, [((a, b), partial(ask, solids[a], solids[b])) for a, b in found]


def _of_shapes(arguments: Namespace, by: Fraction) -> tuple[Mapping[str, Measurable], _Questions]:
    def ask(a: Measurable, b: Measurable) -> Distance | None:
        options = {"method": arguments.method, "budget": arguments.budget}
        return None if separated(a, b, by, **options) else distance(a, b, **options)

    side = pairs.read_side(arguments, "a")
    shapes = (
        dict(zip(side.names, side.thing)) if side.names and isinstance(side.thing, list) else {arguments.a: side.thing}
    )
    return shapes, [((a, b), partial(ask, shapes[a], shapes[b])) for a, b in combinations(shapes, 2)]


def _rows(questions: _Questions, by: Fraction, *, is_proved: bool) -> Iterator[_Row]:
    """If it `is_proved`, a distance is given only for a pair that is within the clearance."""
    for names, ask in counted(questions, "pairs"):
        try:
            found = ask()
        except UndecidedError as error:
            yield _Row("undecided", names, error)
            continue
        if found is not None:
            status = "touch" if not found.lower else "within" if is_proved or found.upper <= by else "undecided"
            yield _Row("overlap" if getattr(found, "overlaps", False) else status, names, found)


def _is_proved(row: _Row, members: Mapping[str, Measurable], by: Fraction, budget: int) -> bool:
    """Whether a pair is proved not to be clear. Solids that touch within their gaps may yet be apart."""
    a, b = (members[name] for name in row.names)
    if row.status == "undecided" or not isinstance(row.found, Distance):
        return False
    with suppress(UndecidedError):
        return row.found.upper <= by or not isinstance(a, Solid) or not separated(a, b, by, budget=budget)
    return False


def _row_json(row: _Row) -> Json:
    found, head = row.found, {"status": row.status, "names": list(row.names)}
    if isinstance(found, Distance):
        return head | found.to_json()
    bounds = found.bounds
    known = {"lower": to_text(bounds.lower), "upper": to_text(bounds.upper)} if isinstance(bounds, Interval) else {}
    return head | known | {"reason": str(found)}


def _row_line(row: _Row) -> str:
    found, head = row.found, f"  {row.status:<9} {row.names[0]} and {row.names[1]}"
    if not isinstance(found, Distance):
        return f"{head}: {found}"
    if row.status == "overlap":
        return f"{head}: both hold {words(found.points[0])}"
    return f"{head}: from {' to '.join(decimal_bounds(found.lower, found.upper))} apart, at {words(found.points[0])}"
