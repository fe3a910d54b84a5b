"""A search, in doubles, for a positive definite Gram matrix of a quartic. It proposes, and proves nothing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_ROUNDS = 300
_MARGIN = 0.02


def propose_shifts(lower: Sequence[Sequence[float]], triples: Sequence[Sequence[tuple[int, int]]]) -> list[list[float]]:
    """Return what to add at the first two places of each triple. The third loses their sum.

    Douglas-Rachford iteration between those matrices and the ones whose eigenvalues are at least `_MARGIN`.
    """
    start = np.array([[*row, *[0.0] * (len(lower) - len(row))] for row in lower])
    places = tuple(np.moveaxis(np.array(triples), 2, 0))
    current = start
    for _ in range(_ROUNDS):
        shifts = (current - start)[places]
        shifts -= shifts.mean(axis=1, keepdims=True)
        candidate = start.copy()
        candidate[places] += shifts
        if np.linalg.eigvalsh(candidate)[0] > _MARGIN / 10:
            break
        values, vectors = np.linalg.eigh(2 * candidate - current)
        current = current + np.tril((vectors * np.maximum(values, _MARGIN)) @ vectors.T) - candidate
    proposal: list[list[float]] = shifts[:, :2].tolist()
    return proposal
