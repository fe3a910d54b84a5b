"""The catalogue: every chapter's entries, by name."""

from __future__ import annotations

from difflib import get_close_matches

from exactgeo.errors import InputError, quote
from exactgeo.theorems import classical, convex_domains, curves, implicitization, minvo, nets, proximity
from exactgeo.theorems.outcome import Outcome
from exactgeo.theorems.theorem import Theorem

_CHAPTERS = (classical, curves, nets, convex_domains, implicitization, minvo, proximity)
_THEOREMS: dict[str, Theorem] = {theorem.name: theorem for module in _CHAPTERS for theorem in module.chapter}


def names() -> list[str]:
    """Return the catalogue's names. A false statement follows its corrected form, and ends in "_as_printed"."""
    return list(_THEOREMS)


def describe(name: str) -> Theorem:
    """Return an entry, with its `statement`, `source` and default `sizes`.

    >>> describe("partition_of_unity").sizes
    {'degree': 4}
    """
    if not isinstance(name, str) or name not in _THEOREMS:
        close = get_close_matches(name[:100], _THEOREMS, 3, 0.5) if isinstance(name, str) else []
        hint = f"did you mean {' or '.join(close)}?" if close else "names() and `exactgeo theorems --list` list them"
        raise InputError(f"no theorem is named {quote(name)}; {hint}")
    return _THEOREMS[name]


def takes_size(theorem: Theorem, size: str) -> bool:
    return size in theorem.sizes or (size == "instances" and theorem._takes_instances)


def verify(name: str, **sizes: int) -> Outcome:
    """Prove, check or refute an entry of the catalogue, and say which it was.

    Each size has a greatest value, which an error names; several near theirs can take minutes. Entries that earlier
    releases checked on `instances`, and that are now proved, accept that size and ignore it. In
    `bspline_partition_of_unity` and `knot_insertion` the inner knots are symbols while `degree` + `spans` is at most 7.

    >>> verify("partition_of_unity", degree=7)
    <proved for all t, at degree = 7>
    """
    return describe(name)._verify(sizes)
