"""Compiling a kernel once: with no fast-math, a cache that survives a read-only install, and a notice."""

from __future__ import annotations

import getpass
import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

_OPTIONS = {"fastmath": False, "error_model": "numpy"}
_LOCK = threading.Lock()


def inline(*functions: Callable[..., Any]) -> None:
    """Let kernels call these plain functions."""
    for function in functions:
        register_jitable(forceinline=True, **_OPTIONS)(function)


def compile_kernel(function: Any, signature: Any, purpose: str) -> Any:
    """Return the compiled function, which releases the GIL. It comes from the cache if it is there."""
    # Numba would miss a change to a function that the kernel calls, so the name in the cache has all their text.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ = f"{function.__name__}_{hashlib.sha256(sources).hexdigest()[:12]}"
    with _LOCK, event.install_listener("numba:compile", _Notice(purpose)):
        kernel = numba.njit(nogil=True, **_OPTIONS)(function)
        if numba.config.DISABLE_JIT:
            raise RuntimeError("exactgeo's kernels must be compiled; unset NUMBA_DISABLE_JIT")
        try:
            _enable_cache(kernel)
            kernel.compile(signature)
        except Exception:  # A cache that is unwritable or damaged costs time and nothing else.
            kernel = kernel if kernel.signatures else numba.njit(signature, nogil=True, **_OPTIONS)(function)
        kernel.disable_compile()
    return kernel


def _enable_cache(kernel: Any) -> None:
    """Numba tries NUMBA_CACHE_DIR, the install and the user's cache folder. Then try a temporary one."""
    with suppress(RuntimeError):
        kernel.enable_caching()
        return
    configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_private_temporary_folder())
    try:
        kernel.enable_caching()
    finally:
        numba.config.CACHE_DIR = configured


def _private_temporary_folder() -> Path:
    """Return a folder that only this user can write: the cache is code."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"exactgeo-kernels-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if isinstance(user, int) and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(f"{folder} is not private")
    return folder


class _Notice(event.Listener):
    """Says, on a terminal, why there is a pause. Numba raises this event only on a miss of the cache."""

    def __init__(self, purpose: str) -> None:
        self.message = f"exactgeo: compiling the kernel for {purpose}; later runs load it from a cache\n"

    def on_start(self, _: Any) -> None:
        if self.message and sys.stderr is not None and sys.stderr.isatty():
            sys.stderr.write(self.message)
        self.message = ""

    def on_end(self, _: Any) -> None:
        pass
