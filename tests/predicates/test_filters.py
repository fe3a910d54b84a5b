"""The filter's bound, against an arithmetic that makes the largest errors that its derivation allows."""

import math
import operator
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.kernels.errorfree import split
from exactgeo.predicates.filters import filter_of, interpreted
from exactgeo.predicates.predicate import stages_of
from tests.predicates.support import CLASSICAL, awkward, classical_sign, in_python, oracle, random_formula

EPSILON, ETA = Fraction(1, 2**52), Fraction(1, 2**1022)


def root(value):
    return Fraction(math.isqrt(math.floor(value * 4**1300)), 2**1300)


OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "sqrt": root}
EXACT = {"max": max, "abs": abs, "negate": operator.neg}


def is_power_of_two(node):
    return node.operation == "constant" and abs(math.frexp(node.number)[0]) == 0.5


def run(program, values, rounding):
    """Return the value and the threshold, or `None` if an earlier test declines."""
    found = []
    for place, (operation, operands, number) in enumerate(program.nodes):
        arguments = [found[each] for each in operands]
        if operation == "above":
            if place == program.outputs[-2]:
                return found[program.outputs[-1]], arguments[1]
            if not arguments[0] > arguments[1]:
                return None
            found.append(None)
        elif operation in OPERATIONS:
            exact = OPERATIONS[operation](*arguments)
            scales = operation == "*" and any(is_power_of_two(program.nodes[each]) for each in operands)
            found.append(exact if scales and ETA <= abs(exact) < 2**1023 else rounding(place, exact))
        elif operation == "variable":
            found.append(Fraction(values[number]) * (abs(values[number]) >= ETA))
        else:
            found.append(EXACT[operation](*arguments) if operands else number)
    raise AssertionError


def value_nodes(program):
    needed = {program.outputs[-1]}
    for place in range(len(program.nodes) - 1, -1, -1):
        needed |= set(program.nodes[place].operands) if place in needed else set()
    return [place for place in sorted(needed) if program.nodes[place].operation in OPERATIONS]


@pytest.mark.parametrize(
    ("text", "values", "share"),
    [
        ("(x - y)*(y - z) + (x + z)*(y + y)", (1.5, 0.5, -0.5), 0.99),
        ("x*y*z*x", (3.0, 5.0, 7.0), 0.99),
        ("(x*x + 3)*x + 0.001", (1e6, 0.0, 0.0), 0.99),
        ("x*y + z", (3.0, 5.0, 1e-9), 0.99),
        ("(x + y)/(x*z*z)", (3.0, 5.0, 7.0), 0.93),
        ("x*y/3", (3.0, 5.0, 7.0), 0.99),
        ("sqrt(x*y*z*x*y)", (3.0, 5.0, 7.0), 0.97),
    ],
)
def test_the_worst_roundings_nearly_reach_the_bound(text, values, share):
    program = filter_of(stages_of(eg.Predicate(text, "x y z")).formula)
    true, places, worst = in_python(text, Fraction, root)(*map(Fraction, values)), value_nodes(program), 0
    for directions in product((-1, 1), repeat=len(places)):
        way = dict(zip(places, directions))
        value, threshold = run(program, values, lambda place, x, way=way: x * (1 + way.get(place, -1) * EPSILON))
        worst = max(worst, abs(value - true) / threshold)
    assert share < worst <= 1


@given(st.integers(0, 2**32).map(Random))
def test_the_bound_holds_under_any_rounding_and_flushing(rng):
    text = random_formula(rng, 4, "++--***/^nra")
    program, exactly = filter_of(stages_of(eg.Predicate(text, "x y z")).formula), in_python(text, Fraction, root)

    def rounding(_, x):
        assert abs(x) < 2**1023 or overflows.append(x) is None
        return 0 if abs(x) < ETA else x * (1 + rng.choice((-1, 1)) * EPSILON)

    for values in (awkward(rng, 3) for _ in range(12 if program else 0)):
        overflows = []
        if found := run(program, values, rounding):
            assert not overflows, (text, values)
            assert abs(found[0] - exactly(*map(Fraction, values))) <= found[1], (text, values)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x*y*z - 1e-200", (1e-170, 1e-170, 1e141)),  # A product underflows, and is then enlarged.
        ("1e200*(x*x) - y + 0*z", (1e-170, 1e-141, 0.0)),
        ("x*1e-200*1e-200*1e290 - y + 0*z", (1.0, 1e-111, 0.0)),
        ("1 + 0*z/(x + y - x - y)", (1.0, 1e-17, 1.0)),
        ("x*y/z - 1", (1e200, 1e200, 1e308)),
        ("1/(x*y) - z", (1e200, 1e109, 1e-310)),
        ("1/(x + y - x - z)", (1.0, 1e-17, 1e-17)),
        ("1 + sqrt(x + y - x)", (1.0, -1e-17, 0.0)),
        ("1 + sqrt(x - y - x + z)", (1.0, 1e-17, 1e-18)),
    ],
)
def test_underflow_overflow_and_doubtful_domains(text, values):
    assert stages_of(eg.Predicate(text, "x y z")).filtered_sign(values) in {0, oracle(text)(values)} - {2}


@pytest.mark.parametrize("text", ["x*1e-170*1e290", "x*y*1e-170*1e290", "(x*1e-170 + y*1e-170)*1e290", "x/1e170*1e290"])
def test_the_floor_on_sizes_covers_a_product_that_is_flushed(text):
    program, exactly = filter_of(stages_of(eg.Predicate(text, "x y z")).formula), in_python(text, Fraction, root)
    values = (1e-70, 1e-70, 0.0) if "x*y" in text else (1e-140, 1e-140, 0.0)
    value, threshold = run(program, values, lambda _, x: x * (abs(x) >= ETA))
    assert value == 0 < exactly(*map(Fraction, values)) <= threshold


@pytest.mark.parametrize(
    ("text", "highs", "share"), [("x - y", (1e6, 1e6), 0.6), ("x - y", (3, 1), 0.6), ("x*y", (3, 5), 0.55)]
)
def test_inputs_in_two_parts_may_be_off_by_what_a_batch_allows(text, highs, share):
    program = filter_of(stages_of(eg.Predicate(text, "x y z")).formula, split_inputs=True)
    worst, places = 0, value_nodes(program)
    for x_way, y_way, x_low, y_low, *ways in product((-1, 1), repeat=4 + len(places)):
        lows = x_low * EPSILON * Fraction(highs[0]), y_low * EPSILON * Fraction(highs[1])
        x, y = (Fraction(h) * (1 + Fraction(w, 2**100)) + low for h, low, w in zip(highs, lows, (x_way, y_way)))
        way = dict(zip(places, ways))
        value, threshold = run(program, (*highs, 0, *lows, 0), lambda at, v, w=way: v * (1 + w.get(at, -1) * EPSILON))
        worst = max(worst, abs(value - in_python(text, Fraction, root)(x, y, 0)) / threshold)
    assert share < worst <= 1


def test_decimals_far_from_the_origin_are_decided():
    rng, decide = Random(2), interpreted(stages_of(eg.predicates.insphere).filter_for_split_inputs)
    for _ in range(20):
        exact = [Fraction(5 * 10**12 + rng.randrange(10**6), 10**6) for _ in range(15)]
        highs, lows = zip(*(split(*x.as_integer_ratio()) for x in exact))
        assert decide(highs + lows) == classical_sign("insphere", exact)


@pytest.mark.parametrize("name", CLASSICAL)
def test_ordinary_points_are_decided_at_any_ordinary_scale(name):
    predicate, rng = getattr(eg.predicates, name), Random(1)
    for scale, offset in ((1, 0), (1e-9, 0), (1e6, 0), (1, 1e6)):
        rows = [[offset + scale * rng.uniform(-1, 1) for _ in predicate.variables] for _ in range(30)]
        assert all(map(stages_of(predicate).filtered_sign, rows)), scale
