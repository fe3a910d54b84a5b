"""`ray` on a file's solids, or on one trimmed face."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.interval import Interval
from exactgeo.brep.rays import SolidHit, first_hit, hits
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.cli import common
from exactgeo.cli.values import words
from exactgeo.errors import InputError, UndecidedError, quote
from exactgeo.results import Json, exact_json

if TYPE_CHECKING:
    from exactgeo.batch.arrays import Doubles

Point = Sequence[Fraction]
Targets = Mapping[str, Solid | SolidFace]


class Found(NamedTuple):
    """Each hit, in order, and each stretch that lies in faces, with the name of its solid."""

    hits: list[tuple[str, SolidHit]]
    overlaps: list[tuple[str, tuple[Algebraic, Algebraic]]]
    is_first: bool

    def document(self) -> Json:
        found = [exact_json(hit) | {"solid": name} for name, hit in self.hits]
        if self.is_first:
            return {"hit": found[0] if found else None}
        return {"finite": not self.overlaps, "hits": found, "overlaps": exact_json([ends for _, ends in self.overlaps])}

    def lines(self) -> list[str]:
        if self.is_first and not self.hits:
            return ["no hit"]
        if self.is_first:
            ((name, hit),) = self.hits
            return [f"t = {words(hit.t)}", f"point = {words(hit.point)}", f"on {_place(name, hit)}"]
        return [
            f"{len(self.hits)} hit{'s' * (len(self.hits) != 1)}",
            *(f"  t = {words(hit.t)}, at {words(hit.point)}, on {_place(name, hit)}" for name, hit in self.hits),
            *(f"  the ray lies in faces of {name} from t = {words(a)} to {words(b)}" for name, (a, b) in self.overlaps),
        ]


def read_targets(arguments: Namespace) -> Targets:
    """Return the solids that the arguments name, or the one face. There are none if they name another shape."""
    solids = common.read_solids(arguments.shape, arguments) if arguments.piece is None else {}
    if solids and (arguments.certificate is not None or arguments.plot is not None):
        raise InputError("a ray at a solid has no certificate and no picture; name a surface, as FILE#NAME")
    return with_face(solids, arguments.face, arguments.shape)


def with_face(solids: Mapping[str, Solid], wanted: str | None, reference: str) -> Targets:
    """Return the one face that `--face` names, under its solid's name; or else the solids."""
    if wanted is None:
        return solids
    if len(solids) != 1:
        raise InputError(f"--face needs one solid, but {reference} has {len(solids)}; write FILE#NAME")
    ((name, solid),) = solids.items()
    for face in solid.faces:
        if face.name == wanted.removeprefix("#"):
            return {name: face}
    some = ", ".join(face.name for face in solid.faces[:6]) + ", ..." * (len(solid.faces) > 6)
    raise InputError(f"the solid {name} has no face {quote(wanted)}; it has {some}")


def ask(targets: Targets, origin: Point, direction: Point, is_first: bool) -> Found:
    if not is_first:
        every = {name: hits(target, origin, direction) for name, target in targets.items()}
        found = sorted(((name, hit) for name, own in every.items() for hit in own), key=lambda each: each[1].t)
        stretches = [(name, (a, b)) for name, own in every.items() for a, b in own.overlaps if b is not None]
        return Found(found, stretches, False)
    found, gaps = [], []
    for name, target in targets.items():
        try:
            found += [(name, hit)] if (hit := first_hit(target, origin, direction)) else []
        except UndecidedError as error:
            known = error.bounds
            gaps.append(
                (known.lower if isinstance(known, Interval) else known[0] if isinstance(known, tuple) else 0, error)
            )
    found = sorted(found, key=lambda each: each[1].t)[:1]
    for lower, doubt in gaps:  # A gap that is behind another solid hides nothing.
        if not (found and found[0][1].t < lower):
            raise doubt
    return Found(found, [], True)


def first_bounds(
    targets: Targets, origins: Sequence[Point], directions: Sequence[Point], tol: str
) -> tuple[Doubles, Doubles]:
    import numpy as np

    from exactgeo import batch

    found = np.full((2, len(origins)), math.inf)
    for target in targets.values():
        found = np.minimum(found, batch.first_hits(target, origins, directions, tol=tol))
    return found[0], found[1]


def _place(name: str, hit: SolidHit) -> str:
    return f"{f'edge {hit.edge}' if hit.edge else f'face {hit.face}'} of {name}"
