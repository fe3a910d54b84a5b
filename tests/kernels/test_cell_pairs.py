"""The bounds on pairs of cells, against exact arithmetic on cells whose own error is given as zero."""

from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.kernels import cell_pairs, distance, piece_bounds
from exactgeo.kernels.cell_pairs import CELL_LENGTH, SIDES, SPREAD
from exactgeo.kernels.patch_cells import PIECE_LENGTH
from tests.kernels.worst_case import Worst, worst_array, worst_error

exact = np.vectorize(Fraction, otypes=[object])


def cells(*nets):
    """Return the tables for nets of the shape (rows, columns, 4)."""
    nodes, reals = np.zeros((len(nets), 10), np.int64), np.zeros((len(nets), CELL_LENGTH))
    pool, start = np.concatenate([net.reshape(-1, 4) for net in nets]), 0
    for node, net in enumerate(nets):
        nodes[node, [distance.NODE_START, distance.NODE_ROWS, distance.NODE_COLUMNS]] = start, *net.shape[:2]
        reals[node, distance.NODE_REACH], start = np.linalg.norm(net[..., :3], axis=2).max(), start + net[..., 0].size
        cell_pairs.fit_parallelogram(node, nodes, reals, pool)
    return nodes, reals, pool


def bent_net(random, bend=0.03, lighter=0.5):
    grid = np.array([[(i, j, 0) for j in range(3)] for i in range(4)]) + bend * random.normal(size=(4, 3, 3))
    return np.dstack([grid @ random.normal(size=(3, 3)), 1 - lighter * random.random((4, 3))])


def at(net, s, t):
    knots = [0] * 4 + [1] * 4, [0] * 3 + [1] * 3
    surface = eg.NURBSSurface((3, 2), knots, net[..., :3].tolist(), net[..., 3].tolist())
    return np.array(surface(Fraction(s), Fraction(t)), object)


def tangents(net, s, t):
    step = Fraction(1, 2**70)
    return [((at(net, s + i * step, t + j * step) - at(net, s, t)) / step).astype(float) for i, j in ((1, 0), (0, 1))]


@pytest.mark.parametrize("seed", range(20))
def test_tangents_are_within_their_spread(seed):
    random = np.random.default_rng(seed)
    net = bent_net(random, 0.02 * (seed % 2), 0.1)
    reals = cells(net)[1]
    for place in exact(random.random((4, 2))):
        for side, tangent in enumerate(tangents(net, *place)):
            own = reals[0, SIDES + 3 * side : SIDES + 3 * side + 3]
            assert np.linalg.norm(np.cross(tangent, own)) <= reals[0, SPREAD + side] * abs(tangent @ own)


@pytest.mark.parametrize("seed", range(40))
def test_a_critical_pair_is_within_reach(seed):
    random = np.random.default_rng(seed)
    net, place = bent_net(random, 0.01, 0.02), exact(random.choice([0.001, 0.5, 0.999], 2))
    normal = np.cross(*tangents(net, *place))
    length = random.choice([0.01, 1, 100])
    point = at(net, *place).astype(float) + length * normal / np.linalg.norm(normal)
    reals = cells(net, np.array([[[*point, 1]]]))[1]
    assert cell_pairs.critical_reach(0, 1, reals, np.zeros((8, 5)))[0] >= length


def test_cells_that_cross_have_no_critical_pair_but_where_they_meet():
    flat = np.array([[(x, y, 0, 1) for y in (0, 1)] for x in (0, 1)], float)
    reach, count = cell_pairs.critical_reach(0, 1, cells(flat, flat[..., [2, 0, 1, 3]])[1], np.zeros((8, 5)))
    assert (0 <= reach < 1e-12, count) == (True, 3)


def test_a_gap_allows_for_its_roundings():
    random = np.random.default_rng(0)
    for p, q in random.normal(size=(100, 2, 3)):
        gap = cell_pairs.gap_along(0, 1, tuple(p - q), *cells(np.array([[[*p, 1]]]), np.array([[[*q, 1]]])))
        assert Fraction(gap) ** 2 <= ((exact(p) - exact(q)) ** 2).sum() <= Fraction(gap + 1e-13) ** 2


def test_a_height_over_a_cylinder_allows_for_its_roundings():
    random = np.random.default_rng(0)
    for point, pivot, axis in random.normal(size=(100, 3, 3)):
        axis = axis / np.linalg.norm(axis)
        point = point + 1000 * axis
        radius = float(np.linalg.norm(cell_pairs.meridian(tuple(point), tuple(pivot), tuple(axis))[0]))
        tables = cells(np.array([[[*point, 1]]]))
        low, high = cell_pairs.over_cone(0, tuple(pivot), tuple(axis), (radius, 0.0, 0.0), *tables, np.zeros((8, 5)))
        offset, along = exact(point) - exact(pivot), exact(axis)
        square = offset @ offset - (offset @ along) ** 2 / (along @ along)
        assert (Fraction(radius) + Fraction(low)) ** 2 <= square <= (Fraction(radius) + Fraction(high)) ** 2
        assert high - low < 1e-10


@pytest.mark.parametrize("seed", range(10))
def test_a_patch_is_between_its_heights_over_a_cone(seed):
    random = np.random.default_rng(seed)
    net, slope = bent_net(random), 0.1
    low, high = cell_pairs.over_cone(
        0, (20.0, 0.0, 0.0), (0.0, 0.0, 1.0), (20.0, 0.0, slope), *cells(net), np.zeros((60, 5))
    )
    for s, t in ((0, 0), (0, 1), (1, 0), (1, 1), (0.5, 0.25)):
        x, y, z = at(net, s, t).astype(float)
        assert low <= (np.hypot(x - 20, y) - 20 - slope * z) / np.hypot(1, slope) <= high


def test_a_sample_is_within_its_error():
    random, nets, pieces = np.random.default_rng(0), np.zeros((24, 4)), np.zeros((6, PIECE_LENGTH))
    for k in range(20):
        net = bent_net(random, 1, 0.999) + np.array([1000 * (k % 2), 0, 0, 0])
        nodes, _, pool = cells(net)
        error, place = (
            cell_pairs.lift_net(0, 0, nodes, pool, nets, pieces),
            list(map(cell_pairs.in_square, random.random(2))),
        )
        point = cell_pairs.cell_jet(0, *place, nets, pieces, np.zeros((12, 5)))[0]
        assert ((exact(point) - at(net, *place)) ** 2).sum() <= Fraction(error) ** 2


@pytest.mark.parametrize("degrees", [(1, 0), (3, 2), (9, 9)])
def test_a_height_over_a_cone_allows_for_the_roundings_of_its_squares(degrees, monkeypatch):
    """A point's own error hides this term unless the cone is far narrower at one end, as it is here."""
    net = np.zeros((degrees[0] + 1, degrees[1] + 1, 4))
    net[..., 0] = net[..., 2] = np.geomspace(2.0**-20, 0.9, degrees[0] + 1)[:, None]
    net[..., 3] = np.random.default_rng(0).uniform(0.5, 1, net.shape[:2])
    count, errors = net[..., 0].size, []

    def at_its_worst(work, m, n, *_):
        rows, sums = worst_array(work[:count]), np.zeros((4 * count, 4), object)
        piece_bounds.square_range(rows, m, n, sums, Worst(1), True)
        errors.append(worst_error(sums[: (2 * m + 1) * (2 * n + 1), 0]))
        return 0.0, 0.0

    monkeypatch.setattr(cell_pairs, "square_range", at_its_worst)
    cone = (0.0, 0.0, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0, 1.0)
    low, high = cell_pairs.over_cone(0, *cone, *cells(net), np.zeros((5 * count, 5)))
    allowed = min(-low, 2 * high) * 2.0**-20 * 2**0.5 / (2 * 0.9**2 * 2.0**-52)
    assert allowed >= 2 * count + 8 * sum(degrees) + 16 >= errors[0] / (2 * 0.9**2 * 2.0**-52) > 0
