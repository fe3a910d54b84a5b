"""The kernel that rounds a crossing's parameters, on its plain Python functions."""

import math
import random
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.kernels import crossing_digits
from exactgeo.shapes.tensor import control_net


def curves_meeting_at(s, t, draw):
    def net():
        size = draw.randint(2, 5)
        weights = draw.choice([None, [Fraction(draw.randint(1, 9), 3) for _ in range(size)]])
        return [[Fraction(draw.randint(-9999, 9999), 70) for _ in "xy"] for _ in range(size)], weights

    a, b = eg.Bezier(*net()), eg.Bezier(*net())
    return a, b.transform(offset=[p - q for p, q in zip(a(s), b(t))])


def rounded(a, b, s, t, radius):
    row = [0, s - radius / 3, s + radius, t - radius, t + radius / 2]
    points = crossing_digits.table(control_net(a), control_net(b))
    return crossing_digits.DIGITS.interpreted(points, len(a.points), *map(float, row[1:]))


@pytest.mark.parametrize("bits", [56, 70, 80, 95, 110, 200])
@pytest.mark.parametrize("radius", [1e-13, 1e-9, 1e-5])
def test_a_parameter_next_to_a_tie_is_rounded_rightly_or_declined(bits, radius):
    draw = random.Random(bits)
    for _ in range(12):
        below, side = draw.uniform(0.5, 0.9), draw.choice([-1, 1])
        s, t = Fraction(below) + Fraction(1, 2**54) + Fraction(side, 2**bits), Fraction(draw.randint(1, 6), 7)
        found, _ = rounded(*curves_meeting_at(s, t, draw), s, t, radius)
        assert found == float(s) or (math.isnan(found) and (bits > 56 or radius > 1e-13))


@pytest.mark.parametrize("size", [2, 4, 12])
def test_the_bound_on_a_point_leaves_room_over_its_real_errors(size):
    draw = random.Random(size)
    for _ in range(20):
        numbers = [Fraction(draw.randint(9000, 9999), 10007) for _ in range(3 * size)]
        curve, t = eg.Bezier(list(zip(numbers[::3], numbers[1::3])), numbers[2::3]), draw.random()
        points = crossing_digits.table(control_net(curve))
        x, x_low, *_ = crossing_digits._jet(points, t, points.copy())
        assert crossing_digits._bounds(points, 0.0)[0] >= 200 * abs(Fraction(x) + Fraction(x_low) - curve(t)[0])


def test_the_bound_on_a_derivative_covers_the_bend():
    zigzag = eg.Bezier([(1, 0), (-1, 0), (1, 0), (1, 0)], weights=[1, 3, 1, 1])
    points = crossing_digits.table(control_net(zigzag))
    first, last = (crossing_digits._jet(points, t, points.copy())[4] for t in (0.0, 1e-6))
    assert crossing_digits._bounds(points, 1e-6)[1] >= 5 * abs(last - first)


def test_crossings_round_as_their_exact_numbers_do():
    draw = random.Random(5)
    for _ in range(15):
        for crossing in eg.intersect(*curves_meeting_at(Fraction(1, 3), Fraction(2, 7), draw)).crossings:
            quick = float(crossing.s), float(crossing.t)
            assert quick == tuple(float(x.enclose("1e-60").lower) for x in (crossing.s, crossing.t))
