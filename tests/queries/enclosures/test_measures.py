import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.queries.enclosures.measures import measure
from tests.support import vectors


def measures(*polygons):
    return measure(list(map(eg.Polytope, polygons)), eg.Polytope([p for each in polygons for p in each]), 0)


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


# On so small a grid, edges often overlap and corners touch.
@given(st.lists(st.lists(vectors(2, st.integers(0, 3)), min_size=1, max_size=5), min_size=1, max_size=5))
def test_the_area_of_a_union(polygons):
    union = shapely.union_all([shapely.MultiPoint(each).convex_hull for each in polygons])
    assert float(measures(*polygons).union_area) == pytest.approx(union.area)


@pytest.mark.parametrize(
    ("polygons", "area", "vertices"),
    [
        ([box(0, 0, 1, 1), box(0, 0, 1, 1)], 1, 4),
        ([box(0, 0, 1, 1), box(1, 0, 2, 1)], 2, 4),
        ([box(0, 0, 2, 1), box(1, 0, 3, 1)], 3, 4),
        ([box(0, 0, 1, 1), box(1, 1, 2, 2)], 2, 7),
        ([box(0, 1, 3, 2), box(1, 0, 2, 3)], 5, 12),
        ([box(0, 0, 3, 1), box(0, 2, 3, 3), box(0, 0, 1, 3), box(2, 0, 3, 3)], 8, 8),
        ([[(0, 0), (1, 1)]], 0, 0),
    ],
)
def test_unions(polygons, area, vertices):
    found = measures(*polygons)
    assert (found.union_area, found.union_vertices) == (area, vertices)


def test_the_width_is_of_the_widest_tilted_rectangle():
    assert measures([(0, 0), (5, 5), (4, 6), (-1, 1)], box(0, 0, 9, 1)).width == eg.Algebraic(2).sqrt()


@pytest.mark.parametrize(("basis", "raw_points"), [("minvo", 12), ("bernstein", 10), ("slefe", 48)])
def test_an_enclosure_against_shapely(basis, raw_points):
    enclosure = eg.enclose(eg.Bezier([(0, 0), (11, 7), (-3, 13), (6, -1)]), basis=basis, pieces=3)
    polygons = [shapely.MultiPoint([tuple(map(float, v)) for v in each.vertices]).convex_hull for each in enclosure]
    union, found = shapely.union_all(polygons), enclosure.measures()
    assert (found.union_area, found.hull_area) == pytest.approx((union.area, union.convex_hull.area))
    assert found.hull_vertices == len(union.convex_hull.exterior.coords) - 1
    assert found.raw_points == raw_points


def test_measures_are_for_the_plane():
    with pytest.raises(eg.InputError, match="plane"):
        eg.enclose(eg.Bezier([(0, 0, 0), (1, 1, 1)])).measures()
