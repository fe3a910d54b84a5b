"""Which errors cost one element of a file, and which cost the whole file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from exactgeo.errors import InputError, LimitError, UndecidedError, UnreadError
from exactgeo.io.model import Fault, Skipped


class BrokenReferenceError(InputError):
    """Geometry depends on a reference that is dangling, ambiguous or circular, so the file is refused."""


class _FileLimitError(LimitError):
    """A limit that no one element is to blame for, so the file is refused."""


@contextmanager
def limiting_the_file() -> Iterator[None]:
    """A limit that is passed within this block refuses the whole file. Any other costs only its element."""
    try:
        yield
    except LimitError as error:
        raise _FileLimitError(str(error)) from None


def omission(name: str, kind: str, error: InputError | UndecidedError, place: str = "") -> Skipped:
    """Return the record of an element that raised `error`, or raise the error again if it ends the reading.

    `place` says where the element is, unless the message does.
    """
    if isinstance(error, UnreadError | UndecidedError):
        return Skipped(name, kind, str(error))
    message = f"{place}: {error}" if place else str(error)
    if isinstance(error, _FileLimitError | BrokenReferenceError):
        raise type(error)(message) from None
    return Fault(name, kind, message)


@contextmanager
def skipping(skipped: list[Skipped], name: str, kind: str, place: str = "") -> Iterator[None]:
    """Read one element within this block. If that fails, add it to `skipped` and go on after the block."""
    try:
        yield
    except (InputError, UndecidedError) as error:
        skipped.append(omission(name, kind, error, place))
