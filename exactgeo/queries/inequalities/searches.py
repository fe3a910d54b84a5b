"""Searches that take turns, so that the method that suits a problem finishes first.

A search is a generator. Before each piece of work it yields that work's cost in steps, estimated from sizes alone.
So the order of work, and with it every answer, is the same on every machine.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeAlias, TypeVar

from exactgeo.algebra.numbers import count
from exactgeo.errors import LimitError, UndecidedError
from exactgeo.progress import progress

Result = TypeVar("Result")
Search: TypeAlias = Generator[int, None, Result]

# The cost that a search names when it can go no further, so that its turn never comes again.
NEVER = 10**30


class Exhausted(Exception):
    """The next piece of work costs more steps than are left."""


def read_budget(budget: int) -> int:
    return min(count(budget, "budget", 1), 10**20)


def run(search: Search[Result], budget: int | None) -> tuple[Result, int]:
    """Return the result, and the steps that it took."""
    spent = 0
    with progress(None, "steps") as advance:
        while True:
            try:
                spent += (steps := next(search))
            except StopIteration as stop:
                return stop.value, spent
            if budget is not None and spent > budget:
                raise Exhausted
            advance(steps)


def within(search: Search[Result], budget: int) -> tuple[Result, int]:
    """Run a search that may not end, or raise `UndecidedError`."""
    try:
        return run(search, budget)
    except Exhausted:
        raise UndecidedError(f"the budget of {budget:,} steps ran out; raise budget") from None
    except LimitError as error:
        raise UndecidedError(f"on the way, {error}") from None


def race(*searches: Search[Result]) -> Search[Result]:
    """Return the result of the search that finishes first."""
    result: Result = yield from _in_turns(searches, lambda result: True)
    return result


def patiently(search: Search[Result]) -> Search[Result]:
    """Hold back a search's `LimitError` until its rivals can go no further either."""
    try:
        return (yield from search)
    except LimitError:
        yield NEVER // 2
        raise


def first_found(searches: Iterable[Search[Result | None]]) -> Search[Result | None]:
    """Return the first result that is not `None`, if there is one."""
    result: Result | None = yield from _in_turns(searches, lambda result: result is not None)
    return result


def _in_turns(searches: Iterable[Search[Result]], is_final: Callable[[Result], bool]) -> Search[Any]:
    """Always advance the search that will have spent least afterwards."""
    waiting = [(0, number, 0, search) for number, search in enumerate(searches)]
    while waiting:
        total, number, cost, search = waiting[0]
        if cost:
            yield cost
        try:
            cost = next(search)
        except StopIteration as stop:
            if is_final(stop.value):
                return stop.value
            heapq.heappop(waiting)
        else:
            heapq.heapreplace(waiting, (total + cost, number, cost, search))
    return None
