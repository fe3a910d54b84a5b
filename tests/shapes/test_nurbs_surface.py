import pickle
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings

import exactgeo as eg
from exactgeo import NURBSSurface
from tests.shapes.spline_strategies import cox_de_boor, parameters, surfaces

SITES = list(product([Fraction(1, 7), Fraction(9, 7), Fraction(20, 7)], repeat=2))


def values(surface):
    return [surface(u, v) for u, v in SITES]


@given(surfaces(), parameters, parameters)
def test_a_point_is_the_weighted_mean(surface, u, v):
    rows, columns = map(cox_de_boor, surface.degrees, surface.knots, (u, v))
    masses = {
        (i, j): a * b * (surface.weights[i][j] if surface.weights else 1)
        for (i, a), (j, b) in product(enumerate(rows), enumerate(columns))
    }
    total = sum(masses.values())
    assert surface(u, v) == tuple(
        sum(m * surface.points[i][j][k] for (i, j), m in masses.items()) / total for k in range(3)
    )


@given(surfaces(), parameters, parameters)
def test_operations_on_knots_keep_the_surface(surface, u, v):
    inserted = surface.insert_knot(u, v)
    for other in (inserted, inserted.remove_knot(u, v), surface.refine(), surface.elevate((1, 2))):
        assert values(other) == values(surface)
    assert [surface.reverse(v=True)(s, 3 - t) for s, t in SITES] == values(surface)
    parts = surface.split(1, 2)
    assert [parts[2 * (s > 1) + (t > 2)](s, t) for s, t in SITES] == values(surface)
    assert {eval(repr(surface)), pickle.loads(pickle.dumps(surface)), eg.from_json(surface.to_json())} == {surface}


@settings(max_examples=15)
@given(surfaces())
def test_pieces_and_derivatives(surface):
    slope = surface.derivative(1, 1)
    for piece, ((a, b), (c, d)) in surface._spans():
        at = a + (b - a) / 3, c + (d - c) / 4
        assert piece("1/3", "1/4") == surface(*at)
        assert piece.derivative(1, 1)("1/3", "1/4") == tuple(x * (b - a) * (d - c) for x in slope(*at))


def test_interpolation_reproduces_a_polynomial():
    us, vs = [0, 1, 2, 4, 5], [0, 1, 3]
    surface = NURBSSurface.interpolate((us, vs), [[(u, v, u**3 * v * v) for v in vs] for u in us], degrees=(3, 2))
    assert surface(3, 2) == (3, 2, 108)


def test_a_jump_in_the_scale_of_the_weights_alone_is_removed():
    points = [[(x, y, x * x * y) for y in (0, 1)] for x in (0, 1, 1, 2)]
    weights, knots = [[1, 2], [3, 1], [6, 2], [5, 1]], ([0, 0, 1, 1, 2, 2], [0, 0, 1, 1])
    surface = NURBSSurface((1, 1), knots, points, weights)
    assert eg.same_curve(surface.remove_knot(u=1), surface)
    flipped = NURBSSurface((1, 1), knots[::-1], list(zip(*points)), list(zip(*weights)))
    assert eg.same_curve(flipped.remove_knot(v=1), flipped)


def test_errors_name_the_axis():
    points = [[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]]
    with pytest.raises(eg.InputError, match=r"knots\[1\] has 3 items"):
        NURBSSurface((1, 1), ([0, 0, 1, 1], [0, 0, 1]), points)
    with pytest.raises(eg.InputError, match="degrees must be a pair"):
        NURBSSurface([1], ([0, 0, 1, 1],) * 2, points)
    with pytest.raises(eg.InputError, match="v is 2, outside"):
        NURBSSurface((1, 1), ([0, 0, 1, 1],) * 2, points)(0, 2)
