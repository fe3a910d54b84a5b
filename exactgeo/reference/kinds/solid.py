"""Whether a point is inside a solid, outside it or on it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Field, Holds, Inputs, Kind, Partner
from exactgeo.reference.space import parts
from exactgeo.reference.space.probes import FAMILIES, Point, Probes
from exactgeo.results import Json


@cache
def _probes(name: str) -> Probes:
    return Probes(name, parts.own_part(name).solid)


def _on_a_part(family: Callable[[Probes, Draws], Point], draws: Draws) -> Inputs:
    return _probes(draws.choice(parts.NAMES)).drawn(family, draws)


def _face(probes: Probes, draws: Draws) -> Point:
    return draws.choice(parts.own_part(probes.name).marks)


def _close(draws: Draws, gap: float) -> Inputs:
    return _probes(draws.choice(parts.NAMES)).close(draws, gap)


def _answer(shape: Json, at: Json) -> Answered:
    return _probes(shape["name"]).answer(shape, at)


KIND = Kind(
    name="solid",
    types=("solid",),
    partners=(Partner.POINT,),
    fields=(Field("location", Holds.WORD, "Inside, outside or boundary."),),
    needs=("location",),
    families={name: partial(_on_a_part, family) for name, family in {**FAMILIES, "face": _face}.items()},
    close=_close,
    answer=_answer,
    rescale=lambda *_: None,
    files=parts.files,
)
