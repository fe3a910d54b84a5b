"""`Result`, which every query's answer is; the envelope of a certificate, and its check."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, SupportsFloat, TypeVar, overload

from exactgeo.display_hooks import Shown
from exactgeo.errors import CertificateError, InputError

Json = dict[str, Any]
Item = TypeVar("Item", covariant=True)
_FRAMED = ("plane", "cylinder", "cone", "sphere", "torus", "revolution", "extrusion")

_HAS_EXACT_FORMS = ContextVar("has_exact_forms", default=True)


class Result(Shown):
    """The answer of a query: what was asked, the answer as JSON, and a proof of it.

    >>> from exactgeo import Bezier, nearest
    >>> found = nearest(Bezier([(0, 0), (2, 0)]), (1, 3))
    >>> found.inputs[0], found.to_json()["squared_distance"]["double"], found.certificate()["kind"]
    (Bezier([[0, 0], [2, 0]]), 9.0, 'nearest')
    """

    __slots__ = ()
    _inputs: tuple[object, ...]

    @property
    def inputs(self) -> tuple[Any, ...]:
        """The shapes and points that were asked about, in the order of the arguments, with their numbers made exact."""
        return self._inputs

    def to_json(self) -> Json:
        """Return the answer as its command prints it with `--json`. Exact forms may take long to find."""
        raise NotImplementedError

    def certificate(self) -> Json:
        """Return a proof of the answer for `exactgeo.check`, or raise `InputError` if this kind has none."""
        raise InputError(f"a result of the type {type(self).__name__} has no certificate")


@contextmanager
def exact_forms(are_wanted: bool) -> Iterator[None]:
    """Say whether `exact_json` writes a number's exact form meanwhile, or only its double."""
    token = _HAS_EXACT_FORMS.set(are_wanted)
    try:
        yield
    finally:
        _HAS_EXACT_FORMS.reset(token)


def exact_json(value: object) -> Any:
    """Return numbers, nested as given, each as `from_json` reads it beside its nearest double, if it has one.

    An interval is beside its midpoint's double. Anything else that has `to_json` is written by that.
    """
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Mapping) or hasattr(value, "_asdict"):
        return {str(k): exact_json(v) for k, v in (value if isinstance(value, Mapping) else value._asdict()).items()}
    if isinstance(value, Sequence):
        return list(map(exact_json, value))
    if not isinstance(value, int | Fraction) and not hasattr(value, "to_json"):
        return str(value)
    if not isinstance(number := getattr(value, "midpoint", value), SupportsFloat):
        return _exact_form(value)
    exact = {"exact": _exact_form(value)} if number is not value or _HAS_EXACT_FORMS.get() else {}
    try:
        return {**exact, "double": float(number)}
    except OverflowError:
        return {**exact, "double": None}


def _exact_form(value: Any) -> Any:
    if not isinstance(value, int | Fraction):
        return value.to_json()
    from flint import fmpq  # Python refuses to write very long integers.

    return {"type": "algebraic", "value": str(fmpq(value.numerator, value.denominator))}


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Verdict(Result):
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
    _inputs: tuple[object, ...] = field(default=(), kw_only=True)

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

    def to_json(self) -> Json:
        return {"holds": self.holds, "witness": exact_json(self.witness)}

    def certificate(self) -> Json:
        """Return a proof of this verdict, for `exactgeo.check`."""
        if self.certify is None:
            raise InputError("this verdict was made without a proof, so it has no certificate")
        return self.certify()


class Answers(Result, Sequence[Item]):
    """An immutable list of answers, equal to any list or tuple of the same items. A slice is a plain tuple.

    A subclass keeps what its `certificate()` needs in `__slots__` of its own, which are pickled too.

    >>> Answers([1, 2]) == [1, 2]
    True
    """

    __slots__ = ("_inputs", "_items")

    def __init__(self, items: Iterable[Item] = (), inputs: tuple[object, ...] = ()) -> None:
        self._items, self._inputs = tuple(items), inputs

    def to_json(self) -> Json:
        return {"answers": exact_json(self._items)}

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


def point_json(point: Sequence[object]) -> Json:
    """Return a point as the input of a certificate."""
    if not all(isinstance(x, Fraction) for x in point):
        raise InputError("a certificate needs a rational point, and this one has an irrational coordinate")
    return {"type": "point", "coordinates": [exact_json(x)["exact"]["value"] for x in point]}


def verdict(holds: bool, witness: object, inputs: tuple[object, ...], certify: Callable[[], Json]) -> Verdict:
    return Verdict(holds, witness, certify=certify, _inputs=inputs)


def envelope(kind: str, inputs: Sequence[Json], claim: Json, evidence: Json) -> Json:
    """Wrap a claim about the shapes `inputs`, and its evidence, in the format that the checker reads."""
    require_certifiable(inputs)
    if not kind.startswith(("irrational_", "distance", "clearance")) and any(map(_has_algebraic_net, inputs)):
        raise InputError("this answer has a certificate only if the control points and weights are rational")
    return {
        "format": "exactgeo.certificate",
        "version": 1,
        "kind": kind,
        "claim": {"inputs": list(inputs), **claim},
        "evidence": evidence,
    }


def require_certifiable(inputs: Sequence[Json]) -> None:
    if any(isinstance(each, dict) and each.get("type") in _FRAMED for each in inputs):
        raise InputError("an answer about an elementary or a swept surface has no certificate")
    if _has_trimmed(inputs):
        raise InputError(
            "an OffsetCurve, a TrimmedCurve or a TrimmedSurface has no certificate; ask for one about its basis"
        )


def _has_algebraic_net(given: object) -> bool:
    if isinstance(given, dict):
        nets = [given.get(key) for key in ("segments", "points", "weights", "coefficients")]
        return given.get("type") == "algebraic" or _has_algebraic_net(nets)
    return isinstance(given, list) and any(map(_has_algebraic_net, given))


def _has_trimmed(inputs: Iterable[Json | list[Json]]) -> bool:
    return any(
        _has_trimmed(each)
        if isinstance(each, list)
        else each.get("type") in ("trimmed", "offset")
        or _has_trimmed([each.get("segments", []), each.get("shape", [])])
        for each in inputs
    )


def check(certificate: Json | str, *, allow_assumptions: bool = False) -> str:
    """Return, in words, the claim that a certificate (a dict or JSON text) proves, or raise `CertificateError`.

    The checker estimates the work of each step before it starts. It allows about 30 seconds, and 2 more for each
    kilobyte of the certificate, and beyond that rejects it as `too large to check`, which says nothing of its truth. No
    clock is read. Where the sizes show the excess, as for a high degree or a large resultant, the refusal comes at
    once.

    A path's own `rule` is read, and is part of no claim. At a jump, and where one contour ends and the next starts, a
    parameter stands for the points on both sides; only `same_map` takes the later one alone.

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
