import json

import pytest

import exactgeo as eg
from exactgeo.cli import main

SHAPES = {
    "cubic": eg.Bezier([(0, 0), (3, -2), (7, 0), (6, 4)]),
    "wave": eg.NURBS(2, [0, 0, 0, 1, 2, 2, 2], [(0, 0), (2, 4), (4, 0), (6, 2)]),
    "twist": eg.Bezier([(0, 0, 0), (1, 1, 0), (2, 1, 1), (3, 1, 0), (4, 0, 0)]),
}


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    eg.write("curves.json", SHAPES)

    def command(line):
        code = main(line.replace("#", "curves.json#").split())
        captured = capsys.readouterr()
        return code, captured.out if code in (0, 1) else captured.err

    return command


def test_domain(run):
    code, text = run("domain #cubic 0 --box -10,10,-10,10 --nearest --fairest --levels 2 --certificate proof.json")
    assert (code, text[:18]) == (0, "area between 260.2")
    assert "nearest place, 1e-6 inside: about (0, 0)" in text
    assert text.splitlines()[-1].split()[:2] == ["2", "16"]
    assert "interior" in run("check proof.json")[1]
    document = json.loads(run("domain #cubic 0 --json --levels 1 --fairest")[1])
    domain = eg.convex_domain(SHAPES["cubic"], 0)
    assert [eg.from_json(document[key]) for key in ("inner", "measure")] == [domain.inner, domain.measure]
    assert document["fairest"]["point"] in domain
    assert [run(f"domain #cubic 0 --contains {place}")[0] for place in ("0,0", "7,-9")] == [0, 1]


def test_an_empty_and_an_undecided_domain(run):
    assert run("domain #wave 0 --sign -1 --certificate proof.json") == (0, "the domain is empty within the box\n")
    assert "no place" in run("check proof.json")[1]
    assert run("domain #wave 0 --sign -1 --interval 0,1")[1].startswith("area")
    assert run("domain #cubic 0 --budget 1")[0] == 3


def test_inflections(run):
    assert run("inflections #wave --certificate proof.json") == (0, "inflections: 1\ncusps: none\n")
    assert "1 isolated inflections" in run("check proof.json")[1]
    (zero,) = json.loads(run("inflections #twist --json")[1])["torsion_zeros"]
    assert (eg.from_json(zero["exact"]), zero["double"]) == (0.5, 0.5)


@pytest.mark.parametrize("line", ["domain #cubic 0", "domain #twist 0 --rtol 0.1", "inflections #wave"])
def test_pictures(run, tmp_path, line):
    assert run(f"{line} --plot picture.svg")[0] == 0
    assert "control polygon" in (tmp_path / "picture.svg").read_text()


def test_a_piece(run):
    assert run("implicitize #wave --piece 1") == (0, f"{eg.implicitize(SHAPES['wave'].pieces()[1]).polynomial} = 0\n")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("implicitize #wave", "pieces() or --piece"),
        ("implicitize #wave --piece 2", "are 0 to 1"),
        ("domain #cubic 4", "index is out of range"),
        ("domain #cubic 0 --box 1,2,3", "two numbers for each axis"),
        ("domain #cubic 0 --contains 1,x", "--contains: 'x' is not a number"),
        ("domain #cubic 0 --levels 99", "DOMAIN_LEVEL"),
    ],
)
def test_bad_input(run, line, words):
    code, message = run(line)
    assert code == 2
    assert words in message
