from fractions import Fraction
from itertools import chain
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.predicates import orient2d
from exactgeo.predicates.hard_cases import hard_cases
from exactgeo.predicates.predicate import stages_of
from tests.predicates.support import awkward, classical_sign, oracle, random_formula, sign_or_2


@given(st.integers(0, 2**32).map(Random))
def test_any_formula_agrees_with_the_oracle(rng):
    text = random_formula(rng, 3, "++--***/^nra")
    predicate, rows = eg.Predicate(text, "x y z"), [awkward(rng, 3) for _ in range(25)]
    expected = [sign_or_2(predicate, row) if "sqrt" in text else oracle(text)(row) for row in rows]
    assert eg.batch.signs(predicate, np.array(rows * 100)).tolist() == expected * 100, text


@pytest.mark.parametrize("name", ["orient2d", "insphere", "weighted_incircle", "line_plane_side"])
def test_hard_cases_on_every_core(name):
    predicate = getattr(eg.predicates, name)
    rows = [values for values, _ in chain(*hard_cases(stages_of(predicate), None, 10))]
    found = eg.batch.signs(predicate, np.array(rows * 100))
    assert found.dtype == np.int8
    assert found.tolist() == [classical_sign(name, row) for row in rows] * 100


def test_numbers_that_are_not_doubles_are_not_rounded():
    difference = eg.Predicate("x - y")
    assert eg.batch.signs(difference, np.array([[2**62 + 1, 2**62], [3, 3]] * 2000)).tolist() == [1, 0] * 2000
    rows = [("0.1", 0.1), (Fraction(1, 3), "1/3"), (10**400, 10**400 - 1), ("1e-400", 0), (2, 1)]
    assert eg.batch.signs(difference, rows).tolist() == [-1, 0, 1, 1, 1]
    assert eg.batch.signs(difference, np.array([[1 + np.finfo(np.longdouble).eps, 1]])).tolist() == [1]
    assert eg.batch.signs(orient2d, [("1000.1", "1000.2", "1000.2", "1000.4", "1000.3", "1000.6")]).tolist() == [0]


def test_layouts_of_arrays():
    values = np.random.default_rng(0).integers(-2, 3, (300, 6)).astype(float)
    expected = [classical_sign("orient2d", row) for row in values]
    frozen = values.copy()
    frozen.flags.writeable = False
    for form in (
        np.asfortranarray(values),
        values.astype(">f8"),
        values.astype("f4"),
        values.reshape(-1, 3, 2),
        frozen,
    ):
        assert eg.batch.signs(orient2d, form).tolist() == expected
    assert eg.batch.signs(orient2d, values[::-2]).tolist() == expected[::-2]
    assert eg.batch.signs(orient2d, values[:0]).shape == eg.batch.signs(orient2d, []).shape == (0,)


def test_a_long_file_of_decimals(tmp_path):
    (tmp_path / "rows.csv").write_text("0.1,0.3\n0.2,0.5\n1,0\n" + "0.1,0.7\n" * 20_000)
    found = eg.batch.signs(eg.Predicate("x/y - 1/3"), eg.PointsFile(tmp_path / "rows.csv"))
    assert found.tolist() == [0, 1, 2] + [-1] * 20_000


def test_more_roots_than_can_be_eliminated():
    predicate = eg.Predicate(" + ".join(f"sqrt(x + {k})" for k in range(12)) + " - y")
    y = sum((1 + k) ** 0.5 for k in range(12))
    assert eg.batch.signs(predicate, np.array([[1, y]] * 200)).tolist() == [predicate(1, y)] * 200


def test_bad_input_is_named():
    for column, bad in ((0, np.nan), (1, np.inf)):
        values = np.ones((400, 2))
        values[301, column] = bad
        with pytest.raises(eg.InputError, match=r"\[301\]"):
            eg.batch.signs(eg.Predicate("x", "x y"), values)
    with pytest.raises(eg.InputError, match=r"shape \(N, 6\)"):
        eg.batch.signs(orient2d, np.ones((4, 5)))
    with pytest.raises(eg.InputError, match=r"write Predicate\(formula\)"):
        eg.batch.signs("x", np.ones((4, 1)))


def test_a_data_frame_is_read_by_the_names_of_its_columns():
    class Frame(dict):
        columns = property(list)

        def __getitem__(self, names):
            return np.column_stack([self.get(name) for name in names])

    assert eg.batch.signs(eg.Predicate("x - y"), Frame(y=[1.0, 5.0], id=[0, 1], x=[2.0, 3.0])).tolist() == [1, -1]
