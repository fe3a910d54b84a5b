"""From a kind, a seed and an index to a case. Nothing else enters, so cases can be made anywhere, in any order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from exactgeo.errors import UndecidedError, blame
from exactgeo.reference import close, inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import CLOSE, Answered, Inputs, Kind, Partner, load
from exactgeo.reference.variations import rescaled
from exactgeo.results import Json

MOVED = "ulp"
# A prime above any number of families, so that every family meets every scale.
_SCALES = (None, None, None, "huge", None, None, "tiny", None, None, "far", None)


class Question(NamedTuple):
    id: str
    flags: list[str]
    inputs: Inputs
    answer: Answered | None = None  # If building the question has found it already.


class Index(NamedTuple):
    """Which case to generate. Those of the family `close` are numbered apart, so that they displace no other."""

    number: int
    is_close: bool = False


def indices(kind: Kind, families: Sequence[str]) -> Iterator[Index]:
    """Yield two cases of each of these families in turn. A case keeps its index whichever families are chosen."""
    period = 2 * len(kind.families)
    chosen = [index for index in range(period) if _family(kind, index) in families]
    for turn in count():
        yield from (Index(turn * period + index) for index in chosen)
        if CLOSE in families:
            yield from (Index(2 * turn, True), Index(2 * turn + 1, True))


def _family(kind: Kind, index: int) -> str:
    return list(kind.families)[index // 2 % len(kind.families)]


def question(kind: Kind, seed: int, index: Index) -> Question:
    """Return a generated case's question. Outside `close`, an odd one is its predecessor, moved by a unit."""
    number = index.number
    if index.is_close and kind.close:
        name = f"{kind.name}-{seed}-{CLOSE}-{number}"
        return Question(name, [CLOSE], *close.steered(kind.close, kind.answer, name, number))
    flags, twins = _twins(kind.name, seed, number // 2)
    return Question(f"{kind.name}-{seed}-{number}", [*flags, *[MOVED] * (number % 2)], twins[number % 2])


@lru_cache(maxsize=1)
def _twins(name: str, seed: int, pair: int) -> tuple[list[str], list[Inputs]]:
    kind, draws = load(name), Draws(f"{name}/{seed}/{pair}")
    family, scale = _family(kind, 2 * pair), _SCALES[pair % len(_SCALES)]
    shapes = kind.families[family](draws)
    if scale:
        shapes[: kind.spatial] = rescaled(shapes[: kind.spatial], scale, draws)
    # What was built at the second curve's start must be met at its end too.
    is_reversed = Partner.ANOTHER in kind.partners and draws.one_in(2)
    twins = [shapes, kind.nudge(shapes, draws)]
    if is_reversed:
        twins = [[a, inputs.bezier(b["points"][::-1], b.get("weights", [])[::-1])] for a, b in twins]
    return [family, scale] if scale else [family], twins


def answered(kind: Kind, asked: Question) -> Json:
    try:
        with blame(f"case {asked.id}"):
            expected, margin = asked.answer or kind.answer(*asked.inputs)
    except UndecidedError as error:
        raise UndecidedError(f"case {asked.id}: {error}", error.bounds) from None
    flags = [*asked.flags, *kind.flags(asked.inputs), *["rational"] * any(map(inputs.is_rational, asked.inputs))]
    return {"id": asked.id, "flags": flags, "margin": margin, "inputs": asked.inputs, "expected": expected}
