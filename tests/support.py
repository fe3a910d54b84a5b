"""Cases, strategies and oracles that several test files share. The oracles use `Fraction` alone."""

import json
import pickle
from fractions import Fraction
from math import comb, prod
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import exactgeo as eg

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"

small = st.integers(-9, 9)
fractions = st.fractions(-9, 9, max_denominator=12)
unit = st.fractions(0, 1, max_denominator=50)


def cases(name):
    return json.loads((ROOT / "tests" / "data" / f"{name}.json").read_text())


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"{name} is licensed apart from this project, and is not in {SHARED}")
    return path


def vectors(dimension, numbers=small):
    return st.tuples(*[numbers] * dimension)


def exactly(count, items):
    return st.lists(items, min_size=count, max_size=count)


@st.composite
def curves(draw, dimension=2, degrees=(0, 5), numbers=small):
    count = draw(st.integers(*degrees)) + 1
    weights = draw(st.none() | exactly(count, st.integers(1, 4)))
    return eg.Bezier(draw(exactly(count, vectors(dimension, numbers))), weights)


@st.composite
def patches(draw, degrees=(1, 2), numbers=small):
    rows, columns = (draw(st.integers(*degrees)) + 1 for _ in range(2))
    weights = draw(st.none() | exactly(rows, exactly(columns, st.integers(1, 3))))
    return eg.BezierPatch(draw(exactly(rows, exactly(columns, vectors(3, numbers)))), weights)


def sign(value):
    return (value > 0) - (value < 0)


def exact_signs(surface, points):
    """Evaluate term by term."""
    terms, degree, signs = surface.polynomial.terms, surface.degree, []
    for point in points:
        ratios = [x.as_integer_ratio() if hasattr(x, "as_integer_ratio") else (int(x), 1) for x in point]
        powers = [[n**k * d ** (degree - k) for k in range(degree + 1)] for n, d in ratios]
        signs.append(sign(sum(int(c) * prod(p[k] for p, k in zip(powers, e)) for e, c in terms.items())))
    return signs


def rounded_onto(patch, count, seed):
    """Return doubles within rounding of a polynomial patch."""
    net = np.array([[[np.longdouble(x.numerator) / x.denominator for x in p] for p in row] for row in patch.points])
    parameters = np.random.default_rng(seed).random((2, count)).astype(np.longdouble)
    u, v = ([comb(n, i) * t**i * (1 - t) ** (n - i) for i in range(n + 1)] for t, n in zip(parameters, patch.degrees))
    return np.einsum("in,jn,ijk->nk", u, v, net).astype(float)


def fin():
    return eg.read(ROOT / "examples" / "fin.json").shapes["fin"]


def assert_is_a_value(thing):
    """It survives pickling and pasting, and keeps its hash."""
    for copy in (
        pickle.loads(pickle.dumps(thing)),
        eval(repr(thing), {**{name: getattr(eg, name) for name in eg.__all__}, "Fraction": Fraction}),
    ):
        assert copy == thing
        assert hash(copy) == hash(thing)
    with pytest.raises((AttributeError, TypeError)):
        thing.anything = 1


def damaged_copies(document):
    """Yield (path, copy) for each way of removing, retyping or changing one field."""

    def variations(value):
        yield from (each for each in (None, True, "x/", [], {}, 0.5) if each != value or type(each) is not type(value))
        if isinstance(value, int):
            yield from (value + 1, value - 1)
        if isinstance(value, str):
            yield value + "1"
        if isinstance(value, list) and value:
            yield from (value[:-1], [*value, value[-1]])
        if isinstance(value, dict):
            yield {**value, "extra": 1}
            yield from ({k: v for k, v in value.items() if k != key} for key in value)

    def visit(value, path):
        yield from ((path, each) for each in variations(value))
        children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
        for key, child in children:
            for place, changed in visit(child, (*path, key)):
                copy = value.copy()
                copy[key] = changed
                yield place, copy

    return visit(document, ())
