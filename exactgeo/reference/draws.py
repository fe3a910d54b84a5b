"""Random choices that are the same on every machine, and in every Python."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from hashlib import sha512
from typing import TypeVar

Item = TypeVar("Item")

_BLOCK_BITS = 512
_SPARE_BITS = 64  # So that a remainder has no bias worth the name.


class Draws:
    """The digits of SHA-512 in counter mode. `random` promises to keep only one of its methods unchanged.

    >>> draws = Draws("key")
    >>> draws.integer(1, 6) == Draws("key").integer(1, 6)
    True
    """

    def __init__(self, key: str) -> None:
        self._key, self._blocks, self._pool = key, 0, 0

    def below(self, limit: int) -> int:
        if self._pool < limit << _SPARE_BITS:
            block = sha512(f"{self._key}/{self._blocks}".encode()).digest()
            self._pool, self._blocks = int.from_bytes(block, "big") | 1 << _BLOCK_BITS, self._blocks + 1
        self._pool, drawn = divmod(self._pool, limit)
        return drawn

    def integer(self, lowest: int, highest: int) -> int:
        return lowest + self.below(highest - lowest + 1)

    def nonzero(self, size: int) -> int:
        return self.integer(1, size) * self.sign()

    def sign(self) -> int:
        return 1 - 2 * self.below(2)

    def one_in(self, number: int) -> bool:
        return not self.below(number)

    def choice(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def shuffled(self, items: Iterable[Item]) -> list[Item]:
        left = list(items)
        return [left.pop(self.below(len(left))) for _ in range(len(left))]

    def share(self) -> float:
        """Return a double strictly between 0 and 1."""
        return math.ldexp(self.integer(1, 2**53 - 1), -53)

    def coordinate(self) -> float:
        """Return a double between -8 and 8."""
        return math.ldexp(self.below(2**54 - 1) - (2**53 - 1), -50)
