"""The checker's own algebra, against FLINT and against answers that are known by construction."""

from fractions import Fraction
from functools import reduce
from itertools import pairwise

from flint import fmpz_poly
from hypothesis import assume, given
from hypothesis import strategies as st

from exactgeo.checker.arithmetic import fibres, polynomials
from exactgeo.checker.arithmetic.roots import (
    Numbers,
    between,
    enclosure,
    is_nonnegative,
    rational_root,
    real_roots,
    root_bound,
)
from exactgeo.checker.arithmetic.univariate import common_factor, product, trimmed, value
from tests.support import fractions, sign, small

dense = st.lists(small | st.integers(-(2**70), 2**70), max_size=4).map(lambda p: [*p, 1])
halves = st.integers(-8, 8).map(lambda k: Fraction(k, 2))
NINE = Fraction(9)


def with_roots(roots):
    return reduce(product, ([-x.numerator, x.denominator] for x in roots), [1])


def square_root(n, cofactor=(1,)):
    roots = real_roots(product([-n, 0, 1], list(cofactor)), Fraction(0), Fraction(n))
    return next(root for root in roots if not root.sign([-n, 0, 1]))


@given(shared=dense, p=dense, q=dense, lead=st.integers(1, 5))
def test_the_gcd_is_flints(shared, p, q, lead):
    p, q = (product([*shared[:-1], lead], each) for each in (p, q))
    expected = fmpz_poly(p).gcd(fmpz_poly(q))
    assert fmpz_poly(common_factor(p, q)) * expected.content() in (expected, -expected)


@given(
    roots=st.lists(halves | fractions, max_size=6), ends=st.tuples(halves, halves).map(sorted), bits=st.integers(1, 300)
)
def test_repeated_and_close_roots_are_isolated(roots, ends, bits):
    roots += [x + Fraction(1, 2**bits) for x in roots[:1]] + roots[1:2]
    p = product(with_roots(roots), [1, 0, 2**bits])
    found, expected = real_roots(p, *ends), sorted({x for x in roots if ends[0] <= x <= ends[1]})
    assert [[x for x in set(roots) if root.lower <= x <= root.upper] for root in found] == [[x] for x in expected]
    assert all(abs(x) < root_bound(p) for x in roots)
    assume(ends[0] < ends[1])
    cuts = sorted({*ends, *expected})
    assert is_nonnegative(p, *ends) == all(value(p, (a + b) / 2) > 0 for a, b in pairwise(cuts))


@given(p=dense, x=st.integers(-(2**12), 2**12), radius=st.integers(0, 9), share=st.sampled_from([-1, 0, 1]))
def test_a_ball_holds_the_value(p, x, radius, share):
    centre, error = enclosure([(c << 8, 0) for c in p], (x, radius), 8)
    assert abs(value(p, Fraction(x + share * radius, 256)) * 256 - centre) <= error


@given(n=st.sampled_from([2, 3, 7]), bits=st.integers(0, 400), step=st.sampled_from([-1, 0, 1]), cofactor=dense)
def test_a_root_is_told_from_its_neighbours(n, bits, step, cofactor):
    q = [-(n << bits) - step, 0, 1 << bits]
    (other,) = real_roots(q, Fraction(0), NINE)
    assert square_root(n, cofactor).sign(q) == square_root(n, cofactor).compare(other) == -step
    assert square_root(n, cofactor).compare_quotient([n], [0, 1], other) == -step
    numbers = Numbers()
    assert (numbers.add(square_root(n, cofactor)) is numbers.add(other)) == (not step)
    if step:
        assert sign(between(*sorted([square_root(n), other])) ** 2 - n) == step


@given(
    lines=st.lists(st.tuples(*[st.integers(-2, 2)] * 2), min_size=1, max_size=5),
    ends=st.tuples(halves, halves).map(sorted),
)
def test_roots_that_merge_above_an_irrational_are_counted_once(lines, ends):
    """At s = √2, t = a + b(s² - 2) is a, so leading coefficients of the subresultants vanish."""
    factors = [{(0, 1): 1, (0, 0): 2 * b - a, (2, 0): -b} for a, b in lines]
    f = fibres.fibre(reduce(polynomials.times, factors, {(0, 2): 1, (1, 0): 1}))
    expected = len({a for a, _ in lines if ends[0] <= a <= ends[1]})
    for s in (square_root(2), square_root(2, [3, 1, *[0] * 12, 1])):
        assert fibres.count_roots(f, s, *ends) == expected


@given(coefficients=st.lists(st.lists(st.integers(-2, 2), max_size=2), min_size=2, max_size=7), s=halves)
def test_sturm_and_descartes_agree(coefficients, s):
    f = trimmed(map(trimmed, coefficients))
    column = trimmed(value(p, s) for p in f)
    assume(column)
    assert fibres.count_roots(f, rational_root(s), -NINE, NINE) == len(real_roots(column, -NINE, NINE))


def test_only_true_pairs_of_roots_are_common_zeros():
    circle, diagonal = {(2, 0): 1, (0, 2): 1, (0, 0): -1}, {(1, 0): 1, (0, 1): 1}
    zeros = fibres.common_zeros([fibres.fibre(circle), fibres.fibre(diagonal)], (-NINE, NINE), (-NINE, NINE))
    assert [(s.sign([0, 1]), t.sign([0, 1]), t.sign([-1, 0, 2])) for s, t in zeros] == [(-1, 1, 0), (1, -1, 0)]
