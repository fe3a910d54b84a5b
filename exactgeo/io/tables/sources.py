"""A file or a pipe as numbered lines, or as bytes. Its start can be looked at first, to tell its format."""

from __future__ import annotations

import io
import mmap
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

from exactgeo import limits
from exactgeo.errors import InputError, quote
from exactgeo.io.tables.blocks import Record

if TYPE_CHECKING:
    import numpy as np
    from _typeshed import WriteableBuffer
    from numpy.typing import NDArray

Bytes: TypeAlias = bytes | mmap.mmap

HEAD_LINES = 200
_HEAD_BYTES = 2**16


class Source(io.RawIOBase):
    """A stream whose first bytes are in `head`, and are still to be read. A pipe cannot go back for them."""

    def __init__(self, stream: io.BufferedReader) -> None:
        self._stream, self._is_at_start = stream, stream.seekable() and not stream.tell()
        self.head = self._unread = stream.read(_HEAD_BYTES)
        self._whole: Bytes | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        if not self._unread:
            return self._stream.readinto(buffer)
        view = memoryview(buffer)
        size = min(len(view), len(self._unread))
        view[:size], self._unread = self._unread[:size], self._unread[size:]
        return size

    def whole(self) -> Bytes:
        """Return all the bytes. A large file is mapped, so that it need not fit in memory."""
        if self._whole is None:
            if self._is_at_start and len(self.head) == _HEAD_BYTES:
                self._whole = mmap.mmap(self._stream.fileno(), 0, access=mmap.ACCESS_READ)
            else:
                rest = self._stream.read()
                self._whole, self._stream = self.head + rest, io.BufferedReader(io.BytesIO(rest))
        return self._whole


def read_line(stream: io.TextIOBase) -> str:
    line = stream.readline(limits.LINE_BYTES + 1)
    if len(line) > limits.LINE_BYTES:
        limits.require("LINE_BYTES", len(line), "the length of a line")
    return line


def read_lines(stream: io.TextIOBase) -> Iterator[str]:
    while line := read_line(stream):
        yield line.removesuffix("\n")


def read_head(stream: io.TextIOBase) -> Iterator[str]:
    """Yield enough lines to show the format and the layout: empty rows and comments do not count."""
    left = HEAD_LINES
    for line in islice(read_lines(stream), 500 * HEAD_LINES):
        yield line
        left -= line.strip(" \t,;|")[:1] not in ("", "#")
        if not left:
            return


def records(lines: Iterable[str]) -> Iterator[Record]:
    """Yield the number and the words of each line that has any. A # starts a comment."""
    for number, line in enumerate(lines, 1):
        if words := line.partition("#")[0].strip("\x1a\ufeff").split():
            yield number, words


def is_count(word: str) -> bool:
    return word.isascii() and word.isdecimal() and len(word) < 19


def counted_records(rest: Iterator[Record], count: int, what: str) -> Iterator[Record]:
    """Yield the next `count` records, which must all be there."""
    found = 0
    for record in islice(rest, count):
        found += 1
        yield record
    if found < count:
        raise InputError(f"the file is cut short: it has {found:,} of its {count:,} {what}")


def require_end(rest: Iterator[Record], what: str) -> None:
    for number, words in rest:
        raise InputError(f"line {number}: {quote(' '.join(words))} comes after all the {what} that the file declares")


def rows_at(data: Bytes, offset: int, row: np.dtype[np.generic], count: int, what: str) -> NDArray[Any]:
    """Return `count` binary rows, which must all be there."""
    import numpy as np

    if offset + count * row.itemsize > len(data):
        found = max(len(data) - offset, 0) // max(row.itemsize, 1)
        raise InputError(f"the file is cut short: it has {found:,} of its {count:,} {what}")
    return np.ndarray(count, row, data, offset)
