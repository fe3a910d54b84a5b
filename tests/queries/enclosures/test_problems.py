from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

import exactgeo as eg
from tests.support import exactly, unit, vectors

TWISTED = eg.Bezier([(0, 0, 0), (3, 0, 1), (1, 4, 0), (2, 1, 5)])
simplices = st.integers(1, 4).flatmap(lambda n: exactly(n + 1, vectors(n)))


@given(simplices)
def test_problems_1_and_2_undo_each_other(vertices):
    simplex, n = eg.Polytope(vertices), len(vertices) - 1
    assume(simplex.volume)
    curve = eg.largest_curve(vertices)
    assert eg.smallest_simplex(curve) == eg.smallest_simplex(curve.elevate(2)) == eg.enclose(curve)[0] == simplex
    gain = eg.minvo_basis(n).determinant / eg.polynomial_basis("bernstein", n).determinant
    assert eg.hull_volume(curve) == gain * eg.hull_volume(eg.largest_curve(simplex, basis="bernstein"))


def test_the_hulls_volume_against_samples():
    sampled = ConvexHull(np.array([TWISTED(Fraction(k, 300)) for k in range(301)], float)).volume
    assert sampled < eg.hull_volume(TWISTED) < sampled * 1.001
    assert eg.hull_volume(eg.Parametric(["t", "t^2"], domain=(-1, 1))) == Fraction(4, 3)


def test_flat_curves():
    flat = eg.Bezier([(0, 0, 1), (1, 2, 1), (2, 0, 1)])
    assert eg.hull_volume(flat) == eg.hull_volume(eg.Bezier([(1, 1)])) == 0
    assert eg.smallest_simplex(flat).affine_dimension == 2


@given(st.sets(st.integers(0, 4), max_size=3), unit)
def test_a_projection_is_on_the_ray_and_in_the_face(viewpoints, u):
    vertices = np.eye(5, dtype=int).tolist()
    curve = eg.projected_curve(vertices, sorted(viewpoints))
    image, weights = curve(2 * u - 1), eg.minvo_basis(4)(2 * u - 1)
    rest = 1 - sum(weights[i] for i in viewpoints)
    assert [x * rest for x in image] == [0 if i in viewpoints else w for i, w in enumerate(weights)]
    assert image in eg.Polytope([v for i, v in enumerate(vertices) if i not in viewpoints])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: eg.smallest_simplex(eg.Bezier([(0, 0), (1, 3), (2, 0), (4, 4)])), "degree 3 and spans 2"),
        (lambda: eg.hull_volume(eg.Bezier([(0, 0), (1, 3), (2, 0), (4, 4)])), "degree 3 and spans 2"),
        (lambda: eg.smallest_simplex(eg.Bezier([(0, 0), (1, 3), (2, 0)], [1, 2, 1])), "polynomial curve"),
        (lambda: eg.largest_curve([(0, 0), (1, 1), (2, 2)]), "affinely independent"),
        (lambda: eg.projected_curve(TWISTED.points, [4]), "from 0 to 3"),
        (lambda: eg.projected_curve(TWISTED.points, [0, 1, 2]), "leave two"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()
