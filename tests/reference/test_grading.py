import json
import math
import pickle
import shutil
import subprocess
import sys

import pytest

import exactgeo as eg
from exactgeo.reference.grading import Score, grade
from exactgeo.reference.vectors import vectors
from tests.support import ROOT, damaged_copies

ARCH = eg.Bezier([(0, 0), (1, 2), (2, 0)])
SHAPES = {"arch": ARCH, "line": eg.Bezier([(0, 0.75), (2, 0.75)]), "half": ARCH.split("1/2")[0]}
TWICE, SHARED, ONCE = (f"intersect:{pair}" for pair in ("arch:line", "arch:half", "line:half"))
PAIRS = vectors("intersect", shapes=SHAPES).to_json()
LEFT, RIGHT = {"s": 0.25, "t": 0.25}, {"s": 0.75, "t": 0.75}
RIGHT_ANSWERS = {
    TWICE: {"crossings": [RIGHT, LEFT]},
    SHARED: {"crossings": [], "overlaps": [{"s": [0.5, 0], "t": [1, 0]}]},
    ONCE: {"crossings": [{"point": [0.5, 0.75], "tangent": 0.0}], "note": "by its point"},
}


def test_right_answers_pass_in_any_order():
    result = grade(PAIRS, RIGHT_ANSWERS, ulps=0)
    assert result
    assert (result.total, result.failures) == (Score(cases=3), ())
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("name", "answer", "faults"),
    [
        (TWICE, {"crossings": [LEFT]}, {"missed": 1}),
        (TWICE, {"crossings": []}, {"missed": 2}),
        (TWICE, {"crossings": [LEFT, {"s": 0.25001, "t": 0.25}, RIGHT]}, {"duplicate": 1}),
        (TWICE, {"crossings": [LEFT, LEFT]}, {"duplicate": 1, "missed": 1}),
        (TWICE, {"crossings": [LEFT, RIGHT, {"s": 0.5, "t": 0.5}]}, {"spurious": 1}),
        (TWICE, {"crossings": [LEFT, {"s": 0.75, "t": None}]}, {"spurious": 1, "missed": 1}),
        (TWICE, {"crossings": [LEFT, {"s": 0.75, "t": 0.75 + 2**-30}]}, {"inaccurate": 1, "worst_ulps": 2**22}),
        (TWICE, {"count": 5}, {"spurious": 3}),
        (TWICE, {"count": 0}, {"missed": 2}),
        (TWICE, {"error": "did not converge"}, {"raised": 1}),
        (SHARED, {"crossings": []}, {"missed": 1}),
        (SHARED, {"crossings": [{"s": 0, "t": 0}]}, {"missed": 1, "spurious": 1}),
        (ONCE, {"crossings": [{"s": 0.25, "tangent": True}]}, {"wrong": 1}),
    ],
)
def test_each_sort_of_fault_is_counted_apart(name, answer, faults):
    result = grade(PAIRS, {**RIGHT_ANSWERS, name: answer})
    assert not result
    assert result.total == Score(3, 1, **faults)
    assert [failure.id for failure in result.failures] == [name]
    assert json.loads(json.dumps(result.to_json(), allow_nan=False))["total"]["failed"] == 1


def test_an_error_is_measured_against_the_size_of_the_case():
    made = vectors("evaluate", shapes=[eg.Bezier([(1024, -1), (1024, 1)]), (0.5,)]).to_json()

    def total(point, **options):
        return grade(made, {"evaluate:0:1": {"point": point}}, **options).total

    assert total([1024, 3 * math.ulp(1024)], ulps=3) == Score(1, 0, worst_ulps=3)
    assert total([1024, 3 * math.ulp(1024)], ulps=2).inaccurate == 1
    assert total([1024, math.nan]).wrong == total([math.inf, 0]).wrong == total([1024]).wrong == 1


def test_margins_flags_and_skips_leave_cases_out():
    made = vectors("side", count=70).to_json()
    naive = {case["id"]: {"side": case["expected"]["side"] or 1} for case in made["cases"]}
    strict = grade(made, naive, show=70)
    assert strict.families["overlap"].failed == strict.families["overlap"].cases > 0
    assert strict.families["generic ulp"].failed == 0
    assert len(strict.failures) == strict.total.failed
    assert len(str(strict.failures[0].inputs)) < len(str(strict.failures[-1].inputs))
    assert not {"huge", "tiny", "far"} & set(strict.failures[0].flags)
    promised = {case["id"]: naive[case["id"]] for case in made["cases"] if case["margin"] >= 1e-9}
    assert grade(made, promised, margin="1e-9").left_out == 70 - len(promised)
    assert grade(made, naive, without=["overlap", "endpoint", "cusp", "tie"])
    assert grade(made, {**naive, "side-0-0": {"skipped": True}}).skipped == 1
    with pytest.raises(eg.InputError, match="no case was graded: 0 were left out, and 70 skipped"):
        grade(made, dict.fromkeys(naive, {"skipped": True}))  # noqa: RUF024


def test_missing_repeated_and_unknown_ids_are_all_named():
    answers = [{"id": name, "count": 1} for name in (TWICE, TWICE, "stranger")]
    with pytest.raises(eg.InputError) as caught:
        grade(PAIRS, answers)
    assert f"2 missing: '{SHARED}', '{ONCE}'. 1 repeated: '{TWICE}'. 1 unknown: 'stranger'" in str(caught.value)


ROWS = [
    ["id", "crossings_s", "crossings_t", "overlaps_s", "overlaps_t"],
    [TWICE, "0.25 0x1.8p-1", "2.5e-1 0.75", "", ""],
    [SHARED, "", "", "0 0.5", "0 1"],
    [ONCE, "0.25", "0.5", "", ""],
]
RECORDS = [{"id": name, **fields} for name, fields in RIGHT_ANSWERS.items()]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (json.dumps(RECORDS), "utf-8-sig"),
        (json.dumps({"answers": RECORDS}, indent=2), "utf-8"),
        (json.dumps(RIGHT_ANSWERS), "utf-16"),
        ("\r\n\r\n".join(map(json.dumps, RECORDS)), "utf-8"),
        (json.dumps(PAIRS), "utf-8"),
        ("\n".join(map(",".join, ROWS)), "utf-8"),
        ("My results\n" + "\n".join('"' + '"\t"'.join(row) + '"' for row in ROWS), "utf-16"),
        ("\n".join(map(";".join, ROWS)).replace("0.", "0,") + "\n;;;;\n", "utf-8"),
    ],
)
def test_answers_are_read_however_they_were_saved(text, encoding, tmp_path):
    (tmp_path / "answers").write_text(text, encoding)
    assert grade(PAIRS, tmp_path / "answers", ulps=0).total == Score(cases=3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "the file is empty"),
        ("count\n1\n", 'CSV with a column "id"'),
        (f"id,count\n{TWICE},1,2\n", "line 2 has 3 cells"),
        (f"id,count\n{TWICE},two\n", "line 2 .*count: expected a number, got 'two'"),
        (f'{{"id": "{TWICE}", "count": 1}}\n{{"id": "x", "count": -nan}}', "line 2, column 22: .*write nan and inf"),
        (f'{{"{TWICE}": {{}}, "{TWICE}": {{}}}}', f"'{TWICE}' is repeated"),
        (f'{{"id": "{TWICE}", "crossing": []}}', "no field 'crossing'; those of intersect are count, crossings"),
        (f'{{"id": "{TWICE}", "crossings": [{{"u": 1}}]}}', "crossings has no field 'u'"),
        (f'{{"id": "{TWICE}", "crossings": [{{}}]}}', "the answer needs"),
        (f'{{"id": "{TWICE}", "crossings": [0.5]}}', "a list of objects"),
        (f'{{"id": "{TWICE}", "crossings": [{{"point": [1]}}]}}', "not 2 for each result"),
        (f'{{"id": "{TWICE}"}}', "the answer needs 'crossings' or 'count'"),
        ('[{"id": 3}]', 'record 1: the record needs the "id"'),
        ("[" * 100_000, "nested too deeply"),
    ],
)
def test_bad_answers_are_explained(text, words, tmp_path):
    (tmp_path / "answers").write_text(text)
    with pytest.raises(eg.InputError, match=words):
        grade(PAIRS, tmp_path / "answers")


@pytest.mark.parametrize(
    ("options", "words"),
    [({"ulps": -1}, "ulps must not be negative"), ({"margin": "x"}, "margin"), ({"without": ["hug"]}, "no flag 'hug'")],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(eg.InputError, match=words):
        grade(PAIRS, RIGHT_ANSWERS, **options)


@pytest.mark.parametrize(("kind", "shapes"), [("intersect", [ARCH, SHAPES["line"]]), ("evaluate", [ARCH, (0.5,)])])
def test_no_damage_to_either_file_is_a_crash(kind, shapes):
    whole, refused = vectors(kind, shapes=shapes).to_json(), 0
    for _, damaged in damaged_copies(whole):
        for pair in ((damaged, whole), (whole, damaged)):
            try:
                str(grade(*pair))
            except eg.InputError:
                refused += 1
    assert refused > 100


def test_the_example_grades_four_libraries_and_a_c_program():
    for package in ("scipy", "geomdl", "bezier", "svgpathtools"):
        pytest.importorskip(package)
    command = [sys.executable, ROOT / "examples" / "grade_libraries.py", "4"]
    rows = subprocess.check_output(command, text=True, timeout=120).splitlines()[2:]
    assert len(rows) == 10
    assert all(row.split("|")[3].strip().startswith(("0 of", "none")) for row in rows)


def test_an_answer_added_to_a_copy_of_its_case_is_the_one_graded():
    made = vectors("side", count=4).to_json()
    assert grade(made, [{**case, "side": 7} for case in made["cases"]]).total.wrong == 4
    assert grade(made, [{**case, "side": case["expected"]["side"]} for case in made["cases"]])
    with pytest.raises(eg.InputError, match="no field 'result'"):
        grade(made, [{**case, "result": {"side": 7}} for case in made["cases"]])


@pytest.mark.parametrize(
    ("count", "crossings", "faults"), [(99, [LEFT, RIGHT], {"wrong": 1}), (1, [LEFT], {"missed": 1})]
)
def test_a_count_beside_its_results_is_graded_but_not_twice(count, crossings, faults):
    answers = {**RIGHT_ANSWERS, TWICE: {"count": count, "crossings": crossings}}
    assert grade(PAIRS, answers).total == Score(3, 1, **faults)


def alone(kind, shapes, answer, **options):
    case = next(iter(made := vectors(kind, shapes=shapes)))
    return grade({"kind": made.kind, "cases": [case]}, {case["id"]: answer}, **options)


def test_close_results_that_are_all_accurate_enough_pass():
    step, height = 2.0**-20, 1 - 2.0**-38
    shifted = [{"s": 0.5 + k * step + 1.25 * step} for k in (-1, 1)]
    shapes = [ARCH, eg.Bezier([(0, height), (2, height)])]
    assert alone("intersect", shapes, {"crossings": shifted}, ulps=1.5 * step * 2**52)
    assert not alone("intersect", shapes, {"crossings": shifted}, ulps=step * 2**52)


@pytest.mark.parametrize("order", [1, -1])
def test_crossings_at_one_point_may_come_in_either_order(order):
    loop = eg.NURBS(1, [0, 0, 1, 2, 3, 3], [(1, -1), (1, 3), (-1, 1), (3, 1)])
    crossings = [{"point": [1, 1], "tangent": tangent} for tangent in (True, False)][::order]
    assert alone("intersect", [ARCH, loop], {"crossings": crossings})


def test_a_parameter_is_held_against_its_own_curve_s_domain():
    long = eg.NURBS(1, [0, 0, 2**40, 2**40], [(0, 0.75), (2, 0.75)])
    assert alone("intersect", [ARCH, long], {"crossings": [{"s": 0.25}, {"s": 0.75}]})
    assert not alone("intersect", [ARCH, long], {"crossings": [{"s": 0.1}, {"s": 0.9}]})


def test_no_ulps_means_no_difference_however_large_the_case():
    assert not alone("enclose", [eg.Bezier([(0,), (2.0**520,)])], {"lower": [1e-300]}, ulps=0)


def test_weights_of_one_stand_for_none():
    line, points = [eg.Bezier([(0,), (2,)])], [0, 1, 2]
    assert alone("knots", line, {"points": points, "weights": [1, 1, 1]})
    assert not alone("knots", line, {"points": points, "weights": [1, 2, 1]})
    assert not alone("knots", line, {"points": points, "weights": [1, 1]})


@pytest.mark.parametrize(("error", "faults"), [(0.9e-3, {}), (1.1e-3, {"missed": 1, "spurious": 1})])
def test_one_tolerance_sets_the_radius_and_the_error_allowed(error, faults):
    answers = {**RIGHT_ANSWERS, TWICE: {"crossings": [LEFT, {"s": 0.75 + error, "t": 0.75}]}}
    assert grade(PAIRS, answers, tol="1e-3").total._replace(worst_ulps=0) == Score(3, len(faults) // 2, **faults)
    assert bool(alone("enclose", [eg.Bezier([(0,), (1900,)])], {"lower": [1900 * error]}, tol=1e-3)) is (not faults)
    with pytest.raises(eg.InputError, match="tol sets both"):
        grade(PAIRS, answers, tol="1e-3", ulps=1)


def test_the_least_margin_is_the_one_from_which_nothing_fails():
    made = vectors("side", count=60, families=["close", "overlap", "generic"]).to_json()

    def graded(is_wrong, **options):
        answers = {c["id"]: {"side": 7 if is_wrong(c) else c["expected"]["side"]} for c in made["cases"]}
        return grade(made, answers, **options)

    result = graded(lambda case: case["margin"] < 1e-7)
    assert result.least_margin == min(case["margin"] for case in made["cases"] if case["margin"] >= 1e-7) < 1e-5
    assert f"\nalways right from a margin of {result.least_margin:.2g}\n" in str(result)
    assert graded(lambda case: case["margin"] < 1e-7, margin=result.to_json()["least_margin"])
    assert graded(lambda case: False).least_margin == 0
    assert graded(lambda case: True).least_margin is None
    scaled = graded(lambda case: "tiny" in case["flags"])
    assert (scaled.least_ordinary_margin, scaled.least_margin != 0) == (0, True)
    assert "without huge, tiny, far: always right from a margin of 0\n" in str(scaled)


@pytest.mark.parametrize(
    "text",
    [
        "".join(json.dumps(record) + "\n" for record in RECORDS),
        "".join(",".join(row) + "\n" for row in ROWS),
        json.dumps(RECORDS),
        json.dumps({"answers": RECORDS}, indent=1),
        json.dumps(RIGHT_ANSWERS),
    ],
)
def test_a_run_that_died_at_any_byte_is_graded_as_far_as_it_got(text, tmp_path):
    counts = []
    for end in range(text.index(SHARED), len(text) + 1, 3):
        (tmp_path / "answers").write_text(text[:end])
        result = grade(PAIRS, tmp_path / "answers", partial=True)
        assert result
        assert result.unanswered == (TWICE, SHARED, ONCE)[result.total.cases :]
        counts.append(result.total.cases)
    assert counts == sorted(counts)
    assert {1, 2} <= set(counts)


def test_a_partial_run_names_where_it_stopped_and_still_refuses_strangers():
    report = str(grade(PAIRS, RECORDS[:1], partial=True))
    assert report.endswith(f"the first case with no answer is {SHARED}\n0 of 1 intersect cases failed, 2 unanswered")
    with pytest.raises(eg.InputError, match="1 unknown"):
        grade(PAIRS, [RECORDS[0], {"id": "stranger", "count": 1}], partial=True)


@pytest.mark.skipif(not shutil.which("node"), reason="the example in JavaScript needs node, which is not installed")
def test_the_example_in_javascript_is_graded(tmp_path):
    def graded(kind, count, **options):
        vectors(kind, count=count, families=["close"]).write(questions := tmp_path / "v.json")
        with open(tmp_path / "a.jsonl", "w") as answers:
            subprocess.run(
                ["node", ROOT / "examples" / "grade_me.mjs", questions], stdout=answers, check=True, timeout=60
            )
        return grade(questions, tmp_path / "a.jsonl", **options)

    assert 1e-9 < graded("orient2d", 45).least_margin < 1e-6  # Its epsilon is 1e-6, on areas of about 100.
    assert graded("measure", 3, tol="1e-5")
    assert not graded("measure", 3)


@pytest.mark.parametrize("sign", [float("nan"), "-nan", float("inf"), None])
def test_a_sign_that_is_no_number_is_wrong_and_stops_nothing(sign):
    cases = eg.vectors("orient2d", count=2)
    assert eg.grade(cases, {case["id"]: {"sign": sign} for case in cases}).total.wrong == 2


def test_an_answer_that_cannot_be_wrong_does_not_count_as_right(tmp_path):
    arch = eg.Bezier([(0, 0), (1, 2), (2, 0)])
    cases = eg.vectors("measure", shapes={"open": arch, "shut": eg.Path([arch, eg.Bezier([(2, 0), (0, 0)])])})
    (tmp_path / "answers.csv").write_text("id,area\nmeasure:open,null\nmeasure:shut,7\n")
    found = eg.grade(cases, tmp_path / "answers.csv")
    assert (found.total.cases, found.total.failed, found.left_out, found.least_margin) == (1, 1, 1, None)


@pytest.mark.parametrize("kind", ["orient2d", "self-intersect", "x*y - z"])
def test_a_plain_list_of_cases_names_its_kind_in_its_ids(kind):
    cases = list(eg.vectors(kind, count=2, families="generic, close", without="huge,tiny"))
    assert eg.grade(cases, {case["id"]: case["expected"] for case in cases}).total[:2] == (2, 0)


def test_an_answer_beside_a_damaged_expected_is_graded():
    cases = eg.vectors("orient2d", count=1)
    assert eg.grade(cases, {"orient2d-0-0": {"sign": 0, "expected": 5}}).total.wrong == 1


def test_a_file_s_name_is_not_taken_for_a_shape():
    with pytest.raises(eg.InputError, match="give read"):
        eg.vectors("solid", shapes="part.step")
