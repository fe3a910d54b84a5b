"""A progress bar on standard error, for a terminal only. It shows once work has lasted, and is erased at the end."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from tqdm import tqdm

Item = TypeVar("Item")

QUIET_SECONDS = 1.0


@contextmanager
def progress(total: int | None, unit: str, *, done: int = 0) -> Iterator[Callable[[int], object]]:
    """Give a function that adds to the count.

    >>> with progress(3, "files") as advance:
    ...     for _ in range(3):
    ...         advance(1)
    """
    bar: tqdm | None = None
    due = time.monotonic() + QUIET_SECONDS

    def advance(count: int) -> None:
        nonlocal bar, done
        done += count
        if bar is not None:
            bar.update(count)
        elif time.monotonic() >= due:
            from tqdm import tqdm

            bar = tqdm(total=total, initial=done, unit=f" {unit}", leave=False, dynamic_ncols=True)

    try:
        yield advance if _is_watched() else lambda count: None
    finally:
        if bar is not None:
            bar.close()


def counted(items: Iterable[Item], unit: str) -> Iterable[Item]:
    """Return the items, to be looped over under a bar."""

    def watched() -> Iterator[Item]:
        with progress(len(items) if isinstance(items, Sized) else None, unit) as advance:
            for item in items:
                yield item
                advance(1)

    return watched() if _is_watched() else items


def _is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()
