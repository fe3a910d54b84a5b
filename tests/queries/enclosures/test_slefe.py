from fractions import Fraction
from math import comb

import pytest

import exactgeo as eg
from exactgeo.queries.enclosures.slefe import tables


def test_the_published_cubic_table():
    lower, upper, _ = tables(3, 4)[0]
    assert upper == (0, Fraction(-10, 27), Fraction(-8, 27), 0)
    assert lower == pytest.approx([-0.0695214343, -0.4398918047, -0.3153515940, -0.0087327217], abs=1e-9)


@pytest.mark.parametrize(("n", "breakpoints"), [(2, 2), (2, 5), (3, 4), (4, 3), (7, 8), (12, 5)])
def test_no_lower_line_meets_its_function(n, breakpoints):
    t = eg.Polynomial("t")
    assert len(tables(n, breakpoints)) == n - 1
    for j, table in enumerate(tables(n, breakpoints), 1):
        terms = (-min(j, k) * (n - max(j, k)) * comb(n, k) * t**k * (1 - t) ** (n - k) for k in range(n + 1))
        function = sum(terms) / n
        for i, (a, b) in enumerate(zip(table.lower, table.lower[1:])):
            ends = Fraction(i, breakpoints - 1), Fraction(i + 1, breakpoints - 1)
            gap = function - a - (b - a) * (t * (breakpoints - 1) - i)
            assert all(times % 2 == 0 or root in ends for root, times in gap.roots(*ends))
            assert max(map(gap, ends)) > 0 <= min(map(gap, ends))
            assert (table.upper[i], table.upper[i + 1]) == tuple(map(function, ends))
