import pickle
from fractions import Fraction
from itertools import count

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.polynomials import rings
from exactgeo.queries.inequalities import cylindrical_decomposition, searches
from exactgeo.queries.inequalities import evidence as proof_evidence
from exactgeo.queries.inequalities.bisection import Bisection
from tests.queries.inequalities.inequalities import CASES, TOUCHING, TWO, UNIT, box, corner
from tests.shapes.simplices.strategies import frames, mix, weights
from tests.support import exactly, small, vectors

x, y, z = eg.symbols("x y z")
SQUARE, CUBE = eg.Polytope(box(TWO, TWO)), eg.Polytope(box(TWO, TWO, TWO))
TINY = Fraction(1, 10**40)


@pytest.fixture(autouse=True, scope="module")
def brief_certificates():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof_evidence, "_MORE_STEPS", 300)
        patch.setattr(proof_evidence, "_MORE_STEPS_IF_POSITIVE", 300)
        yield


def decide(statement, polynomial, region):
    """Return the verdict, having checked its witness and its certificate."""
    verdict = getattr(eg, f"prove_{statement}")(polynomial, region)
    p, witness = eg.Polynomial(polynomial, list("xyzw"[: region.dimension])), verdict.witness
    if verdict:
        assert witness is None
    elif statement == "convex":
        assert all(end in region for end in witness)
        assert 2 * p(*mix([Fraction(1, 2)] * 2, witness)) > p(*witness[0]) + p(*witness[1])
    else:
        assert witness in region
        assert p(*witness) < 0 or (statement == "positive" and p(*witness) == 0)
        assert statement == "positive" or all(type(each) is Fraction for each in witness)
    words = eg.check(pickle.loads(pickle.dumps(verdict)).certificate(), allow_assumptions=bool(verdict))
    assert (f"is not {statement}" not in words) == bool(verdict)
    return verdict


@st.composite
def polynomials(draw, dimension, degree):
    terms = draw(st.dictionaries(st.sampled_from(list(rings.simplex(dimension, degree))), small, max_size=5))
    text = " + ".join("*".join([f"({c})", *(f"{v}^{n}" for v, n in zip("xyz", e))]) for e, c in terms.items())
    return eg.Polynomial(text or "0", list("xyz"[:dimension]))


@st.composite
def regions(draw, dimension):
    """Points, segments and flat polygons too."""
    return eg.Polytope(draw(st.lists(vectors(dimension, st.integers(-3, 3)), min_size=1, max_size=dimension + 3)))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_known_inequalities(case):
    assert decide(case.statement, case.polynomial, eg.Polytope(case.vertices)) == case.holds


@given(st.lists(st.tuples(polynomials(1, 3).filter(bool), st.integers(1, 3)), max_size=3), small, st.integers(0, 4))
def test_one_variable_against_sympy(factors, lower, width):
    p = eg.Polynomial("*".join(["1", *(f"({f})^{n}" for f, n in factors)]), "x")
    exact, ends = (
        sympy.Poly([p.terms.get((n,), 0) for n in range(p.degree, -1, -1)], sympy.Symbol("x")),
        (lower, lower + width),
    )
    crossings = sum(
        f.count_roots(*ends) - sum(f(end) == 0 for end in set(ends)) for f, n in exact.sqf_list()[1] if n % 2
    )
    inner = next(value for n in count(2) if (value := p(lower + Fraction(width, n))) or not width)
    region = eg.Polytope([[end] for end in ends])
    assert decide("nonnegative", p, region) == (inner >= 0 and not crossings)
    assert decide("positive", p, region) == (inner > 0 and not exact.count_roots(*ends))


@given(st.integers(2, 3), st.data())
def test_a_planted_zero_is_found_and_any_step_off_it_is_seen(dimension, data):
    region = data.draw(regions(dimension).filter(lambda each: dimension == 2 or len(each.vertices) < 5))
    point = mix(data.draw(weights(len(region.vertices))), region.vertices)
    p = sum((f - f(*point)) ** 2 for f in [data.draw(polynomials(dimension, n)) for n in (2, 4 - dimension)])
    step = TINY if dimension == 2 else Fraction(1, 1000)
    assert decide("nonnegative", p, region)
    assert not decide("positive", p, region)
    assert not decide("nonnegative", p - step, region)
    assert decide("positive", p + step, region)


@given(regions(2), polynomials(2, 2), polynomials(2, 2), st.integers(1, 2))
def test_products_in_two_variables(region, f, g, power):
    verdict = decide("positive", f * g**power, region)
    if decide("nonnegative", f * g**power, region):
        assert not verdict or decide("positive", f * f, region)
    else:
        assert all(type(each) is Fraction for each in verdict.witness)


@given(st.integers(2, 3), st.data())
def test_the_decomposition_alone_agrees_with_the_enclosed_minimum(dimension, data):
    region, p = data.draw(regions(dimension)), data.draw(polynomials(dimension, 6 - dimension))
    p += (x * y if dimension == 2 else x * y + z * z) / 7
    assume(region.volume)
    least = eg.minimum(p, region, tol="1e-3")
    for level, dips in ((least.lower - Fraction(1, 1009), False), (least.upper + Fraction(1, 1009), True)):
        found, _ = searches.run(cylindrical_decomposition.negative_point((p - level)._flint, region), None)
        assert (found is not None) == dips
        assert not found or (found in region and p(*found) < level)


@given(st.integers(1, 3), st.data())
def test_sums_of_even_powers_of_linear_forms_are_convex(dimension, data):
    forms = data.draw(st.lists(polynomials(dimension, 1), min_size=1, max_size=2))
    assert decide("convex", sum(form**power for form, power in zip(forms, (4, 2))), data.draw(regions(dimension)))


@given(st.integers(1, 3), st.data())
def test_convexity_of_anything(dimension, data):
    region, p = data.draw(regions(dimension)), data.draw(polynomials(dimension, 3))
    a, b = (mix(each, region.vertices) for each in data.draw(exactly(2, weights(len(region.vertices)))))
    if decide("convex", p, region):
        assert 2 * p(*mix([Fraction(1, 2)] * 2, [a, b])) <= p(*a) + p(*b)


@given(frames((1, 2), (0, 0)), st.data())
def test_strong_convexity_implies_convexity(vertices, data):
    p = data.draw(polynomials(len(vertices[0]), 2)) + data.draw(polynomials(len(vertices[0]), 1)) ** 4
    verdict = eg.prove_strongly_convex(p, vertices)
    assert ("is not" not in eg.check(verdict.certificate(), allow_assumptions=True)) == bool(verdict)
    assert not verdict or eg.prove_convex(p, eg.Polytope(vertices))


def test_strong_convexity_depends_on_the_order():
    vertices = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 1)]
    assert eg.prove_strongly_convex("x^2 + y^2 + z^2", vertices)
    assert not eg.prove_strongly_convex("x^2 + y^2 + z^2", [vertices[i] for i in (0, 2, 1, 3)])


@pytest.mark.parametrize(
    ("polynomial", "region"),
    [
        ("(x^2 + y^2 - 3)^2", SQUARE),
        ("(x^2 - 2)^2 + (y^2 - 3)^2", SQUARE),
        ("(x^2 - 2)^2 + (y + x)^2", SQUARE),
        ("(x^3 - x*y - 1)^2 + (y^3 + x - 1/2)^2", SQUARE),
        ("(x^2 - 2)^2 + (y + 2)", SQUARE),
        (TOUCHING, eg.Polytope([(0, 0, 0), (2, 0, 1), (0, 2, 5), (0, 0, 1)])),
        ("(x^2 - 2)^2 + (y - z)^2", eg.Polytope([(0, 0, 1), (2, 0, 1), (2, 3, 1)])),
        ("(x^2 - 3/2)^2 + (y^2 - 2)^2 + (z^2 - 3)^2", CUBE),
        ("(x^2 + y^2 - 3)^2 + (z - x/3)^2", CUBE),
    ],
)
def test_irrational_zeros(polynomial, region):
    assert decide("nonnegative", polynomial, region)
    assert any(isinstance(each, eg.Algebraic) for each in decide("positive", polynomial, region).witness)
    assert decide("positive", eg.Polynomial(polynomial) + TINY, region)


def test_zeros_just_outside_do_not_count():
    edge = eg.Algebraic(2).sqrt().enclose(TINY)
    assert decide("positive", TOUCHING, eg.Polytope(box((0, 1), (0, edge.lower))))
    assert not decide("positive", TOUCHING, eg.Polytope(box((0, 1), (0, edge.upper))))


def test_a_rational_witness_is_preferred():
    p = (x**2 - 2) ** 2 * ((x**2 - 3) ** 4 - TINY)
    assert p(*decide("positive", p, eg.Polytope([[0], [2]])).witness) < 0


def test_convexity_is_that_within_a_flat_region():
    assert decide("convex", "x^2 - y^2", eg.Polytope([(0, 0), (2, 1)]))
    assert not decide("convex", "x^2 - y^2", eg.Polytope([(0, 0), (1, 2)]))
    assert not decide("convex", "x*y + z^2", eg.Polytope(corner(3)))
    assert not decide("convex", (x - Fraction(1, 3)) ** 4 + y**2 - TINY * x**2, SQUARE)


@pytest.mark.parametrize("statement", ["nonnegative", "positive", "convex"])
def test_everything_holds_on_the_empty_region(statement):
    assert decide(statement, "-x^2 - 1", eg.Polytope([], dimension=2))


def test_the_budget_binds_only_beyond_two_variables():
    assert eg.prove_nonnegative(TOUCHING, CUBE, budget=1)
    with pytest.raises(eg.UndecidedError, match="budget") as caught:
        eg.prove_nonnegative(f"{TOUCHING} + z^2", CUBE, budget=200)
    assert 0 in caught.value.bounds


def test_a_limit_on_one_method_leaves_the_other(monkeypatch):
    p = eg.Polynomial(TOUCHING) + Fraction(1, 10**9)
    with monkeypatch.context() as patch:
        patch.setattr(eg.limits, "SUBDIVISION_COEFFICIENTS", 1)
        assert eg.prove_positive(p, SQUARE)
    monkeypatch.setattr(eg.limits, "TERMS", 1)
    assert eg.prove_positive(p, SQUARE)


def test_a_zero_is_kept_when_another_factor_is_past_a_limit():
    verdict = eg.prove_positive("(x^2 - 1/2)^2 * (x^600*y^600 - x*y + 1)", eg.Polytope(box((0, 1), (0, 1))))
    assert verdict.witness[0] ** 2 == Fraction(1, 2)


def test_subdivision_declines_coefficients_that_would_not_fit():
    region = eg.Polytope([(0, 0), ("1e-9000", 1), (1, 0)])
    search = Bisection((x**200 * y**200 + 1)._flint, region, 0).start()
    assert next(search) == searches.NEVER
    with pytest.raises(eg.LimitError):
        next(search)


def test_the_cost_of_a_cut_counts_the_measuring_of_edges():
    p = eg.Polynomial(" + ".join(f"(x{i} - 1/50)^2" for i in range(30)))
    bisection = Bisection(p._flint, eg.Polytope(corner(30)), 0)
    searches.run(bisection.start(), None)
    assert next(bisection.refine()) > 30 * (31 * 30 // 2) // 100


def test_variables_name_the_axes():
    region = eg.Polytope(box((0, 1), UNIT))
    assert eg.prove_nonnegative("x0", region)
    assert not eg.prove_nonnegative("x1", region)
    assert not eg.prove_nonnegative(sympy.Symbol("y"), region)
    assert eg.prove_nonnegative("y", region, variables="y t")
    assert eg.prove_nonnegative(eg.Polynomial("t + s^2", variables="t s"), region)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("s*t", eg.Interval(0, 1)), {}, "variables="),
        (("x + z", SQUARE), {}, "variables="),
        (("x + x1", SQUARE), {}, "variables="),
        ((eg.Polynomial("x - y", "y x"), SQUARE), {}, "another order"),
        ((eg.Polynomial("x1", "x1 x2"), SQUARE), {}, "another order"),
        ((eg.Polynomial("y", "y t"), SQUARE), {}, "another order"),
        ((y + eg.Polynomial("a^2"), SQUARE), {}, "uses y, a"),
        ((x * eg.Polynomial("a"), SQUARE), {}, "uses x, a"),
        (("z^300 + x + y + 1", eg.Polytope([(0, 0, 0), (1, 0, "1e-9000"), (0, 1, 1)])), {}, "POLYNOMIAL_BITS"),
        (("x", SQUARE), {"variables": "x"}, "2 axes"),
        (("1/x", SQUARE), {}, "not a polynomial"),
        (("x", [(0,), (1,)]), {}, "Interval or a Polytope"),
        (("x",), {}, "Interval or a Polytope"),
        (("x", SQUARE), {"budget": 0}, "budget"),
        ((eg.BezierSimplex.from_polynomial("x", corner(2)), SQUARE), {}, "its own region"),
        ((eg.BezierSimplex.from_polynomial(["x", "y"], corner(2)),), {}, "scalar"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(eg.InputError, match=message):
        eg.prove_nonnegative(*arguments, **options)
