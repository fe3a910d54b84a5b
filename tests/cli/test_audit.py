import json

import pytest

import exactgeo as eg
from exactgeo.cli import main
from tests.audit.support import ARCH, LOOP
from tests.support import ROOT, shared_file


def test_the_teapot(run, tmp_path):
    teapot = shared_file("files/teapot.bpt")
    code, output = run("audit", teapot, "--json")
    assert (code, json.loads(output)["seams"]) == (0, {"shared": 52, "smooth": 52})
    code, output = run("audit", teapot, "--numbers", "double", "--html", tmp_path / "teapot.html")
    assert (code, "42 proved, 10 refuted" in output) == (1, True)
    assert (tmp_path / "teapot.html").read_text().count("<svg") == 11


def test_exit_codes_and_the_summary(run, tmp_path):
    eg.write(tmp_path / "arch.json", ARCH)
    eg.write(tmp_path / "loop.json", {"\x1b[2J": LOOP})
    cusp = ["(t + exp(t) - 2)^3", "(t + exp(t) - 2)^2"]  # At a parameter that has no closed form.
    eg.write(tmp_path / "open.json", eg.Parametric(cusp, domain=(-1, 2)))
    assert [run("audit", tmp_path / f"{name}.json")[0] for name in ("arch", "loop", "open", "none")] == [0, 1, 3, 2]
    assert "Refuted, #\\x1b[2J: it crosses itself at t = " in run("audit", tmp_path / "loop.json")[1]
    code, output = run("audit", tmp_path)
    assert (code, "3 files: 1 refuted, 1 undecided, 1 passed" in output) == (1, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["arch.json", "--jobs", "-1"], "--jobs must be"),
        (["arch.json", "--timeout", "0"], "positive number of seconds"),
        (["arch.json", "--timeout", "nan"], "positive number of seconds"),
        ([".", "--html", "arch.json"], "would replace"),
        ([".", "--output", "arch.json"], "no file of a known format"),
        (["arch.json", "--output", "arch.json"], "would replace"),
        (["arch.json", "--output", "report.html"], "use --html"),
        (["arch.json", "--csv", "nowhere/report.csv"], "no such folder"),
    ],
)
def test_bad_options_spoil_nothing(run, tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    eg.write("arch.json", ARCH)
    code, message = run("audit", *options)
    assert (code, words in message) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["arch.json"]
    assert eg.read("arch.json").shapes == {"0": ARCH}


@pytest.mark.parametrize("workers", [[], ["--jobs", "1"]])
def test_a_timeout_costs_only_its_file_which_is_tried_again(capsys, tmp_path, workers):
    (parts := tmp_path / "parts").mkdir()
    arcs = '<path d="M0 0 a3 2 20 0 1 1 1"/>' * 50_000  # Minutes of work.
    (parts / "a.svg").write_text(f"<svg>{arcs}</svg>")
    eg.write(parts / "b.json", ARCH)
    journal, reports = tmp_path / "run.jsonl", ["--html", str(tmp_path / "a.html"), "--csv", str(tmp_path / "a.csv")]
    assert main(["audit", str(parts / "a.svg"), "--timeout", "0.1", "--output", str(journal), *reports]) == 3
    assert "stopped at its timeout of 0.1 seconds" in capsys.readouterr().out
    assert "timeout" in (tmp_path / "a.html").read_text() and "timeout" in (tmp_path / "a.csv").read_text()
    assert main(["audit", str(parts / "a.svg"), "--timeout", "0.2", "--output", str(journal), *workers]) == 3
    assert "0.2 seconds" in capsys.readouterr().out
    assert [audit.status for audit in eg.audit_files(parts / "b.json", timeout=60)] == ["passed"]


def test_a_file_with_a_fault_does_not_pass(capsys):
    assert main(["audit", str(ROOT / "tests" / "data" / "files" / "negative_rect.svg")]) == 3
    assert "line 1: <rect>: width is negative" in capsys.readouterr().out
