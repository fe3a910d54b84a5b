"""A verdict that says how it was reached."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypedDict, TypeVar, Unpack

from exactgeo.algebra.numbers import to_text
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import InputError, quote
from exactgeo.results import Json, Verdict

Instance = TypeVar("Instance")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Outcome(Verdict):
    """A `Verdict` whose `status` is "proved", "checked" or "refuted". `summary` says what that covers.

    A checked statement held on some instances, which proves nothing about any other.
    """

    status: str = field(kw_only=True)
    summary: str = field(kw_only=True)

    def __str__(self) -> str:
        return self.summary

    def __repr__(self) -> str:
        return f"<{self.summary}>"


class _Proof(TypedDict, total=False):
    certify: Callable[[], Json] | None
    _inputs: tuple[object, ...]


def upheld(status: str, scope: str, **options: Unpack[_Proof]) -> Outcome:
    return Outcome(True, status=status, summary=f"{status} {scope}", **options)


def refuted(witness: object, **options: Unpack[_Proof]) -> Outcome:
    where = f"by {in_words(witness)}" if witness != {} else "as it stands"
    return Outcome(False, witness, status="refuted", summary=f"refuted {where}", **options)


def in_words(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {in_words(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return f"({', '.join(map(in_words, value))})"
    if isinstance(value, Fraction):
        return to_text(value)
    return str(value) if isinstance(value, Algebraic | Polynomial | str) else repr(value)


def on_instances(statement: Callable[[Instance], object], instances: Iterable[Instance]) -> Outcome:
    """Check that `statement(instance)` is true for each instance. The witness is the first for which it is not.

    >>> on_instances(lambda n: n * n >= 2 * n, range(2, 50)), on_instances(lambda n: n * n >= 2 * n, range(50))
    (<checked on 48 instances>, <refuted by 1>)
    """
    if not callable(statement):
        raise InputError(f"statement must be a function of one instance, not {quote(statement)}")
    if not isinstance(instances, Iterable):
        raise InputError(f"instances must be a list or an iterator, not {quote(instances)}")
    number = 0
    for instance in instances:
        if (holds := statement(instance)) is None:
            raise InputError("statement returned None; it must return true or false")
        if isinstance(holds, list | tuple | Iterator):
            raise InputError("statement returned several values; join them with all() or any()")
        if not holds:
            return refuted(instance)
        number += 1
    if not number:
        raise InputError("instances is empty, so nothing would be checked")
    return upheld("checked", f"on {number} instance{'s' * (number > 1)}")
