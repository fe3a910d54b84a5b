"""From a kind, a seed and an index to a case. Nothing else enters, so cases can be made anywhere, in any order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from exactgeo.errors import UndecidedError, blame
from exactgeo.reference import close, inputs
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import CLOSE, Answered, Inputs, Kind, Partner
from exactgeo.reference.selection import Selection
from exactgeo.reference.variations import MOVED
from exactgeo.results import Json

# A prime above any number of families, so that every family meets every scale.
_SCALES = (None, None, None, "huge", None, None, "tiny", None, None, "far", None)


class Question(NamedTuple):
    id: str
    flags: list[str]
    inputs: Inputs
    answer: Answered | None = None  # If building the question has found it already.
    solve: Callable[[], Answered] | None = None  # If the inputs only name what is asked about.


class Index(NamedTuple):
    """Which case to generate. Those of the family `close` are numbered apart, so that they displace no other."""

    number: int
    is_close: bool = False


def indices(kind: Kind, families: Sequence[str], selection: Selection) -> Iterator[Index]:
    """Yield two cases of each of these families in turn. A case keeps its index whichever others are chosen."""
    period = 2 * len(kind.families)
    allowed = [index for index in range(period) if selection.allows([_family(kind, index), *[MOVED] * (index % 2)])]
    chosen = [index for index in allowed if _family(kind, index) in families]
    has_close = CLOSE in families and selection.allows([CLOSE], close.WIDEST_MARGIN)
    for turn in count() if chosen or has_close else ():
        yield from (Index(turn * period + index) for index in chosen)
        if has_close:
            numbers = 2 * turn, 2 * turn + 1
            yield from (Index(number, True) for number in numbers if close.widest(number) >= selection.margin)


def _family(kind: Kind, index: int) -> str:
    return list(kind.families)[index // 2 % len(kind.families)]


def question(kind: Kind, seed: int, index: Index) -> Question:
    """Return a generated case's question. Outside `close`, an odd one is its predecessor, moved by a unit."""
    number = index.number
    if index.is_close and kind.close:
        name = f"{kind.name}-{seed}-{CLOSE}-{number}"
        return Question(name, [CLOSE], *close.steered(kind.close, kind.answer, name, number))
    flags, twins = _twins(kind, seed, number // 2)
    return Question(f"{kind.name}-{seed}-{number}", [*flags, *[MOVED] * (number % 2)], twins[number % 2])


@lru_cache(maxsize=1)
def _twins(kind: Kind, seed: int, pair: int) -> tuple[list[str], list[Inputs]]:
    draws = Draws(f"{kind.name}/{seed}/{pair}")
    flags, scale = [_family(kind, 2 * pair)], _SCALES[pair % len(_SCALES)]
    shapes = kind.families[flags[0]](draws)
    if scale and (scaled := kind.rescale(shapes[: kind.spatial], scale, draws)):
        shapes[: kind.spatial] = scaled
        flags.append(scale)
    # What was built at the second curve's start must be met at its end too.
    is_reversed = Partner.ANOTHER in kind.partners and draws.one_in(2)
    twins = [shapes, kind.nudge(shapes, draws)]
    if is_reversed:
        twins = [[a, inputs.bezier(b["points"][::-1], b.get("weights", [])[::-1])] for a, b in twins]
    return flags, twins


def flags_of(kind: Kind, asked: Question) -> list[str]:
    return [*asked.flags, *kind.flags(asked.inputs), *["rational"] * any(map(inputs.is_rational, asked.inputs))]


def answer_of(kind: Kind, asked: Question) -> Answered:
    try:
        with blame(f"case {asked.id}"):
            return asked.answer or (asked.solve() if asked.solve else kind.answer(*asked.inputs))
    except UndecidedError as error:
        raise UndecidedError(f"case {asked.id}: {error}", error.bounds) from None


def selected(kind: Kind, asked: Question, selection: Selection) -> Question | None:
    """Return the question if it is wanted, with its answer if that was needed to tell."""
    if not selection.allows(flags_of(kind, asked)):
        return None
    if not selection.margin:
        return asked
    answer = answer_of(kind, asked)
    return asked._replace(answer=answer) if answer[1] >= selection.margin else None


def answered(kind: Kind, asked: Question) -> Json:
    (expected, margin), flags = answer_of(kind, asked), flags_of(kind, asked)
    return {"id": asked.id, "flags": flags, "margin": margin, "inputs": asked.inputs, "expected": expected}
