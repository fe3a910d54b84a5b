import json

import pytest

import exactgeo as eg
from exactgeo.cli import main
from tests.queries.intersection.test_curve_surface import BOWL, FLOOR


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, shape in (("bowl", BOWL), ("floor", FLOOR)):
        (tmp_path / f"{name}.json").write_text(json.dumps(shape.to_json()))
    (tmp_path / "rays.csv").write_text("x,y,z,dx,dy,dz\n-2,0,0.25,1,0,0\n-3,0,4,1,0,0\n")

    def ray(words):
        code, printed = main(["ray", *words.split()]), capsys.readouterr()
        return code, printed.out or printed.err

    return ray


def test_plain_is_the_whole_hypersurface_and_bounded_the_shape(run):
    assert run("bowl.json -3,0,4 1,0,0") == (0, "2 hits\n  t = 1, multiplicity 1\n  t = 5, multiplicity 1\n")
    assert run("bowl.json -3,0,4 --bounded 1,0,0") == (0, "0 hits\n")
    assert run("bowl.json 0,0,1 1,0,0 --bounded") == (0, "1 hit\n  t = 1, at (1, 0, 1), parameters (1, 0)\n")
    assert run("floor.json -1,0,0 1,0,0 --bounded")[1].endswith("lies in the shape from t = 1 to 2\n")
    assert json.loads(run("bowl.json 0,0,1 1,0,0 --bounded --json")[1])["hits"][0]["t"]["double"] == 1


@pytest.mark.parametrize(("words", "code", "count"), [("--bounded", 0, 2), ("--first", 0, 1), ("--first", 1, 0)])
def test_certificates_and_pictures(run, tmp_path, words, code, count):
    assert run(f"bowl.json -2,0,{0.5 - code} 1,0,0 {words} --certificate proof.json --plot ray.svg")[0] == code
    assert f"at the {count} listed" in eg.check((tmp_path / "proof.json").read_text())
    assert "<svg" in (tmp_path / "ray.svg").read_text()


def test_a_file_of_rays(run):
    first, second = run("bowl.json rays.csv --first")[1].splitlines()
    lower, upper = map(float, first.split())
    assert lower <= 1.5 <= upper < lower + 1e-10 and second == "no hit"
    assert json.loads(run("bowl.json rays.csv --first --json")[1])["bounds"] == [[lower, upper], None]
    assert [line for line in run("bowl.json rays.csv --bounded")[1].splitlines() if line.startswith("ray")] == [
        "ray 1: 2 hits",
        "ray 2: 0 hits",
    ]
    assert [len(each["hits"]) for each in json.loads(run("bowl.json rays.csv --json")[1])["rays"]] == [2, 2]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("0,0,0 0,0,0 --bounded", "direction is zero"),
        ("0,0,0", "DIRECTION is missing"),
        ("still.csv --first", "direction of ray 2 is zero"),
        ("short.csv --first", "short.csv"),
        ("absent.csv --first", "absent.csv"),
        ("rays.csv --first --tol 0", "tol"),
        ("rays.csv --certificate proof.json", "about one ray"),
    ],
)
def test_what_is_refused(run, tmp_path, words, cause):
    (tmp_path / "still.csv").write_text("0,0,1,0,0,1\n0,0,1,0,0,0\n")
    (tmp_path / "short.csv").write_text("0,0,1\n0,0,2\n")
    code, message = run(f"bowl.json {words}")
    assert code == 2 and cause in message
