"""A second process that keeps a command answerable while it is inside FLINT or a kernel.

There Python runs no signal handler and no other thread, so Ctrl-C would wait and no bar could move. The watchdog shows
a clock on the terminal, and ends the command if it does not take up a Ctrl-C within two seconds.
"""

from __future__ import annotations

import mmap
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

QUIET_SECONDS = 3
PATIENCE_SECONDS = 2

_ERASE = "\r" + " " * 40 + "\r"
# The command's messages. Python itself sends the number of each signal, even while it is inside FLINT.
_STOP, _WROTE = 0, 255
# The bytes of shared memory: whether the terminal's last line is the command's, and whether it shows the clock.
_LINE_IS_TAKEN, _CLOCK_IS_SHOWN = range(2)


@contextmanager
def watched(*, clock: bool) -> Iterator[None]:
    """Run the block under a watchdog, if the system can start one."""
    if not _can_watch():
        yield
        return
    command, state, (listen, speak) = os.getpid(), mmap.mmap(-1, 2), os.pipe()
    clock = clock and sys.stderr.isatty()
    try:
        watchdog = os.fork()
    except OSError:
        watchdog = None
    if watchdog == 0:
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            os.close(speak)
            os.closerange(0, 2)
            _watch(command, listen, state, clock)
        finally:
            os._exit(0)

    def tell(message: int) -> None:
        with suppress(OSError):
            os.write(speak, bytes([message]))

    def interrupt(*_: object) -> None:
        if os.getpid() == command:  # Not in a worker.
            tell(_STOP)
        raise KeyboardInterrupt

    # `listen` stays open here too, so that a signal after the watchdog's end meets no broken pipe.
    os.set_blocking(speak, False)
    streams, wakeup = (sys.stdout, sys.stderr), signal.set_wakeup_fd(speak, warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, interrupt)
    if clock:
        sys.stdout, sys.stderr = (_Erasing(stream, state, tell) for stream in streams)
    try:
        yield
    finally:
        tell(_STOP)
        sys.stdout, sys.stderr = streams
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.set_wakeup_fd(wakeup)
        os.close(speak)
        os.close(listen)
        if watchdog:
            with suppress(ChildProcessError):
                os.waitpid(watchdog, 0)


def _can_watch() -> bool:
    """A program with threads or its own handler is left alone. A closed stream's number would go to our pipe."""
    is_alone = threading.active_count() == 1 and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    return hasattr(os, "fork") and is_alone and all((sys.stdin, sys.stdout, sys.stderr))


class _Erasing:
    """A stream that erases the clock before it writes, and keeps it off a line that is begun, such as a bar."""

    def __init__(self, stream: TextIO, state: mmap.mmap, tell: Callable[[int], None]) -> None:
        self._stream, self._state, self._tell = stream, state, tell

    def __getattr__(self, name: str) -> object:
        if name == "buffer":  # We will not see what is written there.
            self.write("")
            self._state[_LINE_IS_TAKEN] = True
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        was_taken, self._state[_LINE_IS_TAKEN] = self._state[_LINE_IS_TAKEN], True
        _erase(self._state)
        count = self._stream.write(text)
        # Output that is piped may be going to a pager, which then has the terminal.
        is_free = text.endswith(("\n", "\r")) and self._stream.isatty()
        self._state[_LINE_IS_TAKEN] = not is_free if text else was_taken
        if is_free:
            self._tell(_WROTE)
        return count


def _erase(state: mmap.mmap) -> None:
    if state[_CLOCK_IS_SHOWN]:
        state[_CLOCK_IS_SHOWN] = False
        os.write(2, _ERASE.encode())


def _watch(command: int, listen: int, state: mmap.mmap, clock: bool) -> None:
    start = last_output = time.monotonic()
    deadline = float("inf")
    while os.getppid() == command:
        if select.select([listen], [], [], 0.5)[0]:
            messages = os.read(listen, 4096)
            if not messages or _STOP in messages:
                break
            if signal.SIGINT in messages:
                deadline = min(deadline, time.monotonic() + PATIENCE_SECONDS)
            if _WROTE in messages:
                last_output = time.monotonic()
        if (now := time.monotonic()) >= deadline:
            _erase(state)
            with suppress(OSError):
                os.write(2, b"exactgeo: interrupted\n")
            os.kill(command, signal.SIGTERM)
            return
        if clock and now - last_output >= QUIET_SECONDS and not state[_LINE_IS_TAKEN] and _is_in_foreground():
            state[_CLOCK_IS_SHOWN] = True
            minutes, seconds = divmod(int(now - start), 60)
            os.write(2, f"\rworking, {minutes:02}:{seconds:02}\r".encode())
    _erase(state)


def _is_in_foreground() -> bool:
    try:
        return os.tcgetpgrp(2) == os.getpgrp()
    except OSError:  # The terminal is not the one that controls this process.
        return True
