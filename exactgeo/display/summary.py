"""What IPython prints: the `repr` if it is short, and else a line about the thing."""

from __future__ import annotations

from collections.abc import Sized

_LONGEST = 1_200
_FACTS = ("dimension", "degree", "degrees")
_COUNTS = ("segments", "vertices", "knots", "terms", "crossings", "overlaps", "parameters")


def summary(thing: object) -> str:
    if len(text := repr(thing)) <= _LONGEST:
        return text
    facts = [f"{name} {getattr(thing, name)}" for name in _FACTS if hasattr(thing, name)]
    counted = getattr(thing, "polynomial", thing) if hasattr(thing, "dimension") else thing
    is_grid = hasattr(thing, "degrees")
    facts += [f"{len(getattr(counted, name)):,} {name}" for name in _COUNTS if hasattr(counted, name) and not is_grid]
    facts += [f"{len(thing):,} items"] if isinstance(thing, Sized) else []
    return f"<{type(thing).__name__}: {', '.join(facts) or text[:60] + '...'}; repr() gives all of it>"


def is_short(thing: object) -> bool:
    return len(repr(thing)) <= _LONGEST
