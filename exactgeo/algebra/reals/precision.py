"""Arb's working precision. It belongs to the whole process, so threads take turns with it and each puts it back."""

from __future__ import annotations

import os
import threading

from flint import ctx

_turn = threading.RLock()


class working:
    """A block with this precision and, if given, this length at which series are cut."""

    __slots__ = ("_saved", "_wanted")

    def __init__(self, bits: int, length: int | None = None) -> None:
        self._wanted = bits, length

    def __enter__(self) -> None:
        _turn.acquire()
        self._saved, (bits, length) = (ctx.prec, ctx.cap), self._wanted
        ctx.prec, ctx.cap = bits, ctx.cap if length is None else length

    def __exit__(self, *_: object) -> None:
        ctx.prec, ctx.cap = self._saved
        _turn.release()


if hasattr(os, "register_at_fork"):  # Or a child could inherit the lock from a thread that it does not have.
    os.register_at_fork(before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release)
