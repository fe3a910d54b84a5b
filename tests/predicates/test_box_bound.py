import math
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.predicates.support import in_python, random_formula
from tests.predicates.test_filters import root


class Fused:
    """A double, or a product that a sum may take unrounded."""

    def __init__(self, value, unrounded=None):
        self.value = float(Fraction(value))
        self.addend = Fraction(self.value) if unrounded is None else unrounded

    def __add__(self, other):
        return Fused(self.addend + Fraction(other.value) if self.addend != self.value else self.addend + other.addend)

    def __neg__(self):
        return Fused(-self.value, -self.addend)

    def __sub__(self, other):
        return self + -other

    def __mul__(self, other):
        return Fused(exact := Fraction(self.value) * Fraction(other.value), exact)

    def __truediv__(self, other):
        return Fused(self.value / other.value)

    def __pow__(self, exponent):
        return math.prod([self] * (exponent - 1), start=self)

    def __abs__(self):
        return Fused(abs(self.value))


def worst_error(text, box, rng, count):
    plain, exact = in_python(text, float, math.sqrt), in_python(text, Fraction, root)
    fused = in_python(text, Fused, lambda a: Fused(math.sqrt(a.value)))
    worst = 0
    for _ in range(count):
        values = [min(max(rng.uniform(*ends), ends[0]), ends[1]) for ends in box]
        true = exact(*map(Fraction, values))
        worst = max(worst, *(abs(Fraction(v) - true) for v in (plain(*values), fused(*map(Fused, values)).value)))
    return worst


@given(st.integers(0, 2**32).map(Random))
def test_no_error_passes_the_bound(rng):
    text, scale = random_formula(rng, 3, "++--***/^nra"), 2.0 ** rng.choice((0, 0, 30, -350, -530))
    box = [(lower * scale, (lower + rng.choice((0.01, 3))) * scale) for lower in (rng.uniform(-1, 4) for _ in "xyz")]
    try:
        bound = eg.Predicate(text, "x y z").error_bound(box)
    except eg.InputError as error:
        assert "no bound is proved" in str(error)
    else:
        assert worst_error(text, box, rng, 30) <= bound, (text, box)


@pytest.mark.parametrize(
    ("text", "lower", "upper"),
    [
        ("x + y", 1.1, 1.2),
        ("x*y - z*z", 1.1, 1.11),
        ("(x + y)*(y + z)", 1.1, 1.11),
        ("x/(y*z)", 1.1, 1.11),
        ("(x*y)/z", 1.1, 1.11),
        ("sqrt(x*y)", 1.1, 1.11),
        ("0.37*x", 1.36, 1.37),
        ("x**3", 1.001, 1.01),
        ("x*y", 1e-160, 2e-160),
        ("x*0.5", 1e-310, 2e-310),
    ],
)
def test_some_error_comes_near_the_bound(text, lower, upper):
    box = [(lower, upper)] * 3
    bound = eg.Predicate(text, "x y z").error_bound(box)
    assert bound * Fraction(4, 5) < worst_error(text, box, Random(0), 600) <= bound


def test_the_bound_is_of_the_formula_as_written():
    box = [(1e8, 1e8 + 1)] * 2
    factored, expanded = (eg.Predicate(text).error_bound(box) for text in ("(x - y)^2", "x^2 - 2*x*y + y^2"))
    assert factored < 1e-15 and expanded > 1
    assert eg.Predicate("-x").error_bound([(-1, 1)]) == eg.Predicate("4*x").error_bound([(-1, 1)]) == 0
    assert eg.predicates.orient2d.error_bound([(0, 1)] * 6) < 6e-16


def test_roots_at_zero_and_divisors_that_only_seem_to_vanish():
    assert eg.Predicate("sqrt(x^2 + y*y) - 1").error_bound([(-1, 1)] * 2) < 1e-7
    assert eg.Predicate("1/(x*x - x + 1)").error_bound([(0, 2)]) < 1e-12


@pytest.mark.parametrize("text", ["x*1e25**2", "x*1e23**5", "x*(1e23/3)", "x*(1e23/1e29)"])
def test_large_constants_are_rounded_before_they_are_combined(text):
    box = [(1, 1)] * 3
    assert worst_error(text, box, Random(0), 1) <= eg.Predicate(text, "x y z").error_bound(box)


def test_the_forms_of_a_box():
    predicate = eg.Predicate("x*y")
    bound = predicate.error_bound([(0, 1), ("1/2", 30)])
    assert type(bound) is Fraction
    assert predicate.error_bound({"y": eg.Interval(0.5, 30), "x": (0, 1)}) == bound


@pytest.mark.parametrize(
    ("text", "box", "message"),
    [
        ("1/x", [(-1, 1)], "may be zero"),
        ("sqrt(x)", [(-1e-300, 1)], "may be negative"),
        ("x*x", [(0, 1e200)], "overflow"),
        ("x^9999", [(0, 1e200)], "overflow"),
        ("x", [(0, "1e400")], "overflow"),
        ("x", [(1, 0)], "for x: lower"),
        ("x", [(0, math.inf)], "not a finite"),
        ("x + y", [(0, 1)], "each of x, y"),
        ("x + y", (0, 1), "expected a pair"),
        ("x", {"y": (0, 1)}, "name each variable"),
        ("x", None, "box must be a list"),
    ],
)
def test_no_bound_is_given_where_none_is_proved(text, box, message):
    with pytest.raises(eg.InputError, match=message):
        eg.Predicate(text).error_bound(box)
