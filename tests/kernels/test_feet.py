"""The bounds of the kernel for signed distances, run in Python against exact rationals."""

import random
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.kernels import cells, feet, patch_points
from exactgeo.kernels.errorfree import split
from exactgeo.queries.distance.signed_tables import tables_of
from exactgeo.shapes.piecewise.oriented import oriented
from tests.queries.distance.test_signed import CIRCLE, SPHERE

STEP = Fraction(1, 2**200)


def patch(seed, n, m, bend=1):
    draw = random.Random(seed)

    def number():
        return Fraction(draw.randrange(-(10**15), 10**15), 4 * 10**15)

    points = [
        [(i + bend * number(), j / 3 + bend * number(), i / 7 + bend * number()) for j in range(m + 1)]
        for i in range(n + 1)
    ]
    return eg.BezierPatch(points, [[1 + bend * number() for _ in range(m + 1)] for _ in range(n + 1)])


def framed(shape):
    """Return the tables, and the exact derivatives in their frame, by differences."""
    tables = feet.Tables(*tables_of(oriented(shape)))

    def derivative(u, v, du=0, dv=0):
        if not du + dv:
            exact = shape(Fraction(u), Fraction(v))
            return np.array([(x - Fraction(o)) * Fraction(tables.scale) for x, o in zip(exact, tables.origin)])
        lower = (du - 1, dv) if du else (du, dv - 1)
        return (
            derivative(Fraction(u) + STEP * bool(du), Fraction(v) + STEP * (not du), *lower) - derivative(u, v, *lower)
        ) / STEP

    return tables, derivative


def gap(doubles, exact):
    return np.array([float(Fraction(x) - y) for x, y in zip(doubles, exact)])


@pytest.mark.parametrize(("n", "m"), [(1, 1), (3, 2)])
def test_points_and_slopes_are_within_their_bounds(n, m):
    (tables, exact), draw, room = framed(patch(1, n, m)), random.Random(2), np.empty((2, 4, 16))
    for _ in range(20):
        u, v = (draw.random() + 1 - 1 for _ in "uv")
        point, su, sv, weight = patch_points.jet(tables.patches, 0, n, m, u, v, (0.0,) * 3, room[0])
        assert np.linalg.norm(gap(point, exact(u, v))) <= patch_points.point_error(n, m)
        for slope, orders in ((su, (1, 0)), (sv, (0, 1))):
            assert np.linalg.norm(gap(slope, exact(u, v, *orders))) <= patch_points.slope_error(n, m, weight)
        high, low = zip(*(split(*x.as_integer_ratio()) for x in exact(u, v)))
        offset = patch_points.precise_offset(tables.patches, 0, n, m, u, v, high, low, *room)
        assert np.linalg.norm(
            gap(offset, exact(u, v) - [Fraction(a) + Fraction(b) for a, b in zip(high, low)])
        ) <= patch_points.precise_error(n, m, 1.0)


@pytest.mark.parametrize("bend", [1, 0])
def test_cells_hold_their_points_and_derivatives_at_any_depth(bend):
    """In a deep cell, and in any of a flat patch, the differences are nothing but rounding."""
    (tables, exact), draw = framed(patch(3, 2, 2, bend)), random.Random(4)
    links, reals, nets = np.zeros((150, 4), np.int64), np.zeros((150, cells.FIELDS)), np.zeros((150, 9, 4))
    cells.make_root(cell := 1, 0, tables.patches, 2, 2, links, reals, nets)
    for depth in range(70):
        cells.describe(cell, 2, 2, links, reals, nets, np.empty((9, 7)))
        row, corner = reals[cell], np.array([draw.choice([0, 0.75]) for _ in "uv"])
        u, v = row[cells.LOW : cells.LOW + 2] + corner * row[cells.WIDTH : cells.WIDTH + 2]
        for *direction, low, high in row[:15].reshape(3, 5):
            assert low <= sum(Fraction(a) * x for a, x in zip(direction, exact(u, v))) <= high
        su, sv = exact(u, v, 1, 0), exact(u, v, 0, 1)
        assert su @ su >= row[cells.METRIC] and sv @ sv >= row[cells.METRIC + 1]
        assert abs(su @ sv - Fraction(row[cells.METRIC + 2])) <= row[cells.METRIC + 3]
        for dv, bends in enumerate(row[cells.BENDS :].reshape(3, 7)):
            assert (abs(gap(bends[:3], exact(u, v, 2 - dv, dv))) <= bends[3:6]).all()
        links[cell, cells.AXIS] = depth % 2
        cells.halve(cell, 2 * depth + 2, 2, 2, links, reals, nets)
        cell = 2 * depth + 2 + draw.randrange(2)


def answers(shape, points, tol=1e-10):
    pairs = np.array([[split(*Fraction(x).as_integer_ratio()) for x in point] for point in points])
    arguments = tables_of(oriented(shape)), pairs[..., 0].copy(), pairs[..., 1].copy(), tol, 4096
    found = feet.SEARCH.interpreted(*arguments)
    assert found.tobytes() == feet.kernel()(*arguments).tobytes()
    return found


@pytest.mark.parametrize("shift", [0, 10**9])
def test_a_point_on_the_surface_is_declined_and_one_next_to_it_is_not(shift):
    shape, draw = patch(5, 2, 3, Fraction(1, 4)).transform(offset=[shift] * 3), random.Random(6)
    points = [shape(*(Fraction(draw.randrange(1, 97), 97) for _ in "uv")) for _ in range(12)]
    assert not answers(shape, points)[:, feet.SIGN].any()
    lifted = [(x, y, z + Fraction(1 + shift, 10**25)) for x, y, z in points]
    assert (answers(shape, lifted)[:, feet.SIGN] == 1).all()


@pytest.mark.parametrize("tol", [1e-3, 1e-14])
@pytest.mark.parametrize("shape", [CIRCLE, SPHERE], ids=["circle", "sphere"])
def test_the_bounds_hold_the_distance(shape, tol):
    draw = random.Random(7)
    radii = [Fraction(draw.randrange(60, 200), 101) for _ in range(12)]
    on = [shape(*(Fraction(draw.randrange(20, 180), 97) for _ in range(shape.dimension - 1))) for _ in radii]
    found = answers(shape, [[r * x for x in point] for r, point in zip(radii, on)], tol)
    assert found[:, feet.SIGN].tolist() == [eg.Sign.of(r - 1) for r in radii]
    assert all(row[feet.LOWER] <= abs(r - 1) <= row[feet.UPPER] for r, row in zip(radii, found.tolist()))


def test_a_point_that_is_level_beyond_a_border_is_declined():
    """The height there is 0, and the normal turns, so only the radius stands between it and a wrong sign."""
    bowl = eg.Parametric(["u", "v", "u^2 + v^2"], "u v", [(-1, 0), (-1, 1)])
    points = [(Fraction(k, 7), Fraction(k, 23), Fraction(k, 23) ** 2) for k in range(1, 12)]
    assert not answers(bowl, points, 1e-3)[:, feet.SIGN].any()
