"""The project as a user gets it: imported, installed elsewhere, and run."""

import os
import re
import shutil
import subprocess
import sys

import pytest

import exactgeo as eg
from tests.support import ROOT

pty = pytest.importorskip("pty", reason="needs a terminal")


def python(*arguments, cwd=ROOT, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def test_single_queries_load_nothing_heavy():
    script = """
import sys, exactgeo as eg
surface = eg.implicitize(eg.read("examples/fin.json").shapes["fin"])
assert all(surface.side((i, 1, 1)) for i in range(50))
print([name for name in ("numba", "numpy", "sympy", "matplotlib") if name in sys.modules])
"""
    assert python("-c", script) == "[]\n"


def test_every_public_name_exists():
    assert all(hasattr(eg, name) for name in eg.__all__)
    assert set(eg.__all__) <= set(dir(eg))


def test_the_demo(tmp_path):
    printed = python("examples/demo.py", tmp_path, 3000)
    assert "Every point beside the bore is on the side where it was put" in printed
    assert re.findall(r"20,0,.*\n(\w+)", printed) == ["inside", "boundary", "outside"]
    assert (tmp_path / "bracket.png").read_bytes().startswith(b"\x89PNG")


def test_every_limit_is_documented():
    page = (ROOT / "docs" / "limits.md").read_text()
    values = {name: value for name, value in vars(eg.limits).items() if name.isupper()}
    assert [name for name, value in values.items() if f"| `{name}` | {value:,} |" not in page] == []


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "exactgeo", folder / "exactgeo", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


def install(what, target):
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--target", target]
    python("-m", "pip", "install", *options, what, cwd=target.parent)
    assert (target / "exactgeo" / "py.typed").exists()
    return {**os.environ, "PYTHONPATH": str(target), "PYTHONDONTWRITEBYTECODE": "1"}


def side(target, environment, points, **options):
    where = python("-c", "import exactgeo; print(exactgeo.__file__)", cwd=target.parent, env=environment)
    assert where.startswith(str(target))
    arguments = ["side", f"{ROOT}/examples/fin.json#arc", points, "--summary"]
    return python(target / "bin" / "exactgeo", *arguments, cwd=target.parent, env=environment, **options)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_installed_from_a_git_url(source, tmp_path):
    clone = shutil.copytree(source, tmp_path / "clone")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Test"]):
        subprocess.run(["git", *step], cwd=clone, check=True)
    environment = install(f"git+{clone.as_uri()}", tmp_path / "site")
    assert "1 positive, 1 negative, 1 zero" in side(tmp_path / "site", environment, ROOT / "examples" / "near_arc.csv")


def test_a_read_only_wheel_install_compiles_once_and_says_so(source, tmp_path):
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, shutil.copytree(source, tmp_path / "copy"))
    target, blocked = tmp_path / "site", tmp_path / "blocked"
    environment = install(next(tmp_path.glob("*.whl")), target)
    # Root may write anywhere, so files stand where the cache's folders would go.
    for path in (target / "exactgeo" / "kernels" / "__pycache__", blocked):
        path.touch()
    environment.pop("NUMBA_CACHE_DIR", None)
    environment.update(HOME=str(blocked), XDG_CACHE_HOME=str(blocked), TMPDIR=str(tmp_path))
    (tmp_path / "points.csv").write_text("0.6,0.81\n0.6,0.79\n" * 10_000)

    def on_a_terminal():
        screen, terminal = pty.openpty()
        output = side(target, environment, tmp_path / "points.csv", stderr=terminal)
        os.write(terminal, b"end")
        shown = b""
        while not shown.endswith(b"end"):
            shown += os.read(screen, 10_000)
        os.close(terminal)
        os.close(screen)
        assert "10,000 positive, 10,000 negative" in output
        return shown

    assert b"compiling" in on_a_terminal()
    assert b"compiling" not in on_a_terminal()
