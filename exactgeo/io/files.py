"""Opening text however it was saved, and writing a file whole or not at all."""

from __future__ import annotations

import codecs
import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias

from exactgeo.errors import InputError, blame, quote

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, such as a spreadsheet or an .npz; save it as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}


def path_text(path: object) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"path must be a file's name, not {quote(path)}")
    return os.fsdecode(path)


@contextmanager
def about_file(name: str) -> Iterator[None]:
    """Name the file in any `InputError`, and turn the system's refusals into one."""
    with blame(name):
        try:
            yield
        except OSError as error:
            raise InputError(error.strerror or str(error)) from None
        except UnicodeError:
            raise InputError("the text is damaged, or in an unknown encoding; save it as UTF-8") from None


def as_text(stream: io.BufferedReader, errors: str = "strict") -> io.TextIOWrapper:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and any line endings."""
    head = stream.peek(256)[:256]
    for magic, what in _NOT_TEXT.items():
        if head.startswith(magic):
            raise InputError(f"the file is {what}")
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) < len(head) / 4 or min(even, odd) > len(head) / 20:
            raise InputError("the file is not text")
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    return io.TextIOWrapper(stream, encoding, errors)


def decode(data: bytes, errors: str = "strict") -> str:
    """Return a whole file's text, as `as_text` reads it."""
    return as_text(io.BufferedReader(io.BytesIO(data)), errors).read()


def write_whole(path: PathLike, parts: Iterable[str | bytes]) -> None:
    """Write beside the target and then rename, so that a failure leaves what was there."""
    name, encoded = path_text(path), (part.encode() if isinstance(part, str) else part for part in parts)
    with about_file(name):
        if os.path.exists(name) and not os.path.isfile(name):  # A device or a pipe cannot be replaced.
            with open(name, "wb") as stream:
                stream.writelines(encoded)
            return
        target = os.path.realpath(name)
        draft = os.path.join(os.path.dirname(target), f".exactgeo-{os.urandom(8).hex()}")
        try:
            with open(draft, "xb") as stream:
                if os.path.exists(target):
                    os.chmod(draft, os.stat(target).st_mode)
                stream.writelines(encoded)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            with suppress(OSError):
                os.remove(draft)
