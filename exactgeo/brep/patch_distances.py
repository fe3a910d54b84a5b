"""How far rational spans stray from surfaces that are made of patches.

A span C is matched with a polynomial path q in one patch S. Its Bernstein coefficients are clamped to the unit square,
so S(q(t)) is on the patch whatever they are, and |C(t) - S(q(t))| is at least the distance. That is bounded in balls.
The path itself is only proposed: it interpolates the feet of perpendiculars, which Newton's method finds in doubles.
This is the matching of `hausdorff`, for thousands of spans at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.ball_arrays import Balls, Doubles, convolution
from exactgeo.brep.ball_nets import Indices, bernstein_values, greatest_distance, scaled, span_points

DEGREE = 6
# Chebyshev's points, in 256ths. None is at an end, where a pole may leave a parameter free.
NODES = np.array([3, 28, 72, 128, 184, 228, 253]) / 256
_MIDDLE = DEGREE // 2
_PAIRS_AT_ONCE = 2**18
_FAR = 2.0**-14


class Match(NamedTuple):
    """`upper` is proved for each span. `estimates`, one row a node, are rough distances, or zero where none is known.

    `crossings` holds the index and the local parameter of each place where a span's feet leave its patch, and
    `overshoots` how far beyond the border they go.
    """

    upper: Doubles
    estimates: Doubles
    crossings: tuple[Indices, Doubles]
    overshoots: Doubles


class PatchTable:
    """Surfaces whose patches have the same degrees. Each is given as `face_patches` returns it."""

    def __init__(self, surfaces: Sequence[Balls]) -> None:
        flat = [nets.rearranged(lambda x: x.reshape(*x.shape[:3], -1)) for nets in surfaces]
        self.nets = Balls.joined(np.concatenate, flat, -1)
        self.starts = np.cumsum([0, *(nets.middle.shape[-1] for nets in flat)])
        points = self.nets.middle[:, :, :3] / self.nets.middle[:, :, 3:]
        self._least, self._greatest = points.min(axis=(0, 1)), points.max(axis=(0, 1))
        self._extents = (self._greatest - self._least).sum(axis=0)
        self.sizes: Doubles = np.maximum.reduceat(abs(points).max(axis=(0, 1, 2)), self.starts[:-1])

    def feet(self, points: Doubles, which: Indices) -> tuple[Indices, Doubles, Doubles]:
        """Return for each point, roughly, a nearest patch of its surface, the parameters there, and the distance."""
        count = len(which)
        patches, places, distances = np.zeros(count, int), np.zeros((2, count)), np.full(count, np.inf)
        # First the patch whose box is nearest; then those whose boxes are nearer than what that gave. A point that is
        # still far may have been led to another fold of the surface, and starts again from many places.
        for stage in range(3):
            is_far = distances > _FAR * self._extents[patches]
            reach = None if not stage else distances if stage == 1 else np.where(is_far, distances, 0)
            if stage == 2 and not is_far.any():
                break
            rows, candidates = self._candidates(points, which, reach)
            is_new = candidates != patches[rows] if stage == 1 else is_far[rows] | (not stage)
            rows, candidates = rows[is_new], candidates[is_new]
            if len(rows):
                nets, targets = self.nets.middle[..., candidates], points[:, rows]
                found, gaps = _descend(nets, targets[:, None], _seeds(nets, targets, 16 if stage == 2 else 2), 0.0)
                seeds, gaps = gaps.argmin(axis=0), gaps.min(axis=0)
                order = np.lexsort((gaps, rows))
                best = order[np.diff(rows[order], prepend=-1) != 0]
                best = best[(not stage) | (gaps[best] < distances[rows[best]])]
                at = rows[best]
                patches[at], places[:, at], distances[at] = candidates[best], found[:, seeds[best], best], gaps[best]
        return patches, places, distances

    def _candidates(self, points: Doubles, which: Indices, reach: Doubles | None) -> tuple[Indices, Indices]:
        rows, patches = [], []
        for surface in np.unique(which).tolist():
            own, (start, stop) = np.flatnonzero(which == surface), self.starts[surface : surface + 2].tolist()
            if stop - start == 1:
                rows.append(own)
                patches.append(np.full(len(own), start))
                continue
            least, greatest = self._least[:, None, start:stop], self._greatest[:, None, start:stop]
            for block in np.array_split(own, 1 + len(own) * (stop - start) // _PAIRS_AT_ONCE):
                at = points[:, block, None]
                outside = np.maximum(np.maximum(least - at, at - greatest), 0)
                squares = (outside * outside).sum(axis=0)
                if reach is None:
                    near, chosen = np.arange(len(block)), squares.argmin(axis=1)
                else:
                    near, chosen = np.nonzero(squares < (reach[block] * reach[block])[:, None])
                rows.append(block[near])
                patches.append(start + chosen)
        return np.concatenate(rows), np.concatenate(patches)

    def match(self, spans: Balls, which: Indices) -> Match:
        points = span_points(spans.middle, NODES)
        patches, places, distances = self.feet(points[:, _MIDDLE], which)
        nets = self.nets[..., patches]
        free, estimates = _descend(nets.middle, points, np.repeat(places[:, None], len(NODES), axis=1), 0.5)
        is_outside, held = ((free < 0) | (free > 1)).any(axis=0), free.copy()
        if (leaving := is_outside.any(axis=0)).any():
            start = np.clip(free[..., leaving], 0, 1)
            held[..., leaving], _ = _descend(nets.middle[..., leaving], points[..., leaving], start, 0.0)
        # A foot that is far from the middle's is more likely a stray than a sign of a gap.
        estimates = np.where(is_outside | (estimates > 4 * distances), 0, estimates)
        estimates[_MIDDLE] = distances
        path = np.clip(np.nan_to_num(_interpolated(held)), 0, 1)
        upper = greatest_distance(scaled(spans), _composed(nets, path))
        rows, shares, beyond = _crossings(_interpolated(free))
        return Match(upper, estimates, (rows, shares), beyond * self._extents[patches[rows]])


def patch_jets(nets: Doubles, places: Doubles) -> tuple[Doubles, Doubles, Doubles]:
    """Return rough points and both derivatives, each of shape (3, k, count), at places of shape (2, k, count)."""
    (across, across_rate), (along, along_rate) = (_basis(size - 1, t) for size, t in zip(nets.shape, places))
    rows, rates = (sum(nets[:, j, :, None] * each[j] for j in range(len(each))) for each in (along, along_rate))
    value, du, dv = ((a * b[:, None]).sum(axis=0) for a, b in ((rows, across), (rows, across_rate), (rates, across)))
    point = value[:3] / value[3]
    return point, (du[:3] - point * du[3]) / value[3], (dv[:3] - point * dv[3]) / value[3]


def _basis(degree: int, t: Doubles) -> tuple[Doubles, Doubles]:
    values, rates = np.zeros((2, degree + 1, *t.shape))
    if not degree:
        return values + 1, rates
    lower = bernstein_values(degree - 1, t)
    values[:-1], rates[:-1] = lower * (1 - t), -degree * lower
    values[1:] += lower * t
    rates[1:] += degree * lower
    return values, rates


def _seeds(nets: Doubles, points: Doubles, count: int) -> Doubles:
    """Return the nearest few places of a grid on each patch."""
    us, vs = ((np.arange(size + 2) + 0.25) / (size + 1.5) for size in nets.shape[:2])
    rows = (bernstein_values(len(nets) - 1, us)[:, :, None, None, None] * nets[:, None]).sum(axis=0)
    along = bernstein_values(nets.shape[1] - 1, vs)
    grid = sum(rows[:, j, None] * along[j, :, None, None] for j in range(len(along)))
    offsets = grid[:, :, :3] / grid[:, :, 3:] - points  # type: ignore[index]
    best = (offsets * offsets).sum(axis=2).reshape(len(us) * len(vs), -1).argsort(axis=0, kind="stable")[:count]
    return np.array([us[best // len(vs)], vs[best % len(vs)]])


def _descend(nets: Doubles, points: Doubles, places: Doubles, margin: float) -> tuple[Doubles, Doubles]:
    """Return feet within `margin` of the unit square, by the method of Gauss and Newton, and their distances."""
    places, distances, active = places.copy(), np.zeros(places.shape[1:]), np.arange(places.shape[-1])
    for _ in range(16):
        at = places[..., active]
        point, du, dv = patch_jets(nets[..., active], at)
        offset = points[..., active] - point
        e, f, g, a, b, square = (
            (x * y).sum(axis=0) for x, y in ((du, du), (du, dv), (dv, dv), (du, offset), (dv, offset), (offset, offset))
        )
        distances[:, active], damping = np.sqrt(square), 2.0**-60 * (e + g)
        e, g = e + damping, g + damping
        determinant = e * g * (1 + 2.0**-48) - f * f
        step = np.array([g * a - f * b, e * b - f * a]) / determinant
        # At a border, a parameter that would leave is held, and the other goes on alone.
        is_held = ((at <= -margin) & (step < 0)) | ((at >= 1 + margin) & (step > 0))
        step = np.where(is_held[::-1], np.array([a / e, b / g]), step)
        moved = np.clip(at + np.clip(np.nan_to_num(step), -0.5, 0.5), -margin, 1 + margin)
        places[..., active] = moved
        way = abs(moved[0] - at[0]) * np.sqrt(e) + abs(moved[1] - at[1]) * np.sqrt(g)
        enough = 2.0**-46 * abs(point).max(axis=0) + 2.0**-46 * np.sqrt(e + g) + 2.0**-8 * distances[:, active]
        if not len(active := active[(way > enough).any(axis=0)]):
            break
    return places, np.nan_to_num(distances, nan=np.inf)


@cache
def _interpolation() -> Doubles:
    nodes = [fmpq(*Fraction(x).as_integer_ratio()) for x in NODES]
    rows = [[comb(DEGREE, k) * t**k * (1 - t) ** (DEGREE - k) for k in range(DEGREE + 1)] for t in nodes]
    return np.array([list(map(to_double, row)) for row in fmpq_mat(rows).inv().tolist()])


def _interpolated(values: Doubles) -> Doubles:
    """Return Bernstein coefficients, with shape (2, DEGREE + 1, count), from values at the nodes."""
    middle = values[:, _MIDDLE, None]
    return middle + (_interpolation()[:, :, None] * (values - middle)[:, None]).sum(axis=2)  # type: ignore[no-any-return]


def _composed(nets: Balls, path: Doubles) -> Balls:
    """Return S(q(t)) in scaled form. The higher degree goes first, while the coefficients are still constants."""
    if len(nets.middle) < nets.middle.shape[1]:
        nets, path = nets.rearranged(lambda x: x.swapaxes(0, 1)), path[::-1]
    columns = _at_path(nets[:, None], path[0])
    return _at_path(columns.rearranged(lambda x: x.swapaxes(0, 1)), path[1])


def _at_path(coefficients: Balls, path: Doubles) -> Balls:
    """Sum Bernstein polynomials at a polynomial, by Horner's rule. Each coefficient is a polynomial in scaled form."""
    spread = (slice(None), *[None] * (coefficients.middle.ndim - 3))
    share, rest = scaled(Balls(path))[spread], scaled(Balls(1 - path))[spread]
    terms, power = scaled(coefficients), rest
    total = terms[-1]
    for k in range(len(terms.middle) - 2, -1, -1):
        total = convolution(total, share) + convolution(terms[k], power)
        power = convolution(power, rest) if k else power
    return total


def _crossings(path: Doubles) -> tuple[Indices, Doubles, Doubles]:
    """Return the spans whose paths cross a border of the unit square, where they do, and how far they then go."""
    stops = np.array([0, *NODES, 1])
    outward = np.concatenate([-path, path - 1]).swapaxes(0, 1)
    values = (bernstein_values(DEGREE, stops)[:, :, None, None] * outward[:, None]).sum(axis=0)
    steps, borders, rows = np.nonzero((values[:-1] > 0) != (values[1:] > 0))
    own, (lower, upper) = outward[:, borders, rows], (stops[steps], stops[steps + 1])
    low, high = values[steps, borders, rows], values[steps + 1, borders, rows]
    t = lower + (upper - lower) * low / (low - high)
    for _ in range(4 if len(rows) else 0):
        basis, rates = _basis(DEGREE, t)
        t = np.clip(t - np.nan_to_num((own * basis).sum(axis=0) / (own * rates).sum(axis=0)), lower, upper)
    return rows, t, values.max(axis=0)[borders, rows]
