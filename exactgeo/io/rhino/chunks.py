"""The frame of a 3dm file, checked before rhino3dm sees it. That library ignores damage, or hangs on it.

A chunk is a type code, a length and a body. The codes are those of openNURBS.
"""

from __future__ import annotations

import re
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple
from uuid import UUID

from exactgeo.errors import InputError
from exactgeo.io.model import Fault, Skipped

_MAGIC, _HEADER_BYTES, _CRC_BYTES = b"3D Geometry File Format", 32, 4
_NO_BODY, _END_OF_FILE, _END_OF_TABLE = 0x80000000, 0x00007FFF, 0xFFFFFFFF
_OBJECT_TABLE, _OBJECT, _OBJECT_TYPE = 0x10000013, 0x20008070, 0x82000071
_CLASS, _CLASS_ID, _CLASS_DATA = 0x00027FFA, 0x0002FFFB, 0x0002FFFC
# A checksum leaves out nested chunks, which only a class's own reader can find. These classes have none.
_FLAT_CLASSES = {
    "NurbsCurve": "4ed7d4dd-e947-11d3-bfe5-0010830122f0",
    "NurbsSurface": "4ed7d4de-e947-11d3-bfe5-0010830122f0",
    "LineCurve": "4ed7d4db-e947-11d3-bfe5-0010830122f0",
    "PolylineCurve": "4ed7d4e6-e947-11d3-bfe5-0010830122f0",
    "ArcCurve": "cf33be2a-09b4-11d4-bffb-0010830122f0",
    "Point": "c3101a1d-f157-11d3-bfe7-0010830122f0",
    "InstanceReference": "f9cfb638-b9d4-4340-87e3-c56e7865d96a",
}
_FLAT_ID = re.compile(b"|".join(re.escape(UUID(text).bytes_le) for text in _FLAT_CLASSES.values()))


class _Chunk(NamedTuple):
    code: int
    start: int
    end: int


class Screened(NamedTuple):
    """A file without its damaged objects, the count of the others, and a `Fault` for each that was taken out.

    Version 1 has no table of objects, so its count is `None`.
    """

    data: bytes
    objects: int | None
    faults: list[Skipped]


def screen(data: bytes) -> Screened:
    """Check each object. A file whose frame is broken, so that its objects cannot be told apart, is refused."""
    version = data[len(_MAGIC) : _HEADER_BYTES].strip()
    if not data.startswith(_MAGIC) or not version.isdigit():
        raise InputError(f"not 3dm: the file does not begin with {_MAGIC.decode()!r} and a version")
    if int(version) == 1:
        return Screened(data, None, [])
    file, count = _File(data, struct.Struct("<IQ" if int(version) >= 50 else "<II")), 0
    faults: list[Skipped] = []
    parts: list[bytes | memoryview] = []
    copied = 0
    for table in file.chunks(_HEADER_BYTES, len(data)):
        if table.code == _END_OF_FILE:
            return Screened(b"".join([*parts, data[copied:]]) if faults else data, count, faults)
        if table.code != _OBJECT_TABLE:
            continue
        sound = []
        for record in file.chunks(table.start, table.end):
            try:
                if record.code != _END_OF_TABLE:
                    file.check_object(record)
                    count += 1
                sound.append(memoryview(data)[record.start - file.head.size : record.end])
            except InputError as error:
                reason = f"{str(error).partition(':')[0]}: the object is damaged"
                faults.append(Fault(f"byte {record.start - file.head.size}", "object", reason))
        parts += [data[copied : table.start - file.head.size], file.head.pack(table.code, sum(map(len, sound))), *sound]
        copied = table.end
    raise _damage(len(data))


def _damage(offset: int) -> InputError:
    return InputError(f"byte {offset}: the file is damaged or truncated")


class _File(NamedTuple):
    data: bytes
    head: struct.Struct

    def chunks(self, start: int, end: int) -> Iterator[_Chunk]:
        while start < end:
            if (body := start + self.head.size) > end:
                raise _damage(start)
            code, length = self.head.unpack_from(self.data, start)
            if (after := body if code & _NO_BODY else body + length) > end:
                raise _damage(start)
            yield _Chunk(code, body, after)
            start = after

    def opening(self, start: int, end: int, *codes: int) -> list[_Chunk]:
        """Return the first chunks of a range, which must have these codes."""
        found = list(self.chunks(start, end))[: len(codes)]
        if tuple(chunk.code for chunk in found) != codes:
            raise _damage(start)
        return found

    def check_object(self, record: _Chunk) -> None:
        if record.code != _OBJECT:
            raise _damage(record.start)
        _, content = self.opening(record.start, record.end - _CRC_BYTES, _OBJECT_TYPE, _CLASS)
        self.check_sum(self.opening(content.start, content.end, _CLASS_ID, _CLASS_DATA)[0])
        opener = self.head.pack(_CLASS_ID, 16 + _CRC_BYTES)
        for identity in _FLAT_ID.finditer(self.data, content.start, content.end):  # At any depth, as in a solid.
            if self.data.endswith(opener, 0, identity.start()):
                after = identity.end() + _CRC_BYTES
                self.check_sum(next(self.chunks(after, content.end), _Chunk(0, after, after)))

    def check_sum(self, chunk: _Chunk) -> None:
        body = self.data[chunk.start : chunk.end]
        if zlib.crc32(body[:-_CRC_BYTES]).to_bytes(_CRC_BYTES, "little") != body[-_CRC_BYTES:]:
            raise _damage(chunk.start)
