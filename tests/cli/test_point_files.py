import json
import subprocess
import sys

import pytest

from exactgeo import PointsFile
from tests.support import ROOT

DATA = ROOT / "tests" / "data" / "points"
FIN = f"{ROOT / 'examples' / 'fin.json'}#fin"


@pytest.mark.parametrize(
    ("name", "flags", "count", "note"),
    [
        ("cloud.obj", [], 2, None),
        ("cloud.off", [], 3, None),
        ("counted.pts", [], 2, None),
        ("mesh.ply", [], 3, None),
        ("numbered_header.csv", [], 3, "--header"),
        ("numbered_header.csv", ["--header"], 2, None),
        ("numbered_header.csv", ["--no-header"], 3, None),
        ("numbered_header_and_index.csv", [], 2, None),
        ("transposed.csv", [], 3, "--columns 2,3,4"),
        ("transposed.csv", ["--transpose"], 3, None),
    ],
)
def test_side_counts_the_points_and_passes_on_notes(run, name, flags, count, note):
    code, out = run("side", FIN, DATA / name, "--json", *flags)
    document = json.loads(out)
    assert (code, len(document["signs"])) == (0, count)
    assert [note in each for each in document.get("notes", [])] == [True] * bool(note)


def test_the_points_are_the_right_ones():
    points = [(0.5, 1.5, 2.5), (3.5, 4.5, 5.5), (6.5, 7.5, 8.5)]
    for name in ("cloud.off", "mesh.ply", "transposed.csv"):
        assert list(PointsFile(DATA / name, on_note=len)) == points
    for name in ("cloud.obj", "counted.pts", "numbered_header_and_index.csv"):
        assert list(PointsFile(DATA / name)) == points[:2]
    assert [x for x, _ in PointsFile(DATA / "selig.dat")] == [1, 0.5, 0]


def test_a_binary_file_can_be_piped():
    facets = 2000  # More than the start that is read to tell the format.
    stl = bytes(80) + facets.to_bytes(4, "little") + bytes(50 * facets)
    command = [sys.executable, "-m", "exactgeo", "side", FIN, "-", "--summary"]
    assert subprocess.run(command, input=stl, capture_output=True, check=True).stdout.startswith(b"6,000 points")
