"""Certificates about a convex domain."""

from __future__ import annotations

from bisect import bisect_left

from exactgeo.algebra.numbers import to_text
from exactgeo.errors import InputError
from exactgeo.polytopes.linear_programs import linear_program
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import Vector, negated
from exactgeo.queries.convex_domains.conditions import Conditions
from exactgeo.queries.convex_domains.inner_outer import InnerOuter
from exactgeo.results import Json, envelope

# A necessary condition: its row, whether it is strict, and where the checker finds it.
Cut = tuple[Vector, bool, Json]


def inner_certificate(conditions: Conditions, inner: Polytope) -> Json:
    """The checker tests the vertices itself, so it needs no evidence."""
    if inner.affine_dimension < inner.dimension:
        raise InputError("the inner polytope has no interior, so there is nothing to certify")
    claim = {**_question(conditions), "vertices": inner.to_json()["vertices"]}
    return envelope("domain_inner", [conditions.given.to_json()], claim, {})


def needed_cuts(polytopes: InnerOuter, last: Vector | None) -> list[Cut]:
    """Return the conditions that shaped the outer polytope, and the strict one `last` that fails on all of it."""
    cuts: dict[Vector, Cut] = {}
    for row, samples in polytopes.samples.items():
        sample = next((sample for sample in samples if sample.is_strict()), samples[0])
        cuts[row] = row, sample.is_strict(), sample.to_json()
    for t, row in polytopes.conditions.corners:
        cuts.setdefault(row, (row, False, {"corner": to_text(t)}))
    for number, row in enumerate(polytopes.conditions.walls()):
        cuts.setdefault(row, (row, False, {"wall": number}))
    return [cuts[row] for row in (*polytopes.outer.rows, last) if row in cuts]


def empty_certificate(conditions: Conditions, cuts: list[Cut]) -> Json:
    """By Motzkin's theorem, some of the conditions add up to 0 > 0 or to -1 ≥ 0."""
    cuts = _essential(cuts)
    constants, *normals = zip(*(row for row, _, _ in cuts))
    units = [[-int(i == j) for j in range(len(cuts))] for i in range(len(cuts))]
    matrix = [*units, *normals, *map(negated, normals), constants, [row[0] - strict for row, strict, _ in cuts]]
    best = linear_program([1] * len(cuts), matrix, [0] * (len(matrix) - 1) + [-1])
    assert best is not None, "the cuts leave no place"
    terms = [
        {**source, "row": [to_text(factor * x) for x in row]}
        for (row, _, source), factor in zip(cuts, best.point)
        if factor
    ]
    claim = {**_question(conditions), "box": [list(map(to_text, ends)) for ends in conditions.box]}
    return envelope("domain_empty", [conditions.given.to_json()], claim, {"conditions": terms})


def _essential(cuts: list[Cut]) -> list[Cut]:
    """Return a few that leave no place. The last of the shortest such prefix is needed, so keep it and repeat."""
    kept: list[Cut] = []
    while length := bisect_left(range(len(cuts)), True, key=lambda n: _leave_no_place(kept + cuts[:n])):
        *cuts, last = cuts[:length]
        kept.append(last)
    return kept


def _leave_no_place(cuts: list[Cut]) -> bool:
    """Maximise, up to 1, the slack that all the strict conditions share."""
    if not cuts:
        return False
    slack = [0] * (len(cuts[0][0]) - 1) + [1]
    matrix = [slack, *([*negated(row[1:]), int(strict)] for row, strict, _ in cuts)]
    best = linear_program(slack, matrix, [1, *(row[0] for row, _, _ in cuts)], maximize=True)
    return best is None or best.value <= 0


def _question(conditions: Conditions) -> Json:
    return {"index": conditions.index, "sign": conditions.sign, "interval": list(map(to_text, conditions.interval))}
