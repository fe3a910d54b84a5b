"""Grading a library's answers against test vectors."""

from __future__ import annotations

import heapq
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import islice
from typing import NamedTuple

from exactgeo.algebra import numbers
from exactgeo.algebra.numbers import RationalLike
from exactgeo.errors import InputError, blame, quote
from exactgeo.io.files import PathLike
from exactgeo.reference import columns
from exactgeo.reference.answers import Case, read_answer, read_cases, read_id
from exactgeo.reference.faults import Comparison, Fault, Tolerance
from exactgeo.reference.records import Record, records
from exactgeo.reference.selection import Selection, not_negative, read_selection
from exactgeo.reference.variations import MOVED, SCALES
from exactgeo.results import Json

DEFAULT_ULPS, DEFAULT_RADIUS, DEFAULT_SHOWN = 4096, "1e-4", 3
_IDS_NAMED = 20


class Score(NamedTuple):
    """The cases graded and failed, the faults of each sort, and the largest error among matched numbers."""

    cases: int = 0
    failed: int = 0
    missed: int = 0
    duplicate: int = 0
    spurious: int = 0
    wrong: int = 0
    inaccurate: int = 0
    raised: int = 0
    worst_ulps: float = 0.0


class Failure(NamedTuple):
    id: str
    flags: tuple[str, ...]
    margin: float
    faults: tuple[str, ...]
    inputs: list[Json]


@dataclass(frozen=True, slots=True, repr=False)
class Grade:
    """True if no case failed. `families` has a `Score` for each, and `failures` are the simplest, simplest first.

    `left_out` counts the cases that the grader's options excluded, or to which no field of their answer applies.
    `skipped` counts those that the answers declined, and `unanswered` has the ids that a partial run lacks. Every case
    whose margin is `least_margin` or more was answered rightly, and it is `None` if one with the largest was not.
    `least_ordinary_margin` ignores the extreme scales.
    """

    kind: str
    families: Mapping[str, Score]
    failures: tuple[Failure, ...]
    left_out: int
    skipped: int
    unanswered: tuple[str, ...] = ()
    least_margin: float | None = None
    least_ordinary_margin: float | None = None

    @property
    def total(self) -> Score:
        return _sum(self.families.values())

    def __bool__(self) -> bool:
        return not self.total.failed

    def __hash__(self) -> int:
        return hash((self.kind, self.total))

    def __setstate__(self, state: list[object]) -> None:
        defaults = [field.default for field in fields(self)]  # A pickle of the first release has fewer fields.
        for field, value in zip(fields(self), state + defaults[len(state) :]):
            object.__setattr__(self, field.name, value)

    def __repr__(self) -> str:
        return f"<Grade: {self._verdict()}>"

    def __str__(self) -> str:
        rows = [["family", *(name.replace("_", " ") for name in Score._fields)]]
        for name, (*counts, worst) in [*self.families.items(), ("total", self.total)]:
            rows.append([name, *map(str, counts), f"{worst:.3g}"])
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
        for failure in self.failures:
            lines += ["", f"{failure.id} ({' '.join(failure.flags)}; margin {failure.margin:.2g})"]
            lines += [f"  {text}" for text in (*map(json.dumps, failure.inputs), *failure.faults)]
        return "\n".join([*lines, "", *self._remarks(), self._verdict()])

    def to_json(self) -> Json:
        return {
            "kind": self.kind,
            "passed": bool(self),
            "total": self.total._asdict(),
            "families": {name: score._asdict() for name, score in self.families.items()},
            "left_out": self.left_out,
            "skipped": self.skipped,
            "failures": [failure._asdict() for failure in self.failures],
            "unanswered": list(self.unanswered),
            "least_margin": self.least_margin,
            "least_ordinary_margin": self.least_ordinary_margin,
        }

    def _remarks(self) -> Iterator[str]:
        least, ordinary = self.least_margin, self.least_ordinary_margin
        if least is not None:
            yield f"always right from a margin of {least:.2g}"
        elif not self:
            yield "wrong even at the largest margin"
        if ordinary is not None and ordinary != least:
            yield f"without {', '.join(SCALES)}: always right from a margin of {ordinary:.2g}"
        if self.unanswered:
            yield f"the first case with no answer is {self.unanswered[0]}"

    def _verdict(self) -> str:
        total = self.total
        counts = {"left out": self.left_out, "skipped": self.skipped, "unanswered": len(self.unanswered)}
        unused = [f"{n:,} {what}" for what, n in counts.items() if n]
        return ", ".join([f"{total.failed:,} of {total.cases:,} {self.kind} cases failed", *unused])


def grade(
    vectors: PathLike | Json | Iterable[Json],
    answers: PathLike | Mapping[str, object] | Iterable[Json],
    *,
    tol: RationalLike | None = None,
    ulps: RationalLike = DEFAULT_ULPS,
    margin: RationalLike = 0,
    radius: RationalLike = DEFAULT_RADIUS,
    without: Iterable[str] = (),
    partial: bool = False,
    show: int = DEFAULT_SHOWN,
) -> Grade:
    """Score answers against vectors. Each is a path to JSON, JSON Lines or CSV, or the data themselves.

    A number may be off by `ulps` units in the last place of the case's size. A result within `radius` of an expected
    one, as a share of that size, stands for it. `tol` sets both to one share of the size. Cases with less than
    `margin`, or with a flag in `without`, are left out. The `show` simplest failures are kept. Missing, repeated and
    unknown ids raise `InputError`; with `partial`, answers may be missing, and the file may stop in mid-record.

    Results are paired with the expected ones: as many right pairs as there can be, and then nearest first. An answer
    may be added to a copy of its case. Weights of 1 stand for none, a `note` is ignored, and other fields are refused.
    A point on a seam may be given once, unless by its parameters. Where infinitely many places of a surface are
    nearest, any may be given, and is graded by its distance.

    The size is the largest coordinate; for a parameter, the domain's largest end; for derivative k, that coordinate
    times (degree / span)^k; for an area, times the shape's width. Only the fields that an answer has are graded, but
    `overlaps` and `intervals` count as empty beside `crossings` or `parameters`.

    >>> from exactgeo import vectors
    >>> cases = vectors("side", count=14)
    >>> grade(cases, {case["id"]: {"side": case["expected"]["side"] or 1} for case in cases})
    <Grade: 4 of 14 side cases failed>
    """
    tally = _Tally(_tolerance(tol, ulps, radius), read_selection(margin, without), partial)
    failures = tally.failures(read_cases(vectors), _by_id(answers, partial))
    simplest = heapq.nsmallest(numbers.count(show, "show") + 1, failures, key=_complexity)[:show]
    if not tally.scores:
        lacking = f"{len(tally.missing)} have no answer, " * bool(tally.missing)
        raise InputError(f"no case was graded: {lacking}{tally.left_out} were left out, and {tally.skipped} skipped")
    families = dict(
        sorted(tally.scores.items(), key=lambda item: (item[0] in SCALES, not item[0].startswith("generic")))
    )
    least = _least_margin(tally.outcomes), _least_margin({each for each in tally.outcomes if each.is_ordinary})
    return Grade(tally.kind, families, tuple(simplest), tally.left_out, tally.skipped, tuple(tally.missing), *least)


def _tolerance(tol: RationalLike | None, ulps: RationalLike, radius: RationalLike) -> Tolerance:
    tolerance = Tolerance(not_negative(ulps, "ulps"), not_negative(radius, "radius"))
    if tol is None:
        return tolerance
    if tolerance != Tolerance(DEFAULT_ULPS, float(DEFAULT_RADIUS)):
        raise InputError("tol sets both ulps and radius; give it, or those")
    share = not_negative(tol, "tol")
    return Tolerance(0, share, share)


class _Outcome(NamedTuple):
    margin: float
    is_ordinary: bool
    is_right: bool


def _least_margin(outcomes: set[_Outcome]) -> float | None:
    widest_wrong = max((each.margin for each in outcomes if not each.is_right), default=-1.0)
    return min((each.margin for each in outcomes if each.margin > widest_wrong), default=None)


class _Tally:
    def __init__(self, tolerance: Tolerance, selection: Selection, is_partial: bool) -> None:
        self._tolerance, self._selection, self._is_partial = tolerance, selection, is_partial
        self.kind, self.left_out, self.skipped = "", 0, 0
        self.scores: dict[str, Score] = {}
        self.missing: list[str] = []
        self.outcomes: set[_Outcome] = set()

    def failures(self, cases: Iterable[Case], answers: Mapping[str, list[Record]]) -> Iterator[Failure]:
        """Score every case, and yield those that fail. At the end, raise if the ids do not correspond."""
        seen: set[str] = set()
        for case in cases:
            self._check(case, seen)
            if not self._selection.allows(case.flags, case.margin):
                self.left_out += 1
            elif case.id not in answers:
                self.missing.append(case.id)
            elif faults := self._score(case, answers[case.id][0]):
                words = tuple(f"{fault.sort}: {fault.words}" for fault in faults)
                yield Failure(case.id, case.flags, case.margin, words, case.inputs)
        odd = {
            "missing": [] if self._is_partial else self.missing,
            "repeated": [name for name, found in answers.items() if len(found) > 1],
            "unknown": [name for name in answers if name not in seen],
        }
        if complaints := [f"{len(ids):,} {what}: {_listed(ids)}" for what, ids in odd.items() if ids]:
            raise InputError(f"the answers' ids do not match the vectors'. {'. '.join(complaints)}")

    def _check(self, case: Case, seen: set[str]) -> None:
        if not self.kind:
            self.kind = case.kind.name
            self._selection.require_flags_of(case.kind)
        if case.kind.name != self.kind:
            raise InputError(f"the vectors mix the kinds {self.kind} and {case.kind.name}; grade each apart")
        if case.id in seen:
            raise InputError(f"the vectors repeat the id {quote(case.id)}")
        seen.add(case.id)

    def _score(self, case: Case, record: Record) -> list[Fault]:
        with blame(f"{record.place} ({quote(case.id)})"):
            answer = read_answer(record, case.kind)
            comparison = Comparison(case, answer, self._tolerance)
        if answer.is_skipped:
            self.skipped += 1
            return []
        if comparison.is_empty and answer.error is None:
            self.left_out += 1
            return []
        faults = comparison.faults if answer.error is None else [Fault("raised", answer.error)]
        counts: Counter[str] = Counter()
        for fault in faults:
            counts[fault.sort] += fault.times
        score, family = Score(1, int(bool(faults)), **counts, worst_ulps=comparison.worst), _family(case.flags)
        self.scores[family] = _sum([self.scores.get(family, Score()), score])
        self.outcomes.add(_Outcome(case.margin, family not in SCALES, not faults))
        return faults


def _by_id(answers: object, is_partial: bool) -> dict[str, list[Record]]:
    found: dict[str, list[Record]] = {}
    for record in records(answers, "answers", may_be_cut=is_partial):
        with blame(record.place):
            found.setdefault(read_id(record), []).append(record)
    return found


def _family(flags: Sequence[str]) -> str:
    """Extreme scales are scored apart, since they would hide how a library does on each family."""
    return next((flag for flag in flags if flag in SCALES), f"{flags[0]} {MOVED}" if MOVED in flags else flags[0])


def _sum(scores: Iterable[Score]) -> Score:
    *counts, errors = zip(Score(), *scores)
    return Score._make([*map(sum, counts), max(errors)])


def _complexity(failure: Failure) -> tuple[bool, int]:
    """Ordinary sizes come first, and then what is shortest to write."""
    digits = sum(
        len(repr(x)) for shape in failure.inputs for x in columns.flat(list(columns.shape_columns(shape).values()))
    )
    return any(flag in SCALES for flag in failure.flags), digits


def _listed(ids: Sequence[str]) -> str:
    rest = len(ids) - _IDS_NAMED
    return ", ".join(ascii(name[:200]) for name in islice(ids, _IDS_NAMED)) + (
        f" and {rest:,} more" if rest > 0 else ""
    )
