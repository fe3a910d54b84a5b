import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import damaged_copies, fin, fractions

TORUS = eg.implicitize(eg.Parametric(["(2 + cos(v))*cos(u)", "(2 + cos(v))*sin(u)", "sin(v)"], "u v"))
ROOT2 = eg.Algebraic(2).sqrt()


@pytest.mark.parametrize(
    ("origin", "direction", "expected"),
    [
        ((-4, 0, 0), (1, 0, 0), [(1, 1), (3, 1), (5, 1), (7, 1)]),
        ((1, 0, 0), ("-1/2", 0, 0), [(0, 1), (4, 1), (8, 1)]),
        ((-4, 0, 1), (1, 0, 0), [(2, 2), (6, 2)]),
        ((-4, 0, 1 + Fraction(1, 10**300)), (1, 0, 0), []),
        ((1, -4, 0), (0, 1, 0), [(4 - 2 * ROOT2, 1), (4, 2), (4 + 2 * ROOT2, 1)]),
    ],
)
def test_rays_through_a_torus(origin, direction, expected):
    hits = TORUS.ray(origin, direction)
    assert hits == pickle.loads(pickle.dumps(hits)) == expected
    assert hits.is_finite
    assert f"the {len(expected)} listed" in eg.check(hits.certificate())


@given(st.dictionaries(fractions, st.integers(1, 3), min_size=1, max_size=4))
def test_built_roots_come_back_in_order(roots):
    graph = eg.Hypersurface("y - " + "*".join(f"(x - ({root}))^{k}" for root, k in roots.items()))
    assert graph.ray((0, 0), (-2, 0)) == sorted((-root / 2, k) for root, k in roots.items() if root <= 0)


def test_a_ray_within_the_surface():
    hits = eg.Hypersurface("x*y - z").ray((2, 0, 0), (0, 1, 2))
    assert (hits, hits.is_finite) == ([(0, None)], False)
    assert "lies in its zeros" in eg.check(hits.certificate())
    with pytest.raises(eg.InputError, match="direction is zero"):
        TORUS.ray((0, 0, 0), (0, 0, 0))


def test_damaged_certificates():
    certificate = eg.Hypersurface("y - x^2*(x^2 - 2)").ray(("-1/3", 0), (1, 0)).certificate()
    for path, copy in damaged_copies(certificate):
        try:
            eg.check(copy)
        except eg.CertificateError:
            continue
        assert path[-1] in ("lower", "upper")  # Other ends can hold the same root.


def test_the_first_hit_on_a_bicubic_is_among_the_equations():
    ray = ("1.3", -9, "0.9"), (0, 1, "0.01")
    hit, on_equation = eg.first_hit(fin(), *ray), [t for t, _ in eg.implicitize(fin()).ray(*ray)]
    assert hit.t in on_equation[1:]
    assert hit.t.polynomial.degree == 18
    assert eg.first_hit(fin(), ray[0], (0, -1, 0)) is None


FLAT = eg.Parametric(["s + t^2", "t", "0"], "s t", [(0, 1), (-1, 1)])
NEEDLE = eg.Parametric(["(s^2 - 2)^2 + (t - 1/3)^2 + 1", "0", "0"], "s t", [(0, 2), (0, 1)])
RING = eg.Parametric(["s + 5", "s^2 + t^2 - 2", "0"], "s t", [(-2, 2), (-2, 2)])


@pytest.mark.parametrize(
    ("shape", "origin", "direction", "expected"),
    [
        (FLAT, (-1, "1/2", 0), (1, 0, 0), Fraction(5, 4)),
        (FLAT, (1, "1/2", 0), (1, 0, 0), 0),
        (FLAT, (2, "1/2", 0), (1, 0, 0), None),
        (FLAT, (0, -5, 0), (0, 1, 0), 5),
        (FLAT, ("3/2", 0, 0), (0, 2, 0), ROOT2 / 4),
        (NEEDLE, (0, 0, 0), (1, 0, 0), 1),
        (RING, (0, 0, 0), (1, 0, 0), 5 - ROOT2),
        (eg.Parametric(["s + 5 + t", "s^2 + t^2 - 2"], "s t", [(-2, 2)] * 2), (0, 0), (1, 0), 3),
        (eg.Bezier([(3, 3), (-1, -1), (3, 3)]), (0, 0), (1, 1), 1),
        (eg.Bezier([(3, 3), (3, 3)]), (0, 0), (2, 2), Fraction(3, 2)),
        (eg.Parametric(["s", "t", "1/s"], "s t", [(-1, 1)] * 2), ("1/2", 0, 0), (0, 0, 1), 2),
    ],
)
def test_first_hits_of_rays_that_graze_or_run_along(shape, origin, direction, expected):
    hit = eg.first_hit(shape, origin, direction)
    assert (hit and hit.t) == expected
    assert hit is None or shape(*hit.parameters) == hit.point


def test_two_hits_above_one_irrational_parameter():
    shape = eg.Parametric(["s^2", "t^2", "s + 2*t"], "s t", [(-2, 2)] * 2)
    assert eg.first_hit(shape, (2, 3, 0), (0, 0, 1)).t == 2 * eg.Algebraic(3).sqrt() - ROOT2
