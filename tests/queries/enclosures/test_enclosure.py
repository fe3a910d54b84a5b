import io
import pickle
from fractions import Fraction
from itertools import accumulate, product
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.drawing.canvas import new_figure
from exactgeo.queries.enclosures.enclosure import BASES
from tests.support import curves, exactly, patches, unit, vectors

bases = st.sampled_from(BASES)
few = settings(max_examples=settings().max_examples // 3)
CUBIC = eg.Bezier([(0, 0), (1, 3), (3, -1), (4, 2)])


def assert_holds(enclosure, shape, u=Fraction(1, 3)):
    """The domains fill the shape's, each polytope holds its part, and the checker agrees."""
    volume = sum(prod(side.width for side in box) for box in enclosure.domains)
    assert volume == prod(upper - lower for lower, upper in shape._inner_box())
    for polytope, box in zip(enclosure, enclosure.domains, strict=True):
        for parameters in product(*((side.lower, side.lower + u * side.width, side.upper) for side in box)):
            assert shape(*parameters) in polytope
    assert "lies in the union" in eg.check(enclosure.certificate())


@given(st.integers(1, 4).flatmap(lambda d: curves(d, (0, 4), st.integers(-2, 2))), bases, st.integers(1, 3), unit)
def test_curves(curve, basis, pieces, u):
    enclosure = eg.enclose(curve, basis=basis, pieces=pieces if curve.dimension < 4 else 1)
    assert_holds(enclosure, curve, u)
    if basis != "slefe" and not curve.weights and curve.dimension < 4:
        assert len(enclosure) == pieces


@few
@given(patches(degrees=(0, 2)), bases, unit)
def test_patches(patch, basis, u):
    assert_holds(eg.enclose(patch, basis=basis), patch, u)


@given(st.integers(1, 3), st.data(), bases, unit)
def test_splines(degree, data, basis, u):
    inner = data.draw(exactly(2, st.sampled_from([1, Fraction(1, 7)] + [0] * (degree > 1))))
    outer = data.draw(exactly(degree, st.integers(0, 2)))
    knots = [-3, *(k - 3 for k in accumulate([*outer, 1, inner[0], 2, *outer]))]
    weights = data.draw(st.none() | exactly(degree + 3, st.integers(1, 30)))
    curve = eg.NURBS(degree, knots, data.draw(exactly(degree + 3, vectors(2))), weights)
    assert_holds(eg.enclose(curve, basis=basis), curve, u)


@pytest.mark.parametrize("basis", BASES)
def test_a_spline_surface(basis):
    points = [[(i, j, i * j % 3) for j in range(3)] for i in range(4)]
    weights = [[1 + (i + j) % 2 for j in range(3)] for i in range(4)]
    surface = eg.NURBSSurface((2, 1), ([0, 0, 0, 1, 3, 3, 3], [0, 1, 2, 4, 5]), points, weights)
    assert_holds(eg.enclose(surface, basis=basis), surface)


def test_a_scalar_spline_gives_ranges():
    spline = eg.Spline(2, [0, 0, 0, 1, 2, 2, 2], [0, 3, -1, 0])
    enclosure = eg.enclose(spline, basis="bernstein")
    assert enclosure == [eg.Polytope([[0], [3]]), eg.Polytope([[-1], [1]])]
    assert "spline shape" in eg.check(enclosure.certificate())


@pytest.mark.parametrize("degree", [2, 3, 5])
def test_the_curve_touches_every_facet_at_the_roots(degree):
    curve = eg.Parametric([f"t^{k + 1}" for k in range(degree)], domain=(-1, 1))
    enclosure = eg.enclose(curve)
    for i, roots in enumerate(eg.minvo_basis(degree).roots):
        facet = eg.Polytope([point for j, point in enumerate(enclosure.points[0]) if j != i])
        assert all(curve(root) in facet for root in roots)


def test_a_high_degree():
    curve = eg.Bezier([(k, k * k % 7) for k in range(31)])
    (polygon,) = eg.enclose(curve)
    assert all(curve(Fraction(k, 40)) in polygon for k in range(41))


@pytest.mark.parametrize("basis", BASES)
def test_weights_that_turn_negative(basis):
    curve = eg.Bezier([(0, 0), (1, 2), (2, 0), (3, 3)], [1, 10**6, 1, "1e-6"])
    enclosure = eg.enclose(curve, basis=basis, **({"breakpoints": 2} if basis == "slefe" else {}))
    assert (len(enclosure) == 1) is (basis == "bernstein")
    assert_holds(enclosure, curve)


def test_a_patch_is_halved_only_where_its_weights_change():
    patch = eg.BezierPatch([[(i, j, i * j) for j in range(3)] for i in range(3)], [[1] * 3, [1] * 3, [10**4] * 3])
    enclosure = eg.enclose(patch)
    assert len(enclosure) > 1
    assert {v for _, v in enclosure.domains} == {eg.Interval(0, 1)}


@pytest.mark.parametrize("basis", BASES)
def test_a_denominator_with_bernstein_coefficients_of_both_signs(basis):
    circle = eg.Parametric(["(t^2 - 1)/(-1 - t^2)", "2*t/(1 + t^2)"], domain=(-3, 3))
    assert_holds(eg.enclose(circle, basis=basis), circle)


def test_a_slefe_narrows_with_the_square_of_its_segments():
    coarse, fine = (float(eg.enclose(CUBIC, basis="slefe", breakpoints=h).measures().width) for h in (9, 17))
    assert 3 < coarse / fine < 5


def test_an_enclosure_pickles():
    enclosure = eg.enclose(CUBIC, pieces=2)
    copy = pickle.loads(pickle.dumps(enclosure))
    assert (copy, hash(copy), copy.certificate()) == (enclosure, hash(enclosure), enclosure.certificate())


@pytest.mark.parametrize("shape", [CUBIC, eg.Bezier([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])])
def test_pictures_side_by_side(shape):
    first, *others = (eg.enclose(shape, basis=basis) for basis in BASES)
    figure = eg.plot(first, new_figure(), beside=others).figure
    figure.savefig(io.BytesIO(), dpi=30)
    assert [axes.get_title() for axes in figure.axes] == ["MINVO", "Bernstein", "B-spline", "SLEFE"]
    assert len({axes.get_xlim() for axes in figure.axes}) == 1


def test_the_graphs_of_a_high_degree_add_up_to_one():
    lines = eg.plot(eg.minvo_basis(50, interval=(1000, 1001)), new_figure()).lines[:-1]
    assert sum(line.get_ydata() for line in lines) == pytest.approx(1)


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        (CUBIC, {"basis": "lagrange"}, "one of minvo"),
        (CUBIC, {"pieces": 0}, "1 or more"),
        (CUBIC, {"pieces": 10**9}, "ENCLOSURE_PIECES"),
        (CUBIC, {"breakpoints": 3}, "for the basis slefe"),
        (CUBIC, {"basis": "slefe", "breakpoints": 1}, "2 or more"),
        (CUBIC, {"basis": "slefe", "breakpoints": 10**6}, "SLEFE_BREAKPOINTS"),
        (eg.Bezier([[k] for k in range(122)]), {}, "BASIS_DEGREE"),
        (eg.Bezier([[k] * 40 for k in (0, 1, 5)]), {"basis": "slefe"}, "SLEFE_DIMENSION"),
        (eg.Bezier([[eg.symbols("a")], [1]]), {}, "symbols a"),
        ((1, 2), {}, "curve or surface"),
        (eg.Parametric(["t", "t^2"]), {}, "unbounded"),
        (eg.Parametric(["t", "sin(t)"], domain=(0, 1)), {}, "rational"),
        (eg.Parametric(["1/(t^2 - 2)^2"], domain=(0, 2)), {}, "pole"),
        (eg.Parametric(["1/(u^2 + v^2 - 1/5)"], "u v", [(-1, 1), (-1, 1)]), {}, "pole"),
        (eg.Parametric(["1/((u - 1/3)^2 + v^2)"], "u v", [(0, 1), (0, 1)]), {}, "pole"),
        (eg.Parametric(["1/((2*u^2 - 1)^2 + (3*v^2 - 1)^2)"], "u v", [(0, 1), (0, 1)]), {}, "pole"),
        (eg.Parametric(["1/(2*u^2 - 1 - v/7)^2"], "u v", [(0, 1), (0, 1)]), {"basis": "slefe"}, "pole"),
        (eg.Parametric(["1/(2*v^2 - 1)^2"], "u v", [(0, 1), (0, 1)]), {}, "pole"),
        (eg.Parametric(["1/((t - 1/3)^2 + 1e-300)"], domain=(0, 1)), {}, "HALVINGS"),
    ],
)
def test_misuse(shape, options, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.enclose(shape, **options)


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    "denominator", ["(1 - v)^2 + 2*(u - 1/3)*v*(1 - v) + v^2", "(u - v/3)^2 + 1/500", "(u - 1/3)^2 + v + 1e-9"]
)
def test_a_positive_denominator_whose_coefficients_change_sign(denominator, basis):
    surface = eg.Parametric([f"{top}/({denominator})" for top in "uv"], "u v", [(0, 1), (0, 1)])
    assert_holds(eg.enclose(surface, basis=basis), surface)


def test_only_a_list_of_enclosures_goes_beside_one():
    with pytest.raises(eg.InputError, match="beside"):
        eg.plot(eg.enclose(CUBIC), new_figure(), beside=5)


QUARTER = eg.Bezier([(1, 0), (1, 1), (0, 1)], [1, 1, 2])
ROW = eg.Path(
    [QUARTER, eg.NURBS(1, [2, 2, 3, 7, 7], [(0, 1), (0, 0), (3, 0)]), eg.Parametric(["t", "t^2 - 9"], domain=(3, 5))]
)


@pytest.mark.parametrize("basis", BASES)
def test_paths(basis):
    assert_holds(eg.enclose(ROW, basis=basis, pieces=2), ROW)


def test_a_path_s_certificate_needs_every_segment_where_it_is():
    certificate = eg.enclose(ROW).certificate()
    segments = certificate["claim"]["inputs"][0]["segments"]
    for changed in ([*segments, segments[0]], [segments[0], segments[0], segments[2]], segments[::-1]):
        claim = {**certificate["claim"], "inputs": [{"type": "path", "segments": changed}]}
        with pytest.raises(eg.CertificateError):
            eg.check({**certificate, "claim": claim})


def test_an_irrational_segment_is_named():
    with pytest.raises(eg.InputError, match=r"segments\[1\]: this query needs a rational"):
        eg.enclose(eg.Path([QUARTER, eg.Parametric(["sin(t)", "cos(t)"], domain=(0, 1))]))
