from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb, ctx
from scipy.optimize import minimize

import exactgeo as eg
from exactgeo.algebra.reals.balls import ball
from exactgeo.queries.enclosures import optimum, proof
from exactgeo.queries.enclosures.frame import Frame
from exactgeo.queries.enclosures.pattern import ends, mirrored

RADIUS = Fraction(1, 2**80)


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(256), mpmath.workprec(256):
        yield


def log_determinant(roots):
    """The objective from its definition, in the power basis."""
    n, rows = len(roots) - 1, []
    for i, double in enumerate(roots):
        row = [mpmath.mpf(1)]
        for root in (*ends(n, i), *double, *double):
            row = [a - root * b for a, b in zip([*row, 0], [0, *row])]
        rows.append(row)
    matrix = mpmath.matrix(rows)
    scales = mpmath.lu_solve(matrix.T, [0] * n + [1])
    return mpmath.log(abs(mpmath.det(matrix) * mpmath.fprod(scales)))


def steps(roots):
    """Return whether the local steps succeed, and whether the global one does."""
    around = Frame(roots, RADIUS)
    return proof.holds_local_maximum(roots, Frame(roots), around, RADIUS), proof.bounds_every_rival(around)


@pytest.mark.parametrize("degree", range(1, 31))
def test_global_up_to_degree_30(degree):
    basis = eg.minvo_basis(degree)
    assert (basis.optimality, basis.gap <= Fraction(1, 10**15)) == ("proved global", True)


def test_only_local_beyond():
    assert eg.minvo_basis(31).optimality == "proved local"
    assert steps(optimum.optimal_roots(31, 120)) == (True, False)


def test_nothing_is_claimed_of_the_model_or_of_coarse_roots():
    for basis in (eg.minvo_basis(5, model=True), eg.minvo_basis(5, bits=10)):
        assert (basis.optimality, basis.gap) == ("feasible", None)


def test_the_status_comes_from_the_proof(monkeypatch):
    roots = optimum.optimal_roots(5, 32)
    assert proof.prove(roots, 32).status == "proved global"
    monkeypatch.setattr(proof, "bounds_every_rival", lambda _: False)
    assert proof.prove(roots, 32).status == "proved local"
    monkeypatch.setattr(proof, "is_positive_definite", lambda _: False)
    assert proof.prove(roots, 32).status == "feasible"


@pytest.mark.parametrize("n", [2, 3, 4, 7])
def test_bernstein_is_rejected(n):
    roots = [[Fraction(-1)] * (i // 2) + [Fraction(1)] * ((n - i) // 2) for i in range(n + 1)]
    frame, bernstein = Frame(roots), eg.polynomial_basis("bernstein", n)
    assert [float(frame.polynomial(k)[0]) for k in range(n + 1)] == pytest.approx(bernstein(float(frame.nodes[0])))
    assert steps(roots) == (False, False)
    assert proof.prove(roots, 32).status == "feasible"


def test_a_stationary_point_that_is_not_optimal_is_rejected():
    def symmetric(a, b, c, d):
        return [[a, b], [c], [-d, d], [-c], [-b, -a]]

    def gradient(*x):
        return [mpmath.diff(lambda *y: log_determinant(symmetric(*y)), x, order) for order in np.eye(4, dtype=int)]

    found = mpmath.findroot(gradient, (-0.9205588832448, 0.630737652529, 0.340548172577, 0.307989670269), tol=1e-70)
    roots = symmetric(*map(eg.rational, found))
    frame = Frame(roots, RADIUS)
    assert all(scale > 0 for scale in frame.scales)
    assert all(slope.contains(0) for k in range(5) for slope in frame.gradient(k))
    assert mpmath.exp(log_determinant(symmetric(*found))) < float(eg.minvo_basis(4).determinant) / 2
    assert steps(roots) == (False, False)
    assert proof.prove(roots, 100).status == "feasible"
    assert steps(optimum.optimal_roots(4, 120)) == (True, True)


def test_a_point_beside_the_maximum_is_rejected():
    roots = optimum.optimal_roots(5, 120)
    roots[0][0] += 4 * RADIUS
    assert steps(roots)[0] is steps(mirrored(5, roots))[0] is False


def test_the_gradient_and_the_bound_on_the_hessian_hold_off_the_maximum():
    random = np.random.default_rng(1)
    roots = [[root + Fraction(random.normal() / 100) for root in row] for row in optimum.optimal_roots(4, 32)]
    frame = Frame(roots)
    for _ in range(12):
        direction = [random.normal(size=len(row)) * (random.random() < 0.5) for row in roots]

        def along(s, direction=direction):
            return log_determinant([[float(r) + s * v for r, v in zip(*rows)] for rows in zip(roots, direction)])

        slope, bound = 0, 0
        for k, v in enumerate(direction):
            slope += sum(float(g) * x for g, x in zip(frame.gradient(k), v))
            block = proof._concavity(frame, k)
            bound += sum(float(block[max(i, j)][min(i, j)]) * a * b for i, a in enumerate(v) for j, b in enumerate(v))
        assert float(mpmath.diff(along, 0)) == pytest.approx(slope)
        assert -mpmath.diff(along, 0, 2) >= bound >= 0


@pytest.mark.parametrize(("degree", "parity"), [(8, 0), (8, 1), (9, 0)])
def test_the_gram_matrix_is_of_the_quartic(degree, parity):
    frame, basis = Frame(optimum.optimal_roots(degree, 60)), eg.minvo_basis(degree)
    gram, quadruples = proof._quartic(frame, parity)
    x = np.random.default_rng(degree).normal(size=len(basis.roots[parity::2]))
    halves = [
        abs(row[0]) ** 0.5 * np.poly([float(root) for root in roots if abs(root) < 1])
        for row, roots in zip(basis.float_matrix()[parity::2], basis.roots[parity::2])
    ]
    p = np.convolve(x @ halves, x @ halves)
    for end in ends(degree, parity):
        p = np.convolve(p, [-end, 1])
    coordinates, y = p @ basis.float_inverse(), np.outer(x, x)[np.triu_indices(len(x), 1)]
    spoilt = [[entry - 9 * (j == i) for j, entry in enumerate(row)] for i, row in enumerate(gram)]
    for lower, loss in ((gram, 0), (proof._rebalanced(spoilt, quadruples), 9 * y @ y)):
        form = sum(float(c) * y[i] * y[j] * (2 - (i == j)) for i, row in enumerate(lower) for j, c in enumerate(row))
        assert form + loss == pytest.approx(coordinates.sum() ** 2 - coordinates @ coordinates, rel=1e-6)


@pytest.mark.parametrize(("degree", "holds"), [(30, True), (31, False)])
def test_a_search_breaks_the_inequality_just_where_the_proof_stops(degree, holds):
    frame, random = Frame(optimum.optimal_roots(degree, 60)), np.random.default_rng(0)
    halves, duals, weight = (np.array(a, float) for a in (frame.factors[::2], frame.duals, frame.weights[0]))
    halves /= np.linalg.norm(halves, axis=1)[:, None]

    def loss(x):
        coordinates = (weight * (x @ halves) ** 2) @ duals
        mu = coordinates.sum()
        value = coordinates @ coordinates / mu**2
        return -value, -halves @ (4 * weight * (x @ halves) * (duals @ (coordinates / mu**2 - value / mu)))

    best = max(-minimize(loss, random.normal(size=len(halves)), jac=True).fun for _ in range(30))
    assert (best < 1 + 1e-9) == holds


def test_positive_definiteness():
    assert proof.is_positive_definite([[arb(2)], [arb(1), arb(1)]])
    assert not proof.is_positive_definite([[arb(1)], [arb(1), arb(1)]])
    assert not proof.is_positive_definite([[arb(2)], [arb(1, 0.5), arb(1)]])


@pytest.mark.parametrize("bits", [80, 256])
def test_the_volume_is_the_determinant_at_any_precision(bits):
    """Another thread may change FLINT's precision between the two volumes that `gap` compares."""
    with ctx.workprec(bits):
        volume = Frame(optimum.optimal_roots(5, 32)).volume()
    assert volume.overlaps(ball(eg.minvo_basis(5).determinant))
    assert volume.rad() < 1e-12


@pytest.mark.parametrize("degree", [2, 3, 4, 9])
@pytest.mark.parametrize("bits", [24, 32, 53])
def test_the_gap_bounds_the_true_loss(degree, bits):
    basis = eg.minvo_basis(degree, bits=bits)
    assert 0 < eg.minvo_basis(degree, bits=150).determinant / basis.determinant - 1 <= basis.gap
