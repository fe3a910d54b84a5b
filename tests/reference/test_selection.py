"""`margin` and `without`, when vectors are made."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import exactgeo as eg
from exactgeo.reference.vectors import vectors
from tests.reference.compiler import STRICT, build

ARCH = eg.Bezier([(0, 0), (1, 2), (2, 0)])


@pytest.mark.parametrize(
    ("kind", "families", "margin", "without"),
    [
        ("side", None, 1e-13, ["generic"]),
        ("side", None, 0, ["ulp", "huge", "rational"]),
        ("knots", None, 0.05, ["insertion"]),
        ("evaluate", ["close", "tie"], 1e-7, []),
    ],
)
def test_the_cases_are_the_first_of_the_unfiltered_ones_that_pass(kind, families, margin, without):
    made = vectors(kind, count=7, families=families, margin=margin, without=without)
    every = vectors(kind, count=10**6, families=families)
    wanted = (case for case in every if case["margin"] >= margin and not set(without) & set(case["flags"]))
    assert list(made) == [next(wanted) for _ in range(7)]
    assert len(made) == 7
    assert json.loads(text := "".join(made.chunks())) == made.to_json()
    with ThreadPoolExecutor(2) as executor:
        again = vectors(kind, count=7, families=families, margin=margin, without=without, executor=executor)
        assert "".join(again.chunks()) == text


def test_a_header_lists_the_cases_that_were_kept(tmp_path):
    made = vectors("side", count=5, margin="1e-13", without="generic")
    main = "int main(void) { for (int i = 0; i < side_vectors_count; i++) puts(side_vectors_cases[i]->id); }\n"
    build(
        "gcc",
        "-std=c99",
        *STRICT,
        "-o",
        tmp_path / "ids",
        source="".join([*made.chunks("c"), "#include <stdio.h>\n", main]),
    )
    assert subprocess.check_output([tmp_path / "ids"], text=True).split() == [case["id"] for case in made]


def test_more_points_are_drawn_for_a_user_s_shape():
    made = vectors("side", shapes=[ARCH, ARCH.reverse()], count=3, margin="1e-9")
    assert [case["flags"][0] for case in made] == ["generic"] * 6
    assert len(json.loads("".join(made.chunks()))["cases"]) == 6


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"margin": 2}, "no case of evaluate has a margin above 1"),
        ({"margin": -1}, "margin must not be negative"),
        ({"margin": "1e-3", "families": ["close"]}, r"no case of evaluate \(close\)"),
        ({"without": ["tie"], "families": ["tie"]}, "none of the flags tie"),
        ({"margin": "1e-9", "families": ["tie"], "without": ["ulp"]}, "none of the first 1,000 cases"),
        ({"without": ["hug"]}, "no flag 'hug'; the flags are generic, .*close, huge"),
        ({"without": ["given"], "shapes": [ARCH, (0.5,)]}, "no case of these shapes"),
        ({"families": ["closer"]}, "the families of evaluate are generic, .*, close, not 'closer'"),
    ],
)
def test_a_filter_that_no_case_meets_is_refused_at_once(options, words):
    with pytest.raises(eg.InputError, match=words):
        vectors("evaluate", **options)
