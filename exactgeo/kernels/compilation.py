"""Compiling a kernel: not before it pays, with no fast-math, and into a cache that survives a read-only install.

Importing this loads no Numba.
"""

from __future__ import annotations

import getpass
import hashlib
import os
import pkgutil
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any

_OPTIONS = {"fastmath": False, "error_model": "numpy"}
_LOCK = threading.Lock()
_FOLDER = Path(__file__).parent
_CALLABLE: dict[Callable[..., object], bool] = {}
_REGISTERED: set[Callable[..., object]] = set()
_NUMBERS = frozenset({"None", "bool", "int", "float", "tuple", "Vector", "Matrix", "Ball"})
_MAKE_ARRAYS = frozenset({"np", "copy", "astype", "append"})
# About what it takes to load Numba and a cached kernel, and the longest call that is worth sparing a compilation.
_LOADING_SECONDS, _LONG_CALL_SECONDS = 0.5, 2.0


class Tiered:
    """A kernel that Python runs until that has taken as long as loading it would. `run` is the current way.

    Both ways give the same bits, so the function may use only operations that IEEE 754 rounds correctly. `seconds`
    forecasts Python's time from the arguments.
    """

    def __init__(
        self, function: Callable[..., Any], compiled: Callable[[], Callable[..., Any]], seconds: Callable[..., float]
    ) -> None:
        self._function, self._compiled, self._seconds, self._spent = function, compiled, seconds, 0.0
        self.run: Callable[..., Any] = self._choose

    @property
    def is_compiled(self) -> bool:
        return bool(self._compiled.cache_info().currsize)  # type: ignore[attr-defined]

    def interpreted(self, *arguments: object) -> Any:
        import numpy as np

        with np.errstate(all="ignore"):
            return self._function(*arguments)

    def _choose(self, *arguments: object) -> Any:
        if not self.is_compiled and self._spent < _LOADING_SECONDS and self._seconds(*arguments) < _LONG_CALL_SECONDS:
            start = time.perf_counter()
            try:
                return self.interpreted(*arguments)
            except (ArithmeticError, ValueError):  # Python raises where the machine goes on with an infinity or a NaN.
                pass
            finally:
                self._spent += time.perf_counter() - start
        self.run = self._compiled()
        return self.run(*arguments)


def inline(*functions: Callable[..., object], always: bool = True) -> None:
    """Let kernels call these plain functions. Without `always`, the compiler chooses whether to inline them."""
    _CALLABLE.update(dict.fromkeys(functions, always))


def only_borrows(function: Callable[..., object]) -> bool:
    """Whether a function, and all that it calls, makes no array and returns none. It then need not count references.

    Counting them for each array of a tuple, at each call, would take much of a kernel's time.
    """
    names = function.__code__.co_names
    returned = re.findall(r"\w+", str(function.__annotations__.get("return", "unknown")))
    called = [each for name in names if isinstance(each := function.__globals__.get(name), FunctionType)]
    return (
        _NUMBERS.issuperset(returned)
        and _MAKE_ARRAYS.isdisjoint(names)
        and all(only_borrows(each) for each in called if each is not function)
    )


def compile_kernel(function: Any, signature: Any, purpose: str) -> Any:
    """Return the compiled function, which releases the GIL. It comes from the cache if it is there."""
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    if numba.config.DISABLE_JIT:
        raise RuntimeError("exactgeo's kernels must be compiled; unset NUMBA_DISABLE_JIT")
    function.__qualname__ = f"{function.__name__}_{_digest(function.__module__.rpartition('.')[2])}"
    with _LOCK, event.install_listener("numba:compile", _notice(event.Listener, purpose)):
        for called in set(_CALLABLE) - _REGISTERED:
            counting = {"_nrt": False} if only_borrows(called) else {}
            register_jitable(forceinline=_CALLABLE[called], **counting, **_OPTIONS)(called)
            _REGISTERED.add(called)
        for is_damaged in (False, True):
            kernel = numba.njit(nogil=True, **_OPTIONS)(function)
            with suppress(Exception):  # A cache that is unwritable or damaged costs time and nothing else.
                _enable_cache(kernel, numba.config)
                if is_damaged:
                    kernel.recompile()  # With nothing compiled yet, this only empties the cache's index.
                kernel.compile(signature)
            if kernel.signatures:
                break
        else:
            kernel = numba.njit(signature, nogil=True, **_OPTIONS)(function)
        kernel.disable_compile()
    return kernel


def all_kernels() -> Iterator[tuple[str, Callable[[], Any]]]:
    """Yield the name of each module that has a kernel, and its function `kernel`, which compiles or loads that."""
    for found in pkgutil.iter_modules([str(_FOLDER)]):
        module = import_module(f"{__package__}.{found.name}")
        if hasattr(module, "kernel"):
            yield found.name, module.kernel


def _digest(module: str) -> str:
    """Hash a module and those that it imports, since Numba would miss a change to a function that a kernel calls."""
    texts, pending = {}, [module]
    while pending:
        if (name := pending.pop()) not in texts:
            texts[name] = (_FOLDER / f"{name}.py").read_bytes()
            pending += [
                each.decode() for each in re.findall(rb"from exactgeo\.kernels(?:\.| import )(\w+)", texts[name])
            ]
    return hashlib.sha256(b"".join(texts[name] for name in sorted(texts))).hexdigest()[:12]


def _enable_cache(kernel: Any, config: Any) -> None:
    """Numba tries NUMBA_CACHE_DIR, the install and the user's cache folder. Then try a temporary one."""
    with suppress(RuntimeError):
        kernel.enable_caching()
        return
    configured, config.CACHE_DIR = config.CACHE_DIR, str(_private_temporary_folder())
    try:
        kernel.enable_caching()
    finally:
        config.CACHE_DIR = configured


def _private_temporary_folder() -> Path:
    """Return a folder that only this user can write: the cache is code."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"exactgeo-kernels-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if isinstance(user, int) and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(f"{folder} is not private")
    return folder


def _notice(listener: Any, purpose: str) -> object:
    """Return what says, on a terminal, why there is a pause. Numba raises its event only on a miss of the cache."""
    unsaid = [f"exactgeo: compiling the kernel for {purpose}; later runs load it from a cache\n"]

    class Notice(listener):
        def on_start(self, _: object) -> None:
            if unsaid and sys.stderr is not None and sys.stderr.isatty():
                sys.stderr.write(unsaid.pop())

        def on_end(self, _: object) -> None:
            pass

    return Notice()
