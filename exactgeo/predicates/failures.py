"""Where an evaluation in floating point has the wrong sign: the formula as written, or a user's own function."""

from __future__ import annotations

import ctypes
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from exactgeo.algebra.numbers import Sign
from exactgeo.errors import InputError, quote
from exactgeo.predicates.formulas import accepts, as_points, by_name
from exactgeo.predicates.hard_cases import Box, Doubles, hard_cases, is_in
from exactgeo.predicates.signs import UNDEFINED, Stages
from exactgeo.predicates.terms import is_collection
from exactgeo.progress import counted
from exactgeo.results import Answers, Json

# The sign that an implementation gives at a point, or `UNDEFINED`.
Implementation: TypeAlias = Callable[[Doubles], int]
_Arguments: TypeAlias = Callable[[Doubles], Sequence[object]]

# After a failure, the rounds that go on in search of a plainer one.
_FURTHER_ROUNDS = 150
_ENOUGH_REVERSALS = 3
# Python's arithmetic raises `ValueError` with these words. Any other is a mistake in the function, and no wrong sign.
_OUT_OF_DOMAIN = re.compile(r"domain|negative|positive|finite|undefined|\bnan\b", re.IGNORECASE)


class Failure(NamedTuple):
    """Doubles, their true sign, and the sign that came out: `None` for NaN or an arithmetic error."""

    values: Doubles
    expected: Sign
    got: Sign | None


class Failures(Answers[Failure]):
    """The simplest failures of an implementation, simplest first. `failed` counts all of them, among `cases` cases."""

    __slots__ = ("_counts",)

    def __init__(self, items: Sequence[Failure], counts: tuple[int, int], inputs: tuple[object, ...]) -> None:
        super().__init__(items, inputs)
        self._counts = counts

    @property
    def cases(self) -> int:
        return self._counts[0]

    @property
    def failed(self) -> int:
        return self._counts[1]

    def to_json(self) -> Json:
        rows = [{"values": list(v), "expected": int(e), "got": None if g is None else int(g)} for v, e, g in self]
        return {"cases": self.cases, "failed": self.failed, "failures": rows}


def counterexample(stages: Stages, box: Box | None, rounds: int) -> Doubles | None:
    """Prefer any sign to NaN, then ordinary sizes, and then a reversed sign to a false or a lost zero."""

    def gravity(values: Doubles, expected: int) -> int:
        if expected == UNDEFINED or expected in (signs := stages.signs_in_doubles(values)):
            return 0
        return 1 if UNDEFINED in signs else 3 if signs == {-expected} else 2

    found: list[tuple[int, Doubles]] = []
    since = 0
    for cases in counted(hard_cases(stages, box, rounds), "rounds"):
        found += [(grade, values) for values, expected in cases if (grade := gravity(values, expected))]
        since += any(grade > 1 for grade, _ in found)
        if since > _FURTHER_ROUNDS or sum(g == 3 and not _is_extreme(v) for g, v in found) >= _ENOUGH_REVERSALS:
            break
    if not found:
        return None
    worst, values = min(found, key=lambda each: (each[0] == 1, _is_extreme(each[1]), -each[0], _complexity(each[1])))
    return _simplified(values, lambda v: is_in(box, v) and gravity(v, stages.true_sign(v)) >= worst)


def failures(
    stages: Stages, implementation: Implementation, box: Box | None, rounds: int, most: int
) -> tuple[list[Failure], tuple[int, int]]:
    """Return the simplest failures, and the numbers of cases and of failures."""
    cases = dict(case for each in counted(hard_cases(stages, box, rounds), "rounds") for case in each)
    if not cases:
        raise InputError("the formula is undefined at every point that was tried; give a box in which it is defined")
    failed = {values: got for values, expected in cases.items() if (got := implementation(values)) != expected}

    def fails(values: Doubles) -> bool:
        if not is_in(box, values) or (expected := stages.true_sign(values)) == UNDEFINED:
            return False
        cases[values] = expected
        if (got := implementation(values)) != expected:
            failed[values] = got
        return got != expected

    counts = len(cases), len(failed)
    simplest = {_simplified(values, fails) for values in sorted(failed, key=_complexity)[: 2 * most]}
    chosen = sorted(simplest, key=_complexity)[:most]
    return [Failure(v, Sign(cases[v]), None if failed[v] == UNDEFINED else Sign(failed[v])) for v in chosen], counts


def _is_extreme(values: Doubles) -> bool:
    return any(x and not 1e-30 < abs(x) < 1e30 for x in values)


def _complexity(values: Doubles) -> tuple[bool, int, Doubles]:
    """Ordinary sizes come first, and then short numerals."""
    return _is_extreme(values), sum(len(repr(x)) - (x == 0) for x in values), values


def _simplified(values: Doubles, fails: Callable[[Doubles], bool]) -> Doubles:
    """Shorten one coordinate after another, as far as the failure stays."""
    for axis, x in enumerate(values):
        for shorter in dict.fromkeys((0.0, 1.0, *(float(f"{x:.{digits}e}") for digits in range(16)))):
            candidate = (*values[:axis], shorter, *values[axis + 1 :])
            if _complexity(candidate)[:2] < _complexity(values)[:2] and fails(candidate):
                values = candidate
                break
    return values


def implementation_of(function: object, names: Sequence[str], point_sizes: Sequence[int]) -> Implementation:
    """Return a user's function as one of a tuple of doubles."""
    if not callable(function):
        raise InputError(f"function must be a Python callable or a ctypes function, not {quote(function)}")
    is_foreign = hasattr(function, "argtypes") and hasattr(function, "restype")
    arguments = (_foreign_arguments if is_foreign else _python_arguments)(function, names, point_sizes)

    def sign(values: Doubles) -> int:
        try:
            result = function(*arguments(values))
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, ValueError) and not _OUT_OF_DOMAIN.search(str(error)):
                raise
            return UNDEFINED
        if isinstance(result, complex):  # Python's x ** 0.5, where rounding has made x negative.
            return UNDEFINED
        if type(result).__name__ in ("bool", "bool_") or not hasattr(result, "__float__") or is_collection(result):
            raise InputError(f"function must return a sign, or a number with that sign, not {quote(result)}")
        if isinstance(result, float) and math.isinf(result):
            return 1 if result > 0 else -1
        return UNDEFINED if result != result else int(Sign.of(result))

    return sign


def _python_arguments(function: Callable[..., object], names: Sequence[str], point_sizes: Sequence[int]) -> _Arguments:
    if accepts(function, count := len(names)):
        return by_name(function, names)
    if point_sizes and accepts(function, len(point_sizes)):
        return lambda values: as_points(values, point_sizes)
    if accepts(function, 1):
        return lambda values: [values]
    points = f", {len(point_sizes)} points" if point_sizes else ""
    raise InputError(f"function must take {count} numbers{points} or one sequence of them")


def _foreign_arguments(function: Any, names: Sequence[str], point_sizes: Sequence[int]) -> _Arguments:
    """With no `argtypes`, it is called as an exported header's function is."""
    count, pointer = len(names), ctypes.POINTER(ctypes.c_double)
    kinds = list(function.argtypes or [pointer])
    if len(kinds) == count and set(kinds) <= {ctypes.c_double, ctypes.c_longdouble}:
        return lambda values: values
    sizes = point_sizes if len(point_sizes) == len(kinds) else [count // len(kinds)] * len(kinds)
    takes = [(pointer, ctypes.c_void_p, ctypes.c_double * size) for size in sizes]
    if sum(sizes) != count or any(kind not in allowed for kind, allowed in zip(kinds, takes)):
        raise InputError(
            f"the function's argtypes must be {count} c_double, or POINTER(c_double) once for all the values "
            "or once for each point"
        )
    return lambda values: [(ctypes.c_double * len(point))(*point) for point in as_points(values, sizes)]
