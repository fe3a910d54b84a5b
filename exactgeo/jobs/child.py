"""A child process that makes one call at a time, so that a crash in it loses only that call.

It is a plain interpreter, not one of `multiprocessing`: it does not import the caller's script again, and a Dask
worker, which is a daemon, may start it.
"""

from __future__ import annotations

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import IO, TypeVar, cast

from exactgeo import limits
from exactgeo.errors import ExactGeoError

Value = TypeVar("Value")

# The parent answers Ctrl-C, and its module path replaces ours before anything else is imported.
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:];"
    "from exactgeo.jobs.child import serve; serve()"
)
_HAS_ALARM = hasattr(signal, "setitimer")
_LONGEST_SECONDS = 10**8  # Timers overflow not far above.

_this_thread = threading.local()
_time_limit: float | None = None  # In a child, that of the call that is running.


class WorkerDiedError(ExactGeoError):
    """The process that had an item ended before it answered."""


class WorkerTimeoutError(WorkerDiedError):
    """The process that had an item was ended at its time limit."""


class Child:
    """Starts at the first call, and again after it has died. One thread calls it; any may `kill` it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._killed = False

    def call(self, function: Callable[..., Value], *arguments: object, timeout: float | None = None) -> Value:
        """Return `function(*arguments)`. The child ends itself after `timeout` seconds, even within native code."""
        request, started = pickle.dumps((function, arguments, timeout)), time.monotonic()
        process = self._running()
        requests, answers = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
        try:
            pickle.dump(request, requests)
            requests.flush()
            answer = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            is_late = timeout is not None and time.monotonic() - started >= timeout
            if is_late and (not _HAS_ALARM or process.returncode == -signal.SIGALRM):
                raise WorkerTimeoutError(f"the worker process was stopped after {timeout:g} seconds") from None
            raise WorkerDiedError(f"the worker process {_ending(process.returncode)}") from None
        except BaseException:  # Its answer would be taken for that of the next call.
            self.close()
            raise
        succeeded, value = pickle.loads(answer)
        if not succeeded:
            raise value
        return cast(Value, value)

    def kill(self) -> None:
        """End the call that is running, and every later one."""
        self._killed = True
        if process := self._process:
            process.kill()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:  # It closes the pipes and waits.
                process.kill()
            process.wait()

    def _running(self) -> subprocess.Popen[bytes]:
        if self._process and self._process.poll() is not None:  # It died while idle, which is no item's fault.
            self.close()
        process = self._process or subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, sys.path)], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._process = process
        if self._killed:
            process.kill()
        return process


class _ChildOfThread:
    """Ends its child when the thread that holds it ends."""

    def __init__(self) -> None:
        self.child = Child()
        weakref.finalize(self, self.child.close)


def in_child(function: Callable[..., Value], *arguments: object, timeout: float | None = None) -> Value:
    """Make a call in the child process that this thread keeps, under this process's `limits`."""
    if not hasattr(_this_thread, "holder"):
        _this_thread.holder = _ChildOfThread()
    child: Child = _this_thread.holder.child
    return cast(Value, child.call(under_limits, current_limits(), function, *arguments, timeout=timeout))


def current_limits() -> dict[str, int]:
    return {name: value for name, value in vars(limits).items() if name.isupper()}


def under_limits(sizes: dict[str, int], function: Callable[..., Value], *arguments: object) -> Value:
    """Adopt another process's limits, and make a call."""
    vars(limits).update(sizes)
    return function(*arguments)


def renew_time_limit() -> None:
    """Give the call that this child is making its whole time limit again. Elsewhere, do nothing."""
    if _time_limit is not None:
        _end_after(_time_limit)


def _end_after(seconds: float) -> None:
    """Have this process ended without the interpreter's help, or with 0 call that off."""
    if _HAS_ALARM:
        signal.setitimer(signal.ITIMER_REAL, seconds)
    elif seconds:  # Second best: it prints the stack, and may crash in reading it.
        faulthandler.dump_traceback_later(seconds, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()


def _ending(code: int) -> str:
    return f"exited with code {code}" if code >= 0 else f"was ended by signal {-code} ({signal.strsignal(-code)})"


def serve() -> None:
    """Answer the calls on standard input until the parent closes it, or dies."""
    requests, answers = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # FLINT prints its last words on standard output.
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    if _HAS_ALARM:  # A parent that ignores or blocks the signal passes that on.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            pickle.dump(_answer(pickle.load(requests)), answers)
            answers.flush()
    os._exit(0)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)


def _answer(request: bytes) -> bytes:
    global _time_limit
    try:
        function, arguments, timeout = pickle.loads(request)
        _time_limit = None if timeout is None else min(timeout, _LONGEST_SECONDS)
        renew_time_limit()
        try:
            value = function(*arguments)
        finally:
            _end_after(0)
        return pickle.dumps((True, value))
    except Exception as error:
        if not isinstance(error, ExactGeoError):
            error.add_note(f"In the worker process:\n{traceback.format_exc()}")
        try:
            answer = pickle.dumps((False, error))
            pickle.loads(answer)
        except Exception:
            return pickle.dumps((False, RuntimeError(traceback.format_exception(error)[-1].strip())))
        return answer
