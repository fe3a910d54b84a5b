import base64
import csv
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

import exactgeo as eg
from exactgeo.audit import page
from tests.audit.support import ARCH, LOOP

HOSTILE = [
    "<script>document.title = 'run'</script>",
    '"><img src=x onerror="document.title = `run`">',
    "</title></svg><h1>é &amp;",
    "=1+1",
    "@SUM(A1)",
    "1E5",
    "a\nb\ud800",
]


@pytest.fixture(scope="module")
def audits(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    shapes = {name: LOOP.to_json() for name in [*HOSTILE, "1204"]}
    (folder / "<i>.json").write_text(json.dumps({"format": "exactgeo.shapes", "version": 1, "shapes": shapes}))
    (folder / "<u>.json").write_text('{"type": "<s>"}')
    eg.write(folder / "roof.json", [eg.BezierPatch([[(x, 0, 1), (x, y, 0)] for x in (0, 1)]) for y in (1, -1)])
    return eg.audit_files(folder)


def test_names_stay_text_in_a_spreadsheet(audits, tmp_path):
    eg.write_audits(tmp_path / "report.CSV", audits)
    with open(tmp_path / "report.CSV", newline="", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    crossings = [row for row in rows if (row["check"], row["status"]) == ("simple", "refuted")]
    assert [row["shape"] for row in crossings] == [*HOSTILE[:3], "'=1+1", "'@SUM(A1)", "'1E5", "a\nb\\ud800", "1204"]
    assert (float(crossings[0]["x"]), float(crossings[0]["y"])) == (1, 6 / 7)
    assert [row["status"] for row in rows[-6:]] == ["unreadable", *["proved"] * 4, "refuted"]


def test_json_and_bad_arguments(audits, tmp_path):
    eg.write_audits(tmp_path / "report.json", audits)
    document = json.loads((tmp_path / "report.json").read_text())
    assert document["audits"] == [audit.to_json() for audit in audits]
    assert (document["files"]["refuted"], document["seams"]) == (2, {"shared": 1, "smooth": 0})
    for name, value in (("report.pdf", audits), ("report.html", [ARCH])):
        with pytest.raises(eg.InputError):
            eg.write_audits(tmp_path / name, value)


def test_a_long_report_lists_every_file_and_details_the_gravest(audits, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MOST_SECTIONS", 1)
    eg.write_audits(tmp_path / "report.html", [replace(eg.audit_model(ARCH), file="sound"), audits[2]])
    text = (tmp_path / "report.html").read_text()
    assert (re.findall('<section id="(.*?)"', text), "sound" in text) == (["file-1"], True)


# The report allows no script, so a page around it looks in.
PROBE = """<!DOCTYPE html><iframe src="report.html" width="1200" height="800" onload="
  const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  document.body.textContent = btoa(unescape(encodeURIComponent(JSON.stringify({
    title: page.title,
    tags: [...new Set(all('*').map(element => element.localName))],
    names: all('figcaption bdi').map(element => element.textContent),
    drawn: all('svg').map(svg => Math.max(svg.getBBox().width, svg.getBBox().height)),
    marks: all('path.marks').map(path => getComputedStyle(path).strokeWidth),
    links: all('a').map(link => page.querySelector(link.getAttribute('href')) !== null),
    fetched: this.contentWindow.performance.getEntriesByType('resource').length,
  }))))"></iframe>"""


def test_the_report_in_a_browser(audits, tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    eg.write_audits(tmp_path / "report.html", audits)
    (tmp_path / "probe.html").write_text(PROBE)
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--allow-file-access-from-files", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags, "--dump-dom", (tmp_path / "probe.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(base64.b64decode(re.search("<body>(.*)</body>", shown)[1]))
    assert seen["title"] == "Audit of 3 files"
    assert not {"script", "img", "i", "u", "s"} & set(seen["tags"])
    assert seen["names"][:7] == [f"#{name}" for name in [*HOSTILE[:6], "a\\nb\\ud800"]]
    assert seen["drawn"] == [1000] * 11
    assert (seen["marks"], seen["links"], seen["fetched"]) == (["8px"] * 11, [True, True], 0)


def test_dates_and_amounts_stay_text_in_csv(tmp_path):
    rewritten, kept = ["DEC1", "1-Jan", "SEPT2", "$5", "(5)", " 007", "9am", "\0=1"], ["marker1", "may", "2F", "12"]
    eg.write_audits(tmp_path / "report.csv", eg.audit_model(dict.fromkeys(rewritten + kept, ARCH)))
    with open(tmp_path / "report.csv", newline="", encoding="utf-8") as stream:
        names = [row["shape"] for row in csv.DictReader(stream) if row["check"] == "regular"]
    assert names == [f"'{name}" for name in rewritten] + kept
