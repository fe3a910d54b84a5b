"""A curve as `kernels.projection` reads it. Every entry is computed exactly, and rounded once."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import comb

import numpy as np
from flint import fmpz_poly

from exactgeo.algebra.numbers import floor_log2, over_common_denominator
from exactgeo.kernels.errorfree import split
from exactgeo.kernels.projection import HIGHEST_DEGREE, Tables
from exactgeo.queries.distance.doubles import at_least
from exactgeo.queries.distance.parts import StandIn


def tables_of(pieces: Sequence[StandIn]) -> Tables | None:
    """Return the tables, or `None` unless every piece is a curve that doubles can hold."""
    if any(piece.part.axes != 1 or len(piece.part.landmarks()) > HIGHEST_DEGREE + 1 for piece in pieces):
        return None
    columns = list(zip(*(point for piece in pieces for point in piece.part.landmarks())))
    if max(abs(column[0]) for column in columns) > 2**800:
        return None
    origin = [Fraction(float(column[0])) for column in columns]
    extent = max(max(max(column) - o, o - min(column)) for column, o in zip(columns, origin))
    if not 2.0**-800 < extent < 2.0**800:
        return None
    scale = Fraction(2) ** -(floor_log2(extent) + 1)
    entries = [_entries(piece, origin, scale) for piece in pieces]
    sizes = np.array([(len(net[0]), len(slopes[0])) for _, net, slopes in entries], np.int64)
    reals = np.array([real for real, _, _ in entries])
    if not (reals[:, 1].min() > 2.0**-100 and reals[:, 0].max() < 2.0**100):
        return None
    count, terms, (longest, highest) = len(pieces), len(origin) + 1, sizes.max(axis=0)
    nets, slopes = np.zeros((count, terms, longest, 3)), np.zeros((count, terms, highest))
    binomials = np.zeros((count, highest))
    for k, ((_, net, slope), (size, order)) in enumerate(zip(entries, sizes.tolist())):
        nets[k, :, :size], slopes[k, :, :order] = net, slope
        binomials[k, : order - 1] = [float(comb(order - 2, i)) for i in range(order - 1)]
    return Tables(sizes, reals, nets, slopes, binomials, np.array(list(map(float, origin))), float(scale))


def _entries(
    piece: StandIn, origin: Sequence[Fraction], scale: Fraction
) -> tuple[tuple[float, float], list[list[tuple[float, float, float]]], list[list[float]]]:
    """In the variable t / (1 - t), Bernstein coefficients times their binomials multiply as polynomials do."""
    *coordinates, weights = (net.values for net in piece.part.piece.nets)  # type: ignore[union-attr]
    (*shifts, factor), below = over_common_denominator([*(o * scale for o in origin), scale])
    rows = [[x * factor - w * shift for x, w in zip(row, weights)] for row, shift in zip(coordinates, shifts)]
    rows.append([w * below for w in weights])
    unit, n = max(rows[-1]), len(weights) - 1
    net = [[(*split(x * comb(n, i), unit), x / unit) for i, x in enumerate(row)] for row in rows]
    *numerators, denominator = map(_scaled, rows)
    if min(weights) == max(weights):
        tangents, order, power = [_scaled([n * (b - a) for a, b in pairwise(row)]) for row in rows[:-1]], 2 * n - 1, 2
    else:
        tangents = [x.derivative() * denominator - x * denominator.derivative() for x in numerators]
        order, power = 3 * n - 2, 3
    terms = [*(denominator * each for each in tangents), sum(map(fmpz_poly.__mul__, numerators, tangents), fmpz_poly())]
    divisors = [comb(order, k) * unit**power for k in range(order + 1)] or [1]
    slopes = [[int(term[k]) / divisor for k, divisor in enumerate(divisors)] for term in terms]
    return (
        (at_least(Fraction(piece.radius) * scale) if piece.radius < np.inf else np.inf, min(rows[-1]) / unit),
        net,
        slopes,
    )


def _scaled(row: Sequence[int]) -> fmpz_poly:
    return fmpz_poly([x * comb(len(row) - 1, i) for i, x in enumerate(row)])
