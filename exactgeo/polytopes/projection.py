"""The nearest point of an intersection of half-spaces, in a few dimensions."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any

from flint import fmpz_mat

from exactgeo.polytopes.vectors import Vector, dot, primitive


def nearest_point(target: Vector, rows: Sequence[Vector]) -> Vector | None:
    """Return the homogeneous point nearest to `target` that meets every row, or `None` if there is none.

    This is Seidel's recursion: if a row excludes the best point so far, the next best lies on the row's plane.
    """
    shuffled = list(rows)
    Random(0).shuffle(shuffled)

    def solve(count: int, planes: list[Vector]) -> Vector | None:
        best = _projected(target, planes) if planes else target
        for i in range(count):
            if best is None:
                break
            if dot(shuffled[i], best) < 0:
                best = solve(i, [*planes, shuffled[i]])
        return best

    return solve(len(shuffled), [])


def _projected(target: Vector, planes: Sequence[Vector]) -> Vector | None:
    """Project onto all the planes. The last misses a point on the others, so with dependent normals none is shared."""
    normals: Any = fmpz_mat([list(plane[1:]) for plane in planes])
    gram = normals * normals.transpose()
    if not gram.det():
        return None
    steps, scale = (normals.transpose() * gram.solve(fmpz_mat([[dot(p, target)] for p in planes]))).numer_denom()
    return primitive([x * int(scale) - int(step) for x, step in zip(target, [0, *steps.entries()])])
