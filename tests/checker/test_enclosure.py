from fractions import Fraction

import pytest

import exactgeo as eg
from tests.support import damaged_copies

CURVE = eg.NURBS(2, [0, 1, 2, 3, 5, 6, 8], [(1, 2), (3, 7), (6, 1), (9, 5)], [2, 3, 2, 3])
PARABOLA = eg.Bezier([(1, 1), (2, 5), (7, 2)])


def accepted(certificate):
    try:
        return bool(eg.check(certificate))
    except eg.CertificateError:
        return False


def survivors(certificate):
    assert accepted(certificate)
    return {path for path, damaged in damaged_copies(certificate) if accepted(damaged)}


@pytest.mark.parametrize("name", ["minvo", "bernstein", "bspline"])
@pytest.mark.parametrize("degree", [1, 2, 5, 16])
def test_feasible_bases(name, degree):
    assert eg.check(eg.polynomial_basis(name, degree, interval=(0, "1/3")).certificate()) == (
        f"the {degree + 1} polynomials are a basis of degree {degree}, add up to one, and are not negative on [0, 1/3]"
    )


def test_every_field_of_a_basis_matters():
    assert survivors(eg.minvo_basis(3).certificate()) == set()


def test_every_field_of_an_enclosure_matters():
    # The outermost knots never affect a spline, and a repeated point does not change a hull.
    harmless = {("claim", "inputs", 0, "knots", 0), ("claim", "inputs", 0, "knots", 6)}
    harmless |= {("claim", "hulls", 0), ("claim", "hulls", 1)}
    assert survivors(eg.enclose(CURVE).certificate()) <= harmless


def test_every_field_of_a_slefe_matters():
    certificate = eg.enclose(PARABOLA, basis="slefe", breakpoints=2).certificate()
    assert survivors(certificate) <= {("claim", "hulls", 0)}


def basis_certificate(rows, roots):
    certificate = eg.minvo_basis(1).certificate()
    certificate["claim"]["polynomials"] = [{"scale": "1", "coefficients": list(map(str, row))} for row in rows]
    certificate["evidence"]["double_roots"] = roots
    return certificate


@pytest.mark.parametrize(
    ("certificate", "cause"),
    [
        (basis_certificate(eg.polynomial_basis("lagrange", 2).matrix, [[], [], []]), "non-negative"),
        (basis_certificate([[0, "1/2"], [0, "1/2"]], [[], []]), "independent"),
        (basis_certificate([[-1, 1], [1, 1]], [[], []]), "add up"),
        (basis_certificate([[-1, 0, 0], [1, 1, "1/2"], [0, -1, "1/2"]], [[0], [], []]), "non-negative"),
    ],
)
def test_false_claims_about_bases(certificate, cause):
    with pytest.raises(eg.CertificateError, match=cause):
        eg.check(certificate)


@pytest.mark.parametrize("shape", [CURVE, eg.BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]])])
def test_a_cell_replaced_by_a_copy_of_another(shape):
    certificate = eg.enclose(shape, pieces=2).certificate()
    for items in (certificate["claim"]["hulls"], certificate["evidence"]["cells"]):
        items[1] = items[2]
    with pytest.raises(eg.CertificateError, match="do not cover"):
        eg.check(certificate)


def test_a_net_whose_weights_are_negative():
    certificate = eg.enclose(PARABOLA).certificate()
    cell = certificate["evidence"]["cells"][0]
    cell["net"] = [[str(-Fraction(x)) for x in row] for row in cell["net"]]
    with pytest.raises(eg.CertificateError, match="weight is not positive"):
        eg.check(certificate)


def test_a_table_that_is_slightly_unsound():
    certificate = eg.enclose(PARABOLA, basis="slefe").certificate()
    row = certificate["evidence"]["tables"][0]["lower"][0]
    row[1] = str(Fraction(row[1]) + Fraction(1, 10**11))
    with pytest.raises(eg.CertificateError, match="not under its tangent"):
        eg.check(certificate)


def test_the_half_angle_form_does_not_stand_for_a_circle():
    circle = eg.Parametric(["cos(t)", "sin(t)"], domain=(0, 3))
    certificate = eg.enclose(eg.Parametric(circle.half_angle().coordinates, domain=(0, 3))).certificate()
    certificate["claim"]["inputs"] = [circle.to_json()]
    with pytest.raises(eg.CertificateError, match="not rational"):
        eg.check(certificate)
