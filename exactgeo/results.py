"""What all results share: the list of answers, and the envelope of a certificate."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar, overload

Json = dict[str, Any]
Item = TypeVar("Item", covariant=True)


class Answers(Sequence[Item]):
    """An immutable list of answers, equal to any list or tuple of the same items. A slice is a plain tuple.

    A subclass keeps what its `certificate()` needs in `__slots__` of its own, which are pickled too.

    >>> Answers([1, 2]) == [1, 2]
    True
    """

    __slots__ = ("_items",)

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self._items = tuple(items)

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Item, ...]: ...
    def __getitem__(self, index: int | slice) -> Item | tuple[Item, ...]:
        return self._items[index]

    def __iter__(self) -> Iterator[Item]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __eq__(self, other: object) -> bool:
        return self._items == tuple(other) if isinstance(other, Answers | list | tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._items)

    def __repr__(self) -> str:
        return repr(list(self._items))

    def __getstate__(self) -> object:
        # Pickle's oldest protocols refuse a class with slots unless it defines this itself.
        return super().__getstate__()


def envelope(kind: str, inputs: Sequence[Json], claim: Json, evidence: Json) -> Json:
    """Wrap a claim about the shapes `inputs`, and its evidence, in the format that the checker reads."""
    return {
        "format": "exactgeo.certificate",
        "version": 1,
        "kind": kind,
        "claim": {"inputs": list(inputs), **claim},
        "evidence": evidence,
    }
