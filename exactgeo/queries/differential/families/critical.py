"""The values of a symbol at which a curve's inflections, cusps or crossings change in number.

Resultants give finitely many candidates, between which the count is constant. It is taken once in each gap. Where two
neighbouring gaps agree, it is taken at the candidate itself, in the candidate's number field.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactgeo.algebra.expressions.trees import in_order
from exactgeo.algebra.numbers import rational, sequence
from exactgeo.algebra.reals.algebraic import Algebraic, real_roots
from exactgeo.algebra.reals.separation import separators
from exactgeo.algebra.solvers.towers import Ground
from exactgeo.errors import InputError, blame, quote
from exactgeo.queries.differential.families import crossings, turning
from exactgeo.queries.differential.families.events import Event, eliminant, may_happen
from exactgeo.queries.differential.families.spans import spans_of
from exactgeo.queries.differential.invariants import cusps, inflections
from exactgeo.queries.intersection.queries import intersect, self_intersections
from exactgeo.results import Answers, Json, exact_json
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.path import Path

_KINDS = ("inflections", "cusps", "crossings")


class CriticalValues(Answers[Algebraic]):
    """Values of `symbol`, ascending. `counts[kind][i]` holds just below value i, and the last one above them all."""

    __slots__ = ("_counts", "_symbol")

    def __init__(
        self,
        values: Iterable[Algebraic],
        symbol: str,
        counts: Mapping[str, tuple[int, ...]],
        curves: tuple[object, ...],
    ) -> None:
        super().__init__(values, curves)
        self._symbol, self._counts = symbol, dict(counts)

    @property
    def symbol(self) -> str:
        return self._symbol

    @property
    def counts(self) -> dict[str, tuple[int, ...]]:
        return dict(self._counts)

    def to_json(self) -> Json:
        counts = {kind: list(each) for kind, each in self._counts.items()}
        return {"symbol": self._symbol, "values": exact_json(self), "counts": counts}


class Count(NamedTuple):
    """A count that is constant near each value at which none of the `events` happens."""

    events: Iterable[Event]
    at_rational: Callable[[Fraction], int]
    at_algebraic: Callable[[Ground], int]


def critical_values(
    curve: Curve, other: Curve | None = None, *, of: str | Sequence[str] | None = None
) -> CriticalValues:
    """Return every real value of the one symbol near which the number of inflections, cusps or crossings varies.

    The crossings are the curve's with itself, or with `other`. `of` names the counts. By default they are all that
    apply, or for a path its crossings.

    - `curve`, `other`: A `Bezier`, `NURBS`, `Path` or bounded rational `Parametric` with no symbol in a weight, a knot
      or a denominator.
    - `of`: `"inflections"`, `"cusps"`, `"crossings"` or a list of them; by default, all that apply. Two curves, or a
      path, have only crossings.
    - `.counts`: For each of those, the count below the first value, between each two, and above the last.
    - `.symbol`: The symbol's name.

    The counts are the lengths of `inflections`, `cusps`, and the `crossings` of `self_intersections` or `intersect`. So
    an overlap or a stretch at rest counts for nothing. A value where the count differs only at the value itself is
    listed.

    `limits.ALGEBRAIC_DEGREE` bounds the resultants.

    >>> from exactgeo import Bezier, symbols
    >>> cubic = Bezier([(0, 0), (symbols("a"), 12), (0, 12), (12, 0)])
    >>> values = critical_values(cubic, of="cusps")
    >>> values, values.counts
    ([Algebraic(12)], {'cusps': (0, 0)})
    """
    curves = [_read_curve(curve, "curve"), *([] if other is None else [_read_curve(other, "other")])]
    if curves[0].dimension != curves[-1].dimension:
        raise InputError(f"curve has {curves[0].dimension} coordinates, but other has {curves[-1].dimension}")
    if len(symbols := in_order({name for each in curves for name in each.symbols})) != 1:
        found = f"there are {', '.join(symbols)}; fix the others with subs" if symbols else "there is none"
        raise InputError(f"critical values need one free symbol, but {found}")
    counts = {kind: count_of(kind, curves) for kind in _read_kinds(of, curves)}
    values = sorted({value for count in counts.values() for value in _changes(count)})
    samples = separators(values) or [Fraction(0)]
    between = {kind: tuple(map(each.at_rational, samples)) for kind, each in counts.items()}
    return CriticalValues(values, symbols[0], between, (curve,) if other is None else (curve, other))


def count_of(kind: str, curves: Sequence[Any]) -> Count:
    def at_rational(query: Callable[..., Sequence[Any]], value: Fraction) -> int:
        return len(query(*(curve.subs(**dict.fromkeys(curve.symbols, value)) for curve in curves)))

    spans = spans_of(curves[0])
    if kind == "cusps":
        return Count(turning.cusp_events(spans), partial(at_rational, cusps), partial(turning.count_cusps, spans))
    if kind == "inflections":
        exact = partial(turning.count_inflections, spans)
        return Count(turning.inflection_events(spans), partial(at_rational, inflections), exact)
    is_alone = len(curves) == 1
    first = spans, is_alone or isinstance(curves[0], Path)
    second = None if is_alone else (spans_of(curves[1]), isinstance(curves[1], Path))
    return Count(
        crossings.crossing_events(first, second),
        partial(at_rational, lambda *given: (self_intersections(*given) if is_alone else intersect(*given)).crossings),
        partial(crossings.count_crossings, first, second),
    )


def _changes(count: Count) -> list[Algebraic]:
    events: dict[Algebraic, list[Event]] = defaultdict(list)
    for event in count.events:
        for root, _ in real_roots(eliminant(event)):
            events[root].append(event)
    candidates = sorted(events)
    between = list(map(count.at_rational, separators(candidates)))

    def differs(number: Algebraic, around: int) -> bool:
        if number.is_rational:
            return count.at_rational(rational(number)) != around
        value = Ground(number)
        return any(may_happen(event, value) for event in events[number]) and count.at_algebraic(value) != around

    return [c for c, below, above in zip(candidates, between, between[1:]) if below != above or differs(c, below)]


def _read_curve(curve: object, name: str) -> Curve:
    if not isinstance(curve, Curve):
        hint = '; to choose a count, write of="cusps"' if isinstance(curve, str) else ""
        raise InputError(f"{name} must be a Bezier, NURBS or Parametric curve, or a Path, not {quote(curve)}{hint}")
    with blame(name):
        spans_of(curve)
    return curve


def _read_kinds(of: object, curves: Sequence[Curve]) -> list[str]:
    if len(curves) == 2:
        possible, subject = ["crossings"], "two curves"
    else:
        possible = [kind for kind in _KINDS if kind != "inflections" or curves[0].dimension in (2, 3)]
        subject = "this curve"
    default = ["crossings"] if isinstance(curves[0], Path) else possible
    kinds = default if of is None else [of] if isinstance(of, str) else list(sequence(of, "of"))
    for kind in kinds or [None]:
        if not isinstance(kind, str) or kind not in possible:
            raise InputError(f"for {subject}, of must name {' or '.join(map(repr, possible))}, not {quote(kind)}")
    return kinds
