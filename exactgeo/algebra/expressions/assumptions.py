"""What a user's SymPy symbols assume, such as being real. To SymPy, a symbol with other assumptions is another symbol.

Here a variable is its name, and no assumption is used. They travel with the name itself, which is equal to the plain
one, so that they reach every result made from that symbol and no other.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeAlias

Assumptions: TypeAlias = Mapping[str, bool]


class _Assuming(str):
    """A name, or an expression's text, with the assumptions of the names in it."""

    by_name: dict[str, Assumptions]


def assuming(name: str, assumptions: Assumptions) -> str:
    """Return the name, with these assumptions."""
    return _annotated(name, {name: dict(assumptions)} if assumptions else {})


def assumptions_of(name: str) -> Assumptions:
    return name.by_name.get(name, {}) if isinstance(name, _Assuming) else {}


def keeping(text: str, sources: Iterable[object]) -> str:
    """Return text from which the parser will read the sources' names with their assumptions."""
    return _annotated(text, _gathered(sources))


def adopting(names: tuple[str, ...], sources: Iterable[object]) -> tuple[str, ...]:
    """Return the names, each that has no assumptions with those of its first namesake in the sources."""
    if not (known := _gathered(sources)):
        return names
    return tuple(name if assumptions_of(name) else assuming(name, known.get(name, {})) for name in names)


def _gathered(sources: Iterable[object]) -> dict[str, Assumptions]:
    known: dict[str, Assumptions] = {}
    for source in sources:
        if isinstance(source, _Assuming):
            known = source.by_name | known
    return known


def _annotated(text: str, by_name: dict[str, Assumptions]) -> str:
    if not by_name:
        return text
    result = _Assuming(text)
    result.by_name = by_name
    return result
