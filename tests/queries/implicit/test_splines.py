import pytest

import exactgeo as eg

SQUARE = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
KNOTS, WEIGHTS = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4], [1, 1, 2, 2, 4, 4, 8, 8, 16]
CIRCLE = eg.NURBS(2, KNOTS, SQUARE, WEIGHTS)
CYLINDER = eg.NURBSSurface(
    (2, 1), (KNOTS, [0, 0, 1, 3, 3]), [[(*p, z) for z in (0, 1, 5)] for p in SQUARE], [[w] * 3 for w in WEIGHTS]
)


@pytest.mark.parametrize(("shape", "at"), [(CIRCLE, ["5/2"]), (CIRCLE, [2]), (CYLINDER, ["7/2", 1])])
def test_pieces_with_one_equation(shape, at):
    surface = eg.implicitize(shape)
    assert surface.polynomial == eg.Polynomial("x^2 + y^2 - 1")
    assert surface.orientation(*at) == 1
    assert surface.side([0] * shape.dimension) == -1
    assert "implicit equation" in eg.check(surface.certificate())
    assert eg.from_json(surface.to_json()).shape == shape


def test_pieces_with_different_equations_are_refused_by_solver_and_checker():
    bent = eg.NURBS(2, KNOTS, [*SQUARE[:7], (2, -1), (1, 0)], WEIGHTS)
    with pytest.raises(eg.InputError, match=r"pieces\(\) or --piece"):
        eg.implicitize(bent)
    with pytest.raises(eg.InputError, match="not the implicit equation"):
        eg.Hypersurface("x^2 + y^2 - 1", shape=bent)
    certificate = eg.implicitize(CIRCLE).certificate()
    certificate["claim"]["inputs"] = [bent.to_json()]
    with pytest.raises(eg.CertificateError, match="does not vanish"):
        eg.check(certificate)


def test_a_collapsed_piece_must_lie_on_the_equation():
    there_and_back = eg.NURBS(1, [0, 0, 1, 2, 3, 3], [(0, 0), (0, 0), (2, 2), (1, 1)])
    line = eg.implicitize(there_and_back)
    assert [line.orientation(t) for t in ("1/2", "3/2", 2, "5/2")] == [0, 1, 0, -1]
    assert eg.check(line.certificate())
    with pytest.raises(eg.InputError, match="different equations"):
        eg.implicitize(eg.NURBS(1, [0, 0, 1, 1, 2, 2], [(5, 0), (5, 0), (0, 0), (1, 1)]))
    with pytest.raises(eg.InputError, match="single point"):
        eg.implicitize(there_and_back.transform([[0, 0], [0, 0]]))


def test_locate_answers_in_the_shapes_own_parameters():
    assert eg.locate(CIRCLE, (1, 0)) == [(0,), (4,)]
    assert eg.locate(CIRCLE, (-1, 0)) == [(2,)]
    assert eg.locate(CIRCLE, ("-3/5", "-4/5")) == [(eg.rational("5/2"),)]
    assert eg.locate(CYLINDER, (0, 1, 3)) == [(1, 2)]
    assert eg.locate(CYLINDER, (0, 1, 6)) == []
    for shape, point in ((CIRCLE, (1, 0)), (CIRCLE, (2, 0)), (CYLINDER, (0, 1, 3))):
        assert eg.check(eg.locate(shape, point).certificate())
    assert eg.first_hit(CYLINDER, (0, 0, 3), (-3, -4, 0)).parameters == (eg.rational("5/2"), 2)
    assert eg.check(eg.implicitize(CIRCLE).ray((0, 0), (1, 1)).certificate())
    jump = eg.NURBS(1, [0, 0, 1, 1, 2, 2], [(0, 0), (1, 0), (5, 5), (6, 5)])
    assert eg.locate(jump, (5, 5)) == [(1,)]
