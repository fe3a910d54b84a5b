"""Where a curve's curvature and torsion vanish, and whether they keep a sign."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from flint import fmpz_poly

from exactgeo.algebra.numbers import to_text
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, unit_roots
from exactgeo.queries.differential import unit_interval
from exactgeo.queries.differential.spans import (
    Ends,
    Span,
    are_opposite,
    common_factor,
    corners,
    heading,
    joints,
    read_curve,
    read_interval,
    read_sign,
    spans_of,
)
from exactgeo.results import Answers, Json, Verdict, envelope, exact_json, verdict

_STRETCHES = {"inflections": "straight", "cusps": "stationary", "torsion_zeros": "planar"}


class Parameters(Answers[Algebraic]):
    """Isolated parameters, ascending. `intervals` holds the stretches `(lo, hi)` on which the quantity is zero."""

    __slots__ = ("_curve", "_intervals", "_kind")

    def __init__(self, kind: str, curve: Any, found: Iterable[Any], intervals: Sequence[Ends]) -> None:
        super().__init__(sorted(set(map(Algebraic, found))), (curve,))
        self._kind, self._curve, self._intervals = kind, curve, tuple(intervals)

    @property
    def kind(self) -> str:
        """The query: "inflections", "cusps" or "torsion_zeros"."""
        return self._kind

    @property
    def intervals(self) -> tuple[Ends, ...]:
        return self._intervals

    def to_json(self) -> Json:
        return {
            self._kind: exact_json(self),
            _STRETCHES[self._kind]: [list(map(to_text, ends)) for ends in self._intervals],
        }

    def certificate(self) -> Json:
        """Return a proof that these are all the parameters and stretches."""
        claim = {
            "of": self._kind,
            "parameters": [_bracket(t, self[max(i - 1, 0) : i + 2], self._curve) for i, t in enumerate(self)],
            "intervals": [list(map(to_text, ends)) for ends in self._intervals],
        }
        return envelope("curve_parameters", [self._curve.to_json()], claim, {})


def inflections(curve: Any) -> Parameters:
    """Return the parameters where a plane curve's curvature changes sign, or a space curve's binormal flips.

    A flat point is none, and nor is a cusp where the curve turns back. If the change is across a straight stretch,
    the stretch's start stands for it.

    >>> from exactgeo import Bezier
    >>> inflections(Bezier([(0, 0), (10, 12), (2, 12), (12, 0)]))
    [Algebraic('1/3'), Algebraic('2/3')]
    """
    exact = read_curve(curve, (2, 3), "inflections")
    spans = list(spans_of(exact, exact.domain))
    reversals = {t for t, arriving, leaving in joints(spans) if are_opposite(arriving, leaving)}
    found: list[Any] = []
    straight: list[Ends] = []
    last = None
    for i, span in enumerate(spans):
        if span.lower in reversals or (i and not spans[i - 1].meets(span)):
            last = None
        velocity = span.velocity()
        binormal = list(rings.maximal_minors([velocity, [v.derivative() for v in velocity]]).values())
        if not (factor := common_factor(binormal)):
            _extend(straight, span)
            continue
        if last and are_opposite(last[1], heading(binormal, 0, 1)):
            found.append(last[0])
        if flips := unit_interval.crossings(factor):
            turns = unit_interval.crossings(common_factor(velocity))
            found += [span.parameter(s) for s in flips if s not in turns]
        last = span.upper, heading(binormal, 1, -1)
    return Parameters("inflections", curve, found, straight)


def cusps(curve: Any) -> Parameters:
    """Return the parameters where the derivative is zero, from either side, or reverses at a knot.

    >>> from exactgeo import Bezier
    >>> cusps(Bezier([(0, 0), (12, 12), (0, 12), (12, 0)]))
    [Algebraic('1/2')]
    """
    exact = read_curve(curve, (), "cusps")
    spans = list(spans_of(exact, exact.domain))
    reversals = [t for t, arriving, leaving in joints(spans) if are_opposite(arriving, leaving)]
    return Parameters("cusps", curve, *zeros(spans, lambda span: common_factor(span.velocity()), reversals))


def torsion_zeros(curve: Any) -> Parameters:
    """Return the parameters where det(C', C'', C''') is zero, from either side. Planar stretches are `intervals`.

    >>> from exactgeo import Bezier
    >>> torsion_zeros(Bezier([(0, 0, 0), (1, 1, 0), (2, 1, 1), (3, 1, 0), (4, 0, 0)]))
    [Algebraic('1/2')]
    """
    exact = read_curve(curve, (3,), "torsion")
    return Parameters("torsion_zeros", curve, *zeros(spans_of(exact, exact.domain), lambda span: span.invariant(3)[0]))


def curvature_keeps_sign(curve: Any, *, sign: int = 1, interval: Any = None, strict: bool = True) -> Verdict:
    """Decide whether a plane curve's curvature has `sign` (1 turns left) throughout, with no corner against it.

    With `strict=False` it may also be zero. The witness of a false verdict is a parameter, as an `Algebraic`.

    >>> from exactgeo import Bezier
    >>> wave = Bezier([(0, 0), (10, 12), (2, 12), (12, 0)])
    >>> curvature_keeps_sign(wave, interval=(0, "0.3")), curvature_keeps_sign(wave, interval=(0, "1/3"))
    (Verdict(True), Verdict(False, witness=Algebraic('1/3')))
    """
    return _keeps_sign(curve, 2, read_sign(sign), interval, bool(strict))


def torsion_keeps_sign(curve: Any, *, sign: int = 1, interval: Any = None, strict: bool = True) -> Verdict:
    """Decide whether a space curve's torsion has `sign` (1 is right-handed), as `curvature_keeps_sign` does."""
    return _keeps_sign(curve, 3, read_sign(sign), interval, bool(strict))


def zeros(
    spans: Iterable[Span], polynomial: Callable[[Span], fmpz_poly], others: Iterable[Fraction] = ()
) -> tuple[list[Any], list[Ends]]:
    """Return the isolated zeros of a function given span by span, with `others`, and the stretches of zeros."""
    found: list[Any] = list(others)
    stretches: list[Ends] = []
    for span in spans:
        if not (function := polynomial(span)):
            _extend(stretches, span)
        else:
            found += [span.parameter(s) for s, _ in unit_roots(function)]
    ends = {end for stretch in stretches for end in stretch}
    return [t for t in found if t not in ends], stretches


def _extend(stretches: list[Ends], span: Span) -> None:
    lower = stretches.pop()[0] if stretches and stretches[-1][1] == span.lower else span.lower
    stretches.append((lower, span.upper))


def _keeps_sign(curve: Any, dimension: int, sign: int, interval: Any, strict: bool) -> Verdict:
    exact = read_curve(curve, (dimension,), "signed curvature" if dimension == 2 else "torsion")
    ends = read_interval(exact, interval)
    spans, exempt = list(spans_of(exact, ends)), fmpz_poly([int(strict)])
    faults = (
        span.parameter(s) for span in spans for s in unit_interval.faults(span.invariant(dimension)[0] * sign, exempt)
    )
    witness = next(faults, None)
    if witness is None and dimension == 2:
        witness = next((t for t, row in corners(spans, sign) if row[0] < 0), None)
    claim = {"sign": sign, "interval": list(map(to_text, ends)), "strict": strict, "holds": witness is None}
    certify = partial(_sign_certificate, curve, claim)
    return verdict(witness is None, None if witness is None else Algebraic(witness), (curve,), certify)


def _sign_certificate(curve: Any, claim: Json) -> Json:
    return envelope("curve_sign", [curve.to_json()], claim, {})


def _bracket(t: Algebraic, neighbours: Sequence[Algebraic], curve: Any) -> list[str]:
    """Return the ends of an interval around `t` that keeps clear of the other parameters and of the knots."""
    others, width = [x for x in (*neighbours, *getattr(curve, "breaks", (0, 1))) if x != t], Fraction(1, 2**64)
    while any((around := t.enclose(width)).lower - width <= x <= around.upper + width for x in others):
        width *= width
    return [to_text(t.enclose(width).lower), to_text(t.enclose(width).upper)]
