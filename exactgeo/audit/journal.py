"""The record of a run: a line of JSON for each file, written as it finishes, from which another run resumes."""

from __future__ import annotations

import json
import os
import tempfile
import zlib
from contextlib import suppress
from typing import IO

from exactgeo.audit.findings import FORMAT, Audit, restored
from exactgeo.errors import InputError
from exactgeo.io.files import about_file
from exactgeo.results import Json

_START = json.dumps(FORMAT)[:-1].encode()


class Journal:
    """Audits by the full path of their file. Only their places are held in memory. With no `path` it is temporary.

    A line is an audit's JSON with its `source`, which says what was read and how. The last line about a path counts.
    """

    def __init__(self, path: str | None) -> None:
        self._name = path or "a temporary file"
        self._places: dict[str, tuple[int, Json, bool]] = {}
        with about_file(self._name):
            if path is not None and os.path.exists(path) and not os.path.isfile(path):
                raise InputError("a run resumes from its output, so that must be an ordinary file")
            self._stream: IO[bytes] = tempfile.TemporaryFile() if path is None else open(path, "a+b")  # noqa: SIM115
            try:
                _lock(self._stream)
                self._load()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        with suppress(OSError):  # Every line was flushed, or its failure reported.
            self._stream.close()

    def has(self, source: Json) -> bool:
        """Whether this very input was audited. A file that failed or ran out of time is tried again."""
        return self._places.get(source["path"], (0, None, False))[1:] == (source, True)

    def add(self, source: Json, audit: Audit) -> None:
        record = {**audit.to_json(), "source": source, "pictures": audit._pictures}
        with about_file(self._name):
            place = self._stream.seek(0, os.SEEK_END)
            self._stream.write(json.dumps({**record, "crc32": _checksum(record)}).encode() + b"\n")
            self._stream.flush()
        self._places[source["path"]] = place, source, audit.is_finished

    def get(self, path: str) -> Audit:
        with about_file(self._name):
            self._stream.seek(self._places[path][0])
            return restored(json.loads(self._stream.readline()))

    def _load(self) -> None:
        place = self._stream.seek(0)
        for line in self._stream:
            if not place and line[: len(_START)] != _START[: len(line)]:
                raise InputError("it is not the output of an audit, and would be spoilt; choose another name")
            if not line.endswith(b"\n"):  # The run was cut off in this line.
                self._stream.truncate(place)
                return
            with suppress(ValueError, KeyError, TypeError, RecursionError):  # A damaged line's file is audited again.
                record = {**json.loads(line)}
                if record.pop("crc32") == _checksum(record):
                    self._places[record["source"]["path"]] = place, record["source"], restored(record).is_finished
            place += len(line)


def _checksum(record: Json) -> int:
    return zlib.crc32(json.dumps(record).encode())


def _lock(stream: IO[bytes]) -> None:
    with suppress(ImportError, OSError):  # Not every system has locks.
        import fcntl

        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another audit is writing to it") from None
