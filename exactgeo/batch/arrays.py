"""Arrays of points as pairs of doubles for the kernels, with the exact values kept at hand."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import Rows, point, sequence
from exactgeo.display_hooks import is_array
from exactgeo.errors import InputError
from exactgeo.kernels.errorfree import split

Doubles = NDArray[np.float64]
Signs = NDArray[np.int8]
NONE, UNDECIDED = 2, 3  # In `Signs`: there is no sign, and it was not found.
ExactRow = Callable[[int], tuple[Fraction, ...]]

_FEW = 30  # Python reads so many points before Numba could load.


class Block(Protocol):
    """Some points of a file: an `array` of numbers, or else text that `doubles` reads."""

    @property
    def array(self) -> NDArray[np.generic] | None: ...

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[tuple[Fraction, ...]]: ...


@runtime_checkable
class PointBlocks(Protocol):
    """What is asked of a `PointsFile`."""

    def read_blocks(self, dimension: int | None, variables: Sequence[str] = ()) -> Iterator[Block]: ...


Points = NDArray[np.generic] | Rows | PointBlocks


def block_doubles(block: Block, dimension: int) -> tuple[Doubles, Doubles | None, ExactRow]:
    return block.doubles() if block.array is None else as_doubles(block.array, dimension)  # type: ignore[attr-defined]


def in_blocks(points: Points, dimension: int) -> Iterator[tuple[Doubles, Doubles | None, ExactRow]]:
    """Yield `as_doubles` of an array, or of each block of a file."""
    if isinstance(points, PointBlocks):
        for block in points.read_blocks(dimension):
            yield as_doubles(list(block), dimension) if len(block) <= _FEW else block_doubles(block, dimension)
    else:
        yield as_doubles(points, dimension)


def as_doubles(points: object, dimension: int) -> tuple[Doubles, Doubles | None, ExactRow]:
    """Return (high, low, exact): high + low is each coordinate as `kernels.horner` requires, or high is NaN."""
    array = _as_array(points, dimension)

    def exact(row: int) -> tuple[Fraction, ...]:
        return point(array[row], dimension, f"points[{row}]")

    if array.dtype.kind in "OU":
        rows = [exact(row) for row in range(len(array))]
        pairs = np.array([split(*x.as_integer_ratio()) for row in rows for x in row]).reshape(-1, dimension, 2)
        return pairs[..., 0], pairs[..., 1], rows.__getitem__
    if array.dtype.kind not in "fiu":
        raise InputError(f"points must hold real numbers, not {array.dtype.name}")
    if not np.isfinite(array).all():
        exact(int(np.argmin(np.isfinite(array).all(axis=1))))  # Raises, naming the row.
    with np.errstate(all="ignore"):
        return (*_split_numbers(array), exact)


def _as_array(points: Any, dimension: int) -> NDArray[Any]:
    """Convert without rounding, which NumPy does to long integers that stand beside floats."""
    if np.ma.is_masked(points):
        raise InputError("points has masked entries; take those rows out")
    if is_array(points):
        mixed = len(set(getattr(points, "dtypes", ()))) > 1
        array = np.asarray(points.astype(object) if mixed else points)
    else:
        rows = [sequence(row, "each row of points") for row in sequence(points, "points")]
        for index, row in enumerate(rows):
            if len(row) != dimension:
                point(row, dimension, f"points[{index}]")  # Raises, naming the row.
        values = list(chain.from_iterable(rows))
        kind = float if all(isinstance(value, float) for value in values) else object
        array = np.fromiter(values, kind, len(values)).reshape(-1, dimension)
    if array.shape == (0,):
        return array.reshape(0, dimension)
    if array.ndim != 2 or array.shape[1] != dimension:
        raise InputError(f"points must have shape (N, {dimension}), one point a row, not {array.shape}")
    return array


def _split_numbers(array: NDArray[Any]) -> tuple[Doubles, Doubles | None]:
    high = array.astype(np.float64, copy=False)
    if array.dtype.kind != "f":
        high[np.abs(high) >= 2.0**53] = np.nan
    elif array.itemsize == 4:
        # A process that flushes subnormals turns these into zero, by far more than the bounds allow.
        magnitudes = array.astype("=f4", copy=False).view(np.uint32) & 0x7FFFFFFF
        high[(magnitudes > 0) & (magnitudes < 0x00800000)] = np.nan
    elif array.itemsize > 8:
        return high, (array - high).astype(np.float64)
    return high, None
