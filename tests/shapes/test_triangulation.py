from fractions import Fraction
from itertools import combinations_with_replacement, permutations, product
from math import factorial

import pytest

import exactgeo as eg
from tests.queries.inequalities.inequalities import corner

T = eg.StandardTriangulation
SIZES = [(1, 1), (4, 1), (1, 3), (2, 2), (3, 2), (2, 3), (3, 3), (2, 4)]

EXAMPLES = {
    (2, 2): "00 01 02 22, 01 02 12 21, 01 11 12 12, 02 12 22 11",
    (2, 3): "00 01 02 03 222, 01 02 03 13 221, 01 02 12 13 212, 01 11 12 13 122, 02 03 13 23 211, 02 12 13 23 121, "
    "02 12 22 23 112, 03 13 23 33 111",
    (3, 2): "000 001 002 33, 001 002 012 32, 001 011 012 23, 002 012 022 22, 011 012 112 31, 011 111 112 13, "
    "012 022 122 21, 012 112 122 12, 022 122 222 11",
}


def digits(text):
    return tuple(tuple(map(int, word)) for word in text.split())


def relabelled(triangulation, order):
    return frozenset(frozenset(tuple(sorted(order[v] for v in point)) for point in cell) for cell in triangulation)


@pytest.mark.parametrize("size", EXAMPLES)
def test_the_papers_examples_1_to_3(size):
    triangulation = T(*size)
    assert [(*cell, triangulation.map(cell)) for cell in triangulation] == list(map(digits, EXAMPLES[size].split(",")))


@pytest.mark.parametrize(("k", "m"), SIZES)
def test_cells_are_those_of_the_definition_and_tile_the_simplex(k, m):
    expected, triangulation = {}, T(k, m)
    for start, steps in product(combinations_with_replacement(range(m + 1), k), product(range(k), repeat=m)):
        cell = tuple(tuple(a + steps[:j].count(r) for r, a in enumerate(start)) for j in range(m + 1))
        if cell[m][:-1] == start[1:] and cell[m][-1] <= m:
            expected[tuple(step + 1 for step in steps)] = cell
    assert list(triangulation) == sorted(expected.values())
    assert len(triangulation) == len(expected) == k**m
    assert all(triangulation.cell(each) == cell and triangulation.map(cell) == each for each, cell in expected.items())
    assert {eg.Polytope(cell).volume for cell in triangulation.simplices(corner(m))} == {
        Fraction(1, k**m * factorial(m))
    }


@pytest.mark.parametrize(("k", "m"), SIZES)
def test_neighbours_are_the_cells_that_share_a_facet(k, m):
    cells = list(triangulation := T(k, m))
    for cell, opposite in product(cells, range(m + 1)):
        others = [other for other in cells if other != cell and set(cell) - {cell[opposite]} <= set(other)]
        assert [triangulation.neighbour(cell, opposite)] == (others or [None])


@pytest.mark.parametrize(("k", "m", "by"), [(2, 2, 3), (3, 2, 2), (2, 3, 2), (2, 4, 2)])
def test_lemma_2_1_nesting(k, m, by):
    assert sorted(part for cell in T(k, m) for part in T(k, m).refine(cell, by)) == list(T(k * by, m))


@pytest.mark.parametrize("face", [(0, 1), (0, 1, 2), (3, 4, 0), (0, 2, 3), (0, 1, 3, 4)])
def test_lemma_2_2_restriction(face):
    traces = {tuple(point for point in cell if set(point) <= set(face)) for cell in T(3, 4)}
    assert list(T(3, 4).restrict(face)) == sorted(trace for trace in traces if len(trace) == len(face))


@pytest.mark.parametrize(("k", "m"), SIZES)
def test_each_distinct_triangulation_has_one_order(k, m):
    found = [relabelled(T(k, m), order) for order in T(k, m).vertex_orders()]
    assert len(found) == len(set(found))
    assert set(found) == {relabelled(T(k, m), order) for order in permutations(range(m + 1))}


def test_exchanging_two_vertices_gives_the_cells_of_equation_2_2():
    inner = {frozenset(digits(cell)) for cell in ("01 12 13 03", "01 12 02 03", "12 13 03 23", "12 02 03 23")}
    assert relabelled(T(2, 3), (1, 0, 2, 3)) - relabelled(T(2, 3), range(4)) == inner


@pytest.mark.parametrize(
    "call",
    [
        lambda: T(0, 2),
        lambda: T(2, 17),
        lambda: T(2, 10**9),
        lambda: T(2, 16).vertex_orders(),
        lambda: T(2, 2).cell([1, 3]),
        lambda: T(2, 2).map(digits("00 02 01")),
        lambda: T(2, 2).neighbour(digits("00 01 02"), 3),
        lambda: T(2, 2).restrict([1]),
        lambda: T(2, 2).simplices(corner(3)),
    ],
)
def test_bad_input(call):
    with pytest.raises(eg.InputError):
        call()
