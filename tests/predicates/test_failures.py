import ctypes
import json
import math
import pickle
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.predicates import orient2d
from tests.predicates.support import CLASSICAL, classical_sign, in_python, oracle
from tests.reference.compiler import build
from tests.support import sign


def naive(ax, ay, bx, by, cx, cy):
    return (ax - cx) * (by - cy) - (ay - cy) * (bx - cx)


@pytest.mark.parametrize(
    ("text", "box"),
    [
        ("x*x + y*y - 1", None),
        ("x*y - z*z", [(1, 2)] * 3),
        ("x*x + y*y + z*z - 1e12", None),
        ("x*x - 2*x*y + y*y", None),
        ("x**3 - 3*x**2 + 3*x - 1", [(0, 3), (0, 0), (0, 0)]),
        ("x**4 - 4*x**3 + 6*x**2 - 4*x + 1", None),
        ("sqrt(x) + sqrt(y) - sqrt(z)", [(0, 9)] * 3),
        ("x/y - z", [(1e6, 1e6 + 1), (3, 3.000001), (333333, 333334)]),
        ("x - 0.1", None),
        ("x*y", None),
        ("(x + 1e16) - 1e16 - y", [(-1, 1)] * 3),
    ],
)
def test_a_counterexample_is_in_the_box_and_wrong(text, box):
    predicate = eg.Predicate(text, "x y z")
    found = predicate.counterexample(box)
    assert all(type(x) is float for x in found)
    assert box is None or all(lower <= x <= upper for x, (lower, upper) in zip(found, box))
    assert oracle(text)(found) not in (2, sign(in_python(text, float, math.sqrt)(*found)))
    assert predicate.counterexample(box) == found


@pytest.mark.parametrize("name", CLASSICAL)
def test_every_classical_predicate_has_a_reversed_sign(name):
    predicate = getattr(eg.predicates, name)
    found = predicate.counterexample([(0, 1000)] * len(predicate.variables))
    assert sign(predicate.formula(*found)) == -classical_sign(name, found) != 0


def test_a_box_of_few_doubles_far_from_the_origin():
    found = eg.predicates.incircle.counterexample([(1e6, 1e6 + 1)] * 8)
    assert sign(eg.predicates.incircle.formula(*found)) != classical_sign("incircle", found)


def test_none_is_found_where_there_is_none():
    assert eg.Predicate("x - y").counterexample(budget=30) is None
    assert eg.Predicate("x*x + y").counterexample([(1, 2)] * 2, budget=30) is None
    assert eg.Predicate("x - 0.1").counterexample([("0.1", "0.1")]) is None


def test_a_naive_implementation_fails_and_an_exact_one_passes():
    found = orient2d.test(naive, [(-100, 100)] * 6, budget=40)
    assert len(found) == 5 and found.cases > found.failed >= 5 and found.inputs == (orient2d,)
    for values, expected, got in found:
        assert classical_sign("orient2d", values) == expected != got == sign(naive(*values))
        assert max(map(abs, values)) <= 100
    assert len(repr(found[0].values)) < 60
    assert json.loads(json.dumps(found.to_json()))["failures"][0]["values"] == list(found[0].values)
    assert pickle.loads(pickle.dumps(found)).cases == found.cases
    assert orient2d.test(lambda a, b, c: naive(*a, *b, *c), [(-100, 100)] * 6, budget=40) == found
    assert not orient2d.test(lambda values: naive(*map(Fraction, values)), budget=40)


def test_subtle_faults_are_found():
    def exact(*values):
        return naive(*map(Fraction, values))

    def with_epsilon(*values):
        return 0 if abs(exact(*values)) < 1e-25 else exact(*values)

    def with_no_guard_for_range(*values):
        size = max(map(abs, values))
        return naive(*values) if abs(naive(*values)) >= 1e-14 * size * size else exact(*values)

    for faulty in (with_epsilon, with_no_guard_for_range, lambda *values: exact(*values) or 1):
        assert orient2d.test(faulty, budget=60, most=1)


def test_nan_and_arithmetic_errors_are_failures():
    assert eg.Predicate("x").test(lambda x: math.nan, budget=2)[0].got is None
    assert eg.Predicate("x").test(lambda x: 1 / x, budget=5) == [((0.0,), 0, None)]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (3, "callable"),
        (lambda a, b: 0, "6 numbers, 3 points"),
        (lambda *v: v[0] > 0, "a sign"),
        (lambda *v: None, "a sign"),
    ],
)
def test_a_function_of_the_wrong_form_is_refused(function, message):
    with pytest.raises(eg.InputError, match=message):
        orient2d.test(function, budget=1)


def test_functions_in_c(tmp_path):
    source = """
int robust(const double *values) { return exported(values); }
double flat(double ax, double ay, double bx, double by, double cx, double cy)
{ return (ax - cx) * (by - cy) - (ay - cy) * (bx - cx); }
double points(const double *a, const double *b, const double *c) { return flat(a[0], a[1], b[0], b[1], c[0], c[1]); }
"""
    source = eg.export(orient2d, "exported") + source
    build("gcc", "-ffp-contract=off", "-shared", "-fPIC", "-o", tmp_path / "own.so", source=source)
    library = ctypes.CDLL(str(tmp_path / "own.so"))
    assert not orient2d.test(library.robust, budget=40)
    library.flat.argtypes, library.points.argtypes = [ctypes.c_double] * 6, [ctypes.POINTER(ctypes.c_double)] * 3
    library.flat.restype = library.points.restype = ctypes.c_double
    expected = orient2d.test(naive, budget=20)
    assert orient2d.test(library.flat, budget=20) == orient2d.test(library.points, budget=20) == expected != []
    library.flat.argtypes = [ctypes.c_int] * 6
    with pytest.raises(eg.InputError, match="argtypes"):
        orient2d.test(library.flat)


def test_the_picture_counts_the_wrong_signs():
    pytest.importorskip("matplotlib")
    from exactgeo.drawing.canvas import new_figure

    steps = [0.6 + k * 2.0**-53 for k in range(-16, 16)]
    rows = [(12.0, 12.0, 24.0, 24.0, x, y) for x in steps for y in steps]
    wrong = sum(sign(naive(*row)) != classical_sign("orient2d", row) for row in rows)
    axes = eg.plot(orient2d, new_figure(), at=[(12, 12), (24, 24), (0.6, 0.6)], vary="cx cy", size=32)
    assert (axes.images[0].get_array() > 3).sum() == wrong > 100
    assert axes.get_title() == f"{wrong} of 1,024 signs are wrong"
    assert not eg.plot(eg.Predicate("x - 0.1"), new_figure(), size=8).get_title().startswith("0 of")
    assert eg.plot(orient2d, new_figure(), at=rows[0], size=8, function=orient2d).get_title().startswith("0 of")


def test_parameters_with_the_variables_names_get_their_values():
    predicate = eg.Predicate("a - 2*x")  # x comes first.
    assert predicate.test(lambda a, x: Fraction(a) - 2 * Fraction(x), budget=10) == []


def test_a_complex_root_is_a_failure_and_another_result_an_error():
    def root(x, y):
        return (x * x - 2 * x * y + y * y) ** 0.5 + 1

    assert {each.got for each in eg.Predicate(root).test(root, [(1, 2)] * 2, budget=40)} == {None}
    with pytest.raises(eg.InputError, match="must return a sign"):
        orient2d.test(lambda *_: object(), budget=1)


def test_a_mistake_in_the_function_is_not_reported_as_a_wrong_sign():
    def of_three_points(points):
        a, b, c = points
        return naive(*a, *b, *c)

    with pytest.raises(ValueError, match="unpack"):
        orient2d.test(of_three_points, budget=1)
    assert {each.got for each in eg.Predicate("x").test(lambda x: math.sqrt(x), budget=5)} == {None}
