import csv
import hashlib
import json
import pickle
import shutil
import subprocess
import tracemalloc
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import islice

import jsonschema
import pytest

import exactgeo as eg
from exactgeo.reference import columns
from exactgeo.reference.answers import read_cases
from exactgeo.reference.grading import grade
from exactgeo.reference.kind import KINDS, load
from exactgeo.reference.schema import vectors_schema
from exactgeo.reference.vectors import vectors
from tests.reference.compiler import STRICT, build
from tests.support import ROOT, cases

RELEASED = ROOT / "tests" / "data" / "version1"
ARCH = eg.Bezier([(0, 0), (1, 2), (2, 0)])
CAP = eg.Path([ARCH, eg.NURBS(1, [0, 0, 1, 3, 3], [(2, 0), (1, -1), (0, 0)], [1, 2, 1])])
ROOF = eg.NURBSSurface((1, 1), ([0, 0, 1, 2, 2], [0, 0, 1, 1]), [[(x, y, x % 2) for y in (0, 1)] for x in range(3)])
VALIDATOR = jsonschema.Draft202012Validator(vectors_schema())


@cache
def text_of(kind):
    return "".join(vectors(kind, count=2 * len(load(kind).families), seed=2).chunks())


@pytest.mark.parametrize("kind", KINDS)
def test_the_bytes_are_those_of_every_other_machine(kind):
    assert hashlib.sha256(text_of(kind).encode()).hexdigest() == cases("vector_digests")[kind]


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_follows_the_schema(kind):
    document = json.loads(text_of(kind))
    VALIDATOR.validate({**document, "cases": document["cases"][::3]})
    assert list(document) == ["format", "version", "numbers", "kind", "seed", "cases"]
    for field in load(kind).fields:
        expected = {key: value for key, value in document["cases"][-1]["expected"].items() if key != field.group}
        assert not VALIDATOR.is_valid({**document, "cases": [{**document["cases"][-1], "expected": expected}]})


def test_the_published_schema_is_current_and_takes_a_line_too():
    jsonschema.Draft202012Validator.check_schema(vectors_schema())
    assert json.loads((ROOT / "docs" / "vectors.schema.json").read_text()) == vectors_schema()
    line = json.loads("".join(vectors("side", count=1).chunks("jsonl")))
    VALIDATOR.validate(line)
    assert not VALIDATOR.is_valid({**line, "inputs": [{"type": "point", "coordinates": ["0.1"]}]})


@pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")
def test_javascript_reads_every_number_back():
    script = "console.log(JSON.stringify(JSON.parse(require('fs').readFileSync(0))))"
    echo = subprocess.check_output(["node", "-e", script], input=text_of("intersect"), text=True, timeout=60)
    assert json.loads(echo, parse_int=float) == json.loads(text_of("intersect"))


def test_a_case_depends_only_on_its_kind_seed_and_index():
    whole = list(vectors("evaluate", count=50, seed=3))
    assert list(vectors("evaluate", count=7, seed=3)) == whole[:7]
    assert list(vectors("evaluate", count=10, seed=3, families=["tie"])) == [c for c in whole if "tie" in c["flags"]]
    assert next(iter(vectors("evaluate", seed=4)))["inputs"] != whole[0]["inputs"]
    with ThreadPoolExecutor(3) as executor:
        assert list(vectors("evaluate", count=50, seed=3, executor=executor)) == whole
    assert list(pickle.loads(pickle.dumps(vectors("evaluate", count=50, seed=3)))) == whole


def test_changing_a_case_changes_no_other():
    made = vectors("side", count=2)
    before = made.to_json()
    for case in made:
        case["inputs"][0]["points"][0][0] = 0.0
    assert made.to_json() == before


def test_cases_stream():
    def peak(count):
        tracemalloc.start()
        deque(islice(vectors("evaluate", count=10**15, families=["cusp"]).chunks(), count), 0)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(3) * 2 > peak(20)


@pytest.mark.parametrize(
    "made",
    [
        vectors("evaluate", count=40),
        vectors("knots", count=8),
        vectors("intersect", count=8),
        vectors("classify", shapes=[CAP], count=3),
        vectors("evaluate", shapes=[ROOF], count=4),
    ],
)
def test_the_formats_hold_the_same_cases(made, tmp_path):
    for suffix in ("json", "jsonl", "csv"):
        made.write(tmp_path / f"v.{suffix}")
        assert list(read_cases(tmp_path / f"v.{suffix}")) == list(read_cases(made))
    assert json.loads((tmp_path / "v.json").read_text()) == made.to_json()
    with open(tmp_path / "v.csv", newline="") as stream:
        assert [row["id"] for row in csv.DictReader(stream, strict=True)] == [case["id"] for case in made]


@pytest.mark.parametrize("command", ["gcc -std=c99", "g++ -std=c++11"])
def test_c_sees_the_same_numbers(command, tmp_path):
    made = vectors("intersect", count=10, seed=2)
    others = [vectors(kind, count=2) for kind in KINDS if kind != "intersect"]
    source = "".join(chunk for each in (made, *others) for chunk in each.chunks("c"))
    source += "".join(vectors("knots", count=0).chunks("c", name="empty"))
    source += """
#include <stdio.h>
int main(void) {
    for (int i = 0; i < intersect_vectors_count; i++) {
        const intersect_vectors_case *c = intersect_vectors_cases[i];
        printf("%s %d", c->id, c->count);
        for (size_t k = 0; k < c->b.points.size; k++) printf(" %a", c->b.points.items[k]);
        for (size_t k = 0; k < c->crossings_t.size; k++) printf(" %a", c->crossings_t.items[k].above);
        puts("");
    }
    return empty_count;
}
"""
    build(*command.split(), *STRICT, "-Wno-unused-const-variable", "-o", tmp_path / "reader", source=source)
    for line, case in zip(subprocess.check_output([tmp_path / "reader"], text=True).splitlines(), made, strict=True):
        name, count, *numbers = line.split()
        wanted = [*columns.flat(case["inputs"][1]["points"]), *(c["t"]["above"] for c in case["expected"]["crossings"])]
        assert (name, int(count), list(map(float.fromhex, numbers))) == (case["id"], case["expected"]["count"], wanted)


def test_released_files_still_open():
    lines = [json.loads(line) for line in (RELEASED / "vectors.jsonl").read_text().splitlines()]
    assert {line["kind"] for line in lines} == set(KINDS[:9])
    for line in lines:
        VALIDATOR.validate(line)
        assert grade([line], [line], ulps=0)
    for answers in ("answers.json", "answers.csv"):
        for released in ("vectors.json", "vectors.csv"):
            assert grade(RELEASED / released, RELEASED / answers).total[:3] == (2, 1, 1)


def only(kind, *shapes):
    (case,) = vectors(kind, shapes=list(shapes))
    return case["expected"]


def test_own_shapes_get_their_answers():
    assert only("evaluate", ARCH, (0.5,))["second"][0][1]["double"] == -8
    assert only("side", ARCH, (1, 1))["side"] == 0
    assert only("classify", CAP, (1, 0))["winding"] == -1
    assert only("enclose", ARCH)["upper"][1]["double"] == 1
    assert only("nearest", CAP, (1, 3))["parameters"][0]["double"] == 0.5
    assert only("intersect", CAP, eg.Bezier([(1, -9), (1, 9)]))["count"] == 2
    assert only("distance", ARCH, (1, 3))["distance"]["exact"]["value"] == "2"
    assert only("inflections", eg.Parametric(["t", "t^3"], domain=(-3, 6)))["inflections"][0]["exact"]["value"] == "1/3"
    square = eg.Polytope([(0, 3), (2, 3), (0, 5), (2, 5)])
    assert only("distance", ARCH, square)["distance"]["enclosure"] == {
        "type": "interval",
        "lower": f"{2**64 - 1}/{2**63}",
        "upper": "2",
    }


def test_points_and_parameters_are_drawn_where_none_is_given():
    assert [c["flags"][0] for c in vectors("evaluate", shapes=ROOF, count=4)] == ["endpoint"] * 2 + ["generic", "tie"]
    sides = {c["flags"][0]: c["margin"] for c in vectors("side", shapes=ARCH, count=4)}
    assert sides["endpoint"] == 0 < sides["near"] < 1e-15 < sides["generic"]
    operations = [c["flags"][1] for c in vectors("knots", shapes=eg.Spline(1, [0, 0, 1, 1], [2, 3]), count=2)]
    assert operations == ["elevation", "product", "insertion", "insertion"]


def test_nothing_is_rounded_or_left_out_silently():
    shapes = {"tenth": eg.Bezier([(0, 0), ("0.1", 2), (2, 0)]), "arch": ARCH, "roof": ROOF, "spot": (1, 2, 3)}
    made = vectors("nearest", shapes={**shapes, "wave": eg.Parametric(["t", "sin(t)"], domain=(0, 1))}, count=1)
    assert [item.name for item in made.skipped] == ["roof", "wave", "spot"]
    assert [item.name for item in made.rounded] == ["tenth"]
    assert [(c["inputs"][0]["points"][1][0], "rounded" in c["flags"]) for c in made] == [(0.1, True), (1, False)]


def test_a_name_stays_text(tmp_path):
    made = vectors("enclose", shapes={'=1+1,"*/\n??/\\é\ud800': ARCH})
    (case,) = made
    assert case["id"] == "enclose:%3D1%2B1%2C%22%2A%2F%0A%3F%3F%2F%5C%C3%A9%ED%A0%80"
    build("gcc", "-std=c99", "-fsyntax-only", source="".join(made.chunks("c")))


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("sides", {}, "kind must be one of evaluate"),
        ("side", {"count": -1}, "count must be a whole number"),
        ("side", {"seed": 2**53}, "seed must be below"),
        ("side", {"seed": 0.5}, "seed must be a whole number"),
        ("side", {"families": ["tangents"]}, "the families of side are generic, .* not 'tangents'"),
        ("side", {"families": []}, "the families of side"),
        ("side", {"families": ["tie"], "shapes": ARCH}, "families are for generated cases"),
        ("side", {"shapes": ROOF}, "different equations"),
        ("classify", {"shapes": ARCH}, "the path is open"),
        ("intersect", {"shapes": ARCH}, "no other shape goes with it"),
        ("enclose", {"shapes": eg.Bezier([(0, 0), ("1e400", 1)])}, "too large for a double"),
        ("enclose", {"shapes": eg.Bezier([(0, 0), (eg.symbols("a"), 1)])}, "symbols"),
        ("enclose", {"shapes": []}, "there are none"),
    ],
)
def test_bad_arguments_are_named(kind, options, words):
    with pytest.raises(eg.InputError, match=words):
        vectors(kind, **options)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "v.json").write_text("old")
    with pytest.raises(eg.InputError, match=r"case evaluate:0:0:0: an answer is beyond the largest double"):
        vectors("evaluate", shapes=eg.Bezier([(-1e308,), (1e308,)])).write(tmp_path / "v.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_long_id_is_kept_in_a_header():
    assert f'"enclose:{"x" * 5000}"' in "".join(vectors("enclose", shapes={"x" * 5000: ARCH}).chunks("c"))
