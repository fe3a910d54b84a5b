"""Walks over the references between a file's entities. They use no recursion, so a chain may be of any length."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from exactgeo.io.faults import BrokenReferenceError

Name = TypeVar("Name")


def require_no_cycle(references: Mapping[Name, Sequence[Name]], where: Callable[[Name], str]) -> None:
    for name, words in cycles(references):
        raise BrokenReferenceError(f"{where(name)} {words}")


def cycles(references: Mapping[Name, Sequence[Name]]) -> Iterator[tuple[Name, str]]:
    """Yield entities that lead back to themselves, with words that say how. Every cycle holds one of them."""
    found: set[Name] = set()
    unvisited = dict(references)
    for root in references:
        if root not in unvisited:
            continue
        trail = {root: iter(unvisited.pop(root))}
        stack = [root]
        while stack:
            for target in trail[stack[-1]]:
                if target in unvisited:
                    trail[target] = iter(unvisited.pop(target))
                    stack.append(target)
                    break
                if target in trail and target not in found:
                    found.add(target)
                    cycle = [*map(str, stack[stack.index(target) :]), str(target)]
                    shown = " -> ".join(cycle if len(cycle) < 8 else [*cycle[:3], "...", *cycle[-2:]])
                    yield target, f"has a circular reference: {shown}"
            else:
                del trail[stack.pop()]


def reached(roots: Iterable[Name], references: Mapping[Name, Sequence[Name]], stop: Container[Name] = ()) -> set[Name]:
    """Return the roots and all that they lead to, without entering anything in `stop`."""
    found: set[Name] = set()
    pending = list(roots)
    while pending:
        if (name := pending.pop()) not in found and name not in stop:
            found.add(name)
            pending += references.get(name, ())
    return found
