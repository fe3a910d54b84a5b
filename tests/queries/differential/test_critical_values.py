import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.subresultants import rows_of
from exactgeo.algebra.solvers.towers import Ground
from exactgeo.queries.differential.families.critical import count_of, critical_values
from exactgeo.queries.differential.families.events import interpolated_resultant

a = eg.symbols("a")
ROOT2 = eg.Algebraic(2).sqrt()
FLOOR = eg.Bezier([(-1, 0), (1, 0)])


def cubic(x):
    return eg.Bezier([(0, 0), (x, 12), (0, 12), (12, 0)])


@pytest.mark.parametrize("symbol", [a, sympy.Symbol("a")])
def test_two_inflections_become_a_cusp_and_then_a_loop(symbol):
    values = critical_values(cubic(symbol))
    assert values == [0, 12]
    assert values.counts == {"inflections": (0, 2, 0), "cusps": (0, 0, 0), "crossings": (0, 0, 1)}
    assert critical_values(cubic(symbol), of=["cusps", "crossings"]) == [12]
    assert pickle.loads(pickle.dumps(values)).counts == values.counts


@pytest.mark.parametrize(
    ("curves", "of", "expected"),
    [
        # In all of these the count is the same on both sides, so that only the value itself shows the change.
        ([cubic(a * a + 10)], "cusps", [-ROOT2, ROOT2]),
        ([cubic(12 + (a * a - 2) ** 2)], "crossings", [-ROOT2, ROOT2]),
        ([cubic(12 + (a * a - 2) ** 2)], "inflections", []),
        ([eg.Parametric(["t", "t^2 + (a^2 - 2)^2"], domain=(-1, 1)), FLOOR], None, [-ROOT2, ROOT2]),
        ([eg.Bezier([(0, 2 - a * a), (0, 0), (0, a * a - 2)]), FLOOR], None, [-ROOT2, ROOT2]),
        ([eg.Bezier([(-1, 2 - a * a), (1, a * a - 2)]), FLOOR], None, [-ROOT2, ROOT2]),
        ([eg.Bezier([(1, a * a - 2), (2, a * a - 2)]), FLOOR], None, [-ROOT2, ROOT2]),
        ([eg.Bezier([(0, a * a - 2), (2, a * a - 2)]), FLOOR], None, []),
        ([eg.Bezier([(0, -1, a * a), (0, 1, a * a)]), eg.Bezier([(-1, 0, 2), (1, 0, 2)])], None, [-ROOT2, ROOT2]),
        # A crossing that passes a joint, or whose order of contact rises, is still one crossing.
        (
            [
                eg.Path([eg.Bezier([(0, -9), (0, 2)]), eg.Bezier([(0, 2), (0, 3)])]),
                eg.Bezier([(-1, a * a), (1, a * a)]),
            ],
            None,
            [-eg.Algebraic(3).sqrt(), eg.Algebraic(3).sqrt()],
        ),
        ([eg.Parametric(["t", "t^3 + (a^2 - 2)^2*t"], domain=(-1, 1)), FLOOR], None, []),
        ([eg.Parametric(["t", "t^5 + (a^2 - 2)^2*t^3"], domain=(-1, 1))], "inflections", []),
        ([eg.Parametric(["t/(1 + t^2)", "a - 1/(1 + t^2)"], domain=(0, 1)), FLOOR], None, [Fraction(1, 2), 1]),
    ],
)
def test_known_values(curves, of, expected):
    assert critical_values(*curves, of=of) == expected


def test_a_tangency_of_two_cubics_at_an_irrational_value():
    moving, fixed = eg.Bezier([(0, 0), (a, 7), (-3, 5), (9, 1)]), eg.Bezier([(1, 6), (2, -3), (8, 9), (5, -1)])
    values = critical_values(moving, fixed)
    for i, value in enumerate(values):
        around = value.enclose("1e-40")
        found = [len(eg.intersect(moving.subs(a=x), fixed).crossings) for x in (around.lower, around.upper)]
        assert tuple(found) == values.counts["crossings"][i : i + 2]
    assert values.counts == {"crossings": (1, 3, 1)}


@st.composite
def families(draw, dimension):
    """Few distinct coordinates make overlaps, rests, reversals, jumps and closed contours common."""
    coordinate = st.sampled_from([0, 1, -1, 2, 0, 1, a, a + 1])
    pool = draw(st.lists(st.tuples(*[coordinate] * dimension), min_size=3, max_size=4))
    points = [draw(st.sampled_from(pool)) for _ in range(4)]
    return draw(
        st.sampled_from(
            [
                eg.Bezier(points),
                eg.Bezier(points[:3], [1, 2, 1]),
                eg.NURBS(1, [0, 0, 1, 2, 3, 3], points),
                eg.NURBS(1, [0, 0, 1, 1, 2, 2], points),
                eg.NURBS(2, [0, 0, 0, 1, 2, 2, 2], points),
                eg.Path([eg.Bezier(points[:3]), eg.Bezier(points[2:])]),
            ]
        )
    )


@settings(max_examples=min(settings().max_examples // 3, 500))
@given(st.sampled_from([2, 2, 3]).flatmap(lambda d: st.lists(families(d), min_size=1, max_size=2)))
def test_against_the_numeric_queries(curves):
    assume(any(curve.symbols for curve in curves))
    for kind in critical_values(*curves).counts:
        values, count = critical_values(*curves, of=kind), count_of(kind, curves)
        between = values.counts[kind]
        for x in {Fraction(k, 2) for k in range(-4, 5)} | {eg.rational(x) for x in values if x.is_rational}:
            below = sum(value < x for value in values)
            assert (len({count.at_rational(x), *between[below : below + 1 + (x in values)]}) > 1) == (x in values)
        # At a = √2, this family is the curves at 0.
        moved = count_of(kind, [curve.subs(a=a * a - 2) if curve.symbols else curve for curve in curves])
        assert moved.at_algebraic(Ground(ROOT2)) == count.at_rational(Fraction(0))


@pytest.mark.parametrize(
    ("arguments", "of", "cause"),
    [
        ([cubic(1)], None, "there is none"),
        ([cubic(a * eg.symbols("b"))], None, "a, b; fix the others"),
        ([cubic(a), "cusps"], None, "write of="),
        ([cubic(a)], "loops", "'inflections' or 'cusps' or 'crossings'"),
        ([cubic(a)], [], "of must name"),
        ([cubic(a), FLOOR], "cusps", "two curves"),
        ([cubic(a), eg.Bezier([[0], [1]])], None, "coordinates"),
        ([eg.Parametric(["t", "a*t"])], None, "domain"),
        ([eg.Parametric(["t", "1/(t + a)"], domain=(0, 1))], None, "denominator"),
        ([eg.Parametric(["t", "a*sin(t)"], domain=(0, 1))], None, "rational"),
    ],
)
def test_misuse(arguments, of, cause):
    with pytest.raises(eg.InputError, match=cause):
        critical_values(*arguments, of=of)


def test_an_interpolated_resultant_skips_values_where_a_degree_drops():
    a, s = rings.rational_ring(2).gens()
    p, q = rings.clear_denominators([(a * a - 1) * s**9 + a * s**2 - 7, (a - 2) * s**8 - 3 * a**3 * s + a + 5])
    assert interpolated_resultant(p, q) == rows_of(p.resultant(q, 1))[0]
