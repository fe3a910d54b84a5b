"""Ctrl-C, the clock and help, in a process of the command's own."""

import contextlib
import io
import os
import signal
import subprocess
import sys

import pytest

from exactgeo import cli

pty = pytest.importorskip("pty", reason="needs a terminal")

PROGRAM = """
import sys, time, flint
from exactgeo import cli
from exactgeo.cli import info, watchdog
watchdog.QUIET_SECONDS, watchdog.PATIENCE_SECONDS = 0.1, {patience}
def run(arguments):
    print("started", file=sys.stderr, flush=True)
    {work}
    return 0
info.run, sys.argv = run, ["exactgeo", "info", "none"]
sys.exit(cli.main())
"""
IN_FLINT = "flint.fmpz_poly([1, -3, *[0] * 9998, 1]).factor()"  # It takes minutes.


@contextlib.contextmanager
def on_a_terminal(work, patience=60):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-c", PROGRAM.format(work=work, patience=patience)]
    process, shown = subprocess.Popen(command, stdout=terminal, stderr=terminal, start_new_session=True), bytearray()
    os.close(terminal)

    def wait_for(text):
        while text not in shown:
            shown.extend(os.read(screen, 1000))
        return bytes(shown)

    try:
        yield process, wait_for
    finally:
        process.kill()
        process.wait()
        os.close(screen)


@pytest.mark.parametrize(
    ("work", "patience", "code"),
    [(IN_FLINT, 0.1, -signal.SIGTERM), ("time.sleep(100)", 60, 130)],
    ids=["FLINT", "Python"],
)
def test_a_clock_runs_and_ctrl_c_ends_the_command(work, patience, code):
    with on_a_terminal(work, patience) as (process, wait_for):
        wait_for(b"started\r\n\rworking, 00:")
        os.killpg(process.pid, signal.SIGINT)
        assert b"   \rexactgeo: interrupted" in wait_for(b"interrupted")
        assert process.wait(30) == code


def test_the_clock_keeps_off_a_line_that_is_begun():
    with on_a_terminal("print('bar', end='', flush=True); time.sleep(1.2); print('.')") as (process, wait_for):
        assert b"bar." in wait_for(b".\r\n")
        assert process.wait(30) == 0


@pytest.mark.parametrize("encoding", ["ascii", "cp1251", "cp932"])
def test_help_can_be_written_in_any_encoding(encoding):
    screen = io.TextIOWrapper(io.BytesIO(), encoding)
    for words in ([], *([name] for name in cli.COMMANDS)):
        with contextlib.redirect_stdout(screen), pytest.raises(SystemExit, match="0"):
            cli.main([*words, "--help"])
    screen.seek(0)
    assert "Bezier piece" in screen.read()
