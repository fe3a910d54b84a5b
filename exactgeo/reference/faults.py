"""What is wrong with one answer."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from exactgeo.errors import InputError
from exactgeo.reference import inputs
from exactgeo.reference.answers import Answer, Case, Columns, Value, as_reals
from exactgeo.reference.kind import Field, Results

# One result of a set: the values of each field that the answer gives.
Result = dict[Field, list[Value]]


class Fault(NamedTuple):
    sort: str  # A count of `Score`.
    words: str
    times: int = 1


class Tolerance(NamedTuple):
    """`radius` and `share` are shares of a case's size. An error passes if it is within `ulps`, or within `share`."""

    ulps: float
    radius: float
    share: float = 0.0


class Comparison:
    """An answer beside its case. `worst` is the largest error, in units in the last place, of a matched number.

    It `is_empty` if the case has no right answer to any field that was given, as an open curve has no area.
    """

    def __init__(self, case: Case, answer: Answer, tolerance: Tolerance) -> None:
        given = answer.given
        self._case, self._given = case, given
        self._ulps, self._radius, self._share = tolerance
        self._sizes = case.sizes
        self.faults: list[Fault] = []
        self.worst = 0.0
        kind = case.kind
        if kind.judge and answer.curves:
            self.faults += [Fault(*each) for each in kind.judge(case.inputs, answer.curves[0], self._radius)]
        self.is_empty = not answer.curves
        has_results = any(field.column in given for field in kind.fields if field.group == kind.needs[0])
        for group, members in groupby((field for field in kind.fields if field.graded), lambda field: field.group):
            fields = list(members)
            stated = [field for field in fields if field.column in given]
            if stated and not (stated := list(filter(self._is_settled, stated))):
                self._among_many(fields[0])
                continue
            self.is_empty &= not stated
            if fields[0].results and (stated or (has_results and group in kind.implied)):
                self._match(group, [field for field in stated if given[field.column]], fields)
            elif stated and group != "count":
                self._compare(stated[0], case.expected[stated[0].column], given[stated[0].column])
            elif stated:
                self._count(as_reals(case.expected["count"])[0], given["count"], has_results)

    def _is_settled(self, field: Field) -> bool:
        """Whether the case has one right answer to a field."""
        expected = self._case.expected
        return bool(expected[field.only_if][0] if field.only_if else expected[field.column] or not field.is_optional)

    def _among_many(self, field: Field) -> None:
        """Where infinitely many places are nearest, any may be given, but it must be at the least distance."""
        case = self._case
        if case.kind.distances is None:
            return
        least = next(each for each in case.kind.fields if each.path == "distance")
        for result in self._results(self._given, [field]):
            self.is_empty = False
            lengths = case.kind.distances(case.inputs, as_reals(result[field]))
            fault, error = self._judged(least, case.expected[least.column] * len(lengths), [*lengths])
            self.faults += [fault._replace(words=f"at {_described(result)}, {fault.words}")] if fault else []
            self.worst = max(self.worst, error)

    def _count(self, expected: float, given: list[Value], has_results: bool) -> None:
        if len(given) != 1 or not isinstance(given[0], int):
            raise InputError("count must be one whole number")
        if has_results:  # Those are matched one by one, so the count need only agree with them.
            group = self._case.kind.needs[0]
            fields = [field for field in self._case.kind.fields if field.group == group]
            listed = len(self._results(self._given, [field for field in fields if self._given.get(field.column)]))
            if given[0] not in (listed, expected):
                self.faults.append(Fault("wrong", f"count is {given[0]}, not {expected}, with {listed} listed"))
        elif excess := given[0] - int(expected):
            sort = "spurious" if excess > 0 else "missed"
            self.faults.append(Fault(sort, f"count is {given[0]}, not {expected}", abs(excess)))

    def _compare(self, field: Field, expected: list[Value], given: list[Value]) -> None:
        fault, error = self._judged(field, expected, given)
        self.faults += [fault] if fault else []
        self.worst = max(self.worst, error)

    def _judged(self, field: Field, expected: list[Value], given: list[Value]) -> tuple[Fault | None, float]:
        """Return what is wrong with a field, and its error in units in the last place."""
        if field.path == "weights" and not expected and given == [1] * self._control_points():
            return None, 0.0  # Many libraries keep weights of 1 where a spline has none.
        if len(given) != len(expected):
            return Fault("wrong", f"{field.path} has {len(given)} numbers, not {len(expected)}"), 0.0
        if given == expected:
            return None, 0.0
        if not field.holds.is_real:
            return Fault("wrong", f"{field.path} is {_shown(given)}, not {_shown(expected)}"), 0.0
        if not all(map(math.isfinite, as_reals(given))):
            return Fault("wrong", f"{field.path} is not finite: {_shown(given)}"), 0.0
        gap, ours, theirs = max((abs(x - y), x, y) for x, y in zip(as_reals(expected), as_reals(given)))
        # The quotient may underflow, and a difference must not pass for none.
        error = min(max(gap / math.ulp(self._sizes[field]), sys.float_info.min), sys.float_info.max)
        words = f"{field.path} has {theirs!r} for {ours!r}: {error:.3g} ulps"
        is_accurate = error <= self._ulps or gap <= self._share * self._sizes[field]
        return None if is_accurate else Fault("inaccurate", words), error

    def _control_points(self) -> int:
        return int(len(self._case.expected["knots"]) - as_reals(self._case.expected["degree"])[0] - 1)

    def _match(self, group: str, stated: list[Field], fields: list[Field]) -> None:
        """Pair results off, nearest first. What is left over was missed, or is a duplicate, or is spurious."""
        if stated and not any(field.holds.is_real for field in stated):
            raise InputError(f"{group} needs parameters or points, to tell which result is which")
        expected = self._results(self._case.expected, stated or fields[:2])
        given = self._results(self._given, stated)
        pairs = [(self._gap(ours, theirs), i, j) for i, ours in enumerate(expected) for j, theirs in enumerate(given)]
        close = sorted(pair for pair in pairs if pair[0] <= self._radius)
        missed, extra = dict(enumerate(expected)), dict(enumerate(given))
        # Nearest first could part a result from the only one for which it is right, so right pairs go before others.
        right = [
            (i, j) for _, i, j in close if not any(self._judged(f, expected[i][f], given[j][f])[0] for f in stated)
        ]
        for i, j in [*_most_pairs(right), *((i, j) for _, i, j in close)]:
            if i in missed and j in extra:
                ours, theirs = missed.pop(i), extra.pop(j)
                for field in stated:
                    self._compare(field, ours[field], theirs[field])
        # A point on a surface's seam is listed for each side, and without (u, v) those are one result.
        has_seams = self._case.inputs[0]["type"] in inputs.SURFACES
        paired = [result for i, result in enumerate(expected) if has_seams and i not in missed]
        self.faults += [Fault("missed", _described(result)) for result in missed.values() if result not in paired]
        near = {j for *_, j in close}
        self.faults += [Fault("duplicate" if j in near else "spurious", _described(each)) for j, each in extra.items()]

    def _results(self, source: Columns, fields: Sequence[Field]) -> list[Result]:
        dimension = len(inputs.rows(self._case.inputs[0])[0])
        known = {Results.PAIR: 2, Results.PLACE: 2, Results.POINT: dimension}
        widths = [known.get(field.results or Results.SINGLE, 1) for field in fields]
        number = len(source[fields[0].column]) // widths[0] if fields else 0
        for field, width in zip(fields, widths):
            if (length := len(source[field.column])) != number * width:
                raise InputError(f"{field.path} has {length} numbers, which is not {width} for each result")
        results = [{f: source[f.column][i * w : (i + 1) * w] for f, w in zip(fields, widths)} for i in range(number)]
        return list(map(_ascending, results))

    def _gap(self, ours: Result, theirs: Result) -> float:
        reals = (field for field in theirs if field.holds.is_real)
        pairs = ((field, *pair) for field in reals for pair in zip(as_reals(ours[field]), as_reals(theirs[field])))
        gaps = [abs(x - y) / (self._sizes[field] or 1) for field, x, y in pairs]
        return math.inf if any(map(math.isnan, gaps)) else float(max(gaps))


def _most_pairs(allowed: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Return a largest matching: the earliest pairs that fit, and then Kuhn's augmenting paths."""
    options: dict[int, list[int]] = {}
    owners: dict[int, int] = {}
    for i, j in allowed:
        options.setdefault(i, []).append(j)
        if j not in owners and i not in owners.values():
            owners[j] = i

    def place(i: int, tried: set[int]) -> bool:
        for j in options[i]:
            if j not in tried:
                tried.add(j)
                if j not in owners or place(owners[j], tried):
                    owners[j] = i
                    return True
        return False

    for i in sorted(options.keys() - owners.values()):
        place(i, set())
    return [(i, j) for j, i in owners.items()]


def _ascending(result: Result) -> Result:
    """A stretch may be given from either end."""
    field, first = next(iter(result.items()))
    if field.results is Results.PAIR and as_reals(first)[0] > as_reals(first)[1]:
        return {field: values[::-1] for field, values in result.items()}
    return result


def _shown(values: list[Value]) -> str:
    text = ", ".join(map(str, values[:8])) + ", ..." * (len(values) > 8)
    return text if len(values) == 1 else f"({text})"


def _described(result: Result) -> str:
    return ", ".join(f"{field.path} = {_shown(values)}" for field, values in result.items() if field.holds.is_real)
