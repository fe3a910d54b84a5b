"""NumPy's .npy files."""

from __future__ import annotations

import io
from collections.abc import Iterator

from exactgeo.algebra.numbers import count
from exactgeo.errors import InputError
from exactgeo.io.tables.blocks import ArrayBlock, Request, array_blocks
from exactgeo.io.tables.sources import Bytes

MAGIC = b"\x93NUMPY"


def read(request: Request, data: Bytes) -> Iterator[ArrayBlock]:
    import numpy as np

    start = io.BytesIO(data[: 2**16])
    try:
        is_first_version = np.lib.format.read_magic(start) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        shape, by_columns, kind = read_header(start)
        if kind.hasobject:
            raise ValueError("it holds Python objects")
        array = np.ndarray(shape, kind, data, start.tell(), order="F" if by_columns else "C")
    except Exception as error:  # NumPy parses the header as Python, so its failures are of many types.
        raise InputError(f"not a whole .npy file of numbers ({error})") from None
    if len(data) > start.tell() + array.nbytes:
        raise InputError("the file goes on after its array; save all the points as one array")
    if array.ndim != 2 or array.dtype.kind not in "fiu":
        raise InputError(f"expected real numbers, one point a row, not {array.dtype} of shape {array.shape}")
    array = array.T if request.transpose else array
    (length, width), dimension = array.shape, request.dimension
    numbers = [int(c) if str(c).isdecimal() else c for c in request.columns or ()]
    columns = [count(number, "a column of an array", 1) - 1 for number in numbers] or range(width)
    if not columns or dimension not in (None, len(columns)) or max(columns) >= width:
        mend = "; say --transpose if each column is a point" if length == dimension else ""
        raise InputError(f"the array has {width} columns, but {dimension or 'more'} coordinates are needed{mend}")
    if length:
        yield from array_blocks(request, [array[:, column] for column in columns])
