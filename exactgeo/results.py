"""What all results share: the verdict, the list of answers, the envelope of a certificate, and its check."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, overload

from exactgeo.display_hooks import Shown
from exactgeo.errors import CertificateError, InputError

Json = dict[str, Any]
Item = TypeVar("Item", covariant=True)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Verdict(Shown):
    """True or false, and why. `witness` is the example or counterexample; it is `None` for a true "for all".

    `certify` builds the certificate when it is asked for. It must pickle, as a `functools.partial` of a module's
    function does. A verdict equals the `bool` that it stands for; two verdicts are equal when their witnesses are too.

    >>> verdict = Verdict(False, witness=(1, 2))
    >>> bool(verdict), verdict.witness
    (False, (1, 2))
    """

    holds: bool
    witness: Any = None
    certify: Callable[[], Json] | None = field(default=None, kw_only=True)

    def __bool__(self) -> bool:
        return self.holds

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Verdict):
            return (self.holds, self.witness) == (other.holds, other.witness)
        return self.holds == other if isinstance(other, bool) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.holds)

    def __repr__(self) -> str:
        return f"Verdict({self.holds})" if self.witness is None else f"Verdict({self.holds}, witness={self.witness!r})"

    def certificate(self) -> Json:
        """Return a proof of this verdict, for `exactgeo.check`."""
        if self.certify is None:
            raise InputError("this verdict was made without a proof, so it has no certificate")
        return self.certify()


class Answers(Shown, Sequence[Item]):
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


def check(certificate: Json | str, *, allow_assumptions: bool = False) -> str:
    """Return, in words, the claim that a certificate (a dict or JSON text) proves, or raise `CertificateError`.

    >>> from exactgeo import Bezier, implicitize
    >>> check(implicitize(Bezier([(0, 0), (1, 2), (2, 0)])).certificate())
    "the polynomial of degree 2 with 3 terms is the implicit equation of the bezier shape's ..."
    """
    from exactgeo.checker import verify
    from exactgeo.checker.fields import Rejected, load

    try:
        claim, assumptions = verify(load(certificate) if isinstance(certificate, str | bytes) else certificate)
    except Rejected as error:
        raise CertificateError(str(error)) from None
    if assumptions and not allow_assumptions:
        raise CertificateError(f"the proof rests on assumptions that were not allowed: {'; '.join(assumptions)}")
    return "; assuming: ".join([claim, *assumptions])
