from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given

import exactgeo as eg
from exactgeo.algebra.polynomials.modular import primes
from tests.support import curves


@given(curves(degrees=(1, 4)))
def test_exact_points_give_the_curves_equation(curve):
    assume(len(set(curve.points)) > 1)
    assert eg.implicitize_points([curve(Fraction(k, 70)) for k in range(71)], 5) == eg.implicitize(curve)


def test_points_that_coincide_modulo_the_first_prime():
    p = next(primes())
    assert eg.implicitize_points([(k * p, (k * p) ** 2) for k in range(7)], 2).polynomial == eg.Polynomial("x^2 - y")


@pytest.mark.parametrize(
    ("points", "degree", "cause"),
    [
        ([(k, k * k + Fraction(k == 6, 10**50)) for k in range(7)], 2, "no hypersurface of degree 2"),
        ([(0, 0), (1, 0), (0, 1), (1, 1), (1, 1)], 2, "4 distinct points.*at least 5"),
        ([(k, k, k) for k in range(9)], 1, "many hypersurfaces"),
        ([(k, s * k) for k in range(5) for s in (1, -1)], 2, "union"),
        ([(0, 0), (1,)], 1, r"points\[1\]"),
        ([(0, 0)], 0, "degree must be"),
        ([(0, 0, 0)], 999, "CLOUD_MONOMIALS"),
        ([], 1, "empty"),
    ],
)
def test_what_determines_no_equation(points, degree, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.implicitize_points(points, degree)


def test_a_fit_agrees_with_numpys_singular_vectors():
    random = np.random.default_rng(0)
    angles = random.uniform(0, 7, 200)
    points = np.stack([0.7 * np.cos(angles), 0.4 * np.sin(angles)], 1) + random.normal(0, 1e-3, (200, 2))
    fit = eg.fit_points(points, 2)  # The box is centred and just over 1 wide, so no coordinate changes.
    _, singular, vectors = np.linalg.svd(np.stack([np.prod(points**e, 1) for e in fit.polynomial.terms], 1))
    assert list(map(float, fit.polynomial.terms.values())) == pytest.approx(
        vectors[-1] * np.sign(vectors[-1, 0]), abs=1e-12
    )
    assert float(fit.residual) == pytest.approx(singular[-1] / 200**0.5)
    assert fit.residual**2 == sum(fit.polynomial(*point) ** 2 for point in points) / 200
    assert fit.approximate


def test_a_fit_far_from_the_origin_sees_the_noise():
    random = np.random.default_rng(1)
    directions = random.normal(size=(300, 3))
    radii = 5 + random.normal(0, 1e-4, (300, 1))
    fit = eg.fit_points(1e9 + radii * directions / np.linalg.norm(directions, axis=1, keepdims=True), 2)
    assert 0.8e-4 < fit.distance < 1.2e-4
    with pytest.raises(eg.InputError, match="needs 5 distinct points"):
        eg.fit_points([(0, 0), (1, 1)], 2)
