"""Many points or rays against a solid: doubles, a slice at a time, and single queries for the few that are left."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.reals.lazy_arithmetic import Number, bounds
from exactgeo.batch.arrays import Doubles, ExactRow, Points, in_blocks
from exactgeo.brep.arithmetic import rounded
from exactgeo.brep.classification import ATTEMPTS, SIDES, Classifier, classifier_of, is_outside, refuse_rule
from exactgeo.brep.placement import Placement
from exactgeo.brep.rays import ends_in_tube, target_of
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.errors import UndecidedError
from exactgeo.kernels import casting
from exactgeo.kernels.casting import CROSSING, DOUBT, ENTERS, TOUCH, WHAT, WITH, WITHOUT
from exactgeo.kernels.errorfree import product_error, split, two_sum
from exactgeo.kernels.patch_cells import LARGEST, SMALLEST
from exactgeo.kernels.threads import over_ranges
from exactgeo.progress import counted

Locations = NDArray[np.int8]
# Points as `as_doubles` gives them.
Block = tuple[Doubles, Doubles | None, ExactRow]

CODES = {"inside": 1, "outside": -1, "boundary": 0, "gap": 2}
# A point is left to `classify` from the start, or once doubles have done all that they can.
_UNTRIED, _DECLINED = 3, 4
# In place of the count of crossings beyond a gap, for a ray that meets none first.
_NO_GAP = -2
_POINTS_A_SLICE = 16_384
# Python is done with this many points before Numba could load.
_FEW = 50
# The tables of a part with more chords than this outgrow a processor's cache.
_CACHED_CHORDS = 8192


class ToPart:
    """The map from the model to a part, on arrays. Its results are as good as rounded once, or NaN.

    Entries and points are pairs of doubles, good to 2**-104, and each sum is carried in such a pair. So before its last
    rounding a coordinate is off by less than 2**-100 of its terms' sizes; which must be below 2**-54 of the largest.
    """

    def __init__(self, placement: Placement, *, moves: bool = True) -> None:
        self._is_identity = placement.is_identity
        shift = placement.to_part([Fraction(0)] * 3) if moves else [Fraction(0)] * 3
        self._rows = [list(map(_pair, (*row, step))) for row, step in zip(placement.inverse_rows, shift)]

    def __call__(self, high: Doubles, low: Doubles | None) -> Doubles:
        if self._is_identity:
            return high
        found, sizes = np.empty(high.shape), np.zeros(len(high))
        columns = np.ascontiguousarray(high.T)
        with np.errstate(all="ignore"):
            for axis, (*entries, (total, rest)) in enumerate(self._rows):
                sizes += abs(total)
                for k, (entry, tail) in ((k, pair) for k, pair in enumerate(entries) if pair[0]):
                    product = entry * columns[k]
                    total, error = two_sum(total, product)
                    rest = rest + error + product_error(entry, columns[k], product) + tail * columns[k]
                    rest, sizes = rest if low is None else rest + entry * low[:, k], sizes + abs(product)
                found[:, axis] = total + rest
            largest = np.maximum(np.maximum(abs(found[:, 0]), abs(found[:, 1])), abs(found[:, 2]))
            found[~(sizes <= 2.0**46 * largest)] = np.nan
        return found


def locations(solid: Solid, points: Points, *, rule: str | None = None) -> Locations:
    """Return the code of each point's location."""
    refuse_rule(rule)
    return np.concatenate([np.zeros(0, np.int8), *(codes for block in _blocks([solid], points) for codes in block)])


def holders(solids: Sequence[Solid], points: Points) -> tuple[NDArray[np.int32], list[dict[str, str]]]:
    """Return an index for each point, into a list of what it may be: the solids that it is not outside, by name.

    A file is read once, and memory does not grow with the solids times the points.
    """
    cases: list[dict[str, str]] = [{}]
    known: dict[tuple[int, str, str], int] = {}
    parts, words = [np.zeros(0, np.int32)], {code: word for word, code in CODES.items()}
    for block in _blocks(solids, points):
        for solid, codes in zip(solids, block):
            if solid is solids[0]:
                parts.append(np.zeros(len(codes), np.int32))
            rows = np.flatnonzero(codes >= 0)
            pairs, inverse = np.unique(parts[-1][rows] * np.int64(4) + codes[rows], return_inverse=True)
            keys = [(pair // 4, solid.name, words[pair % 4]) for pair in pairs.tolist()]
            for key in (key for key in keys if key not in known):
                known[key] = len(cases)
                cases.append(cases[key[0]] | {key[1]: key[2]})
            parts[-1][rows] = np.array([known[key] for key in keys], np.int32)[inverse]
    return np.concatenate(parts), cases


def _blocks(solids: Sequence[Solid], points: Points) -> Iterator[Iterator[Locations]]:
    """Yield, for each block of points, their codes against each solid."""
    placed, done = [(classifier_of(solid), ToPart(solid.placement)) for solid in solids], 0
    for block in in_blocks(points, 3):
        yield (of_block(classifier, to_part, block, done) for classifier, to_part in placed)
        done += len(block[0])


def first_bounds(
    shape: Solid | SolidFace,
    origins: Block,
    directions: tuple[Doubles, Doubles | None],
    count: int,
) -> tuple[Doubles, NDArray[np.bool_]]:
    """Return bounds on each ray's first t, or 0 and infinity if nothing is proved; and which meet a gap first."""
    solid, boundary = target_of(shape)
    starts, steps = ToPart(solid.placement)(*origins[:2]), ToPart(solid.placement, moves=False)(*directions)
    found, beyond, following = np.tile([0.0, np.inf], (count, 1)), np.full(count, _NO_GAP), np.full(count, np.inf)

    def work(rows: slice) -> None:
        rays = np.hstack([np.broadcast_to(each, (count, 3))[rows] for each in (starts, steps)])
        own = np.flatnonzero((abs(rays).max(axis=1) < LARGEST / 8) & (abs(rays[:, 3:]).max(axis=1) > SMALLEST))
        answers = boundary.doubles.cast(rays[own], casting.EVENTS).answers
        is_kept = np.isin(answers[:, WHAT], (CROSSING, ENTERS))
        own, answers = own[is_kept] + rows.start, answers[is_kept]
        found[own], following[own] = np.maximum(answers[:, [casting.LOWER, casting.UPPER]], 0), answers[:, casting.NEXT]
        beyond[own] = np.where(answers[:, WHAT] == ENTERS, answers[:, casting.BEYOND], _NO_GAP)

    if count > _FEW:
        boundary.doubles.prepare()
    over_ranges(work, count, _POINTS_A_SLICE)
    gaps, codes = np.flatnonzero(beyond != _NO_GAP), 0
    if isinstance(shape, Solid) and len(gaps):
        codes = locations(shape, [origins[2](row % len(starts)) for row in gaps.tolist()])  # type: ignore[assignment]
    found[gaps, 1] = np.minimum(np.where(ends_in_tube(beyond[gaps], codes), found[gaps, 1], np.inf), following[gaps])
    return found, beyond != _NO_GAP


def of_block(classifier: Classifier, to_part: ToPart, block: Block, done: int) -> Locations:
    high, low, exact = block
    codes, box = np.full(len(high), _UNTRIED, np.int8), classifier.placed_box
    is_large = len(classifier.boundary.tables.chords) > _CACHED_CHORDS
    order = _cell_order(high, box) if is_large else np.arange(len(high))

    def work(rows: slice) -> None:
        own = order[rows][~is_outside(high[order[rows] if is_large else rows], box)]
        found = _screened(classifier, to_part(high[own], None if low is None else low[own]), lambda k: exact(own[k]))
        codes[order[rows]], codes[own] = -1, found

    if len(high) > _FEW:
        classifier.boundary.doubles.prepare()
    over_ranges(work, len(high), _POINTS_A_SLICE)
    for row in counted(np.flatnonzero(codes >= _UNTRIED).tolist(), "exact points"):
        try:
            codes[row] = CODES[classifier.place(exact(row), has_tried_doubles=codes[row] == _DECLINED).location]
        except UndecidedError as error:
            raise UndecidedError(f"points[{done + row}]: {error}") from None
    return codes


def _cell_order(points: Doubles, box: Doubles) -> NDArray[np.intp]:
    """Order points by the cells of a box that is halved 16 times, so that neighbours read the same rows."""
    keys, widths, halvings = np.zeros(len(points), np.uint16), box[3:] - box[:3], [0, 0, 0]
    with np.errstate(all="ignore"):
        shares = ((points - box[:3]) * (65535 / widths)).astype(np.uint16).T.copy()
    for _ in range(16):
        axis = int(np.argmax(np.ldexp(widths, np.negative(halvings))))
        halvings[axis] += 1
        keys = keys << 1 | shares[axis] >> (16 - halvings[axis]) & 1
    return np.argsort(keys, kind="stable")


def _screened(classifier: Classifier, origins: Doubles, exact: ExactRow) -> Locations:
    """Try the rays that `Classifier.place` would. Whatever is an error is left for it to raise."""
    codes = np.where(is_outside(origins, classifier.boundary.box), -1, _UNTRIED).astype(np.int8)
    pending = np.flatnonzero((codes == _UNTRIED) & ~np.isnan(origins[:, 0] + origins[:, 1] + origins[:, 2]))
    for attempt in range(ATTEMPTS):
        if not len(pending):
            break
        rays = np.empty((len(pending), 6))
        rays[:, :3] = origins[pending]
        ways = np.full(len(rays), SIDES + attempt - 1) if attempt else classifier.nearest_sides(rays[:, :3])
        rays[:, 3:] = classifier.rounded_direction(SIDES + attempt - 1) if attempt else classifier.side_directions[ways]
        answers, _, hits = classifier.boundary.doubles.cast(rays, casting.WINDING)
        what, windings = answers[:, WHAT], answers[:, WITHOUT]
        for row in np.flatnonzero(what == TOUCH).tolist():
            origin, direction = classifier.placement.to_part(exact(pending[row])), classifier.direction(ways[row])[1]
            ahead = classifier.is_ahead(answers[row], hits, origin, direction)
            what[row] = casting.GRAZES if ahead is None else CROSSING if ahead else TOUCH
            windings[row] = answers[row, WITH if ahead == 1 else WITHOUT]
        cases = [
            (what == CROSSING) & (windings == 1),
            (what == CROSSING) & (windings == 0),
            what == TOUCH,
            what == ENTERS,
        ]
        codes[pending] = np.select(
            [*cases, (what == DOUBT) | (what == casting.GRAZES)], [1, -1, 0, 2, _DECLINED], _UNTRIED
        )
        pending = pending[what == DOUBT]
    return codes


def _pair(number: Number) -> tuple[float, float]:
    size = Fraction(abs(rounded([number])[0]) or 1)
    return split(*bounds(number, size / 2**120)[0].as_integer_ratio())
