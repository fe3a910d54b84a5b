import re
import subprocess
import sys

from tests.support import ROOT


def test_the_example_reproduces_the_paper(tmp_path):
    command = [sys.executable, "-m", "examples.proximity_paper", tmp_path]
    *scenes, replanning = subprocess.run(
        command, cwd=ROOT, check=True, capture_output=True, text=True
    ).stdout.splitlines()
    assert len(scenes) == 6
    assert all(re.search(r": (\S+); by ellipsoids \1 in .*separated True, collide False", line) for line in scenes)
    assert "3.58957786" in scenes[0]
    assert replanning.startswith("replanning: 267 collide, 61 too near, 172 feasible")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["figure-11.png", "figure-12.png"]
